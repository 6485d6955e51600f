"""The far field of a tone, from its values on a circle round everything that scatters.

Outside that circle `U = Σ a_n H_n(kr) exp(inθ)`, so `U ~ pattern exp(ikr)/√r` with
`pattern = √(2/πk) exp(-iπ/4) Σ (-i)^n a_n exp(inθ)` (Colton and Kress, Inverse Acoustic and
Electromagnetic Scattering Theory). This holds whichever layers make up the field.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.special import hankel1

from wavebie.arrays import Complex, Real
from wavebie.geometry.network import OUTER
from wavebie.methods.expansion import Expansion
from wavebie.methods.fields import PointField
from wavebie.methods.ground import parity
from wavebie.physics.problem import Problem

# At twice the scatterers' radius, order n is down by 2^-n, or by the decay of J_n past its turning
# point; these make either about rounding.
_CLEARANCE, _SPARE_ORDERS, _AIRY_WIDTHS = 2.0, 48, 6.0
_VALUES = 1 << 20  # in one temporary array


class Multipoles:
    """The orders `n` about a centre that hold the far field, for `|s|` up to `top`."""

    def __init__(self, problem: Problem, top: float) -> None:
        self._problem, scene = problem, problem.scene
        self._centre = sum(scene.box) / 2
        held = [*(each.points + each.curve.origin for each in scene.outlines), np.array(scene.box)]
        if problem.ground:  # the images of the sources are part of the scattered field
            self._centre = complex(self._centre.real, problem.ground.y)
            held.append(problem.source_positions)
        self._radius = float(abs(np.concatenate(held) - self._centre).max())
        size = top / problem.c * self._radius
        self._half = math.ceil(size + _AIRY_WIDTHS * size ** (1 / 3)) + _SPARE_ORDERS
        self._orders = np.fft.fftfreq(2 * self._half, 0.5 / self._half).round()

    def of(self, expansion: Expansion) -> Complex:
        """The Fourier coefficients of the pattern about the centre, `(orders, modes)`."""
        problem, radius, n = self._problem, _CLEARANCE * self._radius, self._orders[:, None]
        angles = math.pi * (np.arange(2 * self._half) + 0.5) / self._half
        points = self._centre + radius * np.exp(1j * angles)
        if problem.ground:
            # With the point sources' own field, whose images it holds, it is even or odd.
            direct = _direct(expansion, points)
            above = expansion.field(points[: self._half]) + direct[: self._half]
            values = np.vstack([above, parity(problem) * above[::-1]]) - direct
        else:
            values = expansion.field(points)
        on_circle = np.fft.fft(values, axis=0, norm="forward") * np.exp(-1j * n * angles[0])
        k = 1j * expansion.transform.labels / problem.c
        outgoing = hankel1(np.arange(self._half + 1)[:, None], k * radius)[abs(n[:, 0]).astype(int)]
        # An order whose Hankel function overflows does not radiate.
        known = np.isfinite(outgoing)
        a = np.where(known, on_circle / np.where(known, outgoing, 1), 0)
        return a * np.exp(-0.5j * math.pi * (abs(n) % 4 + 0.5)) * np.sqrt(2 / (math.pi * k))

    def pattern(self, coefficients: Complex, s: Complex, degrees: Real) -> Complex:
        """`(angles, frequencies)`, with `r` measured from the origin."""
        angles = np.radians(degrees % 360)
        parts = np.array_split(angles, 1 + len(angles) * len(self._orders) // _VALUES)
        sums = np.vstack(
            [np.exp(1j * np.outer(part, self._orders)) @ coefficients for part in parts]
        )
        ahead = (self._centre * np.exp(-1j * angles)).real
        return sums * np.exp(np.outer(ahead, s) / self._problem.c)

    def peak(self, coefficients: Complex) -> Real:
        """The largest `|pattern|` above any ground, at each frequency."""
        values = np.fft.ifft(coefficients, axis=0, norm="forward")
        return abs(values[: self._half + 1 if self._problem.ground else None]).max(axis=0)

    def cross_section(self, coefficients: Complex) -> Real:
        """`∫ |pattern|² dθ` over the directions above any ground."""
        if not self._problem.ground:
            return 2 * math.pi * (abs(coefficients) ** 2).sum(axis=0)
        # The square has twice the orders, and each integrates exactly over half a turn.
        count = 4 * self._half
        values = np.fft.ifft(np.fft.fftshift(coefficients, 0), count, axis=0, norm="forward")
        square = np.fft.rfft(abs(values) ** 2, axis=0, norm="forward")
        return math.pi * square[0].real - 4 / np.arange(1, count // 2, 2) @ square[1::2].imag


def _direct(expansion: Expansion, points: Complex) -> Complex:
    """The free field of the outer medium's point sources, `(points, modes)`."""
    problem, total = expansion.problem, np.zeros((len(points), len(expansion.unknowns)), complex)
    for source, region in problem.sources_by_region:
        if region == OUTER:
            total += PointField(problem, problem.media[OUTER], source, expansion.transform)(points)
    return total
