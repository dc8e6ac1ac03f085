"""Tables as a paper prints them: headings in words, few digits, and a note on the method."""

from collections.abc import Callable, Sequence

import pandas as pd

from dominance._decision.bands import BandsResult, NonDominanceResult
from dominance._decision.result import DominanceResult
from dominance._decision.setting import Setting
from dominance._formatting import format_upper_bound
from dominance._summaries.bands import format_confidence, note_hidden, show_quantiles
from dominance._summaries.corrections import state_corrections
from dominance._summaries.single import (
    describe_data,
    describe_draws,
    format_level,
    show_smallest_pvalue,
)
from dominance._summaries.tables import Figure

SMALLEST_PVALUE = "A combined test's statistic is the smallest p-value of its parts."
_HEADINGS = {
    "test": "Test",
    "transform": "Transform",
    "null_hypothesis": "Null hypothesis",
    "statistic": "Statistic",
    "pvalue": "p-value",
    "pvalue_adjusted": "Adjusted",
    "reject": "Rejected",
}


def publish_tests(
    table: pd.DataFrame,
    results: Sequence[DominanceResult],
    about: str = "",
    corrections: str | None = None,
) -> tuple[pd.DataFrame, str]:
    """`results` are the rows' own, or one that stands for all. `about` replaces the sizes.

    `corrections` replaces the words on the results' own finite-sample corrections.
    """
    results = [result._named() for result in results]
    rows = list(results) if len(results) == len(table) else [results[0]] * len(table)
    is_least = [p <= r.smallest_pvalue for p, r in zip(table["pvalue"], rows, strict=True)]
    # A complete list of arrangements gives the p-value itself, not a bound on it.
    is_bound = [least and r.pvalue_error > 0 for least, r in zip(is_least, rows, strict=True)]
    questions = list(dict.fromkeys(result.question for result in results))
    columns = {name: list(table[name]) for name in _HEADINGS if name in table}
    columns["null_hypothesis"] = [result.null_hypothesis for result in rows]
    if len(questions) == 1:
        columns["null_hypothesis"] = list_hypotheses(table, results[0])
    if "statistic" in table:
        columns["statistic"] = show_statistics(table, rows, round_figure)
    for name in {"pvalue", "pvalue_adjusted"} & set(table):
        columns[name] = list(map(round_pvalue, table[name], is_bound))
    levels = " or ".join(dict.fromkeys(format_level(result.alpha) for result in results))
    note = f"Dominance: {' and '.join(questions)}; decisions at the {levels}. "
    corrections = state_corrections(*results) if corrections is None else corrections
    note += describe_method(results[0], about, corrections)
    if "statistic" in table and any(result.parts for result in results):
        note += f" {SMALLEST_PVALUE}"
    if any(is_bound):
        note += " ≤ marks the least p-value that these draws can give."
    return as_table({_HEADINGS[name]: cells for name, cells in columns.items()}), note


def list_hypotheses(table: pd.DataFrame, example: DominanceResult) -> list[str]:
    first, second = (map(example._name_group, table[side]) for side in ("first", "second"))
    return list(map("{} dominates {}".format, first, second))


def show_statistics(
    table: pd.DataFrame, results: Sequence[DominanceResult], show: Callable[[float], Figure]
) -> list[Figure]:
    return [
        show_smallest_pvalue(result) if result.parts else show(statistic)
        for statistic, result in zip(table["statistic"], results, strict=True)
    ]


def publish_quantiles(result: BandsResult) -> tuple[pd.DataFrame, str]:
    table = show_quantiles(result := result._named())
    table.columns = [name if k in (1, 2) else name.capitalize() for k, name in enumerate(table)]
    limits = f"The limits hold for all rows at once, with {format_confidence(result)}."
    return table, " ".join(filter(None, [limits, note_hidden(result), describe_method(result)]))


def publish_non_dominance(result: NonDominanceResult) -> tuple[pd.DataFrame, str]:
    result = result._named()
    where = result.distributions.outcome.show_range(*result.range)
    columns: dict[str, list] = {
        "Claim": ["{} is better than {} ".format(*result.labels) + where],
        "Minimum t": [round_figure(result.statistic)],
        "p-value": [round_pvalue(result.pvalue, is_bound=False)],
        "Established": [result.reject],
    }
    test = f"Non-dominance test at {result.question}, {format_level(result.alpha)}"
    note = f"{test}; the null is that the claim is false. {describe_method(result)}"
    return as_table(columns), note


def as_table(columns: dict[str, list]) -> pd.DataFrame:
    return pd.DataFrame({name: pd.Series(cells, dtype=object) for name, cells in columns.items()})


def describe_method(
    result: DominanceResult | Setting, about: str = "", corrections: str | None = None
) -> str:
    """`about` and `corrections` replace what the result says of its data and of those."""
    facts = ({} if about else describe_data(result)) | describe_draws(result)
    corrections = state_corrections(result) if corrections is None else corrections
    sentences = about, *(f"{name}: {fact}." for name, fact in facts.items()), corrections
    return " ".join(filter(None, sentences))


def round_figure(value: float) -> Figure:
    """Three digits, or all those before the point."""
    if value == 0:
        return Figure("0")
    text = f"{value:,.0f}" if 100 <= abs(value) < 1e12 else f"{value:#.3g}".rstrip(".")
    return Figure(text.replace("-", "\u2212", 1) if value < 0 else text)


def round_pvalue(pvalue: float, is_bound: bool) -> Figure:
    if is_bound:
        return Figure(f"≤ {format_upper_bound(pvalue)}")
    if pvalue < 0.0001:
        return Figure("< 0.0001")
    return Figure(f"{pvalue:.3f}" if pvalue >= 0.001 else f"{pvalue:.4f}")
