"""The command spells options as flags, and leaves the user's own words as they are."""

import ast
import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import dominance
from dominance._messages import Message, Option
from dominance.cli._messages import FLAGS, ROWS_TO_KEEP, in_command_words

PACKAGE = Path(dominance.__file__).parent
# The command runs no study, and the file readers speak of its flags themselves.
LIBRARY = [
    path
    for path in sorted(PACKAGE.rglob("*.py"))
    if not {"cli", "_files", "simulation"} & set(path.relative_to(PACKAGE).parts)
]
PYTHON = re.compile(
    r"\b(sample_weight|replicate_weights|pair_ids|n_bootstrap|n_jobs|random_state|block_length"
    r"|greater_is_better|nan_policy|[A-Z]\w*[a-zA-Z](Test|Bootstrap|Permutation|Weights))\b"
    r"|\b[a-z_]+=(?![\"=])|\bBalancing\(|\bfit\("
)
# The command cannot cause the messages of these. It checks its own options first, has no flag for
# that parameter, or always passes the data in the right form.
ONLY_IN_PYTHON = {
    "_replicates._sampler",
    "area.on_bins",
    "checking._GAPS",
    "checking._refuse_gaps",
    "columns.check_aligned",
    "comparison._read_samples",
    "forms._WITH_LABELS",
    "forms._split_by_label",
    "forms.split_groups",
    "labels.choose",
    "parameters.adjust",
    "size.warn_of_close_pairs",
    "values._from_categories",
    "values._refuse_foreign",
    "wmw._warn_of_tuning",
}
# These are no errors or warnings. A summary is the same for both readers, and names both spellings.
NO_MESSAGES = {
    "docstrings._SHARED_TEXT",
    "page.wrap_page",
    "several._NEXT",
    "several._suggest_second_order",
    "single.advise_on_tails",
}


def string_literals(path):
    """Each with the name of its function or constant. Docstrings and templates are left out."""
    tree = ast.parse(path.read_text("utf-8"))

    def visit(node, owner):
        is_option = isinstance(node, ast.Call) and ast.unparse(node.func) == "Option"
        is_type_error = isinstance(node, ast.Raise) and "TypeError(" in ast.unparse(node)
        is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield owner, node.value
        elif not (is_option or is_type_error or is_docstring):
            if isinstance(node, ast.FunctionDef):
                owner = node.name
            elif isinstance(node, ast.Assign) and not owner:
                owner = ast.unparse(node.targets[0])
            for child in ast.iter_child_nodes(node):
                yield from visit(child, owner)

    return visit(tree, "")


def templates():
    calls = (node for path in LIBRARY for node in ast.walk(ast.parse(path.read_text("utf-8"))))
    options = (n for n in calls if isinstance(n, ast.Call) and ast.unparse(n.func) == "Option")
    return {call.args[0].value for call in options if isinstance(call.args[0], ast.Constant)}


def test_no_message_names_an_option_in_plain_text():
    named = {
        f"{path.stem}.{owner}"
        for path in LIBRARY
        for owner, text in string_literals(path)
        if " " in text and PYTHON.search(text)
    }
    assert named == ONLY_IN_PYTHON | NO_MESSAGES


def test_every_option_in_a_message_has_its_flag(command):
    assert len(templates()) > 40
    assert templates() - {ROWS_TO_KEEP} <= FLAGS.keys()
    helps = "".join(command(name, "--help")[1] for name in ("report", "check", "compare", "rank"))
    flags = set(re.findall(r"--[a-z-]+", " ".join(FLAGS.values())))
    assert flags <= set(re.findall(r"--[a-z-]+", helps))
    assert not PYTHON.search(" ".join(FLAGS.values()))


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("compare --alpha 0.7", "--alpha must be"),
        ("compare --n-bootstrap 0", "--n-bootstrap must be"),
        ("compare --n-bootstrap 5", "--n-bootstrap 5 is too few draws ever to reject at --alpha"),
        ("compare --jobs 0", "--jobs must be"),
        ("compare --seed -1", "--seed must be 0 or more"),
        ("compare --order 11", "--order must be"),
        ("compare --tests wmw --order 2", "--order 2 does not suit"),
        ("report --quantiles 0.9 0.1", "--quantiles must be"),
        ("compare --block-length 0", "--block-length must be"),
        ("compare --tests lmw --block-length 70", "--block-length must be less"),
        ("compare --tests lmw --resampling binned", "cannot take --resampling binned"),
        ("compare --tests lorenz", "--tests lorenz needs 0 or more. --tests dh,bd,lsw --order 2"),
        ("compare --tests wmw-asymptotic --time-series", "--tests wmw-asymptotic cannot be"),
        ("compare --weights income", "--weights for sample"),
        ("compare --clusters year", "--clusters puts all of sample"),
        ("rank --reference West", "--reference must be one of"),
        ("check --labels Nord Süd --resampling calibrated", "--resampling calibrated cannot be"),
    ],
)
def test_what_the_library_refuses_is_said_in_flags(survey, command, words, expected):
    survey.to_csv("data.csv", index=False)
    name, _, options = words.partition(" ")
    *_, said = command(name, "data.csv --value income --group région", options)
    assert expected in said
    assert not PYTHON.search(said)


@pytest.mark.parametrize("name", ["reference.csv", "counts", "sample_weight", "n_jobs=2"])
def test_files_keep_their_names(refusal, name):
    Path(name).write_text("")
    Path("other.csv").write_text("1\n2\n3\n")
    said = refusal("compare", name, "other.csv")
    assert said.startswith(f"dominance: error: {name} ")


@pytest.mark.parametrize("name", ["reference", "counts", "sample_weight", "CombinedTest"])
def test_columns_keep_their_names(rng, command, name):
    ages = np.append(rng.uniform(20, 60, 300), rng.uniform(20, 90, 300))
    table = pd.DataFrame({"x": rng.normal(size=600), "g": np.repeat(["a", "b"], 300), name: ages})
    table.to_csv("data.csv", index=False)
    words = "data.csv --value x --group g --n-bootstrap 100 --basis linear --output page.html"
    status, _, said = command("report", words, "--covariates", name)
    assert status == 0
    for text in (said, Path("page.html").read_text("utf-8")):
        assert f"In '{name}'" in text.replace("&#x27;", "'")
        assert re.search(rf"use --where ('|&#x27;){name}(<|&lt;)=", text)


def test_a_message_reads_as_python_and_is_pickled_as_plain_text():
    message = Message("In {counts}, use ", Message(Option("n_bootstrap={}", 240), " or more."))
    assert str(ValueError(message)) == "In {counts}, use n_bootstrap=240 or more."
    assert in_command_words(ValueError(message)) == "In {counts}, use --n-bootstrap 240 or more."
    assert b"dominance" not in pickle.dumps(message)
