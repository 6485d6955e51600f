"""The compiled loops that fill a packed matrix, multiply by it, and take blocks of it.

A packed matrix is the lower triangle `T` of a symmetric `T + Tᵀ`, in strips of `HEIGHT` rows. Each
row of `strips` has the first row, the first column, the width, the offset of the strip's entries,
and how many mirror images its sources have. Real and imaginary parts are separate runs. An entry
is the sum of two numbers in single precision, `high` and `low`: most products read only the first.

Loops run over slices from 0, since a negative index that must wrap round stops vectorisation.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from wavebie.arrays import Complex, Index, Real
from wavebie.kernels.jit import compiled, inlined
from wavebie.kernels.lookup import SPLIT, TERMS, Scale
from wavebie.kernels.vectors import horner

HEIGHT, LANES = 4, 16
"""Rows in a strip; runs are padded to whole vector registers of so many lanes."""
Floats = NDArray[np.floating[Any]]

_ONE, _MANTISSA = 1023 << 52, 2.0**-52
_LEADING = -(1 << 29)  # keeps the bits that single precision has
CHUNK, WORK = 256, 11
"""Work space has so many runs of so many columns, which stay in the fastest cache: the place of
`r`, the factors of `G`, `-k² G` and `H`, the two parts of the sum, and those of `G` and `H`."""


@inlined
def _place(r: float, scale: Scale) -> float:
    """The position of a distance among the parts of a `Lookup`."""
    # The bits of a float are its logarithm, linearly interpolated between powers of 2.
    bits = np.float64(max(r * (1 / scale.least), 1.0)).view(np.int64)
    even = scale.octaves + (r - scale.bend) * (1 / scale.width)
    return SPLIT * (even if r > scale.bend else float(bits - _ONE) * _MANTISSA)


@inlined
def _add_kernels(table: Real, square: complex, flat: Real, count: int) -> None:
    """Look the kernels up, and add them to the sums with their factors."""
    parts = flat[10 * CHUNK :].view(np.int64)
    for j in range(count):
        part = np.int32(flat[j])
        parts[j], flat[j] = 4 * TERMS * part, flat[j] - (part + 0.5)
    for j in range(0, count, 4):
        horner(table, parts, flat, j, flat[6 * CHUNK :], CHUNK)
    for j in range(count):
        charges, both, slopes = flat[CHUNK + j], flat[2 * CHUNK + j], flat[3 * CHUNK + j]
        gr, gi, hr, hi = (
            flat[6 * CHUNK + j],
            flat[7 * CHUNK + j],
            flat[8 * CHUNK + j],
            flat[9 * CHUNK + j],
        )
        re, im = charges - square.real * both, -square.imag * both
        flat[4 * CHUNK + j] += re * gr - im * gi + slopes * hr
        flat[5 * CHUNK + j] += re * gi + im * gr + slopes * hi


@inlined
def _couple(target: Real, sources: Real, first: int, scale: Scale, out: Real, count: int) -> None:
    """As `couplings.couple`: the place of `r`, and the factors of `G`, `-k² G` and `H`."""
    stop = first + count
    ax, ay, ox, oy = target[0], target[1], target[2], target[3]
    value, mx, my = target[4], target[5], target[6]
    bx, by = sources[0, first:stop], sources[1, first:stop]
    px, py = sources[2, first:stop], sources[3, first:stop]
    charge, nx, ny = sources[4, first:stop], sources[5, first:stop], sources[6, first:stop]
    for j in range(count):
        x, y = (ax - bx[j]) + (ox - px[j]), (ay - by[j]) + (oy - py[j])
        square = x * x + y * y
        along_m, along_n = x * mx + y * my, x * nx[j] + y * ny[j]
        both = along_m * along_n / square
        slopes = value * along_n - along_m * charge[j] + mx * nx[j] + my * ny[j] - 2 * both
        out[j] = _place(np.sqrt(square), scale)
        out[CHUNK + j] = value * charge[j] if square > 0 else 0.0
        out[2 * CHUNK + j] = both if square > 0 else 0.0
        out[3 * CHUNK + j] = slopes if square > 0 else 0.0


@inlined
def _split(sums: Real, high: Floats, low: Floats) -> None:
    for j in range(len(high)):
        leading = np.int64(np.float64(sums[j]).view(np.int64) & _LEADING).view(np.float64)
        high[j], low[j] = leading, sums[j] - leading


@compiled
def fill(
    strips: Index,
    points: Real,
    laplace: Real,
    diagonal: Complex,
    table: Real,
    scale: Scale,
    square: complex,
    high: Floats,
    low: Floats,
    work: Real,
) -> None:
    """The trapezoid rule plus the packed `laplace`, for the wavenumber whose `square` is given.

    `points (2, 7, n)` has the functionals and their images. `high` starts with the first strip.
    """
    sums, base = work[4 * CHUNK :], strips[0, 3]
    for strip in range(len(strips)):
        top, left, width, offset, images = strips[strip]
        for row in range(HEIGHT):
            i, start = top + row, offset + row * width
            for first in range(0, width, CHUNK):
                count = min(CHUNK, width - first)
                constant = laplace[start + first : start + first + count]
                for j in range(count):
                    sums[j], sums[CHUNK + j] = constant[j], 0.0
                for image in range(1 + images):
                    _couple(points[0, :, i], points[image], left + first, scale, work, count)
                    _add_kernels(table, square, work, count)
                own = i - left - first
                if 0 <= own < count:
                    sums[own] = (sums[own] + diagonal[i].real) / 2
                    sums[CHUNK + own] = (sums[CHUNK + own] + diagonal[i].imag) / 2
                for j in range(max(own + 1, 0), count):
                    sums[j] = sums[CHUNK + j] = 0.0
                for part in range(2):
                    at = 2 * (start - base) + part * width + first
                    _split(sums[part * CHUNK :], high[at : at + count], low[at : at + count])


@compiled
def fill_stencils(
    terms: Real,
    start: int,
    stop: int,
    table: Real,
    scale: Scale,
    square: complex,
    out: Real,
    work: Real,
) -> None:
    """Some slots of `out (2, offsets, slots)`, from `terms (4, ...)`: `r` and its three factors."""
    for offset in range(terms.shape[1]):
        for first in range(start, stop, CHUNK):
            count = min(CHUNK, stop - first)
            r, charges = terms[0, offset, first:], terms[1, offset, first:]
            both, slopes = terms[2, offset, first:], terms[3, offset, first:]
            for j in range(count):
                work[j], work[CHUNK + j] = _place(r[j], scale), charges[j]
                work[2 * CHUNK + j], work[3 * CHUNK + j] = both[j], slopes[j]
                work[4 * CHUNK + j] = work[5 * CHUNK + j] = 0.0
            _add_kernels(table, square, work, count)
            re, im = out[0, offset, first:], out[1, offset, first:]
            for j in range(count):
                re[j], im[j] = work[4 * CHUNK + j], work[5 * CHUNK + j]


@compiled
def multiply(strips: Index, high: Floats, low: Floats | None, x: Floats, y: Floats) -> None:
    """`y += (T + Tᵀ) x`, for real and imaginary parts `(2, n)`; with no `low`, roughly."""
    zero, base = x.dtype.type(0), strips[0, 3]
    for strip in range(len(strips)):
        top, left, width, offset, _ = strips[strip]
        xr, xi = x[0, left : left + width], x[1, left : left + width]
        yr, yi = y[0, left : left + width], y[1, left : left + width]
        for i in range(top, top + HEIGHT, 2):
            at = 2 * (offset - base + (i - top) * width)
            h0, h1, h2, h3 = (
                high[at:],
                high[at + width :],
                high[at + 2 * width :],
                high[at + 3 * width :],
            )
            if low is not None:
                l0, l1, l2, l3 = (
                    low[at:],
                    low[at + width :],
                    low[at + 2 * width :],
                    low[at + 3 * width :],
                )
            ur, ui, vr, vi = x[0, i], x[1, i], x[0, i + 1], x[1, i + 1]
            sr = si = tr = ti = zero
            for j in range(width):
                ar, ai, br, bi = zero + h0[j], zero + h1[j], zero + h2[j], zero + h3[j]
                if low is not None:
                    ar, ai, br, bi = ar + l0[j], ai + l1[j], br + l2[j], bi + l3[j]
                sr += ar * xr[j] - ai * xi[j]
                si += ar * xi[j] + ai * xr[j]
                tr += br * xr[j] - bi * xi[j]
                ti += br * xi[j] + bi * xr[j]
                yr[j] += ar * ur - ai * ui + br * vr - bi * vi
                yi[j] += ar * ui + ai * ur + br * vi + bi * vr
            y[0, i] += sr
            y[1, i] += si
            y[0, i + 1] += tr
            y[1, i + 1] += ti


@compiled
def interpolate(runs: Index, weights: Floats, x: Floats, half: Floats) -> None:
    """`half[slot + i] += Σ_j weights[offset + i + direction j] x[column + j]`, for each run."""
    zero = x.dtype.type(0)
    for run in range(len(runs)):
        slot, length, column, count, offset, direction = runs[run]
        re, im = half[0, slot:], half[1, slot:]
        for j in range(0, count, 4):
            # Four columns share a pass. Those past the end repeat the last, with a zero.
            j1, j2, j3 = min(j + 1, count - 1), min(j + 2, count - 1), min(j + 3, count - 1)
            w0, w1 = weights[offset + direction * j :], weights[offset + direction * j1 :]
            w2, w3 = weights[offset + direction * j2 :], weights[offset + direction * j3 :]
            r0, i0 = x[0, column + j], x[1, column + j]
            r1, i1 = (x[0, column + j1], x[1, column + j1]) if j1 > j else (zero, zero)
            r2, i2 = (x[0, column + j2], x[1, column + j2]) if j2 > j1 else (zero, zero)
            r3, i3 = (x[0, column + j3], x[1, column + j3]) if j3 > j2 else (zero, zero)
            for i in range(length):
                re[i] += w0[i] * r0 + w1[i] * r1 + w2[i] * r2 + w3[i] * r3
                im[i] += w0[i] * i0 + w1[i] * i1 + w2[i] * i2 + w3[i] * i3


@compiled
def correct(
    nodes: Index, signs: Real, rows: Index, stencils: Floats, x: Floats, steps: Floats, y: Floats
) -> None:
    """Add the stencils to `y`. `steps (3, 2, slots + margin)` has the half steps in its second
    entry; the first is for the whole steps, and the last, of zeros, for the sums."""
    for slot in range(len(nodes)):
        steps[0, 0, slot] = signs[slot] * x[0, nodes[slot]]
        steps[0, 1, slot] = signs[slot] * x[1, nodes[slot]]
    re, im = steps[2, 0], steps[2, 1]
    for offset in range(stencils.shape[1]):
        ar, ai = stencils[0, offset], stencils[1, offset]
        br, bi = steps[offset % 2, 0, offset // 2 :], steps[offset % 2, 1, offset // 2 :]
        for slot in range(len(rows)):
            re[slot] += ar[slot] * br[slot] - ai[slot] * bi[slot]
            im[slot] += ar[slot] * bi[slot] + ai[slot] * br[slot]
    for slot in range(len(rows)):
        if rows[slot] >= 0:
            y[0, rows[slot]] += re[slot]
            y[1, rows[slot]] += im[slot]


@compiled
def spread(x: Complex, unknowns: Index, trial: Real, out: Floats) -> None:
    """`P x`, as real and imaginary parts."""
    for i in range(len(unknowns)):
        value = x[unknowns[i]]
        out[0, i], out[1, i] = trial[i] * value.real, trial[i] * value.imag


@compiled
def collect(
    traces: Floats, unknowns: Index, test: Complex, diagonal: Complex, x: Complex, out: Complex
) -> None:
    """`Qᵀ traces + diagonal x`."""
    for i in range(len(x)):
        out[i] = diagonal[i] * x[i]
    for i in range(len(unknowns)):
        out[unknowns[i]] += test[i] * complex(traces[0, i], traces[1, i])


@compiled
def put(strips: Index, row: int, column: int, values: Real, packed: Real) -> None:
    """Copy what lies on and below the diagonal of a patch into a real packed matrix."""
    for i in range(row, row + len(values)):
        top, left, width, offset, _ = strips[i // HEIGHT]
        source, target = values[i - row], packed[offset + (i - top) * width + column - left :]
        for j in range(min(len(source), i - column + 1)):
            target[j] = source[j]


@compiled
def gather(
    strips: Index,
    high: Floats,
    runs: Index,
    test: Floats,
    trial: Floats,
    out: Floats,
) -> None:
    """Add `diag(test) T diag(trial)` to a block, whose real and imaginary parts alternate.

    Each of the rising `runs` has a first row, its place in the block, and a length. `test` and
    `trial` are `(2, rows)`.
    """
    begin = 0
    for a in range(len(runs)):
        for i in range(runs[a, 0], runs[a, 0] + runs[a, 2]):
            top, left, width, offset, _ = strips[i // HEIGHT]
            at, qr, qi = 2 * (offset + (i - top) * width) - left, test[0, i], test[1, i]
            while runs[begin, 0] < left:
                begin += 1
            for b in range(begin, a + 1):
                column, place, length = runs[b]
                re, im = high[at + column :], high[at + width + column :]
                pr, pi = trial[0, column:], trial[1, column:]
                target = out[runs[a, 1] + i - runs[a, 0], 2 * place :]
                for j in range(min(length, i + 1 - column, left + width - column)):
                    fr, fi = qr * pr[j] - qi * pi[j], qr * pi[j] + qi * pr[j]
                    target[2 * j] += fr * re[j] - fi * im[j]
                    target[2 * j + 1] += fr * im[j] + fi * re[j]


@compiled
def interpolation(
    runs: Index, weights: Real, numbers: Index, places: Index, trial: Real, out: Floats
) -> None:
    """The runs as a matrix, from the `places` of columns in a block to the `numbers` of some slots.

    Both are -1 for what is left out.
    """
    for run in range(len(runs)):
        slot, length, column, count, offset, direction = runs[run]
        for i in range(length):
            for j in range(count if numbers[slot + i] >= 0 else 0):
                if places[column + j] >= 0:
                    weight = weights[offset + i + direction * j] * trial[column + j]
                    out[numbers[slot + i], places[column + j]] += weight


@compiled
def gather_stencils(
    stencils: Floats,
    chosen: Index,
    test: Complex,
    columns: Index,
    factors: Real,
    half: Floats,
    spans: Index,
    sums: Floats,
    lower: bool,
    out: Floats,
) -> None:
    """Add the correction to a block, or its `lower` triangle; real and imaginary parts alternate.

    `chosen` has slots, their rows in the block, and the numbers of their first steps. By that
    number, a whole step is one of `columns` times one of `factors`, and a half step is a row of
    the `interpolation`, which lies within `spans`. It and the work space `sums (2, ...)`, of zeros,
    have `LANES` more columns than the block.
    """
    for m in range(len(chosen)):
        slot, row, first = chosen[m]
        start, stop = len(out), 0
        for offset in range(stencils.shape[1]):
            step, re, im = first + offset // 2, stencils[0, offset, slot], stencils[1, offset, slot]
            if offset % 2:
                low, high = spans[step]
                high = min(high, row + 1) if lower else high
                weights, a, b = half[step, low:], sums[0, low:], sums[1, low:]
                for j in range(-(-(high - low) // LANES) * LANES):
                    a[j] += re * weights[j]
                    b[j] += im * weights[j]
            else:
                low, high = columns[step], columns[step] + 1
                sums[0, low] += re * factors[step]
                sums[1, low] += im * factors[step]
            start, stop = min(start, low), max(stop, high)
        a, b, target = sums[0, start:], sums[1, start:], out[row, 2 * start :]
        re, im = out.dtype.type(test[m].real), out.dtype.type(test[m].imag)
        for j in range(stop - start):
            target[2 * j] += re * a[j] - im * b[j]
            target[2 * j + 1] += re * b[j] + im * a[j]
        for j in range(max(stop - start, 0) + LANES):
            a[j] = b[j] = 0
