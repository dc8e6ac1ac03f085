import csv
import io
from xml.etree import ElementTree

import pytest

from dominance import PairwiseDominance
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
