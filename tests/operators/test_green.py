"""A source hidden in a body, with every Green function, wall and solver. A new one is a new row.

Given the traces of that source's field as data, the layers must give the field back.
"""

from functools import partial

import numpy as np
import pytest
from edge_solves import REACH, absorbing, as_wanted, demand, point, problem
from networks import box
from scenes import circle, relative
from scipy import special

from wavebie.fields.layouts import lay_out
from wavebie.linear.dense import Batch, DenseJob
from wavebie.linear.iterative import IterativeJob
from wavebie.linear.skeleton import SkeletonJob
from wavebie.synthesis.tones import Tones

S, HIDDEN, LEVEL = 0.5 + 3j, 0.1 + 1.05j, -0.2
IMAGE = HIDDEN.conjugate() + 2j * LEVEL
# The keys of a case, and the sign and place of each source whose free fields add up to `G`.
GREENS = {
    "open plane": ({}, [(1, HIDDEN)]),
    "hard ground": ({"ground": {"y": LEVEL, "boundary": "hard"}}, [(1, HIDDEN), (1, IMAGE)]),
    "soft ground": ({"ground": {"y": LEVEL, "boundary": "soft"}}, [(1, HIDDEN), (-1, IMAGE)]),
}
WALLS = {"hard": "hard", "soft": "soft", "absorbing": absorbing(0.6)}
SOLVERS = {
    "dense": DenseJob,
    "iterative": partial(IterativeJob, steps=20, highest=9),
    "hierarchical": SkeletonJob,
}
ROWS = [
    (green, solver)
    for green in GREENS
    for solver in SOLVERS
    if solver != "hierarchical" or green == "open plane"
]


def exact(sources, points, normals=None):
    """The field, or its derivative along the normals."""
    total = 0
    for sign, source in sources:
        r, along = abs(points - source), np.sign(points - source)
        if normals is None:
            total += sign * special.kv(0, S * r)
        else:
            total -= sign * S * special.kv(1, S * r) * (along.conj() * normals).real
    return total


@pytest.mark.parametrize("wall", WALLS)
@pytest.mark.parametrize(("green", "solver"), ROWS)
def test_the_layers_give_back_a_hidden_source(green, solver, wall):
    keys, sources = GREENS[green]
    bodies = [circle(0.5, 0, 1), box(1, 0.3, 1.8, 0.9)]
    scene = problem(bodies, point(5 + 5j), boundary=WALLS[wall], **keys)
    nodes = as_wanted(lay_out(scene, demand(scene, abs(S)), None), 1.3)
    system, tone = nodes.equations, Tones.at(np.array([S]), 2 * abs(S))
    rhs = np.zeros((1, system.size), complex)
    for density, rows in system.densities.items():
        on, places = density.on, density.on.grid.nodes.points + scene.scene.reference
        data = exact(sources, places)
        if wall != "soft":
            normals = on.normal_side * np.sign(on.grid.nodes.normal)
            data = exact(sources, places, normals) + S * on.condition.admittance * data
        rhs[0, rows] = density.data * data
    unknowns = SOLVERS[solver](system, REACH)(Batch(tone.modes(1.0), rhs, np.array([1e-11])))
    points = np.array([-1 + 0.5j, 0.5 + 1j, 1.4 + 0.2999j, 3 + 2j])
    assert relative(nodes.field(tone, unknowns, 1e-12)(points)[:, 0], exact(sources, points)) < 1e-7
