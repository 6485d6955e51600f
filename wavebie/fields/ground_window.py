"""The layer on an absorbing ground, for a wave that has had all time to spread along it.

Far from the scene and the outputs the ground turns smoothly into the mirror that the kernel
assumes, and there the layer ends. The echo of that change falls exponentially with its length in
wavelengths. This is the windowed Green function method of Bruno, Lyon, Pérez-Arancibia and Turc.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import erfc

from wavebie.arrays import Real
from wavebie.fields.discretisation import Discretisation
from wavebie.geometry.nodes.edge_grid import lies_on_ground
from wavebie.operators.densities import MeshedEdge


@dataclass(frozen=True)
class GroundWindow:
    """1 for `low <= x <= high`, then an erfc that falls to `exp(-steepness²)` within `taper`."""

    low: float
    high: float
    taper: float
    steepness: float

    @property
    def span(self) -> tuple[float, float]:
        return self.low - self.taper, self.high + self.taper

    def __call__(self, x: Real) -> Real:
        # It must be exactly 1 in the scene. On a soft ground the shortfall adds a multiple of the
        # flux to the condition, and the flux has no bound where the data jumps.
        beyond = np.maximum(self.low - x, x - self.high).clip(min=0) / self.taper
        return erfc(self.steepness * (2 * beyond - 1)) / erfc(np.array(-self.steepness))


@dataclass(frozen=True, eq=False)
class Windowed(Discretisation):
    """Densities on a network whose ground fades out."""

    window: GroundWindow | None = None

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Windowed, (self.problem, self.arcs, self.ground_span, self.window)

    def _faded(self, on: MeshedEdge) -> MeshedEdge:
        if self.window is None or not lies_on_ground(on.edge):
            return on
        return replace(on, window=self.window((on.grid.nodes.points + self.network.reference).real))
