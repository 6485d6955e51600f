"""What limits the accuracy of a solution, and what the user can change."""

from __future__ import annotations

import math

from wavebie.case.model import Case
from wavebie.planning import heuristics
from wavebie.planning.errors import Stop
from wavebie.planning.initial import SMOOTHER
from wavebie.planning.pulses.laguerre import OTHER_METHOD, stiffness_advice
from wavebie.planning.setup import Setup
from wavebie.solver.advice import OUT_OF_MEMORY, OUT_OF_TIME, ROUNDING, junction_advice
from wavebie.solver.pulses.solution import Solution
from wavebie.synthesis.laguerre import Laguerre


def advice(
    setup: Setup, solution: Solution, wanted_nodes: float, stop: Stop, cure: str | None = None
) -> str:
    """`cure` is a change to the signal that would do, if one is known."""
    case, errors = setup.case, solution.measurement.errors
    in_space = errors.space > max(errors.time, errors.rounding)
    if in_space and (junction := junction_advice(setup)):
        return junction
    if stop is Stop.TIME_LIMIT:
        return OUT_OF_TIME
    if case.method == "laguerre":
        return _laguerre_advice(case, solution)
    return _frequency_advice(case, solution, wanted_nodes, stop, cure)


def _frequency_advice(
    case: Case, solution: Solution, wanted_nodes: float, stop: Stop, cure: str | None
) -> str:
    found = solution.measurement.errors
    if found.rounding > max(found.space, found.time):
        return ROUNDING
    wraps = stop is Stop.NOISE or found.wraps_around
    if case.frequencies and (found.time > found.space or wraps):
        return "the fixed frequencies limit it; raise their count or damping, or leave the key out"
    if found.time > found.space:
        cure = cure or SMOOTHER * bool(case.problem.initial and not case.problem.sources)
        cure = cure or "smooth the signal with 'lowpass', ramp it up from zero"
        return (
            "the bandwidth limits it: the data starts, stops or bends abruptly, or is noisy, and "
            f"the error is largest near the wavefronts that this sends out; {cure}, or loosen the "
            "tolerance"
        )
    if any(case.M):
        return _raise_M(max(wanted_nodes / 2, 1.3 * max(M or 0 for M in case.M)))
    if found.data > found.space / 2:
        return (
            "the boundary data is too sharp along its wall for outputs so close to it, or jumps "
            "across a thin wedge; smooth it, as with erf in place of step, move the outputs away, "
            "or loosen the tolerance"
        )
    if stop is Stop.MEMORY:
        return OUT_OF_MEMORY
    if stop is Stop.NOISE:
        return (
            "more nodes and more damping no longer help; shorten the run, or loosen the tolerance"
        )
    return (
        f"the nodes limit it, and more than {sum(solution.primary.counts):,} would take far "
        "longer; fix a larger M, round off sharp tips and narrow gaps, or loosen the tolerance"
    )


def _laguerre_advice(case: Case, solution: Solution) -> str:
    found, series = solution.measurement.errors, solution.primary.transform
    assert isinstance(series, Laguerre)
    stiffness = heuristics.laguerre_stiffness(series, solution.primary.discretisation)
    if found.space >= found.time and stiffness > heuristics.LAGUERRE_SPACING:
        return stiffness_advice(stiffness, solution.primary.counts)
    exponent = (
        0.0 if case.problem.is_fundamental else series.kappa * (series.end - series.origin) / 2
    )
    if exponent > (4 if found.time > found.space else 18):
        return (
            f"t = {series.end:g} is too late for the series, whose error grows like exp(kappa·t/2) "
            f"= 1e{exponent / math.log(10):.0f}; lower kappa and raise N, or {OTHER_METHOD}"
        )
    if found.time > found.space:
        return f"the series is cut too early at N = {series.N}; raise N, or {OTHER_METHOD}"
    if any(case.M):
        return _raise_M(max(solution.check.counts) / 2)
    return (
        f"the Laguerre method cannot be made stable and accurate on this geometry; {OTHER_METHOD}"
    )


def _raise_M(M: float) -> str:
    return f"the fixed M limits it; raise M to about {math.ceil(M)}, or leave it out"
