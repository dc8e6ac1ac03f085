"""Rows that are left out because an entry is missing."""

from typing import NamedTuple

import numpy as np
from scipy import special, stats

from dominance._formatting import format_percent
from dominance._messages import Option, listing, warn
from dominance._samples.balance import count_few_blanks
from dominance._samples.dataset import Dataset, Rows

# Blanks fall unevenly if chance would split them so with less than this probability.
_CHANCE = 0.002


class UnevenBlanks(NamedTuple):
    """Each group's number of `blanks` and of rows. The one in this `place` has clearly too many."""

    place: int
    blanks: np.ndarray
    sizes: np.ndarray


def find_uneven_blanks(dataset: Dataset) -> UnevenBlanks | None:
    """Each group is compared with all the others, by Fisher's exact test."""
    groups = dataset.groups
    if not any(group.missing.any() for group in groups):
        return None
    counted = [_find_counted(group, dataset) for group in groups]
    sizes = np.array([group.total(rows) for group, rows in zip(groups, counted, strict=True)])
    blanks = np.array([g.total(rows & g.missing) for g, rows in zip(groups, counted, strict=True)])
    chances = stats.hypergeom.sf(blanks - 1, sizes.sum(), blanks.sum(), sizes)
    place, least_chance = int(chances.argmin()), _CHANCE / len(groups)
    if not chances[place] < least_chance:
        return None
    if _t_by_cluster(dataset, counted, place) < -special.ndtri(least_chance):
        return None
    return UnevenBlanks(place, blanks, sizes)


def warn_of_uneven_blanks(dataset: Dataset) -> None:
    if (uneven := find_uneven_blanks(dataset)) is None:
        return
    groups, (place, blanks, sizes) = dataset.groups, uneven
    other = repr(groups[1 - place].label) if len(groups) == 2 else "the others"
    ours = _show_share(blanks[place], sizes[place])
    theirs = _show_share(blanks.sum() - blanks[place], sizes.sum() - sizes[place])
    warn(
        f"Missing entries fall unevenly: {ours} in sample {groups[place].label!r}, against "
        f"{theirs} in {other}. Those rows are left out, so the answer is only about the rest. If a "
        "blank stands for a timeout or a failure, fill in a value that is worse than all others."
    )


def warn_of_blank_covariates(dataset: Dataset) -> None:
    tables = [(group, group.covariates) for group in dataset.groups if group.covariates is not None]
    n_lost = sum(group.total(group.missing & table.missing) for group, table in tables)
    n_rows = sum(group.total(~group.dropped) for group, _ in tables)
    if dataset.keeps_blank_covariates or n_lost <= count_few_blanks(n_rows):
        return
    names = dict.fromkeys(name for _, table in tables for name in table.name_incomplete())
    warn(
        f"{_show_share(n_lost, n_rows)} are left out for a blank in the covariate(s) "
        f"{listing(names)}. The answer is then only about the others, who may be unlike them. To "
        "keep them, and balance blank like a category, use ",
        Option("Balancing(missing='indicator')"),
        ".",
    )


def _find_counted(group: Rows, dataset: Dataset) -> np.ndarray:
    """In a table with a column a sample, blanks at the foot only make the columns equally long."""
    is_wide = dataset.table_names is not None and len(dataset.shape.sizes) > 1
    if dataset.paired or not is_wide:
        return ~group.dropped
    return ~group.dropped & ~np.logical_and.accumulate(group.missing[::-1])[::-1]


def _t_by_cluster(dataset: Dataset, counted: list[np.ndarray], place: int) -> float:
    """Whole clusters may be blank together, which makes chance go further."""
    if dataset.design is None or dataset.design.clusters is None:
        return np.inf
    is_counted = np.concatenate(counted)
    clusters = np.concatenate(dataset.design.clusters)[is_counted]
    is_blank = np.concatenate([group.missing for group in dataset.groups])[is_counted]
    is_own = (np.arange(len(counted)) == place).repeat([rows.size for rows in counted])[is_counted]
    scores = (is_own - is_own.mean()) * (is_blank - is_blank.mean())
    totals = np.bincount(np.unique(clusters, return_inverse=True)[1], scores)
    return float(totals.sum() / (totals.std() * totals.size**0.5 + 1e-12))


def _show_share(count: int, size: int) -> str:
    return f"{count:,} of {size:,} rows ({format_percent(count / size)})"
