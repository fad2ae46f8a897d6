"""The user's own verdicts on records, which override the automatic tests."""

import pandas as pd

from crustflow.formats.cells import convert
from crustflow.formats.columns import Column
from crustflow.formats.sheets import read_sheet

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
    network = table.pop("network")
    is_whole = (network == "") | table["station"].str.contains(".", regex=False)
    table["station"] = table["station"].where(is_whole, network + "." + table["station"])
    for row in table.index[table.duplicated(["station", "event_id"]) & ~table.duplicated()][:1]:
        raise sheet.error(row, "status", "against an earlier row for this record. Remove one.")
    return table


def decisions_for(decisions: pd.DataFrame, network: str, station: str) -> dict[str, str]:
    """One station's verdicts by event. The table may name it as STA or NET.STA."""
    names = [station.upper(), f"{network}.{station}".upper()]
    own = decisions[decisions["station"].map(str.upper).isin(names)]
    return dict(zip(own["event_id"], own["status"], strict=True))
