"""One repetition of a study: a data set, common resamples, and every test's p-value."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dominance._balancing.parameters import adjust
from dominance._bands.smallest_lead import RangeSetup, find_non_dominance
from dominance._fit.drawing import draw_all
from dominance._fit.procedure import Procedure
from dominance._fit.setup import Setup
from dominance._identity import key_of
from dominance._parameters import resolve_seed
from dominance._samples.checking import read_input
from dominance._samples.forms import FitInput
from dominance._samples.samples import Samples
from dominance._samples.sorting import sort_samples
from dominance._types import UserData
from dominance.simulation._designs import Design

_KEYWORDS = ["sample_weight", "clusters", "strata", "counts", "replicate_weights", "covariates"]


@dataclass(frozen=True, eq=False)
class Study:
    designs: list[Design]
    tests: Sequence[Procedure | RangeSetup]
    alphas: list[float]
    seed: int

    def repeat(
        self, design: int, repetition: int
    ) -> tuple[Samples, Sequence[float], Sequence[float]]:
        """Keyed by design and repetition alone, so it does not matter which worker runs it."""
        rng = np.random.default_rng(
            np.random.SeedSequence(self.seed, spawn_key=(design, repetition))
        )
        data = self.designs[design].sample(rng)
        seed = resolve_seed(rng)
        by_question: dict[int, Samples] = {}
        prepared, found = {}, {}
        for k, (test, question) in enumerate(zip(self.tests, self._questions, strict=True)):
            if question not in by_question:
                by_question[question] = self._read(data, self.designs[design].paired, test)
            if isinstance(test, RangeSetup):
                result = find_non_dominance(test, by_question[question], seed)
                found[k] = result.statistic, result.pvalue
            else:
                prepared[k] = test.prepare(by_question[question], seed)
        for (k, ready), drawn in zip(prepared.items(), draw_all([*prepared.values()]), strict=True):
            ready, draws = ready.with_draws(drawn)
            found[k] = ready.statistic.value, ready.find_pvalue(draws)
        statistics, pvalues = zip(*(found[k] for k in range(len(found))), strict=True)
        return next(iter(by_question.values())), statistics, pvalues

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
    pvalues = np.array([study.repeat(design, repetition)[2] for repetition in range(start, stop)])
    return np.asarray(np.count_nonzero(pvalues[..., None] <= study.alphas, axis=0))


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
