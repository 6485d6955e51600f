"""Panels and quadrature for functions that may have kinks, jumps and narrow features."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.special import erfc

from wavebie.arrays import Mask, Real, evenly
from wavebie.enclosure import Partition, first_singularity
from wavebie.errors import CaseError
from wavebie.physics.signals import Signal

_GAUSS = np.polynomial.legendre.leggauss(16)
_GAUSS_FOR_KNOTS = np.polynomial.legendre.leggauss(7)
# Lobatto points see a jump however close it is to the end of a panel.
_ANGLES = math.pi * np.arange(17) / 16
_PROBES = (1 - (1 - 1e-12) * np.cos(_ANGLES)) / 2
_TO_COEFFICIENTS = np.linalg.inv(np.polynomial.chebyshev.chebvander(1 - 2 * _PROBES, 16))
_SMOOTH = 1e-11  # of the peak; Gauss's rule squares what interpolation leaves
_NEGLIGIBLE = 1e-15  # of the peak times the range
_FIRST_PANELS, _MOST_HALVINGS = 32, 1 << 16
_NOISE_PANELS = 48
_VALUES = 1 << 19  # in one temporary array


def fade(t: Real, begin: float, length: float) -> Real:
    """1 up to `begin` and 0 after `begin + length`, to 1e-12, with a Gaussian spectrum."""
    return erfc(10 * (t - begin) / length - 5) / 2


def finite_values(signal: Signal, t: Real, needed: float) -> Real:
    """`(*t.shape, columns)`. What is undefined after the time `needed` cannot matter, and is 0."""
    values = signal(t).reshape(*t.shape, -1)
    broken = ~np.isfinite(values).all(axis=-1)
    if broken.any():
        # Panels close in on a removable 0/0, and a point may fall right on it.
        beside = t[broken] + 4 * np.spacing(t[broken])
        values[broken] = signal(beside).reshape(len(beside), -1)
        first = t[~np.isfinite(values).all(axis=-1)].min(initial=np.inf)
        if first <= needed and first < np.inf:
            raise _not_finite(first)
        values = np.nan_to_num(values, posinf=0, neginf=0)
    return values


def smooth_panels(signal: Signal, start: float, stop: float, needed: float) -> Partition:
    """Panels on which the signal is a polynomial, or that are too short to matter."""
    if signal.knots is not None:
        inner = signal.knots[(signal.knots > start) & (signal.knots < stop)]
        return Partition(np.concatenate([[start], inner, [stop]]), inner)
    found = signal.partition(start, stop, needed)
    if found is None:
        found = Partition(np.linspace(start, stop, _FIRST_PANELS + 1))
    pole = first_singularity(lambda t: signal(t).reshape(len(t), -1), found)
    if pole is not None and pole <= needed:
        raise _not_finite(pole)
    return polynomial_panels(lambda t: finite_values(signal, t, needed), found, needed)


def polynomial_panels(
    function: Callable[[Real], Real], found: Partition, needed: float = math.inf
) -> Partition:
    """Halve panels until `function(t) -> (*t.shape, columns)` is a polynomial on each.

    They must already be narrow enough for their own samples to show every feature.
    """
    edges, peak = [found.edges], 0.0
    low, width, span = found.edges[:-1], np.diff(found.edges), np.ptp(found.edges)
    noise = _noise(function, found.edges)
    while len(low) and sum(map(len, edges)) < len(found.edges) + _MOST_HALVINGS:
        size, tail = _sizes(function, low, width)
        peak = max(peak, size[low < needed].max(initial=0.0))
        scale = np.maximum(size, peak)
        rough = (tail > np.maximum(_SMOOTH * scale, noise)) & (
            tail * width > _NEGLIGIBLE * scale * span
        )
        low, width = low[rough], width[rough] / 2
        edges.append(low + width)
        low, width = np.concatenate([low, low + width]), np.tile(width, 2)
    return replace(found, edges=np.unique(np.concatenate(edges)))


def merged_panels(function: Callable[[Real], Real], edges: Real, kept: Real) -> Real:
    """Fewer edges, the `kept` among them: two panels join if one polynomial follows both."""
    allowed = smooth_level(function, edges)
    idle, parity = 0, 0
    while idle < 2:
        parity = 1 - parity
        middle = np.arange(1 + parity, len(edges) - 1, 2)
        middle = middle[~np.isin(edges[middle], kept)]
        joins = np.zeros(len(middle), bool)
        for run in _runs(function, edges[0], len(middle)):
            low, cut, high = (edges[middle[run] + i, None] for i in (-1, 0, 1))
            both = np.hstack([low + (cut - low) * _PROBES, cut + (high - cut) * _PROBES])
            basis = np.polynomial.chebyshev.chebvander(1 - 2 * (both - low) / (high - low), 16)
            fitted = basis @ (_TO_COEFFICIENTS @ function(low + (high - low) * _PROBES))
            joins[run] = abs(fitted - function(both)).max(axis=(1, 2)) <= 4 * allowed
        edges, idle = np.delete(edges, middle[joins]), 0 if joins.any() else idle + 1
    return edges


def breaks_at(function: Callable[[Real], Real], places: Real, reach: Real, level: float) -> Mask:
    """Whether the function, or a low derivative, jumps at places that are smooth `reach` around."""
    return _sizes(function, places - 0.9 * reach, 2 * reach)[1] > level


def smooth_level(function: Callable[[Real], Real], edges: Real) -> float:
    """What may be left of a function beyond a polynomial on each of these panels."""
    peak = _sizes(function, edges[:-1], np.diff(edges))[0].max()
    return max(_SMOOTH * peak, _noise(function, edges))


def _noise(function: Callable[[Real], Real], edges: Real) -> float:
    """Rounding in the function, which is all that a polynomial misses on a hundredth of a panel."""
    low, width = evenly(edges[:-1], _NOISE_PANELS), evenly(np.diff(edges), _NOISE_PANELS)
    return 10 * float(np.quantile(_sizes(function, low + 0.4 * width, width / 100)[1], 0.9))


def _sizes(function: Callable[[Real], Real], low: Real, width: Real) -> tuple[Real, Real]:
    """On each panel, the largest value and the largest of the last Chebyshev coefficients."""
    size, tail = np.empty((2, len(low)))
    for run in _runs(function, low[0] if len(low) else 0.0, len(low)):
        values = function(low[run, None] + np.outer(width[run], _PROBES))
        size[run] = abs(values).max(axis=(1, 2))
        tail[run] = abs(_TO_COEFFICIENTS[14:16] @ values).max(axis=(1, 2))
    return size, tail


def _runs(function: Callable[[Real], Real], anywhere: float, panels: int) -> list[slice]:
    """Runs of panels whose samples fit in a temporary array."""
    step = 1 + _VALUES // (len(_PROBES) * function(np.array([anywhere])).size) if panels else 1
    return [slice(start, start + step) for start in range(0, panels, step)]


def gauss_rule(signal: Signal, edges: Real, cuts: Real) -> tuple[Real, Real]:
    """Points and weights on the panels, once these are also cut at every 8 radians of phase."""
    cuts = cuts[(cuts > edges[0]) & (cuts < edges[-1])]
    edges = np.unique(np.concatenate([edges, cuts]))
    short = signal.knots is not None and np.diff(edges).max() * 8 < np.diff(cuts).min(
        initial=np.inf
    )
    return gauss_points(edges, _GAUSS_FOR_KNOTS if short and len(cuts) > 1 else _GAUSS)


def gauss_points(edges: Real, rule: tuple[Real, Real] = _GAUSS) -> tuple[Real, Real]:
    """The points and weights of a rule for `[-1, 1]`, on every panel."""
    (points, weights), half = rule, np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (points + 1)).ravel(), (half * weights).ravel()


def _not_finite(t: float) -> CaseError:
    return CaseError(
        f"a formula for a signal or for boundary data is not finite at t = {t:.6g}; "
        "mend it, or end the run before then"
    )
