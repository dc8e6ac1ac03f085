"""Which display a test's result gets."""

from typing import Literal

from dominance._decision.result import DominanceResult
from dominance._parameters import check_choice
from dominance.plot._balance import BalanceDisplay
from dominance.plot._cdf import CDFDisplay
from dominance.plot._display import Display
from dominance.plot._lorenz import LorenzDisplay
from dominance.plot._null import NullDistributionDisplay
from dominance.plot._pp import PPDisplay

PlotKind = Literal["pp", "cdf", "lorenz", "null", "balance"]
_KINDS: dict[str, type[Display]] = {
    "pp": PPDisplay,
    "cdf": CDFDisplay,
    "lorenz": LorenzDisplay,
    "null": NullDistributionDisplay,
}


def make_display(
    result: DominanceResult, kind: str | None, reverse: DominanceResult | None = None
) -> Display:
    """By default, of the curve that the statistic is read from."""
    kind = kind or {"difference": "cdf", "lorenz": "lorenz"}.get(result.curve_kind, "pp")
    check_choice("kind", kind, [*_KINDS, "balance"])
    result = result._named()
    if kind == "balance":
        return BalanceDisplay(result.adjustment, result.labels)
    display = _KINDS[kind]._from_result(result)
    display.reverse = reverse and reverse._named()
    return display
