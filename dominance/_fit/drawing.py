"""Running the kernels of several prepared tests on common resamples."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from dominance._functionals.statistic import Kernel, Prepared, find_function
from dominance.resampling._parallel import map_tasks
from dominance.resampling._progress import Progress
from dominance.resampling._sampler import Block, Sampler


class _Stack(NamedTuple):
    """Kernels that trace the same curve, and the `tests` (by position) that they belong to."""

    tests: list[int]
    function: str
    is_swapped: bool
    arguments: tuple[Any, np.ndarray, np.ndarray]


class _Pass(NamedTuple):
    """One run through a stream of resamples."""

    sampler: Sampler
    seed: int
    n_draws: int
    stacks: list[_Stack]


class _Drawn(NamedTuple):
    """For each stack of a pass, an array with a row for each test and a column for each draw."""

    number: int
    block: Block
    outputs: list[np.ndarray]


def draw_all(
    tests: Sequence[Prepared], n_jobs: int | None = 1, verbose: bool = False
) -> list[list[np.ndarray]]:
    """For each test, the draws of each statistic that it needs."""
    wanted = [test.to_draw for test in tests]
    draws = iter(_draw([each for own in wanted for each in own], n_jobs, verbose))
    return [[next(draws) for _ in own] for own in wanted]


def _draw(prepared: Sequence[Prepared], n_jobs: int | None, verbose: bool) -> list[np.ndarray]:
    """There is one level of parallelism: over blocks of resamples."""
    passes = _group_into_passes(prepared)
    tasks = (
        (number, block)
        for number, run in enumerate(passes)
        for block in run.sampler.split((run.seed,), run.n_draws)
    )
    draws = [np.empty(p.plan.n_draws if p.statistic.kernel else 0) for p in prepared]
    with Progress(sum(run.n_draws for run in passes), verbose) as progress:
        for number, block, outputs in map_tasks(_draw_block, passes, tasks, n_jobs):
            for stack, rows in zip(passes[number].stacks, outputs, strict=True):
                for test, row in zip(stack.tests, rows, strict=True):
                    draws[test][block.start : block.stop] = row * prepared[test].statistic.scale
            progress.update(block.size)
    for ready, own in zip(prepared, draws, strict=True):
        ready.plan.widen(own, ready.statistic.power)
    return draws


def _group_into_passes(prepared: Sequence[Prepared]) -> list[_Pass]:
    """Tests with equal resamples share a pass. Within it, those with one curve share a stack."""
    groups: dict[Any, dict[Any, dict[int, Kernel]]] = defaultdict(lambda: defaultdict(dict))
    for test, ready in enumerate(prepared):
        if (kernel := ready.statistic.kernel) is not None:
            plan = ready.plan
            resamples = plan.sampler, plan.seed, plan.n_draws
            curve = kernel.function, plan.is_swapped, id(kernel.curve)
            groups[resamples][curve][test] = kernel
    passes = []
    for (sampler, seed, n_draws), by_curve in groups.items():
        stacks = [_stack(kernels, is_swapped) for (_, is_swapped, _), kernels in by_curve.items()]
        passes.append(_Pass(sampler, seed, n_draws, stacks))
    return passes


def _stack(kernels: dict[int, Kernel], is_swapped: bool) -> _Stack:
    first, *others = members = list(kernels.values())
    tunings = np.array([kernel.tuning for kernel in members]) if others else first.tuning[None]
    windows = np.array([kernel.window for kernel in members], dtype=np.int64)
    return _Stack(list(kernels), first.function, is_swapped, (first.curve, tunings, windows))


def _draw_block(passes: list[_Pass], task: tuple[int, Block]) -> _Drawn:
    number, block = task
    run = passes[number]
    outputs = [np.zeros((block.size, len(stack.tests))) for stack in run.stacks]
    done = 0
    for first, second in run.sampler.resample(block):
        for stack, out in zip(run.stacks, outputs, strict=True):
            cdfs = (second, first) if stack.is_swapped else (first, second)
            find_function(stack.function)(*cdfs, *stack.arguments, out[done:])
        done += len(first)
    return _Drawn(number, block, [out.T for out in outputs])
