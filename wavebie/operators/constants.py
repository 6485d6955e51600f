"""The fields that are constant in a room or a body, and so nearly solve the equations unforced.

The Laplace part of `∂K/∂n` takes a constant to zero. What is left of its equation is `k²` times the
area, and a leak to the surroundings as small as the ratio of the densities. Rounding in the Laplace
part is amplified by the inverse of the larger of the two.

All such fields are linear along each edge, so they are sought among the values at the vertices and
one value for each closed edge. These are the coarse unknowns.
"""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wavebie.arrays import Complex, Index, Mask, Real
from wavebie.operators.densities import Density
from wavebie.operators.functionals import Functionals
from wavebie.operators.media import Absorption
from wavebie.operators.system import EdgeSystem, Region, Strip

HARMLESS = 5.0
"""An amplification that is not worth removing."""


@dataclass(frozen=True, eq=False)
class Constants:
    """The unknowns of such fields, as the columns of `vectors (size, constants)`."""

    vectors: Real
    pivots: Index
    """For each, an unknown in its lightest region. These rows of `vectors` are independent."""
    is_constant: Mask
    """`(regions, constants)`: whether `μ` has no slope on any edge of the region."""
    shares: Real
    """`(regions, constants)`: `1/ρ` over the energy at the pivot, where it makes a field."""
    leak: Real
    compliance: Real
    absorbing: dict[Absorption, Real]
    """Relative to the Laplace part, what is left of each one's equation is the `leak`, plus `|s|²`
    times the `compliance`, plus `|κ|` times its length of wall for each kind that absorbs."""

    def amplification(self, s: Complex) -> Real:
        """Of errors in each region's Laplace part, per unit of its share; `(len(s), constants)`."""
        absorbed = sum(np.outer(abs(each.at(s)), length) for each, length in self.absorbing.items())
        left = self.leak + np.outer(abs(s) ** 2, self.compliance) + absorbed
        return np.divide(1, left, out=np.zeros_like(left), where=left > 0)

    def matter(self, s: Complex) -> Mask:
        """At which frequencies they are to be deflated.

        One round a solid or a heavy body makes next to no field, so alone it does no harm.
        """
        return (self.amplification(s) * self.shares.max(axis=0) > HARMLESS).any(axis=1)


class _Condition(NamedTuple):
    """A function of the coarse unknowns, and the energy that it costs if it is not zero."""

    energy: float
    row: Real


def find_constants(system: EdgeSystem) -> Constants:
    """Those that leak so little that they may amplify by more than `HARMLESS`."""
    coarse = _Coarse(system)
    basis, energy = _graded_basis(coarse.slopes() + coarse.potentials(), coarse.energy)
    kept = np.flatnonzero(HARMLESS * energy < coarse.energy)
    basis, own, count = basis[:, kept], coarse.energy[kept], len(kept)
    vectors = np.zeros((system.size, count))
    vectors[coarse.pivots] = np.sqrt(coarse.energy)[:, None] * basis
    is_constant = np.ones((len(system.regions), count), bool)
    compliance, shares = np.zeros(count), np.zeros(is_constant.shape)
    absorbing: dict[Absorption, Real] = defaultdict(lambda: np.zeros(count))
    for flat, share, region in zip(is_constant, shares, system.regions, strict=True):
        area, is_screened = np.zeros(count), np.zeros(count, bool)
        for strip, ends in coarse.layers[region].items():
            on, (first, last) = strip.density.on, ends @ basis
            along = first + np.outer(on.grid.positions / on.grid.count, last - first)
            vectors[strip.unknowns] = along / strip.coupling.trial
            flat &= first == last
            area -= first * (on.grid.nodes.points.real @ on.grid.nodes.normal.real)
            is_screened |= (on.edge.left == on.edge.right) & (first != 0)
        # The area of a hole in the region is negative, and a constant round it makes no field.
        share[:] = flat * ((area > 0) | is_screened) / (region.medium.nominal_density * own)
        compliance += share * abs(area) / region.medium.c**2
        for strip in region.strips:
            density = strip.density
            if density.absorption.admittance and strip.coupling is density.couplings[0]:
                touched = vectors[strip.unknowns].any(axis=0) | strip.kind.grounded
                absorbing[density.absorption] += (
                    share * touched * density.on.grid.nodes.weight.sum()
                )
    leak = energy[kept] / own
    return Constants(vectors, coarse.pivots[kept], is_constant, shares, leak, compliance, absorbing)


def _graded_basis(conditions: list[_Condition], own: Real) -> tuple[Real, Real]:
    """A basis by columns, and for each the energy of the dearest condition that it breaks.

    It is Gaussian elimination, with the dearest condition first, and is exact on these small
    integers. The column with the least energy of its `own` is left to break each, so that every
    column keeps the value 1 at its lightest place.
    """
    basis, energies = np.eye(len(own)), np.zeros(len(own))
    for energy, row in sorted(conditions, key=lambda each: -each.energy):
        used = np.flatnonzero(row)
        values = np.rint(2 * row[used] @ basis[used]) * (energies == 0)
        if len(breaking := np.flatnonzero(values)):
            left = breaking[own[breaking].argmin()]
            others = breaking[breaking != left]
            basis[:, others] -= np.outer(basis[:, left], values[others] / values[left])
            energies[left] = energy
    return basis, energies


class _Coarse:
    """The coarse unknowns, each scaled so that `μ` is 0 or ±1 at the ends of every layer."""

    def __init__(self, system: EdgeSystem) -> None:
        self._system, runs = system, system.densities
        vertices = min((run.start for run in runs.values()), default=0)
        closed = [each for each in runs if each.is_dipole and each.on.edge.ends is None]
        column = {density: vertices + i for i, density in enumerate(closed)}
        self.pivots: Index = np.array([*range(vertices), *(runs[d].start for d in closed)], int)
        self.layers: dict[Region, dict[Strip, Real]] = {region: {} for region in system.regions}
        """For each double layer, `μ` at its two ends from the coarse unknowns."""
        unit = np.zeros(len(self.pivots))
        for region, layers in self.layers.items():
            for strip in (strip for strip in region.strips if not strip.kind.charges):
                ends = layers[strip] = np.zeros((2, len(unit)))
                if strip.density in column:
                    ends[:, column[strip.density]] = strip.coupling.trial
                elif len(strip.ends):
                    ends[:, region.vertices] = strip.ends
                unit = np.maximum(unit, abs(ends).max(axis=0))
        for layers in self.layers.values():
            layers.update({strip: np.rint(ends / unit) for strip, ends in layers.items()})
        self.energy: Real = 1 / unit**2
        """The sum of `1/ρ` over the faces at each, so about that of its lightest region."""

    def slopes(self) -> list[_Condition]:
        """That `μ` is constant on each edge of each region."""
        return [
            _Condition(1 / region.medium.nominal_density, last - first)
            for region, layers in self.layers.items()
            for first, last in layers.values()
        ]

    def potentials(self) -> list[_Condition]:
        """That the potential is the same from both sides of an interface, and 0 on a soft wall.

        They cost less than the slopes beside them, or come later, so `μ` is constant by then.
        """
        rows: dict[Density, Real] = {}
        for region, layers in self.layers.items():
            tests = [strip for strip in region.strips if _tests_potential(strip)]
            if tests and layers:
                nodes = [strip.density.on.grid.nodes.points for strip in tests]
                middles = np.array([points[len(points) // 2] for points in nodes])
                potentials = sum(
                    np.outer(_potential_of_one(region, strip, middles), ends[0])
                    for strip, ends in layers.items()
                )
                for strip, row in zip(tests, np.asarray(potentials), strict=True):
                    sign = np.sign(np.mean(strip.coupling.test))
                    rows[strip.density] = rows.get(strip.density, 0.0) + sign * row
        media = self._system.media
        return [
            _Condition(1 / sum(media[c.region].nominal_density for c in density.couplings), row)
            for density, row in rows.items()
        ]


def _tests_potential(strip: Strip) -> bool:
    return strip.kind.charges and strip.density.on.condition.kind in ("interface", "dirichlet")


def _potential_of_one(region: Region, strip: Strip, targets: Complex) -> Real:
    """Roughly, as the turns of the polygon of a layer's nodes; on a node, the principal value."""
    grid = strip.density.on.grid
    points = grid.nodes.points
    first, last = points[[-1, -1]] if grid.curve.closed else grid.anchors[[0, -1]]

    def turns(seen_from: Complex) -> Real:
        rays = np.r_[first, points, last] - seen_from[:, None]
        steps = rays[:, :-1] * rays[:, 1:].conj()
        return (np.angle(steps) * (steps != 0)).sum(axis=1) / (2 * math.pi)

    images = region.green.images(Functionals.at(targets))
    return sum((sign * turns(image.points) for sign, image in images), turns(targets))
