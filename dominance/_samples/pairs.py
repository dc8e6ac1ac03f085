"""Matching labelled rows into pairs."""

import numpy as np
import pandas as pd

from dominance._messages import Message, Option, listing, plain
from dominance._samples.columns import Column
from dominance._samples.forms import Group


def match_pairs(groups: list[Group], spoilt: Column) -> tuple[list[Group], list[Group]]:
    """Each group's rows, reordered to correspond, and the rows that are left over.

    Pairs keep the order in which they appear. Rows are left over if their id is missing or
    `spoilt`, or if a missing id may be their partner's.
    """
    ids = pd.concat([group.design["pair_ids"].series for group in groups], ignore_index=True)
    as_in_table = np.argsort(np.concatenate([group.table_rows for group in groups]))
    codes = np.empty(len(ids), dtype=np.intp)
    codes[as_in_table], found = pd.factorize(ids.iloc[as_in_table])
    by_group = np.split(codes, np.cumsum([len(group.values) for group in groups])[:-1])
    is_whole = ~np.asarray(found.isin(spoilt.series))
    for group, own in zip(groups, by_group, strict=True):
        counts = np.bincount(own[own >= 0], minlength=len(found))
        if (own < 0).any():
            is_whole &= counts > 0
        wrong = np.flatnonzero((counts != 1) & is_whole)
        if wrong.size:
            raise ValueError(
                Message(
                    "Each of ",
                    Option("pair_ids"),
                    f" needs exactly one row in each group, but id {plain(found[wrong[0]])!r} has "
                    f"{counts[wrong[0]]} rows in {group.label!r}. {wrong.size:,} id(s) are like "
                    f"that: {listing(found[wrong], 5)}. Drop or fix them.",
                )
            )
    matched, left_over = [], []
    for group, own in zip(groups, by_group, strict=True):
        is_matched = np.append(is_whole, False)[own]
        rows = np.flatnonzero(is_matched)
        matched.append(group.take(rows[np.argsort(own[rows])]))
        left_over.append(group.take(np.flatnonzero(~is_matched)))
    return matched, left_over
