"""Codes, caps, blanks and stray rows get the advice that keeps the answer right."""

import numpy as np
import pandas as pd
import pytest

REPORT = "report f --value ms --group build --smaller-is-better"


@pytest.fixture
def runs(rng, command):
    """The new build is quicker, except that 8% of its requests time out."""
    table = pd.DataFrame({"build": ["new", "old"] * 1000, "ms": rng.lognormal(4.6, 0.3, 2000)})
    table.loc[::2, "ms"] *= 0.9
    table.loc[rng.choice(1000, 80, replace=False) * 2, "ms"] = np.nan
    return table.round(1)


def test_a_cap_is_to_be_kept_and_a_code_dropped(answer, runs):
    runs.fillna(5000).to_csv("f", index=False)
    found = answer(REPORT)
    assert found["finding"] == "crossing"
    (warning,) = found["warnings"]
    assert "code for missing, use --na 5000" in warning
    assert "a cap, a timeout or another real value, keep it" in warning


def test_uneven_blanks_in_any_layout(answer, command, runs):
    runs.to_csv("f", index=False)
    found = answer(REPORT)
    assert "80 of 1,000 rows (8%) in sample 'new', against 0 of 1,000" in found["warnings"][0]
    assert found["missing_by_sample"] == {"ms": {"new": 80, "old": 0}}
    assert "Missing in ms: 80 for new, 0 for old." in command(REPORT, "--n-bootstrap 100")[1]
    wide = pd.DataFrame({name: rows.to_numpy() for name, rows in runs.groupby("build")["ms"]})
    wide.to_csv("wide", index=False)
    for name in wide:
        wide[name].to_csv(name, index=False)
    for words in (
        "wide --columns new old --paired",
        "wide --columns new old --independent",
        "new old",
    ):
        assert "fall unevenly: 80 of" in answer("compare", words, "--tests lsw")["warnings"][0]


def test_a_shorter_column_has_no_blanks_to_speak_of(answer, two):
    pd.DataFrame({"a": pd.Series(two[0][:30]), "b": pd.Series(two[1])}).to_csv("f", index=False)
    assert answer("compare f --columns a b --independent --tests lsw")["warnings"] == []


@pytest.mark.parametrize("stray", [[4.0], [4.0, np.nan], [np.nan]])
def test_a_stray_group_is_left_out(answer, refusal, rng, stray):
    table = pd.DataFrame({"arm": ["control", "v1", "v2"] * 50, "y": rng.normal(size=150)})
    table.to_csv("clean", index=False)
    pd.concat([table, pd.DataFrame({"arm": "multiple", "y": stray})]).to_csv("f", index=False)
    for name, key in {"report": "reports", "rank": "results"}.items():
        found, expected = (
            answer(name, path, "--value y --group arm --reference control")
            for path in ("f", "clean")
        )
        assert found[key] == expected[key]
        assert "'multiple' have fewer than 2 usable values" in found["warnings"][0]
    assert "'multiple' has" in refusal("rank f --value y --group arm --labels v1 v2 multiple")
