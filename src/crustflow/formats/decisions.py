"""The user's own verdicts on records, which override the automatic tests."""

import pandas as pd

from crustflow.formats.cells import convert
from crustflow.formats.columns import Column
from crustflow.formats.sheets import read_sheet
from crustflow.formats.stations import written_names
from crustflow.runtime.station_names import names_for

COLUMNS = (
    Column("network", "text", required=False),
    Column("station", "text"),
    Column("event_id", "text"),
    Column("status", "text", ("decision",)),
)


def read_decisions(path: str | None) -> pd.DataFrame:
    """The table of station, event_id and status. It is empty without a path."""
    if path is None:
        return pd.DataFrame(columns=[column.name for column in COLUMNS[1:]])
    sheet = read_sheet(path, COLUMNS)
    table = convert(sheet, COLUMNS)
    table["status"] = table["status"].str.lower()
    for row in table.index[~table["status"].isin(["used", "rejected"])][:1]:
        raise sheet.error(row, "status", "not a verdict. Write used or rejected.")
    table = table.assign(station=written_names(table)).drop(columns="network")
    for row in table.index[table.duplicated(["station", "event_id"]) & ~table.duplicated()][:1]:
        raise sheet.error(row, "status", "against an earlier row for this record. Remove one.")
    return table


def decisions_for(decisions: pd.DataFrame, network: str, station: str) -> dict[str, str]:
    """One station's verdicts by event. The table may name it as STA or NET.STA."""
    names = names_for(f"{network}.{station}", decisions["station"].unique())
    own = pd.concat([decisions[:0], *(decisions[decisions["station"] == x] for x in names[::-1])])
    return dict(zip(own["event_id"], own["status"], strict=True))
