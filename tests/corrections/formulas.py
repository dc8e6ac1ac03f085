"""The formulas under "Finite-sample corrections" in the manual, on plain arrays."""

import numpy as np
from scipy import stats


def ramp(measure, threshold):
    return float(np.interp(measure, [threshold, 1.3 * threshold], [0, 1]))


def skew(values, weights=None):
    deviations = values - np.average(values, weights=weights)
    second, third = (np.average(deviations**power, weights=weights) for power in (2, 3))
    return third / second**1.5


def degrees_and_understatement(groups, clusters, strata, weights):
    """Satterthwaite's degrees and the understatement, from the estimator's own matrix."""
    stratum_of = np.array([strata[clusters == c][0] for c in np.unique(clusters)])
    together = stratum_of[:, None] == stratum_of
    counts = together.sum(axis=1)
    form = counts / (counts - 1) * (np.eye(counts.size) - together / counts)
    variances, true, expected = np.zeros(counts.size), 0, 0
    for group in (0, 1):
        shares = weights * (groups == group) / weights[groups == group].sum()
        by_cluster = np.bincount(clusters, shares)
        variances += np.sum(shares**2) * by_cluster
        # From the clusters' own independent values to their weighted residuals.
        residuals = np.diag(by_cluster) @ (np.eye(counts.size) - by_cluster)
        true += np.sum(by_cluster**2)
        expected += np.trace(residuals.T @ form @ residuals)
    product = form @ np.diag(variances)
    return np.trace(product) ** 2 / np.trace(product @ product), true / expected


def few_units(counted, effective, understatement):
    """The factor, and the degrees of freedom for limits and for a test's draws."""
    effective = round(max(effective, 1), 1)
    loss = ramp(0.75 * counted / effective, 1) if counted < np.inf else 1
    degrees = 1 / ((1 - loss) / counted + loss / effective)
    strength = max(ramp(12 / degrees, 1), ramp(understatement - 1, 0.08))
    if not strength:
        return 1, np.inf, np.inf
    of_limits = 1 / ((1 - strength) / counted + strength / degrees)
    return max(understatement, 1) ** (strength / 2), of_limits, degrees / strength


def link(values, weights, covariates=None):
    """The signed skewness of an estimate, and how clear the link is."""
    n, weights = values.size, weights / weights.mean()
    logs, ranks = np.log(weights), stats.rankdata(values)
    p, residuals = 0, ranks
    if covariates is not None:
        p, basis = covariates.shape[1], np.column_stack([np.ones(n), covariates])
        residuals = ranks - basis @ np.linalg.lstsq(basis, ranks)[0]
    r = stats.pearsonr(residuals, logs).statistic
    # Under a full link, the logarithms are normal scores that the values cut into steps.
    _, steps, counts = np.unique(values, return_inverse=True, return_counts=True)
    densities = stats.norm.pdf(stats.norm.ppf(np.append(0, counts.cumsum()) / n))
    mean_scores = -np.diff(densities) / (counts / n)
    c = np.mean(mean_scores[steps] * ranks) / ranks.std()

    def if_full(d, size):
        return (5 * d + 0.9 * p) * np.sqrt(d * np.log(d) / size)

    shown = np.mean(weights**2)
    d = np.clip(np.exp(logs.var()), shown, 1.5 * shown)
    clarity = min(ramp(abs(r) * n**0.5, 3.5), ramp(8 * if_full(1.5 * shown, n), 0.5))
    return np.clip(r / c, -1, 1) * if_full(d, c * n), clarity


def informative_weights(skewness, clarity, tail=0, exposure=1, is_adjusted=False):
    """For one sample with such weights. The strength comes second."""
    growth = 0.3 * exposure * np.clip(tail * np.sign(skewness), 0, 6)
    gamma = abs(skewness) * (1 + growth)
    roughness = 1 if is_adjusted else ramp(growth, 0.5)
    strength = min(clarity, max(ramp(gamma, 0.5), min(roughness, ramp(gamma, 0.25))))
    return min(1 + 0.35 * gamma, 2) ** strength, strength


def heavy_upper_tail(values, weights, share):
    """How clearly the highest rows are heavy, and Kish's effect in this share of the weight."""
    weights = weights[np.argsort(-values)] / weights.mean()
    logs, tenth = np.log(weights), round(values.size / 10)
    excess = logs[:tenth].mean() - logs.mean()
    strength = ramp(excess, max(np.log(1.5), 3.5 * logs.std() / tenth**0.5))
    n_rows = max(10, np.count_nonzero(weights.cumsum() < share * values.size) + 1)
    return strength, np.average(weights[:n_rows], weights=weights[:n_rows])


def skewness_of_difference(first, second):
    if np.union1d(first, second).size < 10:
        return 0
    n1, n2 = first.size, second.size
    return skew(np.append(first, second)) * (1 / n1**2 - 1 / n2**2) / (1 / n1 + 1 / n2) ** 1.5


def long_tail(first, second, power=1):
    gamma = skewness_of_difference(first, second) / power
    return (1 + 0.85 * np.clip(gamma, 0, 2)) ** ramp(gamma, 0.28)


def lorenz(first, second, paired):
    m, n = sorted([first.size, second.size])
    tail = max(skew(np.append(first / first.mean(), second / second.mean())), 0)
    gamma = (tail + 2.5 * (1 - m / n)) / m**0.5
    return (1 + (1.1 if paired else 0.7) * min(gamma, 2)) ** ramp(gamma, 0.35)


def hill(values):
    """The index of the upper tail of distinct values, and its error."""
    distances = np.sort(values - values.min())[::-1]
    k = min(2.5 * (values.size - 1) ** 0.5, (values.size - 1) / 2)
    count = int(np.ceil(k))
    logs = np.log(distances[:count] / distances[count])
    by_median = 1.25 * logs[(count - 1) // 2] / np.log(2)
    return (min(logs.mean(), by_median), k**-0.5) if values.size >= 30 else (0, 0)


def infinite_variance(values, paired, gain):
    h, error = max(hill(values), hill(-values))
    excess = np.clip(h - 0.5, 0, 0.5)
    full = (1 + 3.5 * excess) * np.sqrt(1 + 2 * excess * (gain - 1))
    return full ** ramp(max(h - (0.5 if paired else 1.25) * error, 0) ** 2, 0.25)


def long_worst_tail(values):
    h, error = hill(-values)
    least = min(h, 1) - 0.5 * error
    return (1 + 2 * max(least - 0.2, 0)) ** ramp(least, 0.25)


def persistence(series):
    """The strength of the correction for a series, and how clear its correlation is."""
    n, times = series.size, np.arange(series.size)
    ranks = stats.rankdata(series)
    rest = ranks - np.polyval(np.polyfit(times, ranks, 1), times)
    r = rest[1:] @ rest[:-1] / (rest @ rest)
    clarity = ramp(r, max(0.2, 4 / n**0.5))
    return min(clarity, ramp(270 * (1 + r) / (n * (1 - r)), 1)), clarity
