"""What the values measure, and how they are shown."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from dominance._formatting import as_decimal, format_amount, format_ends, format_exactly
from dominance._messages import plain
from dominance._types import Threshold, UserLabel


@dataclass(frozen=True)
class Outcome:
    """Inside the package greater is better, so the user's values may be negated.

    `categories` name the values 0, 1, ... of an ordinal scale or, once those have been
    transformed, the `scores`. `cutoff` is as the user gave it. `name` and `group_name` are those
    of the columns of values and of labels. `design_names` pair each of the design's arguments with
    its column's name, or with "". `precision` is the coarsest type of the samples' floats.
    """

    greater_is_better: bool = True
    cutoff: Threshold = None
    categories: tuple[UserLabel, ...] | None = None
    name: UserLabel = None
    group_name: UserLabel = None
    scores: tuple[float, ...] | None = None
    design_names: tuple[tuple[str, str], ...] = field(default=(), compare=False)
    precision: str = field(default="float64", compare=False)

    @property
    def category_values(self) -> Sequence[float]:
        return self.scores or range(len(self.categories or ()))

    @property
    def cutoff_value(self) -> Threshold:
        if self.categories is None:
            return self.cutoff
        return self.category_values[self.categories.index(self.cutoff)]

    @property
    def line(self) -> Threshold:
        """The cutoff among the package's values, rounded as they are."""
        line = self.flip(self.cutoff_value)
        limits = np.finfo(self.precision)
        is_rounded = limits.bits < 64 and isinstance(line, float) and abs(line) < float(limits.max)
        return float(limits.dtype.type(line)) if is_rounded else line

    @property
    def rising(self) -> slice:
        """Puts what is sorted from worst to best in the order of the user's values, or back."""
        return slice(None, None, 1 if self.greater_is_better else -1)

    def flip(self, values: Threshold) -> Threshold:
        """From the package's values to the user's, or back."""
        return values if self.greater_is_better else 0 - values

    def hides(self, value: Threshold) -> bool:
        """Whether one of the user's values stands for all those at or beyond the cutoff."""
        return self.cutoff is not None and not self.flip(value) < self.line

    def category_near(self, value: Threshold) -> Threshold:
        """The category that is nearest to one of the user's values."""
        assert self.categories is not None
        distances = [abs(own - value) for own in self.category_values]
        return self.categories[distances.index(min(distances))]

    def restore(self, value: Threshold) -> Threshold:
        """One of the package's values, as the user's own number or category."""
        value = plain(self.flip(value))
        return value if self.categories is None else self.category_near(value)

    def show(self, value: Threshold) -> str:
        """One of the package's values, as the user knows it."""
        value = self.flip(value)
        if any(value == own for own in self.category_values):
            return str(self.category_near(value))
        return format_amount(value)

    def show_range(self, low: Threshold, high: Threshold, inwards: bool = True) -> str:
        """A range of the user's values, rounded so that it claims no more than it holds."""
        if self.categories is not None:
            # Above first order a range can end between two categories.
            values = self.category_values
            places = bisect_left(values, low), bisect_right(values, high) - 1
            if places[0] > places[1]:
                return f"between {self.categories[places[1]]} and {self.categories[places[0]]}"
            start, stop = (str(self.categories[place]) for place in places)
        elif as_decimal(low) == as_decimal(high):
            shown = format_amount(low)
            return f"at {shown}" if shown == format_exactly(low) else f"near {shown}"
        else:
            start, stop = format_ends(low, high, inwards)
        return f"at {start}" if start == stop else f"from {start} to {stop}"


def name_group(label: UserLabel, column: UserLabel) -> str:
    """A label that reads well in a sentence: "region 1" for a bare 1.0."""
    if isinstance(label, bool):
        return f"{column} {label}"
    return f"{column} {label:.15g}" if isinstance(label, int | float) else str(label)
