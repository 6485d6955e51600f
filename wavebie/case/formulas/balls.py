"""Ball arithmetic: bounds on a formula over discs of the complex plane with real centres.

A radius is infinite where the disc holds a singularity, and zero with a centre of NaN where the
formula is undefined on all of it.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from wavebie.case.formulas.functions import BINARY, FUNCTIONS
from wavebie.enclosure import Ball

_ROUNDING = 2.0**-52


def _bounded(radius: Any, margin: Any) -> Any:
    """The radius, where the disc keeps a positive margin from the singularities."""
    return np.where(margin > 0, radius, np.inf)


def _wave(c: Any, r: Any) -> Any:
    return np.minimum(np.sinh(r) * (abs(np.cos(c)) + r), np.expm1(r))


def _exp(c: Any, r: Any) -> Any:
    return -np.exp(c + r) * np.expm1(-r)


def _tanh(c: Any, r: Any) -> Any:
    # |cosh z| is at least sinh |Re z|, and at least cos(Im z).
    least = np.maximum(np.sinh(abs(c) - r), np.cos(np.minimum(r, 2)))
    return _bounded(r / least**2, least)


def _tan(c: Any, r: Any) -> Any:
    least = abs(np.cos(c)) - np.expm1(r)
    return _bounded(r / least**2, least)


def _erf(c: Any, r: Any) -> Any:
    # Re z² on the disc is at least (|c| - r)² if |c| > 2r, and else c²/2 - r².
    return 1.13 * r * np.exp(np.where(abs(c) > 2 * r, -((abs(c) - r) ** 2), r * r - c * c / 2))


def _sinc(c: Any, r: Any) -> Any:
    # The slope is π ∫ u sin(πzu) du over [0, 1], and also (cos πz - sinc z)/z.
    return r * np.cosh(math.pi * r) * 2 / np.maximum(abs(c) - r, 4 / math.pi)


def _log(c: Any, r: Any) -> Any:
    return _bounded(-np.log1p(-r / abs(c)), abs(c) - r)


def _between(near: Any, far: Any, r: Any, power: float) -> Any:
    """For a slope that is the product of the distances to two singularities, to `-power`."""
    return _bounded(r / ((near - r) * (far - r)) ** power, near - r)


def _beside_one(power: float) -> Callable[[Any, Any], Any]:
    return lambda c, r: _between(abs(1 - abs(c)), 1 + abs(c), r, power)


def _beside_i(power: float) -> Callable[[Any, Any], Any]:
    return lambda c, r: _between(np.hypot(1, c), np.hypot(1, c), r, power)


def _power(c: Any, r: Any, p: Any) -> Any:
    """By the majorants `(1 + x)^p` for a whole `p >= 0`, and else `(1 - x)^-|p|`."""
    whole = (p >= 0) & (p % 1 == 0)
    entire = -((abs(c) + r) ** p) * np.expm1(-p * np.log1p(r / abs(c)))
    return np.where(whole, np.where(p == 0, 0, entire), abs(c) ** p * np.expm1(abs(p) * _log(c, r)))


_RADII: dict[str, Callable[[Any, Any], Any]] = {
    "sin": _wave,
    "cos": lambda c, r: _wave(c - math.pi / 2, r),
    "tan": _tan,
    "sinh": lambda c, r: _exp(abs(c), r),
    "cosh": lambda c, r: np.sinh(abs(c) + r) * np.minimum(r, 1),
    "tanh": _tanh,
    "asin": _beside_one(0.5),
    "acos": _beside_one(0.5),
    "acosh": _beside_one(0.5),
    "atanh": _beside_one(1),
    "atan": _beside_i(1),
    "asinh": _beside_i(0.5),
    "exp": _exp,
    "log": _log,
    "log10": lambda c, r: _log(c, r) / math.log(10),
    "log2": lambda c, r: _log(c, r) / math.log(2),
    "sqrt": lambda c, r: _power(c, r, 0.5),
    "cbrt": lambda c, r: _power(c, r, 1 / 3),
    "sinc": _sinc,
    "erf": _erf,
    "erfc": _erf,
}
"""For each analytic function, a bound on `|f(z) - f(c)|` where `|z - c| <= r`."""


_LEAST: dict[str, Callable[[Any, Any], Any]] = {
    "exp": lambda c, r: np.exp(c - r),
    "sinh": lambda c, r: np.sinh(abs(c) - r),
    "cosh": lambda c, r: np.sinh(abs(c) - r),
}
"""Lower bounds on `|f(z)|`, which keep a steep `1/cosh` or a logistic curve small."""


_REAL_RANGE = {"atan": math.pi, **dict.fromkeys(("sin", "cos", "sinc", "tanh", "erf", "erfc"), 2.0)}
"""The width of the range of those functions that are bounded on the real axis."""


def _ball(centre: Any, radius: Any, *inputs: Ball, least: Any = 0.0) -> Ball:
    """The result of an analytic operation."""
    constant, switches, still = True, False, True
    for each in inputs:
        constant, switches = constant & each.constant, switches | each.switches
        still = still & (each.radius == 0)
    radius = np.where(still, 0.0, np.where(np.isnan(radius), np.inf, radius))
    radius = np.where(np.isnan(centre) & (radius < np.inf), 0.0, radius)
    return Ball(centre, radius, switches, constant, np.fmax(least, 0))


def _least(u: Ball) -> Any:
    return np.fmax(u.least, abs(u.centre) - u.radius)


def call(name: str, u: Ball, frozen: bool) -> Ball:
    """The ball of a function of one argument."""
    value = FUNCTIONS[name].value(u.centre)
    if name in _RADII:
        least = _LEAST[name](u.centre, u.radius) if name in _LEAST else 0.0
        return _ball(value, _RADII[name](u.centre, u.radius), u, least=least)
    margin = abs(u.centre - np.rint(u.centre)) if name in ("floor", "ceil") else abs(u.centre)
    switches = (u.radius > margin) & (not frozen)
    if name == "abs":
        return Ball(value, u.radius, u.switches | switches, u.constant)
    height = u.radius + 1 if name in ("floor", "ceil") else 2.0 if name == "sign" else 1.0
    return Ball(value, np.where(switches, height, 0.0), switches, ~switches)


def call_real(name: str, u: Ball) -> Ball:
    """The same on the real axis only, where a wave does not grow with the radius."""
    ball = call(name, u, frozen=False)
    return ball._replace(radius=np.minimum(ball.radius, _REAL_RANGE.get(name, np.inf)))


def combine(name: str, u: Ball, v: Ball, frozen: bool) -> Ball:
    """The ball of an operator or a function of two arguments."""
    value = BINARY[name](u.centre, v.centre)
    if name in "+-":
        return _sum(value, u, v, frozen)
    if name == "*":
        return _product(value, u, v)
    if name == "/":
        return _product(value, u, _raised(1 / v.centre, v, -1.0))
    if name == "^":
        if not np.any(v.radius):
            return _raised(value, u, v.centre)
        exponent = combine("*", v, call("log", u, frozen), frozen)
        return call("exp", exponent, frozen)._replace(centre=value)
    if name == "mod":
        whole = call("floor", combine("/", u, v, frozen), frozen)
        return _sum(value, u, combine("*", whole, v, frozen), frozen)
    if name == "atan2":
        angle = _ball(value, _log(np.hypot(u.centre, v.centre), u.radius + v.radius), u, v)
        cut = (u.radius > abs(u.centre)) & (v.centre < v.radius) & (not frozen)
        return angle._replace(
            radius=angle.radius + 2 * math.pi * cut, switches=angle.switches | cut
        )
    return _extreme(value, u, v, frozen)


def _sum(value: Any, u: Ball, v: Ball, frozen: bool) -> Ball:
    radius, rounding = u.radius + v.radius, _ROUNDING * np.maximum(abs(u.centre), abs(v.centre))
    # What rounding swallows is no feature, but rounding may move a switch.
    radius = np.where(radius < rounding / 16, 0.0, radius) if frozen else radius + rounding
    least = np.fmax(u.least - abs(v.centre) - v.radius, v.least - abs(u.centre) - u.radius)
    return _ball(value, radius, u, v, least=least)


def _raised(value: Any, u: Ball, p: Any) -> Ball:
    radius, bound = _power(u.centre, u.radius, p), np.maximum(_least(u), 0) ** p
    radius = np.where(p < 0, np.fmin(radius, bound + abs(value)), radius)
    return _ball(value, radius, u, least=np.where(p > 0, bound, 0.0))


def _product(value: Any, u: Ball, v: Ball) -> Ball:
    radius = abs(u.centre) * v.radius + u.radius * (abs(v.centre) + v.radius)
    ball = _ball(value, radius, u, v, least=np.maximum(_least(u), 0) * _least(v))
    # A factor that is switched off hides whatever the other one does.
    off = (u.constant & (u.centre == 0)) | (v.constant & (v.centre == 0))
    off = off & ~np.isnan(value)
    radius = np.where(off, 0.0, ball.radius)
    return Ball(value, radius, ball.switches & ~off, ball.constant | off, ball.least)


def _extreme(value: Any, u: Ball, v: Ball, frozen: bool) -> Ball:
    """`min` or `max`."""
    both = (u.radius + v.radius > abs(u.centre - v.centre)) & (not frozen)
    chosen = Ball(*(np.where(value == u.centre, a, b) for a, b in zip(u, v, strict=True)))
    radius = np.where(both, np.maximum(u.radius, v.radius), chosen.radius)
    return Ball(value, radius, chosen.switches | both, chosen.constant & ~both)
