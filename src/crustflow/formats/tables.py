"""The one reader and the one writer of CSV tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from crustflow.runtime.errors import InputError
from crustflow.runtime.paths import resolve_path

TIME_FORMAT = "%Y-%m-%dT%H:%M:%S.%fZ"
# Columns of our own products that hold codes or words, whatever they look like.
TEXT_COLUMNS = (
    "source", "network", "station", "location", "channel", "code", "site", "batch", "event_id",
    "path", "status", "reason", "detail", "flags", "boundary", "phase", "input_units", "poles",
    "zeros", "note", "sensor", "phases", "constrained_phases", "group",
)  # fmt: skip
TIME_COLUMNS = ("time", "start", "end", "p_time")


@dataclass(frozen=True)
class Column:
    """One column of a user's table.

    A column that is not `required` may be absent or have blank cells, which get `default`.
    """

    name: str
    kind: Literal["text", "number", "time"] = "number"
    aliases: tuple[str, ...] = ()
    required: bool = True
    default: Any = None
    limits: tuple[float, float] = (-np.inf, np.inf)


def _convert(cells: pd.Series, column: Column, path: Path) -> pd.Series:
    blank = cells == ""
    if column.kind == "text":
        values, bad = cells, blank & False
    elif column.kind == "time":
        values = parse_times(cells, errors="coerce")
        bad = values.isna()
    else:
        values = pd.to_numeric(cells, errors="coerce").astype(float)
        bad = ~values.between(*column.limits)
    bad = bad | blank if column.required else bad & ~blank
    if bad.any():
        row = bad.idxmax()
        raise InputError(f"{path}, line {row + 2}: {column.name} is {cells[row]!r}, not valid.")
    return values if column.default is None else values.mask(blank, column.default)


def read_user_table(path: str | Path, columns: Sequence[Column]) -> pd.DataFrame:
    """The named columns of a table that a user wrote, checked and converted. Times are UTC."""
    file = resolve_path(path)
    if not file.is_file():
        raise InputError(f"{path}: no such file.")
    cells = pd.read_csv(file, dtype=str, keep_default_na=False)
    cells.columns = cells.columns.str.strip().str.lower()
    table = {}
    for column in columns:
        name = next((name for name in (column.name, *column.aliases) if name in cells), None)
        if name is None and column.required:
            raise InputError(f"{path}: no column {column.name}.")
        text = cells[name].str.strip() if name else pd.Series("", index=cells.index, dtype=str)
        table[column.name] = _convert(text, column, file)
    return pd.DataFrame(table)


def parse_times(text: pd.Series, errors: Literal["raise", "coerce"] = "raise") -> pd.Series:
    """ISO times as zone-free UTC, to the microsecond."""
    times = pd.to_datetime(text, utc=True, format="ISO8601", errors=errors)
    return times.dt.tz_localize(None).dt.as_unit("us")


def read_table(path: str | Path) -> pd.DataFrame:
    """A table that crustflow wrote. Codes stay text, and a blank one is the empty string."""
    table = pd.read_csv(
        path,
        dtype=dict.fromkeys(TEXT_COLUMNS + TIME_COLUMNS, str),
        keep_default_na=False,
        na_values=[""],
    )
    for name in table.columns:
        if name in TIME_COLUMNS:
            table[name] = parse_times(table[name])
        elif name in TEXT_COLUMNS:
            table[name] = table[name].fillna("")
    return table


def write_table(table: pd.DataFrame, path: str | Path, source: str | None = None) -> None:
    """Write CSV. With `source`, a last column says on every row where the data came from."""
    if source is not None:
        table = table.drop(columns="source", errors="ignore").assign(source=source)
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    table.to_csv(
        path, index=False, float_format="%.10g", date_format=TIME_FORMAT, lineterminator="\n"
    )


def markdown_table(table: pd.DataFrame) -> str:
    """A table of text cells as Markdown, padded so that it also reads well unrendered."""
    rows = [
        [str(cell).replace("|", "\\|") for cell in row] for row in [table.columns, *table.values]
    ]
    widths = [max(3, *(len(cell) for cell in column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    lines = (" | ".join(map(str.ljust, row, widths)) for row in rows)
    return "".join(f"| {line} |\n" for line in lines)
