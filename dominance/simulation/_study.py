"""The study runner."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd
from tqdm.auto import tqdm

from dominance._bands.non_dominance import NonDominanceTest
from dominance._check.estimator import NonInferiorityCheck
from dominance._fit.members import adapt, check_is_test, name_tests
from dominance._fit.setup import setup_of
from dominance._fit.two_samples import TwoSampleEstimator
from dominance._identity import digest_of, without_addresses
from dominance._methods.wmw import WMWDominanceTest
from dominance._parameters import check_count, check_execution, check_level, resolve_seed
from dominance._report.estimator import DominanceReport
from dominance._stored import Stored
from dominance._summaries.tables import to_html, to_text
from dominance._types import Canvas, Fields, RandomState, UserData
from dominance.plot import RejectionRateDisplay
from dominance.resampling._parallel import map_tasks
from dominance.simulation._checkpoint import DIGESTS, FINGERPRINTS, Checkpoint
from dominance.simulation._designs import Design
from dominance.simulation._repetition import Study, count_rejections

_REPETITIONS_PER_TASK = 50
_FEWEST_TASKS = 4
_COLUMNS = ["test", "alpha", "repetitions", "rejections", "rate", "standard_error"]


@dataclass(frozen=True, eq=False, repr=False)
class StudyResult(Stored):
    """What `run_study` found.

    Attributes
    ----------
    rates : DataFrame
        A row for each design, test and level: the design's own columns, then `test`, `alpha`,
        `repetitions`, `rejections`, `rate` and its Monte Carlo `standard_error`.
    seed : int
        As `random_state`, it repeats the study.

    See Also
    --------
    run_study : Returns it.

    Notes
    -----
    Designs and studies are described in :doc:`/simulation`.
    """

    rates: pd.DataFrame
    seed: int

    def plot(self, x: str | None = None, *, ax: Canvas = None) -> RejectionRateDisplay:
        """Rejection rates against the column `x`: a line for each test, a panel for each rest."""
        return RejectionRateDisplay(self.rates, x).plot(ax=ax)

    def __repr__(self) -> str:
        return to_text(self.rates)

    def _repr_html_(self) -> str:
        return to_html(self.rates)


def run_study(
    designs: Design | Sequence[Design],
    tests: TwoSampleEstimator
    | Sequence[TwoSampleEstimator]
    | Mapping[str, TwoSampleEstimator]
    | None = None,
    *,
    repetitions: int = 1000,
    alpha: float | Sequence[float] = 0.05,
    n_bootstrap: int = 1000,
    random_state: RandomState = None,
    n_jobs: int | None = None,
    checkpoint: str | PathLike[str] | None = None,
    verbose: bool = False,
) -> StudyResult:
    """Count how often each test rejects on data from each design.

    Within a repetition all tests and levels share the data and the resamples, so adding a
    tuning value costs little, and differences between tests are measured precisely.

    Parameters
    ----------
    designs : PPDesign or CustomDesign, or a list of them
    tests : a test, or a list or dict of tests, default=None
        By default `WMWDominanceTest()`. The study's `alpha`, `n_bootstrap` and `random_state`,
        and the design's pairing, replace the tests' own. `NonInferiorityCheck` and
        `DominanceReport` will do too. A pass then counts as a rejection, and so does a finding
        that only the first sample is better.
    repetitions : int, default=1000
    alpha : float or list of floats, default=0.05
    n_bootstrap : int, default=1000
    random_state : int, Generator or RandomState, default=None
        With an int, the numbers are the same for any `n_jobs`, backend and interruptions.
    n_jobs : int, default=None
        The number of joblib workers, processes by default.
    checkpoint : path, default=None
        A file that keeps the progress. The same call resumes from it; another is refused.
    verbose : bool, default=False
        Whether to show a progress bar.

    Returns
    -------
    StudyResult

    Raises
    ------
    ValueError
        If a design gives data that a test refuses, or if the `checkpoint` belongs to another study
        or is damaged. That file is left as it is.

    Warns
    -----
    DominanceWarning
        If a design in the `checkpoint` is run again, because a later release corrected its test.

    Examples
    --------
    >>> from dominance.simulation import PPDesign
    >>> design = PPDesign("shift_alternative", gamma=0.5, n=200)
    >>> run_study(design, repetitions=20, random_state=0).rates["rate"].item()
    1.0
    """
    design_list = _check_designs(designs)
    tests = WMWDominanceTest() if tests is None else tests
    is_one = isinstance(tests, TwoSampleEstimator)
    levels: list[UserData] = np.atleast_1d(np.array(alpha, dtype=object)).tolist()
    for level in levels or [alpha]:
        check_level(level, n_bootstrap)
    check_count("repetitions", repetitions, 1)
    check_execution(n_jobs, verbose)
    shared = {"alpha": levels[0], "n_bootstrap": n_bootstrap, "random_state": None, "n_jobs": None}
    named = name_tests([tests] if is_one else tests, partial(_configure, parameters=shared))

    progress = Checkpoint(checkpoint)
    seed = resolve_seed(progress.seed if random_state is None else random_state)
    setups = [setup_of(test) for test in named.values()]
    study = Study(design_list, [*named.values()], setups, [float(level) for level in levels], seed)
    settings = _describe_settings(study, named, int(repetitions), int(n_bootstrap))
    generated, settings[FINGERPRINTS] = _take_fingerprints(study)
    progress.start(settings, (len(design_list), len(named), len(levels)), generated)
    _run(study, repetitions, progress, n_jobs, verbose)

    rows = []
    for (d, t, a), count in np.ndenumerate(progress.rejections):
        rate = count / repetitions
        error = np.sqrt(rate * (1 - rate) / repetitions)
        facts = list(named)[t], study.alphas[a], repetitions, count, rate, error
        rows.append(design_list[d].describe() | dict(zip(_COLUMNS, facts, strict=True)))
    rates = pd.DataFrame(rows)
    return StudyResult(rates[[*rates.columns.drop(_COLUMNS), *_COLUMNS]], seed)


def _configure(test: object, parameters: Fields) -> Any:
    """A study only counts successes, so any kind of null will do."""
    is_other = isinstance(test, NonDominanceTest | NonInferiorityCheck | DominanceReport)
    checked: Any = test if is_other else check_is_test(test)
    return adapt(checked, None, None, verbose=False, **parameters)


def _check_designs(designs: UserData) -> list[Design]:
    listed = list(designs) if isinstance(designs, list | tuple) else [designs]
    if not listed or not all(isinstance(design, Design) for design in listed):
        raise TypeError(
            "designs must be a PPDesign or CustomDesign, or a list of them; "
            f"got {designs!r:.80}. Wrap a function as CustomDesign(function)."
        )
    for design in listed:
        if taken := set(design.describe()) & set(_COLUMNS):
            raise ValueError(f"The design's parameters {sorted(taken)} are result columns; rename.")
    return listed


def _describe_settings(
    study: Study, named: Mapping[str, TwoSampleEstimator], repetitions: int, n_bootstrap: int
) -> Fields:
    """The parameters that decide the numbers."""
    designs = [(design.describe(), design.paired) for design in study.designs]
    tests = list(named.items())
    return {
        "seed": study.seed,
        "repetitions": repetitions,
        "alpha": study.alphas,
        "n_bootstrap": n_bootstrap,
        "designs": list(map(without_addresses, designs)),
        "tests": [_print_test(name, test) for name, test in tests],
        DIGESTS: list(map(digest_of, [*designs, *tests])),
    }


def _print_test(name: str, test: TwoSampleEstimator) -> str:
    """Letter for letter as the checkpoints without digests have it."""
    defaults = type(test)().get_params()
    changed = {k: v for k, v in test.get_params().items() if repr(v) != repr(defaults.get(k))}
    return without_addresses((name, type(test).__name__, changed))


def _take_fingerprints(study: Study) -> tuple[list[str], list[str]]:
    """For each design: some numbers about its data, and the same with the tests' results.

    A function cannot be compared between processes, so what it does stands in for it: the first
    repetition of each design. That also reports bad input before any long work.
    """
    generated, fingerprints = [], []
    for design in range(len(study.designs)):
        samples, found, _ = study.repeat(design, 0)
        moments = [
            np.diff(m.cdf) @ samples.grid[m.positions].astype(float) for m in samples.margins
        ]
        numbers = [f"{number:.6g}" for number in (*samples.sizes, *moments, *found)]
        # With covariates, the moments depend on the balancing weights too.
        generated.append(" ".join(numbers[: 4 if samples.balance is None else 2]))
        fingerprints.append(" ".join(numbers))
    return generated, fingerprints


def _run(
    study: Study, repetitions: int, progress: Checkpoint, n_jobs: int | None, verbose: bool
) -> None:
    # A short study still needs tasks enough for several workers.
    size = min(_REPETITIONS_PER_TASK, -(-repetitions * len(study.designs) // _FEWEST_TASKS))
    tasks = [
        (design, start, min(start + size, repetitions))
        for design, done in enumerate(progress.done.tolist())
        for start in range(done, repetitions, size)
    ]
    total = repetitions * len(study.designs)
    initial = int(progress.done.sum())
    # Processes: with small samples much of a repetition is Python, which holds the GIL.
    counts = map_tasks(count_rejections, study, tasks, n_jobs, prefer_threads=False)
    try:
        with tqdm(total=total, initial=initial, unit="rep", disable=not verbose) as bar:
            for (design, start, stop), rejections in zip(tasks, counts, strict=True):
                progress.add(design, stop, rejections)
                bar.update(stop - start)
    finally:
        progress.save()
