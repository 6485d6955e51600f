import numpy as np
import pytest
from scenes import ELL, KITE, SQUARE, circle, polygon, polyline, scene_of, solve

from wavebie.errors import GeometryError

RANDOM = np.random.default_rng(5).uniform(-1.5, 1.5, (2, 4000)).T @ [1, 1j]


def test_sides_of_an_ellipse_are_right_to_eight_digits():
    scene = scene_of({"shape": "ellipse", "a": 1, "b": 0.3, "center": [1e4, 0]})
    s = np.linspace(0, 6, 200)
    wall = np.cos(s) + 0.3j * np.sin(s)
    assert (scene.place(1e4 + wall * (1 + 1e-7)).beyond == -1).all()
    assert (scene.place(1e4 + wall * (1 - 1e-7)).beyond == 0).all()
    assert (scene.place(1e4 + wall).wall == 0).all()


@pytest.mark.parametrize("step", [1, -1])
def test_sides_of_a_polygon_traced_either_way(step):
    scene = scene_of(polygon(*ELL["vertices"][::step]), domain="interior")
    x, y = RANDOM.real, RANDOM.imag
    inside = (abs(x) < 1) & (abs(y) < 1) & ((x < 0) | (y < 0))
    assert ((scene.place(RANDOM).beyond < 0) == inside).all()
    assert (scene.place(np.array([0, 1, 1 - 1j, 0.5])).wall == 0).all()


def test_a_room_with_an_obstacle_is_a_ring():
    scene = scene_of(circle(0.5), circle(1.2), domain="interior")
    assert scene.enclosure == 1
    assert ((scene.place(RANDOM).beyond < 0) == (abs(abs(RANDOM) - 0.85) < 0.35)).all()


def test_repeated_and_collinear_vertices_are_dropped():
    untidy = polygon((0, 0), (1, 0), (2, 0), (2, 0), (2, 1), (0, 1), (0, 0.5), (0, 0))
    assert len(scene_of(untidy).curves[0].arcs) == 4


def test_corners_of_measured_points_are_found_and_the_rest_is_smooth():
    s = np.linspace(0, np.pi, 25)
    half_disk = [*zip(np.cos(s), np.sin(s), strict=True), (-0.5, 0), (0, 0), (0.5, 0)]
    (curve,) = scene_of({"shape": "points", "points": [list(p) for p in half_disk]}).curves
    assert np.allclose(curve.corners + curve.origin, [1, -1, 1])
    assert abs(abs(curve.arcs[0].at(np.linspace(0, 1, 300)) + curve.origin) - 1).max() < 1e-6


@pytest.mark.parametrize(
    ("curves", "domain", "words", "near"),
    [
        ([circle(), circle(1, 1.5, name="rod")], "exterior", "and rod overlap", None),
        (
            [circle(), circle(1, 2 * np.cos(0.1), 2 * np.sin(0.1))],
            "exterior",
            "touch",
            np.exp(0.1j),
        ),
        ([circle(), circle()], "exterior", "overlap", None),
        ([polygon((0, 0), (1, 1), (1, 0), (0, 1))], "exterior", "crosses", 0.5 + 0.5j),
        ([{"shape": "formula", "x": "sin(2*s)", "y": "sin(s)"}], "exterior", "crosses", 0),
        ([{**KITE, "range": [0, "4*pi"]}], "exterior", "only once", None),
        ([polyline((0, 0), (1, 0), (0.5, 0))], "exterior", "folds back", 1),
        ([circle(), circle(0.2)], "exterior", "no wave reaches", None),
        ([circle(), circle(0.2, 3)], "interior", "domain: exterior", None),
        ([polyline((0, 0), (1, 0))], "interior", "domain: exterior", None),
    ],
)
def test_faults_are_named_and_placed(curves, domain, words, near):
    with pytest.raises(GeometryError, match=words) as fault:
        scene_of(*curves, domain=domain).validate()
    assert near is None or abs(fault.value.point - near) < 1e-3


@pytest.mark.parametrize(
    "curves",
    [[circle(), circle(1, 2 + 1e-6)], [circle(), circle(1e-3, 1.001 + 1e-7)], [KITE], [SQUARE]],
)
def test_narrow_gaps_are_no_fault(curves):
    scene = scene_of(*curves)
    scene.validate()
    assert scene.place(np.array([5j])).beyond == -1


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"x": "cos(s)", "y": "sin(s)", "range": [0, 6.28]}, "not closed"),
        ({"x": "cos(s)", "y": "sin(s) + abs(cos(s - 1))/20"}, r"kink.* s = 2\.570"),
        ({"x": "cos(s)^3", "y": "sin(s)^3"}, "cusp"),
        ({"x": "cos(s)", "y": "sin(s)", "closed": False}, "closed: true"),
    ],
)
def test_bad_formulas_are_refused(keys, words):
    with pytest.raises(GeometryError, match=words):
        scene_of({"shape": "formula", **keys})


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"receivers": [[2, 0]]}, r"receiver at \(2, 0\) is 1 outside .* domain: exterior"),
        ({"receivers": [[0.70711, 0.70711]]}, "ten digits"),
        ({"sources": [{"type": "point", "position": [0, 3], "signal": "t"}]}, "domain: exterior"),
        ({"sources": [{"type": "point", "position": [0, 1], "signal": "t"}]}, "is on"),
        ({"boundary": {"data": {"source": [0, 0]}}}, "beyond a wall"),
        ({"curves": [circle(), polyline((0, 0), (0.5, 0))], "receivers": [[0.2, 0]]}, "two sides"),
    ],
)
def test_misplaced_points_are_refused(keys, words):
    with pytest.raises(GeometryError, match=words):
        solve(**{"curves": [circle()], "boundary": {"data": "t"}, **keys})
