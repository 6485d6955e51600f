"""What any solution of the wave equation must do."""

import numpy as np
import pytest
from exact_fields import disk, from_laplace, gaussian, ricker
from scenes import (
    ELL,
    KITE,
    assert_contract,
    circle,
    pairs,
    plane,
    point,
    polygon,
    polyline,
    relative,
    solve,
)

PULSE = ricker(0.6, 3.2)[0]
CLUTTER = [
    circle(0.4, -1, boundary="soft"),
    {"shape": "ellipse", "a": 0.5, "b": 0.2, "center": [0.8, 0.7], "rotate": 40},
    polygon((0.5, -1), (1.2, -1), (0.9, -0.4), boundary={"type": "impedance", "admittance": 0.5}),
    polyline((-0.6, -1), (0, -1.2)),
]


def outside(curves, sources, receivers, end, **keys):
    time = {"end": end, "samples": 161}
    keys = {"sources": sources, "receivers": pairs(receivers), "time": time, **keys}
    return solve(domain="exterior", curves=curves, **keys)


def test_silence_before_the_first_arrival():
    result = outside([circle()], plane(ricker(1, 4)[0]), [-4], 9, tolerance=1e-8)
    found = result.receivers
    before = abs(found.scattered[found.time < 4 - 1.8 - 1 + 3]).max()
    assert before < 1e-8 * abs(found.scattered).max()


@pytest.mark.parametrize("end", [0.5, 3, 4.2])
def test_outputs_that_the_wave_does_not_reach_are_silent_and_within_tolerance(end):
    result = outside([circle()], plane(ricker(1, 4)[0]), [-4], end)
    assert abs(result.receivers.scattered).max() < 1e-6
    assert result.within_tolerance
    assert "reaches no output" in result.warnings[-1]


def test_a_faint_forerunner_gets_its_own_digits():
    receivers = np.array([-2.0])
    result = outside([circle()], plane(ricker(1, 4)[0]), receivers, 3.0, tolerance=1e-5)
    exact = from_laplace(lambda s: disk(s, receivers), result.receivers.time, 1, 4)
    assert abs(exact).max() < 1e-3
    assert_contract(result, exact)


def test_reciprocity():
    a, b = 0.1j, 2 - 0.3j
    there, back = (
        outside(CLUTTER, point(PULSE, x), [y], 10).receivers for x, y in ((a, b), (b, a))
    )
    assert relative(there.scattered, back.scattered) < 2e-6


def test_the_order_and_direction_of_curves_change_nothing():
    mirrored = [
        {**c, "vertices": c["vertices"][::-1]} if "vertices" in c else c for c in CLUTTER[:0:-1]
    ]
    mirrored.append(
        {"shape": "formula", "x": "0.4*cos(s) - 1", "y": "-0.4*sin(s)", "boundary": "soft"}
    )
    first, second = (
        outside(c, plane(PULSE, 30), [0, 2j], 9).receivers for c in (CLUTTER, mirrored)
    )
    assert relative(first.scattered, second.scattered) < 1e-6


def test_no_growth_in_a_room_after_a_hundred_crossings():
    result = solve(
        curve={"shape": "ellipse", "a": 0.5, "b": 0.35},
        sources=point(ricker(1, 2)[0], 0.15 + 0.05j),
        receivers=[[-0.25, 0.1], [0, -0.2], [0.35, -0.05]],
        time={"end": 104, "samples": 2081},
        tolerance=1e-4,
    )
    loudness = np.sqrt((result.receivers.total[81:].reshape(4, -1) ** 2).mean(axis=1))
    assert result.within_tolerance
    assert np.ptp(loudness) < 0.05 * loudness.mean()


@pytest.mark.parametrize(("kind", "k"), [("soft", 2.4048), ("hard", 1.8412)])
def test_no_ringing_outside_a_disk_driven_at_an_interior_resonance(kind, k):
    """`k` is the first zero of `J₀`, or of the derivative of `J₁`."""
    burst = gaussian(4, 32, k / (2 * np.pi))[0]
    found = outside([circle(boundary=kind)], plane(burst), [2, -2, 2j], 100).receivers
    assert abs(found.scattered[found.time > 70]).max() < 1e-6 * abs(found.scattered).max()


@pytest.mark.parametrize("delay", [0, -2])
def test_a_pulse_that_is_already_on_the_body(delay):
    receivers = np.array([2, -2, 1.5j])
    result = outside([circle()], plane(ricker(1, delay)[0]), receivers, 5)
    assert_contract(
        result, from_laplace(lambda s: disk(s, receivers), result.receivers.time, 1, delay)
    )


@pytest.mark.parametrize("curve", [KITE, ELL])
@pytest.mark.parametrize(("length", "c"), [(1e-6, 1500.0), (1e3, 340.0)])
def test_units_change_neither_the_work_nor_the_answer(curve, length, c):
    def scaled(length, c):
        pulse = ricker(0.5 * c / length, 6 * length / c)[0]
        sources = plane(pulse, 20) + point(pulse, 2.5j * length)
        curves = [{**curve, "scale": length}]
        return outside(curves, sources, [3 * length], 12 * length / c, c=c, tolerance=1e-4)

    result, unit = scaled(length, c), scaled(1.0, 1.0)
    assert result.curves[0].density.shape == unit.curves[0].density.shape
    assert relative(result.receivers.total, unit.receivers.total) < 1e-7


@pytest.mark.parametrize("curve", [KITE, ELL])
def test_a_scene_far_from_the_origin(curve):
    pulse = {"type": "ricker", "frequency": 0.5}
    near, far = (
        outside([{**curve, "center": pairs([z])[0]}], plane(pulse, 20), [z + 3], 10, tolerance=1e-7)
        for z in (0, 4e5 - 3e6j)
    )
    assert_contract(far, near.receivers.scattered)


@pytest.mark.parametrize("span", [[-1, 1], [1, -1]])
def test_the_parameter_of_a_screen_changes_nothing_even_if_it_is_infinitely_steep(span):
    steep = {"shape": "formula", "x": "s", "y": "sqrt(1 - s^2)", "range": span, "closed": False}
    even = {**steep, "x": "cos(s)", "y": "sin(s)", "range": [0, "pi"]}
    exact = outside([even], plane(PULSE, 70), [0, 2j], 9, tolerance=1e-9).receivers.scattered
    assert_contract(outside([steep], plane(PULSE, 70), [0, 2j], 9), exact)
