"""Formulas: their values, their derivatives, and what is refused."""

import math
import pickle

import mpmath
import numpy as np
import pytest

from wavebie.case.formulas.finite import first_singularity
from wavebie.case.formulas.functions import FUNCTIONS
from wavebie.case.formulas.parser import parse
from wavebie.case.formulas.tokens import FormulaError

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-x^2", -9),
        ("-x**2", -9),
        ("2^x^2", 512),
        ("2^-x*4", 0.5),
        ("12/x/2", 2),
        ("1 - x - 1", -3),
        ("--x", 3),
        ("010 + 1E1 + .5 + 2.", 22.5),
        ("−x² + 2×π", 2 * math.pi - 9),
        ("x⁻¹ · x¹²", 3**11),
        ("x³^2", 729),
        ("√(𝑥 + 1)", 2),
        ("SIN(Pi/2) + ln(e)", 2),
        ("min(x, 2) + max(x, 2) + mod(7, x)", 6),
        ("atan2(x, -x)", 0.75 * math.pi),
        ("step(x - 3) + heaviside(-x) + sign(-x)", 0),
    ],
)
def test_value(text, value):
    assert parse(text, ("x",))(x=3.0) == pytest.approx(value, rel=1e-15)


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("2pi", "2*pi"),
        ("2π", "2*pi"),
        ("1/2x", "write products with *"),
        ("x(1 + x)", "write products with *"),
        ("0,5", "0.5"),
        ("max(0,5, x)", "with a point"),
        ("1:30", "ratio with /"),
        ("1 000", "two numbers"),
        ("1_000", "lacks a sign"),
        ("0x10", "lacks a sign"),
        ("sin²(x)", "sin(...)^2"),
        ("sine(x)", "did you mean 'sin'"),
        ("X", "did you mean 'x'"),
        ("(x + 1", "not closed"),
        ("x + 1)", "not open"),
        ("x +", "at its end"),
        ("½", "means nothing"),
        ("9^9^9", "'9^9^9' is not a finite number"),
        ("x + sqrt(-1)", "'sqrt(-1)' is not a finite number"),
        ("1e999", "not a finite number"),
        (".NaN", "not a finite number"),
        ("__import__(x)", "unknown name"),
        ("x.real", "means nothing"),
        pytest.param("(" * 5000 + "x" + ")" * 5000, "limit", id="brackets"),
        pytest.param("x^" * 5000 + "x", "limit", id="powers"),
        pytest.param("x+" * 20000 + "x", "limit", id="length"),
    ],
)
def test_refused(text, advice):
    with pytest.raises(FormulaError) as caught:
        parse(text, ("x",))
    assert advice in str(caught.value)


def test_values_broadcast_over_unused_arguments_and_survive_pickling():
    formula = pickle.loads(pickle.dumps(parse("1/t", ("t", "x"))))
    assert (formula.text, formula.variables) == ("1/t", {"t"})
    values = formula(t=np.array([0, 2]), x=np.zeros((3, 1)))
    np.testing.assert_array_equal(values, [[np.inf, 0.5]] * 3)


def assert_derivatives(text, exact, s):
    formula = parse(text, ("s",))
    with mpmath.workdps(30):
        expected = [float(each) for each in mpmath.diffs(exact, s, 3)]
    found = [formula.derivative(np.array([s]), order)[0] for order in range(4)]
    np.testing.assert_allclose(found, expected, rtol=1e-12, atol=1e-13)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_function_has_exact_derivatives(name):
    others = {"abs": abs, "step": lambda u: 1, "log2": lambda u: mpmath.log(u, 2)}
    others["sinc"] = mpmath.sincpi
    exact = others.get(name) or getattr(mpmath, name)
    shift = 1 if name == "acosh" else 0
    assert_derivatives(f"{name}({shift} + s + s^3)", lambda s: exact(shift + s + s**3), 0.4)


@pytest.mark.parametrize("s", [-0.7, 0.0, 0.3])
@pytest.mark.parametrize(
    ("text", "exact"),
    [
        ("s^2", lambda s: s**2),
        ("s^0 + s^1 - s^3", lambda s: 1 + s - s**3),
        ("abs(s)^2", lambda s: s**2),
        ("(s - 1)^-2", lambda s: (s - 1) ** -2),
        ("2^s * (s + 2)^sin(s)", lambda s: 2**s * (s + 2) ** mpmath.sin(s)),
        ("exp(s)/(2 + s^3) - 3/cos(s)", lambda s: mpmath.exp(s) / (2 + s**3) - 3 / mpmath.cos(s)),
        ("atan2(1 + s^2, s)", lambda s: mpmath.atan2(1 + s**2, s)),
        ("max(s^3, -0.1) + min(1, s)", lambda s: max(s**3, -0.1) + s),
        ("mod(7 + s, 3 + s^2)", lambda s: mpmath.fmod(7 + s, 3 + s**2)),
        ("4", lambda s: 4),
    ],
)
def test_operators_have_exact_derivatives(text, exact, s):
    assert_derivatives(text, exact, s)


def test_a_long_product_is_differentiated_without_blowing_up():
    formula = parse("*".join(["exp(s/1000)"] * 1000), ("s",))
    assert formula.derivative(np.array([0.5]), 3) == pytest.approx(math.exp(0.5), rel=1e-11)


@pytest.mark.parametrize(
    ("text", "where"),
    [
        ("log(s)", 0),
        ("1/(s - sqrt(2))", math.sqrt(2)),
        ("tan(s)", math.pi / 2),
        ("sqrt(1.3 - s)", 1.3),
        ("exp(-1/s)", None),
        ("exp(-((s - 1.2345)/1e-4)^2)", None),
        ("step(s - 1.1)*exp(-s)", None),
        ("abs(sin(1000*s))", None),
    ],
)
def test_singularities_are_located(text, where):
    found = first_singularity(parse(text, ("s",)), "s", 0, 2)
    assert found == (None if where is None else pytest.approx(where, abs=1e-3))


@pytest.mark.parametrize(
    ("text", "rest"),
    [
        ("step(x - 1) * sin(t) / (2 + x) * -exp(-t)", {"t"}),
        ("x / (1 + t) / (t / x + 1)", {"t", "x"}),
        ("t / x", {"t"}),
        ("(x * t)^2 + x", {"t", "x"}),
        ("cos(x)", set()),
    ],
)
def test_a_formula_is_the_product_of_its_factors(text, rest):
    formula = parse(text, ("t", "x"))
    steady, varying = formula.factors("t")
    at = {"t": np.array([0.3, 2.0]), "x": np.array([[0.5], [1.7]])}
    assert "t" not in steady.variables
    assert varying.variables == rest
    assert np.allclose(steady(**at) * varying(**at), formula(**at), rtol=1e-15, atol=0)
