"""The ground: a mirror in the kernel, and a layer wherever that has the wrong condition."""

from __future__ import annotations

import numpy as np

from wavebie.arrays import Values
from wavebie.errors import CaseError
from wavebie.geometry.edge_grid import lies_on_ground
from wavebie.geometry.network import OUTER, Edge
from wavebie.operators.media import Absorption
from wavebie.physics.boundary import Condition, Ground
from wavebie.physics.problem import Problem
from wavebie.physics.sources import PlaneWave

# The end of the layer scatters, so it is kept a little beyond the front.
_CAUSAL_MARGIN = 1.05


def parity(ground: Ground) -> int:
    """-1 for a soft mirror and 1 for a hard one, which a soft patch with data needs."""
    patches = (patch.condition for patch in ground.patches)
    driven = any(each.kind == "dirichlet" and each.data for each in patches)
    return -1 if ground.condition.kind == "dirichlet" and not driven else 1


def has_image(problem: Problem, region: int) -> bool:
    """Whether a region's kernel holds the mirror image in the ground."""
    if problem.ground is None or region == OUTER:
        return problem.ground is not None
    return any(edge.left == region and lies_on_ground(edge) for edge in problem.network().edges)


def needs_nodes(problem: Problem, edge: Edge) -> bool:
    """Whether an edge carries a layer. One on the ground does unless the mirror does its work."""
    ground, condition = problem.ground, problem.condition_of(edge)
    if ground is None or not lies_on_ground(edge):
        return condition.kind != "interface" or edge.left != edge.right
    # A plane wave is reflected as by the ground's own condition, which a hard patch must undo.
    plane = problem.has_plane_waves
    undoes = plane and edge.left == OUTER and not _is_mirrored(ground, ground.condition)
    return undoes or not _is_mirrored(ground, condition)


def _is_mirrored(ground: Ground, condition: Condition) -> bool:
    hard = condition.kind != "dirichlet" and not condition.admittance
    return not condition.data and (hard if parity(ground) > 0 else condition.kind == "dirichlet")


def has_endless_layer(problem: Problem) -> bool:
    """Whether there is a ground whose own condition is not the mirror's."""
    return problem.ground is not None and not _is_mirrored(problem.ground, problem.ground.condition)


def ground_span(problem: Problem, duration: float) -> tuple[float, float] | None:
    """The range of `x` that holds the scene and, if the ground needs a layer, all of that.

    The layer ends where no wave from a source or the scene arrives within `duration`, so cutting
    it there changes the field nowhere. Plane waves excite it only through the scene.
    """
    ground, scene = problem.ground, problem.scene
    if ground is None:
        return None
    if ground.condition.data:
        raise CaseError("data on an endless ground has no end to solve up to; put it on a patch")
    patches = [x for patch in ground.patches for x in (patch.start, patch.stop)]
    points = [source.position.real for source in problem.point_sources]
    points += [corner.real for corner in problem.bump_corners]
    if not (scene.curves or patches or points):
        return None
    held = [scene.box[0].real, scene.box[1].real, *patches, *points]
    low, high = min(held) - 0.1 * scene.size, max(held) + 0.1 * scene.size
    if _is_mirrored(ground, ground.condition):
        return low, high
    way = _CAUSAL_MARGIN * duration * problem.media[OUTER].front_speed(duration)
    first, last = min(held) - way, max(held) + way
    if not problem.has_plane_waves and not any(c.data for c in problem.all_conditions):
        way = _CAUSAL_MARGIN * duration * problem.front_speed(duration)
        first, last = (
            max(first, min(points, default=0) - way),
            min(last, max(points, default=0) + way),
        )
    return min(low, first), max(high, last)


def reflection_coefficient(problem: Problem, wave: PlaneWave, s: Values) -> Values:
    """`(k sin θ - κ) / (k sin θ + κ)` for the ground's own condition, at grazing angle `θ`."""
    assert problem.ground is not None
    condition, sine = problem.ground.condition, -wave.heading.imag
    if sine < -1e-12:
        raise CaseError(
            f"a plane wave at {wave.direction:g} degrees would come up through the ground; give a "
            "direction from 180 to 360"
        )
    if not condition.admittance:
        return np.full(s.shape, -1.0 if condition.kind == "dirichlet" else 1.0)
    normal = problem.media[OUTER].wavenumber(s) * sine
    kappa = Absorption(condition.admittance, problem.c).at(s)
    return (normal - kappa) / (normal + kappa)
