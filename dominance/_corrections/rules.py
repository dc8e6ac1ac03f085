"""Every rule for a finite-sample correction, where it applies, and how corrections combine.

The formulas are under "Finite-sample corrections" in docs/methods.md. The constants were chosen
with `benchmarks.level`, and `benchmarks.constants` shows that the tests hold each one.

A design's sampler applies one of these rules itself, and its draws can depend on the result:

    few_units.few_units                      weights, clusters and strata
    few_units.few_replicates                 replicate weights
    series.persistent_series                 the stationary bootstrap

The functions below name all the others, by what they apply to.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from dominance._corrections import few_units, heavy_rows, long_tails, unseen_tails
from dominance._corrections.correction import (
    Case,
    Correction,
    Information,
    LocalCorrection,
)
from dominance._corrections.informative_weights import informative_weights
from dominance._curves.rounding import round_off
from dominance._samples.tail_effects import Tails


def rules_for_limits(case: Case) -> Iterator[Correction]:
    """The band, the non-dominance test, the check and every measure."""
    yield case.scarcity
    yield informative_weights(case)
    yield long_tails.informative_weights_in_long_tail(case)


def rules_for_tests(case: Case) -> Iterator[Correction]:
    yield case.scarcity
    yield informative_weights(case)
    yield long_tails.long_tail(case)
    yield long_tails.informative_weights_in_long_tail(case)


def rules_for_inequality(case: Case) -> Iterator[Correction]:
    """The test of Lorenz dominance, which must not depend on either sample's units."""
    yield case.scarcity
    yield informative_weights(case)
    yield long_tails.skewed_shares(case)


def rules_for_largest_t(case: Case) -> Iterator[Correction]:
    yield from rules_for_limits(case)
    yield heavy_rows.heavy_rows_under_largest_t(case)


def rules_at_thresholds(
    case: Case, tails: Tails | None, balanced_effects: np.ndarray | None
) -> tuple[LocalCorrection, ...]:
    """Further rules for the limits of a curve or a share, and for the largest t."""
    found = [few_units.rare_events(case)]
    if tails is not None:
        found.append(heavy_rows.heavy_tail_rows(case, tails))
        found.append(heavy_rows.heavy_lowest_rows(case, tails, balanced_effects))
    return tuple(filter(None, found))


def rules_for_unseen_share(
    case: Case, weights: list[np.ndarray] | None, worth: np.ndarray, alpha: float
) -> tuple[LocalCorrection, ...]:
    """A further rule for the check's upper limit, from the `weights` of a survey's units."""
    found = weights and heavy_rows.heavy_unseen_units(case, weights, worth, alpha)
    return (found,) if found else ()


def rules_for_integrated_band(
    case: Case, shares: np.ndarray, margins: np.ndarray, floored: np.ndarray
) -> Iterator[Correction]:
    """Further rules for a band above first order. Their factors multiply its `margins`."""
    yield unseen_tails.smaller_sample_ends_early(case, shares, margins, floored)
    yield unseen_tails.long_worst_tail(case)


def rules_for_mean(
    case: Case, gain: float, t: float, johnson: float, shifts: np.ndarray
) -> Iterator[Correction]:
    """Further rules for a mean. Their factors multiply its two margins, `t + shifts`."""
    heavy = unseen_tails.infinite_variance(case, gain)
    # The shifts are for the skewness that the draws show, and are not widened.
    margins = t * heavy.factor + shifts
    yield heavy._replace(factor=margins / (t + shifts))
    yield long_tails.long_tail_under_mean(case, t * float(heavy.factor), johnson, margins)


def combine(
    design: Information, found: Iterable[Correction]
) -> tuple[Information, tuple[Correction, ...]]:
    """What limits must allow for, and each correction that adds to it, with what it adds.

    Factors multiply, except that one which includes another counts only beyond that.
    """
    degrees, understatement = design
    added: list[Correction] = []
    for correction in (correction for correction in found if correction.strength):
        if correction.includes:
            held = next((own.factor for own in added if own.reason == correction.includes), 1)
            if correction.factor <= held:
                continue
            correction = correction._replace(factor=correction.factor / held)
        if correction.degrees_of_freedom >= degrees:
            correction = correction._replace(degrees_of_freedom=np.inf)
        degrees = min(degrees, correction.degrees_of_freedom)
        understatement = round_off(understatement * float(correction.factor) ** 2)
        added.append(correction)
    return Information(degrees, understatement), tuple(added)


def extend_to_draws(
    design: Information, combined: Information, added: tuple[Correction, ...]
) -> tuple[Information, tuple[Correction, ...]]:
    """The same for a test's plain draws, which do not allow for the `design` as limits do.

    That allowance comes in with the strongest correction, and is stated with the first one.
    """
    if not added:
        return Information(), ()
    strength = max(correction.strength for correction in added)
    left_out = 1 - strength
    degrees = combined.degrees_of_freedom
    if left_out and design.degrees_of_freedom < np.inf:
        degrees = round_off(1 / (1 / degrees - left_out / design.degrees_of_freedom))
    factor = added[0].factor * design.understatement ** (strength / 2)
    first = added[0]._replace(factor=factor, degrees_of_freedom=degrees)
    understatement = combined.understatement / design.understatement**left_out
    return Information(degrees, understatement), (first, *added[1:])
