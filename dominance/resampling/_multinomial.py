"""Multinomial counts, fast.

NumPy splits a draw among cells. A cell is either one heavy unit that stands for many equal
rows, or a tile of single rows small enough for the fastest cache, over which a kernel spreads
the cell's share. The two stages together are exactly one multinomial draw.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dominance._compile import compiled, inlined
from dominance.resampling._sampler import Block, chunks

# From this many equal rows on, one binomial variate is cheaper than drawing each row.
HEAVY = 96
_TILE_BITS = 12
_SMALLEST_TILE = 512
_PICKS_PER_WORD = 64 // _TILE_BITS


class Stratum(NamedTuple):
    """`n_picks` picks among `n_single` single units followed by heavy units of these sizes."""

    n_picks: int
    n_single: int
    heavy: tuple[int, ...] = ()


class Multinomial:
    """Counts for the units of consecutive strata, each stratum drawn on its own."""

    def __init__(self, strata: list[Stratum]) -> None:
        widths: list[int] = []
        totals: list[int] = []
        self._splits = []
        for stratum in strata:
            tiles = _tile(stratum.n_single)
            rows = np.array([*tiles, *stratum.heavy])
            if rows.size > 1:
                cells = slice(len(widths), len(widths) + rows.size)
                self._splits.append((cells, stratum.n_picks, rows / rows.sum()))
            widths += tiles + [1] * len(stratum.heavy)
            totals += [stratum.n_picks] * rows.size
        self._bounds = np.cumsum([0, *widths])
        self._totals = np.array(totals, dtype=np.int32)
        self.n_units = int(self._bounds[-1])
        self.has_heavy = any(stratum.heavy for stratum in strata)
        self._has_tiles = max(widths) > 1
        # A single unit's count has mean 1, and reaches 256 with probability below 1e-500.
        self.count_type = np.int32 if self.has_heavy else np.uint8

    def draw(self, block: Block, buffer: np.ndarray) -> Iterator[np.ndarray]:
        stream_size = block.stream_size or block.size
        offsets = range(0, block.size, stream_size)
        totals = np.tile(self._totals, (block.size, 1))
        states = np.zeros((len(offsets), 4), dtype=np.uint64)
        for state, offset in zip(states, offsets, strict=True):
            generator = block.generator(offset)
            rows = totals[offset : offset + stream_size]
            for cells, n_picks, probabilities in self._splits:
                rows[:, cells] = generator.multinomial(n_picks, probabilities, len(rows))
            if self._has_tiles:
                # The kernel carries on with the stream, without a call into NumPy for each word.
                state[:] = generator.bit_generator.state["state"]["state"]
        streams = np.arange(block.size) // stream_size
        for draws, counts in chunks(buffer, block.size):
            _spread(states, streams[draws], totals[draws], self._bounds, counts)
            yield counts


def _tile(n_units: int) -> list[int]:
    """Powers of two, in which a pick is just a bit field, and then the remainder."""
    tiles = []
    size = 2**_TILE_BITS
    while size >= _SMALLEST_TILE:
        tiles += [size] * (n_units // size)
        n_units %= size
        size //= 2
    return [*tiles, n_units] if n_units else tiles


State = tuple[np.uint64, np.uint64, np.uint64, np.uint64]


@inlined
def sfc64(state: State) -> tuple[np.uint64, State]:
    """The next word and state of Doty-Humphrey's SFC64, the generator `numpy.random.SFC64`."""
    a, b, c, counter = state
    word = a + b + counter
    rotated = (c << np.uint64(24)) | (c >> np.uint64(40))
    a = b ^ (b >> np.uint64(11))
    b = c + (c << np.uint64(3))
    return word, (a, b, rotated + word, counter + np.uint64(1))


@compiled
def _spread(
    states: np.ndarray, streams: np.ndarray, totals: np.ndarray, bounds: np.ndarray, out: np.ndarray
) -> None:
    for draw in range(out.shape[0]):
        stream = states[streams[draw]]
        state = (stream[0], stream[1], stream[2], stream[3])
        for cell in range(totals.shape[1]):
            counts = out[draw, bounds[cell] : bounds[cell + 1]]
            left = np.int64(totals[draw, cell])
            if counts.size == 1:
                counts[0] = left
                continue
            for unit in range(counts.size):
                counts[unit] = 0
            if counts.size & (counts.size - 1) == 0:
                state = _pick_by_bits(state, counts, left // _PICKS_PER_WORD)
                left %= _PICKS_PER_WORD
            state = _pick_by_rejection(state, counts, left)
        stream[0], stream[1], stream[2], stream[3] = state


@inlined
def _pick_by_bits(state: State, counts: np.ndarray, n_words: np.int64) -> State:
    mask = np.uint64(counts.size - 1)
    for _ in range(n_words):
        word, state = sfc64(state)
        for field in range(_PICKS_PER_WORD):
            counts[(word >> np.uint64(_TILE_BITS * field)) & mask] += 1
    return state


@inlined
def _pick_by_rejection(state: State, counts: np.ndarray, left: np.int64) -> State:
    """Lemire's unbiased multiply-and-shift on 16-bit fields. A rejected pick adds 0."""
    size = np.uint64(counts.size)
    low = np.uint64(0xFFFF)
    threshold = np.uint64(np.uint32(0x10000) % np.uint32(counts.size))
    while left > 0:
        word, state = sfc64(state)
        for field in range(4):
            product = ((word >> np.uint64(16 * field)) & low) * size
            accepted = (product & low) >= threshold
            counts[product >> np.uint64(16)] += accepted
            left -= accepted
            if left == 0:
                break
    return state
