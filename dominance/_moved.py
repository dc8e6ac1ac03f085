"""The paths under which released pickles name the classes that have since moved.

A pickle imports a class's module, and then asks it for the class by name. The one table below
answers both steps, whether the module is gone or has merely lost the class.
"""

import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# For each released module: the classes that left it, and the module that has each one now.
MOVED = {
    # Until 0.1.0.
    "dominance._methods.donald_hsu": {"BarrettDonaldTest": "dominance._methods.barrett_donald"},
    # Until 0.2.0.
    "dominance._decision.findings": {"Findings": "dominance._report.findings"},
    "dominance._multiple.report": {"DominanceReport": "dominance._report.estimator"},
    "dominance._report.summary": {"Summary": "dominance._summaries.summary"},
    "dominance.plot._bands": {"NonDominanceDisplay": "dominance.plot._non_dominance"},
    # Until 0.4.0.
    "dominance._report.differences": {"MeasureDifference": "dominance._decision.effects"},
}


def forward_moved(module: str) -> Callable[[str], object]:
    """A `__getattr__` for this module, which finds the classes that left it."""

    def find(name: str) -> object:
        if name not in MOVED[module]:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(import_module(MOVED[module][name]), name)

    return find


class _VanishedModules(MetaPathFinder, Loader):
    """Python asks this finder last, so it is reached only for a module whose file is gone."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = forward_moved(module.__name__)


def keep_released_paths() -> None:
    sys.meta_path.append(_VanishedModules())
