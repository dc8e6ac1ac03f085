"""Several tests as one, by their smallest p-value on shared resamples (Westfall and Young)."""

from dataclasses import dataclass, field, replace

import numpy as np

from dominance._balancing.parameters import Balancing
from dominance._curves.rounding import count_below
from dominance._fit.base import DominanceTest
from dominance._fit.estimator import SHARED
from dominance._fit.members import HoldsMembers, Tests, adapt, check_is_test, name_tests
from dominance._fit.procedure import Procedure
from dominance._fit.setup import setup_of
from dominance._fit.two_samples import TwoSampleEstimator, keep_result
from dominance._functionals.statistic import Prepared, Statistic
from dominance._identity import key_of
from dominance._messages import collecting_warnings
from dominance._methods.donald_hsu import DonaldHsuTest
from dominance._methods.lorenz_dominance import LorenzDominanceTest
from dominance._methods.max_t import MaxTTest
from dominance._methods.wmw import WMWDominanceTest
from dominance._samples.samples import Samples
from dominance._standard_errors.thresholds import MAX_ORDER_WITH_ERRORS
from dominance._types import Fields, NanPolicy, RandomState, Threshold, UserLabels
from dominance.resampling._plan import Bins, DrawPlan
from dominance.resampling._resampling import Resampling

# These say what is asked and of which data, so a part must not quietly lose its own.
_QUESTION = ["greater_is_better", "cutoff", "paired", "labels", "adjustment", "resampling"]
_QUESTION += ["finite_sample_correction"]


class CombinedTest(HoldsMembers, DominanceTest):
    """One p-value from several tests, so that a violation is seen in the bulk or in a tail.

    The null hypothesis is that the first sample dominates the second. Every draw gets a p-value
    under each test, by its rank among that test's draws. The combined p-value is the share of
    draws whose smallest p-value is at most the observed one, so overlapping tests cost little.
    Applying this to tests of dominance is this package's extension.

    Parameters
    ----------
    tests : list or dict of tests, default=None
        By default `WMWDominanceTest` and `MaxTTest`; above first order, `DonaldHsuTest` and
        `MaxTTest`. They keep their own tuning, and take the other parameters from this test.
    order : int, default=1
        1, 2 or 3. If it is left at 1, the given `tests` keep the order that they share.
    {resampling}
    {shared parameters}

    Attributes
    ----------
    {shared attributes}
    tests_ : dict
        The fitted parts, by name. `grid_`, `curve_`, `contact_set_` and the plots are those of
        the part with the smallest p-value. `statistic_` is minus that p-value's base-10 logarithm,
        and summaries show the p-value itself.

    See Also
    --------
    MaxTTest : The part that sees the tails.
    DominanceComparison : Runs several tests, and keeps their p-values apart.

    Notes
    -----
    The formulas are under "Combining tests" in :doc:`/methods`.

    References
    ----------
    Westfall, P. H. and Young, S. S. (1993). Resampling-Based Multiple Testing: Examples and
    Methods for p-Value Adjustment. Wiley.

    Examples
    --------
    >>> import numpy as np
    >>> risky, safe = np.random.default_rng(0).normal([[0.2], [0]], size=(2, 1000))
    >>> risky[:20] -= 6
    >>> test = CombinedTest(random_state=0).fit(risky, safe)
    >>> test.reject_, {name: part.reject_ for name, part in test.tests_.items()}
    (True, {'WMW (modified)': False, 'Max-t': True})
    """

    tests_: dict[str, DominanceTest]

    def __init__(
        self,
        tests: Tests | None = None,
        order: int = 1,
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
        finite_sample_correction: bool = True,
        random_state: RandomState = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self._keep_shared(locals())
        self.tests = tests

    def _set_up(self) -> Procedure:
        shared = self._check_shared(order=self.order, highest_order=MAX_ORDER_WITH_ERRORS)
        usual = [WMWDominanceTest() if self.order == 1 else DonaldHsuTest(), MaxTTest()]
        tests = name_tests(usual if self.tests is None else self.tests, self._adopt)
        parts = [setup_of(test) for test in tests.values()]
        orders = {part.order for part in parts}
        if len(orders) > 1:
            raise ValueError(
                f"The tests have the orders {sorted(orders)}, and so different null hypotheses. "
                "Combine tests of one order."
            )
        shared |= {"order": orders.pop(), "needs": {need for part in parts for need in part.needs}}
        return _Combination(**shared, name="Combined", sees_tails=True, tests=tests, parts=parts)

    def _adopt(self, given: object) -> DominanceTest:
        """A clone that asks the same question as this test, and can share its resamples."""
        test, name = check_is_test(given), type(given).__name__
        is_bootstrap = hasattr(test, "resampling") and getattr(test, "method", "") in (
            "",
            "bootstrap",
        )
        if not is_bootstrap or isinstance(test, HoldsMembers):
            raise ValueError(f"{test!r} makes its draws in its own way, so it cannot be combined.")
        if isinstance(test, LorenzDominanceTest):
            raise ValueError(f"{name} has another null hypothesis, so it cannot be combined.")
        defaults = type(test)()
        for parameter in _QUESTION:
            own = getattr(test, parameter)
            if key_of(own) not in (key_of(getattr(other, parameter)) for other in (defaults, self)):
                raise ValueError(
                    f"{name} has {parameter}={own!r}, but combined tests share their question and "
                    f"resamples. Set {parameter} on {type(self).__name__} instead."
                )
        shared = {parameter: getattr(self, parameter) for parameter in SHARED}
        return adapt(test, None if self.order == 1 else self.order, self.resampling, **shared)


@dataclass(frozen=True, kw_only=True)
class _Combination(Procedure):
    """`tests` are clones that are still to be fitted, and `parts` are their procedures."""

    tests: dict[str, DominanceTest]
    parts: list[Procedure]

    def objection(self, samples: Samples) -> str:
        return next(filter(None, (part.objection(samples) for part in self.parts)), "")

    def warn_of(self, samples: Samples) -> None:
        # The parts mostly give the same warnings, and each is issued once.
        with collecting_warnings():
            for part in self.parts:
                part.warn_of(samples)

    def prepare_by(self, samples: Samples, plan: DrawPlan, bins: Bins | None = None) -> Prepared:
        prepared = []
        for part in self.parts:
            prepared.append(part.prepare_by(samples, plan, bins))
            # To share their resamples, all parts draw on the bins that the first has chosen.
            bins = prepared[0].bins
        lead = prepared[0].statistic
        statistic = Statistic(np.nan, 1.0, lead.kernel, lead.describe_curve)
        return _MinimumP(statistic, prepared[0].plan, bins, parts=prepared)

    def store(
        self, test: TwoSampleEstimator, samples: Samples, ready: Prepared, drawn: list[np.ndarray]
    ) -> None:
        members = zip(self.parts, self.tests.values(), ready.to_draw, drawn, strict=False)
        with collecting_warnings():
            for part, member, prepared, draws in members:
                part.store(member, samples, prepared, [draws])
            best = min(self.tests.values(), key=lambda member: member.pvalue_).result_
            described = best.grid, best.curve, best.contact_set
            statistic = replace(ready.statistic, describe_curve=lambda: described)
            result = self.conclude(samples, replace(ready, statistic=statistic), drawn)
        pvalues = {name: member.pvalue_ for name, member in self.tests.items()}
        stated = [own for part in self.tests.values() for own in part.finite_sample_corrections_]
        facts: Fields = {
            "curve_kind": best.curve_kind,
            "parts": pvalues,
            "finite_sample_corrections": stated,
        }
        keep_result(test, replace(result, **facts))
        test.tests_ = self.tests


@dataclass(frozen=True, eq=False)
class _MinimumP(Prepared):
    """Its own statistic is known only once its `parts` have their draws."""

    parts: list[Prepared] = field(default_factory=list)

    @property
    def to_draw(self) -> list[Prepared]:
        """The parts, and then any statistics that order the arrangements in their place."""
        orderings = [part.statistic.ordering for part in self.parts]
        if not all(orderings):
            return self.parts
        return [*self.parts, *(Prepared(each, self.plan) for each in orderings if each)]

    def with_draws(self, draws: list[np.ndarray]) -> tuple[Prepared, np.ndarray]:
        ranked = list(zip(self.to_draw, draws, strict=True))[-len(self.parts) :]
        # A complete list of permutations holds the observed one already.
        is_listed = self.plan.sampler.counting == "complete"
        pvalues = [_rank(part.statistic, own, is_listed) for part, own in ranked]
        evidence = np.log10(1 / np.min(pvalues, axis=0))
        return Prepared(replace(self.statistic, value=float(evidence[0])), self.plan), evidence[1:]


def _rank(statistic: Statistic, draws: np.ndarray, is_listed: bool) -> np.ndarray:
    """The p-value of the statistic, and then of each draw: the share of all that are as large."""
    values = np.append(statistic.value, np.maximum(draws, statistic.floor))
    everything = np.sort(values[1:] if is_listed else values)
    return np.asarray(1 - count_below(values, everything) / everything.size)
