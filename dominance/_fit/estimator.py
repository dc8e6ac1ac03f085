"""What every estimator in the package shares: `fit`, and its tags."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.utils import ClassifierTags, Tags

from dominance._configurable import Configurable
from dominance._corrections.correction import FiniteSampleCorrection
from dominance._fit.docstrings import fill_docstring
from dominance._samples.dataset import Dataset
from dominance._samples.forms import FitInput
from dominance._summaries.balance import describe_filled
from dominance._summaries.summary import Summary
from dominance._types import Fields, UserData, UserLabel

SHARED = [
    *["greater_is_better", "cutoff", "alpha", "n_bootstrap", "paired", "labels", "nan_policy"],
    *["adjustment", "random_state", "n_jobs", "verbose", "finite_sample_correction"],
]


class DominanceEstimator(Configurable, ABC):
    """A subclass calls `_keep_shared` in its constructor, and fills in three hooks.

    `_fit` is called by `fit`, once any earlier results are gone. It sets the fitted attributes,
    `labels_` among them, and passes the checked input to `_note_input`.
    `_gather_corrections` is called after it, and lists the finite-sample corrections that applied.
    `summary` is called by the user, and by a notebook that shows a fitted estimator.
    """

    labels_: tuple[Any, ...]
    finite_sample_corrections_: list[FiniteSampleCorrection]
    n_features_in_: int
    feature_names_in_: np.ndarray
    balance_: pd.DataFrame
    balancing_weights_: np.ndarray | tuple[np.ndarray, ...]

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        if cls.__doc__:
            cls.__doc__ = fill_docstring(cls.__doc__)

    def fit(
        self,
        X: UserData,
        y: UserData = None,
        *,
        pair_ids: UserData = None,
        sample_weight: UserData = None,
        clusters: UserData = None,
        strata: UserData = None,
        counts: UserData = None,
        replicate_weights: UserData = None,
        covariates: UserData = None,
    ) -> Self:
        """Compare the samples.

        Parameters
        ----------
        X : array-like of shape (n1,), (n, 1) or (n, 2)
            The first sample; or all values, with their labels in `y`; or one column a sample.
        y : array-like of shape (n2,) or (n,), default=None
            The second sample if `X` is one-dimensional, else a label for each row.
        pair_ids : array-like of shape (n,), default=None
            With values and labels, the pair that each row belongs to.
        sample_weight : array-like of shape (n,), or a tuple of two, default=None
            Sampling weights. Their scale does not matter, and 0 drops the row.
        clusters, strata : array-like of shape (n,), or a tuple of two, default=None
            Each row's cluster and stratum. Pass the whole survey; see `SurveyBootstrap`.
        counts : array-like of shape (n,), or a tuple of two, default=None
            For a frequency table: how many observations (or pairs) each row stands for.
        replicate_weights : array-like of shape (n, R), or a tuple of two, default=None
            A survey's replicate weights, for `resampling=ReplicateWeights(...)`.
        covariates : table of shape (n, k), or a tuple of two, default=None
            What to hold equal between the samples; see `Balancing`. Text, boolean and categorical
            columns are categories. The fit then also has `balance_`, a table of both samples'
            means, their standardised difference and the largest gap between their cdfs, before
            and after; and `balancing_weights_`, in the shape and row order of `sample_weight`,
            with 0 for rows that are not used.

        Returns
        -------
        self

        Raises
        ------
        ValueError
            If a parameter or the data are invalid, or if the method cannot take this design. The
            message names the cause. A failed fit leaves no earlier results behind.
        dominance.exceptions.NotNumericError
            If a sample holds text or other values without an order. It is a ValueError too.
        TypeError
            If a parameter or an argument is of the wrong type.
        ImportError
            If the automatic block length is needed, and the `timeseries` extra is not installed.

        Warns
        -----
        DominanceWarning
            If an answer was computed but may not hold its level, as with very few rows or
            clusters. The message says what to do; see "Warnings and errors" in :doc:`/guide`.
        """
        return self._fit_arguments(locals())

    def _fit_arguments(self, arguments: Fields) -> Self:
        """From the `locals()` of `fit`."""
        self._forget()
        keywords = {name: own for name, own in arguments.items() if name not in ("self", "X", "y")}
        try:
            self._fit(FitInput(arguments["X"], arguments["y"], keywords))
        except BaseException:
            self._forget()
            raise
        self.finite_sample_corrections_ = self._gather_corrections()
        return self

    @abstractmethod
    def _fit(self, data: FitInput) -> None: ...

    @abstractmethod
    def _gather_corrections(self) -> list[FiniteSampleCorrection]: ...

    @abstractmethod
    def summary(self) -> Summary:
        """The results and what they mean, for a terminal or a notebook."""

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.classifier_tags = ClassifierTags(multi_class=False)
        tags.input_tags.allow_nan = getattr(self, "nan_policy", None) == "omit"
        return tags

    @property
    def _repr_html_(self) -> Callable[[], str]:
        """In a notebook, a fitted estimator shows its summary rather than a diagram."""
        return self.summary()._repr_html_ if self._is_fitted() else super()._repr_html_

    def _repr_mimebundle_(self, **options: Any) -> dict[str, str]:
        if not self._is_fitted():
            return dict(super()._repr_mimebundle_(**options))
        return {"text/plain": repr(self), "text/html": self._repr_html_()}

    def _migrate(self, version: int) -> None:
        super()._migrate(version)
        if version < 4 and self._is_fitted():
            # The corrections came with version 3.
            self.finite_sample_corrections_ = self._gather_corrections() if version == 3 else []

    def _is_fitted(self) -> bool:
        return hasattr(self, "labels_")

    def _keep_shared(self, parameters: Fields) -> None:
        """From a constructor's `locals()`, store the parameters that estimators have in common."""
        for name in (name for name in [*SHARED, "order", "resampling"] if name in parameters):
            setattr(self, name, parameters[name])

    def _forget(self) -> None:
        """Drop an earlier fit's results, so that a failed fit leaves none."""
        for name in [name for name in vars(self) if name.endswith("_") and name[-2:] != "__"]:
            delattr(self, name)

    def _note_input(self, dataset: Dataset) -> None:
        if dataset.balance is not None:
            self.balance_ = dataset.balance.to_table()
            self.balance_.attrs["note"] = describe_filled(dataset.balance)
            weights: list[Any] = [group.final_weights() for group in dataset.groups]
            self.balancing_weights_ = dataset.shape.arrange(weights)
        self._note_columns(dataset.table_names)

    def _note_columns(self, names: list[UserLabel] | None) -> None:
        if names is not None:
            self.n_features_in_ = len(names)
            if all(isinstance(name, str) for name in names):
                self.feature_names_in_ = np.array(names, dtype=object)
