"""Where the error is read, and the reading of several groups of probes at once."""

from dataclasses import astuple
from types import SimpleNamespace

import numpy as np
import pytest
from exact_fields import ricker
from scenes import ELL, point, solve

from wavebie.case.load import load_case
from wavebie.estimate import readings
from wavebie.estimate.measure import ErrorEstimator
from wavebie.estimate.probes import Probes, clear_wall_probes, neighbour_probes, wall_probes
from wavebie.solver import run


@pytest.fixture(scope="module")
def pair():
    """The solve and the check of a room with corners."""
    seen, measure = [], ErrorEstimator.__call__
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ErrorEstimator, "__call__", lambda *a: seen.append(a[1:3]) or measure(*a))
        sources = point(ricker(0.5, 5)[0], -0.5)
        solve(curve=ELL, sources=sources, tolerance=1e-3, receivers=[[0, -0.5]])
    return seen[-1]


@pytest.mark.parametrize("at_once", [1, 1000, 1 << 19])
def test_groups_read_together_as_they_do_apart(pair, at_once, monkeypatch):
    near, times = wall_probes(pair[0], 17, spacings=0.5).points, np.linspace(4, 8, 9)
    groups = [
        Probes(near[:3], times, 9),
        Probes(near[:0], times, 4),
        Probes(near[3:], times[2:], 5),
    ]
    apart = [readings.read(*pair, probes) for probes in groups]
    monkeypatch.setattr(readings, "_VALUES", at_once)
    for one, other in zip(apart, readings.compare(*pair, groups), strict=True):
        np.testing.assert_allclose(other.values, one.values, rtol=0, atol=1e-9)
        np.testing.assert_allclose(astuple(other.sizes), astuple(one.sizes), rtol=0, atol=1e-9)


def test_clear_probes_are_as_many_and_a_spacing_from_every_node(pair):
    nodes, scene = pair[0].discretisation.nodes, pair[0].problem.scene

    def clear(points):
        return (abs(points[:, None] - scene.reference - nodes.points) > nodes.weight).all(axis=1)

    fixed, moved = (each(pair[0], 8, 1.5).points for each in (wall_probes, clear_wall_probes))
    assert len(moved) == 8
    assert clear(moved).all()
    assert not clear(fixed).all()
    assert (moved == fixed)[clear(fixed)].all()


@pytest.mark.parametrize("order", [1, -1])
def test_a_receiver_on_a_polygon_has_neighbours_whichever_way_round_that_runs(order):
    body = {**ELL, "vertices": ELL["vertices"][::order]}
    keys = {"domain": "exterior", "curve": body, "sources": point(ricker(0.5, 5)[0], -3)}
    meshing = run.first_attempt(load_case({**keys, "time": [8]})).meshing
    grid = meshing.discretise(meshing.counts(0))
    expansion = SimpleNamespace(problem=grid.problem, discretisation=grid)
    on_wall = grid.nodes.points[5:6] + grid.problem.scene.reference
    assert len(neighbour_probes(expansion, Probes(on_wall, np.empty(0), 0)).points) == 4
