"""What the sources of steady tones give with no wall but the ground."""

from __future__ import annotations

import numpy as np

from wavebie.arrays import Complex
from wavebie.geometry.network import OUTER
from wavebie.methods.fields import PlaneField, PointField
from wavebie.methods.tones import Tones
from wavebie.physics.problem import Problem
from wavebie.physics.sources import PlaneWave

_TABLE_MARGIN = 2.0  # tables hold 1e-14 up to half of their band


def free_field(problem: Problem, s: Complex, points: Complex, reflected: bool = False) -> Complex:
    """The incident field `(points, frequencies)`, which is NaN on a point source.

    With `reflected` it is instead the plane waves that the ground sends back.
    """
    out = np.zeros((len(points), len(s)), complex)
    if not problem.sources or not len(points) or (reflected and not problem.ground):
        return out
    tones = Tones.at(s, _TABLE_MARGIN * float(abs(s).max()))
    regions = problem.medium_of(points)
    for source in problem.sources:
        if isinstance(source, PlaneWave):
            if (here := regions == OUTER).any():
                out[here] += PlaneField(problem, source, reflected, tones)(points[here])
        elif not reflected:
            region = problem.region_of(np.array([source.position]))[0]
            here = (regions == region) & (points != source.position)
            out[here] += PointField(problem, problem.media[region], source, tones)(points[here])
            out[points == source.position] = complex(np.nan, np.nan)
    return out
