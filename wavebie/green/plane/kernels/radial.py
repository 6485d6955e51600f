"""Weighted sums of tabulated kernels at many distances, as matrix products."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from wavebie.arrays import Index, Real, Values
from wavebie.green.plane.kernels.pieces import ORDER, Pieces, chebyshev_basis, series_basis
from wavebie.green.plane.kernels.table import Table, Term

_CHUNK = 4096  # entries whose basis stays in the processor's cache


def _grouped(piece: Index) -> tuple[Index, Index, Index]:
    """The order that sorts the entries by piece, the pieces in use, and the entries on each."""
    if piece.max() >= 1 << 16:
        return np.argsort(piece, kind="stable"), *np.unique(piece, return_counts=True)
    counts = np.bincount(piece)
    used = np.flatnonzero(counts)
    return np.argsort(piece.astype(np.uint16), kind="stable"), used, counts[used]  # a radix sort


class RadialSum:
    """`Σ_term factors[term] · term(r)` for each entry of `r`, for any modes on the same pieces.

    Entries are grouped by piece, so that one product of basis and coefficients serves a group and
    all modes. Where `r = 0`, `ln r` stands for the logarithm of `diagonal`. `laplace` is added
    in every mode. With `keep`, the basis is made once and held.
    """

    def __init__(
        self,
        pieces: Pieces,
        r: Real,
        factors: Mapping[Term, Real],
        diagonal: Real | None = None,
        laplace: Real | None = None,
        keep: bool = False,
    ) -> None:
        self.shape, self.terms = r.shape, tuple(factors)
        r = r.ravel()
        self.order, self.used, counts = _grouped(pieces.index(r))
        self._ends = np.cumsum(counts)

        r = r[self.order]
        low, high = pieces.start(self.used), pieces.start(self.used + 1)
        self._x = (r - np.repeat((low + high) / 2, counts)) * np.repeat(2 / (high - low), counts)
        on_first = 0 if self.used[0] else counts[0]
        self._ratio = r[:on_first] / pieces.first
        spare: Real | float = 1.0
        if diagonal is not None:
            spare = np.broadcast_to(diagonal, self.shape).flat[self.order[:on_first]] / pieces.first
        self._logarithm = np.log(np.where(self._ratio > 0, self._ratio, spare))
        self._factors = np.stack(
            [np.broadcast_to(f, self.shape).ravel().take(self.order) for f in factors.values()]
        )
        self._laplace = None if laplace is None else laplace.ravel().take(self.order)
        self._held = list(self._bases()) if keep else None

    @cached_property
    def position(self) -> Index:
        """Where each entry of `r` is in the grouped order."""
        position = np.empty(len(self.order), np.intp)
        position[self.order] = np.arange(len(self.order))
        return position.reshape(self.shape)

    def grouped(self, table: Table, run: slice = slice(None), whole: bool = True) -> Values:
        """The sums for a run of the table's modes, `(entries, modes)`, in the grouped order.

        Unless `whole`, `laplace` is left out.
        """
        known = table.coefficients(self.used, self.terms, self._laplace is not None)
        coefficients = [matrix[:, run] for matrix in known]
        if not whole:
            others = np.arange(len(known[0]))[:, None] != len(self.terms) * ORDER
            coefficients = [matrix * others for matrix in coefficients]
        return self.combine(coefficients)

    def combine(self, coefficients: Sequence[Values]) -> Values:
        """The same, for any matrices `(len(terms) ORDER, columns)`, one for each piece in use."""
        out = np.empty((len(self.order), coefficients[0].shape[1]), coefficients[0].dtype)
        real = out.view(float)
        for group, rows, basis in self._held or self._bases():
            np.matmul(basis.T, coefficients[group].view(float), out=real[rows])
        return out

    def in_runs(self, table: Table, out: Values) -> Iterator[slice]:
        """Put one run after another of the `grouped` sums at the start of `out`, and yield it."""
        known = table.coefficients(self.used, self.terms, self._laplace is not None)
        real, start, held = out.view(float), 0, 0
        for group, _, basis in self._bases():
            while basis.size:
                part, basis = basis[:, : len(out) - held], basis[:, len(out) - held :]
                np.matmul(part.T, known[group].view(float), out=real[held : held + part.shape[1]])
                held += part.shape[1]
                if held == len(out):
                    yield slice(start, start + held)
                    start, held = start + held, 0
        yield slice(start, start + held)

    def values(self, table: Table, run: slice = slice(None)) -> Values:
        """The sums, shaped like `r` with a last axis for the modes."""
        return self.grouped(table, run).take(self.position, axis=0)

    def _bases(self) -> Iterator[tuple[int, slice, Real]]:
        """For each run of entries on one piece: its group, its rows, and its weighted basis."""
        ends, group = self._ends.tolist(), 0
        for start in range(0, ends[-1], _CHUNK):
            stop = min(start + _CHUNK, ends[-1])
            basis = chebyshev_basis(self._x[start:stop])
            if start < len(self._ratio):
                near = series_basis(self._ratio[start:stop], self._logarithm[start:stop])
                basis[:, : near.shape[1]] = near
            rows = len(self.terms) * ORDER
            weighted = np.empty((rows + (self._laplace is not None), stop - start))
            by_term = weighted[:rows].reshape(len(self.terms), ORDER, -1)
            np.multiply(self._factors[:, None, start:stop], basis, out=by_term)
            if self._laplace is not None:
                weighted[rows] = self._laplace[start:stop]
            begin = start
            while begin < stop:
                end = min(ends[group], stop)
                yield group, slice(begin, end), weighted[:, begin - start : end - start]
                group += end == ends[group]
                begin = end
