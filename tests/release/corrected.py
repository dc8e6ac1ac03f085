"""Fits that lie well inside each finite-sample correction, through public names only."""

import numpy as np
from scipy import linalg, signal, stats

import dominance
from dominance import ReplicateWeights, StationaryBootstrap


def evenly(law, n):
    """A sample without chance: the law's quantiles."""
    return law.ppf((np.arange(n) + 0.5) / n)


def _few_clusters(rng):
    clusters = np.arange(40).repeat([60, 40, *[3] * 18] * 2)
    values = rng.lognormal(size=(clusters.size, 1))
    return (values, clusters >= 20), {}, {"clusters": clusters}


def _region(rng):
    clusters = np.arange(60).repeat(10)
    signs = np.kron(linalg.hadamard(32)[1:31], [[1], [-1]])
    design = {"sample_weight": np.ones(600), "replicate_weights": 1 + signs[clusters] / 2}
    data = rng.normal(size=(600, 1)), clusters < 6
    return data, {"resampling": ReplicateWeights("brr", fay=0.5)}, design


def _informative_weights(rng, n=300, link=1.0):
    scores = evenly(stats.norm(), n)
    data = np.exp(scores), np.exp(rng.normal(0.5, 1, n))
    return data, {}, {"sample_weight": (np.exp(link * scores), np.ones(n))}


def _unequal_weights(rng):
    weights = tuple(rng.lognormal(0, 1.2, (2, 1500)))
    return rng.normal(size=(2, 1500)), {}, {"sample_weight": weights}


def _series(rng):
    series = signal.lfilter([1], [1, -0.6], rng.normal(size=(2, 400)))
    return series, {"resampling": StationaryBootstrap(8)}, {}


def _rare_events(rng):
    clusters = np.arange(80).repeat(25)
    values = np.zeros((clusters.size, 1))
    values[[0, 1, 2, 3, 30, 31, 32, 60, 1000, 1100, 1200, 1300]] = 1
    return (values, clusters >= 40), {}, {"clusters": clusters}


def _plain(first, second):
    return lambda rng: ((first, second), {}, {})


_LOGNORMAL, _PARETO, _NORMAL = stats.lognorm(1.3), stats.pareto(1), stats.norm()
DATA = {
    "few clusters": _few_clusters,
    "a region of replicates": _region,
    "informative weights": _informative_weights,
    "many informative weights": lambda rng: _informative_weights(rng, 4000, 0.5),
    "unequal weights": _unequal_weights,
    "a persistent series": _series,
    "rare events": _rare_events,
    "a long tail": _plain(evenly(_LOGNORMAL, 50), 1.5 * evenly(_LOGNORMAL, 1000)),
    "a very long tail": _plain(evenly(_PARETO, 400), 1.1 * evenly(_PARETO, 400)),
    "very long losses": _plain(-evenly(_PARETO, 400), -1.1 * evenly(_PARETO, 400)),
    "a short tail": _plain(0.5 * evenly(_NORMAL, 100), evenly(_NORMAL, 800)),
}
# The data, the estimator, and its order if it is not the default.
FITS = [
    ("few clusters", "WMWDominanceTest", None),
    ("few clusters", "LSWTest", None),
    ("few clusters", "MaxTTest", None),
    ("few clusters", "DominanceReport", None),
    ("few clusters", "NonInferiorityCheck", None),
    ("a region of replicates", "DonaldHsuTest", None),
    ("a region of replicates", "DominanceBands", None),
    ("informative weights", "WMWDominanceTest", None),
    ("informative weights", "DonaldHsuTest", 2),
    ("informative weights", "LorenzDominanceTest", None),
    ("informative weights", "DominanceBands", None),
    ("informative weights", "DominanceBands", 2),
    ("informative weights", "NonDominanceTest", 2),
    ("many informative weights", "MaxTTest", None),
    ("many informative weights", "CombinedTest", None),
    ("unequal weights", "DominanceBands", 2),
    ("a persistent series", "BarrettDonaldTest", None),
    ("a persistent series", "DominanceReport", None),
    ("rare events", "DominanceBands", None),
    ("a long tail", "DonaldHsuTest", 2),
    ("a long tail", "NumericalDeltaTest", None),
    ("a long tail", "LorenzPPTest", None),
    ("a long tail", "LorenzDominanceTest", None),
    ("a long tail", "DominanceReport", None),
    ("a very long tail", "DominanceReport", None),
    ("very long losses", "DominanceBands", 2),
    ("a short tail", "DominanceBands", 2),
]


def name_of(case):
    return ", ".join(str(part) for part in case if part)


def fit(case, **params):
    name, kind, order = case
    data, own, design = DATA[name](np.random.default_rng(5))
    params |= own | ({"order": order} if order else {})
    return getattr(dominance, kind)(n_bootstrap=120, random_state=7, **params).fit(*data, **design)


def fitted_objects():
    """A corrected fit of each kind that a user may have pickled."""
    kept = (
        FITS[0],
        ("a long tail", "DominanceReport", None),
        ("rare events", "DominanceBands", None),
    )
    return {name_of(case): fit(case) for case in kept}
