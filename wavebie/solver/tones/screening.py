"""Telling a resonance behind an error, and one that both solves of a tone have missed.

The nodes move a resonance a little. If it is narrower than that, neither solve has it where it is,
and their fields agree. Their unknowns do not, least of all those of the test sources.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from wavebie.arrays import Complex, Mask, Real, column_norms
from wavebie.estimate.band_sizes import POLE_SHIFT
from wavebie.estimate.tones import beside_walls
from wavebie.planning import thresholds
from wavebie.planning.tones import heuristics as tones
from wavebie.solver.tones.outcome import Outcome
from wavebie.solver.tones.solves import GridSolver
from wavebie.synthesis.sampling import Sweep

# Ratio of the norms of two solves' unknowns above which different nodes alone cannot explain it.
_MISMATCH = 1.5
# A resonance is suspected if the unknowns exceed the data by this factor times the node count,
# which is more than a first-kind equation gives.
_GROWTH = 100.0
# On a first attempt, a tone is near a resonance if a little damping shrinks its unknowns by this
# factor. For a milder resonance, more nodes are cheaper than a contour.
_STRONG = 20.0
# The factor used instead of `_STRONG` once more nodes have failed, or the solves disagree.
_MILD = 3.0
# A true resonance that amplifies the field this many times is reported even within the tolerance.
_NOTABLE = 1e3
# A resonance is true if the field's gain is at least this fraction of the unknowns' gain. The field
# of a false one is only discretisation error.
_RADIATES = 0.01
# Extra safety factor at a true resonance, where the finer solve has as much rounding as its check.
_NOISY = 4.0


def screened_sweep(outcome: Outcome, tested: list[Real]) -> Outcome:
    """`tested` has the size of the test sources' field in the solve and in the check.

    What shows a sign of a resonance is left to a solve of those tones alone.
    """
    band, frequencies = outcome.band, outcome.band.sampling.frequencies
    assert isinstance(band.sampling, Sweep)
    alone = _differ(*tested)
    # A tone that both have solved for may lie on a false resonance, and both be wrong alike.
    solve, check = band.sampling.fits
    shared, *rows = np.intersect1d(solve.nodes, check.nodes, return_indices=True)
    pair = zip((band.primary, band.check), rows, strict=True)
    differ = _differ(*(column_norms(np.atleast_3d(each.unknowns[at])) for each, at in pair))
    alone |= np.isin(frequencies, shared[differ.any(axis=1)])
    errors = np.where(alone, np.maximum(outcome.shot_errors, 1.0), outcome.shot_errors)
    return replace(outcome, shot_errors=errors, alone=alone)


@np.errstate(all="ignore")
def screened(outcome: Outcome, check: GridSolver, solutions: list[Complex]) -> Outcome:
    """Where there is a sign of a resonance, a third solve with a little damping looks for it.

    `solutions` are the solve's and the check's, of each tone.
    """
    task, errors = check.task, outcome.shot_errors
    if not check.grid.size:
        return outcome
    first, second = (column_norms(each).T for each in solutions)
    size, unsettled = np.maximum(first, second), _differ(first, second)
    data = column_norms(check.right_hand_side(task.sampling.points(True))).T
    growth, damping = (
        _ratio(size, data) * (size > 0),
        tones.contour(task.setup, task.frequencies).radius,
    )
    # This is the relative error from rounding, per unit of a resonance's gain.
    shift = POLE_SHIFT * abs(task.sampling.wanted) / damping
    # A first attempt that misses narrowly is not worth a third solve.
    missed = ~(errors <= (thresholds.MET if task.history else _STRONG) * task.setup.tolerance)
    signs = [missed, unsettled, growth[: len(errors)] > _GROWTH * check.grid.size]
    signs.append(shift * growth[len(errors) :] > errors.min(axis=0))
    chosen = np.flatnonzero(np.vstack(signs).any(axis=0) | task.resonant)
    if not len(chosen):
        return outcome
    s = task.sampling.wanted[chosen]
    damped = check.opened()(s + damping)
    gain, louder = np.zeros(size.shape), np.zeros(size.shape[1])
    gain[:, chosen] = _ratio(size[:, chosen], column_norms(damped).T)
    gain[size == 0] = 0.0  # a silent shot shows no resonance
    near = gain > np.where(unsettled | bool(task.history), _MILD, _STRONG)
    if len(check.test_points) and near.any():
        louder[chosen] = _true_gain(check, (s, s + damping), (solutions[True][chosen], damped))
    resonant = (louder > _NOTABLE) | task.resonant
    singular = near.any(axis=0) & ~(louder > _MILD) & ~resonant
    floor = np.minimum(shift * louder, 1.0)
    errors = _lost(errors, unsettled & (near | task.resonant)) * np.where(resonant, _NOISY, 1.0)
    by_shot = [replace(shot, rounding=shot.rounding + floor) for shot in outcome.by_shot]
    return Outcome(outcome.band, by_shot, errors + floor, singular, resonant, outcome.alone)


def _differ(first: Real, second: Real) -> Mask:
    return ~(np.maximum(first, second) <= _MISMATCH * np.minimum(first, second))


def _lost(errors: Real, unsettled: Mask) -> Real:
    """No digit is known of a shot that is unsettled, or of any if the test sources are."""
    lost = unsettled[: len(errors)] | unsettled[len(errors) :].any(axis=0)
    return np.where(lost, np.maximum(errors, 1.0), errors)


def _true_gain(
    solver: GridSolver, s: tuple[Complex, Complex], solutions: tuple[Complex, Complex]
) -> Real:
    """How many times the damping lowers the field of the test sources.

    It is 0 if their unknowns fall far more than their field, as at a resonance of a body's inside.
    """
    pair = [solver.tested(*each) for each in zip(s, solutions, strict=True)]
    unknowns = _ratio(*(np.linalg.norm(each.unknowns, axis=1) for each in pair))
    points = beside_walls(pair[0])
    field = _ratio(*(abs(each.field(points)).max(axis=0, initial=0.0) for each in pair))
    return np.where(field >= _RADIATES * unknowns, field, 0.0)


def _ratio(first: Real, second: Real) -> Real:
    """Infinite where a solve has failed."""
    return np.nan_to_num(first / second, nan=np.inf, posinf=np.inf)
