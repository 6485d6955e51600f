"""The far field of a tone, from its values on a circle round everything that scatters.

Outside that circle `U = Σ a_n H_n(kr) exp(inθ)`, so `U ~ pattern exp(ikr)/√r` with
`pattern = √(2/πk) exp(-iπ/4) Σ (-i)^n a_n exp(inθ)` (Colton and Kress, Inverse Acoustic and
Electromagnetic Scattering Theory). This holds whichever layers make up the field. The images of
point sources in a ground may be far away, and their pattern is added in closed form.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import hankel1

from wavebie.arrays import Complex, Real
from wavebie.green.plane.oscillatory import half_turn_rule
from wavebie.physics.signals import Tone
from wavebie.physics.sources import PointSource
from wavebie.synthesis.transform import Transform

# At twice the scatterers' radius, order n is down by 2^-n, or by the decay of J_n past its turning
# point; these make either about rounding.
_CLEARANCE, _SPARE_ORDERS, _AIRY_WIDTHS = 2.0, 48, 6.0
_VALUES = 1 << 20  # in one temporary array


@dataclass(frozen=True, eq=False)
class Multipoles:
    """The orders `n` about a centre that hold the far field, for `|s|` up to `top`."""

    c: float
    centre: complex
    radius: float
    top: float
    parity: int = 0
    images: Sequence[PointSource] = ()

    def over_ground(self, parity: int, images: Sequence[PointSource]) -> Multipoles:
        return replace(self, parity=parity, images=images)

    @cached_property
    def _half(self) -> int:
        return _orders_for(self.top / self.c * self.radius)

    @cached_property
    def _orders(self) -> Real:
        return np.fft.fftfreq(2 * self._half, 0.5 / self._half).round()

    def of(self, field: Callable[[Complex], Complex], transform: Transform) -> Complex:
        """The Fourier coefficients of the pattern about the centre, `(orders, modes)`."""
        radius, n = _CLEARANCE * self.radius, self._orders[:, None]
        angles = math.pi * (np.arange(2 * self._half) + 0.5) / self._half
        points = self.centre + radius * np.exp(1j * angles)
        if self.parity:  # the field of the layers is even or odd about it
            above = field(points[: self._half])
            values = np.vstack([above, self.parity * above[::-1]])
        else:
            values = field(points)
        on_circle = np.fft.fft(values, axis=0, norm="forward") * np.exp(-1j * n * angles[0])
        k = 1j * transform.labels / self.c
        outgoing = hankel1(np.arange(self._half + 1)[:, None], k * radius)[abs(n[:, 0]).astype(int)]
        # An order whose Hankel function overflows does not radiate.
        known = np.isfinite(outgoing)
        a = np.where(known, on_circle / np.where(known, outgoing, 1), 0)
        return a * np.exp(-0.5j * math.pi * (abs(n) % 4 + 0.5)) * np.sqrt(2 / (math.pi * k))

    def pattern(self, coefficients: Complex, s: Complex, degrees: Real) -> Complex:
        """`(angles, frequencies)`, with the images, and with `r` measured from the origin."""
        angles = np.radians(degrees % 360)
        whole = self._summed(coefficients, angles) + self._of_images(s, angles, self.centre)
        return whole * self._shift(self.centre, s, angles)

    def of_sources(self, sources: Sequence[PointSource], s: Complex, degrees: Real) -> Complex:
        """As `pattern`, for the direct field of these sources."""
        return self._of_points(sources, s, np.radians(degrees % 360), 0j)

    def peak(self, coefficients: Complex, s: Complex | None = None) -> Real:
        """The largest `|pattern|` above any ground, at each frequency; given `s`, with the images.

        It is taken over the directions that resolve the layers' part.
        """
        values = np.fft.ifft(coefficients, axis=0, norm="forward")
        values = values[: self._half + 1 if self.parity else None]
        if s is not None:
            angles = math.pi * np.arange(len(values)) / self._half
            values = values + self._of_images(s, angles, self.centre)
        return abs(values).max(axis=0)

    def cross_section(self, coefficients: Complex, s: Complex | None = None) -> Real:
        """`∫ |pattern|² dθ` over the directions above any ground; given `s`, with the images."""
        # Over a ground the layers' part has the same square below it.
        own = (1 if self.parity else 2) * math.pi * (abs(coefficients) ** 2).sum(axis=0)
        if s is None or not self.images:
            return own
        # About their own middle the images' pattern varies slowly too, however far they are.
        places, k = np.array([image.position for image in self.images]), abs(s) / self.c
        middle = complex(places.mean())
        orders = _orders_for(k.max() * abs(places - middle).max())
        for angles, weights in _in_parts(half_turn_rule(2 * orders), len(s)):
            own += weights @ abs(self._of_images(s, angles, middle)) ** 2
        way = middle - self.centre
        turns = abs(way) * k.min(), abs(way) * k.max()
        rule = half_turn_rule(orders + self._half, cmath.phase(way), *turns)
        for angles, weights in _in_parts(rule, len(s)):
            images = self._of_images(s, angles, self.centre)
            own += 2 * weights @ (self._summed(coefficients, angles).conj() * images).real
        return own

    def _summed(self, coefficients: Complex, angles: Real) -> Complex:
        parts = np.array_split(angles, 1 + len(angles) * len(self._orders) // _VALUES)
        return np.vstack([np.exp(1j * np.outer(at, self._orders)) @ coefficients for at in parts])

    def _shift(self, way: complex, s: Complex, angles: Real) -> Complex:
        """The factor that a pattern gains if what radiates it is moved by `way`."""
        return np.exp(np.outer((way * np.exp(-1j * angles)).real, s) / self.c)

    def _of_images(self, s: Complex, angles: Real, origin: complex) -> Complex:
        return self._of_points(self.images, s, angles, origin)

    def _of_points(
        self, sources: Sequence[PointSource], s: Complex, angles: Real, origin: complex
    ) -> Complex:
        """Their pattern `(angles, frequencies)`, with `r` measured from that origin."""
        out = np.zeros((len(angles), len(s)), complex)
        for source in sources:
            assert isinstance(source.signal, Tone)
            size = source.amplitude * source.signal.phasor(s) / np.sqrt(8 * math.pi * s / self.c)
            out += size * self._shift(source.position - origin, s, angles)
        return out


def _orders_for(radians: float) -> int:
    """Of the pattern of whatever lies within so many radians of the centre."""
    return math.ceil(radians + _AIRY_WIDTHS * radians ** (1 / 3)) + _SPARE_ORDERS


def _in_parts(rule: tuple[Real, Real], tones: int) -> Iterator[tuple[Real, Real]]:
    count = 1 + len(rule[0]) * tones // _VALUES
    return zip(*(np.array_split(each, count) for each in rule), strict=True)
