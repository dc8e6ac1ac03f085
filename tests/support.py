"""Helpers that several test modules share."""

import inspect
from functools import partial

import numpy as np
import pytest
from hypothesis import settings

import dominance
from dominance import InvarianceCheck, LMWTest, LSWTest, NonDominanceTest, StationaryBootstrap
from dominance._fit.setup import setup_of
from dominance._samples.forms import FitInput

# These lists come from the public names, so that a new estimator meets every shared contract.
_PUBLIC = [getattr(dominance, name) for name in dominance.__all__]
ESTIMATORS = [kind for kind in _PUBLIC if hasattr(kind, "fit")]
TESTS = [k for k in ESTIMATORS if k.__name__.endswith("Test") and k is not NonDominanceTest]
# LMWTest subsamples a series, so it takes neither a survey nor another resampling.
BOOTSTRAP_TESTS = [kind for kind in TESTS if kind is not LMWTest]
BOOTSTRAP_ESTIMATORS = [kind for kind in ESTIMATORS if kind is not LMWTest]
AWKWARD_LABELS = ["<b>", "=1+1", "$x_1$", "50% & more"]


def every(kinds):
    return pytest.mark.parametrize("kind", kinds, ids=lambda kind: kind.__name__)


every_test = every(TESTS)
every_estimator = every(ESTIMATORS)
every_bootstrap_estimator = every(BOOTSTRAP_ESTIMATORS)
quiet = pytest.mark.filterwarnings("ignore::dominance.DominanceWarning")


def quick(kind, *args, **params):
    if issubclass(getattr(kind, "func", kind), InvarianceCheck) and not args:
        args = (LSWTest(),)
    return partial(kind, n_bootstrap=200, random_state=0)(*args, **params)


def read_samples(estimator, X, y, design=None, many=False):
    """The estimator's setup, and the samples that a fit would start from."""
    setup = setup_of(estimator)
    return setup, setup.select(setup.read(FitInput(X, y, design or {}), many))


def examples(count):
    """So many examples in the quick profile, and in proportion in the thorough one."""
    times = settings().max_examples // settings.get_profile("seeded").max_examples
    return settings(max_examples=count * times)


def margin(rate, repetitions):
    """Four Monte Carlo standard errors of a proportion."""
    return 4 * np.sqrt(rate * (1 - rate) / repetitions)


def numbers_of(fit):
    """What any estimator found, by the attribute's name. Arrays do not depend on the labels."""
    fit = fit.estimators_[0] if hasattr(fit, "estimators_") else fit
    names = ["statistic_", "pvalue_", "null_distribution_", "contact_set_", "lower_", "upper_"]
    found = {name: np.asarray(getattr(fit, name), float) for name in names if hasattr(fit, name)}
    for name in ("results_", "differences_"):
        if hasattr(fit, name):
            table = getattr(fit, name)
            found[name] = table[table.columns.intersection(_NUMBERS)].to_numpy(dtype=float)
    assert found
    return found


def assert_same_fit(one, other, rtol=0):
    ours, theirs = numbers_of(one), numbers_of(other)
    assert ours.keys() == theirs.keys()
    for name in ours:
        np.testing.assert_allclose(ours[name], theirs[name], rtol, atol=rtol, err_msg=name)


def orders_of(kind):
    """The parameters that ask for each of the first three orders that it takes."""
    has_order = "order" in inspect.signature(kind).parameters
    return [{"order": order} for order in (1, 2, 3)] if has_order else [{}]


_NUMBERS = ["statistic", "pvalue", "difference", "lower", "upper"]
EVERY_ORDER = [(kind, order) for kind in TESTS for order in orders_of(kind)]
_ROWS = np.arange(60)
# For two samples of 60: a test's parameters, and the keywords of `fit`.
DESIGNS = {
    "independent": ({}, {}),
    "paired": ({"paired": True}, {}),
    "series": ({"resampling": StationaryBootstrap(3)}, {}),
    "survey": ({}, {"sample_weight": (1 + _ROWS / 9,) * 2, "clusters": (_ROWS // 2, _ROWS % 40)}),
}
every_design = pytest.mark.parametrize(("params", "design"), DESIGNS.values(), ids=DESIGNS)
# Each estimator at each of its orders, with each design that it takes.
EVERY_CASE = [
    pytest.param(kind, order | params, design, id=f"{kind.__name__}{order.get('order', '')}-{name}")
    for kind in ESTIMATORS
    for order in orders_of(kind)
    for name, (params, design) in DESIGNS.items()
    if kind is not LMWTest or name in ("independent", "paired")
]
every_case = pytest.mark.parametrize(("kind", "params", "design"), EVERY_CASE)
