"""Importing or fitting changes nothing about how other people's code runs."""

import gc
import logging
import os
import sys
import warnings

import numba
import numpy as np
import pytest
from numba.core import event
from numba.experimental import jitclass
from threadpoolctl import ThreadpoolController

from dominance import BinnedBootstrap, DominanceReport
from dominance._compile import inlined
from tests.support import quick


def test_a_jitclass_compiles():
    @jitclass([("count", numba.int64)])
    class Counter:
        def __init__(self):
            self.count = 2

    assert Counter().count == 2


def test_a_function_without_a_module_compiles():
    namespace = {}
    exec("def double(x): return 2 * x", namespace)
    assert numba.njit(namespace["double"])(4) == 8


def test_the_garbage_collector_runs_while_a_kernel_compiles():
    seen = []

    class Listener(event.Listener):
        def on_start(self, _):
            seen.append(gc.isenabled())

        on_end = on_start

    def fresh(x):
        return x

    fresh.__module__ = "dominance.fresh"
    with event.install_listener("numba:compile", Listener()):
        inlined(fresh).compile((numba.int64,))
    assert seen == [True, True]


@pytest.mark.parametrize("paired", [False, True])
def test_no_setting_of_the_process_changes_at_any_point_of_a_fit(rng, paired):
    report = quick(DominanceReport, resampling=BinnedBootstrap(100), paired=paired)
    data, keywords = rng.normal(size=(2, 10_000)), {}
    if not paired:
        keywords = {"clusters": np.split(np.arange(20_000) // 10, 2)}
    # The first fit imports and compiles, which is when libraries set themselves up.
    report.fit(*data, **keywords)
    blas = ThreadpoolController().select(user_api="blas")
    assert len(blas) or sys.platform == "darwin"

    def settings():
        threads = [library.num_threads for library in blas.lib_controllers]
        logs = logging.root.level, len(logging.root.handlers)
        return repr([threads, gc.isenabled(), logs, len(warnings.filters), len(os.environ)])

    def look(frame, *_):
        if frame.f_globals.get("__name__", "").startswith("dominance."):
            seen.add(settings())

    with blas.limit(limits=2):
        seen = {settings()}
        sys.setprofile(look)
        try:
            report.fit(*data, **keywords)
        finally:
            sys.setprofile(None)
    assert len(seen) == 1
