"""The free field of a bump of initial data on the walls, by frequency."""

from __future__ import annotations

import math

import numpy as np
from scipy.special import erfc

from wavebie.arrays import Complex, Real
from wavebie.green.plane.couplings import couple, laplace_part
from wavebie.green.plane.kernels.pieces import ORDER, chebyshev_basis, series_basis
from wavebie.green.plane.kernels.table import H, Table
from wavebie.green.plane.tables import tables_by_run
from wavebie.green.protocol import Green
from wavebie.operators.functionals import Functionals
from wavebie.physics.bump import CUT, Bump
from wavebie.synthesis.frequency import Frequencies
from wavebie.synthesis.transform import Transform

_FAINT = 1e-13  # of the field: where the band of a bump ends
_FEWEST = 12  # samples across a bump, however narrow the band
# Half-widths of the erfc to either side of its middle, and the radians over which it rings.
_TAPER, _RINGING = 5.5, 36.0
_PAIRS = 1 << 16  # of a target and a sample, at once


def bump_trace(green: Green, transform: Transform, bump: Bump, at: Functionals) -> Complex:
    """The functionals of `U = ∫ K₀(k|x - y|) (s u₀ + u₁)(y) dy / 2πc²`, `(modes, len(at))`.

    The data is negligible on the walls, so the trapezoid rule converges as its spectrum falls:
    with a step `h`, it adds what that has at `2π/h - |k|`. A solve and its check sample on grids
    that are half a step apart and end at different levels, so their difference shows both errors.
    """
    assert isinstance(transform, Frequencies), "a case with initial data has the frequency method"
    s, (own, width), step = transform.labels, _band(bump, transform), _step(bump, transform)
    taper = erfc((-1j * s - own) / width - _TAPER) / 2
    wrap_around = math.exp(-transform.damping * transform.period)
    level = wrap_around * bump.peak * (0.01 if transform.offset else 0.1)
    points, weights = _samples(bump, step, transform.offset, max(level, CUT * bump.on_wall.size))
    points = points - green.reference

    out = np.zeros((len(s), len(at)), complex)
    if not len(points):
        return out
    max_distance = float(abs(at.points + green.reference - bump.centre).max()) + 2 * bump.radius
    rows = max(1, _PAIRS // max(len(points), ORDER))
    for run, table in tables_by_run(green, transform, max_distance, long=True):
        for start in range(0, len(at), rows):
            part = slice(start, start + rows)
            out[run, part] = _charges(table, at[part], points, weights).T
    strength = taper * np.exp(s * transform.origin) * (1 if bump.is_velocity else s) / bump.c**2
    return out * strength[:, None]


def sample_count(bump: Bump, transform: Frequencies) -> float:
    """Roughly, the charges that stand for the bump."""
    return np.count_nonzero(bump.values) * (bump.step / _step(bump, transform)) ** 2


def _band(bump: Bump, transform: Frequencies) -> tuple[float, float]:
    """Where the bump's own band ends, and the width of the erfc that tapers its field off above."""
    own = bump.c * bump.band(_FAINT * bump.peak * bump.unit)
    return own, max(_RINGING / transform.period, own / 10)


def _step(bump: Bump, transform: Frequencies) -> float:
    own, width = _band(bump, transform)
    top = min(transform.series_top, own + 2 * _TAPER * width)
    return min(2 * math.pi * bump.c / (min(own, top) + top), 2 * bump.radius / _FEWEST)


def _samples(bump: Bump, step: float, shift: float, level: float) -> tuple[Complex, Real]:
    """The points of a square grid at which the data is above `level`, and its share at each."""
    low, high = bump.box
    x = np.arange(low.real + shift * step, high.real, step)
    y = np.arange(low.imag + shift * step, high.imag, step)
    points = (x + 1j * y[:, None]).ravel()
    values = bump.data(points)
    return points[abs(values) > level], values[abs(values) > level] * step**2


def _charges(table: Table, at: Functionals, points: Complex, weights: Real) -> Complex:
    """The functionals of charges that are the same in every mode, `(len(at), modes)`.

    They are summed in the basis of the table's pieces first, so no mode meets a single charge.
    """
    r, factors = couple(at[:, None], Functionals.at(points))
    piece = table.pieces.index(r.ravel())
    low, high = table.pieces.start(piece), table.pieces.start(piece + 1)
    basis = chebyshev_basis((2 * r.ravel() - low - high) / (high - low))
    ratio = r.ravel()[piece == 0] / table.pieces.first
    basis[:, piece == 0] = series_basis(ratio, np.log(ratio))

    used = piece.min() + np.flatnonzero(np.bincount(piece - piece.min()))
    bins = np.repeat(np.arange(len(at)) * len(used), len(points)) + np.searchsorted(used, piece)
    weighted = [np.broadcast_to(factor * weights, r.shape).ravel() for factor in factors.values()]
    moments = np.stack(
        [np.bincount(bins, each * row, len(at) * len(used)) for each in weighted for row in basis],
        axis=1,
    )
    coefficients = np.vstack(table.coefficients(used, tuple(factors)))
    out = (moments.reshape(len(at), -1) @ coefficients.view(float)).view(complex)
    if H in factors:
        out += np.outer(laplace_part(r, factors) @ weights, table.one)
    return out
