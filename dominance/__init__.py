"""Tests of stochastic dominance: is one distribution better than another, everywhere?

Every test has the same null hypothesis: the first sample dominates the second.

>>> from dominance import WMWDominanceTest
>>> low, high = range(50), range(30, 80)
>>> WMWDominanceTest(random_state=0).fit(low, high).reject_
True
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from dominance._decision.result import DominanceResult
    from dominance._methods.donald_hsu import BarrettDonaldTest, DonaldHsuTest
    from dominance._methods.lmw import LMWTest
    from dominance._methods.lorenz_pp import LorenzPPTest
    from dominance._methods.lsw import LSWTest
    from dominance._methods.wmw import WMWDominanceTest
    from dominance._multiple.comparison import DominanceComparison
    from dominance._multiple.invariance import InvarianceCheck
    from dominance._multiple.pairwise import PairwiseDominance
    from dominance._multiple.scores import dominance_scores
    from dominance._report.summary import Summary
    from dominance.exceptions import DominanceWarning
    from dominance.plot import CDFDisplay, NullDistributionDisplay, PairwiseDisplay, PPDisplay
    from dominance.resampling import StationaryBootstrap

    __version__: str

__all__ = [
    "BarrettDonaldTest",
    "CDFDisplay",
    "DominanceComparison",
    "DominanceResult",
    "DominanceWarning",
    "DonaldHsuTest",
    "InvarianceCheck",
    "LMWTest",
    "LSWTest",
    "LorenzPPTest",
    "NullDistributionDisplay",
    "PPDisplay",
    "PairwiseDisplay",
    "PairwiseDominance",
    "StationaryBootstrap",
    "Summary",
    "WMWDominanceTest",
    "dominance_scores",
]

# Names load on first use: scikit-learn and Numba are slow to import, and `--help` needs neither.
_HOMES = {
    "_decision.result": ["DominanceResult"],
    "_methods.donald_hsu": ["BarrettDonaldTest", "DonaldHsuTest"],
    "_methods.lmw": ["LMWTest"],
    "_methods.lorenz_pp": ["LorenzPPTest"],
    "_methods.lsw": ["LSWTest"],
    "_methods.wmw": ["WMWDominanceTest"],
    "_multiple.comparison": ["DominanceComparison"],
    "_multiple.invariance": ["InvarianceCheck"],
    "_multiple.pairwise": ["PairwiseDominance"],
    "_multiple.scores": ["dominance_scores"],
    "_report.summary": ["Summary"],
    "exceptions": ["DominanceWarning"],
    "plot": ["CDFDisplay", "NullDistributionDisplay", "PairwiseDisplay", "PPDisplay"],
    "resampling": ["StationaryBootstrap"],
}
_SUBMODULES = ["datasets", "exceptions", "plot", "resampling", "simulation"]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name in _SUBMODULES:
        return import_module(f"{__name__}.{name}")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_SUBMODULES, "__version__"]
