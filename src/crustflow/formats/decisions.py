"""The user's own verdicts on records, which override the automatic tests."""

import pandas as pd

from crustflow.formats.tables import Column, read_user_table
from crustflow.runtime.errors import InputError

COLUMNS = (Column("station", "text"), Column("event_id", "text"), Column("status", "text"))


def read_decisions(path: str | None) -> pd.DataFrame:
    """The table of station, event_id and status. It is empty without a path."""
    if path is None:
        return pd.DataFrame(columns=[column.name for column in COLUMNS])
    table = read_user_table(path, COLUMNS)
    table["status"] = table["status"].str.lower()
    unknown = table.loc[~table["status"].isin(["used", "rejected"]), "status"]
    if len(unknown):
        raise InputError(f"{path}: status is {unknown.iloc[0]!r}. Write used or rejected.")
    return table


def decisions_for(decisions: pd.DataFrame, network: str, station: str) -> dict[str, str]:
    """One station's verdicts by event. The table may name it as STA or NET.STA."""
    own = decisions[decisions["station"].isin([station, f"{network}.{station}"])]
    return dict(zip(own["event_id"], own["status"], strict=True))
