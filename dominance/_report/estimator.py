"""One answer: the best valid method for the data, and what it shows."""

from collections.abc import Sequence
from dataclasses import replace
from importlib import metadata
from typing import Literal

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from dominance._balancing.parameters import Balancing
from dominance._bands.bands import DominanceBands
from dominance._bands.non_dominance import NonDominanceTest
from dominance._corrections.correction import FiniteSampleCorrection
from dominance._decision.effects import tabulate_differences, tabulate_effects
from dominance._decision.table import tabulate
from dominance._fit.base import DominanceTest
from dominance._fit.estimator import SHARED
from dominance._fit.exports import Exports
from dominance._fit.setup import Setup
from dominance._fit.two_samples import TwoSampleEstimator
from dominance._measures.measure import check_measures, read_measures
from dominance._messages import collecting_warnings
from dominance._parameters import check_levels, resolve_seed
from dominance._report.account import summarise_findings
from dominance._report.differences import differences_of_old_report, find_unadjusted
from dominance._report.figures import plot_findings
from dominance._report.findings import Finding, Findings
from dominance._report.page import render_page
from dominance._report.parts import choose_parts, find_follow_up, fit_parts, warn_of_parts
from dominance._report.several import publish_differences
from dominance._report.superiority import Superiority, estimate_superiority
from dominance._samples.forms import FitInput
from dominance._saving import FilePath, save_text
from dominance._standard_errors.thresholds import MAX_ORDER_WITH_ERRORS
from dominance._summaries.corrections import describe_corrections
from dominance._summaries.publication import describe_method
from dominance._summaries.summary import Summary
from dominance._types import Canvas, NanPolicy, RandomState, Threshold, UserLabels
from dominance.plot import Display
from dominance.resampling._resampling import Resampling


class DominanceReport(Exports, TwoSampleEstimator):
    """Say which sample is better, where, by how much, and whether that is established.

    It chooses the method: WMW at first order and Donald-Hsu above it; with the calibrated
    permutation for rows or pairs, the design's own bootstrap for surveys and time series, and
    binned draws beyond 100,000 rows.

    Parameters
    ----------
    order : int, default=1
        1, 2 or 3. If the cdfs cross at first order, the second is added as a follow-up.
    quantiles : (low, high), default=(0.05, 0.95)
        The range of pooled quantiles that "throughout" refers to. If one value holds more than
        half of the rows, they are quantiles of the other rows, and the range also includes the
        step from that value to them.
    measures : list of str, default=None
        The rows of `effects_`: "mean", "median" or percentiles such as "p95". With a `cutoff`,
        also the poverty measures "headcount", "poverty_gap" and "poverty_severity". None gives
        the measures of `differences_`.
    resampling : an object from `dominance.resampling`, default=None
        Needed for time series, replicate weights and a survey's options. None chooses.
    {shared parameters}

    Attributes
    ----------
    finding_ : str
        A sample is shown to be better somewhere if the test rejects that the other dominates it,
        or if the band has a region for it. The finding is "crossing" if both are. Otherwise it
        is "first better throughout" if that is established on the range and the second is not
        shown to be better anywhere, or "first better in part" if only the first is shown to be
        better somewhere; the same for "second"; or "undecided".
    effects_ : DataFrame
        For each `measure`: the `first` and `second` sample's value, with the standard errors
        `first_error` and `second_error`; their `difference`, with its `lower` and `upper` limit;
        and the relative `change`, first / second - 1, with `change_lower` and `change_upper`.
        Each confidence interval has the level 1 - `alpha` on its own. The change is NaN if
        values are negative or the second is 0.
    differences_ : DataFrame
        For each `measure`, its value in the `first` and `second` sample, their `difference`, and
        its `lower` and `upper` limit, with confidence 1 - `alpha` for each row on its own. It
        has the mean and the median, the shares at common values, and the percentiles in the
        tails that the samples support. A limit that the data cannot give is infinite.
    superiority_ : object with `estimate`, `lower` and `upper`
        The probability of superiority: the chance that a random row of the first sample is better
        than an unrelated random row of the second, with a tie counting half. Its limits have
        confidence 1 - `alpha`.
    test_, reversed_test_ : the fitted tests of either direction
    bands_ : DominanceBands
    non_dominance_ : NonDominanceTest or None
        For the sample that is ahead on most of the range; None if both tests reject.
    second_order_finding_ : str or None
        The follow-up's finding, by the same rule.
    results_ : DataFrame
        A row for each direction.
    labels_ : tuple

    See Also
    --------
    DominanceBands : The confidence band alone.
    PairwiseDominance : For more than two groups.

    Notes
    -----
    The formulas are under "Measures and effects" in :doc:`/methods`.

    References
    ----------
    Beare, B. K. and Clarke, J. D. (2022). Modified Wilcoxon-Mann-Whitney tests of stochastic
    dominance. arXiv:2210.08892.

    Davidson, R. and Duclos, J.-Y. (2013). Testing for restricted stochastic dominance.
    Econometric Reviews 32(1), 84-125.

    Examples
    --------
    >>> import numpy as np
    >>> new, old = np.random.default_rng(0).normal([[1], [0]], size=(2, 300))
    >>> DominanceReport(random_state=0).fit({"new": new, "old": old}).finding_
    'first better throughout'
    """

    finding_: Finding
    second_order_finding_: Finding | None
    effects_: pd.DataFrame
    differences_: pd.DataFrame
    superiority_: Superiority
    test_: DominanceTest
    reversed_test_: DominanceTest
    bands_: DominanceBands
    non_dominance_: NonDominanceTest | None
    results_: pd.DataFrame

    def __init__(
        self,
        order: int = 1,
        quantiles: Sequence[float] = (0.05, 0.95),
        *,
        measures: Sequence[str] | None = None,
        resampling: Resampling | None = None,
        greater_is_better: bool = True,
        cutoff: Threshold = None,
        alpha: float = 0.05,
        n_bootstrap: int = 10_000,
        paired: bool | None = None,
        labels: UserLabels | None = None,
        nan_policy: NanPolicy = "raise",
        adjustment: Balancing | None = None,
        finite_sample_correction: bool = True,
        random_state: RandomState = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self._keep_shared(locals())
        self.quantiles = quantiles
        self.measures = measures

    def summary(self) -> Summary:
        """The finding, the table of differences, what is still open, and the methods."""
        return summarise_findings(findings_of(self))

    def plot(
        self,
        kind: Literal["bands", "pp", "cdf", "null", "balance"] | None = None,
        *,
        ax: Canvas = None,
        publication: bool = False,
    ) -> Display:
        """Draw the "bands" (the default), the test's "pp", "cdf" or "null", or the "balance"."""
        return plot_findings(findings_of(self), kind, ax, publication)

    def to_html(
        self, path: FilePath | None = None, *, notes: Sequence[str] = (), publication: bool = False
    ) -> str:
        """One self-contained page, with figures and any `notes`; also saved to `path` if given.

        With `publication` it is only the table of effects, as in the other exports.

        Raises
        ------
        OSError
            If `path` cannot be written. A file that is there already is left as it was.
        ImportError
            If matplotlib, which draws the figures, is not installed.
        """
        if publication:
            return super().to_html(path, publication=True)
        return save_text(render_page(findings_of(self), notes), path)

    def _table(self) -> pd.DataFrame:
        return self.effects_

    def _publication(self, with_errors: bool = True) -> tuple[pd.DataFrame, str]:
        findings = findings_of(self)
        assert findings.bands is not None
        table, note = publish_differences([findings], pd.DataFrame(index=[0]), with_errors)
        is_on = self.bands_.result_.finite_sample_correction
        corrections = describe_corrections([findings.measures_corrections], is_on)
        return table, f"{note} {describe_method(findings.bands, corrections=corrections)}"

    def _set_up(self) -> Setup:
        check_levels("quantiles", self.quantiles, count=2)
        read_measures(self.measures, self.cutoff)
        return Setup(
            **self._check_shared(order=self.order, highest_order=MAX_ORDER_WITH_ERRORS),
            name="DominanceReport",
        )

    def _fit(self, data: FitInput) -> None:
        setup, measures = self._set_up(), read_measures(self.measures, self.cutoff)
        parameters = {name: getattr(self, name) for name in [*SHARED, "resampling"]}
        parameters["random_state"] = resolve_seed(self.random_state)
        with collecting_warnings() as said:
            self._note_input(dataset := setup.read(data))
            samples, unadjusted = setup.select(dataset), find_unadjusted(dataset)
            # The draws need only the samples, and the dataset may be large.
            del dataset
            check_measures(measures, samples.outcome)
            setup.resampling._check_features(samples, setup.needs)
            test, bands = choose_parts(samples, setup.order, parameters)
            warn_of_parts(samples, test, bands, measures)
            parts = fit_parts(samples, test, bands, self.quantiles, measures)
            findings = parts.findings
            has_distances = samples.outcome.categories is None
            if findings.finding == "crossing" and self.order == 1 and has_distances:
                follow_up = find_follow_up(samples, parameters, self.quantiles)
                findings = replace(findings, follow_up=follow_up)
        versions = {"dominance": metadata.version("dominance"), "NumPy": np.__version__}
        self.test_, self.reversed_test_ = parts.test, parts.reversed_test
        self.bands_, self.non_dominance_ = parts.bands, parts.non_dominance
        self.labels_ = samples.labels
        self.results_ = tabulate(
            [findings.test, findings.reversed_test], test=[findings.test.test] * 2
        )
        self._keep_findings(
            replace(findings, warnings=said, versions=versions, unadjusted=unadjusted)
        )

    def _gather_corrections(self) -> list[FiniteSampleCorrection]:
        orders = filter(None, [self._findings_, self._findings_.follow_up])
        parts = (part for findings in orders for part in findings.corrections_by_part())
        return list(dict.fromkeys(correction for part in parts for correction in part))

    def _keep_findings(self, findings: Findings) -> None:
        self._findings_: Findings = findings
        self.finding_ = findings.finding
        self.effects_ = tabulate_effects(findings.effects)
        self.differences_ = tabulate_differences(findings.differences)
        assert findings.superiority is not None
        self.superiority_ = findings.superiority
        follow_up = findings.follow_up
        self.second_order_finding_ = None if follow_up is None else follow_up.finding

    def _migrate(self, version: int) -> None:
        super()._migrate(version)
        if version >= 4 or not hasattr(self, "_findings_"):
            return
        findings = self._findings_
        if version < 3:
            # The draws were not kept, so the estimate has no limits.
            superiority = Superiority(estimate_superiority(findings.samples))
            findings = replace(findings, superiority=superiority)
        if version < 2:
            # The finding is corrected from the stored tests and band, which are as they were.
            differences = differences_of_old_report(self.bands_.result_)
            findings = replace(findings, differences=differences)
        self._keep_findings(findings)


def findings_of(report: DominanceReport) -> Findings:
    """What a fitted report's words and figures are made from."""
    check_is_fitted(report)
    return report._findings_.named()
