"""Carrying out a task: two solves, their error, and whether a resonance is behind it."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from wavebie.arrays import Complex, Real, evenly
from wavebie.estimate.tones import beside_walls, measure_shots
from wavebie.fields.band import Band, Circle
from wavebie.fields.discretisation import Discretisation
from wavebie.fields.expansion import Expansion
from wavebie.fields.ground import has_endless_layer
from wavebie.planning.tones import bands as band_tones
from wavebie.planning.tones import heuristics as tones
from wavebie.planning.tones.task import Task
from wavebie.solver.engine import Engine
from wavebie.solver.tones.outcome import Outcome
from wavebie.solver.tones.screening import screened, screened_sweep
from wavebie.solver.tones.solves import GridSolver
from wavebie.solver.tones.sweeps import FitPoints, Sweeper
from wavebie.synthesis.sampling import Contour, Sampling, Sweep
from wavebie.synthesis.tones import Tones

# Nodes per test source. Every cavity or body has at least this many, and so gets one.
_NODES_A_TEST = 16
_TEST_SOURCES = (5, 100)  # Bounds on the number of test sources.
# Fit points of each kind: receivers, far-field directions, and points by the walls.
_FIT_POINTS = 12
# Distance, in scene radii, of the fit points that stand for the far field. The field there varies
# with frequency as the far field does.
_FAR = 4.0
_NEAR = 1.2  # Points by the ground are used only within this many scene radii of the centre.
# Maximum number of rounds of extra samples beside the poles that a band's energy depends on.
_CLOSER_LOOKS = 2


def attempt(task: Task, engine: Engine) -> Outcome:
    grids = [each.discretise(n) for each, n in zip(task.meshings, task.counts, strict=True)]
    coarse, tests = min(grids, key=lambda grid: grid.size), np.empty(0, complex)
    if task.may_ring and not isinstance(task.sampling, Contour):
        count = int(np.clip(sum(coarse.counts) / _NODES_A_TEST, *_TEST_SOURCES))
        tests = _by_walls(task, coarse, count)
    solvers = [GridSolver(task, engine, grids[each], each, tests) for each in (False, True)]
    if isinstance(task.sampling, Sweep):
        return _swept(
            task, task.sampling, solvers, _fit_points(task, coarse, Circle.round(grids[True]))
        )
    check, solve = (each.opened()(task.sampling.points(each.checking)) for each in solvers[::-1])
    outcome = _measured(task, task.sampling, solvers, [solve, check])
    return (
        outcome
        if isinstance(task.sampling, Contour)
        else screened(outcome, solvers[True], [solve, check])
    )


def _by_walls(task: Task, grid: Discretisation, count: int) -> Complex:
    if not grid.size:
        return np.empty(0, complex)
    silent = Expansion(grid, Tones.at(task.sampling.wanted[:1], task.top), np.empty(0), 0.0)
    if not has_endless_layer(grid.problem):
        return beside_walls(silent, count)
    # The ground far from the scene holds no resonance, and would add its own long delays.
    points, circle = beside_walls(silent, grid.size), Circle.round(grid)
    return evenly(points[abs(points - circle.centre) < _NEAR * circle.radius], 2 * count)


def _fit_points(task: Task, coarse: Discretisation, circle: Circle) -> FitPoints:
    outputs = evenly(task.setup.outputs.receivers, _FIT_POINTS)
    if task.setup.case.far_field is not None:
        turn = math.pi if task.setup.problem.ground else 2 * math.pi
        angles = turn * (np.arange(_FIT_POINTS) + 0.3) / _FIT_POINTS
        outputs = np.append(outputs, circle.centre + _FAR * circle.radius * np.exp(1j * angles))
    return FitPoints(outputs, _by_walls(task, coarse, _FIT_POINTS), circle)


def _measured(
    task: Task, sampling: Sampling, solvers: list[GridSolver], solutions: list[Complex]
) -> Outcome:
    pair = (
        each.expansion(sampling.points(each.checking), solutions[each.checking]) for each in solvers
    )
    band = Band(sampling, *pair)
    found = measure_shots(task.setup, band)
    none = np.zeros(len(sampling.frequencies), bool)
    errors = np.array([shot.total for shot in found])
    return Outcome(band, found, errors, none, none | task.resonant, none)


def _swept(task: Task, plan: Sweep, solvers: list[GridSolver], fit_points: FitPoints) -> Outcome:
    """The check goes first. The solve starts between its samples, so that their errors differ."""
    anywhere, wanted = task.setup.case.fills_bands, task.frequencies
    check = Sweeper(solvers[True], fit_points, plan.fits[True].nodes)
    check.cover(wanted, anywhere)
    between = tones.interleaved(check.samples, None if anywhere else wanted)
    sweepers = [Sweeper(solvers[False], fit_points, between), check]

    def outcome_at(frequencies: Real) -> Outcome:
        for each in sweepers:
            each.cover(frequencies, anywhere)
        fits = sweepers[False].fit, sweepers[True].fit
        complete = all(each.is_complete for each in sweepers)
        sampling: Sampling = replace(
            plan, frequencies=tuple(frequencies.tolist()), fits=fits, complete=complete
        )
        if not (complete or anywhere) and all(
            np.array_equal(each.nodes, frequencies) for each in fits
        ):
            sampling = Sampling(sampling.frequencies)
        return _measured(task, sampling, solvers, [each.solutions for each in sweepers])

    outcome = outcome_at(wanted)
    # The modes of a lossless room have no width, and its bands no finite energy.
    fills = task.fills_bands and not tones.is_lossless_room(task.setup.case)
    for _ in range(_CLOSER_LOOKS * fills):
        # A sample beside a pole fixes it far better than the fit did from a distance.
        poles, doubts = outcome.missed_poles(task.setup.tolerance, located=False)
        if not len(poles):
            break
        for sweeper, side in zip(sweepers, (1, -1), strict=True):
            sweeper.add((poles.real + side * doubts).clip(plan.low, plan.high))
        outcome = outcome_at(wanted)
    if fills:
        poles, _ = outcome.missed_poles(task.setup.tolerance, located=True)
        # Broad poles, and those just past the ends, are in no list of peaks but shape the field.
        sweep, every = outcome.band.sampling, sweepers[False].fit.poles
        assert isinstance(sweep, Sweep)
        poles = np.append(poles, np.setdiff1d(every, sweep.poles[0]))
        case, receivers = task.setup.case, task.setup.outputs.receivers
        filled = band_tones.filled(case, receivers, wanted, plan, poles, len(between))
        outcome = outcome_at(filled) if len(filled) > len(wanted) else outcome
    if not isinstance(sweep := outcome.band.sampling, Sweep):
        return screened(outcome, solvers[True], [each.solutions for each in sweepers])
    return screened_sweep(
        outcome, [each.tested_norms(np.array(sweep.frequencies)) for each in sweepers]
    )
