"""The outputs at which the error is measured: all receivers, and a sample of the pixels."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from wavebie.arrays import Complex, Index, Real, evenly
from wavebie.fields.expansion import Expansion
from wavebie.geometry.curves.locate import locate
from wavebie.geometry.nodes.grid import JUMP_END
from wavebie.geometry.scene import Scene
from wavebie.green.mirror import parity
from wavebie.planning.outputs import Frames, Outputs

_LATTICE = 18  # Pixels along each side of the coarse lattice on which snapshots are checked.
_ALONG_WALLS = 160  # Maximum number of pixels beside the walls that are checked.
_CORNERS = 48  # Number of corners in each of the two samples whose pixels are checked.
_INSTANTS = 9  # Number of times round each snapshot at which the two solves are compared.
_SPARSE = 100  # A trace with fewer samples than this is also compared just before and after each.
_CLOSE = 1.5  # A probe within this many node spacings of a graded curve gets neighbours.
_OFF_WALL = 1e-2  # Least distance of those neighbours from the wall, in node spacings.
_ALONG = np.array([-0.8, -0.35, 0.3, 0.7])  # Offsets of the neighbours along the wall, in nodes.
# Shifts to try for a wall probe, smallest first, as fractions of the nodes between two probes.
_MOVES = np.append(0, np.outer(2.0 ** np.arange(-6, 0, 0.5), [1, -1]))
_MOST_TARGETS = 2000  # Maximum number of probes that are searched for being close to a wall.
_MOST_CLOSE = 16  # Maximum number of probes that get neighbours.


@dataclass(frozen=True, eq=False)
class Probes:
    """Points, and times of which the first `shown` are outputs and the others only checks."""

    points: Complex
    times: Real
    shown: int
    pixels: Index | None = None
    """Which pixels the points are, counted along the rows."""
    between: Real = field(default_factory=lambda: np.empty(0))
    """More times at which to compare the two solves, but not to judge the band."""


def receiver_probes(outputs: Outputs, radian: float, end: float) -> Probes:
    """All receivers. At a few times two solves may agree by chance, so they are also compared a
    `radian` of the wave before and after.
    """
    times = outputs.times
    between = np.add.outer(times if len(times) < _SPARSE else times[:0], radian * np.array([-1, 1]))
    return Probes(outputs.receivers, times, len(times), between=between[between <= end])


def neighbour_probes(expansion: Expansion, probes: Probes) -> Probes:
    """Points a node or so along the wall from those probes that are close to a graded curve.

    There the error swings from node to node, so two solves may agree at any one point by chance.
    """
    scene, found = expansion.problem.scene, [np.empty(0, complex)]
    targets = evenly(probes.points, _MOST_TARGETS)
    for grid, condition, _ in expansion.discretisation.boundaries:
        if condition.kind == "dirichlet" and JUMP_END in grid.arcs[0].orders:
            # On this wall the field is taken from the data, so its error does not swing.
            targets = targets[~locate(grid.outline, targets).on_wall]
    if (ground := expansion.problem.ground) and parity(expansion.problem) < 0:
        # On a soft ground the field is exactly zero, except on its patches.
        on_mirror = targets.imag == ground.y
        for patch in ground.patches:
            on_mirror &= (targets.real < patch.start) | (targets.real > patch.stop)
        targets = targets[~on_mirror]
    targets = targets - scene.reference
    graded = (each for each in expansion.discretisation.boundaries if not each[0].curve.periodic)
    for grid, _, side in graded:
        spacings = abs(targets[:, None] - grid.nodes.points) / grid.nodes.weight
        close = np.flatnonzero(spacings.min(axis=1) < _CLOSE)
        close = close[np.argsort(spacings[close].min(axis=1))][:_MOST_CLOSE]
        node = spacings[close].argmin(axis=1)
        depth = ((grid.nodes.points[node] - targets[close]) / grid.nodes.normal[node]).real
        depth = np.copysign(np.maximum(abs(depth), _OFF_WALL), side if grid.curve.closed else depth)
        around = grid.sample(grid.positions[node, None] + _ALONG)
        found.append((around.points - depth[:, None] * around.normal).ravel() + scene.reference)
    points = evenly(np.concatenate(found), _MOST_CLOSE * len(_ALONG))
    return replace(probes, points=points[scene.place(points).beyond < 0])


def corner_neighbours(expansion: Expansion, pixels: Probes) -> Probes:
    """The `neighbour_probes` of the pixels that are nearest to a corner, a tip or a junction.

    Along a wall there are pixels enough to show the swing of the error. At a corner it is far
    larger, and there may be only one.
    """
    gaps = abs(pixels.points[:, None] - _corners(expansion)).min(axis=1, initial=np.inf)
    nearest = pixels.points[np.argsort(gaps)[:_MOST_CLOSE]]
    return neighbour_probes(expansion, replace(pixels, points=nearest, pixels=None))


def _corners(expansion: Expansion) -> Complex:
    """The ends of all graded arcs."""
    grids = (grid for grid, _, _ in expansion.discretisation.boundaries)
    ends = [np.empty(0, complex), *(grid.anchors for grid in grids if not grid.curve.periodic)]
    return np.unique(np.concatenate(ends)) + expansion.problem.scene.reference


def wall_probes(expansion: Expansion, count: int, spacings: float, at_ends: bool = True) -> Probes:
    """Points that many node spacings off the walls, at enough times to find the field's peak.

    Without `at_ends`, the closer half of each grid's nodes is left out.
    """
    problem = expansion.problem
    nodes = expansion.discretisation.nodes
    kept = np.ones(len(nodes), bool)
    if not at_ends:
        grids = (grid.nodes for grid, _, _ in expansion.discretisation.boundaries)
        kept = np.concatenate([each.weight >= np.median(each.weight) for each in grids])
    on, step = nodes.points[kept], spacings * nodes.normal[kept]
    points = evenly(on - step, count) + problem.scene.reference
    if not problem.network().is_separate:  # an edge may have a wave on its other side too
        beyond = evenly(on + step, count) + problem.scene.reference
        points = np.concatenate([points, beyond])
        points = points[problem.scene.place(points).beyond < 0]
    return _throughout(expansion, points)


def clear_wall_probes(expansion: Expansion, count: int, spacings: float) -> Probes:
    """As `wall_probes`, each moved along its wall until it is a spacing from every node.

    The plain rule then reaches it. One that finds no such place in its own stretch of the walls,
    as in a narrow gap, stays where it is.
    """
    problem, nodes = expansion.problem, expansion.discretisation.nodes
    homes = evenly(np.arange(len(nodes)), count)
    moves = np.rint(_MOVES * len(nodes) / count).astype(int)
    tried = np.clip(homes[:, None] + moves, 0, len(nodes) - 1)
    points, separate = [], problem.network().is_separate
    for sign in (-1,) if separate else (-1, 1):
        off = nodes.points[tried] + sign * spacings * nodes.normal[tried]
        placed = off + problem.scene.reference
        wet = np.ones(off.shape, bool)
        if not separate:
            wet = problem.scene.place(placed.ravel()).beyond.reshape(off.shape) < 0
        for row in np.flatnonzero(wet[:, 0]):
            places = np.flatnonzero(wet[row])
            clear = (j for j in places if (abs(off[row, j] - nodes.points) > nodes.weight).all())
            points.append(placed[row, next(clear, 0)])
    return _throughout(expansion, np.array(points, complex))


def _throughout(expansion: Expansion, points: Complex) -> Probes:
    transform, modes = expansion.transform, len(expansion.transform.labels)
    times = np.linspace(transform.origin, transform.end, min(2 * modes, max(200, 2**19 // modes)))
    return Probes(points, times, len(times))


def pixel_probes(expansion: Expansion, frames: Frames, end: float) -> Probes:
    """A lattice of pixels, and those next to walls, corners and sources, where errors are largest.

    An error that falls between lattice points at a snapshot's time passes one of them a little
    earlier or later, so those times are checked too.
    """
    problem, discretisation = expansion.problem, expansion.discretisation
    scene, nx, ny = problem.scene, len(frames.x), len(frames.y)
    lattice = [np.unique(np.linspace(0, n - 1, _LATTICE).round().astype(int)) for n in (ny, nx)]
    nodes = discretisation.nodes.points + scene.reference
    marks = np.append(_corners(expansion), problem.singular_points)
    # Of very many corners, take an even sample and those that have a pixel closest to them.
    gaps = abs(pixel_points(frames, _around(frames, marks)) - marks[:, None]).min(axis=1)
    marks = np.append(evenly(marks, _CORNERS), marks[np.argsort(gaps)[:_CORNERS]])
    pixels = [
        (lattice[0][:, None] * nx + lattice[1]).ravel(),
        evenly(np.unique(_beside(scene, frames, nodes, 1)), _ALONG_WALLS),
        _beside(scene, frames, marks, 4),
    ]
    chosen = np.unique(np.concatenate(pixels))
    found = scene.place(pixel_points(frames, chosen))
    if not (found.beyond < 0).any():
        # A thin region may contain none of the chosen pixels, so search them all.
        chosen = np.flatnonzero(scene.place(pixel_points(frames, np.arange(nx * ny))).beyond < 0)
        chosen = evenly(chosen, _LATTICE**2)
        found = scene.place(pixel_points(frames, chosen))

    gap = max(np.ptp(frames.x), np.ptp(frames.y)) / _LATTICE / problem.c
    nearby = np.add.outer(frames.times, gap * np.linspace(-0.6, 0.6, _INSTANTS)).ravel()
    nearby = evenly(np.sort(nearby[nearby <= end]), 600)
    inside = found.beyond < 0
    times = np.concatenate([frames.times, nearby])
    return Probes(found.points[inside], times, len(frames.times), chosen[inside])


def pixel_points(frames: Frames, pixels: Index) -> Complex:
    row, column = np.divmod(pixels, len(frames.x))
    return frames.x[column] + 1j * frames.y[row]


def _around(frames: Frames, points: Complex) -> Index:
    """The four pixels round each point, `(points, 4)`."""
    around = []
    for axis, values in ((frames.y, points.imag), (frames.x, points.real)):
        position = (values - axis[0]) / ((axis[-1] - axis[0]) or 1.0) * (len(axis) - 1)
        around.append(np.clip(np.floor(position)[:, None] + [0, 1], 0, len(axis) - 1).astype(int))
    return (around[0][:, :, None] * len(frames.x) + around[1][:, None, :]).reshape(-1, 4)


def _beside(scene: Scene, frames: Frames, points: Complex, most: int) -> Index:
    """For each point, the nearest `most` of the four pixels round it that are in the region."""
    pixels = _around(frames, points)
    where = pixel_points(frames, pixels)
    outside = scene.place(where.ravel()).beyond.reshape(where.shape) >= 0
    order = np.where(outside, np.inf, abs(where - points[:, None])).argsort(axis=1)
    return np.take_along_axis(pixels, order[:, :most], axis=1).ravel()
