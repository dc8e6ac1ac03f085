"""Plots, as scikit-learn-style Display objects. Drawing one needs the `plot` extra."""

from typing import Any

from dominance._parameters import check_choice
from dominance.plot._cdf import CDFDisplay
from dominance.plot._display import Display
from dominance.plot._null import NullDistributionDisplay
from dominance.plot._pairwise import PairwiseDisplay
from dominance.plot._pp import PPDisplay
from dominance.plot._rates import RejectionRateDisplay

__all__ = [
    "CDFDisplay",
    "Display",
    "NullDistributionDisplay",
    "PPDisplay",
    "PairwiseDisplay",
    "RejectionRateDisplay",
]


def _plot_fitted(test: Any, kind: str, ax: Any) -> Display:
    kinds: dict[str, type[Display]] = {
        "pp": PPDisplay,
        "cdf": CDFDisplay,
        "null": NullDistributionDisplay,
    }
    check_choice("kind", kind, list(kinds))
    return kinds[kind].from_estimator(test, ax=ax)
