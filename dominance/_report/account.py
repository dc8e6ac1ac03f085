"""The report's words, for a reader who has never heard of stochastic dominance.

Each function takes `Findings` that have been `named`. The field's terms are kept for the methods
paragraph, which is in `methods.py`.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from dominance._corrections.unseen_tails import VERY_LONG_TAIL
from dominance._decision.setting import name_side
from dominance._formatting import (
    format_alike,
    format_amount,
    format_percent,
    format_percents_alike,
    format_upper_bound,
)
from dominance._report.findings import Findings
from dominance._report.lead_sentences import describe_lead, locate_leads, show_lead_range
from dominance._report.leads import Lead, find_leads
from dominance._report.methods import describe_methods
from dominance._report.table import choose_power, choose_rows, explain_differences, show_differences
from dominance._summaries.balance import describe_filled, name_covariates, name_target
from dominance._summaries.bands import name_limits, name_measure, show_pair
from dominance._summaries.effects import describe_effect
from dominance._summaries.single import name_rows
from dominance._summaries.summary import Summary

# Up to this share of a sample is remarked on, if it lies so many of the other's ranges beyond it.
_FEW = 0.1
_FAR = 2


@dataclass(frozen=True)
class Account:
    """The report's parts, in the order in which they are read. The text and the page share it."""

    title: str
    headline: str
    change: str
    adjustment: str
    leads: list[str]
    table: pd.DataFrame
    table_note: str
    superiority: str
    sections: dict[str, str]
    methods: str

    @classmethod
    def of(cls, findings: Findings) -> "Account":
        leads = find_leads(findings)
        sentences = [describe_lead(findings, lead) for lead in leads]
        sections = {
            "Who would prefer which": _describe_preferences(findings),
            "If risk or inequality matters": _describe_follow_up(findings),
            "Still open": _describe_open_questions(findings),
        }
        name, power = findings.samples.outcome.name, choose_power(findings)
        return cls(
            title="{} and {}".format(*findings.test.quoted_labels)
            + (f", on {name}" if name else ""),
            headline=_headline(findings, leads),
            change=_describe_change(findings),
            adjustment=_describe_adjustment(findings),
            leads=[*sentences, *_remark_on_separation(findings), *_remark_on_far_values(findings)],
            table=show_differences(findings, power),
            table_note=explain_differences([findings], power, *findings.test.quoted_labels),
            superiority=_describe_superiority(findings),
            sections={heading: text for heading, text in sections.items() if text},
            methods=describe_methods(findings),
        )


def summarise_findings(findings: Findings) -> Summary:
    account = Account.of(findings)
    return Summary.compose(
        account.title,
        account.headline,
        account.change,
        account.adjustment,
        "\n".join(account.leads),
        account.table,
        account.table_note,
        account.superiority,
        *(f"{heading}: {text}" for heading, text in account.sections.items()),
        f"Methods: {account.methods}",
        width=80,
    )


def state_finding(findings: Findings, labels: list[str]) -> str:
    """The finding in a few words, as a figure's title has it."""
    sides, test = findings.better_sides, findings.test
    measure = f", by the {name_measure(test).rpartition(' ')[0]}" if test.order > 1 else ""
    if len(sides) == 2:
        return f"Neither sample is better everywhere{measure}"
    if not sides:
        return f"Neither sample is shown to be better{measure}"
    extent = "throughout" if findings.is_better_throughout(sides[0]) else "in part"
    return f"{labels[sides[0]]} is better than {labels[1 - sides[0]]} {extent}{measure}"


def _headline(findings: Findings, leads: list[Lead]) -> str:
    labels = findings.test.quoted_labels
    question = _name_question(findings)
    if not leads:
        return f"The data do not show that {labels[0]} or {labels[1]} is better{question}."
    better = labels[leads[0].side]
    other = labels[1 - leads[0].side]
    if len(leads) == 2:
        neither = f"Neither {labels[0]} nor {labels[1]} is better everywhere{question}."
        if not any(lead.is_located for lead in leads):
            return f"{neither} Each is better somewhere, though the data cannot say where."
        places = locate_leads(findings, leads)
        return f"{neither} {better} is better {places[0]}, but {other} is better {places[1]}."
    claim = f"{better} is better than {other}{question}"
    if findings.samples.grid.size == 2:
        return f"{claim}."
    where = show_lead_range(findings, leads[0])
    extent = "over part of the range"
    if findings.is_better_throughout(leads[0].side):
        extent = f"throughout the range {where}"
    elif leads[0].is_located:
        extent = f"at least {where}"
    return f"{claim}, {extent}. {other} is not shown to be better anywhere."


def _name_question(findings: Findings) -> str:
    test, outcome = findings.test, findings.samples.outcome
    words = f" on {outcome.name}" if outcome.name else ""
    if outcome.cutoff is not None:
        cutoff = outcome.show(outcome.flip(outcome.cutoff_value))
        words += f" {'below' if outcome.greater_is_better else 'above'} {cutoff}"
    if test.order > 1:
        words += f", judged by the {name_measure(test)} a threshold"
    if test.adjustment is not None:
        words += f", after adjusting for {name_covariates(test.adjustment, most=3)}"
    return words


def _describe_change(findings: Findings) -> str:
    """That of the first measure, unless that is a mean which a very long tail makes unreliable."""
    if not (rows := choose_rows(findings)):
        return ""
    row, *others = rows
    if not findings.asked and any(
        c.reason == VERY_LONG_TAIL for c in findings.measures_corrections
    ):
        row = next((other for other in others if other.level == 0.5), row)
    return describe_effect(row, findings.test, findings.samples.outcome)


def _remark_on_far_values(findings: Findings) -> Iterator[str]:
    """Ranks do not show how far out a few values lie, though that can decide a mean."""
    samples, labels = findings.samples, findings.test.quoted_labels
    if samples.outcome.categories is not None:
        return
    values = [samples.grid[margin.positions].astype(float) for margin in samples.margins]
    for side, sign in product((0, 1), (1, -1)):
        ours, theirs, margin = sign * values[side], sign * values[1 - side], samples.margins[side]
        is_far = ours / _FAR > theirs.max() / _FAR + np.ptp(theirs)
        share = np.diff(margin.cdf)[is_far].sum() / margin.size
        if np.ptp(theirs) and 0 < share <= _FEW:
            reach, end = (samples.outcome.show(sign * own.max()) for own in (ours, theirs))
            yield (
                f"A few values of {labels[side]} ({format_percent(share)}) lie far "
                f"{name_side(samples.outcome.flip(sign) < 0)} all of {labels[1 - side]}: they "
                f"reach {reach}, where {labels[1 - side]} ends at {end}."
            )


def _remark_on_separation(findings: Findings) -> list[str]:
    samples, labels = findings.samples, findings.test.quoted_labels
    for side, margin in enumerate(samples.margins):
        if margin.positions[0] > samples.margins[1 - side].positions[-1]:
            direction = "above" if samples.outcome.greater_is_better else "below"
            return [
                f"In these data, every value of {labels[side]} is {direction} every value of "
                f"{labels[1 - side]}."
            ]
    return []


def _describe_superiority(findings: Findings) -> str:
    found, (first, second) = findings.superiority, findings.test.quoted_labels
    assert found is not None
    estimate, lower, upper = format_percents_alike([found.estimate, found.lower, found.upper])
    limits = f" ({name_limits(findings.test)} {lower} to {upper})"
    one = "member" if findings.samples.is_weighted else "row"
    sentence = (
        f"A random {one} of {first} is better than an unrelated random {one} of {second} with a "
        f"chance of {estimate}{limits * (found.upper - found.lower < 1)}, counting a tie as half"
    )
    if len(findings.better_sides) == 2:
        return f"{sentence}; as each is better somewhere, that does not say which to prefer."
    if findings.test.order > 1:
        return f"{sentence}; as it ignores by how much, that does not say which to prefer."
    return f"{sentence}."


def _describe_preferences(findings: Findings) -> str:
    """Above first order: what is measured, and whose preferences it speaks for."""
    test, sides = findings.test, findings.better_sides
    if test.order == 1:
        return ""
    whom = _name_people(findings)
    text = f"{_explain_measure(findings)} If it is smaller for one sample at every threshold, "
    if test.order == 2:
        text += f"everyone who {whom} prefers that sample."
    else:
        as_good = "at least as high" if test.greater_is_better else "no higher"
        text += (
            f"and that sample's mean is {as_good}, it is preferred by everyone who {whom}, and "
            "minds that most among the worst outcomes."
        )
    if len(sides) == 2:
        text += " Here such people would disagree."
    elif sides:
        text += f" Here the measure favours {test.quoted_labels[sides[0]]}."
    else:
        text += " Here the data do not show which sample that would be, if either."
    return text + (_check_means(findings) if test.order == 3 else "")


def _name_people(findings: Findings) -> str:
    more = "more" if findings.test.greater_is_better else "less"
    return f"prefers {more} and dislikes risk or inequality"


def _explain_measure(findings: Findings) -> str:
    test = findings.test
    fall = "fall short of" if test.greater_is_better else "exceed"
    averaged = "the square of how far" if test.order == 3 else "how far"
    return (
        f"The {name_measure(test)} a threshold is the average of {averaged} the values {fall} it, "
        "counting 0 for those that do not."
    )


def _check_means(findings: Findings) -> str:
    means = next((row for row in findings.differences if row.measure == "mean"), None)
    if means is None:
        return " Ordered categories have no means, so that condition cannot be checked."
    labels, sides = findings.test.quoted_labels, findings.better_sides
    shown = format_alike([means.first, means.second], means.difference)
    text = f" The means are {shown[0]} for {labels[0]} and {shown[1]} for {labels[1]}, so "
    is_first_ahead = findings.samples.outcome.flip(means.difference) >= 0
    if len(sides) != 1:
        return f"{text}in these data {labels[not is_first_ahead]} meets the condition on the means."
    is_met = means.difference == 0 or is_first_ahead == (sides[0] == 0)
    text += f"these data {'meet' if is_met else 'do not meet'} the condition on the means"
    is_certain = means.lower > 0 or means.upper < 0
    return text + ("." if is_certain else ", though their difference may be due to chance.")


def _describe_follow_up(findings: Findings) -> str:
    if findings.test.order > 1 or len(findings.better_sides) < 2:
        return ""
    if findings.samples.outcome.categories is not None:
        return "An ordinal scale has no distances, so risk and inequality cannot be measured on it."
    if (later := findings.follow_up) is None:
        return ""
    text = (
        f"Someone who {_name_people(later)} can go by the {name_measure(later.test)} a threshold, "
        "which weighs each bad outcome by how bad it is. By that measure, "
    )
    labels = later.test.quoted_labels
    if not later.better_sides:
        return f"{text}the data do not show that either is better."
    if len(later.better_sides) == 2:
        return f"{text}too, each is better somewhere, so such people would disagree."
    (lead,) = find_leads(later)
    where = show_lead_range(later, lead) if lead.is_located else "somewhere"
    return (
        f"{text}{labels[lead.side]} is better {where}, and {labels[1 - lead.side]} is not shown "
        "to be better anywhere."
    )


def _describe_open_questions(findings: Findings) -> str:
    sides, labels = findings.better_sides, findings.test.quoted_labels
    if len(sides) == 2:
        return "Which to prefer. That depends on how much the values in each range matter to you."
    if not sides:
        return (
            f"Whether they differ at all. The data leave room for {labels[0]} to lead by "
            f"{_largest_lead(findings, 0)}, and for {labels[1]} by {_largest_lead(findings, 1)}."
        )
    if findings.samples.grid.size == 2:
        return ""
    better = labels[sides[0]]
    other = labels[1 - sides[0]]
    question = f"Whether {other} is better somewhere outside that range"
    if not findings.is_better_throughout(sides[0]):
        question = f"Whether {better} is better throughout, or {other} is better somewhere else"
    room = _largest_lead(findings, 1 - sides[0])
    return f"{question}. The data leave room for {other} to lead by {room}."


def _largest_lead(findings: Findings, side: int) -> str:
    """The most by which a sample may be better at any threshold."""
    bands = findings.bands
    assert bands is not None
    bound = max(bands.violation_bound if side else bands.reverse_violation_bound, 0)
    if bands.order == 1:
        share = format_upper_bound(100 * min(bound, 1))
        return f"up to {share}% of the {name_rows(bands)} at some threshold"
    # The curve of order s is a mean of powers, divided by (s - 1)!.
    size = format_upper_bound(bound * math.factorial(bands.order - 1))
    return f"up to {size} in the {name_measure(bands)} some threshold"


def _describe_adjustment(findings: Findings) -> str:
    """What was adjusted for, to whom, and how much difference it made."""
    balance, before = findings.test.adjustment, findings.unadjusted
    if balance is None or before is None:
        return ""
    labels = findings.test.quoted_labels
    after = next(row for row in findings.differences if row.measure == before.measure)
    first, second = show_pair(findings.samples.outcome, before.first, before.second)
    return (
        f"The samples are weighted to be alike in {name_covariates(balance)}, and to resemble "
        f"{name_target(balance, labels)}. Without that, the {before.measure} is {first} for "
        f"{labels[0]} and {second} for {labels[1]}: a difference of "
        f"{format_amount(before.difference, 3)}, against {format_amount(after.difference, 3)} "
        "after adjustment. The samples may still differ in other ways, so this alone does not "
        f"show a cause. {describe_filled(balance)}"
    ).rstrip()
