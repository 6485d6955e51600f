"""Writing HDF5 so that a full disk or Ctrl-C is an exception and never a crash.

The HDF5 library cannot recover from a write that fails while it closes a file or a dataset. So it
writes through a stream that never fails, and the failure is raised once the library has returned.
"""

import io
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import h5py

from wavebie.results.marks import HDF5_ERRORS


class GuardedFile:
    """A new HDF5 `file`, to be used within `writing()`. `report` words a failed write."""

    def __init__(self, path: Path, report: Callable[[OSError], Exception] = lambda e: e) -> None:
        self._stream = _UnfailingStream(path)
        self._report = report
        with _uninterrupted():
            # This format checksums its metadata, and every HDF5 reader in use knows it.
            self.file = h5py.File(self._stream, "w", libver=("v108", "v108"))

    @contextmanager
    def writing(self) -> Iterator[h5py.File]:
        """Hold back Ctrl-C during the block, and raise at its end if a write has failed."""
        with _uninterrupted():
            yield self.file
        if self._stream.failure is not None:
            raise self._report(self._stream.failure)

    def unnamed_dataset(self, shape: tuple[int, ...], dtype: type = float) -> h5py.Dataset:
        """A dataset that guards each slice. It is dropped unless it is given a name."""
        with self.writing() as file:
            return _GuardedDataset(file.create_dataset(None, shape, dtype).id, self)

    def close(self) -> None:
        """Finish the file."""
        with self.writing() as file, self._stream:
            file.close()

    def abandon(self) -> None:
        """Close the file if it is open, whatever state that leaves it in."""
        with _uninterrupted(), suppress(*HDF5_ERRORS), self._stream:
            self.file.close()


class _GuardedDataset(h5py.Dataset):  # type: ignore[misc]
    def __init__(self, identifier: Any, owner: GuardedFile) -> None:
        super().__init__(identifier)
        self._owner = owner

    def __getitem__(self, where: Any, new_dtype: Any = None) -> Any:
        with self._owner.writing():
            return super().__getitem__(where, new_dtype)

    def __setitem__(self, where: Any, values: Any) -> None:
        with self._owner.writing():
            super().__setitem__(where, values)


class _UnfailingStream(io.FileIO):
    """After the first `failure`, keeps what is written in memory, where reads still find it."""

    def __init__(self, path: Path) -> None:
        super().__init__(path, "r+")
        self.failure: OSError | None = None
        self._unwritten: list[tuple[int, bytes]] = []

    def write(self, data: Any, /) -> int:
        whole = rest = memoryview(data).cast("B")
        while rest and self.failure is None:
            try:
                rest = rest[super().write(rest) :]
            except OSError as error:
                self.failure = error.with_traceback(None)  # It would keep HDF5's buffer in view.
        if rest:
            self._unwritten.append((self.tell(), bytes(rest)))
        return len(whole)

    def readinto(self, buffer: Any, /) -> int:
        view, start, count = memoryview(buffer).cast("B"), self.tell(), 0
        while count < len(view) and (more := super().readinto(view[count:])):
            count += more
        view[count:] = bytes(len(view) - count)
        for offset, data in self._unwritten:
            low, high = max(start, offset), min(start + len(view), offset + len(data))
            if low < high:
                view[low - start : high - start] = data[low - offset : high - offset]
        return len(view)

    def truncate(self, size: int | None = None, /) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.failure = self.failure or error
            return size or 0


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Put off Ctrl-C, which would be raised inside the stream and so fail a write."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    caught = []
    signal.signal(signal.SIGINT, lambda *arguments: caught.append(arguments))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if caught:
            handler(*caught[0])
