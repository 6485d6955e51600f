"""How fast this machine is, against the one that the cost model was fitted on.

Only what is said about time may depend on this. Plans and results must not.
"""

import time
from collections.abc import Callable
from functools import cache
from timeit import Timer

import numpy as np
from scipy.linalg import lapack

_REPEATS = 8  # the quickest counts, since other programs and cold caches only add time
_ORDER, _VALUES, _STEPS = 256, 1 << 14, 600

Work = Callable[[], object]


@cache
def slowdown() -> float:
    """Seconds of one core here for a second of the cost model. It takes about 0.03 s to measure.

    Call it where BLAS is held to one thread.
    """
    return sum(share * _seconds(work) / fitted for work, share, fitted in _samples())


def _seconds(work: Work) -> float:
    # Each run is shorter than the tick of some systems' CPU clocks, and than a time slice.
    return min(Timer(work, timer=time.perf_counter).repeat(_REPEATS, number=1))


def _samples() -> list[tuple[Work, float, float]]:
    """Each kind of work, its share of a typical solve, and its seconds on the model's machine."""
    random = np.random.default_rng(0)
    matrix = random.random((_ORDER, 2 * _ORDER), np.float32).view(np.complex64).T
    values, order = random.random(_VALUES) + 1, random.permutation(_VALUES)
    few = values[:8]

    def linear_algebra() -> object:
        return lapack.cgetrf(matrix)

    def long_arrays() -> object:
        waves = np.exp(1j * values) * np.log(values)
        return abs(np.fft.fft(waves.take(order) * waves)).sum()

    def interpreter() -> object:
        return [(few * step).max() for step in range(_STEPS)]

    return [(linear_algebra, 0.4, 6.2e-4), (long_arrays, 0.3, 1.18e-3), (interpreter, 0.3, 9.8e-4)]
