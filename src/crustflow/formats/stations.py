"""Station metadata, as a table of stations and a table of channel epochs."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from crustflow.earth.geodesy import wrap_longitude
from crustflow.formats.cells import convert
from crustflow.formats.moves import APART_DEG, channels_by_site, find_moves
from crustflow.formats.obspy_files import own_or_obspy
from crustflow.formats.packed import each_plain_file
from crustflow.formats.pole_zeros import is_pole_zeros, read_pole_zeros
from crustflow.formats.responses import response_fields
from crustflow.formats.sheets import read_sheet
from crustflow.formats.tables import Column, read_table
from crustflow.formats.xml_files import is_xml, read_inventory
from crustflow.runtime.errors import InputError
from crustflow.runtime.logs import log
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
PERIOD_COLUMNS = CHANNEL_COLUMNS[4:6]
# What the seafloor's readers take from a table of stations.
DESCRIPTION_COLUMNS = tuple(
    Column(name, "text", required=False) for name in ("gauge", "segment", "province")
)
REGISTRY_COLUMN = Column("registry_code", "text", required=False)
STATION_FIELDS = [column.name for column in STATION_COLUMNS]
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
    for code in station_codes(stations)[apart.max(axis=1) > APART_DEG].unique():
        log.warning("%s is listed at places over 0.01 degrees apart. The first is used.", code)
    stations = stations.drop_duplicates(["network", "station"], ignore_index=True)
    safe = station_codes(stations).map(is_station_code).astype(bool)
    if not safe.all():
        raise InputError(
            f"{station_codes(stations)[~safe].iloc[0]!r} is not a station code. "
            "Use letters and digits for network and station."
        )
    return stations.assign(longitude=wrap_longitude(stations["longitude"].to_numpy(float)))


def _epoch_table(rows: Any) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=[*STATION_FIELDS, "start", "end"])
    table = table.astype(dict.fromkeys(STATION_FIELDS[2:], float))
    return table.assign(**{x: pd.to_datetime(table[x]).dt.as_unit("us") for x in ("start", "end")})


def _dates(item: Any) -> dict[str, Any]:
    start, end = (date and date.datetime for date in (item.start_date, item.end_date))
    return {"start": start, "end": end}


def inventory_epochs(inventory: Any) -> Metadata:
    """An ObsPy inventory, with a row for each epoch of a station, from `start` to `end`."""
    stations, channels = [], []
    for network in inventory:
        for station in network:
            codes = {"network": network.code, "station": station.code}
            place = (station.latitude, station.longitude, station.elevation)
            # ObsPy makes up this position for a format that has none, such as RESP.
            place = (np.nan,) * 3 if place == (0, 0, 123456) else place
            stations.append((*codes.values(), *map(float, place), *_dates(station).values()))
            channels += [
                codes
                | {
                    "location": channel.location_code.strip("- "),
                    "channel": channel.code,
                    "azimuth_deg": channel.azimuth,
                    "dip_deg": channel.dip,
                    "sample_rate_hz": channel.sample_rate,
                }
                | _dates(channel)
                | response_fields(channel.response)
                for channel in station
            ]
    return Metadata(_epoch_table(stations), channel_table(channels))


def first_sites(epochs: Metadata) -> Metadata:
    """A row for each station. One that was moved keeps only its first site's channel epochs."""
    stations, channels = epochs
    moves = find_moves(stations)
    later = moves[moves["site"] != moves["station"]]
    for code, date in later.groupby(station_codes(later))["start"].min().items():
        log.warning("%s was moved on %s. Only its first site is used.", code, date.date())
    if len(later):
        channels = channels_by_site(moves, channels)
        gone = station_codes(later.assign(station=later["site"]))
        channels = channels[~station_codes(channels).isin(gone)].reset_index(drop=True)
    placed = stations.drop(later.index).dropna(subset="latitude")
    return Metadata(tidy_stations(placed[STATION_FIELDS].fillna({"elevation_m": 0.0})), channels)


def metadata_from_inventory(inventory: Any) -> Metadata:
    """The two tables of an ObsPy inventory."""
    return first_sites(inventory_epochs(inventory))


def _with_dates(file: Path, table: pd.DataFrame) -> pd.DataFrame:
    """Dates matter only where a station has two places, so only then must they be readable."""
    if not table.drop_duplicates(STATION_FIELDS[:4]).duplicated(STATION_FIELDS[:2]).any():
        return _epoch_table(table)
    sheet = read_sheet(file, STATION_COLUMNS + PERIOD_COLUMNS, None)
    return _epoch_table(table.join(convert(sheet, PERIOD_COLUMNS)))


def _read_table(file: Path) -> Metadata:
    sheet = read_sheet(file, STATION_COLUMNS + CHANNEL_COLUMNS[:2], None)
    has_channels = {"channel", "azimuth_deg"} <= sheet.cells.keys()
    columns = STATION_COLUMNS + (CHANNEL_COLUMNS if has_channels else ())
    sheet = read_sheet(file, columns, (*DESCRIPTION_COLUMNS, *PERIOD_COLUMNS, REGISTRY_COLUMN))
    table = convert(sheet, STATION_COLUMNS)
    if table.empty:
        raise InputError(f"{file}: has column names but no stations.")
    if "elevation_m" not in sheet.cells:
        log.warning("%s has no column elevation_m, so its stations are at sea level.", file)
    dotted = (table["network"] == NO_NETWORK) & table["station"].map(is_station_code)
    if dotted.any():
        codes = table["station"][dotted].str.split(".", expand=True)
        table.loc[dotted, ["network", "station"]] = codes.to_numpy()
    for row in table.index[~station_codes(table).map(is_station_code)][:1]:
        name = "station" if is_station_code(f"{table['network'][row]}.A") else "network"
        raise sheet.error(row, name, "not a code. Use letters and digits.")
    if not has_channels:
        return Metadata(_with_dates(file, table), channel_table([]))
    channels = table.join(convert(sheet, CHANNEL_COLUMNS))
    channels = channels.assign(
        location=channels["location"].str.strip("-") if "location" in sheet.cells else ANY_LOCATION,
        input_units=channels["input_units"].str.upper(),
    )
    rows = channels[channels["channel"] != ""].to_dict("records")
    return Metadata(_epoch_table(channels), channel_table(rows))


def _read_own(file: Path) -> Metadata:
    if is_xml(file):
        return inventory_epochs(read_inventory(file))
    if not is_pole_zeros(file):
        return _read_table(file)
    rows = [row | {"network": row["network"] or NO_NETWORK} for row in read_pole_zeros(file)]
    return Metadata(_epoch_table(rows), channel_table(rows))


def read_station_epochs(pattern: str | Path) -> Metadata:
    """As `inventory_epochs`, from files of any format. A position that none gives is NaN."""
    parts = [
        own_or_obspy(file, "inventory", _read_own, lambda _, found: inventory_epochs(found))
        for file in each_plain_file(pattern)
    ]
    if not parts:
        raise InputError(f"{pattern}: no such file. Check data.stations.")
    return Metadata(*(pd.concat(tables, ignore_index=True) for tables in zip(*parts, strict=True)))


def require_places(epochs: pd.DataFrame, origin: str | Path) -> None:
    """Warn of stations that have no position, and stop if none has one."""
    codes = station_codes(epochs)
    if lacking := sorted(set(codes) - set(codes[epochs["latitude"].notna()])):
        message = (
            f"{origin} gives no position for {', '.join(lacking[:12])}, as RESP and some pole-zero "
            "files do not. Let data.stations name a folder that also holds a table of stations."
        )
        if len(lacking) == codes.nunique():
            raise InputError(message)
        log.warning("%s", message)


def read_stations(pattern: str | Path) -> Metadata:
    """The metadata in one or more files of any format."""
    epochs = read_station_epochs(pattern)
    require_places(epochs.stations, pattern)
    return first_sites(epochs)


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
