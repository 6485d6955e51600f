"""Checks that initial data can be solved for, and what to say where it limits the accuracy."""

from __future__ import annotations

import math

from wavebie.errors import CaseError, GeometryError
from wavebie.geometry.curves.outline import place
from wavebie.physics.initial import too_rough
from wavebie.physics.problem import Problem

ON_WALL = 0.01
"""On a curve, initial data may be at most this times the tolerance times its peak."""
# Data is refused if its fit misses by this fraction of its peak, which leaves no correct digit.
_JUMP = 0.05
# With this fraction of its peak on a wall, the top of a bump probably lies beyond the wall.
_BEYOND = 0.9
_LOOSEST = 0.1  # Largest tolerance that an error message proposes.

SMOOTHER = "make the initial data smoother, as a Gaussian is"


def check_initial(problem: Problem, tolerance: float) -> None:
    """Refuse data that is not negligible on a curve, that jumps, or that is in a lossy medium."""
    scene = problem.scene
    for bump in problem.bumps:
        name, wall = f"initial.{bump.data.name}", bump.on_wall
        peak = max(each.peak for each in problem.bumps if each.is_velocity == bump.is_velocity)
        if (share := wall.size / peak) > ON_WALL * tolerance:
            enough = 10.0 ** math.ceil(math.log10(share / ON_WALL))
            other = f", or loosen the tolerance to {enough:g}" * (enough <= _LOOSEST)
            if share > _BEYOND:
                other = ". Beyond a wall it is ignored, so check 'domain' too"
            raise GeometryError(
                f"{name} is not negligible on {wall.curve}: beside {place(wall.point, scene.size)} "
                f"it is {min(share, 1):.2g} of its peak, and the tolerance {tolerance:g} allows "
                f"{ON_WALL * tolerance:g}; move it away or make it narrower{other}",
                wall.point,
            )
        if bump.misfit.size > _JUMP * peak:
            raise too_rough(bump.data, bump.misfit)
        if not problem.media[bump.data.region].is_lossless:
            raise CaseError(
                f"{name}, at {place(bump.centre, scene.size)}, is in a lossy medium, whose field "
                "depends on all of its past; remove the 'loss' there, or use a point source"
            )


def initial_advice(problem: Problem) -> str:
    """For a free evolution whose error is the largest."""
    bump = max(problem.bumps, key=lambda each: each.error)
    name, size = f"initial.{bump.data.name}", problem.scene.size
    if bump.on_wall.size > bump.misfit.size / 10:
        return (
            f"what is neglected of {name} on {bump.on_wall.curve}, at "
            f"{place(bump.on_wall.point, size)}, limits it; move the data away or make it "
            "narrower, or loosen the tolerance"
        )
    return (
        f"the free evolution of {name} limits it: the data bends abruptly or has a narrow feature "
        f"near {place(bump.misfit.point, size)}; {SMOOTHER}, or loosen the tolerance"
    )
