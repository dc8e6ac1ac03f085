"""What a value of `resampling=` provides."""

from abc import ABC, abstractmethod
from collections.abc import Set
from enum import Enum
from typing import ClassVar

from dominance._configurable import Configurable
from dominance._messages import Message, Option
from dominance._samples.dataset import MAX_EXPANDED
from dominance._samples.samples import Samples
from dominance._types import Fields
from dominance.resampling._sampler import Sampler


class Feature(Enum):
    """What a fit may ask of its resampling, as an error would name it."""

    COVARIATES = Option("covariates")
    PAIRS = "paired samples"
    SURVEY = Message(Option("sample_weight"), ", ", Option("clusters"), " or ", Option("strata"))
    LARGE_TABLE = f"counts of more than {MAX_EXPANDED:,} observations"
    STANDARD_ERRORS = "the bands, the check or the non-dominance test"
    REPLICATES = Option("replicate_weights")
    EVERY_VALUE = "the Lorenz tests or the numerical delta method"
    INCREASING = "a P-P plot, whose draws must be increasing cdfs"
    HIGHER_ORDER = "an order above the first"


class Resampling(Configurable, ABC):
    """A way of drawing. Any feature that it does not list in `_takes` is refused with `_limit`.

    A subclass sets the attributes below, and fills in `_sampler`. A fit calls the hooks in this
    order, and the other three may stay as they are:

    1. `_check_parameters`, before any data are read.
    2. `_input_options`, as the data are read.
    3. `_sampler`, and then `_remark`, each time that an estimator plans its draws.
    """

    _takes: Set[Feature]
    _limit: ClassVar[str] = ""
    _remedy: ClassVar[str] = "The ordinary bootstrap can."
    # Whether it is built into a test, so that the user cannot pass another in its place.
    _belongs_to_a_test = False
    _is_for_series = False
    # Whether the level holds at any size, so that small samples need no warning.
    _is_exact = False

    @abstractmethod
    def _sampler(
        self, samples: Samples, n_draws: int, needs: Set[Feature], is_corrected: bool
    ) -> Sampler:
        """The sampler for samples whose features have been accepted.

        Unless it `is_corrected`, the design's finite-sample correction must not affect its draws.
        """

    def _name(self) -> str:
        return Option(type(self).__name__)

    def _check_parameters(self) -> None:
        """Raise an error that names any bad parameter."""

    def _input_options(self) -> Fields:
        """How the design's columns are to be read."""
        return {}

    def _remark(self, samples: Samples) -> str:
        """What a result should add to the sampler's name."""
        return ""

    def _check_features(self, samples: Samples, needs: Set[Feature]) -> None:
        has_replicates = samples.survey is not None and samples.survey.replicates is not None
        if has_replicates and Feature.REPLICATES not in self._takes:
            advice = Message(
                Option("replicate_weights"),
                " needs ",
                Option("resampling=ReplicateWeights(method)"),
                ", with the method from the survey's manual.",
            )
            if self._belongs_to_a_test:
                advice = Message(advice, " ", self._name(), " cannot take that. ", self._remedy)
            raise ValueError(advice)
        present = {
            Feature.COVARIATES: samples.adjustment is not None,
            Feature.SURVEY: samples.survey is not None,
            Feature.PAIRS: samples.paired,
            Feature.LARGE_TABLE: samples.is_table and sum(samples.sizes) > MAX_EXPANDED,
            **{feature: True for feature in reversed(Feature) if feature in needs},
        }
        for feature, is_present in present.items():
            if is_present:
                self._check_feature(feature)

    def _check_feature(self, feature: Feature) -> None:
        if feature not in self._takes:
            raise ValueError(
                Message(
                    self._name(),
                    " cannot be combined with ",
                    feature.value,
                    f": {self._limit}. ",
                    self._remedy,
                )
            )
