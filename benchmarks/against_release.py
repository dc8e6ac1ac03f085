"""Speed beside the last release's: `python -m benchmarks.against_release [SECTION ...]`.

A shared machine's speed drifts within seconds, so two live processes take turns fit by fit, and
each figure is the median of the neighbours' ratios. The variable BASELINE names another commit.
"""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.report import ROOT, run_sections

RELEASE = os.environ.get("BASELINE", "d2e5bf4")
Row = tuple[str, float, float, float, float]
# The package is imported from the first folder, and the release's own benchmarks from the second.
PREAMBLE = """
import json, os, sys
sys.path.insert(0, sys.argv[1])
import dominance
sys.path.insert(0, sys.argv[2])
import numpy as np
from benchmarks.speed import *
data, rng = continuous(), np.random.default_rng(1)
"""
FITS = """
survey = {
    "sample_weight": tuple(rng.uniform(1, 3, n) for n in SIZES),
    "clusters": tuple(rng.integers(400, size=n) + 400 * k for k, n in enumerate(SIZES)),
}
earnings = [rng.choice(load_cps_earnings()["re78"], n, replace=False) for n in SIZES]
million = continuous((10**6, 10**6))
works = {name: fit(test, data) for name, test in TESTS.items()} | {
    "Lorenz P-P": fit(LorenzPPTest, data),
    "Comparison": fit(DominanceComparison, data),
    "LSW, order 2": fit(LSWTest, data, order=2),
    "WMW, pairs": fit(WMWDominanceTest, continuous((9000, 9000)), paired=True),
    "WMW, CPS earnings": fit(WMWDominanceTest, earnings),
    "WMW, weighted and clustered": fit(WMWDominanceTest, data, survey),
    "WMW, 10**6 values, 200 draws": fit(WMWDominanceTest, million, n_bootstrap=200),
    "WMW, 10**6 five-point": fit(WMWDominanceTest, list(rng.integers(5, size=(2, 10**6)))),
    "WMW, calibrated": fit(WMWDominanceTest, data, resampling=CalibratedPermutation()),
    "Bands": fit(DominanceBands, data),
    "WMW, 500 a sample": fit(WMWDominanceTest, continuous((500, 500))),
    "WMW, series": fit(WMWDominanceTest, data, resampling=dominance.StationaryBootstrap()),
}
race(*works.values(), rounds=1)
"""
REPORTS = """
new, old = continuous((49_000, 49_000))
cases = {"equal": [new, old], "a tail crosses": [np.where(new < 0.04, 0, 1.1 * new), old]}
cases = {f"49,000 a sample, {name}": pair for name, pair in cases.items()}
for n in (500, 20_000):
    cases[f"{n:,} a sample, crossing"] = [rng.lognormal(0.1, 1.2, n), rng.lognormal(0, 1, n)]
works = {f"Report, {name}": fit(dominance.DominanceReport, pair) for name, pair in cases.items()}
race(*(fit(dominance.DominanceReport, pair, n_bootstrap=200) for pair in cases.values()), rounds=1)
"""
EFFECTS = """
works = {}
for n in (500, 10**6):
    pair = continuous((n, n))
    works[f"Report, {n:,} a sample"] = fit(dominance.DominanceReport, pair)
    margin = {"margin": 0.05, "relative": True}
    works[f"Check, {n:,} a sample"] = fit(dominance.NonInferiorityCheck, pair, **margin)
race(*works.values(), rounds=1)
"""
READING = """
import atexit, shutil, tempfile
import pandas as pd
from dominance.cli._arguments import parse_arguments
from dominance.cli._loading import load
atexit.register(shutil.rmtree, folder := tempfile.mkdtemp())
works = {}
for n in (20_000, 2_000_000):
    table = pd.DataFrame({"x": rng.lognormal(size=n).round(4), "g": rng.choice(["new", "old"], n)})
    table["note"] = rng.choice(["north", "south"], n)
    for kind, write in {"CSV": table.to_csv, "Parquet": table.to_parquet}.items():
        write(path := f"{folder}/{n}.{kind}", index=False)
        options = parse_arguments(["compare", path, "--value", "x", "--group", "g", "--jobs", "1"])
        works[f"Reading a clean {kind} file of {n:,} rows"] = lambda options=options: load(options)
race(*works.values(), rounds=1)
"""
COVARIATES = """
covariates, groups = rng.normal(size=(18_000, 4)), np.arange(18_000) % 2
covariates += 0.2 * groups[:, None]
values = covariates[:, :1] + rng.normal(size=(18_000, 1))
kinds = {"WMW": WMWDominanceTest, "Donald-Hsu": dominance.DonaldHsuTest, "Bands": DominanceBands}
works = {
    f"{name}, 18,000 rows and 4 covariates": fit(kind, [values, groups], {"covariates": covariates})
    for name, kind in kinds.items()
}
race(*works.values(), rounds=1)
"""
FIRST_REPORT = """
import os, sys, time
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
sys.path.insert(0, sys.argv[1])
start = time.process_time()
from dominance import DominanceReport, datasets
cps = datasets.load_cps_earnings()
imported = time.process_time()
DominanceReport(random_state=0).fit(cps[["re78"]], cps["nodegree"])
print(time.process_time() - imported, time.process_time() - start)
"""
TIMING = """
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
print(json.dumps(list(works)), flush=True)
for line in sys.stdin:
    print(*race(works[line.strip()], rounds=1), flush=True)
"""


@contextmanager
def both_packages() -> Iterator[dict[str, str]]:
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT.parent)
    with tempfile.TemporaryDirectory() as release:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(release, filter="data")
        yield {"release": release, "now": str(ROOT.parent)}


def take_turns(packages: dict[str, str], cases: str, n_turns: int) -> Iterator[dict]:
    with ExitStack() as stack:
        workers = {}
        for name, package in packages.items():
            script = PREAMBLE + cases + TIMING
            words = [sys.executable, "-P", "-c", script, package, packages["release"]]
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
            workers[name] = stack.enter_context(subprocess.Popen(words, **pipes))
        fits, _ = (json.loads(worker.stdout.readline()) for worker in workers.values())
        for fit in fits:
            for turn in range(n_turns):
                row = {"fit": fit}
                for name in sorted(workers, reverse=turn % 2 == 0):
                    print(fit, file=workers[name].stdin, flush=True)
                    row[name] = float(workers[name].stdout.readline())
                yield row


def summarise(turns: list[dict]) -> Iterator[Row]:
    for fit, times in pd.DataFrame(turns).groupby("fit", sort=False):
        ratios = times["now"] / times["release"]
        error = stats.bootstrap([ratios], np.median, method="basic").standard_error
        yield fit, times["release"].median(), times["now"].median(), ratios.median(), error


def compare(cases: str, n_processes: int, n_turns: int) -> Iterator[Row]:
    # Where a process's code and arrays happen to lie can favour it, so there are several of each.
    with both_packages() as packages:
        rounds = (take_turns(packages, cases, n_turns) for _ in range(n_processes))
        return summarise([row for turns in rounds for row in turns])


def fits() -> Iterator[Row]:
    return compare(FITS, 2, 3)


def reports() -> Iterator[Row]:
    return compare(REPORTS, 1, 4)


def effects() -> Iterator[Row]:
    return compare(EFFECTS, 2, 6)


def reading() -> Iterator[Row]:
    return compare(READING, 3, 20)


def covariates() -> Iterator[Row]:
    return compare(COVARIATES, 1, 5)


def first_report() -> Iterator[Row]:
    """With an empty cache, so that nearly all of the fit's time is compiling.

    That cannot be split into turns. So both share one core at once, and count their own time on it.
    """
    turns = []
    with both_packages() as packages:
        for _ in range(5):
            fit, whole = {"fit": "First report"}, {"fit": "First report, with the imports"}
            with tempfile.TemporaryDirectory() as cache:
                workers = {
                    name: subprocess.Popen(
                        [sys.executable, "-P", "-c", FIRST_REPORT, package],
                        env=os.environ | {"NUMBA_CACHE_DIR": os.path.join(cache, name)},
                        stdout=subprocess.PIPE,
                        stderr=subprocess.DEVNULL,
                    )
                    for name, package in packages.items()
                }
                for name, worker in workers.items():
                    fit[name], whole[name] = map(float, worker.communicate()[0].split())
            turns += [fit, whole]
    return summarise(turns)


if __name__ == "__main__":
    run_sections(
        "against_release",
        [fits, reports, effects, reading, covariates, first_report],
        ["fit", "release", "now", "ratio", "error"],
    )
