"""Millions of rows, on one thread: `python -m benchmarks.large [SECTION ...]`.

An ordinary fit's 10,000 draws take about a minute here, so its time is extrapolated from fits of
20 and of 500 draws: every draw costs the same.
"""

import io
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow
from scipy import linalg
from threadpoolctl import threadpool_limits

from benchmarks.report import run_sections
from benchmarks.resources import alone, measure
from benchmarks.speed import DRAWS, TESTS, continuous, fit, race, with_covariates
from dominance import (
    Balancing,
    BinnedBootstrap,
    CombinedTest,
    DominanceBands,
    DominanceReport,
    LSWTest,
    NonDominanceTest,
    ReplicateWeights,
    WMWDominanceTest,
)
from dominance.cli import main
from dominance.cli._arguments import parse_arguments
from dominance.cli._loading import load

Row = tuple[str, float, float, str]
BINNED = {"resampling": BinnedBootstrap()}
MILLION = 10**6
THREADS = {"one thread": 1, "two threads": 2}


def ordinary_seconds(test: Any, data: list[np.ndarray], design: Any = None, **params: Any) -> float:
    fit(test, [x[:50] for x in data], n_bootstrap=20, **params)()
    few, more = race(
        *(fit(test, data, design, n_bootstrap=n, **params) for n in (20, 20, 500)), rounds=1
    )[1:]
    # The bands also make pilot draws, as many as the others up to 1,000.
    n_left = (DRAWS + 1000) / 2 - 20 if test is DominanceBands else DRAWS - 20
    return few + (more - few) * n_left / 480


def binned() -> Iterator[Row]:
    data = continuous((MILLION, MILLION))
    weights = {"sample_weight": tuple(np.random.default_rng(1).uniform(1, 3, (2, MILLION)))}
    tests = {name: test for name, test in TESTS.items() if "inf" not in name}
    tests |= {"Non-dominance": NonDominanceTest, "Bands": DominanceBands}
    cases = {name: (test, None, {}) for name, test in tests.items()}
    cases["LSW, order 2"] = partial(LSWTest, order=2), None, {}
    for name, test in tests.items():
        cases[f"{name}, pairs"] = test, None, {"paired": True}
        cases[f"{name}, weights"] = test, weights, {}
    for name, (test, design, params) in cases.items():
        (seconds,) = race(fit(test, data, design, **BINNED, **params), rounds=2)
        yield (
            f"{name}, 10**6 a sample",
            seconds,
            ordinary_seconds(test, data, design, **params) / seconds,
            "times faster than ordinary",
        )


def binned_memory() -> int:
    data = continuous((10 * MILLION,) * 2)
    fit(WMWDominanceTest, [x[:20_000] for x in data], **BINNED)()
    return measure(fit(WMWDominanceTest, data, **BINNED))[1]


def ten_million() -> Iterator[Row]:
    data = continuous((10 * MILLION,) * 2)
    ours, sort = race(
        fit(WMWDominanceTest, data, **BINNED), lambda: list(map(np.sort, data)), rounds=3
    )
    yield "WMW, 10**7 a sample", ours, ours / sort, "times np.sort"
    yield "WMW, 10**7 a sample", ours, alone(binned_memory) / (20 * MILLION), "bytes per value"


def combined() -> Iterator[Row]:
    data = continuous((MILLION,) * 2)
    works = fit(CombinedTest, data, **BINNED), lambda: list(map(np.sort, data))
    ours, sort = race(*works, rounds=3)
    yield "Combined, 10**6 a sample", ours, ours / sort, "times np.sort"


def covariates_memory() -> float:
    way = {"adjustment": Balancing(basis="linear"), **BINNED}
    data, _, adjusted = with_covariates(30_000)
    fit(WMWDominanceTest, data, adjusted, **way)()
    data, _, adjusted = with_covariates(MILLION)
    return measure(fit(WMWDominanceTest, data, adjusted, **way))[1] / adjusted["covariates"].nbytes


def covariates() -> Iterator[Row]:
    data, weighted, adjusted = with_covariates(MILLION)
    ours = fit(WMWDominanceTest, data, adjusted, adjustment=Balancing(basis="linear"), **BINNED)
    seconds, plain = race(ours, fit(WMWDominanceTest, data, weighted, **BINNED), rounds=3)
    case = "WMW, 10**6 rows and 12 covariates"
    yield case, seconds, seconds / plain, "times a weighted binned fit"
    yield case, seconds, alone(covariates_memory), "times the basis's memory"


def replicate_survey(n: int) -> tuple[list[np.ndarray], dict[str, np.ndarray]]:
    rng = np.random.default_rng(0)
    weights, pattern = rng.uniform(1, 3, n), 1 + linalg.hadamard(128)[1:, :80] / 2
    replicates = pattern[rng.integers(127, size=n)]
    replicates *= weights[:, None]
    return [rng.lognormal(size=(n, 1)), np.arange(n) % 2], {
        "sample_weight": weights,
        "replicate_weights": replicates,
    }


def replicate_memory() -> float:
    way = {"resampling": ReplicateWeights("sdr")}
    fit(WMWDominanceTest, *replicate_survey(20_000), **way)()
    data, design = replicate_survey(MILLION)
    return (
        measure(fit(WMWDominanceTest, data, design, **way))[1] / design["replicate_weights"].nbytes
    )


def replicates() -> Iterator[Row]:
    data, design = replicate_survey(MILLION)
    (seconds,) = race(
        fit(WMWDominanceTest, data, design, resampling=ReplicateWeights("sdr")), rounds=2
    )
    plain = ordinary_seconds(WMWDominanceTest, data, {"sample_weight": design["sample_weight"]})
    case = "WMW, 10**6 rows and 80 replicates"
    yield case, seconds, seconds / plain, "times a plain weighted fit"
    yield case, seconds, alone(replicate_memory), "times the weights' memory, added"


@contextmanager
def on_threads(count: int) -> Iterator[None]:
    """pandas reads Parquet on pyarrow's threads, and lately CSV on threads of its own."""
    usual = pyarrow.cpu_count()
    pyarrow.set_cpu_count(count)
    has_own = "max_threads" in dir(pd.options.mode)
    with pd.option_context("mode.max_threads", count) if has_own else nullcontext():
        yield
    pyarrow.set_cpu_count(usual)


def reading() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {
            "income": rng.lognormal(9, 1, MILLION).round(2),
            "region": rng.choice(["North", "South"], MILLION),
        }
    )
    header, _, body = table.to_csv(index=False).partition("\n")
    with tempfile.TemporaryDirectory() as folder:
        files = {
            "CSV": (Path(folder, "a.csv"), pd.read_csv),
            "Parquet": (Path(folder, "a.parquet"), pd.read_parquet),
        }
        files["CSV"][0].write_text(f"{header}\n{body * 10}")
        pd.concat([table] * 10, ignore_index=True).to_parquet(files["Parquet"][0])
        for (name, (path, read)), (threads, count) in product(files.items(), THREADS.items()):
            words = ["compare", str(path), "--value", "income", "--group", "region"]
            options = parse_arguments([*words, "--jobs", str(count)])
            with on_threads(count):
                ours, theirs = race(partial(load, options), partial(read, path), rounds=15)
            case = f"Reading {name}, 10**7 rows, {threads}"
            yield case, ours, ours / theirs, f"times pandas.{read.__name__}"


def crossing_samples(n: int) -> list[np.ndarray]:
    """Their cdfs cross, so a report has most to do: it also tries the second order."""
    rng = np.random.default_rng(0)
    return [rng.lognormal(0.1, 1.2, n), rng.lognormal(0, 1, n)]


def crossing_memory(n: int) -> float:
    fit(DominanceReport, crossing_samples(60_000), n_bootstrap=100)()
    return measure(fit(DominanceReport, crossing_samples(n)))[1] / (2 * n)


def crossing() -> Iterator[Row]:
    for power, rounds in [(6, 9), (7, 2)]:
        data, case = crossing_samples(10**power), f"Report, crossing, 10**{power} a sample"
        works = fit(DominanceReport, data), fit(WMWDominanceTest, data, **BINNED)
        ours, one = race(*works, rounds=rounds)
        yield case, ours, ours / one, "times one binned WMW fit"
        yield case, ours, alone(crossing_memory, 10**power), "bytes per value"


def report() -> Iterator[Row]:
    rng, n = np.random.default_rng(0), MILLION // 2
    slowdown = np.where(rng.random(n) < 0.004, 8, 1)
    times = np.append(rng.lognormal(3.97, 0.5, n) * slowdown, rng.lognormal(4, 0.5, n))
    table = pd.DataFrame({"build": np.repeat(["new", "old"], n), "ms": times.round(3)})
    with tempfile.TemporaryDirectory() as folder:
        path, page = Path(folder, "latency.csv"), Path(folder, "report.html")
        table.to_csv(path, index=False)
        words = [str(path), "--value", "ms", "--group", "build", "--smaller-is-better"]

        def one_test() -> None:
            data = load(parse_arguments(["compare", *words, "--jobs", "1"]))
            WMWDominanceTest(**BINNED, greater_is_better=False).fit(data.X, data.y)

        command = partial(main, ["report", *words, "--jobs", "1", "--seed", "0"])
        with_page = partial(main, [*command.args[0], "--output", str(page)])
        with redirect_stdout(io.StringIO()):
            *ours, one = race(command, with_page, one_test, rounds=3)
    for case, seconds in zip(["Report", "Report with its page"], ours, strict=True):
        yield (
            f"{case}, 500,000 a group, crossing",
            seconds,
            seconds / one,
            "times reading and one test",
        )


if __name__ == "__main__":
    with threadpool_limits(1):
        run_sections(
            "large",
            [binned, ten_million, combined, covariates, replicates, reading, crossing, report],
            ["case", "seconds", "value", "unit"],
        )
