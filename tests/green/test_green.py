"""Sources hidden in bodies, with every Green function, wall and solver. A new one is a new row.

Given the traces of their field as data, the layers must give the field back.
"""

from functools import partial

import numpy as np
import pytest
from edge_solves import STENCIL_RADIUS, absorbing, as_wanted, demand, point, problem
from networks import box
from scenes import circle, relative
from scipy import special
from shifted_green import SHIFT, WEIGHT, ShiftedGreen

import wavebie
from wavebie.fields.layouts import lay_out
from wavebie.green import choice
from wavebie.green.plane.function import PlaneGreen
from wavebie.linear.dense import Batch, DenseJob
from wavebie.linear.iterative import IterativeJob
from wavebie.linear.skeleton import SkeletonJob
from wavebie.synthesis.tones import Tones

S, HIDDEN, LEVEL = 0.5 + 3j, np.array([0.1 + 1.05j, 1.45 + 0.6j]), -0.2
IMAGE = HIDDEN.conjugate() + 2j * LEVEL
INDEX = 0.9
COPY = WEIGHT * np.exp(1j * INDEX)
HARD, SOFT = ({"ground": {"y": LEVEL, "boundary": kind}} for kind in ("hard", "soft"))
# The space, the keys of a case, and the factor and places of each term of `G`.
GREENS = {
    "open plane": (PlaneGreen, {}, [(1, HIDDEN)]),
    "hard ground": (PlaneGreen, HARD, [(1, HIDDEN), (1, IMAGE)]),
    "soft ground": (PlaneGreen, SOFT, [(1, HIDDEN), (-1, IMAGE)]),
    "shifted copy": (ShiftedGreen, {}, [(1, HIDDEN), (COPY, HIDDEN + SHIFT)]),
    "shifted copy on soft ground": (
        ShiftedGreen,
        SOFT,
        [(1, HIDDEN), (-1, IMAGE), (COPY, HIDDEN + SHIFT), (-COPY, IMAGE + SHIFT)],
    ),
}
WALLS = {"hard": "hard", "soft": "soft", "absorbing": absorbing(0.6)}
SOLVERS = {
    "dense": DenseJob,
    "iterative": partial(IterativeJob, steps=20, highest=9),
    "hierarchical": SkeletonJob,
}
ROWS = [
    (green, solver)
    for green, (space, keys, _) in GREENS.items()
    for solver in SOLVERS
    if not (solver == "hierarchical" and keys) and (solver != "iterative" or space.packed)
]


def exact(sources, points, normals=None):
    """The field, or its derivative along the normals."""
    total = 0
    for sign, source in ((sign, each) for sign, places in sources for each in places):
        r, along = abs(points - source), np.sign(points - source)
        if normals is None:
            total += sign * special.kv(0, S * r)
        else:
            total -= sign * S * special.kv(1, S * r) * (along.conj() * normals).real
    return total


@pytest.mark.parametrize("wall", WALLS)
@pytest.mark.parametrize(("green", "solver"), ROWS)
def test_the_layers_give_back_hidden_sources(green, solver, wall, monkeypatch):
    space, keys, sources = GREENS[green]
    monkeypatch.setattr(choice, "PlaneGreen", space)
    bodies = [circle(0.5, 0, 1), box(1, 0.3, 1.8, 0.9)]
    scene = problem(bodies, point(5 + 5j), boundary=WALLS[wall], **keys)
    nodes = as_wanted(lay_out(scene, demand(scene, abs(S)), None), 1.3)
    system, tone = nodes.equations, Tones.at(np.array([S]), 2 * abs(S), np.array([INDEX]))
    rhs = np.zeros((1, system.size), complex)
    for density, rows in system.densities.items():
        on, places = density.on, density.on.grid.nodes.points + scene.scene.reference
        data = exact(sources, places)
        if wall != "soft":
            normals = on.normal_side * np.sign(on.grid.nodes.normal)
            data = exact(sources, places, normals) + S * on.condition.admittance * data
        rhs[0, rows] = density.data * data
    unknowns = SOLVERS[solver](system, STENCIL_RADIUS)(Batch(tone.modes(), rhs, np.array([1e-11])))
    points = np.array([-1 + 0.5j, 0.5 + 1j, 1.4 + 0.2999j, 3 + 2j])
    assert relative(nodes.field(tone, unknowns, 1e-12)(points)[:, 0], exact(sources, points)) < 1e-7


@pytest.mark.parametrize("ground", [{}, HARD])
@pytest.mark.parametrize("run", [{"harmonic": 0.4}, {"time": {"end": 9, "samples": 30}}])
def test_a_space_with_no_packed_form_is_solved_by_the_dense_solver(run, ground, monkeypatch):
    """On a soft wall the field that the layers give must cancel that of the source and its copy."""
    monkeypatch.setattr(choice, "PlaneGreen", ShiftedGreen)
    source = {"type": "point", "position": [1.5, 1.2]}
    if "time" in run:
        source["signal"] = {"type": "ricker", "frequency": 0.4}
    case = {"domain": "exterior", "curve": circle(0.5, 0, 1), "boundary": "soft", **run, **ground}
    case |= {"sources": [source], "receivers": [[0.3, 1.4], [-0.5, 1]], "tolerance": 1e-6}
    result = wavebie.solve(case | {"solver": "iterative"}, workers=1)
    found = result.receivers
    assert abs(found.total).max() < 1e-6 * abs(found.scattered).max()
    assert any("the dense solver is used" in note for note in result.warnings)
