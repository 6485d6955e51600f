"""A bound on the energy that a trace has after its record, by frequency.

The late record is split by a short-time Fourier transform, so that a faint mode which rings on is
not hidden by loud ones elsewhere. Each bin is continued in two ways, and the larger counts: at the
rate of its last stretches, and as the damped modes of a matrix pencil. The first suits dense modes.
The second sees through beats, and finds a slow mode under a faster one of nearly its frequency.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage, signal

from wavebie.arrays import Complex, Mask, Real

STRETCHES = 4
"""The late record is so many windows long."""
_HOPS = 16  # in a window
_KAISER = 10.0  # side lobes are 74 dB down
_LOBE = 3  # bins on each side of a tone that hold its energy
_MODES = 14  # fitted to a bin
_CROWD = 8  # modes above the solver's error in a bin, beyond which the fit is not trusted
_HIDDEN = 10.0  # late records, for which the last sound of such a bin may go on undiminished
_ROUNDING = 1e-10  # of the largest sample: the least error
_TINY = np.finfo(float).tiny
_SLOWER = 2.0  # the rest may decay so many times more slowly than the record shows
_LONGEST = 1000.0  # late records, for which a sound lasts that shows no decay
_GROWING = 0.3  # nepers in the late record; a fitted mode that grows by more is false
FEWEST = STRETCHES * _HOPS
"""Samples in the late record."""


@dataclass(frozen=True, eq=False)
class Tail:
    """At most so much of `∫ u² dt` comes after the record, round each frequency."""

    frequency: Real
    energy: Real
    hidden: Real
    """Besides that, at any one frequency: a slow mode among too many to fit, or sparse echoes."""

    def through(self, gain: Real) -> float:
        """The sum, behind a filter with this gain in power at each frequency."""
        gain = ndimage.maximum_filter1d(gain, 3)  # a band may be narrower than a bin
        return float(self.energy @ gain + (self.hidden * gain).max())


def tail_of(late: Real, step: float, noise: float, round_trip: float) -> Tail:
    """`noise` bounds the error of each sample, and `round_trip` the silence between two echoes.

    `late` is free of the direct sound, and lasts two round trips or more.
    """
    hop = len(late) // FEWEST
    window = signal.windows.kaiser(hop * _HOPS, _KAISER)
    frames = sliding_window_view(late[-hop * FEWEST :], len(window))[::hop]
    # So scaled, the squares of all bins and frames add up to the energy.
    scale = np.sqrt(2 * hop / len(window) / (window**2).sum())
    bins = scale * fft.rfft(frames * window).T
    faintest = (scale * max(noise, _ROUNDING * abs(late).max()) * window.sum() / 2) ** 2
    power = abs(bins) ** 2
    energy, hidden = _by_stretches(power, faintest), np.zeros(len(bins))
    heard = power[:, -_HOPS:].max(axis=1) > faintest
    modal, crowded = _by_modes(bins[heard], faintest)
    energy[heard] = np.maximum(energy[heard], modal)
    ending = ndimage.convolve1d(power[:, -1], np.ones(2 * _LOBE + 1))
    hidden[heard] = crowded * ending[heard] * _HIDDEN * FEWEST
    if (trip := int(round_trip / step)) > len(late) / STRETCHES:
        # A stretch may fall between two echoes, so the last two round trips are compared as well.
        before, last = hop * (late[-2 * trip :] ** 2).reshape(2, -1).mean(axis=1) + _TINY
        hidden += _remainder(last, np.log(before / last) * hop / trip, 0, faintest)
    return Tail(fft.rfftfreq(len(window), step), energy * step, hidden * step)


def _by_stretches(power: Real, faintest: float) -> Real:
    """From `power (bins, frames)`, at the slowest rate between its last stretch and another."""
    stretches = power[:, 1:].reshape(len(power), STRETCHES - 1, _HOPS).mean(axis=2)
    smooth = ndimage.convolve1d(stretches, np.ones(2 * _LOBE + 1), axis=0) + _TINY
    lags = _HOPS * np.arange(STRETCHES - 2, 0, -1)
    rate = (np.log(smooth[:, :-1]) - np.log(smooth[:, -1:])) / lags
    return _remainder(stretches[:, -1], rate.min(axis=1), _HOPS, faintest)


def _by_modes(bins: Complex, faintest: float) -> tuple[Real, Mask]:
    """From `bins (bins, frames)`. Also gives those that hold too many modes for a sure fit.

    There a fit has false modes, some of them slow. A second fit seldom has the same, so a mode is
    taken to decay at least as fast as the two differ, and to be no louder than its bin's end.
    """
    logs, power, sizes = _fit(bins)
    others = _fit(bins[:, _HOPS // 2 :])[0]
    crowded = sizes[:, _CROWD] ** 2 > faintest
    doubt = abs(logs[..., None] - others[:, None]).min(axis=2) * crowded[:, None]
    rate = 2 * np.maximum(-logs.real, doubt)
    loudest = np.where(crowded, abs(bins[:, -_HOPS // 2 :]).max(axis=1) ** 2, np.inf)
    power = np.where(logs.real * FEWEST < _GROWING, np.minimum(power, loudest[:, None]), 0.0)
    return _remainder(power, rate, _HOPS / 2, faintest).sum(axis=1), crowded


def _fit(bins: Complex) -> tuple[Complex, Real, Real]:
    """Each row as `Σ c zⁿ`, by ESPRIT: `ln z`, the last `|c zⁿ|²`, and scaled singular values."""
    count = bins.shape[1]
    hankel = sliding_window_view(bins, count // 2, axis=1)
    left, sizes, _ = np.linalg.svd(hankel, full_matrices=False)
    z = np.linalg.eigvals(np.linalg.pinv(left[:, :-1, :_MODES]) @ left[:, 1:, :_MODES])
    logs = np.log(z + np.finfo(float).eps)[:, None]
    # Each column is largest at 1: at the first frame if it decays, and at the last if it grows.
    columns = np.exp(logs * (np.arange(count)[:, None] - (count - 1) * (logs.real > 0)))
    last = (np.linalg.pinv(columns) @ bins[..., None])[..., 0] * columns[:, -1]
    return logs[:, 0], abs(last) ** 2, sizes / math.sqrt(math.prod(hankel.shape[1:]))


def _remainder(power: Real, rate: Real, frames: float, faintest: float) -> Real:
    """`∫ power exp(-rate n) dn` from the end of the record, which is so many `frames` on.

    What is fainter than the solver's error may be that error, which does not decay.
    """
    slowest = 1 / (FEWEST * np.where(power > faintest, _LONGEST, 1.0))
    rate = np.maximum(rate / _SLOWER, slowest)
    return power * np.exp(-rate * frames) / rate
