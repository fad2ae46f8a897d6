"""Recognising and opening QuakeML and StationXML files."""

from pathlib import Path
from typing import IO, Any, Literal

from crustflow.runtime.errors import InputError
from crustflow.runtime.text_files import require_size

LIMIT_MB = 1000


def _start(path: Path, count: int) -> bytes:
    with path.open("rb") as file:
        return file.read(count).replace(b"\0", b"")


def is_xml(path: Path) -> bool:
    """Whether a file starts as XML does, whatever its name."""
    return _start(path, 256).lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<")


def open_xml(
    path: Path, kind: Literal["QuakeML", "StationXML"], limit_mb: float = LIMIT_MB
) -> IO[bytes]:
    """The file, opened, unless it cannot be of this kind."""
    require_size(path, limit_mb)
    # Neither format has a document type, through which XML can expand or read other files.
    if b"<!doctype" in _start(path, 2**20).lower():
        raise InputError(f"{path}: has a DOCTYPE, so it is a web page or other XML, not {kind}.")
    return path.open("rb")


def read_inventory(path: Path) -> Any:
    """The ObsPy inventory in a StationXML file."""
    import obspy

    with open_xml(path, "StationXML") as stream:
        try:
            return obspy.read_inventory(stream, format="STATIONXML")
        except Exception as error:  # ObsPy raises many kinds for one cause.
            raise InputError(f"{path}: not valid StationXML ({error}).") from None
