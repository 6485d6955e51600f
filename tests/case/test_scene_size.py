"""A scene with no curve takes its size from the case, in whatever units that is written."""

import math

import numpy as np
import pytest

import wavebie


def cases(metre, second):
    """Each names one point or none. `metre` and `second` are the sizes of its two units."""
    lone, end = {"receivers": [[3 * metre, 0]]}, {"time": {"end": 8 * second}}
    plane, point = {"type": "plane", "direction": -30}, {"type": "point", "position": [0, 0]}
    sine = {"signal": {"type": "sine", "frequency": 1 / second}}
    bump = {"initial": {"displacement": f"exp(-(x^2 + y^2) / {metre**2})"}}
    ground = {"ground": {"y": 0, "boundary": {"type": "impedance", "admittance": 0.3}}}
    sweep = {"from": 1 / second, "to": 2 / second, "count": 3}
    return {
        "tone": {**lone, "sources": plane, "harmonic": 1 / second},
        "sweep over a ground": {**lone, **ground, "sources": plane, "harmonic": sweep},
        "map of a tone": {"sources": point, "harmonic": 1 / second},
        "sine": {**lone, "sources": plane | sine},
        "formula": {**lone, **end, "sources": plane | {"signal": f"sin(t / {second})^4"}},
        "bump": {**lone, **end, **bump},
    }


def field(name, metre, second):
    case = {**cases(metre, second)[name], "c": metre / second, "tolerance": 1e-4}
    result = wavebie.solve(case, workers=1)
    return (result.receivers if "receivers" in case else result.snapshots).total


@pytest.mark.parametrize("name", cases(1, 1))
def test_the_units_do_not_change_the_field(name):
    usual = field(name, 1.0, 1.0)
    for metre, second in (1e-9, 1e-15), (1e9, 1e12), (1e9, 1.0):
        found = field(name, metre, second)
        np.testing.assert_allclose(found, usual, rtol=0, atol=2e-4 * np.nanmax(abs(usual)))


@pytest.mark.parametrize(("metre", "second"), [(1e-9, 1e-15), (1e9, 1e12), (1e9, 1.0)])
def test_a_bump_with_no_last_time_is_found_in_any_units(metre, second):
    """The box round a bump, and so the default end, is found only roughly."""

    def size(metre, second):
        case = {**cases(metre, second)["bump"], "c": metre / second}
        del case["time"]
        return wavebie.load_case(case).problem.scene.size / metre

    assert size(metre, second) == pytest.approx(size(1.0, 1.0), rel=0.1)


def test_a_very_short_run_does_not_hide_a_broad_bump():
    case = {"initial": {"displacement": "exp(-(x^2 + y^2))"}, "receivers": [[0, 0]]}
    result = wavebie.solve({**case, "time": [0, 1e-8]}, workers=1)
    assert result.receivers.total == pytest.approx(1, abs=1e-6)


def test_ultrasound_reaches_a_lone_receiver():
    """50 dB/m at 1 MHz is 3 dB over 3 cm at 2 MHz."""
    case = {
        "c": 1540,
        "loss": {"attenuation": 50, "frequency": 1e6, "power": 1},
        "sources": {"type": "plane", "direction": 0},
        "receivers": [[0.03, 0]],
        "harmonic": 2e6,
    }
    level = 20 * math.log10(abs(wavebie.solve(case).receivers.total[0, 0]))
    assert level == pytest.approx(-3, abs=1e-4)
