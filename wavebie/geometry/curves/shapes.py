"""The shapes that a case can name."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.enclosure import Partition
from wavebie.errors import GeometryError
from wavebie.geometry.curves.curve import Arc, Curve, Path
from wavebie.geometry.curves.outline import resolve
from wavebie.geometry.fits.fitting import distinct, turning

TURN = 2 * math.pi
_FORMULA_DETAIL = 4096
_FAR = 100  # sizes from the origin, past which a formula's constants are kept apart
_PER_PANEL = 8  # samples of a formula on each panel that is too narrow for those


class CoordinateFunction(Protocol):
    """A real function of `s`."""

    def derivative(self, s: Real, order: int) -> Real: ...

    def without_constant(self) -> tuple[float, CoordinateFunction]: ...

    def partition(self, variable: str, start: float, stop: float) -> Partition: ...


@dataclass(frozen=True)
class _Harmonics:
    """`Σ c_m exp(ims)`, from pairs `(m, c_m)`."""

    terms: tuple[tuple[int, complex], ...]

    def __call__(self, s: Real, order: int) -> Complex:
        return np.sum([c * (1j * m) ** order * np.exp(1j * m * s) for m, c in self.terms], axis=0)


@dataclass(frozen=True)
class _Cartesian:
    x: CoordinateFunction
    y: CoordinateFunction

    def __call__(self, s: Real, order: int) -> Complex:
        return self.x.derivative(s, order) + 1j * self.y.derivative(s, order)


@dataclass(frozen=True)
class _Polar:
    r: Callable[[Real, int], Real]

    def __call__(self, s: Real, order: int) -> Complex:
        leibniz = (math.comb(order, j) * 1j ** (order - j) * self.r(s, j) for j in range(order + 1))
        return sum(leibniz) * np.exp(1j * s)


@dataclass(frozen=True)
class Line:
    """`point + velocity (s - at)`."""

    point: complex
    at: float
    velocity: complex

    def __call__(self, s: Real, order: int) -> Complex:
        if order == 0:
            return self.point + self.velocity * (s - self.at)
        return np.full(np.shape(s), self.velocity if order == 1 else 0j)


def _peanut_radius(s: Real, order: int) -> Real:
    """`r² = 0.5 cos² s + 0.1 sin² s`, differentiated implicitly."""
    square = [0.2 * 2**j * np.cos(2 * s + j * math.pi / 2) for j in range(order + 1)]
    r = [np.sqrt(0.3 + square[0])]
    for j in range(1, order + 1):
        inner = sum(math.comb(j, i) * r[i] * r[j - i] for i in range(1, j))
        r.append((square[j] - inner) / (2 * r[0]))
    return r[order]


def ellipse(a: float, b: float) -> Curve:
    """`(a cos s, b sin s)`."""
    return _traced(_Harmonics(((1, (a + b) / 2), (-1, (a - b) / 2))), 0, TURN, True, 64)


def kite() -> Curve:
    """The paper's `(0.2 cos s + 0.1 cos 2s - 0.2, 0.2 sin s + 0.1)`."""
    return _traced(
        _Harmonics(((0, -0.2 + 0.1j), (1, 0.2), (2, 0.05), (-2, 0.05))), 0, TURN, True, 64
    )


def peanut() -> Curve:
    """The paper's `r = sqrt(0.5 cos² s + 0.1 sin² s)`."""
    return _traced(_Polar(_peanut_radius), 0, TURN, True, 64)


def parametric(
    x: CoordinateFunction, y: CoordinateFunction, start: float, stop: float, closed: bool
) -> Curve:
    """`(x(s), y(s))` for `s` from `start` to `stop`. A closed one may have a corner at its seam."""
    (x0, near_x), (y0, near_y) = x.without_constant(), y.without_constant()
    origin, local = complex(x0, y0), _Cartesian(near_x, near_y)
    with np.errstate(all="ignore"):
        far = abs(origin) > _FAR * abs(local(np.linspace(start, stop, 65), 0)).max()
    if not far:
        return _traced(_Cartesian(x, y), start, stop, closed, _FORMULA_DETAIL, (x, y))
    curve = _traced(local, start, stop, closed, _FORMULA_DETAIL, (near_x, near_y))
    return replace(curve, origin=origin)


def polar(r: CoordinateFunction) -> Curve:
    """`r(s) (cos s, sin s)` for `s` from 0 to 2π."""
    return _traced(_Polar(r.derivative), 0, TURN, True, _FORMULA_DETAIL, (r,))


def polygon(vertices: Complex) -> Curve:
    """Straight sides round the vertices; `s` runs from 0 to 2π in proportion to length."""
    return _straight(vertices, closed=True)


def polyline(vertices: Complex) -> Curve:
    """An open chain of straight pieces; `s` runs from 0 to 2π in proportion to length."""
    return _straight(vertices, closed=False)


def rectangle(width: float, height: float) -> Complex:
    """The vertices of a rectangle about the origin. Its edges are bottom, right, top and left."""
    return (width * np.array([-1, 1, 1, -1]) + 1j * height * np.array([-1, -1, 1, 1])) / 2


def edge_ranges(vertices: Complex, closed: bool) -> Real:
    """`(edges, 2)`: the `s` at which the edge from each of the given vertices starts and stops.

    The curve itself has no corner at a vertex that is repeated or in line with its neighbours,
    and `s` starts at its first true corner.
    """
    chain = np.append(vertices, vertices[0]) if closed else vertices
    lengths = abs(np.diff(chain))
    first = int(abs(vertices - _corners(vertices, closed)[0]).argmin()) if closed else 0
    s = np.concatenate([[0], np.cumsum(np.roll(lengths, -first))])
    s *= TURN / s[-1]
    return np.roll(np.stack([s[:-1], s[1:]], axis=1), first, axis=0)


def _knots(formula: CoordinateFunction, start: float, stop: float) -> Real:
    """Samples of the features that are too narrow for even samples to show."""
    found = formula.partition("s", min(start, stop), max(start, stop))
    low, width = found.edges[:-1], np.diff(found.edges)
    narrow = width < _PER_PANEL * abs(stop - start) / _FORMULA_DETAIL
    # The outline finds a kink by itself, and keeps its distance from a steep end.
    middle = low + width / 2
    narrow &= np.minimum(abs(middle - start), abs(middle - stop)) > 1e-7 * abs(stop - start)
    shares = (np.arange(_PER_PANEL) + 0.5) / _PER_PANEL
    return (low[narrow, None] + np.outer(width[narrow], shares)).ravel()


def _traced(
    path: Path,
    start: float,
    stop: float,
    closed: bool,
    detail: int,
    formulas: tuple[CoordinateFunction, ...] = (),
) -> Curve:
    knots = tuple(s for formula in formulas for s in _knots(formula, start, stop).tolist())
    arc = Arc(path, start, stop, detail, knots=knots)
    points = arc.at(resolve(arc))
    size = abs(points - points[0]).max()
    gap = abs(points[-1] - points[0])
    meets = gap <= 1e-9 * size + 1e-14 * abs(points[0])
    if closed and not meets:
        raise GeometryError(
            f"the curve is not closed: its ends at s = {start:g} and s = {stop:g} are {gap:.3g} "
            "apart; mend the range (write 2*pi, not 6.28), or set closed: false for a screen"
        )
    if meets and not closed:
        raise GeometryError("the ends of this open curve meet; set closed: true, or shorten it")
    with np.errstate(all="ignore"):
        seam = (arc.at(np.array([0.0, 1.0]), order) for order in (1, 2))
        smooth = all(abs(a - b) <= 1e-8 * (abs(a) + size) for a, b in seam)
    return Curve((arc,), closed, periodic=closed and smooth)


def _corners(vertices: Complex, closed: bool) -> Complex:
    points = vertices[distinct(vertices, closed)]
    if len(points) > 2:
        # Vertices typed to a dozen digits are collinear only to that many.
        points = points[(abs(turning(points, closed)) > 1e-10) | _is_end(len(points), closed)]
    return points


def _straight(vertices: Complex, closed: bool) -> Curve:
    points = _corners(vertices, closed)
    if len(points) < 2 + closed:
        need = "three vertices that are not in line" if closed else "two different vertices"
        raise GeometryError(f"it needs at least {need}")
    if not closed and points[0] == points[-1]:
        raise GeometryError("the ends of this polyline meet; use shape: polygon")
    chain = (np.append(points, points[0]) if closed else points) - points[0]
    s = np.concatenate([[0], np.cumsum(abs(np.diff(chain)))])
    s *= TURN / s[-1]
    arcs = (
        Arc(Line(chain[i], s[i], (chain[i + 1] - chain[i]) / (s[i + 1] - s[i])), s[i], s[i + 1])
        for i in range(len(chain) - 1)
    )
    return Curve(tuple(arcs), closed, origin=complex(points[0]))


def _is_end(count: int, closed: bool) -> np.ndarray:
    return np.isin(np.arange(count), [] if closed else [0, count - 1])
