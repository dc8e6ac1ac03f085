"""`--by`, `--values` and `--reference`."""

import json

import pandas as pd
import pytest

from dominance import DominanceGrid, NonInferiorityCheck

GATE = "--smaller-is-better --margin 5% --measures mean median --seed 0 --n-bootstrap 500"
LONG = "times.csv --group build --by benchmark"


@pytest.fixture
def times(command, rng):
    cells = [["new", "old"], ["json", "regex", "sort"], range(15)]
    table = pd.MultiIndex.from_product(cells, names=["build", "benchmark", "run"]).to_frame(
        index=False
    )
    table[["ms", "mb"]] = rng.lognormal(3, 0.01, (90, 2)).round(3)
    table.loc[:14, "ms"] *= 2
    table.to_csv("times.csv", index=False)
    for build, rows in table.groupby("build"):
        rows.to_csv(f"{build}.csv", index=False)
    return table


@pytest.mark.parametrize(
    "source",
    [f"{LONG} --labels new old", f"{LONG} --reference OLD", "new.csv old.csv --by benchmark"],
)
def test_a_suite_exits_by_its_verdict_with_the_librarys_numbers(command, times, source):
    status, out, _ = command("check", source, "--values ms mb --json --plot p.png", GATE)
    check = NonInferiorityCheck(0.05, True, measures=["mean", "median"], greater_is_better=False)
    grid = DominanceGrid(check, random_state=0, n_bootstrap=500)
    expected = grid.fit(times[["ms", "mb"]], times["build"], by=times["benchmark"]).results_
    found = json.loads(out)
    assert (status, found["verdict"], len(found["checks"])) == (3, "fail", 6)
    pd.testing.assert_frame_equal(pd.DataFrame(found["results"]), expected, check_dtype=False)
    assert command("check", source, "--value mb", GATE)[0] == 0


def test_a_subgroup_is_what_where_selects(answer, times):
    common = "--value mb --group build --clusters run --pair-ids run"
    alone = answer("report times.csv --where benchmark=sort", common)
    among = answer("report times.csv --by benchmark --correction none", common)
    assert among["reports"][2]["effects"] == alone["effects"]
    fewer = answer(
        "report times.csv --by benchmark --where benchmark!=json --correction none", common
    )
    assert fewer["reports"][1]["effects"] == alone["effects"]


def test_files_are_paired_within_each_subgroup(answer, times):
    files = answer("compare new.csv old.csv --value mb --by benchmark --paired")
    table = answer("compare", LONG, "--value mb --pair-ids run")
    assert files["results"] == table["results"]


@pytest.mark.parametrize("extension", ["html", "csv", "tex", "xlsx"])
def test_reports_save_a_page_or_a_table(answer, times, extension, tmp_path):
    answer("report", LONG, f"--values ms mb --measures mean p75 --output r.{extension}")
    path = tmp_path / f"r.{extension}"
    text = pd.read_excel(path).to_csv() if extension == "xlsx" else path.read_text("utf-8")
    assert text.count("regex") >= 4


def test_a_lost_benchmark_is_inconclusive(command, times):
    times.drop(range(15)).to_csv("times.csv", index=False)
    status, out, err = command("check", LONG, "--value ms --labels new old", GATE)
    assert (status, "Not compared: json." in out, "'json' could not be made" in err) == (
        4,
        True,
        True,
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("report --value ms --values mb", "either --value or --values"),
        ("report --values ms benchmark", "--by cannot hold"),
        ("report --value ms --plot p.png --plot-kind pp", "is for one comparison"),
        ("report --value ms --correction bh", "invalid choice"),
        ("compare --value ms --tests wmw lsw", "takes one test"),
    ],
)
def test_bad_usage(refusal, times, words, message):
    name, _, options = words.partition(" ")
    assert message in refusal(name, LONG, options)
