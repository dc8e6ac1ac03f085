"""The parameters that say how input is to be read."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dominance._parameters import check_choice, check_flag
from dominance._types import NanPolicy, Threshold, UserLabel, UserLabels


@dataclass(frozen=True)
class InputOptions:
    """Parameters of an estimator and its resampling. `many` allows more than two groups."""

    paired: bool | None = None
    labels: UserLabels | None = None
    nan_policy: NanPolicy = "raise"
    greater_is_better: bool = True
    cutoff: Threshold = None
    nested: bool = False
    separate: bool | None = None
    many: bool = False
    keeps_blank_covariates: bool = False

    def __post_init__(self) -> None:
        check_choice("nan_policy", self.nan_policy, ["raise", "omit"])
        check_flag("paired", self.paired, or_none=True)
        check_flag("greater_is_better", self.greater_is_better)
        if self.labels is not None:
            object.__setattr__(self, "labels", _check_labels(self.labels, self.many))


def _check_labels(labels: object, many: bool) -> list[UserLabel]:
    rule = f"labels must be {'two or more' if many else 'two'} distinct labels, like ('a', 'b')"
    if isinstance(labels, str | bytes) or not isinstance(labels, Sequence | np.ndarray | pd.Index):
        raise TypeError(f"{rule}; got {labels!r}.")
    if len(set(labels)) < max(len(labels), 2) or (len(labels) > 2 and not many):
        raise ValueError(f"{rule}; got {labels!r}.")
    return list(labels)
