"""Discretisations as the solver uses them: in time, stored, and sent to workers."""

import pickle
from dataclasses import replace

import exact_fields
import numpy as np
import pytest
from edge_solves import (
    BLIP,
    STENCIL_RADIUS,
    Tone,
    absorbing,
    as_wanted,
    demand,
    plane,
    point,
    problem,
    solve,
    with_admittance,
)
from networks import box
from scenes import KITE, circle, polyline, relative

from wavebie.errors import CaseError
from wavebie.fields.discretisation import Discretisation
from wavebie.fields.field import PlaneField
from wavebie.fields.ground import ground_span
from wavebie.fields.layouts import lay_out
from wavebie.linear.dense import Batch, DenseJob
from wavebie.linear.recursion import solve_orders
from wavebie.physics.boundary import Patch
from wavebie.synthesis.frequency import Frequencies
from wavebie.synthesis.laguerre import Laguerre

PULSE, G, SUPPORT = exact_fields.ricker(0.5, 4.0)
PLAN = Frequencies(0.0, 8.0, period=16.0, damping=1.3, count=46)
TIMES = np.linspace(3, 8, 11)
S = 0.6 + 3j
SOURCE = {"type": "point", "position": [-0.6, 0.8], "signal": PULSE}
GLASS = box(0, 0, 1, 0.6, inside={"c": 0.75, "density": 2})


def discretised(scene, per_corner=20, scale=1):
    asked = demand(scene, 8, per_corner)
    return as_wanted(lay_out(scene, asked, ground_span(scene, PLAN.end)), scale)


def traces(discretisation, points):
    field = discretisation.field(PLAN, solve(discretisation, PLAN), 1e-9)
    return field(points, PLAN.inverse(TIMES))


def test_a_corner_of_a_wall_and_the_ground_echoes_by_images():
    scene = problem([polyline((0, 0), (0, 6))], SOURCE, ground={"boundary": "hard"})
    points = np.array([-1 + 0.5j, -0.3, -1e-9 + 1j])
    images = (-0.6 - 0.8j, 0.6 + 0.8j, 0.6 - 0.8j)
    exact = sum(exact_fields.point_source(abs(points - z), TIMES, G, SUPPORT) for z in images)
    assert relative(traces(discretised(scene, 40), points), exact.T) < 1e-6


def test_the_end_of_an_absorbing_ground_is_not_heard():
    scene = problem([], SOURCE, ground={"boundary": absorbing(0.5)})
    points = np.array([0.3j, 3 + 0.1j, 5.5, 30 + 1j])
    longer = as_wanted(lay_out(scene, demand(scene, 8), ground_span(scene, 13)))
    assert discretised(scene).ground_span[1] < 9 < 12 < longer.ground_span[1]
    assert relative(traces(discretised(scene), points), traces(longer, points)) < 1e-6


def test_snapshots_are_the_sum_of_the_modes():
    wave = {"type": "plane", "direction": -60, "signal": PULSE}
    scene = problem([GLASS, polyline((1, 0.6), (1.5, 1))], wave, ground={"boundary": "soft"})
    discretisation = discretised(scene, 10, 0.5)
    field = discretisation.field(PLAN, solve(discretisation, PLAN), 1e-6)
    pixels = (np.linspace(-0.5, 2, 21) + 1j * np.linspace(0, 1.2, 13)[:, None]).ravel()
    assert (
        relative(field(pixels, PLAN.inverse(TIMES[:2])), PLAN.in_time(field(pixels), TIMES[:2]))
        < 1e-9
    )


def test_laguerre_orders_are_the_taylor_coefficients_of_the_frequency_response():
    screen = polyline((1, 0.6), (1.3, 1), boundary=absorbing(0.5))
    patch = {"from": -1, "to": -0.2, "boundary": absorbing(1.0)}
    piston = {"type": "neumann", "data": BLIP}
    body = box(2, 0, 2.5, 0.5, boundary=absorbing(0.3), edges={2: piston})
    wave = {**plane(-60), "signal": {**BLIP, "delay": 1.5}}
    scene = problem([GLASS, screen, body], point(0.4 + 0.3j), wave, ground={"patches": [patch]})
    discretisation, points = discretised(scene, 10, 0.4), np.array([1.5 + 0.3j, 0.7 + 0.3j, 0.6j])
    series, z = Laguerre(0.0, 8.0, kappa=2.0, N=20), 0.25j
    rhs = discretisation.right_hand_side(series)
    unknowns = solve_orders(discretisation.equations, series.modes(), STENCIL_RADIUS, rhs)
    reflected = PlaneField(scene, scene.sources[1], True, series)(points)
    reflected *= scene.region_of(points)[:, None] == 0
    layers = discretisation.field(series, unknowns, 1e-12)(points)
    orders = series.from_diagonal((layers + reflected).T)
    tone = Tone(scene, series.kappa / (1 - z), discretisation=discretisation)
    expected = tone.scattered(points) * tone.strength / (1 - z)
    assert relative(z**series.labels @ orders, expected) < 1e-9


def test_a_porous_patch_cuts_its_curve_and_refuses_the_laguerre_method():
    scene = problem([circle()], point(2j), boundary=absorbing(0.3 * abs(S)))
    porous = replace(
        scene, conditions=(with_admittance(scene.conditions[0], lambda s, c: 0.3 * abs(s)),)
    )
    porous = replace(porous, patches=((Patch(1.0, 2.0, porous.conditions[0]),),))
    walls, edges = discretised(scene), discretised(porous)
    assert walls.network.is_separate and not edges.network.is_separate
    fields = (
        Tone(each.problem, S, discretisation=each).scattered([3, -2j]) for each in (walls, edges)
    )
    assert relative(*fields) < 1e-8
    with pytest.raises(CaseError, match="needs method: frequency"):
        edges.right_hand_side(Laguerre(0.0, 8.0, kappa=2.5, N=10))


@pytest.mark.parametrize(
    ("curves", "keys"),
    [([KITE, circle(0.3, 2)], {}), ([GLASS], {"ground": {"boundary": absorbing(0.5)}})],
    ids=["walls", "edges"],
)
def test_a_record_or_a_pickle_gives_the_same_unknowns(curves, keys):
    first = discretised(problem(curves, point(-1.6 + 1.8j), **keys), 10, 0.5)
    unknowns = Tone(first.problem, S, discretisation=first).unknowns
    stored = Discretisation(first.problem, first.arcs, first.ground_span)
    sent = pickle.dumps(first)
    assert (
        len(sent) < 50_000
        and len(pickle.dumps(DenseJob(first.equations, STENCIL_RADIUS))) < 200_000
    )
    for again in (stored, pickle.loads(sent)):
        assert again.counts == first.counts and again.size == unknowns.shape[1]
        np.testing.assert_array_equal(
            Tone(again.problem, S, discretisation=again).unknowns, unknowns
        )


def test_results_show_the_field_on_hard_walls_and_interfaces_and_the_flux_on_soft_ones():
    body = box(2, 0, 3, 1, edges={2: "soft"})
    tone = Tone(problem([GLASS, body], point(1.5 + 1.5j), density=3), S, 50)
    glass, solid = tone.discretisation.curve_values(tone.unknowns / tone.strength)
    assert [len(each.points) for each in (glass, solid)] == list(tone.discretisation.counts)
    assert relative(glass.density[0], tone.total(glass.points)) < 1e-4
    assert (tone.problem.region_of(solid.points - 1e-3 * solid.normals) == 0).all()
    top = (abs(solid.points.imag - 1) < 1e-15) & (abs(solid.points.real - 2.5) < 0.4)
    left = (abs(solid.points.real - 2) < 1e-15) & (abs(solid.points.imag - 0.5) < 0.4)
    assert relative(solid.density[0, left], tone.total(solid.points[left])) < 1e-4
    assert relative(solid.density[0, top], -tone.total(solid.points[top] + 1e-5j) / 1e-5) < 1e-4


def test_several_right_hand_sides_share_one_factorisation():
    discretisation = discretised(problem([GLASS], SOURCE), 34)
    modes, job = PLAN.modes()[3:5], DenseJob(discretisation.equations, STENCIL_RADIUS)
    rhs = np.random.default_rng(0).standard_normal((2, discretisation.size, 3)) + 0j
    matrices = job.ready(modes).for_modes(modes)(slice(None))
    assert relative(matrices @ job(Batch(modes, rhs, np.zeros(2))), rhs) < 1e-9
