"""Do the tests hold the corrections' constants? `python -m benchmarks.constants`.

Each constant is doubled and then halved, and the tests of the formulas must fail each time.
"""

import ast
import contextlib
import io
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from unittest import mock

import pytest

from dominance import _corrections

_TESTS = Path(__file__).parents[1] / "tests" / "corrections" / "test_formulas.py"


def list_constants() -> Iterator[tuple[str, str, float]]:
    for path in sorted(Path(_corrections.__file__).parent.glob("*.py")):
        for node in ast.parse(path.read_text("utf-8")).body:
            match node:
                case ast.Assign([ast.Name(name)], ast.Constant(int(value) | float(value))):
                    yield f"{_corrections.__name__}.{path.stem}", name, value


def do_tests_pass() -> bool:
    with contextlib.redirect_stdout(io.StringIO()):
        status = pytest.main([str(_TESTS), "-x", "-n0", "--tb=no", "--failed-first"])
    return status == pytest.ExitCode.OK


if __name__ == "__main__":
    if not do_tests_pass():
        raise SystemExit("The tests fail even with the constants as they are.")
    constants, unnoticed = list(list_constants()), []
    for module, name, value in constants:
        for changed in (2 * value, value / 2):
            with mock.patch.object(import_module(module), name, changed):
                if do_tests_pass():
                    unnoticed.append(f"{module}.{name} = {changed:g}")
    print(f"{2 * len(constants)} changes to {len(constants)} constants; unnoticed: {unnoticed}")
    raise SystemExit(bool(unnoticed))
