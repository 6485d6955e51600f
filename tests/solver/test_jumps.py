"""Soft data that jumps, against Rayleigh's integral and series of modes."""

from dataclasses import replace

import numpy as np
import pytest
from edge_solves import BLIP, Tone, problem, with_nodes
from exact_fields import from_laplace, piston, ricker
from exact_jumps import baffled_strip, driven_box
from exact_tones import assert_contract, places, solve_tones
from scenes import circle, point, polygon, relative, solve

from benchmarks.jump_cases import jump
from wavebie.geometry.nodes.grid import JUMP_END, ArcGrid

DRIVEN = {"type": "soft", "data": 1}


def strip(boundary=DRIVEN, **keys):
    patch = {"from": -0.5, "to": 0.5, "boundary": boundary}
    return {"boundary": "soft", "patches": [patch], **keys}


def pixels(frames):
    return frames.x + 1j * frames.y[:, None]


@pytest.mark.parametrize("tolerance", [1e-3, 1e-4, 1e-6])
def test_a_piston_in_a_soft_ground(tolerance):
    k = np.array([0.2 * np.pi, 1.4 * np.pi, 1.5])
    result = solve_tones(k, ground=strip(), receivers=[[3, 1]], tolerance=tolerance)
    exact = [baffled_strip(each, places(result), -0.5, 0.5, "soft") for each in k]
    assert_contract(result, np.array(exact))


def test_the_window_on_the_ground_leaves_a_jump_sharp():
    """At this tolerance the window is short, and an erfc would be 1e-3 below 1 on the piston."""
    result = solve_tones(0.6, ground=strip(M=120), receivers=[[0.5, 1e-3]], tolerance=1e-2)
    exact = baffled_strip(0.6, places(result), -0.5, 0.5, "soft")
    assert relative(result.receivers.scattered[0], exact) < 1e-4


@pytest.mark.parametrize("seed", [1, 2, 3, 5, 6, 23])
def test_random_jumps(seed):
    k, case, exact = jump(np.random.default_rng(seed))
    result = solve_tones(k, **case)
    assert_contract(result, exact(k, places(result)))


def test_no_count_of_nodes_makes_the_equations_singular_at_a_jump():
    floor = {"type": "soft", "data": BLIP}
    room = polygon((0, 0), (1, 0), (1, 1), (0, 1), boundary="soft", edges={0: floor})
    case, s, at = problem([room], domain="interior"), 0.3 + 2j, np.array([1e-3 + 1e-3j])
    exact = driven_box(1j * s, at, (1, 1), 1, ("soft", "soft"), np.inf)
    any_one = with_nodes(case, s, 8, JUMP_END).discretisation
    for count in range(24, 48):
        arcs = tuple(ArcGrid(n, (JUMP_END, JUMP_END)) for n in (count, 30, 30, 30))
        tone = Tone(case, s, discretisation=replace(any_one, arcs=(arcs,)))
        assert abs(tone.unknowns / tone.strength).max() < 5
        assert relative(tone.scattered(at), exact) < 3e-3


def test_pixels_on_a_soft_ground_show_its_data_and_the_mean_on_a_jump():
    snapshots = {"x": [-1, 1, 9], "y": [0, 1, 5]}
    result = solve_tones(2, ground=strip(), snapshots=snapshots, tolerance=1e-6)
    above = baffled_strip(2, pixels(result.snapshots)[1:].ravel(), -0.5, 0.5, "soft")
    exact = np.append([0, 0, 0.5, 1, 1, 1, 0.5, 0, 0], above)
    assert relative(result.snapshots.scattered.ravel(), exact) <= result.error_estimate <= 1e-6


def test_a_driven_dome_jumps_against_a_soft_ground():
    """Seven pixels are 1e-7 from its wall, where an untapered flux would ring."""
    snapshots = {"x": [-1, 1, 11], "y": [0, 1, 6]}
    dome = circle(1 - 1e-7, boundary=DRIVEN)
    keys = {"ground": {"boundary": "soft"}, "snapshots": snapshots, "tolerance": 1e-6}
    result = solve_tones(2, curve={**dome, "M": 50}, **keys)
    wet = ~np.isnan(result.snapshots.scattered[0])
    at, k = pixels(result.snapshots)[wet] / dome["radius"], np.array([-2j * dome["radius"]])
    own, image = (piston(k, turn * at, np.pi / 2, "dirichlet")[0] for turn in (-1j, 1j))
    error = relative(result.snapshots.scattered[0, wet], own - image)
    assert error <= result.error_estimate <= result.tolerance


@pytest.mark.parametrize("method", ["frequency", "laguerre"])
def test_a_pulse_on_both_sides_of_a_jump_and_on_it(method):
    """The source's own field and its image are in the right-hand side, and must not show."""
    entry, signal, _ = ricker(0.1, 18)
    arc = {"from": 0, "to": np.pi / 2, "boundary": {"type": "soft", "data": entry}}
    result = solve(
        curve=circle(0.5, 0, 0.8, boundary="soft", patches=[arc]),
        ground={"boundary": "hard"},
        sources=point(entry, -1 + 0.5j),
        receivers=[[0.3, 1.2], [0, 1.3], [-0.3, 1.2], [0.5, 0.8]],
        time={"end": 20, "samples": 21},
        tolerance=1e-3,
        method=method,
    )
    found = result.receivers
    error = abs(found.total - np.outer(signal(found.time), [1, 0.5, 0, 0.5])).max()
    assert error / abs(found.scattered).max() <= result.error_estimate <= 1e-3


def test_a_pulse_beside_a_piston_in_a_soft_ground():
    at, (entry, _, _) = np.array([0.501 + 1e-3j, 0.2 + 1j]), ricker(0.5, 4)
    result = solve(
        ground=strip({"type": "soft", "data": entry}),
        receivers=[[z.real, z.imag] for z in at],
        time={"end": 7, "samples": 29},
        tolerance=1e-4,
    )
    exact = from_laplace(
        lambda s: baffled_strip(1j * s, at, -0.5, 0.5, "soft"), result.receivers.time, 0.5, 4
    )
    assert relative(result.receivers.scattered, exact) <= result.error_estimate <= 1e-4


def test_a_receiver_on_the_wall_beside_a_jump_needs_no_more_nodes():
    entry, signal, _ = ricker(0.25, 9)
    ground = strip({"type": "soft", "data": entry}, M=60)
    result = solve(ground=ground, receivers=[[0.4999, 0], [0.5001, 0]], time=[8, 9], tolerance=1e-6)
    exact = np.outer(signal(result.receivers.time), [1, 0])
    assert relative(result.receivers.scattered, exact) <= result.error_estimate <= 1e-6


def test_a_jump_across_a_thin_wedge():
    """Two solves on about 150 nodes agree by chance. The reference has 800."""
    corner = np.cos(np.radians(8)), np.sin(np.radians(8))
    wedge = polygon((0, 0), (1, 0), corner, boundary="soft", edges={0: DRIVEN})
    fine = solve_tones(2.3, curve={**wedge, "M": 400}, receivers=[[-1, 1.5]], tolerance=1e-2)
    result = solve_tones(2.3, curve=wedge, receivers=[[-1, 1.5]], tolerance=3e-2)
    assert_contract(result, fine.receivers.scattered)
    by_formula = polygon((0, 0), (1, 0), corner, boundary={**DRIVEN, "data": "step(ny - 0.9)"})
    result = solve_tones(2.3, curve=by_formula, receivers=[[-1, 1.5]], tolerance=1.4e-2)
    assert_contract(result, fine.receivers.scattered)
