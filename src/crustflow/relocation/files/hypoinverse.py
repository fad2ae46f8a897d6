"""HYPOINVERSE's fixed-column files (Klein, 2002): Y2000 archives, stations, crusts and delays."""

import re
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from crustflow.runtime.errors import InputError
from crustflow.runtime.logs import log

# How a line of each kind of file looks.
PHASE_LINE = re.compile(r"\S[^,;\t|]{16}(19|20)\d\d[ \d]{8}[ \d.-]{0,5}([^,;\t|]*)$")
STATION_LINE = re.compile(r"\S.{14}[ \d]\d [ \d.]{7}[NS ][ \d]{2}\d [ \d.]{7}([EW ][ \d-]{0,4}|$)")
LAYER_LINE = re.compile(r"[ \d]{2}\.\d\d[ \d.]{5}\s*$")
DELAY_LINE = re.compile(r"\S.{4} .. [ \d-]{2}\.\d\d")


def has_lines(file: Path, kind: re.Pattern[str], skip: int = 0) -> bool:
    """Whether a file starts with lines of this kind: among others if it is an archive."""
    if not file.is_file():
        return False
    with file.open(encoding="latin-1") as text:
        lines = [line for line in text.read(4000).splitlines()[skip:20] if line.strip()]
    found = [kind.match(line) for line in lines]
    return any(found if kind is PHASE_LINE else found[:1])


def _number(field: str, decimals: int = 0) -> float:
    """A Fortran F field: blank is zero, and without a point the decimals are implied."""
    text = field.replace(" ", "")
    return float(text) if "." in text else int(text or 0) / 10**decimals


def _parsed(file: Path, kind: str, parse: Callable[[str], Any], skip: int = 0) -> Iterator[Any]:
    if not file.is_file():
        raise InputError(f"{file}: no such file.")
    for number, line in enumerate(file.read_text("latin-1").splitlines()[skip:], skip + 1):
        try:
            yield parse(line.ljust(160))
        except ValueError:
            raise InputError(
                f"{file}, line {number}: not a line of a HYPOINVERSE {kind}: {line[:50]!r}."
            ) from None


def _minute(text: str) -> datetime:
    year, month, day, hour, minute = int(text[:4]), *(int(text[i : i + 2]) for i in (4, 6, 8, 10))
    return datetime(year, month, day, hour, minute)


def _place(text: str) -> tuple[float, float, float]:
    """The 20 columns of a hypocentre, in a header or a terminator. Blank is north and west."""
    if not text[:15].strip(" 0"):
        return np.nan, np.nan, np.nan
    latitude = (_number(text[:2]) + _number(text[3:7], 2) / 60) * (-1 if text[2] == "S" else 1)
    longitude = (_number(text[7:10]) + _number(text[11:15], 2) / 60) * (
        1 if text[10] == "E" else -1
    )
    return latitude, longitude, abs(_number(text[15:20], 2))


def read_archive(file: Path, quality_weights: Sequence[float]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The picks and the events of a Y2000 archive or phase file, with or without shadow lines."""
    picks: list[tuple[Any, ...]] = []
    events: list[tuple[Any, ...]] = []
    own: list[tuple[Any, ...]] = []
    header: dict[str, Any] = {}
    skipped: list[str] = []

    def close(terminator: str) -> None:
        if own:
            time = header.get("time") or min(pick[3] for pick in own)
            name = (
                terminator[62:72].strip() or header.get("name") or f"{time:%Y%m%dT%H%M%S.%f}"[:-4]
            )
            place = header.get("place", (np.nan,) * 3)
            place = _place(terminator[14:34]) if np.isnan(place[0]) else place
            events.append((name, time, *place, header.get("magnitude", np.nan)))
            picks.extend((name, *pick) for pick in own)
        own.clear()
        header.clear()

    def phases(line: str) -> Iterator[tuple[Any, ...]]:
        minute = _minute(line[17:29])
        for phase, remark, seconds, code in (
            ("P", line[13:15], line[29:34], line[16]),
            ("S", line[46:48], line[41:46], line[49]),
        ):
            if remark.strip() or (phase == "S" and _number(seconds)):
                quality = int(_number(code))
                weight = quality_weights[quality] if quality < 4 else 0.0
                time = minute + timedelta(seconds=_number(seconds, 2))
                yield line[5:7].strip(), line[:5].strip(), phase, time, weight

    def parse(line: str) -> None:
        if line.startswith("$"):
            return
        if not line[:4].strip():
            close(line)
        elif line[:8].isdigit():
            close(" " * 72)
            origin = _minute(line) + timedelta(seconds=_number(line[12:16], 2))
            header.update(place=_place(line[16:36]), name=line[136:146].strip())
            header["time"] = origin if line[12:16].strip() else None
            header["magnitude"] = _number(line[147:150], 2) if line[146] != " " else np.nan
        else:
            try:
                own.extend(list(phases(line)))
            except ValueError:
                # A damaged header must stop the run, or two events would become one.
                if line[:4].isdigit() or not (header or own or picks):
                    raise
                skipped.append(line[:50].rstrip())

    list(_parsed(file, "Y2000 archive", parse))
    close(" " * 72)
    if skipped:
        log.warning("%s: %d picks are unreadable and skipped: %r.", file, len(skipped), skipped[0])
    return (
        pd.DataFrame(picks, columns=["event_id", "network", "station", "phase", "time", "weight"]),
        pd.DataFrame(
            events, columns=["event_id", "time", "latitude", "longitude", "depth_km", "magnitude"]
        ),
    )


def _table(
    file: Path, kind: str, parse: Callable[[str], Any], columns: list[str], skip: int = 0
) -> pd.DataFrame:
    rows = _parsed(file, kind, lambda line: parse(line) if line.strip() else None, skip)
    return pd.DataFrame([row for row in rows if row], columns=columns)


def read_station_file(file: Path) -> pd.DataFrame:
    """The table of a station file with 12-letter codes: a row for each channel."""

    def parse(line: str) -> tuple[Any, ...]:
        latitude = (int(line[15:17]) + _number(line[18:25], 4) / 60) * (-1) ** (line[25] == "S")
        longitude = (int(line[26:29]) + _number(line[30:37], 4) / 60) * (-1) ** (line[37] != "E")
        network = line[6:8].strip() or "XX"
        # Four columns cannot hold the sign of a depth of 1,000 m, so it has one of its own.
        elevation_m = -abs(_number(line[38:42])) if line[85] == "-" else _number(line[38:42])
        return network, line[:5].strip(), latitude, longitude, elevation_m

    columns = ["network", "station", "latitude", "longitude", "elevation_m"]
    return _table(file, "station file", parse, columns)


def read_crust_file(file: Path) -> pd.DataFrame:
    """The layers of a `.crh` file, whose first line is its title."""

    def parse(line: str) -> tuple[float, float]:
        return _number(line[5:10], 2), _number(line[:5], 2)

    return _table(file, "layer model", parse, ["top_km", "vp_km_s"], skip=1)


def read_delay_file(file: Path) -> pd.DataFrame:
    """The P delays of a `.del` file for one model."""

    def parse(line: str) -> tuple[str, str, float]:
        return line[6:8].strip(), line[:5].strip(), _number(line[9:14], 2)

    return _table(file, "delay file", parse, ["network", "station", "delay_s"])
