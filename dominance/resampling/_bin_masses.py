"""The masses of independent bins, by inversion: NumPy's samplers would be most of a binned fit."""

from typing import NamedTuple

import numpy as np
from scipy import special

from dominance._compile import compiled
from dominance.resampling._multinomial import sfc64

# A bin with fewer rows than this gets a Poisson count, which keeps a heavy tail's skewness.
_FEW = 30
# A Poisson count with a smaller mean is below this, but for a chance of 1e-21.
_MOST_COUNTS = 96
# A level is a whole number of this many random bits. Its leading bits pick a cell of either table.
_BITS = 40
_POISSON_BITS = 7
_NORMAL_BITS = 12
_CELLS = 2**_NORMAL_BITS
_NORMAL_QUANTILES = special.ndtri(np.arange(1, _CELLS) / _CELLS)


class BinLaws(NamedTuple):
    """Each bin's mass, its standard deviation, and how many equal rows would have those two.

    The bins with few rows each have a row of Poisson `cdfs`, and of `starts`: for each cell of
    levels, the count at which to start looking.
    """

    masses: np.ndarray
    sds: np.ndarray
    n_rows: np.ndarray
    cdfs: np.ndarray
    starts: np.ndarray

    @classmethod
    def of(cls, masses: np.ndarray, variances: np.ndarray) -> "BinLaws":
        n_rows = np.divide(masses**2, variances, out=np.zeros(masses.size), where=variances > 0)
        means = n_rows[(n_rows > 0) & (n_rows < _FEW), None]
        ratios = np.hstack([np.exp(-means), means / np.arange(1, _MOST_COUNTS)])
        cdfs = ratios.cumprod(axis=1).cumsum(axis=1)
        levels = np.arange(2**_POISSON_BITS) / 2**_POISSON_BITS
        starts = np.array([cdf.searchsorted(levels) for cdf in cdfs], dtype=np.uint8)
        return cls(masses, np.sqrt(variances), n_rows, cdfs, starts.reshape(-1, levels.size))

    def draw(self, generator: np.random.Generator, n_draws: int) -> np.ndarray:
        """Running totals from 0, a row for each draw."""
        totals = np.empty((n_draws, self.masses.size + 1))
        _fill(generator.bit_generator.random_raw(4), self, _NORMAL_QUANTILES, totals)
        return totals


@compiled
def _fill(seed: np.ndarray, laws: BinLaws, quantiles: np.ndarray, totals: np.ndarray) -> None:
    masses, sds, n_rows, cdfs, starts = laws
    state = (seed[0], seed[1], seed[2], seed[3])
    for draw in range(totals.shape[0]):
        totals[draw, 0] = total = 0.0
        row, few = totals[draw, 1:], np.uint64(0)
        for k in range(masses.size):
            word, state = sfc64(state)
            bits = np.int64(word >> np.uint64(64 - _BITS))
            if n_rows[k] >= _FEW:
                mass = masses[k] + sds[k] * _normal_quantile(bits, quantiles)
                total += mass if mass > 0 else 0.0
            elif n_rows[k] > 0:
                count = np.uint64(starts[few, np.uint64(bits >> (_BITS - _POISSON_BITS))])
                while cdfs[few, count] < (bits + 0.5) * 2.0**-_BITS:
                    count += np.uint64(1)
                total += np.int64(count) * masses[k] / n_rows[k]
                few += np.uint64(1)
            row[k] = total


@compiled
def _normal_quantile(bits: np.int64, quantiles: np.ndarray) -> float:
    """Linear within the table. Beyond it the tail is Rayleigh's, a little heavier than normal."""
    width = 1 << (_BITS - _NORMAL_BITS)
    cell = bits >> (_BITS - _NORMAL_BITS)
    if 0 < cell < _CELLS - 1:
        low, high = quantiles[np.uint64(cell - 1)], quantiles[np.uint64(cell)]
        return float(low + ((bits & (width - 1)) + 0.5) / width * (high - low))
    place = (bits + 0.5) / width
    distance = np.sqrt(quantiles[0] ** 2 - 2 * np.log(min(place, _CELLS - place)))
    return float(distance if cell else -distance)
