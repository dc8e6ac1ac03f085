import csv
import io
from xml.etree import ElementTree

import pytest

from dominance import (
    DominanceBands,
    DominanceComparison,
    NonDominanceTest,
    PairwiseDominance,
    WMWDominanceTest,
)
from tests.support import AWKWARD_LABELS


@pytest.fixture
def ranking(rng):
    groups = dict(zip(AWKWARD_LABELS, rng.normal(size=(4, 30)), strict=True))
    return PairwiseDominance(n_bootstrap=240, random_state=0).fit(groups)


def test_csv_defuses_formulas_and_keeps_precision(ranking, tmp_path):
    text = ranking.to_csv(tmp_path / "table.csv")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert {row["first"] for row in rows} == {"<b>", "'=1+1", "$x_1$", "50% & more"}
    assert not [cell for row in rows for cell in row.values() if cell.startswith("=")]
    assert [float(row["statistic"]) for row in rows] == ranking.results_["statistic"].tolist()
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [text.encode()]


def test_html_is_only_text(ranking):
    for markup in (ranking.to_html(), ranking.summary()._repr_html_()):
        tree = ElementTree.fromstring(markup)
        assert set(AWKWARD_LABELS) <= {"".join(cell.itertext()) for cell in tree.iter("td")}
        assert tree.find(".//b") is None
        assert "$x_1$" not in markup


def test_markdown(ranking):
    for cell in ("&lt;b&gt;", "=1+1", r"\$x\_1\$", "50% &amp; more"):
        assert f"| {cell} |" in ranking.to_markdown()


def test_latex(ranking):
    for cell in (r"\textless{}b\textgreater{}", "=1+1", r"\$x\_1\$", r"50\% \& more"):
        assert f"& {cell} &" in ranking.to_latex()
    assert r"critical\_value" in ranking.to_latex()


def test_publication_form_marks_the_least_p_value_and_notes_the_method():
    test = WMWDominanceTest(n_bootstrap=400, random_state=7, labels=("50% & more", "<b>"))
    table = test.fit(range(50), range(40, 100)).to_markdown(publication=True)
    assert "| 50% &amp; more dominates &lt;b&gt; |" in table
    assert all(part in table for part in ("Null hypothesis", "≤ 0.0025", "60 (", "seed 7"))
    assert r"$\leq$ 0.0025" in test.to_latex(publication=True)
    assert "pvalue" in test.to_markdown()


def test_a_p_value_from_every_arrangement_is_no_bound():
    test = WMWDominanceTest(method="permutation").fit(range(5), range(5, 10))
    assert "| 0.004 |" in test.to_markdown(publication=True)


@pytest.mark.parametrize("kind", [DominanceComparison, DominanceBands, NonDominanceTest])
def test_every_publication_table_is_only_text(rng, kind):
    fitted = kind(labels=("<b>", "$x_1$"), n_bootstrap=200, random_state=3)
    markup = fitted.fit(*rng.normal(size=(2, 90))).to_html(publication=True)
    tree = ElementTree.fromstring(markup)
    assert tree.find(".//b") is None
    assert "seed 3" in "".join(tree.itertext())


def test_a_ranking_notes_its_correction_and_sizes(ranking):
    assert "correction. Sample sizes: 30 (" in ranking.to_markdown(publication=True)


@pytest.mark.parametrize(
    ("label", "expected"),
    [("≥65", r"$\geq$65"), ("≠0", r"$\neq$0"), ("Δ λ", r"$\Delta$ $\lambda$"), ("CO₂", "CO$_2$")],
)
def test_latex_spells_out_the_symbols_that_it_cannot_read(two, label, expected):
    test = WMWDominanceTest(labels=(label, "b"), n_bootstrap=20).fit(*two)
    for text in (test.to_latex(), test.to_latex(publication=True)):
        assert expected in text
        assert text.isascii()
