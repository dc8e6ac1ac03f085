"""An estimator's parameters as plain values, and the steps that come before its draws."""

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from typing import Protocol, TypeVar

from dominance._balancing.parameters import Balancing, adjust
from dominance._corrections.correction import Correction
from dominance._diagnostics import size, values
from dominance._diagnostics.balance import check_leverage, warn_of_balance
from dominance._diagnostics.codes import warn_of_covariate_codes
from dominance._diagnostics.columns import warn_of_input
from dominance._samples.checking import read_input
from dominance._samples.dataset import Dataset
from dominance._samples.forms import FitInput
from dominance._samples.options import InputOptions
from dominance._samples.samples import Samples
from dominance._types import Fields
from dominance.resampling._plan import DrawPlan
from dominance.resampling._resampling import Feature, Resampling


@dataclass(frozen=True, kw_only=True)
class Setup:
    """What one estimator asks, and how it draws. It holds no data, and nothing that was fitted.

    `name` stands for it in summaries and tables. `needs` are what it asks of its `resampling`,
    whatever the data. `reading` has the parameters that say how the input is read.
    """

    name: str
    order: int
    resampling: Resampling
    needs: Set[Feature]
    reading: Fields
    adjustment: Balancing | None
    alpha: float
    n_draws: int
    is_corrected: bool
    n_jobs: int | None
    verbose: bool

    @property
    def suits_its_resampling(self) -> bool:
        return self.resampling._takes >= self.needs - {Feature.HIGHER_ORDER}

    @property
    def needs_row_order(self) -> bool:
        return self.resampling._is_for_series

    def input_options(self, **changes: bool | None) -> InputOptions:
        given: Fields = {**self.reading, **self.resampling._input_options(), **changes}
        keeps_blanks = bool(self.adjustment and self.adjustment.missing)
        return InputOptions(**given, keeps_blank_covariates=keeps_blanks)

    def read(self, data: FitInput, many: bool = False) -> Dataset:
        """Checked and, if it has covariates, balanced. `many` allows more than two groups."""
        dataset = read_input(data, self.input_options(many=many))
        if dataset.groups[0].covariates is not None:
            self.resampling._check_feature(Feature.COVARIATES)
        warn_of_input(dataset, self.resampling)
        if (balanced := adjust(dataset, self.adjustment, warn_of_covariate_codes)) is None:
            return dataset
        warn_of_balance(balanced)
        return balanced.dataset

    def select(self, dataset: Dataset, places: tuple[int, int] = (0, 1)) -> Samples:
        return dataset.select(places, self.needs_row_order)

    def bind(self, samples: Samples, seed: int) -> DrawPlan:
        return DrawPlan.bind(
            self.resampling, samples, self.needs, seed, self.n_draws, self.is_corrected
        )

    def warn_of(self, samples: Samples) -> None:
        check_leverage(samples)
        values.warn_of_split_ties(samples)
        values.warn_of_positions(samples, self.order)
        if self.resampling._is_exact:
            return
        plan = self.bind(samples, seed=0)
        if self.order > 1:
            size.warn_of_long_tail(samples, plan, "a comparison above first order")
        size.warn_of_survey(samples, plan)
        size.warn_of_identical_rankings(samples)
        size.warn_of_little_information(samples, plan)

    def describe(
        self, samples: Samples, plan: DrawPlan, corrections: Mapping[str, Iterable[Correction]]
    ) -> Fields:
        """The fields that all results have. `corrections` are keyed by what they apply to."""
        stated = [own for name, found in corrections.items() for own in plan.state(found, name)]
        return {
            "alpha": float(self.alpha),
            "order": self.order,
            "greater_is_better": samples.outcome.greater_is_better,
            "cutoff": samples.outcome.cutoff,
            "labels": samples.labels,
            "n_samples": samples.sizes,
            "n_omitted": samples.n_omitted,
            "n_unlabelled": samples.n_unlabelled,
            "effective_n_samples": plan.effective_sizes(samples),
            "paired": samples.paired,
            "distributions": samples.without_rows(),
            "finite_sample_corrections": stated,
            **plan.describe(),
        }


_Kind = TypeVar("_Kind", bound=Setup, covariant=True)


class _HasSetup(Protocol[_Kind]):
    def _set_up(self) -> _Kind: ...


def setup_of(estimator: _HasSetup[_Kind]) -> _Kind:
    """Check an estimator's parameters. Whatever runs it for another's sake goes through this."""
    return estimator._set_up()
