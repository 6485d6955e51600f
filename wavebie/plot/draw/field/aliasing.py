"""Whether a grid is too coarse for the waves on it. Smoothing would then draw a false field."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from wavebie.arrays import evenly
from wavebie.geometry.graph.network import SOLID
from wavebie.physics.problem import Problem
from wavebie.planning.setup import Setup
from wavebie.plot.draw.field.frames import FieldFrames
from wavebie.results.model import Result
from wavebie.solver.restore import case_of

# The fewest pixels to a wavelength. The fringes of a tone's magnitude are half a wavelength apart,
# and each needs two. A pulse is judged at the top of its band, where it has little energy.
_TONE_PIXELS, _PULSE_PIXELS = 4, 2
_LOCATED = 32  # pixels along each side, at which the medium is looked up

_F = TypeVar("_F", bound=FieldFrames)


def checked_frames(result: Result, frames: _F) -> _F:
    """The frames of a result, with those that are too coarse marked, and a warning of them."""
    case = case_of(result)
    if result.errors:
        return checked_tones(case.problem, frames)
    top = Setup.of(case).emitted.bulk() / (2 * math.pi)
    return _checked(case.problem, frames, [top] * len(frames.times), _PULSE_PIXELS)


def checked_tones(problem: Problem, frames: _F) -> _F:
    """The same for frames whose `times` are frequencies."""
    return _checked(problem, frames, frames.times, _TONE_PIXELS)


def _checked(problem: Problem, frames: _F, frequencies: Sequence[float], fewest: int) -> _F:
    x, y = frames.x, frames.y
    pixel = max(abs(x[1] - x[0]), abs(y[1] - y[0]))
    regions = problem.region_of((evenly(x, _LOCATED) + 1j * evenly(y, _LOCATED)[:, None]).ravel())
    slowest = min((problem.media[n].c for n in np.unique(regions) if n != SOLID), default=problem.c)
    # The allowance is for rounding, in a grid that has exactly enough pixels.
    coarse = frozenset(n for n, f in enumerate(frequencies) if fewest * pixel * f > 1.001 * slowest)
    if not coarse:
        return frames
    wavelength = slowest / max(frequencies)
    warning = (
        f"pixels of {pixel:.3g} are too coarse for a wavelength of {wavelength:.3g}, so they are "
        "drawn without smoothing, and the pattern that they make may be false; evaluate again "
        f"with snapshots.x and y that have {fewest} or more pixels to a wavelength, over a smaller "
        "area if need be"
    )
    return replace(frames, coarse=coarse, warnings=(*frames.warnings, warning))
