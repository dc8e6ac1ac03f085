"""Which of a table's groups are compared."""

from argparse import Namespace

import numpy as np
import pandas as pd

from dominance._files.names import fold
from dominance._messages import listing, warn
from dominance._types import UserLabel
from dominance.cli._selecting import warn_of_similar_labels


def takes_many_groups(options: Namespace) -> bool:
    return options.command == "rank" or options.reference is not None


def check_groups(
    groups: pd.Series, options: Namespace, labels: list[UserLabel] | None, notes: list[str]
) -> None:
    found = list(groups.cat.categories)
    has = f"Column {options.group!r} has {len(found):,} label(s) ({listing(found, 12)})"
    if len(found) < 2:
        raise ValueError(f"{has}; a comparison needs two.")
    if len(found) > 2 and not (takes_many_groups(options) or labels):
        other = "use the rank command"
        if options.command != "invariance" and (options.command != "compare" or options.is_grid):
            other = "compare each with a control by --reference LABEL"
        raise ValueError(f"{has}. Pick two with --labels FIRST SECOND, or {other}.")
    if labels and (n_other := int(groups.count() - groups.isin(labels).sum())):
        notes.append(f"{n_other:,} row(s) of other groups are not used.")
        warn_of_similar_labels(found, labels)


def count_by_group(groups: pd.Series, labels: list[UserLabel] | None) -> dict[str, int]:
    counts = groups.value_counts(sort=False).to_dict()
    return {str(label): counts[label] for label in labels or counts}


def without_stray_groups(
    design: dict[str, pd.Series], is_complete: np.ndarray, reference: str | None
) -> list[UserLabel] | None:
    """The groups that can be tested, if there are others. One stray row must not stop them all."""
    groups = design["y"]
    for key in design.keys() & {"sample_weight", "counts"}:
        is_complete = is_complete & (design[key] != 0).to_numpy()
    units = design.get("clusters", design.get("counts", groups))[is_complete]
    by_group = units.groupby(groups[is_complete], observed=False)
    if "clusters" in design:
        sizes, unit = by_group.nunique(), "clusters"
    else:
        sizes, unit = by_group.sum() if "counts" in design else by_group.size(), "usable values"
    strays = [label for label in sizes.index[sizes < 2] if fold(label) != fold(reference or "")]
    if not strays or len(sizes) - len(strays) < 2:
        return None
    warn(
        f"The group(s) {listing(strays)} have fewer than 2 {unit}, too few to be tested, and are "
        "left out."
    )
    return [label for label in sizes.index if label not in strays]
