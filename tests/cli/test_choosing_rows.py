"""`--where` gives the result of the chosen rows alone, and a survey keeps its design."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.designs import two_per_stratum
from dominance import DominanceComparison, LSWTest
from dominance.cli._arguments import parse_arguments
from dominance.cli._loading import load

SEEDED = {"n_bootstrap": 300, "random_state": 3}


@pytest.fixture
def metrics(command, rng):
    rows = np.arange(360)
    table = pd.DataFrame({"x": rng.lognormal(size=360).round(3), "g": np.take([*"ab"], rows % 2)})
    table["metric"] = np.take(["duration", "bytes", "status"], rows // 120)
    table["year"] = 2019 + rows // 2 % 3
    return table


@pytest.mark.parametrize("kind", ["csv", "parquet", "xlsx"])
def test_the_chosen_rows_alone(answer, metrics, kind):
    metrics.query("metric == 'duration' and year > 2019").to_csv("few", index=False)
    # Neither text nor a third group matters among the other rows.
    is_other = metrics["metric"] == "status"
    metrics = metrics.assign(x=metrics["x"].astype(str).mask(is_other, "ok"))
    metrics.loc[is_other, "g"] = "c"
    getattr(metrics, "to_excel" if kind == "xlsx" else f"to_{kind}")(f"all.{kind}", index=False)
    words = "--value x --group g --tests lsw"
    found = answer(
        f"compare all.{kind}",
        words,
        "--where Metric=DURATION --where year=2020.0",
        "--where year=2021",
    )
    assert found["results"] == answer("compare few", words)["results"]
    assert "80 of 360 rows meet" in " ".join(found["notes"])


@pytest.mark.parametrize("design", [["clusters", "strata"], ["clusters"]])
def test_a_survey_keeps_its_whole_design(answer, rng, design):
    rows = two_per_stratum(rng).rename(columns={"cluster": "clusters", "stratum": "strata"})
    rows["part"] = (rows["clusters"] % 8 > 0) * 1
    rows.to_csv("f", index=False)
    flags = " ".join(f"--{name} {name}" for name in design)
    found = answer(
        "compare f --value x --group group --weights weight --tests lsw --where part=1", flags
    )
    keywords = {name: rows[name] for name in design}
    whole = DominanceComparison([LSWTest()], **SEEDED)
    whole.fit(rows[["x"]], rows["group"], sample_weight=rows["weight"] * rows["part"], **keywords)
    assert found["results"] == whole.results_.to_dict("records")


def test_pairs_whose_ids_repeat_in_other_rows(answer, metrics):
    metrics.assign(id=metrics.index // 2 % 60, c=metrics.index // 4 % 30).to_csv("f", index=False)
    metrics.assign(id=metrics.index // 2, c=metrics.index // 4)[:120].to_csv("few", index=False)
    words = "--value x --group g --pair-ids id --clusters c --tests lsw"
    found = answer("compare f", words, "--where metric=duration")
    assert found["results"] == answer("compare few", words)["results"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--where metric=duraton", "Did you mean 'duration'"),
        ("--where metrc=bytes", "Did you mean 'metric'"),
        ("--where year", "is not a condition"),
        ("--where year>", "is not a condition"),
        ("--where year<>2019", "is not a condition"),
        ("--where year>soon", "'soon' is not a number"),
        ("--where metric>bytes", "holds categories"),
        ("--where year>2030", "No row of f meets"),
        ("--where g=a", "a comparison needs two"),
    ],
)
def test_refusals(refusal, metrics, words, message):
    metrics.to_csv("f", index=False)
    assert message in refusal("compare f --value x --group g", words)


CELLS = {
    "n": ["1", "2", "", "10", "2.50", "NA"],
    "age>65": ["yes", "no", "yes", "<10", "", "no"],
    "at": [f"2024-03-0{1 + k // 2}T{8 + k:02}:30+02:00" for k in range(6)],
    "day": ["13/01/2024", "01/02/2024", "02/02/2024", "01/03/2024", "", "31/12/2023"],
    "mixed": ["1", "2", "n/k", "4", "5", "6"],
}


@pytest.mark.parametrize(
    ("conditions", "expected"),
    [
        (["n>2"], [3, 4]),
        (["n>=2", "n<10"], [1, 4]),
        (["n<=2.5"], [0, 1, 4]),
        (["n="], [2, 5]),
        (["n!="], [0, 1, 3, 4]),
        (["n!=2", "n!=10"], [0, 2, 4, 5]),
        (["n=1", "n=", "n==2.5"], [0, 2, 4, 5]),
        (["n=1", "n=10", "n>1"], [3]),
        (["n!=404"], [0, 1, 2, 3, 4, 5]),
        (["age>65=yes"], [0, 2]),
        (["age>65=<10"], [3]),
        (["at<=2024-03-02"], [0, 1, 2, 3]),
        (["at=2024-03-02"], [2, 3]),
        (["at>2024-03-02 10:30"], [3, 4, 5]),
        (["at>=2024-03-02T09:30Z"], [3, 4, 5]),
        (["day<02/02/2024"], [0, 1, 5]),
        (["day>=2024-02-01"], [1, 2, 3]),
        (["mixed>2", "age>65!=yes"], [3, 4, 5]),
    ],
)
def test_conditions(tmp_path, conditions, expected):
    pd.DataFrame(CELLS | {"x": range(6), "y": 0}).to_csv(tmp_path / "f", index=False)
    words = ["compare", str(tmp_path / "f"), "--columns", "x", "y", "--paired"]
    data = load(parse_arguments([*words, *(f"--where={each}" for each in conditions)]))
    assert data.X["x"].tolist() == expected


def test_a_misspelt_word_that_leaves_nothing_out_gets_a_warning(answer, metrics):
    metrics.to_csv("f", index=False)
    found = answer("compare f --value x --group g --tests lsw --where metric!=bites")
    assert "Did you mean 'bytes'" in found["warnings"][0]


def test_quick_refusals_can_be_left_out(answer, rng):
    table = pd.DataFrame({"build": ["new", "old"] * 400, "ms": rng.lognormal(4.6, 0.2, 800)})
    table.loc[table["build"] == "new", "ms"] *= 1.13
    is_refused = (table["build"] == "new") & (rng.random(800) < 0.6)
    table["status"] = np.where(is_refused, rng.choice([429, 503], 800), 200)
    table.assign(ms=table["ms"].mask(is_refused, table["ms"] / 40)).to_csv("f", index=False)
    found = answer("report f --value ms --group build --smaller-is-better --where status<400")
    median = next(row for row in found["differences"] if row["measure"] == "median")
    assert (median["first"], median["second"]) == pytest.approx((113, 100), abs=5)
    assert found["finding"].startswith("second better")
