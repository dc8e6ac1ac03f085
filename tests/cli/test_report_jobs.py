"""Everyday jobs for `dominance report`, each with the answer that a person would give."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from benchmarks import designs
from dominance import DominanceReport

ARMS = "report arms.csv --value revenue --group arm --counts users"


def measures(document):
    return {row["measure"]: (row["first"], row["second"]) for row in document["differences"]}


@pytest.fixture
def arms(command):
    users = {"control": [9600, 200, 200], "B": [9400, 300, 300], "C & co": [9400, 550, 50]}
    table = pd.DataFrame(users, index=pd.Index([0, 5, 50], name="revenue"))
    table = table.melt(var_name="arm", value_name="users", ignore_index=False).reset_index()
    table.to_csv("arms.csv", index=False)
    return table


def test_a_build_that_stalls(answer, rng):
    pd.DataFrame(dict(zip(["new", "old"], designs.stalling(rng, 3000), strict=True))).to_csv("ms")
    found = answer("report ms --columns new old --independent --smaller-is-better")
    assert found["finding"] == "crossing"
    assert "99th percentile" in measures(found)


def test_a_low_price_that_sells_more_and_earns_less(answer):
    Path("f").write_text("arm,x,n\ncheap,0,9800\ncheap,5,200\ndear,0,9950\ndear,50,50\n")
    found = answer("report f --value x --group arm --counts n")
    assert found["finding"] == "crossing"
    assert measures(found)["mean"] == pytest.approx((0.1, 0.25))
    assert measures(found)["share above 0"] == pytest.approx((0.02, 0.005))


def test_successes_and_failures(answer):
    Path("f").write_text("arm,ok,n\nnew,0,30\nnew,1,2970\nold,0,120\nold,1,2880\n")
    found = answer("report f --value ok --group arm --counts n --output r.txt")
    assert (found["finding"], found["warnings"]) == ("first better throughout", [])
    assert '99% of "new" is at 1, against 96% of "old".' in Path("r.txt").read_text()


def test_five_seeds(command):
    pd.DataFrame({"ours": np.arange(5) + 92, "base": np.arange(5) + 85}).to_csv("f")
    text = " ".join(command("report f --columns ours base --independent")[1].split())
    assert 'every value of "ours" is above every value of "base"' in text
    assert "5 values are too few to give limits for a median" in text
    assert "inf" not in text


def test_three_arms_against_a_reference(answer, refusal, arms):
    assert "--reference LABEL" in refusal(ARMS)
    assert "--reference must be one of" in refusal(ARMS, "--reference D")
    found = answer(ARMS, "--reference CONTROL --output r.html --plot p.png")
    assert [(report["labels"], report["finding"]) for report in found["reports"]] == [
        (["B", "control"], "first better throughout"),
        (["C & co", "control"], "crossing"),
    ]
    alone = DominanceReport(alpha=0.025, labels=("B", "control"), n_bootstrap=300, random_state=3)
    alone.fit(arms[["revenue"]], arms["arm"], counts=arms["users"])
    assert found["reports"][0]["differences"] == alone.differences_.to_dict("records")
    assert Path("r.html").read_text("utf-8").count("<section>") == 2


def test_the_table_for_a_paper(answer, arms):
    answer(ARMS, "--reference control --output t.tex")
    table = Path("t.tex").read_text("utf-8")
    assert r"\begin{tabular}{llrrrrrr}" in table
    assert r"Group & Measure & Value & control & Difference & 97.5\% limits" in table
    assert r"C \& co & mean & 0.525 & 1.1 & $-$0.575" in table
    found = answer(ARMS, "--labels B control --output t.csv")
    saved = pd.read_csv(
        "t.csv",
        converters=dict.fromkeys(["first", "second", "difference", "lower", "upper"], float),
    )
    assert saved.to_dict("records") == found["differences"]
