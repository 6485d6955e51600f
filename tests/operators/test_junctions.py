"""Walls and screens on a network of edges, at one damped frequency."""

import numpy as np
import pytest
from edge_solves import BLIP, Tone, absorbing, as_wanted, demand, plane, point, problem, with_nodes
from exact_fields import disk
from networks import box
from scenes import ELL, KITE, circle, polygon, polyline, relative
from scipy import special

from wavebie.fields.layouts import lay_out

S = 0.6 + 4j
BOUNDARIES = pytest.mark.parametrize(
    "boundary", ["hard", "soft", absorbing(1.0)], ids=["hard", "soft", "absorbing"]
)
DISTANCES = 10.0 ** np.arange(-12, 0.5, 2)


def green(s, points, source):
    return special.kv(0, s * abs(np.asarray(points) - source)) / (2 * np.pi)


def wedge(s, points, source, angle, soft):
    """Macdonald's series for a point source in `0 < θ < angle`, where each face may be `soft`."""
    order = (np.arange(60) + (0.5 if soft[0] != soft[1] else soft[0]))[:, None] * np.pi / angle
    mode = np.sin if soft[0] else np.cos
    angular = mode(order * (np.angle(points) % (2 * np.pi))) * mode(order * np.angle(source))
    radial = special.iv(order, s * abs(points)) * special.kv(order, s * abs(source))
    return (np.where(order > 0, 2, 1) * angular * radial).sum(axis=0) / angle


@BOUNDARIES
@pytest.mark.parametrize(
    ("curves", "domain"),
    [([KITE, circle(0.4, 2, 1)], "exterior"), ([ELL], "interior"), ([ELL], "exterior")],
    ids=["smooth", "room", "polygon"],
)
def test_joined_edges_agree_with_whole_curves(curves, domain, boundary):
    inside = domain == "interior"
    scene = problem(
        curves, point(-0.5 - 0.4j if inside else 1.8 - 1j), domain=domain, boundary=boundary
    )
    points = [0.5 - 0.5j, -0.5 + 0.6j] if inside else [-2.5, 1 + 2j]
    walls = as_wanted(lay_out(scene, demand(scene, abs(S), 50), None))
    assert walls.network.is_separate
    expected = Tone(scene, S, discretisation=walls).scattered(points)
    assert relative(Tone(scene, S, 50).scattered(points), expected) < 2e-7


@pytest.mark.parametrize("kind", ["neumann", "dirichlet"])
@pytest.mark.parametrize("data", [BLIP, "(1 + x*ny) * exp(-(t - 2)^2 / 0.1)"])
def test_data_on_a_screen_agrees_with_one_layer(kind, data):
    arc = {"shape": "formula", "x": "s", "y": "0.4*s^2", "range": [-1, 0.7], "closed": False}
    scene, points = problem([arc], boundary={"type": kind, "data": data}), [0.3 + 1j, -0.5j]
    walls = as_wanted(lay_out(scene, demand(scene, abs(S)), None))
    expected = Tone(scene, S, discretisation=walls).scattered(points)
    assert relative(Tone(scene, S).scattered(points), expected) < 1e-9


@pytest.mark.parametrize("s", [S, 5e-4 * S], ids=["moderate", "low"])
@pytest.mark.parametrize("domain", ["interior", "exterior"])
def test_the_traces_of_a_source_beyond_mixed_walls_give_its_field(domain, s):
    source = 0.6 + 0.7j if domain == "interior" else -0.4 - 0.3j
    data = {"source": [source.real, source.imag], "signal": BLIP}
    edges = {1: {"type": "dirichlet", "data": data}, 4: absorbing(0.7, data=data)}
    room = {**ELL, "boundary": {"type": "neumann", "data": data}, "edges": edges}
    points = (
        [0.5 - 0.5j, -0.5 + 0.6j, -0.3 - 1j] if domain == "interior" else [2, 0.2 + 0.1j, -0.3 - 1j]
    )
    field = Tone(problem([room], domain=domain), s, 70, 8).scattered(points)
    assert relative(field, green(s, points, source)) < 1e-6


@pytest.mark.parametrize("domain", ["interior", "exterior"])
def test_a_tiny_hard_body_or_room_keeps_its_digits(domain):
    s, source = 5e-4 * S, 0.6 + 0.7j if domain == "interior" else -0.4 - 0.3j
    boundary = {"type": "neumann", "data": {"source": [source.real, source.imag], "signal": BLIP}}
    points = np.array([0.5 - 0.5j, -0.5 + 0.6j] if domain == "interior" else [2, 30j, 0.2 + 0.1j])
    field = Tone(problem([ELL], domain=domain, boundary=boundary), s, 70, 8).scattered(points)
    assert relative(field, green(s, points, source)) < 1e-6


@BOUNDARIES
def test_cutting_an_edge_in_two_changes_nothing(boundary):
    source, points = point(-0.4 + 0.7j), [0.5 - 0.5j, 1.5 + 0.2j, 0.3 + 0.01j]
    whole = [polyline((-1, 0), (1, 0))]
    halves = [polyline((-1, 0), (0.3, 0)), polyline((1, 0), (0.3, 0))]
    fields = (Tone(problem(each, source, boundary=boundary), S, 60) for each in (whole, halves))
    assert relative(*(each.scattered(points) for each in fields)) < 1e-6


def test_a_ring_of_absorbing_screens_is_a_disk_to_the_outside():
    halves = [
        {"shape": "formula", "x": "cos(s)", "y": "sin(s)", "range": ends, "closed": False}
        for ends in ([0, 2], [2, 2 * np.pi])
    ]
    tone = Tone(problem([*halves, circle(0.3)], plane(0), boundary=absorbing(0.6)), S, 70, 8)
    outside = np.array([-2, 1.4 + 0.3j, -1.001j])
    assert relative(tone.scattered(outside), disk(S, outside, admittance=0.6)) < 1e-8
    assert abs(tone.total([0.6, -0.999j])).max() < 1e-8


@BOUNDARIES
def test_a_partition_from_wall_to_wall_makes_two_rooms(boundary):
    source, points = point(0.5 + 0.4j), [0.2 + 0.8j, 0.9 + 0.1j]
    keys = {"domain": "interior", "boundary": boundary}
    small = Tone(problem([box(0, 0, 1, 1)], source, **keys), S, 50).total(points)
    divided = Tone(problem([box(0, 0, 1.7, 1), polyline((1, 0), (1, 1))], source, **keys), S, 50)
    assert relative(divided.total(points), small) < 1e-6
    assert abs(divided.total([1.3 + 0.5j])) < 1e-6 * abs(small).max()


@pytest.mark.parametrize("sides", [{}, {2: "soft"}, {2: absorbing(0.5)}], ids=str)
def test_a_piston_drives_a_plane_wave_down_a_duct(sides):
    piston = {"type": "neumann", "data": BLIP}
    duct = polygon((0, 0), (0.4, 0), (0.4, 2), (0, 2), edges={0: piston, **sides})
    y = np.array([0, 0.3, 1.9])
    echo = {"": 1, "soft": -1}.get(str(sides.get(2, "")), 1 / 3) * np.exp(-4 * S)
    exact = (np.exp(-S * y) + echo * np.exp(S * y)) / (S * (1 - echo))
    field = Tone(problem([duct], domain="interior"), S, 70, 8).scattered(0.1 + 1j * y)
    assert relative(field, exact) < 1e-6


@pytest.mark.parametrize("soft", [(0, 0), (1, 1), (0, 1)], ids=["hard", "soft", "mixed"])
def test_a_wedge_diffracts_as_its_series_says_right_up_to_the_tip(soft):
    # The damping hides the far corners.
    s, source = 3 + 3j, 0.8 * np.exp(2j)
    edges = {edge: "soft" for edge, is_soft in zip((2, 0), soft, strict=True) if is_soft}
    tone = Tone(problem([polygon((0, 0), (0, -5), (5, 0), edges=edges)], point(source)), s, 90, 8)
    rays = np.exp(1j * np.array([1e-30, 1.0, 3.0, 1.5 * np.pi]))
    for radii, allowed in (([0.01, 0.4], 1e-7), ([0, *DISTANCES[:5]], 1e-4)):
        points = np.outer(radii, rays).ravel()
        error = abs(tone.total(points) - wedge(s, points, source, 1.5 * np.pi, soft))
        assert error.max() < allowed * abs(green(s, 0, source))


@pytest.mark.parametrize("sign", [1, -1], ids=["hard", "soft"])
def test_the_field_beside_a_junction_of_screens_is_that_of_each_sector(sign):
    # The source is in a right-angled corner, and the damping hides the way round the arms.
    s, source = 5 + 3j, 0.3 + 0.4j
    arms = [polyline((-5, 0), (5, 0)), polyline((0, 0), (0, 5))]
    tone = Tone(problem(arms, point(source), boundary="hard" if sign > 0 else "soft"), s, 70)
    images = (source, 1), (-source, 1), (source.conjugate(), sign), (-source.conjugate(), sign)

    def corner(points):
        return sum(factor * green(s, points, image) for image, factor in images)

    scale = abs(green(s, 0, source))
    lit = np.concatenate([DISTANCES * (1 + 2j), 0.5 + 1j * DISTANCES, DISTANCES + 0.2j])
    assert abs(tone.total(lit) - corner(lit)).max() < 1e-6 * scale
    assert abs(tone.total(np.concatenate([lit.conj(), -lit.conj()]))).max() < 1e-6 * scale
    on = np.array([0.5, 0.2j, 1e-10, 0])
    assert abs(tone.total(on) - corner(on) / [2, 2, 2, 3]).max() < 1e-6 * scale


def test_a_source_close_to_an_edge_is_resolved():
    s, source = 6 + 3j, 0.2 + 1e-4j
    tone = Tone(problem([box(-4, -1, 4, 0, edges={0: "soft"})], point(source)), s)
    points = np.array([0.2, 0.21 + 0.001j, -0.3 + 0.5j])
    assert relative(tone.scattered(points), green(s, points, source.conjugate())) < 1e-7


def test_a_narrow_wedge_between_edges_gets_the_nodes_that_it_needs():
    fan = [polyline((0, 0), (1, 0)), polyline((0, 0), (1, 0.15)), polyline((0, 0), (-1, 0.5))]
    scene, points = problem(fan, point(1.6 + 0.1j)), [0.5 + 0.03j, -0.5 - 0.5j]
    coarse, fine = (Tone(scene, S, scale=scale).total(points) for scale in (1, 1.4))
    assert relative(coarse, fine) < 1e-7


@pytest.mark.parametrize("order", [4, 6])
@pytest.mark.parametrize("boundary", ["hard", absorbing(0.5)], ids=["hard", "absorbing"])
def test_the_error_at_a_junction_of_screens_falls_with_the_order_of_the_grading(boundary, order):
    arms = [polyline((0, 0), (0, 1)), polyline((-1, 1), (1, 1))]
    scene = problem(arms, point(-1.5 + 0.3j), ground={"y": 0}, boundary=boundary)
    fine, coarse, finer = (
        with_nodes(scene, S, *nodes).scattered([2 + 0.5j, 2j])
        for nodes in ((70, 8), (24, order), (48, order))
    )
    assert relative(finer, fine) < relative(coarse, fine) / 2 ** (order - 0.5)


def test_a_soft_piston_in_a_soft_wall_has_its_data_on_the_wall():
    body = box(0, 0, 1, 1, boundary="soft", edges={0: {"type": "dirichlet", "data": BLIP}})
    field = with_nodes(problem([body]), S, 80, 6).scattered([0.5, 0.2, 1 + 0.5j, 0.3j])
    assert abs(field - [1, 1, 0, 0]).max() < 1e-5
