"""The search for a sample size, by simulation with the estimator itself."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, special

from dominance._bands.non_dominance import NonDominanceTest
from dominance._check.estimator import NonInferiorityCheck
from dominance._fit.base import DominanceTest
from dominance._fit.setup import setup_of
from dominance._fit.two_samples import TwoSampleEstimator
from dominance._messages import collecting_warnings
from dominance._parameters import check_number, resolve_seed
from dominance._report.estimator import DominanceReport
from dominance._samples.checking import read_input
from dominance._samples.forms import FitInput
from dominance._types import Fields, RandomState, UserData
from dominance.resampling._progress import Progress
from dominance.simulation._designs import CustomDesign
from dominance.simulation._pilot import Pilot
from dominance.simulation._plan_result import SampleSizePlan
from dominance.simulation._repetition import fit_to
from dominance.simulation._study import run_study

_MOST_ROWS = 200_000
_FEWEST_UNITS = 4
# The search first brackets the size with few runs, and then closes in with these.
_PROBING_RUNS = 40
_CLOSING_RUNS = 120, 240, 400, 400
# Each run has enough draws for so many to lie beyond its critical value.
_DRAWS_IN_TAIL = 20
_SUCCESSES = {
    DominanceTest: "rejecting that the first sample dominates the second",
    NonDominanceTest: "establishing that the first sample dominates the second",
    NonInferiorityCheck: "a pass",
    DominanceReport: "finding that only the first sample is better",
}

# From a size and a number of runs, to a row of the rates.
Simulate = Callable[[int, int], pd.DataFrame]


def plan_sample_size(
    estimator: TwoSampleEstimator,
    pilot: UserData,
    *,
    shift: float = 0,
    scale: float = 1,
    power: float = 0.8,
    ratio: float = 1,
    clusters: UserData = None,
    random_state: RandomState = None,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> SampleSizePlan:
    """Find how much data an estimator needs, by running it on data like a pilot study's.

    Success is a test's rejection, a check's pass, or a report's finding that only the first sample
    is better. Establishing dominance, as `NonDominanceTest` does, takes far more data than
    rejecting the reverse. The search goes up to 200,000 rows a sample.

    Parameters
    ----------
    estimator : a test, NonDominanceTest, NonInferiorityCheck or DominanceReport
        With `paired=True`, it takes the pilot's two samples as pairs.
    pilot : array-like, or a tuple of two
        The first sample is drawn like the first of these, and the second like the last. They are
        smoothed, but keep their point masses, such as zeros, caps and ratings.
    shift, scale : float, default=0 and 1
        The first sample's values are multiplied by `scale`, and then `shift` is added.
    power : float, default=0.8
    ratio : float, default=1
        The first sample's size over the second's.
    clusters : array-like, or a tuple of two, default=None
        The pilot's clusters. Whole ones are then drawn, and the sizes count them.
    random_state : int, Generator or RandomState, default=None
    n_jobs : int, default=None
        The number of joblib workers, processes by default.
    verbose : bool, default=False
        Whether to show a progress bar.

    Returns
    -------
    plan
        It has the `sizes`, which are None if no size would do; the simulated `rates` at each size
        that was tried; `summary()`; and `plot()`.

    Examples
    --------
    >>> from dominance import WMWDominanceTest
    >>> pilot = np.random.default_rng(0).normal(size=200)
    >>> 20 < plan_sample_size(WMWDominanceTest(), pilot, shift=-0.7, random_state=0).sizes[0] < 35
    True
    """
    success = next((own for kind, own in _SUCCESSES.items() if isinstance(estimator, kind)), "")
    if not success:
        raise TypeError(
            "estimator must be a test, NonDominanceTest, NonInferiorityCheck or DominanceReport; "
            f"got {estimator!r}."
        )
    check_number("shift", shift, "a finite number", math.isfinite)
    check_number("scale", scale, "a positive number", lambda s: 0 < s < np.inf)
    check_number(
        "power", power, "above alpha, and at most 0.99", lambda p: estimator.alpha < p <= 0.99
    )
    check_number("ratio", ratio, "from 0.001 to 1,000", lambda r: 1e-3 <= r <= 1e3)
    source = _read_pilot(estimator, pilot, clusters, float(shift), float(scale))
    if source.paired and ratio != 1:
        raise ValueError(f"Pairs have as many first members as second ones, but ratio is {ratio}.")
    rng = np.random.default_rng(seed := resolve_seed(random_state))
    n_draws = math.ceil(_DRAWS_IN_TAIL / estimator.alpha) - 1

    def sizes_at(size: int) -> dict[str, int]:
        return {"n1": max(round(ratio * size), 2), "n2": size}

    def simulate(size: int, n_runs: int) -> pd.DataFrame:
        design = CustomDesign(source.generate, paired=source.paired, parameters=sizes_at(size))
        settings: Fields = {"alpha": estimator.alpha, "n_bootstrap": n_draws, "n_jobs": n_jobs}
        rates = run_study(design, estimator, repetitions=n_runs, random_state=rng, **settings).rates
        progress.update(n_runs)
        return rates

    fewest = math.ceil(_FEWEST_UNITS / min(ratio, 1))
    most = max(
        int(_MOST_ROWS * source.size / source.samples[1].values.size / max(ratio, 1)), fewest
    )
    with Progress(sum(_CLOSING_RUNS) + 3 * _PROBING_RUNS, verbose, "run") as progress:
        rates, size, error = _search(simulate, source.size, power, fewest, most)
    # One more fit gives the warnings that the study itself will get, or shows why no size will do.
    with collecting_warnings(silently=size is None):
        data = source.generate(rng, **sizes_at(size or most))
        last = fit_to(data, estimator, labels=None, n_bootstrap=n_draws, random_state=seed)
    units = "clusters" if source.units else "pairs" if source.paired else "rows"
    return SampleSizePlan(
        sizes=None if size is None else (sizes_at(size)["n1"], size),
        units=units,
        relative_error=error,
        reason="" if size else _explain_failure(last, rates, units),
        rates=rates,
        power=float(power),
        success=success,
        assumptions=_describe_assumptions(source, estimator, isinstance(pilot, tuple), n_draws),
        seed=seed,
    )


def _read_pilot(estimator: Any, pilot: UserData, clusters: UserData, *change: float) -> Pilot:
    setup = setup_of(estimator)
    if setup.needs_row_order or setup.adjustment or hasattr(setup.resampling, "fay"):
        raise ValueError(
            "A plan draws independent rows, pairs or clusters, and so no time series, replicate "
            "weights or covariates. Give those to run_study, as a CustomDesign."
        )
    if isinstance(pilot, tuple) and len(pilot) != 2:
        raise ValueError(
            f"pilot must be one sample, or a tuple of two; got a tuple of {len(pilot)}."
        )
    if not isinstance(pilot, tuple):
        if estimator.paired:
            raise ValueError("A plan for pairs needs both members, as a pilot of two samples.")
        pilot = pilot, pilot
    if clusters is not None and not isinstance(clusters, tuple):
        clusters = clusters, clusters
    data = FitInput({"first": pilot[0], "second": pilot[1]}, None, {"clusters": clusters})
    dataset = read_input(data, setup.input_options(labels=None))
    setup.select(dataset)
    return Pilot.of(dataset, *change)


def _search(
    simulate: Simulate, start: int, power: float, fewest: int, most: int
) -> tuple[pd.DataFrame, int | None, float]:
    """The rates, the size if there is one, and its relative error."""
    tables = [simulate(size := int(np.clip(start, fewest, most)), _PROBING_RUNS)]
    is_rising = tables[0]["rate"].item() < power
    while (tables[-1]["rate"].item() < power) == is_rising and size != (
        most if is_rising else fewest
    ):
        size = int(np.clip(size * 3 if is_rising else size // 3, fewest, most))
        tables.append(simulate(size, _PROBING_RUNS))
    if size == most and tables[-1]["rate"].item() < power / 2:
        return _pool(tables), None, np.nan
    estimate = float(size / 3**0.5 if is_rising else size * 3**0.5)
    for n_runs in _CLOSING_RUNS:
        size = int(np.clip(round(estimate), fewest, most))
        tables.append(simulate(size, n_runs))
        estimate, error = _fit_power_curve(_pool(tables), size, power)
    found = None if estimate > most else max(math.ceil(estimate), fewest)
    return _pool(tables), found, error


def _pool(tables: list[pd.DataFrame]) -> pd.DataFrame:
    rates = (
        pd.concat(tables).groupby(["n1", "n2"], as_index=False)[["repetitions", "rejections"]].sum()
    )
    rates["rate"] = rates.pop("rejections") / rates["repetitions"]
    return rates.assign(
        standard_error=np.sqrt(rates["rate"] * (1 - rates["rate"]) / rates["repetitions"])
    )


def _fit_power_curve(rates: pd.DataFrame, near: int, power: float) -> tuple[float, float]:
    """The size with this power and its relative error, by a probit in the root of the size.

    Sizes that are far from the one `near` count for less, because the curve is only locally so.
    """
    roots = np.sqrt(rates["n2"].to_numpy() / near)
    weights = rates["repetitions"].to_numpy() * np.exp(-2 * np.log(roots) ** 2 / np.log(2) ** 2)
    observed, aim = rates["rate"].to_numpy(), special.ndtri(power)

    def misfit(parameters: np.ndarray) -> float:
        root, slope = np.exp(parameters)
        scores = aim + slope * (roots / root - 1)
        likelihoods = observed * special.log_ndtr(scores) + (1 - observed) * special.log_ndtr(
            -scores
        )
        # A z test has a slope of about 2.5. That steadies the fit while it has few sizes to go by.
        return float(np.log(slope / 2.5) ** 2 - weights @ likelihoods)

    root, slope = np.exp(optimize.minimize(misfit, [0, 1], bounds=[(-0.55, 0.55), (-1, 5)]).x)
    density = np.exp(-(aim**2) / 2) / (2 * np.pi) ** 0.5
    return near * root**2, 2 * (power * (1 - power) / weights.sum()) ** 0.5 / density / slope


def _explain_failure(fit: Any, rates: pd.DataFrame, units: str) -> str:
    largest = rates.iloc[-1]
    if isinstance(fit, NonInferiorityCheck):
        cause = "is beyond what the check allows, or at its very edge"
    elif isinstance(fit, DominanceTest):
        cause = "is nowhere worse than the second, or hardly so, and only that is rejected"
    elif isinstance(fit, DominanceReport) and fit.finding_ == "crossing":
        cause = "is better in one range and worse in another"
    else:
        cause = "is not better at every threshold that counts, or hardly so"
    return (
        f"With {largest['n2']:,.0f} {units}, which is the most that is tried, the chance is "
        f"{largest['rate']:.0%}. As it was assumed, the first sample {cause}. Check the direction "
        "and the size of shift and scale."
    )


def _describe_assumptions(source: Pilot, estimator: Any, has_two: bool, n_draws: int) -> str:
    first, second = (f"{sample.values.size:,} values" for sample in source.samples)
    text = f"Both samples are like the pilot's {second}"
    if has_two:
        text = f"The two samples are like the pilot's {first} and {second}"
    if any(sample.bandwidth for sample in source.samples):
        text += ", smoothed except at point masses"
    changes = [f"multiplied by {source.scale:g}"] * (source.scale != 1)
    changes += [f"shifted by {source.shift:g}"] * (source.shift != 0)
    text += f". The first is then {' and '.join(changes)}" * bool(changes)
    units = "Whole clusters" if source.units else "Pairs" if source.paired else "Rows"
    apart = "" if source.paired or not source.units else ", and each lies within one sample"
    method = " ".join(repr(estimator).split())
    return f"{text}. {units} are independent{apart}. Each run is {method}, with {n_draws:,} draws."
