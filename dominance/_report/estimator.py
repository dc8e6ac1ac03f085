"""One answer: the best valid method for the data, and what it shows."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib import metadata
from typing import Any, Literal

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from dominance._balancing.parameters import Balancing
from dominance._bands.bands import DominanceBands
from dominance._bands.non_dominance import NonDominanceTest
from dominance._decision.table import tabulate
from dominance._diagnostics import size
from dominance._fit.base import DominanceTest
from dominance._fit.estimator import SHARED
from dominance._fit.two_samples import TwoSampleEstimator
from dominance._methods.donald_hsu import DonaldHsuTest
from dominance._methods.wmw import WMWDominanceTest
from dominance._parameters import check_levels, check_order
from dominance._report.account import summarise_findings
from dominance._report.difference_limits import differences_of_old_report, find_unadjusted
from dominance._report.differences import tabulate_differences
from dominance._report.figures import plot_findings
from dominance._report.findings import Finding, Findings
from dominance._report.page import render_page
from dominance._report.parts import Parts, fit_parts
from dominance._report.superiority import Superiority, estimate_superiority
from dominance._samples.samples import Samples
from dominance._saving import FilePath, save_text
from dominance._standard_errors.thresholds import MAX_ORDER_WITH_ERRORS
from dominance._summaries.summary import Summary
from dominance._types import Canvas, Fields, NanPolicy, RandomState, Threshold, UserData, UserLabels
from dominance.exceptions import collecting_warnings
from dominance.plot import Display
from dominance.resampling import CalibratedPermutation
from dominance.resampling._binned import MOST_UNBINNED, bins_if_large
from dominance.resampling._calibrated import MOST_ROWS
from dominance.resampling._resampling import Feature, Resampling


class DominanceReport(TwoSampleEstimator):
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
    The formulas are under "The report's differences" in :doc:`/methods`.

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
        resampling: Resampling | None = None,
        greater_is_better: bool = True,
        cutoff: Threshold = None,
        alpha: float = 0.05,
        n_bootstrap: int = 10_000,
        paired: bool | None = None,
        labels: UserLabels | None = None,
        nan_policy: NanPolicy = "raise",
        adjustment: Balancing | None = None,
        random_state: RandomState = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self._keep_shared(locals())
        self.order = order
        self.quantiles = quantiles
        self.resampling = resampling

    def summary(self) -> Summary:
        """The finding, the table of differences, what is still open, and the methods."""
        check_is_fitted(self)
        return summarise_findings(self._findings_.named())

    def plot(
        self,
        kind: Literal["bands", "pp", "cdf", "null", "balance"] | None = None,
        *,
        ax: Canvas = None,
    ) -> Display:
        """Draw the "bands" (the default), the test's "pp", "cdf" or "null", or the "balance"."""
        check_is_fitted(self)
        return plot_findings(self._findings_.named(), kind, ax)

    def to_html(self, path: FilePath | None = None, *, notes: Sequence[str] = ()) -> str:
        """One self-contained page, with figures and any `notes`; also saved to `path` if given."""
        check_is_fitted(self)
        return save_text(render_page([self._findings_.named()], notes), path)

    def _name(self) -> str:
        return "DominanceReport"

    def _check_parameters(self) -> None:
        check_order(self.order, MAX_ORDER_WITH_ERRORS)
        check_levels("quantiles", self.quantiles, count=2)
        super()._check_parameters()

    def _warn_of(self, samples: Samples) -> None:
        settings = self._settings(samples, 0)
        self._make_test(samples, self.order, settings)._warn_of(samples)
        if self.order == 1 and samples.outcome.categories is None:
            plan = DominanceBands(**settings)._bind(samples, 0)
            size.warn_of_long_tail(samples, plan, "the limits of the mean")

    def _fit(self, X: UserData, y: UserData, arguments: Mapping[str, Any]) -> None:
        with collecting_warnings() as said:
            dataset, samples, seed = self._start_with_dataset(X, y, arguments)
            unadjusted = find_unadjusted(dataset)
            # The draws need only the samples, and the dataset may be large.
            del dataset
            parts = self._fit_parts(samples, self.order, self._settings(samples, seed))
            findings = parts.findings
            has_distances = samples.outcome.categories is None
            if findings.finding == "crossing" and self.order == 1 and has_distances:
                # Only the follow-up's finding is kept, so it takes bins as soon as they apply.
                settings = self._settings(samples, seed, most_unbinned=0)
                follow_up = self._fit_parts(samples, 2, settings).findings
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

    def _keep_findings(self, findings: Findings) -> None:
        self._findings_: Findings = findings
        self.finding_ = findings.finding
        self.differences_ = tabulate_differences(findings.differences)
        assert findings.superiority is not None
        self.superiority_ = findings.superiority
        follow_up = findings.follow_up
        self.second_order_finding_ = None if follow_up is None else follow_up.finding

    def _fit_parts(self, samples: Samples, order: int, settings: Fields) -> Parts:
        test = self._make_test(samples, order, settings)
        return fit_parts(samples, test, DominanceBands(order, **settings), self.quantiles)

    def _make_test(self, samples: Samples, order: int, settings: Fields) -> DominanceTest:
        if order > 1:
            if order == self.order:
                self._resampling()._check_features(samples, {Feature.HIGHER_ORDER})
            return DonaldHsuTest(order=order, **settings)
        is_plain = settings["resampling"] is None and samples.survey is None
        if is_plain and sum(samples.sizes) < MOST_ROWS:
            settings = settings | {"resampling": CalibratedPermutation()}
        return WMWDominanceTest(**settings)

    def _settings(self, samples: Samples, seed: int, most_unbinned: int = MOST_UNBINNED) -> Fields:
        """The parts' parameters, with a resampling that gives standard errors."""
        resampling = self.resampling
        if isinstance(resampling, CalibratedPermutation):
            resampling._check_features(samples, set())
            resampling = None
        elif resampling is None:
            resampling = bins_if_large(samples, most_unbinned)
        shared = {name: getattr(self, name) for name in SHARED}
        return shared | {"resampling": resampling, "random_state": seed}

    def _migrate(self, version: int) -> None:
        super()._migrate(version)
        if version >= 3 or not hasattr(self, "_findings_"):
            return
        # The draws were not kept, so the estimate has no limits.
        superiority = Superiority(estimate_superiority(self._findings_.samples))
        findings = replace(self._findings_, superiority=superiority)
        if version < 2:
            # The finding is corrected from the stored tests and band, which are as they were.
            differences = differences_of_old_report(self.bands_.result_)
            findings = replace(findings, differences=differences)
        self._keep_findings(findings)
