"""Rows that summarise one group are refused, and rows that only sound like it are not."""

import numpy as np
import pandas as pd
import pytest

from dominance._files import fast
from dominance.cli._arguments import parse_arguments
from dominance.cli._loading import load

WORDS = "t --value ns --group build --labels new old"


def read(*words):
    return load(parse_arguments(["check", *WORDS.split(), *words]))


def with_summaries(rng, names, size=12):
    blocks = []
    for build in ("new", "old"):
        times = pd.Series(rng.normal(100, 2, size).round(3))
        rows = [("parse", time) for time in times]
        rows += [(name, round(times.agg(how), 2)) for name, how in names.items()]
        blocks.append(pd.DataFrame(rows, columns=["name", "ns"]).assign(build=build))
    return pd.concat(blocks, ignore_index=True)[["build", "name", "ns"]]


NAMES = [
    {"parse_mean": "mean", "parse_median": "median", "parse_stddev": "std", "parse_cv": "sem"},
    {"Min (ns)": "min", "Average (ns)": "mean", "Max (ns)": "max"},
    {"parse/median": "median"},
    {"Mittelwert": "mean"},
]


@pytest.mark.parametrize("names", NAMES)
@pytest.mark.parametrize("layout", ["in blocks", "at the foot", "decimal commas", "workbook"])
def test_they_are_refused_with_their_rows(refusal, rng, names, layout):
    table = with_summaries(rng, names)
    if layout == "at the foot":
        table = table.sort_values("name", key=lambda name: name != "parse", kind="stable")
    if layout == "workbook":
        with open("t", "wb") as file:
            table.to_excel(file, index=False)
    else:
        marks = {"sep": ";", "decimal": ","} if layout == "decimal commas" else {}
        table.to_csv("t", index=False, **marks)
    rows = [str(place + 2) for place in np.flatnonzero(table["name"] != "parse")]
    assert f"--skip-rows {' '.join(rows)}," in refusal("check", WORDS)
    assert len(read("--skip-rows", *rows).X) == len(read("--where", "name=parse").X) == 24
    assert len(read("--skip-rows", "none").X) == len(table)


def test_in_the_quick_reader_and_among_clusters(refusal, rng, monkeypatch):
    monkeypatch.setattr(fast, "LEAST_BYTES", 0)
    with_summaries(rng, NAMES[2]).to_csv("t", index=False)
    assert "--skip-rows 14 27," in refusal("check", WORDS)
    assert "--skip-rows 14 27," in refusal("check", WORDS, "--clusters name")


@pytest.mark.parametrize(
    "others", [["mean reversion", "momentum"], ["below average", "above average", "so-so"]]
)
def test_observations_with_such_names_are_data(command, rng, others):
    for size in range(20, 220, 4):
        table = pd.DataFrame({"build": ["new", "old"] * size, "ns": rng.normal(100, 2, 2 * size)})
        table.round(3).assign(name=rng.choice(others, 2 * size)).to_csv("t", index=False)
        assert len(read().X) == 2 * size
