"""Restricted additive Schwarz (Cai and Sarkis): the inverses of overlapping diagonal blocks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from wavebie.arrays import Complex, Index, aligned, to_pairs
from wavebie.compiler.loops import compiled
from wavebie.compiler.pairs import PAIR, place_of, scalar
from wavebie.compiler.vectors import LANES, Floats
from wavebie.linear.blocks import TILE, DiagonalBlock, GatherWorkspace, gather, tile_at
from wavebie.linear.multiplying import Matrix
from wavebie.linear.tiles import factorise, substitute
from wavebie.linear.tree import lengthwise

_NEIGHBOURS = 8


class Subdomain(NamedTuple):
    """Sorted `unknowns`. `core` indexes those among them that this subdomain alone updates."""

    unknowns: Index
    core: Index


def neighbours(positions: Complex) -> Index:
    """Pairs of unknowns of which one is among the other's nearest, `(2, pairs)`."""
    points, count = to_pairs(positions), min(_NEIGHBOURS + 1, len(positions))
    near = KDTree(points).query(points, count)[1]
    pairs = np.stack([np.repeat(np.arange(len(points)), count), near.ravel()])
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
    order, cut = lengthwise(chosen, positions), len(chosen) * (count // 2) // count
    return _bisect(positions, order[:cut], count // 2) + _bisect(
        positions, order[cut:], count - count // 2
    )


class BlockFactors(NamedTuple):
    """The factors of all subdomains' blocks, one after another; see `tiles`."""

    sides: Index
    lower: Floats
    upper: Floats
    unknowns: Index
    """For each row of the blocks; -1 past the end of one."""
    owned: Index
    """The same, with -1 outside the cores too."""
    x: Floats
    """Work space for one block's vector."""


class Schwarz:
    """One thread's preconditioner on some subdomains, and their `blocks`."""

    def __init__(
        self,
        matrix: Matrix,
        parts: Sequence[Subdomain],
        blocks: Sequence[DiagonalBlock],
        symmetric: bool,
    ) -> None:
        sides = np.array([block.side for block in blocks])
        ends, starts = np.cumsum([tile_at(side, 0) for side in sides]), np.cumsum(sides) - sides
        lower = aligned((ends[-1],), np.float32)
        upper = lower if symmetric else aligned(lower.shape, np.float32)
        unknowns, owned = np.full((2, LANES * sides.sum()), -1)
        for (own, core), start in zip(parts, LANES * starts, strict=True):
            unknowns[start : start + len(own)], owned[start + core] = own, own[core]
        widest = int(sides.max())
        x = aligned((widest * PAIR,), np.float32)
        self.factors = BlockFactors(sides, lower, upper, unknowns, owned, x)
        self.parts, self._matrix, self._symmetric = parts, matrix, symmetric
        self._scratch = GatherWorkspace.of(matrix, widest)
        self._rows = aligned((2, widest * TILE), np.float32)
        tiles = np.split(lower, ends[:-1]), np.split(upper, ends[:-1])
        self._blocks = list(zip(blocks, *tiles, strict=True))

    def update(self) -> None:
        """Factorise the blocks of the matrix as it is filled now."""
        for block, lower, upper in self._blocks:
            gather(self._matrix, block, self._scratch, lower, upper, self._symmetric)
            factorise(lower, upper, block.side, self._symmetric, self._rows)


@compiled
def precondition(factors: BlockFactors, residual: Complex, out: Complex) -> None:
    """Solve with each block, and keep the part of its solution that lies in its core."""
    x, first, tile = factors.x, 0, 0
    for side in factors.sides:
        for i in range(side * LANES):
            unknown = factors.unknowns[first + i]
            value = residual[unknown] if unknown >= 0 else 0j
            x[place_of(i)], x[place_of(i) + LANES] = value.real, value.imag
        substitute(factors.lower[tile:], factors.upper[tile:], side, x)
        for i in range(side * LANES):
            if factors.owned[first + i] >= 0:
                re, im = scalar(x, place_of(i))
                out[factors.owned[first + i]] = complex(re, im)
        first, tile = first + side * LANES, tile + tile_at(side, 0)
