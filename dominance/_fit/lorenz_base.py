"""What the tests that rest on Lorenz curves share."""

from typing import Literal

from sklearn.utils import Tags

from dominance._fit.base import DominanceTest
from dominance._functionals.statistic import tau_growth
from dominance._parameters import check_choice, check_tau
from dominance._samples.samples import Samples
from dominance._types import Fields
from dominance.resampling._resampling import Feature

# From the studies `lorenz_tau` and `inequality_tau` in the benchmarks.
_DEFAULT_TAU = 0.75


class LorenzTest(DominanceTest):
    tau: float | Literal["auto"]
    functional: Literal["integral", "sup"]
    tau_: float

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.positive_only = True
        return tags

    def _check_with_tuning(self) -> Fields:
        """The fields of either test's `Procedure`, apart from those that tell the two apart."""
        check_tau(self.tau)
        check_choice("functional", self.functional, ["integral", "sup"])
        # Lorenz dominance too is of second order, with each sample divided by its mean.
        return self._check_shared(Feature.INCREASING, Feature.EVERY_VALUE, order=2)

    def _resolve_tau(self, samples: Samples) -> float:
        if self.tau == "auto":
            return _DEFAULT_TAU * tau_growth(sum(samples.sizes))
        return float(self.tau)
