"""What the sources of steady tones give with no wall but the ground."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from wavebie.arrays import Complex
from wavebie.fields.field import PlaneField, PointField
from wavebie.fields.ground import parity
from wavebie.geometry.graph.network import OUTER
from wavebie.physics.problem import Problem
from wavebie.physics.sources import PlaneWave, PointSource
from wavebie.synthesis.tones import Tones

_TABLE_MARGIN = 2.0  # tables hold 1e-14 up to half of their band


def free_field(problem: Problem, s: Complex, points: Complex, reflected: bool = False) -> Complex:
    """The incident field `(points, frequencies)`, which is NaN on a point source.

    With `reflected` it is instead what the ground alone sends back into the outer medium: the plane
    waves, and the mirror images of the point sources.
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
            continue
        region = problem.region_of(np.array([source.position]))[0]
        emitter = image_of(problem, source) if reflected else source
        here = (regions == region) & (points != emitter.position)
        if not reflected or region == OUTER:
            out[here] += PointField(problem, problem.media[region], emitter, tones)(points[here])
        if not reflected:
            out[points == source.position] = complex(np.nan, np.nan)
    return out


def image_of(problem: Problem, source: PointSource) -> PointSource:
    """In the mirror that stands for the ground."""
    assert problem.ground is not None
    place = source.position.conjugate() + 2j * problem.ground.y
    return replace(source, position=place, amplitude=parity(problem) * source.amplitude)
