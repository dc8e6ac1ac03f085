"""Differences of quantiles, with intervals that need no density, and so hold with ties."""

import numpy as np
import pandas as pd
from scipy import special

from dominance._corrections.correction import Correction
from dominance._curves.moments import CurveReader
from dominance._samples.quantiles import find_quantiles, find_ranks, replace_capped
from dominance._samples.samples import Samples
from dominance._standard_errors.spread import Spread

# Points on the ellipse of the two cdfs' errors, by their angle.
_ANGLES = np.linspace(0, 2 * np.pi, 64, endpoint=False)[:, None]


def read_at_quantiles(samples: Samples, levels: np.ndarray) -> tuple[CurveReader, CurveReader]:
    """Each sample's cdf at its own quantiles."""
    levels = levels if samples.outcome.greater_is_better else 1 - levels
    first, second = (CurveReader.of_cdf(m.find_atoms(levels * m.size) + 1) for m in samples.margins)
    return first, second


def tabulate_quantiles(
    samples: Samples, spread: Spread, levels: np.ndarray, radius: float
) -> pd.DataFrame:
    """Both samples' quantiles, their difference, and its limits.

    The two cdfs' errors lie in an ellipse of `radius` standard errors. Each point on it gives an
    order statistic of either sample, and the interval spans all their differences. For smooth
    data that is the usual interval; at a tie it simply stays put.
    """
    sizes = np.maximum(spread.effective_sizes.round(), 1)
    chances = special.ndtr(radius * _points_on_ellipse(samples, spread))
    lows, highs = [], []
    for margin, chance, size in zip(samples.margins, chances, sizes, strict=True):
        rank = find_ranks(chance, size, levels)
        lows.append(find_quantiles(samples, margin, rank / size))
        highs.append(find_quantiles(samples, margin, (rank + 1) / size))
        best = highs if samples.outcome.greater_is_better else lows
        best[-1] = replace_capped(samples, best[-1], np.inf)
    first, second = (
        replace_capped(samples, find_quantiles(samples, margin, levels), np.nan)
        for margin in samples.margins
    )
    difference = first - second
    with np.errstate(invalid="ignore"):
        lower = (lows[0] - highs[1]).min(axis=0)
        upper = (highs[0] - lows[1]).max(axis=0)
    columns = {"level": levels, "first": first, "second": second, "difference": difference}
    limits = {"lower": np.minimum(lower, difference), "upper": np.maximum(upper, difference)}
    return pd.DataFrame(columns | limits)


def measure_by_size(spread: Spread) -> list[Correction]:
    """The local corrections of quantiles' limits, which act through the effective sample sizes."""
    return spread.measure_local(lambda own: np.sum(1 / own.effective_sizes, axis=0) ** 0.5)


def _points_on_ellipse(samples: Samples, spread: Spread) -> np.ndarray:
    """Both samples' errors, in standard errors: an array for each, with a row for each point."""
    phase = np.arccos(spread.correlation)
    points = np.cos([_ANGLES + np.zeros_like(phase), _ANGLES + phase])
    if not spread.plan.links_samples or samples.lead > 0:
        return np.asarray(points)
    # The points on a tilted ellipse are not symmetric. They go with the samples rather than with
    # their order, so that swapping the samples mirrors the limits.
    return np.asarray(points[::-1]) if samples.lead < 0 else np.hstack([points, points[::-1]])
