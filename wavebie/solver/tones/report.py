"""From the answers at each frequency to a result, with what the user must know."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from wavebie.arrays import Complex
from wavebie.errors import SolveError
from wavebie.estimate.probes import pixel_points
from wavebie.methods.band import Band
from wavebie.methods.steady_sources import free_field
from wavebie.resolution import costs, tones
from wavebie.resolution.outputs import Frames
from wavebie.resolution.setup import Setup
from wavebie.results.model import FarField, Receivers, Result, Snapshots, ToneErrors
from wavebie.results.notes import MISSED, NO_PIXEL, ON_SOURCE
from wavebie.runtime.workers import LocalWorkers
from wavebie.solver import advice
from wavebie.solver.engine import Engine
from wavebie.solver.planner import Stop
from wavebie.solver.shots import report_shots
from wavebie.solver.snapshots import in_memory
from wavebie.solver.tones import records
from wavebie.solver.tones.answers import Answers
from wavebie.solver.tones.task import tones_text

_BLOCK_PIXELS, _BLOCK_VALUES = 20_000, 1 << 20
_ADVICE = {
    Stop.TIME_LIMIT: advice.OUT_OF_TIME,
    Stop.MEMORY: advice.OUT_OF_MEMORY,
    Stop.NO_GAIN: "the fixed M limits it; raise M, or leave it out",
    Stop.NOISE: "more nodes no longer help, as at a faint output, a very sharp resonance or a jump "
    "in the data; loosen the tolerance",
    Stop.PATIENCE: "the nodes limit it, and more would take far longer; give a --time-limit, round "
    "off sharp tips and narrow gaps, or loosen the tolerance",
}


def reserve_outputs(setup: Setup, engine: Engine) -> None:
    """Set memory aside for the outputs, or refuse them."""
    outputs, angles = setup.outputs, setup.case.far_field
    places = len(outputs.receivers) + (0 if angles is None else len(angles))
    engine.reserved = 96.0 * len(setup.shots) * places * len(outputs.times)
    if outputs.frames and engine.options.allocate is None:
        engine.reserved += 32 * len(setup.shots) * math.prod(outputs.frames.shape)
    cure = "ask for fewer receivers, pixels or frequencies"
    engine.require(costs.Cost(0, 0), "wavebie with these outputs", cure)


def report(setup: Setup, answers: Answers, engine: Engine) -> Result:
    if setup.case.fills_bands:
        outputs, every = setup.outputs, answers.frequencies
        added = every[~np.isin(every, tones.every_frequency(setup))]
        setup = replace(setup, outputs=replace(outputs, times=np.union1d(outputs.times, added)))
    text, by_band = records.filled_case(setup), [band.shots for band in answers.bands]

    def of_shot(shot: int, own: Engine) -> Result:
        bands = [shots[shot] for shots in by_band]
        return _report(setup.shots[shot], answers, shot, bands, own, text)

    return report_shots(engine, of_shot) if setup.problem.in_turn else of_shot(0, engine)


def _report(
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
        far_field = FarField(
            outputs.times,
            case.far_field,
            answers.pattern[shot, rows],
            answers.cross_section[shot, rows],
        )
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
        expansion=records.expansion_record(bands, answers, shot, np.unique(outputs.times)),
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
    notes, missed = [], ~(errors <= setup.tolerance)
    if faint.any() and (setup.problem.scene.curves or setup.problem.ground):
        notes.append(
            f"at {tones_text(answers.frequencies[faint])} the scattered field is below a "
            "millionth of the incident one at every output; the error is relative to that"
        )
    if answers.resonant.any():
        verb = "is at a resonance" if answers.resonant.sum() == 1 else "are at resonances"
        room = tones.is_lossless_room(setup)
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
    _, ny, nx = frames.shape
    total, scattered = (engine.options.allocate or in_memory)(frames.shape, complex)
    blocks: list[tuple[Band, slice]] = []
    for whole in bands:
        if len(drawn := np.flatnonzero(np.isin(whole.sampling.frequencies, frames.times))):
            band = whole.take(drawn)
            modes = max(len(band.primary.unknowns), len(drawn))
            step = max(1, min(_BLOCK_PIXELS, _BLOCK_VALUES // modes) // nx)
            blocks += [(band, slice(row, min(row + step, ny))) for row in range(0, ny, step)]

    def evaluate(block: tuple[Band, slice]) -> Complex:
        (band, rows), problem = block, block[0].primary.problem
        found = problem.scene.place(
            pixel_points(frames, np.arange(rows.start * nx, rows.stop * nx))
        )
        inside, s = found.beyond < 0, band.sampling.wanted
        fields = np.full((2, len(s), len(inside)), complex(np.nan, np.nan))
        points = found.points[inside]
        if len(points):
            with np.errstate(all="ignore"):
                values = band.field(points) + free_field(problem, s, points, reflected=True)
            fields[0][:, inside] = values.T
            fields[1][:, inside] = (values + free_field(problem, s, points)).T
        return fields.reshape(2, len(s), -1, nx)

    seen = False
    engine.options.progress("snapshots", 0, len(blocks))
    with LocalWorkers(engine.threads(costs.Cost(0, 0, each=costs.EVALUATION_THREAD))) as workers:
        for done, (number, fields) in enumerate(workers.run(evaluate, blocks), start=1):
            band, rows = blocks[number]
            for column, frequency in enumerate(band.sampling.frequencies):
                for frame in np.flatnonzero(frames.times == frequency).tolist():
                    scattered[frame, rows, :], total[frame, rows, :] = fields[:, column]
            seen = seen or bool(np.isfinite(fields[0]).any())
            engine.options.progress("snapshots", done, len(blocks))
    if not seen:
        notes.append(NO_PIXEL)
    return Snapshots(None, frames.x, frames.y, total, scattered, frames.times)
