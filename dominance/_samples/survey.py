"""Sampling weights, clusters and strata, validated."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from dominance._samples.columns import listing
from dominance._samples.labels import factorize
from dominance._samples.values import find_missing, read_numbers


@dataclass(frozen=True, eq=False)
class Survey:
    """The primary sampling units: each row's unit in either sample, and each unit's stratum.

    Without clusters every row (or pair) is a unit.
    """

    units: tuple[np.ndarray, np.ndarray]
    strata: np.ndarray
    clustered: bool

    def swapped(self) -> "Survey":
        return Survey(self.units[::-1], self.strata, self.clustered)

    def count_units(self) -> tuple[int, int]:
        first, second = (int(np.count_nonzero(np.bincount(units))) for units in self.units)
        return first, second

    def spans_samples(self) -> bool:
        return sum(self.count_units()) > self.strata.size


def read_weights(series: pd.Series, unused: np.ndarray, label: Any) -> np.ndarray:
    """A weight for each row. Rows that are `unused` anyway may lack one."""
    where = f"sample_weight for sample {label!r}"
    missing = find_missing(series)
    n_missing = int((missing & ~unused).sum())
    if n_missing:
        raise ValueError(
            f"{where} has {n_missing:,} missing weight(s) (NaN). Give 0 to drop a row."
        )
    weights = np.ones(len(series))
    weights[~missing] = read_numbers(series[~missing], where)
    if (weights < 0).any():
        negative = weights[weights < 0]
        raise ValueError(
            f"{where} has {negative.size:,} negative weight(s) ({listing(negative, 3)}); "
            "sampling weights must be 0 or more."
        )
    if weights.size and not weights.any():
        raise ValueError(f"{where} is all zero; at least two weights must be positive.")
    return weights


def read_survey(
    designs: list[dict[str, pd.Series]], sizes: list[int], labels: list[Any], paired: bool
) -> Survey:
    """Units and strata from the kept rows' `clusters` and `strata`, if there are any."""
    units, cluster_names = _encode("clusters", designs, paired)
    row_strata, stratum_names = _encode("strata", designs, paired)
    clustered = units is not None
    if units is None:
        units = np.tile(np.arange(sizes[0]), 2) if paired else np.arange(sum(sizes))
    strata = np.zeros(units.max() + 1, dtype=np.intp)
    survey = Survey((units[: sizes[0]], units[sizes[0] :]), strata, clustered)

    for count, label in zip(survey.count_units(), labels, strict=True):
        if count < 2:
            raise ValueError(
                f"clusters puts all of sample {label!r} in one cluster, so its variance cannot be "
                "estimated. Each sample needs two clusters or more."
            )
    if row_strata is None:
        if not survey.spans_samples():
            strata[survey.units[1]] = 1
        return survey

    strata[units] = row_strata
    torn = np.unique(units[strata[units] != row_strata])
    if torn.size:
        raise ValueError(
            f"{torn.size:,} of the clusters ({listing(cluster_names[k] for k in torn)}) lie in "
            "more than one of the strata. If cluster numbers restart in each stratum, combine "
            "the two labels into one; otherwise merge those strata."
        )
    lonely = np.flatnonzero(np.bincount(strata) == 1)
    if lonely.size:
        raise ValueError(
            f"In strata, stratum {listing(stratum_names[k] for k in lonely)} has only one "
            f"{'cluster' if clustered else 'row (a single cluster)'}, so its variance cannot be "
            "estimated. Merge it with a similar stratum."
        )
    return survey


def _encode(
    argument: str, designs: list[dict[str, pd.Series]], paired: bool
) -> tuple[np.ndarray | None, list[Any]]:
    """Codes for both samples' rows, end to end. One label means one thing in both."""
    if argument not in designs[0]:
        return None, []
    parts = [design[argument] for design in designs]
    if parts[0].dtype != parts[1].dtype:
        parts = [part.astype(object) for part in parts]
    joined = pd.concat(parts, ignore_index=True)
    n_missing = int(find_missing(joined).sum())
    if n_missing:
        raise ValueError(
            f"{argument} has {n_missing:,} missing label(s). Drop those rows, or give them a label."
        )
    codes, names = factorize(joined)
    if paired and (torn := int(np.not_equal(*np.split(codes, 2)).sum())):
        raise ValueError(
            f"{argument} differs between the two members of {torn:,} pair(s). A pair is drawn as "
            "one, so both members need the same label."
        )
    return codes, names
