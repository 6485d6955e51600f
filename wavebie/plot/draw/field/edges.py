"""Clean edges at the walls: a field is carried past them, and the exact curve then covers it."""

import numpy as np
from PIL import Image
from scipy.spatial import KDTree

from wavebie.arrays import Complex, Real, to_pairs

_DEPTH = 3  # pixels: as far as cubic interpolation reaches from a point of the region
_ON_SCREEN = 0.02  # pixels: nearer than this, the polyline cannot tell the side
_STEPS = [(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j]


class Retoucher:
    """Turns frames on the grid `x`, `y` into images that can be interpolated right up to a wall.

    The field jumps across the open curves, or `screens`. A frame with any is enlarged to about
    `pixels` a side, each side of a screen from its own values alone.
    """

    def __init__(self, x: Real, y: Real, screens: list[Complex], pixels: float) -> None:
        self._zoom = int(np.clip(np.ceil(pixels / max(len(x), len(y))), 1, 8)) if screens else 1
        if self._zoom == 1:
            return
        dx, dy = x[1] - x[0], y[1] - y[0]
        # In these coordinates the pixels are the points with integer parts.
        lines = [(s.real - x[0]) / dx + 1j * (s.imag - y[0]) / dy for s in screens]
        rows, columns = np.indices((len(y), len(x)))
        self._sides = _sides(lines, columns + 1j * rows, 2 * _DEPTH)
        beside = np.kron(~np.isnan(self._sides), np.ones((self._zoom, self._zoom), bool))
        up, across = ((each + 0.5) / self._zoom - 0.5 for each in np.nonzero(beside))
        self._fine_sides = np.full(beside.shape, np.nan)
        self._fine_sides[beside] = _sides(lines, across + 1j * up, _DEPTH)

    def __call__(self, frame: Real) -> Real:
        if self._zoom == 1:
            return extended(frame)
        image = self._enlarged(frame)
        for side in (-1, 1):
            own = np.where(side * self._sides <= _ON_SCREEN, np.nan, frame)
            np.copyto(image, self._enlarged(own), where=side * self._fine_sides >= 0)
        return image

    def _enlarged(self, frame: Real) -> Real:
        values = extended(frame)
        peak = abs(values).max() or 1.0  # Pillow has only single precision.
        size = (self._zoom * frame.shape[1], self._zoom * frame.shape[0])
        image = Image.fromarray((values / peak).astype(np.float32))
        return peak * np.asarray(image.resize(size, Image.Resampling.BICUBIC), float)


def _sides(lines: list[Complex], points: Complex, reach: float) -> Real:
    """How far points are to the left of the nearest line; NaN beyond `reach`, or past its ends."""
    samples, tangents = [], []
    for line in lines:
        travelled = np.concatenate([[0], np.cumsum(abs(np.diff(line)))])
        count = int(np.clip(4 * travelled[-1], 3, 100_000))
        samples.append(np.interp(np.linspace(0, travelled[-1], count), travelled, line))
        steps = samples[-1][2:] - samples[-1][:-2]
        tangents.append(np.r_[np.nan, np.exp(1j * np.angle(steps)), np.nan])
    feet, along = np.concatenate(samples), np.concatenate(tangents)
    _, nearest = KDTree(to_pairs(feet)).query(to_pairs(points), distance_upper_bound=reach)
    feet, along = np.append(feet, np.nan), np.append(along, np.nan)  # what "none in reach" indexes
    return ((points - feet[nearest]) * along[nearest].conj()).imag


def extended(frame: Real) -> Real:
    """The frame with no NaN: extrapolated beside known pixels, and zero further off."""
    values = np.pad(np.where(np.isfinite(frame), frame, np.nan), 2, constant_values=np.nan)
    inner = values[2:-2, 2:-2]
    for layer in range(_DEPTH):
        known = ~np.isnan(values)
        beside = known[:-2] | known[1:-1] | known[2:]
        beside = beside[:, :-2] | beside[:, 1:-1] | beside[:, 2:]
        rows, columns = (each + 2 for each in np.nonzero(beside[1:-1, 1:-1] & np.isnan(inner)))
        near, far = (
            np.array([values[rows + k * i, columns + k * j] for i, j in _STEPS]) for k in (1, 2)
        )
        # The slope keeps the wall's own value right; further out it would only amplify ripples.
        guesses = np.where(np.isnan(far), near, 2 * near - far) if layer == 0 else near
        values[rows, columns] = np.nanmean(guesses, axis=0)
    return np.nan_to_num(inner)
