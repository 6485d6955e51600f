"""The matrices of a network of edges, `Σ_regions Qᵀ M P` plus a diagonal.

`M` is a region's Calderón matrix, `P` maps the unknowns to its layers, and `Q` their traces to the
equations. With no absorbing edge `Q = P/ρ`, which is the form of Costabel and Stephan.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, NamedTuple, Protocol

import numpy as np

from wavebie.arrays import Real, Values
from wavebie.operators.constants import Constants, find_constants
from wavebie.operators.media import DensityRatio, Factor
from wavebie.operators.modes import FrequencyModes, LaguerreModes, ModeBatch
from wavebie.operators.system import EdgeSystem, Region

HELD_ENTRIES = 1 << 20  # a held basis takes 256 bytes an entry or more
_ORDERS = 16  # Laguerre orders that are assembled together

Shared = dict[Hashable, Any]
"""Where Green functions keep what serves several regions or runs of one batch, such as tables."""


class Calderon(Protocol):
    """The traces of a region's layers on its own edges, `[[∂K/∂n, Kᵀ], [K, S]]`.

    Rows are the region's vertex unknowns and then its strips' nodes; columns omit those that only
    test. Each trace is the mean of its two limits.
    """

    def assemble(self, modes: ModeBatch, run: slice, shared: Shared, whole: bool) -> Values:
        """`(run of modes, rows, columns)`, in a new array.

        Unless `whole`, it may omit a part of `∂K/∂n` that takes constants to 0 from both sides.
        """


@dataclass(frozen=True, eq=False)
class _Run:
    """Rows or columns of a region's matrix that go to consecutive equations or unknowns."""

    local: slice
    unknowns: slice
    scale: Real
    factor: Factor | None = None


class _Part(NamedTuple):
    """A region's `M`, `Q` and `P`."""

    matrix: Calderon
    tests: list[_Run]
    trials: list[_Run]


Multiply = Callable[[_Run, Factor, Values], None]
"""Multiplies the entries of a run by its factor, in place. Modes run along the first axis."""


class NetworkMatrices:
    """For any batch of one `band`. See `Green.calderon`, also for the `stencil_radius`."""

    def __init__(self, system: EdgeSystem, band: ModeBatch, stencil_radius: int | None) -> None:
        self._system, self.size = system, system.size
        regions = [region for region in system.regions if region.strips]
        pairs = sum(
            (1 + region.green.image_count) * sum(strip.count for strip in region.strips) ** 2 / 2
            for region in regions
        )
        keep = pairs <= HELD_ENTRIES
        self._parts = [
            _Part(
                region.green.calderon(region, band, stencil_radius, keep),
                _runs(region, testing=True),
                _runs(region, testing=False),
            )
            for region in regions
        ]

    def for_modes(
        self, modes: FrequencyModes, shared: Shared | None = None
    ) -> Callable[[slice], Values]:
        """A function from a run of these modes to their matrices, `(modes, size, size)`."""
        diagonal, shared = self._system.diagonal(modes), {} if shared is None else shared

        def multiply(run: slice, _: _Run, factor: Factor, values: Values) -> None:
            values *= factor.at(modes.s[run])[:, None, None]

        return lambda run: self._assemble(modes, shared, diagonal, run, partial(multiply, run))

    @cached_property
    def constants(self) -> Constants:
        return find_constants(self._system)

    def of_constants(
        self, modes: FrequencyModes, shared: Shared, run: slice
    ) -> tuple[Values, Values]:
        """`A Z` and `Aᵀ Z`, each `(modes, size, constants)`, for a run's matrices and `constants`.

        Where one is constant, the Laplace part of `∂K/∂n` would add only rounding, and is left out.
        """
        system, vectors = self._system, self.constants.vectors
        s, images = modes.s[run], system.diagonal(modes)[run, :, None] * vectors
        sums = images.copy()

        def scale(each: _Run) -> Values:
            return np.outer(each.factor.at(s) if each.factor else np.ones(len(s)), each.scale)[
                ..., None
            ]

        flags = self.constants.is_constant[[bool(region.strips) for region in system.regions]]
        for (matrix, tests, trials), flat in zip(self._parts, flags, strict=True):
            touched = np.any([vectors[each.unknowns].any(axis=0) for each in trials], axis=0)
            for whole in (False, True):
                if not len(chosen := np.flatnonzero(touched & (flat != whole))):
                    continue
                local = matrix.assemble(modes, run, shared, whole)
                sides = (images, local, trials, tests), (sums, local.mT, tests, trials)
                for out, operator, given, taken in sides:
                    layers = [scale(each) * vectors[each.unknowns, chosen] for each in given]
                    traces = operator @ np.concatenate(layers, axis=1)
                    for each in taken:
                        out[:, each.unknowns, chosen] += scale(each) * traces[:, each.local]
        return images, sums

    def of_orders(self, orders: LaguerreModes) -> Real:
        """The matrices of all Laguerre orders."""
        system, last = self._system, dict[_Run, Values]()
        shared, diagonal = Shared(), system.diagonal(orders)

        def multiply(run: _Run, factor: Factor, values: Values) -> None:
            # A product with κ is a running sum over the orders, which goes on from the last block.
            values[:] = factor.times(values, orders) + last.get(run, 0.0)
            last[run] = values[-1].copy()

        out = np.empty((len(diagonal), self.size, self.size))
        for run in (slice(first, first + _ORDERS) for first in range(0, len(out), _ORDERS)):
            out[run] = self._assemble(orders, shared, diagonal, run, multiply)
        return out

    def _assemble(
        self, modes: ModeBatch, shared: Shared, diagonal: Values, run: slice, multiply: Multiply
    ) -> Values:
        alone = len(self._parts) == 1
        out = np.zeros((len(diagonal[run]), *[0 if alone else self.size] * 2), diagonal.dtype)
        for matrix, tests, trials in self._parts:
            local = matrix.assemble(modes, run, shared, whole=True)
            local *= np.outer(_scales(tests), _scales(trials))
            views = [(each, local[:, each.local]) for each in tests]
            for each, view in views + [(each, local[..., each.local]) for each in trials]:
                if each.factor:
                    multiply(each, each.factor, view)
            if alone:
                # One region has the unknowns in their own order, so its matrix is not copied.
                out, tests = local[:, : self.size], [r for r in tests if r.local.stop > self.size]
            for rows in tests:
                for columns in trials:
                    out[:, rows.unknowns, columns.unknowns] += local[:, rows.local, columns.local]
        np.einsum("mii->mi", out)[:] += diagonal[run]
        return out


def _scales(runs: list[_Run]) -> Real:
    return np.concatenate([run.scale for run in runs])


def _runs(region: Region, testing: bool) -> list[_Run]:
    """`Q` or `P`, in as few runs as can be."""
    start = region.vertices.stop - region.vertices.start
    scale = 1 / region.medium.nominal_density if testing else 1.0
    factor: Factor | None = DensityRatio.of(region.medium, -1) if testing else None
    runs = [_Run(slice(0, start), region.vertices, np.full(start, scale), factor)]
    for strip in region.strips:
        given = strip.coupling.test if testing else strip.coupling.trial
        if given is None:
            break
        factor = strip.coupling.test_factor if testing else strip.coupling.trial_factor
        local, last = slice(start, start + strip.count), runs[-1]
        run = _Run(local, strip.unknowns, np.broadcast_to(given, strip.count), factor)
        if last.unknowns.stop == run.unknowns.start and last.factor == factor:
            runs[-1] = _Run(
                slice(last.local.start, local.stop),
                slice(last.unknowns.start, run.unknowns.stop),
                np.concatenate([last.scale, run.scale]),
                factor,
            )
        else:
            runs.append(run)
        start = local.stop
    return [run for run in runs if len(run.scale)]
