"""The scattered field of densities on a network of edges."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from wavebie.arrays import Complex, Values
from wavebie.fields.field import Field, emitted
from wavebie.fields.jump_values import JumpValues
from wavebie.fields.shots import by_rows
from wavebie.geometry.graph.approach import Approach, approach
from wavebie.geometry.graph.network import OUTER, Network
from wavebie.geometry.nodes.edge_grid import leaving
from wavebie.green.protocol import Charge, Potentials
from wavebie.operators.functionals import Functionals
from wavebie.operators.system import EdgeSystem, Region
from wavebie.physics.problem import Problem
from wavebie.synthesis.transform import Transform


class EdgeField(Field):
    """In each region, of its own layers and of its point sources' reflections in the ground.

    On an edge or a vertex it is the limit from the region that `Problem.region_of` names, and the
    mean if that region has several sides there. Inside a solid it has no meaning.
    """

    def __init__(
        self,
        problem: Problem,
        network: Network,
        system: EdgeSystem,
        transform: Transform,
        unknowns: Values,
        accuracy: float,
    ) -> None:
        super().__init__(problem, transform, unknowns, accuracy)
        self._network, self._system = network, system
        self._known = JumpValues(problem, network, system, transform)

    def __call__(
        self, points: Complex, inverse: Complex | None = None, plain_depth: float | None = None
    ) -> Values:
        radiated = partial(self._radiated, inverse=inverse, plain_depth=plain_depth)
        if self._network.is_separate:
            # Each layer gives its own limit on its edge, so the points need no placing.
            scene, (region,) = self._problem.scene, self._system.regions
            radiation = partial(self._radiation, region, self._charges[OUTER], inverse)
            disk = sum(scene.box) / 2 - scene.reference, scene.size
            return radiated(radiation, region.green, disk, points - scene.reference)
        out = self._zeros(len(points), inverse)
        for index, sides in approach(self._problem.scene, self._network, points).items():
            region, charges = self._system.regions[index], self._charges[index]
            spots = [strip.coupling.layer.grid.nodes.points for strip in region.strips]
            spots += [np.array([charge.position]) for charge in charges]
            if not spots:
                continue
            own = Functionals.at(np.concatenate(spots))
            sources = np.concatenate([own.points, *(z.points for _, z in region.green.images(own))])
            disk = sources.mean(), float(abs(sources - sources.mean()).max())
            radiation = partial(self._radiation, region, charges, inverse)
            values = radiated(radiation, region.green, disk, sides.points)
            if (on := sides.direction != 0).any():
                jumps = self._jumps(region, sides.points[on], sides.direction[on])
                values[on] += jumps if inverse is None else (jumps @ inverse).real
            rows, known = self._known.at(index, sides.points)
            if len(rows):
                bare = partial(self._radiation, replace(region, strips=()), charges, inverse)
                values[rows] = radiated(bare, region.green, disk, sides.points[rows])
                values[rows] += known if inverse is None else (known @ inverse).real
            _add_means(out, sides, values)
        return out

    def _jumps(self, region: Region, vertices: Complex, directions: Complex) -> Complex:
        """What the limit at vertices adds to the principal value, `(vertices, diagonal modes)`."""
        factors = np.zeros((len(vertices), region.vertices.stop - region.vertices.start))
        at = replace(Functionals.at(vertices), slope=directions)
        for strip in (strip for strip in region.strips if len(strip.ends)):
            on = strip.density.on
            rays = np.array([leaving(on.edge, end) for end in (0, 1)])
            for sign, each in [(1, at), *region.green.images(at)]:
                jumps = on.joined.jumps_at_ends(each.points, each.slope, rays)
                factors += sign * jumps @ strip.ends
        return np.tensordot(factors, self.diagonal[:, region.vertices], (1, 1))

    @cached_property
    def _charges(self) -> list[list[Charge]]:
        """For each region, the point sources whose reflections are part of the field."""
        problem, transform = self._problem, self._transform
        charges: list[list[Charge]] = [[] for _ in problem.media]
        for source, index in problem.sources_by_region:
            if self._system.greens[index].reflects and (self.images or index != OUTER):
                strength = emitted(source, transform, transform.of_signal)
                if problem.in_turn:
                    strength = strength[..., None] * [each is source for each in problem.sources]
                charges[index].append(Charge(source.position - problem.scene.reference, strength))
        return charges

    def _radiation(
        self,
        region: Region,
        charges: Sequence[Charge],
        inverse: Complex | None,
        potentials: Potentials,
        run: slice,
        targets: Complex,
    ) -> Values:
        out = self._zeros(len(targets), inverse)[:, run if inverse is None else slice(None)]
        for position, strength in charges:
            out += potentials.of_charge(Charge(position, strength[run]), targets, True)
        for strip in (strip for strip in region.strips if not strip.kind.tests_only):
            density = by_rows(partial(region.coefficients, strip), self.diagonal[run])
            if factor := strip.coupling.trial_factor:
                density = (density.T * factor.at(self._transform.labels[run])).T
            out += potentials.of_layer(strip.coupling.layer, density, targets, strip.kind.grounded)
        return out


def _add_means(out: Values, sides: Approach, values: Values) -> None:
    """Few points are approached from several sides, and only those take the slow way."""
    weight = sides.weight
    once = weight == 1
    out[sides.index[once]] += values[once]
    np.add.at(out, sides.index[~once], (values[~once].T * weight[~once]).T)
