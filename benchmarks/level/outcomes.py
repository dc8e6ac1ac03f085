"""The two samples' true distributions, each an increasing function of a standard normal score."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from dominance._decision.effects import POVERTY

# The truth is summed over these scores. Even the longest tail has under 1e-5 of its mean beyond.
_SCORES = np.arange(-34_000, 34_001) / 4000
_MASSES = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
_RATING_STEPS = np.array([-1.3, -0.7, 0, 0.9])


def _mostly_zero(scores: np.ndarray, share: float) -> np.ndarray:
    """The values that are not 0 are lognormal."""
    tail = np.minimum(special.ndtr(-scores) / (1 - share), 1)
    return np.exp(3 - special.ndtri(tail))


# Each shape's function of the scores and of one parameter, and that parameter's range.
SHAPES: dict[str, tuple[Callable[[np.ndarray, float], np.ndarray], float, float]] = {
    "normal": (lambda scores, sd: 100 + sd * scores, 5, 15),
    "lognormal": (lambda scores, sigma: np.exp(3 + sigma * scores), 0.3, 1),
    "long-tailed lognormal": (lambda scores, sigma: np.exp(3 + sigma * scores), 1, 2),
    "Pareto": (lambda scores, index: special.ndtr(-scores) ** (-1 / index), 1.5, 3),
    "ratings": (lambda scores, lean: 1 + np.searchsorted(_RATING_STEPS, scores + lean), -0.6, 1),
    "counts": (lambda scores, sigma: np.floor(np.exp(1 + sigma * scores)), 0.4, 1),
    "mostly zero": (_mostly_zero, 0.5, 0.97),
    "events": (lambda scores, share: 1 * (special.ndtr(-scores) < share), 0.02, 0.3),
    "capped": (lambda scores, top: np.minimum(100 * np.exp(0.6 * (scores - top)), 100), 0.3, 2),
}
_CONTINUOUS = "normal", "lognormal", "long-tailed lognormal", "Pareto"

EQUAL = "equal"
EQUAL_MEANS = "equal means, the first less spread"
# From how far a score lies above where the curves meet, to how far it is from their contact.
_DISTANCES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    EQUAL: np.zeros_like,
    "equal among the worse values": lambda above: np.maximum(above, 0),
    "equal among the better values": lambda above: np.maximum(-above, 0),
    "touching at one value": abs,
}


@dataclass(frozen=True)
class Outcome:
    """The first sample dominates the second, and their curves meet where the `null` says."""

    shape: str
    parameter: float
    greater_is_better: bool = True
    null: str = EQUAL
    meeting_score: float = 0.0

    @classmethod
    def draw(cls, rng: np.random.Generator, order: int, must_be_equal: bool) -> "Outcome":
        shape = str(rng.choice([*SHAPES]))
        _, low, high = SHAPES[shape]
        touching = list(_DISTANCES)[1:]
        if order == 2:
            touching = [touching[0], *[EQUAL_MEANS] * (shape in _CONTINUOUS)]
        is_equal = must_be_equal or rng.random() < 0.6
        return cls(
            shape=shape,
            parameter=round(rng.uniform(low, high), 2),
            greater_is_better=bool(rng.random() < 0.7),
            null=EQUAL if is_equal else str(rng.choice(touching)),
            meeting_score=round(rng.uniform(-0.7, 0.7), 1),
        )

    def __str__(self) -> str:
        direction = "" if self.greater_is_better else ", smaller is better"
        return f"{self.shape} ({self.parameter:g}){direction}; {self.null}"

    @property
    def sign(self) -> int:
        return 1 if self.greater_is_better else -1

    def values(self, scores: np.ndarray, is_first: np.ndarray | bool) -> np.ndarray:
        """In the user's units. A higher score is better, whichever way those run."""
        function = SHAPES[self.shape][0]
        if self.null == EQUAL_MEANS:
            values = function(self.sign * scores, self.parameter)
            mean = _MASSES @ function(_SCORES, self.parameter)
            return np.where(is_first, mean + 0.6 * (values - mean), values)
        # The lead levels off, or else a long tail would lose its mean.
        leads = is_first * np.tanh(1.2 * _DISTANCES[self.null](scores - self.meeting_score)) / 2
        return function(self.sign * (scores + leads), self.parameter)


class Truth:
    """What is true of an outcome, in the user's units."""

    def __init__(self, outcome: Outcome) -> None:
        self._sign = outcome.sign
        self._samples = [outcome.values(_SCORES, is_first) for is_first in (True, False)]

    @cached_property
    def mean_difference(self) -> float:
        return float(_MASSES @ (self._samples[0] - self._samples[1]))

    def curve(self, thresholds: np.ndarray, order: int) -> np.ndarray:
        """D: the first sample's share of worse rows or its mean shortfall, less the second's."""
        thresholds = self._sign * np.asarray(thresholds, dtype=float)
        curves = []
        for goodness, shares, sums in self._running_totals:
            reached = np.searchsorted(goodness, thresholds, side="right")
            shortfalls = thresholds * shares[reached] - sums[reached]
            curves.append(shares[reached] if order == 1 else shortfalls)
        return curves[0] - curves[1]

    def share_worse(self, margin: float) -> float:
        """The check's Q, for a relative margin."""
        (first, shares, _), (second, _, _) = self._running_totals
        # The hair makes a tie count as one.
        moved = second - (margin + 1e-12) * abs(second)
        ours, theirs = (np.searchsorted(own, first, side="right") for own in (first, moved))
        return float(np.max(shares[ours] - shares[theirs]))

    def superiority(self) -> float:
        (first, shares, _), (second, _, _) = self._running_totals
        below, upto = (np.searchsorted(second, first, side) for side in ("left", "right"))
        return float(_MASSES @ (shares[below] + shares[upto]) / 2)

    def leads_throughout(self, low: float, high: float, order: int) -> bool:
        """Whether the first sample is strictly better at every threshold in this range."""
        second = self._samples[1]
        thresholds = np.append(second[(second >= low) & (second <= high)], [low, high])
        return bool(self.curve(thresholds, order).max() < -1e-9)

    def quantile_difference(self, levels: np.ndarray | float) -> np.ndarray:
        places = np.searchsorted(self._running_totals[0][1][1:], levels)
        first, second = (values[:: self._sign][places] for values in self._samples)
        return first - second

    def change(self, measure: str, cutoff: float | None = None) -> float:
        """first / second - 1, or NaN if that means nothing."""
        first, second = self.measure(measure, cutoff)
        return first / second - 1 if second else np.nan

    def measure(self, measure: str, cutoff: float | None = None) -> tuple[float, float]:
        """Both samples' measure, by its public name. A cutoff caps the values."""
        samples = self._samples
        if cutoff is not None:
            samples = [
                self._sign * np.minimum(self._sign * s, self._sign * cutoff) for s in samples
            ]
        if measure in POVERTY:
            gaps = [abs(values - cutoff) / cutoff for values in samples]
            first, second = (_MASSES @ ((gap > 0) * gap ** POVERTY[measure]) for gap in gaps)
        elif measure == "mean":
            first, second = (_MASSES @ values for values in samples)
        else:
            level = 0.5 if measure == "median" else float(measure[1:]) / 100
            first, second = (
                np.quantile(values, level, weights=_MASSES, method="inverted_cdf")
                for values in samples
            )
        return float(first), float(second)

    def share_difference(self, value: float, is_above: bool) -> float:
        first, second = (own > value if is_above else own == value for own in self._samples)
        return float(_MASSES[first].sum() - _MASSES[second].sum())

    @cached_property
    def _running_totals(self) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """For each sample: its values from worst to best, and its share and sum up to each."""
        shares = np.append(0, np.cumsum(_MASSES))
        return [
            (goodness, shares, np.append(0, np.cumsum(_MASSES * goodness)))
            for goodness in (self._sign * values for values in self._samples)
        ]
