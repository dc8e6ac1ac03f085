"""Which comparisons a table holds, and the rows that each of them is given."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from dominance._messages import Message, Option, listing, plain, warn
from dominance._samples.columns import Column, check_aligned, factorize, read_columns
from dominance._samples.forms import FitInput, index_like, read_by_row, split_groups
from dominance._samples.labels import choose
from dominance._samples.options import InputOptions
from dominance._samples.tables import CovariateTable, Matrix
from dominance._samples.values import read_counts, read_weights
from dominance._types import Fields, LabelPair, UserData, UserLabel, UserLabels

MAX_COMPARISONS = 10_000
# The label of rows that only stand for their clusters and strata.
_OTHERS = "(outside this comparison)"


class Comparison(NamedTuple):
    """`subgroup` has a label for each column of `by`, and `sizes` count both samples' values."""

    outcome: UserLabel
    subgroup: tuple[UserLabel, ...]
    labels: LabelPair
    sizes: tuple[int, int] = (2, 2)
    # The rows of the two groups, and of none, within the subgroup.
    rows: np.ndarray | None = None


class Samplewise:
    """Input with a column or an array for each sample. It has one outcome, and no subgroups."""

    by: tuple[UserLabel, ...] = ()

    def __init__(self, data: FitInput) -> None:
        self._data = data
        self.outcomes: dict[UserLabel, Column | None] = {None: None}
        self.labels: list[UserLabel] = []

    def list_comparisons(self, labels: UserLabels | None, reference: UserLabel) -> list[Comparison]:
        bare = FitInput(self._data.X, self._data.y, {})
        options = InputOptions(paired=False, labels=labels, many=reference is not None)
        self.labels = [group.label for group in split_groups(bare, options).members]
        return [Comparison(None, (), pair) for pair in _pair_up(self.labels, reference, 1)]

    def select(self, comparison: Comparison) -> FitInput:
        return self._data


class LongTable:
    """A row for each observation: its outcomes, its group, its subgroup and its design."""

    def __init__(self, data: FitInput, refuses_blanks: bool) -> None:
        columns, _ = read_columns(data.X, "X")
        columns = [index_like(column, data.y) for column in columns]
        self.outcomes = dict(zip(_name_columns(columns, "X", ""), columns, strict=True))
        given = {name: own for name, own in data.keywords.items() if own is not None}
        by = read_columns(given.pop("by"), "by")[0] if "by" in given else []
        for column in by:
            check_aligned(column, columns[0], "by", "X")
        self.by = tuple(_name_columns(by, "by", "by "))
        self._groups = read_by_row("y", data.y, columns[0], "X")
        self._design = {k: read_by_row(k, own, columns[0], "X") for k, own in given.items()}
        # How many observations each row stands for. A weight of 0 drops it.
        self._counts = np.ones(len(self._groups))
        if "counts" in given:
            self._counts = read_counts(self._design["counts"], Option("counts")).astype(float)
        self._weights = np.ones(self._counts.size)
        if "sample_weight" in given:
            self._weights = read_weights(self._design["sample_weight"], Option("sample_weight"))
        self._codes, self.labels = factorize(self._groups.series)
        self._subgroups = self._find_subgroups(by, refuses_blanks)
        self._stand_ins = self._find_stand_ins()

    def _find_subgroups(self, by: list[Column], refuses_blanks: bool) -> dict[tuple, np.ndarray]:
        rows = np.flatnonzero((self._weights != 0) & (self._counts != 0))
        if not by:
            return {(): np.arange(self._counts.size)}
        codes, labels = zip(*(factorize(column.series) for column in by), strict=True)
        cells = np.array(codes)[:, rows]
        if n_blank := np.count_nonzero(is_blank := (cells < 0).any(axis=0)):
            problem = Message(f"{n_blank:,} row(s) have a blank in ", Option("by"))
            if refuses_blanks:
                raise ValueError(Message(problem, ". Fill them in, or leave those rows out."))
            warn(problem, ", and so belong to no subgroup. They are left out.")
        rows, cells = rows[~is_blank], cells[:, ~is_blank]
        order = np.lexsort(cells[::-1])
        starts = np.flatnonzero(np.diff(cells[:, order], prepend=-1).any(axis=0))
        _check_count(starts.size)
        keys = (tuple(map(list.__getitem__, labels, key)) for key in cells[:, order[starts]].T)
        return dict(zip(keys, np.split(rows[order], starts)[1:], strict=True))

    def _find_stand_ins(self) -> np.ndarray | None:
        """A subgroup keeps a survey's whole design. One row of each cluster is enough for that."""
        units = [self._design[name] for name in ("clusters", "strata") if name in self._design]
        if "clusters" not in self._design:
            return np.arange(self._counts.size) if units else None
        cells = pd.DataFrame({k: factorize(column.series)[0] for k, column in enumerate(units)})
        cells = cells.assign(group=self._codes)[self._counts != 0]
        return np.asarray(cells.drop_duplicates().index)

    def list_comparisons(self, labels: UserLabels | None, reference: UserLabel) -> list[Comparison]:
        found = self.labels
        if labels is None and reference is None and len(found) > 2:
            raise ValueError(
                Message(
                    f"There are {len(found):,} groups ({listing(found)}). Compare each with one ",
                    Option("reference"),
                    ", or pick two with ",
                    Option("labels"),
                    ".",
                )
            )
        self.labels = [found[k] for k in choose(found, labels, True, "y", "label(s)")]
        pairs = _pair_up(self.labels, reference, len(self.outcomes) * len(self._subgroups))
        codes = {label: code for code, label in enumerate(found)}
        cells = [cell for key in self._subgroups for cell in self._split(key, pairs, codes)]
        counts = self._counts * (self._weights != 0)
        comparisons = []
        for outcome, column in self.outcomes.items():
            usable = np.where(column.missing, 0, np.nan_to_num(counts))
            for key, pair, (first, second, unlabelled) in cells:
                sizes = int(usable[first].sum()), int(usable[second].sum())
                rows = np.sort(np.concatenate([first, second, unlabelled]))
                comparisons.append(Comparison(outcome, key, pair, sizes, rows))
        return comparisons

    def _split(
        self, key: tuple, pairs: list[LabelPair], codes: dict[UserLabel, int]
    ) -> Iterator[tuple[tuple, LabelPair, list[np.ndarray]]]:
        """A subgroup's rows for each pair of groups, unless it has none of either."""
        rows = self._subgroups[key]
        rows = rows[np.argsort(self._codes[rows], kind="stable")]
        edges = np.searchsorted(self._codes[rows], np.arange(len(codes) + 1))
        for pair in pairs:
            both = [rows[edges[codes[label]] : edges[codes[label] + 1]] for label in pair]
            if both[0].size or both[1].size:
                yield key, pair, [*both, rows[: edges[0]]]

    def select(self, comparison: Comparison) -> FitInput:
        assert comparison.rows is not None
        rows = own = comparison.rows
        if self._stand_ins is not None:
            rows = np.union1d(own, self._stand_ins)
        keywords: Fields = {name: _take(column, rows) for name, column in self._design.items()}
        groups = _take(self._groups, rows)
        if rows.size > own.size:
            is_own = np.isin(rows, own)
            name = getattr(self._design.get("sample_weight"), "name", None)
            keywords["sample_weight"] = pd.Series(
                np.where(is_own, self._weights[rows], 0), name=name
            )
            # Rows of other subgroups must not be taken for members of this one's pairs.
            is_foreign = ~is_own & (groups.isna() | ("pair_ids" in keywords))
            if is_foreign.any():
                groups = groups.astype(object).mask(is_foreign, _OTHERS)
        column = self.outcomes[comparison.outcome]
        return FitInput(_take(column, rows).to_frame(column.name), groups, keywords)


def _take(column: Column | Matrix | CovariateTable, rows: np.ndarray) -> UserData:
    """As a user would pass these rows."""
    if isinstance(column, Matrix):
        return column.array[rows]
    if isinstance(column, CovariateTable):
        parts = [_take(own, rows) for own in column.columns]
        return pd.concat(parts, axis=1, ignore_index=True).set_axis(column.names, axis=1)
    series = column.series.iloc[rows].reset_index(drop=True).rename(column.name)
    return series.astype("category") if column.was_dictionary else series


def _name_columns(columns: list[Column], argument: str, prefix: str) -> list[UserLabel]:
    names = [plain(column.name) for column in columns]
    names = [(f"{prefix}{k}" if prefix else k) if n is None else n for k, n in enumerate(names)]
    if len(set(names)) < len(names) or not (names or prefix):
        raise ValueError(f"{argument} needs columns with different names; got {listing(names)}.")
    return names


def _pair_up(labels: list[UserLabel], reference: UserLabel, n_cells: int) -> list[LabelPair]:
    if reference is None and len(labels) > 2:
        raise ValueError(Message("More than two groups need a ", Option("reference"), "."))
    if reference is not None and reference not in labels:
        problem = f" must be one of {listing(labels, 12)}; got {reference!r}."
        raise ValueError(Message(Option("reference"), problem))
    _check_count(n_cells * (len(labels) - 1))
    second = labels[1 if reference is None else labels.index(reference)]
    return [(label, second) for label in labels if label != second]


def _check_count(n_comparisons: int) -> None:
    if n_comparisons > MAX_COMPARISONS:
        raise ValueError(
            Message(
                f"That makes at least {n_comparisons:,} comparisons, and the limit is "
                f"{MAX_COMPARISONS:,}. Check that the groups and ",
                Option("by"),
                " hold labels, and not measurements or ids.",
            )
        )
