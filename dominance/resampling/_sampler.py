"""What every design provides: resampled cdfs, block by block."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from dominance._compile import compiled
from dominance._corrections.correction import Correction, Information
from dominance._samples.samples import Margin, Samples

# A block is one joblib task, usually with one random stream. A stream's size is part of the
# result, so it depends on the data alone. A chunk is the part of a block that is in cache at once.
_BLOCK_VALUES = 2**23
_CHUNK_VALUES = 2**18
_FEWEST_IN_A_STREAM = 16
_MOST_IN_A_STREAM = 2**14

CdfPair = tuple[np.ndarray, np.ndarray]
ResamplingKind = Literal[
    "bootstrap",
    "survey",
    "replicates",
    "stationary",
    "subsampling",
    "calibrated",
    "permutation",
    "asymptotic",
]
# How k draws at or above the statistic, out of N, become a p-value:
# max(k, 1) / N for "bootstrap", (k + 1) / (N + 1) for "random" permutations, and
# k / N, with no Monte Carlo error, for a "complete" list of permutations or blocks.
Counting = Literal["bootstrap", "random", "complete"]


class Block(NamedTuple):
    """Draws `start` to `stop` of those that `key` names.

    A new random stream starts every `stream_size` draws; if that is 0, the block is one stream.
    """

    key: tuple[int, ...]
    start: int
    stop: int
    stream_size: int = 0

    @property
    def size(self) -> int:
        return self.stop - self.start

    def generator(self, offset: int = 0) -> np.random.Generator:
        """The stream that starts this many draws into the block."""
        seed = np.random.SeedSequence(self.key[0], spawn_key=(*self.key[1:], self.start + offset))
        return np.random.Generator(np.random.SFC64(seed))


class Sampler(ABC):
    """Draws resampled cdfs of two samples, under one design.

    Subclasses see the samples in the order that `Samples.lead` gives, whichever way round the
    user passed them. `information` says how far the design's estimate of its variance holds, and
    `scarcity` is the finite-sample correction that the design itself calls for.

    A subclass sets the attributes below in its constructor, and fills in `_resample`. That is
    called for each block, perhaps in several threads at once, so it must change no attribute.
    """

    kind: ResamplingKind = "bootstrap"
    counting: Counting = "bootstrap"
    information = Information()
    scarcity = Correction()
    # The design's fields of the result.
    facts: Mapping[str, object] = {"resampling": "bootstrap"}
    # If it goes through a whole list of arrangements or blocks: their number.
    n_listed: int | None = None
    # If rows are not independent and equally likely: the variance of the sum of their scores.
    variance: Callable[[Sequence[np.ndarray]], float] | None = None
    # If not 0, the sampler draws only once it has been made anew on about this many bins.
    n_bins = 0
    # Normal draws have no skewness, so a resample's own variance says nothing.
    is_normal = False
    # Whether the draws already have the wider tails of Student's t.
    is_student = False

    def __init__(self, samples: Samples) -> None:
        self._is_reversed = samples.lead < 0
        self._n_values = sum(samples.sizes)
        self._settings: tuple[Hashable, ...] = ()

    @classmethod
    def shared(cls, samples: Samples, *settings: Hashable) -> Self:
        """The one sampler with these settings, so that all tests of the samples share its draws."""
        origin = samples.origin or samples
        sampler = origin.memo((cls, *settings), lambda: cls(origin, *settings))
        sampler._settings = settings
        return sampler

    def on_bins(self, binned: Samples) -> Self:
        return type(self)(binned, *self._settings)

    @abstractmethod
    def _resample(self, block: Block) -> Iterator[CdfPair]:
        """Chunks of draws, leading sample first."""

    def resample(self, block: Block) -> Iterator[CdfPair]:
        """For each chunk of draws, both samples' unnormalised cdfs, one row a draw.

        A row is laid out like `Margin.cdf`. The arrays are reused for the next chunk.
        """
        return (self._in_order(pair) for pair in self._resample(block))

    def split(self, key: tuple[int, ...], n_draws: int) -> Iterator[Block]:
        # Large samples get several draws a stream anyway, to repay the cost of fresh buffers.
        fewest = min(_FEWEST_IN_A_STREAM, max(1, 8 * _BLOCK_VALUES // self._n_values))
        stream = max(fewest, min(_MOST_IN_A_STREAM, _BLOCK_VALUES // self._n_values))
        size = stream * self._streams_per_block(stream)
        return (Block(key, at, min(at + size, n_draws), stream) for at in range(0, n_draws, size))

    def _streams_per_block(self, stream_size: int) -> int:
        return 1

    def _in_order(self, pair: tuple[Any, Any]) -> tuple[Any, Any]:
        """Convert between the user's order and the leading-first order, either way."""
        return (pair[1], pair[0]) if self._is_reversed else pair

    def _chunk_size(self, block: Block, width: int) -> int:
        return min(block.size, max(1, _CHUNK_VALUES // width))


class Layout(NamedTuple):
    """How multipliers add up to one sample's cdf.

    Entry e adds `weights[e]` times multiplier `units[e]` to atom `atoms[e]`, and entries are
    sorted by atom. None means the plain case: weight 1, unit `offset + e`, atom e.
    """

    n_atoms: int
    units: np.ndarray | None = None
    atoms: np.ndarray | None = None
    weights: np.ndarray | None = None
    offset: int = 0

    @classmethod
    def of(
        cls, margin: Margin, units: np.ndarray, atoms: np.ndarray, weights: np.ndarray | None = None
    ) -> "Layout":
        """A layout from entries in any order."""
        if atoms.size == margin.positions.size:
            order: np.ndarray = np.empty(atoms.size, dtype=np.uint32)
            order[atoms] = np.arange(atoms.size, dtype=np.uint32)
        else:
            order = np.lexsort((units, atoms) if weights is None else (weights, units, atoms))
        return cls(
            margin.positions.size,
            units[order].astype(np.uint32, copy=False),
            None if atoms.size == margin.positions.size else atoms[order].astype(np.uint32),
            None if weights is None else weights[order],
        )


class MultiplierSampler(Sampler):
    """A design that gives each sampling unit a whole-number multiplier."""

    _layouts: list[Layout]
    _n_units: int
    _multiplier_type: type = np.int32

    @abstractmethod
    def _multipliers(self, block: Block, buffer: np.ndarray) -> Iterator[np.ndarray]:
        """Fill the leading rows of `buffer` and yield them, until the block is drawn."""

    def _resample(self, block: Block) -> Iterator[CdfPair]:
        return (cdfs for _, cdfs in self._draw_with_multipliers(block))

    def _draw_with_multipliers(self, block: Block) -> Iterator[tuple[np.ndarray, CdfPair]]:
        entries = sum(lay.n_atoms if lay.units is None else lay.units.size for lay in self._layouts)
        rows = self._chunk_size(block, max(entries, self._n_units))
        buffers = [
            np.empty((rows, lay.n_atoms + 1), dtype=np.int32 if lay.weights is None else float)
            for lay in self._layouts
        ]
        buffer: np.ndarray = np.empty((rows, self._n_units), dtype=self._multiplier_type)
        layout1, layout2 = (layout[1:] for layout in self._layouts)
        for multipliers in self._multipliers(block, buffer):
            first, second = (cdfs[: len(multipliers)] for cdfs in buffers)
            _accumulate_both(multipliers, layout1, layout2, first, second)
            yield multipliers, (first, second)


def chunks(buffer: np.ndarray, n_draws: int) -> Iterator[tuple[slice, np.ndarray]]:
    """Each chunk's draws within the block, and the rows of `buffer` that hold them."""
    for start in range(0, n_draws, len(buffer)):
        rows = buffer[: n_draws - start]
        yield slice(start, start + len(rows)), rows


@compiled
def _accumulate_both(
    multipliers: np.ndarray, layout1: Any, layout2: Any, first: np.ndarray, second: np.ndarray
) -> None:
    """One call rather than two, because after each the thread has to win back the GIL."""
    accumulate(multipliers, first, *layout1)
    accumulate(multipliers, second, *layout2)


@compiled
def accumulate(
    multipliers: np.ndarray,
    cdfs: np.ndarray,
    units: np.ndarray | None,
    atoms: np.ndarray | None,
    weights: np.ndarray | None,
    offset: int,
) -> None:
    n_entries = cdfs.shape[1] - 1 if atoms is None else atoms.size
    for draw in range(multipliers.shape[0]):
        drawn = multipliers[draw, offset:]
        cdf = cdfs[draw, 1:]
        cdfs[draw, 0] = 0
        total = cdfs[draw, 0]
        for e in range(n_entries):
            multiplier = drawn[e] if units is None else drawn[units[e]]
            if weights is None:
                total += multiplier
            else:
                total += multiplier * weights[e]
            # Tied entries overwrite each other, which is cheaper than asking if they are tied.
            if atoms is None:
                cdf[e] = total
            else:
                cdf[atoms[e]] = total
