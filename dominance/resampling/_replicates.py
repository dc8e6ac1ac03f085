"""A survey's published replicate weights."""

from collections.abc import Sequence, Set
from functools import partial
from typing import Any, Literal, get_args

import numpy as np

from dominance._compile import compiled
from dominance._corrections.correction import Correction, Information
from dominance._corrections.few_units import few_replicates
from dominance._messages import Message, Option, warn
from dominance._parameters import check_choice, check_flag, check_number
from dominance._samples.adjustment import Adjustment
from dominance._samples.samples import Replicates, Samples
from dominance._types import Fields
from dominance.resampling._normal import NormalSampler
from dominance.resampling._refitting import Refitting
from dominance.resampling._resampling import Feature, Resampling
from dominance.resampling._sampler import Sampler

ReplicateMethod = Literal["brr", "jackknife", "bootstrap", "sdr"]
# With more distinct values than this, the draws are made on bins.
_MOST_UNBINNED, _N_BINS = 5000, 2000
_ROWS_CHECKED = 5000
# Right settings imply a variance of 1. Calibrated weights and certainty strata move it, so only
# these limits hold for all replicates. Those of a known pattern must come within the tolerance.
_LEAST_VARIANCE = 0.3
_MOST_VARIANCE = 3
_TOLERANCE = 1.15
# Calibration moves a weight by less than this share in a replicate that leaves its stratum whole.
_UNCHANGED = 0.1


class ReplicateWeights(Resampling):
    """Draw from the replicate weights that a survey's agency publishes.

    Pass them to `fit` as `replicate_weights`, of shape (n, R), with the `sample_weight`. The
    variance of an estimate is the sum over replicates of c (its replicate's value - its value)^2.

    Parameters
    ----------
    method : {"brr", "jackknife", "bootstrap", "sdr"}
        c is 1 / (R (1 - fay)^2), (R - 1) / R, 1 / (R - 1) and, for successive differences, 4 / R.
    fay : float, default=0.0
        Fay's coefficient, for "brr".
    scale : float or array-like of shape (R,), default=None
        c itself. A stratified jackknife needs it: (m - 1) / m for a stratum of m clusters.
    separate : bool, default=None
        Whether each sample is a survey of its own. By default, a tuple of two tables is.

    See Also
    --------
    SurveyBootstrap : For a survey whose clusters and strata are known.

    Notes
    -----
    The formulas are under "Surveys and time series" in :doc:`/methods`.

    References
    ----------
    The factors are in each survey's manual; :doc:`/designs` lists some. Resampling from the
    replicates is this package's extension.

    Examples
    --------
    >>> ReplicateWeights("brr", fay=0.5)
    ReplicateWeights(fay=0.5, method='brr')
    """

    _takes = frozenset(Feature) - {Feature.LARGE_TABLE}

    def __init__(
        self,
        method: ReplicateMethod,
        *,
        fay: float = 0.0,
        scale: Any = None,
        separate: bool | None = None,
    ) -> None:
        self.method = method
        self.fay = fay
        self.scale = scale
        self.separate = separate

    def _check_parameters(self) -> None:
        check_choice("method", self.method, get_args(ReplicateMethod))
        check_number("fay", self.fay, "a number from 0 to below 1", lambda fay: 0 <= fay < 1)
        check_flag("separate", self.separate, or_none=True)
        if self.fay and self.method != "brr":
            raise ValueError(
                Message(
                    Option("fay"),
                    " is for ",
                    Option("method='brr'"),
                    f"; got it with {self.method!r}.",
                )
            )
        for scale in () if self.scale is None else np.ravel(np.array(self.scale, dtype=object)):
            check_number(
                "scale",
                scale,
                "one number or R, finite and not negative",
                lambda c: 0 <= c < np.inf,
            )

    def _input_options(self) -> Fields:
        return {"separate": self.separate}

    def _sampler(
        self, samples: Samples, n_draws: int, needs: Set[Feature], is_corrected: bool
    ) -> Sampler:
        origin = samples.origin or samples
        if origin.survey is None or origin.survey.replicates is None:
            raise ValueError("ReplicateWeights needs sample_weight and replicate_weights in fit.")
        tables = *origin.survey.replicates, *origin.survey.other_replicates
        scales = {table.array.shape[1]: self._scales(table.array.shape[1]) for table in tables}
        for side, replicates in enumerate(origin.survey.replicates):
            own = scales[replicates.array.shape[1]]
            check = partial(self._check_spread, replicates, np.array(own))
            origin.memo(("spread", side, own, self.scale is None), check)
        is_binned = Feature.EVERY_VALUE not in needs and samples.grid.size > _MOST_UNBINNED
        # The estimators that want standard errors apply Student's t themselves.
        is_student = Feature.STANDARD_ERRORS not in needs
        settings = (
            Feature.INCREASING in needs,
            is_student,
            is_corrected,
            _N_BINS if is_binned else 0,
        )
        return ReplicateSampler.shared(samples, tuple(sorted(scales.items())), *settings)

    def _scales(self, n: int) -> tuple[float, ...]:
        usual = {
            "brr": 1 / (n * (1 - self.fay) ** 2),
            "jackknife": (n - 1) / n,
            "bootstrap": 1 / (n - 1),
            "sdr": 4 / n,
        }
        scales = np.array(usual[self.method] if self.scale is None else self.scale, dtype=float)
        if scales.shape not in [(), (1,), (n,)] or not scales.any():
            raise ValueError(
                Message(
                    Option("scale"),
                    f" must be one positive number, or one for each of the {n} replicates; got "
                    f"{self.scale!r:.60}.",
                )
            )
        return tuple(np.broadcast_to(scales, n).tolist())

    def _check_spread(self, replicates: Replicates, scales: np.ndarray) -> None:
        """Under every method, a row's replicates average its weight, and imply a variance of 1."""
        ratios = _some_ratios(replicates)
        if not 0.5 < (typical := np.median(ratios.mean(axis=1))) < 2:
            raise ValueError(
                Message(
                    Option("replicate_weights"),
                    f" are typically {typical:.3g} times ",
                    Option("sample_weight"),
                    ", and should be on its scale. If they are factors, multiply them by it.",
                )
            )
        if self.scale is None and (fitting := _find_fitting_setting(ratios, scales)):
            implied = np.median((ratios - 1) ** 2 @ scales)
            advice = " If the survey's manual does say otherwise, give the scale yourself."
            raise ValueError(self._describe_misfit(implied, fitting, advice))
        if not _LEAST_VARIANCE < (implied := np.mean((ratios - 1) ** 2 @ scales)) < _MOST_VARIANCE:
            advice = (
                "Check the method, fay and scale in the survey's manual; a stratified jackknife "
                "needs a scale."
            )
            if self.scale is None or not implied:
                advice += " If they are right, give the scale yourself."
                raise ValueError(self._describe_misfit(implied, advice))
            warn(self._describe_misfit(implied, advice))

    def _describe_misfit(self, implied: float, *advice: str) -> Message:
        return Message(
            Option("ReplicateWeights{}", repr(self).removeprefix("ReplicateWeights")),
            " is implausible for these ",
            Option("replicate_weights"),
            f": it makes each row's variance {implied:.2g} times what sampling would. ",
            *advice,
        )


class ReplicateSampler(NormalSampler):
    """Too few to be draws themselves, the replicates' deviations are combined at random."""

    kind = "replicates"

    def __init__(
        self,
        samples: Samples,
        scales: tuple[tuple[int, tuple[float, ...]], ...],
        is_increasing: bool,
        is_student: bool,
        is_corrected: bool,
        n_bins: int,
    ) -> None:
        super().__init__(samples, is_increasing)
        whole = samples.unbinned
        assert whole.survey is not None
        assert whole.survey.replicates is not None
        tables = [*whole.survey.replicates, *whole.survey.other_replicates]
        roots = [np.sqrt(dict(scales)[table.array.shape[1]]) for table in tables]
        self._are_separate = not whole.survey.shares_replicates
        self.n_bins = n_bins
        rank, self.scarcity = whole.memo(
            ("replicates", scales), lambda: _measure_information(whole, roots[:2])
        )
        self.facts = {"resampling": "replicate weights", "degrees_of_freedom": rank}
        self.information = Information(rank)
        self.is_student = is_student
        if is_student:
            self._t_degrees = min(rank, self.scarcity.degrees_of_freedom) if is_corrected else rank
        if samples.binning is None:
            self.variance = _ReplicateVariance(tables, roots, self._are_separate)
        if samples.binning is None and n_bins:
            return
        if whole.adjustment is not None:
            deviations = _adjust_replicates(samples, whole.adjustment, tables, roots)
            # Through the target, each survey's replicates move both samples.
            joined = [np.vstack(own) if self._are_separate else sum(own) for own in deviations]
            self._are_separate = False
            self._use_masses(self._in_order((joined[0], joined[1])))
            return

        masses = []
        for side, (table, root) in enumerate(zip(tables, roots, strict=True)):
            margin = samples.margins[side]
            sums = np.zeros((margin.positions.size, root.size))
            _add_rows(
                table.array, table.rows, np.ones(table.rows.size), samples.row_atoms(side), sums
            )
            totals = sums.sum(axis=0)
            if (empty := np.flatnonzero(totals <= 0)).size:
                raise ValueError(
                    f"Replicate {empty[0] + 1} gives sample {samples.labels[side]!r} no weight at "
                    "all: the sample lies in too few clusters for its variance to be estimated."
                )
            sums *= margin.size / totals
            sums -= np.diff(margin.cdf)[:, None]
            sums *= root
            masses.append(sums.T)
        self._use_masses(self._in_order((masses[0], masses[1])))


def _adjust_replicates(
    samples: Samples, adjustment: Adjustment, tables: list[Replicates], roots: list[np.ndarray]
) -> list[list[np.ndarray]]:
    """For each sample, and the rows of each group: how every replicate moves the atoms' masses."""
    refitting = Refitting(samples, adjustment)
    deviations: list[list[np.ndarray]] = [[], []]
    for group, (table, root) in enumerate(zip(tables, roots, strict=True)):
        masses = [np.zeros((margin.positions.size, root.size)) for margin in samples.margins]
        if group < 2:
            weights, atoms = adjustment.moving_weights(group), samples.row_atoms(group)
            _add_rows(table.array, table.rows, weights / table.weights, atoms, masses[group])
            masses[group] -= np.bincount(atoms, weights, len(masses[group]))[:, None]
        imbalances = np.zeros((2 * adjustment.width, root.size))
        for rows, parts in adjustment.imbalances(group):
            imbalances += parts @ (table.array[table.rows[rows]] / table.weights[rows, None] - 1)
        refitting.add_to_masses([own.T for own in masses], imbalances.T)
        for by_group, own in zip(deviations, masses, strict=True):
            by_group.append((own * root).T)
    return deviations


class _ReplicateVariance:
    def __init__(
        self, tables: list[Replicates], roots: list[np.ndarray], are_separate: bool
    ) -> None:
        self._tables, self._roots, self._are_separate = tables, roots, are_separate

    def __call__(self, scores: Sequence[np.ndarray]) -> float:
        deviations = []
        for table, root, score in zip(self._tables, self._roots, scores, strict=True):
            sums = np.zeros((1, root.size))
            if score.any():
                _add_rows(
                    table.array,
                    table.rows,
                    score / table.weights,
                    np.zeros(score.size, np.uint32),
                    sums,
                )
            deviations.append(root * (sums[0] - score.sum()))
        return float(
            np.sum((np.concatenate(deviations) if self._are_separate else sum(deviations)) ** 2)
        )


def _some_rows(replicates: Replicates) -> np.ndarray:
    return np.unique(np.linspace(0, replicates.rows.size - 1, _ROWS_CHECKED).astype(np.intp))


def _some_ratios(replicates: Replicates) -> np.ndarray:
    """Replicates over weights, for rows spread through the table."""
    some = _some_rows(replicates)
    return np.asarray(replicates.array[replicates.rows[some]] / replicates.weights[some, None])


def _find_fitting_setting(ratios: np.ndarray, scales: np.ndarray) -> str:
    """The setting that suits the replicates, if their pattern is known and the scales do not."""
    changes = abs(ratios - 1)
    changes = changes[changes.max(axis=1) > _UNCHANGED]
    if not changes.size:
        return ""
    lower, typical, upper = np.quantile(changes, [0.25, 0.5, 0.75])
    if lower > max(_UNCHANGED, 0.6 * upper):
        # Half-samples: every weight moves up or down by about the same share, which is 1 - fay.
        if 1 / _TOLERANCE**2 < typical**2 * scales.sum() < _TOLERANCE**2:
            return ""
        fay = max(round(1 - typical, 2), 0)
        return Message(
            "They are half-samples, which ",
            Option("method='brr' and fay={:g}", fay),
            " would fit.",
        )
    # A jackknife drops each row once, and raises the rest of its stratum in those replicates.
    is_jackknife = np.mean(np.count_nonzero(ratios < _UNCHANGED, axis=1) <= 1) > 0.9
    if not (is_jackknife and (ratios < _UNCHANGED).any()):
        return ""
    total = np.median(np.sum(np.where(changes > _UNCHANGED, changes, 0) ** 2, axis=1))
    # With few replicates and no strata, the total is R / (R - 1), which the usual scale undoes.
    if 1 / _TOLERANCE**2 < total * scales.mean() < _TOLERANCE:
        return ""
    return Message(
        "They are a jackknife, which ",
        Option("scale={:.2g}", 1 / total),
        " would fit. If its strata differ in size, give each replicate the scale (m - 1) / m, "
        "for a stratum of m clusters.",
    )


def _measure_information(samples: Samples, roots: list[np.ndarray]) -> tuple[int, Correction]:
    """The rank of the replicates, and what they can tell of these two samples."""
    survey = samples.survey
    assert survey is not None
    assert survey.replicates is not None
    deviations = [_some_ratios(table) - 1 for table in survey.replicates]
    rank = _find_rank(deviations, not survey.shares_replicates)
    grams = []
    for table, own, root, margin in zip(
        survey.replicates, deviations, roots, samples.margins, strict=True
    ):
        weights = margin.row_weights() / margin.size
        shares = weights[_some_rows(table)] / weights[_some_rows(table)].sum()
        grams.append(weights @ weights * np.outer(root, root) * ((own.T * shares) @ own))
    return rank, few_replicates([grams[0] + grams[1]] if survey.shares_replicates else grams, rank)


def _find_rank(deviations: list[np.ndarray], are_separate: bool) -> int:
    """The rank of the replicates' deviations, less what the rounding of weights adds."""
    ranks = []
    for part in deviations if are_separate else [np.vstack(deviations)]:
        variances = np.linalg.eigvalsh(part.T @ part)
        ranks.append(int(np.count_nonzero(variances > 1e-3 * variances.mean())))
    return max(min(ranks), 1)


@compiled
def _add_rows(
    array: np.ndarray, rows: np.ndarray, factors: np.ndarray, targets: np.ndarray, sums: np.ndarray
) -> None:
    for k in range(rows.size):
        row = array[rows[k]]
        total = sums[targets[k]]
        factor = factors[k]
        for replicate in range(total.size):
            total[replicate] += factor * row[replicate]
