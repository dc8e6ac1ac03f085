"""Clusters and strata, from their labels to sampling units.

Units are counted on the whole input, before any row is left out. A cluster without a row of the
two samples still says how much their sizes could have varied.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dominance._messages import Message, Option, listing
from dominance._samples.columns import factorize, join
from dominance._samples.forms import Group
from dominance._samples.options import InputOptions
from dominance._samples.samples import Survey
from dominance._types import Fields, LabelPair, UserLabel


@dataclass(frozen=True)
class DesignCodes:
    """For each group's rows, their `clusters` and `strata` as codes, if there are any.

    `sizes` count each stratum's units. Without strata, `is_shared` marks the groups that have a
    cluster in common with another, and `group_sizes` count their clusters.
    """

    clusters: list[np.ndarray] | None = None
    strata: list[np.ndarray] | None = None
    sizes: np.ndarray | None = None
    names: list[UserLabel] | None = None
    is_shared: np.ndarray | None = None
    group_sizes: np.ndarray | None = None
    share_labels: bool = False

    def select(
        self, places: list[int], kept: list[np.ndarray], sizes: list[int], paired: bool
    ) -> Survey:
        """The design of the groups in these places, of which the first two are the samples."""

        def codes_in_use(codes: list[np.ndarray] | None, argument: str) -> np.ndarray | None:
            if codes is None:
                return None
            parts = [codes[place][rows] for place, rows in zip(places, kept, strict=True)]
            return _join(parts, argument, paired)

        clusters = codes_in_use(self.clusters, "clusters")
        row_strata = codes_in_use(self.strata, "strata")
        if clusters is None:
            units = np.tile(np.arange(sizes[0]), 2) if paired else np.arange(sum(sizes))
        else:
            units = _renumber(clusters)[1]
        by_group = np.split(units, np.cumsum(sizes)[:-1])
        strata = np.zeros(units.max() + 1, dtype=np.intp)
        names = []

        if row_strata is not None and self.sizes is not None and self.names is not None:
            present, strata[units] = _renumber(row_strata)
            whole = self.sizes[self.sizes > 0]
            counts = self.sizes[present]
            names = [self.names[code] for code in present.tolist()]
        elif self.is_shared is None or self.group_sizes is None:
            # There are only weights, so each row or pair is a unit.
            whole = counts = np.array(sizes[:1] if paired else sizes)
        elif self.is_shared[places].any():
            # Clusters span the groups, so the whole survey is one stratum.
            whole = counts = np.asarray(self.sizes)
        else:
            # Each sample has clusters of its own, and is a stratum.
            whole = counts = self.group_sizes[places]
        if row_strata is None and counts.size > 1:
            for stratum, own_units in enumerate(by_group):
                strata[own_units] = stratum
        return Survey(
            units=(by_group[0], by_group[1]),
            strata=strata,
            clustered=clusters is not None,
            sizes=counts,
            names=names,
            n_units=int(whole.sum()),
            n_strata=whole.size,
            other_units=tuple(by_group[2:]),
        )


def read_design(
    members: list[Group],
    others: list[Group],
    used: list[np.ndarray],
    paired: bool,
    options: InputOptions,
) -> DesignCodes | None:
    """`others` hold the input's remaining rows: first those of other groups, then any unplaced."""
    groups = members if options.separate else [*members, *others]
    clusters, cluster_names = _encode("clusters", groups)
    strata, names = _encode("strata", groups)
    if clusters is None and strata is None:
        return None
    lengths = [len(group.values) for group in groups]
    owners = np.repeat(np.arange(len(groups)), lengths)
    # Unlike a weight of 0, a count of 0 stands for no row at all.
    repeats = np.concatenate([_repeats(group) for group in groups])
    labelled = np.logical_and.reduce(
        [repeats != 0, *(codes >= 0 for codes in (clusters, strata) if codes is not None)]
    )
    in_use = np.concatenate([*used, np.zeros(sum(lengths[len(members) :]), dtype=bool)])
    share_labels = any(
        _are_split(codes[in_use], owners[in_use]).any()
        for codes in (clusters, strata)
        if codes is not None
    )
    if options.separate:
        clusters = None if clusters is None else clusters * len(groups) + owners
        strata = None if strata is None else strata * len(groups) + owners
        names = [name for name in names for _ in groups]

    def by_group(codes: np.ndarray | None) -> list[np.ndarray] | None:
        return None if codes is None else np.split(codes, np.cumsum(lengths)[:-1])[: len(members)]

    counted: Fields = {"names": names, "share_labels": share_labels}
    if strata is not None and clusters is not None:
        if not options.nested:
            _refuse_torn(
                clusters[in_use],
                strata[in_use],
                cluster_names,
                len(groups) if options.separate else 1,
            )
        clusters = clusters * len(names) + strata
        counted["sizes"] = np.bincount(
            pd.unique(clusters[labelled]) % len(names), minlength=len(names)
        )
    elif strata is not None:
        is_unit = labelled & (owners == 0) if paired else labelled
        counted["sizes"] = np.bincount(strata[is_unit], repeats[is_unit], len(names)).astype(
            np.int64
        )
    elif clusters is not None:
        is_placed = labelled & (owners <= len(members))
        cells = pd.unique(clusters[is_placed] * len(groups) + owners[is_placed])
        codes, holders = np.divmod(cells, len(groups))
        counted["sizes"] = np.array([pd.unique(clusters[labelled]).size])
        counted["is_shared"] = (
            np.bincount(holders, _are_split(codes, holders)[codes], len(groups)) > 0
        )
        counted["group_sizes"] = np.bincount(holders, minlength=len(groups))
    return DesignCodes(by_group(clusters), by_group(strata), **counted)


def check_clusters(survey: Survey, labels: LabelPair) -> None:
    for count, label in zip(survey.count_units(), labels, strict=True):
        if count < 2:
            raise ValueError(
                Message(
                    Option("clusters"),
                    f" puts all of sample {label!r} in one cluster, so its variance cannot be "
                    "estimated. Each sample needs two clusters or more.",
                )
            )


def _encode(argument: str, groups: list[Group]) -> tuple[np.ndarray | None, list[UserLabel]]:
    """Codes for all groups' rows, end to end; -1 where a row has no label."""
    if argument not in groups[0].design:
        return None, []
    parts = [group.design[argument].series for group in groups]
    codes, names = factorize(join(parts))
    return codes.astype(np.int64), names


def _repeats(group: Group) -> np.ndarray:
    if "counts" not in group.design:
        return np.ones(len(group.values))
    counts = pd.to_numeric(group.design["counts"].series, errors="coerce")
    return np.asarray(counts.to_numpy(dtype=float, na_value=0).clip(0))


def _are_split(codes: np.ndarray, parts: np.ndarray) -> np.ndarray:
    """For each code, whether it occurs in more than one part."""
    last, is_split = np.zeros((2, codes.max(initial=0) + 1), dtype=np.int64)
    last[codes] = parts
    is_split[codes[last[codes] != parts]] = 1
    return np.asarray(is_split)


def _refuse_torn(
    clusters: np.ndarray, strata: np.ndarray, names: list[UserLabel], copies: int
) -> None:
    if (torn := np.flatnonzero(_are_split(clusters, strata))).size:
        raise ValueError(
            Message(
                f"{torn.size:,} of the clusters ({listing(names[k // copies] for k in torn)}) lie "
                "in more than one of the strata. If cluster numbers restart in each stratum, use ",
                Option("resampling=SurveyBootstrap(nested=True)"),
                "; otherwise merge those strata.",
            )
        )


def _renumber(codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The codes that occur, in order, and each entry's place among them."""
    places, present = pd.factorize(codes, sort=True)
    return present, places


def _join(parts: list[np.ndarray], argument: str, paired: bool) -> np.ndarray:
    if paired and (torn := np.count_nonzero(parts[0] != parts[1])):
        raise ValueError(
            Message(
                Option(argument),
                f" differs between the two members of {torn:,} pair(s). A pair is drawn as one, "
                "so both members need the same label, and are not from separate surveys.",
            )
        )
    return np.concatenate(parts)
