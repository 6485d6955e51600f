"""Smooth changes of parameter that give nodes a wanted spacing."""

from __future__ import annotations

import math

import numpy as np

from wavebie.arrays import Real


def equidistribute(
    t: Real, spacing: Real, periodic: bool, growth: float, smoothing: float, gain: float
) -> tuple[float, tuple[complex, ...]]:
    """The node count and the warp that follow a spacing in `t`, linear between samples.

    The last three arguments are a `Demand`'s `growth`, `smoothing` and `warp_gain`.
    """
    spacing = _limit_growth(t, spacing, periodic, growth)
    log_ratio = np.diff(np.log(spacing))
    index = np.concatenate([[0], np.cumsum(np.diff(t) / spacing[:-1] / _exprel(log_ratio))])
    count, even = float(index[-1]), float(1 / spacing.min())
    if even <= gain * count:
        return even, ()

    size = 1 << math.ceil(math.log2(min(4 * count, 1 << 20)))
    tau = np.arange(size) / size
    cell = np.searchsorted(index, tau * count, side="right") - 1
    lead = tau * count - index[cell]
    rate = log_ratio[cell] / np.diff(index)[cell]
    shift = t[cell] + spacing[cell] * lead * _exprel(rate * lead) - tau
    # Smoothing the map itself, not its slope, leaves every cluster of nodes where it is needed.
    if not periodic:
        shift = np.concatenate([shift, [0], -shift[:0:-1]])
    warp = 2 * np.fft.rfft(shift)[1:] / len(shift)
    per_node = 2 * math.pi * np.arange(1, len(warp) + 1) * size / (len(shift) * count)
    warp *= np.exp(-((per_node * smoothing) ** 2) / 2)
    matters = np.cumsum((abs(warp) * per_node)[::-1])[::-1] > 1e-3 * spacing.min()
    if periodic:
        # The mean of the shift, which no harmonic carries, is a turn of the starting point.
        warp *= np.exp(-2j * math.pi * np.arange(1, len(warp) + 1) * shift.mean())
    else:
        warp.real = 0
    return count, tuple(complex(c) for c in warp[matters])


def _exprel(x: Real) -> Real:
    """`(exp(x) - 1) / x`."""
    return np.divide(np.expm1(x), x, out=np.ones_like(x), where=x != 0)


def _limit_growth(t: Real, spacing: Real, periodic: bool, growth: float) -> Real:
    """The largest spacing below the given one whose slope is at most `growth`."""
    copies = np.array([-1.0, 0, 1] if periodic else [0.0])
    ramp, tiled = growth * (t + copies[:, None]).ravel(), np.tile(spacing, len(copies))
    rising = np.minimum.accumulate(tiled - ramp) + ramp
    falling = np.minimum.accumulate((tiled + ramp)[::-1])[::-1] - ramp
    return np.minimum(rising, falling).reshape(len(copies), -1)[len(copies) // 2]
