"""Bounds on formulas, and the features that they lead to."""

import numpy as np
import pytest
from scenes import scene_of
from scipy import special

from wavebie.case.formulas.finite import first_singularity
from wavebie.case.formulas.functions import BINARY, FUNCTIONS
from wavebie.case.formulas.parser import parse
from wavebie.case.load import load_case
from wavebie.enclosure import Ball
from wavebie.physics.panels import gauss_points, smooth_panels
from wavebie.physics.profiles import formula_profile
from wavebie.physics.signals import FormulaSignal
from wavebie.planning.setup import Setup

OPERATIONS = [f"{name}(t)" for name in FUNCTIONS] + [
    f"{name}(sin(t), t - 1)" if name.isalnum() else f"(2 + t) {name} cos(t)" for name in BINARY
]
POWERS = ["t^2", "t^7", "t^-3", "t^1.5", "1/cosh(30*t)", "1/(1 + exp(-40*t))", "mod(t, 0.7)"]


def formula(text):
    return parse(text, ("t",))


def balls(count=2000):
    random = np.random.default_rng(0)
    return random.normal(size=count) * 2, 10 ** random.uniform(-4, 0.5, count)


@pytest.mark.parametrize("text", OPERATIONS + POWERS)
def test_a_ball_holds_every_value_on_its_interval(text):
    centre, radius = balls()
    ball = formula(text).enclose(False, t=Ball(centre, radius))
    values = formula(text)(t=centre + radius * np.linspace(-1, 1, 41)[:, None])
    defined = np.isfinite(ball.centre) & np.isfinite(ball.radius)
    change = abs(values - ball.centre).max(axis=0)[defined]
    assert defined.sum() > 300
    rounding = 1e-10 * change + 1e-14 * abs(values).max(axis=0)[defined]
    assert (change <= ball.radius[defined] + rounding).all()


@pytest.mark.parametrize(
    "name", ["sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "atan", "erf"]
)
def test_a_ball_holds_the_values_on_its_complex_disc(name):
    centre, radius = balls()
    ball = formula(f"{name}(t)").enclose(True, t=Ball(centre, radius))
    function = special.erf if name == "erf" else FUNCTIONS[name].value
    values = function(centre + radius * np.exp(1j * np.linspace(0, np.pi, 21))[:, None])
    assert (abs(values - ball.centre) <= ball.radius + 1e-14 * abs(values)).all()


@pytest.mark.parametrize("width", [1e-2, 1e-5, 1e-8])
@pytest.mark.parametrize(
    ("shape", "area"),
    [
        ("exp(-(X)^2)", np.sqrt(np.pi)),
        ("1/cosh(X)", np.pi),
        ("step(1 - abs(X))", 2),
        ("max(1 - abs(X), 0)", 1),
        ("erf(X + 1) - erf(X - 1)", 4),
        ("sqrt(max(1 - (X)^2, 0))", np.pi / 2),
        ("floor(min(max(X, 0), 1.5)) * step(2 - X)", 1),
    ],
)
def test_no_pulse_is_too_narrow_to_be_found(shape, area, width):
    signal = FormulaSignal(formula(shape.replace("X", f"(t - 3.21)/{width}")))
    t, weights = gauss_points(smooth_panels(signal, 0, 50, 50).edges)
    assert signal(t) @ weights == pytest.approx(area * width, rel=1e-5)


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("sin(t) + 1e-9/(t - pi)", np.pi),
        ("sqrt(abs(t - pi) - 1e-7)", np.pi),
        ("log(abs(t - pi))", None),
        ("sin(t - pi)/(t - pi)", None),
    ],
)
def test_faint_poles_and_short_gaps_are_found_and_harmless_points_pass(text, place):
    assert first_singularity(formula(text), "t", 0, 7.3) == pytest.approx(place)


@pytest.mark.parametrize("width", [1e-4, 1e-6])
def test_the_outline_follows_a_narrow_bump(width):
    scene = scene_of({"shape": "polar", "r": f"1 + {width} * exp(-((s - 1.2345)/{width})^2)"})
    assert abs(scene.outlines[0].points).max() == pytest.approx(1 + width, abs=width / 20)


@pytest.mark.parametrize(
    ("data", "jumps"),
    [
        ("step(y) * t", [0, np.pi]),
        ("s * t", [0]),
        ("cos(s) * t", []),
        ("step(min(1e-4 - abs(s - 2), 1e-3 - abs(t - 77)))", [2 - 1e-4, 2 + 1e-4]),
        ("step(t/50 - 1 - x)", []),
    ],
)
def test_the_jumps_that_stay_put_on_a_wall(data, jumps):
    outline = scene_of({"shape": "circle", "radius": 1}).outlines[0]
    profile = formula_profile(parse(data, ("t", "x", "y", "s")), outline, 1, 100)
    assert profile.jumps.tolist() == pytest.approx(jumps, abs=1e-12)


@pytest.mark.parametrize(
    "text", ["1 - t + 2*(t^2 - sin(t) + 3)/(1 + t^2)", "-(t + t^2 + 1)*exp(-t)"]
)
def test_the_terms_add_up(text):
    t, terms = np.linspace(-2, 2, 9), formula(text).terms()
    assert len(terms) > 2
    assert sum(term(t=t) for term in terms) == pytest.approx(formula(text)(t=t))


def test_every_one_of_many_patches_is_found_at_its_own_time():
    places, times = np.linspace(0.3, 6, 14), np.random.default_rng(1).uniform(2, 28, 14)
    patches = (
        f"exp(-((s - {s})/1e-3)^2) * step(0.1 - abs(t - {t}))"
        for s, t in zip(places, times, strict=True)
    )
    data = parse(" + ".join(["exp(-(t - 3)^2)", *patches]), ("t", "s"))
    profile = formula_profile(data, scene_of({"shape": "circle", "radius": 1}).outlines[0], 1, 30)
    assert profile.complete
    assert profile.sharp == pytest.approx(places, abs=4e-3)
    assert (abs(profile.watched[:, None] - places).min(axis=0) < 3e-3).all()


@pytest.mark.parametrize("data", ["step(t - 1 - x) * sin(t - 1 - x)^4", "(1 - cos(x/1000)) * t"])
def test_a_moving_onset_and_rounding_noise_leave_few_panels(data):
    outline = scene_of({"shape": "circle", "radius": 0.5}).outlines[0]
    profile = formula_profile(parse(data, ("t", "x")), outline, 1, 6)
    assert profile.complete
    assert len(profile.edges) < 20


def test_a_formula_that_cannot_be_searched_gets_a_note():
    case = {"curve": "kite", "boundary": {"data": "max(sin(t), sin(t))^8"}, "time": [3]}
    assert "could go unseen" in Setup.of(load_case(case)).notes[-1]
    case["boundary"]["data"] = "max(sin(t), 0)^8"
    assert not Setup.of(load_case(case)).notes
