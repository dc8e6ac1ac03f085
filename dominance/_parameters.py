"""Checks of constructor parameters. Each error names the parameter, the rule and the value."""

import secrets
from collections.abc import Callable, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from dominance._messages import Message, Option
from dominance._types import RandomState, UserData

MAX_DRAWS = 10**8
MAX_ORDER = 10


def check_number(
    name: str,
    value: Any,
    rule: str,
    holds: Callable[[Any], bool],
    *,
    whole: bool = False,
    words: Sequence[str] = (),
) -> None:
    """Accept a number for which `holds` is true, or one of `words`."""
    if isinstance(value, str) and value in words:
        return
    message = Message(
        Option(name), f" must be {' or '.join([*map(repr, words), rule])}; got {value!r}."
    )
    if isinstance(value, bool) or not isinstance(value, Integral if whole else Real):
        raise (ValueError if words and isinstance(value, str) else TypeError)(message)
    if not holds(value):
        raise ValueError(message)


def check_count(name: str, value: object, least: int, words: Sequence[str] = ()) -> None:
    rule = f"a whole number, at least {least}"
    check_number(name, value, rule, lambda n: n >= least, whole=True, words=words)


def check_flag(name: str, value: object, or_none: bool = False) -> None:
    if not (isinstance(value, bool | np.bool_) or (or_none and value is None)):
        raise TypeError(
            f"{name} must be True{', False or None' if or_none else ' or False'}; got {value!r}."
        )


def check_choice(name: str, value: object, choices: Sequence[str]) -> None:
    if not (isinstance(value, str) and value in choices):
        raise ValueError(
            Message(
                Option(name), f" must be one of {', '.join(map(repr, choices))}; got {value!r}."
            )
        )


def check_level(alpha: float, n_bootstrap: int) -> None:
    check_number("alpha", alpha, "a number strictly between 0 and 0.5", lambda a: 0 < a < 0.5)
    rule = "a whole number from 1 to the limit of 10**8 draws"
    check_number("n_bootstrap", n_bootstrap, rule, lambda n: 1 <= n <= MAX_DRAWS, whole=True)
    if 1 / n_bootstrap > alpha:
        raise ValueError(
            Message(
                Option("n_bootstrap={}", n_bootstrap),
                " is too few draws ever to reject at ",
                Option("alpha={}", alpha),
                ": ",
                Option("n_bootstrap"),
                " * ",
                Option("alpha"),
                f" must be at least 1. Use {np.ceil(1 / alpha):.0f} draws or more.",
            )
        )


def check_eta(eta: object) -> None:
    check_number("eta", eta, "a finite number, at least 0", lambda e: 0 <= e < np.inf)


def check_tau(tau: object) -> None:
    rule = "a positive number (inf for no contact set)"
    check_number("tau", tau, rule, lambda tau: tau > 0, words=["auto"])


def check_order(order: object, highest: int = MAX_ORDER) -> None:
    rule = f"a whole number from 1 to {highest}"
    if isinstance(order, float):
        raise ValueError(Message(Option("order"), f" must be {rule}; got {order!r}."))
    check_number("order", order, rule, lambda s: 1 <= s <= highest, whole=True)


def check_levels(name: str, levels: UserData, count: int | None = None) -> None:
    try:
        array = np.asarray(levels, dtype=float)
    except (TypeError, ValueError):
        array = np.empty(0)
    is_counted = array.ndim == 1 and array.size == (count or max(array.size, 1))
    if not (is_counted and (np.diff([0, *array, 1]) > 0).all()):
        raise ValueError(
            Message(
                Option(name),
                f" must be {count or 'one or more'} rising numbers, strictly between 0 and 1; got "
                f"{levels!r}.",
            )
        )


def check_execution(n_jobs: object, verbose: object) -> None:
    if n_jobs is not None:
        rule = "a whole number other than 0 (-1 uses every core)"
        check_number("n_jobs", n_jobs, rule, lambda n: n != 0, whole=True)
    if not isinstance(verbose, Integral | np.bool_):
        raise TypeError(f"verbose must be True or False; got {verbose!r}.")


def check_random_state(random_state: object) -> None:
    if not isinstance(random_state, np.random.Generator | np.random.RandomState | None):
        any_kind = "None, a whole number from 0, a numpy Generator or a RandomState"
        rule = "0 or more" if isinstance(random_state, Integral) else any_kind
        check_number("random_state", random_state, rule, lambda seed: seed >= 0, whole=True)


def resolve_seed(random_state: RandomState) -> int:
    """One integer that fixes every draw. NumPy's global state is neither read nor changed."""
    check_random_state(random_state)
    if random_state is None:
        return secrets.randbits(32)
    if isinstance(random_state, np.random.Generator):
        return int(random_state.integers(2**53))
    if isinstance(random_state, np.random.RandomState):
        return int(random_state.randint(2**53, dtype=np.int64))
    return int(random_state)
