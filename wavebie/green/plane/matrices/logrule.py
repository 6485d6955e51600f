"""Corrections that let the trapezoid rule integrate a logarithm.

For smooth `g`, `∫ g(ξ) ln|ξ| dξ ≈ Σ_{j≠0} g(j) ln|j| + Σ_q weights[q] g(offsets[q])`.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import digamma

from wavebie.arrays import Real


@dataclass(frozen=True, eq=False)
class LogRule:
    """Where the factor of the logarithm is sampled, in node spacings, and with what weights."""

    offsets: Real
    weights: Real


def kress_rule(period: int) -> LogRule:
    """The trigonometric rule of the paper, exact for polynomials below the highest mode.

    It samples the factor all round the curve, which is safe only where the factor stays small.
    """
    symbol = np.append(0, -period / (2 * np.arange(1, period // 2 + 1)))
    offsets = np.arange(period, dtype=float)
    chords = np.append(2 * math.pi / period, 2 * np.sin(math.pi * offsets[1:] / period))
    return LogRule(offsets, np.fft.irfft(symbol, period) - np.log(chords))


@cache
def local_rule(radius: int) -> LogRule:
    """A rule on whole and half steps, up to `radius` nodes away.

    For `g = exp(iωξ)` the correction is `-(ψ(1 + ω/2π) + ψ(1 - ω/2π))/2 - C - ln 2π`, which the
    weights fit by least squares. `g` is a kernel times a density, each with frequencies up to `π`.
    Whole steps alone could follow it only to `ω = π`, which is four nodes a wavelength; half
    steps follow it to nearly `2π`, which is two.
    """
    share = (np.arange(40 * radius) + 0.5) / (40 * radius)
    exact = -(digamma(1 + share) + digamma(1 - share)) / 2 - np.euler_gamma - math.log(2 * math.pi)
    # Full precision at low frequencies, given up steadily on the way to the pole at 2π.
    importance = np.exp(-np.minimum(34, 3.0 * radius) * share**3)
    steps = np.arange(2 * radius + 1) / 2
    design = np.cos(2 * math.pi * np.outer(share, steps)) * np.where(steps > 0, 2, 1)
    # Far weights multiply a factor that grows with distance, so they are kept small.
    damping = np.diag(1e-16 * np.exp(12 * steps / radius))
    matrix = np.vstack([design * importance[:, None], damping])
    target = np.concatenate([exact * importance, np.zeros(len(steps))])
    weights = np.linalg.lstsq(matrix, target, rcond=0)[0]
    return LogRule(
        np.concatenate([-steps[:0:-1], steps]), np.concatenate([weights[:0:-1], weights])
    )
