"""From groups of columns to a `Dataset`. This is the one place that judges missing entries."""

import numpy as np
import pandas as pd

from dominance._messages import Message, Option, listing, plain
from dominance._samples.columns import Column
from dominance._samples.dataset import Dataset, Rows
from dominance._samples.forms import FitInput, Group, Groups, split_groups
from dominance._samples.options import InputOptions
from dominance._samples.orienting import check_cutoff
from dominance._samples.outcome import Outcome
from dominance._samples.survey import read_design
from dominance._samples.values import (
    check_same_scale,
    named_categories,
    read_counts,
    read_numbers,
    read_weights,
)
from dominance._types import Fields, UserData, UserLabel

# For each of a row's entries, what is said if it is missing.
_GAPS = {
    "values": "Sample {label!r} has {count:,} missing value(s) (NaN, None or masked)",
    "y": "y has {count:,} missing label(s) (NaN or None) beside the labels {label}",
    "pair_ids": "pair_ids has {count:,} missing id(s)",
    "sample_weight": "sample_weight for sample {label!r} has {count:,} missing weight(s) (NaN)",
    "counts": "counts for sample {label!r} has {count:,} missing count(s) (NaN)",
    "clusters": "clusters has {count:,} missing label(s)",
    "strata": "strata has {count:,} missing label(s)",
    "covariates": "covariates has missing entries in {count:,} row(s), in the column(s) {label}",
}


def read_input(data: FitInput, options: InputOptions) -> Dataset:
    """Any form of `fit`'s input, checked."""
    groups = split_groups(data, options)
    omit = options.nan_policy == "omit"
    if groups.paired and "covariates" in groups.members[0].design:
        raise ValueError(
            Message(
                Option("covariates"),
                " cannot be combined with paired samples: weighting each sample on its own would "
                "undo the pairing, which already compares like with like. If the rows are not "
                "pairs, use ",
                Option("paired=False"),
                ".",
            )
        )
    members, lost = _line_up(groups, omit)
    _check_replicates_suit(members[0].design)
    outcome = _describe_outcome(members, groups.label_name, options)

    weights = [_read_amounts(group, "sample_weight") for group in members]
    counts = [_read_amounts(group, "counts") for group in members]
    # A weight or count of 0 drops a row, and with it whatever the row lacks.
    dropped = list(map(_find_zeros, members, weights, counts))
    if groups.paired:
        _check_paired_counts(counts)
        dropped = _with_partners(dropped)
    missing = [_find_gaps(g, gone, options) for g, gone in zip(members, dropped, strict=True)]
    unused = list(map(np.logical_or, missing, dropped))
    used = [~mask for mask in (_with_partners(unused) if groups.paired else unused)]

    checked = []
    for k, group in enumerate(members):
        values = read_numbers(group.values.take(used[k]).series, f"Sample {group.label!r}")
        if (replicates := group.design.get("replicate_weights")) is not None:
            _refuse_gaps_in_replicates(replicates.missing & used[k], group.label)
        masks = used[k], missing[k], dropped[k]
        tables = replicates, group.design.get("covariates")
        checked.append(Rows(group.label, values, *masks, weights[k], counts[k], *tables))
    others = [] if groups.unchosen is None else [groups.unchosen, *lost]
    return Dataset(
        groups=checked,
        paired=groups.paired,
        outcome=outcome,
        table_names=groups.table_names,
        design=read_design(members, others, used, groups.paired, options),
        are_separate=groups.are_apart if options.separate is None else options.separate,
        may_be_separate=groups.are_apart and options.separate is None,
        n_unlabelled=sum(map(_count_observations, lost)),
        is_positional=groups.is_positional,
        shape=groups.shape,
        keeps_blank_covariates=options.keeps_blank_covariates,
    )


def _line_up(groups: Groups, omit: bool) -> tuple[list[Group], list[Group]]:
    """The groups, in the order of their pairs, and the rows that have no place in them."""
    members, unlabelled = groups.members, groups.unlabelled
    if unlabelled is None:
        return members, []
    lost = [unlabelled]
    if not omit:
        _refuse_gaps("y", len(unlabelled.values), listing(group.label for group in members))
    if "pair_ids" in unlabelled.design:
        ids = [group.design["pair_ids"] for group in members]
        if not omit:
            _refuse_gaps("pair_ids", sum(column.missing.sum() for column in ids), None)
        members, unmatched = _match_pairs(members, unlabelled.design["pair_ids"])
        lost += unmatched
    return members, lost


def _count_observations(group: Group) -> int:
    counts = group.design.get("counts")
    return len(group.values) if counts is None else int(counts.series.sum())


def _check_replicates_suit(design: Fields) -> None:
    if "replicate_weights" not in design:
        return
    if "sample_weight" not in design:
        raise ValueError(
            Message(
                Option("replicate_weights"),
                " needs the survey's full weights as ",
                Option("sample_weight"),
                ".",
            )
        )
    if others := [name for name in ("clusters", "strata", "counts") if name in design]:
        raise ValueError(
            Message(
                Option("replicate_weights"),
                " cannot be combined with ",
                Option(others[0]),
                ": the replicates hold the whole design, for rows that are single observations.",
            )
        )


def _refuse_gaps_in_replicates(gaps: np.ndarray, label: UserLabel) -> None:
    """Dropping such rows would be wrong where a blank means a weight of 0."""
    if gaps.any():
        raise ValueError(
            Message(
                Option("replicate_weights"),
                f" has missing or infinite values in {gaps.sum():,} row(s) of sample {label!r}. "
                "If a blank means that the row is not in that replicate, fill in 0.",
            )
        )


def _describe_outcome(
    members: list[Group], label_name: UserLabel, options: InputOptions
) -> Outcome:
    columns = [group.values for group in members]
    check_same_scale([column.series for column in columns], [group.label for group in members])
    categories = named_categories(columns[0].series)
    check_cutoff(options.cutoff, categories)
    names = {column.name for column in columns}
    design = {key: getattr(own, "name", None) for key, own in members[0].design.items()}
    return Outcome(
        greater_is_better=bool(options.greater_is_better),
        cutoff=plain(options.cutoff),
        categories=None if categories is None else tuple(categories),
        name=names.pop() if len(names) == 1 and isinstance(columns[0].name, str) else None,
        group_name=label_name if isinstance(label_name, str) else None,
        design_names=tuple((key, n if isinstance(n, str) else "") for key, n in design.items()),
    )


def _read_amounts(group: Group, argument: str) -> np.ndarray | None:
    if argument not in group.design:
        return None
    read = read_counts if argument == "counts" else read_weights
    return read(group.design[argument], Message(Option(argument), f" for sample {group.label!r}"))


def _find_zeros(group: Group, *amounts: np.ndarray | None) -> np.ndarray:
    zeros = np.zeros(len(group.values), dtype=bool)
    for amount in amounts:
        if amount is not None:
            zeros |= amount == 0
    return zeros


def _check_paired_counts(counts: list[UserData]) -> None:
    if any(not np.array_equal(other, counts[0]) for other in counts[1:]):
        raise ValueError(
            Message(
                Option("counts"), " differs between the members of a pair. It counts whole pairs."
            )
        )


def _find_gaps(group: Group, dropped: np.ndarray, options: InputOptions) -> np.ndarray:
    """The rows that lack any entry, apart from those that are dropped anyway."""
    gaps = np.zeros(dropped.size, dtype=bool)
    for entry, column in {"values": group.values, **group.design}.items():
        is_kept = entry == "covariates" and options.keeps_blank_covariates
        if entry in _GAPS and not is_kept and column.missing.any():
            gaps |= column.missing & ~dropped
            if options.nan_policy != "omit":
                where = listing(column.name_incomplete()) if entry == "covariates" else group.label
                _refuse_gaps(entry, np.count_nonzero(gaps), where)
    return gaps


def _with_partners(masks: list[np.ndarray]) -> list[np.ndarray]:
    """A pair goes whole, so a row also goes if it has no partner left in any other group."""
    if not any(mask.any() for mask in masks):
        return masks
    is_alone = np.count_nonzero(masks, axis=0) > len(masks) - 2
    return [mask | is_alone for mask in masks]


def _refuse_gaps(entry: str, count: int | np.integer, label: UserLabel) -> None:
    if count:
        problem = _GAPS[entry].format(count=count, label=label)
        keep = "Keep them with Balancing(missing='indicator')" if entry == "covariates" else ""
        raise ValueError(
            f"{problem}. {keep or 'Fill them in'}, or drop those rows with nan_policy='omit'."
        )


def _match_pairs(groups: list[Group], spoilt: Column) -> tuple[list[Group], list[Group]]:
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
