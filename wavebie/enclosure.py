"""Finding every jump and narrow feature of a function from bounds on it, not from samples.

Samples can step over anything. A bound over a whole interval cannot, so halving the intervals
whose bound is poor leads to each feature, however narrow.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from wavebie.arrays import Mask, Real


class Ball(NamedTuple):
    """All complex numbers within `radius` of the real `centre`. The fields broadcast together."""

    centre: Any
    radius: Any = 0.0
    switches: Any = False
    """Whether a `step`, an `abs` or their kin may change its branch within the ball."""
    constant: Any = False
    """Whether the value is known to be the same throughout, which a radius that underflows to
    zero does not show."""
    least: Any = 0.0
    """A lower bound on the modulus. A steep exponential has one though its ball holds zero."""


Enclose = Callable[[Real, Real, bool], Ball]
"""`enclose(centres, radii, frozen)`: balls `(len(centres), columns)` that hold a function's
values. If `frozen`, every switch keeps the branch that it has at the centre."""

DISC = 3.0
"""The radius of the disc round a panel, in half-widths of the panel."""
TAME = 1000.0
"""A function that stays within this many times its peak on that disc has Chebyshev coefficients
below `2 TAME 5.8^-n` of its peak (Bernstein), so 17 samples show all of it above 1e-9."""

_FAN = 8  # parts that a box round a switch is cut into
_NARROWEST = 2.0**-42  # of the range; grading towards a singularity stops here
_BLURRED = 1e-8  # of the range; rounding may smear a switch over this much
_MOST_VALUES = 1 << 22  # boxes times columns in one pass
_MOST_BOXES = 1 << 17


@dataclass(frozen=True, eq=False)
class Partition:
    """Panels on each of which a function is analytic and has no feature narrower than the panel."""

    edges: Real
    switches: Real = field(default_factory=lambda: np.empty(0))
    """The edges at which a branch changes."""
    singular: Real = field(default_factory=lambda: np.empty(0))
    """Where halving ended on a pole, a branch point or the end of the function's domain."""
    complete: bool = True
    """False if some stretch was left to sampling, since its bounds did not settle."""


def partition(enclose: Enclose, edges: Real, needed: float = np.inf) -> Partition:
    """Refine rising `edges`. Values after `needed` do not count towards the function's peak."""
    switches, decided = _find_switches(enclose, edges)
    found = [edges := np.union1d(edges, switches)]
    low, width = edges[:-1], np.diff(edges)
    narrowest = max(_NARROWEST * (edges[-1] - edges[0]), 64 * np.spacing(abs(edges).max()))
    singular, peak = [np.empty(0)], 0.0
    while len(low):
        ball = enclose(low + width / 2, DISC * width / 2, True)
        size = np.nan_to_num(abs(ball.centre), posinf=0).max(axis=1)
        peak = max(peak, size[low < needed].max(initial=0.0))
        radius = ball.radius.max(axis=1)
        wild = radius > TAME * np.maximum(size, peak)
        singular.append((low + width / 2)[wild & (width <= narrowest)])
        wild &= width > narrowest
        if _too_many(2 * wild.sum(), ball):
            decided = False
            break
        low, width = low[wild], width[wild] / 2
        found.append(low + width)
        low, width = np.concatenate([low, low + width]), np.tile(width, 2)
    edges = np.unique(np.concatenate(found))
    return Partition(edges, switches, np.sort(np.concatenate(singular)), decided)


def _find_switches(enclose: Enclose, edges: Real) -> tuple[Real, bool]:
    """Where branches change, to rounding; and False if some stretch could not be decided."""
    low, high = edges[:-1], edges[1:]
    rounding, decided = 4 * np.spacing(abs(edges).max()), True
    done = [np.empty((2, 0))]
    while len(low):
        ball = enclose((low + high) / 2, (high - low) / 2 + rounding / 4, False)
        live = ball.switches.any(axis=1)
        last = live & (high - low <= rounding)
        if len(done) > 1:
            blurred = np.repeat(live.reshape(-1, _FAN).all(axis=1), _FAN)
            last |= blurred & (high - low < _BLURRED * (edges[-1] - edges[0]))
        if _too_many(_FAN * (live & ~last).sum(), ball):
            last, decided = live, False
        done.append(np.stack([low[last], high[last]]))
        cuts = np.linspace(low[live & ~last], high[live & ~last], _FAN + 1, axis=1)
        low, high = cuts[:, :-1].ravel(), cuts[:, 1:].ravel()
    low, high = np.sort(np.hstack(done), axis=1)
    apart: Mask = low[1:] > high[:-1] + 4 * rounding
    low, high = np.append(low[:1], low[1:][apart]), np.append(high[:-1][apart], high[-1:])
    point = high - low <= 64 * rounding
    places = np.concatenate([(low + high)[point] / 2, low[~point], high[~point]])
    # One that only rounding keeps off an edge is on it.
    nearest = edges[np.rint(np.interp(places, edges, np.arange(len(edges)))).astype(int)]
    return np.unique(np.where(abs(places - nearest) <= 32 * rounding, nearest, places)), decided


def _too_many(boxes: int, ball: Ball) -> bool:
    return bool(boxes > min(_MOST_BOXES, _MOST_VALUES // ball.centre.shape[1]))


def first_singularity(function: Callable[[Real], Real], found: Partition) -> float | None:
    """The first pole, or the first place where the function is undefined on a stretch.

    `function(t)` is `(len(t), columns)`. A logarithm and a removable `0/0` do not count.
    """
    start, stop = found.edges[[0, -1]]
    inner = found.edges[:-1, None] + np.outer(np.diff(found.edges), [0.3, 0.7])
    broken = ~np.isfinite(function(inner.ravel())).all(axis=1)
    places = found.edges[:-1][broken.reshape(-1, 2).all(axis=1)]
    if len(found.singular):
        step = max(_NARROWEST * (stop - start), 64 * np.spacing(abs(found.edges).max()))
        t = found.singular[:, None, None] + step * np.outer([8, 256, 8192], [-1, 1])
        t = np.where((t <= start) | (t >= stop), t[..., ::-1], t)
        near, middle, far = abs(function(t.ravel())).max(axis=1).reshape(t.shape).max(axis=2).T
        # At each of these steps even 1/cbrt triples, and a logarithm gains a fifth.
        places = np.append(places, found.singular[(near > 2 * middle) & (middle > 2 * far)])
    return float(places.min()) if len(places) else None
