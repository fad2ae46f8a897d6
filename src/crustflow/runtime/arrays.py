"""Array types and the one decorator for compiled kernels."""

from collections.abc import Callable
from typing import Any, TypeVar

from numpy.typing import NDArray

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile with numba and keep the result on disk.

    Sums may be reordered so that loops vectorise, but NaN and infinity keep their meaning.
    """
    import numba  # Deferred: modules that only need `Array` skip half a second of import.

    options = {"contract", "reassoc", "arcp", "nsz"}
    compiled: Any = numba.njit(cache=True, fastmath=options, error_model="numpy")(function)
    return compiled
