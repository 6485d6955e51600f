"""Opening and saving result files."""

import math
import shutil
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Self

from wavebie.errors import InputError, ResultFileError, SolveError
from wavebie.results.files import Output, PathLike
from wavebie.results.guarded import GuardedFile
from wavebie.results.marks import HDF5_ERRORS, is_result, names_a_result, reading_hdf5
from wavebie.results.model import Field, Result
from wavebie.results.reading import read_result
from wavebie.results.writing import FORMAT_VERSION, write_result
from wavebie.runtime.memory import format_size

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
# A name that ends so asks for another format, which this command makes from a result.
_MADE_BY = {
    **dict.fromkeys((".csv", ".wav", ".xdmf"), "export"),
    **dict.fromkeys((".png", ".pdf", ".svg", ".gif", ".mp4"), "plot"),
}


def load_result(path: PathLike) -> Result:
    """A result file's whole content, in memory."""
    with ExitStack() as files:
        return _read(Path(path), files, load_snapshots=True)


@contextmanager
def open_result(path: PathLike) -> Iterator[Result]:
    """A result whose snapshot fields stay on the disk, and can be sliced within the block."""
    with ExitStack() as files:
        yield _read(Path(path), files, load_snapshots=False)


def _read(path: Path, files: ExitStack, load_snapshots: bool) -> Result:
    try:
        with path.open("rb") as stream:
            signature = stream.read(len(_SIGNATURE))
    except OSError as error:
        raise ResultFileError(f"cannot read {path}: {error.strerror}") from error
    foreign = f"{path} is not a wavebie result: give a file that `wavebie solve` wrote"
    if signature != _SIGNATURE:
        raise ResultFileError(foreign)
    try:
        file = files.enter_context(reading_hdf5(path))
        if not names_a_result(file.attrs):
            drawn = f"; for these modes, run `wavebie plot modes {path}`"
            raise ResultFileError(foreign + drawn * ("modes_version" in file.attrs))
        if (version := int(file.attrs["format_version"])) > FORMAT_VERSION:
            raise ResultFileError(
                f"{path} has format version {version}, from a newer wavebie; "
                f"this one reads up to version {FORMAT_VERSION}: upgrade wavebie"
            )
        return read_result(file, load_snapshots)
    except HDF5_ERRORS as error:
        raise ResultFileError(
            f"{path} is truncated or damaged: copy it again, or solve its case again"
        ) from error
    except MemoryError as error:
        raise ResultFileError(f"{path} is damaged, or too large for this memory") from error


class ResultWriter:
    """A result file in the making. Entering checks that it can be written; `commit` delivers it.

    Until then, and after any failure, what was at `path` is untouched.
    """

    def __init__(
        self, path: PathLike, force: bool = False, inputs: Sequence[PathLike] = ()
    ) -> None:
        self.path = Path(path)
        self._force = force
        self._inputs = inputs

    def __enter__(self) -> Self:
        if command := _MADE_BY.get(self.path.suffix.lower()):
            raise InputError(
                f"cannot write a result to {self.path}: results are HDF5, so end the name in .h5; "
                f"`wavebie {command}` then makes a {self.path.suffix} file from it"
            )
        self._output = Output(
            self.path, self._force, self._inputs, is_result, "a whole wavebie result"
        )
        with ExitStack() as cleanup:
            cleanup.callback(self._output.temporary.discard)
            self._file = GuardedFile(self._output.temporary.path, self._output.failure)
            cleanup.callback(self._file.abandon)
            with self._file.writing() as file:
                file.flush()  # Finds a disk that is full already.
            self._cleanup = cleanup.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def allocate(self, shape: tuple[int, ...], dtype: type = float) -> tuple[Field, Field]:
        """The total and the scattered snapshots, as datasets to fill. `commit` closes them."""
        needed = 2 * (16 if dtype is complex else 8) * math.prod(map(int, shape))
        free = shutil.disk_usage(self._output.temporary.path.parent).free
        if needed > free:
            raise SolveError(
                f"the snapshots need {format_size(needed)}, but the disk of {self.path} has "
                f"{format_size(free)} free: make room, or ask for fewer times or pixels"
            )
        return self._file.unnamed_dataset(shape, dtype), self._file.unnamed_dataset(shape, dtype)

    def commit(self, result: Result) -> None:
        """Write the rest of `result`, and put the file in place in one step."""
        try:
            write_result(self._file, result)
            self._file.close()
            self._output.commit()
        except OSError as error:
            raise self._output.failure(error) from error
