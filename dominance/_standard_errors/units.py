"""The units that can be bad as a whole, and of which a sample may hold no bad one."""

from typing import NamedTuple

import numpy as np

from dominance._curves.rounding import round_off
from dominance._samples.samples import Samples
from dominance.resampling._plan import DrawPlan


class Units(NamedTuple):
    """Each sample's `counts` of what a user can collect, and their `worth` in equal units.

    A sample's own variance cannot show a kind of unit that it lacks. Only their number can.
    """

    name: str
    counts: np.ndarray
    worth: np.ndarray
    # In a survey, each unit's weight in either sample.
    weights: list[np.ndarray] | None = None

    @classmethod
    def of(cls, samples: Samples, plan: DrawPlan) -> "Units":
        return samples.memo(("units", plan.information), lambda: cls._count(samples, plan))

    @classmethod
    def _count(cls, samples: Samples, plan: DrawPlan) -> "Units":
        survey = samples.survey
        if survey is not None and survey.clustered:
            pairs = zip(survey.units, samples.margins, strict=True)
            totals = [np.bincount(units, margin.row_weights()) for units, margin in pairs]
            # This is Kish's count.
            worth = [round_off(own.sum() ** 2 / np.sum(own**2)) for own in totals]
            return cls("clusters", np.array(survey.count_units()), np.array(worth), totals)
        sizes = np.array(samples.sizes)
        worth_of_rows = np.array([round_off(m.size / m.kish_effect()) for m in samples.margins])
        weights = None if survey is None else [margin.row_weights() for margin in samples.margins]
        if plan.sampler.kind == "replicates":
            # Replicate weights hide their clusters. They tell at least this many apart.
            counts = np.full(2, int(plan.information.degrees_of_freedom) + 1)
            return cls("clusters", counts, np.minimum(counts, worth_of_rows), weights)
        # A series can be bad for as long as one of its blocks.
        block_lengths = plan.describe().get("block_length", 1)
        name = "pairs" if samples.paired else "rows"
        return cls(name, sizes, worth_of_rows / block_lengths, weights)
