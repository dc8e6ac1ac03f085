"""`dominance report --reference`: a report on each other group against one."""

from sklearn.base import clone

from dominance import DominanceReport
from dominance._messages import listing
from dominance._types import UserLabel
from dominance.cli._loading import Data, list_groups

# A page with more reports than this could not be read.
_MOST_REPORTS = 50


def fit_against_reference(
    report: DominanceReport, reference: UserLabel, data: Data
) -> list[DominanceReport]:
    """Each report is made at alpha divided by their number, which is Bonferroni's correction."""
    groups = list_groups(data)
    if reference not in groups:
        raise ValueError(f"--reference must be one of {listing(groups, 12)}; got {reference!r}.")
    others = [label for label in groups if label != reference]
    if len(others) > _MOST_REPORTS:
        raise ValueError(
            f"There are {len(others):,} groups beside the reference, and a page takes up to "
            f"{_MOST_REPORTS}. Choose some with --labels, or use the rank command."
        )
    return [
        clone(report)
        .set_params(labels=(label, reference), alpha=report.alpha / len(others))
        .fit(data.X, data.y, **data.keywords)
        for label in others
    ]
