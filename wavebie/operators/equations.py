"""The two kinds of boundary equations, behind one call."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Protocol, TypeAlias

import numpy as np

from wavebie.arrays import Real, Values
from wavebie.kernels.families import KernelFamily, Wavenumbers
from wavebie.kernels.pieces import Pieces
from wavebie.operators.matrices import BoundaryMatrices
from wavebie.operators.media import Absorption
from wavebie.operators.walls import Wall

if TYPE_CHECKING:
    from wavebie.operators.system import EdgeSystem

Equations: TypeAlias = "Sequence[Wall] | EdgeSystem"
"""Separate walls in one medium, or a network of edges."""


class Matrices(Protocol):
    """The matrices of some equations, for any family of kernels with the same pieces."""

    size: int
    room: float
    """The size of a room that keeps a constant field; infinite if there is none."""
    constant: Real
    """The unknowns of that field. The Laplace part of a matrix takes them to zero, and the rest to
    `k²` times the area, which rounding in the sum of the two parts would swamp."""

    def of_constant(self, modes: KernelFamily, run: slice, matrices: Values) -> Values:
        """The products of a run's `matrices` with `constant`, free of that rounding."""

    def for_modes(self, modes: KernelFamily) -> Callable[[slice], Values]:
        """A function from a run of these modes to their matrices, `(modes, size, size)`."""


def row_scales(equations: Equations, modes: Wavenumbers) -> Real:
    """What to multiply each equation by, `(modes, size)`: `1/|β|` where an admittance exceeds 1.

    The rows of a nearly soft wall would otherwise swamp all others, in pivoting and in a residual.
    """
    if isinstance(equations, Sequence):
        c = equations[0].c
        ends = np.cumsum([0, *(wall.grid.count for wall in equations)]).tolist()
        rows: list[tuple[Absorption, Real | float, slice]] = [
            (Absorption(wall.condition.admittance, c), 1.0, slice(*run))
            for wall, run in zip(equations, pairwise(ends), strict=True)
        ]
        size = ends[-1]
    else:
        c, size = equations.c, equations.size
        rows = [(d.absorption, d.on.window, run) for d, run in equations.densities.items()]
    s, scales = modes.k * c, np.ones((len(modes.k), size))
    betas = {each: abs(each.at(s) * each.speed / s) for each in {row[0] for row in rows}}
    for absorption, window, run in rows:
        if absorption.admittance:
            scales[:, run] = 1 / np.maximum(betas[absorption][:, None] * window, 1)
    return scales


def set_up(equations: Equations, pieces: Pieces, reach: int | None) -> Matrices:
    """All that the matrices of every mode share. `reach` None is the paper's rule, for walls."""
    if isinstance(equations, Sequence):
        return BoundaryMatrices(equations, pieces, reach)
    if reach is None:
        raise ValueError("edges need the local rule for the logarithm")
    # Small plain cases are done in the time that a few imports take.
    from wavebie.operators.network_matrices import NetworkMatrices

    return NetworkMatrices(equations, pieces, reach)
