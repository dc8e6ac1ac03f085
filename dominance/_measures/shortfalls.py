"""Poverty measures whose shortfalls have no bound, and so can have a long tail."""

from collections.abc import Sequence

import numpy as np

from dominance._corrections.long_tails import measure_skewness
from dominance._decision.effects import POVERTY
from dominance._measures.measure import Measure
from dominance._messages import warn
from dominance._samples.samples import Samples
from dominance.resampling._plan import DrawPlan

# If the smaller sample's measure is more skewed than this, its limits often miss.
_MOST_SKEWNESS = 0.5


def warn_of_long_shortfalls(samples: Samples, plan: DrawPlan, measures: Sequence[Measure]) -> None:
    """An income of 0 or more falls short by at most the line. A loss or a delay has no such end."""
    if samples.outcome.greater_is_better and samples.grid[0] >= 0:
        return
    for measure in (own for own in measures if POVERTY.get(own.name)):
        terms = np.concatenate([measure.find_terms(samples, side) for side in (0, 1)])
        masses = np.concatenate([np.diff(margin.cdf) for margin in samples.margins])
        skewness = measure_skewness(terms / (terms.max() or 1), masses)
        if skewness / min(plan.effective_sizes(samples)) ** 0.5 > _MOST_SKEWNESS:
            warn(
                f"A few values far beyond the cutoff decide the {measure.name.replace('_', ' ')}, "
                "so its limits may be overconfident. Rely on the headcount or a percentile, or "
                "cap the extreme values."
            )
