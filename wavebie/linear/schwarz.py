"""Restricted additive Schwarz (Cai and Sarkis): the inverses of overlapping diagonal blocks."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from wavebie.arrays import Complex, Index
from wavebie.linear.lapack import call

_NEIGHBOURS = 8


class Subdomain(NamedTuple):
    """Rising unknowns, and the places among them of those that no other subdomain owns."""

    unknowns: Index
    core: Index


def neighbours(positions: Complex) -> Index:
    """Pairs of unknowns of which one is among the other's nearest, `(2, pairs)`."""
    from scipy.spatial import KDTree

    points = np.stack([positions.real, positions.imag], axis=1)
    near = (
        KDTree(points).query(points, min(_NEIGHBOURS + 1, len(points)))[1].reshape(len(points), -1)
    )
    pairs = np.stack([np.repeat(np.arange(len(points)), near.shape[1]), near.ravel()])
    return np.hstack([pairs, pairs[::-1]])


def subdomains(positions: Complex, links: Index, count: int, hops: int) -> list[Subdomain]:
    """So many compact sets of equal size, each grown by so many hops along the links."""
    found = []
    for core in _bisect(positions, np.arange(len(positions)), count):
        inside = np.zeros(len(positions), bool)
        inside[core] = True
        for _ in range(hops):
            inside[links[1, inside[links[0]]]] = True
        unknowns = np.flatnonzero(inside)
        found.append(Subdomain(unknowns, np.searchsorted(unknowns, core)))
    return found


def _bisect(positions: Complex, chosen: Index, count: int) -> list[Index]:
    if count == 1:
        return [chosen]
    x, y = positions[chosen].real, positions[chosen].imag
    order = chosen[np.argsort(x if np.ptp(x) > np.ptp(y) else y, kind="stable")]
    cut = len(chosen) * (count // 2) // count
    return _bisect(positions, order[:cut], count // 2) + _bisect(
        positions, order[cut:], count - count // 2
    )


class Schwarz:
    """`blocks` are the matrices of the subdomains, in single precision; they are overwritten."""

    def __init__(self, parts: Sequence[Subdomain], blocks: Iterable[Complex]) -> None:
        height, width = (max(len(getattr(part, n)) for part in parts) for n in ("core", "unknowns"))
        self._inverses = np.zeros((len(parts), height, width), np.complex64)
        self._read = np.zeros((len(parts), width, 1), np.intp)
        self._written = np.empty(sum(len(part.core) for part in parts), np.intp)
        for number, ((unknowns, core), block) in enumerate(zip(parts, blocks, strict=True)):
            units = np.zeros((len(core), len(unknowns)), np.complex64)
            units[np.arange(len(core)), core] = 1
            # The transposes are in LAPACK's order as they stand.
            size = len(unknowns)
            call("cgesv", size, len(core), block, size, np.empty(size, np.intc), units, size)
            self._inverses[number, : len(core), :size] = units
            self._read[number, : len(unknowns), 0] = unknowns
            self._written[unknowns[core]] = number * height + np.arange(len(core))

    def __call__(self, residual: Complex) -> Complex:
        return (self._inverses @ residual.take(self._read)).take(self._written)


class Factorised:
    """One block that is the whole matrix."""

    def __init__(self, block: Complex) -> None:
        self._factors, self._pivots, _ = lapack.cgetrf(block.T, overwrite_a=True)

    def __call__(self, residual: Complex) -> Complex:
        return lapack.cgetrs(self._factors, self._pivots, residual, trans=1)[0]


class Symmetric:
    """The same for a matrix that is nearly symmetric, from its lower triangle, in half the time."""

    def __init__(self, block: Complex) -> None:
        size, work = len(block), np.empty(64 * len(block), np.complex64)
        self._factors, self._pivots = block.T, np.empty(size, np.intc)
        call("csytrf", b"U", size, block, size, self._pivots, work, len(work))

    def __call__(self, residual: Complex) -> Complex:
        return lapack.csytrs(self._factors, self._pivots, residual)[0]
