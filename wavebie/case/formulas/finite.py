"""Finding where a formula stops being finite."""

import numpy as np

from wavebie.physics.signals import Expression

# 2520 has every divisor up to 10, so round fractions of the range are among the samples.
_SAMPLES = 2521
# Each zoom is 32-fold; five narrow the window to 2e-11 of the range, still well above rounding.
_ZOOMS, _ZOOM_SAMPLES = 5, 65
# In the last window even 1/sqrt rises more than fivefold from the edges to the highest sample.
_SPIKE = 4


def first_singularity(
    formula: Expression, variable: str, start: float, stop: float
) -> float | None:
    """A place in the range where the formula is undefined or has a pole, if one is found."""
    grid = np.linspace(start, stop, _SAMPLES)
    for _ in range(_ZOOMS + 1):
        size = abs(formula(**{variable: grid}))
        if not np.isfinite(size).all():
            return float(grid[np.argmin(np.isfinite(size))])
        top = int(size.argmax())
        peak = float(grid[top])
        grid = np.linspace(grid[max(top - 1, 0)], grid[min(top + 1, len(grid) - 1)], _ZOOM_SAMPLES)
    return peak if size[top] / _SPIKE > max(size[0], size[-1]) else None
