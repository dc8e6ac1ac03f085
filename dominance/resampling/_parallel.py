"""Spreading tasks over joblib, on any backend."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any, TypeVar

from joblib import Parallel, delayed
from joblib.parallel import get_active_backend

Shared = TypeVar("Shared")
Task = TypeVar("Task")
Result = TypeVar("Result")


def map_tasks(
    function: Callable[[Shared, Task], Result],
    shared: Shared,
    tasks: Iterable[Task],
    n_jobs: int | None,
    prefer_threads: bool = True,
) -> Iterator[Result]:
    """`function(shared, task)` for each task, in order, as the results arrive."""
    remaining = iter(tasks)
    leading = list(islice(remaining, 2))
    tasks = chain(leading, remaining)
    if n_jobs == 1 or len(leading) < 2:
        return (function(shared, task) for task in tasks)
    if n_jobs is None:
        # joblib forgets the configured number wherever a hint or a constraint picks threads.
        _, n_jobs = get_active_backend(prefer=None, require=None)
    # Processes are joblib's default. Asking for them would clash with require="sharedmem".
    hint = {"prefer": "threads"} if prefer_threads else {}
    backend, _ = get_active_backend(**hint)
    return_as = "generator" if backend.supports_return_generator else "list"
    parallel = Parallel(n_jobs=n_jobs, return_as=return_as, **hint)
    argument: Any = shared
    if hasattr(backend, "client") and n_jobs != 1:
        argument = _send_to_dask(backend.client, shared)
    return iter(parallel(delayed(function)(argument, task) for task in tasks))


class _Parcel:
    """Hides its contents from Dask, which would walk through and rebuild containers."""

    def __init__(self, contents: Any) -> None:
        self.contents = contents

    def open(self) -> Any:
        return self.contents


def _send_to_dask(client: Any, shared: Any) -> Any:
    """Send the data once, as a task: scattered data would die with the worker that holds it."""
    return client.submit(_Parcel.open, _Parcel(shared), pure=False)
