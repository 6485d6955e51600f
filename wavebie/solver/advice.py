"""What limits the accuracy of a solution, and what the user can change."""

from __future__ import annotations

import math
from collections.abc import Sequence

from wavebie.case.model import Case
from wavebie.geometry.outline import place
from wavebie.methods.laguerre import Laguerre
from wavebie.resolution import heuristics, thresholds
from wavebie.resolution.initial import SMOOTHER
from wavebie.resolution.setup import Setup
from wavebie.solver.planner import Stop
from wavebie.solver.solution import Solution

OTHER_METHOD = "use method: frequency (leave out kappa and N)"
OUT_OF_TIME = "the time limit stopped the refinement; allow more time, or loosen the tolerance"
OUT_OF_MEMORY = "more nodes do not fit in memory; raise --max-memory, or loosen the tolerance"
ROUNDING = "rounding limits it, the more so where outputs are faint; loosen the tolerance"
OTHER_OUTPUTS = (
    "the densities were resolved for other outputs; solve again with these in the case (for a "
    "plot, with --set snapshots=true)"
)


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


def junction_advice(setup: Setup) -> str:
    """Empty unless media meet in a singularity that the nodes barely resolve."""
    if heuristics.known_order(setup) < thresholds.SLOW_ORDER:
        where = place(setup.singularity[1], setup.problem.scene.size)
        return (
            f"the junction at {where} limits it: light and heavy media meet there in a point, "
            "where the field is very singular; let them share a short face, move them apart, or "
            "loosen the tolerance"
        )
    return ""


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


def stiffness_advice(stiffness: float, counts: Sequence[int]) -> str:
    limit = heuristics.LAGUERRE_SPACING
    return (
        f"N, M and kappa cannot work together: N·kappa/c times the node spacing is "
        f"{stiffness:.0f}, and above {limit:.0f} the recursion loses its digits; raise M to "
        f"{math.ceil(max(counts) / 2 * stiffness / limit)}, or lower N or kappa"
    )


def _raise_M(M: float) -> str:
    return f"the fixed M limits it; raise M to about {math.ceil(M)}, or leave it out"
