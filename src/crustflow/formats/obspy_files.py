"""The formats that only ObsPy's plug-ins read, recognised by their content."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any, Literal

import numpy as np

from crustflow.formats.sac import Header, header_of
from crustflow.formats.xml_files import LIMIT_MB, is_xml, open_xml
from crustflow.runtime.arrays import Array
from crustflow.runtime.errors import InputError, RejectedRecord
from crustflow.runtime.text_files import require_size

Kind = Literal["waveform", "event", "inventory"]
# Opening a pickle runs code. The others have readers here, which say more of what is wrong.
LEFT_OUT = {"PICKLE", "MSEED", "SAC", "CSV", "CSZ", "EVENTTXT", "STATIONTXT"}


@cache
def _plugins(kind: Kind) -> dict[str, Any]:
    """Each readable format's entry points, in the order in which ObsPy tries them."""
    from obspy.core.util.base import ENTRY_POINTS

    installed = entry_points()
    found = {x: installed.select(group=f"obspy.plugin.{kind}.{x}") for x in ENTRY_POINTS[kind]}
    return {
        name: points
        for name, points in found.items()
        if name not in LEFT_OUT and {"isFormat", "readFormat"} <= points.names
    }


def _fits(points: Any, path: Path) -> bool:
    # A test for one format may stumble over another.
    with warnings.catch_warnings(action="ignore"), suppress(Exception):
        return bool(points["isFormat"].load()(str(path)))
    return False


def read_with_obspy(path: Path, kind: Kind) -> tuple[str, Any] | None:
    """The name of a file's format and what ObsPy makes of it, or None if it knows none."""
    if is_xml(path):
        open_xml(path, "QuakeML" if kind == "event" else "StationXML").close()
    plugins = _plugins(kind)
    name = next((name for name, points in plugins.items() if _fits(points, path)), None)
    if name is None:
        return None
    require_size(path, LIMIT_MB)
    try:
        return name, plugins[name]["readFormat"].load()(str(path))
    except Exception as error:  # ObsPy raises many kinds for one cause.
        raise InputError(f"{path}: starts as {name} does, but cannot be read ({error}).") from None


def own_or_obspy(
    path: Path, kind: Kind, read: Callable[[Path], Any], convert: Callable[[str, Any], Any]
) -> Any:
    """What `read` makes of a file. If it refuses one that ObsPy knows, `convert` gets that."""
    try:
        return read(path)
    except InputError:
        found = read_with_obspy(path, kind) if path.is_file() else None
        if found is None or found[0] in ("QUAKEML", "STATIONXML") or not len(found[1]):
            raise
    return convert(*found)


@lru_cache(maxsize=8)
def _traces(path: Path, *stamp: int) -> list[tuple[Header, Array]]:
    try:
        found = read_with_obspy(path, "waveform")
    except InputError as error:
        raise RejectedRecord("unreadable_file", str(error).rstrip(".")) from None
    traces = [one for one in found[1] if one.data.size and one.stats.sampling_rate] if found else []
    if not traces:
        raise RejectedRecord("unreadable_file", f"{path}: holds no traces in a known format")
    return [(header_of(one), np.ma.filled(one.data.astype(float), np.nan)) for one in traces]


def other_traces(path: Path) -> list[tuple[Header, Array]]:
    """The header and samples of each trace in a file that is neither miniSEED nor binary SAC."""
    facts = path.stat()
    return _traces(path.resolve(), facts.st_mtime_ns, facts.st_size)
