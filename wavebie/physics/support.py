"""Where in the plane a formula is not negligible, from bounds on it and not from samples.

Squares are quartered until ball arithmetic shows that each is negligible, or that the formula has
no feature there that is far narrower than the square. So no bump is too narrow to be found.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wavebie.arrays import Complex, Index, Mask, Real
from wavebie.enclosure import DISC, TAME, Ball
from wavebie.physics.signals import Expression

NEGLIGIBLE = 1e-14
"""Of the peak."""
Box = tuple[complex, complex]

_FLANK = 1e-6  # of the peak: down to here a bump's flank is searched as closely as its top
_MOST_SQUARES, _MOST_ON_EDGES = 1 << 15, 1 << 11  # of one size
_CELL, _FEW = 32, 10  # a cell is so many squares across, and an edge through it takes more than few
_NARROWEST = 1e-13  # of the distance from the origin, or of `length`
_QUARTERS = np.array([-1 - 1j, 1 - 1j, -1 + 1j, 1 + 1j]) / 2
_OFF_CENTRE = 0.0137 + 0.0291j  # of a square, so that no centre falls on a round number


@dataclass(frozen=True, eq=False)
class Cover:
    """Squares outside which a formula is negligible. Their `centres` sample its every feature."""

    centres: Complex
    halves: Real
    """Half of each side."""
    peak: float

    @property
    def box(self) -> Box:
        x, y, half = self.centres.real, self.centres.imag, self.halves
        low = complex((x - half).min(), (y - half).min())
        return low, complex((x + half).max(), (y + half).max())

    def islands(self) -> list[Cover]:
        """The parts that lines along x or y keep apart, so that their boxes do not overlap."""
        found, waiting = [], [self] * bool(len(self.centres))
        while waiting:
            whole = waiting.pop()
            parts = _runs(whole.centres.real, whole.halves)
            parts = parts if len(parts) > 1 else _runs(whole.centres.imag, whole.halves)
            if len(parts) == 1:
                found.append(whole)
            else:
                waiting += [Cover(whole.centres[i], whole.halves[i], self.peak) for i in parts]
        return found


def cover(
    formula: Expression, box: Box, length: float, counts: Callable[[Complex], Mask]
) -> Cover | None:
    """Search a box for a formula in `x` and `y`, in a scene of about that `length`.

    Only points that `counts` accepts can set the peak. None if the bounds do not settle.
    """
    half = 0.6 * max((box[1] - box[0]).real, (box[1] - box[0]).imag)
    centres, peak = np.array([sum(box) / 2 + half * _OFF_CENTRE]), 0.0
    long_edge = False
    settled: list[tuple[Complex, Real, Real]] = []
    while len(centres):
        real = formula.enclose_real(**_balls(centres, half))
        size = np.nan_to_num(abs(real.centre), posinf=0)
        if (higher := np.flatnonzero(size > peak)).size:
            peak = float(size[higher[counts(centres[higher])]].max(initial=peak))
        bound = np.nan_to_num(abs(real.centre) + real.radius, nan=np.inf, posinf=np.inf)
        live = bound > NEGLIGIBLE * peak
        spread = formula.enclose(True, **_balls(centres, DISC * half)).radius
        flank = _FLANK * (peak or size.max())  # there is no peak yet, or all is beyond the walls
        steep = live & ~(spread / TAME <= np.maximum(size, flank))
        switches = live & real.switches
        # The edge of a step doubles its squares for ever. A short stretch may be a whole feature.
        if long_edge := long_edge or switches.sum() > _MOST_ON_EDGES:
            switches[switches] = _is_lone(centres[switches], half)
        wild = steep | switches
        narrowest = half < _NARROWEST * np.maximum(abs(centres), length)
        # What is left of a removable singularity, such as the root of x² + y² has, is a point.
        bound = np.where(wild & narrowest, size, bound)
        wild &= ~narrowest
        if wild.sum() > _MOST_SQUARES:
            return None
        kept = live & ~wild
        settled.append((centres[kept], np.full(kept.sum(), half), bound[kept]))
        centres, half = (centres[wild, None] + half * _QUARTERS).ravel(), half / 2
    centres, halves, bound = map(np.concatenate, zip(*settled, strict=True))
    live = bound > NEGLIGIBLE * peak
    return Cover(centres[live], halves[live], peak)


def _balls(centres: Complex, radius: float) -> dict[str, Ball]:
    return {"x": Ball(centres.real, radius), "y": Ball(centres.imag, radius)}


def _is_lone(centres: Complex, half: float) -> Mask:
    """Whether each square has only a few of the others in its cell."""
    _, cell, counts = np.unique(
        np.round(centres / (2 * _CELL * half)), return_inverse=True, return_counts=True
    )
    return counts[cell] <= _FEW


def _runs(centres: Real, halves: Real) -> list[Index]:
    """The intervals, in groups with a gap between each two."""
    order = np.argsort(centres - halves)
    low, high = (centres - 1.01 * halves)[order], (centres + 1.01 * halves)[order]
    return np.split(order, 1 + np.flatnonzero(low[1:] > np.maximum.accumulate(high)[:-1]))
