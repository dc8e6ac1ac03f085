"""From two labelled groups to `Samples`: missing values, zero weights, and what to warn of."""

from dataclasses import replace

import numpy as np

from dominance._samples.columns import check_size
from dominance._samples.forms import Group, Groups
from dominance._samples.samples import Samples, sort_samples
from dominance._samples.survey import read_survey, read_weights
from dominance._samples.values import check_same_scale, find_missing, read_numbers
from dominance.exceptions import warn

FEW_VALUES = 20
FEW_CLUSTERS = 20


def clean_samples(chosen: Groups, nan_policy: str, keep_rows: bool) -> Samples:
    first, second = groups = chosen.members
    paired = chosen.paired
    labels = [group.label for group in groups]
    check_size(len(first.values) + len(second.values), "The pooled sample")
    check_same_scale([group.values for group in groups], labels)

    missing = [find_missing(group.values) for group in groups]
    weights = None
    unweighted = [np.zeros_like(mask) for mask in missing]
    if "sample_weight" in first.design:
        weights = [
            read_weights(group.design["sample_weight"], mask, group.label)
            for group, mask in zip(groups, missing, strict=True)
        ]
        unweighted = [w == 0 for w in weights]
        if paired:
            # A pair is one unit, so it goes whole.
            unweighted = [unweighted[0] | unweighted[1]] * 2
    missing = [mask & ~dropped for mask, dropped in zip(missing, unweighted, strict=True)]
    if nan_policy == "raise":
        _refuse_missing(groups, missing)
    if paired:
        missing = [missing[0] | missing[1]] * 2

    kept = [~(mask | dropped) for mask, dropped in zip(missing, unweighted, strict=True)]
    values = [_read_values(group, rows) for group, rows in zip(groups, kept, strict=True)]
    designs = [
        {name: entries[rows] for name, entries in group.design.items() if name != "sample_weight"}
        for group, rows in zip(groups, kept, strict=True)
    ]
    weights = weights and [w[rows] for w, rows in zip(weights, kept, strict=True)]
    if weights and all(w.min() == w.max() for w in weights):
        weights = None

    survey = None
    if weights or designs[0]:
        survey = read_survey(designs, [v.size for v in values], labels, paired)
    samples = sort_samples(
        values[0],
        values[1],
        paired=paired,
        keep_rows=keep_rows or survey is not None,
        weights=(weights[0], weights[1]) if weights else None,
    )
    n_omitted = int(missing[0].sum()), int(missing[1].sum())
    return replace(samples, labels=(labels[0], labels[1]), survey=survey, n_omitted=n_omitted)


def _refuse_missing(groups: list[Group], missing: list[np.ndarray]) -> None:
    for group, mask in zip(groups, missing, strict=True):
        if mask.any():
            raise ValueError(
                f"Sample {group.label!r} has {mask.sum():,} missing value(s) (NaN, None or "
                "masked). Remove them, or use nan_policy='omit'."
            )


def _read_values(group: Group, kept: np.ndarray) -> np.ndarray:
    where = f"Sample {group.label!r}"
    size = int(kept.sum())
    if size < 2:
        raise ValueError(f"{where} has {size} usable value(s); a test needs at least 2 in each.")
    return read_numbers(group.values if size == kept.size else group.values[kept], where)


def warn_of_design(samples: Samples) -> None:
    if samples.paired and np.array_equal(samples.first.row_atoms(), samples.second.row_atoms()):
        warn(
            "The two members of the pairs have identical rankings. The bootstrap's theory "
            "(Beare and Clarke's Assumption 3) excludes such perfect dependence, so the p-value "
            "is unreliable. If the samples were sorted or are not pairs, use paired=False."
        )
    for margin, label in zip(samples.margins, samples.labels, strict=True):
        # Kish's effective size, for weights that average 1.
        worth = margin.size if margin.weights is None else margin.size / np.mean(margin.weights**2)
        if worth < FEW_VALUES <= margin.size:
            warn(
                f"The weights of sample {label!r} are so unequal that its {margin.size:,} rows are "
                f"worth about {worth:.0f}, so the p-value is unreliable. Check for stray weights."
            )
    if samples.survey and samples.survey.clustered:
        fewest = min(samples.survey.count_units())
        if fewest < FEW_CLUSTERS:
            warn(
                f"A sample has only {fewest} clusters. With fewer than {FEW_CLUSTERS} the "
                "cluster bootstrap rejects too often, so the p-value is unreliable."
            )
