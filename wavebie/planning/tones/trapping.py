"""Whether a scene may hold a wave for many crossings, and so have sharp resonances.

The answer errs towards yes. A yes costs one more right-hand side in each solve of a tone.
"""

from __future__ import annotations

import math

import numpy as np

from wavebie.arrays import Complex, Index, Real, evenly
from wavebie.physics.materials import normal_incidence
from wavebie.physics.problem import Problem

# More curves than this may form a cage or a crystal, which traps waves though rays escape.
_MOST_CURVES = 4
_REACTIVE = 3.0  # A wall guides lasting surface waves if |Im β| exceeds this many times Re β.
_NEARLY_HARD = 0.1  # A wall with |β| below this counts as hard, and guides no surface wave.
_FREQUENCIES = 50  # Number of frequencies at which the walls' admittances are tested.
_RAYS = 160  # Number of points on the walls from which rays are traced.
# A ray is trapped if it keeps the fraction `_SURVIVING` of its energy after `_BOUNCES` reflections.
_BOUNCES, _SURVIVING = 12, 0.1
_WIDEST_ANGLE = 0.3  # Largest angle, in radians, between a starting ray and the wall's normal.
# Hits within this fraction of the scene's size are ignored, so a ray misses the segment it leaves.
_STEP_OFF = 1e-9
_VALUES = 1 << 18  # Maximum number of values in one temporary array.


def may_ring(problem: Problem, low: float, high: float) -> bool:
    """Between these frequencies: whether there is a second medium, a lattice, a wall that guides
    surface waves, or a place that rays do not leave."""
    kinks = problem.kinks[(low < problem.kinks) & (problem.kinks < high)]
    scene = problem.scene
    s = -2j * math.pi * np.union1d(np.geomspace(low, high, _FREQUENCIES), kinks)
    if problem.media[1:] or len(scene.curves) > _MOST_CURVES:
        return True
    if not scene.curves:
        return False
    walls = [wall for wall in problem.stretches if wall.condition.kind != "interface"]
    reflected = np.empty(len(walls))
    for i, wall in enumerate(walls):
        given = wall.condition.admittance
        beta = given(s, problem.c) if callable(given) else np.full(1, given, complex)
        reactive = ~(abs(beta.imag) <= _REACTIVE * beta.real)
        # If Im β changes sign between two frequencies, the wall has a sharp resonance there.
        turns = (np.diff(np.sign(beta.imag)) != 0) & reactive[1:] & reactive[:-1]
        if turns.any() or (reactive & ~(abs(beta) < _NEARLY_HARD)).any():
            if wall.curve >= 0:  # along the ground a surface wave only runs away
                return True
            beta = np.zeros(1, complex)
        reflected[i] = 1 - normal_incidence(beta).min()
    # Diffraction spreads a beam by about this angle, so no ray is held by lying exactly on an axis.
    angle = min(math.sqrt(problem.c / high / scene.size), _WIDEST_ANGLE)
    lines = [wall.outline.points + wall.outline.curve.origin for wall in walls]
    return _holds_a_ray(problem, lines, reflected, angle)


def _holds_a_ray(problem: Problem, lines: list[Complex], reflected: Real, angle: float) -> bool:
    """Rays leave the walls at that angle to the normal, on either side."""
    scene, curves = problem.scene, problem.scene.outlines
    starts = np.concatenate([line[:-1] for line in lines])
    chords = np.concatenate([np.diff(line) for line in lines])
    kept = np.repeat(reflected, [len(line) - 1 for line in lines])
    middles = evenly(starts + chords / 2, _RAYS)
    normals = evenly(1j * chords / abs(chords), _RAYS)
    # A chord of a curved wall may lie inside the solid.
    clear = 2 * max(each.sag.max() for each in curves) + 1e3 * _STEP_OFF * scene.size
    clear = np.minimum(clear, evenly(abs(chords), _RAYS) / 10)
    at, heading = (np.append(middles + clear * normals, middles - clear * normals), normals)
    heading = np.append(heading, -heading)
    wet = scene.place(at).beyond < 0
    at, heading = np.tile(at[wet], 2), np.outer(np.exp([1j * angle, -1j * angle]), heading[wet])
    if problem.ground:  # a ray that the ground reflects goes straight on among the images
        above = np.minimum(starts.imag, (starts + chords).imag) >= problem.ground.y
        above &= np.maximum(starts.imag, (starts + chords).imag) > problem.ground.y
        starts, chords, kept = starts[above], chords[above], np.tile(kept[above], 2)
        starts = np.append(starts, starts.conj() + 2j * problem.ground.y)
        chords = np.append(chords, chords.conj())
    heading, energy = heading.ravel(), np.ones(len(at))
    for _ in range(_BOUNCES):
        distance, segment = _first_hits(at, heading, starts, chords, _STEP_OFF * scene.size)
        energy = energy * kept[segment]
        if not (on := np.isfinite(distance) & (energy > _SURVIVING)).any():
            return False
        along = chords[segment[on]] / abs(chords[segment[on]])
        at, heading = at[on] + distance[on] * heading[on], heading[on].conj() * along**2
        energy = energy[on]
    return True


def _first_hits(
    at: Complex, heading: Complex, starts: Complex, chords: Complex, least: float
) -> tuple[Real, Index]:
    """How far each ray goes, which is infinite if it escapes, and to which segment."""
    distance, segment = np.full(len(at), np.inf), np.zeros(len(at), int)
    for rays in np.array_split(np.arange(len(at)), 1 + len(at) * len(starts) // _VALUES):
        turn = heading[rays, None].conj()
        start, chord = (starts - at[rays, None]) * turn, chords * turn
        with np.errstate(all="ignore"):
            share = -start.imag / chord.imag
            ways = start.real + share * chord.real
        ways = np.where((share >= 0) & (share <= 1) & (ways > least), ways, np.inf)
        distance[rays], segment[rays] = ways.min(axis=1), ways.argmin(axis=1)
    return distance, segment
