"""Rows that summarise one group, such as the parse_mean that a benchmark tool appends.

Their names alone prove nothing, so the numbers must bear them out.
"""

import pandas as pd

from dominance._files.summaries import STATISTICS, refuse_rows
from dominance._files.table import Table
from dominance._types import Fields

# A summary that was rounded still lies within this many standard deviations of the true one.
_ROUNDING = 0.05


def refuse_group_summaries(table: Table, values: dict[str, pd.Series], design: Fields) -> None:
    if not table.named_rows:
        return
    rows = pd.Series(table.rows)
    words = rows.map(table.named_rows).astype(object)
    keys = pd.DataFrame({"y": design.get("y", 0), **design.get("by", {})}, rows.index)
    groups = keys.groupby(list(keys), observed=True, dropna=False).ngroup()
    for name, column in values.items():
        if isinstance(column.dtype, pd.CategoricalDtype) or not words[column.notna()].any():
            continue
        if _summarise_rows_above(column.astype(float), words, groups):
            reason = f"{name!r} holds a group's {words.dropna().iloc[0]}, as in"
            refuse_rows(table.source, rows[words.notna()].to_numpy(), reason)


def _summarise_rows_above(values: pd.Series, words: pd.Series, groups: pd.Series) -> bool:
    """Whether half of the runs of named rows hold what they say of their group's rows above."""
    is_named = words.notna()
    starts = ~is_named & is_named.groupby(groups).shift(fill_value=True)
    blocks = [groups, starts.groupby(groups).cumsum()]
    above = values.mask(is_named).groupby(blocks)
    # A word that recurs within a block labels a kind of observation.
    is_lone = ~pd.concat([*blocks, words], axis=1).duplicated(keep=False)
    is_right = pd.Series(False, values.index)
    for statistic, pattern in STATISTICS.items():
        is_near = abs(values - above.transform(statistic)) <= _ROUNDING * above.transform("std")
        is_right |= is_near & is_lone & words.fillna("").map(str).str.fullmatch(pattern)
    is_borne_out = is_right[is_named].groupby(blocks).any()
    # In a column of answers, a few scattered rows can match by chance, but hardly half of them.
    return bool(is_borne_out.mean() >= 0.5)
