"""The exact solution of a case whose walls all carry the trace of one source beyond them."""

import math

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.green.plane.kernels.families import LaguerreKernels
from wavebie.physics.boundary import SourceTrace
from wavebie.physics.problem import Problem
from wavebie.physics.signals import Signal

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)
_MOST_PANELS = 64
_SETTLED = 1e-11  # the coarser rule's error; that of the finer is far smaller


def hidden_source(problem: Problem) -> SourceTrace | None:
    """The source whose own field solves the problem, if there is one."""
    traces = problem.traces
    if problem.sources or problem.initial or not traces or not problem.media[0].is_lossless:
        return None
    if any(condition.data != traces[0] for condition in problem.conditions_in_force):
        return None
    # One value of the data cannot suit both faces of an impedance wall.
    screens = (problem.condition_of(edge) for edge in problem.network().edges if edge.two_sided)
    if len(problem.media) > 1 or any(condition.kind == "impedance" for condition in screens):
        return None
    return traces[0]


def fundamental_sequence(source: SourceTrace, gamma: float, N: int, points: Complex) -> Real:
    """`Φ_n` for `γ = κ/c`, shaped `(N + 1, points)`."""
    kernels = LaguerreKernels(gamma, N).kernels(abs(points - source.position))[0]
    return 2 * math.pi * source.amplitude * np.cumsum(kernels, axis=0)


def point_source_field(source: SourceTrace, c: float, times: Real, points: Complex) -> Real | None:
    """`∫ g(t - r cosh(θ)/c) dθ / 2π` over `θ > 0`, shaped `(times, points)`.

    It shares nothing with the solver. None if the signal is too rough for the quadrature.
    """
    assert source.signal is not None
    delays = abs(points - source.position) / c
    rows, panels = np.zeros((len(times), len(points))), 1
    allowed = _SETTLED * _height(source.signal, times)
    for index, time in enumerate(times):
        coarse = _wake(source.signal, time, delays, panels)
        while True:
            rows[index] = fine = _wake(source.signal, time, delays, 2 * panels)
            if abs(fine - coarse).max() <= allowed:
                break
            coarse, panels = fine, 2 * panels
            if panels >= _MOST_PANELS:
                return None
    return source.amplitude * rows / (2 * math.pi)


def _wake(signal: Signal, time: float, delays: Real, panels: int) -> Real:
    """The integral over the angles at which the signal is not zero."""
    high, low = (np.arccosh(np.maximum((time - edge) / delays, 1)) for edge in signal.support)
    shares = (np.arange(panels)[:, None] + (_NODES + 1) / 2).ravel() / panels
    angles = low[:, None] + (high - low)[:, None] * shares
    values = signal(time - delays[:, None] * np.cosh(angles))
    return (high - low) * (values @ np.tile(_WEIGHTS, panels)) / (2 * panels)


def _height(signal: Signal, times: Real) -> float:
    """Roughly the signal's peak up to the last time."""
    start, stop = signal.support
    return float(abs(signal(np.linspace(start, min(stop, max(start, times.max())), 200))).max())
