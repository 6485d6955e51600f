"""The fields of point sources and plane waves in the open plane, by mode."""

from __future__ import annotations

import math

import numpy as np

from wavebie.arrays import Complex, Real, Values
from wavebie.green.plane.couplings import couple, laplace_part
from wavebie.green.plane.kernels.bessel import bessel_k
from wavebie.green.plane.kernels.families import Wavenumbers
from wavebie.green.plane.kernels.radial import RadialSum
from wavebie.green.plane.kernels.table import H, Term
from wavebie.green.plane.tables import kernels_of, tables_by_run
from wavebie.green.protocol import Charge, Green
from wavebie.operators.functionals import Functionals
from wavebie.physics.drives import plane_drive
from wavebie.physics.sources import PlaneWave
from wavebie.synthesis.transform import Transform

_FADED = 8.0  # e-folds of damping on the way from a source
_VALUES = 1 << 16  # in one temporary array
_MOST_GAIN = 250.0  # nepers upstream; a band that gets so far shows as an error, not an overflow


def point_trace(green: Green, transform: Transform, charge: Charge, at: Functionals) -> Values:
    """The functionals of `strength K₀(kr)/2π`, `(modes, len(at))`."""
    r, factors = couple(at, Functionals.at(np.array([charge.position])))
    modes, strength = kernels_of(green, transform.modes()), charge.strength
    if isinstance(modes, Wavenumbers) and modes.k.real.min() * r.min() > _FADED:
        return _faded_trace(modes.k, r, factors) * strength
    out = np.empty((len(strength), len(at)), complex)
    sums = None
    # A distant source needs only the pieces across the points.
    for run, table in tables_by_run(green, transform, float(min(r.max(), 4 * np.ptp(r)))):
        sums = sums or RadialSum(table.pieces, r, factors)
        out[run] = sums.values(table).T
        if H in factors:
            out[run] += np.outer(table.one, laplace_part(r, factors))
    return transform.from_diagonal(out * strength)


def _faded_trace(k: Complex, r: Real, factors: dict[Term, Real]) -> Complex:
    """Without tables, whose `H` lacks a Laplace part that would cancel all its digits."""
    out = np.zeros((len(k), len(r)), complex)
    step = max(_VALUES // len(r), 1)
    for run in (slice(start, start + step) for start in range(0, len(k), step)):
        values = bessel_k(k[run], r)
        for term, factor in factors.items():
            scale = factor / (2 * math.pi * r ** (2 * term.function))
            out[run] += values[term.function] * scale * k[run, None] ** term.power
    return out


def plane_trace(green: Green, transform: Transform, wave: PlaneWave, at: Functionals) -> Values:
    """The functionals of `G(s) exp(-k d·x)`, `(modes, len(at))`.

    They are right where the wave arrives after the transform's origin.
    """
    medium = green.medium
    path = wave.path(at.points)
    lead = float(path.min())
    start = float(wave.path(np.array(green.reference)))
    lag = plane_drive(medium, wave, start + lead).lag
    signal = wave.amplitude * transform.of_signal(wave.signal, lag)
    if medium.is_lossless:
        values = transform.convolve(transform.delays((path - lead) / medium.c), signal)
    else:
        s = transform.labels[:, None]
        exponent = s * lag - medium.wavenumber(s) * (start + path)
        values = signal * np.exp(np.minimum(exponent.real, _MOST_GAIN) + 1j * exponent.imag)
    rates = kernels_of(green, transform.modes()).times_wavenumber(values)
    return values * at.value - rates * wave.path(at.slope)
