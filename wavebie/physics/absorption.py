"""From random-incidence absorption coefficients to a causal, passive admittance."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from scipy.optimize import brentq, least_squares

from wavebie.arrays import Real
from wavebie.physics.materials import Oscillator, random_incidence

BEST_ADMITTANCE, MOST_ABSORPTION = 0.6382, 0.9512
"""The maximum of Paris's formula: no locally reacting wall absorbs more of a diffuse field."""
CLOSE = 0.02
"""A fit this near to every coefficient is as good as a measured table."""

_SPACING = 0.18  # of the resonances in ln(frequency): about a quarter of an octave
_MOST_PER_BAND = 12  # resonances, however far apart two bands are
_BETWEEN = 2  # points for each resonance at which the curve is kept near the table's interpolant
_BEYOND = (2.0, 4.0)  # factors past the table's ends at which its last values are aimed for
_SMOOTHING = (0.1, 0.03, 0.01, 0.003, 0.001)  # the weight of those points, lowered until it fits
_QUALITIES = (0.5, 2.5)  # of the resonances, times their spacing
_RIDGE = 0.01  # of that weight, on the branches: of equal fits it picks the one nearest to hard
_NEGLIGIBLE = 1e-6  # a branch's peak admittance
_STEP = 1e-7  # of the admittance, for derivatives


def real_admittance(absorption: float) -> float:
    """The constant with this coefficient or the nearest; of the two, the one nearer to hard."""

    def excess(beta: float) -> float:
        return float(random_incidence(np.array([beta + 0j]))[0]) - absorption

    if excess(BEST_ADMITTANCE) <= 0:
        return BEST_ADMITTANCE
    return float(brentq(excess, 0, BEST_ADMITTANCE, xtol=1e-16))


@lru_cache(maxsize=64)
def fit_branches(table: tuple[tuple[float, float], ...]) -> tuple[Oscillator, ...]:
    """Oscillators whose admittances add up to the `(frequency, coefficient)` pairs, which rise.

    Each is causal and passive, and so is any sum with weights that are not negative. The weights
    come from bounded least squares on the coefficients.
    """
    bands, listed = np.array(table).T
    wanted, logs = np.minimum(listed, MOST_ABSORPTION), np.log(bands)
    beyond = np.log(_BEYOND)
    knots = np.concatenate([logs[0] - beyond[::-1], logs, logs[-1] + beyond])
    frequencies = np.append(bands, np.exp(np.setdiff1d(_subdivided(knots, _BETWEEN), logs)))
    target = np.interp(np.log(frequencies), logs, wanted)
    candidates = _candidates(2 * math.pi * bands)
    basis = np.array([each(2j * math.pi * frequencies, 1.0) for each in candidates]).T

    def residual(x: Real, weight: Real, ridge: float) -> Real:
        return np.append(weight * (random_incidence(basis @ x) - target), ridge * x)

    def jacobian(x: Real, weight: Real, ridge: float) -> Real:
        beta = basis @ x
        along, across = (
            weight * (random_incidence(beta + step) - random_incidence(beta)) / _STEP
            for step in (_STEP, 1j * _STEP)
        )
        rows = along[:, None] * basis.real + across[:, None] * basis.imag
        return np.vstack([rows, ridge * np.eye(len(x))])

    x = np.full(len(candidates), real_admittance(float(wanted.mean())) / len(candidates) + _STEP)
    # A coefficient just above the maximum leaves less room; one far above it cannot be met.
    room = CLOSE - (listed - wanted)
    allowed = np.where(room > 0, np.clip(room, CLOSE / 20, CLOSE / 2), CLOSE / 2)
    fits, stress = [], np.ones(len(bands))
    for smoothing in _SMOOTHING:
        weight = np.append(stress, np.full(len(frequencies) - len(bands), smoothing))
        arguments = weight, _RIDGE * smoothing
        x = least_squares(residual, x, jacobian, (0, np.inf), max_nfev=60, args=arguments).x
        miss = abs(random_incidence(basis[: len(bands)] @ x) - wanted)
        fits.append((float((miss / allowed).max()), x))
        if fits[-1][0] <= 1:
            break
        # More weight on the worst bands moves least squares towards the least largest error.
        stress *= np.sqrt(np.maximum(miss / allowed, 1))
        stress /= stress.min()
    pairs = zip(candidates, min(fits, key=lambda fit: fit[0])[1].tolist(), strict=True)
    return tuple(
        Oscillator(each.resistance / size, each.mass / size, each.stiffness / size)
        for each, size in pairs
        if size > _NEGLIGIBLE
    )


def _subdivided(logs: Real, factor: int) -> Real:
    """These logarithms of frequencies, with `factor` points for each resonance between them."""
    counts = factor * np.clip(np.ceil(np.diff(logs) / _SPACING), 1, _MOST_PER_BAND).astype(int)
    parts = zip(logs[:-1], logs[1:], counts, strict=True)
    return np.concatenate([*(np.linspace(*part, endpoint=False) for part in parts), logs[-1:]])


def _candidates(omega: Real) -> list[Oscillator]:
    """With a peak admittance of 1: a constant, steps up and down, and resonances."""
    logs = np.log(np.concatenate([[omega[0] / 2], omega, [2 * omega[-1]]]))
    centres = _subdivided(logs, 1)
    found = [Oscillator(1.0)]
    for corner in np.exp(logs).tolist():
        found += [Oscillator(1.0, mass=1 / corner), Oscillator(1.0, stiffness=corner)]
    spacings = np.gradient(centres)
    for centre, spacing in zip(np.exp(centres).tolist(), spacings.tolist(), strict=True):
        found += [Oscillator(1.0, q / spacing / centre, q / spacing * centre) for q in _QUALITIES]
    return found
