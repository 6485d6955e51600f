from dataclasses import replace

import numpy as np
import pytest
from scenes import ELL, KITE, circle, polygon, polyline, scene_of

from wavebie.fields.discretisation import Discretisation
from wavebie.fields.layouts import lay_out
from wavebie.geometry.nodes.grid import ArcGrid
from wavebie.geometry.nodes.spacing import Demand
from wavebie.physics.boundary import Condition
from wavebie.physics.problem import Problem

DEMAND = Demand(
    per_length=5,
    per_radian=3,
    per_gap=3,
    per_source=4,
    per_corner=40,
    per_screen=12,
    corner_order=8,
    digits=15,
    growth=0.15,
    smoothing=3.5,
    warp_gain=1.1,
)


def problem_of(scene):
    return Problem(scene, (Condition(),) * len(scene.curves))


def designed(scene, demand=DEMAND):
    """The nodes of the first curve."""
    layouts = lay_out(problem_of(scene), demand, None)
    return layouts.discretise([2 * round(wanted / 2) for wanted in layouts.wanted]).curve_nodes[0]


def grid_of(curve, arcs):
    return Discretisation(problem_of(scene_of(curve)), (arcs,)).equations.edges[0].grid


@pytest.mark.parametrize(("domain", "sign"), [("interior", 1), ("exterior", -1)])
@pytest.mark.parametrize(
    ("curve", "area"),
    [
        (KITE, 1.5 * np.pi),
        ({**KITE, "y": "-1.5*sin(s)"}, 1.5 * np.pi),
        ("peanut", 0.3 * np.pi),
        ("kite", 0.04 * np.pi),
        (ELL, 3),
        (polygon(*ELL["vertices"][::-1], center=[1e7, 0], rotate=10), 3),
    ],
)
def test_the_divergence_theorem_holds_with_normals_out_of_the_region(curve, area, domain, sign):
    nodes = designed(scene_of(curve, domain=domain))
    assert (nodes.points.conj() * nodes.normal).real.sum() / 2 == pytest.approx(sign * area, 1e-9)


def test_the_normal_of_a_screen_points_to_the_right_of_travel():
    nodes = designed(scene_of(polyline((0, 0), (2, 0))))
    assert np.allclose(nodes.normal / nodes.weight, -1j)


def test_nodes_gather_in_a_gap_and_beside_a_source():
    nodes = designed(scene_of(circle(), circle(1, 2.01)))
    assert nodes.weight[abs(nodes.points - 1).argmin()] < 0.005 < 0.05 < nodes.weight.max()
    nodes = designed(scene_of(circle()), replace(DEMAND, sources=(1.0001j,)))
    assert nodes.weight[abs(nodes.points - 1j).argmin()] < 1e-4
    assert len(nodes) < 250


def test_distances_at_a_corner_keep_their_digits():
    grid = grid_of(polygon((1e6, 0), (1e6 + 1, 0), (1e6, 1)), (ArcGrid(300, (8, 8)),) * 3)
    offsets = abs(grid.nodes.offset[300:302])
    assert offsets[0] < 1e-18
    assert offsets[1] / offsets[0] == pytest.approx(3**8, 1e-3)


@pytest.mark.parametrize(("odd", "wave"), [(True, np.sin), (False, np.cos)])
def test_interpolation_on_a_screen_is_a_sine_or_cosine_series(odd, wave):
    grid = grid_of(polyline((0, 0), (1, 0)), (ArcGrid(12, (2, 2)),))
    xi = np.linspace(0, 12, 41)
    values = grid.interpolate(wave(5 * np.pi / 12 * grid.positions), xi, odd)
    assert np.allclose(values, wave(5 * np.pi / 12 * xi), atol=1e-13)


@pytest.mark.parametrize("odd", [False, True])
@pytest.mark.parametrize(
    ("curve", "arcs"),
    [
        (circle(), (ArcGrid(1084),)),
        (polygon((0, 0), (1, 0), (0, 1)), (ArcGrid(86, (3, 3)),) * 3),
        (polyline((0, 0), (1, 0)), (ArcGrid(131, (2, 2)),)),
    ],
)
def test_many_points_get_by_fft_what_each_gets_from_the_cardinal_functions(curve, arcs, odd):
    grid, random = grid_of(curve, arcs), np.random.default_rng(0)
    xi = np.append(random.uniform(-3, grid.period + 3, 200), [0, 0.5, grid.count, -1e-17])
    runs = np.array_split(np.arange(len(xi)), 10)
    matrix = np.hstack([grid.interpolate(np.eye(grid.count), xi[run], odd) for run in runs])
    values = random.normal(size=(2, 3, grid.count, 2)) @ [1, 1j]
    weighted = random.normal(size=(3, len(xi)))
    assert abs(grid.interpolate(values, xi, odd) - values @ matrix).max() < 5e-13
    assert abs(grid.project(weighted, xi, odd) - weighted @ matrix.T).max() < 5e-13
