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
_MOST_MOVING = 1 << 10  # boxes on switches in both `s` and `t`; one that moves doubles them
_MOST_BOXES = 1 << 16  # in one pass
_SILENT = 1e-14  # of the peak
_ELONGATED = 32  # a box so much longer than that, or smaller, follows a feature of its own
_MOST_WITNESSES, _SPARE = 512, 4


@dataclass(frozen=True, eq=False)
class Events:
    """Each feature along the wall shows at one of the `instants`, and each feature in time at one
    of the `places`, which are parameters."""

    instants: Real
    places: Real
    complete: bool
    """False if there were too many features for that."""


def find_events(expression: Expression, wall: WallVariables, cells: Real, end: float) -> Events:
    """Search `0 <= t <= end`, from `cells`: parameters between which the wall hardly turns."""
    found = [_search(term, wall, cells, end) for term in expression.terms()]
    instants = np.unique(np.concatenate([each.instants for each in found]))
    places = np.unique(np.concatenate([each.places for each in found]))
    complete = (
        all(each.complete for each in found) and max(len(instants), len(places)) <= _MOST_WITNESSES
    )
    return Events(evenly(instants, _MOST_WITNESSES), evenly(places, _MOST_WITNESSES), complete)


def _search(expression: Expression, wall: WallVariables, cells: Real, end: float) -> Events:
    s, t = np.meshgrid((cells[1:] + cells[:-1]) / 2, (np.arange(_FIRST_TIMES) + 0.5) / _FIRST_TIMES)
    centre = np.stack([s.ravel(), end * t.ravel()])
    half = (
        np.stack([np.tile(np.diff(cells), _FIRST_TIMES), np.full(s.size, end / _FIRST_TIMES)]) / 2
    )
    extent = np.array([[cells[-1] - cells[0]], [end]])
    done, peak, complete, wake = [], 0.0, True, None
    while centre.size:
        both, along, in_time = _bounds(expression, wall, centre, half)
        size = np.nan_to_num(abs(both.centre), posinf=0)
        peak = max(peak, size.max())
        wild = _is_wild(both, peak)
        split = np.stack([_is_wild(along, peak), _is_wild(in_time, peak)])
        split[1] |= both.radius / TAME > along.radius + peak
        split = (split | ~split.any(axis=0)) & wild & (half > _NARROWEST * extent)
        # A switch that crosses a box both ways is on its middle lines, so nothing of it is hidden.
        moving = along.switches & in_time.switches & split.all(axis=0)
        moving &= moving.sum() > _MOST_MOVING
        split[:, moving] = False
        wake = half[:, moving].min(axis=1) if wake is None and moving.any() else wake
        if split.any(axis=0).sum() > max(_MOST_BOXES, 2 * s.size):
            split[:], complete = False, False
        last = ~split.any(axis=0)
        change = [np.minimum(each.radius, TAME * peak) for each in (along, in_time)]
        done.append(np.vstack([centre, half, *change, size])[:, last & ~moving])
        centre, half = _halved(centre[:, ~last], half[:, ~last], split[:, ~last])

    boxes = np.hstack(done)
    if not boxes.size:
        return Events(np.array([end / 2]), cells[:1], False)
    instants, places = (_witnesses(boxes, across, _SILENT * peak, wake) for across in (0, 1))
    return Events(instants, places, complete)


def _bounds(
    expression: Expression, wall: WallVariables, centre: Real, half: Real
) -> tuple[Ball, Ball, Ball]:
    """Bounds over the boxes, over their middle lines along the wall, and over those in time."""
    stretches, which = np.unique(centre[0] + 1j * half[0], return_inverse=True)
    balls = wall.balls(stretches.real, DISC * stretches.imag)
    wide = {
        name: Ball(b.centre[which], b.radius[which], constant=b.constant[which])
        for name, b in balls.items()
    }
    points = {name: Ball(ball.centre, constant=True) for name, ball in wide.items()}
    during = Ball(centre[1], DISC * half[1])
    return (
        expression.enclose(False, t=during, **wide),
        expression.enclose(False, t=Ball(centre[1], constant=True), **wide),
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


def _witnesses(boxes: Real, across: int, silent: float, wake: Real | None) -> Real:
    """Values of the other coordinate, such that each interval of this one is seen where the data
    changes most along it.

    `boxes` has the rows `s`, `t`, their half-widths, the change along each, and the size.
    Beside a moving switch, boxes down to the half-widths `wake` were split for its sake alone.
    """
    other, change = 1 - across, boxes[4 + across]
    order = np.lexsort((-change, boxes[across]))
    best = order[np.unique(boxes[across, order], return_index=True)[1]]
    best = best[change[best] > silent]
    middle, reach = boxes[other, best], boxes[2 + other, best] / 2
    chosen = [boxes[other, boxes[6].argmax()], *evenly(np.unique(middle), _SPARE)]
    if wake is not None:
        fine, long = boxes[2 + across, best] / wake[across], boxes[2 + other, best] / wake[other]
        own = (fine < 1 / _ELONGATED) | ((long > _ELONGATED * fine) & (fine < _ELONGATED))
        middle, reach = (evenly(each[own], 4 * _SPARE) for each in (middle, reach))
    # The fewest points that pierce all these stretches, by the greedy rule.
    pierced = -np.inf
    for i in np.argsort(middle + reach).tolist():
        if middle[i] - reach[i] > pierced:
            chosen.append(pierced := middle[i] + reach[i])
    return np.unique(chosen)
