"""The right-hand side of the equations on a network of edges, by mode."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from wavebie.arrays import Values
from wavebie.fields.field import emitted
from wavebie.fields.ground import ignores_point_sources
from wavebie.fields.projection import Projection
from wavebie.geometry.graph.network import OUTER
from wavebie.geometry.nodes.edge_grid import lies_on_ground
from wavebie.green.protocol import Charge, Excitation
from wavebie.operators.densities import Density
from wavebie.operators.functionals import Functionals
from wavebie.operators.system import EdgeSystem
from wavebie.physics.boundary import SignalData, SourceTrace
from wavebie.physics.drives import switched_on
from wavebie.physics.problem import Problem
from wavebie.physics.sources import PlaneWave, PointSource
from wavebie.synthesis.transform import Transform

Trace = Callable[[Functionals], Values]
"""A field, as a map from functionals to their values `(modes, functionals)`."""


def edge_right_hand_side(problem: Problem, system: EdgeSystem, transform: Transform) -> Values:
    """The data less the background field, `(modes, unknowns)`.

    A region's background is its sources' free field, with its reflection if there is a ground.
    """
    return _RightHandSide(problem, system, transform).values()


class _RightHandSide:
    def __init__(self, problem: Problem, system: EdgeSystem, transform: Transform) -> None:
        self._problem, self._system, self._transform = problem, system, transform
        self._modes, self._of_signal = transform.modes(), cache(transform.of_signal)

    def values(self) -> Values:
        problem, system = self._problem, self._system
        out = np.zeros((len(self._transform.labels), system.size), self._modes.one.dtype)
        for source, index in problem.sources_by_region:
            self._subtract(out, index, self._charge(source))
        for bump in problem.bumps:
            self._subtract(out, bump.data.region, bump)
        for wave in problem.sources:
            if isinstance(wave, PlaneWave):
                self._subtract(out, OUTER, wave)
        for density, unknowns in system.densities.items():
            if density.on.condition.data and np.any(density.data):
                out[:, unknowns] += density.data * self._data(density)
        return out

    def _charge(self, source: PointSource | SourceTrace) -> Charge:
        strength = emitted(source, self._transform, self._of_signal)
        return Charge(source.position - self._problem.scene.reference, strength)

    def _subtract(self, out: Values, index: int, source: Excitation) -> None:
        """Take a background field of one region to the right of the equations."""
        region, plane = self._system.regions[index], isinstance(source, PlaneWave)
        trace = partial(region.green.incident, source, self._transform)
        strips = [strip for strip in region.strips if not strip.kind.grounded]
        if strips:
            traces = trace(Functionals.join([strip.coupling.layer.functionals for strip in strips]))
            parts = np.split(traces, np.cumsum([strip.count for strip in strips])[:-1], axis=1)
            for strip, part in zip(strips, parts, strict=True):
                if factor := strip.coupling.test_factor:
                    part = factor.times(part, self._modes)
                out[:, strip.unknowns] -= strip.coupling.test * part
        ground = self._problem.ground
        for density, unknowns in self._system.densities.items() if ground else ():
            on = density.on
            # A plane wave and its reflection meet the ground's own condition, however far upstream.
            met = plane and ground and on.condition == ground.condition
            met = met or (not plane and ignores_point_sources(self._problem, on.edge))
            if lies_on_ground(on.edge) and on.edge.left == index and not met:
                out[:, unknowns] -= density.data * self._condition_of(density, trace)

    def _absorbed(self, density: Density, values: Values) -> Values:
        return density.absorption.times(values, self._modes)

    def _condition_of(self, density: Density, trace: Trace) -> Values:
        """The data `f` that a field leaves on the face of an edge."""
        on = density.on
        if on.condition.kind == "dirichlet":
            return trace(on.single.functionals)
        data = on.normal_side * trace(on.double.functionals) / on.grid.nodes.weight
        if on.condition.admittance:
            data += self._absorbed(density, trace(on.single.functionals))
        return data

    def _data(self, density: Density) -> Values:
        on, transform = density.on, self._transform
        match data := on.condition.data:
            case SignalData():
                return data.amplitude * self._of_signal(switched_on(data.signal))
            case SourceTrace():
                green = self._system.greens[density.couplings[0].region]
                return self._condition_of(
                    density, partial(green.direct, self._charge(data), transform)
                )
        values = Projection.of(on.condition, on.grid, on.normal_side, transform).modes()
        return values if on.condition.kind == "dirichlet" else values / on.grid.nodes.weight
