"""How much room there is between a curve and the walls that face it."""

from __future__ import annotations

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.geometry.curves.outline import Outline, to_segments

# Another part of the same curve faces a point if the way round is this many times the way across.
# A circle reaches 1.57 and a square 2; a wedge passes it below 54 degrees.
DETOUR = 2.2
_CHUNK = 1 << 19


def clearance(outline: Outline, points: Complex, along: Real | None = None) -> tuple[Real, Real]:
    """The distance from points, relative to the curve's origin, to the nearest facing part of it.

    For points on the curve itself give `along`, their length along the outline. The second array
    is then the way round to that part. Both are infinite where nothing faces the point.
    """
    distance, detour = np.empty(len(points)), np.full(len(points), np.inf)
    nearest = np.empty(len(points), int)
    rows = max(1, _CHUNK // len(outline.sag))
    for start in range(0, len(points), rows):
        chunk = slice(start, start + rows)
        share, across = to_segments(points[chunk, None], outline.points[:-1], outline.points[1:])
        if along is not None:
            around = outline.travelled[:-1] + share * np.diff(outline.travelled)
            around = abs(around - along[chunk, None])
            if outline.curve.closed:
                around = np.minimum(around, outline.travelled[-1] - around)
            own = (outline.travelled[:-1] <= along[chunk, None]) & (
                along[chunk, None] <= outline.travelled[1:]
            )
            across[own | (around <= DETOUR * across + 1e-12 * outline.size)] = np.inf
        nearest[chunk] = across.argmin(axis=1)
        pick = np.arange(len(across)), nearest[chunk]
        distance[chunk] = across[pick]
        if along is not None:
            detour[chunk] = np.where(np.isfinite(across[pick]), around[pick], np.inf)
    unsure = distance < 4 * outline.sag[nearest]
    if unsure.any():
        distance[unsure] = abs(outline.project(nearest[unsure], points[unsure])[1] - points[unsure])
    return np.maximum(distance, 1e-14 * outline.size), detour
