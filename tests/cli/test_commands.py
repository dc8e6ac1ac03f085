import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import dominance
from benchmarks.designs import replicate_weights, two_per_stratum
from dominance import (
    DominanceComparison,
    DonaldHsuTest,
    InvarianceCheck,
    LMWTest,
    LSWTest,
    PairwiseDominance,
    StationaryBootstrap,
    WMWDominanceTest,
)
from dominance.resampling import _progress

LONG = "long.csv --value x --group g"
WIDE = "wide.csv --columns after before"
SEEDED = {"n_bootstrap": 300, "random_state": 3}


@pytest.fixture
def long(command, rng):
    ids = np.arange(240) // 3
    rows = pd.DataFrame({"x": rng.poisson(9, 240), "g": [1978, 1986, 1990] * 80, "id": ids})
    rows = rows.assign(w=rng.uniform(1, 3, 240), c=ids // 2, s=ids // 40)
    rows.to_csv("long.csv", index=False)
    return rows


@pytest.fixture
def wide(command, two):
    rows = pd.DataFrame({"after": two[0], "before": two[1]})
    rows.to_csv("wide.csv", index=False)
    return rows


def rows_of(estimator, *data, **design):
    return estimator.set_params(**SEEDED).fit(*data, **design).results_.to_dict("records")


@pytest.mark.parametrize(
    ("words", "estimator"),
    [
        ("compare --labels 1986 1978", DominanceComparison(labels=(1986, 1978))),
        ("compare --labels 1986 1978 --order 2", DominanceComparison(order=2, labels=(1986, 1978))),
        ("invariance --labels 1990 1978", InvarianceCheck(LSWTest(), labels=(1990, 1978))),
        ("rank --correction bh --jobs 2", PairwiseDominance(correction="bh")),
        ("rank --order 3 --alpha 0.2", PairwiseDominance(DonaldHsuTest(order=3), alpha=0.2)),
    ],
)
@pytest.mark.parametrize(
    "flags", [{}, {"weights": "w", "clusters": "c", "strata": "s"}, {"pair-ids": "id"}]
)
def test_numbers_equal_the_librarys(answer, long, words, estimator, flags):
    name, options = words.split(" ", 1)
    found = answer(name, LONG, options, *(f"--{flag} {column}" for flag, column in flags.items()))
    keywords = {"weights": "sample_weight", "pair-ids": "pair_ids"}
    design = {keywords.get(flag, flag): long[column] for flag, column in flags.items()}
    assert found["results"] == rows_of(estimator, long[["x"]], long["g"], **design)


@pytest.mark.parametrize(
    ("flags", "params"),
    [
        ("--paired --time-series", {"resampling": StationaryBootstrap()}),
        ("--paired --block-length 4", {"resampling": StationaryBootstrap(4)}),
        ("--paired --resampling calibrated", {"resampling": dominance.CalibratedPermutation()}),
        ("--paired --tests lmw,dh", {"tests": [LMWTest(), DonaldHsuTest()]}),
        (
            "--independent --tests wmw-permutation",
            {"tests": [WMWDominanceTest(method="permutation")], "paired": False},
        ),
    ],
)
def test_columns(answer, wide, flags, params):
    assert answer("compare", WIDE, flags)["results"] == rows_of(DominanceComparison(**params), wide)


def test_a_missing_weight_drops_its_pair(answer, long):
    long.assign(w=long["w"].mask(long.index == 0)).to_csv("long.csv", index=False)
    found, rest = answer("rank", LONG, "--weights w --pair-ids id"), long[3:]
    design = {"sample_weight": rest["w"], "pair_ids": rest["id"]}
    assert found["results"] == rows_of(PairwiseDominance(), rest[["x"]], rest["g"], **design)
    assert found["missing"] == {"w": 1}


def test_the_chosen_seed_is_reported(command, wide):
    _, out, err = command("compare", WIDE, "--paired --json")
    document = json.loads(out)
    assert (document["format_version"], document["package_version"]) == (1, dominance.__version__)
    assert err == ""
    assert command("compare", WIDE, f"--paired --json --seed {document['seed']}")[1] == out
    assert "seed 12" in command("compare", WIDE, "--paired --seed 12")[1]


def test_warnings_go_to_standard_error_once(command):
    Path("few.csv").write_text("a,b\n1,3\n2,4\n")
    _, out, err = command("compare few.csv --columns a b --independent --json")
    assert err.count("\n") == len(json.loads(out)["warnings"]) == 1
    assert "--resampling calibrated" in err
    out = command("compare few.csv --columns a b --independent --json --tests wmw-permutation")[1]
    assert json.loads(out)["results"][0]["critical_value"] is None


@pytest.mark.parametrize("extension", ["csv", "tsv", "md", "html", "tex", "txt", "json"])
def test_output_and_plot(answer, wide, extension):
    answer("compare", WIDE, f"--paired --output out.{extension} --plot pp.png")
    assert "after dominates before at first order" in Path(f"out.{extension}").read_text()
    assert Path("pp.png").read_bytes().startswith(b"\x89PNG")
    assert len(list(Path().iterdir())) == 3


def test_a_workbook_holds_labels_as_text(answer, wide):
    wide.set_axis(["=1+1", "b"], axis=1).to_csv("wide.csv", index=False)
    answer("compare wide.csv --columns =1+1 b --paired --output out.xlsx")
    cell = openpyxl.load_workbook("out.xlsx").active["B2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_the_input_is_never_overwritten(refusal, wide):
    Path("link.csv").symlink_to("wide.csv")
    for name in ("wide.csv", "./link.csv"):
        assert "overwrite the input" in refusal("compare", WIDE, f"--paired --output {name}")


@pytest.mark.parametrize(
    "name", ["--output loop.csv", "--plot loop.png", "--output loop.csv/a.csv"]
)
def test_a_loop_of_links_is_refused(refusal, wide, name):
    for link in ("loop.csv", "loop.png"):
        Path(link).symlink_to(link)
    assert "symbolic links" in refusal("compare", WIDE, "--paired", name)


def test_a_failed_write_leaves_the_old_file_and_prints_the_result(command, wide, monkeypatch):
    def fail(_):
        raise OSError("No space left on device")

    Path("out.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    status, out, err = command("compare", WIDE, "--paired --output out.csv")
    assert (status, "No space" in err, "after dominates before" in out) == (1, True, True)
    assert Path("out.csv").read_text() == "old"
    assert len(list(Path().iterdir())) == 2


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (f"compare {WIDE}", "--paired or --independent"),
        ("compare wide.csv --columns aftr before --paired", "Did you mean 'after'"),
        ("compare wide.csv --value afer --group befor", "Did you mean 'after'"),
        ("compare wide.csv wide.csv", "different files"),
        ("compare wide.csv long.csv", "choose one with --value"),
        ("compare absent.csv --value x --group g", "absent.csv: No such file"),
        (f"compare {LONG}", "Pick two with --labels"),
        (f"compare {LONG} --labels 1987 1978", "no label '1987'"),
        (f"rank {LONG} --paired", "needs --pair-ids"),
        (f"rank {LONG} --tests wmw lsw", "takes one test"),
        (f"rank {LONG} --tests ks", "not among"),
        (f"rank {LONG} --tests wmw --order 2", "first order only"),
        (f"rank {LONG} --tests wmw-permutation --clusters c", "cannot be combined with --weights"),
        (f"rank {LONG} --n-bootstrap 5", "--n-bootstrap 5 is too few"),
        (f"rank {LONG} --tests lmw --block-length inf", "--block-length must be"),
        (f"rank {LONG} --seed -1", "--seed must be"),
        (f"rank {LONG} --output out.doc", "must end in"),
        (f"rank {LONG} --output nowhere/out.csv", "folder is missing"),
        (f"rank {LONG} --encoding klingon", "not a known encoding"),
    ],
)
def test_errors_are_one_line(refusal, long, wide, words, message):
    assert message in refusal(words)


def test_demo(command):
    status, out, _ = command("demo --n-bootstrap 1000")
    assert status == 0
    for part in ("0.0896554", "The tests disagree", "In plain words", "Invariance of the LSW"):
        assert part in out


def test_help_imports_nothing_slow():
    words = [sys.executable, "-X", "importtime", "-m", "dominance", "compare", "--help"]
    result = subprocess.run(words, capture_output=True, text=True, check=True)
    assert "--columns" in result.stdout
    assert "numpy" not in result.stderr


def test_a_whole_survey(answer, refusal, rng):
    rows = two_per_stratum(rng, 30, absent=0.3).assign(psu=lambda t: t["cluster"] % 2)
    weights = replicate_weights(rows, "fay")
    rows.join(pd.DataFrame(weights).rename(columns=lambda k: f"rw_{k + 1}")).to_csv("s.csv")
    command, data = (
        "rank s.csv --value x --group group --weights weight",
        (rows[["x"]], rows["group"]),
    )
    assert "use --nested" in refusal(command, "--clusters psu --strata stratum")
    design = {
        "sample_weight": rows["weight"],
        "clusters": rows["cluster"],
        "strata": rows["stratum"],
    }
    found = answer(command, "--clusters psu --strata stratum --nested --lonely-clusters adjust")
    assert found["results"] == rows_of(PairwiseDominance(), *data, **design)
    found = answer(command, "--replicate-weights RW --replicate-method brr --fay 0.5")
    ranking = PairwiseDominance(resampling=dominance.ReplicateWeights("brr", fay=0.5))
    assert found["results"] == rows_of(
        ranking, *data, sample_weight=rows["weight"], replicate_weights=weights
    )
    unsuited = refusal(command, "--replicate-weights rw_ --replicate-method brr")
    assert "--replicate-method brr --fay 0.5 would fit" in unsuited
    assert "0 columns named 'w'" in refusal(command, "--replicate-weights w --replicate-method brr")


def test_two_survey_files(answer, rng):
    for name in "ab":
        two_per_stratum(rng).to_csv(name)
    command = "compare a b --value x --clusters cluster --tests lsw"
    assert "--separate-surveys" in answer(command)["warnings"][0]
    assert (
        answer(command, "--separate-surveys")["warnings"]
        == answer(command, "--same-survey")["warnings"]
        == []
    )


def test_a_long_run_says_so_at_the_start(command, rng, monkeypatch):
    pd.DataFrame(rng.normal(size=(12_000, 2)), columns=["a", "b"]).to_csv("data", index=False)
    words = "compare data --columns a b --independent --tests lsw --n-bootstrap 3000"
    assert command(words)[2] == ""
    monkeypatch.setattr(_progress, "LONG_SECONDS", 0)
    monkeypatch.setattr(_progress, "_MEASURED_SECONDS", 0)
    assert re.fullmatch(
        r"dominance: This will take about .* --resampling binned .*\n", command(words)[2]
    )
    assert "binned bootstrap" in command(words, "--resampling binned")[1]
    for unbinnable in ["numerical-delta", "wmw-permutation", "lmw"]:
        assert "Fewer --n-bootstrap" in command(words.replace("lsw", unbinnable))[2]


def test_bins_take_a_survey_s_options(command, rng):
    rows = np.arange(24_000)
    table = {"x": rng.normal(size=rows.size), "g": rows % 2, "s": rows // 400, "c": rows // 2 % 2}
    pd.DataFrame(table).to_csv("data", index=False)
    words = "compare data --value x --group g --strata s --clusters c --nested --tests lsw"
    summary = command(words, "--resampling binned")[1]
    assert "binned survey bootstrap" in summary
    assert re.search(r"Clusters +120", summary)


def test_the_report_keeps_to_a_bootstrap_that_is_asked_for(long, answer):
    words = f"report {LONG} --labels 1986 1978"
    assert "calibrated" in answer(words)["resampling"]
    assert answer(words, "--resampling bootstrap")["resampling"] == "bootstrap"


def test_report_is_the_librarys_and_writes_a_page(long, answer, refusal):
    result = answer(f"report {LONG} --labels 1986 1978 --output r.html --plot p.png")
    fitted = dominance.DominanceReport(labels=(1986, 1978), **SEEDED).fit(long[["x"]], long["g"])
    assert result["finding"] == fitted.finding_
    assert [row["pvalue"] for row in result["results"]] == fitted.results_["pvalue"].tolist()
    assert len(result["quantiles"]) == 9
    assert "&quot;g 1986&quot; and &quot;g 1978&quot;, on x" in Path("r.html").read_text("utf-8")
    assert "must end in" in refusal(f"report {LONG} --labels 1986 1978 --output r.doc")


def test_publication_tables_and_plot_kinds(long, answer, refusal):
    words = f"compare {LONG} --labels 1986 1978 --tests wmw"
    answer(words, "--publication --output t.md --plot p.svg --plot-kind null")
    assert "Null hypothesis" in Path("t.md").read_text("utf-8")
    assert "Critical value" in Path("p.svg").read_text("utf-8")
    assert "--publication needs" in refusal(words, "--publication --output t.csv")


def test_a_report_has_a_figure_and_a_table_for_a_journal(long, answer):
    words = f"report {LONG} --labels 1986 1978"
    assert "crossings" in answer(words, "--publication --plot p.svg")
    assert "Difference in CDF" in Path("p.svg").read_text("utf-8")
    for flag, has_errors in ("--publication --output", True), ("--output", False):
        answer(words, f"{flag} t.tex")
        assert ("Standard errors" in Path("t.tex").read_text("utf-8")) == has_errors
