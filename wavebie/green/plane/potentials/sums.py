"""The field of many charges and dipoles at many points."""

from __future__ import annotations

import numpy as np

from wavebie.arrays import Complex, Index, Mask, Real, Values
from wavebie.green.plane.couplings import couple, laplace_part
from wavebie.green.plane.kernels.families import Wavenumbers
from wavebie.green.plane.kernels.pieces import ORDER, Pieces
from wavebie.green.plane.kernels.radial import RadialSum
from wavebie.green.plane.kernels.table import H, Table, Term
from wavebie.green.plane.potentials.contraction import add_products
from wavebie.green.plane.potentials.frames import sum_in_time
from wavebie.operators.functionals import Functionals

_VALUES = 1 << 18  # in one temporary array
_TARGETS = 4096  # whose sums stay in the processor's cache
_SOURCES = 16
_MANY = 5000  # pairs of points, which no longer go without a table
_HELD_PIECES = 1024  # of a table at once, for distant targets: 4 MB for eight modes


def direct_sum(
    functionals: Functionals,
    strengths: Values,
    targets: Complex,
    table: Table,
    inverse: Complex | None = None,
    include: Mask | None = None,
    accuracy: float = 0.0,
) -> Values:
    """`(targets, modes)`, or with `inverse (modes, times)` the real part of the product with it.

    `strengths` is `(modes, sources)`, in a basis where kernel and strength multiply mode by mode.
    Without `inverse` it may have a last axis for shots, which the result then has too.
    `include (targets, groups)` says which of so many equal runs of the sources each target sees.
    Terms below `accuracy` times the peak of their source may be left out.
    """
    if not (rings := _rings(table.pieces, functionals.points, targets)):
        return _sum(functionals, strengths, targets, table, inverse, include, accuracy)
    parts = []
    for ring in rings:
        table.trim(_HELD_PIECES)
        seen = None if include is None else include[ring]
        parts.append(_sum(functionals, strengths, targets[ring], table, inverse, seen, accuracy))
    return np.concatenate(parts)[np.argsort(np.concatenate(rings))]


def _rings(pieces: Pieces, sources: Complex, targets: Complex) -> list[Index]:
    """The targets by their distance, in groups that each need few pieces of a table.

    There are none if a table that goes out to the furthest is small enough as it is.
    """
    distance = abs(targets - sources[0])
    across = pieces.count(2 * abs(sources - sources[0]).max())
    most = max(_HELD_PIECES, 2 * across)
    if pieces.count(distance.max(initial=0.0)) <= 2 * most:
        return []
    order = np.argsort(distance)
    needed = np.minimum(np.diff(pieces.index(distance[order])), across).cumsum()
    return np.split(order, 1 + np.flatnonzero(np.diff(needed // most, prepend=0)))


def _sum(
    functionals: Functionals,
    strengths: Values,
    targets: Complex,
    table: Table,
    inverse: Complex | None,
    include: Mask | None,
    accuracy: float,
) -> Values:
    """As `direct_sum`, in the order of summation that is likely to be quickest."""
    sums = _Sums(functionals, strengths, targets, table, include)
    if inverse is None:
        return sums.by_mode(slice(0, len(targets)))
    modes, times = inverse.shape
    every = table.pieces.count(abs(targets - functionals.points[0]).max()) + 1
    pieces = min(every, len(targets))
    # Rough costs for one source, in nanoseconds. The compiled loop makes every piece from zero.
    compiled = every * modes * times * ORDER / 10 + len(targets) * (15 + 0.6 * times)
    if table.compiled and compiled < 4 * modes * len(targets) and sums.is_of_one_kind:
        return sum_in_time(functionals, strengths.T, targets, table, inverse, include, accuracy)
    if 2e5 + pieces * (4e3 + modes * times * ORDER / 8) < len(targets) * (4 * modes - 2.5 * times):
        return sums.by_time(inverse)
    step = max(1, _VALUES // modes)
    runs = (slice(start, min(start + step, len(targets))) for start in range(0, len(targets), step))
    return np.vstack([(sums.by_mode(run) @ inverse).real for run in runs])


class _Sums:
    def __init__(
        self,
        functionals: Functionals,
        strengths: Values,
        targets: Complex,
        table: Table,
        include: Mask | None,
    ) -> None:
        self._functionals, self._targets, self._table = functionals, Functionals.at(targets), table
        self._strengths = np.ascontiguousarray(strengths.swapaxes(0, 1))
        self._include = include

    @property
    def is_of_one_kind(self) -> bool:
        return not (self._functionals.value.any() and self._functionals.slope.any())

    def by_mode(self, run: slice) -> Complex:
        """Evaluate every kernel at every distance."""
        out = np.zeros((run.stop - run.start, *self._strengths.shape[1:]), complex)
        if self._table.compiled and out.ndim == 2 and len(out) * len(self._functionals) > _MANY:
            return self._by_mode_compiled(run, out)
        width = min(len(self._functionals), max(_SOURCES, _VALUES // out.shape[1]))
        height = max(1, _VALUES // (width * out.shape[1]))
        for first in range(0, len(self._functionals), width):
            columns = slice(first, first + width)
            strengths = self._strengths[columns]
            for start in range(0, len(out), height):
                rows = slice(run.start + start, min(run.start + start + height, run.stop))
                r, factors = self._couple(rows, columns)
                kernel = self._kernel(r, factors)
                if strengths.ndim == 3:
                    if H in factors:
                        kernel += laplace_part(r, factors)[..., None] * self._table.one
                    by_mode = np.ascontiguousarray(kernel.T) @ strengths.swapaxes(0, 1)
                    out[start : start + height] += by_mode.swapaxes(0, 1)
                    continue
                kernel *= strengths[:, None]
                out[start : start + height] += kernel.sum(axis=0)
                if H in factors:
                    static = laplace_part(r, factors).T @ strengths
                    out[start : start + height] += static * self._table.one
        return out

    def _by_mode_compiled(self, run: slice, out: Complex) -> Complex:
        sources = np.arange(len(self._functionals))
        step = max(1, min(_VALUES // 4 // len(sources), _VALUES // 8 // out.shape[1]))
        for start in range(0, len(out), step):
            own = out[start : start + step]
            first = run.start + start
            r, factors = self._couple(slice(first, first + len(own)), slice(None))
            given = self._strengths, sources[:, None], np.arange(len(own))
            add_products(r, factors, self._table, *given, own)
        return out

    def by_time(self, inverse: Complex) -> Real:
        """Sum over modes first: each source then has a real table in the distance for each time."""
        table, times = self._table, inverse.shape[1]
        out = np.zeros((len(self._targets), times))
        histories = ((self._strengths * table.one) @ inverse).real
        for first in range(0, len(self._functionals), _SOURCES):
            columns = slice(first, first + _SOURCES)
            # Re(a b) is the dot product of a and conj(b) as pairs of reals.
            weighted = (self._strengths[columns, :, None] * inverse).conj()
            planes = np.stack([weighted.real, weighted.imag], axis=2).reshape(
                len(weighted), -1, times
            )
            tables: dict[int, Real] = {}
            for start in range(0, len(out), _TARGETS):
                rows = slice(start, start + _TARGETS)
                r, factors = self._couple(rows, columns)
                if H in factors:
                    out[rows] += laplace_part(r, factors).T @ histories[columns]
                for j, distances in enumerate(r):
                    sums = RadialSum(table.pieces, distances, {t: f[j] for t, f in factors.items()})
                    used = sums.used.tolist()
                    if any(piece not in tables for piece in used):
                        known = table.coefficients(sums.used, sums.terms)
                        for piece, coefficients in zip(used, known, strict=True):
                            if piece not in tables:
                                tables[piece] = coefficients.view(float) @ planes
                    out[rows] += sums.combine([tables[p][j] for p in used]).take(sums.position, 0)
        return out

    def _kernel(self, r: Real, factors: dict[Term, Real]) -> Values:
        """`(*r.shape, modes)`. Distances that are fewer than a table's own points go without it."""
        table, sums = self._table, RadialSum(self._table.pieces, r, factors)
        pairs = len(self._functionals) * len(self._targets)
        if (
            pairs > ORDER * len(sums.used)
            or not sums.used[0]
            or not isinstance(table.modes, Wavenumbers)
        ):
            return sums.values(table)
        values = table.modes.kernels(r.ravel())
        kernel = sum(values[term.function] * factor.ravel() for term, factor in factors.items())
        return np.transpose(kernel).reshape(*r.shape, -1)

    def _couple(self, rows: slice, columns: slice) -> tuple[Real, dict[Term, Real]]:
        """Distances and factors, `(functionals, targets)`."""
        r, factors = couple(self._targets[rows], self._functionals[columns, None])
        factors = {term: np.broadcast_to(factor, r.shape) for term, factor in factors.items()}
        if self._include is not None:
            groups = (
                np.arange(len(self._functionals))[columns]
                * self._include.shape[1]
                // len(self._functionals)
            )
            factors = {term: f * self._include[rows, groups].T for term, f in factors.items()}
        return r, factors
