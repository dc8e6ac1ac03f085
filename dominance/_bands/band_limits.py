"""From samples to a simultaneous confidence band, and to what follows from it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from dominance._bands.quantiles import measure_by_size, read_at_quantiles, tabulate_quantiles
from dominance._curves.difference import observed_difference
from dominance._curves.moments import CurveReader
from dominance._decision.bands import BandsResult
from dominance._decision.setting import name_order
from dominance._fit.setup import Setup
from dominance._samples.samples import Samples
from dominance._standard_errors.deviations import Estimator
from dominance._standard_errors.measuring import Measured, measure_band
from dominance._standard_errors.thresholds import Thresholds
from dominance.resampling._plan import DrawPlan


@dataclass(frozen=True, kw_only=True)
class BandSetup(Setup):
    """The samples' quantiles are compared at the `levels`."""

    levels: np.ndarray


def find_bands(setup: BandSetup, samples: Samples, seed: int) -> BandsResult:
    thresholds = Thresholds.of(samples, setup.order, setup.bind(samples, seed))
    return conclude_bands(setup, samples, thresholds, draw_bands(setup, thresholds))


def draw_bands(
    setup: BandSetup,
    thresholds: Thresholds,
    more_readers: Sequence[tuple[CurveReader, CurveReader]] = (),
    estimator: Estimator | None = None,
) -> Measured:
    """The spreads at the thresholds and at the quantiles, and then at any further readers."""
    readers = read_at_quantiles(thresholds.drawn, setup.levels), *more_readers
    return measure_band(thresholds, readers, estimator, n_jobs=setup.n_jobs, verbose=setup.verbose)


def conclude_bands(
    setup: BandSetup, samples: Samples, thresholds: Thresholds, measured: Measured
) -> BandsResult:
    spread, at_quantiles = measured.spreads[:2]
    plan = thresholds.plan
    # With few values the draws can be too coarse to reach even the pointwise critical value.
    largest = np.quantile(measured.maxima, 1 - setup.alpha, method="higher")
    radius = plan.critical_value(min(special.ndtr(-largest), setup.alpha / 2))
    (below, above), of_band = spread.band_margins(special.ndtr(-radius))
    # Each of these is as long as the data, so they are made in place, and the lower one last.
    upper = thresholds.spread_out(thresholds.unit * above)
    upper += thresholds.curve
    ratio, ratio_bound = _find_violation_ratios(thresholds, upper, setup.order)
    lower = thresholds.spread_out(thresholds.unit * below)
    np.subtract(thresholds.curve, lower, out=lower)
    if setup.order == 1:
        # Two shares cannot differ by more than 1.
        np.maximum(lower, -1, out=lower)
        np.minimum(upper, 1, out=upper)

    # Šidák's correction makes the limits hold for all the quantiles at once.
    quantile_radius = plan.critical_value((1 - (1 - setup.alpha) ** (1 / setup.levels.size)) / 2)

    unseen = _limit_unseen(setup, samples, plan)
    rising, rows = samples.outcome.rising, thresholds.rows
    knots = samples.outcome.flip(thresholds.knots)
    name = "band" if setup.order == 1 else f"band at {name_order(setup.order)}"
    corrections = {
        f"the {name}": [*plan.corrections, *of_band],
        "the band's quantiles": [*plan.corrections, *measure_by_size(at_quantiles)],
    }
    return BandsResult(
        **setup.describe(samples, plan, corrections),
        grid=knots[rows][rising],
        curve=thresholds.curve[rows][rising],
        standard_error=thresholds.unit * np.sqrt(spread.variances[2])[rising],
        lower=lower[rows][rising],
        upper=upper[rows][rising],
        regions=_find_regions(samples, knots[rising], lower[rising], upper[rising]),
        quantiles=tabulate_quantiles(samples, at_quantiles, setup.levels, quantile_radius),
        violation_bound=float(max(upper.max(), unseen[0])),
        reverse_violation_bound=float(max(-lower.min(), unseen[1])),
        violation_ratio=ratio,
        violation_ratio_bound=ratio_bound,
        critical_value=radius,
        crossings=observed_difference(samples, setup.order).changes_of_sign(),
    )


def _limit_unseen(setup: BandSetup, samples: Samples, plan: DrawPlan) -> np.ndarray:
    """For each sample, the binomial limit of its share that is worse than all the data."""
    outcome = samples.outcome
    worst_category = outcome.category_values[outcome.rising][:1]
    if setup.order > 1 or outcome.flip(samples.grid[0]) in worst_category:
        return np.full(2, -np.inf)
    tail = special.ndtr(-plan.critical_value(setup.alpha))
    return np.asarray(1 - tail ** (1 / np.array(plan.effective_sizes(samples))))


def _find_regions(
    samples: Samples, knots: np.ndarray, lower: np.ndarray, upper: np.ndarray
) -> pd.DataFrame:
    """The runs of knots at which the whole band is on one side of 0."""
    signs = (lower > 0).view(np.int8) - (upper < 0).view(np.int8)
    starts = np.append(0, np.flatnonzero(signs[1:] != signs[:-1]) + 1)
    stops = np.append(starts[1:], signs.size) - 1
    is_region = signs[starts] != 0
    starts, stops = starts[is_region], stops[is_region]
    better = pd.Series([samples.labels[int(sign > 0)] for sign in signs[starts]], dtype=object)
    return pd.DataFrame({"start": knots[starts], "stop": knots[stops], "better": better})


def _find_violation_ratios(
    thresholds: Thresholds, upper: np.ndarray, order: int
) -> tuple[float, float]:
    """The curve's own, and that of the band's upper edge."""
    knots = thresholds.knots
    # Floats are halved so that no width can overflow. The unit cancels.
    widths = np.diff(knots if knots.dtype == object else knots / 2).astype(float, copy=False)
    own = _positive_share(widths, thresholds.curve, order, if_no_area=np.nan)
    return own, _positive_share(widths, upper, order, if_no_area=1.0)


def _positive_share(widths: np.ndarray, curve: np.ndarray, order: int, if_no_area: float) -> float:
    """The share of the area between the curve and 0 that lies above 0."""
    left, right = curve[:-1], curve[1:]
    if order == 1:
        areas = abs(left)
        areas *= widths
        area = np.sum(areas)
        areas *= left > 0
        above = np.sum(areas)
    else:
        whole = abs(net := left + right)
        # A cell in which the line crosses 0 holds two triangles.
        cells = np.flatnonzero((left > 0) != (right > 0))
        share = abs(left[cells] / (left[cells] - right[cells]))
        whole[cells] = share * abs(left[cells]) + (1 - share) * abs(right[cells])
        area, above = np.sum(widths * whole), np.sum(widths * (whole + net)) / 2
    return float(above / area) if area > 0 else if_no_area
