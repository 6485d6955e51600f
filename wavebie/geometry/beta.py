"""The beta functions of graded grids. SciPy is slow to import, and smooth curves need none."""

from __future__ import annotations

from wavebie.arrays import Real


def beta(a: float, b: float) -> float:
    from scipy import special

    return special.beta(a, b)


def betainc(a: float, b: float, x: Real) -> Real:
    from scipy import special

    return special.betainc(a, b, x)


def betaincinv(a: float, b: float, y: Real) -> Real:
    from scipy import special

    return special.betaincinv(a, b, y)
