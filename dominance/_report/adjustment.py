"""What the report says of an adjustment for covariates."""

from dominance._formatting import format_amount
from dominance._report.findings import Findings
from dominance._summaries.balance import describe_filled, name_covariates, name_target
from dominance._summaries.bands import show_pair


def describe_adjustment(findings: Findings) -> str:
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
