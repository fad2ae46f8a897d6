"""SAC pole-zero files, with what their comments or their name say of each channel."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from crustflow.runtime.dates import parse_time
from crustflow.runtime.errors import InputError
from crustflow.runtime.text_files import read_text

LIMIT_MB = 200
KEYWORD = re.compile(rb"(?im)^\s*(ZEROS|POLES)\s+\d+\s*$")
COMMENT = re.compile(r"(?m)^\*[ \t]*([A-Za-z ]+?)[ \t]*(\(\w+\))?[ \t]*:[ \t]*(.*?)[ \t]*$")
FILE_NAME = re.compile(r"SAC_PZs_(\w*?)_([^_]+)_([^_]+)(?:_([^_]{0,2})(?:_|$))?")
NUMBERS = {
    "latitude": "LATITUDE", "longitude": "LONGITUDE", "elevation_m": "ELEVATION",
    "azimuth_deg": "AZIMUTH", "dip_deg": "DIP", "sample_rate_hz": "SAMPLE RATE",
}  # fmt: skip


def is_pole_zeros(path: Path) -> bool:
    """Whether a file starts as these do."""
    with path.open("rb") as file:
        return KEYWORD.search(file.read(8192)) is not None


def _response(block: str) -> dict[str, Any]:
    roots: dict[str, list[complex]] = {"ZEROS": [], "POLES": []}
    counts, name, constant = dict.fromkeys(roots, 0), "", 1.0
    for words in (line.upper().split() for line in re.sub(r"(?m)^\*.*", "", block).splitlines()):
        if words[:1] == ["CONSTANT"]:
            constant = float(words[1])
        elif words and words[0] in roots:
            name, counts[words[0]] = words[0], min(int(words[1]), 100)
        elif words:
            roots[name].append(complex(float(words[0]), float(words[1])))
    # Those that are counted but not listed lie at the origin.
    zeros, poles = (roots[kind] + [0j] * (counts[kind] - len(roots[kind])) for kind in roots)
    s = 2j * np.pi
    return {
        "gain": constant * abs(np.prod(s - np.array(zeros)) / np.prod(s - np.array(poles))),
        "gain_hz": 1.0,
        "poles": " ".join(map(str, poles)),
        "zeros": " ".join(map(str, zeros)),
    }


def _channel(block: str, path: Path) -> dict[str, Any]:
    said = {key.upper(): text for key, _, text in COMMENT.findall(block)}
    named = FILE_NAME.match(path.name)
    keys = ("NETWORK", "STATION", "CHANNEL", "LOCATION")
    said = dict(zip(keys, named.groups("") if named else [""] * 4, strict=True)) | said
    if not (said["STATION"] and said["CHANNEL"]):
        raise ValueError("neither its comments nor its name give the station and the channel")
    row: dict[str, Any] = {key.lower(): said[key].strip("-_") for key in keys}
    for name, key in NUMBERS.items():
        text = said.get(key, "").replace("None", "")
        row[name] = float(text.split()[0]) if text else np.nan
    for key in ("START", "END"):
        text = said.get(key, "").replace("None", "")
        # An epoch that is still open may end in the year 2599.
        row[key.lower()] = parse_time(text) if text and text[:4] < "2200" else None
    is_seed = re.search(r"DIP\s*\(SEED\)", block) is not None
    units = said.get("INPUT UNIT", "").upper() or "M"
    return row | _response(block) | {"input_units": units, "seed_dip": is_seed}


def read_pole_zeros(path: Path) -> list[dict[str, Any]]:
    """A row for each channel epoch, with its station's position or NaN."""
    blocks = re.findall(r"(?ims).*?^\s*CONSTANT[^\n]*", read_text(path, LIMIT_MB))
    try:
        rows = [_channel(block, path) for block in blocks]
        if not rows:
            raise ValueError("it has no CONSTANT")
    except (ValueError, IndexError, KeyError) as error:
        raise InputError(f"{path}: not a usable SAC pole-zero file ({error}).") from None
    # A plain DIP is from the vertical in data centres' files, and from the horizontal in others.
    plain = [row for row in rows if not row.pop("seed_dip")]
    if any(x["dip_deg"] in ((0, 180) if x["channel"][-1] == "Z" else (90,)) for x in plain):
        for row in plain:
            row["dip_deg"] -= 90
    return rows
