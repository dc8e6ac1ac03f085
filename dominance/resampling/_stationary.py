"""Politis and Romano's stationary bootstrap, for time series."""

from collections.abc import Iterator, Sequence, Set
from typing import Literal

import numpy as np
from scipy import fft, stats

from dominance._compile import compiled
from dominance._corrections.correction import Information
from dominance._corrections.series import persistent_series
from dominance._messages import Message, Option
from dominance._parameters import check_number
from dominance._samples.samples import Samples
from dominance.exceptions import import_extra
from dominance.resampling._multinomial import sfc64
from dominance.resampling._resampling import Feature, Resampling
from dominance.resampling._sampler import Block, Layout, MultiplierSampler, Sampler, chunks

_SHORTEST_FOR_AUTO = 20


class StationaryBootstrap(Resampling):
    """Resample runs of consecutive rows, to respect dependence over time.

    Pass it as a test's `resampling`. Rows must be in time order. Paired series are resampled
    together, and independent series separately.

    Parameters
    ----------
    block_length : float or "auto", default="auto"
        The mean length of a run, at least 1. "auto" applies arch's `optimal_block_length` to
        each series' ranks, and needs the `timeseries` extra.

    See Also
    --------
    LMWTest : A test for time series that subsamples instead.

    Notes
    -----
    The formulas are under "Surveys and time series" in :doc:`/methods`.

    References
    ----------
    Politis, D. N. and Romano, J. P. (1994). The stationary bootstrap. Journal of the American
    Statistical Association 89(428), 1303-1313.

    Examples
    --------
    >>> from dominance import WMWDominanceTest
    >>> test = WMWDominanceTest(paired=True, resampling=StationaryBootstrap(block_length=10))
    >>> test.get_params()["resampling__block_length"]
    10
    """

    _takes = frozenset(Feature) - {
        Feature.COVARIATES,
        Feature.SURVEY,
        Feature.REPLICATES,
        Feature.LARGE_TABLE,
    }
    _limit = "it resamples runs of time points"
    _is_for_series = True

    def __init__(self, block_length: float | Literal["auto"] = "auto") -> None:
        self.block_length = block_length

    def _check_parameters(self) -> None:
        rule = "a finite number, at least 1"
        check_number(
            "block_length", self.block_length, rule, lambda b: 1 <= b < np.inf, words=["auto"]
        )

    def _sampler(
        self, samples: Samples, n_draws: int, needs: Set[Feature], is_corrected: bool
    ) -> Sampler:
        return StationarySampler.shared(samples, self.block_length)


class SeriesSampler(MultiplierSampler):
    """A design whose units are time points: shared by paired series, else one series' own."""

    def __init__(self, samples: Samples) -> None:
        super().__init__(samples)
        margins = self._in_order(samples.margins)
        offsets = 0, 0 if samples.paired else margins[0].size
        self._layouts = [
            Layout.of(m, np.arange(m.size), m.row_atoms())._replace(offset=offset)
            for m, offset in zip(margins, offsets, strict=True)
        ]
        self._n_units = offsets[1] + margins[1].size
        self._bounds = np.unique([*offsets, self._n_units])
        self._paired = samples.paired


class StationarySampler(SeriesSampler):
    kind = "stationary"

    def __init__(self, samples: Samples, block_length: float | str) -> None:
        super().__init__(samples)
        # Ranks, so that neither units nor increasing transforms change the resamples.
        series = [stats.rankdata(margin.row_atoms()) for margin in samples.margins]
        if isinstance(block_length, str):
            lengths = [_choose_block_length(ranks) for ranks in series]
        elif block_length > min(samples.sizes) / 2:
            raise ValueError(
                Message(
                    Option("block_length={}", block_length),
                    f" is more than half of the {min(samples.sizes):,} rows, so resamples would "
                    "hardly vary. Use a shorter one, or 'auto'.",
                )
            )
        else:
            lengths = [float(block_length)] * 2
        self._lengths = (max(lengths),) * 2 if samples.paired else (lengths[0], lengths[1])
        self.variance = self._variance
        self.facts = {"resampling": "stationary bootstrap", "block_length": self._lengths}
        n_blocks = float(min(np.divide(samples.sizes, self._lengths)))
        # At the best block length, the squared bias is half the variance, which is 2 b / n.
        self.information = Information(n_blocks, understatement=1 + n_blocks**-0.5)
        self.scarcity = persistent_series(series, samples.paired, n_blocks)

    def _multipliers(self, block: Block, buffer: np.ndarray) -> Iterator[np.ndarray]:
        state = block.generator().bit_generator.state["state"]["state"]
        lengths = np.array(self._in_order(self._lengths))
        for _, counts in chunks(buffer, block.size):
            _cover_with_runs(state, self._bounds, lengths, counts)
            yield counts

    def _variance(self, scores: Sequence[np.ndarray]) -> float:
        series = [scores[0] + scores[1]] if self._paired else scores
        return sum(map(_variance_of_sum, series, self._lengths))


def _choose_block_length(ranks: np.ndarray) -> float:
    arch = import_extra("arch.bootstrap", "timeseries", "block_length='auto'")
    if ranks.size < _SHORTEST_FOR_AUTO:
        raise ValueError(
            Message(
                Option("block_length='auto'"),
                f" needs at least {_SHORTEST_FOR_AUTO} rows; got {ranks.size}. Give ",
                Option("block_length"),
                " as a number.",
            )
        )
    with np.errstate(divide="ignore", invalid="ignore"):
        lengths = arch.optimal_block_length(ranks)
    length = float(lengths["stationary"].iloc[0])
    return length if length > 1 else 1.0


def _variance_of_sum(scores: np.ndarray, block_length: float) -> float:
    """Two rows k apart stay k apart, round the circle, with probability (1 - 1/b)^k."""
    n = scores.size
    circular = fft.irfft(abs(fft.rfft(scores - scores.mean())) ** 2, n)
    lags = np.arange(1, n)
    together = (1 - lags / n) * (1 - 1 / block_length) ** lags
    return float(circular[0] + 2 * np.sum(together * circular[1:]))


@compiled
def _cover_with_runs(
    stream: np.ndarray, bounds: np.ndarray, mean_lengths: np.ndarray, out: np.ndarray
) -> None:
    state = (stream[0], stream[1], stream[2], stream[3])
    for draw in range(out.shape[0]):
        for series in range(bounds.size - 1):
            counts = out[draw, bounds[series] : bounds[series + 1]]
            n = left = counts.size
            log_continue = np.log1p(-1 / mean_lengths[series])
            for row in range(n):
                counts[row] = 0
            while left > 0:
                word, state = sfc64(state)
                start = int((word >> np.uint64(11)) * 2.0**-53 * n)
                word, state = sfc64(state)
                uniform = 1 - (word >> np.uint64(11)) * 2.0**-53
                length = min(left, 1 + int(np.log(uniform) / log_continue))
                left -= length
                # Mark only where a run starts and stops; the running sum below fills it in.
                stop = start + length
                counts[start] += 1
                if stop >= n:
                    counts[0] += 1
                    stop -= n
                counts[stop] -= 1
            for row in range(1, n):
                counts[row] += counts[row - 1]
    stream[0], stream[1], stream[2], stream[3] = state
