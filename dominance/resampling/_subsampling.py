"""Subsampling: each draw keeps one block of consecutive rows. Nothing is random."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from dominance._samples.samples import Samples
from dominance.resampling._scheme import Block, chunks
from dominance.resampling._stationary import SeriesScheme


class Subsampling(SeriesScheme):
    """Every block of the given sizes, or `most` of them, evenly spaced."""

    def __init__(self, samples: Samples, sizes: tuple[int, int], most: int) -> None:
        super().__init__(samples)
        self._sizes = sizes
        self._n_blocks = min(most, *(n - b + 1 for n, b in zip(samples.sizes, sizes, strict=True)))

    def count_draws(self, requested: int) -> int:
        return self._n_blocks

    def _multipliers(self, block: Block, buffer: np.ndarray) -> Iterator[np.ndarray]:
        series = list(
            zip(self._bounds, self._bounds[1:], self._in_order(self._sizes), strict=False)
        )
        for draws, kept in chunks(buffer, block.size):
            kept[:] = 0
            for row, draw in zip(kept, range(block.start, block.stop)[draws], strict=True):
                for begin, end, size in series:
                    start = begin + draw * (end - begin - size) // (self._n_blocks - 1)
                    row[start : start + size] = 1
            yield kept

    def describe(self) -> dict[str, Any]:
        return {"resampling": "subsampling", "block_length": self._sizes}
