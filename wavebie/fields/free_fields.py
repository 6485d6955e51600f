"""The fields of sources in any medium, by mode, with no boundary but the ground."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from wavebie.arrays import Complex, Real, Values
from wavebie.fields.ground import reflection_coefficient
from wavebie.geometry.graph.network import OUTER
from wavebie.kernels.bessel import bessel_k
from wavebie.kernels.families import Wavenumbers
from wavebie.kernels.radial import RadialSum
from wavebie.kernels.table import H, Table, Term
from wavebie.operators.couplings import Functionals, couple, laplace_part
from wavebie.operators.media import kernels_in
from wavebie.physics.boundary import SourceTrace
from wavebie.physics.drives import plane_drive
from wavebie.physics.media import Medium
from wavebie.physics.problem import Problem
from wavebie.physics.signals import Signal
from wavebie.physics.sources import PlaneWave, PointSource
from wavebie.synthesis.transform import Transform

_KEPT_CELLS = 1 << 16  # modes times pieces, some 50 MB
_FADED = 8.0  # e-folds of damping on the way from a source
_VALUES = 1 << 16  # in one temporary array
_MOST_GAIN = 250.0  # nepers upstream; a band that gets so far shows as an error, not an overflow


def tables_in(
    medium: Medium, transform: Transform, reach: float, long: bool = False
) -> Iterator[tuple[slice, Table]]:
    """As `Transform.tables`, with the medium's own wavenumbers.

    For the next field or shot, the transform keeps a table that holds all modes, and others that
    are asked for again, as long as few of their pieces have been needed.
    """
    kept = transform.kept_tables
    for run, bare in transform.tables(medium.c, reach, long):
        key = medium, run.indices(len(transform.labels))
        table = bare.of(kernels_in(medium, bare.modes, medium.c))
        if len(transform.labels[run]) == len(transform.labels):
            yield run, kept.setdefault(key, table)
            continue
        again, blank = key in kept, table.of(table.modes)
        table = kept.pop(key, table)
        yield run, table
        worth = again and sum(each.cells for each in [table, *kept.values()]) <= _KEPT_CELLS
        kept[key] = table if worth else blank


def emitted(
    emitter: PointSource | SourceTrace, transform: Transform, of_signal: Callable[[Signal], Values]
) -> Complex:
    """The strength of a point source in the diagonal basis, `(modes, 1)`."""
    if emitter.signal is None:
        # Φ_n is 2π times the response to an impulse, whose Laguerre coefficients are all 1.
        impulse = np.full((len(transform.labels), 1), 2 * math.pi * emitter.amplitude)
        return transform.to_diagonal(impulse)
    return emitter.amplitude * transform.to_diagonal(of_signal(emitter.signal))


def point_trace(
    medium: Medium, transform: Transform, position: complex, strength: Complex, at: Functionals
) -> Values:
    """The functionals of `strength K₀(kr)/2π`, `(modes, len(at))`.

    `strength (diagonal modes, 1)` is what `emitted` gives.
    """
    r, factors = couple(at, Functionals.at(np.array([position])))
    modes = kernels_in(medium, transform.modes(medium.c), medium.c)
    if isinstance(modes, Wavenumbers) and modes.k.real.min() * r.min() > _FADED:
        return _faded_trace(modes.k, r, factors) * strength
    out = np.empty((len(strength), len(at)), complex)
    sums = None
    # A distant source needs only the pieces across the points.
    for run, table in tables_in(medium, transform, float(min(r.max(), 4 * np.ptp(r)))):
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


def plane_trace(problem: Problem, transform: Transform, wave: PlaneWave, at: Functionals) -> Values:
    """The functionals of `G(s) exp(-k d·x)`, `(modes, len(at))`.

    They are right where the wave arrives after the transform's origin.
    """
    medium = problem.media[OUTER]
    path = wave.path(at.points)
    lead = float(path.min())
    start = float(wave.path(np.array(problem.scene.reference)))
    lag = plane_drive(medium, wave, start + lead).lag
    signal = wave.amplitude * transform.of_signal(wave.signal, lag)
    if medium.is_lossless:
        values = transform.convolve(transform.delays((path - lead) / medium.c), signal)
    else:
        s = transform.labels[:, None]
        exponent = s * lag - medium.wavenumber(s) * (start + path)
        values = signal * np.exp(np.minimum(exponent.real, _MOST_GAIN) + 1j * exponent.imag)
    rates = kernels_in(medium, transform.modes(medium.c), medium.c).times_wavenumber(values)
    return values * at.value - rates * wave.path(at.slope)


def reflected_trace(
    problem: Problem, transform: Transform, wave: PlaneWave, at: Functionals
) -> Values:
    """The same for the plane wave that the ground's own condition reflects."""
    assert problem.ground is not None
    images = at.mirrored(problem.ground.y - problem.scene.reference.imag)
    # The other method takes only admittances for which the coefficient is a constant.
    s = transform.labels if np.iscomplexobj(transform.labels) else np.ones(1)
    coefficient = reflection_coefficient(problem, wave, s)[:, None]
    return coefficient * plane_trace(problem, transform, wave, images)
