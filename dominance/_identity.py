"""Whether two settings are the same. What they print cannot tell, because that is abridged."""

import hashlib
import inspect
import pickle
import re
import secrets
from collections.abc import Hashable, Mapping, Set
from functools import partial
from numbers import Real
from types import ModuleType
from typing import cast

import numpy as np

_PLAIN = Real, str, bytes, type(None)
_PROCESS = secrets.token_hex(8)


def key_of(setting: object) -> Hashable:
    """Equal for settings of equal value. A function is equal only to itself."""
    return _take_apart(setting, is_stored=False)


def digest_of(setting: object) -> str:
    """The same in any process, so it leaves out functions' code and what objects cache."""
    parts = _take_apart(setting, is_stored=True)
    return hashlib.sha256(without_addresses(parts).encode()).hexdigest()[:16]


def without_addresses(value: object) -> str:
    """As it prints, less what would differ in another process."""
    return re.sub(r" at 0x[0-9a-fA-F]+", "", repr(value))


def _take_apart(value: object, is_stored: bool, within: tuple[int, ...] = ()) -> Hashable:
    """Nested tuples of plain values. `within` has the objects that hold this one."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, _PLAIN):
        return cast(Hashable, value) if value == value else "NaN"
    if id(value) in within:
        return "cycle", within.index(id(value))
    parts = partial(_take_apart, is_stored=is_stored, within=(*within, id(value)))
    if inspect.ismethod(value):
        return value.__name__, parts(value.__self__)
    # From Python 3.14 on, a partial counts as a routine. Its arguments must still be compared.
    is_function = inspect.isroutine(value) and not isinstance(value, partial)
    if is_function or isinstance(value, type | ModuleType | np.ufunc):
        return getattr(value, "__name__", "") if is_stored else value
    if isinstance(value, list | tuple):
        return tuple(map(parts, value))
    if isinstance(value, Set):
        return "set", *sorted(map(parts, value), key=repr)
    if isinstance(value, Mapping):
        return "mapping", *map(parts, value.items())
    if isinstance(value, np.ndarray) and value.dtype != object:
        return value.shape, value.dtype.str, hashlib.sha256(value.tobytes()).hexdigest()
    return type(value).__name__, parts(_contents(value, is_stored))


def _contents(value: object, is_stored: bool) -> object:
    if isinstance(value, np.ndarray):
        return value.tolist()
    if hasattr(value, "__array__"):
        return getattr(value, "axes", ()), np.asarray(value)
    if isinstance(value, partial):
        return value.func, value.args, value.keywords
    if not getattr(value, "__dict__", None):
        return _read_opaque(value)
    parameters = inspect.signature(type(value).__init__).parameters.values()
    state = _without_caches(vars(value), {p.name for p in parameters}) if is_stored else vars(value)
    # Defaults are left out, so that a parameter added in a later release changes no digest.
    defaults = {(p.name, p.default) for p in parameters if isinstance(p.default, _PLAIN)}
    return {
        name: attribute
        for name, attribute in sorted(state.items())
        if not (isinstance(attribute, _PLAIN) and (name, attribute) in defaults)
    }


def _without_caches(state: Mapping[str, object], arguments: Set[str]) -> Mapping[str, object]:
    """Beside public attributes, a private object is taken for a helper that changes with use."""
    has_public = any(not name.startswith("_") for name in state)

    def is_setting(name: str) -> bool:
        is_data = isinstance(state[name], (*_PLAIN, list, tuple, dict, np.ndarray))
        return "cache" not in name and (is_data or name[1:] in arguments or not has_public)

    return {name: own for name, own in state.items() if name[0] != "_" or is_setting(name)}


def _read_opaque(value: object) -> object:
    """An object without attributes, such as a date or a random generator, as pickle reads it."""
    try:
        return pickle.dumps(value, protocol=4)
    except (TypeError, ValueError, AttributeError, pickle.PicklingError):
        # Its state cannot be read, so it must never count as equal to another object.
        return _PROCESS, id(value)
