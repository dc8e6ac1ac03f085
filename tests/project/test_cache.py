"""Numba's cache may save time, but never decides which code runs, or whether it does."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import dominance

# A kernel in a file of its own, which calls one of the package's.
CALLER = """
from dominance._compile import compiled
from dominance._functionals.reductions import sum_excess

@compiled
def total(values):
    return sum_excess(values, values[::-1])
"""
CALL = """
import numpy
from dominance.caller import total
print(total(numpy.arange(3.0)), sum(total.stats.cache_hits.values()))
"""


@pytest.fixture
def package(tmp_path):
    source, ignore = Path(dominance.__file__).parent, shutil.ignore_patterns("__pycache__")
    copy = shutil.copytree(source, tmp_path / "dominance", ignore=ignore)
    (copy / "caller.py").write_text(CALLER)
    return copy


def run(package, script=CALL, **variables):
    inherited = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    settings = {"cwd": package.parent, "env": inherited | variables, "text": True}
    result = subprocess.run([sys.executable, "-B", "-c", script], capture_output=True, **settings)
    return result.stdout.strip() or result.stderr


@pytest.mark.slow
def test_a_change_to_a_called_kernel_takes_effect_at_once(package):
    assert [run(package), run(package)] == ["2.0 0", "2.0 1"]
    before = set(package.rglob("*.nb?"))
    callee = package / "_functionals" / "reductions.py"
    callee.write_text(callee.read_text().replace("total = 0.0", "total = 5.0"))
    assert run(package) == "7.0 0"
    assert not before & set(package.rglob("*.nb?"))


def test_what_numbas_own_cache_left_is_not_read(package):
    plain = "import numba\nfrom dominance.caller import total\n"
    plain += "total = numba.njit(cache=True)(total.py_func)"
    assert run(package, CALL.replace("from dominance.caller import total", plain)) == "2.0 0"
    (index,) = package.rglob("caller.*.nbi")
    assert run(package) == "2.0 0"
    assert not index.exists()


@pytest.mark.slow
@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_damaged_cache_is_rebuilt(package, pattern):
    run(package)
    for path in package.rglob(pattern):
        path.write_bytes(b"")
    assert [run(package), run(package)] == ["2.0 0", "2.0 1"]


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="limits the size of files")
def test_a_full_disk_costs_only_time(package):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))"
    assert run(package, limit + CALL) == "2.0 0"
    assert not list(package.rglob("*.nbc"))
    assert run(package) == "2.0 0"


@pytest.mark.slow
def test_works_where_no_cache_can_be_written_and_without_extras(package):
    # A file in the place of each cache folder stops even root.
    for folder in {path.parent for path in package.rglob("*.py")}:
        (folder / "__pycache__").touch()
    blocked = str(package / "__pycache__" / "home")
    script = """
import sys
sys.modules.update(dict.fromkeys(["matplotlib", "arch", "distributed"]))
from dominance import *
test = DonaldHsuTest().fit(range(50), range(30, 80))
print(test.statistic_, sys.modules["dominance"].__file__)
try:
    test.plot()
except ImportError as error:
    print(error)
"""
    folders = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], blocked)
    output = run(package, script, **folders)
    assert output.startswith(f"3.0 {package}")
    assert "'plot' extra" in output


def test_runs_uncached_if_numbas_private_classes_move(package):
    # Numba itself still needs the class, so it is gone only while the package is imported.
    script = "from numba.core import caching\nkept = vars(caching).pop('FunctionCache')"
    script += CALL.replace("print(", "caching.FunctionCache = kept\nprint(")
    assert run(package, script) == "2.0 0"
    assert not list(package.rglob("*.nbi"))


def test_a_long_compilation_is_announced_once_and_a_cached_run_is_silent(package):
    script = "import dominance._compile as c\nc._SECONDS_BEFORE_NOTICE = 0"
    script += CALL.replace("print(", "total(numpy.arange(3))\nsilent = (")
    assert run(package, script).count("dominance: compiling") == 1
    assert run(package, script) == ""
