"""A job's log file, and what of it the user sees."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from crustflow.runtime.errors import InputError

log = logging.getLogger("crustflow")


@contextmanager
def logged(path: str | Path) -> Iterator[None]:
    """Log to `path`, echo warnings to the terminal, and end an InputError without a traceback."""
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    to_file = logging.FileHandler(path, mode="w", encoding="utf-8")
    to_file.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    to_terminal = logging.StreamHandler(sys.stderr)
    to_terminal.setLevel(logging.WARNING)
    to_terminal.setFormatter(logging.Formatter("crustflow: %(message)s"))
    # Other libraries' warnings are kept for the record but not shown.
    logging.captureWarnings(True)
    logging.getLogger("py.warnings").addHandler(to_file)
    log.setLevel(logging.INFO)
    log.propagate = False
    log.handlers = [to_file, to_terminal]
    try:
        yield
    except InputError as error:
        log.error("%s", error)
        raise SystemExit(1) from None
    except Exception:
        log.removeHandler(to_terminal)
        log.exception("The job failed.")
        raise
    finally:
        logging.getLogger("py.warnings").removeHandler(to_file)
        logging.captureWarnings(False)
        log.handlers = []
        log.propagate = True
        to_file.close()
