"""Tables for people to read."""

from pathlib import Path

import pandas as pd

from crustflow.formats.tables import markdown_table

SOURCE_NOTES = {
    "synthetic": "**SYNTHETIC.** These numbers come from simulated records of a planted Earth. "
    "They test the method and are not measurements. For recorded data, add `--config source=fdsn`.",
    "fdsn": "From recorded data, downloaded from FDSN data centres.",
    "local": "From local files.",
}


def number(value: float, decimals: int) -> str:
    """A table cell, blank for NaN."""
    return "" if pd.isna(value) else f"{value:.{decimals}f}"


def span(low: float, high: float, decimals: int) -> str:
    """A range as a table cell, blank for NaN."""
    return "" if pd.isna(low) else f"{low:.{decimals}f} to {high:.{decimals}f}"


def write_markdown(path: str | Path, title: str, source: str, *blocks: pd.DataFrame | str) -> None:
    """A page of tables and paragraphs, with the source of the data stated first."""
    parts = [f"# {title}", SOURCE_NOTES[source]]
    parts += [
        block if isinstance(block, str) else markdown_table(block).rstrip() for block in blocks
    ]
    Path(path).write_text("\n\n".join(parts) + "\n", encoding="utf-8")
