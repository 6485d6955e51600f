"""Either kind of boundary equations as `Σ_regions Qᵀ (K + L + C) P` plus a diagonal.

`P` and `Q` have one entry in each row: they take the unknowns to the nodes of the layers, and the
traces there to the equations. `K` is the trapezoid rule and `L` the Laplace part, both symmetric.
`C` is the correction for the logarithm, which is local once densities are known at half steps.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from wavebie.arrays import Complex, Index, Real
from wavebie.operators import laplace
from wavebie.operators.couplings import Functionals, couple, laplace_parts
from wavebie.operators.equations import Equations
from wavebie.operators.matrices import facing_pairs
from wavebie.operators.media import Absorption, Factor
from wavebie.operators.region_matrix import laplace_columns
from wavebie.operators.walls import Wall
from wavebie.physics.boundary import Condition
from wavebie.physics.media import Medium

if TYPE_CHECKING:
    from wavebie.operators.system import EdgeSystem, Region

_PAIRS = 1 << 15  # in one temporary array


@dataclass(frozen=True, eq=False)
class Layer:
    """The nodes of one layer: their `unknowns`, and their entries of `P` and of `Q`."""

    wall: Wall
    unknowns: Index
    trial: Real | float | None
    """None if the layer only tests. Such layers come last."""
    test: Real | float
    test_factor: Factor | None = None
    trial_factor: Factor | None = None
    grounded: bool = False
    """Whether it lies on the mirror, and so is its own image."""
    ends: Real = field(default_factory=lambda: np.empty((0, 0)))
    """See `Strip.ends`."""


class Patch(NamedTuple):
    """Entries of `L` from this row and column on; those above the diagonal are ignored."""

    row: int
    column: int
    values: Real


@dataclass(frozen=True, eq=False)
class Part:
    """One region. Its rows are those of its `vertices`, and then the nodes of its layers."""

    medium: Medium
    layers: Sequence[Layer]
    laplace: Callable[[], Iterator[Patch]]
    """Later patches replace earlier ones."""
    vertices: Index = field(default_factory=lambda: np.empty(0, int))
    mirror: tuple[float, int] | None = None
    """Its height and its parity."""


@dataclass(frozen=True, eq=False)
class Factored:
    """Kernels that go with it have the wavenumbers `s/c`."""

    size: int
    c: float
    parts: Sequence[Part]
    diagonal: Callable[[complex], Complex]
    """At one `s`."""


def factored(equations: Equations) -> Factored:
    return _of_walls(equations) if isinstance(equations, Sequence) else _of_network(equations)


def _of_walls(walls: Sequence[Wall]) -> Factored:
    """An absorbing wall is a hard one whose equation has the trace of the field added."""
    ends = np.cumsum([0, *(wall.grid.count for wall in walls)]).tolist()
    layers, traces = [], []
    for wall, run in zip(walls, pairwise(ends), strict=True):
        own = wall if wall.soft else replace(wall, condition=Condition())
        layers.append(Layer(own, np.arange(*run), 1.0, 1.0))
        if admittance := wall.condition.admittance:
            trace = replace(wall, condition=Condition("dirichlet"))
            absorption = Absorption(admittance, wall.c)
            traces.append(Layer(trace, np.arange(*run), None, wall.grid.nodes.weight, absorption))
    part = Part(Medium(walls[0].c), layers + traces, partial(_laplace_of_walls, layers, traces))
    return Factored(ends[-1], walls[0].c, [part], lambda s: np.zeros(ends[-1], complex))


def _laplace_of_walls(layers: Sequence[Layer], traces: Sequence[Layer]) -> Iterator[Patch]:
    walls = [layer.wall for layer in layers]
    starts = [int(layer.unknowns[0]) for layer in layers]
    nodes = Functionals.join([layer.wall.functionals for layer in (*layers, *traces)])
    size = int(layers[-1].unknowns[-1]) + 1
    if not all(wall.soft for wall in walls):
        step = max(_PAIRS // size, 1)
        # The first wall's own block is zero, or is replaced.
        for top in range(walls[0].grid.count, len(nodes), step):
            pairs = couple(nodes[top : top + step, None], nodes[: min(top + step, size)])
            yield from (Patch(top, 0, part) for part in laplace_parts(*pairs).values())
    for a, b in facing_pairs(walls):
        between = laplace.hypersingular_between(walls[a].grid, walls[b].grid)
        yield Patch(starts[b], starts[a], between.T)
    for wall, start in zip(walls, starts, strict=True):
        if not wall.soft:
            for row, values in laplace.hypersingular_rows(wall.grid):
                yield Patch(start + row, start, values)
    for trace in traces:
        yield Patch(size, int(trace.unknowns[0]), laplace.double_layer_trace(trace.wall.grid))
        size += len(trace.unknowns)


def _of_network(system: EdgeSystem) -> Factored:
    def diagonal(s: complex) -> Complex:
        out = np.zeros(system.size, complex)
        for density, unknowns in own:
            out[unknowns] = (
                density.own + density.absorption.at(np.array([s])) * density.own_absorbed
            )
        return out

    own = [
        (d, run) for d, run in system.densities.items() if np.any(d.own) or d.absorption.admittance
    ]
    parts = [_of_region(region) for region in system.regions if region.strips]
    return Factored(system.size, system.c, parts, diagonal)


def _of_region(region: Region) -> Part:
    layers = [
        Layer(
            strip.coupling.layer,
            np.r_[strip.unknowns],
            strip.coupling.trial,
            strip.coupling.test,
            strip.coupling.test_factor,
            strip.coupling.trial_factor,
            strip.kind.grounded,
            strip.ends,
        )
        for strip in region.strips
    ]
    mirror = (region.mirror.height, region.mirror.parity) if region.mirror else None
    return Part(
        region.medium,
        layers,
        lambda: iter([Patch(0, 0, laplace_columns(region, 0))]),
        np.arange(region.vertices.start, region.vertices.stop),
        mirror,
    )
