"""Seeded scenes on a lattice, where corners, faces and crossings coincide all the time."""

import numpy as np
import pytest
from networks import along, assert_sound, problem_of
from scenes import pairs

from wavebie.errors import GeometryError
from wavebie.geometry.graph.chambers import LEFT, RIGHT, Chambers
from wavebie.geometry.graph.network import SOLID


def random_curve(random):
    """Its keys, and the points that place it."""
    corner = complex(*random.integers(-1, 5, 2))
    kind = random.choice(["polyline", "box", "triangle", "circle"], p=[0.45, 0.25, 0.15, 0.15])
    keys = {"inside": {"c": 2}} if kind != "polyline" and random.random() < 0.6 else {}
    if kind == "circle":
        return {"shape": "circle", "radius": random.choice([0.45, 1.25, 5**0.5]), **keys}, [corner]
    if kind == "polyline":
        steps = random.integers(-3, 4, (random.integers(1, 3), 2)) @ [1, 1j]
        if (steps[0].conjugate() * steps[-1]).imag == 0:
            steps = steps[:1]  # rounding would make a corner of a vertex that is in line
        return {"shape": "polyline"}, corner + np.cumsum([0, *steps])
    width, height = random.integers(1, 3, 2)
    points = corner + np.array([0, width, width + 1j * height, 1j * height])
    points = np.delete(points, random.integers(4)) if kind == "triangle" else points
    return {"shape": "polygon", **keys}, points[:: random.choice([1, -1])]


def built(curves, ground, factor=1, shift=0, noise=lambda points: 0):
    entries = []
    for keys, points in curves:
        moved = pairs(shift + factor * (np.array(points) + noise(points)))
        if keys["shape"] == "circle":
            entries.append({**keys, "center": moved[0], "radius": abs(factor) * keys["radius"]})
        else:
            entries.append({**keys, "vertices": moved})
    return problem_of(*entries, ground={"y": shift.imag} if ground else None)


def random_scene(seed):
    """Curves are added one by one, and kept if the scene stays valid."""
    random, curves, ground = np.random.default_rng(seed), [], seed % 2
    while len(curves) < 6:
        curves.append(random_curve(random))
        try:
            built(curves, ground).scene.validate()
        except GeometryError:
            curves.pop()
    return random, curves, ground


def census(network):
    return sorted((edge.left, edge.right, len(edge.spans)) for edge in network.edges)


@pytest.mark.parametrize("seed", [*range(7), 46])
def test_the_network_is_sound_and_survives_moving_and_rounding(seed):
    random, curves, ground = random_scene(seed)
    network = assert_sound(built(curves, ground))
    scale = 10.0 ** random.integers(-6, 7)
    shift = scale * (3e4 - 1e4j)
    assert census(assert_sound(built(curves, ground, scale, shift))) == census(network)

    def noise(points):
        return 2e-6 * random.uniform(-1, 1, (len(points), 2)) @ [1, 1j]

    # A circle keeps its seam when the scene turns, and its gap when it is nudged.
    straight = [each for each in curves if each[0]["shape"] != "circle"]
    turn = 1 if ground else np.exp(1j * random.uniform(0, 6))
    if straight:
        rounded = assert_sound(built(straight, ground, turn, noise=noise))
        assert census(rounded) == census(built(straight, ground).network())


@pytest.mark.parametrize("seed", range(12, 18))
def test_a_point_beside_an_edge_is_in_the_chamber_of_that_side(seed):
    problem = built(*random_scene(seed)[1:])
    network = problem.network()
    chambers = Chambers(network, [False] * len(network.edges))
    regions = {}
    for number, edge in enumerate(network.edges):
        step = 1e-5j * np.exp(1j * np.angle(along(edge, [0.4], 1)))
        for side, region, sign in ((LEFT, edge.left, 1), (RIGHT, edge.right, -1)):
            if region != SOLID:
                (chamber,) = chambers.of_points(along(edge, [0.4]) + sign * step)
                assert chamber == chambers.of_side(2 * number + side)
                assert regions.setdefault(chamber, region) == region
