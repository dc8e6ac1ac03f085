"""Naming the samples, and choosing among them."""

from dominance._messages import Message, Option, listing
from dominance._samples.columns import Column
from dominance._types import UserLabel, UserLabels

_DEFAULT_NAMES = ["first", "second"]


def name_columns(
    columns: list[Column], labels: UserLabels | None, is_table: bool
) -> list[UserLabel]:
    """The samples' own names. Where they have none that tell them apart, `labels` names them."""
    own = [column.name for column in columns]
    if None not in own and len(set(own)) == len(own):
        return own
    positions: list[UserLabel] = list(range(len(columns)))
    names = positions
    if len(columns) == 2:
        names = [d if name is None else name for name, d in zip(own, _DEFAULT_NAMES, strict=True)]
        if names[0] == names[1]:
            names = [f"{names[0]} ({default})" for default in _DEFAULT_NAMES]
    if labels is None or set(labels) <= set(names):
        return names
    if is_table and set(labels) <= set(positions):
        return positions
    renames = len(labels) == len(names) and all(
        name not in labels or labels.index(name) == place for place, name in enumerate(names)
    )
    return list(labels) if renames else names


def choose(
    found: list[UserLabel], labels: UserLabels | None, many: bool, argument: str, noun: str
) -> list[int]:
    """The positions in `found` of the samples to compare, first one first."""
    have = f"{argument} has {len(found):,} {noun} ({listing(found, 12)})"
    if len(found) < 2:
        raise ValueError(f"{have}; one class or sample is not enough, a test compares two.")
    if labels is None:
        if len(found) > 2 and not many:
            advice = "Pick two with labels=(first, second), or use PairwiseDominance."
            if argument == "y":
                # The last sentence is the one that scikit-learn's tools look for.
                advice += (
                    " If y is the second sample, pass X as a one-dimensional array. "
                    "(Only binary classification is supported.)"
                )
            raise ValueError(f"{have}. {advice}")
        return list(range(len(found)))
    absent = [label for label in labels if label not in found]
    if absent:
        raise ValueError(Message(Option("labels"), f" asks for {listing(absent)}, but {have}."))
    return [found.index(label) for label in labels]
