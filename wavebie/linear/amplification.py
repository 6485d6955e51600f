"""How much small rooms and light bodies amplify errors, as far as that is known before meshing.

`operators.constants` gives the reason. Only the dense solver removes the amplification.
"""

from __future__ import annotations

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.operators.constants import HARMLESS
from wavebie.physics.problem import Problem

FAST_ROUNDING = 5e-12
"""Times the amplification, the most that rounding costs a solver that does not deflate. With the
iterative one it was up to 3e-13 on light disks, and 2e-12 on half disks with their corners."""

_AREA = 0.25  # of a usual room, over the square of its diagonal
_SHARE = 0.1  # of the tolerance, that such rounding may take
_ROOM = 100.0  # 0.2 radians across; in a smaller room, residuals are amplified too much
_MOST = 1e5  # beyond it, products in single precision no longer reduce the residual


def amplification(problem: Problem, omega: Real | float) -> Real:
    """At these angular frequencies, the largest of any room or body, and at least 1."""
    return np.maximum(np.maximum(_of_room(problem, omega), _of_bodies(problem, omega)), 1.0)


def needs_deflation(problem: Problem, omega: float, tolerance: float) -> bool:
    """Whether the other solvers would lose too much at this angular frequency."""
    bearable = np.clip(_SHARE * tolerance / FAST_ROUNDING, HARMLESS, _MOST)
    return bool(_of_room(problem, omega) > _ROOM or amplification(problem, omega) > bearable)


def of_lightened_bodies(problem: Problem, s: Complex) -> Real:
    """The same at these `s` where a body is far lighter than its nominal density, and else 0.

    That is a metal whose permittivity passes through zero. Its constant is not deflated, and only
    the dense solver bears that.
    """
    largest = np.zeros(len(s))
    if problem.has_constant_densities:
        return largest
    heaviest = np.max([abs(medium.density(s)) for medium in problem.media], axis=0)
    for medium, outline in zip(problem.insides, problem.scene.outlines, strict=False):
        if medium:
            density = abs(medium.density(s))
            left = density / heaviest + abs(outline.area * medium.wavenumber(s) ** 2)
            largest = np.maximum(largest, (HARMLESS * density < medium.nominal_density) / left)
    return largest * (largest > HARMLESS)


def _of_room(problem: Problem, omega: Real | float) -> Real:
    radians = np.multiply(omega, problem.scene.size / problem.c)
    return (not problem.scene.exterior) / (_AREA * radians**2)


def _of_bodies(problem: Problem, omega: Real | float) -> Real:
    """A body leaks at least into the heaviest medium, unless it has a wall."""
    heaviest = max(medium.nominal_density for medium in problem.media)
    largest = np.zeros(np.shape(omega))
    for medium, outline, condition in zip(
        problem.insides, problem.scene.outlines, problem.conditions, strict=False
    ):
        if medium:
            leak = medium.nominal_density / heaviest * (condition.kind != "neumann")
            compliance = abs(outline.area) / medium.c**2
            largest = np.maximum(largest, 1 / (leak + np.square(omega) * compliance))
    return largest
