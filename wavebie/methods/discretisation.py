"""A problem with nodes on its boundaries, whichever equations it needs."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from wavebie.arrays import Complex, Real, Values
from wavebie.geometry.grid import ArcGrid, Grid, Nodes
from wavebie.methods.fields import Field
from wavebie.methods.transform import Transform
from wavebie.operators.system import EdgeSystem
from wavebie.physics.boundary import Condition
from wavebie.physics.problem import Problem


@dataclass(frozen=True, eq=False)
class CurveValues:
    """One curve's nodes, their unit normals and `s`, and its density `(modes, nodes)`."""

    name: str
    points: Complex
    normals: Complex
    parameters: Real
    density: Values


@dataclass(frozen=True, eq=False)
class Discretisation(ABC):
    """`arcs` has the grids of each curve, and last those of the ground if there is one."""

    problem: Problem
    arcs: tuple[tuple[ArcGrid, ...], ...]
    ground_span: tuple[float, float] | None = None
    _SOURCE_FREE: ClassVar[tuple[str, ...]]
    """The cached properties that do not depend on which source fires."""

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return type(self), (self.problem, self.arcs, self.ground_span)

    @property
    def counts(self) -> tuple[int, ...]:
        """The nodes on each curve."""
        return tuple(sum(arc.count for arc in curve) for curve in self.arcs)

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of unknowns."""

    @property
    @abstractmethod
    def equations(self) -> EdgeSystem:
        """For `DenseJob`, `solve_orders` and `set_up`, with modes for the speed `problem.c`."""

    @property
    @abstractmethod
    def curve_nodes(self) -> list[Nodes]:
        """For each curve, with normals that point out of a region where a wave lives."""

    @property
    @abstractmethod
    def boundaries(self) -> list[tuple[Grid, Condition, int]]:
        """Each grid, its condition, and the side of travel that the condition's `ν` is on."""

    @property
    def nodes(self) -> Nodes:
        return Nodes.join(self.curve_nodes)

    @cached_property
    def shots(self) -> tuple[Discretisation, ...]:
        """One for each of the problem's shots. They share their grids and equations."""
        if not self.problem.in_turn:
            return (self,)
        shots = tuple(replace(self, problem=shot) for shot in self.problem.shots)
        for shot in shots:
            vars(shot).update({name: getattr(self, name) for name in self._SOURCE_FREE})
        return shots

    def right_hand_side(self, transform: Transform) -> Values:
        """`(modes, size)`, with a last axis for the shots if the sources fire in turn."""
        if not self.problem.in_turn:
            return self._right_hand_side(transform)
        return np.stack([shot._right_hand_side(transform) for shot in self.shots], axis=-1)

    @abstractmethod
    def _right_hand_side(self, transform: Transform) -> Values:
        """`(modes, size)`."""

    @abstractmethod
    def field(self, transform: Transform, unknowns: Values, accuracy: float) -> Field:
        """The scattered field of `unknowns (modes, size)`."""

    def is_like(self, other: Discretisation) -> bool:
        """Whether the two differ only in the number and the spacing of their nodes."""
        orders = [[[arc.orders for arc in arcs] for arcs in each.arcs] for each in (self, other)]
        return orders[0] == orders[1] and self.ground_span == other.ground_span

    @abstractmethod
    def resampled(self, other: Self, unknowns: Values) -> Values:
        """`(modes, size)`, from the unknowns of the same problem on other nodes."""

    @abstractmethod
    def to_stored(self, unknowns: Values) -> Values:
        """`(modes, size[, shots])` as a result of tones holds them."""

    @abstractmethod
    def _densities(self, unknowns: Values) -> list[Values]:
        """For each curve, `(modes, nodes)`."""

    def curve_values(self, unknowns: Values) -> list[CurveValues]:
        """What a result shows of each curve."""
        scene = self.problem.scene
        pairs = zip(self.curve_nodes, self._densities(unknowns), strict=True)
        return [
            CurveValues(
                scene.name(i),
                nodes.points + scene.reference,
                nodes.normal / nodes.weight,
                nodes.parameter,
                d,
            )
            for i, (nodes, d) in enumerate(pairs)
        ]
