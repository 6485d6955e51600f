"""Whether the walls and media of a problem make sense over the band of its signals."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.errors import CaseError
from wavebie.physics.drives import plane_path
from wavebie.physics.materials import Material, normal_incidence
from wavebie.physics.media import DECIBELS_PER_NEPER, LossyMedium
from wavebie.physics.problem import Problem
from wavebie.physics.sources import PlaneWave
from wavebie.physics.spectrum import Spectrum

# Middle and top of a pulse's band, as multiples of `Spectrum.bulk`. A Ricker pulse peaks near the
# first, and is down to 1e-10 at the second.
_MIDDLE, _TOP = 0.5, 3.0
_FAINT = 1e-10  # A narrower band ends where the spectrum falls to this fraction of its peak.
# Upstream, loss amplifies a plane wave. If the top of the band gains this many nepers more than the
# middle, the pulse's spectrum no longer decays, and the case is refused.
_MOST_TILT = math.log(1e9)
_MOST_GAIN = 200.0  # Maximum nepers of gain upstream, so that products do not overflow.
_MOVE = "move the scene and its outputs downstream of the origin"
_ACTIVE = -1e-3  # A wall with an absorption coefficient below this adds energy, and gets a note.


def check_media(problem: Problem, spectrum: Spectrum, outputs: Complex, damping: float) -> None:
    """Refuse a loss whose law breaks down within the band, or at a `damping` that is fixed."""
    if not (bulk := spectrum.bulk()):
        return
    s = 1j * np.array([_MIDDLE * bulk, min(_TOP * bulk, max(spectrum.band(_FAINT), bulk))])
    _check_band(problem, s, outputs, damping)


def _check_band(problem: Problem, s: Complex, outputs: Complex, damping: float) -> None:
    """`s` has the middle of the band and its top."""
    for medium in problem.media:
        if isinstance(medium, LossyMedium) and medium.wavenumber(s)[1].imag <= 0:
            raise CaseError(
                f"loss: at the frequency {s[1].imag / (2 * math.pi):.3g}, within the signal's "
                "band, so strong a loss has a negative phase speed and would feed energy in; lower "
                "the attenuation, which is in decibels per unit length, or check its frequency"
            )
        if damping > medium.most_damping / 2:
            raise CaseError(
                f"frequencies.damping: with this loss it can be {medium.most_damping / 2:.3g} at "
                "most; lower it, or leave the key frequencies out"
            )
    middle, top = problem.media[0].wavenumber(s).real
    way = _way_upstream(problem, outputs)
    if way * (top - middle) > _MOST_TILT or way * top > _MOST_GAIN:
        raise CaseError(
            f"a plane wave has its signal at the origin, so {way:.3g} upstream the loss makes the "
            f"top of its band {way * top * DECIBELS_PER_NEPER:.0f} dB louder, too much to compute; "
            + _MOVE
        )


def upstream_notes(problem: Problem, outputs: Complex) -> list[str]:
    """A possible cause of a missed tolerance."""
    note = "upstream of the origin, the loss amplifies a plane wave's high frequencies; " + _MOVE
    return [note] if not problem.media[0].is_lossless and _way_upstream(problem, outputs) else []


def _way_upstream(problem: Problem, outputs: Complex) -> float:
    """How far before the origin any plane wave meets a wall or an output."""
    waves = [each for each in problem.sources if isinstance(each, PlaneWave)]
    paths = [float(wave.path(outputs).min(initial=0.0)) for wave in waves]
    # With no wall, the scene's extent is only nominal.
    paths += [plane_path(problem, wave) for wave in waves if problem.stretches]
    return -min(paths, default=0.0)


def check_tones(problem: Problem, frequencies: Real, outputs: Complex) -> None:
    """As `check_media`, for steady tones at these rising frequencies."""
    for medium in problem.media:
        if objection := medium.objection(frequencies):
            raise CaseError(objection)
    _check_band(problem, np.full(2, 2j * math.pi * frequencies[-1]), outputs, 0.0)


def material_notes(problem: Problem, bulk: float) -> Iterator[str]:
    """Likely slips of units, and models that are used far from their range."""
    if not bulk:
        return
    omega = _MIDDLE * bulk
    for wall in dict.fromkeys(condition.admittance for condition in problem.all_conditions):
        if isinstance(wall, Material) and (doubt := wall.doubt(omega / (2 * math.pi))):
            yield f"the wall with {wall}: {doubt}"
        band = omega * np.geomspace(0.1, 2, 32)
        if (
            callable(wall)
            and (least := normal_incidence(wall(1j * band, problem.c)).min()) < _ACTIVE
        ):
            yield (
                f"the wall with {wall} gives back up to {-least:.1%} more energy than it receives "
                "in the signal's band, where its model does not hold; use a table of absorption"
            )
    for medium in dict.fromkeys(problem.media):
        if doubt := medium.doubt(omega / (2 * math.pi)):
            yield doubt
