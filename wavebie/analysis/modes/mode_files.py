"""A list of resonances with their shapes, and the HDF5 file that holds it."""

from __future__ import annotations

import json
from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.errors import InputError, ResultFileError
from wavebie.reprs import ShortRepr, brief, counted
from wavebie.results.files import PathLike, replacing
from wavebie.results.marks import CREATOR, HDF5_ERRORS, reading_hdf5

_VERSION = 1
_LISTED = 6  # frequencies in a repr
_FACTS = ("title", "case", "range", "min_q", "tolerance", "complete", "unknowns", "warnings")


@dataclass(frozen=True)
class Mode:
    """A field `Re U exp(-iωt)` that needs no source, with `ω = 2π frequency - i decay`."""

    frequency: float
    decay: float
    Q: float
    """`π frequency / decay`."""
    multiplicity: int
    error_estimate: float
    """Of `ω`, relative to `|ω|`."""


@dataclass(frozen=True, eq=False, repr=False)
class Shapes(ShortRepr):
    """`values (shapes, ny, nx)`: as many for each mode as its multiplicity. NaN in a solid."""

    x: Real
    y: Real
    values: Complex


@dataclass(frozen=True, eq=False)
class Modes:
    """The resonances of a case in a `range` of frequencies, by rising frequency."""

    title: str
    case: str
    range: tuple[float, float]
    min_q: float | None
    """None for a closed scene with no loss, where no mode decays."""
    modes: tuple[Mode, ...]
    tolerance: float
    complete: bool
    """Whether two searches counted every eigenvalue down to `min_q`, and agreed."""
    unknowns: int
    warnings: tuple[str, ...]
    shapes: Shapes | None

    @property
    def within_tolerance(self) -> bool:
        return self.complete and all(mode.error_estimate <= self.tolerance for mode in self.modes)

    def save(self, path: PathLike, *, force: bool = False) -> None:
        """Write an HDF5 file, atomically. Only with `force` does it replace a foreign file."""
        with replacing(checked_name(path), force) as temporary:
            write_modes(self, temporary)

    def __repr__(self) -> str:
        listed = [f"{mode.frequency:.6g}" for mode in self.modes[:_LISTED]]
        listed += ["…"] * (len(self.modes) > _LISTED)
        facts = [
            f"{counted(len(self.modes), 'resonance')} from {self.range[0]:g} to {self.range[1]:g}"
        ]
        facts += [f"at {', '.join(listed)}"] * bool(listed)
        facts += [counted(len(self.warnings), "warning")] * bool(self.warnings)
        return f"<Modes {brief(self.title)}: {'; '.join(facts)}>"


def checked_name(path: PathLike) -> Path:
    if Path(path).suffix.lower() != ".h5":
        raise InputError(f"cannot write modes to {path}: the file is HDF5, so end the name in .h5")
    return Path(path)


def write_modes(found: Modes, path: Path) -> None:
    import h5py

    # Through a Python file, a full disk is an ordinary OSError.
    with path.open("w+b") as stream, h5py.File(stream, "w") as file:
        file.attrs.update(creator=CREATOR, modes_version=_VERSION)
        file["summary"] = json.dumps({name: getattr(found, name) for name in _FACTS})
        for each in fields(Mode):
            file[f"modes/{each.name}"] = np.array([getattr(m, each.name) for m in found.modes])
        if found.shapes is not None:
            for each in fields(Shapes):
                file[f"shapes/{each.name}"] = getattr(found.shapes, each.name)


def read_modes(path: Path) -> Modes:
    try:
        with reading_hdf5(path) as file:
            if file.attrs["modes_version"] > _VERSION:
                raise ResultFileError(f"{path} is from a newer wavebie: upgrade wavebie")
            summary = json.loads(file["summary"][()])
            columns = (file[f"modes/{each.name}"][()].tolist() for each in fields(Mode))
            modes = tuple(Mode(*row) for row in zip(*columns, strict=True))
            stored = file.get("shapes")
            shapes = Shapes(*(stored[each.name][()] for each in fields(Shapes))) if stored else None
            facts = {name: summary[name] for name in _FACTS}
            facts.update(range=tuple(facts["range"]), warnings=tuple(facts["warnings"]))
            return Modes(**facts, modes=modes, shapes=shapes)
    except HDF5_ERRORS as error:
        reason = getattr(error, "strerror", None) or "give a whole file that `wavebie modes` wrote"
        raise ResultFileError(f"cannot read modes from {path}: {reason}") from error


def newest_modes(folder: Path) -> Path:
    """The file of modes in `folder` that was written last."""
    for path in sorted(folder.glob("[!.]*.h5"), key=lambda each: -each.lstat().st_mtime_ns):
        with suppress(*HDF5_ERRORS), reading_hdf5(path) as file:
            if "modes_version" in file.attrs:
                return path
    raise ResultFileError(
        f"there are no modes in {folder}: run `wavebie modes` first, or name a file"
    )
