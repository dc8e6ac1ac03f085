import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from dominance import DonaldHsuTest, LSWTest, WMWDominanceTest
from dominance._parameters import resolve_seed
from dominance.simulation import CustomDesign, PPDesign, _study, run_study
from tests.support import margin

SETTINGS = {"repetitions": 120, "n_bootstrap": 100, "random_state": 0}
DESIGNS = [PPDesign(n=30), PPDesign("shift_alternative", 0.3, n=30, rho=0.5)]
Z = stats.norm


@pytest.mark.parametrize(
    ("family", "curve"),
    [
        ("interior_null", lambda u: u**1.4),
        ("boundary_null", lambda u: np.where(u < 0.5, Z.cdf(np.exp(0.4) * Z.ppf(u)), u)),
        ("shift_alternative", lambda u: u**0.6),
        ("crossing_alternative", lambda u: Z.cdf(np.exp(0.4) * Z.ppf(u))),
    ],
)
def test_families_have_their_pp_curve_and_copula(family, curve):
    first, second = PPDesign(family, 0.4, n=100_000, rho=0.5).sample(0)
    u = np.linspace(0.05, 0.95, 10)
    plot = stats.ecdf(first).cdf.evaluate(np.quantile(second, u))
    np.testing.assert_allclose(plot, curve(u), atol=margin(0.5, 30_000))
    assert stats.kendalltau(first, second).statistic == pytest.approx(1 / 3, abs=0.01)


def test_a_study_counts_what_the_estimators_decide():
    tests = {"a": WMWDominanceTest(), "b": WMWDominanceTest(tau=np.inf), "c": LSWTest()}
    tests["d"] = WMWDominanceTest(method="asymptotic")
    design = PPDesign("crossing_alternative", 0.5, n=(40, 60))
    rates = run_study(design, tests, alpha=[0.05, 0.2], **SETTINGS).rates
    pvalues = []
    for repetition in range(120):
        rng = np.random.default_rng(np.random.SeedSequence(0, spawn_key=(0, repetition)))
        data, seed = design.sample(rng), resolve_seed(rng)
        fits = (t.set_params(n_bootstrap=100, random_state=seed).fit(*data) for t in tests.values())
        pvalues.append([fit.pvalue_ for fit in fits])
    expected = (np.array(pvalues)[..., None] <= [0.05, 0.2]).mean(axis=0).ravel()
    np.testing.assert_allclose(rates["rate"], expected)
    np.testing.assert_allclose(rates["standard_error"], np.sqrt(expected * (1 - expected) / 120))


def test_n_jobs_does_not_matter():
    designs = [*DESIGNS, CustomDesign(lambda rng: rng.poisson(3, (2, 40)).tolist(), "counts")]
    one, other = (run_study(designs, n_jobs=n, **SETTINGS).rates for n in (1, 2))
    pd.testing.assert_frame_equal(one, other)


def test_an_interrupted_study_resumes(tmp_path, monkeypatch, capsys):
    path, tasks, count = tmp_path / "study.json", [], _study.count_rejections
    expected = run_study(DESIGNS, **SETTINGS).rates

    def interrupt_once(study, task):
        tasks.append(task)
        if len(tasks) == 5:
            raise KeyboardInterrupt
        return count(study, task)

    monkeypatch.setattr(_study, "count_rejections", interrupt_once)
    with pytest.raises(KeyboardInterrupt):
        run_study(DESIGNS, checkpoint=path, **SETTINGS)
    resumed = run_study(DESIGNS, checkpoint=path, verbose=True, **SETTINGS | {"random_state": None})
    pd.testing.assert_frame_equal(resumed.rates, expected)
    assert tasks[5:] == [(1, 50, 100), (1, 100, 120)]
    assert "240/240" in capsys.readouterr().err


def test_a_version_1_checkpoint_resumes(tmp_path):
    """The stored file is half done. It also pins the random streams that seeds stand for."""
    path = tmp_path / "study.json"
    path.write_bytes(Path(__file__).with_name("checkpoint_v1.json").read_bytes())
    resumed = run_study(DESIGNS, checkpoint=path, **SETTINGS).rates
    pd.testing.assert_frame_equal(resumed, run_study(DESIGNS, **SETTINGS).rates)


@pytest.mark.parametrize(
    "change",
    [
        {"random_state": 1},
        {"repetitions": 11},
        {"alpha": 0.1},
        {"n_bootstrap": 101},
        {"tests": DonaldHsuTest()},
        {"tests": WMWDominanceTest(tau=0.76)},
        {"designs": CustomDesign(lambda rng: rng.normal(0.01, size=(2, 30)))},
    ],
)
def test_other_settings_are_refused(tmp_path, change):
    path = tmp_path / "study.json"
    design = CustomDesign(lambda rng: rng.normal(size=(2, 30)))
    settings = SETTINGS | {"designs": design, "repetitions": 10, "checkpoint": path}
    run_study(**settings)
    before = path.read_bytes()
    with pytest.raises(ValueError, match="other settings"):
        run_study(**settings | change)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ("my notes", "not a study checkpoint"),
        (json.dumps({"format": "dominance study checkpoint", "version": 2}), "version 2"),
    ],
)
def test_foreign_files_are_left_alone(tmp_path, contents, message):
    path = tmp_path / "study.json"
    path.write_text(contents)
    with pytest.raises(ValueError, match=message):
        run_study(DESIGNS, checkpoint=path, **SETTINGS)
    assert path.read_text() == contents


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: PPDesign("unknown"), "family"),
        (lambda: PPDesign("interior_null", -1), "gamma"),
        (lambda: PPDesign(n=(10, 20), rho=0.5), "equal sizes"),
        (lambda: run_study(CustomDesign(lambda rng: 3)), "must return"),
        (lambda: run_study(CustomDesign(lambda rng: np.full((2, 9), np.nan))), "9 missing"),
        (lambda: run_study(PPDesign(), alpha=[0.05, 0.7]), "alpha"),
    ],
)
def test_bad_studies(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()
