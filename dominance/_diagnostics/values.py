"""Values that may not mean what they seem to: categories, and near ties."""

import numpy as np

from dominance._decision.setting import name_order
from dominance._messages import Option, warn
from dominance._samples.samples import Samples

# A change in sqrt(T) D that can move a statistic.
_LEAST_EXCURSION = 0.1
# The relative error of some hundred operations on float64, and of one or two on float32.
_DOUBLE_ROUNDING = 2e-13
_SINGLE_ROUNDING = 2e-7
# A gap is unusual below this share of half the average gap.
_UNUSUAL_GAP = 0.02


def warn_of_positions(samples: Samples, order: int) -> None:
    if (categories := samples.outcome.categories) is not None and order > 1:
        warn(
            f"Dominance at {name_order(order)} depends on the distances between values, but these "
            f"are ordered categories, which count as their positions 0 to {len(categories) - 1}. ",
            Option(
                "Pass the numbers themselves (from read_stata, with convert_categoricals=False)"
            ),
            ", or stay at first order.",
        )


def warn_of_split_ties(samples: Samples) -> None:
    """Values that differ only by rounding, and that the samples take in different proportions."""
    cells = _find_near_ties(samples)
    if not cells.size:
        return
    is_start = np.diff(cells, prepend=-2) > 1
    run = np.cumsum(is_start) - 1
    heaviest = max(np.diff(m.cdf).max() / m.size for m in samples.margins)
    # Millions of continuous values have many near ties, but none with mass enough to matter.
    if np.sqrt(samples.joint_size) * heaviest * (np.bincount(run).max() + 1) <= _LEAST_EXCURSION:
        return

    def difference_and_sum(places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        cdfs = [m.mass_upto(places) / m.size for m in samples.margins]
        return cdfs[0] - cdfs[1], cdfs[0] + cdfs[1]

    # A run of near ties would be one value, and D would go straight from before it to after it.
    before, below = difference_and_sum(cells[is_start] - 1)
    after, upto = difference_and_sum(cells[np.roll(is_start, -1)] + 1)
    low, high = np.minimum(before, after)[run], np.maximum(before, after)[run]
    inside = difference_and_sum(cells)[0]
    excursions = np.sqrt(samples.joint_size) * abs(inside - np.clip(inside, low, high))
    # Three standard errors, if both samples are split alike.
    matters = excursions > np.maximum(1.5 * np.sqrt((upto - below)[run] / 2), _LEAST_EXCURSION)
    if matters.any():
        cell = cells[np.argmax(excursions * matters)]
        one, other = sorted(samples.outcome.flip(samples.grid[cell : cell + 2]).tolist())
        warn(
            f"The samples have values that differ only by rounding, such as {one!r} and "
            f"{other!r}. They count as different, which can decide the result. If they are meant "
            "to be equal, round both samples to the digits that matter."
        )


def _find_near_ties(samples: Samples) -> np.ndarray:
    """The pooled values whose next one is within single or double precision of it."""
    grid = samples.grid
    if grid.dtype.kind != "f" or grid.size < 2:
        return np.empty(0, dtype=np.intp)
    tails = [
        m.positions[np.searchsorted(m.cdf[1:-1], [0.01 * m.size, 0.99 * m.size])]
        for m in samples.margins
    ]
    halves = grid[np.ravel(tails)] / 2  # So that no difference overflows.
    double = _DOUBLE_ROUNDING * abs(halves).max()
    # Dense data have gaps below single precision too, but not far below their usual gap.
    unusual = _UNUSUAL_GAP * np.ptp(halves) / grid.size
    with np.errstate(over="ignore"):
        gaps = np.diff(grid)
    cells = np.flatnonzero(gaps <= max(double, unusual))
    is_near = gaps[cells] <= np.maximum(double, _SINGLE_ROUNDING * abs(grid[cells]))
    are_whole = (grid[cells] % 1 == 0) & (grid[cells + 1] % 1 == 0)
    return cells[is_near & ~are_whole]
