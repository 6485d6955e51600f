"""Complex vectors, as pairs of a real and an imaginary part.

An array of them has `LANES` real parts, then their imaginary parts, and so on: `PAIR` numbers for
each vector. The functions without a decorator are used so often that `lowering` writes them out as
instructions, which is quicker than having numba compile them.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from wavebie.compiler.loops import inlined
from wavebie.compiler.vectors import LANES, Floats, Vector, load, store, total, zeros

PAIR = 2 * LANES
Pair = tuple[Any, Any]
"""Of vectors, or of scalars."""


def load_pair(array: Floats, at: int) -> Pair:
    return load(array, at), load(array, at + LANES)


def store_pair(array: Floats, at: int, pair: Pair) -> None:
    store(array, at, pair[0])
    store(array, at + LANES, pair[1])


def add_pair(array: Floats, at: int, pair: Pair) -> None:
    store(array, at, load(array, at) + pair[0])
    store(array, at + LANES, load(array, at + LANES) + pair[1])


def zero_pair(like: Floats) -> Pair:
    return zeros(like), zeros(like)


@inlined
def place_of(entry: int) -> int:
    """The index of an entry's real part in an array of pairs."""
    return entry + (entry & -LANES)


@inlined
def scalar(array: Floats, at: int) -> Pair:
    """From a flat array. An unsigned index saves the test for a negative one."""
    return array[np.uintp(at)], array[np.uintp(at + LANES)]


@inlined
def add_scalar(array: Floats, at: int, value: Pair) -> None:
    array[np.uintp(at)] += value[0]
    array[np.uintp(at + LANES)] += value[1]


@inlined
def total_pair(pair: Pair) -> Pair:
    return total(pair[0]), total(pair[1])


def plus(c: Pair, a: Pair, b: Pair) -> Pair:
    """`c + a b`, in four fused steps."""
    return c[0] + a[0] * b[0] - a[1] * b[1], c[1] + a[0] * b[1] + a[1] * b[0]


def minus(c: Pair, a: Pair, b: Pair) -> Pair:
    """`c - a b`."""
    return c[0] - a[0] * b[0] + a[1] * b[1], c[1] - a[0] * b[1] - a[1] * b[0]


def times(a: Pair, b: Pair) -> Pair:
    return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]


def plus_real(c: Pair, a: Vector, b: Pair) -> Pair:
    """`c + a b`, for a real `a`."""
    return c[0] + a * b[0], c[1] + a * b[1]
