"""Informative weights: sampling weights that follow the outcome.

The heaviest rows are then the most extreme ones, so an estimate is skewed. A sample usually lacks
them, and its variance is too small.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from dominance._corrections.correction import Case, Correction, ramp
from dominance._samples.adjustment import BalancedRows, invert_products
from dominance._samples.samples import Margin, Samples

INFORMATIVE = "the weights follow the outcome"
# The link is clear if its correlation is this many standard errors from 0.
_LEAST_ERRORS = 3.5
# With lognormal weights, an estimate's skewness is about this multiple of the link's slope.
_SKEWNESS_PER_SLOPE = 5
# Each column of a basis biases an estimate as the mean weight does. A bias of one standard error
# counts as this much skewness.
_SKEWNESS_PER_BIAS = 0.9
# Kish's effect is taken to be at most this many times what the sample shows.
_MOST_UNSEEN = 1.5
# A mean's skewness grows by this share for each unit of the values' own, up to so many units.
_GROWTH_WITH_TAIL = 0.3
_LONGEST_TAIL = 6
# Ties and a tail together raise the skewness by less than this factor.
_MOST_GROWTH = 8
# Beyond this skewness, standard errors grow by the slope, up to the most.
_LEAST_SKEWNESS = 0.5
_SLOPE = 0.35
_MOST_WIDENING = 2.0
# The estimate is rougher with covariates, or if a tail adds half again. Then less is harmful.
_LEAST_IF_ROUGH = 0.25
_CLEAR_GROWTH = 0.5


class _Link(NamedTuple):
    """The `skewness` that a sample's weights give its estimates, with the sign of the link.

    Its `clarity` is 0 for a link that chance explains, and 1 for a certain one.
    """

    skewness: float = 0.0
    clarity: float = 0.0


def informative_weights(case: Case, tail: float = 0) -> Correction:
    """An estimate suffers more if the heavy rows lie in a long tail, whose skewness is `tail`."""
    if not (links := [link for link in measure_links(case.samples) if link.clarity]):
        return Correction()
    tails = np.clip([tail * np.sign(link.skewness) for link in links], 0, _LONGEST_TAIL)
    growths = _GROWTH_WITH_TAIL * case.exposure * tails
    roughness = 1.0
    if case.samples.unbinned.adjustment is None:
        pairs = zip(links, growths, strict=True)
        roughness = max(min(link.clarity, ramp(growth, _CLEAR_GROWTH)) for link, growth in pairs)
    found = []
    for link, growth in zip(links, growths, strict=True):
        skewness = abs(link.skewness) * (1 + growth)
        harm = max(ramp(skewness, _LEAST_SKEWNESS), min(roughness, ramp(skewness, _LEAST_IF_ROUGH)))
        full = min(1 + _SLOPE * skewness, _MOST_WIDENING)
        found.append(Correction.ramped(INFORMATIVE, full, min(link.clarity, harm)))
    return Correction(
        INFORMATIVE, max(own.factor for own in found), max(own.strength for own in found)
    )


def measure_links(samples: Samples) -> list[_Link]:
    origin = samples.origin or samples
    balanced = [None, None] if origin.adjustment is None else origin.adjustment.groups
    return origin.memo("links", lambda: list(map(_measure_link, origin.margins, balanced)))


def _measure_link(margin: Margin, balanced: BalancedRows | None) -> _Link:
    if margin.weights is None or margin.positions.size < 2:
        return _Link()
    shown = margin.kish_effect()
    n_columns = 0 if balanced is None else len(balanced.basis) - 1
    at_most = _MOST_GROWTH * _if_fully_linked(_MOST_UNSEEN * shown, margin.size, n_columns)
    if not (could_matter := ramp(at_most, _LEAST_SKEWNESS)):
        return _Link()
    logs, counts = np.log(margin.weights), np.bincount(margin.row_atoms())
    ranks = np.cumsum(counts) - counts / 2
    row_ranks = ranks[margin.row_atoms()]
    link = _correlate(row_ranks, logs, balanced)
    if not (clarity := ramp(abs(link) * margin.size**0.5, _LEAST_ERRORS)):
        return _Link()
    # A sample that lacks the heaviest rows shows too small an effect, just when that matters. The
    # variance of the logarithms gives the effect of lognormal weights, and hardly depends on them.
    effect = np.clip(np.exp(logs.var()), shown, _MOST_UNSEEN * shown)
    # Ties hide part of a link: this is the correlation that a full one would show, as in a
    # polyserial correlation. They also leave fewer rows to carry the estimate.
    cuts = special.ndtri(np.cumsum(counts)[:-1] / margin.size)
    most = np.sum(np.diff(ranks) * np.exp(-(cuts**2) / 2)) / (2 * np.pi) ** 0.5 / row_ranks.std()
    skewness = _if_fully_linked(effect, margin.size * most, n_columns)
    return _Link(float(np.clip(link / most, -1, 1) * skewness), min(clarity, could_matter))


def _correlate(ranks: np.ndarray, logs: np.ndarray, balanced: BalancedRows | None) -> float:
    """With covariates, only what they leave of the ranks counts: balancing allows for the rest."""
    if balanced is not None:
        basis, shares = balanced.basis, np.full(ranks.size, 1 / ranks.size)
        ranks = ranks - invert_products(basis, shares) @ (basis @ (shares * ranks)) @ basis
    return float(np.corrcoef(ranks, logs)[0, 1]) if np.ptp(logs) and np.ptp(ranks) > 1e-3 else 0.0


def _if_fully_linked(effect: float, size: float, n_columns: int) -> float:
    # This is the bias of a weighted mean, in standard errors.
    bias = (np.log(effect) * effect / size) ** 0.5
    return float(bias * (_SKEWNESS_PER_SLOPE * effect + _SKEWNESS_PER_BIAS * n_columns))
