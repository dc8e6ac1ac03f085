"""Summaries, notes and tables say what was computed, and nothing else."""

import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, RobustScaler, StandardScaler

from dominance import (
    BinnedBootstrap,
    CombinedTest,
    DominanceBands,
    DominanceComparison,
    DominanceGrid,
    DominanceReport,
    DominanceWarning,
    NonInferiorityCheck,
    PairwiseDominance,
    ReplicateWeights,
    StationaryBootstrap,
    SurveyBootstrap,
    WMWDominanceTest,
)
from tests.support import AWKWARD_LABELS, every_estimator, examples, quick, quiet

SMALL = [35, 32, 31, 14, 27, 42, 31, 26, 15, 42, 77, 29, 28], [6, 6, 20, 35, 6, 8, 0, 41, 49, 21]
ROWS = np.arange(400)


def words(fit):
    return " ".join(fit.summary().split())


@pytest.fixture
def survey(rng):
    table = pd.DataFrame({"year": ROWS // 2 % 2, "village": ROWS // 8, "age": rng.normal(size=400)})
    pay = rng.lognormal(1.0 * (table["year"] == 0))
    return table.assign(pay=pay, size=rng.uniform(1, 2, 400), zone=table["village"] // 25)


def fit_survey(estimator, table, **design):
    design = {"sample_weight": table["size"], "clusters": table["village"]} | design
    return estimator.fit(table[["pay"]], table["year"], **design)


@quiet
@every_estimator
def test_notes_name_the_columns_and_the_cutoff(survey, kind):
    if kind.__name__ in ("LMWTest", "LorenzDominanceTest"):
        fit, facts = quick(kind).fit(survey[["pay"]], survey["year"]), []
    else:
        fit = fit_survey(quick(kind, cutoff=2.5), survey)
        facts = ["2.5", "weights (size) and clusters (village)"]
    for text in (words(fit), fit.to_markdown(publication=True)):
        assert [fact for fact in ["pay", "year 0", "year 1", *facts] if fact not in text] == []
        assert "| 0 dominates" not in text


@pytest.mark.parametrize("sign", [1, -1])
def test_what_a_cutoff_hides_is_left_out(rng, sign):
    values = sign * rng.lognormal([[0.3], [0]], size=(2, 1000))
    params = {"cutoff": sign * 1.0, "greater_is_better": sign > 0}
    bands = quick(DominanceBands, **params).fit(*values)
    whole = quick(DominanceBands, greater_is_better=sign > 0).fit(*values).quantiles_
    is_seen = sign * whole[["first", "second"]] < 1
    table, both = bands.quantiles_, is_seen.all(axis=1)
    pd.testing.assert_frame_equal(table[["first", "second"]], whole[["first", "second"]][is_seen])
    assert table.loc[~both, ["difference", "lower", "upper"]].isna().all(axis=None)
    # A limit that the cutoff cuts off is open, and never narrower than without it.
    assert (table["upper"] >= whole["upper"] - 1e-9)[both].all()
    assert (table["lower"] <= whole["lower"] + 1e-9)[both].all()
    for text in (words(bands), bands.to_markdown(publication=True)):
        assert "Quantiles at or beyond the cutoff are left out." in text
        assert len(re.findall(r"\b\d0%", text)) == both.sum()

    measures = ["p90" if sign > 0 else "p10", "mean"]
    report = quick(DominanceReport, measures=measures, **params).fit(*values)
    assert report.effects_.iloc[0, 1:].isna().all()
    assert "0th percentile" not in words(report)
    assert "The capped mean" in words(report)
    check = quick(NonInferiorityCheck, measures=measures, **params).fit(*values)
    assert re.search(r"capped \d0th percentile", words(check))


@quiet
def test_a_cutoff_may_hide_every_measure():
    scale = pd.Categorical(list("abcbbbcc"), ordered=True)
    report = quick(DominanceReport, cutoff="b").fit({"x": scale[:4], "y": scale[4:]})
    assert "Percentiles at or beyond the cutoff are left out." in words(report)
    assert "nan" not in report.to_markdown(publication=True).replace("dominance", "")


def test_a_rankings_means_are_said_not_to_be_capped(two):
    assert "mean (not capped)" in words(quick(PairwiseDominance, cutoff=1).fit(*two))


def test_a_ranking_opens_with_the_groups_in_order(rng):
    groups = {name: rng.normal(mean, size=80) for name, mean in {"b": 2, "c": 0, "a": 4}.items()}
    for is_greater, order in (True, "abc"), (False, "cba"):
        summary = quick(PairwiseDominance, greater_is_better=is_greater).fit(groups).summary()
        table = summary.split("\n\n")[2]
        assert "".join(line[0] for line in table.splitlines()[1:]) == order
        assert "omitted" not in table
        assert "Maximality" not in summary


def test_a_correction_creates_no_dominance():
    n_spared = 0
    for seed in range(6):
        rng = np.random.default_rng(seed)
        groups = {k: rng.normal(0.25 * k, 1 + 0.7 * k, 150) for k in range(4)}
        none, holm = (
            PairwiseDominance(correction=own, n_bootstrap=500, random_state=0).fit(groups)
            for own in ("none", "holm")
        )
        assert not (holm.dominates_ & ~none.dominates_).any(axis=None)
        rejected = (holm.pvalues_ <= 0.05).to_numpy()
        spared = rejected.T & ~rejected & ~holm.dominates_.to_numpy()
        n_spared += spared.sum()
        assert (holm.plot().image_.get_array() == 4).sum() == 2 * spared.sum()
    assert n_spared


@pytest.mark.parametrize(("alpha", "start"), [(0.05, 8), (0.1, 6)])
def test_text_figure_and_band_agree_on_the_ranges(alpha, start):
    report = DominanceReport(alpha=alpha, random_state=0).fit(*SMALL)
    assert report.bands_.regions_[["start", "stop"]].to_numpy().tolist() == [[start, 8], [21, 21]]
    for fit in (report, report.bands_):
        assert f"better between {start} and 14" in words(fit)
        assert "between 21 and 26" in words(fit)
    (strip,) = report.plot().regions_
    drawn = [(own.vertices[:, 0].min(), own.vertices[:, 0].max()) for own in strip.get_paths()]
    assert drawn == [(start, 14), (21, 26)]


def test_the_lower_median_is_pointed_out_when_it_matters(rng):
    remark = 'median of "second" is 8, where interpolating, as NumPy does, gives 14.'
    assert np.median(SMALL[1]) == 14
    report = quick(DominanceReport).fit(*SMALL)
    assert remark in words(report)
    assert remark in report.to_markdown(publication=True)
    assert remark in words(quick(NonInferiorityCheck, measures=["median"]).fit(*SMALL))
    large = quick(DominanceReport, measures=["median"]).fit(*rng.normal(size=(2, 2000)))
    assert "NumPy does" not in words(large)


def list_designs(table):
    """Each with the words for its tests' draws, and for those of its band."""
    rng, weights = np.random.default_rng(0), table["size"].to_numpy()
    replicates = weights[:, None] * rng.poisson(1, (50, 60))[table["village"]]
    clusters, covariates = {"clusters": table["village"]}, {"covariates": table[["age"]]}
    pairs = {"pair_ids": ROWS // 4 * 2 + ROWS % 2}
    rao_wu, plain = "Rao-Wu survey bootstrap draws", "bootstrap draws"
    binned, method = {"resampling": BinnedBootstrap(100)}, ReplicateWeights("bootstrap")
    return {
        "rows": ({}, {}, "calibrated permutations", plain),
        "bootstrap": ({"resampling": SurveyBootstrap()}, {}, plain, plain),
        "pairs": ({}, pairs, "calibrated permutations", f"{plain} of the pairs"),
        "weights": ({}, {"sample_weight": weights}, plain, plain),
        "covariates": ({}, covariates, plain, plain),
        "clusters": ({}, clusters, rao_wu, rao_wu),
        "strata": ({}, {"strata": table["zone"]}, rao_wu, rao_wu),
        "clusters and covariates": ({}, clusters | covariates, rao_wu, rao_wu),
        "bins": (binned, {}, *[f"binned {plain}"] * 2),
        "bins and clusters": (binned, clusters, *[f"binned {rao_wu}"] * 2),
        "series": (
            {"resampling": StationaryBootstrap(3)},
            {},
            *["stationary bootstrap draws (Politis and Romano)"] * 2,
        ),
        "replicates": (
            {"resampling": method},
            {"sample_weight": weights, "replicate_weights": replicates},
            *["draws from the replicate weights"] * 2,
        ),
    }


@quiet
@pytest.mark.parametrize("order", [1, 2])
def test_the_methods_paragraph_says_what_was_run(survey, order, monkeypatch):
    monkeypatch.setattr("dominance.resampling._binned.FEWEST_ROWS_FOR_BINS", 0)
    for name, (params, design, of_tests, of_band) in list_designs(survey).items():
        report = quick(DominanceReport, order=order, **params)
        methods = words(report.fit(survey[["pay"]], survey["year"], **design)).split("Methods:")[1]
        test, reverse = report.test_.result_, report.reversed_test_.result_
        if order > 1 and "calibrated" in of_tests:
            of_tests = of_band
        assert ("calibrated" in of_tests) == (test.resampling_kind == "calibrated"), name
        assert f"with {test.n_draws} {of_tests}, gives p = {test.pvalue:.4f} for" in methods, name
        assert (f"limits use 200 {of_band}." in methods) == (of_band != of_tests), name
        assert reverse.pvalue == reverse.smallest_pvalue
        assert "and p ≤ 0.005 for" in methods, name
        assert ("Wilcoxon" in methods) == test.test.startswith("WMW"), name
        assert ("Donald and Hsu" in methods) == (test.test == "Donald-Hsu"), name
        assert ("entropy balancing" in methods) == ("covariates" in design), name
        assert ("Clusters: 50." in methods) == ("clusters" in design), name
        assert ("matched pairs" in methods) == ("pair_ids" in design), name
        is_corrected = bool(report.finite_sample_corrections_)
        assert ("Finite-sample correction" in methods) == is_corrected, name


def test_a_subgroup_counts_its_own_clusters(survey):
    weights = survey["size"] * (survey["zone"] == 0)
    report = fit_survey(quick(DominanceReport), survey, sample_weight=weights)
    assert "Clusters: 25, of the survey's 50." in words(report)
    assert "Degrees of freedom" not in words(report)
    assert "% of the population" in words(report)


def test_a_combined_test_shows_its_smallest_pvalue(rng, two):
    apart = rng.normal([[0], [3]], size=(2, 100))
    assert "Smallest p-value of a part ≤ 0.005" in words(quick(CombinedTest).fit(*apart))
    assert "| ≤ 0.005 | ≤ 0.005 |" in quick(CombinedTest).fit(*apart).to_markdown(publication=True)
    comparison = quick(DominanceComparison, [CombinedTest()]).fit(*two)
    smallest = min(comparison.tests_["Combined"].result_.parts.values())
    assert f"first dominates second {smallest:.4f}" in words(comparison)
    assert "statistic" not in words(quick(PairwiseDominance, CombinedTest()).fit(*two))


@pytest.mark.parametrize("scaler", [StandardScaler, MinMaxScaler, RobustScaler])
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_samples_that_were_scaled_separately_get_a_warning(rng, scaler, dtype):
    table = rng.normal([0, 1], size=(200, 2)).astype(dtype)
    with pytest.warns(DominanceWarning, match="standardised separately"):
        make_pipeline(scaler(), quick(WMWDominanceTest)).fit(table)
    pipeline = make_pipeline(scaler(), quick(WMWDominanceTest))
    assert pipeline.fit(table.reshape(-1, 1), ROWS % 2)[-1].reject_


def test_classes_within_schools_are_told_what_works(rng):
    school, group = ROWS // 20, ROWS // 10 % 2
    scores, test = rng.normal(size=(400, 1)), quick(WMWDominanceTest)
    covariates = pd.DataFrame({"school": school.astype(str)})
    with pytest.raises(ValueError, match="cluster by school"):
        test.fit(scores, group, clusters=ROWS // 10, covariates=covariates)
    assert not test.fit(scores, group, clusters=school, covariates=covariates).reject_


def test_a_bound_of_everything_is_left_out(two):
    bands = quick(DominanceBands).fit(*two[::-1])
    assert bands.violation_ratio_bound_ > 0.999
    assert "at most 100%" not in words(bands)


def slow_crossings(first, second, order):
    points = np.union1d(first, second)
    curves = [
        [np.mean(own <= x) if order == 1 else np.mean(np.maximum(x - own, 0)) for x in points]
        for own in (first, second)
    ]
    gaps, found, last = np.subtract(*curves).round(9), [], None
    for place in np.flatnonzero(gaps):
        if last is not None and gaps[last] * gaps[place] < 0:
            share = gaps[last] / (gaps[last] - gaps[last + 1])
            between = points[last] + share * (points[last + 1] - points[last])
            found.append(points[place] if order == 1 else between)
        last = place
    return np.array(found)


@quiet
@examples(40)
@given(*[st.lists(st.integers(0, 12), min_size=4, max_size=12)] * 2, st.sampled_from([1, 2]))
def test_crossings_follow_their_definition(first, second, order):
    first, second = np.array(first), np.array(second)
    expected = slow_crossings(first, second, order)
    bands = quick(DominanceBands, order).fit({"a": first, "b": second})
    np.testing.assert_allclose(bands.crossings_, expected, atol=1e-6)
    bands.set_params(greater_is_better=False).fit({"a": -first, "b": -second})
    np.testing.assert_allclose(bands.crossings_, -expected[::-1], atol=1e-6)


def test_weights_leave_no_crossing_of_rounding_errors(rng):
    values, weights = rng.normal(size=300), rng.uniform(1, 2, 300)
    for order in (1, 2, 3):
        bands = quick(DominanceBands, order)
        bands.fit(values, values[::-1], sample_weight=(weights, 3 * weights[::-1]))
        assert bands.crossings_.size == 0


def poverty_grid(table):
    report = DominanceReport(cutoff=1.5, measures=["headcount", "poverty_gap", "p10"])
    table = table.assign(year=table["year"].map(dict(enumerate(AWKWARD_LABELS[2:]))))
    return fit_survey(quick(DominanceGrid, report), table, by=table["zone"])


def test_a_reports_table_has_its_standard_errors(survey):
    report = poverty_grid(survey).estimators_[0]
    row = 100 * report.effects_.iloc[0, 1:]
    lines = report.to_markdown(publication=True).splitlines()
    assert f"| {row['first']:.1f} | {row['second']:.1f} |" in lines[2]
    assert f"| ({row['first_error']:.1f}) | ({row['second_error']:.1f}) |" in lines[3]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_table_compiles(survey, tmp_path):
    table = poverty_grid(survey).to_latex(publication=True)
    document = f"\\documentclass{{article}}\\begin{{document}}\n{table}\\end{{document}}"
    (tmp_path / "table.tex").write_text(document, "utf-8")
    subprocess.run(["pdflatex", "-halt-on-error", "table"], cwd=tmp_path, check=True)
    assert (tmp_path / "table.pdf").exists()
