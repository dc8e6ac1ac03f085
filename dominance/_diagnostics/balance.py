"""Adjustments that cannot be trusted: too little overlap, or imbalance outside the basis."""

from typing import NamedTuple

import numpy as np
from scipy import special, stats

from dominance._balancing.pool import Pool
from dominance._balancing.weighting import Balanced
from dominance._diagnostics.overlap import warn_of_gaps, warn_of_ranges
from dominance._messages import Message, Option, warn
from dominance._samples.balance import NEGLIGIBLE_DIFFERENCE, name_covariate
from dominance._samples.dataset import Dataset
from dominance._samples.samples import Samples

# Few rows carry the weight if balancing leaves them worth fewer than this many, having cost at
# least a quarter; or if it leaves this share of their worth. See the study `covariates_failures`.
_FEWEST_EFFECTIVE = 50
_CLEAR_LOSS = 0.75
_LEAST_SHARE_LEFT = 0.05
# An imbalance is clear if it is not negligible, and if chance would give so large a one among all
# the products with less than this probability.
_CHANCE = 0.01
_MOST_CELLS_SEARCHED = 5 * 10**5
# Rows that the basis fits exactly show no variance. These are their shares of the variance at
# which a fit warns, and at which it is refused.
_EXACT_FIT = 0.99
_HIDDEN_TO_WARN = 0.1
_HIDDEN_TO_REFUSE = 0.5
_CHANCE_OF_UNLIKE_STRATA = 1e-4


def warn_of_balance(balanced: Balanced) -> None:
    pool, weights = balanced.found.pool, balanced.found.weights
    reaching = warn_of_ranges(pool, weights)
    if balanced.found.remark:
        warn(balanced.found.remark)
    for label, rows, own in zip(pool.labels, pool.groups, weights, strict=True):
        before, after = _kish_size(pool.sampling_weights[rows]), _kish_size(own)
        if after < max(min(_FEWEST_EFFECTIVE, _CLEAR_LOSS * before), _LEAST_SHARE_LEFT * before):
            n_heavy = np.count_nonzero(np.sort(own)[::-1].cumsum() < 0.5) + 1
            warn(
                f"Few rows carry the weight: after balancing, {n_heavy:,} of the {own.size:,} rows "
                f"of sample {label!r} have half of it. The samples overlap poorly, so the answer "
                "rests on those rows. Make that sample the target, or keep only the rows where the "
                "samples overlap."
            )
    _warn_of_products(pool, weights)
    warn_of_gaps(balanced.found, known=reaching)


def _kish_size(weights: np.ndarray) -> float:
    return float(1 / np.sum((weights / weights.sum()) ** 2))


class _Products(NamedTuple):
    """For the product of every two terms in one group: its mean, variance, and error's variance."""

    means: np.ndarray
    variances: np.ndarray
    errors: np.ndarray


def _warn_of_products(pool: Pool, weights: list[np.ndarray]) -> None:
    """Look among the squares and products of the covariates for one that stays unbalanced."""
    n_terms = sum(len(covariate.categories or [None]) for covariate in pool.covariates)
    most_rows = _MOST_CELLS_SEARCHED // n_terms
    chosen = [_choose_rows(own.size, most_rows) for own in weights]
    names, terms = _standardise(pool, chosen)
    shares = [own[rows] / own[rows].sum() for own, rows in zip(weights, chosen, strict=True)]
    first, *others = map(_measure_products, terms, shares)
    n_looks = len(others) * n_terms * (n_terms + 1) / 2
    least_t = -special.ndtri(_CHANCE / 2 / n_looks)
    for place, other in enumerate(others, start=1):
        gaps = abs(first.means - other.means)
        variances = (first.variances + other.variances) / 2 + 1e-12
        # A rare combination that one sample lacks has no variance there, which proves nothing.
        pooled = variances * (shares[0] @ shares[0] + shares[place] @ shares[place])
        t = gaps / np.sqrt(np.maximum(first.errors + other.errors, pooled))
        sizes = gaps / np.sqrt(variances)
        t[sizes < NEGLIGIBLE_DIFFERENCE] = 0
        i, j = sorted(np.unravel_index(t.argmax(), t.shape))
        if t[i, j] < least_t:
            continue
        scores = [
            sign * shares[k] * (terms[k][i] * terms[k][j] - own.means[i, j])
            for k, own, sign in ((0, first, 1), (place, other, -1))
        ]
        if gaps[i, j] < least_t * _error_by_cluster(pool, (0, place), chosen, scores):
            continue
        what = f"square of {names[i]!r}" if i == j else f"product of {names[i]!r} and {names[j]!r}"
        warn(
            f"The {what} stays unbalanced: samples {pool.labels[0]!r} and {pool.labels[place]!r} "
            f"differ in it by {sizes[i, j]:.2f} standard deviations. If it bears on the outcome, "
            "the answer is unreliable. Add it to the covariates as a column of its own."
        )
        return


def _choose_rows(size: int, most: int) -> np.ndarray:
    return np.arange(0, size, -(-size // max(most, 1)))


def _standardise(pool: Pool, chosen: list[np.ndarray]) -> tuple[list[str], list[np.ndarray]]:
    """The terms' names, and each group's chosen rows of the numbers and indicators."""
    rows = np.concatenate(
        [group.start + own for group, own in zip(pool.groups, chosen, strict=True)]
    )
    names, terms = [], []
    for covariate in pool.covariates:
        values = covariate.values[rows]
        for code, category in enumerate(covariate.categories or [None]):
            names.append(name_covariate(covariate.name, category))
            term = values - values[0] if covariate.categories is None else values == code
            terms.append((term - term.mean()) / (term.std() or 1))
    return names, np.hsplit(np.array(terms), np.cumsum([own.size for own in chosen])[:-1])


def _measure_products(terms: np.ndarray, shares: np.ndarray) -> _Products:
    def total(factors: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return np.asarray((factors * weights) @ factors.T)

    means = total(terms, shares)
    variances = total(terms**2, shares) - means**2
    errors = total(terms**2, shares**2) - 2 * means * total(terms, shares**2)
    return _Products(means, variances.clip(0), errors + means**2 * (shares @ shares))


def _error_by_cluster(
    pool: Pool, places: tuple[int, int], chosen: list[np.ndarray], scores: list[np.ndarray]
) -> float:
    if pool.clusters is None:
        return 0.0
    clusters = [pool.clusters[pool.groups[place]][chosen[place]] for place in places]
    return float(np.linalg.norm(np.bincount(np.concatenate(clusters), np.concatenate(scores))))


def check_leverage(samples: Samples) -> None:
    """A row that is alone in its category is fitted exactly, and so seems not to vary."""
    if samples.adjustment is None or samples.survey is None:
        return
    if samples.survey.clustered and np.intersect1d(*samples.survey.units).size:
        # A cluster that holds both samples shows its variance in their difference.
        return
    for side, label in zip(samples.adjustment.sides, samples.labels, strict=True):
        is_exact = side.leverages > _EXACT_FIT
        squares = side.rows.weights**2
        hidden = squares[is_exact].sum() / squares.sum()
        problem = (
            f"The covariates single out {np.count_nonzero(is_exact):,} row(s) of sample {label!r}, "
            "as when a row or cluster is alone in its category, so their variance cannot be "
            "estimated"
        )
        remedy = Message(
            "Merge rare categories, or keep only the rows where the samples overlap. If each "
            "category has one row in each sample, give it as ",
            Option("pair_ids"),
            ".",
        )
        if samples.survey.clustered:
            remedy = Message(
                "If the clusters lie within a covariate's categories, as classes do within "
                "schools, give that covariate as the ",
                Option("clusters"),
                " too: cluster by school. Otherwise, merge rare categories.",
            )
        if hidden > _HIDDEN_TO_REFUSE:
            raise ValueError(Message(f"{problem}. ", remedy))
        if hidden > _HIDDEN_TO_WARN:
            warn(f"{problem}, and the answer may be overconfident. ", remedy)


def warn_of_strata_as_covariates(dataset: Dataset) -> None:
    """Strata alone, in which the groups differ, were probably meant to be adjusted for."""
    design, first = dataset.design, dataset.groups[0]
    if design is None or design.strata is None or design.clusters is not None:
        return
    if first.weights is not None or first.covariates is not None or dataset.paired:
        return
    codes = [
        own[group.written_out()] for own, group in zip(design.strata, dataset.groups, strict=True)
    ]
    table = np.array([np.bincount(own, minlength=len(design.names or ())) for own in codes])
    # A stratum that holds just one group is part of a design, and cannot be balanced anyway.
    table = table[:, table.all(axis=0)]
    if table.shape[1] > 1 and stats.chi2_contingency(table).pvalue < _CHANCE_OF_UNLIKE_STRATA:
        warn(
            "The samples are spread differently over the strata, and strata adjust nothing: they "
            "only say how the rows were sampled. To compare like with like, ",
            Option("pass the column as covariates"),
            ".",
        )
