"""The functions that a formula may call, each with its first three derivatives."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

CONSTANTS = {"pi": math.pi, "e": math.e}


@dataclass(frozen=True)
class Function:
    """`value(u)`, and `slopes(u, value(u))`: the derivatives of orders 1, 2 and 3."""

    value: Callable[[Any], Any]
    slopes: Callable[[Any, Any], tuple[Any, Any, Any]]


def _root_slopes(u: Any, square: Any, sign: int, factor: int = 1) -> tuple[Any, Any, Any]:
    """Of a function whose slope is `factor / sqrt(square)`, where `square' = 2 sign u`."""
    slope = factor / np.sqrt(square)
    return slope, -sign * u * slope / square, (3 * u * u / square - sign) * slope / square


def _ratio_slopes(u: Any, sign: int) -> tuple[Any, Any, Any]:
    """Of a function whose slope is `1 / (1 + sign u²)`."""
    slope = 1 / (1 + sign * u * u)
    return slope, -2 * sign * u * slope**2, (6 * u * u - 2 * sign) * slope**3


def _log_slopes(u: Any, base: float) -> tuple[Any, Any, Any]:
    slope = 1 / (u * math.log(base))
    return slope, -slope / u, 2 * slope / (u * u)


def _tangent_slopes(f: Any, slope: Any, sign: int) -> tuple[Any, Any, Any]:
    """Of a function with `f'' = 2 sign f f'`."""
    return slope, 2 * sign * f * slope, 2 * slope * (sign * slope + 2 * f * f)


def _bell_slopes(u: Any, sign: int) -> tuple[Any, Any, Any]:
    slope = sign * 2 / math.sqrt(math.pi) * np.exp(-u * u)
    return slope, -2 * u * slope, (4 * u * u - 2) * slope


def _sinc_slopes(u: Any, f: Any) -> tuple[Any, Any, Any]:
    """`sinc u = j_0(πu)`, whose derivatives are sums of higher spherical Bessel functions."""
    j1, j2, j3 = (np.sign(u) ** n * special.spherical_jn(n, math.pi * abs(u)) for n in (1, 2, 3))
    return -math.pi * j1, math.pi**2 * (2 * j2 - f) / 3, math.pi**3 * (3 * j1 - 2 * j3) / 5


def _flat(u: Any, f: Any) -> tuple[Any, Any, Any]:
    return 0.0, 0.0, 0.0


FUNCTIONS = {
    "sin": Function(np.sin, lambda u, f: (np.cos(u), -f, -np.cos(u))),
    "cos": Function(np.cos, lambda u, f: (-np.sin(u), -f, np.sin(u))),
    "tan": Function(np.tan, lambda u, f: _tangent_slopes(f, 1 + f * f, 1)),
    "sinh": Function(np.sinh, lambda u, f: (np.cosh(u), f, np.cosh(u))),
    "cosh": Function(np.cosh, lambda u, f: (np.sinh(u), f, np.sinh(u))),
    "tanh": Function(np.tanh, lambda u, f: _tangent_slopes(f, np.cosh(u) ** -2, -1)),
    "asin": Function(np.arcsin, lambda u, f: _root_slopes(u, 1 - u * u, -1)),
    "acos": Function(np.arccos, lambda u, f: _root_slopes(u, 1 - u * u, -1, -1)),
    "atan": Function(np.arctan, lambda u, f: _ratio_slopes(u, 1)),
    "asinh": Function(np.arcsinh, lambda u, f: _root_slopes(u, u * u + 1, 1)),
    "acosh": Function(np.arccosh, lambda u, f: _root_slopes(u, u * u - 1, 1)),
    "atanh": Function(np.arctanh, lambda u, f: _ratio_slopes(u, -1)),
    "exp": Function(np.exp, lambda u, f: (f, f, f)),
    "log": Function(np.log, lambda u, f: _log_slopes(u, math.e)),
    "log10": Function(np.log10, lambda u, f: _log_slopes(u, 10)),
    "log2": Function(np.log2, lambda u, f: _log_slopes(u, 2)),
    "sqrt": Function(np.sqrt, lambda u, f: (0.5 / f, -0.25 / f**3, 0.375 / f**5)),
    "cbrt": Function(np.cbrt, lambda u, f: (1 / 3 / f**2, -2 / 9 / f**5, 10 / 27 / f**8)),
    # A one-sided slope at 0, so that smooth things such as abs(s)^2 come out right there.
    "abs": Function(np.abs, lambda u, f: (np.where(u < 0, -1.0, 1.0), 0.0, 0.0)),
    "sign": Function(np.sign, _flat),
    "step": Function(lambda u: np.heaviside(u, 1.0), _flat),
    "floor": Function(np.floor, _flat),
    "ceil": Function(np.ceil, _flat),
    "sinc": Function(np.sinc, _sinc_slopes),
    "erf": Function(special.erf, lambda u, f: _bell_slopes(u, 1)),
    "erfc": Function(special.erfc, lambda u, f: _bell_slopes(u, -1)),
}

BINARY: dict[str, Callable[[Any, Any], Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "atan2": np.arctan2,
    "min": np.minimum,
    "max": np.maximum,
    "mod": np.mod,
}
"""Operators, and functions of two arguments. Their derivatives are in `taylor`."""

SYNONYMS = {
    "ln": "log",
    "heaviside": "step",
    "sgn": "sign",
    "arctan2": "atan2",
    **{f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
}
