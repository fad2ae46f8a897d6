"""Array types and the one decorator for compiled kernels."""

import fcntl
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from numpy.typing import NDArray

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])
_locked_files: set[str] = set()


@contextmanager
def _alone_with(source: str) -> Iterator[None]:
    """Wait until no other process is compiling this file's kernels.

    Jobs that start together then compile once between them, and cannot interleave their writes to
    numba's cache. Locking the source itself needs no place to write.
    """
    if source in _locked_files:
        yield
        return
    with Path(source).open("rb") as file:
        with suppress(OSError):  # Some network file systems have no such locks.
            fcntl.flock(file, fcntl.LOCK_EX)
        _locked_files.add(source)
        try:
            yield
        finally:
            _locked_files.remove(source)


def kernel(function: Function) -> Function:
    """Compile with numba, and keep the result beside the source or else in the user's cache.

    Sums may be reordered so that loops vectorise, but NaN and infinity keep their meaning.
    """
    import numba  # Deferred: modules that only need `Array` skip half a second of import.

    options: Any = {"fastmath": {"contract", "reassoc", "arcp", "nsz"}, "error_model": "numpy"}
    compiled = numba.njit(**options)(function)
    if compiled is function:  # NUMBA_DISABLE_JIT is set.
        return function
    with suppress(RuntimeError):  # With nowhere to write, each process compiles for itself.
        compiled.enable_caching()
    compiled.compile = _alone_with(function.__code__.co_filename)(compiled.compile)
    return compiled
