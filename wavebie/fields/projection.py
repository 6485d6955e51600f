"""A formula for boundary data, as the nodes should see it.

Sampled at the nodes, the edge of a piston moves by up to half a spacing, and a narrow patch may
fall between them. Its projection on the trigonometric polynomials of the grid has neither fault.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wavebie.arrays import Real, Values
from wavebie.errors import CaseError
from wavebie.geometry.nodes.grid import Grid
from wavebie.physics.boundary import CoefficientData, Condition, FormulaData
from wavebie.physics.drives import WallFormula
from wavebie.physics.panels import gauss_points
from wavebie.physics.profiles import Profile, coefficient_profile, formula_profile
from wavebie.synthesis.laguerre import Laguerre
from wavebie.synthesis.transform import Transform

_RESOLVED = 6.0  # node spacings on a polynomial panel of the data, for samples to do
_SPACINGS = 3.0  # on a Gauss panel, which then integrates the data times any mode of the grid
_COLUMNS = 512  # points of the wall that are taken at once
_MOVING_COLUMNS = 24  # each of these brings its own switches in time, which all must then follow


@dataclass(frozen=True, eq=False)
class Projection:
    """From data along a wall to values at its nodes.

    `soft` data is a value. Other data is a flux, which is multiplied by the nodes' weights.
    """

    grid: Grid
    profile: Profile
    soft: bool
    transform: Transform
    phasor: Values | float = 1.0

    @classmethod
    def of(cls, condition: Condition, grid: Grid, side: int, transform: Transform) -> Projection:
        """For a condition whose data is a formula, with `ν` on that side of travel."""
        data, soft = condition.data, condition.kind == "dirichlet"
        assert isinstance(data, FormulaData | CoefficientData)
        wall = data.expression, grid.outline, side
        if isinstance(data, FormulaData):
            phasor = transform.of_signal(data.tone) if data.tone else 1.0
            return cls(grid, formula_profile(*wall, transform.end), soft, transform, phasor)
        assert isinstance(transform, Laguerre), "a case with coefficients has the Laguerre method"
        return cls(grid, coefficient_profile(*wall, transform.kappa, transform.N), soft, transform)

    def modes(self) -> Values:
        """The data, `(modes, nodes)`."""
        transform, formula = self.transform, self.profile.expression
        if "t" in self.profile.columns:
            return self.phasor * self._in_time()
        columns = {name: values[..., None] for name, values in self.profile.columns.items()}
        values = self.nodal(lambda at: formula(**columns, **at))
        if not np.isfinite(values).all():
            n = np.flatnonzero(~np.isfinite(values).all(axis=1))[0]
            raise CaseError(
                f"the Laguerre coefficients on {self.grid.curve.name} are not finite at n = {n}; "
                "mend the formula, which is also used beyond N to measure the error"
            )
        if transform.origin < 0:
            return transform.convolve(transform.delays(np.array([-transform.origin])), values)
        return values

    def _in_time(self) -> Values:
        """Data is often a shape along the wall times a signal, or zero on most of the wall."""
        transform, formula = self.transform, self.profile.expression
        shape, rest = formula.factors("t")

        def where_live(at: dict[str, Real]) -> Values:
            live = shape(**at) != 0
            if not live.any():
                return np.zeros((len(transform.labels), len(live)))
            there = {name: values[live] for name, values in at.items()}
            found = transform.of_signal(WallFormula(formula, there))
            out = np.zeros((len(found), len(live)), found.dtype)
            out[:, live] = found
            return out

        if rest.variables <= {"t"}:
            with np.errstate(all="ignore"):
                nodal = self.nodal(lambda at: shape(**at)[None])
            if nodal.any() and np.isfinite(nodal).all():
                return transform.of_signal(WallFormula(rest, {"s": np.zeros(1)})) * nodal
        return self.nodal(where_live)

    @cached_property
    def is_resolved(self) -> bool:
        """Whether samples at the nodes show all of the data."""
        curve, profile = self.grid.curve, self.profile
        if len(np.setdiff1d(profile.jumps, curve.joints[: 0 if curve.periodic else None])):
            return False
        plain = len(profile.edges) == len(curve.joints)
        return plain or bool(np.diff(self._edges).min(initial=self.grid.count) >= _RESOLVED)

    @cached_property
    def rule(self) -> tuple[Real, Real]:
        """Positions and weights in `ξ` that respect the data's jumps and narrow features."""
        even = np.arange(0, self.grid.count, _SPACINGS)
        return gauss_points(np.unique(np.concatenate([self._edges, self.grid.breaks, even])))

    def nodal(self, data: Callable[[dict[str, Real]], Values]) -> Values:
        """`(rows, nodes)`, for `data(variables) -> (rows, points)`."""
        if self.is_resolved:
            return self.scaled(data, self.grid.positions)
        positions, weights = self.rule
        values = self.scaled(data, positions) * weights
        live = values.any(axis=0) | (np.arange(len(positions)) == 0)
        return self.grid.project(values[:, live], positions[live], odd=not self.soft)

    def scaled(self, data: Callable[[dict[str, Real]], Values], positions: Real) -> Values:
        """The right-hand side at rising positions, `(rows, positions)`."""
        parts = []
        columns = _MOVING_COLUMNS if self.profile.moving else _COLUMNS
        for part in np.array_split(positions, 1 + len(positions) // columns):
            nodes = self.grid.sample(part)
            values = data(self.profile.wall.at(self._off_jumps(part, nodes.parameter)))
            parts.append(values * (np.ones(len(nodes)) if self.soft else nodes.weight))
        return np.hstack(parts)

    def _off_jumps(self, positions: Real, parameters: Real) -> Real:
        """Graded nodes come closer to a jump than rounding can tell its sides; keep them clear."""
        joints, wall = self.grid.curve.joints, self.profile.wall
        if self.grid.curve.periodic or not self.profile.switches:
            return parameters
        arc = np.searchsorted(self.grid.breaks[1:-1], positions, side="right")
        low, high = np.sort([joints[arc], joints[arc + 1]], axis=0)
        margin = np.minimum(wall.blur, (high - low) / 4)
        return parameters.clip(low + margin, high - margin)

    @cached_property
    def _edges(self) -> Real:
        return np.unique(self.grid.position_of(self.profile.edges))
