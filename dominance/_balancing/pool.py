"""The rows of all groups, end to end, as balancing sees them."""

from typing import NamedTuple

import numpy as np

from dominance._balancing.covariates import Covariate
from dominance._types import UserLabel


class Pool(NamedTuple):
    """`groups` say which rows are whose. `clusters` are codes, if the design has any."""

    labels: list[UserLabel]
    groups: list[slice]
    covariates: list[Covariate]
    sampling_weights: np.ndarray
    in_target: np.ndarray
    clusters: np.ndarray | None

    @property
    def target_shares(self) -> np.ndarray:
        weights = self.sampling_weights * self.in_target
        return np.asarray(weights / weights.sum())

    def take(self, is_kept: np.ndarray) -> "Pool":
        if is_kept.all():
            return self
        return Pool(
            self.labels,
            end_to_end([int(is_kept[rows].sum()) for rows in self.groups]),
            [covariate.take(is_kept) for covariate in self.covariates],
            self.sampling_weights[is_kept],
            self.in_target[is_kept],
            None if self.clusters is None else self.clusters[is_kept],
        )


def end_to_end(sizes: list[int]) -> list[slice]:
    stops = np.cumsum(sizes).tolist()
    return [slice(stop - size, stop) for size, stop in zip(sizes, stops, strict=True)]
