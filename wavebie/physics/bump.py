"""One patch of initial data in one region, resolved on a square grid."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.errors import CaseError
from wavebie.geometry.curves.outline import place
from wavebie.geometry.scene import Scene
from wavebie.physics.signals import Expression
from wavebie.physics.support import NEGLIGIBLE, Box

CUT = 3.0
"""Values up to this many times those on the curves are left out of what drives the walls. The rest
then keeps clear of the nodes."""
_PADDING = 2  # of the grid, so that its FFT samples the spectrum finely enough to bound it


class Flaw(NamedTuple):
    """The largest of some unwanted values, and where it is."""

    size: float = 0.0
    point: complex = 0j
    curve: str = ""


@dataclass(frozen=True, eq=False)
class Restricted:
    """A formula in `x` and `y`, cut to one region of a scene. `name` is its key in the case."""

    name: str
    formula: Expression
    scene: Scene
    region: int
    floor: float
    """Values below this count as zero."""

    def __call__(self, points: Complex) -> Real:
        values = self.formula(x=points.real, y=points.imag)
        values[abs(values) <= self.floor] = 0.0
        live = values != 0
        values[live] = np.where(
            self.scene.place(points[live]).region == self.region, values[live], 0
        )
        if not (finite := np.isfinite(values)).all():
            where = place(points[~finite][0], self.scene.size)
            raise CaseError(
                f"initial.{self.name} is not finite at {where}; guard roots, logarithms and "
                "divisions, as in sqrt(max(..., 0))"
            )
        return values


@dataclass(frozen=True, eq=False)
class Bump:
    """`values (ny, nx)` of `u` or of `u_t` at `t = 0`, whose sinc series stands for the data."""

    data: Restricted
    c: float
    x: Real
    y: Real
    values: Real
    on_wall: Flaw
    """The data on the curves and the ground, where it should be zero."""
    misfit: Flaw
    """Between the series and the formula."""

    @property
    def is_velocity(self) -> bool:
        return self.data.name == "velocity"

    @property
    def step(self) -> float:
        return float(self.x[-1] - self.x[0]) / (len(self.x) - 1)

    @property
    def box(self) -> Box:
        return complex(self.x[0], self.y[0]), complex(self.x[-1], self.y[-1])

    @cached_property
    def peak(self) -> float:
        return float(abs(self.values).max())

    def above(self, share: float) -> Complex:
        """The points of the grid where the data is more than that share of its peak."""
        return (self.x + 1j * self.y[:, None])[abs(self.values) > share * self.peak]

    @cached_property
    def centre(self) -> complex:
        """The centroid of the squared data, about which a round bump has only one multipole."""
        weights = (self.values / self.peak) ** 2
        offsets = self.x - self.x[0] + 1j * (self.y - self.y[0])[:, None]
        return self.box[0] + complex(np.average(offsets, weights=weights))

    @cached_property
    def radius(self) -> float:
        return float(abs(self.above(NEGLIGIBLE) - self.centre).max()) + self.step

    @property
    def unit(self) -> float:
        """Roughly the `u` that the data gives for each unit of its own: 1, or a time."""
        area = abs(self.values).sum() / self.peak * self.step**2
        return min(area / self.radius, self.radius) / self.c if self.is_velocity else 1.0

    @property
    def error(self) -> float:
        """In the field, from what is neglected at the walls and missed between the samples."""
        return CUT * self.unit * max(self.on_wall.size, self.misfit.size)

    @cached_property
    def rings(self) -> tuple[Real, Real, Real]:
        """Even wavenumbers `k`, and on the ring just above each the largest `|F|` and a bound on
        its part of `|u|` at any time, `∫ |F| dξ / 4π²`, with `F / ck` for a velocity.
        """
        size = _PADDING * max(self.values.shape)
        spectrum = abs(np.fft.fft2(self.values, (size, size))).ravel()
        whole = np.fft.fftfreq(size, 1 / size)
        ring = np.hypot(whole, whole[:, None]).astype(int).ravel()
        k = 2 * math.pi / (size * self.step) * np.arange(ring.max() + 1)
        height = np.zeros(len(k))
        np.maximum.at(height, ring, spectrum * self.step**2)
        parts = np.bincount(ring, spectrum) / size**2
        return k, height, parts / (self.c * np.maximum(k, k[1] / 2)) if self.is_velocity else parts

    def beyond(self, wavenumber: float) -> float:
        """A bound on what the higher wavenumbers add to the field."""
        k, _, parts = self.rings
        return float(parts[k + k[1] > wavenumber * (1 + 1e-9)].sum())

    def band(self, level: float) -> float:
        """The wavenumber beyond which that is below `level`, or else the grid's highest."""
        k, _, parts = self.rings
        rings = int((np.cumsum(parts[::-1]) > level).sum())
        return float(min(k[1] * max(rings, 4), math.pi / self.step))
