"""What the sources of steady tones give with no wall but the ground."""

from __future__ import annotations

import numpy as np

from wavebie.arrays import Complex
from wavebie.fields.field import PlaneField, PointField
from wavebie.geometry.graph.network import OUTER
from wavebie.green.choice import greens_of
from wavebie.physics.problem import Problem
from wavebie.physics.sources import PlaneWave
from wavebie.synthesis.tones import Tones

_TABLE_MARGIN = 2.0  # tables hold 1e-14 up to half of their band


def free_field(problem: Problem, s: Complex, points: Complex, reflected: bool = False) -> Complex:
    """The incident field `(points, frequencies)`, which is NaN on a point source.

    With `reflected` it is instead what the ground alone sends back into the outer medium: the plane
    waves, and the mirror images of the point sources.
    """
    out = np.zeros((len(points), len(s)), complex)
    if (
        not problem.sources
        or not len(points)
        or (reflected and not greens_of(problem)[OUTER].reflects)
    ):
        return out
    tones = Tones.at(s, _TABLE_MARGIN * float(abs(s).max()))
    regions = problem.medium_of(points)
    for source in problem.sources:
        if isinstance(source, PlaneWave):
            if (here := regions == OUTER).any():
                out[here] += PlaneField(problem, source, reflected, tones)(points[here])
            continue
        region = problem.region_of(np.array([source.position]))[0]
        # The reflected field is singular at a source that is its own image.
        regular = reflected and source.position.imag != problem.scene.ground
        here = (regions == region) & (regular | (points != source.position))
        if not reflected or region == OUTER:
            out[here] += PointField(problem, source, reflected, tones)(points[here])
        if not reflected:
            out[points == source.position] = complex(np.nan, np.nan)
    return out
