import numpy as np
import pytest
from scipy import stats

from dominance.resampling._bin_masses import _NORMAL_QUANTILES, BinLaws, _normal_quantile

DRAWS = 200_000
# The one-in-a-thousand point of Kolmogorov's statistic.
TOLERANCE = stats.kstwo.isf(0.001, DRAWS)


def masses_drawn(rng, masses, variances):
    totals = BinLaws.of(np.array(masses, float), np.array(variances, float)).draw(rng, DRAWS)
    assert not totals[:, 0].any()
    return np.diff(totals).T


def test_full_bins_are_normal_and_independent(rng):
    drawn = masses_drawn(rng, [500, 80, 1e9], [500, 200, 1e9])
    for row, mean, variance in zip(drawn, [500, 80, 1e9], [500, 200, 1e9], strict=True):
        assert stats.kstest(row, stats.norm(mean, variance**0.5).cdf).statistic < TOLERANCE
    neighbours = np.corrcoef([*drawn[:, 1:], drawn[-1, :-1]]) - np.eye(4)
    assert abs(neighbours).max() < 4 / np.sqrt(DRAWS)


@pytest.mark.parametrize(("n_rows", "weight"), [(1, 1), (3, 0.25), (29, 4)])
def test_thin_bins_count_whole_rows(rng, n_rows, weight):
    drawn, empty = masses_drawn(rng, [n_rows * weight, 0], [n_rows * weight**2, 0])
    counts = drawn / weight
    assert not (counts % 1).any()
    assert not empty.any()
    shares = np.bincount(counts.astype(int)).cumsum() / DRAWS
    assert abs(shares - stats.poisson(n_rows).cdf(np.arange(shares.size))).max() < TOLERANCE


@pytest.mark.parametrize("sign", [-1, 1])
def test_the_normal_tails_are_never_too_light(sign):
    steps = np.geomspace(100, 2**39, 2000).astype(np.int64)
    tails, levels = (steps + 0.5) / 2**40, steps if sign < 0 else 2**40 - 1 - steps
    found = sign * np.array([_normal_quantile(bits, _NORMAL_QUANTILES) for bits in levels])
    excess = tails / stats.norm.sf(found)
    assert excess.min() > 1 - 1e-5
    assert excess[tails > 0.001].max() < 1.01
    assert excess.max() < 2
