import matplotlib
import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

from dominance.datasets import load_cps_earnings

matplotlib.use("agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
# Chosen with `--hypothesis-profile thorough`: fresh seeds, and 30 times the examples.
settings.register_profile(
    "thorough", settings.get_profile("seeded"), derandomize=False, max_examples=1800
)


def pytest_configure(config):
    settings.load_profile(config.getoption("--hypothesis-profile") or "seeded")


@pytest.fixture
def rng():
    return np.random.default_rng(20)


@pytest.fixture
def two(rng):
    """Two positive samples of one size, whose cdfs cross."""
    return rng.lognormal(0, 0.9, 60), rng.lognormal(0, 0.6, 60)


@pytest.fixture(scope="session")
def cps():
    return load_cps_earnings()


@pytest.fixture(autouse=True, scope="session")
def _one_blas_thread():
    """The tests run in a process for each core, so more threads would only wait for each other."""
    with threadpool_limits(1, user_api="blas"):
        yield


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    from matplotlib import pyplot

    pyplot.close("all")


@pytest.fixture(autouse=True)
def _examples_write_to_a_scratch_folder(request):
    if isinstance(request.node, pytest.DoctestItem):
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
