"""A case made ready to solve: checked, with its window in time and the spectrum of its drives."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from wavebie.arrays import Complex, evenly
from wavebie.case.model import DEFAULT_TOLERANCE, Case
from wavebie.green.choice import greens_of
from wavebie.linear.amplification import needs_deflation, of_lightened_bodies
from wavebie.physics.drives import Drive, Emission, find_drives
from wavebie.physics.exponents import lowest_exponent
from wavebie.physics.filters import LowPassed
from wavebie.physics.problem import Problem
from wavebie.physics.signals import Pulse
from wavebie.physics.spectrum import Spectrum
from wavebie.planning.initial import check_initial
from wavebie.planning.materials import check_media, material_notes
from wavebie.planning.metal_corners import MetalCorner, metal_corner
from wavebie.planning.outputs import Outputs, last_time, resolve_outputs
from wavebie.planning.points import check_sources
from wavebie.planning.tones.bands import sparse_tone_notes

# Frequencies that cover most of a pulse's spectrum, as multiples of `Spectrum.bulk`.
_ACROSS_PULSE = np.geomspace(0.1, 2, 61)
_FEW_FREQUENCIES = 5  # Frequencies at which the exponents of singularities are computed.
# Maximum number of tones that are searched for a critical corner of a metal.
_MANY_FREQUENCIES = 200


@dataclass(frozen=True, eq=False)
class Setup:
    """Nothing moves before `origin`, no wall is touched before `arrival`, and `end` is enough."""

    case: Case
    outputs: Outputs
    origin: float
    arrival: float
    end: float
    spectrum: Spectrum
    """Of the drives as they reach the walls."""
    emitted: Spectrum
    """The same before any medium's loss."""
    shared: dict[Hashable, Any] = field(default_factory=dict)
    """What has been made for the free field of one source, and can serve for others."""

    @property
    def problem(self) -> Problem:
        return self.case.problem

    @property
    def tolerance(self) -> float:
        """What the solver aims at, also where the case promises nothing."""
        return self.case.tolerance or DEFAULT_TOLERANCE

    @cached_property
    def shots(self) -> tuple[Setup, ...]:
        """One for each of the problem's shots, all with the same window, spectrum and outputs."""
        if not self.problem.in_turn:
            return (self,)
        shots = []
        for shot in self.problem.shots:
            steady = self.case.harmonic is not None
            arrival = self.arrival if steady else find_drives(shot)[0].arrival
            shots.append(replace(self, case=replace(self.case, problem=shot), arrival=arrival))
            shared = "singularity", "metal_corner", "notes"
            vars(shots[-1]).update({name: getattr(self, name) for name in shared})
        return tuple(shots)

    @cached_property
    def singularity(self) -> tuple[float, complex]:
        """The exponent and the place of the strongest one where media meet."""
        if corner := self.metal_corner:
            return corner.exponent, corner.vertex
        return lowest_exponent(self.problem, evenly(self._across_band, _FEW_FREQUENCIES))

    @cached_property
    def metal_corner(self) -> MetalCorner | None:
        return metal_corner(self.problem, self._across_band)

    @property
    def _across_band(self) -> Complex:
        """Values of `s`. A run of a pulse cannot tell a decay that is slower than it is long."""
        if (tones := self.case.harmonic) is not None:
            return 2j * math.pi * evenly(np.unique(tones), _MANY_FREQUENCIES)
        rate = 1 / (self.end - self.origin)
        return rate + 1j * (self.emitted.bulk() or rate) * _ACROSS_PULSE

    @property
    def exponent(self) -> float:
        return self.singularity[0]

    @cached_property
    def needs_deflation(self) -> bool:
        """Whether a room or a light body is so small that only the dense solver will do."""
        tones = self.case.harmonic
        if tones is not None and of_lightened_bodies(self.problem, 2j * math.pi * tones).any():
            return True
        omega = self.spectrum.bulk() if tones is None else 2 * math.pi * float(tones.min())
        return needs_deflation(self.problem, omega or 1 / (self.end - self.origin), self.tolerance)

    @cached_property
    def able_solvers(self) -> list[str]:
        """The dense solver, and those for which every Green function has a form."""
        able, greens = ["dense"], greens_of(self.problem)
        if not self.needs_deflation:
            able += ["iterative"] * all(green.packed for green in greens)
            able += ["hierarchical"] * bool(self.problem.has_whole_curves and greens[0].skeleton)
        return able

    @property
    def _solver_notes(self) -> tuple[str, ...]:
        solver = self.case.solver
        if solver == "hierarchical" and solver not in self.able_solvers:
            return (
                "solver: hierarchical takes only separate walls in one medium with no loss, of one "
                "material or with constant admittances, and no room that is far smaller than the "
                "wavelength; the dense solver is used",
            )
        if solver == "iterative" and self.needs_deflation:
            return (
                "solver: iterative would lose too many digits in a room or a very light body that "
                "is far smaller than the wavelength; the dense solver is used",
            )
        if solver == "iterative" and solver not in self.able_solvers:
            return ("solver: iterative is not made for this space; the dense solver is used",)
        return ()

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """The case's notes, and those of this analysis."""
        unsure = (
            "a formula switches or swings too often to be searched completely, so a very narrow "
            "feature of it could go unseen; simplify it, and avoid a step, abs, min or max of a "
            "quantity that is zero all along"
        )
        # For tones, use twice the median frequency, which is where the bulk of a pulse would end.
        tones = self.case.harmonic
        bulk = self.emitted.bulk() if tones is None else 4 * math.pi * float(np.median(tones))
        notes = self.case.notes + tuple(material_notes(self.problem, bulk))
        notes += (self.metal_corner.note,) if self.metal_corner else ()
        notes += () if tones is None else sparse_tone_notes(self.case, self.outputs.receivers)
        if self.case.method == "laguerre" and any(
            isinstance(drive.signal, LowPassed) for drive in find_drives(self.problem)
        ):
            notes += (
                f"'lowpass' rings from t = {self.origin:.3g} on, and so long a run makes the "
                "Laguerre method very slow or inaccurate; say method: frequency",
            )
        return notes + (unsure,) * (not self.spectrum.complete) + self._solver_notes

    @classmethod
    def of(cls, case: Case) -> Setup:
        problem = case.problem
        problem.scene.validate()
        check_sources(problem)
        check_initial(problem, case.tolerance or DEFAULT_TOLERANCE)
        last = last_time(case, find_drives(problem))
        drives = find_drives(problem, last)
        # Each shot needs a scale for its error, however late its wave comes.
        by_shot = [find_drives(shot) for shot in problem.shots] if problem.in_turn else [drives]
        crossing = problem.scene.size / problem.c
        origins, ends = zip(
            *(window(each, last, crossing, problem.precursor) for each in by_shot), strict=True
        )
        origin, end = min(origins), max(ends)
        spectrum = emitted = Spectrum(drives, end, end - origin)
        if any(drive.gain for drive in drives):
            emitted = Spectrum([replace(drive, gain=None) for drive in drives], end, end - origin)
        visible = min(emitted.band(1e-3), 4 * emitted.bulk())
        outputs = resolve_outputs(case, drives, last, visible)
        if not all(medium.is_lossless for medium in problem.media):
            damping = case.frequencies.damping if case.frequencies else 0.0
            check_media(problem, emitted, outputs.extremes, damping)
        arrival = min((drive.arrival for drive in drives), default=0.0)
        return cls(case, outputs, origin, arrival, end, spectrum, emitted)


def window(
    drives: list[Drive], last: float, crossing: float, precursor: float = 0.0
) -> tuple[float, float]:
    """The stretch of time to solve for, which covers `last`.

    It is long enough for the first wave to reach a wall, so that the error has a scale, and for
    every pulse in it to end, so that the damping cannot outweigh a pulse's own decay.

    A medium's `precursor` widens it at both ends. At the start it counts twice, since the damping
    amplifies what comes before; that also keeps the damping below half of the medium's limit.
    """
    if not drives:
        return 0.0, last if last > 0 else crossing
    origin = min(drive.start for drive in drives)
    first = min(drives, key=lambda drive: drive.arrival)
    end = last
    if isinstance(first.signal, Pulse):
        end = max(end, first.arrival + 2 * first.signal.half_duration)
    elif isinstance(first.signal, Emission):
        bumps = (drive for drive in drives if isinstance(drive.signal, Emission))
        end = max(end, min(bump.arrival + bump.signal.support[1] for bump in bumps))
    elif end <= first.arrival:
        lasts = first.signal.support[1] - first.signal.support[0]
        end = first.arrival + (lasts if 0 < lasts < math.inf else crossing)
    for drive in sorted(drives, key=lambda drive: drive.start):
        if isinstance(drive.signal, Pulse) and drive.start < end:
            end = max(end, drive.start + 2 * drive.signal.half_duration)
    return origin - 2 * precursor, end + precursor
