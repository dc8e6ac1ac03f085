"""Data that change smoothly with a number t, and so cross the threshold of a correction."""

import numpy as np
from scipy import signal, stats

from tests.release.corrected import evenly

_NOISE = np.random.default_rng(39).normal(size=(2, 20_000))


def noise(n, row=0):
    return _NOISE[row, :n]


def clusters_with_a_heavy_one(t, count):
    """Both samples have `count` clusters of three rows, and the first of each has the weight t."""
    clusters = np.arange(2 * count).repeat(3)
    weights = np.where(clusters % count == 0, t, 1.0)
    data = noise(clusters.size)[:, None], clusters >= count
    return data, {"clusters": clusters, "sample_weight": weights}


def linked(t, n=300, scatter=0.0, sigma=0.01):
    """The first sample's weights rise with its scores at the slope t. Values are lognormal."""
    scores = evenly(stats.norm(), n)
    weights = np.exp(t * scores + scatter * noise(n))
    data = np.exp(sigma * scores), np.exp(sigma * (scores + 0.001))
    return data, {"sample_weight": (weights, np.ones(n))}


def lognormal(sigma, sizes):
    first, second = (evenly(stats.lognorm(sigma), n) for n in sizes)
    return (first, 1.0001 * second), {}


def pareto(index, n=500, sign=1):
    values = sign * evenly(stats.pareto(1 / index), 2 * n)
    return (values[::2], values[1::2]), {}


def autoregressive(coefficient, n):
    return signal.lfilter([1], [1, -coefficient], [noise(n), noise(n, 1)]), {}


def unequal_weights(sigma, n=1500):
    return (noise(n), noise(n) + 0.001), {"sample_weight": (np.exp(sigma * noise(n, 1)),) * 2}


def events(weight):
    """The first sample's events come in threes, and the second's singly. They have this weight."""
    clusters = np.arange(200).repeat(10)
    values = np.zeros(2000)
    values[[*(np.arange(0, 100, 10)[:, None] + [0, 1, 2]).ravel(), *range(1000, 1300, 10)]] = 1
    design = {"clusters": clusters, "sample_weight": np.where(values, weight, 1)}
    return (values[:, None], clusters >= 100), design


def narrower(scale, sizes):
    first, second = (evenly(stats.norm(), n) for n in sizes)
    return (scale * first, second), {}


def losses(sigma):
    (first, second), _ = lognormal(sigma, (300, 300))
    return (-first, -second), {}
