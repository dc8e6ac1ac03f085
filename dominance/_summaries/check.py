"""A check's verdict, in a few sentences that can be pasted into a pull request."""

from collections.abc import Iterator

import pandas as pd

from dominance._decision.check import CheckResult, SizesNeeded
from dominance._decision.setting import name_side
from dominance._formatting import (
    format_amount,
    format_lower_bound,
    format_percent,
    format_upper_bound,
)
from dominance._summaries.balance import name_covariates
from dominance._summaries.bands import format_confidence
from dominance._summaries.publication import as_table, describe_method
from dominance._summaries.summary import Summary
from dominance._summaries.tables import Figure

# Sizes within this factor of each other are given as one.
_ROUGHLY = 2
_CLAIMS = {
    "pass": "{} is no worse than {}{}, within what was allowed",
    "fail": "{} is worse than {}{}, beyond what was allowed",
    "inconclusive": "The data cannot tell whether {} is worse than {}{}, beyond what was allowed",
}


def summarise_check(result: CheckResult) -> Summary:
    outcome = result.distributions.outcome
    question = f" on {outcome.name}" if outcome.name else ""
    if result.adjustment is not None:
        question += f", after adjusting for {name_covariates(result.adjustment, most=3)}"
    claim = _CLAIMS[result.verdict].format(*result.quoted_labels, question)
    return Summary.compose(
        f"Non-inferiority check: {result.verdict.upper()}",
        f"{claim}.",
        f"Allowed: {_describe_allowed(result)}",
        f"Found: {_describe_found(result)}",
        _locate_gap(result),
        "" if result.sizes_needed is None else _describe_needs(result, result.sizes_needed),
        describe_method(result),
        width=80,
    )


def show_margin(result: CheckResult) -> str:
    if result.relative:
        return f"{format_amount(100 * result.margin, 10)}%"
    return format_amount(result.margin, 10)


def show_tolerance(result: CheckResult) -> str:
    return f"{format_amount(100 * result.tolerance, 6)}%"


def name_excess(result: CheckResult, baseline: str) -> str:
    """What counts against the candidate."""
    words = f"{'lower' if result.greater_is_better else 'higher'} than {baseline}"
    return f"{words} by more than {show_margin(result)}" if result.margin else words


def show_limits(result: CheckResult) -> tuple[str, str]:
    """Rounded outwards, with enough digits to stay on their own side of the tolerance."""
    tolerance = round(100 * result.tolerance, 10)
    for digits in range(2, 16):
        lower = format_lower_bound(100 * result.lower, digits)
        upper = format_upper_bound(100 * result.upper, digits)
        sides = float(lower) > tolerance, float(upper) <= tolerance
        if sides == (result.verdict == "fail", result.verdict == "pass"):
            break
    return f"{lower}%", f"{upper}%"


def _describe_allowed(result: CheckResult) -> str:
    first, second = result.quoted_labels
    text = f"Up to {show_tolerance(result)} of {first} may be {name_excess(result, second)}."
    if result.cutoff is not None:
        outcome = result.distributions.outcome
        cutoff = outcome.show(outcome.flip(outcome.cutoff_value))
        text += f" Values {name_side(not result.greater_is_better)} {cutoff} count as {cutoff}."
    return text


def _describe_found(result: CheckResult) -> str:
    lower, upper = show_limits(result)
    limits = f"at least {lower} and at most {upper}, each" if result.lower else f"at most {upper},"
    return (
        f"In these data that share is {format_percent(result.share_worse)}. The true share is "
        f"{limits} with {format_confidence(result)}."
    )


def _locate_gap(result: CheckResult) -> str:
    if result.share_worse <= result.tolerance:
        return ""
    outcome = result.distributions.outcome
    first, second = result.quoted_labels
    ours, theirs = map(format_percent, result.shares)
    threshold = result.threshold if outcome.categories else format_amount(result.threshold)
    where = ""
    if result.failing_range is not None:
        where = f"It fails {outcome.show_range(*result.failing_range)}. "
    if result.margin:
        second += f" with the margin {'taken off' if result.greater_is_better else 'added'}"
    return (
        f"Where: {where}The gap is largest at {threshold}: {ours} of {first} is at or "
        f"{name_side(result.greater_is_better)} that value, against {theirs} of {second}."
    )


def _describe_needs(result: CheckResult, needed: SizesNeeded) -> str:
    sentences = []
    if needed.least_tolerance > result.tolerance:
        sentences.append(
            f"With {_show_sizes(result, needed.present)}, the samples are too small ever to pass. "
            f"A tolerance of {show_tolerance(result)} needs at least "
            f"{_show_sizes(result, needed.least)}."
        )
    if (supported := show_limits(result)[1]) != "100%":
        sentences.append(f"These data would pass at a tolerance of {supported}.")
    return f"To settle it: {' '.join([*sentences, *_foretell(result, needed)])}"


def _foretell(result: CheckResult, needed: SizesNeeded) -> Iterator[str]:
    """The observed gap is noisy, so the sizes for samples that are alike are given as well."""
    as_seen, if_alike = needed.if_as_seen, needed.if_alike
    verdict = "fail" if result.share_worse > result.tolerance else "pass"
    if result.lower or (if_alike and if_alike <= needed.present):
        if_alike = None
    if as_seen and if_alike and verdict == "pass" and as_seen[0] <= _ROUGHLY * if_alike[0]:
        as_seen, if_alike = max(as_seen, if_alike), None
    condition = "If the true share is what these data show"
    if as_seen is None:
        yield f"{condition}, it is so near the tolerance that no number of {needed.units} would do."
    else:
        sizes = _show_sizes(result, as_seen, is_rough=True)
        yield f"{condition}, about {sizes} would probably give a {verdict}."
    if if_alike:
        sizes = _show_sizes(result, if_alike, is_rough=True)
        yield f"If the two are in truth alike, about {sizes} would probably give a pass."


def _show_sizes(result: CheckResult, sizes: tuple[int, int], is_rough: bool = False) -> str:
    assert result.sizes_needed is not None
    units = result.sizes_needed.units
    one, other = (format_upper_bound(size) if is_rough else f"{size:,}" for size in sizes)
    if one == other:
        return f"{one} {units}" + ("" if result.paired else " a sample")
    first, second = result.quoted_labels
    return f"{one} {units} of {first} and {other} of {second}"


def publish_check(result: CheckResult) -> tuple[pd.DataFrame, str]:
    lower, upper = show_limits(result)
    figures = {
        "Margin": show_margin(result),
        "Tolerance": show_tolerance(result),
        "Share worse": format_percent(result.share_worse),
        "At least": lower,
        "At most": upper,
    }
    columns: dict[str, list] = {"Candidate": [result.labels[0]], "Baseline": [result.labels[1]]}
    columns |= {name: [Figure(figure)] for name, figure in figures.items()}
    note = (
        "The share worse is the least share of the candidate that is "
        f"{name_excess(result, 'the baseline')}, however their rows are matched. Each limit is "
        f"one-sided, with {format_confidence(result)}. {describe_method(result)}"
    )
    return as_table(columns | {"Verdict": [result.verdict]}), note
