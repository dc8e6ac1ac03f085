"""Slow versions of every statistic, written from the definitions. Nothing here uses the package.

A sample is a pair (values, masses). Each test returns its statistic, and a function from two
resampled samples to one draw. First-order tests use exact fractions.
"""

import math
from fractions import Fraction
from itertools import pairwise

import numpy as np
from scipy import integrate, optimize, stats


def sample(values, masses=None):
    masses = np.ones(len(values), dtype=int) if masses is None else np.asarray(masses)
    return np.asarray(values).tolist(), [Fraction(mass) for mass in masses.tolist()]


def cdf(s, x, strictly=False):
    return sum(m for v, m in zip(*s, strict=True) if (v < x if strictly else v <= x)) / sum(s[1])


def joint_size(a, b):
    return len(a[0]) * len(b[0]) / (len(a[0]) + len(b[0]))


def pooled(a, b):
    return sorted({*a[0], *b[0]})


def pp_plot(a, b, n2, ties):
    heights, reached = [], {v: cdf(b, v) for v in set(b[0])}
    for u in (Fraction(i, n2) for i in range(1, n2 + 1)):
        x = min(v for v in reached if reached[v] >= u - Fraction(1, 10**12))
        low, high, left, right = cdf(a, x, True), cdf(a, x), cdf(b, x, True), cdf(b, x)
        heights.append(high if ties == "step" else low + (high - low) * (u - left) / (right - left))
    return np.array(heights)


def wmw(a, b, tau, paired=False, ties="interpolate", rule="weighted"):
    n1, n2 = len(a[0]), len(b[0])
    grid = np.array([Fraction(i, n2) for i in range(1, n2 + 1)])
    heights = pp_plot(a, b, n2, ties)
    contact, ranks = [], [max(cdf(a, x), cdf(b, y)) for x, y in zip(a[0], b[0], strict=False)]
    for u, gap in zip(grid, heights - grid, strict=True):
        both = sum(rank <= u for rank in ranks)
        variance = u - Fraction(both, n2) if paired else u * (1 - u)
        size = Fraction(n1 * n2, n1 + n2) * gap**2
        if tau == np.inf:
            contact.append(True)
        elif rule == "uniform":
            contact.append(size < Fraction(str(tau)) ** 2)
        else:
            contact.append(gap > 0 or size < Fraction(str(tau)) ** 2 * variance)

    def area(gaps):
        return joint_size(a, b) ** 0.5 * float(sum(max(gap, 0) for gap in gaps)) / n2

    return area(heights - grid), lambda c, d: area((pp_plot(c, d, n2, ties) - heights)[contact])


def donald_hsu(a, b, recentering):
    root, points = joint_size(a, b) ** 0.5, pooled(a, b)
    gaps = np.array([cdf(a, x) - cdf(b, x) for x in points])
    mu = 0
    if recentering > -np.inf:
        bound = Fraction(str(recentering)) ** 2
        mu = np.array([gap if gap < 0 and len(b[0]) * gap**2 > bound else 0 for gap in gaps])

    def draw(c, d):
        return root * float(max(np.array([cdf(c, x) - cdf(d, x) for x in points]) - gaps + mu))

    return root * float(max(gaps)), draw


def lsw(a, b, kappa, power=2, antiderivative=lambda x: x):
    n, cells = 2 * joint_size(a, b), list(pairwise(pooled(a, b)))

    def gap(c, d, x):
        return cdf(c, x) - cdf(d, x)

    def integral(curve, over):
        terms = ((n**0.5 * float(max(curve(x), 0))) ** power for x, _ in over)
        widths = (antiderivative(y) - antiderivative(x) for x, y in over)
        return sum(term * width for term, width in zip(terms, widths, strict=True))

    contact = [(x, y) for x, y in cells if abs(gap(a, b, x)) < Fraction(str(kappa))] or cells
    statistic = integral(lambda x: gap(a, b, x), cells)
    return statistic, lambda c, d: integral(lambda x: gap(c, d, x) - gap(a, b, x), contact)


def integrated_gap(a, b, order, x):
    def one(s):
        values, masses = np.array(s[0], dtype=float), np.array(s[1], dtype=float)
        powers = np.maximum(np.asarray(x)[..., None] - values, 0) ** (order - 1)
        return powers @ masses / masses.sum() / math.factorial(order - 1)

    return one(a) - one(b)


def higher_order_points(a, b, order, levels):
    """The data, a fine grid above order 2, and where the unit-free curve meets the levels."""
    unit = (2 * np.std([*a[0], *b[0]])) ** (order - 1)
    data = np.array(pooled(a, b), dtype=float)
    x = data if order == 2 else np.unique(np.linspace(data[:-1], data[1:], 2001))
    roots = []
    for level in np.array(levels) * unit:

        def gap(point, level=level):
            return integrated_gap(a, b, order, point) - level

        changes = np.flatnonzero(gap(x)[:-1] * gap(x)[1:] < 0)
        roots += [optimize.brentq(gap, x[k], x[k + 1], xtol=1e-15) for k in changes]
    return np.union1d(x, roots), unit


def donald_hsu_of_order(a, b, order, recentering):
    root, level = joint_size(a, b) ** 0.5, recentering / len(b[0]) ** 0.5
    x, unit = higher_order_points(a, b, order, [level] if level > -np.inf else [])
    gaps = integrated_gap(a, b, order, x)
    mu = np.where(gaps < level * unit * (1 + 1e-9), gaps, 0)
    return root * gaps.max(), lambda c, d: root * max(integrated_gap(c, d, order, x) - gaps + mu)


def lsw_of_order(a, b, order, kappa, power=2, weight=np.ones_like):
    n = 2 * joint_size(a, b)
    x, unit = higher_order_points(a, b, order, [-kappa, kappa])
    contact = abs(integrated_gap(a, b, order, (x[:-1] + x[1:]) / 2)) < kappa * unit

    def integral(curve, cells):
        nodes = np.linspace(x[:-1], x[1:], 4001 if order == 2 else 3)[:, cells]
        heights = (n**0.5 * np.maximum(curve(nodes), 0)) ** power * weight(nodes)
        return integrate.simpson(heights, x=nodes, axis=0).sum()

    def observed(nodes):
        return integrated_gap(a, b, order, nodes)

    def draw(c, d):
        return integral(lambda at: integrated_gap(c, d, order, at) - observed(at), contact)

    return integral(observed, slice(None)), draw


def lorenz(s, u):
    total, done = 0, 0
    for value, mass in sorted(zip(*s, strict=True)):
        share = mass / sum(s[1])
        total += Fraction(value) * min(share, max(u - done, 0))
        done += share
    return total


def lorenz_pp_plot(a, b, n2):
    corners = sorted({0, *(cdf(b, v) for v in b[0])})
    heights = [lorenz(b, v) for v in corners]

    def inverse(y):
        k = max(k for k, height in enumerate(heights) if height <= y)
        if k == len(corners) - 1:
            return 1
        slope = (heights[k + 1] - heights[k]) / (corners[k + 1] - corners[k])
        return corners[k] + (y - heights[k]) / slope

    return np.array([float(inverse(lorenz(a, Fraction(i, n2)))) for i in range(1, n2 + 1)])


def lorenz_pp(a, b, functional, contact):
    n2, reduce = len(b[0]), np.max if functional == "sup" else np.mean
    plot = lorenz_pp_plot(a, b, n2)

    def size(gaps):
        return joint_size(a, b) ** 0.5 * reduce(np.maximum(gaps, 0))

    statistic = size(np.arange(1, n2 + 1) / n2 - plot)
    return statistic, lambda c, d: size((plot - lorenz_pp_plot(c, d, n2)) * contact)


def curve_terms(values, grid, order):
    """Each observation's term in the curve of this order, a row for each threshold."""
    gaps = np.asarray(grid, dtype=float)[:, None] - np.asarray(values, dtype=float)
    return (gaps >= 0) * np.maximum(gaps, 0) ** (order - 1) / math.factorial(order - 1)


def standard_error(first, second, grid, order, paired):
    """What infinitely many bootstrap draws give."""
    a, b = curve_terms(first, grid, order), curve_terms(second, grid, order)
    if paired:
        return np.sqrt((a - b).var(axis=1) / len(first))
    return np.sqrt(a.var(axis=1) / len(first) + b.var(axis=1) / len(second))


def smallest_lead(first, second, grid, order):
    """The minimum t, with the pooled variance where that is larger."""
    a, b = curve_terms(first, grid, order), curve_terms(second, grid, order)
    pooled = np.hstack([a, b]).var(axis=1) * (1 / len(first) + 1 / len(second))
    errors = np.maximum(standard_error(first, second, grid, order, False), np.sqrt(pooled))
    return min((b.mean(axis=1) - a.mean(axis=1)) / errors)


def newcombe_band(first, second, grid, z):
    """Two Clopper-Pearson intervals, squared and added."""
    estimates, below, above = [], [], []
    for values in (first, second):
        counts = [int(np.sum(np.asarray(values) <= x)) for x in grid]
        level = 1 - 2 * stats.norm.sf(z)
        limits = np.array([stats.binomtest(k, len(values)).proportion_ci(level) for k in counts])
        estimates.append(np.array(counts) / len(values))
        below.append(estimates[-1] - limits[:, 0])
        above.append(limits[:, 1] - estimates[-1])
    curve = estimates[0] - estimates[1]
    return curve - np.hypot(below[0], above[1]), curve + np.hypot(above[0], below[1])


def calibrated_pvalue(arrangements, tau):
    """The calibrated WMW test of the first arrangement, with every point a cell of its own."""
    n2 = len(arrangements[0][1])
    plots = [pp_plot(sample(a), sample(b), n2, "interpolate") for a, b in arrangements]
    gaps = np.array(plots) - [Fraction(i, n2) for i in range(1, n2 + 1)]
    centred = gaps - gaps.sum(axis=0) / len(gaps)
    variances = (centred**2).sum(axis=0) / len(gaps)
    contacts = (gaps > 0) | (centred > 0) | (centred**2 < Fraction(tau) ** 2 * variances)
    parts = np.maximum(gaps, 0)
    keys = [
        (sum(parts[:, contact].sum(axis=1) >= own.sum()), -own.sum())
        for own, contact in zip(parts, contacts, strict=True)
    ]
    return sum(key <= keys[0] for key in keys) / len(keys)


def linearised_error(table, labels, threshold, lonely="raise"):
    """The survey standard error of F1 - F2, from every row's score, summed by cluster."""
    scores = np.zeros(len(table))
    for label, sign in zip(labels, (1, -1), strict=True):
        weights = table["weight"].where((table["group"] == label) & table["x"].notna(), 0)
        below = table["x"] <= threshold
        scores += sign * weights * (below - np.average(below, weights=weights)) / weights.sum()
    parts = []
    for _, totals in scores.groupby([table["stratum"], table["cluster"]]).sum().groupby("stratum"):
        alone = {"certainty": 0, "adjust": totals.iloc[0] ** 2}.get(lonely, np.nan)
        parts.append(len(totals) * totals.var() if len(totals) > 1 else alone)
    return np.sqrt(np.nanmean(parts) * len(parts))


def numerical_delta(a, b, order, functional, step):
    root, data = joint_size(a, b) ** 0.5, np.array(pooled(a, b), dtype=float)
    x = np.linspace(data[:-1], data[1:], 1 if order == 1 else 4001)
    power = 2 if functional == "squared" else 1

    def curve(c, d):
        if order == 1:
            return np.array([[float(cdf(c, at) - cdf(d, at)) for at in x[0]]])
        return integrated_gap(c, d, order, x)

    def f(values):
        heights = np.maximum(values, 0) ** power
        if functional == "sup":
            return heights.max(initial=0)
        return (
            heights[0] * np.diff(data) if order == 1 else integrate.simpson(heights, x=x, axis=0)
        ).sum()

    gap = curve(a, b)

    def draw(c, d):
        return (f(gap + step * root * (curve(c, d) - gap)) - f(gap)) / step**power

    return root**power * f(gap), draw


def lorenz_dominance(a, b, functional, points, contact):
    def gap(c, d):
        def share(s, p):
            total = lorenz(s, 1)
            return float(lorenz(s, Fraction(p)) / total) if total else p

        return np.array([share(d, p) - share(c, p) for p in points])

    def size(values, inside):
        if functional == "sup":
            return joint_size(a, b) ** 0.5 * values[inside].max(initial=0)
        lines = np.maximum(np.linspace(values[:-1], values[1:], 4001), 0)
        areas = integrate.simpson(lines, dx=1 / 4000, axis=0) * np.diff(points)
        return joint_size(a, b) ** 0.5 * areas @ ((1.0 * inside[:-1] + inside[1:]) / 2)

    observed = gap(a, b)
    return size(observed, np.ones(len(points), dtype=bool)), lambda c, d: size(
        gap(c, d) - observed, contact
    )


def max_t(a, b, order, tau):
    """For independent rows. Also returns the threshold of the largest t."""
    grid, sizes = pooled(a, b), np.array([[len(a[0])], [len(b[0])]])

    def moments(*samples):
        terms = [(curve_terms(s[0], grid, order), np.array(s[1], dtype=float)) for s in samples]
        return (np.array([t**power @ m / m.sum() for t, m in terms]) for power in (1, 2))

    means, squares = moments(a, b)
    floor = 1.25 * ((typical_terms(sizes * means, sizes * squares, order) / sizes) ** 2).sum(axis=0)
    own = ((squares - means**2) / sizes).sum(axis=0)
    together = curve_terms([*a[0], *b[0]], grid, order).var(axis=1) * (1 / sizes).sum()
    t = (means[0] - means[1]) / np.sqrt(np.maximum(own, together) + floor)

    def draw(c, d):
        drawn, drawn_squares = moments(c, d)
        errors = np.sqrt(((drawn_squares - drawn**2) / sizes).sum(axis=0) + floor)
        return max(((drawn[0] - drawn[1] - means[0] + means[1]) / errors)[t > -tau].max(), 0)

    return t.max(), draw, grid[t.argmax()]


def typical_terms(totals, squares, order):
    """Mean square over mean: 1 for a cdf. It is held level among the lowest six rows' worth."""
    if order == 1:
        return np.ones_like(totals)
    with np.errstate(invalid="ignore"):
        both = np.nan_to_num(squares.sum(axis=0) / totals.sum(axis=0))
        start = next((k for k, n in enumerate(totals.sum(axis=0) / both) if n >= 6), -1)
        both[:start] = np.maximum(both[:start], both[start])
        return np.fmax(squares / totals, (squares + both**2) / (totals + both))


def minimum_p(statistics, draws):
    """The combined statistic and draws, with the observed values ranked among the draws."""
    rows = [[statistic, *own] for statistic, own in zip(statistics, draws, strict=True)]
    pvalues = [[np.mean(np.array(row) >= value - 1e-12) for value in row] for row in rows]
    evidence = -np.log10(np.min(pvalues, axis=0))
    return evidence[0], evidence[1:]


def balancing_weights(basis, groups, weights, target):
    """Hainmueller's weights, which add up to 1 in each group, from a general root finder."""
    in_target = {"first": groups == 0, "second": groups == 1, "pooled": groups >= 0}[target]
    centred = basis - np.average(basis, axis=0, weights=weights * in_target)
    balanced = np.zeros(groups.size)
    for group in np.unique(groups):
        own, prior = centred[groups == group], weights[groups == group]

        def tilt(coefficients, own=own, prior=prior):
            tilted = prior * np.exp(own @ coefficients)
            return tilted / tilted.sum()

        root = optimize.root(lambda c, own=own: tilt(c) @ own, np.zeros(own.shape[1]), tol=1e-13)
        assert abs(root.fun).max() < 1e-11
        balanced[groups == group] = tilt(root.x)
    return balanced


def _is_too_much_worse(value, baseline, margin, is_relative, more):
    allowed = margin * baseline if is_relative else margin
    return value < baseline - allowed if more else value > baseline + allowed


def gaps_beyond_margin(first, second, margin, is_relative, more, weights):
    """F1(x) - F2(x + m) at each of the first sample's values. Pass fractions, to be exact."""

    def share(holds, own_weights):
        return Fraction(int(np.dot(holds, own_weights)), int(np.sum(own_weights)))

    return {
        x: share([a <= x if more else a >= x for a in first], weights[0])
        - share(
            [not _is_too_much_worse(x, b, margin, is_relative, more) for b in second], weights[1]
        )
        for x in first
    }


def least_share_worse(first, second, margin, is_relative, more):
    """Over all ways of matching two samples of one size."""
    costs = np.array(
        [[_is_too_much_worse(a, b, margin, is_relative, more) for b in second] for a in first]
    )
    return costs[optimize.linear_sum_assignment(costs)].mean()


def superiority(first, second, weights):
    wins = [[1 if a > b else 0.5 if a == b else 0 for b in second] for a in first]
    return np.average(wins, weights=np.outer(*weights))
