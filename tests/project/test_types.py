"""A user's script passes the type checkers, and a misspelt option does not."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import dominance
from tests.release import cases
from tests.support import quiet

ROOT = Path(__file__).parents[2]
MISSPELT = [
    'WMWDominanceTest(ties="interpolated")',
    'WMWDominanceTest(tau="beare")',
    'DonaldHsuTest(nan_policy="drop")',
    'LorenzPPTest(functional="max")',
    'PairwiseDominance(correction="hlom")',
    'SurveyBootstrap(lonely_clusters="adjusted")',
    'ReplicateWeights("jacknife")',
    'Balancing(missing="indicate")',
    'Balancing(basis="lineal")',
    'DominanceReport().plot("band")',
]
CHECKERS = {
    "mypy": ["mypy", "--follow-imports=silent"],
    "pyright": ["pyright", "--pythonpath", sys.executable, "--project", "{folder}"],
}


@pytest.fixture(scope="module")
def script(tmp_path_factory):
    """It reads every attribute that real fits have, and then makes the mistakes."""
    table, lines = cases.make_table(), ["import dominance"]
    for name in dominance.__all__:
        if hasattr(kind := getattr(dominance, name), "fit"):
            inner = [dominance.LSWTest()] if name == "InvarianceCheck" else []
            fit = kind(*inner, n_bootstrap=40).fit(table[["x", "z"]])
            lines.append(f"def read_{name}(fit: dominance.{name}) -> None:")
            public = (key for key in vars(fit) if key.endswith("_") and not key.startswith("_"))
            lines += [f"    print(fit.fit([], []).{key})" for key in public]
    lines += [f"dominance.{call}" for call in MISSPELT]
    path = tmp_path_factory.mktemp("types") / "script.py"
    path.write_text("\n".join(lines))
    path.with_name("pyrightconfig.json").write_text(f'{{"extraPaths": ["{ROOT.as_posix()}"]}}')
    return path


@pytest.mark.slow
@quiet
@pytest.mark.parametrize("checker", CHECKERS)
def test_only_the_misspelt_options_are_errors(script, checker):
    words = [word.format(folder=script.parent) for word in CHECKERS[checker]]
    command = [sys.executable, "-m", *words, str(script)]
    # Otherwise pyright's wrapper asks the network whether there is a newer version.
    offline = os.environ | {"PYRIGHT_PYTHON_IGNORE_WARNINGS": "1"}
    output = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, env=offline).stdout
    lines = script.read_text().split("\n")
    assert len(lines) > 150
    wrong = {int(number) for number in re.findall(r"script\.py:(\d+)\D.*error", output)}
    assert [lines[number - 1] for number in sorted(wrong)] == lines[-len(MISSPELT) :], output
