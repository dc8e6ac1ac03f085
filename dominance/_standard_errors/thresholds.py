"""The difference curve in full, and the thresholds at which it is resampled."""

from dataclasses import dataclass

import numpy as np

from dominance._corrections.rules import rules_for_limits
from dominance._curves.axis import Axis
from dominance._curves.difference import observed_difference
from dominance._curves.moments import CurveReader
from dominance._samples.samples import Samples
from dominance.resampling._plan import Bins, DrawPlan

# The highest order with standard errors: the kernels know the moments up to the fourth, which give
# the variance at third order.
MAX_ORDER_WITH_ERRORS = 3
# Between this many thresholds, interpolating the standard error loses nothing that shows.
MOST_THRESHOLDS = 5000


@dataclass(frozen=True, eq=False)
class Thresholds:
    """D is known at every knot, but its variance is measured only at some: the thresholds.

    Attributes
    ----------
    knots, curve
        All the knots, from the worst value to the best, and D at them.
    rows
        Which of the knots are thresholds.
    positions
        The knots on the scale along which standard errors are interpolated.
    readers
        They read each sample's curve at the thresholds, from a cdf of the `drawn` samples.
    unit
        What turns their readings into the data's units.
    drawn, plan
        The samples that are resampled, which may be on bins, and how.
    """

    knots: np.ndarray
    curve: np.ndarray
    rows: np.ndarray
    positions: np.ndarray
    readers: tuple[CurveReader, CurveReader]
    unit: float
    drawn: Samples
    plan: DrawPlan

    @classmethod
    def of(
        cls, samples: Samples, order: int, plan: DrawPlan, bins: Bins | None = None
    ) -> "Thresholds":
        """If the plan draws on bins, these are the given ones, or else chosen here."""
        difference = observed_difference(samples, order)
        curve = difference.values / (difference.curve.size / difference.data_unit)
        share = _mean_cdf(samples)
        drawn = samples
        if plan.sampler.n_bins:
            plan, drawn = bins or plan.on_bins(samples, np.empty(0))
        plan = plan.for_limits(rules_for_limits, samples, order)
        rows = _choose_rows(share) if drawn.binning is None else drawn.binning.edges
        if order == 1:
            places = rows if drawn is samples else np.arange(rows.size)
            one, other = (
                CurveReader.of_cdf(np.searchsorted(m.positions, places, "right"))
                for m in drawn.margins
            )
            return cls(samples.grid, curve, rows, share, (one, other), 1.0, drawn, plan)

        axis = difference.axis
        knots = samples.grid
        atoms = Axis.of(drawn).points
        one, other = (
            CurveReader.of_integral(atoms[m.positions], axis.points[rows], order - 1)
            for m in drawn.margins
        )
        if difference.added.size:
            pooled = np.asarray(difference.pooled)
            knots = axis.origin + axis.unit * difference.knots
            rows = pooled[rows]
            knots[pooled] = samples.grid
        return cls(
            knots,
            curve,
            rows,
            difference.knots,
            (one, other),
            difference.data_unit,
            drawn,
            plan,
        )

    @property
    def overshoot(self) -> np.ndarray:
        """How far a resample's D is expected to stray between the thresholds, if they are bins."""
        if self.drawn.binning is None or self.readers[0].degree:
            return np.zeros(self.rows.size)
        return self.drawn.binning.overshoot

    def spread_out(self, values: np.ndarray) -> np.ndarray:
        """Errors or margins, from the thresholds to all knots."""
        if self.rows.size == self.knots.size:
            return values
        # Between two values, a standard error grows like the distance to the power order - 1.
        power = max(self.readers[0].degree, 1)
        spread = np.interp(self.positions, self.positions[self.rows], values ** (1 / power))
        return np.asarray(spread if power == 1 else spread**power)


def _mean_cdf(samples: Samples) -> np.ndarray:
    pairs = zip(samples.margins, samples.atoms_upto(), strict=True)
    first, second = (np.take(m.cdf / (2 * m.size), upto) for m, upto in pairs)
    return np.asarray(np.add(first, second, out=first))


def _choose_rows(share: np.ndarray) -> np.ndarray:
    if share.size <= MOST_THRESHOLDS:
        return np.arange(share.size)
    # Closer together in the tails, where the standard error changes fastest.
    levels = np.sin(np.linspace(0, np.pi / 2, MOST_THRESHOLDS)) ** 2
    return np.unique(np.append(np.searchsorted(share[:-1], levels[:-1]), share.size - 1))
