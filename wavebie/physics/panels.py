"""Quadrature in time for signals that may have kinks and jumps."""

from __future__ import annotations

import math

import numpy as np
from scipy.special import erfc

from wavebie.arrays import Real
from wavebie.errors import CaseError
from wavebie.physics.signals import Signal

_GAUSS = np.polynomial.legendre.leggauss(16)
_GAUSS_FOR_KNOTS = np.polynomial.legendre.leggauss(7)
# Lobatto points see a jump however close it is to the end of a panel.
_ANGLES = math.pi * np.arange(17) / 16
_PROBES = (1 - (1 - 1e-12) * np.cos(_ANGLES)) / 2
_LAST_COEFFICIENTS = np.cos(np.outer([14, 15], _ANGLES)) * np.r_[0.5, np.ones(15), 0.5] / 8
FIRST_PANELS, _MOST_PANELS = 128, 1 << 14


def fade(t: Real, begin: float, length: float) -> Real:
    """1 up to `begin` and 0 after `begin + length`, to 1e-12, with a Gaussian spectrum."""
    return erfc(10 * (t - begin) / length - 5) / 2


def finite_values(signal: Signal, t: Real, needed: float) -> Real:
    """`(*t.shape, columns)`. What is undefined after the time `needed` cannot matter, and is 0."""
    values = signal(t).reshape(*t.shape, -1)
    broken = ~np.isfinite(values)
    if broken.any():
        first = t[broken.any(axis=-1)].min()
        if first <= needed:
            raise _not_finite(first)
        values = np.where(broken, 0.0, values)
    return values


def smooth_panels(signal: Signal, start: float, stop: float, needed: float) -> Real:
    """Edges of panels on which the signal is a polynomial, or that are too short to matter."""
    if signal.knots is not None:
        inner = signal.knots[(signal.knots > start) & (signal.knots < stop)]
        return np.concatenate([[start], inner, [stop]])
    columns = finite_values(signal, np.array([stop]), -math.inf).size
    edges = [np.linspace(start, stop, FIRST_PANELS * (4 if columns == 1 else 1) + 1)]
    low, width = edges[0][:-1], np.diff(edges[0])
    peak = 0.0
    while len(low) and sum(map(len, edges)) < _MOST_PANELS:
        t = low[:, None] + np.outer(width, _PROBES)
        values = finite_values(signal, t, needed)
        sizes = abs(values).max(axis=-1)
        if width.max() < 1e-9 * (stop - start) and sizes.max() > 1.5 * peak:
            if (when := t.flat[sizes.argmax()]) <= needed:
                raise _not_finite(when)
            break
        peak = max(peak, sizes.max())
        tail = abs(_LAST_COEFFICIENTS @ values).max(axis=(1, 2))
        rough = (tail > 1e-11 * peak) & (tail * width > 1e-15 * peak * (stop - start))
        low, width = low[rough], width[rough] / 2
        edges.append(low + width)
        low, width = np.concatenate([low, low + width]), np.tile(width, 2)
    return np.unique(np.concatenate(edges))


def gauss_rule(signal: Signal, edges: Real, cuts: Real) -> tuple[Real, Real]:
    """Points and weights on the panels, once these are also cut at every 8 radians of phase."""
    cuts = cuts[(cuts > edges[0]) & (cuts < edges[-1])]
    edges = np.unique(np.concatenate([edges, cuts]))
    short = signal.knots is not None and np.diff(edges).max() * 8 < np.diff(cuts).min(
        initial=np.inf
    )
    points, weights = _GAUSS_FOR_KNOTS if short and len(cuts) > 1 else _GAUSS
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (points + 1)).ravel(), (half * weights).ravel()


def _not_finite(t: float) -> CaseError:
    return CaseError(
        f"a formula for a signal or for boundary data is not finite at t = {t:.6g}; "
        "mend it, or end the run before then"
    )
