"""Each warning or error fires on its cause, and the remedy that it names then works."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest

from benchmarks import coverage, designs, warning_rates
from dominance import (
    BarrettDonaldTest,
    CalibratedPermutation,
    DominanceBands,
    DominanceWarning,
    DonaldHsuTest,
    LMWTest,
    LorenzDominanceTest,
    LorenzPPTest,
    PairwiseDominance,
    ReplicateWeights,
    StationaryBootstrap,
    SurveyBootstrap,
    WMWDominanceTest,
    datasets,
)
from dominance.exceptions import import_extra
from tests.support import quick

RNG = np.random.default_rng(0)
X, Y = RNG.lognormal(size=(2, 300))
RUNS = (RNG.normal(0, 2, (2, 30, 1)) + RNG.normal(size=(2, 30, 20))).reshape(2, -1)
RUN_NUMBERS = tuple(np.arange(1200).reshape(2, -1) // 20)
SERIES, PERSISTENT = coverage.series(0.6, 1000)(RNG), coverage.series(0.8, 300)(RNG)
LONG_TAIL = 1 + RNG.pareto(1.5, 50), np.append(1 + RNG.pareto(1.5, 1000), 900)
CLOSE = designs.normals(RNG, 300, 0.95)
EDGES, TOTALS = ([50, 100, 250, 1000],) * 2, ([800, 950, 990, 1000], [800, 850, 900, 1000])
CODED = np.append(X, [-666_666] * 3)
BLOCKS = {"resampling": StationaryBootstrap()}


def call(kind, *data, fit=None, **params):
    return lambda: quick(kind, **params).fit(*data, **fit or {})


def complaint(work):
    with warnings.catch_warnings():
        warnings.simplefilter("error", DominanceWarning)
        try:
            work()
        except (DominanceWarning, ValueError) as problem:
            return str(problem)
    return ""


WMW, DH = WMWDominanceTest, DonaldHsuTest
CASES = {
    "pass those as clusters=": (call(WMW, *RUNS), call(WMW, *RUNS, fit={"clusters": RUN_NUMBERS})),
    "resampling=StationaryBootstrap()": (call(WMW, *SERIES), call(WMW, *SERIES, **BLOCKS)),
    "compare with LMWTest": (call(WMW, *PERSISTENT, **BLOCKS), call(LMWTest, *PERSISTENT)),
    "cap the extreme values": (
        call(DominanceBands, *LONG_TAIL, order=2),
        call(DominanceBands, *LONG_TAIL, order=2, cutoff=10),
    ),
    "Use tau='auto'": (
        call(WMW, *CLOSE, paired=True, tau="beare-clarke"),
        call(WMW, *CLOSE, paired=True),
    ),
    "differences between successive counts": (
        call(WMW, *EDGES, fit={"counts": TOTALS}),
        call(WMW, *EDGES, fit={"counts": tuple(np.diff(TOTALS, prepend=0))}),
    ),
    "replace -666666 with NaN": (
        call(WMW, CODED, Y),
        call(WMW, np.where(CODED < 0, np.nan, CODED), Y, nan_policy="omit"),
    ),
    "Donald-Hsu test with resampling=CalibratedPermutation()": (
        call(LorenzPPTest, X[:9], Y[:9]),
        call(DH, X[:9], Y[:9], resampling=CalibratedPermutation()),
    ),
    "Set them to 0": (
        call(LorenzDominanceTest, X - 0.2, Y),
        call(LorenzDominanceTest, np.maximum(X - 0.2, 0), Y),
    ),
    "DonaldHsuTest(order=2)": (call(LorenzPPTest, X - 1, Y), call(DH, X - 1, Y, order=2)),
    "Use BarrettDonaldTest": (
        call(LMWTest, X, Y, fit={"sample_weight": (Y, X)}),
        call(BarrettDonaldTest, X, Y, fit={"sample_weight": (Y, X)}),
    ),
    "Use method='bootstrap'": (
        call(WMW, X, Y, paired=True, method="permutation"),
        call(WMW, X, Y, paired=True),
    ),
    "SurveyBootstrap(separate=True)": (
        call(WMW, *RUNS, fit={"clusters": RUN_NUMBERS[:1] * 2}),
        call(
            WMW,
            *RUNS,
            fit={"clusters": RUN_NUMBERS[:1] * 2},
            resampling=SurveyBootstrap(separate=True),
        ),
    ),
    "at least 8 pairs": tuple(
        call(
            PairwiseDominance,
            X[: 4 * n].reshape(n, 4) + 9 * np.arange(4),
            resampling=CalibratedPermutation(),
            n_bootstrap=300,
        )
        for n in (5, 8)
    ),
    "Use n_bootstrap=240": tuple(
        call(PairwiseDominance, X.reshape(-1, 4), n_bootstrap=n) for n in (100, 240)
    ),
}


@pytest.mark.parametrize("advice", CASES)
def test_the_remedy_works(advice):
    problem, remedy = CASES[advice]
    assert advice in complaint(problem)
    assert complaint(remedy) == ""


def test_the_hint_for_an_extra_needs_no_clone():
    with pytest.raises(ImportError, match=r'pip install "absent-package>=1\.2"'):
        import_extra("absent_package.part", "files", "Reading", least=(1, 2))


def fit_replicates(kind, table, factors, **params):
    weights = table["weight"].to_numpy()
    design = {"sample_weight": weights, "replicate_weights": weights[:, None] * factors}
    return call(kind, table[["x"]], table["group"], fit=design, **params)


@pytest.fixture
def survey(rng):
    table = designs.two_per_stratum(rng)
    signs = designs.replicate_weights(table, "brr") / table[["weight"]].to_numpy() - 1
    clusters = table["cluster"].to_numpy()
    jackknife = designs.replicate_weights(table, "jackknife") / table[["weight"]].to_numpy()
    factors = {
        "brr": 1 + signs,
        "fay": 1 + 0.7 * signs,
        "stratified": jackknife,
        "one a stratum": jackknife[:, ::2],
        "unstratified": (1 - np.eye(60))[clusters] * 60 / 59,
        "bootstrap": rng.multinomial(59, np.ones(60) / 60, 200).T[clusters] * 60 / 59,
        # Successive differences, of which raking has made a few negative.
        "sdr": 1 + (signs - np.roll(signs, 40, axis=0)) / 8**0.5 + rng.normal(0, 0.15, signs.shape),
    }
    return table, {k: f * rng.normal(1, 0.02, f.shape) for k, f in factors.items()}


@pytest.mark.parametrize(
    ("pattern", "way", "advice"),
    [
        ("fay", ReplicateWeights("brr"), "fay=0.3 would fit"),
        ("brr", ReplicateWeights("brr", fay=0.3), "fay=0 would fit"),
        ("stratified", ReplicateWeights("jackknife"), "scale=0.5 would fit"),
        ("fay", ReplicateWeights("brr", fay=0.3), ""),
        ("brr", ReplicateWeights("brr"), ""),
        ("brr", ReplicateWeights("bootstrap"), ""),
        ("stratified", ReplicateWeights("jackknife", scale=0.5), ""),
        ("one a stratum", ReplicateWeights("jackknife"), ""),
        ("unstratified", ReplicateWeights("jackknife"), ""),
        ("bootstrap", ReplicateWeights("bootstrap"), ""),
        ("sdr", ReplicateWeights("sdr"), ""),
    ],
)
def test_replicates_get_the_setting_that_fits(survey, pattern, way, advice):
    table, factors = survey
    said = complaint(fit_replicates(DH, table, factors[pattern], resampling=way))
    assert re.search(advice or "^$", said)


def test_subsampling_does_not_recommend_what_it_refuses(survey):
    table, factors = survey
    assert "Use BarrettDonaldTest" in complaint(fit_replicates(LMWTest, table, factors["brr"]))


def test_runs_and_series_are_warned_of(rng):
    for generate in (lambda rng: warning_rates.pooled_runs(rng, 3), coverage.series(0.9, 500)):
        said = [complaint(call(DH, *generate(rng), n_bootstrap=20)) for _ in range(30)]
        assert np.mean(["neighbouring rows are alike" in text for text in said]) >= 0.9


def test_sorted_rows_zeros_top_codes_and_the_bundled_data_are_not(rng, cps):
    in_subgroups = np.sort(rng.integers(5, size=(2, 6, 100))).reshape(2, -1)
    top_coded = np.where(X > 5, 12, X), np.where(Y > 1, 1000 + Y, 0)
    for data in np.sort([X, Y]), in_subgroups, warning_rates.by_related_column(rng), top_coded:
        assert complaint(call(DH, *data, n_bootstrap=20)) == ""
    anes = datasets.load_anes96()
    for table, group in (cps, "nodegree"), (cps, "marr"), (anes, "vote"):
        for name in table.columns[table.nunique() > 2]:
            assert (
                complaint(call(DH, pd.DataFrame(table[name]), table[group], n_bootstrap=20)) == ""
            )
