"""The scattered field of densities on a network of edges."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from wavebie.arrays import Complex, Values
from wavebie.fields.field import Field
from wavebie.fields.free_fields import emitted
from wavebie.fields.jump_values import JumpValues
from wavebie.fields.shots import by_rows
from wavebie.geometry.graph.approach import Approach, approach
from wavebie.geometry.graph.network import OUTER, Network
from wavebie.geometry.nodes.edge_grid import leaving
from wavebie.kernels.table import Table
from wavebie.operators.couplings import Functionals
from wavebie.operators.potentials import layer_potential
from wavebie.operators.sums import direct_sum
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
        if self._network.is_separate:
            # Each layer gives its own limit on its edge, so the points need no placing.
            scene, (region,) = self._problem.scene, self._system.regions
            potential = partial(self._potential, region, [], plain_depth)
            disk = sum(scene.box) / 2 - scene.reference, scene.size
            return self._radiated(potential, region.medium, disk, points - scene.reference, inverse)
        out = self._zeros(len(points), inverse)
        for index, sides in approach(self._problem.scene, self._network, points).items():
            region, images = self._system.regions[index], self._images[index]
            spots = [strip.coupling.layer.grid.nodes.points for strip in region.strips]
            spots += [np.array([image]) for image, _ in images]
            if not spots:
                continue
            sources = np.concatenate(spots)
            sources = np.concatenate([sources, *(z for _, z in region.green.images_of(sources))])
            disk = sources.mean(), float(abs(sources - sources.mean()).max())
            potential = partial(self._potential, region, images, plain_depth)
            values = self._radiated(potential, region.medium, disk, sides.points, inverse)
            if (on := sides.direction != 0).any():
                jumps = self._jumps(region, sides.points[on], sides.direction[on])
                values[on] += jumps if inverse is None else (jumps @ inverse).real
            rows, known = self._known.at(index, sides.points)
            if len(rows):
                bare = partial(self._potential, replace(region, strips=()), images, plain_depth)
                values[rows] = self._radiated(
                    bare, region.medium, disk, sides.points[rows], inverse
                )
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
    def _images(self) -> list[list[tuple[complex, Complex]]]:
        """For each region, the places and strengths of its point sources' mirror images."""
        problem, transform = self._problem, self._transform
        images: list[list[tuple[complex, Complex]]] = [[] for _ in problem.media]
        for source, index in problem.sources_by_region:
            if index == OUTER and not self.images:
                continue
            position = np.array([source.position - problem.scene.reference])
            for sign, (place,) in self._system.regions[index].green.images_of(position):
                strength = sign * emitted(source, transform, transform.of_signal)
                if problem.in_turn:
                    strength = strength[..., None] * [each is source for each in problem.sources]
                images[index].append((place, strength))
        return images

    def _potential(
        self,
        region: Region,
        images: Sequence[tuple[complex, Complex]],
        plain_depth: float | None,
        targets: Complex,
        run: slice,
        table: Table,
        inverse: Complex | None,
    ) -> Values:
        out = self._zeros(len(targets), inverse)[:, run if inverse is None else slice(None)]
        for place, strength in images:
            out += direct_sum(
                Functionals.at(np.array([place])), strength[run], targets, table, inverse
            )
        for strip in region.strips:
            tests_only, _, grounded = strip.kind
            if tests_only:
                continue
            coefficients = by_rows(partial(region.coefficients, strip), self.diagonal[run])
            if factor := strip.coupling.trial_factor:
                coefficients = (coefficients.T * factor.at(self._transform.labels[run])).T
            free = partial(
                layer_potential,
                strip.coupling.layer,
                coefficients,
                table=table,
                accuracy=self._accuracy,
                inverse=inverse,
                plain_depth=plain_depth,
            )
            out += region.green.potential(free, targets, grounded)
        return out


def _add_means(out: Values, sides: Approach, values: Values) -> None:
    """Few points are approached from several sides, and only those take the slow way."""
    weight = sides.weight
    once = weight == 1
    out[sides.index[once]] += values[once]
    np.add.at(out, sides.index[~once], (values[~once].T * weight[~once]).T)
