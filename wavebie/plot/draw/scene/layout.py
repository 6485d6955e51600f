"""What a drawing of the geometry shows, from a result or from a case that may be faulty."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from wavebie.arrays import Complex, to_complex
from wavebie.case.load import load_case
from wavebie.case.model import Case
from wavebie.errors import GeometryError, InputError, WavebieError
from wavebie.results.hdf5 import open_result
from wavebie.results.model import Result
from wavebie.solver.restore import case_of
from wavebie.solver.run import planned
from wavebie.solver.tones.records import bands_of

_HDF5_START = b"\x89HDF"
_NONE = np.empty(0, complex)


@dataclass(frozen=True, eq=False)
class Layout:
    """A case and the nodes on its curves, or the `fault` that keeps it from having any."""

    case: Case
    nodes: Complex
    fault: WavebieError | None = None

    @property
    def has_region(self) -> bool:
        """Whether the curves are sound, so that there is an inside and an outside."""
        try:
            if self.fault:
                self.case.problem.scene.validate()
        except GeometryError:
            return False
        return True

    @property
    def fault_point(self) -> complex | None:
        """Where the fault is, if it is in one place."""
        return self.fault.point if isinstance(self.fault, GeometryError) else None


def read_layout(path: Path) -> Layout:
    """From a result file or a case file."""
    if not _is_hdf5(path):
        return layout_of(load_case(path))
    with open_result(path) as result:
        return solved_layout(result)


def solved_layout(result: Result) -> Layout:
    """With the nodes that were used, for steady tones at the highest."""
    case = case_of(result)
    if case.harmonic is not None:
        highest = max(bands_of(result, case.problem), key=lambda b: b.sampling.frequencies[-1])
        return Layout(
            case, highest.primary.discretisation.nodes.points + case.problem.scene.reference
        )
    nodes = np.concatenate([_NONE, *(to_complex(curve.nodes) for curve in result.curves)])
    return Layout(case, nodes)


def read_case(path: Path) -> Case:
    """From a result file or a case file."""
    if not _is_hdf5(path):
        return load_case(path)
    with open_result(path) as result:
        return case_of(result)


def layout_of(case: Case) -> Layout:
    """With the nodes that a solve would try first, for steady tones at the highest."""
    try:
        work, first = planned(case)
        nodes = work.finest(first).nodes.points
    except InputError as fault:
        return Layout(case, _NONE, fault)
    return Layout(case, nodes + case.problem.scene.reference)


def _is_hdf5(path: Path) -> bool:
    if path.suffix.lower() in (".h5", ".hdf5"):
        return True
    try:
        with path.open("rb") as stream:
            return stream.read(len(_HDF5_START)) == _HDF5_START
    except OSError:
        return False
