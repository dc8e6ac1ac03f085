"""Columns that are not what they were passed as."""

from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

from dominance._diagnostics.balance import warn_of_strata_as_covariates
from dominance._diagnostics.blanks import warn_of_blank_covariates, warn_of_uneven_blanks
from dominance._diagnostics.codes import warn_of_codes
from dominance._diagnostics.dependence import (
    warn_of_alike_neighbours,
    warn_of_persistence,
    warn_of_trend,
)
from dominance._formatting import format_amount
from dominance._messages import Option, listing, warn
from dominance._samples.dataset import Dataset, Rows
from dominance.resampling._resampling import Resampling
from dominance.resampling._stationary import StationaryBootstrap

# A column of labels shows itself within this many rows, and has no more than this many labels.
_LOOK = 5000
_MOST_LABELS = 100
_FEWEST_ROWS_PER_LABEL = 5
# With fewer rows, two samples can have no value in common by chance.
_FEWEST_ROWS_APART = 20
# Two samples of one variable do not differ this many times in their number of distinct values.
_FAR_MORE_VALUES = 4
# Running totals have reached this share of their end by the last row but one.
_LEVELLED = 0.75
# Samples that are so many times apart, and do not overlap, are probably in different units.
_OTHER_UNIT = 100
# A scaler leaves its targets within this, even in float32. Few rows can meet them by chance.
_SCALED = 1e-6
_FEWEST_ROWS_SCALED = 10


def warn_of_input(dataset: Dataset, resampling: Resampling) -> None:
    is_series = resampling._is_for_series
    if dataset.is_positional:
        _warn_of_labels(*dataset.groups)
    if dataset.may_be_separate and dataset.design and dataset.design.share_labels:
        warn(
            "The samples were given apart, but share cluster or stratum labels, so they are "
            "drawn as one survey. If they are two surveys that reuse their numbers, use ",
            Option("resampling=SurveyBootstrap(separate=True)"),
            "; if they do share clusters, ",
            Option("separate=False"),
            ".",
        )
    _warn_of_frequencies(dataset)
    _warn_of_units(dataset)
    _warn_of_separate_scaling(dataset)
    warn_of_uneven_blanks(dataset)
    warn_of_blank_covariates(dataset)
    warn_of_strata_as_covariates(dataset)
    for group in dataset.groups:
        if dataset.outcome.categories is None:
            counts = None if group.counts is None else group.counts[group.used]
            warn_of_codes(group.values, counts, f"Sample {group.label!r}")
        drifts = is_series and warn_of_trend(group)
        if isinstance(resampling, StationaryBootstrap) and not drifts:
            warn_of_persistence(group)
    first = dataset.groups[0]
    if first.counts is not None:
        _warn_of_cumulative_counts(dataset)
    elif (
        not (is_series or dataset.design) and first.replicates is None and first.covariates is None
    ):
        # Rows that are listed by a covariate, such as a task, are alike for a reason that is known.
        warn_of_alike_neighbours(dataset)


def _warn_of_labels(first: Rows, second: Rows) -> None:
    """`fit(x, y)` with a one-dimensional x takes y for a sample, though it may hold labels."""
    if first.used.size != second.used.size:
        return
    for sample, suspect in ((first, second), (second, first)):
        if _looks_like_labels(suspect.values, sample.values):
            labels = np.unique(suspect.values)
            warn(
                f"{suspect.label!r} has just {labels.size} distinct values ({listing(labels)}), "
                f"quite unlike {sample.label!r}, and is being tested as a sample. If it holds "
                "group labels, ",
                Option("call fit(X, y) with X of shape (n, 1), such as df[['value']]"),
                ".",
            )
            return


def _looks_like_labels(suspect: np.ndarray, sample: np.ndarray) -> bool:
    """Whether it has a few whole values that repeat, where the other column has quite others."""
    own, theirs = np.unique(suspect[:_LOOK]), np.unique(sample[:_LOOK])
    is_few = 2 <= own.size <= min(_MOST_LABELS, max(2, suspect.size / _FEWEST_ROWS_PER_LABEL))
    if not is_few or (own.size > 2 and (own % 1 != 0).any()):
        return False
    is_apart = not np.isin(own, theirs).any() and suspect.size >= _FEWEST_ROWS_APART
    is_unlike = (is_apart and theirs.size >= own.size) or theirs.size > _FAR_MORE_VALUES * own.size
    return is_unlike and np.unique(suspect).size <= _MOST_LABELS


def _warn_of_units(dataset: Dataset) -> None:
    groups = [group for group in dataset.groups if group.values.size]
    if dataset.outcome.categories is not None or not groups:
        return
    # A look at the first rows spares most data a pass over all of them.
    typical = [float(np.median(group.values[:_LOOK].astype(float))) for group in groups]
    small, large = (groups[int(place)] for place in (np.argmin(typical), np.argmax(typical)))
    if not 0 < _OTHER_UNIT * min(typical) < max(typical):
        return
    if small.values.min() > 0 and small.values.max() < large.values.min():
        ratio = format_amount(max(typical) / min(typical), 2)
        warn(
            f"Sample {large.label!r} is about {ratio} times as large as sample {small.label!r}, "
            "and they do not overlap. If they are in different "
            "units, such as milliseconds and microseconds, convert one of them."
        )


def _warn_of_separate_scaling(dataset: Dataset) -> None:
    """A scaler in a pipeline treats each column on its own, and here the columns are samples."""
    scalings = (_name_scaling(group.values) for group in dataset.groups)
    if (scaling := next(scalings)) and all(other == scaling for other in scalings):
        warn(
            f"Each sample has {scaling}, so they seem to have been standardised separately. That "
            "removes their differences in level and spread. Leave the scaler out, or put all the "
            "values in one column, with a column of groups, and scale that."
        )


def _name_scaling(values: np.ndarray) -> str:
    """What scikit-learn's StandardScaler, MinMaxScaler or RobustScaler would have left."""
    if values.size < _FEWEST_ROWS_SCALED or values.dtype.kind != "f":
        return ""
    is_near = partial(np.isclose, rtol=0, atol=_SCALED)
    low, high = values.min(), values.max()
    if is_near([low, high], [0, 1]).all():
        # Shares and scores reach both ends too, but seldom just once each.
        is_once = np.count_nonzero((values == low) | (values == high)) == 2
        return "a range from 0 to 1" * bool(is_once)
    if not -values.size < low < 0 < high < values.size or not (values[:_LOOK] % 1).any():
        return ""
    if is_near(values.mean(), 0) and is_near([values.std(), values.std(ddof=1)], 1).any():
        return "a mean of 0 and a standard deviation of 1"
    is_halved = np.count_nonzero(values < 0) == values.size // 2
    is_robust = is_halved and is_near(stats.iqr(values), 1)
    return "a median of 0 and an interquartile range of 1" * bool(is_robust)


def _warn_of_frequencies(dataset: Dataset) -> None:
    """A frequency table lists each value once, in order or for every group alike."""
    groups = dataset.groups
    if dataset.design or groups[0].counts is not None or groups[0].replicates is not None:
        return
    weights = [group.weights for group in groups if group.weights is not None]
    if not weights or any((w % 1).any() for w in weights) or max(w.max() for w in weights) < 2:
        return
    keys = [pd.Index(group.values.astype(float)) for group in groups]
    is_ordered = all(k.is_monotonic_increasing or k.is_monotonic_decreasing for k in keys)
    is_table = is_ordered or keys[0].isin(keys[1]).mean() > 0.5
    if dataset.paired and keys[0].size == keys[1].size:
        keys = [pd.MultiIndex.from_arrays(keys[:2])]
    if is_table and all(k.is_unique for k in keys):
        warn(
            Option("sample_weight"),
            " holds whole numbers, and no value is repeated within a sample, as in a frequency "
            "table. Sampling weights do not add observations: if each row stands for that many, ",
            Option("pass them as counts"),
            ".",
        )


def _warn_of_cumulative_counts(dataset: Dataset) -> None:
    """Running totals, as monitoring tools export them: they rise with the value, and level off."""
    if dataset.paired:
        return
    totals = []
    for group in dataset.groups:
        assert group.counts is not None
        counts = group.counts[group.used][np.argsort(group.values)]
        if counts.size < 3 or (np.diff(counts) < 0).any() or counts[0] == counts[-1]:
            return
        totals.append(counts)
    end_alike = len({counts[-1] for counts in totals}) == 1
    level_off = all(counts.size > 3 and counts[-2] >= _LEVELLED * counts[-1] for counts in totals)
    if end_alike or level_off:
        warn(
            "The counts look cumulative: in every sample they rise with the value, up to "
            f"{listing(counts[-1] for counts in totals)}. If each counts the rows up to its "
            "value, pass the differences between successive counts instead."
        )
