"""The autocorrelation diffusion coefficient of ISO 17497-2, and the directions that it is over."""

from __future__ import annotations

import cmath
import math
import numbers
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wavebie.analysis.far_response import FarResponse
from wavebie.arrays import Mask, Real
from wavebie.errors import InputError
from wavebie.physics.sources import PlaneWave

UPWARDS = 90.0
_SAME = 1e-6  # degrees
_FEWEST_DIRECTIONS = 7
_MORE = "`wavebie evaluate RESULT --set far_field.count={} -o FILE`"


def diffusion_coefficient(intensity: Real) -> Real:
    """`((Σ I)² − Σ I²) / ((n − 1) Σ I²)` of each row: 0 for one direction, and 1 for all alike."""
    with np.errstate(all="ignore"):
        shared = intensity.sum(axis=1) ** 2 / (intensity**2).sum(axis=1)
    return (shared - 1) / (intensity.shape[1] - 1)


def coefficient_bounds(intensity: Real, error: Real) -> tuple[Real, Real]:
    """The least and the most that it can be, if each intensity may be off by its `error`.

    It is `(n cos²θ − 1)/(n − 1)`, with `θ` the angle between a row and an even one. An error turns
    the row by at most the arcsine of their lengths' ratio.
    """
    n, length = intensity.shape[1], np.linalg.norm(intensity, axis=1)
    with np.errstate(all="ignore"):
        angle = np.arcsin(math.sqrt(n) * intensity.std(axis=1) / length)
        turn = np.arcsin(np.minimum(np.linalg.norm(error, axis=1) / length, 1))
    low, high = (
        (n * np.cos(np.clip(angle + each, 0, math.pi / 2)) ** 2 - 1) / (n - 1)
        for each in (turn, -turn)
    )
    return np.maximum(low, 0), high


def normalised(surface: Real, plate: Real) -> Real:
    """Without what the edges of a flat plate diffuse: 0 for that plate, and less for worse."""
    with np.errstate(all="ignore"):
        return np.where(plate < 1, (surface - plate) / (1 - plate), -math.inf)


@dataclass(frozen=True, eq=False)
class HalfPlane:
    """The directions within 90° of `facing`. `chosen` marks them in each response's `degrees`."""

    facing: float
    chosen: list[Mask]

    def __str__(self) -> str:
        return (
            f"{self.chosen[0].sum()} directions, {self.facing - 90:g} to {self.facing + 90:g} deg"
        )


def reflecting_half(responses: Sequence[FarResponse], facing: float | None) -> HalfPlane:
    """Refuses what would give a coefficient that means something else."""
    facing = UPWARDS if facing is None else facing
    if not (isinstance(facing, numbers.Real) and abs(float(facing)) <= 360):
        raise InputError(f"a surface cannot face {facing!r}; give degrees from -360 to 360")
    chosen, offsets = [], []
    for each in responses:
        _require_sources_in_front(each, facing)
        offset = (each.degrees - facing + 180) % 360 - 180
        chosen.append(abs(offset) <= 90 + _SAME)
        offsets.append(np.sort(offset[chosen[-1]]))
        _check_directions(each, offsets[-1])
    if len(offsets[0]) != len(offsets[-1]) or abs(offsets[0] - offsets[-1]).max() > _SAME:
        raise InputError(
            "the result and its reference have different directions; give both the same, with "
            + _MORE.format(72)
        )
    return HalfPlane(float(facing), chosen)


def _require_sources_in_front(response: FarResponse, facing: float) -> None:
    problem, normal = response.problem, cmath.rect(1, math.radians(facing))
    if problem.ground:
        raise InputError(
            f"{response.name} has a ground, whose endless reflection has no diffusion coefficient; "
            "remove it, and let the surface stand free"
        )
    centre = np.array([sum(problem.scene.box) / 2])
    for source in problem.sources:
        # The way from the source shortens towards it.
        step = 1e-6 * problem.scene.size
        nearer = source.path(centre - step * normal) - source.path(centre + step * normal)
        if nearer[0] < 1e-3 * step:
            kind = "plane wave" if isinstance(source, PlaneWave) else "point source"
            raise InputError.about_options(
                "in {name} a {kind} is not in front of a surface that faces {degrees:g} degrees; "
                "give the direction of the surface's outward normal as {facing}",
                name=response.name,
                kind=kind,
                degrees=facing,
            )


def _check_directions(response: FarResponse, offsets: Real) -> None:
    """They must sample the half plane evenly, and should not step over a lobe."""
    steps = np.diff(offsets)
    if (
        len(offsets) < _FEWEST_DIRECTIONS
        or np.ptp(steps) > _SAME
        or max(offsets[0] + 90, 90 - offsets[-1]) > steps[0] + _SAME
    ):
        raise InputError(
            f"{response.name} needs {_FEWEST_DIRECTIONS} or more directions, evenly over the half "
            f"plane that the surface faces; get them with {_MORE.format(72)}"
        )
    problem = response.problem
    # A plate's main lobe falls to nothing within a wavelength over its width, in radians.
    lobe = math.degrees(problem.c / (response.grid[-1] * problem.scene.size))
    if steps[0] > lobe:
        response.warnings.append(
            f"in {response.name} the directions are {steps[0]:g} degrees apart, and the narrowest "
            f"lobes {lobe:.2g}, so the coefficient hangs on where they fall; get more with "
            + _MORE.format(72 * math.ceil(5 / lobe))
        )
