"""A hidden file beside a target, which replaces it in one step or leaves no trace.

Its owner holds a lock that dies with the process, so that a later run can tell what was left by
a killed run from what a live one is writing. The lock is on an empty file beside it: on SMB mounts
a locked file cannot be written through another descriptor, and each writer opens its own.
"""

import os
import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

_STEM_LENGTH = 40  # Names have at most 255 bytes, and a character takes up to four.
_LOCK = ".lock"
# wavebie 0.1 locks the temporary itself, and would remove an unlocked one without this in its name.
_PART = "-part"


class Temporary:
    """An empty file at `path`, with the target's suffix and the usual permissions."""

    def __init__(self, target: Path, suffix: str) -> None:
        self._target = target
        prefix = f".{target.stem[:_STEM_LENGTH]}.wavebie-"
        _remove_abandoned(target.parent, prefix)
        while True:
            name = prefix + os.urandom(8).hex()
            self._lock_path = target.with_name(name + _LOCK)
            self._handle = self._lock_path.open("xb")
            _lock(self._handle, wait=True)
            # Until it was locked, another run could take it for abandoned.
            if self._lock_path.exists():
                break
            self._handle.close()
        self.path = target.with_name(name + _PART + suffix)
        try:
            self.path.touch(exist_ok=False)
        except BaseException:
            self.discard()
            raise

    def commit(self) -> None:
        """Put the content on the disk, and then under the target's name."""
        with self.path.open("r+b") as file:
            os.fsync(file.fileno())
        self.path.replace(self._target)
        # Makes the new name survive a power cut, where the system can.
        with suppress(OSError):
            folder = os.open(self._target.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)

    def discard(self) -> None:
        """Let go of the lock, and remove the file unless it was committed."""
        self._handle.close()
        for path in (self.path, self._lock_path):
            with suppress(OSError):
                path.unlink()


def _remove_abandoned(folder: Path, prefix: str) -> None:
    pattern = re.compile(rf"({re.escape(prefix)}[0-9a-f]{{16}})({_PART})?(\.[^.]*)?")
    names = (pattern.fullmatch(path.name) for path in folder.glob(".*.wavebie-*"))
    # Locks come first. A lock is made before its part, so a part without one has no owner.
    for match in sorted(filter(None, names), key=lambda match: bool(match[2])):
        path = folder / match[0]
        with suppress(OSError):
            if not match[2]:
                _remove_unless_held(path)
            elif not (folder / (match[1] + _LOCK)).exists():
                path.unlink()


def _remove_unless_held(path: Path) -> None:
    if sys.platform == "win32":
        path.unlink()  # Fails while its owner has it open.
    else:
        with path.open("r+b") as file:
            if _lock(file, wait=False):
                path.unlink()


def _lock(file: BinaryIO, wait: bool) -> bool:
    """False if another holds the lock, or if the file system has no locks."""
    if sys.platform != "win32":
        import fcntl

        with suppress(OSError):
            fcntl.flock(file, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
            return True
    return False
