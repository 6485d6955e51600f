"""Where and when a formula for boundary data does anything, from bounds over boxes in `(s, t)`."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from wavebie.arrays import Mask, Real, evenly
from wavebie.enclosure import DISC, TAME, Ball
from wavebie.physics.signals import Expression
from wavebie.physics.wall_variables import WallVariables

_FIRST_TIMES = 8
_NARROWEST = 2.0**-20  # of either range. It only picks places and times for a finer search.
_MOST_BOXES = 1 << 14  # in one pass; a jump that moves doubles them at each
_SILENT = 1e-14  # of the peak
_ELONGATED = 32  # a box this many times as long as it is wide follows a feature that stays put
_MOST_STANDING, _OTHERS = 256, 12


@dataclass(frozen=True, eq=False)
class Events:
    """Each feature along the wall shows at one of the `instants`, and each feature in time at one
    of the `places`, which are parameters."""

    instants: Real
    places: Real


def find_events(expression: Expression, wall: WallVariables, cells: Real, end: float) -> Events:
    """Search `0 <= t <= end`, from `cells`: parameters between which the wall hardly turns."""
    s, t = np.meshgrid((cells[1:] + cells[:-1]) / 2, (np.arange(_FIRST_TIMES) + 0.5) / _FIRST_TIMES)
    centre = np.stack([s.ravel(), end * t.ravel()])
    half = (
        np.stack([np.tile(np.diff(cells), _FIRST_TIMES), np.full(s.size, end / _FIRST_TIMES)]) / 2
    )
    extent = np.array([[cells[-1] - cells[0]], [end]])
    done, peak = [], 0.0
    while centre.size:
        both, along, in_time = _bounds(expression, wall, centre, half)
        size = np.nan_to_num(abs(both.centre), posinf=0)
        peak = max(peak, size.max())
        wild = _is_wild(both, peak)
        split = np.stack([_is_wild(along, peak), _is_wild(in_time, peak)])
        split[1] |= both.radius / TAME > along.radius + peak
        split = (split | ~split.any(axis=0)) & wild & (half > _NARROWEST * extent)
        if 4 * split.any(axis=0).sum() > max(_MOST_BOXES, 8 * s.size):
            split[:] = False
        last = ~split.any(axis=0)
        loudness = size + np.where(wild, np.nan_to_num(along.radius, posinf=0), 0)
        done.append(np.vstack([centre, half / extent, loudness])[:, last])
        centre, half = _halved(centre[:, ~last], half[:, ~last], split[:, ~last])

    boxes = np.hstack(done)
    boxes = boxes[:, boxes[4] >= _SILENT * min(boxes[4].max(), peak or np.inf)]
    return Events(_witnesses(boxes, across=0), _witnesses(boxes, across=1))


def _bounds(
    expression: Expression, wall: WallVariables, centre: Real, half: Real
) -> tuple[Ball, Ball, Ball]:
    """Bounds over the boxes, over their middle lines along the wall, and over those in time."""
    stretches, which = np.unique(centre[0] + 1j * half[0], return_inverse=True)
    balls = wall.balls(stretches.real, DISC * stretches.imag)
    wide = {name: Ball(ball.centre[which], ball.radius[which]) for name, ball in balls.items()}
    points = {name: Ball(ball.centre) for name, ball in wide.items()}
    during = Ball(centre[1], DISC * half[1])
    return (
        expression.enclose(False, t=during, **wide),
        expression.enclose(False, t=Ball(centre[1]), **wide),
        expression.enclose(False, t=during, **points),
    )


def _is_wild(ball: Ball, peak: float) -> Mask:
    return ball.radius > np.where(ball.switches, _SILENT, TAME) * peak


def _halved(centre: Real, half: Real, split: Mask) -> tuple[Real, Real]:
    for axis in (0, 1):
        chosen = np.flatnonzero(split[axis])
        half[axis, chosen] /= 2
        twins = centre[:, chosen]
        twins[axis] += half[axis, chosen]
        centre[axis, chosen] -= half[axis, chosen]
        centre = np.hstack([centre, twins])
        half, split = np.hstack([half, half[:, chosen]]), np.hstack([split, split[:, chosen]])
    return centre, half


def _witnesses(boxes: Real, across: int) -> Real:
    """For the intervals of one coordinate, the values of the other at which they are loudest.

    `boxes` has the rows `s`, `t`, their relative half-widths, and the loudness.
    """
    other = 1 - across
    order = np.lexsort((-boxes[4], boxes[across]))
    loudest = boxes[:, order[np.unique(boxes[across, order], return_index=True)[1]]]
    standing = loudest[2 + other] > _ELONGATED * loudest[2 + across]
    chosen = [
        evenly(np.unique(loudest[other, standing]), _MOST_STANDING if other else _OTHERS),
        evenly(np.unique(loudest[other]), _OTHERS),
        loudest[other, [loudest[4].argmax(), loudest[2 + across].argmin()]],
    ]
    return np.unique(np.concatenate(chosen))
