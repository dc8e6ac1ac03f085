"""How kernels are compiled, and what the user is told while they wait.

Each call such as `np.empty` within a kernel is compiled too. So the kernels that a first report
needs are handed their scratch arrays by a plain Python function.
"""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# Once compiling has taken this long in a process, there is usually several times as much to come.
_SECONDS_BEFORE_NOTICE = 0.5
# With these, a sum or a maximum of finite terms may be reordered, and so can be vectorised.
_FREE_ORDER = {"reassoc", "nsz", "nnan", "ninf"}
# Numba tells the watcher below of everything that it compiles, other people's code included.
_OUR_KERNELS: set[int] = set()


def compiled(function: Function) -> Function:
    """Compile on first use, cache on disk, and release the GIL."""
    return _with_cache(_jit(function))


def compiled_reduction(function: Function) -> Function:
    """Like `compiled`, for a sum or maximum whose terms may be taken in any order."""
    return _with_cache(_jit(function, fastmath=_FREE_ORDER))


def inlined(function: Function) -> Function:
    """For a helper that only other kernels call.

    It gets no entry from Python and no cache of its own, which are much of the time to compile.
    """
    return cast(Function, _jit(function, no_cpython_wrapper=True, forceinline=True))


def inlined_reduction(function: Function) -> Function:
    """Like `inlined`, for a sum or maximum whose terms may be taken in any order."""
    return cast(
        Function, _jit(function, no_cpython_wrapper=True, forceinline=True, fastmath=_FREE_ORDER)
    )


def _jit(function: Callable[..., Any], **options: Any) -> Any:
    # Numba would let a helper inherit its caller's fastmath, so that is always stated.
    options = {"fastmath": False, "no_cfunc_wrapper": True, **options}
    kernel = numba.njit(nogil=True, error_model="numpy", **options)(function)
    _OUR_KERNELS.add(id(kernel))
    return kernel


def _with_cache(kernel: Function) -> Function:
    # Numba has no public way to choose a cache. If its private one changes, each process simply
    # compiles for itself.
    with suppress(Exception):
        from dominance._kernel_cache import attach_cache

        attach_cache(kernel)
    return kernel


class _Watcher(event.Listener):
    """Says once that compiling takes long, as a logged warning and so on standard error."""

    def __init__(self) -> None:
        # A helper is compiled within its caller, and Numba's lock lets one thread in at a time.
        self._depth = 0
        self._started = self._seconds = 0.0
        self._has_spoken = False

    def on_start(self, compilation: event.Event) -> None:
        if not _is_ours(compilation):
            return
        if not self._depth:
            self._started = time.monotonic()
        self._depth += 1

    def on_end(self, compilation: event.Event) -> None:
        if not _is_ours(compilation):
            return
        self._depth -= 1
        if self._depth:
            return
        self._seconds += time.monotonic() - self._started
        if self._seconds > _SECONDS_BEFORE_NOTICE and not self._has_spoken:
            self._has_spoken = True
            logging.getLogger("dominance.compiling").warning(
                "dominance: compiling for this kind of data, which takes some seconds. "
                "Later runs will reuse the result."
            )


def _is_ours(compilation: event.Event) -> bool:
    return id(compilation.data["dispatcher"]) in _OUR_KERNELS


event.register("numba:compile", _Watcher())
