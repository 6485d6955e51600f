"""An analytic curve through points: a control polygon whose vertices are rounded by Gaussians.

Stored results depend on every number here.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve
from scipy.special import ndtr

from wavebie.arrays import Complex, Index, Real

_SUPPORT = 8.5  # widths beyond which a Gaussian is below rounding
_IMAGES = range(-2, 3)  # a width is at most a sixth of the period, so two periods hold its support
_CHUNK = 1 << 15  # values of `s` at a time, to bound the memory


@dataclass(frozen=True, eq=False)
class RoundedPolygon:
    """The path `x(s) = Q(s) + Σ_j Δ_j w_j g((s - s_j) / w_j)`, with `g(z) = φ(z) - |z| Φ(-|z|)`.

    `Q` is linear between `control (n + 1,)` at `s (n + 1,)`, and its slope jumps by `Δ_j` at
    `s_j`. `φ` and `Φ` are the normal density and distribution, so term `j` replaces that kink by
    its convolution with a Gaussian of width `w_j`. As the widths shrink, `x` tends to `Q`.

    The terms that reach span `i` are entries `first[i]:first[i + 1]` of the last three arrays.
    """

    s: Real
    control: Complex
    jumps: Complex
    first: Index
    vertex: Index
    centre: Real
    width: Real

    @classmethod
    def through(cls, s: Real, points: Complex, widths: Real, periodic: bool) -> RoundedPolygon:
        """The one with `x(s) = points`. All three arrays are `(n + 1,)`.

        With `G_ij = w_j g((s_i - s_j) / w_j)` and `D` the map from values to jumps of slope,
        `(I + DG) Δ = D points`. The matrix is diagonally dominant by columns, and so regular, if
        no width exceeds half of a span beside it.
        """
        n = len(s) - 1
        inner = np.arange(0 if periodic else 1, n)
        shifts = (s[-1] - s[0]) * np.array(_IMAGES if periodic else [0])
        vertex, centre = np.tile(inner, len(shifts)), (s[inner] + shifts[:, None]).ravel()
        width = widths[vertex]
        low = np.searchsorted(s[1:], centre - _SUPPORT * width)
        high = np.searchsorted(s[:-1], centre + _SUPPORT * width)
        term, span = _ranges(low, high)
        term = term[np.argsort(span, kind="stable")]
        first = np.append(0, np.cumsum(np.bincount(span, minlength=n)))
        jumps = np.zeros(n, complex)
        path = cls(s, points, jumps, first, vertex[term], centre[term], width[term])

        row, entry, values = path._terms(s, path._span(s), 0)
        G = sparse.csr_array((values, (row, path.vertex[entry])), shape=(n + 1, n))
        rate = 1 / np.diff(s)
        slope = sparse.diags_array([-rate, rate], offsets=[0, 1], shape=(n, n + 1)).tocsr()
        D = slope[inner] - slope[(inner - 1) % n]
        if len(inner):
            matrix = sparse.eye_array(len(inner)) + D @ G[:, inner]
            jumps[inner] = spsolve(matrix.tocsc().astype(complex), D @ points)
        return replace(path, control=points - G @ jumps)

    def __call__(self, s: Real, order: int) -> Complex:
        flat = np.ravel(s)
        parts = [self._at(flat[k : k + _CHUNK], order) for k in range(0, len(flat) or 1, _CHUNK)]
        return np.concatenate(parts).reshape(np.shape(s))

    def _at(self, s: Real, order: int) -> Complex:
        span = self._span(s)
        slope = (self.control[span + 1] - self.control[span]) / (self.s[span + 1] - self.s[span])
        x = self.control[span] + slope * (s - self.s[span]) if order == 0 else slope * (order == 1)
        row, entry, values = self._terms(s, span, order)
        np.add.at(x, row, values * self.jumps[self.vertex[entry]])
        return x

    def _span(self, s: Real) -> Index:
        return np.searchsorted(self.s[1:-1], s, side="right")

    def _terms(self, s: Real, span: Index, order: int) -> tuple[Index, Index, Real]:
        """For each term that reaches an `s`: which `s`, which entry, and `d^order/ds (w g)`."""
        row, entry = _ranges(self.first[span], self.first[span + 1])
        centre, width = self.centre[entry], self.width[entry]
        # The side is that of the span, so that at a knot the kinks of Q and g cancel.
        side = np.sign(((self.s[span] + self.s[span + 1]) / 2)[row] - centre)
        z = (s[row] - centre) / width
        if order == 1:
            return row, entry, -side * ndtr(-side * z)
        bell = np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi)
        if order == 0:
            return row, entry, width * (bell - side * z * ndtr(-side * z))
        return row, entry, bell / width if order == 2 else -z * bell / width**2


def _ranges(low: Index, high: Index) -> tuple[Index, Index]:
    """All pairs `(k, m)` with `low[k] <= m < high[k]`."""
    counts = high - low
    which = np.repeat(np.arange(len(low)), counts)
    return which, np.arange(len(which)) + (low - np.cumsum(counts) + counts)[which]
