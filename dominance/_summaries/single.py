"""The summary of one test, and the sentences that other summaries share with it."""

from collections.abc import Iterable
from dataclasses import replace

from dominance._decision.bands import NonDominanceResult
from dominance._decision.result import DominanceResult
from dominance._decision.setting import Setting, name_order, name_side
from dominance._formatting import format_amount, format_percent, format_upper_bound, join_words
from dominance._summaries.balance import describe_balance
from dominance._summaries.corrections import state_corrections
from dominance._summaries.summary import Summary
from dominance._summaries.tables import Figure, format_number, format_pvalue
from dominance.resampling._plan import WIDENED

_MEANINGS = {
    1: "at every threshold{within}, {0} has no larger a share at or {side} it than {1}",
    2: "everyone who prefers {more} and dislikes risk likes {0} at least as much as {1}{capped}",
}
_PARTS = {
    "sample_weight": "weights",
    "replicate_weights": "replicate weights",
    "clusters": "clusters",
    "strata": "strata",
    "pair_ids": "pairs",
}
_LORENZ = (
    "{0} Lorenz-dominates {1}: whatever the poorest fraction, it holds at least as large a share "
    "of the total in {0}. This is about inequality alone, not about who is better off"
)
_HIGHER = (
    "over the range of the data{within}, the share of {0} at or {side} a value, integrated "
    "{times} times, is nowhere above that of {1}; the means and other lower moments are not tested"
)


def explain_null(result: DominanceResult) -> str:
    side = name_side(result.greater_is_better)
    has_cutoff = result.cutoff is not None
    wording = _LORENZ if result.curve_kind == "lorenz" else _MEANINGS.get(result.order, _HIGHER)
    meaning = wording.format(
        *result.labels,
        side=side,
        more="more" if result.greater_is_better else "less",
        times=result.order - 1,
        within=f" {side} the cutoff" if has_cutoff else "",
        capped=", if outcomes better than the cutoff count as the cutoff" if has_cutoff else "",
    )
    return f"Null hypothesis: {result.null_hypothesis}.\nThat is, {meaning}."


def format_level(alpha: float) -> str:
    return f"{100 * alpha:.4g}% level"


def describe_columns(
    result: DominanceResult | Setting, with_outcome: bool = True
) -> dict[str, str]:
    """What was compared, and under which design. Groups are often codes that need their column."""
    if result.distributions is None:
        return {}
    outcome, facts = result.distributions.outcome, {}
    if with_outcome and outcome.name:
        facts["Outcome"] = str(outcome.name)
    if outcome.group_name:
        facts["Groups"] = str(outcome.group_name)
    if result.cutoff is not None:
        facts["Cutoff"] = outcome.show(outcome.line)
    named = [(_PARTS[key], name) for key, name in outcome.design_names if key in _PARTS]
    # Weights of 0 and 1 only pick a subgroup.
    if not result.distributions.is_weighted:
        named = [(part, name) for part, name in named if part != "weights"]
    parts = [f"{part} ({name})" if name else part for part, name in named]
    return facts | ({"Design": join_words(parts)} if parts else {})


def is_least_pvalue(result: DominanceResult | Setting) -> bool:
    """Whether it is only a bound. A complete list of arrangements gives the p-value itself."""
    if not isinstance(result, DominanceResult):
        return False
    return result.pvalue_error > 0 and result.pvalue <= result.smallest_pvalue


def state_pvalue(result: DominanceResult | NonDominanceResult) -> str:
    if is_least_pvalue(result):
        return f"p ≤ {format_upper_bound(result.pvalue)}"
    return f"p = {format_pvalue(result.pvalue)}"


def show_smallest_pvalue(result: DominanceResult) -> Figure:
    """In place of a combined test's statistic, which only restates it on another scale."""
    assert result.parts is not None
    own = replace(result, pvalue=min(result.parts.values()))
    return Figure(state_pvalue(own).removeprefix("p = ").removeprefix("p "))


def name_rows(result: DominanceResult | Setting) -> str:
    """What a share is a share of."""
    return "population" if result.distributions and result.distributions.is_weighted else "rows"


def is_survey(result: DominanceResult | Setting) -> bool:
    """Whether it has clusters or strata. Plain rows with covariates go through the same code."""
    design = dict(result.distributions.outcome.design_names) if result.distributions else {}
    return result.n_clusters is not None or "strata" in design


def describe_data(result: DominanceResult | Setting) -> dict[str, str]:
    """The samples and the design, as named facts."""

    def each(values: tuple[float, float]) -> str:
        pairs = zip(values, result.labels, strict=True)
        return " and ".join(f"{value:,.0f} ({label})" for value, label in pairs)

    kind = "matched pairs" if result.paired else "not paired"
    facts = describe_columns(result) | {"Sample sizes": f"{each(result.n_samples)}, {kind}"}
    if gini := getattr(result, "gini", None):
        pairs = zip(gini, result.labels, strict=True)
        facts["Gini coefficients"] = " and ".join(
            f"{value:.3f} ({label})" for value, label in pairs
        )
    if any(result.n_omitted):
        facts["Omitted as missing"] = each(result.n_omitted)
    if result.n_unlabelled:
        facts["Omitted without a label"] = f"{result.n_unlabelled:,}"
    if result.n_clusters is not None:
        facts["Clusters"] = f"{result.n_clusters:,}"
    if result.n_clusters_with_rows not in (None, result.n_clusters):
        # The whole survey's degrees of freedom would overstate those of a subgroup.
        facts["Clusters"] = f"{result.n_clusters_with_rows:,}, of the survey's {facts['Clusters']}"
    elif result.degrees_of_freedom is not None:
        facts["Degrees of freedom"] = f"{result.degrees_of_freedom:,}"
    facts |= describe_balance(result.adjustment, result.labels)
    if result.adjustment is not None:
        (n1, n2), (first, second) = result.effective_n_samples, result.labels
        facts["After weighting"] = (
            f"as precise as {n1:,.0f} independent rows for {first}, and {n2:,.0f} for {second}"
        )
    elif result.has_design:
        facts["Effective sample sizes"] = each(result.effective_n_samples)
    if result.block_length is not None:
        lengths = dict.fromkeys(
            f"{length:,.1f}".removesuffix(".0") for length in result.block_length
        )
        facts["Block length"] = " and ".join(lengths)
    return facts


def describe_draws(result: DominanceResult | Setting) -> dict[str, str]:
    if not result.n_draws:
        return {"Draws": "none (asymptotic law)"}
    seed = f", seed {result.seed}" if result.is_random else ""
    # The corrections have sentences of their own.
    name, _, _ = result.resampling.partition(WIDENED)
    if result.adjustment is not None and not is_survey(result):
        name = name.replace("survey ", "")
    return {"Draws": f"{result.n_draws:,} ({name}{seed})"}


def remark_on_tail(result: DominanceResult, n_tests: int = 1) -> str:
    """For a null that was not rejected, although a tail plainly contradicts it."""
    violation = result.tail_violation
    if violation is None or not violation.is_overwhelming(result.alpha / n_tests):
        return ""
    assert result.distributions is not None
    outcome, (first, second) = result.distributions.outcome, result.labels
    where = f"at or {name_side(result.greater_is_better)}"
    if not violation.is_worst_tail:
        where = name_side(not result.greater_is_better)
    ours, theirs = map(format_percent, violation.shares)
    return (
        f"A tail contradicts that {first} dominates {second}: {ours} of {first} is {where} "
        f"{outcome.show(violation.threshold)}, against {theirs} of {second}."
    )


def advise_on_tails(remarks: Iterable[str]) -> str:
    """The remarks, each once, and what to do about them."""
    found = [remark for remark in dict.fromkeys(remarks) if remark]
    advice = (
        "A test that weighs the bulk of the data can miss that. CombinedTest (--tests combined) "
        "also sees the tails."
    )
    return "\n".join([*found, advice]) if found else ""


def summarise_test(result: DominanceResult) -> Summary:
    result = result._named()
    first, second = result.labels
    pvalue = format_pvalue(result.pvalue)
    if result.pvalue == result.smallest_pvalue:
        pvalue += " (the smallest that these draws can give)"
    elif result.pvalue_error:
        pvalue += f" (Monte Carlo error {result.pvalue_error:.2g})"
    figures = {"Statistic": result.statistic, "Critical value": result.critical_value}
    facts = {name: format_number(figure) for name, figure in figures.items()}
    if result.parts:
        facts = {"Smallest p-value of a part": show_smallest_pvalue(result)}
    facts |= {
        "p-value": pvalue,
        **describe_data(result),
        **describe_draws(result),
        **{name: f"{value:.4g}" for name, value in result.tuning.items()},
    }
    if result.threshold is not None and result.statistic > 0:
        threshold = result.threshold
        is_number = isinstance(threshold, int | float)
        facts["Largest at"] = format_amount(threshold) if is_number else str(threshold)
    for name, own in (result.parts or {}).items():
        facts[f"{name} alone"] = f"p = {format_pvalue(own)}"
    level = format_level(result.alpha)
    if result.reject:
        reading = (
            f"Rejected at the {level}: the data are evidence that {first} does not dominate "
            f"{second}.\nThis alone does not show that {second} dominates {first}: they may cross."
        )
    else:
        reading = (
            f"Not rejected at the {level}: the data are compatible with {first} dominating "
            f"{second}.\nThis is no proof of dominance: the distributions may be equal, or the "
            "samples too small to show a violation."
        )
    title = f"{result.test} test of stochastic dominance, {name_order(result.order)}"
    if result.curve_kind == "lorenz":
        title = f"{result.test} test of inequality"
    remark = "" if result.reject else advise_on_tails([remark_on_tail(result)])
    return Summary.compose(
        title, explain_null(result), facts, state_corrections(result), reading, remark
    )
