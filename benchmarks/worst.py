"""The manual's tables of worst cases. Each row has one study's largest rate, and names its file."""

from typing import NamedTuple

import pandas as pd

from benchmarks.summaries import read

_MAIN = "WMW", "Donald-Hsu", "LSW"
_ADJUSTED = "WMW", "Donald-Hsu", "Combined", "band misses"
_SILENT = ("wrong without a warning",)
_MEASURES = "mean", "median", "p90", "headcount", "poverty_gap", "poverty_severity"


class Row(NamedTuple):
    """Columns whose name ends in "covered" count as their misses."""

    claim: str
    study: str
    columns: tuple[str, ...]

    def find_worst(self) -> tuple[str, int, float, str]:
        rates = read(self.study)
        wrong = [100 - rates[c] if c.endswith("covered") else rates[c] for c in self.columns]
        return self.claim, len(rates), round(max(map(pd.Series.max, wrong)), 1), f"{self.study}.csv"


TABLES = {
    "worst_plain": [
        Row("First order, with ties or pairs", "ties", _MAIN),
        Row("Third order", "third_order", _MAIN[1:]),
        Row("Calibrated: from 10 rows, ties, pairs", "calibrated_size", _MAIN[:1]),
        Row("Calibrated: rare events", "calibrated_rare", _MAIN),
        Row("Calibrated: curves that only touch", "calibrated_nulls", _MAIN),
        Row("Calibrated: pairs far from exchangeable", "calibrated_weak_spot", _MAIN),
        Row("Any rejection in a ranking of five equal groups", "familywise", ("percent",)),
        Row(
            "The band or its deciles, if the curves lie apart",
            "bands",
            ("curve covered", "quantiles covered"),
        ),
        Row("The interval of the probability of superiority", "superiority", ("covered",)),
        Row("The interval of a relative change, without a warning", "change_limits", _MEASURES),
    ],
    "worst_check": [
        Row("A pass, at the tolerance", "check_errors", ("pass",)),
        Row("A fail, at the tolerance", "check_errors", ("fail",)),
        Row("Either, on the random designs, without a warning", "check_random", _SILENT),
        Row("A pass on measures, at the margin, from 5 rows", "check_measures", ("pass",)),
        Row("A fail on measures, at the margin, from 5 rows", "check_measures", ("fail",)),
        Row("Heavy bad units, rare failures, or few rows against many", "unseen_rows", ("wrong",)),
    ],
    "worst_covariates": [
        Row("One awkward covariate, in 1,200 to 2,000 rows", "covariates_shapes", _ADJUSTED),
        Row("Up to eight, drawn at random, in 300 to 20,000 rows", "covariates_random", _ADJUSTED),
    ],
}


def tabulate_worst(name: str) -> pd.DataFrame:
    rows = [row.find_worst() for row in TABLES[name]]
    return pd.DataFrame(rows, columns=["", "designs", "wrong, at worst", "full table"])
