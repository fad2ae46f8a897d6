"""Windows that a centre failed or refused to send. They are never taken for "no data".

A download job lists them in `missing.csv`, beside its index of the records that did arrive.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from crustflow.formats.stations import station_codes
from crustflow.formats.tables import read_table, write_table
from crustflow.formats.waveforms import epoch_seconds
from crustflow.runtime.logs import log

FAILED, RESTRICTED = "download_failed", "restricted"
TABLE, ATTEMPT = "missing.csv", "attempt.txt"
# The reasons that a record is given when all or some of it is not there.
LACKS = ("no_data", "gap", "short_record", "missing_component")


class Missing(NamedTuple):
    """One channel's window, in seconds since 1970. A closed epoch is not `asked` for."""

    network: str
    station: str
    location: str
    channel: str
    start: int
    end: int
    reason: str
    detail: str
    asked: bool = True


def missing_table(missing: Iterable[Missing]) -> pd.DataFrame:
    """The windows as a table, with times as dates."""
    table = pd.DataFrame(sorted(set(missing)), columns=list(Missing._fields))
    return table.assign(**{key: pd.to_datetime(table[key], unit="s") for key in ("start", "end")})


def by_station(table: pd.DataFrame) -> pd.DataFrame:
    """A row for each station and reason."""
    groups = table.groupby(["network", "station", "reason"], as_index=False)
    return groups.agg(
        channel_windows=("channel", "size"),
        start=("start", "min"),
        end=("end", "max"),
        detail=("detail", "first"),
    )


def summary(table: pd.DataFrame, most: int = 10) -> str:
    """A line for each station and reason."""
    rows = by_station(table)
    lines = [
        f"{row.network}.{row.station} lacks {row.channel_windows} channel "
        f"window{'s' * (row.channel_windows > 1)}, "
        f"{row.start:%Y-%m-%d} to {row.end:%Y-%m-%d} ({row.reason}). {row.detail}"
        for row in rows[:most].itertuples()
    ]
    return "\n".join(lines + [f"There are {len(rows) - most} more."] * (len(rows) > most))


def write_missing(missing: list[Missing], folder: str | Path, attempt: int = 0) -> None:
    """List the windows, if there are any, and note which attempt at this download it was."""
    (Path(folder) / ATTEMPT).write_text(f"{attempt}\n", encoding="utf-8")
    if missing:
        table = missing_table(missing)
        write_table(table, Path(folder) / TABLE, "fdsn")
        log.warning("%s", summary(table))


def read_missing(folder: str | Path, code: str | None = None) -> pd.DataFrame:
    """What a folder of waveforms lacks, in all or of ``NET.STA``. It may be of any source."""
    path = Path(folder) / TABLE
    table = read_table(path) if path.exists() else missing_table([])
    return table if code is None else table[station_codes(table) == code]


def missing_from_region(results: Path) -> pd.DataFrame:
    """What the downloads under one region's results lack, with the `file` that lists each."""
    listed = results / "stations.csv"
    # A batch's folder outlives the batch when stations are taken out of the region.
    batches = sorted(set(read_table(listed)["batch"])) if listed.exists() else []
    folders = [*(f"waveforms/{batch}" for batch in batches), "seafloor/waveforms"]
    tables = [read_missing(results / one).assign(file=f"{one}/{TABLE}") for one in folders]
    return pd.concat([table for table in tables if len(table)] or tables, ignore_index=True)


def cause_of_lack(missing: pd.DataFrame, start_s: float, end_s: float) -> tuple[str, str] | None:
    """The reason and the detail of one of a station's missing windows that touches an interval."""
    touches = (epoch_seconds(missing["start"]) < end_s) & (epoch_seconds(missing["end"]) > start_s)
    return tuple(missing[touches][["reason", "detail"]].iloc[0]) if touches.any() else None


def with_causes(
    pairs: pd.DataFrame, missing: pd.DataFrame, window_s: tuple[float, float]
) -> pd.DataFrame:
    """One station's pairs, with the true reason for each record that the download left short."""
    pairs = pairs.copy()
    for label in pairs.index[pairs["reason"].isin(LACKS)] if len(missing) else ():
        p_s = float(epoch_seconds(pairs["p_time"][label]))
        if cause := cause_of_lack(missing, p_s + window_s[0], p_s + window_s[1]):
            pairs.loc[label, ["reason", "detail"]] = list(cause)
    return pairs
