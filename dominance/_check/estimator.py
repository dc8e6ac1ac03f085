"""A check that passes, fails, or asks for more data."""

from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from dominance._balancing.parameters import Balancing
from dominance._check.conclusion import conclude_check
from dominance._check.gap import measure_gap
from dominance._decision.check import CheckResult, CheckVerdict
from dominance._diagnostics import size, values
from dominance._diagnostics.balance import check_leverage
from dominance._fit.exports import Exports
from dominance._fit.setup import Setup
from dominance._fit.two_samples import TwoSampleEstimator, keep_result
from dominance._messages import warn
from dominance._parameters import check_flag, check_number, resolve_seed
from dominance._samples.allowance import Allowance
from dominance._samples.forms import FitInput
from dominance._samples.orienting import find_precision
from dominance._summaries.check import publish_check, summarise_check
from dominance._summaries.summary import Summary
from dominance._types import Canvas, NanPolicy, RandomState, Threshold, UserLabels
from dominance.plot import Display
from dominance.plot._balance import plot_or_balance
from dominance.plot._check import CheckDisplay
from dominance.resampling._binned import bins_if_large
from dominance.resampling._resampling import Feature, Resampling

# A relative margin of this size or more was probably meant as a percentage.
_IMPLAUSIBLE_SHARE = 2
_COLUMNS = (
    "verdict",
    "share_worse",
    "lower",
    "upper",
    "threshold",
    "margin",
    "relative",
    "tolerance",
)


class NonInferiorityCheck(Exports, TwoSampleEstimator):
    """Check that a candidate is no worse than a baseline by more than a margin, tails included.

    The first sample is the candidate, and the second the baseline. The check estimates the least
    share of the candidate's rows that must be worse by more than the margin, however they are
    matched to the baseline's. It compares distributions, and says nothing of individuals. The
    construction is this package's own.

    Parameters
    ----------
    margin : float, default=0
        By how much the candidate may be worse, in the data's units. Ordered categories take only 0.
    relative : bool, default=False
        Whether the margin is a share of the baseline's values, such as 0.05 for 5%. The values
        must then not be negative.
    tolerance : float, default=0.01
        The share of the rows that may be worse by more than the margin. At the default `alpha`,
        0.01 needs at least 299 independent rows or clusters in each sample, and 0.05 needs 59.
    resampling : an object from `dominance.resampling`, default=None
        None is the bootstrap of independent rows, pairs or clusters; on bins beyond 100,000 rows.
    {shared parameters}

    Attributes
    ----------
    verdict_ : {"pass", "fail", "inconclusive"}
        "pass" if `upper_` is at most the tolerance, and "fail" if `lower_` is above it.
    share_worse_ : float
        The estimate of that share. It is the largest gap between the candidate's share of rows
        at a threshold or worse, and the baseline's once it has been made worse by the margin.
    lower_, upper_ : float
        One-sided limits for the share, each with confidence 1 - `alpha`.
    threshold_ : float, category or None
        Where the gap is largest, in the candidate's units. None if there is no gap.
    n_samples_, labels_ : tuple
    result_ : CheckResult

    See Also
    --------
    DominanceReport : Says where each sample is better, and by how much.
    CombinedTest : Tests whether the first sample is worse at all.

    Notes
    -----
    The formulas are under "The check" in :doc:`/methods`.

    References
    ----------
    Makarov, G. D. (1982). Estimates for the distribution function of a sum of two random variables
    when the marginal distributions are fixed. Theory of Probability and Its Applications 26(4),
    803-806.

    Berger, R. L. (1982). Multiparameter hypothesis testing and acceptance sampling. Technometrics
    24(4), 295-300.

    Examples
    --------
    >>> import numpy as np
    >>> new, old = np.random.default_rng(0).lognormal(4, 0.3, size=(2, 5000))
    >>> check = NonInferiorityCheck(0.05, relative=True, greater_is_better=False, random_state=0)
    >>> check.fit(new, old).verdict_, check.fit(1.15 * new, old).verdict_
    ('pass', 'fail')
    """

    result_: CheckResult
    verdict_: CheckVerdict
    share_worse_: float
    lower_: float
    upper_: float
    threshold_: Threshold
    n_samples_: tuple[int, int]

    def __init__(
        self,
        margin: float = 0,
        relative: bool = False,
        tolerance: float = 0.01,
        *,
        resampling: Resampling | None = None,
        greater_is_better: bool = True,
        cutoff: Threshold = None,
        alpha: float = 0.05,
        n_bootstrap: int = 10_000,
        paired: bool | None = None,
        labels: UserLabels | None = None,
        nan_policy: NanPolicy = "raise",
        adjustment: Balancing | None = None,
        finite_sample_correction: bool = True,
        random_state: RandomState = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self._keep_shared(locals())
        self.margin = margin
        self.relative = relative
        self.tolerance = tolerance

    def summary(self) -> Summary:
        """The verdict, what was allowed and what was found, in a few sentences."""
        check_is_fitted(self)
        return summarise_check(self.result_)

    def plot(self, kind: Literal["balance"] | None = None, *, ax: Canvas = None) -> Display:
        """Draw the gap at each threshold, with its limits and the tolerance.

        With covariates, `kind="balance"` draws their standardised differences instead.
        """
        return plot_or_balance(self, CheckDisplay, kind, ax)

    def _table(self) -> pd.DataFrame:
        first, second = self.labels_
        facts = {name: getattr(self.result_, name) for name in _COLUMNS}
        return pd.DataFrame([{"first": first, "second": second, **facts}])

    def _publication(self) -> tuple[pd.DataFrame, str]:
        return publish_check(self.result_)

    def _set_up(self) -> Setup:
        check_flag("relative", self.relative)
        _check_margin(self.margin, self.relative, self.greater_is_better)
        _check_tolerance(self.tolerance)
        return Setup(**self._check_shared(Feature.STANDARD_ERRORS), name="NonInferiorityCheck")

    def _fit(self, data: FitInput) -> None:
        setup, allowance = self._set_up(), Allowance(float(self.margin), bool(self.relative))
        self._note_input(dataset := setup.read(data))
        # The baseline moves first, so that ties, bins and warnings are those of the gap itself.
        precision = find_precision([group.values for group in dataset.groups])
        samples = allowance.grant(setup.select(dataset), precision)
        del dataset
        if self.resampling is None:
            setup = replace(setup, resampling=bins_if_large(samples) or setup.resampling)
        plan = setup.bind(samples, resolve_seed(self.random_state))

        # Few rows or events need no warning, because the limits are binomial ones.
        check_leverage(samples)
        values.warn_of_split_ties(samples)
        size.warn_of_survey(samples, plan)

        gap = measure_gap(samples, plan, self.alpha, self.n_jobs, self.verbose)
        setting = setup.describe(samples, gap.thresholds.plan, {"the share worse": gap.corrections})
        keep_result(self, conclude_check(samples, gap, allowance, float(self.tolerance), setting))


def _check_margin(margin: float, is_relative: bool, greater_is_better: bool) -> None:
    check_number("margin", margin, "a finite number, at least 0", lambda m: 0 <= m < np.inf)
    if not is_relative:
        return
    meaning = f"The relative margin is {100 * margin:g}%"
    advice = f"If you mean {margin:g}%, it is 100 times too large."
    if greater_is_better and margin >= 1:
        raise ValueError(f"{meaning}, but no value can be more than 100% lower. {advice}")
    if margin >= _IMPLAUSIBLE_SHARE:
        warn(f"{meaning}, which allows {1 + margin:g} times the baseline's values. {advice}")


def _check_tolerance(tolerance: float) -> None:
    rule = "a share of the rows, strictly between 0 and 1"
    check_number("tolerance", tolerance, rule, lambda share: 0 <= share < 100)
    if tolerance >= 1:
        raise ValueError(
            f"tolerance must be {rule}; got {tolerance:g}. If you mean {tolerance:g}%, give "
            f"{tolerance / 100:g}."
        )
    if tolerance == 0:
        raise ValueError(
            "tolerance must be above 0, because no amount of data can show that no row is worse. "
            "Give the share that you could accept, such as 0.01 for 1%."
        )
