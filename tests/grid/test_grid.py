"""A grid's comparisons against the same ones made alone, and what it does with the rest."""

import pickle

import numpy as np
import pandas as pd
import pytest
import sklearn
from joblib import parallel_config
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from statsmodels.stats.multitest import multipletests

from dominance import (
    CalibratedPermutation,
    DominanceBands,
    DominanceGrid,
    DominanceReport,
    DominanceWarning,
    DonaldHsuTest,
    NonDominanceTest,
    NonInferiorityCheck,
    PairwiseDominance,
    ReplicateWeights,
    WMWDominanceTest,
)
from dominance._messages import collecting_warnings
from tests.support import AWKWARD_LABELS, assert_same_fit, every, quiet

KINDS = [WMWDominanceTest, NonDominanceTest, DominanceReport, NonInferiorityCheck]
GATE = NonInferiorityCheck(0.05, True, measures=["mean", "median"], greater_is_better=False)


@pytest.fixture
def trial(rng):
    cells = [["control", "a", "b"], ["north", "south"], range(60)]
    table = pd.MultiIndex.from_product(cells, names=["arm", "site", "person"]).to_frame(index=False)
    table[["x", "z", "age"]] = rng.lognormal(0, 0.3, (360, 3))
    table.loc[table["arm"] == "a", "x"] *= 0.75
    # The last ten schools have pupils only in the south.
    school = table["person"] // 3 + 10 * (table["site"] == "south")
    table = table.assign(weight=1 + table["person"] / 60, school=school, district=school % 2)
    return table.sample(frac=1, random_state=0)


def suite(rng, factors, size=12):
    times = {
        (name, build): factor * rng.lognormal(0, 0.01, size)
        for name, both in factors.items()
        for build, factor in zip(["new", "old"], both, strict=True)
        if factor
    }
    table = pd.DataFrame(times).rename_axis(columns=["benchmark", "build"]).melt(value_name="ms")
    return table[["ms"]], table["build"], table["benchmark"]


def check_suite(data, estimator=GATE, **params):
    params = {"n_bootstrap": 1000, "random_state": 0} | params
    return DominanceGrid(estimator, **params).fit(*data[:2], by=data[2])


def grid_of(estimator, trial, outcomes=("x", "z"), design=None, **params):
    params = {"reference": "control", "n_bootstrap": 400, "random_state": 0} | params
    grid = DominanceGrid(estimator, **params)
    return grid.fit(trial[list(outcomes)], trial["arm"], by=trial["site"], **design or {})


DESIGNS = {
    "rows": {},
    "pairs": {"pair_ids": "person"},
    "covariates": {"covariates": ["age"]},
    "clusters": {"clusters": "school"},
    "strata": {"strata": "district", "sample_weight": "weight"},
    "survey": {"clusters": "school", "strata": "district", "sample_weight": "weight"},
}


@quiet
@every(KINDS)
@pytest.mark.parametrize("columns", DESIGNS.values(), ids=DESIGNS)
def test_each_comparison_is_what_its_estimator_gives_alone(kind, columns, trial):
    trial.loc[trial["person"] == 7, "z"] = np.nan
    grid = grid_of(kind(), trial, design={key: trial[name] for key, name in columns.items()})
    assert grid.results_.iloc[:3, :4].to_numpy().tolist() == [
        ["x", "north", "a", "control"],
        ["x", "north", "b", "control"],
        ["x", "south", "a", "control"],
    ]
    assert grid.results_["n_first"].tolist() == [60] * 4 + [59] * 4
    for row, fit in list(zip(grid.results_.itertuples(), grid.estimators_, strict=True))[::5]:
        is_inside = trial["site"] == row.site
        is_survey = columns.keys() & {"clusters", "strata"}
        rows = trial if is_survey else trial[is_inside]
        design = {key: rows[name] for key, name in columns.items()}
        if is_survey:
            design["sample_weight"] = design.get("sample_weight", 1) * is_inside
        alone = kind(labels=(row.first, "control"), nan_policy="omit", random_state=0)
        alone.set_params(alpha=0.05 / 8 if kind is DominanceReport else 0.05, n_bootstrap=400)
        assert_same_fit(fit, alone.fit(rows[[row.outcome]], rows["arm"], **design))


@quiet
def test_replicate_weights_and_counts_go_with_their_rows(trial, rng):
    replicates = trial[["weight"]].to_numpy() * rng.choice([0.5, 1.5], (360, 16))
    designs = [
        (
            ReplicateWeights("brr", fay=0.5),
            {"sample_weight": trial["weight"], "replicate_weights": replicates},
        ),
        (None, {"counts": trial["person"] % 3}),
    ]
    for resampling, design in designs:
        fit = grid_of(WMWDominanceTest(), trial, "x", design, resampling=resampling).estimators_[0]
        rows = (trial["site"] == "north").to_numpy()
        own = {key: column[rows] for key, column in design.items()}
        assert_same_fit(fit, clone(fit).fit(trial[["x"]][rows], trial["arm"][rows], **own))


@pytest.mark.parametrize(("correction", "method"), [("holm", "holm"), ("bh", "fdr_bh")])
def test_adjusted_p_values_agree_with_statsmodels(trial, correction, method):
    table = grid_of(DonaldHsuTest(), trial, correction=correction).results_
    rejects, adjusted, *_ = multipletests(table["pvalue"], method=method)
    assert table["pvalue_adjusted"].to_numpy() == pytest.approx(adjusted)
    assert table["reject"].tolist() == rejects.tolist() == [True, False] * 2 + [False] * 4


@pytest.mark.parametrize(
    ("kind", "given", "used"),
    [
        (WMWDominanceTest, 100, 319),
        (WMWDominanceTest, 320, 479),
        (WMWDominanceTest, 800, 800),
        (DominanceReport, 100, 319),
        (DominanceReport, 160, 160),
        (NonInferiorityCheck, 100, 319),
    ],
)
def test_draws_are_raised_only_if_the_level_needs_it(trial, kind, given, used):
    grid = grid_of(kind(), trial, n_bootstrap=given)
    assert {fit.n_bootstrap for fit in grid.estimators_} == {used}
    assert ("draws were raised" in " ".join(grid.summary().split())) == (used > given)


@pytest.mark.parametrize("backend", ["threading", "loky"])
@pytest.mark.slow
def test_workers_change_nothing(trial, backend):
    with parallel_config(backend=backend):
        parallel = grid_of(None, trial, "x", n_jobs=2)
    pd.testing.assert_frame_equal(parallel.results_, grid_of(None, trial, "x").results_)


def test_a_suite_puts_its_failures_on_top_and_ends_with_its_verdict(rng):
    factors = {"same": (1, 1), "slow": (1.2, 1), "fast": (0.5, 1), "doubled": (2, 1)}
    grid = check_suite(data := suite(rng, factors))
    lines = grid.summary().splitlines()
    assert [line.split("|")[4].strip() for line in lines[5:9]] == [
        "doubled",
        "slow",
        "same",
        "fast",
    ]
    means = data[0]["ms"].groupby([data[1], data[2]]).mean()
    geometric = np.exp(np.log(means["new"] / means["old"]).mean())
    assert lines[-2].startswith(f"Geometric mean of 4 ratios: {geometric:.3f}")
    assert (lines[-1], grid.verdict_) == ("Verdict: FAIL (2 fail, 2 pass).", "fail")
    changes = grid.results_["change"].sort_values(ascending=False).tolist()
    assert grid.plot().points_.get_offsets()[:, 0].tolist() == changes


@quiet
def test_only_a_fail_shares_its_level():
    """The mean is 2.6 standard errors beyond the margin: enough alone, but not among 20."""
    old = 100 + np.tile([-1.0, 1.0], 100) * np.linspace(0.9, 1.1, 200)
    values = np.concatenate([old + 5.27, old, *[old + 4.8, old] * 19])[:, None]
    data = values, np.tile(np.repeat(["new", "old"], 200), 20), np.arange(20).repeat(400)
    check = NonInferiorityCheck(5, measures=["mean"], tolerance=1, greater_is_better=False)
    shared, apart = (check_suite(data, check, correction=c) for c in ("holm", "none"))
    assert shared.results_["verdict"].tolist() == ["inconclusive"] + ["pass"] * 19
    assert apart.results_["verdict"].tolist() == ["fail"] + ["pass"] * 19


def test_a_lost_benchmark_prevents_a_pass_and_a_new_one_gets_a_note(rng):
    grid = check_suite(suite(rng, {"kept": (1, 1), "added": (1, 0)}))
    assert (grid.verdict_, grid.skipped_["benchmark"].tolist()) == ("pass", ["added"])
    assert "New, and so not compared: added." in grid.summary()
    with pytest.warns(
        DominanceWarning, match="'lost' could not be made: Sample 'new' has no values"
    ):
        grid = check_suite(suite(rng, {"kept": (1, 1), "lost": (0, 1)}))
    assert grid.verdict_ == "inconclusive"


def test_a_refusal_stops_no_other_comparison_and_warnings_are_gathered(rng):
    data = suite(rng, {"a": (1, 500), "b": (1, 700), "c": (1, 1), "negative": (-1, 1)})
    with pytest.warns(DominanceWarning) as caught:
        grid = check_suite(data)
    units, refusal = (str(own.message) for own in caught)
    assert units.startswith("2 comparisons ('a', 'b')")
    assert "different units" in units
    assert grid.skipped_.at[0, "reason"] in refusal
    assert (len(grid.results_), grid.verdict_) == (3, "inconclusive")
    with pytest.raises(ValueError, match="not negative"):
        check_suite((-abs(data[0]), *data[1:]))


def test_rows_without_a_subgroup_are_not_lost_in_silence(trial):
    trial["site"] = trial["site"].mask(trial["person"] == 0)
    with pytest.warns(DominanceWarning, match="6 row.* blank in by"):
        assert set(grid_of(WMWDominanceTest(), trial).results_["n_first"]) == {59}
    with pytest.raises(ValueError, match="blank in by"):
        grid_of(WMWDominanceTest(), trial, nan_policy="raise")


def test_a_dict_gives_each_outcome_its_own_settings(trial):
    estimators = {"x": WMWDominanceTest(), "z": DonaldHsuTest(order=2)}
    grid = grid_of(estimators, trial).set_params(estimator__z__greater_is_better=False)
    copy = pickle.loads(pickle.dumps(grid))
    assert [fit.result_.order for fit in copy.estimators_] == [1] * 4 + [2] * 4
    assert clone(grid).get_params()["estimator__z__greater_is_better"] is False
    assert copy.summary() == grid.summary()


@pytest.mark.parametrize("routing", [False, True])
def test_it_ends_a_pipeline(trial, routing):
    grid = DominanceGrid(WMWDominanceTest(), reference="control", n_bootstrap=400, random_state=0)
    with sklearn.config_context(enable_metadata_routing=routing):
        steps = FunctionTransformer(np.log), grid.set_fit_request(by=True) if routing else grid
        by = {"by" if routing else "dominancegrid__by": trial["site"]}
        pipe = make_pipeline(*steps).fit(trial[["x", "z"]], trial["arm"], **by)
    pd.testing.assert_frame_equal(pipe[-1].results_, grid_of(WMWDominanceTest(), trial).results_)


@pytest.mark.parametrize(
    ("estimator", "params", "message"),
    [
        (DominanceBands(), {}, "must be a test"),
        ({"x": WMWDominanceTest(), "z": DominanceReport()}, {}, "of one of those kinds"),
        ({"x": WMWDominanceTest()}, {}, "one for each outcome"),
        (None, {"correction": "bh"}, "needs p-values"),
        (None, {"reference": None}, "There are 3 groups"),
        (None, {"reference": "placebo"}, "reference must be one of"),
        (DominanceReport(order=7), {}, "order must be"),
    ],
)
def test_what_cannot_be_done_is_refused(trial, estimator, params, message):
    with pytest.raises((TypeError, ValueError), match=message):
        grid_of(estimator, trial, **params)


def test_too_many_comparisons_are_refused(rng):
    with pytest.raises(ValueError, match="the limit is 10,000"):
        DominanceGrid().fit(rng.random((30_000, 1)), np.arange(30_000) % 2, by=rng.random(30_000))


@every(KINDS)
def test_labels_stay_text_in_every_export(kind, rng):
    labels = np.repeat([*AWKWARD_LABELS, "a|b"], 80)
    grid = DominanceGrid(kind(), n_bootstrap=200, random_state=0)
    grid.fit(rng.normal(size=(400, 1)), np.arange(400) % 2, by=labels).plot().figure_.canvas.draw()
    assert (
        "<b>" not in grid.to_html() + grid.to_html(publication=True) + grid.summary()._repr_html_()
    )
    assert "$x_1$" not in grid.to_latex(publication=True) + grid.to_markdown()
    assert ",=1+1" not in grid.to_csv()
    assert r"a\|b" in grid.summary()


def test_a_grid_of_reports_makes_one_page_and_a_table_of_all_measures(trial):
    grid = grid_of(DominanceReport(measures=["headcount", "poverty_gap"], cutoff=0.9), trial, "x")
    page = grid.to_html()
    assert (page.count("<section>"), page.index("<table>") < page.index("<img")) == (4, True)
    assert grid.to_markdown(publication=True).count("| poverty gap (%) |") == 4


@pytest.mark.parametrize("kind", [DominanceGrid, PairwiseDominance])
@pytest.mark.parametrize(
    ("size", "resampling", "is_warned"),
    [(20, None, True), (20, CalibratedPermutation(), False), (400, None, False)],
)
def test_a_rejection_far_in_the_tail_of_a_small_bootstrap_gets_a_warning(
    rng, kind, size, resampling, is_warned
):
    groups = np.arange(11).repeat(size)
    values = rng.normal(size=groups.size) - 2 * (groups == 1)
    test = WMWDominanceTest(resampling=resampling, n_bootstrap=799, random_state=0)
    with collecting_warnings(silently=True) as warnings:
        table = kind(test, reference=0).fit(values[:, None], groups).results_
    assert table["reject"].any()
    assert any("A rejection is in doubt" in message for message in warnings) == is_warned
