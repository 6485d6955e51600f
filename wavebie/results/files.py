"""Writing outputs without losing anything, and finding the latest result."""

import errno
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from wavebie.errors import InputError, ResultFileError, SolveError
from wavebie.results.marks import is_derived, is_result
from wavebie.results.temporary import Temporary

PathLike = str | os.PathLike[str]

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class Output:
    """A path that may be written, and the `temporary` file that will take its place.

    Without `force`, an existing file must be `kind`, as `recognise` judges, and not an input.
    """

    def __init__(
        self,
        path: PathLike,
        force: bool,
        inputs: Sequence[PathLike],
        recognise: Callable[[Path], bool],
        kind: str,
    ) -> None:
        self.path = Path(path)
        self._force, self._inputs, self._recognise, self._kind = force, inputs, recognise, kind
        try:
            # A link stays a link, and the file behind it is replaced.
            self._target = Path(os.path.realpath(path))
            self._check()
            with suppress(FileExistsError):
                self._target.parent.mkdir(parents=True)
            self.temporary = Temporary(self._target, self.path.suffix)
        except (OSError, ValueError) as error:
            if isinstance(error, OSError) and error.errno in _NO_ROOM:
                raise self.failure(error) from error
            reason = getattr(error, "strerror", None) or error
            raise InputError(f"cannot write {self.path}: {reason}; choose another path") from error

    def commit(self) -> None:
        """Replace the file, unless something that must be kept has appeared there meanwhile."""
        self._check()
        self.temporary.commit()

    def failure(self, error: OSError) -> SolveError:
        """The error to report when writing has failed."""
        reason = error.strerror or str(error)
        if error.errno in _NO_ROOM:
            reason = f"the disk is full ({reason}); make room, or choose another path"
        return SolveError(
            f"cannot write {self.path}: {reason}. Any earlier file there is unchanged"
        )

    def _check(self) -> None:
        target = self._target
        if not target.exists():
            return
        if not target.is_file():
            what = "a folder" if target.is_dir() else "not an ordinary file"
            raise InputError(f"cannot write {self.path}: it is {what}; give the name of a file")
        if self._force:
            return
        if any(Path(source).exists() and target.samefile(source) for source in self._inputs):
            problem = "is an input of this command"
        elif not self._recognise(target):
            problem = f"exists and is not {self._kind}"
        elif not os.access(target, os.W_OK):
            problem = "is read-only"
        else:
            return
        raise InputError.about_options(
            "{path} {problem}: choose another path, or replace it with {force}",
            path=self.path,
            problem=problem,
        )


@contextmanager
def replacing(
    path: PathLike, force: bool = False, inputs: Sequence[PathLike] = ()
) -> Iterator[Path]:
    """Give a temporary path with the same suffix, which replaces `path` if all goes well.

    Without `force`, only a derived file that bears wavebie's mark is replaced; see `marks`.
    """
    output = Output(path, force, inputs, is_derived, "a figure or an export made by wavebie")
    try:
        yield output.temporary.path
        output.commit()
    except OSError as error:
        raise output.failure(error) from error
    finally:
        output.temporary.discard()


def newest_result(folder: PathLike) -> Path:
    """The result in `folder` that was written last. Its suffix is `.h5`, `.hdf5` or none."""
    candidates = []
    for path in Path(folder).glob("[!.]*"):
        with suppress(OSError):
            if path.suffix.lower() in (".h5", ".hdf5", "") and path.is_file():
                candidates.append((path.stat().st_mtime_ns, path))
    for _, path in sorted(candidates, reverse=True):
        if is_result(path):
            return path
    raise ResultFileError(
        f"there is no result in {os.fspath(folder)}: run `wavebie solve` first, or name a result"
    )
