"""The curve through measured points: the spline where that is sound, and else the taut fit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from wavebie.arrays import Complex
from wavebie.errors import GeometryError
from wavebie.geometry.curves.curve import Curve
from wavebie.geometry.curves.outline import place
from wavebie.geometry.fits.fit_checks import (
    SampledFit,
    allowance,
    polygon_meets_itself,
    segment_ends,
)
from wavebie.geometry.fits.fitting import Knots, distinct, spline_arcs
from wavebie.geometry.fits.taut import separated, taut_fit
from wavebie.geometry.scene import Scene


@dataclass(frozen=True)
class Fit:
    """A curve, the name of its fit, and its greatest distance from the chords, span by span."""

    curve: Curve
    name: str
    distance: float
    fault: str | None = None
    """What the spline was found to do wrong, as a predicate for a message."""


def through_points(
    points: Complex, closed: bool, corners: Sequence[int] | None, fit: str = "auto"
) -> Fit:
    """The `spline` or `taut` curve, or with `auto` the first that is sound.

    `s` spans 2π, from 0 at the first point, and is in proportion to the chords at the points.
    """
    fixed = None if corners is None else tuple(corners)
    return _fitted(np.asarray(points, complex).tobytes(), closed, fixed, fit)


@lru_cache(maxsize=2)  # the bodies of an array repeat their points, up to thousands of times
def _fitted(data: bytes, closed: bool, corners: tuple[int, ...] | None, fit: str) -> Fit:
    points = np.frombuffer(data, complex)
    knots = Knots.of(points, distinct(points, closed), closed, corners)
    apart = separated(points, closed)
    clustered = len(apart) < len(knots.measured)
    merged = Knots.of(points, apart, closed, corners) if clustered else knots
    fault = None
    if fit != "taut":
        spline = SampledFit.of(knots, spline_arcs(knots), segment_ends(knots))
        curve, fault = knots.curve(spline.arcs), _bulge(spline)
        if fit == "auto" and not fault:
            # The quick checks err on the safe side, so the scene has the last word.
            suspect = clustered or spline.contacts().any() or spline.pinches().any()
            if suspect and not polygon_meets_itself(merged) and is_refused(curve):
                fault = "crosses, touches or folds back on itself"
        if fit == "spline" or not fault:
            return Fit(curve, "spline", float(spline.distances.max()), fault)
    taut = taut_fit(merged)
    return Fit(merged.curve(taut.arcs), "taut", float(taut.distances.max()), fault)


def _bulge(spline: SampledFit) -> str | None:
    """The worst of the spans that stray too far, if any."""
    knots, distances = spline.knots, spline.distances
    too_far = ~(distances <= allowance(knots))
    if not too_far.any():
        return None
    span = np.where(too_far, distances, 0).argmax()
    first, last = (place(z + knots.origin, knots.size) for z in knots.points[span : span + 2])
    return f"strays {distances[span]:.2g} from the chord between {first} and {last}"


def is_refused(curve: Curve) -> bool:
    """Whether a scene of this curve alone would be."""
    try:
        Scene((curve,), exterior=True).validate()
    except GeometryError:
        return True
    return False
