"""A check that passes, fails, or asks for more data."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from dominance._balancing.parameters import Balancing
from dominance._check.cautions import warn_if_it_could_not_fail, warn_of_margin_below_step
from dominance._check.conclusion import CheckSetup, run_check
from dominance._decision.check import CheckResult, CheckVerdict
from dominance._decision.effects import POVERTY, tabulate_effects
from dominance._diagnostics.blanks import find_uneven_blanks
from dominance._fit.exports import Exports
from dominance._fit.two_samples import TwoSampleEstimator, keep_result
from dominance._measures.measure import check_measures, read_measures
from dominance._messages import Message, Option, warn
from dominance._parameters import check_flag, check_level, check_number, resolve_seed
from dominance._samples.allowance import Allowance
from dominance._samples.dataset import Dataset
from dominance._samples.forms import FitInput
from dominance._summaries.check import publish_check, summarise_check
from dominance._summaries.summary import Summary
from dominance._types import Canvas, NanPolicy, RandomState, Threshold, UserLabels
from dominance.plot import Display
from dominance.plot._balance import display_or_balance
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

    The first sample is the candidate, and the second the baseline. A pass must show that the
    `measures`, such as the mean and the median, are within the margin. The tails can fail it, by
    the least share of the candidate's rows that must be worse by more than the margin, however
    they are matched to the baseline's. Without `measures`, a pass must show that this share is
    small. The check compares distributions, not individuals. It is this package's own construction.

    Parameters
    ----------
    margin : float, default=0
        By how much the candidate may be worse, in the data's units. Ordered categories take only 0.
    relative : bool, default=False
        Whether the margin is a share of the baseline's values, such as 0.05 for 5%. The values
        must then not be negative.
    tolerance : float, default=0.01
        The share of the rows that may be worse by more than the margin. Without `measures`, a pass
        at 0.01 needs at least 299 independent rows or clusters in each sample, and at 0.05 it needs
        59. With them, a tolerance of 1 leaves the tails out.
    measures : list of str, default=None
        What a pass must show to be within the margin: "mean", "median" or percentiles such as
        "p95". With a `cutoff`, also "headcount", "poverty_gap" and "poverty_severity".
    resampling : an object from `dominance.resampling`, default=None
        None is the bootstrap of independent rows, pairs or clusters; on bins beyond 100,000 rows.
    {shared parameters}

    Attributes
    ----------
    verdict_ : {"pass", "fail", "inconclusive"}
        With `measures`, "fail" if one of them is shown to be beyond the margin, or the share to be
        above the tolerance; these share the level `alpha`. Otherwise "pass" if every measure is
        shown to be within the margin. Without `measures`, "fail" if `lower_` is above the
        tolerance, and "pass" if `upper_` is not, unless the tolerance hides a loss in the median
        or the mean. A candidate with clearly more missing rows cannot pass.
    effects_ : DataFrame
        As in `DominanceReport`, but with one-sided limits. Without `measures`, it has the mean and
        the median.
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
    >>> new, old = np.random.default_rng(0).lognormal(4, 0.02, size=(2, 30))
    >>> check = NonInferiorityCheck(0.05, relative=True, greater_is_better=False, random_state=0)
    >>> check = check.set_params(measures=["mean", "median"])
    >>> check.fit(new, old).verdict_, check.fit(1.15 * new, old).verdict_
    ('pass', 'fail')
    """

    result_: CheckResult
    verdict_: CheckVerdict
    effects_: pd.DataFrame
    share_worse_: float
    lower_: float
    upper_: float
    threshold_: Threshold
    n_samples_: tuple[int, int]
    _n_checks = 1

    def __init__(
        self,
        margin: float = 0,
        relative: bool = False,
        tolerance: float = 0.01,
        *,
        measures: Sequence[str] | None = None,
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
        self.measures = measures

    def summary(self) -> Summary:
        """The verdict, what was allowed and what was found, in a few sentences."""
        check_is_fitted(self)
        return summarise_check(self.result_)

    def plot(
        self,
        kind: Literal["balance"] | None = None,
        *,
        ax: Canvas = None,
        publication: bool = False,
    ) -> Display:
        """Draw both samples, above what decides: the measures' changes, or the share worse.

        With covariates, `kind="balance"` draws their standardised differences instead.
        """
        return display_or_balance(self, CheckDisplay, kind)._draw(ax, publication)

    def _table(self) -> pd.DataFrame:
        first, second = self.labels_
        facts = {name: getattr(self.result_, name) for name in _COLUMNS}
        return pd.DataFrame([{"first": first, "second": second, **facts}])

    def _publication(self) -> tuple[pd.DataFrame, str]:
        return publish_check(self.result_)

    def _set_up(self) -> CheckSetup:
        check_flag("relative", self.relative)
        measures = read_measures(self.measures, self.cutoff)
        _check_margin(self.margin, self.relative, self.greater_is_better)
        _check_tolerance(self.tolerance, may_be_all=bool(measures))
        if self.margin and not self.relative and any(m.name in POVERTY for m in measures):
            raise ValueError(
                "A poverty measure is not in the data's units, so its margin must be relative or 0."
            )
        setup = CheckSetup(
            **self._check_shared(Feature.STANDARD_ERRORS),
            name="NonInferiorityCheck",
            allowance=Allowance(float(self.margin), bool(self.relative)),
            tolerance=float(self.tolerance),
            measures=measures,
            n_checks=self._n_checks,
        )
        check_level(setup.fail_level, setup.n_draws)
        return setup

    def _fit(self, data: FitInput) -> None:
        setup = self._set_up()
        self._note_input(dataset := setup.read(data))
        samples, blank_shares = setup.select(dataset), _find_excess_blanks(dataset, setup.tolerance)
        del dataset
        check_measures(setup.measures, samples.outcome)
        if self.resampling is None:
            setup = replace(setup, resampling=bins_if_large(samples) or setup.resampling)
        result, gap = run_check(setup, samples, resolve_seed(self.random_state), blank_shares)
        warn_of_margin_below_step(result, samples)
        warn_if_it_could_not_fail(result, samples, gap)
        keep_result(self, result)
        self.effects_ = tabulate_effects(result.effects)

    def _migrate(self, version: int) -> None:
        super()._migrate(version)
        if version < 4 and self._is_fitted():
            self.effects_ = tabulate_effects([])


def count_among(check: NonInferiorityCheck, n_checks: int) -> None:
    """Make it one of so many checks, which share the level at which they fail."""
    check._n_checks = n_checks


def _find_excess_blanks(dataset: Dataset, tolerance: float) -> tuple[float, float] | None:
    """Both samples' shares of missing rows, if the candidate's could hide too many bad ones."""
    if (uneven := find_uneven_blanks(dataset)) is None:
        return None
    ours, theirs = (uneven.blanks / uneven.sizes).tolist()
    return (ours, theirs) if ours - theirs > tolerance else None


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


def _check_tolerance(tolerance: float, may_be_all: bool) -> None:
    rule = "a share of the rows, strictly between 0 and 1"
    check_number("tolerance", tolerance, rule, lambda share: 0 <= share < 100)
    if tolerance > 1 or (tolerance == 1 and not may_be_all):
        raise ValueError(
            Message(
                f"tolerance must be {rule}; got {tolerance:g}. If you mean {tolerance:g}%, give "
                f"{tolerance / 100:g}. All the rows may be tolerated only with ",
                Option("measures"),
                ".",
            )
        )
    if tolerance == 0:
        raise ValueError(
            "tolerance must be above 0, because no amount of data can show that no row is worse. "
            "Give the share that you could accept, such as 0.01 for 1%."
        )
