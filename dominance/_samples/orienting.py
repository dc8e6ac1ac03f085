"""Two samples' values on one scale, on which greater is better and nothing beats the cutoff."""

from numbers import Real

import numpy as np

from dominance._messages import Message, Option, listing, plain
from dominance._samples.outcome import Outcome
from dominance._samples.values import EXACT_IN_FLOAT
from dominance._types import Threshold, UserLabel


def orient(first: np.ndarray, second: np.ndarray, outcome: Outcome) -> list[np.ndarray]:
    arrays = [first, second]
    if outcome.cutoff is not None:
        arrays.append(np.array([outcome.cutoff_value]))
    arrays = _to_common_type(arrays)
    if not outcome.greater_is_better:
        arrays = _to_common_type([_negate(values) for values in arrays])
    if outcome.cutoff is not None:
        cutoff = arrays.pop()
        arrays = [np.minimum(values, cutoff) for values in arrays]
    return arrays


def check_cutoff(cutoff: Threshold, categories: list[UserLabel] | None) -> None:
    if cutoff is None:
        return
    if categories is not None:
        if not np.isscalar(cutoff) or cutoff not in categories:
            raise ValueError(
                Message(
                    Option("cutoff"),
                    f" must be one of the ordered categories ({listing(categories, 12)}); got "
                    f"{plain(cutoff)!r}.",
                )
            )
    elif isinstance(cutoff, bool) or not isinstance(cutoff, Real):
        error = ValueError if isinstance(cutoff, str) else TypeError
        raise error(
            Message(
                Option("cutoff"), f" must be None or a number in the data's units; got {cutoff!r}."
            )
        )
    elif not np.isfinite(float(cutoff)):
        raise ValueError(
            Message(Option("cutoff"), f" must be None or a finite number; got {cutoff!r}.")
        )


def find_precision(arrays: list[np.ndarray]) -> np.dtype:
    """The coarsest of their floating types, or the finest that there is if they have none."""
    floats = [values.dtype for values in arrays if values.dtype.kind == "f"]
    return min(floats, key=lambda dtype: dtype.itemsize, default=np.dtype(np.longdouble))


def _to_common_type(arrays: list[np.ndarray]) -> list[np.ndarray]:
    """One type, which keeps whole numbers distinct, and compares floats at the coarser precision.

    Otherwise 0.1 as a float32 would be greater than 0.1 as a float64.
    """
    precision = find_precision(arrays[:2])
    arrays = [_round_to(values, precision) for values in arrays]
    common = np.result_type(*arrays)
    if common.kind == "f":
        common = np.promote_types(common, float)
        for values in (values for values in arrays if values.dtype.kind in "iu"):
            if max(-int(values.min()), int(values.max())) > EXACT_IN_FLOAT:
                common = np.dtype(object)
    return [values.astype(common, copy=False) for values in arrays]


def _round_to(values: np.ndarray, precision: np.dtype) -> np.ndarray:
    if values.dtype.kind != "f" or values.dtype.itemsize <= precision.itemsize:
        return values
    with np.errstate(over="ignore", under="ignore"):
        rounded = values.astype(precision)
    return np.where(np.isfinite(rounded), rounded, values)


def _negate(values: np.ndarray) -> np.ndarray:
    if values.dtype.kind in "iu":
        is_safe = max(-int(values.min()), int(values.max())) < 2**63
        values = values.astype(np.int64 if is_safe else object)
    # Subtracting leaves no negative zeros.
    return np.asarray(0 - values)
