"""Settings are compared by their values, and not by what they print."""

import json
import threading
from collections import deque
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.base import clone
from sklearn.preprocessing import FunctionTransformer

from dominance import (
    Balancing,
    CombinedTest,
    DominanceComparison,
    DominanceWarning,
    DonaldHsuTest,
    MaxTTest,
    ReplicateWeights,
)
from dominance._identity import digest_of, key_of
from dominance.simulation import CustomDesign, run_study
from dominance.simulation._checkpoint import DIGESTS, FINGERPRINTS
from tests.support import assert_same_fit, quick, quiet

STUDY = {"repetitions": 10, "n_bootstrap": 99, "random_state": 0}


def marked(place):
    """So long that it prints alike wherever the mark is."""
    return (np.arange(2000) == place) * 1.0


class Private:
    def __init__(self, shift):
        self.name, self._offset = "shifted", shift


class Slotted:
    __slots__ = ("shift",)

    def __init__(self, shift):
        self.shift = shift


def pick_column(table, marks):
    return table.iloc[:, [int(marks[1000])]]


def balancing(column, other_mark=0):
    marks = marked(1000) * column + marked(1001) * other_mark
    return Balancing(basis=FunctionTransformer(pick_column, kw_args={"marks": marks}))


def confounded(rng):
    """The samples are alike at equal values of covariate 1. Covariate 0 is unrelated."""
    covariates = rng.normal(size=(2, 300, 2))
    covariates[1, :, 1] += 0.8
    return *(covariates[..., 1] + rng.normal(size=(2, 300))), {"covariates": tuple(covariates)}


@pytest.mark.parametrize(
    "make",
    [
        marked,
        lambda k: pd.Series(marked(k)),
        lambda k: pd.DataFrame({"x": marked(k), "y": "text"}),
        lambda k: partial(np.add, marked(k)),
        lambda k: stats.norm(marked(k)).cdf,
        lambda k: np.random.default_rng(k),
        lambda k: deque(marked(k).tolist()),
        lambda k: Private(k),
        lambda k: Slotted(k),
        lambda k: ReplicateWeights("brr", scale=marked(k).tolist()),
        lambda k: balancing(0, k - 1000),
    ],
)
@pytest.mark.parametrize("identify", [key_of, digest_of])
def test_equal_values_are_the_same_and_others_are_not(make, identify):
    assert identify(make(1000)) == identify(make(1000)) != identify(make(1001))


@pytest.mark.skipif(not hasattr(stats, "Normal"), reason="SciPy has had it since 1.15")
@pytest.mark.parametrize("identify", [key_of, digest_of])
def test_a_distribution_with_only_private_state(identify):
    assert identify(stats.Normal(mu=0)) == identify(stats.Normal(mu=0))
    assert identify(stats.Normal(mu=0).icdf) != identify(stats.Normal(mu=1).icdf)


@pytest.mark.parametrize("identify", [key_of, digest_of])
def test_an_unreadable_object_equals_only_itself(identify):
    one, other = threading.Lock(), threading.Lock()
    assert identify(one) == identify(one) != identify(other)


def test_two_functions_of_one_name_differ():
    one, other = (Balancing(basis=FunctionTransformer(lambda x, k=k: x**k)) for k in (1, 2))
    assert key_of(one) == key_of(clone(one)) != key_of(other)


@quiet
def test_a_comparison_and_a_combination_refuse_bases_that_print_alike(rng):
    *data, keywords = confounded(rng)
    tests = [quick(DonaldHsuTest, adjustment=balancing(column)) for column in (0, 1)]
    assert repr(tests[0]) == repr(tests[1])
    with pytest.raises(ValueError, match="adjustment differs"):
        DominanceComparison(tests).fit(*data, **keywords)
    with pytest.raises(ValueError, match="Set adjustment on CombinedTest"):
        CombinedTest([tests[0], MaxTTest()], adjustment=balancing(1)).fit(*data, **keywords)
    alike = DominanceComparison([tests[1], MaxTTest(adjustment=balancing(1))], n_bootstrap=200)
    alike.fit(*data, **keywords)
    assert_same_fit(alike.tests_["Donald-Hsu"], tests[1].fit(*data, **keywords))


def test_a_study_gives_each_basis_its_own_rate():
    tests = [DonaldHsuTest(adjustment=balancing(column)) for column in (0, 1)]
    together = run_study(CustomDesign(confounded), tests, **STUDY).rates["rate"].tolist()
    alone = [run_study(CustomDesign(confounded), t, **STUDY).rates["rate"].item() for t in tests]
    assert together == alone
    assert together[0] == 1 > 0.5 > together[1]


def test_a_checkpoint_is_refused_for_a_change_that_the_first_repetition_hides(tmp_path):
    def run(other_mark):
        test = DonaldHsuTest(adjustment=balancing(1, other_mark))
        return run_study(CustomDesign(confounded), test, checkpoint=tmp_path / "study", **STUDY)

    pd.testing.assert_frame_equal(run(0).rates, run(0).rates)
    with pytest.raises(ValueError, match="other settings"):
        run(1)


def test_counts_from_before_a_correction_are_kept_but_not_used(tmp_path):
    path = tmp_path / "study"
    designs = [CustomDesign(lambda rng: rng.normal(size=(2, 40)))] * 2
    expected = run_study(designs, checkpoint=path, **STUDY).rates["rejections"]
    old = json.loads(path.read_text())
    del old["release"], old["settings"][DIGESTS]
    old["rejections"] = [[[9]], [[9]]]
    old["settings"][FINGERPRINTS][1] += "1"
    path.write_text(json.dumps(old))
    with pytest.warns(DominanceWarning, match="1 of the designs have been corrected"):
        found = run_study(designs, checkpoint=path, **STUDY).rates["rejections"]
    assert found.tolist() == [9, expected[1]]
    (copy,) = tmp_path.glob("study.before-*")
    assert json.loads(copy.read_text()) == old

    old["settings"][FINGERPRINTS][1] = "41 " + old["settings"][FINGERPRINTS][1]
    path.write_text(json.dumps(old))
    with pytest.raises(ValueError, match="other settings"):
        run_study(designs, checkpoint=path, **STUDY)
