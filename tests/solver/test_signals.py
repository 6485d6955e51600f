"""Data that is abrupt, endless, sampled or narrow: an accurate answer or an honest estimate."""

import numpy as np
import pytest
from exact_fields import from_laplace, point_source, ricker
from scenes import assert_contract, circle, plane, point, relative, solve
from scipy import special

from wavebie.planning import thresholds

DISTANCES = np.array([1.0, np.hypot(0.1, 0.7)])
SAMPLES = np.linspace(0, 4, 641)


@pytest.fixture(autouse=True)
def _little_patience(monkeypatch):
    monkeypatch.setattr(thresholds, "REFINEMENT_SECONDS", 3.0)
    monkeypatch.setattr(thresholds, "SECONDS_IF_UNREACHABLE", 0.3)


def radiated(signal, tolerance):
    return solve(
        domain="exterior",
        curve=circle(0.4),
        boundary={"type": "soft", "data": {"source": [0.1, 0], "signal": signal}},
        receivers=[[1.1, 0], [0, 0.7]],
        time={"end": 5, "samples": 200},
        tolerance=tolerance,
    )


@pytest.mark.parametrize(
    ("signal", "g", "tolerance"),
    [
        ("t^2 * exp(-t)", lambda t: t**2 * np.exp(-t), 1e-3),
        ("t^6 * exp(t)", lambda t: t**6 * np.exp(t), 1e-2),
        ("t^6 * exp(t)", lambda t: t**6 * np.exp(t), 1e-7),
        (
            "sin(6*t) * (1 + erf(3*t - 6))",
            lambda t: np.sin(6 * t) * (1 + special.erf(3 * t - 6)),
            1e-7,
        ),
        ({"times": SAMPLES, "values": ricker()[1](SAMPLES)}, ricker()[1], 1e-5),
    ],
)
def test_signals_that_can_be_met(signal, g, tolerance):
    result = radiated(signal, tolerance)
    assert_contract(result, point_source(DISTANCES, result.receivers.time, g, (0, 99)))


@pytest.mark.parametrize(
    ("signal", "g", "stop"),
    [
        ("1", np.ones_like, 99),
        ("sin(6*t)", lambda t: np.sin(6 * t), 99),
        ({"times": [0, 1, 2], "values": [0, 1, 2]}, lambda t: t, 2),
        (
            "exp(-(3*t - 6)^2) + exp(-(3*t - 6)^2) * sin(150*t) / 100 + t / 1e4",
            lambda t: np.exp(-((3 * t - 6) ** 2)) * (1 + np.sin(150 * t) / 100) + t / 1e4,
            99,
        ),
    ],
)
def test_abrupt_signals_get_an_honest_estimate(signal, g, stop):
    result = radiated(signal, 1e-8)
    exact = point_source(DISTANCES, result.receivers.time, g, (0, stop), points=1500)
    assert relative(result.receivers.scattered, exact) <= result.error_estimate
    assert not result.within_tolerance
    assert "abruptly" in result.warnings[-1]


def test_the_direct_wave_of_a_formula_meets_the_tolerance():
    source = point("t^2 * exp(-t)", 1.0)
    case = {"domain": "exterior", "curve": circle(0.2), "receivers": [[1.5, 0]], "tolerance": 1e-3}
    result = solve(**case, sources=source, time={"end": 4, "samples": 101})
    found = result.receivers
    direct = point_source([0.5], found.time, lambda t: t**2 * np.exp(-t), (0, 99))
    error = abs(found.total - found.scattered - direct).max() / abs(found.scattered).max()
    assert error <= result.error_estimate <= 1e-3


def test_the_direct_wave_counts_in_the_estimate():
    """A step starts too late to reach the wall, so its error is in the direct wave alone."""
    case = {"domain": "exterior", "curve": circle(0.2, -3), "receivers": [[1.01, 0]]}
    sources = point(ricker(0.5, 4)[0], -2.0) + point("step(t - 9.5)", 1.0)
    times = [*np.linspace(0, 9, 46), *(9.51 + np.geomspace(1e-5, 1e-2, 10)), 10]
    result = solve(**case, sources=sources, time=times, tolerance=1e-3)
    found = result.receivers
    direct = point_source([3.01], found.time, *ricker(0.5, 4)[1:])
    direct += point_source([0.01], found.time, np.ones_like, (9.5, 99))
    error = abs(found.total - found.scattered - direct).max() / abs(found.scattered).max()
    assert 1e-2 < error <= result.error_estimate
    assert "the direct wave" in result.warnings[-1]


def test_a_formula_along_the_wall_gives_the_plane_wave_that_it_describes():
    case = {"domain": "exterior", "curve": "kite", "receivers": [[1, 0]], "time": {"end": 7}}
    case["time"]["samples"] = 71
    slope = "-nx * 8*(t - 3 - x) * exp(-4*(t - 3 - x)^2)"
    reference = solve(**case, sources=plane("exp(-4*(t - 3)^2)"), tolerance=1e-9)
    assert_contract(solve(**case, boundary={"data": slope}), reference.receivers.scattered)


@pytest.mark.parametrize(
    ("profile", "harmonic"),
    [
        ("step(cos(s - 0.3) - cos(0.5))", lambda n: np.sinc(0.5 * n / np.pi)),
        ("exp(-((s - 0.3)/0.04)^2)", lambda n: 0.04 * np.sqrt(np.pi) * np.exp(-((0.02 * n) ** 2))),
    ],
)
def test_a_piston_and_a_narrow_patch_in_a_round_room(profile, harmonic):
    a = "(pi*0.5*(t - 4))^2"
    data = f"{profile} * (1 - 2*{a}) * exp(-{a})"
    times = {"end": 9, "samples": 46}
    result = solve(
        curve=circle(), boundary={"data": data}, receivers=[[0.4, 0]], time=times, tolerance=1e-5
    )
    n = np.arange(60)
    weights = np.where(n, 2, 1) * harmonic(n) * np.cos(0.3 * n) / (2 * np.pi)

    def transfer(s):
        return [(weights * special.iv(n, 0.4 * s) / (s * special.ivp(n, s))).sum()]

    assert_contract(result, from_laplace(transfer, result.receivers.time, 0.5, 4))


def test_a_direct_wave_far_louder_than_its_echo_gets_the_digits_of_the_echo():
    entry, g, support = ricker(1, 2)
    case = {"domain": "exterior", "curve": circle(1e-3), "receivers": [[1.5, 0]]}
    result = solve(**case, sources=point(entry, 1.0), time={"end": 7, "samples": 141})
    found = result.receivers
    error = abs(found.total - found.scattered - point_source([0.5], found.time, g, support)).max()
    assert abs(found.scattered).max() < 1e-4 * abs(found.total).max()
    assert error / abs(found.scattered).max() <= result.error_estimate <= 1e-6


def test_a_laguerre_series_that_lowpass_ruins_names_it():
    signal = {"formula": "t^2*exp(-t)", "lowpass": 0.3}
    keys = {"domain": "exterior", "kappa": 1, "N": 30, "M": 16, "time": [3, 5]}
    result = solve(curve=circle(0.3), sources=plane(signal), receivers=[[1, 0.5]], **keys)
    assert result.error_estimate > 1
    assert "'lowpass' rings" in result.warnings[0]
    assert not any("field is zero" in warning for warning in result.warnings)
