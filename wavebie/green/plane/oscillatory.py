"""A rule for `∫ g(θ) exp(iz cos(θ - φ)) dθ` over `0 < θ < π`, whose size does not grow with `z`.

Where the phase turns much faster than `g`, a smooth window may remove the integrand without
changing the integral. That leaves the neighbourhoods of the ends and of the stationary points.
"""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np
from scipy.special import erfc, roots_legendre

from wavebie.arrays import Real

_WIDTHS = 6.0  # of an erfc, beyond which it is 0 or 1 to rounding
_TURNS = 12.0  # radians of the phase in one width, at which the window changes nothing
_ORDER, _RADIANS = 32, 36.0  # Gauss points on a panel, and the phase that they integrate to 1e-14


def half_turn_rule(
    orders: float, phi: float = 0.0, least: float = 0.0, most: float = 0.0
) -> tuple[Real, Real]:
    """Angles and weights, for a `g` of so many Fourier orders and `z` from `least` to `most`."""
    windows = _windows(orders, phi, least)
    ends = [np.clip([at - reach, at + reach], 0, math.pi) for at, reach, _ in windows]
    breaks = np.unique([0, math.pi, phi % math.pi, *np.ravel(ends)])
    pieces = []
    for low, high in pairwise(breaks):
        widths = [w for at, reach, w in windows if abs((low + high) / 2 - at) < reach]
        if widths or not windows:
            steepest = min(1.0, abs(math.sin(low - phi)) + high - low)
            rate = orders + most * steepest + _TURNS / min(widths, default=math.inf)
            edges = np.linspace(low, high, 2 + int((high - low) * rate / _RADIANS))
            pieces.append(np.stack([edges[:-1], np.diff(edges)], axis=1))
    (starts, lengths), (x, w) = np.concatenate(pieces).T, roots_legendre(_ORDER)
    angles = (starts[:, None] + np.outer(lengths, (x + 1) / 2)).ravel()
    removed = np.full(len(angles), float(bool(windows)))
    for at, reach, width in windows:
        removed *= erfc((reach - abs(angles - at)) / width - _WIDTHS) / 2
    return angles, np.outer(lengths, w / 2).ravel() * (1 - removed)


def _windows(orders: float, phi: float, z: float) -> list[tuple[float, float, float]]:
    """The centre of each, how far it reaches, and the width of its erfc; none for a small `z`."""
    fast = _TURNS * math.sqrt(
        z
    )  # a rate of the phase that is reached soon after it has stood still
    if fast + orders > z / 2:
        return []
    flat, width = math.asin((fast + orders) / z), _TURNS / fast
    stationary = [phi % math.pi + turn for turn in (-math.pi, 0, math.pi)]
    windows = [(at, flat + 2 * _WIDTHS * width, width) for at in stationary]
    # An end that is close to a stationary point is within that one's window.
    width = min(width, 2 * _TURNS / max(z * abs(math.sin(phi)) - orders, fast))
    return windows + [(at, 2 * _WIDTHS * width, width) for at in (0.0, math.pi)]
