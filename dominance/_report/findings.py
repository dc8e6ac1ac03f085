"""What the tests, the band and the non-dominance test say together."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, Self, cast

from dominance._corrections.correction import FiniteSampleCorrection
from dominance._decision.bands import BandsResult, NonDominanceResult
from dominance._decision.effects import MeasureDifference
from dominance._decision.result import DominanceResult
from dominance._report.superiority import Superiority
from dominance._samples.samples import Samples
from dominance._stored import Stored
from dominance._types import Ends, Fields

Finding = Literal[
    "crossing",
    "first better throughout",
    "first better in part",
    "second better throughout",
    "second better in part",
    "undecided",
]
_RESULTS = "test", "reversed_test", "non_dominance", "bands"


@dataclass(frozen=True, eq=False)
class Findings(Stored):
    """The evidence at one order. A side is 0 for the first sample, and 1 for the second.

    `non_dominance` is for the sample that may be better, and `follow_up` is the next order's
    evidence. A follow-up has no `bands` if both of its tests reject, or if 0.2.0 pickled it. With
    covariates, `unadjusted` is one of the `differences` as it would be without them. `asked` has
    the measures that the user named.
    """

    test: DominanceResult
    reversed_test: DominanceResult
    non_dominance: NonDominanceResult | None
    bands: BandsResult | None = None
    follow_up: "Findings | None" = None
    warnings: list[str] = field(default_factory=list)
    versions: dict[str, str] = field(default_factory=dict)
    differences: tuple[MeasureDifference, ...] = ()
    unadjusted: MeasureDifference | None = None
    superiority: Superiority | None = None
    measures_corrections: tuple[FiniteSampleCorrection, ...] = ()
    asked: tuple[MeasureDifference, ...] = ()

    @property
    def effects(self) -> tuple[MeasureDifference, ...]:
        return self.asked or self.differences

    @property
    def samples(self) -> Samples:
        # A copy, so that what the words and figures compute is not kept on the report.
        assert self.test.distributions is not None
        return self.test.distributions.without_rows()

    def corrections_by_part(self) -> list[Sequence[FiniteSampleCorrection]]:
        """The finite-sample corrections of each test and set of limits that the report rests on."""
        results = filter(None, (getattr(self, name) for name in _RESULTS))
        parts: list[Sequence[FiniteSampleCorrection]]
        parts = [result.finite_sample_corrections for result in results]
        return [*parts, self.measures_corrections] if self.differences else parts

    def regions_of(self, side: int) -> list[Ends]:
        """Where the band shows this sample to be better."""
        return [] if self.bands is None else self.bands._regions_of(side)

    def is_better_somewhere(self, side: int) -> bool:
        """The test weighs the bulk of the data, and the band sees the tails. Either will do."""
        other_dominates = self.test if side else self.reversed_test
        return other_dominates.reject or bool(self.regions_of(side))

    def is_better_throughout(self, side: int) -> bool:
        established = self.non_dominance
        if established is None or established.labels[0] != self.test.labels[side]:
            return False
        return established.reject and not self.is_better_somewhere(1 - side)

    @property
    def better_sides(self) -> list[int]:
        """The samples that the finding calls better: both, one or neither."""
        throughout = [side for side in (0, 1) if self.is_better_throughout(side)]
        return throughout or [side for side in (0, 1) if self.is_better_somewhere(side)]

    @property
    def finding(self) -> Finding:
        if len(sides := self.better_sides) != 1:
            return "crossing" if sides else "undecided"
        extent = "throughout" if self.is_better_throughout(sides[0]) else "in part"
        return cast(Finding, f"{('first', 'second')[sides[0]]} better {extent}")

    def named(self) -> Self:
        """With labels that read well in a sentence: "region 1" for a bare 1.0."""
        parts = {name: getattr(self, name) for name in _RESULTS}
        named: Fields = {name: part._named() for name, part in parts.items() if part}
        return replace(self, **named, follow_up=self.follow_up and self.follow_up.named())
