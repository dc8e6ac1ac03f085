"""The summaries of the bands and of the non-dominance test."""

import math
from itertools import groupby

import numpy as np
import pandas as pd

from dominance._decision.bands import BandsResult, NonDominanceResult
from dominance._decision.setting import Described, name_side
from dominance._formatting import (
    format_alike,
    format_amount,
    format_ends,
    format_percent,
    format_upper_bound,
    join_words,
    quote,
)
from dominance._samples.outcome import Outcome
from dominance._samples.samples import Samples
from dominance._summaries.corrections import state_corrections
from dominance._summaries.single import describe_data, describe_draws, format_level, name_rows
from dominance._summaries.summary import Summary
from dominance._summaries.tables import Figure, format_number, format_pvalue
from dominance._types import Ends

# The way to the next value is not worth stating if it is less than this share of a range.
_SLIGHT = 0.02


def summarise_bands(result: BandsResult) -> Summary:
    result = result._named()
    first, second = result.quoted_labels
    findings = [*describe_regions(result), *describe_bounds(result), _describe_ratio(result)]
    quantiles = show_quantiles(result)
    return Summary.compose(
        f"Where {first} and {second} differ, {result.question}",
        f"With {format_confidence(result)} for all thresholds at once:\n"
        + "\n".join(findings).strip(),
        _describe_crossings(result),
        explain_better(result),
        f"Quantiles, with {format_confidence(result)} for all rows at once:" * bool(len(quantiles)),
        quantiles,
        note_hidden(result),
        describe_data(result) | describe_draws(result),
        state_corrections(result),
    )


def _describe_ratio(result: BandsResult) -> str:
    if np.isnan(result.violation_ratio):
        return ""
    bound = format_upper_bound(100 * result.violation_ratio_bound, 3)
    return (
        f"Almost dominance: {result.quoted_labels[0]} is worse on "
        f"{format_percent(result.violation_ratio)} of the area between the curves"
        + ("." if bound == "100" else f", and on at most {bound}%.")
    )


def _describe_crossings(result: BandsResult) -> str:
    outcome, n = result.distributions.outcome, result.crossings.size
    ends = result.crossings[[0, -1]] if n > 2 else result.crossings
    places = [outcome.show(outcome.flip(value)) for value in ends]
    if n > 2:
        return f"The estimated curves cross {n:,} times, from {places[0]} to {places[1]}."
    return f"The estimated curves cross at {join_words(places)}." if n else ""


def note_hidden(result: BandsResult) -> str:
    if len(show_quantiles(result)) == len(result.quantiles):
        return ""
    return "Quantiles at or beyond the cutoff are left out."


def format_confidence(result: Described) -> str:
    return f"{100 * (1 - result.alpha):.4g}% confidence"


def name_limits(result: Described) -> str:
    return f"{100 * (1 - result.alpha):.4g}% limits"


def name_measure(result: Described) -> str:
    """What is compared at a threshold, above first order. "A threshold" or a number follows."""
    squared = "squared " if result.order == 3 else ""
    return f"mean {squared}{'shortfall below' if result.greater_is_better else 'excess over'}"


def explain_better(result: Described) -> str:
    if result.order > 1:
        return f"A sample is better at a value if its {name_measure(result)} that value is smaller."
    side = name_side(result.greater_is_better)
    return f"A sample is better at a value if a smaller share of it lies at or {side} that value."


def describe_regions(result: BandsResult) -> list[str]:
    """A sentence for each run of regions. Noise splits a region's ends into patches."""
    samples, sentences = result.distributions, []
    pooled = samples.without_rows().pooled_cdf()
    for better, run in groupby(result.regions.itertuples(index=False), lambda own: own.better):
        ranges = [(region.start, region.stop) for region in run]
        places = np.searchsorted(samples.grid[:-1], samples.outcome.flip(np.array(ranges)))
        main = ranges.pop(np.argmax(np.ptp(pooled[places], axis=1)))
        others = f", and {show_patches(samples, result.order, ranges)}" if ranges else ""
        sentences.append(
            f"{quote(better)} is better {show_region(samples, result.order, main)}{others}."
        )
    return sentences or ["Neither sample is shown to be better anywhere."]


def show_region(samples: Samples, order: int, ends: Ends, inwards: bool = True) -> str:
    """Where a sample leads. At first order that is until the next value, unless that is close."""
    outcome, (low, high) = samples.outcome, samples.until_next_value(ends)
    if order > 1 or (high - low) * (1 - _SLIGHT) <= ends[1] - ends[0]:
        return outcome.show_range(*ends, inwards)
    if outcome.categories is not None:
        return f"between {outcome.category_near(low)} and {outcome.category_near(high)}"
    return "between {} and {}".format(*format_ends(low, high, inwards))


def show_patches(samples: Samples, order: int, ranges: list[Ends]) -> str:
    if len(ranges) == 1:
        return show_region(samples, order, ranges[0])
    return f"in patches {show_region(samples, order, (ranges[0][0], ranges[-1][1]), False)}"


def show_bound(result: BandsResult, bound: float) -> str:
    if result.order == 1:
        return f"{format_upper_bound(100 * min(bound, 1))}% of its {name_rows(result)}"
    # The curve of order s is a mean of powers, divided by (s - 1)!.
    size = format_upper_bound(max(bound, 0) * math.factorial(result.order - 1), 3)
    return f"{size} in its {name_measure(result)} a value"


def describe_bounds(result: BandsResult) -> list[str]:
    bounds = result.violation_bound, result.reverse_violation_bound
    return [
        f"Nowhere is {label} worse by more than {show_bound(result, bound)}."
        for label, bound in zip(result.quoted_labels, bounds, strict=True)
        if result.order > 1 or bound < 1
    ]


def show_pair(outcome: Outcome, first: float, second: float) -> list[str]:
    """Two of the user's values, with enough digits to show their difference."""
    if outcome.categories is not None:
        return [str(outcome.categories[int(place)]) for place in (first, second)]
    return format_alike([first, second], first - second)


def show_limit(limit: float) -> str:
    return format_amount(limit) if math.isfinite(limit) else "no limit"


def show_quantiles(result: BandsResult) -> pd.DataFrame:
    outcome = result.distributions.outcome
    rows = [
        [
            f"{100 * row.level:g}%",
            *show_pair(outcome, row.first, row.second),
            format_amount(row.difference),
            show_limit(row.lower),
            show_limit(row.upper),
        ]
        for row in result.quantiles.itertuples()
        if not (outcome.hides(row.first) or outcome.hides(row.second))
    ]
    difference = "difference" if outcome.categories is None else "steps apart"
    names = ["quantile", *map(str, result.labels), difference, "at least", "at most"]
    return pd.DataFrame([list(map(Figure, row)) for row in rows], columns=names, dtype=object)


def describe_widest(result: NonDominanceResult) -> str:
    if result.established_quantiles is None or result.established_range is None:
        # A range of the user's own may be established although the middle of the data is not.
        return "" if result.reject else "It cannot be established on any central range."
    if result.distributions.grid.size == 2:
        return "With only two values, that is the only threshold."
    low, high = result.established_quantiles
    where = result.distributions.outcome.show_range(*result.established_range)
    return (
        f"The widest central range on which it can be established is {where} (pooled quantiles "
        f"{100 * low:g}% to {100 * high:g}%)."
    )


def summarise_non_dominance(result: NonDominanceResult) -> Summary:
    result = result._named()
    first, second = result.quoted_labels
    where = result.distributions.outcome.show_range(*result.range)
    level = format_level(result.alpha)
    facts = {
        "Smallest lead": f"{format_number(result.statistic)} standard errors",
        "Lead needed": format_number(result.critical_value),
        "p-value": format_pvalue(result.pvalue),
    }
    if result.quantiles is not None:
        facts["Range"] = "pooled quantiles {:g}% to {:g}%".format(
            *(100 * q for q in result.quantiles)
        )
    if result.reject:
        reading = (
            f"Established at the {level}: {first} is better than {second} at every threshold "
            f"{where}."
        )
        if result.distributions.grid.size > 2:
            reading += "\nThis says nothing of the values outside that range."
    else:
        reading = (
            f"Not established at the {level}: {first} may fail to be better than {second} "
            f"somewhere {where}.\nThis is no evidence against dominance."
        )
    return Summary.compose(
        f"Can dominance be established? Non-dominance test, {result.question}",
        f"Null hypothesis: {result.null_hypothesis}.\nUnlike in the other tests, a small p-value "
        "is evidence FOR dominance.",
        facts | describe_data(result) | describe_draws(result),
        state_corrections(result),
        f"{reading}\n{describe_widest(result)}".strip(),
        explain_better(result),
    )
