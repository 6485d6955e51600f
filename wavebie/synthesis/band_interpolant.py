"""Piecewise Chebyshev interpolation along the labels of a long series.

The transform of what lasts a short time is smooth in `s`, once its delay is taken out. The number
of samples then follows that duration, and not the period of the series.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.synthesis.frequency import Frequencies

# The kernels branch at s = 0, so a panel ends at most this many times as high as it starts.
_GRADING = 4
_FEWEST = 32  # labels on a panel, which are then their own samples
_RADIANS = 250.0  # over half a panel; a longer one saves few samples, and takes a larger matrix
_MOST_DIGITS = 36.0  # e-folds down to rounding
_VALUES = 1 << 16  # in one temporary array


@dataclass(frozen=True, eq=False)
class BandInterpolant:
    """For the transform of what lasts for `duration`, and then fades within a few `blurs` at each
    end like a Gaussian. It is analytic but for `s ≤ 0`, where the kernels branch.

    Time is counted from `middle`. Times `weights (modes,)`, the error in time is `accuracy` of the
    largest of them, and labels with no weight are left out. With an infinite duration, the samples
    are the labels.
    """

    plan: Frequencies
    duration: float
    blurs: tuple[float, float]
    weights: Real
    accuracy: float

    @cached_property
    def _digits(self) -> float:
        """The error is not smooth in `s`, so the damping amplifies it."""
        return self.plan.damping * (self.plan.end - self.plan.origin) - math.log(self.accuracy)

    @property
    def middle(self) -> float:
        """From the start of the duration."""
        if math.isinf(self.duration):
            return 0.0
        return self.duration / 2 + math.sqrt(self._digits) * (self.blurs[1] - self.blurs[0])

    @cached_property
    def _panels(self) -> list[tuple[slice, Real | None]]:
        """Runs of the labels, and the frequencies of their samples if those are fewer."""
        omega, panels = self.plan.labels.imag, list[tuple[slice, Real | None]]()
        longest = int(_RADIANS / self.duration * self.plan.period / math.pi * 2)
        live = np.flatnonzero(self.weights)
        start, end = (int(live[0]), int(live[-1]) + 1) if len(live) else (0, 1)
        while start < end:
            stop = min(max(min(_GRADING * start, start + longest), start + _FEWEST), end)
            run, points = slice(start, stop), None
            if stop - start > _FEWEST and (count := self._count(run)) < stop - start:
                turns = np.cos(np.linspace(math.pi, 0, count))
                points = omega[start] + (omega[stop - 1] - omega[start]) * (1 + turns) / 2
            panels.append((run, points))
            start = stop
        return panels

    def _count(self, run: slice) -> int:
        """By Bernstein's bound: `n` points leave `ρ^-n` of the size on the ellipse `ρ`."""
        omega, share = self.plan.labels.imag[run], self.weights[run].max() / self.weights.max()
        digits = min(max(self._digits + math.log(share + 1e-300), 3.0), _MOST_DIGITS)
        half = (omega[-1] - omega[0]) / 2
        logs = math.acosh(1 + omega[0] / half) * np.geomspace(0.02, 0.95, 40)
        y = half * np.sinh(logs)  # how far the ellipse leaves the line
        ends = zip((self.middle, self.duration - self.middle), self.blurs, strict=True)
        growth = np.max([y * time + (y * blur) ** 2 for time, blur in ends], axis=0)
        return math.ceil(((digits + growth) / logs).min()) + 1

    @cached_property
    def labels(self) -> Complex:
        """The samples, with rising imaginary parts."""
        omega = self.plan.labels.imag
        parts = [omega[run] if points is None else points for run, points in self._panels]
        return self.plan.damping + 1j * np.concatenate(parts, dtype=complex)

    def spread(self, samples: Complex) -> Iterator[tuple[slice, Complex]]:
        """From `(samples, ...)` to runs of the labels, and the values `(run, ...)` there."""
        known = _pairs(samples)
        for rows, columns, matrix in self._blocks():
            found = known[columns] if matrix is None else matrix @ known[columns]
            yield rows, found.view(complex).reshape(-1, *samples.shape[1:])

    def gather(self, values: Complex) -> Complex:
        """The transpose of `spread`."""
        out = np.zeros((len(self.labels), *values.shape[1:]), complex)
        known, wanted = _pairs(values), _pairs(out)
        for rows, columns, matrix in self._blocks():
            wanted[columns] += known[rows] if matrix is None else matrix.T @ known[rows]
        return out

    def _blocks(self) -> Iterator[tuple[slice, slice, Real | None]]:
        """Of the matrix `(modes, samples)`, by the barycentric formula. None is an identity."""
        omega, first = self.plan.labels.imag, 0
        for run, points in self._panels:
            count = run.stop - run.start if points is None else len(points)
            columns, first = slice(first, first + count), first + count
            if points is None:
                yield run, columns, None
                continue
            signs = 1.0 - 2 * (np.arange(count) & 1)
            signs[[0, -1]] /= 2
            step = max(_VALUES // count, 1)
            for start in range(run.start, run.stop, step):
                rows = slice(start, min(start + step, run.stop))
                matrix = omega[rows, None] - points
                matrix[matrix == 0] = 1e-100
                np.divide(signs, matrix, out=matrix)
                matrix *= 1 / matrix.sum(axis=1, keepdims=True)
                yield rows, columns, matrix


def _pairs(values: Complex) -> Real:
    """A real view `(len(values), 2 n)`, which a real matrix multiplies with half the work."""
    return np.ascontiguousarray(values).reshape(len(values), values[0].size).view(float)
