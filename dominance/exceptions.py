"""The package's warnings and errors."""

import re
from importlib import import_module, metadata
from types import ModuleType

__all__ = ["DominanceWarning", "NotNumericError"]


class DominanceWarning(UserWarning):
    """The answer was computed, but some part of it is unreliable."""


class NotNumericError(ValueError, TypeError):
    """A sample holds text, complex numbers or other values that have no numeric order."""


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
