"""Everything that sets a problem in motion, seen only as functions of time."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from wavebie.arrays import Real
from wavebie.geometry.grid import Nodes
from wavebie.geometry.network import Edge
from wavebie.geometry.scene import Scene
from wavebie.physics.boundary import FormulaData, SignalData, SourceTrace
from wavebie.physics.problem import Problem
from wavebie.physics.signals import Expression, Pulse, Signal, SwitchedOn
from wavebie.physics.sources import PlaneWave, PointSource

# A formula may be loud on a narrow stretch only, so many points are searched for a few to watch.
_SEARCHED, _WATCHED = 4096, 17
_CROSSINGS = (1e-3, 1e2, 100)  # the first and last time of that search, and how many


@dataclass(frozen=True, eq=False)
class WallFormula(Signal):
    """Boundary data at some points of a wall. Its values have a last axis for the points."""

    expression: Expression
    variables: dict[str, Real]

    def __call__(self, t: Real) -> Real:
        t = t[..., None]
        return np.where(t >= 0, self.expression(t=np.maximum(t, 0), **self.variables), 0.0)

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, np.inf


def wall_variables(scene: Scene, nodes: Nodes) -> dict[str, Real]:
    """What a formula for boundary data may use besides the time."""
    points, normal = nodes.points + scene.reference, nodes.normal / nodes.weight
    return {
        "x": points.real,
        "y": points.imag,
        "s": nodes.parameter,
        "nx": normal.real,
        "ny": normal.imag,
    }


def switched_on(signal: Signal) -> Signal:
    """The signal as boundary data, which is zero before `t = 0`."""
    early = isinstance(signal, Pulse) and signal.support[0] < 0
    return SwitchedOn(signal) if early else signal


@dataclass(frozen=True, eq=False)
class Drive:
    """A signal that enters the computation `lag` later, and first meets a wall `travel` later."""

    signal: Signal
    lag: float = 0.0
    travel: float = 0.0

    @property
    def start(self) -> float:
        return self.signal.support[0] + self.lag

    @property
    def arrival(self) -> float:
        return self.start + self.travel


def plane_lead(scene: Scene, wave: PlaneWave) -> float:
    """A path from the scene's reference point that ends just before the wave meets a wall.

    Of a ground only the patches count, since the wave is always meeting the rest somewhere.
    """
    leads = [
        float(wave.path(each.points + (each.curve.origin - scene.reference)).min() - each.sag.max())
        for each in scene.outlines
    ]
    leads += wave.path(np.array(scene.landmarks, complex) - scene.reference).tolist()
    return min(leads, default=0.0)


def plane_lag(problem: Problem, wave: PlaneWave) -> float:
    """The time that the wave takes from where it is `g(t)` to the end of that path."""
    reference = wave.path(np.array(problem.scene.reference))
    return float(reference + plane_lead(problem.scene, wave)) / problem.c


def find_drives(problem: Problem, samples: list[Nodes | None]) -> list[Drive]:
    """One drive for each signal. `samples` are where each curve's formula, if any, is watched.

    Unless the problem is plain, formulas are watched on its edges instead.
    """
    scene, drives = problem.scene, []
    emitters: list[PointSource | SourceTrace] = list(dict.fromkeys(problem.traces))
    for source in problem.sources:
        if isinstance(source, PlaneWave):
            drives.append(Drive(source.signal, plane_lag(problem, source)))
        else:
            emitters.append(source)
    for emitter in emitters:
        if emitter.signal is not None:
            travel = _way_to_wall(scene, emitter.position) / problem.speeds[1]
            drives.append(Drive(emitter.signal, travel=travel))
    for data in dict.fromkeys(condition.data for condition in problem.conditions_in_force):
        if isinstance(data, SignalData):
            drives.append(Drive(switched_on(data.signal)))
    if not problem.is_plain:
        return drives + _edge_formulas(problem)
    for condition, nodes in zip(problem.conditions, samples, strict=True):
        if isinstance(condition.data, FormulaData) and nodes is not None:
            drives.append(
                Drive(WallFormula(condition.data.expression, wall_variables(scene, nodes)))
            )
    return drives


def edge_variables(problem: Problem, edge: Edge, u: Real) -> dict[str, Real]:
    """As `wall_variables`, at `u` along an edge."""
    (arc,) = edge.curve.arcs
    points, velocity = arc.at(u) + edge.curve.origin, arc.at(arc.inside(u), 1)
    normal = -1j * problem.normal_side(edge) * velocity / abs(velocity)
    return {
        "x": points.real,
        "y": points.imag,
        "s": arc.parameter(u),
        "nx": normal.real,
        "ny": normal.imag,
    }


def _way_to_wall(scene: Scene, point: complex) -> float:
    """No more than the distance to the nearest curve or the ground; 0 if there is neither."""
    ways = [
        float(abs(each.points + each.curve.origin - point).min() - abs(np.diff(each.points)).max())
        for each in scene.outlines
    ]
    if scene.ground is not None:
        ways.append(abs(point.imag - scene.ground))
    return max(min(ways, default=0.0), 0.0)


def _edge_formulas(problem: Problem) -> list[Drive]:
    """A drive for each formula, watched at points evenly spread and where it is loud."""
    if not any(isinstance(each.data, FormulaData) for each in problem.all_conditions):
        return []
    driven: dict[FormulaData, list[Edge]] = defaultdict(list)
    for edge in problem.network().edges:
        if isinstance(data := problem.condition_of(edge).data, FormulaData):
            driven[data].append(edge)
    times = problem.scene.size / problem.c * np.geomspace(*_CROSSINGS)
    drives = []
    for data, edges in driven.items():
        count = _SEARCHED // len(edges) + 1
        each = [edge_variables(problem, edge, (np.arange(count) + 0.5) / count) for edge in edges]
        dense = {name: np.concatenate([part[name] for part in each]) for name in each[0]}
        values = np.nan_to_num(WallFormula(data.expression, dense)(times), posinf=0, neginf=0)
        # Each time has one vote, so that a formula that grows does not drown its own start.
        loudness = np.cumsum((abs(values) / abs(values).max(axis=1)[:, None].clip(1e-300)).max(0))
        shares = (np.arange(_WATCHED) + 0.5) / _WATCHED
        loud = np.searchsorted(loudness, loudness[-1] * shares)
        chosen = np.union1d(loud, (len(loudness) * shares).astype(int))
        watched = {name: part[chosen] for name, part in dense.items()}
        drives.append(Drive(WallFormula(data.expression, watched)))
    return drives
