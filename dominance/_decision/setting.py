"""What every result says about its question, data and draws."""

import math
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Self, cast

from dominance._corrections.correction import FiniteSampleCorrection
from dominance._formatting import quote
from dominance._samples.balance import Balance
from dominance._samples.outcome import name_group
from dominance._samples.samples import Samples
from dominance._stored import Stored
from dominance._types import Fields, LabelPair, Threshold, UserLabel
from dominance.resampling._plan import WIDENED
from dominance.resampling._sampler import ResamplingKind

_ORDINALS = ["first", "second", "third"]
_KINDS_BY_OLD_NAME = {
    **{kind: kind for kind in ("survey", "stationary", "subsampling", "asymptotic")},
    "replicate": "replicates",
    "calibrated": "calibrated",
    "permutations": "permutation",
}


def name_order(order: int) -> str:
    return f"{_ORDINALS[order - 1]} order" if order <= len(_ORDINALS) else f"order {order}"


def name_side(greater_is_better: bool) -> str:
    """Where worse outcomes lie."""
    return "below" if greater_is_better else "above"


class Described(Stored):
    """What follows from the fields of a `Setting`, for any dataclass that has them."""

    alpha: float
    order: int
    greater_is_better: bool
    cutoff: Threshold
    labels: LabelPair
    resampling: str
    resampling_kind: ResamplingKind
    is_binned: bool
    is_random: bool
    n_draws: int
    finite_sample_correction: bool
    finite_sample_corrections: list[FiniteSampleCorrection]

    @property
    def adjustment(self) -> Balance | None:
        """How the samples were adjusted for covariates, if they were."""
        samples = getattr(self, "distributions", None)
        return None if samples is None else cast(Samples, samples).balance

    @property
    def quoted_labels(self) -> tuple[str, str]:
        """The labels, as they stand in a sentence."""
        first, second = map(quote, self.labels)
        return first, second

    def _name_group(self, label: UserLabel) -> str:
        samples = getattr(self, "distributions", None)
        return name_group(label, (samples and samples.outcome.group_name) or "group")

    def _named(self) -> Self:
        """With labels that read well in a sentence: "region 1" for a bare 1.0."""
        labels, stated = tuple(map(self._name_group, self.labels)), self.finite_sample_corrections
        if labels == self.labels:
            return self
        for spellings in zip(self.quoted_labels, map(quote, labels), strict=True):
            stated = [replace(c, applies_to=c.applies_to.replace(*spellings)) for c in stated]
        return replace(self, labels=labels, finite_sample_corrections=stated)  # type: ignore[type-var]

    @property
    def question(self) -> str:
        """The order, with any cutoff, and the direction if smaller is better."""
        words = name_order(self.order)
        if self.cutoff is not None:
            shown = f"{self.cutoff:,.15g}" if isinstance(self.cutoff, int | float) else self.cutoff
            words += f", {name_side(self.greater_is_better)} {shown}"
        return words if self.greater_is_better else f"{words} (smaller is better)"

    @property
    def has_design(self) -> bool:
        """Whether the draws allow for weights, clusters, strata or dependence over time."""
        return self.resampling_kind in ("survey", "replicates", "stationary")

    def to_dict(self) -> Fields:
        """Everything but the arrays and tables, as plain Python values."""
        facts = {item.name: getattr(self, item.name) for item in fields(self) if item.repr}  # type: ignore[arg-type]
        facts["finite_sample_correction"] = self.finite_sample_correction
        facts["finite_sample_corrections"] = list(map(asdict, self.finite_sample_corrections))
        if self.adjustment is not None:
            facts["adjustment"] = self.adjustment.to_dict()
        return {name: dict(v) if isinstance(v, dict) else v for name, v in facts.items()}

    def _migrate(self, version: int) -> None:
        if version < 4:
            # Release 0.4.0 kept only the first correction's reason, and earlier ones had none.
            _, _, reason = self.resampling.partition(WIDENED)
            subject = "the result for {} against {}".format(*self.quoted_labels)
            stated = [FiniteSampleCorrection(reason, math.nan, None, subject)] if reason else []
            vars(self)["finite_sample_corrections"] = stated
        if version < 2:
            # Until then, only the resampling's name recorded these facts.
            name = self.resampling
            kinds = (kind for word, kind in _KINDS_BY_OLD_NAME.items() if word in name)
            vars(self).update(
                resampling_kind=next(kinds, "bootstrap"),
                is_binned=name.startswith("binned"),
                is_random=not name.startswith(("subsampling", "all ", "asymptotic")),
            )


@dataclass(frozen=True, eq=False, kw_only=True)
class Setting(Described):
    """The fields that the bands and the non-dominance test share with `DominanceResult`.

    That class lists them itself, because its released order of fields must not change.
    """

    alpha: float
    order: int
    greater_is_better: bool
    cutoff: Threshold
    labels: LabelPair
    n_samples: tuple[int, int]
    n_omitted: tuple[int, int]
    n_unlabelled: int
    paired: bool
    n_draws: int
    seed: int
    resampling: str
    effective_n_samples: tuple[float, float]
    distributions: Samples = field(repr=False)
    n_clusters: int | None = None
    block_length: tuple[float, float] | None = None
    degrees_of_freedom: float | None = None
    resampling_kind: ResamplingKind = field(default="bootstrap", repr=False)
    is_binned: bool = field(default=False, repr=False)
    is_random: bool = field(default=True, repr=False)
    n_clusters_with_rows: int | None = field(default=None, repr=False)
    finite_sample_correction: bool = field(default=True, repr=False)
    finite_sample_corrections: list[FiniteSampleCorrection] = field(
        default_factory=list, repr=False
    )
