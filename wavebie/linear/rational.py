"""Rational interpolation of a vector, with one denominator for all of its components.

In barycentric form, `r(f) = Σ w_j x_j / (f - f_j) / D(f)` with `D(f) = Σ w_j / (f - f_j)`. The
weights are fitted as in set-valued AAA (Lietaert, Meerbergen, Pérez and Vandereycken). SciPy's
`AAA` fits one component only, and its weights do not serve the others.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import eigvals, qr, svd

from wavebie.arrays import Complex, Mask, Real

_HELD_OUT_EVERY = 4


@dataclass(frozen=True, eq=False)
class Rational:
    """Rising `nodes` and their `weights`.

    A node of weight 0 is held out: its sample shows the error, and is used only at that node.
    Samples are `(rows, nodes)`.
    """

    nodes: Real
    weights: Complex

    @classmethod
    def chebyshev(cls, low: float, high: float, count: int) -> Rational:
        """The polynomial through the zeros of `T_count`."""
        angles = math.pi * (np.arange(count)[::-1] + 0.5) / count
        nodes = (high + low) / 2 + (high - low) / 2 * np.cos(angles)
        return cls(nodes, (-1.0 + 0j) ** np.arange(count) * np.sin(angles))

    @classmethod
    def fit(cls, nodes: Real, samples: Complex, first_held: int = 1) -> Rational:
        """Hold out every fourth node, and minimise `D (x - r)` over those, in least squares."""
        held = np.zeros(len(nodes), bool)
        held[first_held:-1:_HELD_OUT_EVERY] = True
        weights = np.zeros(len(nodes), complex)
        weights[~held] = (-1.0) ** np.arange((~held).sum())  # Berrut's, which have no real pole
        sizes = np.linalg.norm(samples, axis=0)
        if not (held.any() and np.isfinite(sizes).all() and np.median(sizes) > 0):
            return cls(nodes, weights)
        # A sample on a resonance is huge, and must not outweigh the others.
        scales = 1 / np.maximum(sizes, np.median(sizes))
        loewner = (samples[:, held, None] - samples[:, None, ~held]) * (
            np.outer(scales[held], scales[~held]) / (nodes[held, None] - nodes[~held])
        )
        loewner = loewner.reshape(-1, loewner.shape[2])
        columns = np.linalg.norm(loewner, axis=0)
        if columns.all() and np.isfinite(columns).all():
            triangle = qr(loewner / columns, mode="r", check_finite=False)[0][: len(columns)]
            smallest = svd(triangle, check_finite=False)[2][-1].conj()
            weights[~held] = smallest / columns * scales[~held]
        return cls(nodes, weights / abs(weights).max())

    @property
    def _held(self) -> Mask:
        return self.weights == 0

    def matrix(self, at: Real) -> Complex:
        """`(nodes, at)`: the samples times this are the interpolant's values."""
        terms, on_node = self._terms(at)
        with np.errstate(all="ignore"):
            return np.where(on_node.any(axis=0), on_node, terms / terms.sum(axis=0))

    def error(self, samples: Complex, at: Real) -> Real:
        """`(at,)`: what the interpolant is likely to miss, in the worst row.

        `D (x - r)` varies slowly, so its size at the held-out nodes gives the error everywhere.
        That grows towards a pole, and vanishes on a node.
        """
        terms, on_node = self._terms(at)
        with np.errstate(all="ignore"):
            error = self.residual(samples) / abs(terms.sum(axis=0))
        return np.where(on_node.any(axis=0), 0.0, np.nan_to_num(error, nan=np.inf, posinf=np.inf))

    def residual(self, samples: Complex) -> float:
        """The largest `|D (x - r)|` at a held-out node."""
        terms, _ = self._terms(self.nodes[self._held])
        return float(
            abs(samples[:, self._held] * terms.sum(axis=0) - samples @ terms).max(initial=0)
        )

    @cached_property
    def poles(self) -> Complex:
        """The zeros of `D`, as the eigenvalues of an arrowhead pencil."""
        nodes, weights = self.nodes[~self._held], self.weights[~self._held]
        middle, width = nodes.mean(), np.ptp(nodes)
        arrow = np.diag(np.append(0j, (nodes - middle) / width))
        arrow[0, 1:], arrow[1:, 0] = weights / np.sqrt(abs(weights)), np.sqrt(abs(weights))
        with np.errstate(all="ignore"):
            found = eigvals(arrow, np.diag(np.append(0.0, np.ones(len(nodes)))))
        return middle + width * found[np.isfinite(found)]

    def residue_matrix(self, poles: Complex) -> Complex:
        """`(nodes, poles)`: the samples times this are the residues at some of the `poles`."""
        with np.errstate(all="ignore"):
            cauchy = 1 / (poles - self.nodes[:, None])
            terms = self.weights[:, None] * cauchy
            return np.nan_to_num(-terms / (terms * cauchy).sum(axis=0))

    def _terms(self, at: Real) -> tuple[Complex, Mask]:
        """Those of `D`, `(nodes, at)`, and where a point is a node."""
        distance = at - self.nodes[:, None]
        on_node = distance == 0
        return self.weights[:, None] / np.where(on_node, 1.0, distance), on_node
