"""What every estimator of two samples does before it draws."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from inspect import get_annotations
from typing import Any, Self

from sklearn.base import clone

from dominance._balancing.parameters import Balancing, adjust, check_adjustment
from dominance._decision.setting import name_order
from dominance._diagnostics import size, values
from dominance._diagnostics.balance import check_leverage, warn_of_balance
from dominance._diagnostics.codes import warn_of_covariate_codes
from dominance._diagnostics.columns import warn_of_input
from dominance._fit.estimator import DominanceEstimator
from dominance._parameters import check_execution, check_level, check_order, resolve_seed
from dominance._samples.checking import read_input
from dominance._samples.dataset import Dataset
from dominance._samples.options import InputOptions
from dominance._samples.samples import Samples
from dominance._types import Fields, NanPolicy, RandomState, Threshold, UserData, UserLabels
from dominance.resampling._plan import DrawPlan
from dominance.resampling._resampling import Feature, Resampling
from dominance.resampling._survey import SurveyBootstrap


class TwoSampleEstimator(DominanceEstimator):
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
    result_: Any
    # What the estimator asks of its resampling, whatever the data.
    _asks: Sequence[Feature] = ()

    @abstractmethod
    def _name(self) -> str:
        """The test's name in summaries and tables."""

    def _order(self) -> int:
        return int(getattr(self, "order", 1))

    def _adapted(self, order: int | None, resampling: Any) -> Self:
        """A clone with this order and resampling, where those are set."""
        test: Self = clone(self)
        if order not in (None, self._order()):
            if not hasattr(self, "order"):
                raise ValueError(
                    f"order={order} does not suit {self._name()}, which tests "
                    f"{name_order(self._order())} only. Leave out one or the other."
                )
            test.set_params(order=order)
        if resampling is not None and hasattr(self, "resampling"):
            test.set_params(resampling=resampling)
        elif resampling is not None and not getattr(resampling, "_is_for_series", False):
            raise ValueError(
                f"{self._name()} has its own resampling, and cannot take {resampling!r}."
            )
        return test

    def _accepts(self, resampling: Resampling) -> bool:
        """Whether it can be made to draw this way, whatever the data."""
        try:
            return self._adapted(None, resampling)._suits_its_resampling()
        except ValueError:
            return False

    def _suits_its_resampling(self) -> bool:
        return self._resampling()._takes >= self._needs() - {Feature.HIGHER_ORDER}

    def _resampling(self) -> Resampling:
        resampling = getattr(self, "resampling", None)
        if resampling is not None and not isinstance(resampling, Resampling):
            raise TypeError(
                "resampling must be None or an object from dominance.resampling, such as "
                f"StationaryBootstrap(); got {resampling!r}."
            )
        return resampling or SurveyBootstrap()

    def _needs_row_order(self) -> bool:
        return self._resampling()._is_for_series

    def _check_parameters(self) -> None:
        check_level(self.alpha, self.n_bootstrap)
        check_execution(self.n_jobs, self.verbose)
        check_order(getattr(self, "order", 1))
        check_adjustment(self.adjustment)
        self._resampling()._check_parameters()

    def _start(self, X: UserData, y: UserData, arguments: Mapping[str, Any]) -> tuple[Samples, int]:
        """The checked samples, and the seed."""
        return self._start_with_dataset(X, y, arguments)[1:]

    def _start_with_dataset(
        self, X: UserData, y: UserData, arguments: Mapping[str, Any]
    ) -> tuple[Dataset, Samples, int]:
        self._check_parameters()
        seed = resolve_seed(self.random_state)
        dataset = self._read(X, y, arguments)
        self._note_input(dataset)
        samples = self._select(dataset)
        self._warn_of(samples)
        return dataset, samples, seed

    def _read(
        self, X: UserData, y: UserData, arguments: Mapping[str, Any], **changes: Any
    ) -> Dataset:
        dataset = read_input(X, y, arguments, InputOptions.of(self, **changes))
        if dataset.groups[0].covariates is not None:
            self._resampling()._check_feature(Feature.COVARIATES)
        warn_of_input(dataset, self._resampling())
        if (balanced := adjust(dataset, self.adjustment, warn_of_covariate_codes)) is None:
            return dataset
        warn_of_balance(balanced)
        return balanced.dataset

    def _select(self, dataset: Dataset, places: tuple[int, int] = (0, 1)) -> Samples:
        return dataset.select(places, self._needs_row_order())

    def _warn_of(self, samples: Samples) -> None:
        check_leverage(samples)
        values.warn_of_split_ties(samples)
        values.warn_of_positions(samples, self._order())
        if self._resampling()._is_exact:
            return
        plan = self._bind(samples, seed=0)
        if self._order() > 1:
            size.warn_of_long_tail(samples, plan, "a comparison above first order")
        size.warn_of_survey(samples, plan)
        size.warn_of_identical_rankings(samples)
        size.warn_of_little_information(samples, plan)

    def _needs(self) -> set[Feature]:
        return {*self._asks, *([Feature.HIGHER_ORDER] if self._order() > 1 else [])}

    def _bind(self, samples: Samples, seed: int) -> DrawPlan:
        return DrawPlan.bind(
            self._resampling(), samples, self._needs(), seed, int(self.n_bootstrap)
        )

    def _describe(self, samples: Samples, plan: DrawPlan) -> Fields:
        """The fields that all results have."""
        return {
            "alpha": float(self.alpha),
            "order": self._order(),
            "greater_is_better": samples.outcome.greater_is_better,
            "cutoff": samples.outcome.cutoff,
            "labels": samples.labels,
            "n_samples": samples.sizes,
            "n_omitted": samples.n_omitted,
            "n_unlabelled": samples.n_unlabelled,
            "effective_n_samples": plan.effective_sizes(samples),
            "paired": samples.paired,
            "distributions": samples.without_rows(),
            **plan.describe(),
        }

    def _keep_result(self, result: Any) -> None:
        """Each declared attribute, such as `pvalue_`, takes the result's field of that name."""
        declared = (name for kind in type(self).__mro__ for name in get_annotations(kind))
        for name in declared:
            if name.endswith("_") and hasattr(result, name[:-1]):
                setattr(self, name, getattr(result, name[:-1]))
        self.result_ = result
