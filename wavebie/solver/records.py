"""A solution as the plain data that a result holds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from wavebie.arrays import Real, Values, to_pairs
from wavebie.case.load import dump_document
from wavebie.case.versions import oldest_format
from wavebie.physics.problem import Problem
from wavebie.planning.setup import Setup
from wavebie.results.model import CurveDensity
from wavebie.solver.pulses.solution import Solution
from wavebie.synthesis.frequency import Frequencies
from wavebie.synthesis.laguerre import Laguerre
from wavebie.synthesis.transform import Transform


def describe(transform: Transform, counts: Sequence[int], solver: str) -> dict[str, Any]:
    """The resolution, for people and scripts."""
    common = {
        "M": [count // 2 for count in counts],
        "nodes": sum(counts),
        "start": transform.origin,
    }
    if isinstance(transform, Laguerre):
        return {"kappa": transform.kappa, "N": transform.N, **common}
    assert isinstance(transform, Frequencies)
    return {
        "frequencies": transform.count,
        "bandwidth": transform.count / transform.period,
        "period": transform.period,
        "damping": transform.damping,
        "filtered": transform.filtered,
        "solver": solver,
        **common,
    }


def filled_case(setup: Setup, solution: Solution) -> str:
    """The case as YAML, with every choice that the solver made."""
    primary, outputs = solution.primary, setup.outputs
    document = dict(setup.case.document)
    # A curve that carries no layer takes the least M, and ignores it.
    M = [max(count // 2, 2) for count in primary.counts]
    document["curves"] = [{**curve, "M": M[i]} for i, curve in enumerate(document["curves"])]
    if "ground" in document:
        document["ground"] = {**document["ground"], "M": M[-1]}
    chosen = asdict(primary.transform)
    del chosen["origin"], chosen["end"]
    if isinstance(primary.transform, Laguerre):
        document.update(chosen)
    else:
        # The first format has no word for the iterative solver, which is then chosen again.
        solver = setup.case.solver if solution.solver == "iterative" else solution.solver
        document.update(frequencies=chosen, solver=solver)
    if _needs_its_check(setup, solution):
        document["check"] = "coarser"
    document["time"] = _times(outputs.times)
    if frames := outputs.frames:
        document["snapshots"] = {"times": _times(frames.times), **frames.axes}
    return dump_document(document)


def _needs_its_check(setup: Setup, solution: Solution) -> bool:
    """Whether a check on more nodes, as a fixed `M` gets, might turn a miss into a success."""
    errors = solution.measurement.errors
    coarser = sum(solution.check.counts) < sum(solution.primary.counts)
    return coarser and errors.time + errors.rounding < setup.tolerance < errors.total


def _times(times: Real) -> Any:
    if (
        len(times) > 2
        and times[-1] > 0
        and np.array_equal(times, np.linspace(0, times[-1], len(times)))
    ):
        return {"end": float(times[-1]), "samples": len(times)}
    return times.tolist()


def curve_densities(solution: Solution) -> tuple[CurveDensity, ...]:
    """For each curve, and last for the ground if it has nodes."""
    first, second = (
        e.discretisation.curve_values(e.unknowns) for e in (solution.primary, solution.check)
    )
    count = len(solution.primary.problem.scene.curves)
    return tuple(
        CurveDensity(
            one.name, to_pairs(one.points), to_pairs(one.normals), one.density, other.density
        )
        for index, (one, other) in enumerate(zip(first, second, strict=True))
        if index < count or len(one.points)
    )


def network_unknowns(solution: Solution) -> tuple[Values, Values] | None:
    """Except on whole curves, they hold more than the densities show: end values, and fluxes."""
    return (
        None
        if solution.primary.problem.has_whole_curves
        else (solution.primary.unknowns, solution.check.unknowns)
    )


def problem_record(problem: Problem) -> dict[str, Any]:
    """What the unknowns depend on, though the stored case does not say it."""
    record = {"inherited": problem.inherited, "varying_density": not problem.has_constant_densities}
    return {key: value for key, value in record.items() if value}


def expansion_record(setup: Setup, solution: Solution) -> dict[str, Any]:
    """The grids and transforms themselves, so that no heuristic is needed to read the densities."""
    primary, check, found = solution.primary, solution.check, solution.measurement
    problem, grids = primary.problem, (primary.discretisation.arcs, check.discretisation.arcs)
    version, span = oldest_format(setup.case.document), primary.discretisation.ground_span
    newer = {"format": max(version, 2), "cuts": problem.cuts, "ground_span": span}
    as_ever = (
        problem.has_whole_curves and not problem.cuts and not _needs_its_check(setup, solution)
    )
    newer |= problem_record(problem)
    return {
        **({} if as_ever and version == 1 else newer),
        "transforms": [asdict(each.transform) for each in (primary, check)],
        "accuracy": primary.accuracy,
        "plain_depth": [primary.plain_depth, check.plain_depth],
        # These three keys keep the names that stored files have.
        "surprise": found.tail_ratio,
        "floor": found.floor,
        "data_error": found.aliasing,
        "solver": solution.solver,
        "advice": solution.advice,
        "arcs": [
            [
                {
                    "counts": [arc.count, other.count],
                    "orders": list(arc.orders),
                    "warp": [[c.real, c.imag] for c in arc.warp],
                }
                for arc, other in zip(*curve, strict=True)
            ]
            for curve in zip(*grids, strict=True)
        ],
    }
