"""Tests as the members of another estimator: their checks, names and parameters."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Self, TypeVar

from sklearn.base import clone

from dominance._configurable import Configurable
from dominance._decision.setting import name_order
from dominance._fit.base import DominanceTest
from dominance._fit.setup import setup_of
from dominance._fit.two_samples import TwoSampleEstimator
from dominance._messages import Message, Option
from dominance._types import Fields
from dominance.resampling._resampling import Resampling

Tests = Sequence[DominanceTest] | Mapping[str, DominanceTest]
Member = TypeVar("Member", bound=TwoSampleEstimator)


class HoldsMembers(Configurable):
    """Lets `set_params` reach the `tests` as `tests__name__parameter`, or by their position.

    A subclass may name another parameter that holds its members.
    """

    _holder = "tests"

    def get_params(self, deep: bool = True) -> Fields:
        params: Fields = super().get_params(deep)
        for prefix, member in self._nested().items() if deep else ():
            params |= {f"{prefix}{name}": value for name, value in member.get_params().items()}
        return params

    def set_params(self, **params: Any) -> Self:
        keys = [key for key in params if key.startswith(f"{self._holder}__")]
        nested = {key: params.pop(key) for key in keys}
        super().set_params(**params)
        for key, value in nested.items():
            prefix = next((prefix for prefix in self._nested() if key.startswith(prefix)), None)
            if prefix is None:
                raise ValueError(
                    f"Invalid parameter {key!r}: it must start with one of {list(self._nested())}."
                )
            self._nested()[prefix].set_params(**{key.removeprefix(prefix): value})
        return self

    def _nested(self) -> dict[str, TwoSampleEstimator]:
        held = getattr(self, self._holder)
        if isinstance(held, TwoSampleEstimator):
            return {f"{self._holder}__": held}
        held = dict(enumerate(held)) if isinstance(held, list | tuple) else held
        items = held.items() if isinstance(held, Mapping) else ()
        return {f"{self._holder}__{k}__": m for k, m in items if isinstance(m, TwoSampleEstimator)}


def check_is_test(test: object) -> DominanceTest:
    if getattr(test, "_has_opposite_null", False):
        raise TypeError(
            "NonDominanceTest has the opposite null hypothesis, so its rejections would be read "
            "the wrong way round here. Fit it on its own."
        )
    if not isinstance(test, DominanceTest):
        raise TypeError(f"Expected a dominance test, such as WMWDominanceTest(); got {test!r}.")
    return test


def name_tests(tests: object, configure: Callable[[Any], Member]) -> dict[str, Member]:
    """Each test as it is configured, by a dict's own name or else by its own, numbered if alike."""
    if not isinstance(tests, Mapping | list | tuple):
        raise TypeError(f"tests must be a list of tests, or a dict of them by name; got {tests!r}.")
    if not tests:
        raise ValueError("tests is empty; give at least one test.")
    if isinstance(tests, Mapping):
        return {name: configure(test) for name, test in tests.items()}
    members = list(map(configure, tests))
    names = [setup_of(test).name for test in members]
    return {
        name if names.count(name) == 1 else f"{name} {names[: k + 1].count(name)}": test
        for k, (name, test) in enumerate(zip(names, members, strict=True))
    }


def adapt(
    test: Member, order: int | None, resampling: Resampling | None, **others: object
) -> Member:
    """A checked clone with the other parameters, and this order and resampling if they are set."""
    asked = {"order": order, "resampling": resampling}
    taken = {name: own for name, own in asked.items() if own is not None and hasattr(test, name)}
    copy: Member = clone(test).set_params(**others, **taken)
    setup = setup_of(copy)
    if order not in (None, setup.order):
        raise ValueError(
            Message(
                Option("order={}", order),
                f" does not suit {setup.name}, which tests {name_order(setup.order)} only. Leave "
                "out one or the other.",
            )
        )
    is_for_series = getattr(resampling, "_is_for_series", False)
    if not (resampling is None or "resampling" in taken or is_for_series):
        raise ValueError(
            Message(
                f"{setup.name} has its own resampling, and cannot take ",
                Option(type(resampling).__name__),
                ".",
            )
        )
    return copy
