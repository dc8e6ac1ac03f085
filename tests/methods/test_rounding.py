"""No result depends on how the last digits round. A change of units rounds them differently."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from dominance import CalibratedPermutation, CombinedTest, MaxTTest, NonInferiorityCheck
from dominance._curves.rounding import count_below, find_largest
from tests.support import EVERY_CASE, examples, quick, quiet

CASES = [case.values for case in EVERY_CASE]
CASES += [(k, {"resampling": CalibratedPermutation()}, {}) for k in (MaxTTest, CombinedTest)]


def answers(fit):
    """What has no units."""
    if hasattr(fit, "results_"):
        # Squares and logarithms of other units are not the same data in other units.
        rows = fit.results_[:1] if hasattr(fit, "skipped_") else fit.results_
        return rows["pvalue"].tolist(), getattr(fit, "finding_", None)
    if hasattr(fit, "verdict_"):
        shares = fit.share_worse_, fit.lower_, fit.upper_
        return fit.verdict_, [pytest.approx(share, rel=1e-7) for share in shares]
    if hasattr(fit, "regions_"):
        return fit.regions_["better"].tolist()
    return pytest.approx(fit.pvalue_, rel=1e-7) if hasattr(fit, "range_") else fit.pvalue_


@quiet
@examples(150)
@given(
    st.sampled_from(CASES),
    st.integers(0, 10**6),
    st.sampled_from([3, 6, 40]),
    st.sampled_from([0.1, 1 / 3, 7e-9, 1e9 / 7]),
)
@example((NonInferiorityCheck, {}, {}), 0, 3, 0.1)
@example((MaxTTest, {"order": 3}, {}), 19661, 40, 1 / 3)
def test_the_units_of_values_and_weights_change_no_answer(case, seed, n_values, factor):
    kind, params, design = case
    values = np.random.default_rng(seed).integers(1, n_values + 1, (2, 60)) * 1.0
    scaled = dict(design)
    if design:
        # Few distinct weights make ties among the draws.
        design = design | {"sample_weight": tuple(w.round() for w in design["sample_weight"])}
        scaled["sample_weight"] = tuple(factor * w for w in design["sample_weight"])
    plain = quick(kind, **params).fit(*values, **design)
    moved = quick(kind, **params).fit(*factor * values, **scaled)
    assert answers(moved) == answers(plain)
    if kind is MaxTTest:
        assert moved.threshold_ == pytest.approx(factor * plain.threshold_)


def test_draws_that_differ_by_rounding_share_their_rank():
    draws = np.array([0, 1e-17, 0.3, 0.1 + 0.2, 0.31])
    assert count_below(draws, draws).tolist() == [0, 0, 2, 2, 4]
    assert find_largest(draws[:4]) == 2
