"""Initial data, split into bumps: separate parts, each sampled on a grid of its own."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.errors import CaseError
from wavebie.geometry.curves.outline import place, to_segments
from wavebie.geometry.graph.network import SOLID
from wavebie.geometry.scene import Scene
from wavebie.physics.bump import Bump, Flaw, Restricted
from wavebie.physics.media import Medium
from wavebie.physics.signals import Expression
from wavebie.physics.support import NEGLIGIBLE, Box, Cover, cover

_SEARCHED, _FURTHEST = 1e7, 1e6  # sizes of the scene, in the open
_SAMPLES = (40, 60, 90, 135, 200, 300, 450)  # along the longer side of a bump, until they fit
_RESOLVED = 1e-13  # of the peak
_WORTH_SPLITTING = 1e-9  # a misfit above which a formula's terms are tried one by one
_MOST_TERMS, _MOST_BUMPS = 24, 200
_ALONG_WALL, _MOST_ALONG = 1 / 1000, 400_000  # the spacing there, in sizes of the bump
_OFF_WALL = 1 / 400  # of the same: data that only crosses zero on a wall shows this far off
_ROWS = 4096  # points at which a series is summed at once


@dataclass(frozen=True)
class InitialData:
    """Formulas in `x` and `y` for `u` and `u_t` at `t = 0`, by their names in the case."""

    formulas: tuple[tuple[str, Expression], ...]

    def bumps(self, scene: Scene, media: Sequence[Medium]) -> tuple[Bump, ...]:
        """Those in the scene's regions. What a formula gives inside a solid is ignored."""
        found = [
            bump for name, formula in self.formulas for bump in _split(name, formula, scene, media)
        ]
        if not found:
            raise CaseError(
                "the initial data is zero wherever a wave can be; move it into the region, or "
                "check 'domain'"
            )
        return tuple(found)


def _split(name: str, formula: Expression, scene: Scene, media: Sequence[Medium]) -> list[Bump]:
    """A narrow bump on a broad one fits no single grid, but may be a term of its own."""
    whole = _bumps(name, formula, scene, media)
    rough = any(bump.misfit.size > _WORTH_SPLITTING * bump.peak for bump in whole)
    if rough and 1 < len(terms := formula.terms()) <= _MOST_TERMS:
        with suppress(CaseError):  # a term need not die away, as the sum does
            parts = [bump for term in terms for bump in _bumps(name, term, scene, media)]
            if parts and sum(p.error for p in parts) < sum(w.error for w in whole):
                return parts
    return whole


def _bumps(name: str, formula: Expression, scene: Scene, media: Sequence[Medium]) -> list[Bump]:
    middle, far = sum(scene.box) / 2, _SEARCHED * scene.size * (1 + 1j)
    searched = (middle - far, middle + far) if scene.exterior else scene.box
    found = cover(formula, searched, scene.size, lambda at: scene.place(at).region != SOLID)
    if found is None:
        raise CaseError(
            f"initial.{name} cannot be searched for its bumps: it swings too often, does not die "
            "away, or is not smooth along a whole line; give it an envelope such as "
            "exp(-(x^2 + y^2)), and take no root or reciprocal of what is zero along a line"
        )
    if len(islands := found.islands()) > _MOST_BUMPS:
        raise CaseError(
            f"initial.{name} has {len(islands):,} separate bumps, and the limit is {_MOST_BUMPS}; "
            "give fewer, or multiply it by an envelope that dies away"
        )
    bumps = []
    for island in islands:
        regions = scene.place(island.centres).region
        values = formula(x=island.centres.real, y=island.centres.imag)
        live = (regions != SOLID) & ~(abs(values) <= NEGLIGIBLE * found.peak)
        for region in np.unique(regions[live]).tolist():
            data = Restricted(name, formula, scene, region, NEGLIGIBLE * found.peak / 10)
            _check_bounded(data, island, middle)
            bumps.append(_resolve(data, media[region].c, island))
    return bumps


def _check_bounded(data: Restricted, island: Cover, middle: complex) -> None:
    far = island.centres[abs(island.centres - middle) > _FURTHEST * data.scene.size]
    if len(far) and data(far).any():
        raise CaseError(
            f"initial.{data.name} does not die away far from the scene; multiply it by an envelope "
            "such as exp(-(x^2 + y^2)), or give an endless front as a plane wave under 'sources'"
        )


def _resolve(data: Restricted, c: float, island: Cover) -> Bump:
    """On the coarsest grid whose sinc series matches the formula at the centres of the cover."""
    exact = data(island.centres)
    low, high = box = island.box
    side = max((high - low).real, (high - low).imag)
    on_wall = max(_on_walls(data, box, side), default=Flaw(), key=lambda flaw: flaw.size)
    for count in _SAMPLES:
        step = side / count
        x, y = (
            start + step * np.arange(math.ceil((stop - start) / step) + 1)
            for start, stop in ((low.real, high.real), (low.imag, high.imag))
        )
        values = data(x + 1j * y[:, None])
        misfit = abs(_sinc_series(x, y, step, values, island.centres) - exact)
        rounding = np.spacing(max(abs(low), abs(high))) / step  # of the positions, in steps
        if (
            misfit.max() <= max(max(_RESOLVED, 4 * rounding) * island.peak, 2 * on_wall.size)
            and values.any()
        ):
            break
    worst = Flaw(float(misfit.max()), complex(island.centres[misfit.argmax()]))
    if not values.any():
        raise too_rough(data, worst)
    return Bump(data, c, x, y, values, on_wall, worst)


def too_rough(data: Restricted, misfit: Flaw) -> CaseError:
    """The refusal of data that no grid resolves."""
    return CaseError(
        f"initial.{data.name} jumps near {place(misfit.point, data.scene.size)}, or has a "
        "detail there that is far smaller than its extent; smooth it, as with erf in place of "
        "step, and write a narrow bump on a broad one as a term of its own"
    )


def _sinc_series(x: Real, y: Real, step: float, values: Real, points: Complex) -> Real:
    """`Σ values sinc((x - x_j)/h) sinc((y - y_i)/h)`. The points lie on few lines."""
    out = np.empty(len(points))
    for start in range(0, len(points), _ROWS):
        part = points[start : start + _ROWS]
        (xs, i), (ys, j) = (np.unique(each, return_inverse=True) for each in (part.real, part.imag))
        across = np.sinc((xs[:, None] - x) / step) @ values.T
        out[start : start + _ROWS] = (across[i] * np.sinc((ys[:, None] - y) / step)[j]).sum(axis=1)
    return out


def _on_walls(data: Restricted, box: Box, side: float) -> Iterator[Flaw]:
    """For each curve and the ground, the largest value on it or just beside it within the box."""
    low, high = box
    for name, points, normals in _wall_points(data.scene, box, side):
        x, y = points.real, points.imag
        within = (low.real <= x) & (x <= high.real) & (low.imag <= y) & (y <= high.imag)
        if within.any():
            beside = points[within] + np.outer([-1, 0, 1], _OFF_WALL * side * normals[within])
            sizes = abs(data(beside))
            worst = sizes.max(axis=0).argmax()
            yield Flaw(float(sizes.max()), complex(points[within][worst]), name)


def _wall_points(scene: Scene, box: Box, side: float) -> Iterator[tuple[str, Complex, Complex]]:
    """Close points and unit normals on those stretches of each wall that come near the box."""
    middle = sum(box) / 2
    for outline in scene.outlines:
        ends = outline.points + outline.curve.origin
        gap = to_segments(np.array(middle), ends[:-1], ends[1:])[1] - outline.sag
        if (near := np.flatnonzero(gap < side)).size:
            wanted = abs(np.diff(ends))[near].max() / (_ALONG_WALL * side)
            count = math.ceil(min(wanted, _MOST_ALONG / len(near)))
            segments, share = np.repeat(near, count), np.tile(np.arange(count) + 0.5, len(near))
            u = outline.start[segments] + share / count * (outline.stop - outline.start)[segments]
            normals = 1j * np.exp(1j * np.angle(outline.tangent(segments, u)))
            yield outline.curve.name, outline.on_curve(segments, u) + outline.curve.origin, normals
    if scene.ground is not None:
        x = np.linspace(box[0].real, box[1].real, round(1 / _ALONG_WALL))
        yield "the ground", x + 1j * scene.ground, np.full(len(x), 1j)
