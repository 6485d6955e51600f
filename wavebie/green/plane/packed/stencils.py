"""The correction for the logarithm as short stencils on the densities at whole and half steps."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from wavebie.arrays import Index, Real, aligned
from wavebie.compiler.vectors import LANES, padded
from wavebie.green.plane.kernels.table import G, H, Term
from wavebie.green.plane.matrices.correction import stencil_terms
from wavebie.green.plane.matrices.logrule import local_rule
from wavebie.linear.multiplying import PASS
from wavebie.operators.system import Strip


class LayerPair(NamedTuple):
    """Two layers on one grid, with their first rows and that of their region's vertices."""

    target: Strip
    source: Strip
    row: int
    column: int
    vertices: int


def pairs_of(strips: Sequence[Strip], starts: Sequence[int], vertices: int) -> Iterator[LayerPair]:
    """Those of one region whose kernel has a logarithm."""
    on_grid = defaultdict(list)
    for strip, start in zip(strips, starts, strict=False):
        on_grid[strip.density.on.grid].append((strip, start))
    for grid, members in on_grid.items():
        for source, column in (each for each in members if not each[0].kind.tests_only):
            for target, row in members:
                if not grid.is_straight or target.kind.charges == source.kind.charges:
                    yield LayerPair(target, source, row, column, vertices)


class Stencils:
    """Each pair has a run of slots, from `starts`: its nodes, and `radius` more at either end.

    A slot's whole step is `signs` times the entry `nodes` of the layers, and the half step after
    it comes from `runs` of `weights`; see `linear.multiplying`. The stencil that reads from a slot
    on adds to `rows`, or is -1 there. `terms` are as `filling.fill_stencils` takes them.
    """

    def __init__(self, pairs: Sequence[LayerPair], radius: int) -> None:
        self.radius, rule = radius, local_rule(radius)
        counts = [pair.source.count for pair in pairs]
        self.starts = np.cumsum([0, *(padded(count + 2 * radius) for count in counts)]).tolist()
        slots = self.starts[-1]
        terms = np.zeros((4, len(rule.offsets), slots))
        self.rows, self.nodes, self.signs = (
            np.full(slots, -1),
            np.zeros(slots, int),
            np.zeros(slots),
        )
        runs, weights, stored = [], [], 0
        for pair, count, start, stop in zip(
            pairs, counts, self.starts, self.starts[1:], strict=False
        ):
            layer, own = pair.source.coupling.layer, slice(start, start + count)
            _, r, factors = stencil_terms(pair.target.coupling.layer, layer, rule)
            terms[0, :, own], self.rows[own] = r, pair.row + np.arange(count)
            for plane, (term, sign) in enumerate(((G, 1), (Term(0, 2), -1), (H, 1)), start=1):
                terms[plane, :, own] = sign * (1 + pair.source.kind.grounded) * factors.get(term, 0)
            node = np.arange(stop - start) - radius
            around = node % layer.grid.period
            back = around >= count
            self.nodes[start:stop] = pair.column + np.where(back, 2 * count - 1 - around, around)
            self.signs[start:stop] = np.where(back & (not layer.is_single), -1.0, 1.0)
            for column, columns, values, offset, direction in _interpolation(pair, node):
                runs.append((start, stop - start, column, columns, stored + offset, direction))
                weights.append(values)
                stored += len(values)
        self.runs, self.weights = np.array(runs), np.concatenate([*weights, np.zeros(PASS)])
        self.terms = aligned((slots // LANES, len(rule.offsets), 4, LANES))
        self.terms[:] = terms.reshape(4, len(rule.offsets), -1, LANES).transpose(2, 1, 0, 3)


def _interpolation(pair: LayerPair, node: Index) -> Iterator[tuple[int, int, Real, int, int]]:
    """The convolutions that give a layer half a step after these nodes.

    Each has its first column, their count, its weights, the first of those, and its direction.
    """
    on, grid = pair.source.density.on, pair.source.density.on.grid
    count, lags = grid.count, np.arange(node[0], node[-1] + grid.count) + 1.5
    yield pair.column, count, grid.cardinal(lags - count), count - 1, -1
    if not grid.curve.closed:
        yield (
            pair.column,
            count,
            grid.cardinal(lags) * (1 if pair.source.kind.charges else -1),
            0,
            1,
        )
    for vertex in np.flatnonzero(pair.source.ends.any(axis=0)).tolist():
        values = on.joined.end_functions[2 * (node % grid.period) + 1] @ pair.source.ends[:, vertex]
        yield pair.vertices + vertex, 1, values, 0, 1
