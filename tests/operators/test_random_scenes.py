"""Seeded scenes full of junctions, whose fields must meet the condition on every edge."""

import numpy as np
import pytest
from edge_solves import Tone, absorbing, plane, point, problem
from networks import along
from scenes import circle, pairs

from wavebie.errors import CaseError, GeometryError
from wavebie.geometry.graph.network import SOLID

S = 2 + 1.5j
WALLS = ["hard", "soft", absorbing(0.4), absorbing(1.0)]
STEP = 1e-4  # of the differences that give normal derivatives


def random_curve(random):
    corner, wall = complex(*random.integers(0, 3, 2)), WALLS[random.integers(4)]
    inside = {"c": random.uniform(0.6, 1.5), "density": 10 ** random.uniform(-1, 1)}
    keys = {"inside": inside} if random.random() < 0.6 else {"boundary": wall}
    kind = random.choice(["screen", "polygon", "circle"], p=[0.45, 0.45, 0.1])
    if kind == "circle":
        return circle(0.6, corner.real, corner.imag, **keys)
    if kind == "screen":
        ends = [corner, corner + complex(*random.integers(-2, 3, 2))]
        return {"shape": "polyline", "vertices": pairs(ends), "boundary": wall}
    corners = np.delete(corner + np.array([0, 1, 1 + 1j, 1j, 0]), [4, random.integers(5)])
    edges = {0: WALLS[random.integers(4)]}
    return {"shape": "polygon", "vertices": pairs(corners), "edges": edges, **keys}


def random_problem(seed):
    """Curves are added one by one, and kept if the scene stays valid."""
    random, curves = np.random.default_rng(seed), []
    ground = None if seed % 4 == 3 else {"boundary": WALLS[seed % 4]}
    while len(curves) < 4:
        trial = [*curves, random_curve(random)]
        try:
            scene = problem(trial, point(-2.3 + 1.6j), plane(-70), ground=ground)
            scene.scene.validate()
            curves = trial
        except (CaseError, GeometryError):
            continue
    return problem(curves, point(-2.3 + 1.6j), plane(-70), ground=ground)


def residuals(tone):
    """How far the field misses each edge's condition, between nodes, and the field's size."""
    problem, edges = tone.problem, tone.discretisation.network.edges
    tangents = np.array([along(edge, [0.43], 1)[0] for edge in edges])
    places = np.array([along(edge, [0.43])[0] for edge in edges])
    inward = np.array([1j, -1j])[:, None] * tangents / abs(tangents)
    points = places + inward * (1e-11 + STEP * np.arange(3))[:, None, None]
    u = tone.total(points.ravel()).reshape(points.shape)
    outflow, found = (3 * u[0] - 4 * u[1] + u[2]) / (2 * STEP), []
    for number, edge in enumerate(edges):
        condition, regions = problem.condition_of(edge), (edge.left, edge.right)
        faces = [(side, problem.media[at]) for side, at in enumerate(regions) if at != SOLID]
        value, flux = u[0, :, number], outflow[:, number] / S
        if condition.kind == "interface":
            found += [
                value[0] - value[1],
                sum(flux[i] / medium.nominal_density for i, medium in faces),
            ]
        elif condition.kind == "dirichlet":
            found += [value[i] for i, _ in faces]
        else:
            found += [flux[i] + condition.admittance / medium.c * value[i] for i, medium in faces]
    return abs(np.array(found)), abs(u).max()


@pytest.mark.parametrize("seed", [0, 1, 2, 7, 9])
def test_the_field_meets_every_condition_and_has_its_limit_at_every_vertex(seed):
    tone = Tone(random_problem(seed), S, 30, scale=0.8)
    missed, size = residuals(tone)
    assert missed.max() < 1e-5 * size
    network = tone.discretisation.network
    vertices = network.vertices + network.reference
    rings = vertices[:, None] + 1e-11 * np.exp(1j * np.pi / 8 * (np.arange(16) + 0.3))
    around = tone.total(rings.ravel()).reshape(rings.shape)
    regions = tone.problem.region_of(rings.ravel()).reshape(rings.shape)
    for value, region, near, where in zip(
        tone.total(vertices), tone.problem.region_of(vertices), around, regions, strict=True
    ):
        # The limit is approached like a cube root. Between screens it is a mean of several.
        near = near[where == region]
        assert abs(value - near).min() < 1e-3 * size + abs(near - near[0]).max()
