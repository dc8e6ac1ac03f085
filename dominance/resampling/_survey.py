"""Rao and Wu's bootstrap for weighted, clustered and stratified samples."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import replace
from functools import cached_property
from typing import Literal, get_args

import numpy as np

from dominance._corrections.correction import Information
from dominance._corrections.few_units import count_degrees, few_units
from dominance._messages import Message, Option, listing
from dominance._parameters import check_choice, check_flag
from dominance._samples.samples import Margin, Samples, Survey
from dominance._types import Fields
from dominance.resampling._iid import IndependentBootstrap, MultinomialSampler, PairedBootstrap
from dominance.resampling._multinomial import Stratum
from dominance.resampling._normal import make_increasing
from dominance.resampling._refitting import Refitting, multiply, padded, sum_imbalances
from dominance.resampling._resampling import Feature, Resampling
from dominance.resampling._sampler import Block, CdfPair, Layout, Sampler

LonelyClusters = Literal["raise", "certainty", "adjust", "average"]


class SurveyBootstrap(Resampling):
    """The ordinary bootstrap, with options for `clusters` and `strata`.

    Pass the whole survey, and choose the groups with `labels`: clusters and strata are counted
    before any row is left out.

    Parameters
    ----------
    nested : bool, default=False
        Whether cluster labels restart in each stratum.
    lonely_clusters : {"raise", "certainty", "adjust", "average"}, default="raise"
        A stratum with one cluster is an error, adds no variance, is centred at the grand mean,
        or adds the other strata's average; as in R's survey package.
    separate : bool, default=None
        True if each sample is a survey of its own, whose labels may repeat the other's; False
        if a label means the same in both. None is False, but warns if separate inputs share any.

    See Also
    --------
    ReplicateWeights : For a survey that publishes no clusters.
    BinnedBootstrap : The same designs, for large samples.

    Notes
    -----
    The formulas are under "Surveys and time series" in :doc:`/methods`.

    References
    ----------
    Rao, J. N. K. and Wu, C. F. J. (1988). Resampling inference with complex survey data. Journal
    of the American Statistical Association 83(401), 231-241.

    Examples
    --------
    >>> from dominance import DonaldHsuTest
    >>> DonaldHsuTest(resampling=SurveyBootstrap(nested=True)).get_params()["resampling__nested"]
    True
    """

    _takes = frozenset(Feature) - {Feature.REPLICATES}

    def __init__(
        self,
        nested: bool = False,
        lonely_clusters: LonelyClusters = "raise",
        *,
        separate: bool | None = None,
    ) -> None:
        self.nested = nested
        self.lonely_clusters = lonely_clusters
        self.separate = separate

    def _check_parameters(self) -> None:
        check_flag("nested", self.nested)
        check_flag("separate", self.separate, or_none=True)
        check_choice("lonely_clusters", self.lonely_clusters, get_args(LonelyClusters))

    def _input_options(self) -> Fields:
        return {"nested": self.nested, "separate": self.separate}

    def _sampler(
        self, samples: Samples, n_draws: int, needs: Set[Feature], is_corrected: bool
    ) -> Sampler:
        if samples.survey is None:
            return (PairedBootstrap if samples.paired else IndependentBootstrap).shared(samples)
        if samples.adjustment is not None:
            return AdjustedSampler.shared(
                samples, self.lonely_clusters, Feature.INCREASING in needs
            )
        design = SurveyVariance.shared(samples, self.lonely_clusters)
        # A heavy unit that is drawn twice also raises its sample's total, which damps the draw on
        # just the side that matters. A linear draw has no such fault, but its cdf can dip.
        linearity = design.scarcity.strength if is_corrected else 0.0
        if design.inflation > 1 or Feature.STANDARD_ERRORS in needs:
            linearity = 1.0
        is_increasing = linearity > 0 and Feature.INCREASING in needs
        return SurveySampler.shared(samples, self.lonely_clusters, linearity, is_increasing)


class SurveyVariance:
    """The linearised variance of a survey, whose lonely clusters have been settled."""

    def __init__(self, samples: Samples, lonely_clusters: str) -> None:
        survey = samples.survey
        assert survey is not None
        is_lonely = survey.sizes == 1
        if is_lonely.any() and (
            lonely_clusters == "raise" or (is_lonely.all() and lonely_clusters != "adjust")
        ):
            raise ValueError(
                Message(
                    "In strata, stratum "
                    f"{listing(survey.names[k] for k in np.flatnonzero(is_lonely))} has only one "
                    f"{'cluster' if survey.clustered else 'row (a single cluster)'}, so its "
                    "variance cannot be estimated. Pass the whole survey rather than a "
                    "subgroup's rows, or use ",
                    Option("resampling=SurveyBootstrap(lonely_clusters='adjust')"),
                    ".",
                )
            )
        # An empty second cluster centres a lonely one at 0, which is the scores' grand mean.
        self.survey = (
            replace(survey, sizes=survey.sizes + is_lonely)
            if lonely_clusters == "adjust"
            else survey
        )
        self.inflation = 1 / np.mean(~is_lonely) if lonely_clusters == "average" else 1.0
        self.factors = self.survey.sizes / np.maximum(self.survey.sizes - 1, 1)
        self.information = Information(count_degrees(self.survey))
        self.scarcity = few_units(samples, self.survey)

    @classmethod
    def shared(cls, samples: Samples, lonely_clusters: str) -> "SurveyVariance":
        """Swapped samples get their own, because it lists each sample's units in their order."""
        return samples.memo(("variance", lonely_clusters), lambda: cls(samples, lonely_clusters))

    @cached_property
    def n_empty(self) -> np.ndarray:
        """Each stratum's units that hold no row of either sample."""
        return np.asarray(self.survey.sizes - np.bincount(self.survey.strata))

    def __call__(self, scores: Sequence[np.ndarray]) -> float:
        strata = self.survey.strata
        totals = np.zeros(strata.size)
        for units, score in zip(self.survey.all_units, scores, strict=True):
            np.add.at(totals, units, score)
        if self.survey.sizes.size == 1:  # Without strata, plain sums are several times faster.
            means = totals.sum() / self.survey.sizes
            totals -= means
            squares = np.square(totals, out=totals).sum()
        else:
            means = np.bincount(strata, totals) / self.survey.sizes
            squares = np.bincount(strata, (totals - means[strata]) ** 2)
        squares = squares + self.n_empty * means**2
        return float(self.inflation * np.sum(self.factors * squares))

    def describe(self) -> Fields:
        survey = self.survey
        if not survey.clustered:
            return {}
        in_use = (np.bincount(units, minlength=survey.strata.size) for units in survey.units)
        return {
            "n_clusters": survey.n_units,
            "n_clusters_with_rows": int(np.count_nonzero(sum(in_use))),
            "degrees_of_freedom": survey.n_units - survey.n_strata,
        }


class SurveySampler(MultinomialSampler):
    """Within each stratum of m units, draw m - 1 and scale their weights by m / (m - 1).

    At a `linearity` of 1, a resample's cdf is linearised, so that its variance is the usual
    estimate. At 0, it is divided by the resample's own total.
    """

    kind = "survey"

    def __init__(
        self, samples: Samples, lonely_clusters: str, linearity: float, is_increasing: bool
    ) -> None:
        super().__init__(samples)
        design = SurveyVariance.shared(samples, lonely_clusters)
        self.variance = self._design = design
        self.facts = {"resampling": "survey bootstrap", **self._design.describe()}
        self.information, self.scarcity = design.information, design.scarcity
        survey = design.survey
        margins = self._in_order(samples.margins)
        row_units = self._in_order(survey.units)
        self._observed = [m.cdf for m in margins] if linearity else None
        self._linearity = linearity
        self._is_increasing = is_increasing

        numbers, strata_in_order = _number_units(
            survey, margins, row_units, samples.adjustment is not None
        )
        sizes = survey.sizes[strata_in_order].tolist()
        n_empty = design.n_empty[strata_in_order]
        # A stratum's empty units are drawn as one heavy unit, which follows its others. So each
        # unit moves up by the number of earlier strata that have such a unit.
        has_empty = n_empty > 0
        shifts = np.empty(has_empty.size, dtype=np.uint32)
        shifts[strata_in_order] = np.cumsum(has_empty) - has_empty
        numbers += shifts[survey.strata]
        self._use(
            [
                Stratum(max(size - 1, 1), size - empty, (empty,) if empty else ())
                for size, empty in zip(sizes, n_empty.tolist(), strict=True)
            ]
        )
        self._lay_out(samples, numbers, design.factors[survey.strata])

    def _lay_out(self, samples: Samples, numbers: np.ndarray, rescale: np.ndarray) -> None:
        """`numbers` has each unit's place among the multipliers, and `rescale` its factor."""
        first, second = (
            Layout.of(m, numbers[units], m.row_atoms(), weights * rescale[units])
            for m, units, weights in zip(
                samples.margins, self._design.survey.units, samples.moving_weights(), strict=True
            )
        )
        self._layouts = list(self._in_order((first, second)))

    def _streams_per_block(self, stream_size: int) -> int:
        return 1

    def _resample(self, block: Block) -> Iterator[CdfPair]:
        if self._observed is not None:
            for cdfs in super()._resample(block):
                for drawn, observed in zip(cdfs, self._observed, strict=True):
                    self._linearise(drawn, observed)
                yield cdfs
            return
        # A draw can miss every cluster of a sample that has few. It has no cdf, so draw again.
        left, attempt = block.size, block
        while left:
            for first, second in super()._resample(attempt):
                usable = (first[:, -1] > 0) & (second[:, -1] > 0)
                left -= int(usable.sum())
                yield (first, second) if usable.all() else (first[usable], second[usable])
            attempt = Block((*attempt.key, 0), block.start, block.start + left)

    def _linearise(self, drawn: np.ndarray, observed: np.ndarray) -> None:
        totals = drawn[:, -1:].copy()
        drawn -= totals * (observed / observed[-1])
        if self._linearity < 1:
            drawn /= self._linearity + (1 - self._linearity) * totals / observed[-1]
        drawn *= self._design.inflation**0.5
        drawn += observed
        if self._is_increasing:
            make_increasing(drawn)


class AdjustedSampler(SurveySampler):
    """The same multipliers, for balanced samples. A draw is linear in them, and so can dip."""

    def __init__(self, samples: Samples, lonely_clusters: str, is_increasing: bool) -> None:
        super().__init__(samples, lonely_clusters, 1.0, is_increasing)

    def _lay_out(self, samples: Samples, numbers: np.ndarray, rescale: np.ndarray) -> None:
        adjustment = samples.adjustment
        assert adjustment is not None
        inflation = self._design.inflation**0.5
        super()._lay_out(samples, numbers, inflation * rescale)
        imbalances = np.zeros((2 * adjustment.width, self._n_units))
        for group, units in enumerate(self._design.survey.all_units):
            sum_imbalances(
                adjustment, group, numbers[units], imbalances, inflation * rescale[units]
            )
        self._imbalances = padded(imbalances)

        # With every multiplier at its mean, a draw must be the observed cdfs.
        mean_multipliers = np.zeros(self._n_units)
        mean_multipliers[numbers] = 1 / rescale
        offsets = []
        for margin, weights in zip(samples.margins, samples.moving_weights(), strict=True):
            masses = np.bincount(margin.row_atoms(), inflation * weights)
            offsets.append(margin.cdf - np.append(0, np.cumsum(masses)))
        centre = imbalances @ mean_multipliers
        self._refitting = Refitting(samples, adjustment).for_cdfs(offsets, centre)

    def _resample(self, block: Block) -> Iterator[CdfPair]:
        for multipliers, cdfs in self._draw_with_multipliers(block):
            self._refitting.apply(self._in_order(cdfs), multiply(multipliers, self._imbalances))
            for drawn in cdfs if self._is_increasing else ():
                make_increasing(drawn)
            yield cdfs


def _number_units(
    survey: Survey,
    margins: tuple[Margin, Margin],
    row_units: tuple[np.ndarray, np.ndarray],
    are_fitted: bool,
) -> tuple[np.ndarray, np.ndarray]:
    """Each unit's number, stratum by stratum, and the order of the strata.

    Both follow from what the units hold, so that the draws do not depend on the order of rows.
    """
    lowest = np.full((2, survey.strata.size), np.inf)
    heaviest: np.ndarray = np.zeros((2, survey.strata.size))
    for side, (margin, units) in enumerate(zip(margins, row_units, strict=True)):
        np.minimum.at(lowest[side], units, margin.row_atoms().astype(float))
        np.maximum.at(heaviest[side], units, margin.row_weights())
    if are_fitted:
        # The last digits of fitted weights depend on the covariates' units and order.
        heaviest = heaviest.astype(np.float32)
    by_content = np.lexsort((survey.strata, *heaviest[::-1], *lowest[::-1]))
    # A stratum takes its place from its first unit.
    _, first_seen = np.unique(survey.strata[by_content], return_index=True)
    by_stratum = by_content[np.argsort(first_seen[survey.strata[by_content]], kind="stable")]
    numbers = np.empty(survey.strata.size, dtype=np.uint32)
    numbers[by_stratum] = np.arange(numbers.size)
    return numbers, np.argsort(first_seen)
