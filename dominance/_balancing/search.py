"""Finding the finest basis that the groups can be balanced in."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dominance._balancing import basis as bases
from dominance._balancing.covariates import count_curved
from dominance._balancing.gaps import CovariateGap, find_gaps, measure_imbalance
from dominance._balancing.overlap import explain_failure
from dominance._balancing.pool import Pool
from dominance._balancing.solver import Solution, solve
from dominance._balancing.terms import (
    FEWEST_ROWS,
    Terms,
    choose_coarse_terms,
    choose_terms,
    count_coarse_pieces,
    count_columns,
    count_pieces,
)
from dominance._messages import Message, Option
from dominance._samples.adjustment import find_leverages, invert_products
from dominance._types import UserData

# These were tuned on the power study and the random designs of `benchmarks.covariates`.
# The fine basis is used if its imbalance is this many standard deviations above what chance leaves.
_LEAST_EXCESS = 1.2
# A line gets a step where the groups still differ by this many standard errors: before it has
# knots, and after. Knots leave many short, unrelated gaps, whose largest is larger by chance. So is
# the largest among many covariates, and each doubling of their number adds the third figure.
_T_BEFORE_KNOTS = 2.7
_T_AFTER_KNOTS = 3.3
_T_PER_DOUBLING = 0.25
_MOST_STEPS = 2
# A basis is too fine if rows that it fits almost exactly have this share of a group's variance.
_NEARLY_EXACT = 0.9
_MOST_HIDDEN = 0.05


@dataclass(frozen=True, eq=False)
class Found:
    """For a pool: a basis, each covariate's terms in it, and each group's weights.

    `failure` says why there are no weights, and `remark` why the basis is coarser than asked for.
    """

    pool: Pool
    basis: bases.Basis
    terms: list[Terms]
    solutions: list[Solution]
    failure: str = ""
    remark: str = ""

    @property
    def weights(self) -> list[np.ndarray]:
        return [solution.weights for solution in self.solutions]

    @cached_property
    def gaps(self) -> dict[int, CovariateGap]:
        return find_gaps(self.pool, self.basis.matrix, self.solutions)


def find_weights(pool: Pool, choice: UserData) -> tuple[Found, str]:
    """The weights for a `Balancing`'s basis, and that basis in words."""
    straight = [Terms() for _ in pool.covariates]
    if not isinstance(choice, str):
        basis = bases.transformed_basis(pool.covariates, choice, pool.target_shares)
        return _insist(_solve(pool, basis, straight)), f"made by {type(choice).__name__}"
    _check_size(pool, straight)
    if choice == "coarse":
        return _find_coarse(pool)
    # Every finer basis holds the straight lines, so if those cannot be balanced, none can.
    found = _insist(_try_terms(pool, straight))
    if choice == "auto":
        found = _refine(pool, found)
    return found, _describe(found.terms)


def _refine(pool: Pool, linear: Found) -> Found:
    """Columns cost power. They are needed only where who is in which group bends with a number."""
    usual, fine = count_pieces(pool, linear.weights)
    # A jump is plainest before there are knots to blur it.
    found = _add_knots(pool, _add_steps(pool, linear, _T_BEFORE_KNOTS), usual)
    if fine != usual and _leaves_imbalance(pool, found, _place_knots(pool, found, fine)):
        found = _add_knots(pool, found, fine)
    return _add_steps(pool, found, _T_AFTER_KNOTS)


def _leaves_imbalance(pool: Pool, found: Found, finer: list[Terms]) -> bool:
    if not _is_within_limit(pool, finer):
        return False
    basis = bases.piecewise_linear_basis(pool.covariates, finer, pool.target_shares).matrix
    degrees = max(len(basis) - len(found.basis.matrix), 1)
    excess = measure_imbalance(pool, basis, found.weights) - degrees
    return bool(excess > _LEAST_EXCESS * (2 * degrees) ** 0.5)


def _place_knots(pool: Pool, found: Found, counts: list[int]) -> list[Terms]:
    return [
        choose_terms(covariate, pool, n_pieces).with_steps(own.steps) if n_pieces else own
        for covariate, own, n_pieces in zip(pool.covariates, found.terms, counts, strict=True)
    ]


def _add_knots(pool: Pool, found: Found, counts: list[int]) -> Found:
    """Up to so many pieces for each covariate, and fewer until the groups can be balanced."""
    while any(counts):
        terms = _place_knots(pool, found, counts)
        if all(new.width <= old.width for new, old in zip(terms, found.terms, strict=True)):
            break
        if finer := _try_finer(pool, terms):
            return finer
        counts = [n_pieces * 2 // 3 for n_pieces in counts]
    return found


def _add_steps(pool: Pool, found: Found, least_t: float) -> Found:
    """Follow the jumps in who is in which group."""
    least_t += _T_PER_DOUBLING * np.log2(count_curved(pool.covariates))
    for _ in range(_MOST_STEPS):
        terms = list(found.terms)
        for place, gap in found.gaps.items():
            if gap.t > least_t and gap.fewest >= FEWEST_ROWS:
                terms[place] = terms[place].with_steps([gap.value])
        if terms == found.terms or not (finer := _try_finer(pool, terms)):
            break
        found = finer
    return found


def _try_finer(pool: Pool, terms: list[Terms]) -> Found | None:
    """None if there are no weights, or if they would leave too little to estimate a variance."""
    if not _is_within_limit(pool, terms) or (found := _try_terms(pool, terms)).failure:
        return None
    for rows, weights in zip(pool.groups, found.weights, strict=True):
        basis = found.basis.matrix[:, rows]
        clusters = None if pool.clusters is None else pool.clusters[rows]
        leverages = find_leverages(basis, weights, invert_products(basis, weights), clusters)
        if np.sum(weights[leverages > _NEARLY_EXACT] ** 2) > _MOST_HIDDEN * np.sum(weights**2):
            return None
    return found


def _find_coarse(pool: Pool) -> tuple[Found, str]:
    """Exactly as "auto" was in release 0.3.0."""
    usual = n_pieces = count_coarse_pieces(pool)
    reason = ""
    while True:
        terms = [choose_coarse_terms(own, pool, n_pieces) for own in pool.covariates]
        has_knots = any(own.knots.size for own in terms)
        if not _is_within_limit(pool, terms):
            reason = "more would exceed the limit on the basis's size"
        elif (found := _try_terms(pool, terms)).failure and has_knots:
            reason = "the samples overlap too little for more"
        else:
            break
        n_pieces = n_pieces * 2 // 3
    shape = f"{n_pieces} straight pieces" if has_knots else "one straight line"
    remark = reason and (
        Message(
            Option("basis='coarse'"),
            f" had to be coarser than usual: each number enters as {shape} rather than {usual} "
            f"pieces, because {reason}. A curved effect of a covariate may be partly left in.",
        )
    )
    words = f"linear in up to {n_pieces} pieces" if has_knots else "linear"
    return replace(_insist(found), remark=remark), words


def _try_terms(pool: Pool, terms: list[Terms]) -> Found:
    basis = bases.piecewise_linear_basis(pool.covariates, terms, pool.target_shares)
    return _solve(pool, basis, terms)


def _solve(pool: Pool, basis: bases.Basis, terms: list[Terms]) -> Found:
    solutions = []
    for place, rows in enumerate(pool.groups):
        solution = solve(basis.matrix[1:, rows], pool.sampling_weights[rows])
        if not solution.is_balanced:
            return Found(
                pool, basis, terms, [], explain_failure(pool, place, basis, solution.coefficients)
            )
        solutions.append(solution)
    return Found(pool, basis, terms, solutions)


def _insist(found: Found) -> Found:
    if found.failure:
        raise ValueError(found.failure)
    return found


def _is_within_limit(pool: Pool, terms: list[Terms]) -> bool:
    n_columns = sum(map(count_columns, pool.covariates, terms))
    return bases.is_within_limit(n_columns, pool.in_target.size)


def _check_size(pool: Pool, terms: list[Terms]) -> None:
    widths = list(map(count_columns, pool.covariates, terms))
    remedy = "Use fewer covariates."
    if max(widths) > 1:
        widest = pool.covariates[int(np.argmax(widths))]
        remedy = f"The covariate {widest} has {max(widths) + 1:,} categories; merge some of them."
    bases.check_basis_size(sum(widths), pool.in_target.size, remedy)


def _describe(terms: list[Terms]) -> str:
    n_pieces = 1 + max(own.knots.size for own in terms)
    words = "linear" if n_pieces == 1 else f"linear in up to {n_pieces} pieces"
    extras = {
        "step": sum(len(own.steps) for own in terms),
        "common value": sum(len(own.common) for own in terms),
    }
    counted = [f"{count} {noun}{'s' * (count > 1)}" for noun, count in extras.items() if count]
    return f"{words}, with {' and '.join(counted)}" if counted else words
