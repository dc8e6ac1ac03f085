"""A grid's table, with a line for each comparison, and what is said around it."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy import stats

from dominance._decision.check import CheckResult
from dominance._decision.effects import POVERTY, MeasureDifference
from dominance._formatting import join_words
from dominance._grid.findings import GridFindings
from dominance._multiple.adjusting import CORRECTION_NAMES
from dominance._report.account import Account, summarise_findings
from dominance._report.estimator import findings_of
from dominance._report.several import explain_shared_level, publish_differences
from dominance._samples.outcome import name_group
from dominance._summaries.balance import name_covariates
from dominance._summaries.bands import format_confidence
from dominance._summaries.check import describe_allowed
from dominance._summaries.corrections import describe_corrections
from dominance._summaries.effects import (
    format_change,
    show_changes,
    show_differences_of,
    show_interval,
    show_values,
)
from dominance._summaries.publication import round_pvalue
from dominance._summaries.single import (
    describe_columns,
    describe_draws,
    format_level,
    is_least_pvalue,
)
from dominance._summaries.summary import Summary
from dominance._summaries.tables import Figure, map_cells, with_minus_signs

# The answers that stand on top, and in which order.
_URGENCY = {"fail": 0, "inconclusive": 1, "pass": 2, "undecided": 2, False: 2}


def _list_varying(keys: pd.DataFrame) -> list:
    return [name for name in keys if keys[name].nunique() > 1]


def name_comparisons(keys: pd.DataFrame) -> list[str]:
    """By the columns in which they differ, or else by the first group."""
    columns = _list_varying(keys) or ["first"]
    nouns = {name: "group" if name == "first" else name for name in columns}
    words = [[name_group(cell, nouns[name]) for cell in keys[name].tolist()] for name in columns]
    return list(map(", ".join, zip(*words, strict=True)))


def title_grid(grid: GridFindings) -> str:
    lead, n_groups = grid.results()[0], grid.keys["first"].nunique()
    outcome, (first, second) = lead.distributions.outcome, lead.quoted_labels
    title = f"{first if n_groups == 1 else f'{n_groups} groups'} against {second}"
    if outcome.name and grid.keys["outcome"].nunique() == 1:
        title += f", on {outcome.name}"
    by = [str(name) for name in grid.keys.columns[1:-2]]
    return f"{title}, by {join_words(by)}" if by else title


def sort_rows(grid: GridFindings) -> tuple[np.ndarray, list]:
    """Failures and rejections come first, and the worst check first of all. Also the answers."""
    table = grid.tabulate()
    answers = table[{"report": "finding", "check": "verdict"}.get(grid.kind, "reject")].tolist()
    losses = np.zeros(len(table))
    if grid.kind == "check":
        losses = np.nan_to_num(table["change"].to_numpy()) * grid.signs_of_loss()
    return np.lexsort([-losses, np.array([_URGENCY.get(own, 0) for own in answers])]), answers


def show_grid(grid: GridFindings) -> pd.DataFrame:
    table, results, (order, answers) = grid.tabulate(), grid.results(), sort_rows(grid)
    effects, outcomes = grid.first_effects(), [result.distributions.outcome for result in results]
    changes, limits = zip(*map(_show_change, effects), strict=True)
    columns: list[tuple[object, Sequence]] = [("change", changes)]
    if grid.kind == "report":
        columns += [("limits", limits), ("finding", list(map(_show_finding, answers)))]
    elif grid.kind == "check":
        columns += [("limits", limits), ("verdict", list(map(_show_verdict, results)))]
    else:
        for name, heading in {"pvalue": "p-value", "pvalue_adjusted": "adjusted"}.items():
            pairs = zip(table[name], results, strict=True)
            columns.append((heading, [round_pvalue(p, is_least_pvalue(own)) for p, own in pairs]))
        columns.append(("rejected" if grid.kind == "test" else "established", answers))
    varying = _list_varying(grid.keys)
    columns += [("group" if n == "first" else n, list(map(str, grid.keys[n]))) for n in varying]
    if len(set(measures := grid.name_measures())) > 1:
        columns.append(("measure", measures))
    ours, theirs = zip(*map(show_values, effects, outcomes), strict=True)
    first, second = results[0].labels
    columns.append(("value" if "first" in varying else first, list(map(Figure, ours))))
    columns.append((second, list(map(Figure, theirs))))
    headings, cells = zip(*columns, strict=True)
    rows = [[column[k] for column in cells] for k in order]
    return pd.DataFrame(rows, columns=list(map(str, headings)), dtype=object)


def _show_change(row: MeasureDifference) -> tuple[Figure, Figure]:
    amount, *limits = show_changes(row) if row.has_change else show_differences_of(row)
    return Figure(amount), Figure(show_interval(*limits))


def _show_finding(finding: str) -> str:
    """Of the first group."""
    return finding.removeprefix("first ").replace("second better", "worse")


def _show_verdict(result: CheckResult) -> str:
    """With what decided it, unless that is the measure in the table."""
    verdict = result.verdict.upper() if result.verdict == "fail" else result.verdict
    standings = zip(result.effects, result.standings, strict=True)
    undecided = [row.measure for row, own in standings if own == "open" and result.measures]
    causes = {"fail": result.failed or ["share worse"], "pass": [], "inconclusive": undecided}
    names = ["missing rows"] if result.blank_shares else causes[result.verdict]
    return verdict if not names or result.effects[0].measure in names else f"{verdict} ({names[0]})"


def explain_grid(grid: GridFindings) -> str:
    """What the table's columns mean, and how the number of comparisons is allowed for."""
    results, effects = grid.results(), grid.first_effects()
    lead, n = results[0], len(results)
    names = set(grid.name_measures())
    sentences = [
        f"Each change is that of the {names.pop() if len(names) == 1 else 'measure'}, relative to "
        f"{lead.quoted_labels[1]}."
    ]
    if not all(row.has_change for row in effects):
        sentences.append("Where that means nothing, the difference stands in its place.")
    if len({result.greater_is_better for result in results}) == 1:
        sentences.append(f"{'Higher' if lead.greater_is_better else 'Lower'} values are better.")
    else:
        lower = grid.keys["outcome"][[not result.greater_is_better for result in results]].unique()
        sentences.append(f"Lower values are better for {join_words(list(map(str, lower)))} alone.")
    if any(row.measure in POVERTY for row in effects):
        sentences.append("So a lower poverty measure is better.")
    if grid.kind == "report":
        sentences.append(f"The limits have {format_confidence(lead)}.")
        sentences.append(f"A finding sets the whole distribution against {lead.quoted_labels[1]}.")
        sentences.append(explain_shared_level(lead.alpha, grid.n_sharing))
    elif grid.kind == "check":
        sentences.append(f"Each limit is one-sided, with {format_confidence(lead)}.")
        if grid.n_sharing > 1:
            sentences.append(
                f"A fail is judged at the {format_level(lead.alpha)} divided among "
                f"{grid.n_sharing:,} checks. A pass needs no correction, because all must pass."
            )
    else:
        null = "dominates" if grid.kind == "test" else "is somewhere no better than"
        first = lead.quoted_labels[0] if grid.keys["first"].nunique() == 1 else "the group"
        tests = join_words(
            [*dict.fromkeys(getattr(own, "test", "non-dominance") for own in results)]
        )
        questions = " or ".join(dict.fromkeys(result.question for result in results))
        sentences.append(
            f"Each null is that {first} {null} {lead.quoted_labels[1]} at {questions}, by the "
            f"{tests} test at the {format_level(lead.alpha)}, with "
            f"{CORRECTION_NAMES[grid.correction]} correction over {n:,} test{'s' * (n > 1)}."
        )
    if grid.correction == "none" and grid.kind in ("report", "check") and n > 1:
        sentences.append("Nothing allows for the number of comparisons.")
    return " ".join(filter(None, sentences))


def describe_method_of_grid(grid: GridFindings) -> str:
    results = grid.results()
    sizes = np.array([result.n_samples for result in results])
    facts = describe_columns(results[0], with_outcome=False)
    facts["Sample sizes"] = " to ".join(dict.fromkeys(f"{n:,}" for n in (sizes.min(), sizes.max())))
    if n_omitted := sum(sum(result.n_omitted) for result in results):
        facts["Omitted as missing"] = f"{n_omitted:,} in all"
    if (balance := results[0].adjustment) is not None:
        targets = {balance.labels: "both together", balance.labels[:1]: "the first"}
        facts["Adjusted for"] = name_covariates(balance)
        facts["Each pair is weighted to"] = targets.get(
            balance.target_labels, str(balance.labels[1])
        )
    facts |= describe_draws(results[0])
    sentences = [f"{name}: {fact}." for name, fact in facts.items()]
    if grid.has_more_draws:
        sentences.append("The draws were raised, because the corrected level needs that many.")
    is_on = any(result.finite_sample_correction for result in results)
    sentences.append(describe_corrections(grid.corrections(), is_on))
    return " ".join(filter(None, sentences))


def list_skipped(grid: GridFindings) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for name, reason in zip(grid.skipped_names, grid.skipped["reason"], strict=True):
        lead = "Not compared" if name in grid.blocking else "New, and so not compared"
        by_reason.setdefault(f"{lead}: {{}}. {reason}", []).append(name)
    return [words.replace("{}", "; ".join(names), 1) for words, names in by_reason.items()]


def _conclude_suite(grid: GridFindings) -> Iterator[str]:
    ratios = pd.Series([row.change + 1 for row in grid.first_effects()])
    groups = [grid.keys[name].astype(str) for name in ("outcome", "first")]
    for key, own in ratios.groupby(groups, sort=False):
        if len(usable := own[own > 0]) > 1:
            which = [part for part, column in zip(key, groups, strict=True) if column.nunique() > 1]
            mean, scope = stats.gmean(usable), ", ".join([f"{len(usable):,} ratios", *which])
            yield f"Geometric mean of {scope}: {mean:.3f} ({format_change(100 * (mean - 1))})."
    counts = Counter(fit.verdict_ for fit in grid.fits)
    counts["not compared"] = len(grid.blocking)
    order = "fail", "inconclusive", "not compared", "pass"
    tally = ", ".join(f"{counts[name]:,} {name}" for name in order if counts[name])
    yield f"Verdict: {grid.verdict.upper()} ({tally})."


def _describe_allowances(grid: GridFindings) -> list[str]:
    pairs = zip(grid.keys["outcome"], grid.results(), strict=True)
    by_outcome = {name: describe_allowed(result, is_general=True) for name, result in pairs}
    if len(set(by_outcome.values())) == 1:
        return [f"Allowed: {by_outcome.popitem()[1]}"]
    return [f"Allowed for {name}: {text}" for name, text in by_outcome.items()]


def summarise_grid(grid: GridFindings) -> Summary:
    is_suite = grid.kind == "check"
    has_measures = grid.kind == "report" and any(
        len(fit.effects_) > 1 and fit.measures for fit in grid.fits
    )
    return Summary.compose(
        title_grid(grid),
        show_grid(grid),
        explain_grid(grid),
        _publish_effects(grid, with_errors=False)[0] if has_measures else "",
        *(_describe_allowances(grid) if is_suite else ()),
        describe_method_of_grid(grid),
        *list_skipped(grid),
        "\n".join(_conclude_suite(grid)) if is_suite else "",
        is_markdown=True,
    )


def _publish_effects(grid: GridFindings, with_errors: bool) -> tuple[pd.DataFrame, str]:
    keys = grid.keys[_list_varying(grid.keys)].rename(
        columns={"first": "Group", "outcome": "Outcome"}
    )
    return publish_differences(list(map(findings_of, grid.fits)), keys, with_errors)


def publish_grid(grid: GridFindings, with_errors: bool) -> tuple[pd.DataFrame, str]:
    """For reports, the table has all their measures."""
    table, notes = show_grid(grid), [explain_grid(grid)]
    if grid.kind == "report":
        table, note = _publish_effects(grid, with_errors)
        notes = [note, explain_shared_level(grid.fits[0].alpha, grid.n_sharing)]
    notes = [f"{title_grid(grid)}.", *notes, describe_method_of_grid(grid), *list_skipped(grid)]
    if grid.kind == "check":
        notes += [*_describe_allowances(grid), *_conclude_suite(grid)]
    return map_cells(table, with_minus_signs), " ".join(filter(None, notes))


def summarise_in_full(grid: GridFindings) -> str:
    """For a few reports against a reference: their headlines, and then each one's own summary."""
    reports = list(map(findings_of, grid.fits))
    parts = list(map(summarise_findings, reports))
    if len(reports) + len(grid.skipped) > 1:
        opening = [Account.of(findings).headline for findings in reports]
        opening += [explain_shared_level(grid.fits[0].alpha, grid.n_sharing), *list_skipped(grid)]
        parts.insert(0, Summary.compose(title_grid(grid), *opening, width=80))
    return "\n\n\n".join(parts)
