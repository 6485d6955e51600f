"""The Laplace parts of a region's double layers, integrated by parts so that corners are exact.

Rows are those of the region's matrix. Columns are its vertex unknowns, then the nodes of its double
layers.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from wavebie.arrays import Real
from wavebie.geometry.graph.tracks import near_boxes
from wavebie.geometry.nodes.edge_grid import leaving
from wavebie.green.plane.couplings import couple, laplace_part
from wavebie.green.plane.matrices import laplace
from wavebie.green.plane.matrices.facing import THIN, Face, between
from wavebie.green.protocol import Green
from wavebie.operators.functionals import Functionals
from wavebie.operators.layers import JoinedDoubleLayer
from wavebie.operators.system import Region, Strip

_PAIRS = 1 << 15  # in one temporary array
_FACING = 0.1  # of the larger curve's size
_MANY_NODES = 1500  # on one edge, above which its own block is made in slabs


class Block(NamedTuple):
    """Entries from this row and column on; those above the diagonal are ignored."""

    row: int
    column: int
    values: Real


def blocks(region: Region, by_kress: bool = False) -> Iterator[Block]:
    """The Laplace part below the diagonal. Later blocks replace earlier ones.

    `by_kress` takes the paper's rule for each edge's own block, on a region that is separate.
    """
    dipoles = [strip for strip in region.strips if not strip.kind.charges]
    charges = region.strips[len(dipoles) :]
    if not dipoles:
        return
    if region.is_separate:
        yield from _of_separate(dipoles, charges, by_kress)
        return
    yield Block(0, 0, square := hypersingular(dipoles, region.green))
    if charges:
        yield Block(len(square), 0, double_layer(charges, dipoles, region.green))


def _of_separate(
    dipoles: Sequence[Strip], charges: Sequence[Strip], by_kress: bool
) -> Iterator[Block]:
    """Between separate edges the trapezoid rule will do, so the whole part is never held."""
    strips = [*dipoles, *charges]
    starts = np.cumsum([0, *(strip.count for strip in strips)]).tolist()
    nodes = Functionals.join([strip.coupling.layer.functionals for strip in strips])
    columns = starts[len(dipoles)]
    step = max(_PAIRS // columns, 1)
    for top in range(starts[1], len(nodes), step):
        pairs = couple(nodes[top : top + step, None], nodes[: min(top + step, columns)])
        yield Block(top, 0, laplace_part(*pairs))
    grids = [strip.coupling.layer.grid for strip in strips]
    for a, b in facing_pairs(dipoles):
        yield Block(starts[b], starts[a], laplace.hypersingular_between(grids[a], grids[b]).T)
    for grid, start in zip(grids[: len(dipoles)], starts, strict=False):
        if by_kress:
            yield Block(start, start, laplace.hypersingular_of_the_paper(grid))
        elif grid.count <= _MANY_NODES:
            yield Block(start, start, laplace.hypersingular(grid))
        else:
            yield from (Block(start + i, start, v) for i, v in laplace.hypersingular_rows(grid))
    own = {strip.density.on: start for strip, start in zip(dipoles, starts, strict=False)}
    for strip, start in zip(charges, starts[len(dipoles) :], strict=False):
        if (on := strip.density.on) in own:
            values = _of_layer(on.single.functionals, JoinedDoubleLayer(on.grid), 0)
            yield Block(start, own[on], values[:, : strip.count])


def facing_pairs(dipoles: Sequence[Strip]) -> list[tuple[int, int]]:
    """The rising pairs that are close enough for Maue's form to matter between them."""
    outlines = tuple(strip.density.on.edge.outline for strip in dipoles)
    near = near_boxes(outlines, _FACING * np.array([outline.size for outline in outlines]))
    return sorted({(min(pair), max(pair)) for pair in near})


def hypersingular(dipoles: Sequence[Strip], green: Green) -> Real:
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
    # Grounded layers come last. An image has the direction of travel reversed.
    aloft = sum(strip.count for strip in dipoles if not strip.kind.grounded)
    kernel[aloft:] *= 2
    kernel[:aloft, aloft:] *= 2
    for sign, images in green.images(nodes[:aloft]):
        kernel[:aloft, :aloft] -= sign * np.log(abs(nodes[:aloft].apart(images)))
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


def double_layer(charges: Sequence[Strip], dipoles: Sequence[Strip], green: Green) -> Real:
    """`K` at the nodes of the single layers; on a layer's own edge, its principal value."""
    targets = Functionals.join([strip.coupling.layer.functionals for strip in charges])
    counts = [strip.count for strip in charges]
    starts = np.cumsum([0, *counts]).tolist()
    rows = {strip.density.on: start for strip, start in zip(charges, starts, strict=False)}
    aloft = np.repeat([not strip.kind.grounded for strip in charges], counts)
    parts = []
    for strip in dipoles:
        part = _of_layer(targets, _double(strip), rows.get(strip.density.on))
        both = aloft & (not strip.kind.grounded)
        part[~both] *= 2
        for sign, images in green.images(targets[both]):
            part[both] += sign * _of_layer(images, _double(strip), None)
        parts.append(part)
    return _columns(dipoles, parts)


def _of_layer(targets: Functionals, layer: JoinedDoubleLayer, own: int | None) -> Real:
    """`K μ = -(μ(end) Θ - ∫ θ dμ) / 2π`, where the layer's nodes are the targets from `own` on.

    `θ` is the angle that the edge subtends from its start, and `Θ` that of the whole edge. The
    trapezoid rule for the kernel itself is wrong in the rows nearest a corner, at any resolution.
    """
    grid, sources, node = layer.grid, layer.functionals, np.arange(layer.grid.count)
    if not len(targets):
        return np.empty((0, layer.derivative.shape[1]))
    if grid.curve.closed:
        matrix = laplace_part(*couple(targets[:, None], sources))
        if own is not None:
            # The diagonal makes it exact for a constant, which also tames it at corners.
            exact = -0.5 if grid.outline.anticlockwise else 0.5
            matrix[own + node, node] = exact - matrix[own + node].sum(axis=1)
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


def _double(strip: Strip) -> JoinedDoubleLayer:
    return strip.density.on.joined
