"""rf.csv: what became of every station-event pair."""

from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path

from crustflow.formats.tables import read_table
from crustflow.runtime.errors import InputError
from crustflow.runtime.logs import log


def join_status_tables(parts: Iterable[Path], path: str | Path) -> Counter[str]:
    """Write the stations' tables as one, a station at a time, and count the rows by outcome."""
    outcomes: Counter[str] = Counter()
    with Path(path).open("wb") as joined:
        for number, part in enumerate(parts):
            outcomes.update(read_table(part)["reason"].replace("", "used"))
            lines = part.read_bytes()
            joined.write(lines.partition(b"\n")[2] if number else lines)
    return outcomes


def require_usable(outcomes: Mapping[str, int], details: str | Path | None = None) -> None:
    """Stop a run that has no receiver function at all, and say why."""
    counts = ", ".join(f"{count} {reason}" for reason, count in Counter(outcomes).most_common())
    log.info("Station-event pairs: %s", counts)
    if not outcomes.get("used"):
        tables = f"The tables in {details} give each pair's reason. " if details else ""
        raise InputError(
            f"No record was usable ({counts or 'there are no station-event pairs'}). {tables}"
            "The manual's inputs page has the remedy for each reason."
        )
