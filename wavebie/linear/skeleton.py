"""A direct solver for scenes of many bodies: recursive skeletonisation.

Seen from outside, a cluster of bodies acts through a few of its nodes, its skeleton. The other
unknowns are eliminated, neighbouring skeletons are merged, and so on up a tree. This is the
scheme of Martinsson and Rokhlin, with proxy circles.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from wavebie.arrays import Complex, Index, Real
from wavebie.linear.dense import Batch, FrequencyJob
from wavebie.linear.tree import merges
from wavebie.operators.functionals import Functionals
from wavebie.operators.modes import FrequencyModes
from wavebie.operators.network_matrices import NetworkMatrices, Shared
from wavebie.operators.system import EdgeSystem, Region, Strip

_WORTHWHILE = 48  # nodes; fewer are nearly all in the skeleton
_MARGIN = 1.4  # the radius of the proxy circle, in radii of the cluster


Between = Callable[[Functionals, Functionals, slice, Real | float], Complex]
"""From targets, sources, a run of modes and a correction, to the trapezoid rule plus that
correction, `(modes, targets, sources)`."""


class SkeletonForm(Protocol):
    """The entries between separate edges."""

    def corrections(self, region: Region) -> Iterator[tuple[Strip, Strip, Real]]:
        """A target, a source close by, and what the trapezoid rule misses of them in every mode."""

    def between(self, modes: FrequencyModes, shared: Shared) -> Between: ...


@dataclass(frozen=True, eq=False)
class _Scene:
    form: SkeletonForm
    functionals: Functionals
    """The charge or dipole of each unknown. With no absorbing wall they couple to the matrix."""
    own_blocks: list[NetworkMatrices]
    nodes: list[Index]
    """The unknowns of each edge."""
    merges: list[list[list[int]]]
    """For each level, which clusters of the level below make each new one."""
    corrections: sparse.csr_array
    """What is added to the trapezoid rule between close walls. One more row and column,
    which are empty, stand for the points of a proxy circle."""


@dataclass(frozen=True, eq=False)
class _Points:
    """Some nodes, and perhaps a proxy circle, with their rows of `_Scene.corrections`."""

    functionals: Functionals
    nodes: Index

    def __getitem__(self, key: Index | slice) -> _Points:
        return _Points(self.functionals[key], self.nodes[key])

    def __len__(self) -> int:
        return len(self.nodes)


@dataclass(frozen=True, eq=False)
class _Cluster:
    """Unknowns that are still in play, and their block of each frequency's reduced matrix."""

    nodes: Index
    block: Complex


@dataclass(frozen=True, eq=False)
class _Elimination:
    """One step of the back substitution.

    `x[redundant] = free - response @ x[skeleton]`; `x[skeleton] -= interpolation @ x[redundant]`.
    """

    skeleton: Index
    redundant: Index
    interpolation: Complex
    response: Complex
    free: Complex


class SkeletonJob(FrequencyJob[_Scene]):
    """For whole curves, which have one density each.

    All frequencies of a batch share their skeletons, so they share the work on geometry too.
    """

    def prepare(self, band: FrequencyModes) -> _Scene:
        system, (region,) = self.equations, self.equations.regions
        form = region.green.skeleton
        assert form and region.is_separate and len(system.densities) == len(system.edges)
        strips = [strip for strip in region.strips if not strip.kind.tests_only]
        layers = Functionals.join([strip.coupling.layer.functionals for strip in strips])
        signs = np.concatenate([_scale(region, strip) for strip in strips])
        alone = (replace(system, edges=(strip.density.on,)) for strip in strips)
        return _Scene(
            form,
            replace(layers, value=layers.value * signs, slope=layers.slope * signs),
            [NetworkMatrices(each, band, self.stencil_radius) for each in alone],
            [np.r_[strip.unknowns] for strip in strips],
            merges(np.array([strip.density.on.grid.nodes.points.mean() for strip in strips])),
            _corrections(form, region, signs),
        )

    def solve(self, prepared: _Scene, batch: Batch) -> Complex:
        work = _Sweep(prepared, batch, self.equations)
        clusters = [
            _Cluster(nodes, own.for_modes(batch.modes, work.shared)(slice(None)))
            for nodes, own in zip(prepared.nodes, prepared.own_blocks, strict=True)
        ]
        for cluster in clusters:
            cluster.block[:] *= work.scales[:, cluster.nodes]
        for level in prepared.merges:
            clusters = [work.compress(cluster) for cluster in clusters]
            clusters = [work.merge([clusters[i] for i in group]) for group in level]
        return work.finish(clusters[0]).reshape(batch.rhs.shape)


class _Sweep:
    """One pass up the tree and down again, for a batch."""

    def __init__(self, scene: _Scene, batch: Batch, system: EdgeSystem) -> None:
        functionals, (green,) = scene.functionals, system.greens
        self.functionals, self.corrections, self.shared = functionals, scene.corrections, Shared()
        self.between = scene.form.between(batch.modes, self.shared)
        self.k, self.allowed = green.wavenumbers(batch.modes), batch.allowed
        self.points = functionals.points
        self.active = np.ones(len(functionals), bool)
        self.steps: list[_Elimination] = []
        # An equation is `scales` times its unknown's functional, plus `absorbed` times the field.
        # One more row stands for the points of a proxy circle.
        scales = np.pad(system.row_scales(batch.modes), ((0, 0), (0, 1)), constant_values=1)
        self.scales, self.absorbed = scales[..., None], np.zeros((*scales.shape, 1), complex)
        for strip in (strip for strip in system.regions[0].strips if strip.kind.tests_only):
            kappa = strip.density.absorption.at(batch.modes.s)
            self.absorbed[:, strip.unknowns, 0] = np.outer(kappa, _scale(system.regions[0], strip))
        self.absorbed *= self.scales
        self.symmetric = green.symmetric and not self.absorbed.any()
        self.x = np.atleast_3d(batch.rhs) * self.scales[:, :-1]

    def entries(self, targets: _Points, sources: _Points, run: slice = slice(None)) -> Complex:
        """The matrix between different edges, `(frequencies, targets, sources)`."""
        added = self.corrections
        added = added[targets.nodes][:, sources.nodes].toarray() if added.nnz else 0.0
        values = self.between(targets.functionals, sources.functionals, run, added)
        if self.symmetric:
            return values
        values *= self.scales[run, targets.nodes]
        absorbed = self.absorbed[run, targets.nodes]
        if len(rows := np.flatnonzero(absorbed.any(axis=(0, 2)))):
            at = Functionals.at(targets.functionals.points[rows])
            values[:, rows] += absorbed[:, rows] * self.between(at, sources.functionals, run, 0.0)
        return values

    def merge(self, parts: list[_Cluster]) -> _Cluster:
        nodes = np.concatenate([part.nodes for part in parts])
        block = np.empty((len(self.k), len(nodes), len(nodes)), complex)
        start = 0
        for part in parts:
            own, before = slice(start, start + len(part.nodes)), slice(0, start)
            block[:, own, own] = part.block
            if start:
                new, old = self._chosen(part.nodes), self._chosen(nodes[before])
                block[:, own, before] = self.entries(new, old)
                block[:, before, own] = (
                    block[:, own, before].mT if self.symmetric else self.entries(old, new)
                )
            start = own.stop
        return _Cluster(nodes, block)

    def compress(self, cluster: _Cluster) -> _Cluster:
        """Eliminate all of a cluster but its skeleton."""
        if len(cluster.nodes) < _WORTHWHILE:
            return cluster
        order, interpolation = self._skeleton(cluster.nodes)
        rank = interpolation.shape[1]
        if rank == len(order):
            return cluster
        skeleton, redundant = cluster.nodes[order[:rank]], cluster.nodes[order[rank:]]
        block = cluster.block.take(order, axis=1).take(order, axis=2)
        # After these changes of basis, the unknowns that go are coupled to nothing outside.
        block[:, :, rank:] -= block[:, :, :rank] @ interpolation
        block[:, rank:] -= interpolation.mT @ block[:, :rank]
        rhs = self.x[:, redundant] - interpolation.mT @ self.x[:, skeleton]
        solved = np.linalg.solve(
            block[:, rank:, rank:], np.concatenate([block[:, rank:, :rank], rhs], 2)
        )
        update = block[:, :rank, rank:] @ solved
        self.x[:, skeleton] -= update[..., rank:]
        self.active[redundant] = False
        self.steps.append(
            _Elimination(skeleton, redundant, interpolation, solved[..., :rank], solved[..., rank:])
        )
        return _Cluster(skeleton, block[:, :rank, :rank] - update[..., :rank])

    def finish(self, root: _Cluster) -> Complex:
        for x, block in zip(self.x, root.block, strict=True):
            x[root.nodes] = np.linalg.solve(block, x[root.nodes])
        for step in reversed(self.steps):
            self.x[:, step.redundant] = redundant = (
                step.free - step.response @ self.x[:, step.skeleton]
            )
            self.x[:, step.skeleton] -= step.interpolation @ redundant
        return self.x

    def _skeleton(self, nodes: Index) -> tuple[Index, Complex]:
        """An order of the nodes, and for each frequency how the first ones stand in for the rest.

        The highest frequency picks the nodes, and as many points outside from which to watch them.
        """
        own, outside = self._chosen(nodes), self._outside(nodes)
        sources = outside[: len(outside) * (not self.symmetric)]
        order, rows = _interpolative_decomposition(
            self._view(own, outside, sources, slice(-1, None))[0], self.allowed.min()
        )
        if len(rows) == len(nodes):
            return order, np.empty((len(self.k), len(nodes), 0), complex)
        late = rows >= len(outside)
        view = self._view(own[order], outside[rows[~late]], outside[rows[late] - len(outside)])
        return order, np.linalg.solve(view[..., : len(rows)], view[..., len(rows) :])

    def _view(
        self, own: _Points, targets: _Points, sources: _Points, run: slice = slice(None)
    ) -> Complex:
        """A column for each own node: what it sends to some points, and receives from others."""
        sent = [self.entries(targets, own, run)] if len(targets) else []
        received = [self.entries(own, sources, run).mT] if len(sources) else []
        return np.concatenate(sent + received, axis=1)

    def _chosen(self, nodes: Index) -> _Points:
        return _Points(self.functionals[nodes], nodes)

    def _outside(self, nodes: Index) -> _Points:
        """The nodes in play near a cluster, and a proxy circle for those further off."""
        points = self.points[nodes]
        centre = (
            complex(points.real.min() + points.real.max(), points.imag.min() + points.imag.max())
            / 2
        )
        radius = abs(points - centre).max()
        others = self.active.copy()
        others[nodes] = False
        near = abs(self.points - centre) < _MARGIN * radius
        # A correction is no field, so the circle cannot stand for it.
        near[self.corrections[nodes].indices] = True
        near &= others
        # A field is fixed outside a circle by its values on it, and they have this many modes.
        decay = -math.log(self.allowed.min()) / math.log(_MARGIN)
        count = math.ceil(2 * math.hypot(abs(self.k).max() * radius, decay / 2)) + 8
        if near.sum() + count >= others.sum():
            return self._chosen(np.flatnonzero(others))
        proxy = centre + _MARGIN * radius * np.exp(2j * math.pi / count * np.arange(count))
        return _Points(
            Functionals.join([self.functionals[near], Functionals.at(proxy)]),
            np.append(np.flatnonzero(near), np.full(count, len(near))),
        )


def _scale(region: Region, strip: Strip) -> Real:
    """The strip's entries of `Q` times the root of the density. If it is a layer, they are ±1."""
    return np.broadcast_to(strip.coupling.test, strip.count) * region.medium.nominal_density**0.5


def _corrections(form: SkeletonForm, region: Region, signs: Real) -> sparse.csr_array:
    parts = [(np.empty(0), np.empty(0, int), np.empty(0, int))]
    for *pair, change in form.corrections(region):
        rows, columns = np.meshgrid(*(np.r_[strip.unknowns] for strip in pair), indexing="ij")
        parts.append(
            ((change * signs[rows] * signs[columns]).ravel(), rows.ravel(), columns.ravel())
        )
    values, rows, columns = map(np.concatenate, zip(*parts, strict=True))
    return sparse.csr_array((values, (rows, columns)), shape=(len(signs) + 1,) * 2)


def _interpolative_decomposition(view: Complex, allowed: float) -> tuple[Index, Index]:
    """An order of the columns and some rows, such that so many first columns and these rows
    determine the matrix within the relative error `allowed`.
    """
    factors, pivots = lapack.zgeqp3(view, lwork=64 * (view.shape[1] + 1))[:2]
    left = np.cumsum((abs(np.triu(factors[: view.shape[1]])) ** 2).sum(axis=1)[::-1])
    rank, order = max(1, int((left > allowed**2 * left[-1]).sum())), pivots - 1
    rows = np.arange(len(view))
    for row, other in enumerate(lapack.zgetrf(view[:, order[:rank]])[1].tolist()):
        rows[row], rows[other] = rows[other], rows[row]
    return order, rows[:rank]
