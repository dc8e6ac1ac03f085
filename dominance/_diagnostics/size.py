"""Samples that hold too little information for the bootstrap."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from dominance._corrections.long_tails import MOST_SKEWNESS, find_clear_skewness
from dominance._decision.result import DominanceResult
from dominance._messages import Message, Option, warn
from dominance._samples.samples import Samples
from dominance.resampling._plan import DrawPlan

# These limits were chosen with `benchmarks.level`, whose hard designs include some just above them.
# A sample needs this many informative rows, and weights that leave it worth so many.
_FEWEST_ROWS = 10
_LEAST_WORTH = 5
# Fewer events will do if the two samples were collected alike, because their skewness cancels.
_FEWEST_IF_ALIKE = 4
_ALIKE_SIZES = 1.5
# Beside a far larger sample, nothing cancels the smaller one's skewness. It needs up to this many
# independent rows, or events.
_FEWEST_IF_LOPSIDED = 25
# Widened draws cover that skewness, if they raise the critical value at 5% from 1.645 to this.
_WIDE_ENOUGH = 2.05
_FEWEST_CLUSTERS = 4
_FEWEST_DEGREES = 2
# The variance falls short by this factor if one unit has about 70% of a sample's weight.
_MOST_UNDERSTATEMENT = 10
# The study `tau` in the benchmarks has up to 10% of false rejections beyond both of these.
_LEAST_TAU_FOR_CLOSE_PAIRS = 0.7
_CLOSE = 0.85
_EXACT = Message(
    "For rows or pairs at first order, the calibrated permutation is exact at any size: use the "
    "WMW or Donald-Hsu test with ",
    Option("resampling=CalibratedPermutation()"),
    ".",
)
# In the study `grid_errors`, a bootstrap p-value with the normal score z is too small by a factor
# of about exp(_TAIL_SLOPE * z**4 / rows). A factor of up to exp(_LEEWAY) is let pass.
_TAIL_SLOPE = 0.4
_LEEWAY = 0.2
_MANY_TESTS = 4
FRAGILE = Message(
    "A rejection is in doubt. After a correction for many tests, it rests on a very small "
    "p-value, and in samples of this size the bootstrap gives those too often. ",
    _EXACT,
)


def warn_of_little_information(samples: Samples, plan: DrawPlan) -> None:
    n_rows = min(samples.sizes)
    needs_fewer = n_rows >= _FEWEST_ROWS and _are_collected_alike(samples, plan)
    shortage = (
        _describe_few_rows(samples, n_rows, _FEWEST_IF_ALIKE if needs_fewer else _FEWEST_ROWS)
        or _describe_lopsided_sizes(samples, plan)
        or _describe_few_unequal_pairs(samples)
    )
    if shortage:
        warn(f"{shortage}, p-values and limits may be overconfident. ", _EXACT)


def _are_collected_alike(samples: Samples, plan: DrawPlan) -> bool:
    if plan.sampler.kind in ("stationary", "subsampling"):
        return False
    is_weighted = any(margin.weights is not None for margin in samples.margins)
    has_like_sizes = max(samples.sizes) <= _ALIKE_SIZES * min(samples.sizes)
    return samples.paired or (has_like_sizes and not is_weighted)


def _describe_few_rows(samples: Samples, n_rows: float, needed: int, noun: str = "values") -> str:
    """Empty if the smaller sample's `n_rows` hold the `needed` number of informative ones."""
    informative = round(n_rows * samples.informative_share())
    if informative >= needed:
        return ""
    if round(n_rows) < needed:
        return f"A sample has only {n_rows:.0f} {noun}. With fewer than {needed}"
    return (
        f"Few values carry information, as with rare events: {_describe_commonest(samples)}, which "
        f"leaves the smaller sample about {informative} other {noun}. With fewer than {needed}"
    )


def _describe_lopsided_sizes(samples: Samples, plan: DrawPlan) -> str:
    if plan.is_corrected and plan.corrections and plan.critical_value(0.05) > _WIDE_ENOUGH:
        return ""
    smaller, larger = sorted(plan.effective_sizes(samples))
    ratio = smaller / larger
    needed = round(_FEWEST_IF_LOPSIDED * (1 - ratio) ** 2 / (1 + ratio))
    noun = "independent values' worth" if plan.has_own_variance else "values"
    shortage = _describe_few_rows(samples, smaller, needed, noun)
    return shortage and f"{shortage} beside a sample {1 / ratio:,.0f} times larger"


def _describe_few_unequal_pairs(samples: Samples) -> str:
    needed = _FEWEST_IF_ALIKE
    if not (samples.paired and 0 < (n_unequal := _count_unequal_pairs(samples)) < needed):
        return ""
    return f"The members differ in only {n_unequal} of the pairs. With fewer than {needed}"


def _describe_commonest(samples: Samples) -> str:
    outcome, masses = samples.outcome, samples.pooled_masses()
    commonest = int(masses.argmax())
    is_cutoff = outcome.cutoff is not None and commonest == masses.size - 1
    usual = "at the cutoff or better" if is_cutoff else outcome.show(samples.grid[commonest])
    return f"{masses[commonest] / masses.sum():.1%} are {usual}"


def _count_unequal_pairs(samples: Samples) -> int:
    first, second = (margin.positions[margin.row_atoms()] for margin in samples.margins)
    counts = samples.first.counts
    return int(np.count_nonzero(first != second) if counts is None else counts @ (first != second))


def warn_of_identical_rankings(samples: Samples) -> None:
    if samples.paired and np.array_equal(samples.first.row_atoms(), samples.second.row_atoms()):
        warn(
            "The two members of the pairs have identical rankings. The bootstrap's theory (Beare "
            "and Clarke's Assumption 3) excludes such perfect dependence, so the p-value is "
            "unreliable. If the samples were sorted or are not pairs, use ",
            Option("paired=False"),
            ".",
        )


def warn_of_survey(samples: Samples, plan: DrawPlan) -> None:
    for margin, label in zip(samples.margins, samples.labels, strict=True):
        worth = margin.size / margin.kish_effect()
        if worth < _LEAST_WORTH and margin.size >= _FEWEST_ROWS and samples.adjustment is None:
            warn(
                f"The weights of sample {label!r} are so unequal that its {margin.size:,} rows are "
                f"worth about {worth:.0f}, so the answer is unreliable. Check for stray "
                "weights."
            )
            return
    if samples.survey is None:
        return
    scarcity = plan.sampler.scarcity
    degrees = min(plan.sampler.information.degrees_of_freedom, scarcity.degrees_of_freedom)
    remedy = "Sample more clusters, or compare larger groups."
    fewest = min(samples.survey.count_units()) if samples.survey.clustered else np.inf
    if fewest < _FEWEST_CLUSTERS:
        warn(
            f"A sample has only {fewest} clusters. With fewer than {_FEWEST_CLUSTERS}, its "
            f"variance is little more than a guess, so the answer is unreliable. {remedy}"
        )
    elif degrees < _FEWEST_DEGREES or scarcity.factor**2 > _MOST_UNDERSTATEMENT:
        warn(
            "So few clusters or rows carry a sample's weight that its variance is little more than "
            f"a guess, so the answer is unreliable. {remedy}"
        )


def warn_of_long_tail(samples: Samples, plan: DrawPlan, what: str) -> None:
    if not find_clear_skewness(plan.case(samples), MOST_SKEWNESS):
        return
    fewest = f"{min(plan.effective_sizes(samples)):,.0f}"
    fewest += " independent rows' worth" if plan.has_own_variance else " of them"
    warn(
        f"The values have so long a tail that {fewest} are too few for {what}, which may be "
        "overconfident. Rely on shares and percentiles, or cap the extreme values."
    )


def warn_of_close_pairs(samples: Samples, tau: float) -> None:
    if samples.paired and tau < _LEAST_TAU_FOR_CLOSE_PAIRS and samples.grid.size > 2:
        first, second = (m.cdf[1:][m.row_atoms()] for m in samples.margins)
        if np.ptp(first) and np.ptp(second) and np.corrcoef(first, second)[0, 1] > _CLOSE:
            warn(
                f"The pairs are strongly dependent, and a tau of {tau:.2g} then rejects true "
                "nulls too often. Use tau='auto'."
            )


def count_resampled_rows(result: DominanceResult) -> float:
    """What the smaller sample is worth. A permutation test needs no rows to be right."""
    is_exact = result.resampling_kind in ("calibrated", "permutation")
    return np.inf if is_exact else min(result.effective_n_samples)


def find_fragile(table: pd.DataFrame, n_rows: ArrayLike, alpha: ArrayLike) -> np.ndarray:
    """The rejections that a correction for many tests puts where the bootstrap is too bold."""
    pvalues, adjusted = np.maximum(table[["pvalue", "pvalue_adjusted"]].to_numpy().T, 1e-300)
    excess = _TAIL_SLOPE * special.ndtri(np.minimum(pvalues, 0.5)) ** 4 / n_rows
    is_doubtful = np.log(adjusted / alpha) + excess > _LEEWAY
    return np.asarray(table["reject"] & (adjusted >= _MANY_TESTS * pvalues) & is_doubtful)
