"""Every claim that the package makes about one data set, checked against the truth."""

from collections.abc import Callable, Collection, Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from benchmarks.confounders import Data
from benchmarks.level.design import Design
from benchmarks.level.outcomes import EQUAL, Outcome, Truth
from benchmarks.level.sampling import Series
from dominance import (
    BarrettDonaldTest,
    CombinedTest,
    DominanceReport,
    DonaldHsuTest,
    LMWTest,
    LorenzDominanceTest,
    LorenzPPTest,
    LSWTest,
    MaxTTest,
    NonDominanceTest,
    NumericalDeltaTest,
    WMWDominanceTest,
)
from dominance._bands.smallest_lead import find_non_dominance
from dominance._decision.bands import BandsResult
from dominance._decision.effects import POVERTY, MeasureDifference
from dominance._fit.drawing import draw_all
from dominance._fit.estimator import SHARED
from dominance._fit.procedure import Procedure
from dominance._fit.setup import setup_of
from dominance._messages import collecting_warnings
from dominance._report.parts import choose_parts, fit_parts, warn_of_parts
from dominance._samples.forms import FitInput
from dominance._samples.samples import Samples

# With this many draws, an exact test rejects exactly 5% of the time.
DRAWS = 199
# Data that these errors turn away get no answer, and so no wrong one.
_REFUSALS = (
    "Balance is impossible",
    "The covariates single out",
    "no weight at all",
    "a test needs at least 2",
    "in one cluster",
    "one class or sample is not enough",
)
_AT_EITHER_ORDER = DonaldHsuTest, BarrettDonaldTest, LSWTest, NumericalDeltaTest, MaxTTest

_find_truth = lru_cache(maxsize=4)(Truth)


class Claim(NamedTuple):
    """`warnings` are those of the estimator that made the claim, as far as they concern it."""

    name: str
    is_wrong: bool
    warnings: list[str]


def judge(
    design: Design, rng: np.random.Generator, only: Collection[str] | None = None
) -> list[Claim] | None:
    """The claims that could be wrong on this design, or None if the data are refused.

    `only` names the claims that are wanted. The estimators that make none of them are not fitted.
    """

    def is_wanted(*starts: str) -> bool:
        return only is None or any(name.startswith(starts) for name in only)

    values, groups, keywords = design(rng)
    settings = design.parameters() | {"n_bootstrap": DRAWS, "random_state": rng, "n_jobs": 1}
    report = DominanceReport(design.order, **settings)
    try:
        # Reading and balancing the data once for all estimators saves most of the time.
        with collecting_warnings() as of_input:
            setup = setup_of(report)
            samples = setup.select(setup.read(FitInput(values[:, None], groups, keywords)))
        seed = int(rng.integers(2**32))
        tests = [test for test in choose_tests(design, settings) if is_wanted(test.name)]
        claims = list(_judge_tests(design, samples, tests, seed))
        if is_wanted("Non-dominance"):
            claims += _judge_non_dominance(design, samples, settings, seed)
        if is_wanted("Report", "Band", "Limits", "Change"):
            claims += _judge_report(design, samples, report, seed)
        if design.order == 1 and is_wanted("Poverty"):
            claims += _judge_poverty(design, (values, groups, keywords), settings, seed)
    except ValueError as error:
        if not is_refusal(error):
            raise
        return None
    wanted = (claim for claim in claims if only is None or claim.name in only)
    return [claim._replace(warnings=of_input + claim.warnings) for claim in wanted]


def is_refusal(error: ValueError) -> bool:
    return any(refusal in str(error) for refusal in _REFUSALS)


def _warnings_of(warn_of: Callable[..., None], *arguments: Any) -> list[str]:
    with collecting_warnings() as warnings:
        warn_of(*arguments)
    return warnings


def choose_tests(design: Design, settings: dict[str, Any]) -> list[Procedure]:
    """Every test that takes the design and whose null is true, with its default tuning."""
    order = design.order
    tests = [kind(order=order, **settings) for kind in (*_AT_EITHER_ORDER, CombinedTest)]
    tests.append((WMWDominanceTest if order == 1 else LorenzPPTest)(**settings))
    if order == 2 and design.outcome.null == EQUAL:
        tests.append(LorenzDominanceTest(**settings))
    if isinstance(design.sampling, Series):
        own = {name: settings[name] for name in settings if name != "resampling"}
        tests.append(LMWTest(order=order, **own))
    return [test for test in map(setup_of, tests) if test.suits_its_resampling]


def _judge_tests(
    design: Design, samples: Samples, tests: list[Procedure], seed: int
) -> Iterator[Claim]:
    directions = {"": samples}
    if design.outcome.null == EQUAL:
        directions[", reversed"] = samples.swapped()
    tests = [test for test in tests if not test.objection(samples)]
    warnings = {test.name: _warnings_of(test.warn_of, samples) for test in tests}
    jobs = [
        (test, suffix, test.prepare(own, seed))
        for test in tests
        for suffix, own in directions.items()
    ]
    all_draws = draw_all([prepared for *_, prepared in jobs])
    for (test, suffix, prepared), drawn in zip(jobs, all_draws, strict=True):
        prepared, draws = prepared.with_draws(drawn)
        is_rejected = prepared.find_pvalue(draws) <= test.alpha
        yield Claim(test.name + suffix, is_rejected, warnings[test.name])


def _judge_non_dominance(
    design: Design, samples: Samples, settings: dict[str, Any], seed: int
) -> Iterator[Claim]:
    test, truth = setup_of(NonDominanceTest(design.order, **settings)), _find_truth(design.outcome)
    with collecting_warnings() as warnings:
        test.warn_of(samples)
        result = find_non_dominance(test, samples, seed)
    ranges = [result.range] * result.reject + [result.established_range]
    is_wrong = not all(truth.leads_throughout(*ends, design.order) for ends in ranges if ends)
    yield Claim("Non-dominance", is_wrong, warnings)


def _judge_report(
    design: Design, samples: Samples, report: DominanceReport, seed: int
) -> Iterator[Claim]:
    """The report's band is the one that `DominanceBands` gives, and is judged by its warnings."""
    truth = _find_truth(design.outcome)
    parameters = {name: getattr(report, name) for name in [*SHARED, "resampling"]}
    parameters["random_state"] = seed
    with collecting_warnings() as of_finding:
        test, bands = choose_parts(samples, design.order, parameters)
        parts = fit_parts(samples, test, bands, report.quantiles)
        setup_of(test).warn_of(samples)
    findings = parts.findings
    is_first_wrong = 0 in findings.better_sides and design.outcome.null == EQUAL
    if findings.non_dominance is not None and findings.is_better_throughout(0):
        is_first_wrong = not truth.leads_throughout(*findings.non_dominance.range, design.order)
    yield Claim("Report, first better", is_first_wrong, of_finding)
    yield Claim("Report, second better", 1 in findings.better_sides, of_finding)
    yield from _judge_band(
        parts.bands.result_, truth, _warnings_of(setup_of(bands).warn_of, samples)
    )
    of_limits = _warnings_of(warn_of_parts, samples, test, bands)
    for place, row in enumerate(findings.differences):
        name = f"share {place}" if row.is_share else row.measure
        is_covered = _covers(row.lower, row.upper, _true_difference(row, truth))
        yield Claim(f"Limits, {name}", not is_covered, of_limits)
        if row.has_change and not row.is_share:
            measure = "mean" if row.level is None else f"p{100 * row.level:g}"
            true_values = _find_measure(design.outcome, measure, None)
            yield Claim(f"Change, {name}", _misses_change(row, *true_values), of_limits)


def _judge_poverty(
    design: Design, data: Data, settings: dict[str, Any], seed: int
) -> Iterator[Claim]:
    """The line lies near the worst 38% of the rows, and between the steps of a coarse scale."""
    line = float(design.outcome.values(np.array(-0.3), False)) + 0.5
    if not _find_measure(design.outcome, "headcount", line)[1]:
        return
    report = DominanceReport(
        measures=list(POVERTY), cutoff=line, **settings | {"random_state": seed}
    )
    values, groups, keywords = data
    with collecting_warnings() as warnings:
        effects = report.fit(values[:, None], groups, **keywords).effects_
    for row in effects.itertuples():
        # A warning about one measure does not excuse another.
        others = [
            name.replace("_", " ") for name in POVERTY if POVERTY[name] and name != row.measure
        ]
        own = [said for said in warnings if not any(f"the {name}," in said for name in others)]
        first, second = _find_measure(design.outcome, row.measure, line)
        is_covered = _covers(row.lower, row.upper, first - second)
        yield Claim(f"Poverty, {row.measure}", not is_covered, own)
        if not np.isnan(row.change):
            is_wrong = _misses_change(row, first, second)
            yield Claim(f"Poverty, change in {row.measure}", is_wrong, own)


@lru_cache(maxsize=32)
def _find_measure(outcome: Outcome, measure: str, cutoff: float | None) -> tuple[float, float]:
    return _find_truth(outcome).measure(measure, cutoff)


def _misses_change(row: Any, first: float, second: float) -> bool:
    """A rise from a true value of 0 is infinite, and 0 against 0 has no change to miss."""
    if not second:
        return bool(first and np.isfinite(row.change_upper))
    return not _covers(row.change_lower, row.change_upper, first / second - 1)


def _judge_band(band: BandsResult, truth: Truth, warnings: list[str]) -> Iterator[Claim]:
    is_covered = _covers(band.lower, band.upper, truth.curve(band.grid, band.order))
    yield Claim("Band", not is_covered, warnings)
    table = band.quantiles
    is_covered = _covers(table["lower"], table["upper"], truth.quantile_difference(table["level"]))
    yield Claim("Band's quantiles", not is_covered, warnings)


def _true_difference(row: MeasureDifference, truth: Truth) -> float:
    if row.is_share:
        _, place, value = row.measure.replace(",", "").split()
        return truth.share_difference(float(value), is_above=place == "above")
    return truth.mean_difference if row.level is None else truth.quantile_difference(row.level)


def _covers(lower: Any, upper: Any, truth: Any) -> bool:
    """To within rounding, because a limit and the truth can both be exactly 0."""
    return bool(np.all((lower <= truth + 1e-9) & (truth - 1e-9 <= upper)))
