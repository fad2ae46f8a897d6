"""QuakeML and StationXML files, through ObsPy."""

from pathlib import Path
from typing import Any, Literal

from crustflow.runtime.errors import InputError
from crustflow.runtime.text_files import require_size

LIMIT_MB = 1000


def _start(path: Path, count: int) -> bytes:
    with path.open("rb") as file:
        return file.read(count).replace(b"\0", b"")


def is_xml(path: Path) -> bool:
    """Whether a file starts as XML does, whatever its name."""
    return _start(path, 256).lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<")


def read_xml(path: Path, kind: Literal["QuakeML", "StationXML"]) -> Any:
    """The ObsPy catalogue or inventory in a file."""
    import obspy

    require_size(path, LIMIT_MB)
    # Neither format has a document type, through which XML can expand or read other files.
    if b"<!doctype" in _start(path, 2**20).lower():
        raise InputError(f"{path}: has a DOCTYPE, so it is a web page or other XML, not {kind}.")
    read = obspy.read_events if kind == "QuakeML" else obspy.read_inventory
    try:
        with path.open("rb") as stream:
            return read(stream, format=kind.upper())
    except Exception as error:  # ObsPy raises many kinds for one cause.
        raise InputError(f"{path}: not valid {kind} ({error}).") from None
