"""Does the answer survive a change of scale?"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.utils.validation import check_is_fitted

from dominance._balancing.parameters import Balancing
from dominance._corrections.correction import FiniteSampleCorrection
from dominance._decision.table import tabulate
from dominance._fit.base import DominanceTest, fit_together
from dominance._fit.setup import setup_of
from dominance._multiple.base import MultipleTest, qualify_corrections
from dominance._parameters import resolve_seed
from dominance._samples.forms import FitInput
from dominance._samples.outcome import Outcome
from dominance._samples.samples import Samples
from dominance._summaries.publication import publish_tests
from dominance._summaries.several import summarise_invariance
from dominance._summaries.summary import Summary
from dominance._types import Canvas, NanPolicy, RandomState, Threshold, UserData, UserLabels
from dominance.plot import Display
from dominance.plot._kinds import PlotKind
from dominance.resampling._resampling import Resampling

Transform = Callable[[np.ndarray], UserData]

_IDENTITY = "identity"
_DEFAULTS: dict[str, Transform] = {"square": np.square, "sqrt": np.sqrt, "log": np.log}


class InvarianceCheck(MultipleTest):
    """Refit a test, on the same resamples, after strictly increasing transforms of the data.

    First-order dominance is the same fact in dollars or log dollars, so a test of it should give
    one answer. Rank tests do; `LSWTest` does not.

    Parameters
    ----------
    test : a dominance test
    transforms : dict of callables by name, or list of callables, default=None
        Each maps an array of values to an array. By default: square, square root and log,
        skipping any that is not finite and strictly increasing on the data. One given here is
        an error instead. The untransformed data always come first, as "identity", so a transform
        of that name becomes "identity (given)". A `cutoff` is transformed with the data.
    {overriding parameters}

    Attributes
    ----------
    results_ : DataFrame
        A row for each transform.
    invariant_ : bool
        Whether every transform gave the same statistic and p-value.
    decision_changes_ : bool
        Whether the null is rejected under some transforms but not others.
    skipped_ : dict
        The reason for each default transform that was skipped.
    tests_ : dict
        The fitted tests, by transform.

    See Also
    --------
    LSWTest : A test that depends on the scale.
    WMWDominanceTest : A test that does not.

    Notes
    -----
    The formulas are under "Linton-Song-Whang" in :doc:`/methods`.

    References
    ----------
    Beare, B. K. and Clarke, J. D. (2022). Modified Wilcoxon-Mann-Whitney tests of stochastic
    dominance. arXiv:2210.08892.

    Examples
    --------
    >>> import numpy as np
    >>> from dominance import LSWTest, WMWDominanceTest
    >>> x1, x2 = np.random.default_rng(0).lognormal([[0], [0.1]], size=(2, 100))
    >>> InvarianceCheck(WMWDominanceTest()).fit(x1, x2).invariant_
    True
    >>> InvarianceCheck(LSWTest()).fit(x1, x2).invariant_
    False
    """

    invariant_: bool
    decision_changes_: bool
    skipped_: dict[str, str]
    tests_: dict[str, DominanceTest]

    def __init__(
        self,
        test: DominanceTest,
        transforms: Mapping[str, Transform] | Sequence[Transform] | None = None,
        *,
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
        self.test = test
        self.transforms = transforms

    def summary(self) -> Summary:
        """The table, and whether the transforms changed the numbers or the decision."""
        check_is_fitted(self)
        results = {name: test.result_ for name, test in self.tests_.items()}
        return summarise_invariance(results, self.invariant_, self.skipped_, self.results_)

    def plot(
        self,
        kind: PlotKind | None = None,
        *,
        transform: str | None = None,
        ax: Canvas = None,
        publication: bool = False,
    ) -> Display:
        """Plot the test under the transform of this name; by default, under none."""
        check_is_fitted(self)
        transform = _IDENTITY if transform is None else transform
        if transform not in self.tests_:
            raise ValueError(f"transform must be one of {list(self.tests_)}; got {transform!r}.")
        return self.tests_[transform].plot(kind, ax=ax, publication=publication)

    def _publication(self) -> tuple[pd.DataFrame, str]:
        results = [test.result_ for test in self.tests_.values()]
        table, note = publish_tests(self.results_, results)
        return table, f"{results[0].test} test. {note}"

    def _gather_corrections(self) -> list[FiniteSampleCorrection]:
        return [own for test in self.tests_.values() for own in test.finite_sample_corrections_]

    def _fit(self, data: FitInput) -> None:
        test = self._configure(self.test, resolve_seed(self.random_state))
        procedure = setup_of(test)
        transforms = _DEFAULTS if self.transforms is None else _name_transforms(self.transforms)
        dataset = procedure.read(data)
        samples = procedure.select(dataset)
        procedure.warn_of(samples)

        variants = {_IDENTITY: samples}
        self.skipped_ = {}
        for name, transform in transforms.items():
            variant, problem = _transform(samples, transform)
            if not problem and procedure.objection(variant) and not procedure.objection(samples):
                problem = (
                    f"it gives values that {type(test).__name__} cannot take, such as negative ones"
                )
            if not problem:
                variants[name] = variant
            elif self.transforms is None:
                self.skipped_[name] = problem
            else:
                raise ValueError(f"The transform {name!r} cannot be used: {problem}.")
        self.tests_ = {
            name: clone(test).set_params(cutoff=variant.outcome.cutoff)
            for name, variant in variants.items()
        }
        fit_together([(self.tests_[name], variant) for name, variant in variants.items()])

        for name in list(variants)[1:]:
            qualify_corrections(self.tests_[name], name)
        self._note_input(dataset)
        self.labels_ = samples.labels
        self.results_ = tabulate(
            [test.result_ for test in self.tests_.values()], transform=list(variants)
        )
        statistics = self.results_["statistic"].to_numpy()
        same_statistic = np.allclose(statistics, statistics[0], rtol=1e-9, atol=0)
        self.invariant_ = bool(same_statistic and self.results_["pvalue"].nunique() == 1)
        self.decision_changes_ = bool(self.results_["reject"].nunique() > 1)


def _name_transforms(transforms: object) -> dict[str, Transform]:
    if isinstance(transforms, list | tuple):
        names = [getattr(transform, "__name__", "transform") for transform in transforms]
        transforms = {
            name if names.count(name) == 1 else f"{name} {k + 1}": transform
            for k, (name, transform) in enumerate(zip(names, transforms, strict=True))
        }
    if not isinstance(transforms, Mapping) or not all(map(callable, transforms.values())):
        raise TypeError(f"transforms must be a list or dict of functions; got {transforms!r}.")
    if not transforms:
        raise ValueError("transforms is empty; give at least one function, or None.")
    own_name = f"{_IDENTITY} (given)"
    while own_name in transforms:
        own_name += " again"
    return {own_name if name == _IDENTITY else name: each for name, each in transforms.items()}


def _transform(samples: Samples, transform: Transform) -> tuple[Samples, str]:
    """The samples on the new scale, and what is wrong with the transform, if anything."""
    outcome = samples.outcome
    # The transforms apply to the user's own values.
    values = outcome.flip(samples.grid)[outcome.rising]
    moved, problem = _apply(transform, values)
    if problem:
        return samples, problem
    cutoff = None if outcome.cutoff is None else _move_cutoff(outcome, transform, values, moved)
    if outcome.categories is None:
        changed = replace(outcome, cutoff=cutoff)
    else:
        # Categories keep their names on any scale.
        names = dict(zip(moved.tolist(), map(outcome.category_near, values), strict=True))
        if cutoff is not None:
            names[cutoff] = outcome.cutoff
        scores, categories = zip(*sorted(names.items()), strict=True)
        named_cutoff = None if cutoff is None else outcome.cutoff
        changed = replace(outcome, categories=categories, scores=scores, cutoff=named_cutoff)
    return samples.transformed(outcome.flip(moved)[outcome.rising], changed), ""


def _move_cutoff(
    outcome: Outcome, transform: Transform, values: np.ndarray, moved: np.ndarray
) -> float | None:
    """One that no value reaches has no effect, so it goes if the transform cannot take it."""
    best = -1 if outcome.greater_is_better else 0
    if outcome.flip(values[best]) >= outcome.flip(outcome.cutoff_value):
        return float(moved[best])
    # A transform may depend on all its values, so the cutoff is not given to it alone.
    extended, problem = _apply(transform, np.sort(np.append(values, outcome.cutoff_value)))
    return None if problem else float(extended[best])


def _apply(transform: Transform, values: np.ndarray) -> tuple[np.ndarray, str]:
    """The transformed distinct values, and what is wrong with them, if anything."""
    # Floats, because a square of integers would overflow without a word.
    with np.errstate(all="ignore"):
        result = np.asarray(transform(values.astype(float)))
    if result.shape != values.shape or result.dtype.kind not in "iuf":
        return values, f"it must return a real number for each value, but returned {result!r:.60}"
    if not (is_finite := np.isfinite(result)).all():
        return values, f"it is not finite at {values[is_finite.argmin()]}"
    if not (rises := result[1:] > result[:-1]).all():
        low, high = values[rises.argmin() :][:2]
        return values, f"it is not strictly increasing from {low} to {high}"
    return result.astype(float), ""
