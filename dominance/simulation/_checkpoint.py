"""A study's progress, kept in a JSON file so that it can resume."""

import json
import time
from importlib import metadata
from os import PathLike
from pathlib import Path

import numpy as np

from dominance._messages import warn
from dominance._saving import save_bytes, save_text
from dominance._types import Fields

FORMAT = "dominance study checkpoint"
VERSION = 1
_SECONDS_BETWEEN_SAVES = 2
# Two of the settings. Files from before release 0.4.0 lack the digests, and name no release.
DIGESTS = "the parameters of the designs or tests"
FINGERPRINTS = "what the designs generate or the tests compute"


class Checkpoint:
    """How many repetitions of each design are `done`, and their `rejections`.

    Without a path it only counts.
    """

    def __init__(self, path: str | PathLike[str] | None) -> None:
        self._path = path
        self._stored = _load(Path(path)) if path is not None and Path(path).exists() else None
        self._release = metadata.version("dominance")
        self._saved_at = time.monotonic()

    @property
    def seed(self) -> int | None:
        return None if self._stored is None else self._stored["settings"].get("seed")

    def start(self, settings: Fields, shape: tuple[int, int, int], generated: list[str]) -> None:
        """Resume if the file is from these settings, and refuse it if not.

        `generated` has the start of each design's fingerprint, which no release can change.
        """
        self._settings = json.loads(json.dumps(settings))
        self.done = np.zeros(shape[0], dtype=np.int64)
        self.rejections = np.zeros(shape, dtype=np.int64)
        if self._stored is not None:
            corrected = self._check_settings(self._stored, generated)
            self.done[:], self.rejections[:] = self._stored["done"], self._stored["rejections"]
            if corrected:
                self._start_over(corrected)
        self.save()

    def _check_settings(self, contents: Fields, generated: list[str]) -> list[int]:
        """Return the designs on which an earlier release computed something else."""
        stored = contents["settings"]
        # Printed parameters may be abridged, so they stand in only where there are no digests.
        # Another release may have read less of an object, and so have found another digest.
        is_ours = contents.get("release") == self._release
        has_digests = stored.get(DIGESTS) == self._settings[DIGESTS] or (
            is_ours and DIGESTS in stored
        )
        ignored = {"designs", "tests"} if has_digests else {DIGESTS}
        changed = [k for k, v in self._settings.items() if k not in ignored and stored.get(k) != v]
        if not changed:
            return []
        if changed == [FINGERPRINTS] and not is_ours:
            old, new = stored.get(FINGERPRINTS, []), self._settings[FINGERPRINTS]
            if len(old) == len(new) and all(map(str.startswith, old, generated)):
                return [design for design in range(len(new)) if old[design] != new[design]]
        raise ValueError(
            f"The checkpoint {self._path} is from a study with other settings (they differ in: "
            f"{changed[0]}). Restore them, or give another checkpoint path."
        )

    def _start_over(self, designs: list[int]) -> None:
        """Counts from before a correction must not be added to those from after it."""
        assert self._path is not None
        copy = f"{Path(self._path)}.before-{self._release}"
        save_bytes(Path(self._path).read_bytes(), copy)
        self.done[designs] = self.rejections[designs] = 0
        warn(
            f"The checkpoint {self._path} is from an earlier release, whose results on "
            f"{len(designs)} of the designs have been corrected since. Those designs are run "
            f"again. The earlier counts are kept in {copy}."
        )

    def add(self, design: int, done: int, rejections: np.ndarray) -> None:
        # New arrays, swapped in at once, so that Ctrl-C cannot leave one without the other.
        progress = {"done": self.done.copy(), "rejections": self.rejections.copy()}
        progress["done"][design] = done
        progress["rejections"][design] += rejections
        vars(self).update(progress)
        if time.monotonic() - self._saved_at > _SECONDS_BETWEEN_SAVES:
            self.save()

    def save(self) -> None:
        progress = {"done": self.done.tolist(), "rejections": self.rejections.tolist()}
        contents: Fields = {"format": FORMAT, "version": VERSION, "release": self._release}
        contents |= {"settings": self._settings, **progress}
        save_text(json.dumps(contents), self._path)
        self._saved_at = time.monotonic()


def _load(path: Path) -> Fields:
    try:
        # Reading a pipe would wait for ever.
        stored = json.loads(path.read_bytes()) if path.is_file() else None
    except ValueError:
        stored = None
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise ValueError(f"{path} exists but is not a study checkpoint; give another path.")
    if stored.get("version") != VERSION:
        raise ValueError(
            f"The checkpoint {path} has format version {stored.get('version')!r}, and this "
            f"release reads version {VERSION}. Upgrade dominance."
        )
    if not (isinstance(stored.get("settings"), dict) and {"done", "rejections"} <= set(stored)):
        raise ValueError(f"The checkpoint {path} is damaged; give another path to start afresh.")
    return stored
