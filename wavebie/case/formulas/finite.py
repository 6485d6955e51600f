"""Finding where a formula in one variable stops being finite."""

import numpy as np

from wavebie import enclosure
from wavebie.case.formulas.expression import Formula

# 2520 has every divisor up to 10, so a 0/0 at a round fraction of the range is among the samples.
_SAMPLES = 2521


def first_singularity(formula: Formula, variable: str, start: float, stop: float) -> float | None:
    """A place in the range where the formula is undefined or has a pole, if there is one."""
    grid = np.linspace(start, stop, _SAMPLES)
    if not (finite := np.isfinite(formula(**{variable: grid}))).all():
        return float(grid[finite.argmin()])
    if start == stop:
        return None
    found = formula.partition(variable, start, stop)
    return enclosure.first_singularity(lambda x: formula(**{variable: x[:, None]}), found)
