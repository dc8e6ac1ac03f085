"""Several tests in both directions, and what they say together."""

from collections.abc import Hashable
from functools import partial

import pandas as pd
from sklearn.base import clone
from sklearn.utils.validation import check_is_fitted

from dominance._balancing.parameters import Balancing
from dominance._corrections.correction import FiniteSampleCorrection
from dominance._decision.table import tabulate
from dominance._decision.verdict import find_verdict
from dominance._fit.base import DominanceTest, fit_together
from dominance._fit.members import HoldsMembers, Tests, name_tests
from dominance._fit.procedure import Procedure
from dominance._fit.setup import setup_of
from dominance._identity import key_of
from dominance._messages import warn
from dominance._methods import make_test, usual_names
from dominance._multiple.base import MultipleTest, qualify_corrections
from dominance._parameters import check_order, resolve_seed
from dominance._samples.forms import FitInput
from dominance._samples.samples import Samples
from dominance._summaries.publication import publish_tests
from dominance._summaries.several import summarise_comparison
from dominance._summaries.summary import Summary
from dominance._types import Canvas, NanPolicy, RandomState, Threshold, UserLabels
from dominance.plot import Display
from dominance.plot._kinds import PlotKind, make_display
from dominance.resampling._resampling import Resampling


class DominanceComparison(HoldsMembers, MultipleTest):
    """Run several tests in both directions, on common resamples, and give a verdict for each.

    Each row of `results_` equals that test fitted alone with the same seed.

    Parameters
    ----------
    tests : list or dict of tests, default=None
        By default: standard and modified WMW (at order 2, Lorenz P-P; above it, neither),
        Barrett-Donald, Donald-Hsu and LSW. A dict gives them names, and lets `set_params`
        reach them as `tests__name__parameter`; in a list, the name is the position.
    order : int, default=None
        The order of the default tests (1 if None). If set, it also applies to `tests`.
    {overriding parameters}

    Attributes
    ----------
    results_ : DataFrame
        A row for each test and direction. Its null is that `first` dominates `second`. The other
        columns are `test`, `null_hypothesis`, `statistic`, `critical_value`, `pvalue`,
        `pvalue_error` and `reject`.
    verdicts_ : dict
        By test: "first dominates" or "second dominates" if only the other direction is
        rejected, "crossing" if both are, "indistinguishable" if neither is. "First dominates"
        is not established by that; `NonDominanceTest` can establish it.
    tests_, reversed_tests_ : dict
        The fitted tests of either direction, by name.
    labels_ : tuple

    See Also
    --------
    CombinedTest : One p-value from several tests.
    DominanceReport : Also says where, and by how much.

    Notes
    -----
    The formulas are under "From draws to a decision" in :doc:`/methods`.

    References
    ----------
    Beare, B. K. and Clarke, J. D. (2022). Modified Wilcoxon-Mann-Whitney tests of stochastic
    dominance. arXiv:2210.08892.

    Examples
    --------
    >>> comparison = DominanceComparison(random_state=0).fit(range(30, 80), range(50))
    >>> set(comparison.verdicts_.values())
    {'first dominates'}
    """

    order: int | None
    verdicts_: dict[str, str]
    tests_: dict[str, DominanceTest]
    reversed_tests_: dict[str, DominanceTest]

    def __init__(
        self,
        tests: Tests | None = None,
        *,
        order: int | None = None,
        resampling: Resampling | None = None,
        greater_is_better: bool | None = None,
        cutoff: Threshold = None,
        alpha: float | None = None,
        n_bootstrap: int | None = None,
        paired: bool | None = None,
        labels: UserLabels | None = None,
        nan_policy: NanPolicy | None = None,
        adjustment: Balancing | None = None,
        finite_sample_correction: bool = True,
        random_state: RandomState = None,
        n_jobs: int | None = None,
        verbose: bool | None = None,
    ) -> None:
        self._keep_shared(locals())
        self.tests = tests

    def summary(self) -> Summary:
        """The table, each test's verdict in words, and whether the tests agree."""
        check_is_fitted(self)
        results = {name: test.result_ for name, test in self.tests_.items()}
        reverses = {name: test.result_ for name, test in self.reversed_tests_.items()}
        return summarise_comparison(results, reverses, self.verdicts_, self.results_)

    def plot(
        self,
        kind: PlotKind | None = None,
        *,
        test: str | None = None,
        ax: Canvas = None,
        publication: bool = False,
    ) -> Display:
        """Plot the verdict of the test of this name; by default, the first with a contact set."""
        check_is_fitted(self)
        if test is None:
            tuned = (name for name, t in self.tests_.items() if not t.contact_set_.all())
            test = next(tuned, next(iter(self.tests_)))
        if test not in self.tests_:
            raise ValueError(f"test must be one of {list(self.tests_)}; got {test!r}.")
        return make_display(
            self.tests_[test].result_, kind, self.reversed_tests_[test].result_
        )._draw(ax, publication)

    def _publication(self) -> tuple[pd.DataFrame, str]:
        both = zip(self.tests_.values(), self.reversed_tests_.values(), strict=True)
        return publish_tests(self.results_, [test.result_ for pair in both for test in pair])

    def _gather_corrections(self) -> list[FiniteSampleCorrection]:
        both = zip(self.tests_.values(), self.reversed_tests_.values(), strict=True)
        return [own for pair in both for test in pair for own in test.finite_sample_corrections_]

    def _fit(self, data: FitInput) -> None:
        order = 1 if self.order is None else self.order
        check_order(order)
        usual = [make_test(name) for name in usual_names(order)]
        configure = partial(self._configure, seed=resolve_seed(self.random_state), order=self.order)
        tests = name_tests(usual if self.tests is None else self.tests, configure)
        samples = self._read_samples({name: setup_of(test) for name, test in tests.items()}, data)
        if self.tests is None:
            tests = _without_undefined(tests, samples)

        reversed_tests = {name: clone(test) for name, test in tests.items()}
        swapped = {id(pair): pair.swapped() for pair in samples.values()}
        pairs, names = [], []
        for name, test in tests.items():
            setup_of(test).warn_of(samples[name])
            pairs += [(test, samples[name]), (reversed_tests[name], swapped[id(samples[name])])]
            names += [name, name]
        fit_together(pairs)
        for (test, _), name in zip(pairs, names, strict=True):
            if name != test.result_.test:
                qualify_corrections(test, name)

        self.tests_, self.reversed_tests_ = tests, reversed_tests
        self.labels_ = pairs[0][1].labels
        self.results_ = tabulate([test.result_ for test, _ in pairs], test=names)
        self.verdicts_ = {
            name: find_verdict(test.result_, reversed_tests[name].result_)
            for name, test in tests.items()
        }

    def _read_samples(self, tests: dict[str, Procedure], data: FitInput) -> dict[str, Samples]:
        """Each test's samples. Tests that read the input alike share one copy."""
        keep_rows = any(test.needs_row_order for test in tests.values())
        by_form: dict[Hashable, Samples] = {}
        samples = {}
        for name, test in tests.items():
            form = key_of((test.input_options(), test.adjustment))
            if form not in by_form:
                dataset = test.read(data)
                by_form[form] = dataset.select(keep_rows=keep_rows)
                self._note_input(dataset)
            samples[name] = by_form[form]
        if len({pair.outcome.greater_is_better for pair in by_form.values()}) > 1:
            raise ValueError("The tests' greater_is_better differs; set it on the comparison.")
        if len({key_of(test.adjustment or Balancing()) for test in tests.values()}) > 1:
            raise ValueError("The tests' adjustment differs; set it on the comparison.")
        labels = list(dict.fromkeys(pair.labels for pair in by_form.values()))
        if len(labels) > 1:
            raise ValueError(f"The tests' labels differ ({labels}); set labels on the comparison.")
        return samples


def _without_undefined(
    tests: dict[str, DominanceTest], samples: dict[str, Samples]
) -> dict[str, DominanceTest]:
    """The default tests, less those that these values, or bins, rule out."""
    objections = {name: setup_of(test).objection(samples[name]) for name, test in tests.items()}
    # With losses they are hardly ever defined, which is nothing to warn of.
    if any(objections.values()) and next(iter(samples.values())).outcome.greater_is_better:
        warn("The Lorenz P-P tests are left out: they need values of 0 or more.")
    return {
        name: test
        for name, test in tests.items()
        if not objections[name] and setup_of(test).suits_its_resampling
    }
