"""The fields of modes on a grid."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from wavebie.analysis.modes.mode_files import Shapes
from wavebie.analysis.modes.search import Search, fields
from wavebie.arrays import Complex, Index
from wavebie.case.model import Case, SnapshotRequest
from wavebie.errors import ResourceError
from wavebie.geometry.graph.network import SOLID
from wavebie.planning.outputs import default_axes
from wavebie.runtime.memory import format_size

_PIXELS = 1 << 14  # evaluated at once
_BYTES_PER_VALUE = 32  # complex, with a copy
_PER_RADIAN = 2.0  # pixels
_ACCURACY = 1e-5  # of the quadrature; more would make a picture cost more than the search


def mode_shapes(
    case: Case,
    found: Search,
    groups: list[Index],
    real: bool,
    budget: int,
    progress: Callable[[str, int, int], None],
) -> Shapes:
    """On the grid of the case's snapshots, or the default one; a group's shapes are orthogonal."""
    pairs = found.pairs[np.concatenate(groups)]
    request, problem = case.snapshots or SnapshotRequest(), case.problem
    across, up = default_axes(problem, _PER_RADIAN * abs(pairs.values).max() / problem.speeds[0])
    x, y = np.linspace(*(request.x or across)), np.linspace(*(request.y or up))
    if (needed := _BYTES_PER_VALUE * len(pairs.values) * len(x) * len(y)) > budget:
        raise ResourceError(
            f"the shapes are left out, since they need {format_size(needed)}; search a shorter "
            "range, or give snapshots.x and y fewer pixels"
        )
    points = (x + 1j * y[:, None]).ravel()
    live = np.flatnonzero(case.problem.region_of(points) != SOLID)
    shapes = np.full((len(pairs.values), len(points)), np.nan, complex)
    field = fields(found.discretisation, pairs, _ACCURACY)
    for start in range(0, len(live), _PIXELS):
        progress("shapes", start, len(live))
        pixels = live[start : start + _PIXELS]
        shapes[:, pixels] = field(points[pixels]).T
    for group in np.split(shapes, np.cumsum([len(each) for each in groups])[:-1]):
        if len(live) >= len(group):
            group[:, live] = _basis(group[:, live], real)
    return Shapes(x, y, shapes.reshape(-1, len(y), len(x)))


def _basis(shapes: Complex, real: bool) -> Complex:
    """Orthogonal rows with the same span, each with the peak 1, for a field like `exp(-iωt)`."""
    rows = np.vstack([shapes.real, shapes.imag]) if real else shapes.conj()
    basis = np.linalg.svd(rows, full_matrices=False)[2][: len(shapes)]
    return basis / np.take_along_axis(basis, abs(basis).argmax(axis=1)[:, None], axis=1)
