"""Linton, Maasoumi and Whang's (2005) subsampling test."""

from dataclasses import replace
from typing import Literal

import numpy as np

from dominance._balancing.parameters import Balancing
from dominance._curves.difference import Difference, observed_difference
from dominance._fit.base import DominanceTest
from dominance._fit.procedure import Procedure
from dominance._functionals.contact import everywhere
from dominance._functionals.statistic import Statistic
from dominance._functionals.supremum import largest_gap
from dominance._samples.samples import Samples
from dominance._types import NanPolicy, RandomState, Threshold, UserLabels
from dominance.resampling._plan import DrawPlan
from dominance.resampling._subsampling import Subsamples


def observe_lmw(D: Difference, b1: int, b2: int) -> Statistic:
    """D is F1 - F2, or its integral above first order. Blocks have b1 and b2 rows."""
    # The statistic is sqrt(T) max D.
    statistic = largest_gap(everywhere(D), centre=np.zeros(D.values.size))

    # A draw is the same statistic on one block. It is not recentred, and has the block's own T.
    block_T = b1 * b2 / (b1 + b2)
    return replace(statistic, scale=statistic.scale * (block_T / D.samples.joint_size) ** 0.5)


class LMWTest(DominanceTest):
    """Test dominance between time series by the largest gap between the cdfs, with subsampling.

    The null hypothesis is that the first sample dominates the second. The test is Linton,
    Maasoumi and Whang's (2005): a draw is the statistic on one block of consecutive rows, so
    rows must be in time order, and nothing is random. With more blocks than `n_bootstrap`, that
    many are used, evenly spaced.

    Parameters
    ----------
    subsample_size : int or "auto", default="auto"
        The rows in a block of the shorter series; the longer one's block is in proportion.
        "auto" is the square root of the shorter length, rounded up.
    {order}
    {shared parameters}

    Attributes
    ----------
    {shared attributes}
    subsample_size_ : int

    See Also
    --------
    StationaryBootstrap : Lets the other tests take time series.

    Notes
    -----
    The formulas are under "Linton-Maasoumi-Whang" in :doc:`/methods`.

    References
    ----------
    Linton, O., Maasoumi, E. and Whang, Y.-J. (2005). Consistent testing for stochastic dominance
    under general sampling schemes. Review of Economic Studies 72(3), 735-765.

    Examples
    --------
    >>> import numpy as np
    >>> returns = np.random.default_rng(0).normal(size=(400, 2)) + [0, 1]
    >>> test = LMWTest().fit(returns)
    >>> test.subsample_size_, test.reject_
    (20, True)
    """

    subsample_size_: int

    def __init__(
        self,
        *,
        subsample_size: int | Literal["auto"] = "auto",
        order: int = 1,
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
        self.subsample_size = subsample_size

    def _set_up(self) -> Procedure:
        return Procedure(
            **self._check_shared(order=self.order, resampling=Subsamples(self.subsample_size)),
            name="LMW",
            observe=self._observe,
        )

    def _observe(self, samples: Samples, plan: DrawPlan) -> Statistic:
        sizes = Subsamples(self.subsample_size).block_sizes(samples)
        statistic = observe_lmw(observed_difference(samples, int(self.order)), *sizes)
        return replace(statistic, tuning={"subsample_size": min(sizes)})
