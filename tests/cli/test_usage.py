"""Exit statuses, closed streams, and numbers that must be taken exactly."""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from dominance._files import text
from dominance.cli._arguments import parse_arguments
from dominance.cli._loading import load

WORDS = "t --value x --group g --labels a b"


@pytest.mark.parametrize(
    "words",
    [
        *(f"compare {own}" for own in ("--alpha 2", "--order 0", "--jobs 0", "--seed -1")),
        *(f"check {own}" for own in ("--output x.foo", "--plot x.foo", "--n-bootstrap 0")),
        "report --quantiles 0.9 0.1",
        "compare --block-length 0",
        "compare --tests wmw --order 2",
        "report --weights w --replicate-weights r --replicate-method brr --fay 2",
    ],
)
def test_bad_usage_exits_with_2_and_bad_data_with_1(command, words):
    name, options = words.split(" ", 1)
    assert command(name, WORDS, options)[0] == 2
    assert command(name, WORDS)[0] == 1


@pytest.mark.parametrize("closed", [1, 2])
@pytest.mark.slow
def test_a_closed_stream_loses_nothing_else(command, closed):
    # So few rows get a warning.
    pd.DataFrame({"x": np.arange(12), "g": [*"ab"] * 6}).to_csv("t")
    words = f"-m dominance compare {WORDS} --tests lsw --n-bootstrap 99 --json --output r.json"
    done = subprocess.run(
        [sys.executable, *words.split()], capture_output=True, preexec_fn=lambda: os.close(closed)
    )
    saved = json.loads(Path("r.json").read_text())
    assert done.returncode == 0
    assert saved["warnings"]
    assert b"Traceback" not in done.stderr
    assert closed == 1 or json.loads(done.stdout) == saved


@pytest.mark.parametrize("write", ["to_csv", "to_parquet"])
def test_long_whole_numbers_are_compared_exactly(command, write):
    def read(*words):
        return load(parse_arguments(["compare", *WORDS.split(), *words]))

    ids = 2**53 + np.arange(6)
    getattr(pd.DataFrame({"x": ids, "g": [*"ab"] * 3, "id": ids}), write)("t")
    assert read("--where", f"id>={2**53 + 1}").X["x"].tolist() == ids[1:].tolist()
    assert read("--where", f"id<={2**53 + 3}").X["x"].tolist() == ids[:4].tolist()
    assert read("--na", str(2**53 + 1)).X["x"].isna().tolist() == [k == 1 for k in range(6)]
    assert read("--cutoff", str(2**53 + 1)).cutoff == 2**53 + 1


def test_only_an_outcome_gets_advice_about_levels(refusal):
    pd.DataFrame({"x": range(4), "g": [*"abab"], "w": ["high", "low"] * 2}).to_csv("t")
    for flag in ("--weights w", "--counts w"):
        message = refusal("compare", WORDS, flag)
        assert "'high' is not a number" in message
        assert "--levels" not in message
    assert "--levels" in refusal("compare t --value w --group g")


def test_long_cells_are_read_without_changing_the_process_limit(command, monkeypatch):
    limit, seen, find_header = csv.field_size_limit(), [], text.find_header
    monkeypatch.setattr(
        text, "find_header", lambda *own: seen.append(csv.field_size_limit()) or find_header(*own)
    )
    pd.DataFrame({"x": range(4), "g": [*"abab"], "note": "z" * (limit + 1)}).to_csv("t")
    assert len(load(parse_arguments(["compare", *WORDS.split()])).X) == 4
    assert seen == [limit]


@pytest.mark.parametrize(("name", "usual"), [("check", "--margin"), ("report", "--measures")])
def test_help_has_the_usual_options_first(command, name, usual):
    shown = command(name, "--help")[1]
    flags = ["--value", usual, "--by", "--output", "--clusters", "--seed", "--fay", "--encoding"]
    places = [shown.index(f"\n  {flag}") for flag in flags]
    assert places == sorted(places)
