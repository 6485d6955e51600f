"""The resonances of one discretisation: where its matrix is singular, and a wave is there.

The matrix is also singular where the layers hold a wave on their far side only: inside a solid
body, outside a room, or with the media of an interface exchanged. Such a null vector radiates
nothing into the regions, and that tells it from a resonance.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg
from scipy.sparse.csgraph import connected_components

from wavebie.analysis.modes.contour import Eigenpairs, eigenpairs_in_disk
from wavebie.analysis.modes.sector import TRUSTED, Sector, Tile, crossing_time, tiles_round
from wavebie.arrays import Complex, Index, Mask, Real
from wavebie.fields.discretisation import Discretisation
from wavebie.fields.field import Field
from wavebie.geometry.graph.network import SOLID
from wavebie.linear.dense import modes_at_once
from wavebie.operators.modes import FrequencyModes
from wavebie.operators.network_matrices import NetworkMatrices
from wavebie.planning.tones.heuristics import STENCIL_RADII, TABLE_MARGINS
from wavebie.synthesis.tones import Tones

_MOST_HALVINGS = 5  # of a tile; if its count is still wrong, the nodes or rounding are at fault
_CONTOUR_MARGIN = 1e-3  # of the tolerance: residues are small beside the resolvent's analytic part
# Halving does not cure rounding, so it also relaxes that. The searches' differences show the cost.
_RELAXING, _ROUGHEST = 30.0, 1e-7
_SILENT = 3e-4  # the field beside the walls over the unknowns, below which there is no wave
_ALIKE = 0.02  # radians across the scene; eigenvectors that are closer in frequency may mix
_OFFSET, _UNGRADED = 0.7, 0.4  # probes are so many spacings off the nodes that are spaced so widely
_FIELD_ACCURACY = 1e-7


@dataclass(frozen=True, eq=False)
class Search:
    """Resonances in and round a sector, and the field beside the walls that each vector makes."""

    discretisation: Discretisation
    pairs: Eigenpairs
    strength: Real
    tiles: list[Tile]
    uncounted: list[Tile]
    """Where the eigenvalues that were found do not account for the determinant."""


def search(
    discretisation: Discretisation,
    sector: Sector,
    tiles: Sequence[Tile],
    tolerance: float,
    seed: int,
    progress: Callable[[int, int], None],
) -> Search:
    """Searches with consecutive seeds share no contour, probe or table."""
    size = discretisation.size
    top = max(abs(tile.centre) + tile.radius for tile in tiles) * TABLE_MARGINS[seed % 2]
    prepared = NetworkMatrices(
        discretisation.equations, FrequencyModes(np.zeros(0, complex), top), min(STENCIL_RADII)
    )

    def matrices(s: Complex) -> Iterator[Complex]:
        assemble, step = prepared.for_modes(FrequencyModes(s, top)), modes_at_once(size)
        for start in range(0, len(s), step):
            yield from assemble(slice(start, start + step))

    found = Eigenpairs(np.zeros(0, complex), np.zeros((0, size), complex))
    pending = list(reversed(tiles))
    done: list[Tile] = []
    uncounted: list[Tile] = []
    while pending:
        progress(len(done), len(done) + len(pending))
        tile = pending.pop()
        accuracy = min(_CONTOUR_MARGIN * tolerance * _RELAXING**tile.failures, _ROUGHEST)
        accuracy = math.inf if tile.singular else accuracy
        with np.errstate(all="ignore"):
            pairs = eigenpairs_in_disk(matrices, size, tile.centre, tile.radius, accuracy, seed)
        if tile.singular:
            pending += tiles_round(discretisation.problem, pairs.values, tile) if pairs else []
            continue
        if pairs is not None:
            found = _merged(found, pairs, tile)
        elif tile.failures < _MOST_HALVINGS and not uncounted:
            pending += replace(tile, failures=tile.failures + 1).halves(sector)[::-1]
            continue
        else:
            uncounted.append(tile)
        done.append(tile)
    strength = _strengths(discretisation, found)
    return Search(
        discretisation, found[strength > _SILENT], strength[strength > _SILENT], done, uncounted
    )


def _merged(found: Eigenpairs, new: Eigenpairs, tile: Tile) -> Eigenpairs:
    """The new ones replace the old in a disk whose rim is clear of both, so none counts twice."""
    distances = [abs(each.values - tile.centre) / tile.radius for each in (found, new)]
    outermost = (1 + TRUSTED) / 2
    marks = np.sort(np.concatenate([[TRUSTED, outermost], *distances]).clip(TRUSTED, outermost))
    widest = np.diff(marks).argmax()
    rim = marks[widest : widest + 2].mean()
    return found[distances[0] > rim] + new[distances[1] <= rim]


def _strengths(discretisation: Discretisation, pairs: Eigenpairs) -> Real:
    """The field that each vector adds, beside the walls, to those of about the same frequency.

    Where a resonance and a spurious eigenvalue coincide, their vectors mix and both radiate. The
    rank of their fields is still the number of resonances, and pivoting reveals it.
    """
    problem, nodes, strength = discretisation.problem, [], np.zeros(len(pairs.values))
    if not len(strength):
        return strength
    for grid, _, _ in discretisation.boundaries:
        wide = grid.nodes.weight > _UNGRADED * np.median(grid.nodes.weight)
        nodes += [
            (grid.nodes.points + side * grid.nodes.normal)[wide] for side in (_OFFSET, -_OFFSET)
        ]
    points = np.concatenate(nodes) + problem.scene.reference
    region = problem.region_of(points)
    # The unknowns are scaled like the root of the energy.
    densities = np.array([medium.nominal_density for medium in problem.media])
    scale = densities[region[region != SOLID]] ** -0.5
    values = (
        fields(discretisation, pairs, _FIELD_ACCURACY)(points[region != SOLID]) * scale[:, None]
    )
    apart = abs(pairs.values[:, None] - pairs.values)
    for group in groups(apart < _ALIKE / crossing_time(problem)):
        triangle, order = linalg.qr(values[:, group], mode="r", pivoting=True)
        strength[group[order[: len(triangle)]]] = abs(triangle.diagonal())
    return strength


def groups(linked: Mask) -> list[Index]:
    """The connected sets of a square matrix of links."""
    count, labels = connected_components(linked, directed=False)
    return [np.flatnonzero(labels == label) for label in range(count)]


def fields(discretisation: Discretisation, pairs: Eigenpairs, accuracy: float) -> Field:
    """A function from points in the regions to the field of each pair, `(points, pairs)`."""
    transform = Tones.at(pairs.values, TABLE_MARGINS[0] * float(abs(pairs.values).max()))
    return discretisation.field(transform, pairs.vectors, accuracy)
