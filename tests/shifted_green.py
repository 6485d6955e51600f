"""An unsymmetric Green function, written against the protocol as a new space would be."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from wavebie.green.plane.function import PlaneGreen
from wavebie.green.protocol import Green
from wavebie.operators.functionals import Functionals

SHIFT, WEIGHT = -4.0, 0.7


def weights(modes):
    """Of the copy, for each mode. With no index it is real, so that it serves pulses too."""
    return WEIGHT * (modes.one if modes.index is None else np.exp(1j * modes.index))


def shifted(at):
    return replace(at, anchor=at.anchor - SHIFT)


class ShiftedGreen(Green):
    """The plane's `G(x, y)`, plus `WEIGHT exp(i index) G(x, y + SHIFT)`. It has no packed form."""

    def __init__(self, medium, reference):
        super().__init__(medium, reference)
        self._plane = plane = PlaneGreen(medium, reference)
        self.skeleton = SimpleNamespace(corrections=plane.skeleton.corrections, between=self._both)

    def _copy(self, targets, sources, modes, run, shared):
        values = self._plane.skeleton.between(modes, shared)(shifted(targets), sources, run, 0.0)
        return weights(modes)[run, None, None] * values

    def _both(self, modes, shared):
        own = self._plane.skeleton.between(modes, shared)
        return lambda x, y, run, added: own(x, y, run, added) + self._copy(x, y, modes, run, shared)

    def calderon(self, region, band, stencil_radius, keep):
        plane = self._plane.calderon(region, band, stencil_radius, keep)
        nodes = Functionals.join([strip.coupling.layer.functionals for strip in region.strips])
        first = region.vertices.stop - region.vertices.start

        def assemble(modes, run, shared, whole):
            out = plane.assemble(modes, run, shared, whole)
            for sign, sources in [(1, nodes), *region.green.images(nodes)]:
                layers = sources[: out.shape[2] - first]
                out[:, first:, first:] += sign * self._copy(nodes, layers, modes, run, shared)
            return out

        return SimpleNamespace(assemble=assemble)

    def potentials(self, how, sources, targets):
        disk, weight = (sources[0], sources[1] + abs(SHIFT)), weights(how.transform.modes())
        for within, run, plane in self._plane.potentials(how, disk, targets):
            yield within, run, WithCopy(plane, weight[run, None])

    def direct(self, source, transform, at):
        own, copy = (self._plane.direct(source, transform, each) for each in (at, shifted(at)))
        return own + weights(transform.modes())[:, None] * copy

    def far_field(self, walls, top, sources):
        raise NotImplementedError


class WithCopy:
    def __init__(self, plane, weight):
        self._plane, self._weight = plane, weight

    def of_layer(self, layer, density, targets, grounded):
        copy = self._plane.of_layer(layer, self._weight * density, targets - SHIFT, grounded)
        return self._plane.of_layer(layer, density, targets, grounded) + copy

    def of_charge(self, charge, targets, reflected):
        copy = charge._replace(strength=self._weight * charge.strength)
        values = self._plane.of_charge(copy, targets - SHIFT, reflected)
        return self._plane.of_charge(charge, targets, reflected) + values
