"""One repetition of a study: a data set, common resamples, and every test's p-value."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import clone

from dominance._balancing.parameters import adjust
from dominance._bands.smallest_lead import RangeSetup, find_non_dominance
from dominance._fit.drawing import draw_all
from dominance._fit.procedure import Procedure
from dominance._fit.setup import Setup
from dominance._fit.two_samples import TwoSampleEstimator
from dominance._identity import key_of
from dominance._messages import collecting_warnings
from dominance._parameters import resolve_seed
from dominance._samples.checking import read_input
from dominance._samples.forms import FitInput
from dominance._samples.samples import Samples
from dominance._samples.sorting import sort_samples
from dominance._types import UserData
from dominance.simulation._designs import Design

_KEYWORDS = ["sample_weight", "clusters", "strata", "counts", "replicate_weights", "covariates"]


class Repetition(NamedTuple):
    """The `numbers` are the statistics and then the p-values. `successes` are by test and level."""

    samples: Samples
    numbers: list[float]
    successes: np.ndarray


@dataclass(frozen=True, eq=False)
class Study:
    """Each of the `estimators` has its setup among the `tests`."""

    designs: list[Design]
    estimators: Sequence[TwoSampleEstimator]
    tests: Sequence[Setup]
    alphas: list[float]
    seed: int

    def repeat(self, design: int, repetition: int) -> Repetition:
        """Keyed by design and repetition alone, so it does not matter which worker runs it."""
        rng = np.random.default_rng(
            np.random.SeedSequence(self.seed, spawn_key=(design, repetition))
        )
        data, paired = self.designs[design].sample(rng), self.designs[design].paired
        seed = resolve_seed(rng)
        by_question: dict[int, Samples] = {}
        prepared, found = {}, {}
        successes = np.zeros((len(self.tests), len(self.alphas)), dtype=bool)
        for k, (test, question) in enumerate(zip(self.tests, self._questions, strict=True)):
            if question not in by_question:
                by_question[question] = self._read(data, paired, test)
            if isinstance(test, RangeSetup):
                result = find_non_dominance(test, by_question[question], seed)
                found[k] = result.statistic, result.pvalue
            elif isinstance(test, Procedure):
                prepared[k] = test.prepare(by_question[question], seed)
            else:
                # A check or a report has no p-value, and so is fitted at each level.
                settings = {"paired": paired, "labels": None, "random_state": seed}
                with collecting_warnings(silently=True):
                    fits = [
                        fit_to(data, self.estimators[k], alpha=a, **settings) for a in self.alphas
                    ]
                successes[k] = list(map(is_success, fits))
                found[k] = fits[0].effects_["lower"].iloc[0], np.inf
        for (k, ready), drawn in zip(prepared.items(), draw_all([*prepared.values()]), strict=True):
            ready, draws = ready.with_draws(drawn)
            found[k] = ready.statistic.value, ready.find_pvalue(draws)
        statistics, pvalues = zip(*(found[k] for k in range(len(found))), strict=True)
        successes |= np.array(pvalues)[:, None] <= self.alphas
        return Repetition(next(iter(by_question.values())), [*statistics, *pvalues], successes)

    @cached_property
    def _questions(self) -> list[int]:
        """For each test, the first one that reads the data as it does."""
        keys = [
            key_of((test.input_options(paired=None, labels=None), test.adjustment))
            for test in self.tests
        ]
        return [keys.index(key) for key in keys]

    def _read(self, data: UserData, paired: bool, lead: Setup) -> Samples:
        first, second, *rest = data
        keep_rows = any(test.needs_row_order for test in self.tests)
        is_turned = not lead.reading["greater_is_better"] or lead.reading["cutoff"] is not None
        is_plain = not (rest or lead.adjustment or is_turned)
        if is_plain and _are_plain(first, second) and (not paired or first.size == second.size):
            return sort_samples(first, second, paired=paired, keep_rows=keep_rows)
        keywords = dict(*rest)
        if unknown := set(keywords) - set(_KEYWORDS):
            raise ValueError(f"A design can give {', '.join(_KEYWORDS)}; got {sorted(unknown)}.")
        both = FitInput({"first": first, "second": second}, None, keywords)
        dataset = read_input(both, lead.input_options(paired=paired, labels=None))
        if (balanced := adjust(dataset, lead.adjustment)) is not None:
            dataset = balanced.dataset
        return dataset.select(keep_rows=keep_rows)


def count_rejections(study: Study, task: tuple[int, int, int]) -> np.ndarray:
    """For one design and a range of repetitions, the count for each test and level."""
    design, start, stop = task
    return np.asarray(
        np.sum([study.repeat(design, k).successes for k in range(start, stop)], axis=0)
    )


def fit_to(data: UserData, estimator: TwoSampleEstimator, **params: Any) -> Any:
    """A clone with these parameters, fitted to what a design has generated."""
    first, second, *rest = data
    return (
        clone(estimator).set_params(**params).fit({"first": first, "second": second}, **dict(*rest))
    )


def is_success(fit: Any) -> bool:
    """A check's pass, or a report's finding that only the first sample is better."""
    return bool(
        fit.verdict_ == "pass" if hasattr(fit, "verdict_") else fit.finding_.startswith("first")
    )


def _are_plain(*arrays: UserData) -> bool:
    """Whether the arrays can skip the general reader, which would outlast a small test."""
    return all(
        type(array) is np.ndarray
        and array.dtype in (np.float64, np.int64)
        and array.dtype == arrays[0].dtype
        and array.ndim == 1
        and array.size > 1
        and np.isfinite(array).all()
        for array in arrays
    )
