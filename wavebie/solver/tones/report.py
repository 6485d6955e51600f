"""From the answers at each frequency to a result, with what the user must know."""

from __future__ import annotations

import numpy as np

from wavebie.arrays import Complex
from wavebie.errors import SolveError
from wavebie.fields.band import Band
from wavebie.fields.steady_sources import free_field
from wavebie.geometry.graph.network import OUTER
from wavebie.planning.errors import Stop
from wavebie.planning.outputs import Frames
from wavebie.planning.setup import Setup
from wavebie.planning.tones import heuristics as tones
from wavebie.planning.tones.task import tones_text
from wavebie.results.model import FarField, Receivers, Result, Snapshots, ToneErrors
from wavebie.results.notes import MISSED, NO_PIXEL, ON_SOURCE, TOO_FEW_TONES
from wavebie.solver import advice
from wavebie.solver.engine import Engine
from wavebie.solver.snapshots import FrameGroup, fill
from wavebie.solver.tones import records
from wavebie.solver.tones.answers import Answers
from wavebie.synthesis.sampling import Sampling

_ADVICE = {
    Stop.TIME_LIMIT: advice.OUT_OF_TIME,
    Stop.MEMORY: advice.OUT_OF_MEMORY,
    Stop.NO_GAIN: "the fixed M limits it; raise M, or leave it out",
    Stop.NOISE: "more nodes no longer help, as at a faint output, a very sharp resonance or a jump "
    "in the data; loosen the tolerance",
    Stop.PATIENCE: "the nodes limit it, and more would take far longer; give a --time-limit, round "
    "off sharp tips and narrow gaps, or loosen the tolerance",
}


def report(
    setup: Setup, answers: Answers, shot: int, bands: list[Band], engine: Engine, filled_case: str
) -> Result:
    case, outputs, errors = setup.case, setup.outputs, answers.errors[shot]
    rows, notes = answers.rows(outputs.times), list(setup.notes)
    if not all(np.isfinite(each[shot]).all() for each in (answers.scattered, answers.pattern)):
        raise SolveError(f"the solution overflowed: {_advice(setup, answers, shot)}")
    receivers = snapshots = far_field = None
    if len(outputs.receivers):
        incident = np.empty_like(answers.scattered[shot])
        for band in bands:
            free = free_field(setup.problem, band.sampling.wanted, outputs.receivers)
            incident[answers.rows(band.sampling.frequencies)] = free.T
        scattered = answers.scattered[shot, rows]
        total = scattered + incident[rows]
        receivers = Receivers(case.receivers, None, total, scattered, frequency=outputs.times)
        if np.isnan(total).any():
            notes.append(ON_SOURCE)
    if case.far_field is not None:
        pattern, section = answers.pattern[shot, rows], answers.cross_section[shot, rows]
        sources = [each for each, region in setup.problem.sources_by_region if region == OUTER]
        s = Sampling(tuple(outputs.times)).wanted
        direct = bands[0].far_field().of_sources(sources, s, case.far_field).T
        far_field = FarField(outputs.times, case.far_field, pattern, section, pattern + direct)
    if outputs.frames:
        snapshots = _snapshots(bands, outputs.frames, engine, notes)
    modes, unknowns = records.packed(bands)
    return Result(
        title=case.title,
        method=case.method,
        case=filled_case,
        error_estimate=float(errors.max()),
        tolerance=case.tolerance,
        resolution=records.describe(
            answers.frequencies, [band.primary.counts for band in bands], answers.solves
        ),
        expansion=records.expansion_record(setup, bands, answers, shot, np.unique(outputs.times)),
        modes=modes,
        curves=(),
        receivers=receivers,
        snapshots=snapshots,
        warnings=(*notes, *_warnings(setup, answers, shot)),
        unknowns=unknowns,
        far_field=far_field,
        errors=ToneErrors(answers.frequencies, errors, answers.scale[shot]),
    )


def _warnings(setup: Setup, answers: Answers, shot: int) -> list[str]:
    errors, faint = answers.errors[shot], answers.faint[shot]
    notes, missed = [TOO_FEW_TONES] * answers.unfilled, ~(errors <= setup.tolerance)
    if faint.any() and (setup.problem.scene.curves or setup.problem.ground):
        notes.append(
            f"at {tones_text(answers.frequencies[faint])} the scattered field is below a "
            "millionth of the incident one at every output; the error is relative to that"
        )
    if answers.resonant.any():
        verb = "is at a resonance" if answers.resonant.sum() == 1 else "are at resonances"
        room = tones.is_lossless_room(setup.case)
        notes.append(
            f"{tones_text(answers.frequencies[answers.resonant])} {verb} of "
            + ("this lossless room, where a steady field has no bound" if room else "the scene")
            + ", so the answer hangs on the last digits of the frequency and the shape; let a "
            "wall or the medium absorb a little, or move the frequency"
        )
    if missed.any():
        notes.append(
            f"{MISSED} up to {errors.max():.1e}, above the tolerance "
            f"{setup.tolerance:.1e}, at {tones_text(answers.frequencies[missed])}: "
            f"{_advice(setup, answers, shot)}"
        )
    return notes


def _advice(setup: Setup, answers: Answers, shot: int) -> str:
    """For the worst frequency."""
    worst = int(answers.errors[shot].argmax())
    if (stop := answers.stops.get(float(answers.frequencies[worst]))) is not Stop.TIME_LIMIT:
        if answers.resonant[worst]:
            return "the resonance limits it"
        if answers.rounded[shot, worst]:
            return advice.ROUNDING
    return advice.OTHER_OUTPUTS if stop is None else advice.junction_advice(setup) or _ADVICE[stop]


def _snapshots(bands: list[Band], frames: Frames, engine: Engine, notes: list[str]) -> Snapshots:
    problem = bands[0].primary.problem

    def group(band: Band) -> FrameGroup:
        rows = np.flatnonzero(np.isin(frames.times, band.sampling.frequencies))
        columns = np.searchsorted(band.sampling.frequencies, frames.times[rows])

        def fields(points: Complex) -> tuple[Complex, Complex]:
            s = band.sampling.wanted
            values = band.field(points) + free_field(problem, s, points, reflected=True)
            return values[:, columns], (values + free_field(problem, s, points))[:, columns]

        return FrameGroup(rows, fields, 2 * max(len(band.primary.unknowns), len(rows)))

    drawn = (np.flatnonzero(np.isin(band.sampling.frequencies, frames.times)) for band in bands)
    groups = [group(band.take(rows)) for band, rows in zip(bands, drawn, strict=True) if len(rows)]
    seen: list[int] = []
    total, scattered = fill(
        problem.scene,
        frames,
        groups,
        complex,
        engine,
        lambda _, pixels, __: seen.append(len(pixels)),
    )
    if not any(seen):
        notes.append(NO_PIXEL)
    return Snapshots(None, frames.x, frames.y, total, scattered, frames.times)
