"""Tables of picks, and which of their picks belong to one earthquake."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from crustflow.formats.cells import convert
from crustflow.formats.columns import Column
from crustflow.formats.event_ids import numbered
from crustflow.formats.pick_weights import as_factors, from_codes
from crustflow.formats.quakeml import PICK_FIELDS
from crustflow.formats.sheets import read_sheet
from crustflow.runtime.errors import InputError
from crustflow.runtime.logs import log

CODES = (
    Column("network", "text", ("net",), required=False),
    Column("station", "text", ("sta", "code")),
)
PICK_COLUMNS = (
    Column("event_id", "text", ("id", "eventid"), skippable=True),
    *CODES,
    Column("phase", "text", ("phase_hint", "phase_type")),
    Column("time", "time", ("pick_time", "arrival_time", "phase_time"), skippable=True),
    Column("weight", required=False, limits=(0, 1e6)),
    Column("weight_factor", required=False, default=1, limits=(0, 1e6)),
    Column("quality", "text", ("weight_code", "quality_code"), required=False),
)
# What associators call the event of a pick that belongs to none.
NO_EVENT = ("-1", "-1.0")
# One earthquake's picks follow each other more closely than this, even across the globe.
LONGEST_PAUSE = pd.Timedelta(minutes=20)
LEAST_PICKS = 4


def _quality_factors(codes: pd.Series, quality_weights: Sequence[float], file: Path) -> pd.Series:
    numbers = pd.to_numeric(codes.replace("", "0"), errors="coerce")
    if numbers.isin(range(10)).all():
        return from_codes(numbers, quality_weights)
    log.warning("%s: quality is not used, as it holds other things than the codes 0 to 9.", file)
    return pd.Series(1.0, codes.index)


def read_pick_table(file: Path, quality_weights: Sequence[float]) -> pd.DataFrame:
    """The PICK_FIELDS of a user's table."""
    picks = convert(read_sheet(file, PICK_COLUMNS), PICK_COLUMNS)
    if len(picks) > 1 and (picks["time"] == picks["time"].dt.floor("min")).all():
        raise InputError(
            f"{file}: no time has seconds, so a spreadsheet may have dropped them. Save the picks "
            "again, with times such as 2018-05-12T03:30:21.45."
        )
    if (loose := picks["event_id"].isin(NO_EVENT)).any():
        log.warning("%s: %d picks of event -1 belong to none, and are skipped.", file, loose.sum())
    picks = picks[~loose]
    remedy = "name the column weight_factor"
    weight = as_factors(picks["weight"], quality_weights, str(file), remedy)
    if picks["weight"].isna().all():
        weight = _quality_factors(picks["quality"], quality_weights, file)
    elif (picks["quality"] != "").any():
        log.warning("%s: quality is not used, as there is a column of weights.", file)
    # Pickers name a station by its whole channel: NET.STA.LOC.CHA.
    station = picks["station"].str.replace(r"^(\w*\.[\w-]+)\..*", r"\1", regex=True)
    picks = picks.assign(station=station.str.lstrip("."), weight=weight * picks["weight_factor"])
    return picks[PICK_FIELDS]


def _shared_by_two(picks: pd.DataFrame) -> pd.Series:
    """The names that two files give to different earthquakes.

    Files that share out one earthquake's picks, by station or by phase, agree in time and repeat
    no pick at another time.
    """
    starts = picks.groupby(["event_id", "file"])["time"].min().groupby("event_id")
    apart = starts.max() - starts.min() > LONGEST_PAUSE / 4
    firsts = picks.groupby(["event_id", "network", "station", "phase", "file"])["time"].min()
    same = firsts.groupby(level=[0, 1, 2, 3])
    repicked = (same.max() - same.min() > pd.Timedelta(seconds=2)).groupby("event_id").any()
    return apart.index[apart | repicked].to_series()


def _require_one_earthquake(picks: pd.DataFrame, origin: str) -> None:
    picks = picks.sort_values(["event_id", "time"])
    run = (~(picks.groupby("event_id")["time"].diff() <= LONGEST_PAUSE)).cumsum()
    sizes = picks.groupby(["event_id", run.rename("run")]).size()
    names = sizes[sizes >= LEAST_PICKS].index.get_level_values("event_id")
    for name in names[names.duplicated()][:1]:
        times = picks["time"][picks["event_id"] == name]
        raise InputError(
            f"{origin}: more than one event is named {name}, with picks from {times.min()} to "
            f"{times.max()}. Give each its own identifier."
        )


def keep_apart(
    names: Sequence[str], picks: Sequence[pd.DataFrame], events: Sequence[pd.DataFrame], origin: str
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The picks and events of several files as one. Where names clash, each gets its file's."""
    tables = [
        pd.concat([one.assign(file=k) for k, one in enumerate(parts)], ignore_index=True)
        for parts in (picks, events)
    ]
    if len(names) > 1 and len(clashes := _shared_by_two(tables[0])):
        stems = numbered(pd.Series([Path(name).stem for name in names])).to_numpy(object)
        files = np.unique(tables[0]["file"][tables[0]["event_id"].isin(clashes)])
        for table in tables:
            own = table["file"].isin(files)
            table.loc[own, "event_id"] = (
                stems[table["file"][own].to_numpy(int)] + "_" + table["event_id"][own].to_numpy()
            )
        log.warning(
            "%s: more than one event is named %s, so the events of %d files are named as in %s_%s.",
            *(origin, clashes.iloc[0], files.size, stems[files[0]], clashes.iloc[0]),
        )
    _require_one_earthquake(tables[0], origin)
    return tables[0].drop(columns="file"), tables[1].drop(columns="file")
