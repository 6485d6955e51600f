"""Nodes on a curve.

The index coordinate `ξ` runs over `[0, n]` along the curve, one unit for each node. In `ξ` every
density is smooth and periodic, so the trapezoid rule and trigonometric interpolation apply:
a warp moves nodes to where they are needed, a grading crowds them into corners, and an open
curve is traced there and back.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from scipy.special import beta, betainc, betaincinv

from wavebie.arrays import Complex, Index, Real, Values
from wavebie.geometry.curves.curve import Curve
from wavebie.geometry.curves.outline import Outline
from wavebie.geometry.nodes.trigonometric import TrigonometricInterpolant

FREE_END = 2
"""The grading order at the end of an open curve: the substitution `cos θ`."""
JUMP_END = 7
"""The grading order where soft data may jump, so that the flux is like `1/r`. No other end has
this order, so a stored grid tells which of its ends were treated as jumps."""
# The taper's variance is an arc's count over this. Both its reach, as a share of the arc, and the
# share of the spectrum that it spoils then fall like the root of the count.
_TAPER = 6.0
_MANY_NODES, _MANY_POSITIONS = 200, 40  # from which interpolation is quicker by FFT


@dataclass(frozen=True)
class ArcGrid:
    """`count` nodes on one arc.

    With `τ` from 0 to 1, `t = τ + Re Σ warp[m-1] exp(2πimτ/L)`; `L` is 1 on a periodic curve,
    where `u = t`, and 2 elsewhere, where `u = grade(t, orders)`.
    """

    count: int
    orders: tuple[int, int] = (1, 1)
    warp: tuple[complex, ...] = ()


def grade(t: Real, orders: tuple[int, int]) -> tuple[Real, Real, Real]:
    """`u`, `1 - u` and `du/dt`, where `du/dt ∝ sin^(p-1)(πt/2) cos^(q-1)(πt/2)`."""
    p, q = orders
    sin, cos = np.sin(math.pi / 2 * t), np.sin(math.pi / 2 * (1 - t))
    slope = math.pi * sin ** (p - 1) * cos ** (q - 1) / beta(p / 2, q / 2)
    return betainc(p / 2, q / 2, sin**2), betainc(q / 2, p / 2, cos**2), slope


def ungrade(u: Real, orders: tuple[int, int]) -> Real:
    """The `t` that `grade` takes to `u`."""
    p, q = orders
    sin, cos = np.sqrt(betaincinv(p / 2, q / 2, u)), np.sqrt(betaincinv(q / 2, p / 2, 1 - u))
    return np.arctan2(sin, cos) * 2 / math.pi


@dataclass(frozen=True, eq=False)
class Nodes:
    """Points on curves, at `anchor + offset` from the scene's reference point.

    Nodes that crowd one corner share it as their anchor, so their distances keep every digit.
    """

    anchor: Complex
    offset: Complex
    normal: Complex
    """`n |dx/dξ|`: the normal times the node's weight."""
    parameter: Real
    """The user's `s`."""

    @property
    def points(self) -> Complex:
        return self.anchor + self.offset

    @property
    def weight(self) -> Real:
        return abs(self.normal)

    def __len__(self) -> int:
        return len(self.offset)

    @classmethod
    def join(cls, parts: Sequence[Nodes]) -> Nodes:
        if not parts:
            return cls(
                np.empty(0, complex), np.empty(0, complex), np.empty(0, complex), np.empty(0)
            )
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))


@dataclass(frozen=True, eq=False)
class Grid:
    """The nodes of an edge. Their normals point to the right of travel."""

    outline: Outline
    arcs: tuple[ArcGrid, ...]
    anchors: Complex
    """From the scene's reference point to the corners, or to the origin of a periodic curve.

    Edges that meet share theirs, so the distances between their nodes keep every digit.
    """
    tapered: bool = False
    """Whether interpolation is local, for a density so singular that it would ring everywhere."""

    @property
    def curve(self) -> Curve:
        return self.outline.curve

    @property
    def jump_ends(self) -> list[int]:
        """Those of the ends 0 and 1 at which soft data may jump."""
        return [end for end in (0, 1) if self.arcs[-end].orders[end] == JUMP_END]

    @cached_property
    def is_straight(self) -> bool:
        """Whether the double layer of the edge vanishes on the edge itself."""
        normals = self.nodes.normal / self.nodes.weight
        return len(self.arcs) == 1 and bool(abs(normals - normals[0]).max() < 1e-15)

    @cached_property
    def breaks(self) -> Index:
        """`ξ` at the ends of the arcs."""
        return np.cumsum([0, *(arc.count for arc in self.arcs)])

    @property
    def count(self) -> int:
        return int(self.breaks[-1])

    @property
    def period(self) -> int:
        """The period of densities in `ξ`."""
        return self.count if self.curve.closed else 2 * self.count

    @property
    def positions(self) -> Real:
        """`ξ` at the nodes, none of which is on a corner."""
        return np.arange(self.count) + (0.0 if self.curve.periodic else 0.5)

    @cached_property
    def nodes(self) -> Nodes:
        return self.sample(self.positions)

    @cached_property
    def half_steps(self) -> Nodes:
        """The nodes and the points midway between them, over one period."""
        return self.sample(self.positions[0] + np.arange(2 * self.period) / 2)

    def sample(self, positions: Real) -> Nodes:
        """The curve at any `ξ`, of any shape. The normal flips on an open curve's way back."""
        curve, xi = self.curve, positions % self.period
        back = xi > self.count
        xi = np.where(back, self.period - xi, xi)
        which = np.searchsorted(self.breaks[1:-1], xi, side="right")
        anchor, offset, velocity = (np.empty(xi.shape, complex) for _ in range(3))
        parameter = np.empty(xi.shape)
        for index in np.unique(which):
            here, arc, grid = which == index, curve.arcs[index], self.arcs[index]
            tau = (xi[here] - self.breaks[index]) / grid.count
            u, slope = _warped(tau, grid.warp, 1 if curve.periodic else 2)
            if curve.periodic:
                u = u % 1
                anchor[here], offset[here] = self.anchors[0], arc.at(u)
            else:
                u, rest, grading = grade(np.clip(u, 0, 1), grid.orders)
                late, slope = rest < u, slope * grading
                lead = np.empty(u.shape, complex)
                lead[~late], lead[late] = arc.from_end(0, u[~late]), arc.from_end(1, rest[late])
                anchor[here], offset[here] = self.anchors[index + late], lead
                u = arc.inside(u)
            velocity[here] = arc.at(u, 1) * slope / grid.count
            parameter[here] = arc.parameter(u)
        normal = -1j * np.where(back, -velocity, velocity)
        return Nodes(anchor, offset, normal, parameter)

    def position_of(self, parameters: Real) -> Real:
        """`ξ` at these values of the user's `s`."""
        positions = np.empty(parameters.shape)
        for index, here, u in self.curve.by_arc(parameters):
            grid, period = self.arcs[index], 1 if self.curve.periodic else 2
            t = u if self.curve.periodic else ungrade(u, grid.orders)
            positions[here] = self.breaks[index] + grid.count * _unwarped(t, grid, period)[0]
        return positions % self.count if self.curve.periodic else positions

    def positions_on(self, other: Grid) -> tuple[Real, Real]:
        """The nodes' `ξ` on another grid with the same grading, and its derivative by their own."""
        period, found = 1 if self.curve.periodic else 2, []
        for mine, its, start in zip(self.arcs, other.arcs, other.breaks, strict=False):
            t, slope = _warped(self.positions[: mine.count] / mine.count, mine.warp, period)
            tau, other_slope = _unwarped(t, its, period)
            found.append((start + its.count * tau, its.count / mine.count * slope / other_slope))
        positions, ratios = np.concatenate(found, axis=1)
        return positions, ratios

    def interpolate(self, values: Values, positions: Real, odd: bool) -> Values:
        """The trigonometric interpolant of `values (..., n)` at `positions (m,)`.

        On an open curve's way back, the values repeat with their sign changed if `odd`.
        """
        if fast := self._by_fft(values, positions):
            columns = _columns(values)
            if not self.curve.closed:
                columns = np.vstack([columns, (-1) ** odd * columns[::-1]])
            return _rows(fast(columns), values)
        # With a complex factor the real matrix would be made complex too, at twice the work.
        parts = np.stack([values.real, values.imag]) if np.iscomplexobj(values) else values[None]
        rows, out = (
            parts.reshape(-1, self.count),
            np.empty((*values.shape[:-1], len(positions)), np.result_type(values, float)),
        )
        for run, matrix in self._cardinals(positions, odd):
            found = (rows @ matrix).reshape(*parts.shape[:-1], matrix.shape[1])
            out.real[..., run] = found[0]
            if len(parts) == 2:
                out.imag[..., run] = found[1]
        return out

    def project(self, values: Values, positions: Real, odd: bool) -> Values:
        """The transpose of `interpolate`: from weighted values `(..., m)` to the nodes."""
        if fast := self._by_fft(values, positions):
            columns = fast.transposed(_columns(values))
            if not self.curve.closed:
                columns = columns[: self.count] + (-1) ** odd * columns[: self.count - 1 : -1]
            return _rows(columns, values)
        return np.sum([values[..., run] @ m.T for run, m in self._cardinals(positions, odd)], 0)

    def cardinal(self, lag: Real) -> Real:
        """The weight of a node in the interpolant, at this distance in `ξ`."""
        if not self.tapered:
            return cardinal(lag, self.period)
        lag = lag - self.period * np.rint(lag / self.period)
        fewest = min(arc.count for arc in self.arcs)
        return cardinal(lag, self.period) * np.exp(-_TAPER / (2 * fewest) * lag**2)

    def _by_fft(self, values: Values, positions: Real) -> TrigonometricInterpolant | None:
        many = self.period >= _MANY_NODES and len(positions) >= _MANY_POSITIONS and values.size
        if self.tapered or self.period % 2 or not many:
            return None
        return TrigonometricInterpolant(self.period, positions - self.positions[0])

    def _cardinals(self, positions: Real, odd: bool) -> Iterator[tuple[slice, Real]]:
        """Each node's cardinal function at runs of the positions, `(n, run)`."""
        step = max((1 << 16) // self.count, 64)
        for start in range(0, len(positions), step):
            run = slice(start, start + step)
            lags = positions[run] - self.positions[0]
            matrix = self.cardinal(lags - np.arange(self.period)[:, None])
            if not self.curve.closed:
                matrix = matrix[: self.count] + (-1) ** odd * matrix[: self.count - 1 : -1]
            yield run, matrix


def cardinal(lag: Real, period: int) -> Real:
    """The trigonometric polynomial of an even period that is 1 at 0 and 0 at other integers."""
    lag = lag - period * np.rint(lag / period)
    whole = np.rint(lag)
    above = np.sin(math.pi * (lag - whole)) * (1 - 2 * (whole.astype(int) & 1))
    below = period * np.tan(math.pi / period * lag)
    return np.divide(above, below, out=np.ones_like(above), where=below != 0)


def _columns(values: Values) -> Complex:
    """From `(..., n)` to `(n, columns)`."""
    return np.ascontiguousarray(values.reshape(-1, values.shape[-1]).T, complex)


def _rows(columns: Complex, like: Values) -> Values:
    """The inverse, for another `n`."""
    flat = columns if np.iscomplexobj(like) else columns.real.copy()
    return flat.T.reshape(*like.shape[:-1], len(columns))


def _warped(tau: Real, warp: tuple[complex, ...], period: int) -> tuple[Real, Real]:
    """`t` and `dt/dτ`."""
    if not warp:
        return tau, np.ones_like(tau)
    rate = 2j * math.pi / period
    coefficients = np.array([0, *warp])
    series = np.stack([coefficients, coefficients * rate * np.arange(len(coefficients))], axis=1)
    shift, slope = np.polynomial.polynomial.polyval(np.exp(rate * tau), series).real
    return tau + shift, 1 + slope


def _unwarped(t: Real, grid: ArcGrid, period: int) -> tuple[Real, Real]:
    """`τ` and `dt/dτ`."""
    table = np.linspace(-1, 2, 12 * grid.count + 1) if grid.warp else np.array([0.0, 1.0])
    tau = np.interp(t, _warped(table, grid.warp, period)[0], table)
    for _ in range(4):  # Newton's method, from within a fraction of a node
        reached, slope = _warped(tau, grid.warp, period)
        tau -= (reached - t) / slope
    return tau, slope
