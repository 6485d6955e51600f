"""A layer potential close to its wall, or on it, by Gauss panels that halve towards each target."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre

from wavebie.arrays import Complex, Index, Mask, Real, Values
from wavebie.green.plane.couplings import couple, laplace_part
from wavebie.green.plane.kernels.radial import RadialSum
from wavebie.green.plane.kernels.table import H, Table, Term
from wavebie.green.plane.potentials.contraction import add_products
from wavebie.green.plane.potentials.sums import direct_sum
from wavebie.operators.functionals import Functionals
from wavebie.operators.layers import DoubleLayer, Layer

# Sixteen points integrate the product of a kernel and a density over four node spacings, and reach
# 1e-11 for targets that are 0.6 of the panel's length away.
_POINTS, _SPACINGS, _CLEAR = 16, 4, 0.6
# Over six, and from 0.35 of the length, they reach 1e-8.
_ROUGH, _ROUGH_SPACINGS, _ROUGH_CLEAR = 2e-8, 6, 0.35
_DEEPEST = 37  # past this, rounding in ξ moves the points of a panel
_MOST_UNCLEAR = 200  # panels for one target; a sharp corner has some twenty
_ABSCISSAE, _WEIGHTS = legendre.leggauss(_POINTS)
_TO_HALVES = legendre.legvander(
    np.concatenate([_ABSCISSAE - 1, _ABSCISSAE + 1]) / 2, _POINTS - 1
) @ np.linalg.inv(legendre.legvander(_ABSCISSAE, _POINTS - 1))
_VALUES = 1 << 18  # in one temporary array


@dataclass(frozen=True, eq=False)
class _Panels:
    """Stretches of `ξ`, with the layer `(panels, 16)` and its density `(panels, 16, modes)`."""

    start: Real
    width: Real
    functionals: Functionals
    min_distance: Real
    """How close a target may come to each point."""
    density: Values
    clear: float

    @classmethod
    def on(cls, layer: Layer, start: Real, width: Real, density: Values, clear: float) -> _Panels:
        nodes = layer.grid.sample(_positions(start, width))
        functionals, weights = Functionals.on(nodes, layer.is_single), np.outer(width / 2, _WEIGHTS)
        functionals = replace(
            functionals, value=functionals.value * weights, slope=functionals.slope * weights
        )
        return cls(start, width, functionals, clear * nodes.weight * width[:, None], density, clear)

    def halved(self, layer: Layer, which: Index) -> _Panels:
        width = np.repeat(self.width[which] / 2, 2)
        start = np.repeat(self.start[which], 2) + np.tile([0, 1], len(which)) * width
        halves = (_TO_HALVES @ self.density[which].view(float)).view(self.density.dtype)
        return _Panels.on(layer, start, width, halves.reshape(len(start), _POINTS, -1), self.clear)


class PanelRule:
    """The potential of `unknowns (modes, n)` of one layer, at any distance from it."""

    def __init__(self, layer: Layer, unknowns: Values, table: Table, accuracy: float) -> None:
        self._layer, self._table, self._accuracy = layer, table, accuracy
        rough = accuracy >= _ROUGH and layer.grid.curve.periodic
        spacings, clear = (_ROUGH_SPACINGS, _ROUGH_CLEAR) if rough else (_SPACINGS, _CLEAR)
        spans = pairwise(layer.grid.breaks)
        edges = [np.linspace(a, b, math.ceil((b - a) / spacings) + 1)[:-1] for a, b in spans]
        start = np.concatenate(edges)
        width = np.diff(start, append=layer.grid.count)
        density = layer.interpolate(unknowns, _positions(start, width).ravel()).T
        density = np.ascontiguousarray(density).reshape(len(start), _POINTS, -1)
        self._panels = _Panels.on(layer, start, width, density, clear)
        # On a screen the depth also decides how close a point may be and still have a side.
        enough = min(_DEEPEST, math.ceil(8 - math.log2(accuracy)))
        self._depth = enough if layer.one_sided else _DEEPEST

    def __call__(self, targets: Complex, inverse: Complex | None) -> Values:
        """As `direct_sum`. Panels that are clear of a target are one, and the rest are halved."""
        panels = self._panels
        functionals, modes = panels.functionals.ravel(), panels.density.shape[-1]
        clear, of_one = np.empty((len(targets), len(panels.start)), bool), np.zeros(len(targets))
        for rows in _runs(len(targets), _VALUES // 4 // len(functionals)):
            r, factors = couple(Functionals.at(targets[rows, None, None]), panels.functionals)
            clear[rows] = (r >= panels.min_distance).all(axis=2)
            if H in factors:
                of_one[rows] = (laplace_part(r, factors).sum(axis=2) * clear[rows]).sum(axis=1)
        strengths = panels.density.reshape(-1, modes).T
        out = direct_sum(
            functionals, strengths, targets, self._table, inverse, clear, self._accuracy
        )
        rest = np.flatnonzero(~clear.all(axis=1))
        for run in _runs(len(rest), 4 * _VALUES // (4 * _POINTS * modes)):
            near = rest[run]
            spectra = self._refine(targets[near], ~clear[near], of_one[near])
            out[near] += spectra if inverse is None else (spectra @ inverse).real
        return out

    def _refine(self, targets: Complex, unclear: Mask, of_one: Real) -> Values:
        """What the unclear panels add. `of_one` is the Laplace potential of 1 on the others."""
        panels, (target, panel) = self._panels, np.nonzero(unclear)
        out = np.zeros((len(targets), panels.density.shape[-1]), panels.density.dtype)
        underfoot, on_wall = np.zeros_like(out), np.zeros(len(targets), bool)
        across = np.zeros(len(targets))
        for depth in range(1, self._depth + 1):
            split, panel = np.unique(panel, return_inverse=True)
            panels = panels.halved(self._layer, split)
            target, panel = np.repeat(target, 2), (2 * panel[:, None] + np.arange(2)).ravel()
            r, factors = couple(Functionals.at(targets[target, None]), panels.functionals[panel])
            nearest = np.lexsort((r.min(axis=1), target))[np.diff(target, prepend=-1) > 0]
            foot = panel[nearest], r[nearest].argmin(axis=1)
            underfoot[target[nearest]] = panels.density[foot]
            if H in factors:
                across[target[nearest]] = factors[H][nearest, foot[1]]
            clear = (r >= panels.min_distance[panel]).all(axis=1)
            # What is left of a logarithm is better integrated roughly than not at all.
            clear |= depth == self._depth and self._layer.is_single
            if clear.any():
                factors = {term: factor[clear] for term, factor in factors.items()}
                self._add(out, target[clear], r[clear], factors, panels.density, panel[clear])
                if H in factors:
                    sums = laplace_part(r[clear], factors).sum(axis=1)
                    of_one += np.bincount(target[clear], sums, len(targets))
            target, panel = target[~clear], panel[~clear]
            # Where rounding has run points together, halving parts nothing and only multiplies.
            stuck = np.bincount(target)[target] > (_MOST_UNCLEAR if depth < self._depth else 0)
            on_wall[target[stuck]] = True
            target, panel = target[~stuck], panel[~stuck]
            if not len(target):
                break
        if isinstance(self._layer, DoubleLayer):
            # Singularity subtraction: the rule's error on a constant density is known, so remove
            # it. That cures the rounding close to the wall, and on the wall it supplies the jump.
            missed = self._layer.potential_of_one(targets, of_one, on_wall, across) - of_one
            out += missed[:, None] * underfoot * self._table.one
        return out

    def _add(
        self,
        out: Values,
        target: Index,
        r: Real,
        factors: dict[Term, Real],
        densities: Values,
        panel: Index,
    ) -> None:
        """The integrals over some panels, each for a target. The targets are sorted."""
        table = self._table
        if table.compiled:
            sources = _POINTS * panel[:, None] + np.arange(_POINTS)
            flat = densities.reshape(-1, out.shape[1])
            add_products(r, factors, table, flat, sources, target[:, None], out)
            return
        kernel, density = RadialSum(table.pieces, r, factors).values(table), densities[panel]
        kernel *= density
        sums = kernel.sum(axis=1)
        if H in factors:
            static = laplace_part(r, factors)[:, None] @ density.view(float)
            sums += static[:, 0].view(density.dtype) * table.one
        distinct, first = np.unique(target, return_index=True)
        out[distinct] += np.add.reduceat(sums, first, axis=0)


def _positions(start: Real, width: Real) -> Real:
    return start[:, None] + np.outer(width, _ABSCISSAE + 1) / 2


def _runs(count: int, step: int) -> Iterator[slice]:
    return (slice(start, start + max(step, 1)) for start in range(0, count, max(step, 1)))
