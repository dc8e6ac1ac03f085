"""The fit that every test shares."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.utils.validation import check_is_fitted

from dominance._decision.result import CurveKind, DominanceResult
from dominance._decision.table import tabulate
from dominance._fit.drawing import draw_all
from dominance._fit.exports import Exports
from dominance._fit.procedure import Procedure
from dominance._fit.setup import setup_of
from dominance._fit.two_samples import TwoSampleEstimator
from dominance._parameters import resolve_seed
from dominance._samples.forms import FitInput
from dominance._samples.samples import Samples
from dominance._summaries.publication import publish_tests
from dominance._summaries.single import summarise_test
from dominance._summaries.summary import Summary
from dominance._types import Canvas
from dominance.plot import Display
from dominance.plot._kinds import PlotKind, make_display


class DominanceTest(Exports, TwoSampleEstimator):
    """A test of the null hypothesis that the first sample dominates the second.

    A subclass fills in one hook. `_set_up` checks its parameters, and returns its `Procedure`.
    """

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

    @abstractmethod
    def _set_up(self) -> Procedure: ...

    def _fit(self, data: FitInput) -> None:
        fit_together([(self, self._read_samples(self._set_up(), data))])

    def summary(self) -> Summary:
        """The hypothesis, the numbers and what they mean, for a terminal or a notebook."""
        check_is_fitted(self)
        return summarise_test(self.result_)

    def plot(
        self, kind: PlotKind | None = None, *, ax: Canvas = None, publication: bool = False
    ) -> Display:
        """Draw the fit. Needs the `plot` extra.

        Parameters
        ----------
        kind : {"pp", "cdf", "lorenz", "null", "balance"}, default=None
            The P-P plot, the cdfs with their difference, the Lorenz curves, the draws, or the
            covariates' standardised differences. By default, the curve that this test's statistic
            is read from.
        ax : matplotlib Axes (two for "cdf"), default=None
        publication : bool, default=False
            One panel for a journal: linear axes, no title, and legible in greyscale at one
            column's width. The user's Matplotlib style applies.

        Raises
        ------
        ImportError
            If matplotlib is not installed.
        ValueError
            If this fit has no such plot, as with "balance" without covariates.
        """
        check_is_fitted(self)
        return make_display(self.result_, kind)._draw(ax, publication)

    def _table(self) -> pd.DataFrame:
        return tabulate([self.result_], test=[self.result_.test])

    def _publication(self) -> tuple[pd.DataFrame, str]:
        return publish_tests(self._table(), [self.result_])

    def _migrate(self, version: int) -> None:
        super()._migrate(version)
        if version == 0 and (distributions := self.__dict__.pop("_distributions_", None)):
            # Then only the test's name and parameters said which curve a result held.
            lorenz = "lorenz pp sup" if getattr(self, "functional", "") == "sup" else "lorenz pp"
            kind = {"WMW": "pp", "Lorenz": lorenz}.get(self.result_.test.split()[0], "difference")
            self.result_ = replace(
                self.result_, curve_kind=cast(CurveKind, kind), distributions=distributions
            )


def fit_together(jobs: Sequence[tuple[DominanceTest, Samples]]) -> None:
    """Fit each test to its samples. Tests with the same seed make their resamples only once."""
    tests = [(test, setup_of(test), samples) for test, samples in jobs]
    prepared = [
        own.prepare(samples, resolve_seed(test.random_state)) for test, own, samples in tests
    ]
    # They share the largest pool that any asks for. A negative number counts back from all cores.
    asked = [test.n_jobs for test, _ in jobs if test.n_jobs is not None]
    n_jobs = max(asked, key=lambda n: (n < 0, n), default=None)
    all_draws = draw_all(prepared, n_jobs, any(test.verbose for test, _ in jobs))
    for (test, own, samples), ready, draws in zip(tests, prepared, all_draws, strict=True):
        own.store(test, samples, ready, draws)


def fit_both_ways(test: DominanceTest, samples: Samples) -> tuple[DominanceTest, DominanceTest]:
    """Clones of a test with a whole-number seed: one as it is, and one for the swapped samples."""
    forward, backward = clone(test), clone(test)
    fit_together([(forward, samples), (backward, samples.swapped())])
    return forward, backward
