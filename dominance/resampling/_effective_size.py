"""How much less (or more) a design knows than independent rows would."""

from typing import NamedTuple

import numpy as np

from dominance._curves.rounding import round_off
from dominance._samples.samples import Samples
from dominance.resampling._sampler import Sampler

# The pooled 10th, 30th, 50th, 70th and 90th percentiles.
_LEVELS = np.arange(0.1, 1, 0.2)


class DesignEffects(NamedTuple):
    """The design's variance of F1, F2 and F1 - F2, over that with independent rows or pairs."""

    first: float = 1.0
    second: float = 1.0
    difference: float = 1.0


def measure_design_effects(samples: Samples, sampler: Sampler) -> DesignEffects:
    """Linearised variances, summed over five quantiles of the pooled sample."""
    if sampler.variance is None:
        return DesignEffects()
    margins = samples.margins
    pooled = sum(m.cdf[m.atoms_upto(samples.grid.size)].astype(float) for m in margins)
    cuts = np.searchsorted(pooled, _LEVELS * sum(samples.sizes) * (1 - 1e-9))
    shares = [m.row_weights() / m.size for m in margins]
    places = [m.positions[m.row_atoms()] for m in margins]
    zeros = [np.zeros(m.size) for m in margins]

    design, iid = np.zeros(3), np.zeros(3)
    for cut in np.minimum(cuts, max(samples.grid.size - 2, 0)):
        centred = [(p <= cut) - np.sum(s[p <= cut]) for p, s in zip(places, shares, strict=True)]
        first, second = (c * s for c, s in zip(centred, shares, strict=True))
        scores = [(first, zeros[1]), (zeros[0], second), (first, -second)]
        design += [sampler.variance(samples.adjust_scores(pair)) for pair in scores]
        own = [np.sum(s * c**2) / c.size for c, s in zip(centred, shares, strict=True)]
        joint = sum(own)
        if samples.paired:
            joint = np.mean((shares[0] + shares[1]) / 2 * (centred[0] - centred[1]) ** 2)
        iid += [*own, joint]
    measurable = (design > 1e-25) & (iid > 1e-25)
    effects = np.divide(design, iid, out=np.ones(3), where=measurable)
    return DesignEffects(*map(round_off, effects))
