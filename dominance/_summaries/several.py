"""The summaries of several tests: a comparison, an invariance check and a ranking."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from dominance._decision.ranking import Ranking
from dominance._decision.result import DominanceResult
from dominance._decision.setting import name_order
from dominance._summaries.balance import describe_balance
from dominance._summaries.corrections import describe_corrections, state_corrections
from dominance._summaries.publication import SMALLEST_PVALUE, list_hypotheses, show_statistics
from dominance._summaries.single import (
    advise_on_tails,
    describe_columns,
    describe_data,
    describe_draws,
    explain_null,
    format_level,
    remark_on_tail,
)
from dominance._summaries.summary import Summary
from dominance._summaries.tables import Figure, format_number, format_pvalue
from dominance._types import UserLabels

Results = Mapping[str, DominanceResult]

_ONE_WAY = (
    "the data are compatible with {0} dominating {1}, and are evidence against the reverse. "
    "That does not establish dominance: the curves may cross where these tests cannot see it."
)
_NEXT = (
    "NonDominanceTest can establish dominance on a range, and DominanceBands shows where and by "
    "how much. DominanceReport, or the report command, does both."
)
_READINGS = {
    "first dominates": _ONE_WAY,
    "second dominates": _ONE_WAY.format("{1}", "{0}"),
    "crossing": "the curves cross. Both directions are rejected, so neither {0} nor {1} dominates.",
    "indistinguishable": (
        "{0} and {1} are indistinguishable. Neither direction is rejected, which does not show "
        "that they are equal: the samples may be too small."
    ),
}


def summarise_comparison(
    results: Results,
    reversed_results: Results,
    verdicts: Mapping[str, str],
    table: pd.DataFrame,
) -> Summary:
    results, reversed_results = _name_all(results), _name_all(reversed_results)
    rows = [own[name] for name in results for own in (results, reversed_results)]
    readings: dict[str, list[str]] = {}
    for name, result in results.items():
        reading = _READINGS[verdicts[name]].format(*result.labels)
        context = f"{result.question}, {format_level(result.alpha)}"
        readings.setdefault(f"({context}): {reading}", []).append(str(name))
    if len(readings) == 1 and len(results) > 1:
        conclusions = [f"All {len(results)} tests agree {next(iter(readings))}"]
    else:
        conclusions = [f"{', '.join(names)} {reading}" for reading, names in readings.items()]
    disagreement = (
        "The tests disagree. They differ in power, and in the kind of violation they see "
        "best, so report them all rather than the one that suits."
    )
    one_way = [results[name] for name, verdict in verdicts.items() if verdict.endswith("dominates")]
    lead = next(iter(results.values()))
    orders = " and ".join(dict.fromkeys(r.question for r in results.values()))
    return Summary.compose(
        f"Stochastic dominance of {lead.labels[0]} and {lead.labels[1]}, {orders}",
        describe_data(lead) | describe_draws(lead),
        state_corrections(*results.values(), *reversed_results.values()),
        "Each row tests its null hypothesis; a small p-value is evidence against it.",
        _explain_inequality(results.values()),
        *_for_display(table, rows, "test", "null_hypothesis", "statistic", "pvalue", "reject"),
        "" if len(set(verdicts.values())) == 1 else disagreement,
        *conclusions,
        advise_on_tails(
            remark_on_tail(result)
            for result in [*results.values(), *reversed_results.values()]
            if not result.reject
        ),
        _NEXT if any(result.curve_kind != "lorenz" for result in one_way) else "",
    )


def summarise_invariance(
    results: Results, is_invariant: bool, skipped: Mapping[str, str], table: pd.DataFrame
) -> Summary:
    results = _name_all(results)
    lead = next(iter(results.values()))
    rejecting = [str(name) for name, result in results.items() if result.reject]
    others = [str(name) for name, result in results.items() if not result.reject]
    level = format_level(lead.alpha)
    if len(results) == 1:
        reading = "No transform applies to these data, so nothing was checked."
    elif rejecting and others:
        reading = (
            f"The decision flips: at the {level} the null is rejected under "
            f"{', '.join(rejecting)} but not under {', '.join(others)}."
        )
    elif is_invariant:
        reading = "The result is invariant: identical under every transform."
    else:
        reading = f"The numbers change with the transform, but the decision at the {level} holds."
    if lead.order > 1:
        reading += (
            f"\nDominance at {name_order(lead.order)} is not meant to be invariant: it "
            "depends on distances between values, so each row tests a different hypothesis."
        )
    elif not is_invariant:
        reading += "\nThe hypothesis is the same in every row. A rank test gives it one answer."
    return Summary.compose(
        f"Invariance of the {lead.test} test, {name_order(lead.order)}",
        explain_null(lead),
        describe_data(lead) | describe_draws(lead),
        state_corrections(*results.values()),
        *_for_display(table, [*results.values()], "transform", "statistic", "pvalue", "reject"),
        "\n".join(f"Skipped {name}: {reason}." for name, reason in skipped.items()),
        reading,
        "" if lead.reject else advise_on_tails([remark_on_tail(lead)]),
    )


def summarise_ranking(ranking: Ranking, undominated: UserLabels) -> Summary:
    result, dominates = ranking.example, ranking.dominates
    name = result._name_group
    order, groups = _put_in_order(ranking)
    relations = [
        f"{name(label)} may dominate {', '.join(map(name, row.index[row]))}."
        for label, row in dominates.iloc[order, order].iterrows()
        if row.any()
    ]
    caveat = (
        '"A may dominate B" means that the reverse was rejected after the correction, and that '
        "this was not rejected even before it. It does not establish that A dominates B, and a "
        "small group may be undominated only for lack of evidence. DominanceReport, or the report "
        "command, can establish it."
    )
    opening = "The groups in order, by how many each may dominate, less those that may dominate it:"
    columns = "null_hypothesis", "statistic", "pvalue", "pvalue_adjusted", "reject"
    return Summary.compose(
        f"Pairwise stochastic dominance of {len(ranking.groups)} groups, {result.question}",
        opening if relations else "No group is found to dominate another.",
        groups,
        "\n".join(relations),
        f"Undominated: {', '.join(map(name, undominated)) or 'none'}.",
        ""
        if ranking.reference is None
        else f"Only comparisons with {name(ranking.reference)} were made.",
        _explain_inequality([result]),
        caveat,
        *_for_display(ranking.shown, [result] * len(ranking.table), *columns),
        {
            **describe_columns(result),
            "Test": f"{result.test}, {format_level(result.alpha)}",
            "Multiple tests": f"{ranking.correction} correction over {len(ranking.table)} tests",
            **describe_draws(result),
            **describe_ranking_balance(ranking),
            **({"Omitted without a label": f"{n:,}"} if (n := result.n_unlabelled) else {}),
        },
        describe_ranking_corrections(ranking),
        advise_on_tails(ranking.tail_remarks),
        _describe_maximality(ranking),
        _suggest_second_order(ranking),
    )


def _put_in_order(ranking: Ranking) -> tuple[np.ndarray, pd.DataFrame]:
    """The groups' places from the best to the worst, and their table. Ties go by the mean."""
    result, relation = ranking.example, ranking.dominates.to_numpy()
    groups = ranking.groups.assign(group=list(map(result._name_group, ranking.pvalues.index)))
    means = groups.get("mean", np.zeros(len(groups))) * (1 if result.greater_is_better else -1)
    order = np.lexsort([-means, relation.sum(axis=0) - relation.sum(axis=1)])
    if not groups["omitted as missing"].any():
        groups = groups.drop(columns="omitted as missing")
    if result.cutoff is not None:
        groups = groups.rename(columns={c: f"{c} (not capped)" for c in ("mean", "median")})
    return order, groups.iloc[order]


def describe_ranking_balance(ranking: Ranking) -> dict[str, str]:
    balance = ranking.balance
    return {} if balance is None else describe_balance(balance, balance.labels)


def describe_ranking_corrections(ranking: Ranking) -> str:
    is_on = ranking.example.finite_sample_correction
    return describe_corrections(ranking.corrections_by_test(), is_on, "every test")


def _name_all(results: Results) -> Results:
    return {name: result._named() for name, result in results.items()}


def _explain_inequality(results: Iterable[DominanceResult]) -> str:
    if not any(result.curve_kind == "lorenz" for result in results):
        return ""
    return 'For Lorenz dominance, "A dominates B" means that A is no more unequal than B.'


def _describe_maximality(ranking: Ranking) -> str:
    if (pvalue := ranking.maximality_pvalue) > ranking.example.alpha:
        return ""
    other = "another" if ranking.reference is None else "another that it was compared with"
    return (
        f"Maximality: the null that some group dominates {other} is rejected, so none does "
        f"(p = {format_pvalue(pvalue)})."
    )


def _suggest_second_order(ranking: Ranking) -> str:
    result, rejected = ranking.example, ranking.rejected
    is_ordinal = result.distributions is not None and result.distributions.outcome.categories
    if result.order > 1 or is_ordinal or not rejected.any() or (rejected != rejected.T).any():
        return ""
    return (
        "Wherever two groups differ, their curves cross. Second order may still rank them, for "
        "those who dislike risk or inequality: try DonaldHsuTest(order=2), or --order 2."
    )


def _for_display(
    table: pd.DataFrame, results: list[DominanceResult], *columns: str
) -> tuple[pd.DataFrame, str]:
    """Some columns of `results_`, with short hypotheses and headings in words, and a note."""
    table, note = table.assign(null_hypothesis=list_hypotheses(table, results[0])), ""
    if "statistic" in table:
        statistics = show_statistics(table, results, lambda figure: Figure(format_number(figure)))
        table["statistic"] = pd.Series(statistics, table.index, dtype=object)
        note = SMALLEST_PVALUE * any(result.parts for result in results)
    headings = {name: name.replace("pvalue", "p-value").replace("_", " ") for name in columns}
    return table.filter(columns).rename(columns=headings), note
