"""Whether each group has rows like the target's, and what to say if it has not."""

import numpy as np

from dominance._balancing.basis import Basis
from dominance._balancing.covariates import Covariate
from dominance._balancing.pool import Pool
from dominance._formatting import format_amount
from dominance._messages import Message, Option
from dominance._samples.balance import name_covariate

# A covariate is blamed if it pulls the weights at least this share as hard as the worst one.
_BLAMED_SHARE = 0.5
_MOST_BLAMED = 3


def find_matched_rows(pool: Pool) -> np.ndarray:
    """Rows of a category that the target lacks must get a weight of 0, and so are left out."""
    is_matched = np.ones(pool.in_target.size, dtype=bool)
    for covariate in () if pool.in_target.all() else pool.covariates:
        values = covariate.values
        in_target = values[pool.in_target]
        if covariate.categories is not None:
            is_matched &= np.bincount(in_target, minlength=len(covariate.categories))[values] > 0
        elif np.ptp(in_target) == 0 and in_target[0] in (values.min(), values.max()):
            # So too for a number, such as an indicator, that is at its very end in the target.
            is_matched &= values == in_target[0]
    return is_matched


def check_overlap(pool: Pool) -> None:
    """Refuse what a single covariate makes impossible."""
    target_shares = pool.target_shares
    for covariate in pool.covariates:
        wanted, _ = covariate.moments(slice(None), target_shares)
        for place, rows in enumerate(pool.groups):
            if gap := _find_gap(covariate, covariate.values[rows], wanted):
                problem = f"Balance is impossible: sample {pool.labels[place]!r} {gap}. "
                raise ValueError(Message(problem, _advise(pool, place)))


def _find_gap(covariate: Covariate, own: np.ndarray, wanted: np.ndarray) -> str:
    if covariate.categories is not None:
        is_absent = (np.bincount(own, minlength=wanted.size) == 0) & (wanted > 0)
        if not is_absent.any():
            return ""
        code = int(np.argmax(wanted * is_absent))
        name = name_covariate(covariate.name, covariate.categories[code])
        n_others = np.count_nonzero(is_absent) - 1
        others = f" (nor any in {n_others:,} more of its categories)" if n_others else ""
        return f"has no row with {name!r}{others}, but the target has"
    slack = 1e-12 * np.ptp(covariate.values)
    if own.min() - slack <= wanted[0] <= own.max() + slack:
        return ""
    low, high, mean = map(format_amount, (own.min(), own.max(), wanted[0]))
    return f"has {covariate} only from {low} to {high}, but the target's mean is {mean}"


def explain_failure(pool: Pool, place: int, basis: Basis, coefficients: np.ndarray) -> str:
    """Where no weights exist, the solver's coefficients run off towards what is out of reach."""
    size = pool.groups[place].stop - pool.groups[place].start
    what = "every column of the basis"
    if basis.owners.size:
        pulls = np.bincount(basis.owners, (basis.whitening @ coefficients) ** 2) ** 0.5
        worst = np.argsort(-pulls)[:_MOST_BLAMED]
        blamed = np.sort(worst[pulls[worst] >= _BLAMED_SHARE * pulls.max()])
        what = " and ".join(str(pool.covariates[k]) for k in blamed) + " with the other covariates"
    return Message(
        f"Balance is impossible: no weights were found for the {size:,} rows of sample "
        f"{pool.labels[place]!r} that match the target in {what}. ",
        _advise(pool, place),
    )


def _advise(pool: Pool, place: int) -> str:
    choice = Option("target={!r}", ("first", "second", *pool.labels[2:])[place])
    return Message(
        "Weight to that sample's own covariates, with ",
        choice,
        "; or merge rare categories, use fewer covariates, or keep only the rows where the "
        "samples overlap.",
    )
