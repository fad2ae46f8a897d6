"""Rayleigh dispersion at stations, from SURF96 files, tables or NetCDF maps."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from crustflow.earth.geodesy import wrap_longitude
from crustflow.earth.plane import bilinear
from crustflow.formats.stations import station_codes, written_names
from crustflow.formats.tables import Column, read_user_table
from crustflow.runtime.errors import InputError
from crustflow.runtime.logs import log
from crustflow.runtime.paths import matching_files
from crustflow.runtime.station_names import StationNames, names_for

PERIOD_S, VELOCITY_KM_S = (0.05, 500), (0.05, 8)
CURVE = ["kind", "period_s", "velocity_km_s", "sigma_km_s"]
COLUMNS = (
    Column("network", "text", required=False),
    Column("station", "text", required=False),
    Column("kind", "text", ("velocity_type", "type")),
    Column("wave", "text", ("wave_type", "surface_wave"), required=False, default="rayleigh"),
    Column("mode", "text", ("mode_number", "overtone"), required=False, default="0"),
    Column("period_s", aliases=("period",), limits=PERIOD_S),
    Column("velocity_km_s", aliases=("velocity", "vel"), limits=VELOCITY_KM_S),
    Column("sigma_km_s", aliases=("sigma",), required=False, default=0, limits=(0, 100)),
)
KINDS = {"group": "group", "u": "group", "phase": "phase", "c": "phase"}
WAVES = {"rayleigh": True, "ray": True, "r": True, "love": False, "l": False}
AXES = {"period": "period_s", "lat": "latitude", "lon": "longitude"}


def _report_skipped(file: Path, count: int) -> None:
    if count:
        log.warning("%s: %d Love or higher-mode values are not used.", file, count)


def _surf96(file: Path) -> pd.DataFrame:
    rows, skipped = [], 0
    for number, line in enumerate(file.read_text("utf-8", "replace").splitlines(), 1):
        words = line.lower().split()
        if not words or words[0].startswith("#"):
            continue
        try:
            row = (KINDS[words[2]], float(words[5]), float(words[6]), float(words[7]))
            wanted = (words[1], int(words[4])) == ("r", 0)
        except (ValueError, IndexError, KeyError):
            raise InputError(
                f"{file}, line {number}: not SURF96, wave, C or U, flag, mode, period, velocity "
                "and error."
            ) from None
        rows += [row] * wanted
        skipped += not wanted
    _report_skipped(file, skipped)
    return pd.DataFrame(rows, columns=CURVE).assign(station="")


def _table(file: Path) -> pd.DataFrame:
    table = read_user_table(file, COLUMNS)
    kind = table["kind"].str.lower().map(KINDS)
    if kind.isna().any():
        raise InputError(
            f"{file}: kind is {table['kind'][kind.isna()].iloc[0]!r}. Write group or phase."
        )
    is_rayleigh = table["wave"].str.lower().map(WAVES)
    for wave in table["wave"][is_rayleigh.isna()][:1]:
        raise InputError(f"{file}: wave is {wave!r}. Write Rayleigh or Love.")
    mode = pd.to_numeric(table["mode"].str.lower().replace("fundamental", "0"), errors="coerce")
    for text in table["mode"][mode.isna()][:1]:
        raise InputError(f"{file}: mode is {text!r}. Write its number, 0 for the fundamental.")
    wanted = is_rayleigh.astype(bool) & (mode == 0)
    _report_skipped(file, (~wanted).sum())
    return table[CURVE].assign(kind=kind, station=written_names(table))[wanted]


def _maps(file: Path, stations: pd.DataFrame) -> pd.DataFrame:
    try:
        maps = xr.load_dataset(file, decode_timedelta=False)
    except (OSError, ValueError):
        raise InputError(f"{file}: cannot be read as NetCDF.") from None
    maps = maps.rename({old: new for old, new in AXES.items() if old in maps.coords})
    kinds = [kind for kind in ("group", "phase") if f"{kind}_velocity_km_s" in maps]
    axes = list(AXES.values())
    if not (
        kinds
        and set(axes) <= set(maps.indexes)
        and all(set(maps[f"{k}_velocity_km_s"].dims) == set(axes) for k in kinds)
    ):
        raise InputError(
            f"{file}: maps need group_velocity_km_s or phase_velocity_km_s over the coordinates "
            "period_s, latitude and longitude."
        )
    maps = maps.assign_coords(longitude=np.unwrap(maps["longitude"].values, period=360)).sortby(
        axes
    )
    rows, columns, period = (maps[name].values for name in ("latitude", "longitude", "period_s"))
    longitude = wrap_longitude(stations["longitude"], (columns[0] + columns[-1]) / 2)

    def sampled(field: xr.DataArray) -> np.ndarray:
        values = field.broadcast_like(maps[f"{kinds[0]}_velocity_km_s"]).transpose(*axes).values
        return bilinear(
            values, rows, columns, stations["latitude"].to_numpy(float), longitude
        ).T.ravel()

    curves = [
        pd.DataFrame(
            {
                "station": station_codes(stations).to_numpy().repeat(period.size),
                "kind": kind,
                "period_s": np.tile(period.astype(float), len(stations)),
                "velocity_km_s": sampled(maps[f"{kind}_velocity_km_s"]),
                "sigma_km_s": np.nan_to_num(
                    sampled(maps.get(f"{kind}_sigma_km_s", xr.DataArray(0.0)))
                ),
            }
        )
        for kind in kinds
    ]
    return pd.concat(curves).dropna()


def _read_one(file: Path, stations: pd.DataFrame) -> pd.DataFrame:
    with file.open("rb") as stream:
        start = stream.read(4096)
    if start.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")):
        table = _maps(file, stations)
    else:
        table = _surf96(file) if re.search(rb"(?mi)^\s*SURF96", start) else _table(file)
    for name, limits in {
        "period_s": PERIOD_S,
        "velocity_km_s": VELOCITY_KM_S,
        "sigma_km_s": (0, 100),
    }.items():
        for value in table[name][~table[name].between(*limits)]:
            raise InputError(
                f"{file}: {name} is {value:g}, outside {limits[0]:g} to {limits[1]:g}."
            )
    return table


def _named_by(file: Path, stations: pd.DataFrame) -> str:
    """The station whose code stands in a file's name, or empty text."""
    for code in [*station_codes(stations), *stations["station"]]:
        if re.search(rf"(?i)(^|[._-]){re.escape(code)}([._-]|$)", file.stem):
            return str(code)
    return ""


def read_dispersion(pattern: str, stations: pd.DataFrame) -> pd.DataFrame:
    """Each station's curve: network, station, kind, period_s, velocity_km_s and sigma_km_s.

    Values that name no station belong to the one in their file's name. If there is only one file
    and it names none, they serve every station.
    """
    files, parts = matching_files(pattern), []
    if not files:
        raise InputError(f"{pattern}: no such file. Check data.dispersion.")
    for file in files:
        table = _read_one(file, stations)
        owner = _named_by(file, stations) or ("*" if len(files) == 1 else file.name)
        parts.append(table.assign(station=table["station"].replace("", owner)))
    table = pd.concat(parts)
    names = set(table["station"]) - {"*"}
    for name in StationNames(station_codes(stations)).unknown(names):
        log.warning("The dispersion of %s is not used: the region has no such station.", name)
    if len(stations) > 1 and (table["station"] == "*").any():
        log.warning("%s names no station, so its curve serves all %d.", files[0], len(stations))
    curves = [
        table[table["station"].isin(["*", *names_for(f"{network}.{station}", names)])].assign(
            network=network, station=station
        )
        for network, station in zip(stations["network"], stations["station"], strict=True)
    ]
    found = pd.concat(curves, ignore_index=True)[["network", "station", *CURVE]]
    if found.empty:
        raise InputError(f"{pattern}: has no fundamental Rayleigh velocity for any station.")
    return found
