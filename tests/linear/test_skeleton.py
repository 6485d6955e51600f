"""Recursive skeletonisation solves the same equations as the dense solver."""

import numpy as np
import pytest
from scenes import circle, polyline, relative, scene_of

from wavebie.fields.discretisation import Discretisation
from wavebie.geometry.nodes.grid import ArcGrid
from wavebie.linear.dense import Batch, DenseJob
from wavebie.linear.skeleton import SkeletonJob
from wavebie.operators.modes import FrequencyModes
from wavebie.physics.boundary import Condition
from wavebie.physics.problem import Problem

CONDITIONS = [Condition(), Condition("dirichlet"), Condition("impedance", 0.4)]


def difference(scene, conditions, count, k, allowed):
    """Between the two solvers, for a right-hand side that holds every mode of the grids."""
    arcs = tuple((ArcGrid(count, (1, 1) if curve.closed else (2, 2)),) for curve in scene.curves)
    system = Discretisation(Problem(scene, tuple(conditions), density=3), arcs).equations
    rhs = np.random.default_rng(0).normal(size=(2, count * len(arcs), 2)) @ [1, 1j]
    batch = Batch(FrequencyModes(np.array([k - 0.3j, k]), abs(k)), rhs, np.full(2, allowed))
    return relative(SkeletonJob(system, 8)(batch), DenseJob(system, 8)(batch))


@pytest.mark.parametrize("condition", CONDITIONS)
def test_bodies_that_nearly_touch(condition):
    rods = circle(0.49, array={"count": [5, 2], "spacing": [1, 1]})
    scene = scene_of(rods, polyline((-0.52, -1), (-0.52, 2)))
    assert difference(scene, [condition] * 10 + [Condition()], 56, 0.5 + 3j, 1e-11) < 1e-8


def test_bodies_in_a_room():
    rods = circle(0.2, -1, -1, array={"count": [3, 3], "spacing": [1, 1]})
    scene = scene_of(circle(1.7), rods, domain="interior")
    assert difference(scene, [CONDITIONS[i % 3] for i in range(10)], 64, 0.5 + 3j, 1e-11) < 1e-8


@pytest.mark.parametrize(("k", "allowed"), [(0.1 + 1j, 1e-10), (0.1 + 40j, 1e-7)])
@pytest.mark.parametrize("condition", CONDITIONS)
def test_the_proxy_circles_stand_for_all_that_is_far(condition, k, allowed):
    """Each body has just one other close by, so most of its skeleton is for the circle."""
    pairs = [circle(0.5, x, array={"count": [3, 2], "spacing": [2.6, 1.45]}) for x in (0, 1.21)]
    assert difference(scene_of(*pairs), [condition] * 12, 64, k, allowed) < 100 * allowed
