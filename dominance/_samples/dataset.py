"""Checked input, from which any two groups can be selected."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dominance._messages import Message, Option
from dominance._samples.adjustment import Adjustment, BalancedRows
from dominance._samples.balance import Balance
from dominance._samples.columns import check_size
from dominance._samples.forms import InputShape
from dominance._samples.orienting import find_precision, orient
from dominance._samples.outcome import Outcome
from dominance._samples.samples import Replicates, Samples, Survey
from dominance._samples.sorting import sort_samples
from dominance._samples.survey import DesignCodes, check_clusters
from dominance._samples.tables import CovariateTable, Matrix
from dominance._types import UserLabel

# What needs every single row takes a frequency table of up to this many observations.
MAX_EXPANDED = 10**7


class Rows(NamedTuple):
    """One group. `values` are those of the `used` rows; the other arrays cover every row.

    A row that is not used is `missing` an entry, `dropped` by a weight or count of 0, or without
    a partner or a counterpart in the target. `balanced` covers the used rows, as `written_out`.
    """

    label: UserLabel
    values: np.ndarray
    used: np.ndarray
    missing: np.ndarray
    dropped: np.ndarray
    weights: np.ndarray | None
    counts: np.ndarray | None
    replicates: Matrix | None
    covariates: CovariateTable | None = None
    balanced: BalancedRows | None = None

    def count_usable(self, kept: np.ndarray) -> int:
        if (size := self.total(kept)) < 2:
            raise ValueError(
                f"Sample {self.label!r} has {size} usable value(s); "
                "a test needs at least 2 in each."
            )
        return size

    def written_out(self) -> np.ndarray:
        """The places of the used rows, each as often as it is counted."""
        places = np.flatnonzero(self.used)
        if self.counts is None:
            return places
        _check_expansion(self.total(self.used))
        return places.repeat(self.counts[places])

    def final_weights(self) -> np.ndarray | None:
        """Each row's weight. Balancing leaves the total of the sampling weights as it was."""
        if self.balanced is None:
            return self.weights
        places = self.written_out()
        total = places.size if self.weights is None else self.weights[places].sum()
        weights = np.zeros(self.used.size)
        weights[places] = total * self.balanced.weights
        return weights

    def total(self, rows: np.ndarray) -> int:
        """How many observations the marked rows stand for."""
        return int(np.count_nonzero(rows) if self.counts is None else self.counts[rows].sum())


@dataclass(frozen=True)
class Dataset:
    """The groups, first one first. If `paired`, their rows correspond.

    `is_positional` says that nothing but their place in the call made two columns samples, and
    `may_be_separate` that nothing said whether the groups are one survey or several. Once the
    groups are balanced, `balance` says how, and `unadjusted` is the dataset as it was.
    """

    groups: list[Rows]
    paired: bool
    outcome: Outcome
    table_names: list[UserLabel] | None
    design: DesignCodes | None
    are_separate: bool
    may_be_separate: bool
    n_unlabelled: int
    is_positional: bool
    shape: InputShape
    keeps_blank_covariates: bool
    balance: Balance | None = None
    unadjusted: "Dataset | None" = None

    def select(self, places: tuple[int, int] = (0, 1), keep_rows: bool = False) -> Samples:
        """Two of the groups. `keep_rows` remembers the order of their rows."""
        first, second = groups = [self.groups[place] for place in places]
        kept, omitted = [g.used for g in groups], [g.missing for g in groups]
        if self.paired:
            kept = [first.used & second.used] * 2
            omitted = [(first.missing | second.missing) & ~(first.dropped | second.dropped)] * 2
        sizes = [group.count_usable(rows) for group, rows in zip(groups, kept, strict=True)]
        check_size(sum(sizes), "The pooled sample")
        values = orient(_keep_values(first, kept[0]), _keep_values(second, kept[1]), self.outcome)
        precision = find_precision([first.values, second.values])

        row_weights = first.final_weights(), second.final_weights()
        weights = _take(*row_weights, kept)
        if weights and self.balance is None and all(w.min() == w.max() for w in weights):
            weights = None
        counts = _take(first.counts, second.counts, kept)
        is_survey = bool(weights or self.design) or first.replicates is not None
        if counts and (is_survey or keep_rows):
            # These designs need to know which row is which, so the table is written out.
            _check_expansion(sum(sizes))
            values = list(map(np.repeat, values, counts))
            kept = [np.flatnonzero(rows).repeat(n) for rows, n in zip(kept, counts, strict=True)]
            counts = None
            if weights:
                weights = _take(*row_weights, kept)

        labels = first.label, second.label
        # In a ranking, chance also enters through the other groups that make up the target.
        others = [place for place in self._target_places() if place not in places]
        kept += [self.groups[place].written_out() for place in others]
        sizes += [rows.size for rows in kept[2:]]
        survey = self._select_survey([*places, *others], kept, sizes) if is_survey else None
        keep_rows = keep_rows or is_survey
        return replace(
            sort_samples(
                *values, paired=self.paired, keep_rows=keep_rows, weights=weights, counts=counts
            ),
            labels=labels,
            survey=survey,
            n_omitted=(first.total(omitted[0]), second.total(omitted[1])),
            outcome=replace(self.outcome, precision=precision.name),
            n_unlabelled=self.n_unlabelled,
            is_table=first.counts is not None,
            balance=None if self.balance is None else self.balance.select(places),
            adjustment=self._select_adjustment([*places, *others], survey),
        )

    def _target_places(self) -> list[int]:
        return [
            place
            for place, group in enumerate(self.groups)
            if group.balanced is not None and group.balanced.target_shares is not None
        ]

    def _select_adjustment(self, places: list[int], survey: Survey | None) -> Adjustment | None:
        balanced = [rows for place in places if (rows := self.groups[place].balanced) is not None]
        if not balanced or survey is None:
            return None
        return Adjustment.of(balanced, survey.units if survey.clustered else None)

    def _select_survey(self, places: list[int], kept: list[np.ndarray], sizes: list[int]) -> Survey:
        first, second, *_ = groups = [self.groups[place] for place in places]
        survey = (self.design or DesignCodes()).select(places, kept, sizes, self.paired)
        if survey.clustered:
            check_clusters(survey, (first.label, second.label))
        tables = [
            Replicates(group.replicates.array, group.replicates.rows[rows], group.weights[rows])
            for group, rows in zip(groups, kept, strict=True)
            if group.replicates is not None and group.weights is not None
        ]
        if not tables:
            return survey
        widths = {table.array.shape[1] for table in tables}
        if (len(widths) > 1 and not self.are_separate) or (self.are_separate and self.paired):
            raise ValueError(
                Message(
                    Option("replicate_weights"),
                    " of one survey, or of pairs, must be the same replicates for both samples.",
                )
            )
        return replace(
            survey,
            replicates=(tables[0], tables[1]),
            shares_replicates=not self.are_separate,
            other_replicates=tuple(tables[2:]),
        )


def _keep_values(group: Rows, kept: np.ndarray) -> np.ndarray:
    return group.values if kept is group.used else group.values[kept[group.used]]


def _take(
    first: np.ndarray | None, second: np.ndarray | None, kept: list[np.ndarray]
) -> tuple[np.ndarray, np.ndarray] | None:
    return None if first is None or second is None else (first[kept[0]], second[kept[1]])


def _check_expansion(size: int) -> None:
    if size > MAX_EXPANDED:
        raise ValueError(
            Message(
                Option("counts"),
                f" stands for {size:,} observations. With a survey, a time series or covariates "
                f"they are resampled row by row, so the limit is {MAX_EXPANDED:,}.",
            )
        )
