"""The result of a check with a margin."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from dominance._decision.effects import MeasureDifference
from dominance._decision.setting import Setting
from dominance._samples.samples import Samples
from dominance._stored import Stored
from dominance._types import Ends, Threshold

CheckVerdict = Literal["pass", "fail", "inconclusive"]
# Whether a measure is shown to be within the margin, or beyond it, or neither.
Standing = Literal["within", "beyond", "open"]


@dataclass(frozen=True, kw_only=True)
class SizesNeeded(Stored):
    """How much data a check would need. Each pair of sizes counts both samples' `units`.

    Attributes
    ----------
    present
        The sizes as they are.
    least, least_tolerance
        The least sizes that could pass, and the least tolerance that the present ones could meet.
        With `measures`, a pass needs no tolerance, and that is 0.
    if_as_seen, if_alike
        Sizes that would probably give a verdict, if the true gap is the observed one, or if the
        candidate is in truth just like the baseline. None means that no sizes would.
    would_fail
        Whether the verdict `if_as_seen` is a fail.
    """

    units: str
    present: tuple[int, int]
    least: tuple[int, int]
    least_tolerance: float
    if_as_seen: tuple[int, int] | None
    if_alike: tuple[int, int] | None
    would_fail: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class CheckResult(Setting):
    """What `NonInferiorityCheck` found: its attributes, without the trailing underscore.

    In `distributions`, the baseline has been moved by the margin. `shares` are the two samples'
    rows at the `threshold` or worse, and `failing_range` is where the gap is shown to exceed the
    tolerance. Only an inconclusive check has `sizes_needed`. The gap and its limits at each
    threshold of the `grid` are for the plot, and so are the `unmoved` distributions.

    Each of the `effects` has one of the `standings`, and `failed` names those that fail the check.
    A fail is judged at the `fail_level`. The share worse overlooks one `step` of a coarse scale.
    `blank_shares` are both samples' shares of missing rows, if those kept the check from passing.
    A fit from release 0.4.0 has none of these.
    """

    verdict: CheckVerdict
    share_worse: float
    lower: float
    upper: float
    threshold: Threshold
    margin: float
    relative: bool
    tolerance: float
    shares: tuple[float, float] = field(repr=False)
    failing_range: Ends | None = field(repr=False)
    sizes_needed: SizesNeeded | None = field(repr=False)
    grid: np.ndarray = field(repr=False)
    gaps: np.ndarray = field(repr=False)
    lower_gaps: np.ndarray = field(repr=False)
    upper_gaps: np.ndarray = field(repr=False)
    measures: tuple[str, ...] | None = None
    effects: tuple[MeasureDifference, ...] = field(default=(), repr=False)
    standings: tuple[Standing, ...] = field(default=(), repr=False)
    failed: tuple[str, ...] = field(default=(), repr=False)
    fail_level: float | None = field(default=None, repr=False)
    step: float = field(default=0.0, repr=False)
    blank_shares: tuple[float, float] | None = field(default=None, repr=False)
    unmoved: Samples | None = field(default=None, repr=False)
