"""The two kinds of boundary equations, behind one call."""

from __future__ import annotations

from collections.abc import Sequence

from wavebie.kernels.pieces import Pieces
from wavebie.operators.matrices import BoundaryMatrices
from wavebie.operators.network_matrices import NetworkMatrices
from wavebie.operators.system import EdgeSystem
from wavebie.operators.walls import Wall

Equations = Sequence[Wall] | EdgeSystem
"""Separate walls in one medium, or a network of edges."""
Matrices = BoundaryMatrices | NetworkMatrices
"""Both have a `size`, and `for_modes`."""


def set_up(equations: Equations, pieces: Pieces, reach: int | None) -> Matrices:
    """All that the matrices of every mode share. `reach` None is the paper's rule, for walls."""
    if not isinstance(equations, EdgeSystem):
        return BoundaryMatrices(equations, pieces, reach)
    if reach is None:
        raise ValueError("edges need the local rule for the logarithm")
    return NetworkMatrices(equations, pieces, reach)
