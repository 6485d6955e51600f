"""Even samples at another spacing, in any ratio."""

import numpy as np

from wavebie.arrays import Real

PASSED = 0.4
"""The share of the lower rate that is kept untouched. From half of it on, nothing is."""
_ATTENUATION = 120.0  # decibels, a little above the rounding of a 32-bit float
_FINE = 16  # samples in a period at `PASSED`, for a quintic spline to keep that accuracy


def resampled(values: Real, step: float, count: int) -> Real:
    """`values (samples, channels)` at `count` places from the first, `step` samples apart.

    SciPy's polyphase filter takes only a ratio of whole numbers, which would change the speed a
    little. So it filters on to a fine grid, and a spline goes from there.
    """
    from scipy import signal  # slow to import, and seldom needed
    from scipy.interpolate import make_interp_spline

    coarser = max(step, 1.0)
    up = int(np.ceil(_FINE * PASSED / coarser))
    taps, beta = signal.kaiserord(_ATTENUATION, (1 - 2 * PASSED) / (up * coarser))
    window = signal.firwin(taps | 1, (0.5 + PASSED) / (up * coarser), window=("kaiser", beta))
    # Odd reflection keeps the value and the slope of a trace that is cut off.
    margin = len(window) // (2 * up) + 3
    padded = np.pad(values, ((margin, margin), (0, 0)), mode="reflect", reflect_type="odd")
    if up > 1:
        fine = signal.resample_poly(padded, up, 1, window=window)
    else:
        fine = signal.oaconvolve(padded, window[:, None], mode="same", axes=0)
    spline = make_interp_spline(np.arange(len(fine)) / up - margin, fine, k=5)
    return spline(step * np.arange(count))
