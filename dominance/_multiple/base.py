"""What the objects that run several tests share."""

from dataclasses import replace

import pandas as pd

from dominance._fit.base import DominanceTest
from dominance._fit.estimator import SHARED, DominanceEstimator
from dominance._fit.exports import Exports
from dominance._fit.members import Member, adapt, check_is_test
from dominance._fit.two_samples import keep_result
from dominance._parameters import check_flag, resolve_seed
from dominance._types import RandomState
from dominance.resampling._resampling import Resampling


class MultipleTest(Exports, DominanceEstimator):
    """An estimator that fits clones of other tests, and tabulates them in `results_`.

    A subclass fills in the other hooks of the two base classes.
    """

    results_: pd.DataFrame
    random_state: RandomState
    resampling: Resampling | None
    finite_sample_correction: bool

    def _table(self) -> pd.DataFrame:
        return self.results_

    def _configure(self, test: object, seed: int, order: int | None = None) -> DominanceTest:
        return self._override(check_is_test(test), seed, order)

    def _override(self, estimator: Member, seed: int, order: int | None = None) -> Member:
        """A checked clone with this object's settings, and a whole-number seed.

        That is the common `seed`, unless only the estimator was given one.
        """
        given = {name: getattr(self, name) for name in SHARED}
        overrides = {name: value for name, value in given.items() if value is not None}
        check_flag("finite_sample_correction", self.finite_sample_correction)
        if self.finite_sample_correction:
            del overrides["finite_sample_correction"]
        copy = adapt(estimator, order, self.resampling, **overrides)
        has_own_seed = self.random_state is None and copy.random_state is not None
        copy.random_state = resolve_seed(copy.random_state) if has_own_seed else seed
        return copy


def qualify_corrections(test: DominanceTest, words: str) -> None:
    """Add to what a fitted test's finite-sample corrections apply to, to tell it from its like."""
    stated = test.finite_sample_corrections_
    qualified = [replace(own, applies_to=f"{own.applies_to} ({words})") for own in stated]
    keep_result(test, replace(test.result_, finite_sample_corrections=qualified))
