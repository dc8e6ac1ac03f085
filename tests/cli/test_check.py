"""`dominance check`: its exit statuses, its options and its output."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from dominance import NonInferiorityCheck
from dominance.cli import main

LONG = "ms.csv --value ms --group build --smaller-is-better --seed 0 --n-bootstrap 200"


@pytest.fixture
def times(tmp_path, monkeypatch, rng):
    monkeypatch.chdir(tmp_path)
    values = (rng.lognormal(0, 0.3, (4000, 3)) * [100, 100, 130]).round(1)
    wide = pd.DataFrame(values, columns=["same", "old", "slow"])
    wide.to_csv("wide.csv", index=False)
    wide.melt(var_name="build", value_name="ms").to_csv("ms.csv", index=False)
    for name in wide:
        wide[name].to_csv(f"{name}.csv", index=False)
    return wide


def check(words):
    try:
        return main(["check", *words.split()])
    except SystemExit as stop:
        return stop.code


@pytest.mark.parametrize(
    ("options", "status", "verdict"),
    [
        ("same old --margin 5%", 0, "PASS"),
        ("slow old --margin 5%", 3, "FAIL"),
        ("old slow", 0, "PASS"),
        ("same old --margin 5% --tolerance 0.01%", 4, "INCONCLUSIVE"),
    ],
)
def test_the_status_is_the_verdict(times, capsys, options, status, verdict):
    assert check(f"{LONG} --labels {options} --plot gap.png --output table.xlsx") == status
    assert f"Non-inferiority check: {verdict}" in capsys.readouterr().out
    assert pd.read_excel("table.xlsx", engine="openpyxl")["verdict"].tolist() == [verdict.lower()]


@pytest.mark.parametrize(
    ("typed", "params"),
    [
        ("--margin 7% --tolerance 2%", (0.07, True, 0.02)),
        ("--margin 2,5% --tolerance 0.02", (0.025, True, 0.02)),
        ("--margin 7", (7, False, 0.01)),
    ],
)
@pytest.mark.parametrize(
    "source",
    [
        "ms.csv --value ms --group build --labels slow old",
        "wide.csv --columns slow old --independent",
        "slow.csv old.csv",
    ],
)
def test_the_json_has_the_librarys_numbers(times, capsys, source, typed, params):
    assert check(f"{source} {typed} --smaller-is-better --seed 0 --n-bootstrap 200 --json") == 3
    found = json.loads(capsys.readouterr().out)
    fit = NonInferiorityCheck(*params, greater_is_better=False, random_state=0, n_bootstrap=200)
    fit.fit(times["slow"].to_numpy(), times["old"].to_numpy())
    for name in ("verdict", "share_worse", "lower", "upper", "threshold"):
        assert found[name] == getattr(fit, f"{name}_")
    assert (found["margin"], found["relative"], found["tolerance"]) == params
    assert found["labels"] == ["slow", "old"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "which sample is the candidate"),
        ("--labels same old --tolerance 5", "You probably mean 5%"),
        ("--labels same old --tolerance 0", "No amount of data"),
        ("--labels same old --tolerance 120%", "at most 100%"),
        ("--labels same old --tolerance some", "not a share"),
        ("--labels same old --margin -5%", "cannot be negative"),
        ("--labels same old --margin 5ms", "takes no unit"),
        ("--labels same old --order 2", "unrecognized"),
    ],
)
def test_bad_usage(times, capsys, options, message):
    assert check(f"{LONG} {options}") == 2
    assert message in capsys.readouterr().err


def test_a_margin_is_read_like_the_files_numbers(times, capsys):
    times.to_csv("commas.csv", sep=";", decimal=",", index=False)
    assert check("commas.csv --columns same old --paired --margin 1.500") == 1
    assert "ambiguous" in capsys.readouterr().err
    (times.astype(str) + "%").to_csv("percent.csv", index=False)
    check("percent.csv --columns same old --paired --margin 5% --n-bootstrap 99")
    assert "For percentage points, leave out the sign" in capsys.readouterr().out


def test_a_reports_json_has_the_superiority_and_names_the_levels(tmp_path, capsys):
    rows = {"answer": np.tile(["Poor", "Fair", "Good"], 2), "g": [*"aaabbb"]}
    pd.DataFrame(rows | {"n": [20, 30, 350, 90, 60, 250]}).to_csv(tmp_path / "t.csv", index=False)
    options = "--value answer --group g --counts n --levels Poor Fair Good --n-bootstrap 200 --json"
    assert main(["report", str(tmp_path / "t.csv"), *options.split()]) == 0
    found = json.loads(capsys.readouterr().out)
    (region,) = found["regions"]
    assert (region["start"], region["start_level"], region["stop_level"]) == (0, "Poor", "Fair")
    assert list(found["superiority"]) == ["estimate", "lower", "upper"]


def test_measures_reach_the_check_and_its_json(times, capsys):
    assert check(f"{LONG} --labels slow old --margin 5% --measures mean,P99.9 --json") == 3
    found = json.loads(capsys.readouterr().out)
    assert [row["measure"] for row in found["effects"]] == found["measures"] == ["mean", "p99.9"]
    assert found["effects"][0]["change"] == pytest.approx(times.slow.mean() / times.old.mean() - 1)
    for usage in ("--measures avg", "--measures headcount", "--tolerance 100%"):
        assert check(f"{LONG} --labels slow old {usage}") == 2


@pytest.mark.parametrize("blank", ["NA", ""])
def test_requests_that_crashed_at_the_end_are_missing(times, blank, capsys):
    lines = [f"{k},{ms if k < 3000 else blank}" for k, ms in enumerate(times["same"])]
    Path("crashed.csv").write_text("\n".join(["request,old", *lines, ",", ",\n"]))
    assert check("crashed.csv old.csv --value old --smaller-is-better --margin 20% --json") == 4
    assert json.loads(capsys.readouterr().out)["missing"] == {"crashed.csv: old": 1000}


def test_durations_beside_plain_numbers_get_a_warning(times, capsys):
    Path("clock.csv").write_text("time\n" + "\n".join(f"0:01:{k:02}" for k in range(50)))
    check("clock.csv old.csv --smaller-is-better --n-bootstrap 200")
    assert "different units" in capsys.readouterr().err
