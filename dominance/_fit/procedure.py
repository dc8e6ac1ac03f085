"""A test as plain steps: from samples to a statistic, and from its draws to a result."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from dominance._corrections.rules import rules_for_tests
from dominance._decision.result import CurveKind, DominanceResult
from dominance._decision.tails import TailViolation, find_tail_violation
from dominance._fit.calibration import calibrate
from dominance._fit.setup import Setup
from dominance._fit.two_samples import TwoSampleEstimator, keep_result
from dominance._formatting import quote
from dominance._functionals.contact_bins import find_contact_places
from dominance._functionals.statistic import Prepared, Statistic
from dominance._messages import Option, warn
from dominance._samples.samples import Samples
from dominance._standard_errors.thresholds import MAX_ORDER_WITH_ERRORS
from dominance.resampling._plan import Bins, DrawPlan, Rules


@dataclass(frozen=True, kw_only=True)
class Procedure(Setup):
    """A fit calls `warn_of` and `prepare`, makes the draws, and then calls `store`.

    Most tests only fill in the fields. One that sets up its draws in its own way overrides
    `prepare_by`.

    Attributes
    ----------
    observe
        Gives the statistic, the contact set, and the kernel that makes one draw.
    curve_kind
        The curve that the statistic is read from.
    rules
        Those for its finite-sample corrections.
    sees_tails
        Whether it notices a violation in a tail. If not, the fit takes a quick look there.
    find_objection
        Says why the test is not defined for some values. It returns "" if it is.
    warn_of_tuning
        Warns of tuning that does not suit the samples.
    """

    observe: Callable[[Samples, DrawPlan], Statistic] | None = None
    curve_kind: CurveKind = "difference"
    rules: Rules = rules_for_tests
    sees_tails: bool = False
    find_objection: Callable[[Samples], str] | None = None
    warn_of_tuning: Callable[[Samples], None] | None = None

    def objection(self, samples: Samples) -> str:
        return self.find_objection(samples) if self.find_objection else ""

    def warn_of(self, samples: Samples) -> None:
        super().warn_of(samples)
        if self.warn_of_tuning:
            self.warn_of_tuning(samples)

    def prepare(self, samples: Samples, seed: int) -> Prepared:
        if objection := self.objection(samples):
            raise ValueError(objection)
        return self.prepare_by(samples, self.bind(samples, seed))

    def prepare_by(self, samples: Samples, plan: DrawPlan, bins: Bins | None = None) -> Prepared:
        """If the plan draws on bins, these are the given ones, or else chosen for this test."""
        assert self.observe is not None
        statistic = self.observe(samples, plan)
        if plan.sampler.kind == "calibrated":
            statistic = calibrate(statistic, samples, plan)
        elif plan.sampler.n_bins:
            statistic, bins = self._move_to_bins(statistic, samples, plan, bins)
            plan = bins[0]
        if not self.resampling._is_exact:
            plan = plan.for_draws(self.rules, samples, self.order, statistic.power)
        return Prepared(statistic, plan, bins)

    def _move_to_bins(
        self, statistic: Statistic, samples: Samples, plan: DrawPlan, bins: Bins | None
    ) -> tuple[Statistic, Bins]:
        """Keep the exact statistic, but draw from the binned samples, which is far cheaper."""
        assert self.observe is not None
        statistic = replace(statistic, describe_curve=cache(statistic.describe_curve))
        if bins is None:
            grid, _, contact_set = statistic.describe_curve()
            places = find_contact_places(samples, grid, contact_set, self.curve_kind == "pp")
            bins = plan.on_bins(samples, places)
        plan, binned = bins
        if statistic.on_bins is None:
            drawn = self.observe(binned, plan)
            return replace(statistic, kernel=drawn.kernel, scale=drawn.scale), bins
        kernel, scale = statistic.on_bins(binned)
        return replace(statistic, kernel=kernel, scale=scale), bins

    def store(
        self, test: TwoSampleEstimator, samples: Samples, ready: Prepared, drawn: list[np.ndarray]
    ) -> None:
        """Give the test its fitted attributes."""
        keep_result(test, result := self.conclude(samples, ready, drawn))
        for name, value in result.tuning.items():
            setattr(test, f"{name}_", value)

    def conclude(
        self, samples: Samples, ready: Prepared, drawn: list[np.ndarray]
    ) -> DominanceResult:
        ready, draws = ready.with_draws(drawn)
        statistic, plan = ready.statistic, ready.plan
        decision = ready.decide(draws, self.alpha)
        if decision.smallest_pvalue > self.alpha:
            warn(
                f"With {draws.size:,} possible arrangements or blocks the smallest p-value is "
                f"{decision.smallest_pvalue:.3g}, so the test cannot reject at ",
                Option("alpha={}", self.alpha),
                ".",
            )
        if statistic.warning:
            warn(statistic.warning)
        grid, curve, contact_set = statistic.describe_curve()
        first, second = map(quote, samples.labels)
        subject = f"the {self.name} test that {first} dominates {second}"
        setting = self.describe(samples, plan, {subject: [*plan.corrections, *ready.corrections]})
        if statistic.kernel is None:
            setting |= {"resampling": "asymptotic", "resampling_kind": "asymptotic"}
            setting |= {"n_draws": 0, "is_random": False}
        return DominanceResult(
            test=self.name,
            statistic=statistic.value,
            reject=bool(decision.pvalue <= self.alpha),
            tuning=statistic.tuning,
            null_distribution=draws,
            grid=grid,
            curve=curve,
            contact_set=contact_set,
            curve_kind=self.curve_kind,
            threshold=statistic.threshold,
            tail_violation=self._look_at_tails(samples, plan.seed),
            **vars(decision),
            **setting,
        )

    def _look_at_tails(self, samples: Samples, seed: int) -> TailViolation | None:
        """Whether a tail contradicts the null, for a test that could have missed that."""
        if self.sees_tails or self.curve_kind == "lorenz" or self.order > MAX_ORDER_WITH_ERRORS:
            return None
        return find_tail_violation(samples, self.order, self.bind(samples, seed), self.alpha)
