"""Several tests as one, by their smallest p-value on shared resamples (Westfall and Young)."""

from dataclasses import replace
from typing import Any, Self

import numpy as np

from dominance._balancing.parameters import Balancing
from dominance._decision.result import CurveKind
from dominance._fit.base import DominanceTest
from dominance._fit.members import HoldsTests, Tests, adopt, name_tests
from dominance._functionals.minimum_p import MinimumP
from dominance._functionals.statistic import Prepared, Statistic
from dominance._methods.donald_hsu import DonaldHsuTest
from dominance._methods.max_t import MaxTTest
from dominance._methods.wmw import WMWDominanceTest
from dominance._parameters import check_order
from dominance._samples.samples import Samples
from dominance._standard_errors.thresholds import MAX_ORDER_WITH_ERRORS
from dominance._types import Fields, NanPolicy, RandomState, Threshold, UserLabels
from dominance.exceptions import collecting_warnings
from dominance.resampling._plan import Bins, DrawPlan
from dominance.resampling._resampling import Feature, Resampling


class CombinedTest(HoldsTests, DominanceTest):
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
        the part with the smallest p-value. `statistic_` is minus that p-value's base-10 logarithm.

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
    _sees_tails = True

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
        random_state: RandomState = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self._keep_shared(locals())
        self.tests = tests
        self.order = order
        self.resampling = resampling

    def _name(self) -> str:
        return "Combined"

    def _parts(self) -> dict[str, DominanceTest]:
        usual = [WMWDominanceTest() if self.order == 1 else DonaldHsuTest(), MaxTTest()]
        given = name_tests(usual if self.tests is None else self.tests)
        order = None if self.order == 1 else self.order
        return {name: adopt(test, self, order) for name, test in given.items()}

    def _order(self) -> int:
        if self.tests is None:
            return int(self.order)
        orders = {part._order() for part in self._parts().values()}
        if len(orders) > 1:
            raise ValueError(
                f"The tests have the orders {sorted(orders)}, and so different null hypotheses. "
                "Combine tests of one order."
            )
        return orders.pop()

    def _adapted(self, order: int | None, resampling: Any) -> Self:
        test = super()._adapted(order, resampling)
        if order not in (None, test._order()):
            raise ValueError(f"order={order} does not suit the tests that are combined.")
        return test

    def _check_parameters(self) -> None:
        check_order(self.order, MAX_ORDER_WITH_ERRORS)
        super()._check_parameters()
        for part in self._parts().values():
            part._check_parameters()

    def _needs(self) -> set[Feature]:
        return {need for part in self._parts().values() for need in part._needs()}

    def _objection(self, samples: Samples) -> str:
        return next(filter(None, (part._objection(samples) for part in self._parts().values())), "")

    def _warn_of(self, samples: Samples) -> None:
        # The parts mostly give the same warnings, and each is issued once.
        with collecting_warnings():
            for part in self._parts().values():
                part._warn_of(samples)

    def _prepare_by(self, samples: Samples, plan: DrawPlan, bins: Bins | None = None) -> Prepared:
        parts = []
        for part in self._parts().values():
            parts.append(part._prepare_by(samples, plan, bins))
            # To share their resamples, all parts draw on the bins that the first has chosen.
            bins = parts[0].bins
        lead = parts[0].statistic
        statistic = Statistic(np.nan, 1.0, lead.kernel, lead.describe_curve)
        return MinimumP(statistic, parts[0].plan, bins, parts)

    def _store(self, samples: Samples, prepared: Prepared, drawn: list[np.ndarray]) -> None:
        self.tests_ = self._parts()
        with collecting_warnings():
            for part, ready, own in zip(
                self.tests_.values(), prepared.to_draw, drawn, strict=False
            ):
                part._store(samples, ready, [own])
            best = self._strongest_part()
            described = best.grid_, best.curve_, best.contact_set_
            statistic = replace(prepared.statistic, describe_curve=lambda: described)
            super()._store(samples, replace(prepared, statistic=statistic), drawn)

    def _strongest_part(self) -> DominanceTest:
        return min(self.tests_.values(), key=lambda part: part.pvalue_)

    def _curve_kind(self) -> CurveKind:
        return self._strongest_part()._curve_kind()

    def _more_facts(self) -> Fields:
        return {"parts": {name: part.pvalue_ for name, part in self.tests_.items()}}
