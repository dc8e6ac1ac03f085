"""Any list of measures, from what to read in each draw to their rows with limits."""

from collections.abc import Sequence

import numpy as np

from dominance._bands.quantiles import measure_by_size, read_at_quantiles
from dominance._corrections.correction import Correction, FiniteSampleCorrection
from dominance._curves.axis import Axis
from dominance._decision.effects import MeasureDifference
from dominance._measures.draws import MeansOfDraws, Summation
from dominance._measures.linear import LinearMeasure
from dominance._measures.measure import Measure
from dominance._measures.percentiles import limit_percentiles
from dominance._samples.samples import Samples
from dominance._standard_errors.spread import Spread


class Effects:
    """The band's draws are made with its `readers` and its `estimator`, and then passed to `limit`.

    The `drawn` samples may be on bins, or have been moved by a check's margin. `more` has further
    means for the estimator to read, which come last. A change's limits always allow for very small
    samples. If a verdict rests on them, as `must_decide` says, a difference's do so too, and a
    percentile beyond the cutoff counts as the cutoff rather than as unknown.
    """

    def __init__(
        self,
        measures: Sequence[Measure],
        samples: Samples,
        drawn: Samples,
        more: Sequence[list[Summation]] = (),
        must_decide: bool = False,
    ) -> None:
        self._samples, self._drawn, self._must_decide = samples, drawn, must_decide
        # The mean is read in this unit, so that the values' size costs no digits.
        ends = samples.grid[[0, -1]].astype(float)
        self._unit = float(np.ptp(ends) or 1) if must_decide else Axis.of(drawn).unit
        self._observed = {measure: measure.observe(samples) for measure in measures}
        self._means = [measure for measure in self._observed if measure.level is None]
        self._percentiles = [measure for measure in self._observed if measure.level is not None]
        levels = [measure.level for measure in self._percentiles] or [0.5]
        self.readers = read_at_quantiles(drawn, np.array(levels))
        summations = [[self._sum(measure, side) for side in (0, 1)] for measure in self._means]
        self.estimator = MeansOfDraws([*summations, *more])

    def _sum(self, measure: Measure, side: int) -> Summation:
        samples, drawn = self._samples, self._drawn
        if measure.name == "mean" and not self._must_decide:
            # Here a bin stands at the mean of both samples' values, as it does for the band.
            return Summation.of_terms(Axis.of(drawn).points[drawn.margins[side].positions])
        terms = measure.find_terms(samples, side)
        if measure.name == "mean":
            terms = (terms - terms[terms.size // 2]) / samples.outcome.flip(self._unit)
        return Summation.as_drawn(terms, samples.margins[side], drawn.margins[side])

    def find_errors(self, estimates: np.ndarray) -> np.ndarray:
        """From what the estimator made of the draws, to errors by mean, draw and sample."""
        centres = self.estimator(*(margin.cdf[None] for margin in self._drawn.margins))
        return np.asarray(estimates - centres).transpose(1, 0, 2)

    def limit(
        self, spread: Spread, errors: np.ndarray, tail: float
    ) -> tuple[dict[Measure, MeasureDifference], list[FiniteSampleCorrection]]:
        """Each limit misses with probability `tail`. The `spread` is that at the readers."""
        rows, plan = dict(self._observed), spread.plan
        found: dict[str, Sequence[Correction]] = {"the limits of every measure": plan.corrections}
        for measure, own in zip(self._means, errors, strict=False):
            linear = LinearMeasure(
                measure, rows[measure], self._samples, spread, own, self._unit, tail
            )
            rows[measure] = linear.limit(self._must_decide)
            found |= linear.corrections
        if self._percentiles:
            observed = [rows[measure] for measure in self._percentiles]
            limited = limit_percentiles(observed, self._samples, spread, tail, self._must_decide)
            rows.update(zip(self._percentiles, limited, strict=True))
            found["the limits of the percentiles"] = measure_by_size(spread)
        return rows, [own for subject in found for own in plan.state(found[subject], subject)]
