"""What a grid's comparisons say together."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from dominance._corrections.correction import FiniteSampleCorrection
from dominance._decision.check import CheckVerdict
from dominance._decision.effects import CHANGES, MeasureDifference
from dominance._measures.measure import choose_centres
from dominance._multiple.adjusting import adjust_pvalues, reach_level
from dominance._report.estimator import findings_of
from dominance._stored import Stored
from dominance._summaries.effects import name_effect

EstimatorKind = Literal["test", "non-dominance", "report", "check"]


@dataclass(frozen=True, eq=False)
class GridFindings(Stored):
    """`keys` say which comparison each of the `fits` is, and `names` do so in a few words.

    `skipped` has the same columns and a `reason`. Those in `blocking` keep a suite from passing.
    The level is shared among `n_sharing` comparisons. Their draws were raised if `has_more_draws`.
    """

    kind: EstimatorKind
    correction: str
    keys: pd.DataFrame
    names: list[str]
    fits: list[Any]
    warnings: list[list[str]]
    skipped: pd.DataFrame
    skipped_names: list[str]
    blocking: list[str]
    n_sharing: int
    has_more_draws: bool

    def results(self) -> list[Any]:
        """For each comparison, the result that says how it was made, with labels in words."""
        return [(fit.test_ if self.kind == "report" else fit).result_._named() for fit in self.fits]

    def first_effects(self) -> list[MeasureDifference]:
        """A test has no limits for any measure, so it gets the mean as observed."""
        if self.kind == "report":
            return [findings_of(fit).effects[0] for fit in self.fits]
        if self.kind == "check":
            return [result.effects[0] for result in self.results()]
        both = (result.distributions.without_rows() for result in self.results())
        return [choose_centres(samples.outcome)[0].observe(samples) for samples in both]

    def signs_of_loss(self) -> list[int]:
        pairs = zip(self.first_effects(), self.results(), strict=True)
        return [row.sign_of_loss(result.greater_is_better) for row, result in pairs]

    def name_measures(self) -> list[str]:
        pairs = zip(self.first_effects(), self.results(), strict=True)
        return [name_effect(row, result.distributions.outcome) for row, result in pairs]

    def corrections(self) -> list[list[FiniteSampleCorrection]]:
        """Each comparison's finite-sample corrections, with its name."""
        return [
            [
                replace(c, applies_to=f"{c.applies_to} ({name})")
                for c in fit.finite_sample_corrections_
            ]
            for name, fit in zip(self.names, self.fits, strict=True)
        ]

    def tabulate(self) -> pd.DataFrame:
        sizes = np.array([result.n_samples for result in self.results()])
        table = self.keys.assign(n_first=sizes[:, 0], n_second=sizes[:, 1])
        if self.kind in ("test", "non-dominance"):
            pvalues, alphas = np.array([(fit.pvalue_, fit.alpha) for fit in self.fits]).T
            adjusted = adjust_pvalues(pvalues, self.correction)
            rejects = reach_level(adjusted, alphas)
            return table.assign(pvalue=pvalues, pvalue_adjusted=adjusted, reject=rejects)
        answer = "finding" if self.kind == "report" else "verdict"
        table[answer] = [getattr(fit, f"{answer}_") for fit in self.fits]
        rows = self.first_effects()
        return table.assign(**{n: [getattr(row, n) for row in rows] for n in ["measure", *CHANGES]})

    @property
    def verdict(self) -> CheckVerdict:
        verdicts = {fit.verdict_ for fit in self.fits}
        if "fail" in verdicts:
            return "fail"
        return "pass" if verdicts == {"pass"} and not self.blocking else "inconclusive"
