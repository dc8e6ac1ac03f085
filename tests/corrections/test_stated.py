"""Every result says which corrections applied, and the switch leaves them out."""

import json
import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dominance
from dominance import (
    BinnedBootstrap,
    CombinedTest,
    DominanceComparison,
    DominanceReport,
    DominanceWarning,
    DonaldHsuTest,
    InvarianceCheck,
    LSWTest,
    MaxTTest,
    PairwiseDominance,
)
from dominance.cli import main
from tests.corrections import paths
from tests.release import corrected
from tests.support import (
    assert_same_fit,
    every_bootstrap_estimator,
    every_case,
    every_estimator,
    quick,
    quiet,
)

OFF = {"finite_sample_correction": False}
LONG_TAIL, _ = paths.lognormal(1.3, (50, 1000))
every_corrected_fit = pytest.mark.parametrize("case", corrected.FITS, ids=corrected.name_of)


def texts_of(fit):
    """The summary, and the page or the publication's table in each format."""
    texts = [fit.summary(), fit.summary()._repr_html_()]
    if isinstance(fit, DominanceReport):
        texts.append(fit.to_html())
    else:
        texts += [
            export(publication=True) for export in (fit.to_latex, fit.to_markdown, fit.to_html)
        ]
    return [" ".join(text.split()) for text in texts]


def assert_stated(fit):
    assert fit.finite_sample_corrections_
    for text in texts_of(fit):
        assert "Finite-sample correction" in text
        for correction in fit.finite_sample_corrections_:
            assert correction.reason in text
            assert f"{correction.factor:.2f}" in text


@quiet
@every_corrected_fit
def test_each_correction_is_named_with_its_factor(case):
    assert_stated(corrected.fit(case))


@quiet
@every_bootstrap_estimator
def test_every_estimator_states_its_corrections_or_that_they_are_off(kind):
    data, design = paths.clusters_with_a_heavy_one(9, 10)
    data = np.exp(data[0]), data[1]
    fit = quick(kind).fit(*data, **design)
    assert_stated(pickle.loads(pickle.dumps(fit)))
    assert all(own.degrees_of_freedom < 12 for own in fit.finite_sample_corrections_[:1])
    with pytest.warns(DominanceWarning, match="leaves out a finite-sample correction.*few units"):
        fit.set_params(**OFF).fit(*data, **design)
    assert fit.finite_sample_corrections_ == []
    assert all("corrections were switched off" in text for text in texts_of(fit))


@quiet
@every_corrected_fit
def test_the_switch_warns_of_each_correction_that_it_leaves_out(case):
    reasons = {own.reason for own in corrected.fit(case).finite_sample_corrections_}
    with pytest.warns(DominanceWarning) as caught:
        fit = corrected.fit(case, **OFF)
    assert fit.finite_sample_corrections_ == []
    found = (re.search("call for, because (.*?)[.]", str(own.message)) for own in caught)
    assert {match[1] for match in found if match} == reasons


@every_case
def test_without_need_the_switch_changes_nothing(kind, params, design, rng):
    X = rng.uniform(1, 2, size=(60, 2))
    design = design and {"clusters": (np.arange(60) // 2, 30 + np.arange(60) // 2)}
    params = {"paired": False} | params
    on, off = (quick(kind, **params, **own).fit(X, **design) for own in ({}, OFF))
    assert on.finite_sample_corrections_ == []
    assert "inite-sample" not in on.summary()
    assert_same_fit(on, off)


@every_estimator
def test_the_switch_must_be_true_or_false(kind, two):
    with pytest.raises(TypeError, match="finite_sample_correction must be True or False"):
        quick(kind, finite_sample_correction="no").fit(*two)


@quiet
@pytest.mark.parametrize(
    ("test", "power"), [(DonaldHsuTest(order=2), 1), (LSWTest(power=1.5), 1.5)]
)
def test_a_tests_factor_is_the_one_on_its_draws(test, power):
    test.set_params(n_bootstrap=99, random_state=0).fit(*LONG_TAIL)
    (correction,), draws = test.finite_sample_corrections_, test.null_distribution_
    plain = test.set_params(**OFF).fit(*LONG_TAIL).null_distribution_
    np.testing.assert_allclose(draws, plain * correction.factor**power, rtol=1e-4)


@quiet
@pytest.mark.parametrize("name", ["very long losses", "a short tail"])
def test_a_bands_factor_is_the_largest_on_its_width(name):
    on, off = (corrected.fit((name, "DominanceBands", 2), **own) for own in ({}, OFF))
    ratios = [(on.upper_ - on.curve_) / (off.upper_ - off.curve_)]
    ratios.append((on.lower_ - on.curve_) / (off.lower_ - off.curve_))
    assert np.max(ratios) == pytest.approx(on.finite_sample_corrections_[0].factor, rel=1e-5)


@quiet
@pytest.mark.parametrize("greater_is_better", [True, False])
def test_a_means_factor_is_the_one_on_the_limit_that_it_names(greater_is_better):
    case = "a long tail", "DominanceReport", None
    on, off = (corrected.fit(case, greater_is_better=greater_is_better, **own) for own in ({}, OFF))
    correction, *of_change = on.finite_sample_corrections_
    assert all(own.applies_to.endswith("the mean's change") for own in of_change)
    ours, plain = (fit.differences_.iloc[0] for fit in (on, off))
    assert correction.applies_to == "the mean's upper limit"
    assert ours["lower"] == pytest.approx(plain["lower"])
    reach = correction.factor * (plain["upper"] - plain["difference"])
    assert ours["upper"] - ours["difference"] == pytest.approx(reach, rel=1e-5)


def test_a_correction_of_the_reverse_direction_alone_is_stated():
    comparison = quick(DominanceComparison, [DonaldHsuTest(order=2)]).fit(*LONG_TAIL[::-1])
    (correction,) = comparison.finite_sample_corrections_
    assert correction.applies_to == 'the Donald-Hsu test that "second" dominates "first"'
    assert_stated(comparison)
    report = quick(DominanceReport, order=2).fit(*LONG_TAIL[::-1])
    assert "(2016) with this package's finite-sample correction" in texts_of(report)[0]


def test_alike_tests_are_told_apart():
    tests = {"low": LSWTest(power=1), "high": LSWTest(power=1.2)}
    for fit, names in [
        (quick(DominanceComparison, tests), ["(low)", "(high)"]),
        (quick(InvarianceCheck, LSWTest(power=1), [np.square]), ['"second"', "(square)"]),
    ]:
        stated = fit.fit(*LONG_TAIL).finite_sample_corrections_
        assert [own.applies_to.split()[-1] for own in stated] == names


def test_a_ranking_of_many_groups_gives_the_range_of_its_factors():
    groups = {f"g{n}": paths.lognormal(1.3, (n, 1))[0][0] for n in (30, 40, 50, 700, 800, 900)}
    ranking = PairwiseDominance(DonaldHsuTest(order=2), n_bootstrap=600, random_state=0).fit(groups)
    factors = [own.factor for own in ranking.finite_sample_corrections_]
    words = f"{min(factors):.2f} to {max(factors):.2f} on the standard errors, for 9 of the tests"
    assert all(words in text for text in texts_of(ranking))


@quiet
def test_an_inner_tests_own_choice_stands():
    tests = [DonaldHsuTest(order=2, **OFF), LSWTest(order=2)]
    comparison = quick(DominanceComparison, tests).fit(*LONG_TAIL)
    assert [own.applies_to.split()[1] for own in comparison.finite_sample_corrections_] == ["LSW"]
    assert "switched off for some of the tests" in texts_of(comparison)[0]
    with pytest.raises(ValueError, match="Set finite_sample_correction on CombinedTest"):
        CombinedTest(tests).fit(*LONG_TAIL)


@quiet
def test_on_bins_each_part_of_a_combination_has_its_own_correction():
    data, _ = paths.lognormal(3.2, (10_000, 60_000))
    parts = [MaxTTest(order=2), DonaldHsuTest(order=2)]
    for tests in (parts, parts[::-1]):
        combined = quick(CombinedTest, tests, resampling=BinnedBootstrap(100)).fit(*data)
        subjects = [own.applies_to.split()[1] for own in combined.finite_sample_corrections_]
        assert subjects == ["Donald-Hsu"]


@pytest.mark.parametrize("command", ["report", "compare", "rank", "invariance", "check"])
def test_the_command_states_them_and_has_the_switch(command, tmp_path, capsys):
    (X, y), design = paths.clusters_with_a_heavy_one(9, 10)
    table = pd.DataFrame({"x": np.exp(X[:, 0]), "g": np.where(y, "a", "b"), **design})
    table.to_csv(path := tmp_path / "data.csv", index=False)
    words = f"{command} {path} --value x --group g --labels a b --clusters clusters --json"
    words = [*words.split(), "--weights", "sample_weight", "--n-bootstrap", "99"]
    saved = ["--output", str(tmp_path / "table.tex"), *["--publication"] * (command != "report")]
    main([*words, *saved])
    first, *_ = json.loads(capsys.readouterr().out)["finite_sample_corrections"]
    assert list(first) == ["reason", "factor", "degrees_of_freedom", "applies_to"]
    assert f"a factor of {first['factor']:.2f}" in (tmp_path / "table.tex").read_text()
    main([*words, "--no-finite-sample-correction"])
    document = json.loads(capsys.readouterr().out)
    assert (document["finite_sample_correction"], document["finite_sample_corrections"]) == (
        False,
        [],
    )
    assert "--no-finite-sample-correction leaves out" in " ".join(document["warnings"])


def test_one_file_names_every_rule():
    folder = Path(dominance.__file__).parent / "_corrections"
    sources = "".join(path.read_text("utf-8") for path in folder.glob("*.py"))
    rules = re.findall(r"(?m)^def ([a-z]\w+)\([^)]*\) -> (?:Local)?Correction", sources)
    assert len(rules) == 16
    listed = (folder / "rules.py").read_text("utf-8")
    assert [rule for rule in rules if not re.search(rf"[. ]{rule}\b", listed)] == []
