"""Errors and warnings: their text, with the options that it names kept apart as data.

A `Message` is a string that spells its options as a Python user would. The command looks each
`Option` up, and prints its flag instead. An f-string would lose the options, so join by `Message`.
"""

import inspect
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, Self

import numpy as np

from dominance.exceptions import DominanceWarning


class Message(str):
    """Its `parts` end to end. Any of them may be an `Option`, or a message itself."""

    parts: tuple[str, ...]

    def __new__(cls, *parts: str) -> Self:
        message = super().__new__(cls, "".join(parts))
        message.parts = parts
        return message

    def __reduce__(self) -> tuple[type, tuple[str]]:
        # A pickled report keeps its warnings as plain text, which any later release can read.
        return str, (str(self),)


class Option(Message):
    """A parameter, a class or a way of calling. Its `template` has a {} for each of `values`."""

    template: str
    values: tuple[object, ...]

    def __new__(cls, template: str, *values: object) -> Self:
        option = super().__new__(cls, template.format(*values))
        option.template, option.values = template, values
        return option


def respell(text: str, spell: Callable[[Option], str]) -> str:
    """With other words for the options. All the rest, such as the user's own names, stays."""
    if isinstance(text, Option):
        return spell(text)
    return "".join(respell(p, spell) for p in text.parts) if isinstance(text, Message) else text


def listing(items: Iterable[object], most: int = 8) -> str:
    """Values as they appear in a message."""
    shown = [repr(plain(item)) for _, item in zip(range(most + 1), items, strict=False)]
    return ", ".join(shown[:most]) + (", ..." if len(shown) > most else "")


def plain(item: Any) -> Any:
    """A NumPy scalar as the Python one, which prints without its type."""
    return item.item() if isinstance(item, np.generic) else item


_collected: ContextVar[list[str] | None] = ContextVar("warnings", default=None)
_is_silent: ContextVar[bool] = ContextVar("silent", default=False)


@contextmanager
def collecting_warnings(silently: bool = False) -> Iterator[list[str]]:
    """The messages of the warnings that are issued meanwhile, each of which is issued once.

    A collection that was already under way gets them too. If they are collected `silently`, none
    is issued or passed on. Unlike Python's filters of warnings, that is safe in threads.
    """
    messages: list[str] = []
    token, silence = _collected.set(messages), _is_silent.set(silently or _is_silent.get())
    try:
        yield messages
    finally:
        _collected.reset(token)
        _is_silent.reset(silence)
        if (outer := _collected.get()) is not None and not silently:
            outer += [message for message in messages if message not in outer]


def warn(*parts: str) -> None:
    """Issue a `DominanceWarning` of this `Message`, which points at the user's own line."""
    message = Message(*parts)
    if (messages := _collected.get()) is not None:
        if message in messages:
            return
        messages.append(message)
    if _is_silent.get():
        return
    package = Path(__file__).parent
    frame = inspect.currentframe()
    level = 1
    while frame is not None and Path(frame.f_code.co_filename).is_relative_to(package):
        frame = frame.f_back
        level = level + 1
    warnings.warn(message, DominanceWarning, stacklevel=level)
