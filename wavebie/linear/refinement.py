"""The compiled loop that solves at one frequency after another, by iterative refinement.

A cycle of GMRES works in single precision. The residual is then formed in double precision, and the
cycle is repeated on it until it is small enough: no other iterate counts as solved.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from wavebie.arrays import Index, Mask, Real
from wavebie.compiler.arguments import Record
from wavebie.compiler.loops import compiled, inlined
from wavebie.compiler.programs import Program, run
from wavebie.compiler.vectors import LANES, load, total, zeros

_SINGLE = 2e-6  # of the residual, the most that one cycle can gain
_STALLED = 0.2  # a cycle that leaves this share of the residual calls for larger blocks
_ROUNDING = 2e-14  # of the unknowns' norm: the residual that the matrix's own rounding leaves


@dataclass(frozen=True, eq=False)
class Vectors(Record):
    """What the programs work on: complex vectors as flat reals, and one number."""

    residual: Real
    step: Real
    image: Real
    gain: Real


@dataclass(frozen=True, eq=False)
class Iteration(Record):
    """`assemble` fills the matrix for `mode[0]`, and `update` makes a preconditioner from it.

    `cycle` finds a step for the residual, and returns its count, which is too slow from `most` on.
    `product` makes the step's image. `tally` adds up the counts, and the solves.
    """

    mode: Index
    assemble: Program
    update: Program
    cycle: Program
    product: Program
    most: int
    tally: Index


@compiled
def solve(
    iteration: Iteration, own: Vectors, order: Index, anew: Mask, rhs: Real, x: Real, allowed: Real
) -> int:
    """Turn the guesses `x (modes, columns, reals)` into solutions, for these modes in turn.

    Those that are `anew` get their own preconditioner. Returns how many were done before a stall.
    """
    stale = True
    for n, mode in enumerate(order):
        iteration.mode[0], stale = mode, stale or anew[n]
        run(iteration.assemble)
        for column in range(rhs.shape[1]):
            iteration.tally[1] += 1
            size, found, slow = _norm(rhs[mode, column]), x[mode, column], False
            left = _begin(iteration, own, rhs[mode, column], size, found)
            target = max(allowed[mode] * size, _ROUNDING * _norm(found))
            while left > target:
                if slow:
                    return n
                if stale:
                    run(iteration.update)
                    stale = False
                own.gain[0] = max(0.8 * target / left, _SINGLE)
                steps = run(iteration.cycle)
                iteration.tally[0] += steps
                now = _less_image(iteration, own)
                slow = steps >= iteration.most or not now <= _STALLED * left
                if now < left:
                    left = now
                    for i in range(len(found)):
                        found[i] += own.step[i]
                    target = max(allowed[mode] * size, _ROUNDING * _norm(found))
    return len(order)


@inlined
def _begin(iteration: Iteration, own: Vectors, rhs: Real, size: float, guess: Real) -> float:
    """The first residual's norm. A guess that is worse than none is dropped.

    Data that has overflowed gets NaN for its norm and its solution.
    """
    if _norm(guess) > 0:
        for i in range(len(rhs)):
            own.residual[i], own.step[i] = rhs[i], guess[i]
        left = _less_image(iteration, own)
        if left < size:
            return left
    nothing = 0 * size
    for i in range(len(rhs)):
        own.residual[i], guess[i] = rhs[i], nothing
    return size + nothing


@inlined
def _less_image(iteration: Iteration, own: Vectors) -> float:
    """Take the step's image from the residual. Returns the norm that is left."""
    run(iteration.product)
    for i in range(len(own.residual)):
        own.residual[i] -= own.image[i]
    return _norm(own.residual)


@inlined
def _norm(x: Real) -> float:
    squares, whole = zeros(x), len(x) // LANES * LANES
    for at in range(0, whole, LANES):
        squares += load(x, at) * load(x, at)
    square = total(squares)
    for value in x[whole:]:
        square += value * value
    return math.sqrt(square)
