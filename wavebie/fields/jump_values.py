"""The field on the soft edges beside a jump in their data.

Within the first nodes of a jump the potential of the layers does not converge. On the edges
themselves it is known, though: it is the right-hand side of their equation, the data less the
background field, which is smooth up to each end.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wavebie.arrays import Complex, Index, Real, Values
from wavebie.fields.edge_data import edge_right_hand_side
from wavebie.geometry.curves.locate import feet
from wavebie.geometry.graph.approach import greatest_step
from wavebie.geometry.graph.network import Edge, Network
from wavebie.operators.system import EdgeSystem
from wavebie.physics.problem import Problem
from wavebie.synthesis.transform import Transform


@dataclass(frozen=True, eq=False)
class JumpValues:
    problem: Problem
    network: Network
    system: EdgeSystem
    transform: Transform

    def at(self, region: int, points: Complex) -> tuple[Index, Complex]:
        """Which points of an `Approach` are on such an edge, and the potential of the region's
        layers there, `(those points, diagonal modes)`. On the jump it is the mean of its sides.
        """
        found, faces = [], np.zeros(len(points))
        for edge in self._edges:
            if count := (edge.left, edge.right).count(region):
                reach = greatest_step(self.problem.scene, points)
                on = feet(
                    edge.outline, points - (edge.curve.origin - self.network.reference), reach
                )
                faces[on.index] += count
                found.append((edge, count, on))
        rows = np.flatnonzero(faces)
        if not len(rows):
            return rows, np.empty((0, 0), complex)
        values = np.zeros_like(self._right_hand_side, shape=(len(self.transform.labels), len(rows)))
        for edge, count, on in found:
            along = self._along(edge, region, on.u)
            values[:, np.searchsorted(rows, on.index)] += count / faces[on.index] * along
        return rows, self.transform.to_diagonal(values).T

    def _along(self, edge: Edge, region: int, u: Real) -> Values | float:
        """`(modes, len(u))`; 0 on a soft mirror, where layers and their images cancel."""
        for density, unknowns in self.system.densities.items():
            if density.on.edge is edge and density.couplings[0].region == region:
                grid = replace(density.on.grid, tapered=False)
                positions = grid.position_of(edge.curve.arcs[0].parameter(u))
                nodal = self._right_hand_side[:, unknowns] / density.data
                return grid.interpolate(nodal, positions, odd=False)
        return 0.0

    @cached_property
    def _edges(self) -> list[Edge]:
        meshed = self.system.edges
        jumps = {on.edge.ends[end] for on in meshed if on.edge.ends for end in on.grid.jump_ends}
        beside = (edge for edge in self.network.edges if jumps.intersection(edge.ends or ()))
        return [edge for edge in beside if self.problem.condition_of(edge).kind == "dirichlet"]

    @cached_property
    def _right_hand_side(self) -> Values:
        return edge_right_hand_side(self.problem, self.system, self.transform)
