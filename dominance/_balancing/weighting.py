"""From a dataset with covariates to one whose groups are balanced."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dominance._balancing.covariates import pool_covariates, refuse_if_no_covariate
from dominance._balancing.overlap import check_overlap, find_matched_rows
from dominance._balancing.pool import Pool, end_to_end
from dominance._balancing.search import Found, find_weights
from dominance._messages import Message, Option, listing, plain
from dominance._samples.adjustment import BalancedRows
from dominance._samples.balance import Balance, count_few_blanks
from dominance._samples.dataset import Dataset, Rows
from dominance._types import UserLabel


class Balanced(NamedTuple):
    """The balanced `dataset` and, for the warnings, how its weights were `found`."""

    dataset: Dataset
    found: Found


def balance_groups(
    dataset: Dataset, target: UserLabel, basis: Any, inspect: Callable[[Pool], None] | None
) -> Balanced:
    """All the groups are weighted to one target, so that any two of them can be compared.

    `inspect` sees the covariates first, because what it finds may be why balance then fails.
    """
    target_places = _find_target(dataset, target)
    whole = _pool_rows(dataset, target_places)
    if inspect is not None:
        inspect(whole)
    try:
        return _balance(dataset, whole, target, basis)
    except ValueError:
        # A few blanks may well all lie in one group, and then no weights can balance them.
        if not dataset.keeps_blank_covariates:
            raise
        whole = _pool_rows(dataset, target_places, count_few_blanks(whole.in_target.size))
        if not any(covariate.n_filled for covariate in whole.covariates):
            raise
    return _balance(dataset, whole, target, basis)


def _balance(dataset: Dataset, whole: Pool, target: UserLabel, basis: Any) -> Balanced:
    check_overlap(whole)
    is_matched = find_matched_rows(whole)
    _check_enough_matched(whole, is_matched)
    pool = whole.take(is_matched)
    if pool is not whole:
        check_overlap(pool)

    found, words = find_weights(pool, basis)
    target_shares = pool.target_shares
    groups = []
    for k, (rows, solution) in enumerate(zip(pool.groups, found.solutions, strict=True)):
        balanced = BalancedRows(
            basis=found.basis.matrix[:, rows],
            weights=solution.weights,
            coefficients=np.append(0, solution.coefficients),
            target_shares=target_shares[rows] if pool.in_target[rows.start] else None,
        )
        matched = _keep_matched(dataset.groups[k], is_matched[whole.groups[k]])
        groups.append(matched._replace(balanced=balanced))

    sampling_weights = [whole.sampling_weights[rows] for rows in whole.groups]
    before, variances = _measure(whole, sampling_weights)
    after, _ = _measure(pool, found.weights)
    target_means = [own.moments(slice(None), target_shares)[0] for own in pool.covariates]
    columns = [(own.name, level) for own in pool.covariates for level in own.categories or [None]]
    balance = Balance(
        labels=tuple(pool.labels),
        covariates=tuple(name for name, _ in columns),
        categories=tuple(category for _, category in columns),
        before=before,
        after=after,
        variances=variances,
        target_means=np.concatenate(target_means),
        target=plain(target),
        target_labels=tuple(pool.labels[place] for place in _find_target(dataset, target)),
        basis=words,
        n_columns=len(found.basis.matrix) - 1,
        n_unmatched=tuple(int(np.count_nonzero(~is_matched[rows])) for rows in whole.groups),
        gaps_before=_measure_gaps(whole, sampling_weights),
        gaps_after=_measure_gaps(pool, found.weights),
        filled=tuple((own.name, own.n_filled) for own in pool.covariates if own.n_filled),
    )
    adjusted = replace(dataset, groups=groups, balance=balance, unadjusted=dataset)
    return Balanced(adjusted, found)


def _find_target(dataset: Dataset, target: UserLabel) -> list[int]:
    """The three words win over a label that is spelt like one."""
    labels = [group.label for group in dataset.groups]
    by_word = {"pooled": list(range(len(labels))), "first": [0], "second": [1]}
    if target not in by_word and target not in labels:
        raise ValueError(
            Message(
                Option("target"),
                " must be 'pooled', 'first', 'second' or the label of a group that is compared "
                f"({listing(labels, 12)}); got {target!r}.",
            )
        )
    return by_word[target] if target in by_word else [labels.index(target)]


def _pool_rows(dataset: Dataset, target_places: list[int], most_filled: float = 0) -> Pool:
    tables, weights, outcomes = [], [], []
    for group in dataset.groups:
        group.count_usable(group.used)
        places = group.written_out()
        assert group.covariates is not None
        tables.append(group.covariates.take(places))
        weights.append(np.ones(places.size) if group.weights is None else group.weights[places])
        repeats = 1 if group.counts is None else group.counts[group.used]
        outcomes.append(np.repeat(group.values.astype(float), repeats))
    sizes = [own.size for own in weights]
    groups = end_to_end(sizes)
    covariates = pool_covariates(tables, most_filled)
    outcome = np.concatenate(outcomes)
    for covariate in covariates:
        refuse_if_no_covariate(covariate, outcome, groups)
    in_target = np.isin(np.arange(len(sizes)), target_places).repeat(sizes)
    labels = [group.label for group in dataset.groups]
    clusters = None
    if dataset.design is not None and dataset.design.clusters is not None:
        pairs = zip(dataset.design.clusters, dataset.groups, strict=True)
        codes = np.concatenate([own[group.written_out()] for own, group in pairs])
        clusters = np.unique(codes, return_inverse=True)[1]
    return Pool(labels, groups, covariates, np.concatenate(weights), in_target, clusters)


def _check_enough_matched(pool: Pool, is_matched: np.ndarray) -> None:
    for label, rows in zip(pool.labels, pool.groups, strict=True):
        if np.count_nonzero(is_matched[rows]) < 2:
            raise ValueError(
                f"Balance is impossible: sample {label!r} has fewer than 2 rows whose categories "
                "all occur in the target. Merge categories, or use fewer covariates."
            )


def _keep_matched(group: Rows, is_matched: np.ndarray) -> Rows:
    if is_matched.all():
        return group
    used = np.zeros_like(group.used)
    used[group.written_out()[is_matched]] = True
    return group._replace(values=group.values[used[group.used]], used=used)


def _measure(pool: Pool, weights: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The means and the variances, with a row for each group."""
    by_group = [
        np.hstack([covariate.moments(rows, own) for covariate in pool.covariates])
        for rows, own in zip(pool.groups, weights, strict=True)
    ]
    means, variances = np.stack(by_group, axis=1)
    return means, variances


def _measure_gaps(pool: Pool, weights: list[np.ndarray]) -> np.ndarray:
    """For each group, the largest gaps to the other of two groups, or else to the target."""
    columns = []
    for covariate in pool.covariates:
        shares = map(covariate.shares, pool.groups, weights)
        if len(weights) == 2:
            gaps = [abs(next(shares) - next(shares))] * 2
        else:
            wanted = covariate.shares(slice(None), pool.target_shares)
            gaps = [abs(own - wanted) for own in shares]
        columns.append([own if covariate.categories else [own.max()] for own in gaps])
    return np.hstack(columns)
