"""Station metadata, as a table of stations and a table of channel epochs."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from crustflow.earth.geodesy import wrap_longitude
from crustflow.formats.cells import convert
from crustflow.formats.sheets import read_sheet
from crustflow.formats.tables import Column, read_table
from crustflow.formats.xml_files import is_xml, read_inventory
from crustflow.runtime.errors import InputError
from crustflow.runtime.logs import log
from crustflow.runtime.paths import matching_files
from crustflow.runtime.station_names import StationNames, sites_of

NO_NETWORK = "XX"
STATION_CODE = re.compile(r"[A-Za-z0-9]{1,8}\.[A-Za-z0-9][A-Za-z0-9_-]{0,15}")
STATION_COLUMNS = (
    Column("network", "text", required=False, default=NO_NETWORK),
    Column("station", "text", ("sta", "code", "station_code", "name")),
    Column("latitude", aliases=("stla",), limits=(-90, 90)),
    Column("longitude", aliases=("stlo",), limits=(-180, 360)),
    Column("elevation_m", aliases=("stel",), required=False, default=0, limits=(-12e3, 9e3)),
)
# What a table with a row for each channel adds, as in FDSN text.
CHANNEL_COLUMNS = (
    Column("channel", "text", ("cha", "chan"), required=False),
    Column("azimuth_deg", required=False, limits=(-360, 360)),
    Column("location", "text", ("loc",), required=False),
    Column("dip_deg", required=False, limits=(-90, 90)),
    Column("start", "time", ("start_time", "start_date"), required=False),
    Column("end", "time", ("end_time", "end_date"), required=False),
    Column("sample_rate_hz", required=False),
    Column("gain", aliases=("scale", "sensitivity"), required=False),
    Column("gain_hz", aliases=("scale_freq", "scale_frequency"), required=False),
    Column("input_units", "text", ("scale_units",), required=False),
)
ANY_LOCATION = "*"
# `gain` is counts per `input_units` at `gain_hz`. `poles` and `zeros` are in rad/s, separated by
# spaces. A blank is unknown.
CHANNEL_FIELDS = [
    "network", "station", "location", "channel", "start", "end", "azimuth_deg", "dip_deg",
    "sample_rate_hz", "gain", "gain_hz", "input_units", "poles", "zeros",
]  # fmt: skip


class Station(NamedTuple):
    """A station, or a site of several. An unknown position is NaN."""

    network: str = NO_NETWORK
    station: str = "UNNAMED"
    latitude: float = np.nan
    longitude: float = np.nan
    elevation_m: float = np.nan

    @classmethod
    def of(cls, facts: Any) -> Self:
        """The station in a row of a table, or in a product's attributes."""
        return cls(**{name: facts[name] for name in cls._fields if name in facts})

    @property
    def code(self) -> str:
        """``NET.STA``."""
        return f"{self.network}.{self.station}"

    @property
    def place(self) -> tuple[float, float]:
        """Latitude and longitude."""
        return self.latitude, self.longitude


class Metadata(NamedTuple):
    """What every source knows of its stations."""

    stations: pd.DataFrame
    channels: pd.DataFrame


def station_codes(table: pd.DataFrame) -> pd.Series:
    """``NET.STA`` for each row."""
    return table["network"].astype(str) + "." + table["station"].astype(str)


def is_station_code(code: str) -> bool:
    """Whether ``NET.STA`` can name a file: it cannot leave a folder or mean more to a shell."""
    return STATION_CODE.fullmatch(code) is not None


def channel_table(rows: list[dict[str, Any]]) -> pd.DataFrame:
    """Channel epochs with every field present and of the right type."""
    table = pd.DataFrame(rows, columns=CHANNEL_FIELDS)
    for name in ("start", "end"):
        table[name] = pd.to_datetime(table[name]).dt.as_unit("us")
    for name in ("azimuth_deg", "dip_deg", "sample_rate_hz", "gain", "gain_hz"):
        table[name] = table[name].astype(float)
    for name in ("location", "input_units", "poles", "zeros"):
        table[name] = table[name].astype(object).fillna("").astype(str)
    return table


def tidy_stations(stations: pd.DataFrame) -> pd.DataFrame:
    """One row a station, in the order given, with longitudes in -180..180."""
    first = stations.groupby(["network", "station"])[["latitude", "longitude"]].transform("first")
    apart = np.abs(wrap_longitude(stations[list(first)].to_numpy(float) - first.to_numpy(float)))
    for code in station_codes(stations)[apart.max(axis=1) > 0.01].unique():
        log.warning("%s is listed at places over 0.01 degrees apart. The first is used.", code)
    stations = stations.drop_duplicates(["network", "station"], ignore_index=True)
    safe = station_codes(stations).map(is_station_code).astype(bool)
    if not safe.all():
        raise InputError(
            f"{station_codes(stations)[~safe].iloc[0]!r} is not a station code. "
            "Use letters and digits for network and station."
        )
    return stations.assign(longitude=wrap_longitude(stations["longitude"].to_numpy(float)))


def _response_fields(response: Any) -> dict[str, Any]:
    sensitivity = response.instrument_sensitivity if response else None
    if sensitivity is None:
        return {}
    roots: dict[str, list[complex]] = {"poles": [], "zeros": []}
    stages = response.response_stages
    # A reversed polarity may be stated in the total, in a stage's gain or in its normalisation.
    reverse = (sensitivity.value or 0) > 0 and sum((one.stage_gain or 0) < 0 for one in stages) % 2
    reverse += sum((getattr(one, "normalization_factor", 0) or 0) < 0 for one in stages)
    for stage in stages:
        kind = getattr(stage, "pz_transfer_function_type", "")
        if kind.startswith("LAPLACE"):
            to_radians = 2 * np.pi if "HERTZ" in kind else 1
            for name, found in roots.items():
                found += [complex(root) * to_radians for root in getattr(stage, name)]
    return {
        "gain": sensitivity.value and sensitivity.value * (-1) ** reverse,
        "gain_hz": sensitivity.frequency,
        "input_units": (sensitivity.input_units or "").upper(),
        **{name: " ".join(map(str, found)) for name, found in roots.items()},
    }


def metadata_from_inventory(inventory: Any) -> Metadata:
    """The two tables of an ObsPy inventory."""
    stations, channels = [], []
    for network in inventory:
        for station in network:
            codes = {"network": network.code, "station": station.code}
            place = (station.latitude, station.longitude, station.elevation)
            stations.append((network.code, station.code, *map(float, place)))
            channels += [
                codes
                | {
                    "location": channel.location_code.strip("- "),
                    "channel": channel.code,
                    "start": channel.start_date and channel.start_date.datetime,
                    "end": channel.end_date and channel.end_date.datetime,
                    "azimuth_deg": channel.azimuth,
                    "dip_deg": channel.dip,
                    "sample_rate_hz": channel.sample_rate,
                }
                | _response_fields(channel.response)
                for channel in station
            ]
    names = [column.name for column in STATION_COLUMNS]
    return Metadata(tidy_stations(pd.DataFrame(stations, columns=names)), channel_table(channels))


def _read_table(file: Path) -> Metadata:
    sheet = read_sheet(file, STATION_COLUMNS + CHANNEL_COLUMNS[:2])
    table = convert(sheet, STATION_COLUMNS)
    if table.empty:
        raise InputError(f"{file}: has column names but no stations.")
    if "elevation_m" not in sheet.cells:
        log.warning("%s has no column elevation_m, so its stations are at sea level.", file)
    if "network" not in sheet.cells and table["station"].map(is_station_code).all():
        table[["network", "station"]] = table["station"].str.split(".", expand=True)
    for row in table.index[~station_codes(table).map(is_station_code)][:1]:
        name = "station" if is_station_code(f"{table['network'][row]}.A") else "network"
        raise sheet.error(row, name, "not a code. Use letters and digits.")
    if not {"channel", "azimuth_deg"} <= sheet.cells.keys():
        return Metadata(table, channel_table([]))
    sheet = read_sheet(file, STATION_COLUMNS + CHANNEL_COLUMNS)
    channels = table.join(convert(sheet, CHANNEL_COLUMNS))
    channels = channels.assign(
        location=channels["location"].str.strip("-") if "location" in sheet.cells else ANY_LOCATION,
        input_units=channels["input_units"].str.upper(),
    )
    return Metadata(table, channel_table(channels[channels["channel"] != ""].to_dict("records")))


def _read_one(file: Path) -> Metadata:
    return metadata_from_inventory(read_inventory(file)) if is_xml(file) else _read_table(file)


def read_stations(pattern: str | Path) -> Metadata:
    """The metadata in one or more StationXML files or tables."""
    parts = [_read_one(file) for file in matching_files(str(pattern))]
    if not parts:
        raise InputError(f"{pattern}: no such file. Check data.stations.")
    return Metadata(
        tidy_stations(pd.concat([part.stations for part in parts], ignore_index=True)),
        pd.concat([part.channels for part in parts], ignore_index=True),
    )


def rows_of(table: pd.DataFrame, station: pd.Series) -> pd.DataFrame:
    """The rows of any table that belong to one row of the station table."""
    return table[
        (table["network"] == station["network"]) & (table["station"] == station["station"])
    ]


def stations_in(path: str | Path, batch: str | None = None) -> dict[str, pd.Series]:
    """The rows of a station table that crustflow wrote, by ``NET.STA``: all, or one batch."""
    table = read_table(path)
    table = table if batch is None else table[table["batch"] == batch]
    return {f"{row['network']}.{row['station']}": row for _, row in table.iterrows()}


def _names(table: pd.DataFrame) -> pd.Series:
    return station_codes(table) if "network" in table else table["station"]


def named_in(table: pd.DataFrame, names: Iterable[str]) -> pd.Series:
    """Which rows are of a station that `names` lists, as STA or NET.STA."""
    known = StationNames(_names(table))
    return _names(table).isin([code for name in names for code in known.matching(name)])


def written_names(table: pd.DataFrame) -> pd.Series:
    """How each row of a user's table names its station: STA, or NET.STA in one column or two."""
    is_whole = (table["network"] == "") | table["station"].str.contains(".", regex=False)
    return table["station"].where(is_whole, station_codes(table))


def site_names(table: pd.DataFrame, sites: Mapping[str, list[str]]) -> pd.Series:
    """Each row's site."""
    return pd.Series(sites_of(_names(table).tolist(), sites), table.index, str, "station")
