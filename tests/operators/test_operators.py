"""One frequency at a time, against exact solutions."""

import numpy as np
import pytest
from exact_fields import disk, half_plane
from scenes import KITE, SQUARE, circle, polyline, relative, scene_of
from scipy import special

from wavebie.fields.discretisation import Discretisation
from wavebie.geometry.nodes.grid import ArcGrid
from wavebie.green.plane.kernels.families import Wavenumbers
from wavebie.green.plane.kernels.table import Table
from wavebie.green.plane.matrices.logrule import kress_rule, local_rule
from wavebie.green.plane.potentials.sums import direct_sum
from wavebie.linear.dense import Batch, DenseJob
from wavebie.operators.network_matrices import NetworkMatrices
from wavebie.physics.boundary import Condition
from wavebie.physics.problem import Problem
from wavebie.synthesis.tones import Tones

HARD, SOFT, LOSSY = Condition(), Condition("dirichlet"), Condition("impedance", 0.7)


def field(scene, grids, conditions, k, data, points, stencil_radius=12):
    """The solution whose boundary values are those of `data(points) -> (value, gradient)`."""
    on_edges = Discretisation(Problem(scene, tuple(conditions)), tuple(grids))
    tone, system = Tones.at(np.array([k]), 2 * abs(k)), on_edges.equations
    modes, rhs = tone.modes(), np.empty(system.size, complex)
    matrix = NetworkMatrices(system, modes, stencil_radius).for_modes(modes)(slice(None))[0]
    for density, rows in system.densities.items():
        nodes, condition = density.on.grid.nodes, density.on.condition
        value, (dx, dy) = data(nodes.points + scene.reference)
        if condition.kind != "dirichlet":
            normal = density.on.normal_side * nodes.normal / nodes.weight
            value = normal.real * dx + normal.imag * dy + k * condition.admittance * value
        rhs[rows] = density.data * value
    unknowns = np.linalg.solve(matrix, rhs)[None]
    return on_edges.field(tone, unknowns, 1e-13)(np.asarray(points, complex))[:, 0]


def minus_plane(k, direction=0.0):
    def data(z):
        value = -np.exp(-k * (z * np.exp(-1j * direction)).real)
        return value, (-k * np.cos(direction) * value, -k * np.sin(direction) * value)

    return data


def monopole(k, position):
    def data(z):
        apart = z - position
        slope = -k * special.kv(1, k * abs(apart)) / abs(apart)
        return special.kv(0, k * abs(apart)), (slope * apart.real, slope * apart.imag)

    return data


@pytest.mark.parametrize("rule", [kress_rule(64), local_rule(12)])
def test_log_rules_integrate_the_periodic_logarithm(rule):
    j, m = np.arange(1, 64), np.arange(1, 22)[:, None]
    plain = np.cos(2 * np.pi * m * j / 64) @ np.log(2 * np.sin(np.pi * j / 64))
    correction = np.cos(2 * np.pi * m * rule.offsets / 64) @ rule.weights + np.log(2 * np.pi / 64)
    assert abs(plain + correction + 32 / m[:, 0]).max() < 1e-11


@pytest.mark.parametrize("condition", [HARD, SOFT, LOSSY])
def test_a_disk_needs_under_three_nodes_a_wavelength(condition):
    k, points = 1 + 30j, np.array([2, -2j, 1.5 + 1j])
    values = field(scene_of(circle()), [(ArcGrid(84),)], [condition], k, minus_plane(k), points)
    assert relative(values, disk(k, points, condition.kind, condition.admittance)) < 1e-7


@pytest.mark.parametrize("condition", [HARD, SOFT, LOSSY])
def test_the_field_is_right_at_every_distance_from_the_wall(condition):
    k, points = (
        0.5 + 6j,
        (1 + np.r_[0, np.geomspace(1e-14, 1, 15)]) * np.exp(2j + np.arange(16) * 1j),
    )
    values = field(scene_of(circle()), [(ArcGrid(64),)], [condition], k, minus_plane(k), points)
    assert relative(values, disk(k, points, condition.kind, condition.admittance)) < 1e-11


@pytest.mark.parametrize("stencil_radius", [None, 12])
@pytest.mark.parametrize("outer", [HARD, SOFT, LOSSY])
@pytest.mark.parametrize("inner", [HARD, SOFT, LOSSY])
def test_every_pair_of_conditions_reproduces_a_hidden_source(outer, inner, stencil_radius):
    scene, k = scene_of(circle(2.6), KITE, domain="interior"), 0.5 + 2j
    data, points = monopole(k, 0.1j), np.array([1.8, -2j, 2.6j])
    values = field(scene, [(ArcGrid(120),)] * 2, [outer, inner], k, data, points, stencil_radius)
    assert relative(values, data(points)[0]) < 1e-9


@pytest.mark.parametrize("condition", [HARD, SOFT, LOSSY])
def test_corners_converge_at_the_order_of_their_grading(condition):
    scene, data, points = scene_of(SQUARE), monopole(1 + 3j, 0.1), np.array([2, 1 + 1j])
    coarse, fine = (
        relative(
            field(scene, [(ArcGrid(n, (6, 6)),) * 4], [condition], 1 + 3j, data, points),
            data(points)[0],
        )
        for n in (24, 48)
    )
    assert fine < coarse / 2**5
    assert fine < 1e-8


@pytest.mark.parametrize(("condition", "sign"), [(HARD, 1), (SOFT, -1)])
def test_a_long_screen_under_damping_is_sommerfelds_half_plane(condition, sign):
    k, direction = 4 + 5j, 1.0
    points = np.array([-0.5, 0.3 + 0.4j, 0.2 - 0.1j, 0.4 + 1e-7j, 0.4 - 1e-7j, -1e-4])
    scene, data = scene_of(polyline((0, 0), (5, 0))), minus_plane(k, direction)
    values = field(scene, [(ArcGrid(70, (2, 2)),)], [condition], k, data, points)
    assert relative(values - data(points)[0], half_plane(k, points, direction, sign)) < 1e-9


def test_summing_modes_first_changes_nothing():
    random = np.random.default_rng(1)
    kite = Discretisation(Problem(scene_of(KITE), (HARD,)), ((ArcGrid(40),),))
    functionals = kite.equations.edges[0].double.functionals
    table = Table(Wavenumbers(0.3 + 0.1j * np.arange(200), 21))
    strengths, inverse = (random.normal(size=(200, n, 2)) @ [1, 1j] for n in (40, 3))
    targets = random.uniform(2, 4, (5000, 2)) @ [1, 1j]
    by_mode = (direct_sum(functionals, strengths, targets, table) @ inverse).real
    assert relative(direct_sum(functionals, strengths, targets, table, inverse), by_mode) < 1e-12


@pytest.mark.parametrize("wall", [HARD, Condition("impedance", 1e-6)])
def test_a_tiny_room_with_a_body_in_it_is_compressed_evenly(wall):
    """Green's theorem gives `U (k² area + κ perimeter) = ∮ F ds`, up to terms of order `k²`."""
    scene, k = scene_of(circle(4), circle(0.3, 1, 1), domain="interior"), 1e-6j
    grids = (ArcGrid(58),), (ArcGrid(36),)
    on_edges = Discretisation(Problem(scene, (wall, HARD)), grids)
    tone, system = Tones.at(np.array([k]), 2 * abs(k)), on_edges.equations
    rhs = np.hstack([each.data * (each.on.edge.spans[0].curve == 0) for each in system.densities])
    unknowns = DenseJob(system, 12)(Batch(tone.modes(), rhs[None] + 0j, np.zeros(1)))
    exact = 8 * np.pi / (k**2 * np.pi * (16 - 0.09) + k * wall.admittance * 8 * np.pi)
    assert on_edges.field(tone, unknowns, 1e-13)(np.array([-2j])) == pytest.approx(exact, 1e-9)
