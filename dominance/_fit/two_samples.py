"""What every estimator of two samples shares: its parameters, and how it keeps a result."""

from abc import abstractmethod
from inspect import get_annotations
from typing import Any

from dominance._balancing.parameters import Balancing, check_adjustment
from dominance._corrections.correction import FiniteSampleCorrection
from dominance._decision.setting import Described
from dominance._fit.estimator import DominanceEstimator
from dominance._fit.setup import Setup
from dominance._parameters import (
    MAX_ORDER,
    check_execution,
    check_flag,
    check_level,
    check_order,
    check_random_state,
)
from dominance._samples.forms import FitInput
from dominance._samples.samples import Samples
from dominance._types import Fields, NanPolicy, RandomState, Threshold, UserLabels
from dominance.resampling._resampling import Feature, Resampling
from dominance.resampling._survey import SurveyBootstrap


class TwoSampleEstimator(DominanceEstimator):
    """Beside the hooks of `DominanceEstimator`, a subclass fills in `_set_up`.

    That is called at the start of a fit, and by `setup_of` whenever other code runs this estimator.
    It checks the parameters, the shared ones by `_check_shared`, and returns them as a `Setup`.
    """

    # An estimator lacks these two if it has a fixed order, or its own way of drawing.
    order: int
    resampling: Resampling | None

    greater_is_better: bool
    cutoff: Threshold
    alpha: float
    n_bootstrap: int
    paired: bool | None
    labels: UserLabels | None
    nan_policy: NanPolicy
    adjustment: Balancing | None
    random_state: RandomState
    n_jobs: int | None
    verbose: bool
    finite_sample_correction: bool
    result_: Any

    @abstractmethod
    def _set_up(self) -> Setup: ...

    def _check_shared(
        self,
        *needs: Feature,
        order: int = 1,
        highest_order: int = MAX_ORDER,
        resampling: Resampling | None = None,
    ) -> Fields:
        """The fields of a `Setup`, but for its name. `resampling` replaces the parameter's."""
        check_level(self.alpha, self.n_bootstrap)
        check_execution(self.n_jobs, self.verbose)
        check_random_state(self.random_state)
        check_flag("finite_sample_correction", self.finite_sample_correction)
        check_order(order, highest_order)
        check_adjustment(self.adjustment)
        reading = "paired", "labels", "nan_policy", "greater_is_better", "cutoff"
        return {
            "order": int(order),
            "resampling": _check_resampling(resampling or getattr(self, "resampling", None)),
            "needs": {*needs, *([Feature.HIGHER_ORDER] if order > 1 else [])},
            "reading": {name: getattr(self, name) for name in reading},
            "adjustment": self.adjustment,
            "alpha": self.alpha,
            "n_draws": int(self.n_bootstrap),
            "is_corrected": bool(self.finite_sample_correction),
            "n_jobs": self.n_jobs,
            "verbose": self.verbose,
        }

    def _gather_corrections(self) -> list[FiniteSampleCorrection]:
        return list(self.result_.finite_sample_corrections)

    def _read_samples(self, setup: Setup, data: FitInput) -> Samples:
        """With the usual warnings."""
        self._note_input(dataset := setup.read(data))
        setup.warn_of(samples := setup.select(dataset))
        return samples


def _check_resampling(resampling: object) -> Resampling:
    if resampling is None:
        return SurveyBootstrap()
    if not isinstance(resampling, Resampling):
        raise TypeError(
            "resampling must be None or an object from dominance.resampling, such as "
            f"StationaryBootstrap(); got {resampling!r}."
        )
    resampling._check_parameters()
    return resampling


def keep_result(estimator: TwoSampleEstimator, result: Described) -> None:
    """Each declared attribute, such as `pvalue_`, takes the result's field of that name."""
    declared = (name for kind in type(estimator).__mro__ for name in get_annotations(kind))
    for name in declared:
        if name.endswith("_") and hasattr(result, name[:-1]):
            setattr(estimator, name, getattr(result, name[:-1]))
    estimator.result_ = result
