"""The unknowns of a network of edges, and the layers that they make in each region."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from wavebie.arrays import Real, Values
from wavebie.geometry.nodes.edge_grid import lies_on_ground
from wavebie.operators.densities import Coupling, Density, MeshedEdge, densities_on
from wavebie.operators.junctions import EndValues, end_values
from wavebie.operators.layers import JoinedDoubleLayer
from wavebie.operators.media import Absorption
from wavebie.operators.modes import FrequencyModes, ModeBatch
from wavebie.physics.media import Medium

if TYPE_CHECKING:
    from wavebie.green.protocol import Green


class Mirror(NamedTuple):
    """The ground's sign, which is 1 if hard, -1 if soft and 0 if absent, and its vertices."""

    parity: int = 0
    vertices: frozenset[int] = frozenset()


class StripKind(NamedTuple):
    """Strips of one kind have the same kernels. A region's strips are in the order of this."""

    tests_only: bool
    charges: bool
    grounded: bool


@dataclass(frozen=True, eq=False)
class Strip:
    """One layer on one edge of a region, and the unknowns that it belongs to."""

    density: Density
    coupling: Coupling
    unknowns: slice
    ends: Real
    """`μ` at the ends of an open double layer from the region's vertex unknowns; else no rows."""

    @property
    def count(self) -> int:
        return self.coupling.layer.grid.count

    @property
    def kind(self) -> StripKind:
        grounded = lies_on_ground(self.density.on.edge)
        return StripKind(self.coupling.trial is None, self.coupling.layer.is_single, grounded)


@dataclass(frozen=True, eq=False)
class Region:
    """The layers of one region, sorted by `kind`."""

    green: Green
    strips: tuple[Strip, ...]
    vertices: slice
    """A run of unknowns that holds all of the region's end values."""

    @property
    def medium(self) -> Medium:
        return self.green.medium

    @property
    def is_separate(self) -> bool:
        """As `Network.is_separate`."""
        return all(strip.density.on.is_separate for strip in self.strips)

    def coefficients(self, strip: Strip, unknowns: Values) -> Values:
        """Those of a strip's layer but for its `trial_factor`, from `unknowns (modes, size)`."""
        nodal = unknowns[:, strip.unknowns] * strip.coupling.trial
        return np.hstack([nodal, unknowns[:, self.vertices] @ strip.ends.T])


@dataclass(frozen=True, eq=False)
class EdgeSystem:
    """The unknowns are the end values, then the dipole densities, then the others."""

    edges: tuple[MeshedEdge, ...]
    greens: tuple[Green, ...]
    mirror: Mirror

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return EdgeSystem, (self.edges, self.greens, self.mirror)

    @cached_property
    def media(self) -> tuple[Medium, ...]:
        return tuple(green.medium for green in self.greens)

    @cached_property
    def densities(self) -> dict[Density, slice]:
        """Each density with its unknowns."""
        ends = np.cumsum([self._end_values.count, *(d.on.grid.count for d in self._sorted)])
        return {
            d: slice(*run) for d, run in zip(self._sorted, pairwise(ends.tolist()), strict=True)
        }

    @property
    def size(self) -> int:
        return self._end_values.count + sum(each.on.grid.count for each in self._sorted)

    @cached_property
    def regions(self) -> tuple[Region, ...]:
        members: list[list[tuple[Density, Coupling]]] = [[] for _ in self.media]
        for density in self.densities:
            for coupling in density.couplings:
                members[coupling.region].append((density, coupling))
        return tuple(self._region(index, each) for index, each in enumerate(members))

    def diagonal(self, modes: ModeBatch) -> Values:
        """What each equation adds of its own unknown, `(modes, size)`."""
        one = modes.one
        out = np.zeros((len(one), self.size), one.dtype)
        kappas = {each: each.times(one, modes) for each in self._absorptions}
        for density, unknowns in self.densities.items():
            if np.any(density.own) or density.absorption.admittance:
                absorbed = kappas[density.absorption][:, None] * density.own_absorbed
                out[:, unknowns] = one[:, None] * density.own + absorbed
        return out

    def row_scales(self, modes: FrequencyModes) -> Real:
        """What to multiply each equation by, `(modes, size)`: `1/|β|` where that is below 1.

        The rows of a nearly soft wall would otherwise swamp all others, in pivoting and residuals.
        """
        s, scales = modes.s, np.ones((len(modes.s), self.size))
        betas = {each: abs(each.at(s) * each.speed / s)[:, None] for each in self._absorptions}
        for density, rows in self.densities.items():
            if density.absorption.admittance:
                scales[:, rows] = 1 / np.maximum(betas[density.absorption] * density.on.window, 1)
        return scales

    @cached_property
    def _absorptions(self) -> set[Absorption]:
        return {density.absorption for density in self.densities}

    @cached_property
    def _sorted(self) -> list[Density]:
        """Densities that enter the same regions in the same way come together."""
        parity = self.mirror.parity
        every = [each for on in self.edges for each in densities_on(on, self.media, parity)]
        materials = {kappa: i for i, kappa in enumerate(dict.fromkeys(d.absorption for d in every))}
        return sorted(
            every,
            key=lambda each: (
                not each.is_dipole,
                lies_on_ground(each.on.edge),
                sorted(coupling.region for coupling in each.couplings),
                materials[each.absorption],
            ),
        )

    @cached_property
    def _end_values(self) -> EndValues:
        free = self.mirror.vertices if self.mirror.parity > 0 else ()
        return end_values(self._sorted, self.media, free)

    def _region(self, index: int, members: Sequence[tuple[Density, Coupling]]) -> Region:
        terms = [self._end_values.terms.get(coupling, []) for _, coupling in members]
        used = [unknown for each in terms for _, unknown, _ in each]
        first, last = (min(used), max(used) + 1) if used else (0, 0)
        strips = []
        for (density, coupling), each in zip(members, terms, strict=True):
            joined = isinstance(coupling.layer, JoinedDoubleLayer)
            has_ends = joined and density.on.edge.ends is not None
            ends = np.zeros((2 * has_ends, last - first))
            for end, unknown, factor in each:
                ends[end, unknown - first] = factor
            strips.append(Strip(density, coupling, self.densities[density], ends))
        strips.sort(key=lambda strip: strip.kind)
        return Region(self.greens[index], tuple(strips), slice(first, last))
