"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def _jit(function: Function, fastmath: bool | set[str]) -> Function:
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": fastmath}
    # Inlining lets Numba drop the atomic reference counting around each call.
    options["forceinline"] = True
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:
        # No cache folder is writable, so each process compiles for itself.
        return cast(Function, numba.njit(**options)(function))


def compiled(function: Function) -> Function:
    """Compile on first use, cache on disk, and release the GIL."""
    return _jit(function, fastmath=False)


def compiled_reduction(function: Function) -> Function:
    """Like `compiled`, but free to reorder a sum or maximum of finite terms, so it vectorises."""
    return _jit(function, fastmath={"reassoc", "nsz", "nnan", "ninf"})
