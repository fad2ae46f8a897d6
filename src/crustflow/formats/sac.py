"""Binary SAC files, read field by field.

ObsPy's reader is several times slower, reads a day-long file whole, and moves a file to 1970
when one field of its reference time is unset.
"""

import json
import struct
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
from obspy.io.sac.header import FLOATHDRS, INTHDRS, STRHDRS

from crustflow.runtime.arrays import Array
from crustflow.runtime.errors import RejectedRecord

HEADER_BYTES, UNSET = 632, -12345
# Version 7 repeats these after the samples, in double precision.
FOOTER = (
    "delta", "b", "e", "o", "a", *(f"t{n}" for n in range(10)), "f", "evlo", "evla", "stlo", "stla",
)  # fmt: skip
WORDS = {"UP": "Z", "VERT": "Z", "NORTH": "N", "EAST": "E", "RAD": "R", "TRANS": "T", "TANG": "T"}
# The rf package's names in `stats`, and the headers that it keeps them in.
RF_STATS = {
    "station_latitude": "stla", "station_longitude": "stlo", "station_elevation": "stel",
    "event_latitude": "evla", "event_longitude": "evlo", "event_depth": "evdp",
    "event_magnitude": "mag", "type": "kuser0", "phase": "kuser1", "moveout": "kuser2",
    "distance": "gcarc", "back_azimuth": "baz", "inclination": "user0", "slowness": "user1",
}  # fmt: skip
RF_TIMES = {"event_time": "o", "onset": "a"}
# Where rf keeps them in a Q file. The others are in its comment, as JSON.
Q_STATS = {
    "event_latitude": "LAT", "event_longitude": "LON", "event_depth": "DEPTH",
    "event_magnitude": "MAGNITUDE", "event_time": "ORIGIN", "onset": "P-ONSET",
    "distance": "DISTANCE", "back_azimuth": "AZIMUTH", "inclination": "INCI",
    "slowness": "SLOWNESS",
}  # fmt: skip
# What `kinst` says in an export of a twin.
SYNTHETIC = "SYNTH"
Header = dict[str, Any]


def _byte_order(start: bytes) -> str | None:
    if len(start) < HEADER_BYTES:
        return None
    return next(
        (one for one in "<>" if struct.unpack_from(f"{one}i", start, 304)[0] in (6, 7)), None
    )


def _sample_rate(delta_s: float, count: int) -> float:
    """The round rate that a single-precision interval stands for, if it moves no sample."""
    rate = 1 / delta_s
    plain = float(f"{rate:.4g}")
    return plain if abs(plain / rate - 1) < max(1e-7, min(1e-5, 0.25 / count)) else rate


def is_sac(start: bytes) -> bool:
    """Whether a file's first bytes are a SAC header."""
    return _byte_order(start) is not None


def read_header(path: str | Path) -> Header | None:
    """The fields that are set, or None if the file is not SAC.

    Added are `byte_order`, `sample_rate_hz`, and `reference_s` from 1970, NaN without a date.
    """
    with Path(path).open("rb") as file:
        start = file.read(HEADER_BYTES)
        order = _byte_order(start)
        if order is None:
            return None
        numbers = zip((*FLOATHDRS, *INTHDRS), struct.unpack_from(f"{order}70f40i", start))  # noqa: B905
        header: Header = {name: value for name, value in numbers if value != UNSET}
        count, size = header.get("npts", 0), file.seek(0, 2)
        if count < 1 or size < HEADER_BYTES + 4 * count:
            raise RejectedRecord("unreadable_file", f"{path}: SAC file is empty or cut short")
        if header["nvhdr"] == 7 and size >= HEADER_BYTES + 4 * count + 8 * len(FOOTER):
            file.seek(HEADER_BYTES + 4 * count)
            exact = struct.unpack(f"{order}{len(FOOTER)}d", file.read(8 * len(FOOTER)))
            header |= {
                name: value for name, value in zip(FOOTER, exact, strict=True) if name in header
            }
    if not 1e-6 < header.get("delta", 0) < 1e6 or header.get("leven") == 0:
        raise RejectedRecord("unreadable_file", f"{path}: not an evenly sampled SAC time series")
    text = start[440:].decode("latin-1")
    for number, name in enumerate(STRHDRS):
        word = text[8 * number : 8 * number + (16 if name == "kevnm" else 8)].split("\0")[0].strip()
        if word and not word.startswith("-12345"):
            header[name] = word
    return header | {
        "byte_order": order,
        "sample_rate_hz": _sample_rate(header["delta"], count),
        "reference_s": _reference_s(header),
    }


def _reference_s(header: Header) -> float:
    year = header.get("nzyear", -1)
    year += 1900 if 0 <= year < 100 else 0
    if not (1900 <= year <= 2200 and 1 <= header.get("nzjday", 0) <= 366):
        return np.nan
    units = {"nzjday": 86400, "nzhour": 3600, "nzmin": 60, "nzsec": 1, "nzmsec": 1e-3}
    into_year = sum(header.get(name, 0) * seconds for name, seconds in units.items()) - 86400
    return datetime(year, 1, 1, tzinfo=UTC).timestamp() + into_year


def _with_q_header(stats: Any) -> Any:
    """A copy of the `stats` of a trace from a Q file, with what rf would make of its header."""
    stats, own = stats.copy(), stats.sh
    found = {name: own[key] for name, key in Q_STATS.items() if key in own}
    with suppress(ValueError, TypeError):
        said = json.loads(own.get("COMMENT", ""))
        found |= {name: said[name] for name in RF_STATS if name in said}
    stats.update({name: value for name, value in found.items() if name not in stats})
    if stats.station.count(".") == 3:  # The format has no other place for the codes.
        stats.network, stats.station, stats.location, stats.channel = stats.station.split(".")
    return stats


def header_of(trace: Any) -> Header:
    """What `read_header` would give for an ObsPy or rf trace, were it written as SAC."""
    stats = _with_q_header(trace.stats) if "sh" in trace.stats else trace.stats
    header = {name: np.asarray(value).item() for name, value in stats.get("sac", {}).items()}
    header |= {key: stats[name] for name, key in RF_STATS.items() if stats.get(name) is not None}
    if "sac" not in stats and stats.calib != 1:
        header["calib"] = stats.calib
    header = {name: x.strip() if isinstance(x, str) else x for name, x in header.items()}
    reference_s = _reference_s(header) if "sac" in stats else stats.starttime.timestamp
    zero_s = np.nan_to_num(reference_s)  # Without a date, ObsPy counts from 1970.
    parts = ("nzyear", "nzjday", "nzhour", "nzmin", "nzsec", "nzmsec")
    is_partial = "sac" in stats and any(header.get(name, UNSET) == UNSET for name in parts)
    if is_partial and abs(stats.starttime.timestamp) < 86400:  # And with only part of one.
        zero_s = 0.0
    header |= {
        key: stats[name].timestamp - zero_s for name, key in RF_TIMES.items() if name in stats
    }
    codes = {"knetwk": "network", "kstnm": "station", "khole": "location", "kcmpnm": "channel"}
    header |= {key: stats[name] for key, name in codes.items()}
    return {name: value for name, value in header.items() if value not in ("", UNSET)} | {
        "b": stats.starttime.timestamp - zero_s,
        "npts": stats.npts,
        "sample_rate_hz": stats.sampling_rate,
        "reference_s": reference_s,
    }


def read_samples(path: str | Path, header: Header, first: int = 0, last: int = 2**31) -> Array:
    """The samples from number `first` up to, but without, `last`."""
    count = max(0, min(last, header["npts"]) - first)
    kind = f"{header['byte_order']}f4"
    return np.fromfile(path, kind, count, offset=HEADER_BYTES + 4 * first).astype(float)


def station_of(header: Header) -> tuple[str, str]:
    """Network and station. Hi-net writes both as the station's name.

    >>> station_of({"kstnm": "N.TESH"})
    ('N', 'TESH')
    """
    network, station = header.get("knetwk", ""), header.get("kstnm", "")
    prefix, _, rest = station.partition(".")
    return (network or prefix, rest) if prefix and rest else (network, station)


def header_facts(header: Header) -> dict[str, Any]:
    """What a header says of its station and earthquake. Depth is as written: km or metres."""
    fields = {
        "latitude": "stla", "longitude": "stlo", "elevation_m": "stel", "event_latitude": "evla",
        "event_longitude": "evlo", "depth": "evdp", "magnitude": "mag",
    }  # fmt: skip
    network, station = station_of(header)
    return {
        "network": network,
        "station": station,
        "network_stated": "knetwk" in header,
        "reference_s": header["reference_s"],
        "origin_s": header["reference_s"] + header.get("o", np.nan),
        # Single precision holds seven digits; the rest would be noise in every table.
        **{name: float(f"{header.get(field, np.nan):.7g}") for name, field in fields.items()},
    }


def channel_code(header: Header) -> str:
    """A code that ends in the component's letter, also for NORTH, BHZ_00 or no name at all."""
    name = header.get("kcmpnm", "").upper()
    if word := next((word for word in WORDS if name.startswith(word)), None):
        return WORDS[word]
    if name or "cmpinc" not in header:
        return name[:3] if name[3:4] in "_-." else name
    if header["cmpinc"] in (0, 180):
        return "Z"
    # The letter only tells the two apart: their azimuths rotate them.
    return "" if "cmpaz" not in header else "E" if 45 <= header["cmpaz"] % 180 < 135 else "N"


def p_pick(header: Header) -> float:
    """The time of P: a marker labelled P, or else an unlabelled `a` or `t0`."""
    markers = [name for name in ("a", *(f"t{n}" for n in range(10))) if name in header]
    labelled = [name for name in markers if header.get(f"k{name}", "").upper() in ("P", "IP", "EP")]
    plain = [name for name in markers if name in ("a", "t0") and f"k{name}" not in header]
    return next((header[name] for name in labelled + plain), np.nan)
