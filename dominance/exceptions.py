"""The package's warnings and errors."""

import inspect
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module, metadata
from pathlib import Path
from types import ModuleType

from dominance._messages import Message

__all__ = ["DominanceWarning", "NotNumericError"]


class DominanceWarning(UserWarning):
    """The answer was computed, but some part of it is unreliable."""


class NotNumericError(ValueError, TypeError):
    """A sample holds text, complex numbers or other values that have no numeric order."""


_collected: ContextVar[list[str] | None] = ContextVar("warnings", default=None)


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """The messages of the warnings that are issued meanwhile, each of which is issued once.

    A collection that was already under way gets them too.
    """
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)
        if (outer := _collected.get()) is not None:
            outer += [message for message in messages if message not in outer]


def warn(*parts: str) -> None:
    """Issue a `DominanceWarning` of this `Message`, which points at the user's own line."""
    message = Message(*parts)
    if (messages := _collected.get()) is not None:
        if message in messages:
            return
        messages.append(message)
    package = Path(__file__).parent
    frame = inspect.currentframe()
    level = 1
    while frame is not None and Path(frame.f_code.co_filename).is_relative_to(package):
        frame = frame.f_back
        level = level + 1
    warnings.warn(message, DominanceWarning, stacklevel=level)


def import_extra(module: str, extra: str, purpose: str, least: tuple[int, ...] = ()) -> ModuleType:
    """Import an optional dependency, of version `least` or later, or say which extra brings it."""
    package = module.partition(".")[0]
    try:
        if least and tuple(map(int, re.findall(r"\d+", metadata.version(package)))) < least:
            raise ImportError(f"{package} is too old")
        return import_module(module)
    except ImportError as error:
        number = ".".join(map(str, least))
        version = f" {number} or later" if least else ""
        requirement = package.replace("_", "-") + (f">={number}" if least else "")
        raise ImportError(
            f"{purpose} needs the package {package}{version}, which is in dominance's {extra!r} "
            f'extra. Install it with: pip install "{requirement}"'
        ) from error
