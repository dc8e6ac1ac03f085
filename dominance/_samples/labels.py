"""Naming the samples, finding each label's rows, and matching rows into pairs."""

from typing import Any

import numpy as np
import pandas as pd

from dominance._samples.columns import Column, listing, plain
from dominance._samples.values import find_missing

_DEFAULT_NAMES = ["first", "second"]


def factorize(series: pd.Series) -> tuple[np.ndarray, list[Any]]:
    """Codes and the sorted distinct entries (a categorical's own order). Missing is -1."""
    try:
        codes, found = pd.factorize(series, sort=True)
    except TypeError:
        codes, found = pd.factorize(series.map(repr, na_action="ignore"), sort=True)
    return codes, found.tolist()


def name_columns(columns: list[Column], labels: list[Any] | None, is_table: bool) -> list[Any]:
    """The samples' own names. Where they have none that tell them apart, `labels` names them."""
    own = [column.name for column in columns]
    if None not in own and len(set(own)) == len(own):
        return own
    positions = list(range(len(columns)))
    names: list[Any] = positions
    if len(columns) == 2:
        names = [d if name is None else name for name, d in zip(own, _DEFAULT_NAMES, strict=True)]
        if names[0] == names[1]:
            names = [f"{names[0]} ({default})" for default in _DEFAULT_NAMES]
    if labels is None or set(labels) <= set(names):
        return names
    if is_table and set(labels) <= set(positions):
        return positions
    renames = len(labels) == len(names) and all(
        name not in labels or labels.index(name) == place for place, name in enumerate(names)
    )
    return labels if renames else names


def choose(
    found: list[Any], labels: list[Any] | None, many: bool, argument: str, noun: str
) -> list[int]:
    """The positions in `found` of the samples to compare, first one first."""
    have = f"{argument} has {len(found):,} {noun} ({listing(found, 12)})"
    if len(found) < 2:
        raise ValueError(f"{have}; one class or sample is not enough, a test compares two.")
    if labels is None:
        if len(found) > 2 and not many:
            advice = "Pick two with labels=(first, second), or use PairwiseDominance."
            if argument == "y":
                # The last sentence is the one that scikit-learn's tools look for.
                advice += (
                    " If y is the second sample, pass X as a one-dimensional array. "
                    "(Only binary classification is supported.)"
                )
            raise ValueError(f"{have}. {advice}")
        return list(range(len(found)))
    absent = [label for label in labels if label not in found]
    if absent:
        raise ValueError(f"labels asks for {listing(absent)}, but {have}.")
    return [found.index(label) for label in labels]


def group_rows(
    y: pd.Series, labels: list[Any] | None, many: bool
) -> tuple[list[Any], list[np.ndarray]]:
    """The chosen labels, and the rows of each."""
    codes, found = factorize(y)
    n_missing = int(find_missing(y).sum())
    if n_missing:
        raise ValueError(
            f"y has {n_missing:,} missing label(s) (NaN or None) beside the labels "
            f"{listing(found)}. Drop those rows, or give them a label."
        )
    chosen = choose(found, labels, many, "y", "label(s)")
    return [plain(found[k]) for k in chosen], [np.flatnonzero(codes == k) for k in chosen]


def match_pairs(pair_ids: pd.Series, rows: list[np.ndarray], names: list[Any]) -> list[np.ndarray]:
    """Each group's rows, reordered to correspond. Pairs keep the order in which they appear."""
    used = np.sort(np.concatenate(rows))
    ids = pair_ids.iloc[used]
    n_missing = int(find_missing(ids).sum())
    if n_missing:
        raise ValueError(f"pair_ids has {n_missing:,} missing id(s); every row needs one.")
    codes = np.empty(len(pair_ids), dtype=np.intp)
    codes[used], found = pd.factorize(ids)
    for group, name in zip(rows, names, strict=True):
        counts = np.bincount(codes[group], minlength=len(found))
        wrong = np.flatnonzero(counts != 1)
        if wrong.size:
            raise ValueError(
                f"Each of pair_ids needs exactly one row in each group, but id "
                f"{plain(found[wrong[0]])!r} has {counts[wrong[0]]} rows in {name!r}. "
                f"{wrong.size:,} id(s) are like that: {listing(found[wrong], 5)}. Drop or fix them."
            )
    return [group[np.argsort(codes[group])] for group in rows]
