"""The Laguerre method's solve: one factorisation, and a recursion over the order."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from wavebie.arrays import Real
from wavebie.operators.modes import LaguerreModes
from wavebie.operators.network_matrices import NetworkMatrices
from wavebie.operators.system import EdgeSystem

_BLOCK = 16  # orders whose effect on all later ones is one matrix product


def solve_orders(
    equations: EdgeSystem,
    orders: LaguerreModes,
    stencil_radius: int | None,
    rhs: Real,
    advance: Callable[[int], None] = lambda count: None,
) -> Real:
    """Solve `Σ_{m<=n} A_{n-m} x_m = rhs_n` for `x (N + 1, nodes)`, or with a last axis too."""
    count, size = rhs.shape[:2]
    if not size:
        return rhs
    matrices = NetworkMatrices(equations, orders, stencil_radius).of_orders(orders)
    inverse = np.linalg.inv(matrices[0])

    x = np.atleast_3d(rhs).copy()
    for first in range(0, count, _BLOCK):
        last = min(first + _BLOCK, count)
        for n in range(first, last):
            x[n] = inverse @ x[n]
            x[n + 1 : last] -= matrices[1 : last - n] @ x[n]
        if last < count:
            rows = x[first:last].mT.reshape(-1, size)
            by_lag = rows @ matrices[1 : count - first].reshape(-1, size).T
            by_lag = by_lag.reshape(last - first, x.shape[2], -1, size).transpose(0, 2, 3, 1)
            for m, effect in zip(range(first, last), by_lag, strict=True):
                x[last:] -= effect[last - m - 1 : count - m - 1]
        advance(last - first)
    return x.reshape(rhs.shape)
