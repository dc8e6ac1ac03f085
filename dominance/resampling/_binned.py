"""Draws on a thousand bins, whose cost does not depend on the number of rows."""

from collections.abc import Set
from typing import Any, Literal

import numpy as np
from scipy import sparse

from dominance._parameters import check_number
from dominance._samples.adjustment import Adjustment
from dominance._samples.binning import sum_squared_weights
from dominance._samples.samples import Samples
from dominance.resampling._bin_masses import BinLaws
from dominance.resampling._normal import NormalSampler, make_increasing
from dominance.resampling._refitting import Refitting, sum_imbalances
from dominance.resampling._resampling import Feature
from dominance.resampling._sampler import Sampler
from dominance.resampling._survey import LonelyClusters, SurveyBootstrap, SurveyVariance
from dominance.resampling._tiled import cholesky, upper_gram

# With fewer rows in a sample, a bin would hold too few for its mass to be nearly normal.
FEWEST_ROWS_FOR_BINS = 10_000
# An estimator that chooses takes bins beyond this many pooled rows, unless few carry information.
MOST_UNBINNED = 100_000
_FEWEST_INFORMATIVE = 1000
# A draw of pairs costs the square of the number of bins.
_N_BINS = 1000
_N_BINS_OF_PAIRS = 500
_MOST_BINS = 5000
# A dense matrix product is faster than a sparse one, if the matrix is small and full enough.
_MOST_DENSE_CELLS = 2 * 10**7
_LEAST_DENSE_SHARE = 0.03


class BinnedBootstrap(SurveyBootstrap):
    """Make the draws on bins, so that large samples take seconds.

    The statistic and the contact set come from all the data. It takes independent rows, pairs,
    weights, clusters and strata. With fewer than 10,000 rows in a sample, the ordinary bootstrap
    is used, and the summary says so. The method is this package's own.

    Parameters
    ----------
    n_bins : int or "auto", default="auto"
        About how many bins there are, from 100 to 5,000; "auto" is 1,000, or 500 for pairs. Half
        lie on the contact set, and the tails get some more.
    nested, lonely_clusters, separate
        As for `SurveyBootstrap`.

    See Also
    --------
    SurveyBootstrap : The ordinary bootstrap, which resamples the rows.

    Notes
    -----
    The formulas are under "Binned draws" in :doc:`/methods`.

    References
    ----------
    The method is this package's own, so cite the package; see :doc:`/references`.

    Examples
    --------
    >>> import numpy as np
    >>> from dominance import WMWDominanceTest
    >>> first, second = np.random.default_rng(0).normal([[0], [0.02]], size=(2, 100_000))
    >>> WMWDominanceTest(resampling=BinnedBootstrap(), random_state=0).fit(first, second).reject_
    True
    """

    _takes = frozenset(Feature) - {Feature.REPLICATES, Feature.EVERY_VALUE}
    _limit = "it keeps only the masses of bins"

    def __init__(
        self,
        n_bins: int | Literal["auto"] = "auto",
        *,
        nested: bool = False,
        lonely_clusters: LonelyClusters = "raise",
        separate: bool | None = None,
    ) -> None:
        super().__init__(nested, lonely_clusters, separate=separate)
        self.n_bins = n_bins

    def _check_parameters(self) -> None:
        super()._check_parameters()
        rule = f"a whole number from 100 to {_MOST_BINS:,}"
        check_number(
            "n_bins",
            self.n_bins,
            rule,
            lambda n: 100 <= n <= _MOST_BINS,
            whole=True,
            words=["auto"],
        )

    def _sampler(
        self, samples: Samples, n_draws: int, needs: Set[Feature], is_corrected: bool
    ) -> Sampler:
        if min(samples.sizes) < FEWEST_ROWS_FOR_BINS:
            return super()._sampler(samples, n_draws, needs, is_corrected)
        usual = _N_BINS_OF_PAIRS if samples.paired else _N_BINS
        n_bins = usual if self.n_bins == "auto" else int(self.n_bins)
        is_increasing = Feature.INCREASING in needs
        return BinnedSampler.shared(samples, is_increasing, n_bins, self.lonely_clusters)

    def _remark(self, samples: Samples) -> str:
        return "; too few rows for bins" if min(samples.sizes) < FEWEST_ROWS_FOR_BINS else ""


def bins_if_large(samples: Samples, most_unbinned: int = MOST_UNBINNED) -> BinnedBootstrap | None:
    """The choice of an estimator that was given no resampling."""
    smaller = min(samples.sizes)
    if sum(samples.sizes) <= most_unbinned or smaller < FEWEST_ROWS_FOR_BINS:
        return None
    # Rows at the commonest value say almost nothing.
    is_informative = smaller * samples.informative_share() >= _FEWEST_INFORMATIVE
    return BinnedBootstrap() if is_informative else None


class BinnedSampler(NormalSampler):
    _imbalances: "_BinnedImbalances | None" = None

    def __init__(
        self, samples: Samples, is_increasing: bool, n_bins: int, lonely_clusters: str
    ) -> None:
        super().__init__(samples, is_increasing)
        whole = samples.unbinned
        design = None if whole.survey is None else SurveyVariance.shared(whole, lonely_clusters)
        self.n_bins = n_bins
        self.facts = {"resampling": "binned bootstrap"}
        if design is not None:
            self.kind = "survey"
            self.facts = {"resampling": "binned survey bootstrap", **design.describe()}
            self.information, self.scarcity = design.information, design.scarcity
        if samples.binning is None:
            self.variance = design
        elif whole.paired or (
            design is not None and (design.survey.clustered or design.survey.names)
        ):
            n_atoms = samples.grid.size
            factor = _factorise(samples, design)
            first, second, imbalances = np.hsplit(factor, [n_atoms, 2 * n_atoms])
            if whole.adjustment is not None:
                refitting = Refitting(samples, whole.adjustment)
                refitting.add_to_masses((first, second), imbalances / sum(whole.sizes))
            self._use_masses(self._in_order((first, second)))
        else:
            # Independent rows make independent bins.
            self._factors = []
            squares = sum_squared_weights(samples, 0), sum_squared_weights(samples, 1)
            masses = map(np.diff, self._observed)
            self._laws = list(map(BinLaws.of, masses, self._in_order(squares)))
            if whole.adjustment is not None:
                self._imbalances = _BinnedImbalances(samples, whole.adjustment, squares)

    def _draw(self, generator: np.random.Generator, n_draws: int) -> list[np.ndarray]:
        if self._factors:
            return super()._draw(generator, n_draws)
        first, second = (laws.draw(generator, n_draws) for laws in self._laws)
        if self._imbalances is not None:
            self._imbalances.correct(self._in_order((first, second)), generator)
            for drawn in (first, second) if self._is_increasing else ():
                make_increasing(drawn)
        return [first, second]


class _BinnedImbalances:
    """With independent rows, u is its regression on the bins' masses, plus a normal residual."""

    def __init__(
        self, samples: Samples, adjustment: Adjustment, variances: tuple[np.ndarray, np.ndarray]
    ) -> None:
        width = 2 * adjustment.width
        residual = np.zeros((width, width))
        for group in range(len(adjustment.groups)):
            residual += sum(parts @ parts.T for _, parts in adjustment.imbalances(group))
        centre = np.zeros(width)
        self._slopes = []
        for side, (margin, variance) in enumerate(zip(samples.margins, variances, strict=True)):
            covariances = np.zeros((width, variance.size))
            weights = adjustment.moving_weights(side)
            sum_imbalances(adjustment, side, samples.row_atoms(side), covariances, weights)
            slopes = covariances / np.where(variance > 0, variance, np.inf)
            residual -= slopes @ covariances.T
            centre += slopes @ np.diff(margin.cdf)
            # Summed by parts, the slopes act on the cdf rather than on the masses.
            self._slopes.append(-np.diff(slopes, prepend=0, append=0))
        variances_left, directions = np.linalg.eigh(residual)
        self._root = (directions * np.sqrt(variances_left.clip(0))) @ directions.T
        offsets = [np.zeros(margin.cdf.size) for margin in samples.margins]
        self._refitting = Refitting(samples, adjustment).for_cdfs(offsets, centre)

    def correct(self, cdfs: tuple[np.ndarray, np.ndarray], generator: np.random.Generator) -> None:
        normals = generator.standard_normal((len(cdfs[0]), len(self._root)))
        # Unlike a matrix product, these are rounded alike on any number of threads.
        imbalances = np.einsum("dj,uj->du", normals, self._root)
        for drawn, slopes in zip(cdfs, self._slopes, strict=True):
            imbalances += np.einsum("dk,uk->du", drawn, slopes)
        self._refitting.apply(cdfs, imbalances)


def _factorise(samples: Samples, design: SurveyVariance | None) -> np.ndarray:
    """Rows whose outer products add up to the covariance of both samples' bins.

    With covariates, further columns are for the imbalances, times the number of rows.
    """
    assert samples.binning is not None
    whole, n_bins = samples.binning.source, samples.grid.size
    if design is None:
        n_rows = whole.first.row_atoms().size
        units: Any = (np.arange(n_rows),) * 2
        weights = [
            np.ones(n_rows) if whole.first.counts is None else np.sqrt(whole.first.counts)
        ] * 2
    else:
        units = design.survey.units
        weights = whole.moving_weights()
    columns = np.concatenate([samples.row_atoms(0), samples.row_atoms(1) + n_bins])
    shape = units[0].size if design is None else design.survey.strata.size, 2 * n_bins
    totals = sparse.csr_array((np.concatenate(weights), (np.concatenate(units), columns)), shape)
    if whole.adjustment is not None and design is not None:
        imbalances = np.zeros((2 * whole.adjustment.width, shape[0]))
        for group, own_units in enumerate(design.survey.all_units):
            factors = np.full(own_units.size, float(sum(whole.sizes)))
            sum_imbalances(whole.adjustment, group, own_units, imbalances, factors)
        totals = sparse.hstack([totals, sparse.csr_array(imbalances.T)], format="csr")
        shape = totals.shape

    # Plain pairs need no centring: a change in the total cancels anyway.
    sums = np.zeros((0, shape[1]))
    if design is not None:
        strata, sizes = design.survey.strata, design.survey.sizes
        totals = sparse.diags_array(np.sqrt(design.inflation * design.factors)[strata]) @ totals
        membership = sparse.csr_array((sizes[strata] ** -0.5, (strata, np.arange(strata.size))))
        sums = membership @ totals
        if shape[0] + sizes.size <= shape[1]:
            means = sums.toarray() / np.sqrt(sizes)[:, None]
            return np.vstack(
                [totals.toarray() - means[strata], np.sqrt(design.n_empty)[:, None] * means]
            )
    covariance = _gram(totals) - _gram(sparse.csr_array(sums))
    # Centring, and bins without rows, make it singular.
    covariance[np.diag_indices(shape[1])] += 1e-9 * (
        covariance.diagonal() + covariance.diagonal().mean()
    )
    return cholesky(covariance)


def _gram(rows: Any) -> np.ndarray:
    """Only its upper triangle is sure to be filled in."""
    if np.prod(rows.shape) > min(_MOST_DENSE_CELLS, rows.nnz / _LEAST_DENSE_SHARE):
        return np.asarray((rows.T @ rows).toarray())
    return upper_gram(rows.toarray())
