"""The constants are all found, and deflating them changes only the rounding."""

import numpy as np
import pytest
from edge_solves import absorbing, as_wanted, demand, point, problem
from scenes import circle, polygon, polyline, relative

from wavebie.fields.ground import ground_span
from wavebie.fields.layouts import lay_out
from wavebie.linear.dense import Batch, DenseJob
from wavebie.operators.modes import FrequencyModes
from wavebie.operators.network_matrices import NetworkMatrices

LIGHT = {"c": 0.8, "density": 1e-3}
LOSSY = {"index": 0.05, "polarization": "H", "loss": {"attenuation": 1, "frequency": 1, "power": 1}}
MODES = FrequencyModes(np.array([0.01 + 0.03j]), 1.0)


def box(left, right, **keys):
    return polygon((left, 0), (right, 0), (right, 1), (left, 1), **keys)


ROOM = {"domain": "interior"}
SCENES = {  # the curves, other keys, and the number of constants that make a field
    "solid in a bubble": ([circle(1, inside=LIGHT), circle(0.4)], {}, 1),
    "two chambers": ([box(-1, 1), polyline((0, 0), (0, 1))], ROOM, 2),
    "light partition": ([box(-2, 1), box(-1, 0, inside=LIGHT)], ROOM, 1),
    "lined room": ([box(-1, 1, edges={0: absorbing(0.01)})], ROOM, 1),
    "soft room": ([box(-1, 1, edges={0: "soft"})], ROOM, 0),
    "lossy": ([box(-1, 0, inside=LOSSY)], {}, 1),
    "hard ground": ([box(-1, 0, inside=LIGHT), box(1, 2, inside=LIGHT)], {"ground": {}}, 2),
    "soft ground": ([box(-1, 0, inside=LIGHT)], {"ground": {"boundary": "soft"}}, 0),
}


@pytest.mark.parametrize("name", SCENES)
def test_they_are_the_nearly_null_vectors_and_their_products_are_right(name):
    curves, keys, count = SCENES[name]
    scene = problem(curves, point(0.7 + 0.5j), **keys)
    layouts = lay_out(scene, demand(scene, 1, per_corner=12), ground_span(scene, 0))
    system = as_wanted(layouts).equations
    matrices = NetworkMatrices(system, MODES, 12)
    constants, (matrix,) = matrices.constants, matrices.for_modes(MODES)(slice(None))
    assert (constants.shares.max(axis=0) > 0.1).sum() == count
    assert constants.matter(MODES.s) == bool(count)
    rhs = np.random.default_rng(0).normal(size=(1, system.size, 2)) + 0j
    unknowns = DenseJob(system, 12)(Batch(MODES, rhs, np.zeros(1)))
    assert relative(unknowns[0], np.linalg.solve(matrix, rhs[0])) < 1e-7
