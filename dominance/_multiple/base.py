"""What the objects that run several tests share."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from dominance._fit.base import DominanceTest, Job, fit_together
from dominance._fit.estimator import SHARED, DominanceEstimator
from dominance._fit.exports import Exports
from dominance._fit.members import check_is_test
from dominance._parameters import resolve_seed
from dominance._types import RandomState


class MultipleTest(Exports, DominanceEstimator):
    """An estimator that fits clones of other tests, and tabulates them in `results_`."""

    results_: pd.DataFrame
    random_state: RandomState
    resampling: Any

    def _table(self) -> pd.DataFrame:
        return self.results_

    def _configure(self, tests: Iterable[Any], order: int | None = None) -> list[DominanceTest]:
        """Checked clones with this object's settings, each with a whole-number seed."""
        given = {name: getattr(self, name) for name in SHARED if name != "random_state"}
        overrides = {name: value for name, value in given.items() if value is not None}
        common_seed = resolve_seed(self.random_state)
        clones = []
        for test in tests:
            copy = check_is_test(test)._adapted(order, self.resampling).set_params(**overrides)
            has_own_seed = self.random_state is None and copy.random_state is not None
            copy.random_state = resolve_seed(copy.random_state) if has_own_seed else common_seed
            copy._check_parameters()
            clones.append(copy)
        return clones


def run_jobs(pairs: Sequence[tuple[DominanceTest, Any]]) -> None:
    """Fit configured tests to their samples in one pool, the largest that any of them asks for."""
    asked = [test.n_jobs for test, _ in pairs if test.n_jobs is not None]
    # A negative number counts back from all the cores, and so asks for the most.
    n_jobs = max(asked, key=lambda n: (n < 0, n), default=None)
    verbose = any(test.verbose for test, _ in pairs)
    jobs: list[Job] = [(test, samples, resolve_seed(test.random_state)) for test, samples in pairs]
    fit_together(jobs, n_jobs, verbose)
