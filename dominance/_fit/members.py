"""Tests as the members of another estimator: their checks, names and parameters."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Self

from dominance._configurable import Configurable
from dominance._fit.base import DominanceTest
from dominance._fit.estimator import SHARED
from dominance._identity import key_of
from dominance._types import Fields

Tests = Sequence[DominanceTest] | Mapping[str, DominanceTest]
# These say what is asked and of which data, so a part must not quietly lose its own.
_QUESTION = ["greater_is_better", "cutoff", "paired", "labels", "adjustment", "resampling"]


class HoldsTests(Configurable):
    """Lets `set_params` reach the `tests` as `tests__name__parameter`, or by their position."""

    tests: Tests | None

    def get_params(self, deep: bool = True) -> Fields:
        params: Fields = super().get_params(deep)
        for prefix, test in self._nested().items() if deep else ():
            params |= {f"{prefix}{name}": value for name, value in test.get_params().items()}
        return params

    def set_params(self, **params: Any) -> Self:
        nested = {key: params.pop(key) for key in list(params) if key.startswith("tests__")}
        super().set_params(**params)
        for key, value in nested.items():
            prefix = next((prefix for prefix in self._nested() if key.startswith(prefix)), None)
            if prefix is None:
                raise ValueError(
                    f"Invalid parameter {key!r}: it must start with one of {list(self._nested())}."
                )
            self._nested()[prefix].set_params(**{key.removeprefix(prefix): value})
        return self

    def _nested(self) -> dict[str, DominanceTest]:
        tests: Any = (
            dict(enumerate(self.tests)) if isinstance(self.tests, list | tuple) else self.tests
        )
        items = tests.items() if isinstance(tests, Mapping) else ()
        return {f"tests__{k}__": test for k, test in items if isinstance(test, DominanceTest)}


def check_is_test(test: Any) -> DominanceTest:
    if getattr(test, "_has_opposite_null", False):
        raise TypeError(
            "NonDominanceTest has the opposite null hypothesis, so its rejections would be read "
            "the wrong way round here. Fit it on its own."
        )
    if not isinstance(test, DominanceTest):
        raise TypeError(f"Expected a dominance test, such as WMWDominanceTest(); got {test!r}.")
    return test


def name_tests(tests: Any, check: Callable[[Any], Any] = check_is_test) -> dict[str, DominanceTest]:
    """A dict's own names, or each test's, numbered where two would be the same."""
    if not isinstance(tests, Mapping | list | tuple):
        raise TypeError(f"tests must be a list of tests, or a dict of them by name; got {tests!r}.")
    if not tests:
        raise ValueError("tests is empty; give at least one test.")
    if isinstance(tests, Mapping):
        return {name: check(test) for name, test in tests.items()}
    names = [check(test)._name() for test in tests]
    totals = Counter(names)
    return {
        name if totals[name] == 1 else f"{name} {names[: k + 1].count(name)}": test
        for k, (name, test) in enumerate(zip(names, tests, strict=True))
    }


def adopt(test: DominanceTest, whole: DominanceTest, order: int | None) -> DominanceTest:
    """A clone that asks the same question as the `whole`, and can share its resamples."""
    name = type(test).__name__
    is_bootstrap = hasattr(test, "resampling") and getattr(test, "method", "") in ("", "bootstrap")
    if not is_bootstrap or isinstance(test, HoldsTests):
        raise ValueError(f"{test!r} makes its draws in its own way, so it cannot be combined.")
    if test._curve_kind() == "lorenz":
        raise ValueError(f"{name} has another null hypothesis, so it cannot be combined.")
    defaults = type(test)()
    for parameter in _QUESTION:
        own = getattr(test, parameter)
        if key_of(own) not in (key_of(getattr(other, parameter)) for other in (defaults, whole)):
            raise ValueError(
                f"{name} has {parameter}={own!r}, but combined tests share their question and "
                f"resamples. Set {parameter} on {type(whole).__name__} instead."
            )
    shared = {parameter: getattr(whole, parameter) for parameter in [*SHARED, "resampling"]}
    return test._adapted(order, None).set_params(**shared)
