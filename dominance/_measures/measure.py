"""What a measure is, which data have it, and its value in both samples."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from dominance._decision.effects import POVERTY, MeasureDifference
from dominance._measures import MEASURE_NAME, MEASURE_RULE
from dominance._messages import Message, Option
from dominance._samples.outcome import Outcome
from dominance._samples.quantiles import find_quantiles
from dominance._samples.samples import Samples


class Measure(NamedTuple):
    """A percentile has a `level`. Any other measure is the mean of a term for each row.

    A share counts the rows whose place among the pooled values is within its `span`, inclusive.
    """

    name: str
    level: float | None = None
    span: tuple[int, int] | None = None

    @property
    def is_count(self) -> bool:
        """Whether every term is 0 or 1."""
        return self.span is not None or self.name == "headcount"

    def find_terms(self, samples: Samples, side: int) -> np.ndarray:
        """For each of one sample's distinct values, in the user's units."""
        places, outcome = samples.margins[side].positions, samples.outcome
        if self.span is not None:
            return ((self.span[0] <= places) & (places <= self.span[1])).astype(float)
        values = samples.grid.take(places)
        if self.name == "headcount":
            return (values < outcome.line).astype(float)
        if self.name in POVERTY:
            return np.asarray(
                ((outcome.line - values) / outcome.cutoff) ** POVERTY[self.name], float
            )
        return np.asarray(outcome.flip(values), float)

    def observe(self, samples: Samples) -> MeasureDifference:
        """A row without limits."""
        first, second = (self._estimate(samples, side) for side in (0, 1))
        is_share = self.is_count or self.name in POVERTY
        outcome = samples.outcome
        lowest = outcome.flip(samples.grid[outcome.rising][0])
        has_ratio = second > 0 and (is_share or (outcome.categories is None and lowest >= 0))
        change = first / second - 1 if has_ratio else np.nan
        return MeasureDifference(
            self.name, first, second, is_share=is_share, level=self.level, change=change
        )

    def _estimate(self, samples: Samples, side: int) -> float:
        margin = samples.margins[side]
        if self.level is not None:
            return float(find_quantiles(samples, margin, np.array([self.level]))[0])
        if self.span is not None:
            start, stop = self.span
            return float(margin.mass_upto(stop) - margin.mass_upto(start - 1)) / margin.size
        return float(np.sum(np.diff(margin.cdf) / margin.size * self.find_terms(samples, side)))


def read_measures(names: Sequence[str] | None, cutoff: object) -> list[Measure]:
    """The parameter `measures`, checked as far as it can be without the data."""
    if names is None:
        return []
    rule = Message(Option("measures"), f" must be None or a list of {MEASURE_RULE}; got {names!r}.")
    if not isinstance(names, str | Sequence | np.ndarray):
        raise TypeError(rule)
    names = [names] if isinstance(names, str) else list(names)
    if not names or not all(isinstance(n, str) and MEASURE_NAME.fullmatch(n) for n in names):
        raise ValueError(rule)
    if cutoff is None and (needing := [name for name in names if name in POVERTY]):
        problem = f"The measure {needing[0]} needs a poverty line. Give it as "
        raise ValueError(Message(problem, Option("cutoff"), "."))
    return [Measure(str(name), _read_level(name)) for name in dict.fromkeys(names)]


def _read_level(name: str) -> float | None:
    if name == "median":
        return 0.5
    return None if name == "mean" or name in POVERTY else float(Decimal(name[1:]) / 100)


def check_measures(measures: Sequence[Measure], outcome: Outcome) -> None:
    for name in (own.name for own in measures if own.level is None and not own.is_count):
        if outcome.categories is not None:
            raise ValueError(
                f"Ordered categories have no distances, so they have no {name}. Use a percentile "
                "or the headcount, or compare their scores as numbers."
            )
        if name in POVERTY and outcome.cutoff <= 0:
            raise ValueError(
                f"The {name} measures each shortfall as a share of the line, so the line must be "
                f"above 0; got {outcome.cutoff!r}."
            )


def choose_centres(outcome: Outcome) -> list[Measure]:
    """The mean, if the values have one, and the median."""
    median = Measure("median", 0.5)
    return [Measure("mean"), median] if outcome.categories is None else [median]
