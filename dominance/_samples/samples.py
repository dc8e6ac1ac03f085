"""Two validated samples, sorted once."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar, cast

import numpy as np

from dominance._samples.survey import Survey
from dominance._samples.values import to_common_type

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Margin:
    """One sample as a distribution on its distinct values, here called atoms.

    `positions` are the atoms' places in the pooled grid. `cdf[j]` is the mass of the first j
    atoms: a count of rows, or a sum of weights that average 1. `atoms` and `weights` go row by
    row; `atoms` is kept only if the design needs to know which row is which.
    """

    size: int
    positions: np.ndarray
    cdf: np.ndarray
    atoms: np.ndarray | None = None
    weights: np.ndarray | None = None

    def atoms_upto(self, n_pooled: int) -> np.ndarray:
        """How many atoms lie at or below each pooled value."""
        present = np.zeros(n_pooled, dtype=np.uint32)
        present[self.positions] = 1
        return np.cumsum(present, out=present)

    def row_atoms(self) -> np.ndarray:
        assert self.atoms is not None, "row order was not kept"
        return self.atoms

    def row_weights(self) -> np.ndarray:
        return np.ones(self.size) if self.weights is None else self.weights


@dataclass(frozen=True, eq=False)
class Samples:
    """What every test starts from. `grid` holds the distinct pooled values in order.

    Swapped and transformed samples name their `origin`, whose resamples they share.
    """

    grid: np.ndarray
    first: Margin
    second: Margin
    paired: bool = False
    labels: tuple[Any, Any] = ("first", "second")
    survey: Survey | None = None
    n_omitted: tuple[int, int] = (0, 0)
    origin: "Samples | None" = None
    is_swapped: bool = False
    _memo: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    @property
    def margins(self) -> tuple[Margin, Margin]:
        return self.first, self.second

    @property
    def sizes(self) -> tuple[int, int]:
        return self.first.size, self.second.size

    @property
    def joint_size(self) -> float:
        """The paper's T = n1 n2 / (n1 + n2)."""
        return self.first.size * self.second.size / sum(self.sizes)

    @property
    def are_dependent(self) -> bool:
        """Whether the two samples are linked, by pairs or by common clusters."""
        return self.paired or (self.survey is not None and self.survey.spans_samples())

    @cached_property
    def lead(self) -> int:
        """1 or -1 for which sample resampling takes first, 0 if ranks cannot tell them apart.

        It depends on neither argument order nor units, so both directions of a test and every
        increasing transform see the same resamples.
        """
        ours, theirs = ((np.array([m.size]), m.positions, m.cdf) for m in self.margins)
        for a, b in zip(ours, theirs, strict=True):
            if a.size != b.size:
                return 1 if a.size < b.size else -1
            place = np.argmax(a != b)
            if a[place] != b[place]:
                return 1 if a[place] < b[place] else -1
        return 0

    def pooled_masses(self) -> np.ndarray:
        """Both samples' mass at each pooled value."""
        masses = np.zeros(self.grid.size)
        for margin in self.margins:
            masses[margin.positions] += np.diff(margin.cdf)
        return masses

    def memo(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Compute once what several tests of these samples need."""
        if key not in self._memo:
            self._memo[key] = compute()
        return cast(Value, self._memo[key])

    def swapped(self) -> "Samples":
        shares = self.lead != 0
        return replace(
            self,
            first=self.second,
            second=self.first,
            labels=self.labels[::-1],
            survey=self.survey and self.survey.swapped(),
            n_omitted=self.n_omitted[::-1],
            origin=(self.origin or self) if shares else None,
            is_swapped=shares and not self.is_swapped,
        )

    def transformed(self, grid: np.ndarray) -> "Samples":
        """The same ranks at other, strictly increasing values."""
        return replace(self, grid=grid, origin=self.origin or self)

    def without_rows(self) -> "Samples":
        """Just the two distributions: what a fitted test keeps for its plots."""
        first, second = (replace(m, atoms=None, weights=None) for m in self.margins)
        return Samples(self.grid, first, second, self.paired, self.labels)


def sort_samples(
    first: np.ndarray,
    second: np.ndarray,
    *,
    paired: bool,
    keep_rows: bool,
    weights: tuple[np.ndarray, np.ndarray] | None = None,
) -> Samples:
    """Sort and pool two arrays of valid values."""
    sorted_samples = [
        _find_atoms(values, keep_rows or paired) for values in to_common_type(first, second)
    ]
    # A stable sort merges the two sorted runs in linear time.
    pooled = np.concatenate([distinct for distinct, _, _ in sorted_samples])
    order = np.argsort(pooled, kind="stable")
    grid, _, places = _find_runs(pooled[order], order)
    assert places is not None
    positions = np.split(places, [sorted_samples[0][0].size])

    margins = []
    for k, (_, counts, atoms) in enumerate(sorted_samples):
        margin = Margin(int(counts[-1]), positions[k], counts, atoms)
        margins.append(margin if weights is None else _weigh(margin, weights[k]))
    return Samples(grid, margins[0], margins[1], paired)


def _find_atoms(
    values: np.ndarray, keep_rows: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    if not keep_rows:
        return _find_runs(np.sort(values), None)
    order = np.argsort(values)
    return _find_runs(values[order], order)


def _find_runs(
    ordered: np.ndarray, order: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    """Distinct values, where each run of them starts, and each unsorted entry's run."""
    starts = np.ones(ordered.size + 1, dtype=bool)
    starts[1:-1] = ordered[1:] != ordered[:-1]
    runs = None
    if order is not None:
        runs = np.empty(ordered.size, dtype=np.uint32)
        runs[order] = np.cumsum(starts[:-1], dtype=np.uint32) - np.uint32(1)
    return ordered[starts[:-1]], np.flatnonzero(starts).astype(np.int32), runs


def _weigh(margin: Margin, weights: np.ndarray) -> Margin:
    # Summing in sorted order keeps the rounding independent of row order.
    order = np.lexsort((weights, margin.row_atoms()))
    weights = weights / weights.max()
    running = np.concatenate([[0.0], np.cumsum(weights[order])])
    scale = margin.size / running[-1]
    return replace(margin, cdf=running[margin.cdf] * scale, weights=weights * scale)
