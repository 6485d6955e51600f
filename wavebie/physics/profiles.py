"""How a formula for boundary data varies along its wall: its jumps and its narrow features."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from wavebie.arrays import Mask, Real, evenly
from wavebie.enclosure import Ball, partition
from wavebie.geometry.curves.outline import Outline
from wavebie.physics.events import find_events
from wavebie.physics.panels import breaks_at, merged_panels, polynomial_panels, smooth_level
from wavebie.physics.signals import Expression
from wavebie.physics.wall_variables import WallVariables

_NARROW = 1 / 400  # of the range of s; even nodes resolve wider panels with fewer than a thousand
_SAME = 1e-7  # of the range of s; rounding may blur one jump into two this far apart
_WATCHED = 12
# A jump that stays within rounding for a moment is fixed. One that goes further than _SLOW of the
# range within _LAPSE passes many nodes, and its transform in time is smooth along the wall.
_MOMENT, _LAPSE, _SLOW = 1e-7, 1e-6, 5e-8
_MOST_SHARP = 100

_known: WeakKeyDictionary[Outline, dict[object, Profile]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Profile:
    """Places are parameters of the wall's arcs, rising."""

    wall: WallVariables
    expression: Expression
    columns: dict[str, Real]
    """Times, or Laguerre orders, at which every feature along the wall shows."""
    edges: Real
    """Between these the data is a polynomial. The wall's joints are among them."""
    jumps: Real
    """Where the data or a low derivative jumps, and stays put as time goes on."""
    watched: Real
    """Places whose histories show every feature in time."""
    complete: bool
    switches: bool
    """Whether some switch is on the wall, if only at its end."""
    moving: bool = False
    """Whether some switch travels along the wall. `edges` then follow only what stays put."""

    def __call__(self, parameters: Real) -> Real:
        """The data, `(*parameters.shape, columns)`."""
        return self.at(self.wall.at(parameters.ravel())).T.reshape(*parameters.shape, -1)

    def at(self, variables: dict[str, Real]) -> Real:
        """The data, `(columns, points)`. The solve reports what is not finite."""
        columns = {name: values[..., None] for name, values in self.columns.items()}
        return np.nan_to_num(self.expression(**columns, **variables), posinf=0, neginf=0)

    @property
    def sharp(self) -> Real:
        """The jumps, and the middle of each narrow feature."""
        middle, width = (self.edges[1:] + self.edges[:-1]) / 2, np.diff(self.edges)
        span, places = np.ptp(self.edges), self.jumps.tolist()
        taken = [*places, *self.wall.joints[1:-1]]
        for i in np.argsort(width)[: (width < _NARROW * span).sum()]:
            if len(places) > _MOST_SHARP:
                break
            # Panels widen with the distance from a feature, and the feature itself has several.
            if all(abs(middle[i] - place) > 30 * width[i] for place in taken):
                own = (abs(middle - middle[i]) < 30 * width[i]) & (width < 4 * width[i])
                places.append(np.average(middle[own], weights=1 / width[own]))
                taken.append(places[-1])
        return np.sort(places)


def formula_profile(expression: Expression, outline: Outline, side: int, end: float) -> Profile:
    """The profile of a formula in `t`, up to the time `end`."""

    def make(wall: WallVariables, cells: Real) -> Profile:
        span = end if end > 0 else 1.0
        events = find_events(expression, wall, cells, span)

        def stays(places: Real, lapse: float, reach: float) -> Mask:
            """Whether what switches at each place is still within reach of it a little later."""
            now, later = (
                _enclosure(expression, wall, {"t": t})(places, np.full(len(places), radius), False)
                for t, radius in (
                    (events.instants, 100 * wall.blur),
                    (events.instants + lapse * span, reach),
                )
            )
            return ~now.switches.any(axis=1) | (now.switches & later.switches).any(axis=1)

        profile = _profile(
            expression,
            wall,
            cells,
            {"t": events.instants},
            lambda s: stays(s, _LAPSE, _SLOW * float(np.ptp(cells))),
        )
        return replace(
            profile,
            jumps=profile.jumps[stays(profile.jumps, _MOMENT, 100 * wall.blur)],
            watched=np.union1d(profile.watched, events.places),
            complete=profile.complete and events.complete,
        )

    return _cached(outline, side, (expression, end), make)


def coefficient_profile(
    expression: Expression, outline: Outline, side: int, kappa: float, N: int
) -> Profile:
    """The profile of a formula for the Laguerre coefficients up to order `N`."""
    columns = {"n": np.arange(N + 1.0), "kappa": np.array(kappa)}
    return _cached(
        outline,
        side,
        (expression, kappa, N),
        lambda wall, cells: _profile(expression, wall, cells, columns),
    )


def _cached(
    outline: Outline, side: int, key: object, make: Callable[[WallVariables, Real], Profile]
) -> Profile:
    known = _known.setdefault(outline, {})
    if (key, side) not in known:
        wall, joints = WallVariables(outline.curve, side), outline.curve.joints
        starts = joints[outline.arc] + outline.start * np.diff(joints)[outline.arc]
        known[key, side] = make(wall, np.union1d(starts, wall.joints))
    return known[key, side]


def _enclosure(
    expression: Expression, wall: WallVariables, columns: dict[str, Real]
) -> Callable[[Real, Real, bool], Ball]:
    fixed = {name: Ball(values, constant=True) for name, values in columns.items()}

    def enclose(centres: Real, radii: Real, frozen: bool) -> Ball:
        balls = wall.balls(centres, radii).items()
        along = {
            name: Ball(b.centre[:, None], b.radius[:, None], constant=b.constant[:, None])
            for name, b in balls
        }
        return expression.enclose(frozen, **fixed, **along)

    return enclose


def _profile(
    expression: Expression,
    wall: WallVariables,
    cells: Real,
    columns: dict[str, Real],
    stays: Callable[[Real], Mask] | None = None,
) -> Profile:
    found = partition(_enclosure(expression, wall, columns), cells)
    data = Profile(
        wall,
        expression,
        columns,
        cells,
        cells[:0],
        cells[:0],
        found.complete,
        bool(len(found.switches)),
    )
    moving = found.switches[~stays(found.switches)] if stays else cells[:0]
    if len(moving):
        found = replace(found, switches=np.setdiff1d(found.switches, moving))
        inner = np.setdiff1d(found.edges, np.append(cells, moving))
        beside = np.searchsorted(cells, inner)
        # The cells stay only where the bounds have split them.
        edges = np.union1d(
            np.union1d(inner, found.switches), np.r_[wall.joints, cells[beside - 1], cells[beside]]
        )
    else:
        edges = merged_panels(data, polynomial_panels(data, found).edges, wall.joints)
    edges = wall.snapped(edges)
    middle, span = (edges[1:] + edges[:-1]) / 2, np.ptp(edges)
    loudness = abs(data(middle)).max(axis=1)

    suspects = wall.snapped(np.union1d(found.switches, found.singular))
    suspects = np.union1d(suspects, wall.joints[: None if wall.curve.closed else 0])
    suspects = suspects[(suspects < edges[-1] - _SAME * span)]
    suspects = suspects[np.diff(suspects, prepend=-np.inf) > _SAME * span]
    around = np.searchsorted(edges, suspects + np.array([[-_SAME], [_SAME]]) * span) - 1
    reach = np.diff(edges)[around.clip(max=len(middle) - 1)].min(axis=0, initial=np.inf) / 4
    if len(moving):  # keep clear of those, which would pass for jumps
        apart = abs(suspects[:, None] - np.r_[moving, moving - span, moving + span]).min(axis=1)
        reach = np.minimum(reach, np.minimum(apart / 2, np.diff(cells).min() / 4))

    def repeated(s: Real) -> Real:
        return data(edges[0] + (s - edges[0]) % span if wall.curve.closed else s)

    jumps = suspects[breaks_at(repeated, suspects, reach, smooth_level(data, found.edges))]
    total = np.cumsum(loudness)
    loud = np.searchsorted(total, total[-1] * (np.arange(_WATCHED) + 0.5) / _WATCHED)
    even = edges[0] + span * (np.arange(_WATCHED) + 0.382) / _WATCHED
    watched = np.concatenate([middle[loud], evenly(middle[loudness > 0], _WATCHED), even])
    return replace(
        data, edges=edges, jumps=jumps, watched=np.unique(watched), moving=bool(len(moving))
    )
