"""Two validated samples, sorted once."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeVar, cast

import numpy as np

from dominance._samples.adjustment import Adjustment
from dominance._samples.balance import Balance
from dominance._samples.outcome import Outcome
from dominance._types import Ends, Fields, LabelPair, UserLabel

Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Margin:
    """One sample as a distribution on its distinct values, here called atoms.

    `positions` are the atoms' places in the pooled grid. `cdf[j]` is the mass of the first j
    atoms: a count of rows, or a sum of weights that average 1. `atoms`, `weights` and
    `counts` go row by row, and are kept only if the design needs to know which row is which.
    """

    size: int
    positions: np.ndarray
    cdf: np.ndarray
    atoms: np.ndarray | None = None
    weights: np.ndarray | None = None
    counts: np.ndarray | None = None

    def atoms_upto(self, n_pooled: int) -> np.ndarray:
        """How many atoms lie at or below each pooled value."""
        present = np.zeros(n_pooled, dtype=np.uint32)
        present[self.positions] = 1
        return np.cumsum(present, out=present)

    def mass_upto(self, places: Any) -> Any:
        """The mass at or below the pooled values in these places."""
        # With places of another type, NumPy would convert all the positions to search them.
        return self.cdf[
            np.searchsorted(self.positions, np.asarray(places + 1, self.positions.dtype))
        ]

    def find_atoms(self, masses: np.ndarray, side: Literal["left", "right"] = "left") -> np.ndarray:
        """The first atom at which the cdf reaches each mass or, from the right, exceeds it."""
        if self.cdf.dtype.kind != "f":
            whole = np.ceil(masses) if side == "left" else np.floor(masses)
            masses = np.fmin(whole, self.size).astype(self.cdf.dtype)
        return np.searchsorted(self.cdf[1:-1], masses, side)

    def row_atoms(self) -> np.ndarray:
        assert self.atoms is not None, "row order was not kept"
        return self.atoms

    def row_weights(self) -> np.ndarray:
        return np.ones(self.size) if self.weights is None else self.weights

    def kish_effect(self) -> float:
        """Kish's design effect: by how much unequal weights raise the variance of a mean."""
        return 1.0 if self.weights is None else max(float(np.mean(self.weights**2)), 1.0)


class Replicates(NamedTuple):
    """One sample's `rows` in the user's `array` of replicate weights, and their own `weights`."""

    array: np.ndarray
    rows: np.ndarray
    weights: np.ndarray


@dataclass(frozen=True, eq=False)
class Survey:
    """The primary sampling units: each row's unit in either sample, and each unit's stratum.

    Without clusters every row (or pair) is a unit. `sizes` count the strata's units, those
    without a row here included, and `n_units` and `n_strata` are the whole survey's.
    `other_units` and `other_replicates` are for the other groups in an adjustment's target.
    """

    units: tuple[np.ndarray, np.ndarray]
    strata: np.ndarray
    clustered: bool
    sizes: np.ndarray
    names: list[UserLabel]
    n_units: int
    n_strata: int
    replicates: tuple[Replicates, Replicates] | None = None
    shares_replicates: bool = False
    other_units: tuple[np.ndarray, ...] = ()
    other_replicates: tuple[Replicates, ...] = ()

    @property
    def all_units(self) -> tuple[np.ndarray, ...]:
        return *self.units, *self.other_units

    def swapped(self) -> "Survey":
        replicates = None if self.replicates is None else self.replicates[::-1]
        return replace(self, units=self.units[::-1], replicates=replicates)

    def count_units(self) -> tuple[int, int]:
        first, second = (int(np.count_nonzero(np.bincount(units))) for units in self.units)
        return first, second

    def spans_samples(self) -> bool:
        return self.shares_replicates or sum(self.count_units()) > self.strata.size


class Binning(NamedTuple):
    """Where binned samples came from.

    `edges` has the place of each bin's last pooled value in the `source`. `overshoot` is by how
    much the maximum of D near each edge is expected to exceed its value at the edge.
    """

    source: "Samples"
    edges: np.ndarray
    overshoot: np.ndarray


@dataclass(frozen=True, eq=False)
class Samples:
    """What every test starts from. `grid` holds the distinct pooled values in order.

    Swapped and transformed samples name their `origin`, whose resamples they share.
    `is_table` says that they came with `counts`, and so may be far larger than their input.
    With covariates, `adjustment` is what the draws need to know, and `balance` what results say.
    `is_only_observed` promises that bins will stand in for them in every draw, and that no curve of
    theirs will be shown.
    """

    grid: np.ndarray
    first: Margin
    second: Margin
    paired: bool = False
    labels: LabelPair = ("first", "second")
    survey: Survey | None = None
    n_omitted: tuple[int, int] = (0, 0)
    origin: "Samples | None" = None
    is_swapped: bool = False
    outcome: Outcome = Outcome()  # noqa: RUF009 (it is frozen, and old pickles need a default)
    n_unlabelled: int = 0
    is_table: bool = False
    binning: Binning | None = None
    balance: Balance | None = None
    adjustment: Adjustment | None = None
    is_only_observed: bool = False
    _memo: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    @property
    def margins(self) -> tuple[Margin, Margin]:
        return self.first, self.second

    @property
    def sizes(self) -> tuple[int, int]:
        return self.first.size, self.second.size

    @property
    def is_weighted(self) -> bool:
        return self.first.cdf.dtype.kind == "f"

    @property
    def joint_size(self) -> float:
        """The paper's T = n1 n2 / (n1 + n2)."""
        return self.first.size * self.second.size / sum(self.sizes)

    @property
    def are_dependent(self) -> bool:
        """Whether the two samples are linked, by pairs, common clusters or a common target."""
        is_matched = self.paired or self.adjustment is not None
        return is_matched or (self.survey is not None and self.survey.spans_samples())

    @cached_property
    def lead(self) -> int:
        """1 or -1 for which sample resampling takes first, 0 if ranks cannot tell them apart.

        It depends on neither argument order nor units, so both directions of a test and every
        increasing transform see the same resamples.
        """
        return _compare(*((np.array([m.size]), m.positions, m.cdf) for m in self.margins))

    def led_by(self, keys: Sequence[Sequence[Any]]) -> "Samples":
        """A copy with resamples of its own, whose `lead` follows from other arrays."""
        copy = replace(self, origin=None, is_swapped=False)
        vars(copy)["lead"] = _compare(*keys)
        return copy

    @property
    def unbinned(self) -> "Samples":
        """The samples that these bins were made from or, without bins, these samples."""
        return self if self.binning is None else self.binning.source

    @property
    def unswapped(self) -> "Samples":
        """The samples that these were swapped from, or else these. Both have one pooled sample."""
        return self.origin if self.origin is not None and self.origin.grid is self.grid else self

    def row_atoms(self, side: int) -> np.ndarray:
        """Each row's atom in one sample; on bins, that is its bin."""
        if self.binning is None:
            return self.margins[side].row_atoms()
        margin = self.binning.source.margins[side]
        counts = np.diff(np.searchsorted(margin.positions, self.binning.edges, "right"), prepend=0)
        return np.arange(counts.size, dtype=np.uint32).repeat(counts)[margin.row_atoms()]

    def moving_weights(self) -> list[np.ndarray]:
        """For each sample, the rows' weights as a design's multipliers act on them."""
        if self.adjustment is None:
            return [margin.row_weights() for margin in self.margins]
        return [self.adjustment.moving_weights(side) for side in (0, 1)]

    def adjust_scores(self, scores: tuple[np.ndarray, np.ndarray]) -> Sequence[np.ndarray]:
        """The rows' parts in an estimate, as a design's variance takes them."""
        return scores if self.adjustment is None else self.adjustment.adjust_scores(scores)

    def mean_shortfall(self, side: int, threshold: float, power: int) -> float:
        """One sample's mean of max(threshold - x, 0) to this power, straight from its values."""
        margin = self.margins[side]
        worse = margin.positions[margin.positions < np.searchsorted(self.grid, threshold, "right")]
        shortfalls = (threshold - self.grid[worse]).astype(float)
        masses = np.diff(margin.cdf[: worse.size + 1])
        return float(np.sum(masses * shortfalls**power) / margin.size)

    def label_of_lowest(self) -> Any:
        return self.labels[0 if self.first.positions[0] == 0 else 1]

    def pooled_masses(self) -> np.ndarray:
        """Both samples' mass at each pooled value. The array is shared, and so read-only."""

        def pool() -> np.ndarray:
            masses = np.zeros(self.grid.size)
            masses[self.first.positions] = np.diff(self.first.cdf)
            masses[self.second.positions] += np.diff(self.second.cdf)
            masses.flags.writeable = False
            return masses

        return self.unswapped.memo("masses", pool)

    def atoms_upto(self) -> list[np.ndarray]:
        """For each sample, how many of its atoms lie at or below each pooled value."""
        return self.memo("atoms upto", lambda: [m.atoms_upto(self.grid.size) for m in self.margins])

    def pooled_cdf(self) -> np.ndarray:
        """Both samples' mass at or below each pooled value."""
        return np.cumsum(self.pooled_masses())

    def mass_within(self, start: int, stop: int) -> float:
        """Both samples' mass from the pooled value in one place to that in another, inclusive."""
        return float(sum(m.mass_upto(stop) - m.mass_upto(start - 1) for m in self.margins))

    def majority_place(self) -> int | None:
        """The place of the pooled value that more than half of the rows have, if there is one."""
        masses = self.pooled_masses()
        return int(masses.argmax()) if 2 * masses.max() > sum(self.sizes) else None

    def informative_share(self) -> float:
        """Rows at the commonest value say almost nothing. This is the share of the others."""
        total = sum(self.sizes)
        # Where most values are distinct, this is near enough, and spares a pass over them.
        if self.grid.size > max(total / 2, 1000):
            return 1.0
        return float(1 - (self.pooled_masses().max() - 1) / (total - 1))

    def memo(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Compute once what several tests of these samples need."""
        if key not in self._memo:
            self._memo[key] = compute()
        return cast(Value, self._memo[key])

    def hand_over(self, is_only_observed: bool) -> "Samples":
        """A copy for a fit at another order. The curves that were traced so far are let go."""
        copy = replace(self, is_only_observed=is_only_observed)
        kept = (key for key in ("masses", "atoms upto", "axis", "skewness") if key in self._memo)
        copy._memo.update({key: self._memo[key] for key in kept})
        self._memo.clear()
        return copy

    def swapped(self) -> "Samples":
        # Samples that ranks cannot tell apart would get the same draws twice, so they draw anew.
        shares = self.lead != 0
        return replace(
            self,
            first=self.second,
            second=self.first,
            labels=self.labels[::-1],
            survey=None if self.survey is None else self.survey.swapped(),
            n_omitted=self.n_omitted[::-1],
            balance=None if self.balance is None else self.balance.select([1, 0]),
            adjustment=None if self.adjustment is None else self.adjustment.swapped(),
            origin=(self.origin or self) if shares else None,
            is_swapped=shares and not self.is_swapped,
        )

    def transformed(self, grid: np.ndarray, outcome: Outcome) -> "Samples":
        """The same ranks at other, strictly increasing values."""
        return replace(self, grid=grid, outcome=outcome, origin=self.origin or self)

    def until_next_value(self, ends: Ends) -> Ends:
        """A range of the user's values, taken on to the next better one.

        A share at a value or worse stays as it is until then, and so does a lead at first order.
        """
        worse, better = sorted(map(self.outcome.flip, ends))
        place = min(int(np.searchsorted(self.grid, better, side="right")), self.grid.size - 1)
        low, high = sorted(map(self.outcome.flip, (worse, self.grid[place])))
        return low, high

    def without_rows(self) -> "Samples":
        """Just the two distributions: what a fitted test keeps for its plots."""
        first, second = (replace(m, atoms=None, weights=None, counts=None) for m in self.margins)
        kept: Fields = {"outcome": self.outcome, "balance": self.balance}
        return Samples(self.grid, first, second, self.paired, self.labels, **kept)


def _compare(ours: Sequence[np.ndarray], theirs: Sequence[np.ndarray]) -> int:
    for a, b in zip(ours, theirs, strict=True):
        if a.size != b.size:
            return 1 if a.size < b.size else -1
        place = np.argmax(a != b)
        if a[place] != b[place]:
            return 1 if a[place] < b[place] else -1
    return 0
