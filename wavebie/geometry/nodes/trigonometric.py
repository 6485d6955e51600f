"""Trigonometric interpolation at many points, by the non-uniform FFT.

The values are refined by FFT and divided by the transform of a short kernel, with which they are
then convolved. It is the "exponential of a semicircle" of Barnett, Magland and af Klinteberg.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from wavebie.arrays import Complex, Index, Real

_WIDTH = 16  # fine points under the kernel; with twice as many as the values, they leave 1e-14
_SHAPE = 2.3 * _WIDTH
_CELLS = 32  # fine points whose positions share one matrix product


class TrigonometricInterpolant:
    """From values at the integers of an even `period` to any `positions`, along the first axis."""

    def __init__(self, period: int, positions: Real) -> None:
        self._period, self._count = period, len(positions)
        self._fine = min(n << math.ceil(math.log2(2 * period / n)) for n in (8, 10, 12, 14))
        # Whole steps are taken out first, so that the kernel's argument keeps every digit.
        whole = np.floor(positions)
        cell, rest = np.divmod(whole.astype(int) * self._fine, period)
        more, fraction = np.divmod((rest + (positions - whole) * self._fine) / period, 1)
        cell = (cell + more.astype(int)) % self._fine
        self._order = np.argsort(cell, kind="stable")
        self._blocks, column = np.divmod(cell[self._order], _CELLS)
        steps = np.arange(_WIDTH)
        self._weights = np.zeros((len(cell), _CELLS + _WIDTH))
        kernel = _kernel(fraction[self._order, None] + (_WIDTH // 2 - 1 - steps))
        np.put_along_axis(self._weights, column[:, None] + steps, kernel, axis=1)
        sampled = np.zeros(self._fine)
        sampled[steps - _WIDTH // 2] = _kernel(steps - _WIDTH / 2)
        self._modes = np.arange(-(period // 2), period // 2 + 1)
        self._gain = self._fine / period / np.fft.fft(sampled).real[self._modes, None]
        self._gain[[0, -1]] /= 2  # the highest mode is a cosine, which the fine grid holds as two

    def __call__(self, values: Complex) -> Complex:
        """From `(period, columns)` to `(positions, columns)`."""
        fine = np.zeros((self._fine, values.shape[1]), complex)
        fine[self._modes] = np.fft.fft(values, axis=0)[self._modes] * self._gain
        pairs = np.fft.ifft(fine, axis=0, out=fine).view(float)
        out = np.empty((self._count, pairs.shape[1]))
        for rows, cells, matrix in self._products():
            out[rows] = matrix @ pairs[cells]
        return out.view(complex)

    def transposed(self, values: Complex) -> Complex:
        """From `(positions, columns)` to `(period, columns)`."""
        fine = np.zeros((self._fine, values.shape[1]), complex)
        for rows, cells, matrix in self._products():
            fine[cells] += matrix.T @ values[rows]
        spectrum = np.fft.ifft(fine, axis=0)[self._modes] * self._gain
        spectrum[0] += spectrum[-1]
        return np.fft.fft(np.fft.ifftshift(spectrum[:-1], axes=0), axis=0)

    def _products(self) -> Iterator[tuple[Index, Index, Real]]:
        """Some positions, the fine points round them, and the kernel between the two."""
        starts = np.flatnonzero(np.diff(self._blocks, prepend=-1, append=-1)).tolist()
        around = np.arange(_CELLS + _WIDTH) - (_WIDTH // 2 - 1)
        for start, stop in pairwise(starts):
            cells = (_CELLS * self._blocks[start] + around) % self._fine
            yield self._order[start:stop], cells, self._weights[start:stop]


def _kernel(lag: Real) -> Real:
    square = (2 * lag / _WIDTH) ** 2
    return np.exp(-_SHAPE * square / (1 + np.sqrt(1 - square)))
