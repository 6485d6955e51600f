"""The folders in which numba keeps compiled loops. Looking into them needs no numba."""

from __future__ import annotations

import hashlib
import os
import shutil
import sys
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path


def roots() -> list[Path]:
    """Where code may be kept, in order of preference."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "wavebie").absolute()]
    users = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    found = [Path(__file__).parent / "__pycache__"]
    with suppress(RuntimeError):  # the user has no home
        found.append(Path(users, "wavebie").expanduser())
    return [root for root in found if root.is_absolute()]


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:12]


@dataclass(frozen=True)
class LoopCache:
    """The folder `<root>/<name>/<version>` of one loop.

    `name` tells loops and installations apart, and `version` changes with the loop's sources.
    """

    name: str
    version: str

    @classmethod
    def of(cls, function: str, file: str, sources: list[object]) -> LoopCache:
        return cls(f"{function}-{digest(file, sys.version)}", digest(*sources))

    def existing(self) -> Path | None:
        """The folder, if an earlier run made it. numba reads only where it could write too."""
        folders = (root / self.name / self.version for root in roots())
        return next((folder for folder in folders if os.access(folder, os.W_OK)), None)

    def create(self) -> Path | None:
        """The folder, under the first root that can be written. Other versions are deleted."""
        for root in roots():
            folder = root / self.name / self.version
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                for other in set(folder.parent.iterdir()) - {folder}:
                    shutil.rmtree(other, ignore_errors=True)
                return folder
        return None


def holds_code(folder: Path | None) -> bool:
    """Whether numba has saved a data file anywhere below it."""
    with suppress(OSError):
        return folder is not None and any(folder.rglob("*.nbc"))
    return False
