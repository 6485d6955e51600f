"""Curves that touch, cross and share stretches."""

import pickle

import numpy as np
import pytest
from networks import along, assert_sound, box, case_of, length, problem_of
from scenes import KITE, circle, polygon, polyline

from wavebie.errors import GeometryError
from wavebie.geometry.graph.network import GROUND, OUTER, SOLID

ROOM, FLOOR, GLASS = {"domain": "interior"}, {"ground": {}}, {"inside": {"c": 0.5}}
PI = np.pi


def arc(start, stop, radius=1):
    path = {"x": f"{radius}*cos(s)", "y": f"{radius}*sin(s)"}
    return {"shape": "formula", **path, "range": [start, stop], "closed": False}


TILES = box(0, 0, 1, 1, array={"count": [3, 3], "spacing": [1, 1]})
FINS = polyline((0, 1), (0, 2), array={"count": [4, 1], "spacing": [1, 0]})
DROP = {"shape": "formula", "x": "2*sin(s/2)", "y": "sin(s)"}
SPLINE = {"shape": "points", "points": [[0, 0], [1, 0.5], [2, 0.5], [3, 0]], "closed": False}

# The curves, other keys, and the number and total length of the edges.
SCENES = {
    "partition": ([box(0, 0, 4, 3), polyline((1, 0), (1, 2))], ROOM, 6, 16),
    "partition on a curved wall": ([circle(), polyline((0.6, 0.8), (0, 0))], ROOM, 3, 2 * PI + 1),
    "partition on the seam": ([circle(), polyline((1, 0), (0, 0))], ROOM, 2, 2 * PI + 1),
    "through the wall": ([box(0, 0, 4, 3), polyline((1, -1), (1, 2))], ROOM, 6, 16),
    "T": ([polyline((0, 0), (0, 2)), polyline((-1, 2), (1, 2))], {}, 3, 4),
    "X": ([polyline((0, -1), (0, 1)), polyline((-1, 0), (1, 0))], {}, 4, 4),
    "star": ([polyline((-1, 0), (1, 0), rotate=a) for a in (10, 50, 95, 140)], {}, 8, 8),
    "end to end": ([polyline((0, 0), (1, 0)), polyline((2, 0), (1, 0))], {}, 2, 2),
    "screens in part together": ([polyline((0, 0), (2, 0)), polyline((3, 0), (1, 0))], {}, 3, 3),
    "bend": ([arc(0, "pi/2"), polyline((0, 1), (-1, 1))], {}, 2, PI / 2 + 1),
    "loop": ([arc(0, "pi"), arc("2*pi", "pi")], {}, 2, 2 * PI),
    "skewer": ([circle(), polyline((0, -2), (0, 2))], {}, 5, 2 * PI + 2),
    "through glass": ([circle(**GLASS), polyline((-2, 0), (2, 0))], {}, 5, 2 * PI + 4),
    "on a disk, over its seam": ([circle(), arc(1, -1)], {}, 3, 2 * PI),
    "cupboard": ([box(0, 0, 4, 3), box(1, 0, 2, 1)], ROOM, 8, 16),
    "cupboard in a corner": ([box(0, 0, 4, 3), box(0, 0, 2, 1)], ROOM, 6, 14),
    "staggered": ([box(0, 0, 2, 1), box(1, 1, 3, 2)], {}, 8, 10),
    "corner to corner": ([box(0, 0, 1, 1), box(1, 1, 2, 2)], {}, 8, 8),
    "tiles": ([TILES], {}, 12, 12),
    "glass tiles": ([{**TILES, **GLASS}], {}, 24, 24),
    "diffuser": ([box(0, 0, 3, 1), FINS], {}, 10, 12),
    "standing": ([box(0, 0, 1, 1)], FLOOR, 3, 3),
    "sunk": ([circle(1, 0, -0.5)], FLOOR, 1, 2 * PI / 3),
    "sunk glass": ([circle(**GLASS)], FLOOR, 2, PI + 2),
    "mat": ([polyline((2, 0), (0, 0), (0, 1))], FLOOR, 2, 3),
    "coated": ([circle(0.5), circle(**GLASS), circle(2, **GLASS)], {}, 3, 7 * PI),
    "flush in glass": ([box(0, 0, 3, 2, **GLASS), box(1, 0, 2, 1)], {}, 9, 13),
    "half a room of water": ([box(0, 0, 2, 1, **GLASS), box(0, 0, 2, 2)], ROOM, 7, 10),
    "drop on a wall": ([DROP, box(-1, -2, 0, 2)], {}, 6, None),
    "arch": ([SPLINE, polyline((1, -1), (1, 2))], FLOOR, 6, None),
    "kite": ([{**KITE, **GLASS}, polyline((-1.2, -2), (-1.2, 2))], {}, 10, None),
}


@pytest.mark.parametrize("name", SCENES)
def test_the_edges_of_everyday_scenes(name):
    curves, keys, count, total = SCENES[name]
    case = case_of(*curves, **keys)
    edges = assert_sound(pickle.loads(pickle.dumps(case.problem))).edges
    assert len(edges) == count and not case.notes and not case.problem.has_whole_curves
    assert total is None or sum(map(length, edges)) == pytest.approx(total, rel=1e-12)


def test_separate_bodies_are_one_edge_each():
    problem = problem_of(circle(), circle(1, 2 + 1e-7), box(-3, 0, -2, 1), polyline((0, 2), (1, 2)))
    problem.scene.validate()
    assert problem.has_whole_curves and "arrangement" not in vars(problem.scene)
    assert [edge.ends is None for edge in problem.network().edges] == [True] * 3 + [False]


@pytest.mark.parametrize("miss", [-4e-6, 4e-6])
@pytest.mark.parametrize(("scale", "x"), [(1, 0), (1e-7, 0), (1e4, 0), (1, 5e5)])
def test_an_end_that_misses_is_moved_onto_the_wall_with_a_note(miss, scale, x):
    foot = (0.6 + 0.8j) * (1 + miss)
    where = {"scale": scale, "center": [x, 0]}
    case = case_of({**circle(), **where}, polyline((foot.real, foot.imag), (2, 2), **where))
    *wall, screen = assert_sound(case.problem).edges
    assert abs(along(screen, [0])[0] - x - scale * (0.6 + 0.8j)) < 1e-9 * scale
    assert sum(map(length, wall)) == pytest.approx(2 * PI * scale, rel=1e-10)
    (note,) = (note for note in case.notes if "signal" not in note)
    assert f"by {4e-6 * scale:.2g} at (" in note


def test_an_end_beside_a_corner_goes_to_the_corner_with_a_note():
    case = case_of(box(0, 0, 4, 3), polyline((3e-5, 0), (1, 2)), **ROOM)
    assert len(assert_sound(case.problem).edges) == 5 and "by 3e-05 at (0, 0)" in case.notes[0]


def test_a_gap_that_is_more_than_rounding_is_kept():
    case = case_of(box(0, 0, 4, 3), polyline((1, 1e-3), (1, 2)), **ROOM)
    assert case.problem.has_whole_curves and not case.notes


def test_the_ground_has_edges_where_they_are_asked_for():
    ground = {"y": 1, "patches": [{"from": -4, "to": 1e-7, "boundary": "soft"}]}
    problem = problem_of(box(0, 0, 1, 2), ground=ground)

    def ranges(span):
        spans = (edge.spans[0] for edge in assert_sound(problem, span).edges)
        return sorted((round(s.start, 9), round(s.stop, 9)) for s in spans if s.curve == GROUND)

    assert ranges(None) == [(-4, 0)]
    assert ranges((-2, 0.4)) == [(-2, 0)]
    assert ranges((-9, 1e3)) == [(-9, -4), (-4, 0), (1, 1e3)]
    assert problem.network((-9, 1e3)) is problem.network((-9, 1e3))
    assert not problem_of(**FLOOR).network().edges


def test_points_on_hidden_faces_and_below_ground_are_in_no_region():
    problem = problem_of(box(0, 0, 1, 1), box(1, 0, 2, 1), box(2, -1, 3, 1, **GLASS), **FLOOR)
    hidden = [0.5, 1 + 0.5j, 1, 2.5 - 0.5j, 3 - 0.5j, 1e6 - 1e-3j]
    assert (problem.region_of(np.array(hidden)) == SOLID).all()
    found = problem.scene.place(np.array([1 + 1j, 1e6 - 1e-12j, 2 + 0.5j, 2.5 - 1e-12j]))
    assert found.region.tolist() == [OUTER, OUTER, 1, 1]
    assert (found.points.imag >= 0).all() and (found.wall >= 0).all()


@pytest.mark.parametrize(
    ("curves", "keys", "words", "near"),
    [
        ([circle(1, 0, 1)], FLOOR, "just touch.*sink", 0),
        ([circle(1, 1, 1.5), box(0, 0, 4, 3)], ROOM, "just touch.*gap", 1.5j),
        ([circle(**GLASS), circle(0.5, 0.5)], {}, "just touch", 1),
        ([circle(), polyline((0, 1), (2, 1))], {}, "just touch", 1j),
        ([polyline((0, 0), (1, 0)), polyline((0, 0), (1, 1e-3))], {}, "just touch", 0),
        ([box(0, 0, 2, 1), box(1, 0, 3, 1)], {}, "overlap", None),
        ([box(0, 0, 2, 1), box(0, 0, 2, 1, **GLASS)], {}, "overlap", None),
        ([circle(**GLASS), circle(1, 1, **GLASS)], {}, "overlap", None),
        ([box(0, 0, 4, 3), box(1, -1, 2, 1)], ROOM, "overlap", None),
        ([box(0, 0, 4, 3), box(4, 0, 5, 1)], ROOM, "lies outside", None),
        ([box(0, 0, 4, 3), box(0, 0, 1, 1)], {}, r"2 \(rectangle\) lies inside", None),
        ([circle(), circle(0.5, **GLASS)], {}, "lies inside", None),
        ([circle(), polyline((0, 1), (0, 0))], {}, "lies inside", 0.5j),
        ([circle(1, 0, -3)], FLOOR, "below the ground", None),
        ([box(0, -1, 1, 0)], FLOOR, "below the ground", None),
        ([circle(**GLASS), circle(0.5)], ROOM, "wall of the room.*domain: exterior", None),
        ([box(0, 0, 2, 1), box(0, 0, 1, 1), box(1, 0, 2, 1)], ROOM, "fill the whole room", None),
        ([polygon((0, 0), (1, 1), (1, 0), (0, 1))], FLOOR, "crosses or touches itself", 0.5 + 0.5j),
    ],
)
def test_scenes_that_make_no_sense_are_refused(curves, keys, words, near):
    scene = problem_of(*curves, **keys).scene
    with pytest.raises(GeometryError, match=words) as fault:
        scene.validate()
    assert near is None or abs(fault.value.point - near) < 1e-3
