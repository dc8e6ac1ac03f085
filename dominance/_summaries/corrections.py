"""The finite-sample corrections that applied, in words."""

import math
from collections.abc import Sequence

from dominance._corrections.correction import FiniteSampleCorrection
from dominance._decision.setting import Described
from dominance._formatting import format_alike, format_amount, join_words

Corrections = Sequence[FiniteSampleCorrection]
# Beyond so many corrections for one reason, a text gives their number and range.
_MOST_LISTED = 8


def state_corrections(*results: Described) -> str:
    """For one result, or for those of several tests."""
    parts = [result.finite_sample_corrections for result in results]
    switches = {result.finite_sample_correction for result in results}
    words = describe_corrections(parts, any(switches), "every test")
    partly_off = "Finite-sample corrections were switched off for some of the tests."
    return f"{words} {partly_off}".strip() if len(switches) > 1 else words


def describe_corrections(parts: Sequence[Corrections], is_on: bool, whole: str = "") -> str:
    """A sentence for each reason, or nothing if there is none.

    `parts` has the corrections of each of several results. `whole` names them all together.
    """
    if not is_on:
        return "Finite-sample corrections were switched off."
    by_reason: dict[str, dict[str, list[FiniteSampleCorrection]]] = {}
    for correction in dict.fromkeys(own for part in parts for own in part):
        alike = by_reason.setdefault(correction.reason, {}).setdefault(_show_size(correction), [])
        alike.append(correction)
    sizes_by_part = [{(own.reason, _show_size(own)) for own in part} for part in parts]
    sentences: list[str] = []
    for reason, by_size in by_reason.items():
        clauses, n_listed = [], 0
        for size, alike in by_size.items():
            subjects = list(dict.fromkeys(own.applies_to for own in alike))
            if whole and len(parts) > 1 and all((reason, size) in own for own in sizes_by_part):
                subjects = [whole]
            clauses.append(f"{size}, for {join_words(subjects)}")
            n_listed += len(subjects)
        if n_listed > _MOST_LISTED:
            clauses = [_show_range([own for alike in by_size.values() for own in alike])]
        lead = f"Finite-sample correction{'s' * (len(by_reason) > 1)}: because"
        sentences.append(f"{'Because' if sentences else lead} {reason}, {'; '.join(clauses)}.")
    return " ".join(sentences)


def _show_size(correction: FiniteSampleCorrection) -> str:
    if math.isnan(correction.factor):
        return "a factor that release 0.4.0 did not record"
    words = f"a factor of {_show_factor(correction.factor)} on the standard errors"
    if correction.degrees_of_freedom is None:
        return words
    degrees = format_amount(correction.degrees_of_freedom, 3)
    return f"{words}, and Student's t with {degrees} degrees of freedom"


def _show_range(corrections: Corrections) -> str:
    factors = [correction.factor for correction in corrections]
    ends = " to ".join(dict.fromkeys(map(_show_factor, (min(factors), max(factors)))))
    words = f"a factor of {ends} on the standard errors"
    if degrees := [own.degrees_of_freedom for own in corrections if own.degrees_of_freedom]:
        fewest = format_amount(min(degrees), 3)
        words += f", and Student's t with at least {fewest} degrees of freedom"
    return f"{words}, for {len(corrections):,} of the tests or limits"


def _show_factor(factor: float) -> str:
    return f"{factor:.2f}" if not 1 < factor < 1.01 else format_alike([factor], factor - 1)[0]
