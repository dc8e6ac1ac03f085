"""Results as the rows of a table."""

from collections.abc import Sequence

import pandas as pd

from dominance._decision.result import DominanceResult
from dominance._types import UserLabels


def tabulate(results: Sequence[DominanceResult], **leading: UserLabels) -> pd.DataFrame:
    """A row for each test's result, after the `leading` columns."""
    columns = {
        **leading,
        "first": [result.labels[0] for result in results],
        "second": [result.labels[1] for result in results],
        "null_hypothesis": [result.null_hypothesis for result in results],
    }
    for name in ["statistic", "critical_value", "pvalue", "pvalue_error", "reject"]:
        columns[name] = [getattr(result, name) for result in results]
    return pd.DataFrame(columns)
