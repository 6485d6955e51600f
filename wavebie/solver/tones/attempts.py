"""Carrying out a task: two solves, their error, and whether a resonance is behind it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from wavebie.arrays import Complex, Real, evenly
from wavebie.estimate.tones import beside_walls, measure_shots
from wavebie.methods.band import Band
from wavebie.methods.discretisation import Discretisation
from wavebie.methods.expansion import Expansion
from wavebie.methods.sampling import Sampling
from wavebie.methods.tones import Tones
from wavebie.physics.signals import Tone
from wavebie.physics.sources import PointSource
from wavebie.resolution import thresholds, tones
from wavebie.solver.engine import Engine
from wavebie.solver.tones.task import Outcome, Task

_ACCURACY = 1e-4  # of the tolerance, for potentials and compression; outputs may be in a shadow
_FINEST = 1e-14
_MISMATCH = 1.5  # between the norms of two solves' unknowns, which other nodes alone do not cause
_GROWTH = 100.0  # unknowns over data, for each node, beyond what a first-kind equation gives
# How many times a little damping must shrink the unknowns. At first more nodes are the cheaper
# cure for a mild resonance; once they have failed, a contour is.
_STRONG, _MILD = 20.0, 3.0
_NOTABLE = 1e3  # a true resonance with this gain is worth a word even if the tolerance is met
_RADIATES = 0.01  # of the unknowns' gain; a false mode's field is only the error of the nodes
_NOISY = 4.0  # more safety there, since the finer solve's rounding is no less than the check's
_TEST_SOURCES = 5


def attempt(task: Task, engine: Engine) -> Outcome:
    grids = [each.discretise(n) for each, n in zip(task.meshings, task.counts, strict=True)]
    check, primary = (
        _solve(task, engine, grids[checking], task.sampling.points(checking), checking)
        for checking in (True, False)
    )
    band = Band(task.sampling, primary, check)
    found = measure_shots(task.setup, band)
    none = np.zeros(len(task.frequencies), bool)
    outcome = Outcome(
        band, found, np.array([shot.total for shot in found]), none, none | task.resonant
    )
    if type(task.sampling) is Sampling and primary.unknowns.size:
        with np.errstate(all="ignore"):
            return _screened(task, engine, outcome)
    return outcome


def _solve(
    task: Task, engine: Engine, discretisation: Discretisation, s: Complex, checking: bool
) -> Expansion:
    top = tones.TABLE_MARGINS[checking] * float(abs(s).max())
    plan, cost = Tones.at(s, top), task.cost(checking)
    accuracy = max(_ACCURACY * task.setup.tolerance / 10 ** len(task.history), _FINEST)
    stage = f"{'checking' if checking else 'solving'} on {sum(discretisation.counts)} nodes"
    allowed, reach = np.full(len(s), accuracy), tones.REACHES[checking]
    unknowns = engine.solve_frequencies(
        discretisation, plan, task.solver, reach, cost, stage, lambda rhs: allowed
    )
    return Expansion(discretisation, plan, unknowns, accuracy)


def _screened(task: Task, engine: Engine, outcome: Outcome) -> Outcome:
    """Look for resonances, by a third solve with a little damping where there is a sign of one.

    On a resonance of a body's inside, both solves may lose the same part of the field, and so
    agree. Their unknowns then do not.
    """
    band, errors = outcome.band, outcome.shot_errors
    first, second = (_norms(each.unknowns) for each in (band.primary, band.check))
    size, grid = np.maximum(first, second), band.check.discretisation
    unsettled = ~(size <= _MISMATCH * np.minimum(first, second))
    if task.resonant:
        errors = errors * _NOISY
        return replace(outcome, shot_errors=np.where(unsettled, np.maximum(errors, 1.0), errors))
    data = _norms(grid.right_hand_side(band.check.transform))
    # A first attempt that misses narrowly is not worth a third solve.
    missed = ~(errors <= (thresholds.MET if task.history else _STRONG) * task.setup.tolerance)
    chosen = np.flatnonzero((missed | unsettled | (size > _GROWTH * grid.size * data)).any(axis=0))
    if not len(chosen):
        return outcome
    s, damping = task.sampling.wanted, tones.contour(task.setup, task.frequencies[chosen]).radius
    damped = _solve(task, engine, grid, s[chosen] + damping, True)
    gain, louder = np.zeros(errors.shape), np.zeros(len(s))
    gain[:, chosen] = _ratio(size[:, chosen], _norms(damped.unknowns))
    gain[size == 0] = 0.0  # a silent shot shows no resonance
    near = gain > np.where(unsettled | bool(task.history), _MILD, _STRONG)
    # A mode of a lossless room that the sources hardly excite still amplifies their rounding.
    suspect = near | (missed & bool(task.history) & tones.is_lossless_room(task.setup))
    if (tested := suspect.any(axis=0)).any():
        louder[tested] = _true_gain(task, engine, band.check, s[tested], damping)
    singular = near.any(axis=0) & ~(louder > _MILD)
    errors = np.where(near & unsettled, np.maximum(errors, 1.0), errors)
    errors = errors * np.where(louder > _NOTABLE, _NOISY, 1.0)
    return replace(outcome, shot_errors=errors, singular=singular, resonant=louder > _NOTABLE)


def _true_gain(task: Task, engine: Engine, solve: Expansion, s: Complex, damping: float) -> Real:
    """How many times the damping lowers the field of sources that excite every mode.

    It is 0 if the unknowns fall far more than the field, as at a resonance of a body's inside.
    """
    points = beside_walls(solve)
    places = evenly(points[1:-1], _TEST_SOURCES).tolist()
    sources = tuple(PointSource(place, Tone(), n + 1.0) for n, place in enumerate(places))
    problem = replace(solve.problem, sources=solve.problem.sources + sources, in_turn=False)
    grid = replace(solve.discretisation, problem=problem)
    pair = [_solve(task, engine, grid, each, True) for each in (s, s + damping)]
    unknowns = _ratio(*(np.linalg.norm(each.unknowns, axis=1) for each in pair))
    field = _ratio(*(abs(each.field(points)).max(axis=0, initial=0.0) for each in pair))
    return np.where(field >= _RADIATES * unknowns, field, 0.0)


def _norms(vectors: Complex) -> Real:
    """`(shots, frequencies)`, of `(frequencies, size[, shots])`."""
    return np.linalg.norm(np.atleast_3d(vectors), axis=1).T


def _ratio(first: Real, second: Real) -> Real:
    """Infinite where a solve has failed."""
    return np.nan_to_num(first / second, nan=np.inf, posinf=np.inf)
