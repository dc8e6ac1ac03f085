"""The user's choice of how to adjust for covariates."""

from collections.abc import Callable, Hashable
from typing import Any, Literal, Protocol, get_args

from dominance._balancing.pool import Pool
from dominance._balancing.weighting import Balanced, balance_groups
from dominance._configurable import Configurable
from dominance._parameters import check_choice
from dominance._samples.dataset import Dataset

BasisName = Literal["auto", "coarse", "linear"]


class _Transformer(Protocol):
    def get_params(self, deep: bool = True) -> Any: ...


class Balancing(Configurable):
    """Adjust for covariates by weighting both samples to the same covariates.

    Pass it as `adjustment`, and give `fit` the `covariates`. The weights are Hainmueller's entropy
    balancing: as close to the sampling weights as they can be, while every column of the basis
    has the target's mean. Each draw allows for the weights having been fitted.

    Adjustment accounts for the covariates given. By itself it makes nothing causal.

    Parameters
    ----------
    target : {"pooled", "first", "second"} or a group's label, default="pooled"
        Whose covariates both samples are weighted to. "pooled" takes the samples together, by
        their sampling weights as given. A ranking weights all its groups to one target. The three
        words win over a label that is spelt like one.
    basis : {"auto", "coarse", "linear"} or a scikit-learn transformer, default="auto"
        What is balanced. Each word gives an indicator for each category. For a number, "auto"
        balances the share at each common value, and a line of up to 16 straight pieces, which is
        broken further where the samples still differ. "linear" balances only its mean. "coarse"
        is what "auto" was in release 0.3.0, for reproducing a published result. A transformer is
        fitted to a DataFrame of the covariates, in which categories are categorical, and its
        columns are balanced. The limit is 200 columns.
    missing : {"indicator"}, default=None
        "indicator" keeps the rows with a blank covariate, and balances blank like a category.
        A few blanks that cannot be balanced are filled in instead, and the summary says so.
        With None, such rows follow the test's `nan_policy`.

    See Also
    --------
    DominanceReport : Shows the balance beside the answer.

    Notes
    -----
    The formulas are under "Covariates" in :doc:`/methods`.

    References
    ----------
    Hainmueller, J. (2012). Entropy balancing for causal effects: a multivariate reweighting
    method to produce balanced samples in observational studies. Political Analysis 20(1), 25-46.

    Examples
    --------
    >>> import numpy as np
    >>> from dominance import WMWDominanceTest
    >>> rng = np.random.default_rng(0)
    >>> ages = rng.normal(35, 10, 500), rng.normal(45, 10, 500)
    >>> young, old = (age + rng.normal(0, 10, 500) for age in ages)
    >>> WMWDominanceTest(random_state=0).fit(young, old).reject_
    True
    >>> test = WMWDominanceTest(adjustment=Balancing(target="first"), random_state=0)
    >>> test.fit(young, old, covariates=ages).reject_
    False
    """

    def __init__(
        self,
        target: Hashable = "pooled",
        basis: BasisName | _Transformer = "auto",
        *,
        missing: Literal["indicator"] | None = None,
    ) -> None:
        self.target = target
        self.basis = basis
        self.missing = missing

    def _check_parameters(self) -> None:
        if self.target is None or not isinstance(self.target, Hashable):
            raise ValueError(
                "target must be 'pooled', 'first', 'second' or a group's label; "
                f"got {self.target!r:.60}."
            )
        is_transformer = hasattr(self.basis, "transform") and hasattr(self.basis, "get_params")
        is_word = isinstance(self.basis, str) and self.basis in get_args(BasisName)
        if isinstance(self.basis, type) or not (is_transformer or is_word):
            raise ValueError(
                "basis must be 'auto', 'coarse', 'linear' or a scikit-learn transformer, such as "
                f"PolynomialFeatures(2); got {self.basis!r:.60}."
            )
        if self.missing is not None:
            check_choice("missing", self.missing, ["indicator"])


def check_adjustment(adjustment: object) -> None:
    if adjustment is None:
        return
    if not isinstance(adjustment, Balancing):
        raise TypeError(
            f"adjustment must be None or a Balancing(); got {adjustment!r:.60}. The covariates "
            "themselves go to fit(..., covariates=...)."
        )
    adjustment._check_parameters()


def adjust(
    dataset: Dataset, adjustment: Balancing | None, inspect: Callable[[Pool], None] | None = None
) -> Balanced | None:
    """The dataset balanced, if it has covariates."""
    if dataset.groups[0].covariates is None:
        if adjustment is not None:
            raise ValueError(f"adjustment={adjustment!r} needs fit(..., covariates=...).")
        return None
    adjustment = adjustment or Balancing()
    return balance_groups(dataset, adjustment.target, adjustment.basis, inspect)
