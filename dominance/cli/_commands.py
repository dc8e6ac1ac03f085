"""Running a command: build the estimator, fit it, and report."""

import sys
import warnings
from argparse import ArgumentTypeError, Namespace
from contextlib import ExitStack, suppress
from dataclasses import replace
from typing import Any

from joblib import parallel_config

import dominance
from dominance._fit.members import adapt
from dominance._fit.setup import setup_of
from dominance._grid.estimator import grid_findings_of
from dominance._grid.figures import MOST_REPORTS_SHOWN
from dominance._grid.words import summarise_in_full
from dominance._methods import make_test
from dominance._parameters import (
    check_execution,
    check_level,
    check_levels,
    check_order,
    check_random_state,
    resolve_seed,
)
from dominance._report.estimator import findings_of
from dominance._report.findings import Findings
from dominance._summaries.tables import printable
from dominance._types import Fields
from dominance.cli._demo import run_demo
from dominance.cli._loading import Data, find_label, load
from dominance.cli._messages import foretelling, in_command_words
from dominance.cli._writing import check_names, check_targets, save_output, to_json
from dominance.plot._saving import save_plots
from dominance.resampling._binned import FEWEST_ROWS_FOR_BINS
from dominance.resampling._resampling import Resampling

_MOST_SAMPLES_LISTED = 12
_EXIT_STATUSES = {"pass": 0, "fail": 3, "inconclusive": 4}
# These commands choose a resampling, if they are given none.
_CHOOSING = "report", "check"


def run(options: Namespace) -> int:
    """Return the exit status."""
    said: list[str] = []
    data = Data()

    def say(*details: Any, **_: Any) -> None:
        """At once, so that a long run can be stopped, and only once."""
        if (message := in_command_words(details[0], data.dates)) not in said:
            said.append(message)
            # The result matters more than a warning that nobody is there to read.
            with suppress(OSError):
                print(f"dominance: warning: {message}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.simplefilter("always", dominance.DominanceWarning)
        warnings.showwarning = say
        try:
            return _run(options, data, said)
        except ValueError as error:
            raise ValueError(in_command_words(error)) from error


def _run(options: Namespace, data: Data, warned: list[str]) -> int:
    try:
        _check_usage(options)
    except ValueError as error:
        raise ArgumentTypeError(in_command_words(error)) from error
    seed = resolve_seed(options.seed)
    settings = {"n_bootstrap": options.n_bootstrap, "n_jobs": options.jobs, "random_state": seed}
    if options.command == "demo":
        run_demo(settings | {"random_state": options.seed or 0})
        return 0

    check_targets(options)
    resampling = _choose_resampling(options)
    estimator = _build(options, resampling).set_params(**settings)
    load(options, data)
    estimator.set_params(
        alpha=options.alpha,
        paired=bool(options.paired or options.pair_ids),
        labels=data.labels,
        nan_policy="omit",
        greater_is_better=not options.smaller_is_better,
        cutoff=data.cutoff,
        finite_sample_correction=options.finite_sample_correction,
        verbose=sys.stderr.isatty(),
    )
    if options.command == "check":
        estimator.set_params(margin=data.margin)
    if options.covariates:
        estimator.set_params(adjustment=_choose_adjustment(options, data))
    if options.reference is not None and not options.is_grid:
        estimator.set_params(reference=find_label(options.reference, data))
    with foretelling(_would_bins_help(options, resampling, data)):
        fit = (
            _fit_grid(estimator, options, data)
            if options.is_grid
            else estimator.fit(data.X, data.y, **data.keywords)
        )
    fits = fit.estimators_ if options.is_grid else [fit]
    if options.covariates:
        data.notes += filter(None, dict.fromkeys(own.balance_.attrs["note"] for own in fits))
    facts = {"command": options.command, "seed": seed, "missing": data.missing, "notes": data.notes}
    facts |= {"missing_by_sample": data.missing_by_sample, "warnings": warned}
    document, notes = to_json(fit, options, facts), _list_notes(data)
    reports = []
    if options.command == "report":
        reports = [_findings_in_command_words(own, data) for own in fits]
    # A few reports against a reference are each shown in full.
    is_full = (
        options.is_grid
        and not (options.by or options.values)
        and 0 < len(reports) <= MOST_REPORTS_SHOWN
    )
    text = _to_text(summarise_in_full(grid_findings_of(fit)) if is_full else fit.summary(), notes)
    # Whichever of these fails, the others still happen, so that a long run is never lost.
    with ExitStack() as outputs:
        if options.plot:
            shown = fits if is_full else [fit]
            outputs.callback(
                save_plots, shown, options.plot_kind, options.plot, options.publication
            )
        if options.output:
            outputs.callback(save_output, fit, reports, options, document, text, notes)
        print(document if options.json else text, flush=True)
    return _EXIT_STATUSES[fit.verdict_] if options.command == "check" else 0


def _check_usage(options: Namespace) -> None:
    """Whatever is wrong with the options' values, whatever the data are."""
    check_level(getattr(options, "alpha", 0.05), options.n_bootstrap)
    check_execution(options.jobs, False)
    check_random_state(options.seed)
    if options.command == "demo":
        return
    check_names(options)
    if options.order is not None:
        check_order(options.order)
    if options.command == "report":
        check_levels("quantiles", options.quantiles, 2)
    if (resampling := _choose_resampling(options)) is not None:
        resampling._check_parameters()
    _build(options, resampling)


def _fit_grid(estimator: Any, options: Namespace, data: Data) -> dominance.DominanceGrid:
    reference = None if options.reference is None else find_label(options.reference, data)
    grid = dominance.DominanceGrid(estimator, options.correction, reference=reference)
    # Starting Python again for each worker would take longer than most suites do.
    with parallel_config(backend="threading"):
        return grid.set_params(nan_policy="omit").fit(data.X, data.y, **data.keywords)


def _findings_in_command_words(report: dominance.DominanceReport, data: Data) -> Findings:
    findings = findings_of(report)
    return replace(findings, warnings=[in_command_words(w, data.dates) for w in findings.warnings])


def _choose_adjustment(options: Namespace, data: Data) -> dominance.Balancing:
    target = options.target or "pooled"
    if target not in ("pooled", "first", "second"):
        target = find_label(target, data)
    return dominance.Balancing(target, options.basis or "auto", missing=options.missing_covariates)


def _test_names(options: Namespace) -> list[str]:
    return list(dict.fromkeys(name for group in options.tests or [] for name in group))


def _build(options: Namespace, resampling: Resampling | None) -> Any:
    if options.command == "report":
        order = 1 if options.order is None else options.order
        return dominance.DominanceReport(
            order, tuple(options.quantiles), measures=options.measures, resampling=resampling
        )
    if options.command == "check":
        return dominance.NonInferiorityCheck(
            relative=options.margin.share is not None,
            tolerance=options.tolerance,
            measures=options.measures,
            resampling=resampling,
        )
    names = _test_names(options)
    if options.command == "invariance":
        names = names or ["lsw"]
    elif options.command == "rank" or options.is_grid:
        names = names or ["wmw" if options.order in (None, 1) else "donald-hsu"]
    tests = [adapt(make_test(name), options.order, resampling) for name in names]
    for test in tests:
        if options.block_length is not None and hasattr(test, "subsample_size"):
            test.set_params(subsample_size=round(options.block_length))
    if options.is_grid:
        return tests[0]
    if options.command == "compare":
        return dominance.DominanceComparison(
            tests or None, order=options.order, resampling=resampling
        )
    if options.command == "invariance":
        return dominance.InvarianceCheck(tests[0])
    return dominance.PairwiseDominance(tests[0], options.correction)


def _choose_resampling(options: Namespace) -> Resampling | None:
    if options.time_series or options.block_length is not None:
        length: Any = "auto" if options.block_length is None else options.block_length
        return dominance.StationaryBootstrap(length)
    if options.replicate_weights:
        scaling = {"fay": options.fay or 0.0, "scale": options.replicate_scale}
        return dominance.ReplicateWeights(
            options.replicate_method, **scaling, separate=options.separate
        )
    if options.resampling == "calibrated":
        return dominance.CalibratedPermutation()
    survey: Fields = {
        "nested": options.nested,
        "lonely_clusters": options.lonely_clusters or "raise",
        "separate": options.separate,
    }
    if options.resampling == "binned":
        return dominance.BinnedBootstrap(**survey)
    insists = options.resampling == "bootstrap" and options.command in _CHOOSING
    if insists or options.nested or options.lonely_clusters or options.separate is not None:
        return dominance.SurveyBootstrap(**survey)
    return None


def _would_bins_help(options: Namespace, resampling: Resampling | None, data: Data) -> bool:
    is_chosen = options.command in _CHOOSING and resampling is None
    is_ordinary = resampling is None or type(resampling) is dominance.SurveyBootstrap
    if is_chosen or not is_ordinary:
        return False
    sizes = (
        [len(data.X[name]) for name in data.X]
        if data.y is None
        else [n for label, n in data.y.value_counts().items() if label in (data.labels or [label])]
    )
    return min(sizes) >= FEWEST_ROWS_FOR_BINS and all(map(_takes_bins, _test_names(options)))


def _takes_bins(name: str) -> bool:
    try:
        test = adapt(make_test(name), None, dominance.BinnedBootstrap())
    except ValueError:
        return False
    return bool(setup_of(test).suits_its_resampling)


def _list_notes(data: Data) -> list[str]:
    notes = list(data.notes)
    if counts := ", ".join(f"{count:,} in {name}" for name, count in data.missing.items()):
        notes.append(f"Blank or NA cells, dropped: {counts}.")
    for name, by_sample in data.missing_by_sample.items():
        if len(by_sample) <= _MOST_SAMPLES_LISTED:
            counts = ", ".join(f"{count:,} for {label}" for label, count in by_sample.items())
            notes.append(f"Missing in {name}: {counts}.")
    return notes


def _to_text(summary: str, notes: list[str]) -> str:
    if not notes:
        return summary
    return f"{summary}\n\nReading the data:\n" + "\n".join(f"- {printable(n)}" for n in notes)
