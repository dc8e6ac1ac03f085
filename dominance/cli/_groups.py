"""Which of a table's groups are compared."""

from argparse import Namespace
from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from dominance._files.column import FileColumn
from dominance._files.labels import Labels
from dominance._files.names import fold, tidy
from dominance._messages import listing, warn
from dominance._types import UserLabel
from dominance.cli._selecting import warn_of_similar_labels


def takes_many_groups(options: Namespace) -> bool:
    return options.command == "rank" or options.reference is not None


def read_groups(column: FileColumn, wanted: Sequence[str]) -> tuple[pd.Series, list[UserLabel]]:
    """Each row's group, and the groups that the `wanted` spellings refer to."""
    labels = Labels(column, wanted)
    if not wanted:
        _mention_lost_groups(column, labels)
    chosen = list(map(labels.find, wanted))
    if None in chosen:
        raise ValueError(labels.explain_absence(wanted[chosen.index(None)]))
    # Results carry the user's own spelling, however the file has it.
    pairs = zip(chosen, wanted, strict=True)
    own = {a: tidy(b) for a, b in pairs if isinstance(a, str) and fold(a) == fold(b)}
    series = labels.to_series().cat.rename_categories(own)
    return series, [own.get(label, label) for label in chosen]


def _mention_lost_groups(column: FileColumn, labels: Labels) -> None:
    """NA is how R writes a missing label, but also North America, Namibia and sodium."""
    sizes: Counter[str] = Counter()
    lost: Counter[str] = Counter()
    for text, label, count in zip(
        column.distinct.texts, labels.present, labels.counts.tolist(), strict=True
    ):
        (lost if label is None else sizes)[text] += count
    declared = set(map(fold, column.options.missing))
    for text, count in lost.items():
        if text.isalpha() and fold(text) not in declared:
            message = (
                f"The label {text!r} of {count:,} row(s) is read as missing. If it is a group, "
                f"keep it by naming the groups: --labels {text} {' '.join(list(sizes)[:3])}"
                f"{' ...' * (len(sizes) > 3)}. If not, --na {text} says so."
            )
            is_large = 2 * count >= min(sizes.values(), default=0)
            is_like_others = is_large or any(other.isupper() for other in sizes)
            (warn if is_like_others else column.table.notes.append)(message)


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
