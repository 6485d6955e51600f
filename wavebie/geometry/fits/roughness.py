"""What makes an outline costly: the rounding and noise of its points, and thin tips."""

from __future__ import annotations

import math

import numpy as np

from wavebie.arrays import Complex
from wavebie.geometry.curves.curve import Curve
from wavebie.geometry.curves.outline import place

_MOST_DIGITS = 9  # of the outline's size; finer rounding is hard to tell from none
_ON_LATTICE = 1e-3  # of its spacing
_DEVIATIONS = 4.0  # standard ones, within which all of some thousand points lie
_THIN, _CUSP = 1.5, 0.2  # degrees; below the first, a wedge takes thousands of nodes
_MEDIAN_DEVIATION = 0.6745  # of a normal distribution


def rounding(points: Complex) -> float:
    """The spacing of a lattice of pixels or decimals that holds the points; 0 if there is none."""
    xy = np.array([(points - points[0]).real, (points - points[0]).imag])
    size, gaps = np.ptp(xy), np.diff(np.sort(xy))
    first = math.floor(math.log10(size))
    least = gaps[gaps > size * 10.0**-_MOST_DIGITS].min(initial=size)
    for spacing in sorted([least, *10.0 ** np.arange(first, first - _MOST_DIGITS, -1)])[::-1]:
        steps = np.rint(xy / spacing)
        if abs(xy / spacing - steps).max() < _ON_LATTICE:
            # Marching squares cut the edges between pixels, so one coordinate is always a half.
            halves = (steps % 2).any() and not (steps.sum(axis=0) % 2).any()
            return float(spacing * (1 + halves))
    return 0.0


def noise(points: Complex) -> float:
    """A bound on errors that are independent from point to point, from fourth differences."""
    chords = points[4:] - points[:-4]
    across = (np.diff(points, 4) * np.exp(-1j * np.angle(chords))).imag
    deviation = np.median(abs(across)) / _MEDIAN_DEVIATION / math.sqrt(math.comb(8, 4))
    return float(_DEVIATIONS * deviation)


def thin_tip(curve: Curve) -> str | None:
    """A message on the curve's sharpest corner, if that is a cusp or nearly one."""
    if curve.periodic or len(curve.arcs) + curve.closed < 2:
        return None
    inner = slice(int(not curve.closed), -1)
    angles = 180 - np.degrees(curve.turns[inner])
    if not (angle := angles.min()) < _THIN:
        return None
    tip = curve.corners[inner][angles.argmin()]
    size = max(abs(arc.at(np.array([0.5]))[0] - tip) for arc in curve.arcs)
    kind = "a cusp" if angle < _CUSP else f"a wedge of {angle:.1f} degrees"
    return (
        f"{curve.name} has {kind} at {place(tip + curve.origin, size)}, whose thin gap takes very "
        "many nodes; blunt it by leaving out the points nearest to it, or loosen the tolerance"
    )
