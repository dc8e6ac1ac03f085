"""What a test hands to the shared fit."""

import pkgutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from dominance._corrections.correction import Correction
from dominance._decision.rule import Decision, decide, find_pvalue
from dominance._functionals.cells import Cells
from dominance._samples.samples import Samples
from dominance._types import Threshold
from dominance.resampling._plan import Bins, DrawPlan

# The draws that give a Lorenz curve's standard deviation, for the contact set.
PILOT_DRAWS = 200
# The paper's simulations, on which the default tau rests, go up to this many pooled values.
_LARGEST_TUNED_SIZE = 2000

find_function = cache(pkgutil.resolve_name)


def name_function(function: Callable[..., Any]) -> str:
    return f"{function.__module__}:{function.__name__}"


class Kernel(NamedTuple):
    """A compiled `function(first_cdfs, second_cdfs, curve, tunings, windows, out)`.

    It traces `curve` once for each pair of cdfs, and reduces it to one draw for each row of
    `tunings`, looking only inside that row's window. So tests that differ only in their
    tuning share nearly all the work.
    """

    # By name, so that another process loads it from the cache rather than compiling a copy.
    function: str
    curve: Any
    tuning: np.ndarray
    window: tuple[int, int]

    @classmethod
    def of(
        cls, function: Callable[..., None], curve: Any, tuning: np.ndarray, needed: np.ndarray
    ) -> "Kernel":
        """`needed` marks the points of the curve that can affect a draw."""
        start = int(needed.argmax())
        stop = needed.size - int(needed[::-1].argmax())
        window = (start, stop) if needed[start] else (0, 0)
        return cls(name_function(function), curve, tuning, window)

    @classmethod
    def of_pieces(cls, function: Callable[..., None], curve: Any, pieces: np.ndarray) -> "Kernel":
        # Its own copy of the curve: tables of different lengths cannot be stacked.
        return cls.of(function, curve._replace(), pieces, needed=np.ones(1, dtype=bool))


# A result's grid, its curve and its contact set.
Description = tuple[np.ndarray, np.ndarray, np.ndarray]


@dataclass(frozen=True, eq=False)
class Statistic:
    """An observed statistic, and how to draw its null distribution.

    Attributes
    ----------
    value
        The observed statistic.
    scale, kernel
        A draw is `scale` times the kernel's output.
    describe_curve
        Gives what a result shows of the curve. It is a function because simulations never ask.
    tuning
        The resolved tuning values, by name.
    floor
        A lower bound on the critical value.
    power
        The power of the gap between the cdfs that it integrates over the values. It is infinite
        for a maximum, and for a statistic of ranks or shares.
    cells
        Splits the statistic into cells, if it can be used with the calibrated permutation.
    on_bins
        Gives the kernel and scale for binned samples. If it is None, the test is simply
        observed again on them.
    law
        For a statistic with a known null distribution and no kernel: from a level to a decision.
    ordering
        Under permutations: a statistic whose draws put the arrangements in the same order,
        whichever of them was observed. Combining tests is exact only by such an order.
    threshold
        For a maximum, where it lies, in the user's units.
    warning
        Issued by a fit, but not by a study.
    """

    value: float
    scale: float
    kernel: Kernel | None
    describe_curve: Callable[[], Description]
    tuning: dict[str, float] = field(default_factory=dict)
    floor: float = 0.0
    power: float = np.inf
    cells: Callable[[], Cells] | None = None
    on_bins: Callable[[Samples], tuple[Kernel, float]] | None = None
    law: Callable[[float], Decision] | None = None
    ordering: "Statistic | None" = None
    threshold: Threshold = None
    warning: str = ""


@dataclass(frozen=True, eq=False)
class Prepared:
    """A test that has seen its data, and lacks only its draws. It may draw on `bins`."""

    statistic: Statistic
    plan: DrawPlan
    bins: Bins | None = None
    # The finite-sample corrections that the statistic has beyond the plan's.
    corrections: Sequence[Correction] = ()

    @property
    def to_draw(self) -> list["Prepared"]:
        """What needs draws of its own. For a combination of tests, that is its parts."""
        return [self]

    def with_draws(self, draws: list[np.ndarray]) -> tuple["Prepared", np.ndarray]:
        """From the draws of those, this test's own."""
        return self, draws[0]

    def find_pvalue(self, draws: np.ndarray) -> float:
        statistic = self.statistic
        if statistic.law is not None:
            # The p-value does not depend on the level.
            return statistic.law(0.05).pvalue
        return find_pvalue(statistic.value, draws, statistic.floor, self.plan.sampler.counting)

    def decide(self, draws: np.ndarray, alpha: float) -> Decision:
        statistic = self.statistic
        if statistic.law is not None:
            return statistic.law(alpha)
        return decide(statistic.value, draws, alpha, statistic.floor, self.plan.sampler.counting)


def log_log(n: float) -> float:
    """The factor in every tuning rule, kept positive for tiny samples."""
    return float(np.log(np.log(max(n, 3))))


def tau_growth(n: int) -> float:
    """1 up to 2,000 pooled values, and then growing slowly, as the theory needs."""
    return float(np.sqrt(max(1, log_log(n) / log_log(_LARGEST_TUNED_SIZE))))
