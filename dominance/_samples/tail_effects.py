"""How heavy a sample's rows are in a tail, even if it happens to have none there.

Covariates that bear on the outcome make one sample thin in one tail. Its few rows there get large
weights, and often it has none, so that its draws show no variance. The other sample's rows in that
tail show which weights it would have had.
"""

from typing import NamedTuple

import numpy as np

from dominance._samples.samples import Samples

# The tails are measured at this many shares of the pooled rows, and interpolated between them.
_N_SHARES = 100


class Tails(NamedTuple):
    """For each threshold: the share of the rows beyond it, and whether that is the lower tail."""

    shares: np.ndarray
    is_lower: np.ndarray

    def interpolate(self, samples: Samples, effects: np.ndarray) -> np.ndarray:
        """From both tails' and both samples' effects at `list_tail_shares`, to these thresholds."""
        measured = list_tail_shares(samples.unbinned)
        lower, upper = ([np.interp(self.shares, measured, own) for own in end] for end in effects)
        return np.where(self.is_lower, lower, upper)


def list_tail_shares(samples: Samples) -> np.ndarray:
    return np.geomspace(1 / sum(samples.sizes), 1, _N_SHARES)


def find_balanced_effects(samples: Samples, tails: Tails) -> np.ndarray | None:
    """With covariates: each sample's design effect in these tails."""
    source = samples.unbinned
    if source.adjustment is None:
        return None
    return tails.interpolate(source, source.memo("tail effects", lambda: _measure_tails(source)))


def _measure_tails(samples: Samples) -> np.ndarray:
    assert samples.adjustment is not None
    shares = list_tail_shares(samples)
    rows = samples.adjustment.groups[:2]
    places = np.concatenate([m.positions[m.row_atoms()] for m in samples.margins])
    weights = np.concatenate([own.weights for own in rows]) / 2
    masses = np.bincount(places, weights)
    lower, upper = [], []
    for side, own in enumerate(rows):
        # What this sample's balancing would multiply each row of either sample by.
        logits = [own.coefficients @ each.basis for each in rows]
        typical = np.log(own.weights @ np.exp(logits[side] - logits[side].max()))
        logits = [each - logits[side].max() - typical for each in logits]
        # Kish's design effect is the weighted mean of the weights, and no row can exceed the total.
        kish = own.weights.size * (own.weights @ own.weights)
        effects = kish * np.exp(
            np.minimum(np.concatenate(logits), -np.log(kish / own.weights.size))
        )
        totals = np.bincount(places, weights * effects)
        lower.append(mean_within_tails(masses, totals, shares))
        upper.append(mean_within_tails(masses[::-1], totals[::-1], shares))
    return np.array([lower, upper])


def mean_within_tails(masses: np.ndarray, totals: np.ndarray, shares: np.ndarray) -> np.ndarray:
    reached = np.cumsum(masses)
    ends = np.searchsorted(reached[:-1], shares)
    return np.asarray(np.cumsum(totals)[ends] / reached[ends])
