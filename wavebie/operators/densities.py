"""The unknown densities on an edge, and the equation that goes with each.

In each region the field is `U = incident + S b + K μ`, over the edges that bound it. A density
adds to `b` or `μ` (its trial side), and its equation is a sum of values and normal derivatives of
`U`, as means of their two limits (its test side), plus a multiple of the density itself.

| edge | density | adds | equation |
|---|---|---|---|
| soft | `w` | `b = w` | `U = f` |
| hard or absorbing, one face | `u` | `μ = ∓u` | `∂U/∂ν + κ (U + u/2) = f` |
| the same, two faces in one region | `u` | `μ = -u` | `∂U/∂n + κ u/2 = f` |
| and if absorbing | `w` | `b = w` | `κ U + w/2 = 0` |
| hard or absorbing, on a hard mirror | `w` | `b = w` | `κ U + w = f` |
| the same, on a soft mirror | `u` | `μ = -u` | `∂U/∂ν + κ u = f` |
| interface | `u` | `μ = ∓u` | `(1/ρ) ∂U/∂n` is the same from both regions |
| | `w` | `b = ±ρ w` | `U` is the same from both regions |

Upper signs are for the left side. An absorbing face carries no single layer: with the
`b = -κu` of Green's formula and a symmetric test, the field behind the face would meet a wall that
feeds energy in, and the system would be singular at some `Re s > 0`.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wavebie.arrays import Real
from wavebie.geometry.graph.network import SOLID, Edge
from wavebie.geometry.nodes.edge_grid import lies_on_ground
from wavebie.geometry.nodes.grid import Grid
from wavebie.operators.layers import DoubleLayer, JoinedDoubleLayer, SingleLayer
from wavebie.operators.media import Absorption, DensityRatio, Factor
from wavebie.physics.boundary import Condition
from wavebie.physics.media import Medium

_SELF_POTENTIAL = 0.25, 0.05, 0.0  # at the first nodes from a jump; fitted at 90° and 180°


@dataclass(frozen=True, eq=False)
class MeshedEdge:
    """An edge with its nodes and its condition, whose `ν` is `normal_side` times `n`."""

    edge: Edge
    grid: Grid
    condition: Condition
    normal_side: int
    is_separate: bool = False
    """Whether its network is."""
    window: Real | float = 1.0
    """On the ground, the share of its condition in force at each node; the rest is hard."""

    @cached_property
    def single(self) -> SingleLayer:
        return SingleLayer(self.grid)

    @cached_property
    def double(self) -> DoubleLayer:
        if not self.is_separate:
            return self.joined
        (_, side), *_ = self.faces
        encloses = self.edge.outline.anticlockwise == (side > 0)
        return DoubleLayer(self.grid, -side if encloses else 0.0)

    @cached_property
    def joined(self) -> JoinedDoubleLayer:
        return JoinedDoubleLayer(self.grid)

    @property
    def faces(self) -> list[tuple[int, int]]:
        """The region on each side that has one, with 1 for the left and -1 for the right."""
        sides = (self.edge.left, 1), (self.edge.right, -1)
        return [(region, side) for region, side in sides if region != SOLID]


@dataclass(frozen=True, eq=False)
class Coupling:
    """How a density and its equation take part in one layer of one region, node by node."""

    region: int
    layer: SingleLayer | DoubleLayer
    trial: Real | float | None
    """The layer's coefficient for a unit density; None if the layer only tests."""
    test: Real | float
    test_factor: Factor | None = None
    """What multiplies `test` at each frequency: `κ`, or the part of `1/ρ` that varies."""
    trial_factor: Factor | None = None


@dataclass(frozen=True, eq=False)
class Density:
    """One unknown at each node of an edge, scaled so that all blocks of the system are of order 1.

    Its equation is `Σ couplings + (own + κ own_absorbed) density = data f`.
    """

    on: MeshedEdge
    couplings: tuple[Coupling, ...]
    absorption: Absorption
    data: Real | float
    shown: Real | float
    """Its part in what a result shows for the edge: `u`, its jump, or the flux."""
    own: Real | float = 0.0
    own_absorbed: Real | float = 0.0

    @property
    def is_dipole(self) -> bool:
        """Whether it makes a double layer, and so has values at the vertices too."""
        return isinstance(self.couplings[0].layer, DoubleLayer)


def densities_on(on: MeshedEdge, media: Sequence[Medium], parity: int) -> list[Density]:
    """The densities of one edge. `parity` is 1 over a hard mirror and -1 over a soft one."""
    if on.condition.kind == "interface":
        return _interface(on, media)
    screen = on.edge.left == on.edge.right
    faces = on.faces[:1] if screen else on.faces
    return [each for at in faces for each in _wall(on, *at, media[at[0]], screen, parity)]


def _interface(on: MeshedEdge, media: Sequence[Medium]) -> list[Density]:
    nominal = [media[region].nominal_density for region, _ in on.faces]
    u, w = 1 / math.sqrt(sum(1 / rho for rho in nominal)), 1 / math.sqrt(sum(nominal))
    values, fluxes = [], []
    for (at, side), rho in zip(on.faces, nominal, strict=True):
        over, times = DensityRatio.of(media[at], -1), DensityRatio.of(media[at], 1)
        values.append(Coupling(at, on.double, -side * u, -side * u / rho, test_factor=over))
        fluxes.append(Coupling(at, on.single, side * w * rho, side * w, trial_factor=times))
    none = Absorption(0.0, 1.0)
    return [Density(on, tuple(values), none, 0.0, u), Density(on, tuple(fluxes), none, 0.0, 0.0)]


def _wall(
    on: MeshedEdge, region: int, side: int, medium: Medium, screen: bool, parity: int
) -> list[Density]:
    root, weight = math.sqrt(medium.nominal_density), on.grid.nodes.weight
    kappa = Absorption(medium.admittance_of(on.condition.admittance), medium.c)
    if on.condition.kind == "dirichlet":
        single = Coupling(region, on.single, root, on.window / root)
        hard = (1 - on.window) * weight.max() / weight
        own = hard + _self_potential_at_jumps(on)
        return [Density(on, (single,), kappa, on.window / root, root / weight, own=own)]

    # A flux that its own equation determines is scaled as in L².
    scale, grounded = np.sqrt(weight), lies_on_ground(on.edge)
    flux = Coupling(region, on.single, root * scale, on.window * scale / root, test_factor=kappa)
    if grounded and parity > 0:
        return [Density(on, (flux,), kappa, on.window * scale / root, root / scale, own=1.0)]

    couplings = [Coupling(region, on.double, -side * root, -side / root)]
    absorbing = bool(on.condition.admittance)
    if absorbing and not (screen or grounded):
        couplings.append(Coupling(region, on.single, None, -weight / root, test_factor=kappa))
    data = -side * on.normal_side * weight / root
    shown = root * (side if on.edge.two_sided else 1)
    jump = -weight * (1.0 if grounded else 0.5)
    value = Density(on, tuple(couplings), kappa, data, shown, own_absorbed=jump)
    if absorbing and screen:
        return [value, Density(on, (flux,), kappa, 0.0, 0.0, own=0.5)]
    return [value]


def _self_potential_at_jumps(on: MeshedEdge) -> Real:
    """What is added to the diagonal of `S` at the nodes next to a jump in soft data.

    The first node's weight is many times its distance from the vertex, so the rule gives its charge
    less potential on itself than on the node across the vertex. `S` is then indefinite, and at some
    node counts singular, in just the mode that a jump excites. This makes it positive again.
    """
    node, own = np.arange(on.grid.count), np.zeros(on.grid.count)
    for end in on.grid.jump_ends:
        own += np.take(_SELF_POTENTIAL, node[::-1] if end else node, mode="clip")
    # A charge on the ground has its image in the same place.
    return own * (1 + lies_on_ground(on.edge))
