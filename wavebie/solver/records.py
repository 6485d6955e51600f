"""A solution as the plain data that a result holds, and back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from wavebie.arrays import Real, Values, to_pairs
from wavebie.case.load import dump_document
from wavebie.errors import ResultFileError
from wavebie.geometry.grid import ArcGrid, Grid
from wavebie.methods.expansion import Expansion
from wavebie.methods.frequency import Frequencies
from wavebie.methods.laguerre import Laguerre
from wavebie.methods.transform import Transform
from wavebie.operators.walls import Wall
from wavebie.physics.problem import Problem
from wavebie.resolution.setup import Setup
from wavebie.results.model import CurveDensity, Result
from wavebie.solver.solution import Solution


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
    document["curves"] = [
        {**curve, "M": count // 2}
        for curve, count in zip(document["curves"], primary.counts, strict=True)
    ]
    chosen = asdict(primary.transform)
    del chosen["origin"], chosen["end"]
    if isinstance(primary.transform, Laguerre):
        document.update(chosen)
    else:
        document.update(frequencies=chosen, solver=solution.solver)
    if _needs_its_check(setup, solution):
        document["check"] = "coarser"
    document["time"] = _times(outputs.times)
    if frames := outputs.frames:
        axes = {"x": frames.x, "y": frames.y}
        document["snapshots"] = {
            "times": _times(frames.times),
            **{name: [float(a[0]), float(a[-1]), len(a)] for name, a in axes.items()},
        }
    return dump_document(document)


def _needs_its_check(setup: Setup, solution: Solution) -> bool:
    """Whether a check on more nodes, as a fixed `M` gets, might turn a miss into a success."""
    errors, coarser = (
        solution.measurement.errors,
        sum(solution.check.counts) < sum(solution.primary.counts),
    )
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
    primary, check = solution.primary, solution.check
    pairs = zip(primary.by_wall(primary.unknowns), check.by_wall(check.unknowns), strict=True)
    return tuple(
        CurveDensity(
            wall.grid.curve.name,
            to_pairs(wall.grid.nodes.points + primary.problem.scene.reference),
            to_pairs(wall.grid.nodes.normal / wall.grid.nodes.weight),
            unknowns / wall.unknown_scale,
            check_unknowns / check_wall.unknown_scale,
        )
        for (wall, unknowns), (check_wall, check_unknowns) in pairs
    )


def expansion_record(setup: Setup, solution: Solution) -> dict[str, Any]:
    """The grids and transforms themselves, so that no heuristic is needed to read the densities."""
    primary, check, found = solution.primary, solution.check, solution.measurement
    cuts: list[list[float]] = [
        [] if wall.grid.curve is curve else wall.grid.curve.joints[:-1].tolist()
        for wall, curve in zip(primary.walls, primary.problem.scene.curves, strict=True)
    ]
    newer = any(cuts) or setup.case.is_newer or _needs_its_check(setup, solution)
    return {
        **({"format": 2, "cuts": cuts} if newer else {}),
        "transforms": [asdict(each.transform) for each in (primary, check)],
        "accuracy": primary.accuracy,
        "plain_depth": [primary.plain_depth, check.plain_depth],
        "surprise": found.tail_ratio,
        "floor": found.floor,
        "data_error": 0.0,
        "solver": solution.solver,
        "advice": solution.advice,
        "arcs": [
            [
                {
                    "counts": [arc.count, other.count],
                    "orders": list(arc.orders),
                    "warp": [[c.real, c.imag] for c in arc.warp],
                }
                for arc, other in zip(wall.grid.arcs, twin.grid.arcs, strict=True)
            ]
            for wall, twin in zip(primary.walls, check.walls, strict=True)
        ],
    }


def restore(result: Result, problem: Problem) -> tuple[Expansion, Expansion]:
    """The expansion that a result holds, and its check."""
    try:
        return (
            _restore(result, problem, 0, [curve.density for curve in result.curves]),
            _restore(result, problem, 1, [curve.check_density for curve in result.curves]),
        )
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise ResultFileError(
            "the densities of this result do not fit its case, so the file is damaged or was "
            "edited; solve the case again"
        ) from error


def _restore(
    result: Result, problem: Problem, which: int, densities: Sequence[Values]
) -> Expansion:
    record: Mapping[str, Any] = result.expansion
    kind = Laguerre if result.method == "laguerre" else Frequencies
    transform = kind(**record["transforms"][which])
    walls, scene = [], problem.scene.cut(record.get("cuts", ()))
    for index, (arcs, condition) in enumerate(zip(record["arcs"], problem.conditions, strict=True)):
        grids = tuple(
            ArcGrid(
                arc["counts"][which], tuple(arc["orders"]), tuple(complex(*c) for c in arc["warp"])
            )
            for arc in arcs
        )
        walls.append(Wall(Grid(scene, index, grids), condition))
    unknowns = np.hstack([d * wall.unknown_scale for d, wall in zip(densities, walls, strict=True)])
    if unknowns.shape != (len(transform.labels), sum(wall.grid.count for wall in walls)):
        raise ValueError(unknowns.shape)
    return Expansion(
        problem, tuple(walls), transform, unknowns, record["accuracy"], record["plain_depth"][which]
    )
