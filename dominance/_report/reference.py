"""Several reports against one reference group, which is the second sample in each."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from dominance._formatting import quote
from dominance._report.account import Account, summarise_findings
from dominance._report.findings import Findings
from dominance._report.table import choose_power, explain_differences, show_differences
from dominance._summaries.balance import name_covariates
from dominance._summaries.corrections import describe_corrections
from dominance._summaries.publication import describe_method
from dominance._summaries.single import format_level
from dominance._summaries.summary import Summary
from dominance._summaries.tables import map_cells, with_minus_signs


def describe_reference(reports: Sequence[Findings]) -> tuple[str, str]:
    """A title, and a sentence on the level."""
    test, name = reports[0].test, reports[0].samples.outcome.name
    title = f"{len(reports)} groups against {test.quoted_labels[1]}" + (
        f", on {name}" if name else ""
    )
    explanation = (
        f"Each comparison is made at the {format_level(test.alpha)}, so that together they are no "
        f"likelier to mislead than a single one at the {format_level(len(reports) * test.alpha)}."
    )
    return title, explanation


def summarise_reports(reports: Sequence[Findings]) -> str:
    parts = [summarise_findings(findings) for findings in reports]
    if len(reports) > 1:
        title, explanation = describe_reference(reports)
        headlines = (Account.of(findings).headline for findings in reports)
        parts.insert(0, Summary.compose(title, *headlines, explanation, width=80))
    return "\n\n\n".join(parts)


def publish_differences(reports: Sequence[Findings]) -> tuple[pd.DataFrame, str]:
    """The table of differences as a paper would print it, and its note."""
    tables, power = [], choose_power(reports[0])
    for findings in reports:
        table = map_cells(show_differences(findings, power), with_minus_signs)
        _, first, second, _, limits, *changes = table.columns
        table.columns = [
            "Measure",
            first,
            second,
            "Difference",
            limits,
            *["Change", limits][: len(changes)],
        ]
        if len(reports) > 1:
            table.columns = ["Measure", "Value", *table.columns[2:]]
            table.insert(0, "Group", first, allow_duplicates=True)
        tables.append(table)
    bands = reports[0].bands
    assert bands is not None
    stated = [findings.measures_corrections for findings in reports]
    if len(reports) > 1:
        stated = [
            tuple(replace(own, applies_to=f"{own.applies_to} of {quote(label)}") for own in part)
            for part, label in zip(stated, (each.test.labels[0] for each in reports), strict=True)
        ]
    corrections = describe_corrections(stated, bands.finite_sample_correction)
    if len(reports) == 1:
        note = explain_differences(reports[0], power, *bands.labels)
        return tables[0], f"{note} {describe_method(bands, corrections=corrections)}"
    sizes = [f"{report.test.n_samples[0]:,} ({report.test.labels[0]})" for report in reports]
    about = f"Sample sizes: {', '.join(sizes)} and {bands.n_samples[1]:,} ({bands.labels[1]})."
    sentences = [explain_differences(reports[0], power, "the group", bands.labels[1])]
    sentences.append(describe_reference(reports)[1])
    if bands.adjustment is not None:
        balance = bands.adjustment
        targets = {balance.labels: "both together", balance.labels[:1]: "the group"}
        target = targets.get(balance.target_labels, bands.labels[1])
        about += (
            f" Each group and {bands.labels[1]} are weighted to match "
            f"{target} in {name_covariates(balance)}."
        )
    return pd.concat(tables), " ".join([*sentences, describe_method(bands, about, corrections)])
