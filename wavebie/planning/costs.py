"""A model of the time and memory that a solve takes, fitted to measurements on one core."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wavebie.fields.layouts import Layouts
from wavebie.green.plane.bump_trace import sample_count
from wavebie.linear.dense import modes_at_once
from wavebie.linear.iterative_cost import IterativeCost
from wavebie.operators.network_matrices import HELD_ENTRIES
from wavebie.physics.boundary import FormulaData
from wavebie.physics.problem import Problem
from wavebie.planning.outputs import Frames
from wavebie.planning.pulses.ringing import is_likely_brief, short_series
from wavebie.planning.setup import Setup
from wavebie.synthesis.frequency import Frequencies
from wavebie.synthesis.transform import Transform

BASELINE = 170e6
"""Bytes for Python, its libraries, tables and the temporary arrays of an evaluation."""
START = 0.65
"""Seconds for imports, planning and writing."""
COMPILER, LOADING = 110e6, 0.45
"""Bytes and seconds to import numba and load compiled loops from its cache."""
CONTINUED_VALUE = 1e-7
"""Seconds to compute and store one density value at one frequency of a long run."""
EVALUATION_THREAD = 200e6
"""Bytes for each thread that evaluates a field at probes."""
_BUMP_PAIR = 400e-9  # Seconds for the field of one sample of initial data at one node.
_SAMPLING_SECONDS = 3e-6  # Seconds per node to evaluate one sample of a sweep at its fit points.
_FITTING = 2e-7  # The rational fits of a sweep take this many seconds times its samples cubed.
_INCIDENT_VALUE = 3e-7  # Seconds for one source's incident field at one point and one tone.
_PATTERN_VALUE = 1e-7  # Seconds for the far field in one direction at one tone.
_SUBSTITUTION = 1.2e-9  # Seconds per entry of a dense matrix for each extra right-hand side.
# About how many frequencies of a long run have their field evaluated; the rest are interpolated.
_SAMPLED_MODES = 1500
# Iterations for a tone over a bare absorbing ground; 20 were measured at 900 wavelengths.
_GROUND_STEPS = 25
# Time to measure each extra shot, as a fraction of the first, whose kernels it reuses.
_FURTHER_SHOT = 0.3


@dataclass(frozen=True)
class Cost:
    """`shared` bytes are needed once, and `each` by every worker, for `batch` modes at a time."""

    seconds: float
    shared: float
    each: float = 0.0
    batch: int = 1
    iterative: IterativeCost | None = None
    steps: float = 0.0
    iterates: bool = False
    """For the iterative solver: its own costs, the steps that a solve is likely to take, and
    whether those will be quicker than factorising the whole matrix."""

    def memory(self, workers: int = 1) -> float:
        return BASELINE + self.shared + workers * self.each


def _factorisation(size: float) -> float:
    """Seconds for one complex system; large ones run nearer to the processor's peak."""
    return 8 / 3 * size**3 / (20e9 + 75e9 * size / (size + 500))


def _unknowns(layouts: Layouts, counts: Sequence[int]) -> int:
    shares = layouts.unknowns_per_node
    return math.ceil(sum(share * count for share, count in zip(shares, counts, strict=True)))


def _assembly(problem: Problem, size: int, largest: int) -> tuple[float, float]:
    """The entries that are computed, and the bytes that the set-up for them takes at its peak."""
    lossy = any(condition.admittance for condition in problem.all_conditions)
    # An interface belongs to two regions, an absorbing wall has two sets of test functions, and a
    # ground adds an image of every source node.
    repeats = 1 + bool(problem.media[1:]) + 2 * lossy
    pairs = size**2 * repeats * (1 + bool(problem.ground)) / 2
    # `repeats` may apply to only some edges, so the entries may still be few enough to keep.
    held = min(pairs, HELD_ENTRIES) * (pairs <= min(repeats, 3) * HELD_ENTRIES)
    return pairs, pairs * 100 + 12 * size**2 + 40 * largest**2 + held * (
        660 if lossy else 400
    ) + 16_000 * size


def _copies(problem: Problem) -> int:
    """The memory for assembly, in matrices. Each region's matrix is made and then added."""
    return 3 if problem.media[1:] else 1 + any(each.admittance for each in problem.all_conditions)


def _data(problem: Problem, modes: int, size: int) -> float:
    """Bytes for the right-hand sides and the unknowns."""
    return 100 * modes * size * len(problem.shots)


def dense(layouts: Layouts, counts: Sequence[int], modes: int) -> Cost:
    problem, size = layouts.problem, max(_unknowns(layouts, counts), 1)
    together, (pairs, prepared) = (
        modes_at_once(size),
        _assembly(problem, size, max(counts, default=0)),
    )
    batch = together * int(np.clip(3e6 / (together * size**2), 1, 64 // together))
    each = _factorisation(size) + 36e-9 * pairs + 1e-5 * len(counts) + 1e-4
    each += _SUBSTITUTION * size**2 * (len(problem.shots) - 1)
    copies = _copies(problem)
    worker = together * (16 * pairs + 16 * copies * size**2) + 24 * size**2
    return Cost(
        modes * each + 2e-7 * size**2, prepared + _data(problem, modes, size), worker, batch
    )


def iterative(
    layouts: Layouts,
    counts: Sequence[int],
    modes: int,
    steps: float,
    sharing: int,
    tested: bool = False,
) -> Cost:
    """`steps` are those of one solve, and `sharing` frequencies can have one preconditioner.

    If `tested`, test sources add a right-hand side.
    """
    problem, size = layouts.problem, max(_unknowns(layouts, counts), 1)
    lossy = any(condition.admittance for condition in problem.all_conditions)
    pairs = size**2 / 2 * (1 + bool(problem.media[1:]) + 2 * lossy)
    own, shots = IterativeCost(size, pairs, not lossy), len(problem.shots) + tested
    level = own.best(steps, sharing, shots, own.top)
    filling = 3.5e-9 * pairs * (1 + bool(problem.ground)) + 2e-4 * len(problem.media) + 2e-7 * size
    each = filling + 5 * own.product + own.solve(level, steps, sharing, shots)
    # If no edges meet, building the Laplace part takes less memory than the matrix does later.
    laplace = 0 if problem.network().is_separate else 24 * size**2
    shared = COMPILER + 8 * pairs + laplace + 6000 * size + _data(problem, modes, size)
    batch = 3 * int(np.clip(0.1 / each, 1, 8)) if sharing > 1 else int(np.clip(0.1 / each, 1, 16))
    seconds = modes * each + 6e-8 * size**2 + 5e-4 * len(counts)
    worker = own.matrix + own.memory(level)
    return Cost(seconds, shared, worker, batch, own, steps, level < own.top)


def tone_steps(layouts: Layouts, counts: Sequence[int], omega: float) -> float:
    """Iterations for a tone. With no damping they grow with the frequency: fast if a curve encloses
    a region, even a solid one, and slowly among screens."""
    problem = layouts.problem
    radians = omega / problem.speeds[0] * problem.scene.size
    traps = len(counts) > 4 or any(curve.closed for curve in problem.scene.curves)
    steps = 60 + sum(counts) / 40 + (3 if traps else 0.2) * radians
    if not problem.ground:
        return steps
    # A ground traps no wave, however long it is. The extra iterations come from the curves, and
    # fall with their share of the nodes, since one subdomain then solves more of them exactly.
    share = sum(counts[:-1]) / max(sum(counts), 1)
    return _GROUND_STEPS + share**2 * (steps - _GROUND_STEPS)


def hierarchical(problem: Problem, counts: Sequence[int], modes: int, wavenumber: float) -> Cost:
    # The largest blocks are set by the waves that cross the quarters of the scene.
    size, batch = sum(counts), 8 if max(counts) < 500 else 2
    root = min(size, 2.2 * wavenumber * problem.scene.size + 45 * math.sqrt(len(counts)))
    root = max(root, 1.2 * max(counts))
    own = sum(3 * _factorisation(count) + 2.5e-4 for count in counts)
    prepared = sum(_assembly(problem, count, count)[1] for count in counts)
    worker = batch * (30 * root**2 + 80 * sum(count**2 for count in counts))
    seconds = modes * (own + 2 * _factorisation(root)) + 1e-2 * len(counts)
    return Cost(seconds, prepared + _data(problem, modes, size), worker, batch)


def laguerre(layouts: Layouts, counts: Sequence[int], N: int) -> Cost:
    problem, size = layouts.problem, _unknowns(layouts, counts)
    pairs, prepared = _assembly(problem, size, max(counts, default=0))
    seconds = (N + 1) * size**2 * (2e-8 + 5e-11 * N) + 2e-5 * N**1.5 + 4e-4 * N
    return Cost(
        seconds,
        prepared
        + (N + 1) * (8 * size**2 + 500 * size * len(problem.shots))
        + 128 * pairs
        + (170 + 130 * _copies(problem)) * size**2,
    )


def frequencies(layouts: Layouts, counts: Sequence[int], plan: Frequencies, solver: str) -> Cost:
    """Without the time that a solver takes to load."""
    if solver == "dense":
        return dense(layouts, counts, plan.count)
    if solver == "iterative":
        # The iterations grow with the crossings of the scene that a damped wave survives, and with
        # the digits that the solve must reach.
        problem, span = layouts.problem, plan.end - plan.origin
        crossings = problem.c / (plan.damping * problem.scene.size)
        digits = plan.damping * (plan.period + span) / math.log(10) - 1
        # Detail below the wavelength adds iterations, since the preconditioner has no coarse level.
        waves = sum(arc.wave for layout in layouts.curves for arc in layout)
        detail = min(max(math.log2(sum(layouts.wanted) / waves) - 0.7, 0), 3) if waves else 0
        steps = digits * (1.8 + 2.5 * crossings + sum(counts) / 2000 + 3 * detail)
        return iterative(layouts, counts, plan.count, steps, 3)
    return hierarchical(layouts.problem, counts, plan.count, plan.top / layouts.problem.c)


def roughly(modes: float, nodes: float) -> float:
    """Seconds for `modes` frequencies, whichever solver takes them."""
    return modes * (2e-4 + 1.2e-8 * nodes**2)


def extra_stage(nodes: float, finest: float, arcs: int) -> float:
    """Seconds to lay out and set up a stage's nodes, and to resample their densities."""
    return 0.02 + 1e-7 * nodes**2 + 3e-8 * nodes * finest + 1e-3 * arcs


def initial_data(problem: Problem, nodes: int, plan: Frequencies) -> float:
    """Seconds for the field of the bumps at the nodes. For rough data it outgrows the solve."""
    pairs = sum(sample_count(bump, plan) for bump in problem.bumps) * nodes
    return pairs * (min(_copies(problem), 2) + 2 * bool(problem.ground)) * _BUMP_PAIR


def _modes(transform: Transform) -> int:
    return transform.count if isinstance(transform, Frequencies) else len(transform.labels)


def measuring(setup: Setup, nodes: int, transform: Transform) -> float:
    """Seconds for the right-hand sides of two solves, and their fields at the probes."""
    modes = _modes(transform)
    if (
        isinstance(transform, Frequencies)
        and is_likely_brief(setup)
        and short_series(setup, transform)
    ):
        modes = min(modes, _SAMPLED_MODES + modes // 20)
    return measuring_modes(setup, nodes, modes, len(setup.outputs.times))


def measuring_modes(setup: Setup, nodes: int, modes: int, times: int) -> float:
    """As `measuring`, given the numbers of modes and of output times."""
    wanted = setup.outputs
    points = len(wanted.receivers) + len(setup.problem.shots[0].singular_points) + 8
    seconds = 0.05 + 4e-4 * modes + 4e-9 * len(wanted.receivers) * modes * times
    formulas = sum(isinstance(each.data, FormulaData) for each in setup.problem.all_conditions)
    seconds += formulas * (0.08 + 5e-4 * modes)
    points += 4000 * bool(wanted.frames)  # most of these probes are close to a wall
    seconds += nodes * modes * 12e-9 * points
    return seconds * (1 + _FURTHER_SHOT * (len(setup.problem.shots) - 1))


def sweeping(measuring: float, nodes: int, samples: int) -> float:
    """Seconds for the fits of two solves and for `measuring` them, which the fit does once more."""
    return 2 * measuring + samples * (_SAMPLING_SECONDS * nodes + _FITTING * samples**2)


def tone_outputs(setup: Setup, tones: int) -> float:
    """Seconds for the incident field and the far field at all the tones, solved for or not."""
    problem, angles = setup.problem, setup.case.far_field
    incident = (len(setup.outputs.receivers) + 8) * len(problem.sources) * _INCIDENT_VALUE
    far = 0 if angles is None else (len(angles) + 200) * len(problem.shots) * _PATTERN_VALUE
    return tones * (incident + far)


def tone_frames(setup: Setup, nodes: int, tones: int) -> float:
    """Seconds for the snapshots of steady tones that share the same nodes."""
    frames, nodes = setup.outputs.frames, nodes * len(setup.problem.shots)
    return nodes * len(frames.x) * len(frames.y) * (120e-9 + 10e-9 * tones) if frames else 0.0


def outputs(setup: Setup, nodes: int, transform: Transform) -> float:
    """Seconds for the snapshots."""
    if not (frames := setup.outputs.frames):
        return 0.0
    nodes *= 1 + bool(setup.problem.ground)  # and their images
    nodes *= len(setup.problem.shots)
    both = (snapshots(frames, nodes, transform, compiled) for compiled in (False, True))
    return min(both) + 0.02 * len(setup.problem.scene.curves)


def snapshots(frames: Frames, nodes: int, transform: Transform, compiled: bool) -> float:
    """Seconds for the sums at the pixels, with the compiled loops or without."""
    times, ny, nx = frames.shape
    once, each = (12e-9, 0.6e-9) if compiled else (30e-9, 4e-9)
    per_pixel = min(once * math.ceil(times / 64) + each * times, 6e-9 * _modes(transform))
    return nodes * (1.5 * nx * ny * per_pixel + 2e-3) + LOADING * compiled
