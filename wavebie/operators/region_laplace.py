"""The Laplace parts of a region's double layers, integrated by parts so that corners are exact.

Columns are the region's vertex unknowns, then the nodes of its double layers.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np

from wavebie.arrays import Real
from wavebie.geometry.edge_grid import leaving
from wavebie.operators import laplace
from wavebie.operators.couplings import Functionals, couple, laplace_parts
from wavebie.operators.facing import THIN, Face, between
from wavebie.operators.layers import DoubleLayer
from wavebie.operators.system import Mirror, Strip


def hypersingular(dipoles: Sequence[Strip], mirror: Mirror | None) -> Real:
    """Maue's form `Dᵀ (ln r / 2π) D` of `∂K/∂n`. Its rows are as its columns.

    The end terms of the integration by parts cancel, by the rule at the vertices.
    """
    layers = [_double(strip) for strip in dipoles]
    nodes = Functionals.join([layer.functionals for layer in layers])
    ends = np.cumsum([0, *(strip.count for strip in dipoles)]).tolist()
    runs = [slice(*pair) for pair in pairwise(ends)]
    with np.errstate(divide="ignore"):
        kernel = np.log(abs(nodes.apart(nodes)))
    for layer, run in zip(layers, runs, strict=True):
        kernel[run, run] = laplace.logarithm(layer.grid)
    for i, j in _thin_wedges(dipoles):
        faces = (Face(layers[n].grid, 0, np.arange(dipoles[n].count), ends[n]) for n in (i, j))
        for missing in between(*faces):
            missing.add_to(kernel)
    if mirror:
        # A mirror reverses the direction of travel. Layers on it, their own images, come last.
        aloft = sum(strip.count for strip in dipoles if not strip.kind.grounded)
        kernel[aloft:] *= 2
        kernel[:aloft, aloft:] *= 2
        images = nodes[:aloft].mirrored(mirror.height)
        kernel[:aloft, :aloft] -= mirror.parity * np.log(abs(nodes[:aloft].apart(images)))
    for _ in range(2):
        parts = [kernel[:, run] @ each.derivative for each, run in zip(layers, runs, strict=True)]
        kernel = _columns(dipoles, parts).T
    kernel /= 2 * math.pi
    vertices = len(kernel) - len(nodes)
    for strip, layer, run in zip(dipoles, layers, runs, strict=True):
        highest = _columns([strip], [layer.with_ends(laplace.highest_mode(layer.grid)[None])])[0]
        used = np.r_[np.flatnonzero(highest[:vertices]), vertices : len(highest)]
        place = np.where(used < vertices, used, used + run.start)
        copies = 1 + strip.kind.grounded
        kernel[np.ix_(place, place)] -= copies * np.outer(highest[used], highest[used])
    return kernel


def _thin_wedges(dipoles: Sequence[Strip]) -> set[tuple[int, int]]:
    """The pairs of strips that meet at a vertex at a small angle."""
    rays = defaultdict(list)
    for index, strip in enumerate(dipoles):
        for end, vertex in enumerate(strip.density.on.edge.ends or ()):
            rays[vertex].append((index, leaving(strip.density.on.edge, end)))
    pairs = (pair for fan in rays.values() for pair in combinations(fan, 2))
    return {(i, j) for (i, a), (j, b) in pairs if i != j and abs(np.angle(a / b)) < THIN}


def double_layer(charges: Sequence[Strip], dipoles: Sequence[Strip], mirror: Mirror | None) -> Real:
    """`K` at the nodes of the single layers; on a layer's own edge, its principal value."""
    targets = Functionals.join([strip.coupling.layer.functionals for strip in charges])
    counts = [strip.count for strip in charges]
    starts = np.cumsum([0, *counts]).tolist()
    rows = {strip.density.on: start for strip, start in zip(charges, starts, strict=False)}
    aloft = np.repeat([not strip.kind.grounded for strip in charges], counts)
    parts = []
    for strip in dipoles:
        part = _of_layer(targets, _double(strip), rows.get(strip.density.on))
        if mirror:
            both = aloft & (not strip.kind.grounded)
            part[~both] *= 2
            images = targets[both].mirrored(mirror.height)
            part[both] += mirror.parity * _of_layer(images, _double(strip), None)
        parts.append(part)
    return _columns(dipoles, parts)


def _of_layer(targets: Functionals, layer: DoubleLayer, own: int | None) -> Real:
    """`K μ = -(μ(end) Θ - ∫ θ dμ) / 2π`, where the layer's nodes are the targets from `own` on.

    `θ` is the angle that the edge subtends from its start, and `Θ` that of the whole edge. The
    trapezoid rule for the kernel itself is wrong in the rows nearest a corner, at any resolution.
    """
    grid, sources, node = layer.grid, layer.functionals, np.arange(layer.grid.count)
    if not len(targets):
        return np.empty((0, layer.derivative.shape[1]))
    if grid.curve.periodic:
        matrix = laplace_parts(*couple(targets[:, None], sources))[0]
        if own is not None:
            sums = matrix[own + node].sum(axis=1)
            matrix[own + node, node] = math.copysign(0.5, sums.mean()) - sums
        twice = 2 * matrix.sum(axis=1, keepdims=True)
        return matrix + (np.rint(twice) - twice) / (2 * grid.count)
    first, last = (Functionals.at(grid.anchors[[end]]) for end in (0, 1))
    rays = targets.apart(Functionals.join([first, sources, last]))
    if own is not None:
        # Rays to the points behind the target are reversed, which takes out the jump of π.
        rays[own + node] *= np.sign(np.arange(-1, grid.count + 1) - node[:, None])
        rays[own + node, node + 1] = -1j * sources.slope
    angles = np.cumsum(np.angle(rays[:, 1:] * rays[:, :-1].conj()), axis=1)
    matrix = angles[:, :-1] @ layer.derivative
    matrix[:, -1] -= angles[:, -1]
    return matrix / (2 * math.pi)


def _columns(dipoles: Sequence[Strip], parts: Sequence[Real]) -> Real:
    """Matrices on each layer's coefficients, as one on the vertex unknowns and all nodes."""
    pairs = list(zip(dipoles, parts, strict=True))
    at_ends = np.hstack([part[:, strip.count :] for strip, part in pairs])
    at_vertices = at_ends @ np.vstack([strip.ends for strip in dipoles])
    return np.hstack([at_vertices, *(part[:, : strip.count] for strip, part in pairs)])


def _double(strip: Strip) -> DoubleLayer:
    return strip.density.on.double
