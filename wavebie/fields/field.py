"""The fields of solved densities and of sources, at any points, by mode or in time."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from wavebie.arrays import Complex, Values
from wavebie.geometry.graph.network import OUTER
from wavebie.green.choice import greens_of
from wavebie.green.protocol import Charge, Disk, Evaluation, Green, Potentials
from wavebie.operators.functionals import Functionals
from wavebie.physics.boundary import SourceTrace
from wavebie.physics.problem import Problem
from wavebie.physics.signals import Signal
from wavebie.physics.sources import PlaneWave, PointSource
from wavebie.synthesis.transform import Transform

Radiation = Callable[[Potentials, slice, Complex], Values]
"""From the potentials of a run of modes, that run and some targets, to a field there."""

_VALUES = 1 << 20  # in one temporary array


class Field(ABC):
    """The potentials of `unknowns (modes, size)`, integrated to `accuracy`.

    If the unknowns have a last axis for shots, so has the field by mode, and there is none in time.
    """

    def __init__(
        self, problem: Problem, transform: Transform, unknowns: Values, accuracy: float
    ) -> None:
        self._problem, self._transform, self._accuracy = problem, transform, accuracy
        self.diagonal = transform.to_diagonal(unknowns)
        self.compiled = False
        """See `Evaluation`."""
        self.images = True
        """Whether it holds what a ground reflects of the outer medium's point sources."""

    @abstractmethod
    def __call__(
        self, points: Complex, inverse: Complex | None = None, plain_depth: float | None = None
    ) -> Values:
        """The field `(points, diagonal modes)`; with `inverse`, `(points, times)`.

        For `plain_depth`, see `Evaluation`.
        """

    def _zeros(self, count: int, inverse: Complex | None) -> Values:
        if inverse is None:
            return np.zeros((count, len(self.diagonal), *self.diagonal.shape[2:]), complex)
        return np.zeros((count, inverse.shape[1]))

    def _radiated(
        self,
        radiation: Radiation,
        green: Green,
        sources: Disk,
        targets: Complex,
        inverse: Complex | None,
        plain_depth: float | None,
    ) -> Values:
        """A field whose sources are in a disk, over all modes."""
        out, curves = self._zeros(len(targets), inverse), len(self._problem.scene.curves)
        how = Evaluation(
            self._transform, inverse, self._accuracy, plain_depth, self.compiled, curves
        )
        for within, run, potentials in green.potentials(how, sources, targets):
            values = radiation(potentials, run, targets[within])
            # A block of pixels is too large to copy.
            if values.shape == out.shape and not run.start:
                out = values
            else:
                out[within, run if inverse is None else slice(None)] += values
        return out


class PointField(Field):
    """Of a point source: its direct field, or what a Green function that `reflects` sends back."""

    def __init__(
        self, problem: Problem, source: PointSource, reflected: bool, transform: Transform
    ) -> None:
        strength = transform.from_diagonal(emitted(source, transform, transform.of_signal))
        super().__init__(problem, transform, strength, 0.0)
        # Points are measured from the source, so that those close to it lose no digits.
        region = problem.medium_of(np.array([source.position]))[0]
        self._green, self._reflected = greens_of(problem, source.position)[region], reflected

    def __call__(
        self, points: Complex, inverse: Complex | None = None, plain_depth: float | None = None
    ) -> Values:
        def radiation(potentials: Potentials, run: slice, targets: Complex) -> Values:
            return potentials.of_charge(Charge(0j, self.diagonal[run]), targets, self._reflected)

        green = self._green
        return self._radiated(radiation, green, (0j, 0.0), points - green.reference, inverse, None)


class PlaneField(Field):
    """Of a plane wave, or of its reflection in the ground, where it arrives after the origin."""

    def __init__(
        self, problem: Problem, wave: PlaneWave, reflected: bool, transform: Transform
    ) -> None:
        super().__init__(problem, transform, np.zeros((len(transform.labels), 0)), 0.0)
        green = greens_of(problem)[OUTER]
        self._wave, self._trace = wave, green.reflected if reflected else green.direct

    def __call__(
        self, points: Complex, inverse: Complex | None = None, plain_depth: float | None = None
    ) -> Values:
        problem, transform, out = self._problem, self._transform, self._zeros(len(points), inverse)
        step = max(1, _VALUES // len(self.diagonal))
        for run in (slice(start, start + step) for start in range(0, len(points), step)):
            at = Functionals.at(points[run] - problem.scene.reference)
            values = transform.to_diagonal(self._trace(self._wave, transform, at)).T
            out[run] = values if inverse is None else (values @ inverse).real
        return out


def emitted(
    emitter: PointSource | SourceTrace, transform: Transform, of_signal: Callable[[Signal], Values]
) -> Complex:
    """The strength of a point source in the diagonal basis, `(modes, 1)`."""
    if emitter.signal is None:
        # Φ_n is 2π times the response to an impulse, whose Laguerre coefficients are all 1.
        impulse = np.full((len(transform.labels), 1), 2 * math.pi * emitter.amplitude)
        return transform.to_diagonal(impulse)
    return emitter.amplitude * transform.to_diagonal(of_signal(emitter.signal))
