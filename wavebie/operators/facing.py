"""The logarithm between the two faces of a thin wedge.

Towards the tip the faces are closer than their nodes, however many those are, so the trapezoid
rule between them never becomes accurate. If `y(ξ₀) = x` at the complex `ξ₀`, then
`ln|x - y(ξ)|` is `ln|1 - exp(2πi(ξ₀ - ξ)/n)|` plus a smooth function, and that term is integrated
exactly by its Fourier series. This is the singularity swap of af Klinteberg and Barnett.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.polynomial import chebyshev

from wavebie.arrays import Complex, Index, Real
from wavebie.geometry.grid import Grid

_THIN = math.radians(30)  # grading alone serves wider corners as well
_CLOSE = 4.0  # node spacings, beyond which the trapezoid rule is off by exp(-8π)
_WINDOW, _DEGREE = 3.0, 13  # of the polynomial that continues a face into the complex plane
_NEWTON_STEPS, _LONGEST_STEP = 24, 0.3
_ABSCISSAE = np.cos(math.pi * (np.arange(_DEGREE + 1) + 0.5) / (_DEGREE + 1))
_TO_COEFFICIENTS = np.linalg.inv(chebyshev.chebvander(_ABSCISSAE, _DEGREE))


def correct_thin_wedges(logarithm: Real, grid: Grid, distances: Real) -> None:
    """Add to the matrix `logarithm (n, n)` of `ln r` what the trapezoid rule lacks there."""
    curve, breaks = grid.curve, grid.breaks
    for joint in range(int(not curve.closed), len(grid.arcs) * (not curve.periodic)):
        if curve.turns[joint] < math.pi - _THIN:
            continue
        before = (joint - 1) % len(grid.arcs)
        faces = [np.arange(breaks[arc], breaks[arc + 1]) for arc in (joint, before)]
        if before == joint:
            faces = np.array_split(faces[0], 2)
        for arc, sources, targets in zip((joint, before), faces, faces[::-1], strict=True):
            nearest = sources[distances[np.ix_(targets, sources)].argmin(axis=1)]
            close = distances[targets, nearest] < _CLOSE * grid.nodes.weight[nearest]
            roots = _preimages(grid, arc, targets[close], nearest[close])
            found = (roots.real > sources[0]) & (roots.real < sources[-1] + 1)
            rows, half = targets[close][found], _missing(grid, roots[found]) / 2
            logarithm[rows] += half
            logarithm[:, rows] += half.T


def _preimages(grid: Grid, arc: int, targets: Index, nearest: Index) -> Complex:
    """The complex `ξ` at which an arc passes through each target node; NaN if none is found."""
    start = grid.positions[nearest]
    low, high = (np.clip(start + side * _WINDOW, *grid.breaks[arc : arc + 2]) for side in (-1, 1))
    middle, half = (high + low) / 2, (high - low) / 2
    y, x = grid.sample(middle + half * _ABSCISSAE[:, None]), grid.nodes
    series = _TO_COEFFICIENTS @ ((y.anchor - x.anchor[targets]) + (y.offset - x.offset[targets]))
    slope, z = chebyshev.chebder(series), (start - middle) / half + 0j
    for _ in range(_NEWTON_STEPS):
        step = chebyshev.chebval(z, series, False) / chebyshev.chebval(z, slope, False)
        z -= step / np.maximum(1, abs(step) * half / _LONGEST_STEP)
    return np.where(abs(step) < 1e-6, middle + half * z, np.nan)


def _missing(grid: Grid, roots: Complex) -> Real:
    """The exact weights for each root less the trapezoid rule's, `(roots, nodes)`."""
    period, angle = grid.period, 2 * math.pi / grid.period
    z = np.exp(angle * (1j * (roots.real - grid.positions[0]) - abs(roots.imag)))[:, None]
    m = np.arange(1, period // 2 + 1)
    exact = -period * np.fft.irfft(np.pad(z.conj() ** m / (2 * m), ((0, 0), (1, 0))), period)
    weights = exact - np.log(abs(1 - z * np.exp(-1j * angle * np.arange(period))))
    return (
        weights
        if grid.curve.closed
        else weights[:, : grid.count] + weights[:, : grid.count - 1 : -1]
    )
