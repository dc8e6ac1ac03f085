"""The types that recur throughout the package."""

from collections.abc import Hashable, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np

# An array, list, Series or table of any library, before it has been checked.
UserData: TypeAlias = Any
# What the user calls a sample, a column or a category.
UserLabel: TypeAlias = Hashable
UserLabels: TypeAlias = Sequence[UserLabel]
LabelPair: TypeAlias = tuple[UserLabel, UserLabel]
# A place on the outcome's scale: a number of any type, or one of its ordered categories.
Threshold: TypeAlias = Any
# The lower and the upper end of a range on that scale.
Ends: TypeAlias = tuple[Threshold, Threshold]
# Values by name, on their way into a constructor, a table's row or a JSON document.
Fields: TypeAlias = dict[str, Any]

NanPolicy: TypeAlias = Literal["raise", "omit"]
RandomState: TypeAlias = int | np.random.Generator | np.random.RandomState | None

# Matplotlib is optional, so its own types are not imported.
Axes: TypeAlias = Any
# What a user may pass as `ax`: one Axes, one for each panel, or None for a new figure.
Canvas: TypeAlias = Any
# Something that was drawn, and its words in the legend.
LegendEntry: TypeAlias = tuple[object, str]
