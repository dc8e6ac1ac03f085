"""A check's verdict, in a few sentences that can be pasted into a pull request."""

from collections.abc import Iterator

import pandas as pd

from dominance._decision.check import CheckResult, SizesNeeded, Standing
from dominance._decision.effects import MeasureDifference
from dominance._decision.setting import name_side
from dominance._formatting import (
    format_amount,
    format_lower_bound,
    format_percent,
    format_upper_bound,
    join_words,
)
from dominance._summaries.balance import name_covariates
from dominance._summaries.bands import format_confidence
from dominance._summaries.effects import (
    describe_effect,
    is_idle_percentile,
    name_effect,
    remark_on_interpolation,
    show_changes,
    show_differences_of,
    show_interval,
    show_values,
)
from dominance._summaries.publication import as_table, describe_method
from dominance._summaries.single import format_level
from dominance._summaries.summary import Summary
from dominance._summaries.tables import Figure

# Sizes within this factor of each other are given as one.
_ROUGHLY = 2
_CLAIMS = {
    "pass": "{} is no worse than {}{}, within what was allowed",
    "fail": "{} is worse than {}{}, beyond what was allowed",
    "inconclusive": "The data cannot tell whether {} is worse than {}{}, beyond what was allowed",
}
_STANDINGS = {"within": "within", "beyond": "BEYOND", "open": "undecided"}


def summarise_check(result: CheckResult) -> Summary:
    result = result._named()
    return Summary.compose(
        f"Non-inferiority check: {result.verdict.upper()}",
        _describe_change(result),
        _state_claim(result),
        _show_effects(result),
        remark_on_interpolation([row for row, _ in list_effects(result)], result.unmoved, result),
        f"Allowed: {describe_allowed(result)}",
        "" if result.tolerance == 1 else f"Found: {_describe_found(result)}",
        _locate_gap(result),
        "" if result.sizes_needed is None else _describe_needs(result, result.sizes_needed),
        describe_method(result),
        width=80,
    )


def _describe_change(result: CheckResult) -> str:
    """Of the first measure that is beyond the margin, or else of the first of all."""
    direction = f"{'Higher' if result.greater_is_better else 'Lower'} values count as better."
    if not result.effects:
        return direction
    row = [*_find_standing(result, "beyond"), *result.effects][0]
    if row.is_share:
        direction += " So a lower poverty measure is better."
    return f"{describe_effect(row, result, result.distributions.outcome, True)} {direction}"


def _find_standing(result: CheckResult, standing: str) -> list[MeasureDifference]:
    rows = zip(result.effects, result.standings, strict=True)
    return [row for row, own in rows if own == standing]


def _name_effects(result: CheckResult, rows: list[MeasureDifference]) -> str:
    return "the " + join_words([name_effect(row, result.distributions.outcome) for row in rows])


def _state_claim(result: CheckResult) -> str:
    outcome = result.distributions.outcome
    question = f" on {outcome.name}" if outcome.name else ""
    if result.adjustment is not None:
        question += f", after adjusting for {name_covariates(result.adjustment, most=3)}"
    sentences = [f"{_CLAIMS[result.verdict].format(*result.quoted_labels, question)}."]
    if beyond := _find_standing(result, "beyond"):
        verb = "are" if len(beyond) > 1 else "is"
        loss = f"{_name_effects(result, beyond)} {verb} shown to be worse"
        loss += " by more than the margin" * bool(result.margin)
        sentences.append(f"{'In particular,' if result.verdict == 'fail' else 'Even so,'} {loss}.")
        if result.failed and not result.measures:
            sentences.append("The tolerance alone would have let that pass.")
    elif result.measures and result.verdict == "fail":
        sentences.append("It fails by the share of rows that are worse, and not by a measure.")
    if result.blank_shares:
        ours, theirs = map(format_percent, result.blank_shares)
        first, second = result.quoted_labels
        sentences.append(
            f"It cannot pass, because {ours} of {first} is missing, against {theirs} of {second}. "
            "Those rows may be the bad ones, and exceed the tolerance."
        )
    return " ".join(sentences)


def _show_effects(result: CheckResult) -> pd.DataFrame:
    """With changes, unless the margin is in the data's units or a change means nothing."""
    outcome, rows = result.distributions.outcome, []
    has_changes = shows_changes(result)
    for row, standing in list_effects(result):
        amounts = show_changes(row) if has_changes else show_differences_of(row)
        amounts = ["no limit" if "inf" in amount else amount for amount in amounts]
        figures = map(Figure, [*show_values(row, outcome), *amounts])
        rows.append([name_effect(row, outcome), *figures, _STANDINGS[standing]])
    amount = "change" if has_changes else "difference"
    names = ["", *result.labels, amount, "at least", "at most", "margin"]
    return pd.DataFrame(rows, columns=names, dtype=object)


def list_effects(result: CheckResult) -> list[tuple[MeasureDifference, Standing]]:
    """Those that were asked for, or else those that say something, with their standings."""
    rows = list(zip(result.effects, result.standings, strict=True))
    if result.measures or result.unmoved is None:
        return rows
    return [own for own in rows if not is_idle_percentile(own[0], result.unmoved)] or rows


def shows_changes(result: CheckResult) -> bool:
    is_in_units = result.margin and not result.relative
    return not is_in_units and all(row.has_change for row, _ in list_effects(result))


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
        if sides == (result.lower > result.tolerance, result.upper <= result.tolerance):
            break
    return f"{lower}%", f"{upper}%"


def describe_allowed(result: CheckResult, is_general: bool = False) -> str:
    """If it `is_general`, it holds for all the checks of a suite that have these settings."""
    first, second = ("the candidate", "the baseline") if is_general else result.quoted_labels
    text = f"Up to {show_tolerance(result)} of {first} may be {name_excess(result, second)}."
    if result.measures:
        slack = f"at most {show_margin(result)} worse" if result.margin else "no worse"
        tails = f" {text} That share need not be proved small, but fails if it is clearly larger."
        text = f"Each measure must be shown to be {slack}." + tails * (result.tolerance < 1)
    if result.step and result.tolerance < 1 and not is_general:
        text += (
            f" For that share, the margin is rounded up to steps of {format_amount(result.step)}."
        )
    if result.cutoff is not None:
        outcome = result.distributions.outcome
        cutoff = outcome.show(outcome.flip(outcome.cutoff_value))
        text += f" Values {name_side(not result.greater_is_better)} {cutoff} count as {cutoff}."
    return text


def _describe_found(result: CheckResult) -> str:
    lower, upper = show_limits(result)
    limits = f"at least {lower} and at most {upper}, each" if result.lower else f"at most {upper},"
    text = (
        "However the rows are matched, the least share that must be so much worse is "
        f"{format_percent(result.share_worse)} in these data. In truth it is {limits} with "
        f"{format_confidence(result)}."
    )
    if result.lower > result.tolerance and result.failing_range is None:
        assert result.fail_level is not None
        text += f" A fail is judged at the {format_level(result.fail_level)}, though."
    return text


def _locate_gap(result: CheckResult) -> str:
    if result.failing_range is None and (result.measures or result.share_worse <= result.tolerance):
        return ""
    outcome = result.distributions.outcome
    first, second = result.quoted_labels
    ours, theirs = map(format_percent, result.shares)
    threshold = result.threshold if outcome.categories else format_amount(result.threshold)
    where = ""
    if result.failing_range is not None:
        where = f"It fails {outcome.show_range(*result.failing_range)}. "
    if result.margin or result.step:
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
            f"{_show_sizes(result, needed.least)}. Far fewer can settle a check of measures, such "
            "as the mean and the median (--measures mean median)."
        )
    elif result.measures and max(needed.least) > max(needed.present):
        sentences.append(
            f"A percentile so far out needs at least {_show_sizes(result, needed.least)}."
        )
    if not result.measures and _find_standing(result, "beyond"):
        sentences.append("With --measures mean median, the loss above would count.")
    elif not result.measures and (supported := show_limits(result)[1]) != "100%":
        sentences.append(f"These data would pass at a tolerance of {supported}.")
    return f"To settle it: {' '.join([*sentences, *_foretell(result, needed)])}"


def _foretell(result: CheckResult, needed: SizesNeeded) -> Iterator[str]:
    """What is observed is noisy, so the sizes for samples that are alike are given as well."""
    as_seen, if_alike = needed.if_as_seen, needed.if_alike
    # A fit from release 0.4.0 has only its share to go by.
    would_fail = needed.would_fail or (
        not result.measures and result.share_worse > result.tolerance
    )
    are_unlike = any(row.lower > 0 or row.upper < 0 for row in result.effects)
    if result.lower or are_unlike or (if_alike and if_alike <= needed.present):
        if_alike = None
    if as_seen and if_alike and not would_fail and as_seen[0] <= _ROUGHLY * if_alike[0]:
        as_seen, if_alike = max(as_seen, if_alike), None
    subject, bound = ("change", "margin") if result.measures else ("share", "tolerance")
    condition = f"If the true {subject} is what these data show"
    if as_seen is None:
        yield f"{condition}, it is so near the {bound} that no number of {needed.units} would do."
    else:
        sizes = _show_sizes(result, as_seen, is_rough=True)
        verdict = "fail" if would_fail else "pass"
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
    lower, upper = show_limits(result := result._named())
    figures = {
        "Margin": show_margin(result),
        "Tolerance": show_tolerance(result),
        "Share worse": format_percent(result.share_worse),
        "At least": lower,
        "At most": upper,
    }
    columns: dict[str, list] = {"Candidate": [result.labels[0]], "Baseline": [result.labels[1]]}
    columns |= {name: [Figure(figure)] for name, figure in figures.items()}
    for row, _ in list_effects(result):
        change, *limits = show_changes(row) if shows_changes(result) else show_differences_of(row)
        name = name_effect(row, result.distributions.outcome).capitalize()
        columns[name] = [Figure(f"{change} ({show_interval(*limits)})")]
    note = (
        "Each measure has the candidate's change from the baseline, with its limits. "
        * bool(result.effects)
        + "The share worse is the least share of the candidate that is "
        f"{name_excess(result, 'the baseline')}, however their rows are matched. Each limit is "
        f"one-sided, with {format_confidence(result)}. {describe_method(result)}"
    )
    return as_table(columns | {"Verdict": [result.verdict]}), note
