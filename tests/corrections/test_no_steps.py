"""Along a smooth path of data through a threshold, no factor moves by over 5% in a small step."""

import math

import numpy as np
import pytest
from scipy import stats

from dominance import (
    DominanceBands,
    DominanceReport,
    DonaldHsuTest,
    LorenzDominanceTest,
    MaxTTest,
    StationaryBootstrap,
    SurveyBootstrap,
)
from tests.corrections import paths
from tests.support import quiet

pytestmark = quiet
N_STEPS = 100
SECOND_ORDER = DonaldHsuTest(order=2)
REPORT = DominanceReport(resampling=SurveyBootstrap())
# The estimator, the reason that it gives, the path, and the ends of that.
PATHS = {
    "few clusters": (
        DonaldHsuTest(),
        "few units",
        lambda t: paths.clusters_with_a_heavy_one(t, 8),
        (1.01, 4),
    ),
    "informative weights": (DonaldHsuTest(), "weights follow", paths.linked, (0.5, 0.9)),
    "a link that becomes clear": (
        DonaldHsuTest(),
        "weights follow",
        lambda t: paths.linked(t, scatter=1.5),
        (0.2, 0.7),
    ),
    "informative weights in a long tail": (
        SECOND_ORDER,
        "tail is long",
        lambda t: paths.linked(0.5, 500, sigma=t),
        (0.3, 0.9),
    ),
    "the largest t": (MaxTTest(), "weights follow", lambda t: paths.linked(t, 1000), (0.2, 0.35)),
    "a heavy tail": (DominanceBands(), "are heavy", lambda t: paths.linked(t, 1000), (0.2, 0.35)),
    "heavy lowest rows": (DominanceBands(order=2), "unequal", paths.unequal_weights, (0.7, 1)),
    "rare events": (DominanceBands(), "are rare", paths.events, (18, 3)),
    "a long tail": (
        SECOND_ORDER,
        "tail is long",
        lambda t: paths.lognormal(t, (100, 429)),
        (0.7, 1.3),
    ),
    "one more row": (
        SECOND_ORDER,
        "tail is long",
        lambda t: paths.lognormal(1, (100, round(t))),
        (250, 700),
    ),
    "the mean's limit": (
        REPORT,
        "tail is long",
        lambda t: paths.lognormal(t, (50, 1000)),
        (0.6, 1.1),
    ),
    "shares of a total": (
        LorenzDominanceTest(),
        "shares",
        lambda t: paths.lognormal(t, (100, 100)),
        (0.8, 1.4),
    ),
    "infinite variance": (REPORT, "very long", paths.pareto, (0.4, 0.8)),
    "a long worst tail": (
        DominanceBands(order=2),
        "have a long tail",
        paths.losses,
        (0.1, 0.7),
    ),
    "a far larger sample": (
        DominanceBands(order=2),
        "lacks the worst",
        lambda t: paths.narrower(0.5, (200, round(t))),
        (345, 445),
    ),
    "a sample that ends ever earlier": (
        DominanceBands(order=2),
        "lacks the worst",
        lambda t: paths.narrower(t, (100, 400)),
        (0.76, 0.62),
    ),
    "a persistent series": (
        DonaldHsuTest(resampling=StationaryBootstrap(8), paired=False),
        "persistent",
        lambda t: paths.autoregressive(t, 400),
        (0.1, 0.5),
    ),
}


def follow(estimator, reason, path, ends):
    """At each step, the factor on a normal critical value, with that of Student's t in it."""
    estimator.set_params(n_bootstrap=400 if "lacks" in reason else 60, random_state=0)
    for t in np.linspace(*ends, N_STEPS + 1):
        data, design = path(t)
        stated = estimator.fit(*data, **design).finite_sample_corrections_
        by_subject = {}
        for own in (own for own in stated if reason in own.reason):
            student = stats.t.ppf(0.95, own.degrees_of_freedom or np.inf) / stats.norm.ppf(0.95)
            by_subject.setdefault(own.applies_to, []).append(own.factor * student)
        yield max(map(math.prod, by_subject.values()), default=1)


@pytest.mark.slow
@pytest.mark.parametrize("name", PATHS)
def test_a_factor_rises_gradually(name):
    factors = np.array(list(follow(*PATHS[name])))
    assert factors[0] == 1
    assert factors.max() > 1.08
    # The lowest rows are counted whole, so that rule takes a larger step at each further row.
    assert np.exp(abs(np.diff(np.log(factors))).max()) < (1.1 if "lowest" in name else 1.05)


def test_the_draws_rise_gradually_as_they_become_linear():
    """The ramp starts at a weight of about 1.7. The resamples are the same throughout."""
    means = []
    for weight in np.linspace(1.01, 4, N_STEPS + 1):
        data, design = paths.clusters_with_a_heavy_one(weight, 8)
        test = DonaldHsuTest(recentering=-np.inf, n_bootstrap=2000, random_state=0)
        means.append(test.fit(*data, **design).null_distribution_.mean())
    assert np.exp(abs(np.diff(np.log(means))).max()) < 1.02
