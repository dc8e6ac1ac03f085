"""What the objects that run several tests share."""

import pandas as pd

from dominance._fit.base import DominanceTest
from dominance._fit.estimator import SHARED, DominanceEstimator
from dominance._fit.exports import Exports
from dominance._fit.members import adapt, check_is_test
from dominance._parameters import resolve_seed
from dominance._types import RandomState
from dominance.resampling._resampling import Resampling


class MultipleTest(Exports, DominanceEstimator):
    """An estimator that fits clones of other tests, and tabulates them in `results_`.

    A subclass fills in `_fit`, `summary` and `_publication`; see the two base classes.
    """

    results_: pd.DataFrame
    random_state: RandomState
    resampling: Resampling | None

    def _table(self) -> pd.DataFrame:
        return self.results_

    def _configure(self, test: object, seed: int, order: int | None = None) -> DominanceTest:
        """A checked clone with this object's settings, and a whole-number seed.

        That is the common `seed`, unless only the test was given one.
        """
        given = {name: getattr(self, name) for name in SHARED}
        overrides = {name: value for name, value in given.items() if value is not None}
        copy = adapt(check_is_test(test), order, self.resampling, **overrides)
        has_own_seed = self.random_state is None and copy.random_state is not None
        copy.random_state = resolve_seed(copy.random_state) if has_own_seed else seed
        return copy
