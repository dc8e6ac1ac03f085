"""The calibrated permutation: labels shuffled, or pairs swapped, for the whole procedure."""

from abc import abstractmethod
from collections.abc import Iterator, Set

import numpy as np

from dominance._compile import compiled
from dominance._messages import Message, Option
from dominance._samples.samples import Samples
from dominance.resampling._iid import group_units
from dominance.resampling._multinomial import sfc64
from dominance.resampling._permutation import count_splits, list_splits
from dominance.resampling._resampling import Feature, Resampling
from dominance.resampling._sampler import Block, CdfPair, Sampler, accumulate, chunks

# NumPy's hypergeometric sampler takes fewer than this many.
MOST_ROWS = 10**9


class CalibratedPermutation(Resampling):
    """Permute the whole procedure, contact set included: an exact level, with its power.

    Pass it as `resampling` to a first-order test, for independent samples or pairs. The Lorenz,
    numerical delta and subsampling tests do not take it.

    The level is exact at any size if the samples are exchangeable.
    If there are no more than `n_bootstrap` arrangements, all are listed. The method is this
    package's own.

    See Also
    --------
    SurveyBootstrap : The ordinary bootstrap, which takes every order and design.

    Notes
    -----
    The formulas are under "Calibrated permutation" in :doc:`/methods`.

    References
    ----------
    Johnson, N. J. (1978). Modified t tests and confidence intervals for asymmetrical populations.
    Journal of the American Statistical Association 73(363), 536-544.

    Examples
    --------
    >>> from dominance import WMWDominanceTest
    >>> test = WMWDominanceTest(resampling=CalibratedPermutation())
    >>> round(test.fit([71, 72, 73, 74, 76], [75, 77, 78, 79, 80]).pvalue_, 4)
    0.0079
    """

    _takes = frozenset({Feature.PAIRS, Feature.LARGE_TABLE, Feature.INCREASING})
    _limit = "it is valid only for tests of equally likely rows or pairs, at first order"
    _is_exact = True

    def _sampler(
        self, samples: Samples, n_draws: int, needs: Set[Feature], is_corrected: bool
    ) -> Sampler:
        if not samples.paired and sum(samples.sizes) >= MOST_ROWS:
            raise ValueError(
                Message(
                    Option("CalibratedPermutation"),
                    f" takes fewer than {MOST_ROWS:,} observations; got {sum(samples.sizes):,}. "
                    "At that size the ordinary bootstrap is as accurate.",
                )
            )
        return (Swaps if samples.paired else Shuffles).shared(samples, n_draws)


class Arrangements(Sampler):
    """Ways of sharing the pooled values between the samples. Both cdfs are on the pooled grid.

    A unit is one row or pair, or many equal ones. Its multiplier is how many go to the leading
    sample, and `_layout` adds the multipliers up to that sample's cdf.
    """

    _layout: tuple[np.ndarray | None, np.ndarray | None]

    def __init__(self, samples: Samples, counts: np.ndarray) -> None:
        super().__init__(samples)
        self._pooled = np.append(0, samples.pooled_cdf()).astype(np.int32)
        stratum, self._kinds = group_units(counts)
        self._n_single = stratum.n_single
        self._heavy = np.array(stratum.heavy, dtype=np.int64)
        self._n_units = self._n_single + self._heavy.size
        self._n_values = self._n_units + self._pooled.size
        self.kind = "calibrated"
        self.counting = "complete" if self.n_listed else "random"
        self.facts = {
            "resampling": f"{'all' if self.n_listed else 'random'} calibrated permutations"
        }

    def listed(self, numbers: np.ndarray) -> CdfPair:
        """The arrangements with these numbers. Mirror images' numbers add up to the last one's."""
        return self._in_order(self._cdfs(self._list(numbers)))

    def _resample(self, block: Block) -> Iterator[CdfPair]:
        generator = block.generator()
        rows = self._chunk_size(block, self._n_values)
        buffer = np.empty((rows, self._n_units), dtype=np.int32 if self._heavy.size else np.uint8)
        stream = generator.integers(2**64, size=4, dtype=np.uint64)
        for draws, multipliers in chunks(buffer, block.size):
            if self.n_listed:
                multipliers = self._list(np.arange(draws.start, draws.stop) + block.start)
            else:
                self._draw(generator, stream, multipliers)
            yield self._cdfs(multipliers)

    def _cdfs(self, multipliers: np.ndarray) -> CdfPair:
        leading = np.empty((len(multipliers), self._pooled.size), dtype=np.int32)
        accumulate(multipliers, leading, *self._layout, None, 0)
        return leading, self._pooled - leading

    @abstractmethod
    def _list(self, numbers: np.ndarray) -> np.ndarray:
        """The multipliers of the arrangements with these numbers, if all are listed."""

    @abstractmethod
    def _draw(self, generator: np.random.Generator, stream: np.ndarray, out: np.ndarray) -> None:
        """Otherwise, fill `out` with the multipliers of random ones."""


class Shuffles(Arrangements):
    def __init__(self, samples: Samples, most: int) -> None:
        counts = samples.pooled_masses().astype(np.int64)
        self._n_leading = min(samples.sizes)
        self.n_listed = count_splits(sum(samples.sizes), self._n_leading, most)
        super().__init__(samples, counts)
        self._counts = counts
        self._layout = (None, None)
        if self._kinds is not None and not self.n_listed:
            order = np.argsort(self._kinds, kind="stable").astype(np.uint32)
            self._layout = order, self._kinds[order]

    def _list(self, numbers: np.ndarray) -> np.ndarray:
        return list_splits(self._counts, self._n_leading, numbers)

    def _draw(self, generator: np.random.Generator, stream: np.ndarray, out: np.ndarray) -> None:
        totals = np.full(len(out), self._n_leading)
        if self._heavy.size:
            colours = np.append(self._n_single, self._heavy)
            drawn = generator.multivariate_hypergeometric(colours, self._n_leading, len(out))
            totals = drawn[:, 0].copy()
            out[:, self._n_single :] = drawn[:, 1:]
        words = np.empty(-(-self._n_single // 8), dtype=np.uint64)
        _choose(stream, totals, self._n_single, words, words.view(np.uint8), out)


class Swaps(Arrangements):
    """A multiplier counts the pairs whose lower value goes to the leading sample."""

    def __init__(self, samples: Samples, most: int) -> None:
        ends = np.sort([m.positions[m.row_atoms()] for m in samples.margins], axis=0).astype(
            np.int64
        )
        # Each pair is one number: its lower place in the high 32 bits, and its higher one below.
        pairs, kinds = np.unique(ends[0] << 32 | ends[1], return_inverse=True)
        counts = np.bincount(kinds, samples.first.counts).astype(np.int64)
        is_unequal = pairs >> 32 != pairs & 0xFFFFFFFF
        n_unequal = int(counts[is_unequal].sum())
        self.n_listed = 2**n_unequal if n_unequal < most.bit_length() else None
        super().__init__(samples, counts)
        pairs = pairs if self._kinds is None else pairs[self._kinds]
        self._sizes = np.append(np.ones(self._n_single), self._heavy).astype(
            np.int32 if self._heavy.size else np.uint8
        )
        self._unequal = np.flatnonzero(pairs >> 32 != pairs & 0xFFFFFFFF)
        atoms = np.concatenate([pairs >> 32, pairs & 0xFFFFFFFF]).astype(np.uint32)
        order = np.argsort(atoms, kind="stable").astype(np.uint32)
        self._layout = order, atoms[order]

    def _cdfs(self, multipliers: np.ndarray) -> CdfPair:
        return super()._cdfs(np.hstack([multipliers, self._sizes - multipliers]))

    def _list(self, numbers: np.ndarray) -> np.ndarray:
        multipliers = np.zeros((numbers.size, self._n_units), dtype=self._sizes.dtype)
        multipliers[:, self._unequal] = numbers[:, None] >> np.arange(self._unequal.size) & 1
        return multipliers

    def _draw(self, generator: np.random.Generator, stream: np.ndarray, out: np.ndarray) -> None:
        octets = generator.integers(256, size=(len(out), -(-self._n_single // 8)), dtype=np.uint8)
        out[:, : self._n_single] = np.unpackbits(octets, axis=1, count=self._n_single)
        if self._heavy.size:
            out[:, self._n_single :] = generator.binomial(
                self._heavy, 0.5, (len(out), self._heavy.size)
            )


@compiled
def _choose(
    stream: np.ndarray,
    totals: np.ndarray,
    n: int,
    words: np.ndarray,
    octets: np.ndarray,
    out: np.ndarray,
) -> None:
    """Mark `totals[draw]` of the first n units, every such set alike.

    Each is marked with about the right chance, a byte a unit, and then random ones are corrected.
    No step favours any unit, so the set is uniform. `octets` are the bytes of the `words`.
    """
    state = (stream[0], stream[1], stream[2], stream[3])
    for draw in range(out.shape[0] if n else 0):
        for k in range(words.size):
            words[k], state = sfc64(state)
        marks = out[draw]
        limit = 256 * totals[draw] // n
        excess = -totals[draw]
        for unit in range(n):
            marks[unit] = octets[unit] < limit
            excess += octets[unit] < limit
        wanted, step = (0, -1) if excess > 0 else (1, 1)
        while excess != 0:
            word, state = sfc64(state)
            pick = np.int64((word >> np.uint64(11)) * 2.0**-53 * n)
            excess += step * (marks[pick] != wanted)
            marks[pick] = wanted
    stream[0], stream[1], stream[2], stream[3] = state
