from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from benchmarks.confounders import reaching_further
from dominance import Balancing, DominanceComparison, DonaldHsuTest

WORDS = "--value pay --group group --covariates age town"


@pytest.fixture
def people(rng, command):
    group = np.array(["a", "b"])[np.arange(300) % 2]
    age = (rng.normal(40, 8, 300) + 4 * (group == "b")).round(1)
    table = pd.DataFrame(
        {"pay": (age + rng.normal(0, 4, 300)).round(2), "group": group, "age": age}
    )
    table["town"] = rng.choice(["north", "south", "west"], 300)
    table["code"] = table["town"].map({"north": 1, "south": 2, "west": 3})
    table.loc[5, "age"] = np.nan
    table.to_csv("f.csv", index=False)
    return table


def pvalues(document):
    return [row["pvalue"] for row in document["results"]]


def test_the_numbers_are_the_librarys_from_any_layout(people, answer):
    settings = {"nan_policy": "omit", "random_state": 3, "n_bootstrap": 300}
    expected = DominanceComparison(
        [DonaldHsuTest()], adjustment=Balancing("first", "linear"), **settings
    )
    expected.fit(people[["pay"]], people["group"], covariates=people[["age", "town"]])
    people.to_csv("comma.csv", sep=";", decimal=",", index=False)
    people.to_parquet("f.parquet")
    labels = {"code": {1: "north", 2: "south", 3: "west"}}
    pyreadstat.write_sav(people, "f.sav", variable_value_labels=labels)
    pd.concat([people.assign(year=1), people[:99].assign(year=2)]).to_csv("long.csv", index=False)
    for name, rows in people.groupby("group"):
        rows.to_csv(f"{name}.csv", index=False)
    for words in [
        f"f.csv {WORDS}",
        f"comma.csv {WORDS}",
        f"f.parquet {WORDS}",
        f"long.csv {WORDS} --where year=1",
        "f.sav --value pay --group group --covariates age code",
        "f.csv --value pay --group group --covariates age code --categorical code",
        "a.csv b.csv --value pay --covariates age town",
    ]:
        document = answer("compare", words, "--tests dh --target first --basis linear")
        assert pvalues(document) == expected.results_["pvalue"].tolist(), words
        assert list(document["missing"].values()) == [1]
        assert document["balance"][0]["first_after"] == pytest.approx(
            expected.balance_["first_after"][0]
        )


@pytest.mark.parametrize("name", ["report", "compare", "invariance", "rank"])
def test_every_command_adjusts_and_plots_the_balance(people, command, name):
    status, out, _ = command(
        name, "f.csv", WORDS, "--n-bootstrap 100 --plot b.svg --plot-kind balance"
    )
    assert status == 0
    assert "age and town" in out
    assert "town = west" in Path("b.svg").read_text("utf-8")


def test_a_subgroup_of_a_survey_keeps_its_design(people, answer):
    people.assign(psu=people.index // 6, kept=people.index < 240).to_csv("f.csv", index=False)
    document = answer("report f.csv", WORDS, "--clusters psu --where kept=True")
    ages = people[:240].groupby("group")["age"].mean()
    assert document["balance"][0]["first_before"] == pytest.approx(ages["a"])


def test_likely_mistakes_get_a_note_or_an_error(people, answer, refusal):
    plain = "compare f.csv --value pay --group group"
    assert "adjusts nothing" in answer(plain, "--strata town")["notes"][0]
    assert "--categorical code" in answer(plain, "--covariates code")["notes"][0]
    assert "need --covariates" in refusal(plain, "--target first")
    assert "cannot hold the column" in refusal(plain, "--covariates age pay")
    assert "combined with --covariates" in refusal(plain, "--covariates age --time-series")
    people.assign(town=people["town"].mask(people.index == 1, "east")).to_csv("f.csv", index=False)
    assert "--target first" in refusal(plain, "--covariates town")
    people.assign(age=np.nan).to_csv("f.csv", index=False)
    assert "'age' of f.csv is blank" in refusal(plain, "--covariates age")
    people.assign(age=["old", *people["age"][1:]]).to_csv("f.csv", index=False)
    assert "'old'" in refusal(plain, "--covariates age")


@pytest.mark.parametrize("as_dates", [False, True])
def test_the_condition_that_is_advised_keeps_the_overlap(answer, rng, as_dates):
    values, groups, keywords = reaching_further(rng, oldest=78)
    age = keywords["covariates"].round()
    column = pd.Timestamp("2024-01-01") + pd.to_timedelta(age, "D") if as_dates else age
    table = {"cost": values, "group": np.take(["control", "treated"], groups), "age": column}
    pd.DataFrame(table).to_csv("f", index=False)
    words = "compare f --value cost --group group --covariates age --tests dh --target TREATED"
    found = answer(words)
    condition = "age<=2024-03-11" if as_dates else "age<=70"
    assert f"{np.sum(age > 70)} rows of 'treated' lie above" in found["warnings"][0]
    assert f"use --where '{condition}'." in found["warnings"][0]
    assert found["adjustment"]["target"] == "treated"
    assert answer(words, "--where", condition)["warnings"] == []


def test_blank_covariates_can_be_kept(people, answer, refusal):
    people.assign(age=people["age"].mask(people.index % 5 == 0)).to_csv("f.csv", index=False)
    assert "--missing-covariates indicator" in answer("compare f.csv", WORDS)["warnings"][0]
    kept = answer("compare f.csv", WORDS, "--missing-covariates indicator --basis coarse")
    assert (kept["warnings"], kept["missing"]) == ([], {})
    assert kept["balance"][2]["first_after"] == pytest.approx(0.2)
    assert "--target must be" in refusal(
        "compare f.csv", WORDS, "--target c --missing-covariates indicator"
    )


@pytest.mark.parametrize("n_blank", [1, 4])
@pytest.mark.parametrize(
    "name", ["report", "check --labels a b --margin 9 --tolerance 50%", "compare", "rank"]
)
@pytest.mark.parametrize("blank", ["age", "town"])
def test_blanks_too_few_to_balance_are_filled_with_a_note(answer, rng, name, blank, n_blank):
    table = pd.DataFrame({"y": rng.normal(size=400), "g": [*"ab"] * 200})
    table = table.assign(age=rng.normal(40, 9, 400), town=rng.choice([*"uuv"], 400))
    words = "--value y --group g --covariates age town --missing-covariates indicator"
    command, _, options = name.partition(" ")
    table.loc[: 2 * n_blank - 1 : 2, blank] = None
    table.to_csv("t.csv")
    found = answer(command, "t.csv", words, *filter(None, [options]))
    assert any(f"too few to balance ({n_blank} in {blank})" in note for note in found["notes"])
    table.fillna({"age": table["age"].median(), "town": "u"}).to_csv("t.csv")
    assert answer(command, "t.csv", words, *filter(None, [options]))["results"] == found["results"]
