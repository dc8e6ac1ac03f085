"""The fit that every test shares."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from dominance._decision.result import CurveKind, DominanceResult
from dominance._decision.table import tabulate
from dominance._decision.tails import TailViolation, find_tail_violation
from dominance._fit.calibration import calibrate
from dominance._fit.drawing import draw_all
from dominance._fit.exports import Exports
from dominance._fit.two_samples import TwoSampleEstimator
from dominance._functionals.contact_bins import find_contact_places
from dominance._functionals.statistic import Prepared, Statistic
from dominance._samples.samples import Samples
from dominance._standard_errors.long_tails import find_exposure, widen_for_skewness
from dominance._standard_errors.thresholds import MAX_ORDER_WITH_ERRORS
from dominance._summaries.publication import publish_tests
from dominance._summaries.single import summarise_test
from dominance._summaries.summary import Summary
from dominance._types import Canvas, Fields, UserData
from dominance.exceptions import warn
from dominance.plot import Display
from dominance.plot._kinds import PlotKind, plot_result
from dominance.resampling._plan import Bins, DrawPlan


class DominanceTest(Exports, TwoSampleEstimator):
    """A test of the null hypothesis that the first sample dominates the second."""

    result_: DominanceResult
    statistic_: float
    pvalue_: float
    critical_value_: float
    reject_: bool
    null_distribution_: np.ndarray
    grid_: np.ndarray
    curve_: np.ndarray
    contact_set_: np.ndarray
    n_samples_: tuple[int, int]
    _sees_tails = False

    def _fit(self, X: UserData, y: UserData, arguments: Mapping[str, Any]) -> None:
        samples, seed = self._start(X, y, arguments)
        fit_together([(self, samples, seed)], self.n_jobs, self.verbose)

    def summary(self) -> Summary:
        """The hypothesis, the numbers and what they mean, for a terminal or a notebook."""
        check_is_fitted(self)
        return summarise_test(self.result_)

    def plot(self, kind: PlotKind | None = None, *, ax: Canvas = None) -> Display:
        """Draw the fit. Needs the `plot` extra.

        Parameters
        ----------
        kind : {"pp", "cdf", "lorenz", "null", "balance"}, default=None
            The P-P plot, the cdfs with their difference, the Lorenz curves, the draws, or the
            covariates' standardised differences. By default, the curve that this test's statistic
            is read from.
        ax : matplotlib Axes (two for "cdf"), default=None
        """
        check_is_fitted(self)
        return plot_result(self.result_, kind, ax)

    def _observe(self, samples: Samples, plan: DrawPlan) -> Statistic:
        """The statistic, the contact set, and the kernel that makes one draw."""
        raise NotImplementedError

    def _table(self) -> pd.DataFrame:
        return tabulate([self.result_], test=[self.result_.test])

    def _publication(self) -> tuple[pd.DataFrame, str]:
        return publish_tests(self._table(), [self.result_])

    def _objection(self, samples: Samples) -> str:
        """Why this test is not defined for these values, if it is not."""
        return ""

    def _curve_kind(self) -> CurveKind:
        return "difference"

    def _exposure_to_tails(self) -> float:
        """How much the statistic moves like a mean."""
        return find_exposure(self._order())

    def _prepare(self, samples: Samples, seed: int) -> Prepared:
        if objection := self._objection(samples):
            raise ValueError(objection)
        return self._prepare_by(samples, self._bind(samples, seed))

    def _prepare_by(self, samples: Samples, plan: DrawPlan, bins: Bins | None = None) -> Prepared:
        """If the plan draws on bins, these are the given ones, or else chosen for this test."""
        if not self._resampling()._is_exact:
            plan = widen_for_skewness(plan, samples, self._exposure_to_tails())
        statistic = self._observe(samples, plan)
        if plan.sampler.kind == "calibrated":
            return Prepared(calibrate(statistic, samples, plan), plan)
        if not plan.sampler.n_bins:
            return Prepared(statistic, plan)
        # Keep the exact statistic, but draw from the binned samples, which is far cheaper.
        statistic = replace(statistic, describe_curve=cache(statistic.describe_curve))
        if bins is None:
            grid, _, contact_set = statistic.describe_curve()
            places = find_contact_places(samples, grid, contact_set, self._curve_kind() == "pp")
            bins = plan.on_bins(samples, places)
        plan, binned = bins
        if statistic.on_bins is None:
            drawn = self._observe(binned, plan)
            return Prepared(replace(statistic, kernel=drawn.kernel, scale=drawn.scale), plan, bins)
        kernel, scale = statistic.on_bins(binned)
        return Prepared(replace(statistic, kernel=kernel, scale=scale), plan, bins)

    def _more_facts(self) -> Fields:
        """Further fields of the result."""
        return {}

    def _store(self, samples: Samples, prepared: Prepared, drawn: list[np.ndarray]) -> None:
        prepared, draws = prepared.with_draws(drawn)
        statistic, plan = prepared.statistic, prepared.plan
        decision = prepared.decide(draws, self.alpha)
        if decision.smallest_pvalue > self.alpha:
            warn(
                f"With {draws.size:,} possible arrangements or blocks the smallest p-value is "
                f"{decision.smallest_pvalue:.3g}, so the test cannot reject at alpha={self.alpha}."
            )
        if statistic.warning:
            warn(statistic.warning)
        grid, curve, contact_set = statistic.describe_curve()
        setting = self._describe(samples, plan)
        if statistic.kernel is None:
            setting |= {"resampling": "asymptotic", "resampling_kind": "asymptotic"}
            setting |= {"n_draws": 0, "is_random": False}
        result = DominanceResult(
            test=self._name(),
            statistic=statistic.value,
            reject=bool(decision.pvalue <= self.alpha),
            tuning=statistic.tuning,
            null_distribution=draws,
            grid=grid,
            curve=curve,
            contact_set=contact_set,
            curve_kind=self._curve_kind(),
            threshold=statistic.threshold,
            tail_violation=self._look_at_tails(samples, plan.seed),
            **vars(decision),
            **self._more_facts(),
            **setting,
        )
        for name, value in result.tuning.items():
            setattr(self, f"{name}_", value)
        self._keep_result(result)

    def _look_at_tails(self, samples: Samples, seed: int) -> TailViolation | None:
        """Whether a tail contradicts the null, for a test that could have missed that."""
        if (
            self._sees_tails
            or self._curve_kind() == "lorenz"
            or self._order() > MAX_ORDER_WITH_ERRORS
        ):
            return None
        return find_tail_violation(samples, self._order(), self._bind(samples, seed), self.alpha)

    def _migrate(self, version: int) -> None:
        super()._migrate(version)
        if version == 0 and (distributions := self.__dict__.pop("_distributions_", None)):
            kind = self._curve_kind()
            self.result_ = replace(self.result_, curve_kind=kind, distributions=distributions)


Job = tuple[DominanceTest, Samples, int]


def fit_together(jobs: Sequence[Job], n_jobs: int | None, verbose: bool) -> None:
    """Fit each test to its samples with its seed, making common resamples only once."""
    prepared = [test._prepare(samples, seed) for test, samples, seed in jobs]
    all_draws = draw_all(prepared, n_jobs, verbose)
    for (test, samples, _), ready, draws in zip(jobs, prepared, all_draws, strict=True):
        test._store(samples, ready, draws)
