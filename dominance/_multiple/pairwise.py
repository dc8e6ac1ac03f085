"""Every ordered pair of many groups, adjusted for multiplicity."""

import math
from collections.abc import Hashable
from itertools import combinations, compress, count
from typing import Any, Literal, overload

import numpy as np
import pandas as pd
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from dominance._balancing.parameters import Balancing
from dominance._corrections.correction import FiniteSampleCorrection
from dominance._decision.ranking import Ranking
from dominance._decision.result import DominanceResult
from dominance._decision.table import tabulate
from dominance._diagnostics.size import FRAGILE, count_resampled_rows, find_fragile
from dominance._fit.base import DominanceTest, fit_both_ways
from dominance._fit.setup import setup_of
from dominance._messages import Message, Option, listing, warn
from dominance._methods.wmw import WMWDominanceTest
from dominance._multiple.adjusting import (
    CORRECTION_NAMES,
    Adjusting,
    adjust_pvalues,
    reach_level,
    read_correction,
)
from dominance._multiple.base import MultipleTest
from dominance._parameters import resolve_seed
from dominance._samples.dataset import Rows
from dominance._samples.forms import FitInput
from dominance._samples.samples import Samples
from dominance._summaries.publication import publish_tests
from dominance._summaries.several import (
    describe_ranking_balance,
    describe_ranking_corrections,
    summarise_ranking,
)
from dominance._summaries.single import describe_columns, remark_on_tail
from dominance._summaries.summary import Summary
from dominance._types import (
    Canvas,
    Fields,
    NanPolicy,
    RandomState,
    Threshold,
    UserLabel,
    UserLabels,
)
from dominance.plot import Display, PairwiseDisplay
from dominance.plot._balance import display_or_balance
from dominance.resampling._progress import Progress
from dominance.resampling._resampling import Resampling

# More than the world has countries. All pairs of this many take hours.
MAX_GROUPS, MAX_GROUPS_WITH_REFERENCE = 300, 3000


class PairwiseDominance(MultipleTest):
    """Test every ordered pair of several groups, and list those that no other dominates.

    `fit` takes values with a label each, a table with a column for each group (matched rows,
    unless `paired=False`), or a dict of samples. `labels` picks and orders the groups.

    Parameters
    ----------
    test : a dominance test, default=None
        By default `WMWDominanceTest()`.
    correction : {"holm", "bh", "none"}, default="holm"
        Holm's controls the chance of any false rejection among all ordered pairs. Benjamini and
        Hochberg's ("bh", or "benjamini-hochberg") controls the expected share of false ones.
    reference : label, default=None
        A control group. Each other group is compared with it alone, and the correction covers
        only those tests.
    {overriding parameters}

    Attributes
    ----------
    results_ : DataFrame
        A row for each ordered pair. `reject` follows `pvalue_adjusted`; `critical_value` is the
        single test's.
    pvalues_ : DataFrame
        Adjusted p-values for the null that the row's group dominates the column's; NaN if untested.
    undominated_ : list
        The groups that no other dominates. A dominates B here if "B dominates A" is rejected
        after the correction, and "A dominates B" is not rejected even before it.
    dominates_ : DataFrame
        That relation, as booleans: row dominates column.
    maximality_pvalue_ : float
        For the null that some group dominates another: the largest unadjusted p-value.
    labels_ : tuple

    See Also
    --------
    DominanceReport : Says more about any one pair.

    Notes
    -----
    The formulas are under "Maximality" in :doc:`/methods`.

    References
    ----------
    Linton, O., Maasoumi, E. and Whang, Y.-J. (2005). Consistent testing for stochastic dominance
    under general sampling schemes. Review of Economic Studies 72(3), 735-765.

    Examples
    --------
    >>> groups = {"low": range(50), "middle": range(30, 80), "high": range(60, 110)}
    >>> PairwiseDominance(random_state=0).fit(groups).undominated_
    ['high']
    """

    pvalues_: pd.DataFrame
    dominates_: pd.DataFrame
    undominated_: list[Any]
    maximality_pvalue_: float

    def __init__(
        self,
        test: DominanceTest | None = None,
        correction: Adjusting = "holm",
        *,
        reference: UserLabel = None,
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
        self.correction = correction
        self.reference = reference

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = True
        return tags

    def summary(self) -> Summary:
        """The groups in order, which dominate which, and the table of tests."""
        check_is_fitted(self)
        return summarise_ranking(self._ranking_, self.undominated_)

    @overload
    def plot(
        self, kind: None = None, *, ax: Canvas = None, publication: bool = False
    ) -> PairwiseDisplay: ...
    @overload
    def plot(
        self, kind: Literal["balance"], *, ax: Canvas = None, publication: bool = False
    ) -> Display: ...
    def plot(
        self,
        kind: Literal["balance"] | None = None,
        *,
        ax: Canvas = None,
        publication: bool = False,
    ) -> Display:
        """Draw the matrix of adjusted p-values or, with covariates, their "balance"."""
        return display_or_balance(self, PairwiseDisplay, kind)._draw(ax, publication)

    def _publication(self) -> tuple[pd.DataFrame, str]:
        ranking = self._ranking_
        names = map(ranking.example._name_group, self.labels_)
        sizes = ", ".join(map("{:,} ({})".format, ranking.groups["size"], names))
        kind = "matched" if ranking.example.paired else "not paired"
        facts = describe_columns(ranking.example) | {"Sample sizes": f"{sizes}, {kind}"}
        facts |= describe_ranking_balance(ranking)
        about = f"{ranking.example.test} test, {ranking.correction} correction."
        about += "".join(f" {name}: {fact}." for name, fact in facts.items())
        corrections = describe_ranking_corrections(ranking)
        return publish_tests(ranking.shown, [ranking.example], about, corrections)

    def _gather_corrections(self) -> list[FiniteSampleCorrection]:
        return [own for part in self._ranking_.corrections_by_test() for own in part]

    def _fit(self, data: FitInput) -> None:
        correction = read_correction(self.correction)
        given = WMWDominanceTest() if self.test is None else self.test
        procedure = setup_of(test := self._configure(given, resolve_seed(self.random_state)))
        dataset = procedure.read(data, many=True)
        members = dataset.groups
        places = _list_pairs([member.label for member in members], self.reference)
        is_drawn = getattr(test, "method", None) != "asymptotic"
        n_tests = 2 * len(places)
        least = 1 / test.n_bootstrap if is_drawn else 0.0
        can_reject = _warn_if_out_of_reach(least, n_tests, correction, test.alpha, None)
        # Bad input in any group should stop the fit before the first long run.
        for pair in places[1 : len(members) - 1]:
            procedure.select(dataset, pair)

        # One pair at a time, so that memory does not grow with the number of pairs.
        tables, corrections, n_rows = [], [], []
        smallest = 1.0
        remarks: list[str] = []
        sizes: dict[int, Fields] = {}
        verbose, test.verbose = test.verbose, False
        with Progress(len(places), verbose, "pair") as progress:
            for i, j in places:
                samples = procedure.select(dataset, (i, j))
                procedure.warn_of(samples)
                forward, backward = fit_both_ways(test, samples)
                tables.append(
                    tabulate([forward.result_, backward.result_], test=[procedure.name] * 2)
                )
                remarks += [remark_on_tail(each.result_, n_tests) for each in (forward, backward)]
                corrections += [each.finite_sample_corrections_ for each in (forward, backward)]
                result = forward.result_
                n_rows += [count_resampled_rows(result)] * 2
                smallest = min(smallest, result.smallest_pvalue)
                for side, place in enumerate((i, j)):
                    if place not in sizes:
                        sizes[place] = _describe_group(members[place], samples, result, side)
                progress.update(1)

        results = pd.concat(tables, ignore_index=True)
        adjusted = adjust_pvalues(results["pvalue"].to_numpy(), correction)
        results.insert(results.columns.get_loc("pvalue") + 1, "pvalue_adjusted", adjusted)
        results["reject"] = reach_level(adjusted, test.alpha)
        if find_fragile(results, n_rows, test.alpha).any():
            warn(FRAGILE)
        if can_reject:
            # Permutations and blocks may be fewer than the draws asked for.
            _warn_if_out_of_reach(smallest, n_tests, correction, test.alpha, result)

        self._note_input(dataset)
        self.labels_ = tuple(member.label for member in members)
        self.results_ = results
        cells = tuple(np.array([cell for i, j in places for cell in ((i, j), (j, i))]).T)
        pvalues = np.full((len(members),) * 2, np.nan)
        rejected = np.zeros(pvalues.shape, dtype=bool)
        pvalues[cells], rejected[cells] = adjusted, results["reject"]
        index = pd.Index(self.labels_, tupleize_cols=False)
        axes = {"index": index.rename("first"), "columns": index.rename("second")}
        self.pvalues_ = pd.DataFrame(pvalues, **axes)
        self._ranking_: Ranking = Ranking(
            table=results,
            groups=pd.DataFrame(sizes[place] for place in sorted(sizes)),
            pvalues=self.pvalues_,
            rejected=rejected,
            correction=CORRECTION_NAMES[correction],
            example=result,
            reference=self.reference,
            tail_remarks=tuple(filter(None, compress(remarks, ~results["reject"]))),
            balance=dataset.balance,
            corrections=tuple(corrections),
        )
        self._keep_relations()

    def _keep_relations(self) -> None:
        self.dominates_ = self._ranking_.dominates
        self.maximality_pvalue_ = self._ranking_.maximality_pvalue
        beaten = self.dominates_.to_numpy().any(axis=0)
        self.undominated_ = [self.labels_[k] for k in np.flatnonzero(~beaten)]

    def _migrate(self, version: int) -> None:
        super()._migrate(version)
        if version == 0 and hasattr(self, "results_"):
            names = "_sizes_", "_rejected_", "_correction_", "_example_"
            groups, *others = (self.__dict__.pop(name) for name in names)
            self._ranking_ = Ranking(self.results_, groups, self.pvalues_, *others)
        if version < 4 and hasattr(self, "results_"):
            self._keep_relations()


def _list_pairs(labels: list[UserLabel], reference: UserLabel) -> list[tuple[int, int]]:
    if len(labels) > (MAX_GROUPS if reference is None else MAX_GROUPS_WITH_REFERENCE):
        raise ValueError(
            Message(
                f"There are {len(labels):,} groups ({listing(labels, 4)}); the limit is "
                f"{MAX_GROUPS}, or {MAX_GROUPS_WITH_REFERENCE:,} with a reference group. Check "
                "that these are the groups you meant, or choose some with ",
                Option("labels"),
                ".",
            )
        )
    if reference is None:
        return list(combinations(range(len(labels)), 2))
    if not isinstance(reference, Hashable) or reference not in labels:
        raise ValueError(
            Message(
                Option("reference"), f" must be one of {listing(labels, 12)}; got {reference!r}."
            )
        )
    control = labels.index(reference)
    return [(place, control) for place in range(len(labels)) if place != control]


def _describe_group(rows: Rows, samples: Samples, result: DominanceResult, side: int) -> Fields:
    facts = {"group": str(samples.labels[side]), "size": samples.sizes[side]}
    facts |= _find_centre(rows, samples.outcome.categories)
    facts["omitted as missing"] = samples.n_omitted[side]
    if samples.survey is not None and samples.survey.clustered:
        facts["clusters"] = samples.survey.count_units()[side]
    if result.has_design:
        facts["effective sample size"] = round(result.effective_n_samples[side])
    return facts


def _find_centre(rows: Rows, categories: tuple[UserLabel, ...] | None) -> Fields:
    """The mean and median of the user's own values, whatever the cutoff."""
    values = rows.values.astype(float)
    masses = np.ones(rows.values.size)
    for amounts in (rows.final_weights(), rows.counts):
        masses = masses if amounts is None else masses * amounts[rows.used]
    order = np.argsort(values)
    reached = np.cumsum(masses[order]) / masses.sum()
    # As in the report and the bands: the least value that half of the sample is at or below.
    median = values[order[np.searchsorted(reached, 0.5 - 1e-12)]]
    if categories is not None:
        return {"median": str(categories[int(median)])}
    return {"mean": float(np.average(values, weights=masses)), "median": median}


def _warn_if_out_of_reach(
    smallest: float, n_tests: int, correction: str, alpha: float, listed: DominanceResult | None
) -> bool:
    """Return whether the smallest p-value can survive the correction.

    `listed` is a result whose draws were limited by the data rather than by `n_bootstrap`.
    """
    if correction == "none" or smallest * n_tests <= alpha * (1 + 1e-12):
        return True
    effect = "no adjusted p-value can" if correction == "holm" else "a lone p-value cannot"
    needed = math.ceil(round(n_tests / alpha, 6))
    problem = f"with {n_tests} tests and a smallest p-value of {smallest:.3g}, {effect} reach"
    if listed is None:
        warn(
            f"Too few draws: {problem} ",
            Option("alpha={}", alpha),
            ". Use ",
            Option("n_bootstrap={}", needed),
            " or more.",
        )
        return False
    if listed.resampling_kind == "subsampling":
        remedy = f"{needed:,} blocks, and so longer series"
    elif listed.paired:
        remedy = f"at least {math.ceil(math.log2(needed))} pairs whose members differ"
    else:
        size = next(n for n in count(1) if math.comb(2 * n, n) >= needed)
        remedy = f"at least {size} values in each group"
    warn(
        f"Too few data: only {1 / smallest:,.0f} arrangements or blocks exist, so {problem} ",
        Option("alpha={}", alpha),
        f". That takes {remedy}.",
    )
    return False
