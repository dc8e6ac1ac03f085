"""Subsampling: each draw keeps one block of consecutive rows. Nothing is random."""

from collections.abc import Iterator, Set

import numpy as np

from dominance._messages import Message, Option
from dominance._parameters import check_count
from dominance._samples.samples import Samples
from dominance.resampling._resampling import Feature, Resampling
from dominance.resampling._sampler import Block, Sampler, chunks
from dominance.resampling._stationary import SeriesSampler


class Subsamples(Resampling):
    _takes = frozenset({Feature.PAIRS, Feature.HIGHER_ORDER})
    _limit = "it takes blocks of consecutive time points"
    _remedy = Message("Use ", Option("BarrettDonaldTest"), ", which has the same statistic.")
    _belongs_to_a_test = True
    _is_for_series = True

    def __init__(self, subsample_size: int | str) -> None:
        self.subsample_size = subsample_size

    def _name(self) -> str:
        return Option("LMWTest")

    def _check_parameters(self) -> None:
        check_count("subsample_size", self.subsample_size, 2, words=["auto"])

    def _sampler(
        self, samples: Samples, n_draws: int, needs: Set[Feature], is_corrected: bool
    ) -> Sampler:
        return Subsampling.shared(samples, self.block_sizes(samples.origin or samples), n_draws)

    def block_sizes(self, samples: Samples) -> tuple[int, int]:
        shorter = min(samples.sizes)
        if self.subsample_size == "auto":
            size = min(int(np.ceil(np.sqrt(shorter))), shorter - 1)
        else:
            size = int(self.subsample_size)
        if size >= shorter:
            raise ValueError(
                Message(
                    Option("subsample_size"),
                    f" must be less than the {shorter:,} rows of the shorter sample, and should "
                    f"be much less; got {size}.",
                )
            )
        return size * samples.first.size // shorter, size * samples.second.size // shorter


class Subsampling(SeriesSampler):
    """Every block of the given sizes, or `most` of them, evenly spaced."""

    kind = "subsampling"
    counting = "complete"
    n_listed: int

    def __init__(self, samples: Samples, sizes: tuple[int, int], most: int) -> None:
        super().__init__(samples)
        self._sizes = sizes
        self.n_listed = min(most, *(n - b + 1 for n, b in zip(samples.sizes, sizes, strict=True)))
        self.facts = {"resampling": "subsampling", "block_length": sizes}

    def _multipliers(self, block: Block, buffer: np.ndarray) -> Iterator[np.ndarray]:
        series = list(
            zip(self._bounds, self._bounds[1:], self._in_order(self._sizes), strict=False)
        )
        for draws, kept in chunks(buffer, block.size):
            kept[:] = 0
            for row, draw in zip(kept, range(block.start, block.stop)[draws], strict=True):
                for begin, end, size in series:
                    start = begin + draw * (end - begin - size) // (self.n_listed - 1)
                    row[start : start + size] = 1
            yield kept
