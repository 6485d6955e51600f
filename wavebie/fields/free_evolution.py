"""A bump of initial data in a medium with no end, at any points and times.

With `F(k, θ) = Σ F_n(k) exp(inθ)` the Fourier transform of the data about its centre,

    u(r, φ, t) = (1/2π) Σ iⁿ exp(inφ) ∫ F_n(k) J_n(kr) T(k, t) k dk,

where `T` is `cos(ckt)` for a displacement and `sin(ckt)/ck` for a velocity. This holds inside the
bump and at `t = 0` too, where no sum over damped frequencies converges.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.polynomial import chebyshev, legendre
from scipy import special

from wavebie.arrays import Complex, Index, Real
from wavebie.physics.bump import Bump

_MOST_RADIANS = 240.0  # across the radius; the work grows like their fourth power
# Gauss's rule of 32 points integrates 48 radians to rounding, and so many Chebyshev terms hold 20.
_POINTS, _GAUSS_RADIANS, _SERIES_RADIANS = 32, 48.0, 20.0
_ABSCISSAE, _WEIGHTS = legendre.leggauss(_POINTS)
_NODES = chebyshev.chebpts1(_POINTS)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, _POINTS - 1))
_ROUNDING = 2e-14  # of the data
_VALUES = 1 << 21  # in one temporary array


class FreeEvolution:
    """As few wavenumbers and orders as keep the `error` below `allowed`, if any do."""

    def __init__(self, bump: Bump, allowed: float) -> None:
        self._bump, most = bump, min(_MOST_RADIANS / bump.radius, math.pi / bump.step)
        floor = bump.error + _ROUNDING * bump.beyond(0.0)
        level = max(allowed / 2, floor / 2, 1.1 * bump.beyond(most))
        self._top = min(bump.band(level), most)

        count = _terms(self._top * bump.radius / 2)
        nodes = chebyshev.chebpts1(count)
        k, weights = self._top * (nodes + 1) / 2, self._top * np.sqrt(1 - nodes**2) / count
        multipoles = _multipoles(bump, k)
        sizes = (weights * k * self._bound(k)) @ abs(multipoles) * math.pi / 2
        faintest = np.argsort(sizes)[:-1]
        dropped = faintest[np.cumsum(sizes[faintest]) <= level / 2]
        self._orders = np.setdiff1d(np.arange(len(sizes)), dropped)
        self._series = np.linalg.solve(
            chebyshev.chebvander(nodes, count - 1), multipoles[:, self._orders]
        )
        self.error = floor + bump.beyond(self._top) + float(sizes[dropped].sum())

    def __call__(self, points: Complex, times: Real) -> Real:
        """`(points, times)`; zero before `t = 0`."""
        bump, out = self._bump, np.zeros((len(points), len(times)))
        offsets, way = points - bump.centre, bump.c * times.max(initial=0.0)
        reached = np.flatnonzero(abs(offsets) <= way + bump.radius)
        if not len(reached):
            return out
        panels = math.ceil(
            self._top * (bump.radius + abs(offsets[reached]).max() + way) / _GAUSS_RADIANS
        )
        x = (np.arange(panels)[:, None] + (_ABSCISSAE + 1) / 2).ravel() / panels
        k, weights = self._top * x, np.tile(_WEIGHTS, panels) * self._top / (2 * panels)
        basis = np.cos(np.outer(np.arccos(2 * x - 1), np.arange(len(self._series))))
        multipoles = (basis @ self._series).T * (weights * k)

        width = _SERIES_RADIANS / self._top
        rings = (abs(offsets[reached]) / width).astype(int)
        step = max(1, _VALUES // len(k))
        for run in (slice(start, start + step) for start in range(0, len(times), step)):
            phases = np.outer(bump.c * k, times[run])
            waves = np.sin(phases) / (bump.c * k[:, None]) if bump.is_velocity else np.cos(phases)
            for ring in np.unique(rings).tolist():
                here = reached[rings == ring]
                span = ring * width, width
                out[here, run] = self._on_ring(offsets[here], span, k, multipoles, waves)
        return out * (times >= 0)

    def _on_ring(
        self, offsets: Complex, span: tuple[float, float], k: Real, multipoles: Complex, waves: Real
    ) -> Real:
        """The field at points whose radii are in one span; if they are many, by a series in `r`."""
        turns = np.exp(1j * np.outer(self._orders, np.angle(offsets)))
        if len(offsets) <= _POINTS:
            bessel = _bessel_j(self._orders, np.outer(abs(offsets), k))
            return (
                np.einsum("npk,npk->pk", bessel, (turns[..., None] * multipoles[:, None]).real)
                @ waves
            )
        start, width = span
        bessel = _bessel_j(self._orders, np.outer(start + width * (_NODES + 1) / 2, k))
        basis = (
            chebyshev.chebvander(2 * (abs(offsets) - start) / width - 1, _POINTS - 1) @ _TO_SERIES
        )
        out = np.zeros((len(offsets), waves.shape[1]))
        for turn, values, multipole in zip(turns, bessel, multipoles, strict=True):
            radial = np.vstack([values * multipole.real, values * multipole.imag]) @ waves
            out += np.hstack([basis * turn.real[:, None], -basis * turn.imag[:, None]]) @ radial
        return out

    def _bound(self, k: Real) -> Real:
        """On `|T|`."""
        return 1 / (self._bump.c * k) if self._bump.is_velocity else np.ones(len(k))


def _terms(radians: float) -> int:
    """The order from which `J_n` of so many radians is below rounding."""
    return math.ceil(radians + 11 * radians ** (1 / 3)) + 6


def _multipoles(bump: Bump, k: Real) -> Complex:
    """`iⁿ F_n(k)/2π` for `n >= 0`, `(len(k), orders)`; doubled for `n > 0`, to stand for `-n`."""
    half = _terms(k.max() * bump.radius)
    heading = np.exp(1j * math.pi * np.arange(half) / half)
    x, y = bump.x - bump.centre.real, bump.y - bump.centre.imag
    spectrum = np.empty((len(k), half), complex)
    for row, each in zip(spectrum, k, strict=True):
        across = np.exp(-1j * each * np.outer(x, heading.real))
        summed = (bump.values @ across.view(float)).view(complex)
        row[:] = (summed * np.exp(-1j * each * np.outer(y, heading.imag))).sum(axis=0)
    # The data is real, so the other half of each circle is the conjugate.
    orders = np.fft.fft(np.hstack([spectrum, spectrum.conj()]), norm="forward")[:, :half]
    n = np.arange(half)
    return orders * 1j ** (n % 4) * np.where(n, 2, 1) * bump.step**2 / (2 * math.pi)


def _bessel_j(orders: Index, z: Real) -> Real:
    """`J_n(z)` for rising orders, `(orders, *z.shape)`.

    The recurrence upwards is stable where `z` is above the order. Elsewhere the values are the
    Fourier coefficients of `exp(iz sin θ)`. With SciPy's `jv` in its place, the whole solve of
    `configs/stadium.yaml` with an oval bump takes twice as long.
    """
    top, out = int(orders[-1]), np.empty((len(orders), *z.shape))
    if top == 0:
        return special.j0(z)[None]
    far = np.maximum(z, top)
    rows = {n: i for i, n in enumerate(orders.tolist())}
    last, this = special.j0(far), special.j1(far)
    for n in range(top + 1):
        if n in rows:
            out[rows[n]] = last
        last, this = this, 2 * (n + 1) / far * this - last
    size = 1 << (top + _terms(top)).bit_length()
    phases = np.outer(z[z < top], np.sin(2 * math.pi * np.arange(size) / size))
    # The cosine has the even orders and the sine the odd ones, so one real transform gives both.
    spectrum = np.fft.rfft(np.sqrt(2) * np.sin(phases + math.pi / 4), norm="forward")[:, orders]
    out[:, z < top] = (spectrum.real - spectrum.imag).T
    return out
