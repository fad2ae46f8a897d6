"""A line on the terminal for each finished part of a long job."""

import sys

from crustflow.runtime.logs import log


def show_progress(step: str, name: str, names: list[str], result: str) -> None:
    """Log and show that `name`, one of `names`, is done. Any worker may call this."""
    line = f"{step}: {name} ({names.index(name) + 1} of {len(names)}): {result}"
    log.info("%s", line)
    sys.stderr.write(f"crustflow: {line}\n")
