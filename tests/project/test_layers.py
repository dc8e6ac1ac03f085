import ast
from collections import defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

import dominance
from dominance._fit.estimator import DominanceEstimator
from dominance._fit.exports import Exports
from dominance._methods import NAMES, make_test
from tests.support import ESTIMATORS

PACKAGE = Path(dominance.__file__).parent
LAYERS = [
    *[
        "_types",
        "exceptions",
        "_messages",
        "_kernel_cache",
        "_compile",
        "_formatting",
        "_identity",
        "_moved",
        "_parameters",
        "_saving",
        "_stored",
    ],
    *[
        "_configurable",
        "datasets",
        "_samples",
        "_balancing",
        "_curves",
        "_corrections",
        "resampling",
        "_standard_errors",
    ],
    *["_decision", "_functionals", "_diagnostics", "_summaries", "plot", "_fit", "_methods"],
    *[
        "_bands",
        "_measures",
        "_check",
        "_multiple",
        "_report",
        "_grid",
        "simulation",
        "_files",
        "cli",
        "__main__",
    ],
]


def imports(path):
    """Every module that a file imports, wherever in the file."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield node.module
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_imports_run_one_way():
    upwards = []
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}:
        layer = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for name in imports(path):
            # The package's own namespace holds every public name, so it ranks with the command.
            package, target, *_ = [*name.split("."), "cli"]
            is_above = package == "dominance" and LAYERS.index(target) > LAYERS.index(layer)
            if is_above or (package == "matplotlib" and layer != "plot"):
                upwards.append((path.name, name))
    assert upwards == []


def test_no_files_import_each_other_in_a_circle():
    def module(path):
        return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)

    graph = {module(p).removesuffix(".__init__"): set(imports(p)) for p in PACKAGE.rglob("*.py")}
    assert set(TopologicalSorter(graph).static_order()) >= set(graph)


def test_every_test_has_a_public_name_and_one_in_the_command():
    public = {name for name in dominance.__all__ if name.endswith("Test")} - {"NonDominanceTest"}
    assert {type(make_test(name)).__name__ for name in NAMES} == public


def test_a_name_that_files_can_share_is_defined_once():
    places = defaultdict(list)
    for path in PACKAGE.rglob("*.py"):
        for node in ast.parse(path.read_text("utf-8")).body:
            for name in defined_names(node):
                places[name].append(path.name)
    assert {name: files for name, files in places.items() if name[0] != "_" and files[1:]} == {}


def defined_names(node):
    if isinstance(node, ast.ClassDef | ast.FunctionDef):
        return [node.name]
    targets = [node.target] if isinstance(node, ast.AnnAssign) else getattr(node, "targets", [])
    return [name.id for each in targets for name in ast.walk(each) if isinstance(name, ast.Name)]


def private_members_of_estimators():
    own = {
        base
        for kind in ESTIMATORS
        for base in kind.__mro__
        if issubclass(base, Exports | DominanceEstimator)
    }
    names = {name for kind in own for name in vars(kind)} | {"_findings_", "_ranking_"}
    # A notebook's own protocol is no private matter.
    return {name for name in names if name[0] == "_" and not name.startswith(("__", "_repr_"))}


def test_estimators_leave_one_anothers_private_members_alone():
    private, reached = private_members_of_estimators(), set()
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            is_private = isinstance(node, ast.Attribute) and node.attr in private
            if is_private and ast.unparse(node.value) not in ("self", "super()"):
                reached.add((path.name, node.attr))
    # All other code goes through setup_of, table_of, findings_of and count_among.
    assert reached == {
        ("setup.py", "_set_up"),
        ("exports.py", "_table"),
        ("exports.py", "_publication"),
        ("estimator.py", "_findings_"),
        ("estimator.py", "_n_checks"),
    }
