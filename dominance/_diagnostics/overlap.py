"""Numbers in which the groups stay unlike, although their weights were found."""

from collections.abc import Collection

import numpy as np
from scipy import special

from dominance._balancing.covariates import Covariate
from dominance._balancing.pool import Pool
from dominance._balancing.search import Found
from dominance._formatting import format_amount, format_exactly, format_percent, roundest_between
from dominance._messages import Option, warn
from dominance._samples.balance import name_covariate

# These are from the study `covariates_random` in the benchmarks.
# Some rows always lie beyond a group's last one. How many is judged from this many of its last.
_EDGE = 10
# More than that is a clear excess below this chance, and matters beyond this many standard errors
# of a share. Beyond the last share, it matters however it came about.
_CHANCE = 1e-3
_LEAST_ERRORS = 0.25
_LARGE_SHARE = 0.1
# A gap between the weighted groups is clear beyond this many standard errors.
_CLEAR_GAP = 4


def warn_of_ranges(pool: Pool, weights: list[np.ndarray]) -> set[int]:
    """Weights can match a mean by stretching, where a group has no rows. Return such covariates."""
    reaching = set()
    for place, covariate in enumerate(pool.covariates):
        if covariate.categories is not None:
            continue
        for sign in (1, -1):
            edges = [(sign * covariate.values[rows]).max() for rows in pool.groups]
            if _warn_of_rows_beyond(covariate, pool, weights, int(np.argmin(edges)), sign):
                reaching.add(place)
    return reaching


def _warn_of_rows_beyond(
    covariate: Covariate, pool: Pool, weights: list[np.ndarray], group: int, sign: int
) -> bool:
    """The rows that lie above this group's range or, with a sign of -1, below it."""
    values = sign * covariate.values
    is_own = np.zeros(values.size, dtype=bool)
    is_own[pool.groups[group]] = True
    edge = values[is_own].max()
    is_beyond = values > edge
    # Rows that the target has no like of matter only as far as they have kept some weight.
    share = pool.target_shares[is_beyond].sum() or np.concatenate(weights)[is_beyond].sum()
    if share < _LEAST_ERRORS / _count_units(pool, pool.in_target) ** 0.5:
        return False
    # The chance of so long a run of other rows, if the groups' odds stayed as they are at the edge.
    is_near = (values >= np.sort(values[is_own])[-_EDGE:][0]) & (values <= edge)
    n_beyond, n_own = _count_units(pool, is_beyond), _count_units(pool, is_near & is_own)
    n_others = 1 + _count_units(pool, is_near & ~is_own)
    log_chance = special.betaln(n_others + n_beyond, n_own) - special.betaln(n_others, n_own)
    if np.exp(log_chance) > _CHANCE and not (share > _LARGE_SHARE and n_beyond >= _EDGE):
        return False
    holders = [
        label for label, own in zip(pool.labels, pool.groups, strict=True) if is_beyond[own].any()
    ]
    whose = repr(holders[0]) if len(holders) == 1 else "the other groups"
    bound = sign * roundest_between(edge, edge / 2 + values[values > edge].min() / 2)
    side, condition = ("above", "<=") if sign > 0 else ("below", ">=")
    name, shown = name_covariate(covariate.name), format_exactly(bound).replace(",", "")
    warn(
        f"In {covariate}, {np.count_nonzero(is_beyond):,} rows of {whose} lie {side} every row of "
        f"{pool.labels[group]!r}. No weights can match them, so the answer may come from "
        f"{covariate} and not from the groups. To keep the overlap, use ",
        Option("only the rows with {}{}{}", name, condition, shown),
        ".",
    )
    return True


def _count_units(pool: Pool, is_counted: np.ndarray) -> int:
    if pool.clusters is None:
        return int(np.count_nonzero(is_counted))
    return np.unique(pool.clusters[is_counted]).size


def warn_of_gaps(found: Found, known: Collection[int]) -> None:
    """Check each number's whole distribution, apart from those that are `known` to differ."""
    pool = found.pool
    for place, gap in found.gaps.items():
        covariate = pool.covariates[place]
        if gap.t > _CLEAR_GAP and place not in known:
            warn(
                f"The covariate {covariate} stays unbalanced: after weighting, the shares of "
                f"samples {pool.labels[0]!r} and {pool.labels[gap.other]!r} below "
                f"{format_amount(gap.value)} differ by {format_percent(gap.size)} of the rows. If "
                "the outcome changes there, the answer is unreliable. Use a finer basis or fewer "
                "covariates, or keep only the rows where the samples overlap."
            )
