"""Fitting each comparison at its level, and gathering what they warn of."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from sklearn.base import clone

from dominance._check.estimator import NonInferiorityCheck, count_among
from dominance._fit.base import DominanceTest
from dominance._fit.setup import setup_of
from dominance._fit.two_samples import TwoSampleEstimator
from dominance._messages import Message, collecting_warnings, listing, warn
from dominance._report.estimator import DominanceReport
from dominance._samples.forms import FitInput

# A test's draws may overshoot the corrected level by this factor, before their number is raised.
_MOST_OVERSHOOT = 1.25
_MOST_NAMED = 12
# Warnings of one kind differ only in their labels and their numbers.
_PARTICULARS = re.compile(r"""(?<!\w)'[^']*'|"[^"]*"|[-\d.,]+|\bsamples?\b""")


class Attempt(NamedTuple):
    """The `fit` is None if the comparison was refused, and then there is a `reason`."""

    fit: TwoSampleEstimator | None
    warnings: list[str]
    reason: str = ""
    error: type[ValueError] = ValueError


def share_level(estimator: Any, n_comparisons: int) -> None:
    """Make it one of so many, with enough draws for the strictest level that it may need."""
    level = estimator.alpha / n_comparisons
    if isinstance(estimator, NonInferiorityCheck):
        level = setup_of(estimator).fail_level / n_comparisons
        count_among(estimator, n_comparisons)
    elif isinstance(estimator, DominanceReport):
        estimator.alpha = level
    elif (
        not isinstance(estimator, DominanceTest) or getattr(estimator, "method", "") == "asymptotic"
    ):
        return
    # If k of N draws may reach the statistic, a test rejects with the chance (k + 1) / (N + 1).
    allowed = math.floor(round(estimator.n_bootstrap * level, 9))
    overshoots = (allowed + 1) / (estimator.n_bootstrap + 1) > _MOST_OVERSHOOT * level
    if n_comparisons > 1 and (not allowed or (overshoots and isinstance(estimator, DominanceTest))):
        estimator.n_bootstrap = math.ceil(round(max(allowed + 1, 2) / level, 6)) - 1


def copy_for(estimator: Any, n_comparisons: int, **params: Any) -> TwoSampleEstimator:
    copy: TwoSampleEstimator = clone(estimator).set_params(**params)
    share_level(copy, n_comparisons)
    return copy


def attempt(_: None, task: tuple[TwoSampleEstimator, FitInput]) -> Attempt:
    estimator, (X, y, keywords) = task
    with collecting_warnings(silently=True) as warnings:
        try:
            return Attempt(estimator.fit(X, y, **keywords), warnings)
        except ValueError as error:
            reason = error.args[0] if error.args and isinstance(error.args[0], str) else str(error)
            return Attempt(None, [], reason, type(error))


def warn_by_kind(messages: Mapping[str, Iterable[str]], n_comparisons: int, fact: str) -> None:
    """The `messages` are keyed by their comparison's name. A kind's first one stands for all."""
    kinds: dict[str, dict[str, str]] = {}
    for name, own in messages.items():
        for message in own:
            kinds.setdefault(_PARTICULARS.sub("", message), {}).setdefault(name, message)
    for by_name in kinds.values():
        (first, message), *others = by_name.items()
        lead = f"The comparison {first!r} {fact}: "
        if others:
            names = listing(by_name, _MOST_NAMED)
            lead = f"{len(by_name):,} comparisons ({names}) {fact}. For the first: "
        warn(Message(lead, message) if n_comparisons > 1 else message)
