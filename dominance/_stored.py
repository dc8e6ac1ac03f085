"""Pickles that later releases can open."""

from typing import Any

from dominance._types import Fields

# Release 0.1.0 wrote no version, and counts as 0. Releases 0.2.0 to 0.4.0 wrote 1 to 3.
FORMAT_VERSION = 4


class Stored:
    """An object that users may pickle. If its class moves, list the old path in `_moved.py`."""

    def __getstate__(self) -> Fields:
        state: Any = super().__getstate__()
        return {**(state or {}), "_format_version": FORMAT_VERSION}

    def __setstate__(self, state: Fields) -> None:
        attributes = dict(state)
        version = attributes.pop("_format_version", 0)
        if version > FORMAT_VERSION:
            raise ValueError(
                f"This {type(self).__name__} was pickled in format version {version}, and this "
                f"release reads up to version {FORMAT_VERSION}. Upgrade dominance."
            )
        vars(self).update(attributes)
        self._migrate(version)

    def _migrate(self, version: int) -> None:
        """Bring the attributes of an earlier format up to date."""
