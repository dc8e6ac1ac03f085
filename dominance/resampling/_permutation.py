"""Splits of the pooled rows into two samples of the original sizes."""

from collections.abc import Iterator, Set

import numpy as np

from dominance._messages import Message, Option
from dominance._samples.samples import Samples
from dominance.resampling._resampling import Feature, Resampling
from dominance.resampling._sampler import Block, CdfPair, Sampler, chunks


class PlainPermutation(Resampling):
    """For a WMW `method` that needs exchangeable rows."""

    _limit = "it takes all rows as independent and equally likely, one by one"
    _remedy = Message("Use ", Option("method='bootstrap'"), ".")
    _belongs_to_a_test = True

    def __init__(self, method: str) -> None:
        self.method = method
        self._is_exact = method == "permutation"
        self._takes = {Feature.INCREASING} | (
            {Feature.LARGE_TABLE} if method == "asymptotic" else set()
        )

    def _name(self) -> str:
        return Option("method={!r}", self.method)

    def _sampler(
        self, samples: Samples, n_draws: int, needs: Set[Feature], is_corrected: bool
    ) -> Sampler:
        return Permutation.shared(samples, n_draws)


class Permutation(Sampler):
    """Every split if there are at most `most`, else random ones.

    Either sample can get any value, so both cdfs are on the pooled grid.
    """

    def __init__(self, samples: Samples, most: int) -> None:
        super().__init__(samples)
        self._counts = samples.pooled_masses().astype(np.int64)
        self._n_leading = min(samples.sizes)
        self.n_listed = count_splits(sum(samples.sizes), self._n_leading, most)
        self.kind = "permutation"
        self.counting = "complete" if self.n_listed else "random"
        self.facts = {"resampling": "all permutations" if self.n_listed else "random permutations"}

    def _resample(self, block: Block) -> Iterator[CdfPair]:
        generator = block.generator()
        pooled = np.cumsum([0, *self._counts], dtype=np.int32)
        buffer = np.zeros((self._chunk_size(block, self._n_values), pooled.size), dtype=np.int32)
        for draws, cdfs in chunks(buffer, block.size):
            if self.n_listed:
                counts = list_splits(
                    self._counts, self._n_leading, np.arange(draws.start, draws.stop) + block.start
                )
            else:
                counts = generator.multivariate_hypergeometric(
                    self._counts, self._n_leading, len(cdfs), method="count"
                )
            np.cumsum(counts, axis=1, out=cdfs[:, 1:])
            yield cdfs, pooled - cdfs


def count_splits(n: int, k: int, most: int) -> int | None:
    """n choose k for k <= n / 2, or None as soon as it is known to exceed `most`."""
    count = 1
    for taken in range(k):
        count = count * (n - taken) // (taken + 1)
        if count > most:
            return None
    return count


def list_splits(counts: np.ndarray, n_leading: int, numbers: np.ndarray) -> np.ndarray:
    """The leading sample's counts in the splits with these combinatorial numbers."""
    values = np.repeat(np.arange(counts.size), counts)
    binomials = [np.arange(values.size)]
    for _ in range(n_leading - 1):
        binomials.append(np.cumsum(binomials[-1]) - binomials[-1])
    leading = np.zeros((numbers.size, counts.size), dtype=np.int32)
    for table in reversed(binomials):
        rows = np.searchsorted(table, numbers, side="right") - 1
        leading[np.arange(numbers.size), values[rows]] += 1
        numbers = numbers - table[rows]
    return leading
