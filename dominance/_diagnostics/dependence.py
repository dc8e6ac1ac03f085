"""Rows that are not independent of their neighbours."""

import numpy as np
from scipy import stats

from dominance._corrections.series import Neighbours
from dominance._messages import Option, listing, warn
from dominance._samples.dataset import Dataset, Rows

# Patterns in the order of rows show in this many, and not in fewer than this many.
_LOOK = 5000
_FEWEST_ROWS = 50
# Below this effective length, widening the draws may not be enough. See `benchmarks.level`.
_SHORTEST_SERIES = 50
# A series drifts if this share of its variation is between its tenths. Independent rows put
# 9 / n there, so this is an effective length of about 30.
_DRIFT = 0.3


def warn_of_trend(group: Rows) -> bool:
    ranks = stats.rankdata(group.values[:: -(-group.values.size // _LOOK)].astype(float))
    if ranks.size < _FEWEST_ROWS or ranks.min() == ranks.max():
        return False
    tenths = np.array_split(ranks - ranks.mean(), 10)
    between = sum(part.size * part.mean() ** 2 for part in tenths) / (ranks.size * ranks.var())
    # In a short series chance alone can reach that share, so nearly three times 9 / n is needed.
    if between <= max(_DRIFT, 25 / ranks.size):
        return False
    warn(
        f"Sample {group.label!r} drifts: {between:.0%} of its variation is between one tenth "
        "of its rows and another. With a trend there is no one distribution to compare, and "
        "the answer is unreliable. Use changes or returns rather than levels."
    )
    return True


def warn_of_persistence(group: Rows) -> None:
    """A series whose rows follow each other so closely that it holds few independent ones."""
    effective = Neighbours.of(_rank_start(group)).effective_length(group.values.size)
    if group.values.size >= _FEWEST_ROWS and effective < _SHORTEST_SERIES:
        warn(
            f"Sample {group.label!r} is so persistent that its {group.values.size:,} rows are "
            f"worth about {effective:.0f} independent ones. The stationary bootstrap then rejects "
            "too often, and limits are too narrow. Use a longer series, or compare with ",
            Option("LMWTest"),
            ".",
        )


def warn_of_alike_neighbours(dataset: Dataset) -> None:
    """Rows taken as independent, though they come in runs or form a series."""
    groups = dataset.groups
    series = [_rank_start(group) for group in groups]
    is_sorted = list(map(_is_sorted, series))
    if dataset.paired:
        if any(is_sorted) or len({ranks.size for ranks in series}) > 1:
            return
        # What the members of a pair have in common cancels, so only their difference matters.
        series = [ranks - series[0] for ranks in series]
    alike = [
        group.label
        for group, ranks, skip in zip(groups, series, is_sorted, strict=True)
        if not skip and ranks.size >= _FEWEST_ROWS and Neighbours.of(ranks).clarity
    ]
    if alike:
        where = (
            "In these pairs"
            if dataset.paired
            else f"In sample{'s' * (len(alike) > 1)} {listing(alike)}"
        )
        warn(
            f"{where}, neighbouring rows are alike, as in a time series or in runs that were "
            "pooled. Rows are taken as independent, so the answer may be far less certain than it "
            "seems. If they come in runs or batches, pass those ",
            Option("as clusters="),
            ". For a time series, use changes rather than levels, and ",
            Option("resampling=StationaryBootstrap()"),
            ".",
        )


def _rank_start(group: Rows) -> np.ndarray:
    return np.asarray(stats.rankdata(group.values[:_LOOK].astype(float)))


def _is_sorted(ranks: np.ndarray) -> bool:
    """Whether most steps go one way, as in rows that are sorted, if only within subgroups."""
    steps = np.sign(np.diff(ranks))
    moves = np.count_nonzero(steps)
    # A few values sorted within subgroups hardly ever step at all.
    return bool(abs(steps.sum()) > moves / 2 or moves < min(steps.size / 50, 20))
