import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster, SchedulerPlugin
from joblib import parallel_config

from dominance import (
    DominanceComparison,
    DominanceGrid,
    DonaldHsuTest,
    StationaryBootstrap,
    WMWDominanceTest,
)
from dominance.resampling._parallel import map_tasks
from dominance.simulation import PPDesign, run_study
from tests.support import assert_same_fit, every_estimator, quick

# Enough for several blocks of draws.
MANY = 40_000


@every_estimator
def test_threads_give_the_same_draws(two, kind):
    one, other = (quick(kind, n_bootstrap=MANY, n_jobs=n).fit(*two) for n in (1, 2))
    assert_same_fit(one, other)


@pytest.mark.parametrize(
    "params", [{"method": "permutation"}, {"paired": True}, {"resampling": StationaryBootstrap(3)}]
)
def test_threads_give_the_same_draws_in_every_design(two, params):
    fits = (quick(WMWDominanceTest, n_bootstrap=MANY, n_jobs=n, **params) for n in (1, 2))
    assert_same_fit(*(test.fit(*two) for test in fits))


@pytest.mark.parametrize("backend", ["loky", "multiprocessing", "sequential"])
def test_other_backends_give_the_same_draws(two, backend):
    expected = quick(DonaldHsuTest, n_bootstrap=MANY).fit(*two)
    with parallel_config(backend=backend, n_jobs=2):
        assert_same_fit(expected, quick(DonaldHsuTest, n_bootstrap=MANY).fit(*two))


@pytest.mark.parametrize(
    ("config", "prefer_threads"),
    [({}, True), ({"require": "sharedmem"}, True), ({"require": "sharedmem"}, False)],
)
def test_the_configured_number_of_jobs_is_used(config, prefer_threads):
    def threads(barrier, n_jobs):
        def meet(barrier, _):
            barrier.wait(timeout=30)
            return threading.get_ident()

        return set(map_tasks(meet, barrier, range(2), n_jobs, prefer_threads))

    with parallel_config(n_jobs=2, **config):
        assert len(threads(threading.Barrier(2), None)) == 2
        assert threads(threading.Barrier(1), 1) == {threading.get_ident()}


@pytest.mark.parametrize("config", [{"require": "sharedmem"}, {"prefer": "threads"}])
def test_a_study_runs_on_threads(config):
    def run():
        return run_study(PPDesign(n=30), repetitions=150, n_bootstrap=100, random_state=0).rates

    expected = run()
    with parallel_config(n_jobs=2, **config):
        pd.testing.assert_frame_equal(run(), expected, check_exact=True)


@pytest.mark.skipif(os.name != "posix", reason="sends SIGINT")
@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.slow
def test_ctrl_c_stops_a_fit_that_would_take_hours(n_jobs):
    script = f"""
import signal, numpy, dominance
signal.signal(signal.SIGINT, signal.default_int_handler)
x = numpy.random.default_rng(0).normal(size=(2, 200_000))
dominance.DonaldHsuTest(n_bootstrap=20).fit(*x)
print("ready", flush=True)
dominance.DonaldHsuTest(n_bootstrap=10**8, n_jobs={n_jobs}).fit(*x)
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as process:
        try:
            process.stdout.readline()
            time.sleep(1)
            process.send_signal(signal.SIGINT)
            errors = process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert "KeyboardInterrupt" in errors
    assert "draw_all" in errors


@pytest.fixture(scope="module")
def client():
    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    cluster = LocalCluster(n_workers=2, processes=True, **settings)
    with Client(cluster) as client:
        yield client
    # On a busy machine a worker may be slow to exit. Dask then kills it, and raises as well.
    with suppress(TimeoutError):
        cluster.close()


class KillAWorker(SchedulerPlugin):
    """Kills the worker that finishes the third task."""

    def __init__(self, pids):
        self.pids, self.finished = pids, 0

    def transition(self, key, start, finish, *args, **details):
        if (start, finish) == ("processing", "memory"):
            self.finished += 1
            if self.finished == 3:
                os.kill(self.pids[details["worker"]], signal.SIGKILL)


class CountedWhenSent:
    times = 0

    def __reduce__(self):
        CountedWhenSent.times += 1
        return str, ("data",)


@pytest.mark.slow
def test_dask_gets_the_data_once(client):
    def send(n_tasks):
        CountedWhenSent.times = 0
        with parallel_config(backend="dask"):
            results = list(map_tasks(str.center, CountedWhenSent(), range(n_tasks), None))
        assert results == ["data".center(k) for k in range(n_tasks)]
        return CountedWhenSent.times

    assert send(40) == send(2) > 0


def test_dask_gives_the_same_fits_comparisons_and_studies(client, two):
    def run():
        study = run_study(PPDesign(n=30), repetitions=200, n_bootstrap=100, random_state=0)
        comparison = quick(DominanceComparison, n_bootstrap=MANY).fit(*two)
        return quick(DonaldHsuTest, n_bootstrap=MANY).fit(*two), comparison.results_, study.rates

    expected = run()
    with parallel_config(backend="dask"):
        found = run()
    assert_same_fit(expected[0], found[0])
    pd.testing.assert_frame_equal(expected[1], found[1], check_exact=True)
    pd.testing.assert_frame_equal(expected[2], found[2], check_exact=True)


def test_dask_gives_the_same_grid(client, rng):
    data, by = (rng.lognormal(size=(400, 2)), np.arange(400) % 2), np.arange(400) // 100
    expected = quick(DominanceGrid).fit(*data, by=by)
    with parallel_config(backend="dask"):
        found = quick(DominanceGrid).fit(*data, by=by)
    pd.testing.assert_frame_equal(expected.results_, found.results_, check_exact=True)


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="sends SIGKILL")
@pytest.mark.parametrize("work", ["fit", "study"])
def test_dask_survives_a_killed_worker(client, rng, work):
    data = rng.normal(size=(2, 5000))

    def run():
        if work == "fit":
            return quick(DonaldHsuTest, n_bootstrap=MANY).fit(*data).null_distribution_.tolist()
        return run_study(PPDesign(n=30), repetitions=2000, random_state=0).rates.to_dict()

    expected = run()
    client.wait_for_workers(2)
    pids = client.run(os.getpid)
    client.cluster.scheduler.add_plugin(KillAWorker(pids), name=f"kill during {work}")
    with parallel_config(backend="dask"):
        assert run() == expected
    assert set(pids) - set(client.nthreads())
