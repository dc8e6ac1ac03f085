"""The result of a test."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from dominance._corrections.correction import FiniteSampleCorrection
from dominance._curves.lorenz_gap import find_gini
from dominance._decision.setting import Described
from dominance._decision.tails import TailViolation
from dominance._samples.samples import Samples
from dominance._types import Fields, LabelPair, Threshold
from dominance.resampling._sampler import ResamplingKind

# What a result's `curve` is. A "sup" statistic is the curve's largest gap rather than an area.
CurveKind = Literal["difference", "pp", "lorenz pp", "lorenz pp sup", "lorenz"]


@dataclass(frozen=True, eq=False)
class DominanceResult(Described):
    """What a fitted test found. The null hypothesis is that `labels[0]` dominates `labels[1]`.

    Attributes
    ----------
    test : str
        The test's name.
    statistic, pvalue, critical_value : float
    reject : bool
        Whether `pvalue <= alpha`, which is also whether `statistic > critical_value`.
    alpha : float
    pvalue_error : float
        The Monte Carlo standard error of the p-value; 0 if nothing was random.
    smallest_pvalue : float
        The least p-value that this many draws can give.
    order, greater_is_better, cutoff
        The question that was asked.
    labels, n_samples : tuple
    n_omitted : tuple of int
        Rows dropped from each sample for missing values.
    n_unlabelled : int
        Rows dropped for a missing label or pair id, with their partners.
    paired : bool
    tuning : dict
        The resolved tuning value, such as ``{"tau": 0.75}``.
    n_draws : int
    seed : int
        As `random_state`, it repeats this result.
    resampling : str
        How the draws were made, in words.
    resampling_kind : str
        The same for a program: "bootstrap", "survey", "replicates", "stationary", "subsampling",
        "calibrated", "permutation" or "asymptotic".
    is_binned, is_random : bool
        Whether the draws were made on bins, and whether they depend on the seed.
    effective_n_samples : tuple of float
        How many independent rows would estimate each cdf as precisely as this design does.
    n_clusters, n_clusters_with_rows : int or None
        The whole survey's clusters, and those among them that hold a row of the two samples.
    degrees_of_freedom : float or None
        A survey's: its clusters less its strata. With the finite-sample correction for few units or
        for a persistent series, it is the effective number.
    finite_sample_correction : bool
    finite_sample_corrections : list
        Whether the corrections were switched on, and those that applied.
    block_length : tuple or None
        For time series, each sample's (mean) block length.
    null_distribution, grid, curve, contact_set : ndarray
        The same arrays as the fitted test's attributes.
    threshold : float, category or None
        For `MaxTTest`, where the largest violation lies.
    parts : dict or None
        For `CombinedTest`, each part's own p-value.
    tail_violation
        For the summary: what a quick look at the tails found against the null, if anything.
    curve_kind, distributions
        For the displays: which curve that is, and the two sorted samples.

    See Also
    --------
    WMWDominanceTest : Like every test, it keeps one as `result_`.

    Notes
    -----
    The formulas are under "From draws to a decision" in :doc:`/methods`.
    """

    test: str
    statistic: float
    pvalue: float
    critical_value: float
    reject: bool
    alpha: float
    pvalue_error: float
    smallest_pvalue: float
    order: int
    labels: LabelPair
    n_samples: tuple[int, int]
    n_omitted: tuple[int, int]
    paired: bool
    tuning: dict[str, float]
    n_draws: int
    seed: int
    resampling: str
    effective_n_samples: tuple[float, float]
    null_distribution: np.ndarray = field(repr=False)
    grid: np.ndarray = field(repr=False)
    curve: np.ndarray = field(repr=False)
    contact_set: np.ndarray = field(repr=False)
    n_clusters: int | None = None
    block_length: tuple[float, float] | None = None
    greater_is_better: bool = True
    cutoff: Threshold = None
    n_unlabelled: int = 0
    degrees_of_freedom: float | None = None
    curve_kind: CurveKind = field(default="difference", repr=False)
    distributions: Samples | None = field(default=None, repr=False)
    resampling_kind: ResamplingKind = field(default="bootstrap", repr=False)
    is_binned: bool = field(default=False, repr=False)
    is_random: bool = field(default=True, repr=False)
    threshold: Threshold = field(default=None, repr=False)
    parts: dict[str, float] | None = field(default=None, repr=False)
    tail_violation: TailViolation | None = field(default=None, repr=False)
    finite_sample_correction: bool = field(default=True, repr=False)
    finite_sample_corrections: list[FiniteSampleCorrection] = field(
        default_factory=list, repr=False
    )
    n_clusters_with_rows: int | None = field(default=None, repr=False)

    @property
    def null_hypothesis(self) -> str:
        """The null in words, with the user's labels."""
        if self.curve_kind == "lorenz":
            return f"{self.labels[0]} is no more unequal than {self.labels[1]}"
        return f"{self.labels[0]} dominates {self.labels[1]} at {self.question}"

    @property
    def question(self) -> str:
        """The order, with any cutoff, and the direction if smaller is better."""
        return "inequality (Lorenz order)" if self.curve_kind == "lorenz" else super().question

    @property
    def gini(self) -> tuple[float, float] | None:
        """For a test of inequality, both Gini coefficients."""
        if self.curve_kind != "lorenz" or self.distributions is None:
            return None
        return find_gini(self.distributions, 0), find_gini(self.distributions, 1)

    def to_dict(self) -> Fields:
        """Everything but the arrays, as plain Python values."""
        own = {"threshold": self.threshold, "parts": self.parts}
        own = {name: value for name, value in own.items() if value is not None}
        return {**super().to_dict(), **own, "null_hypothesis": self.null_hypothesis}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, DominanceResult):
            return NotImplemented
        same_draws = np.array_equal(self.null_distribution, other.null_distribution)
        return same_draws and self.to_dict() == other.to_dict()
