"""Each covariate over the rows of all groups, as numbers or as categories."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from dominance._messages import Message, Option, listing
from dominance._samples.balance import name_covariate
from dominance._samples.columns import factorize, join
from dominance._samples.tables import CovariateTable
from dominance._samples.values import read_numbers
from dominance._types import UserLabel, UserLabels

# With fewer rows, a column's entries may well all differ, or follow the outcome, by chance.
_FEWEST_TO_JUDGE = 20
_ROWS_JUDGED = 5000
_NAME_OF_AN_ID = re.compile(r"(?i:(.*[\W_])?id)|.*[a-z](Id|ID)")
_BLANK = "(blank)"
_BLANK_OR_NOT = ["(not blank)", _BLANK]


@dataclass(frozen=True, eq=False)
class Covariate:
    """`values` are the numbers or, if there are `categories`, each row's place among those.

    Where a number `is_blank`, its median stands in. The next covariate then marks those rows.
    `n_filled` counts the blanks that were too few for that.
    """

    name: UserLabel
    values: np.ndarray
    categories: UserLabels | None
    is_blank: np.ndarray | None = None
    n_filled: int = 0

    def __str__(self) -> str:
        return repr(name_covariate(self.name))

    def take(self, rows: np.ndarray) -> "Covariate":
        is_blank = None if self.is_blank is None else self.is_blank[rows]
        return replace(self, values=self.values[rows], is_blank=is_blank)

    @property
    def marks_blanks(self) -> bool:
        return self.categories == _BLANK_OR_NOT

    @cached_property
    def places(self) -> np.ndarray:
        """Each row's place among a number's distinct values."""
        return np.unique(self.values, return_inverse=True)[1].astype(np.int32)

    @cached_property
    def n_distinct(self) -> int:
        return int(self.places.max()) + 1

    def list_distinct(self) -> np.ndarray:
        """In order. They are not kept, because they can take as much memory as the rows."""
        distinct = np.empty(self.n_distinct)
        distinct[self.places] = self.values
        return distinct

    @property
    def can_curve(self) -> bool:
        """Whether it is a number whose mean does not say everything about it."""
        return self.categories is None and self.n_distinct > 2

    def to_series(self) -> pd.Series:
        """As a transformer gets it. Truth values stay so, because they also serve as numbers."""
        if self.categories is None:
            return pd.Series(self.values, name=self.name)
        categories = pd.Index(self.categories, tupleize_cols=False)
        if categories.dtype == bool:
            return pd.Series(categories[self.values], name=self.name)
        return pd.Series(pd.Categorical.from_codes(self.values, categories), name=self.name)

    def of_known_rows(self, rows: slice, weights: np.ndarray) -> np.ndarray:
        """The weights of these rows, with 0 for a blank."""
        if self.is_blank is None or not weights[~self.is_blank[rows]].any():
            return weights
        return np.asarray(weights * ~self.is_blank[rows])

    def shares(self, rows: slice, weights: np.ndarray) -> np.ndarray:
        """Each category's share, or the cdf at each distinct number."""
        if self.categories is not None:
            return self.moments(rows, weights)[0]
        weights = self.of_known_rows(rows, weights)
        cdf = np.bincount(self.places[rows], weights, self.n_distinct).cumsum()
        return np.asarray(cdf / cdf[-1])

    def moments(self, rows: slice, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean and variance of the numbers, or of each category's indicator."""
        values = self.values[rows]
        weights = self.of_known_rows(rows, weights)
        shares = weights / weights.sum()
        if self.categories is not None:
            means = np.bincount(values, shares, len(self.categories))
            return means, np.maximum(means * (1 - means), 0)
        # Measuring from one of the values keeps a constant column's variance exactly 0.
        offsets = values - values[0]
        mean = shares @ offsets
        return np.array([values[0] + mean]), np.array([shares @ (offsets - mean) ** 2])


def pool_covariates(tables: Sequence[CovariateTable], most_filled: float = 0) -> list[Covariate]:
    """The groups' rows, end to end. Tables that name their columns are matched by name.

    Up to `most_filled` blanks in a covariate take its usual value, and are not marked.
    """
    names = tables[0].names
    for table in tables[1:]:
        if len(table.names) != len(names) or set(table.names) != set(names):
            raise ValueError(
                Message(
                    Option("covariates"),
                    f" must have the same columns for every sample; got {listing(names)} and "
                    f"{listing(table.names)}.",
                )
            )
    covariates = []
    for place, name in enumerate(names):
        parts, blanks = [], []
        for table in tables:
            column = table.columns[place if table.names == names else table.names.index(name)]
            blanks.append(column.missing[table.rows])
            series = column.series.iloc[table.rows[~blanks[-1]]]
            if column.was_dictionary:
                series = series.astype(object).astype("category")
            parts += [series] if len(series) else []
        if not parts:
            raise ValueError(f"The covariate {name_covariate(name)!r} is blank in every row.")
        covariates += _with_blanks(_read(name, parts), np.concatenate(blanks), most_filled)
    return covariates


def _read(name: UserLabel, parts: list[pd.Series]) -> Covariate:
    are_categories = set(map(_holds_categories, parts))
    where = f"The covariate {name_covariate(name)!r}"
    if len(are_categories) > 1:
        raise ValueError(f"{where} holds numbers in one sample, and categories in another.")
    if not are_categories.pop():
        numbers = [read_numbers(part, where).astype(float, copy=False) for part in parts]
        return Covariate(name, np.concatenate(numbers), None)
    return Covariate(name, *factorize(join(parts)))


def _with_blanks(known: Covariate, is_blank: np.ndarray, most_filled: float) -> list[Covariate]:
    """From a covariate of the rows that have it to one of all rows. Blank becomes a category."""
    if not (n_blank := int(np.count_nonzero(is_blank))):
        return [known]
    if known.categories is None:
        filler = np.median(known.values)
    else:
        commonest = np.bincount(known.values).argmax()
        filler = commonest if n_blank <= most_filled else len(known.categories)
    values = np.full(is_blank.size, filler)
    values[~is_blank] = known.values
    if n_blank <= most_filled:
        return [replace(known, values=values, n_filled=n_blank)]
    if known.categories is not None:
        return [Covariate(known.name, values, [*known.categories, _BLANK])]
    marker = Covariate(known.name, is_blank.astype(np.intp), _BLANK_OR_NOT)
    return [Covariate(known.name, values, None, is_blank), marker]


def _holds_categories(series: pd.Series) -> bool:
    kinds = "string", "bytes", "boolean", "categorical", "mixed", "mixed-integer"
    return pd.api.types.infer_dtype(series) in kinds


def refuse_if_no_covariate(covariate: Covariate, outcome: np.ndarray, groups: list[slice]) -> None:
    """The group, the outcome and an id are easily left in a table by mistake."""
    by_group = [covariate.values[rows] for rows in groups]
    if all(np.ptp(own) == 0 for own in by_group):
        if np.ptp(covariate.values) == 0:
            return
        raise ValueError(
            f"The covariate {covariate} is constant within each sample, so it only says which "
            "group a row is in. No weights can balance that. Leave it out of the covariates."
        )
    if outcome.size < _FEWEST_TO_JUDGE:
        return
    if _is_an_id(covariate, by_group):
        raise ValueError(
            Message(
                f"The covariate {covariate} looks like an id: hardly any two rows share a value. "
                "Leave it out of the covariates. If it is a measurement, give it as numbers that "
                "are not all whole; if it matches rows in pairs, give it as ",
                Option("pair_ids"),
                ".",
            )
        )
    # Some rows are enough to clear nearly every covariate, and only a suspect costs a full sort.
    some = slice(None, None, -(-outcome.size // _ROWS_JUDGED))
    if all(_decides(covariate, outcome, rows) for rows in (some, slice(None))) and np.ptp(outcome):
        raise ValueError(
            f"The covariate {covariate} is the outcome itself, or decides it entirely. Balancing "
            "it would remove the very difference that is tested. Leave it out of the covariates."
        )


def _is_an_id(covariate: Covariate, by_group: list[np.ndarray]) -> bool:
    values = covariate.values
    if covariate.categories is not None:
        return 2 * len(covariate.categories) >= values.size
    start = values[:_ROWS_JUDGED]
    if (start % 1).any() or np.unique(start).size < start.size:
        return False
    is_numbering = np.ptp(values) < 2 * values.size
    is_rising = all((np.diff(own) > 0).all() for own in by_group)
    is_suspect = is_numbering or is_rising or _NAME_OF_AN_ID.fullmatch(str(covariate.name))
    return bool(is_suspect) and np.unique(values).size == values.size


def _decides(covariate: Covariate, outcome: np.ndarray, rows: slice) -> bool:
    """Whether the outcome is constant in each category, or a monotone function of the numbers."""
    order = np.argsort(covariate.values[rows])
    steps = np.diff(outcome[rows][order])
    if steps[np.diff(covariate.values[rows][order]) == 0].any():
        return False
    return covariate.categories is not None or bool((steps >= 0).all() or (steps <= 0).all())


def count_curved(covariates: Sequence[Covariate]) -> int:
    """The numbers that can curve, or 1. Those that rank the rows alike, either way, count once."""
    rankings = set()
    for covariate in covariates:
        if covariate.can_curve:
            mirrored = covariate.n_distinct - 1 - covariate.places
            rankings.add(min(covariate.places.tobytes(), mirrored.tobytes()))
    return len(rankings) or 1
