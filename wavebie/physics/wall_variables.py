"""What a formula for boundary data may use besides the time: `x, y, s, nx, ny`."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wavebie.arrays import Real
from wavebie.enclosure import Ball
from wavebie.geometry.curves.curve import Curve

_SPREAD = np.array([0, -1, -0.5, 0.5, 1])
_NEARBY = 1e-5  # of the range; what is the same over this much of a curve is constant there
_MARGIN = 1.3  # for what a nearly straight stretch does between those samples


@dataclass(frozen=True, eq=False)
class WallVariables:
    """The variables as functions of the parameter of a curve's arcs.

    `side` is 1 if the normal points to the right of travel, and -1 if to the left.
    """

    curve: Curve
    side: int

    @cached_property
    def joints(self) -> Real:
        """The rising parameters at which a variable may jump, the two ends included."""
        joints, seam = self.curve.joints, self.curve.seam
        return np.union1d(joints, [seam] * int(joints[0] < seam < joints[-1] - 1e-12))

    @cached_property
    def blur(self) -> float:
        """How far in the parameter rounding may put a jump from where it was meant."""
        size = abs(self.curve.arcs[0].at(np.array([0.3])) - self.curve.corners).max()
        return float(np.ptp(self.joints) * (1e-12 + 8 * np.spacing(abs(self.curve.origin)) / size))

    def snapped(self, parameters: Real) -> Real:
        """Rising, with those that only rounding keeps off a joint moved onto it."""
        index = np.rint(np.interp(parameters, self.joints, np.arange(len(self.joints))))
        nearest = self.joints[index.astype(int)]
        return np.unique(np.where(abs(parameters - nearest) < self.blur, nearest, parameters))

    def at(self, parameters: Real) -> dict[str, Real]:
        """Arrays shaped like `parameters`."""
        points, tangents = np.empty((2, *parameters.shape), complex)
        for index, here, u in self.curve.by_arc(parameters):
            arc = self.curve.arcs[index]
            points[here], tangents[here] = arc.at(u), arc.at(arc.inside(u), 1)
        # A quotient keeps the zeros of a level face exact, on which a sign or a step may depend.
        normals = -1j * self.side * tangents / np.maximum(abs(tangents), 1e-300)
        points, seam = points + self.curve.origin, self.curve.seam
        s = np.where(parameters > seam, parameters - seam, parameters)
        return {"x": points.real, "y": points.imag, "s": s, "nx": normals.real, "ny": normals.imag}

    def balls(self, centres: Real, radii: Real) -> dict[str, Ball]:
        """Balls that hold the variables, on stretches along which the curve hardly turns."""
        after = np.searchsorted(self.joints, centres, side="right").clip(1, len(self.joints) - 1)
        low, high = self.joints[after - 1, None], self.joints[after, None]
        rounding = 2 * np.spacing(abs(self.joints).max())
        nearby = np.maximum(radii, _NEARBY * np.ptp(self.joints))
        offsets = np.hstack([np.outer(radii, _SPREAD), np.outer(nearby, [-1, 1])])
        around = np.clip(centres[:, None] + offsets, low + rounding, high - rounding)
        balls = {}
        for name, values in self.at(around).items():
            centre, change = values[:, 0], abs(values - values[:, :1])
            constant = ~change.any(axis=1)
            radius = _MARGIN * change[:, : len(_SPREAD)].max(axis=1) + np.spacing(abs(centre))
            balls[name] = Ball(centre, np.where(constant, 0.0, radius), constant=constant)
        return balls
