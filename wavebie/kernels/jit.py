"""Loops that numba compiles on first use. Importing this takes a good part of a second."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import wraps
from pickle import UnpicklingError
from typing import Any, ParamSpec, TypeVar

from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic

from wavebie.kernels.lookup import TERMS

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

# Sums may be reordered, so that they vectorise; a NaN still passes through them.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "_nrt": False,  # no arrays are made, so no slice needs to count its references
    "fastmath": {"reassoc", "contract", "nsz"},
}


def compiled(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """The machine code is kept on disk, or only in memory if the cache is of no use."""
    try:
        loop = njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder can be written
        loop = njit(**_OPTIONS)(function)

    @wraps(function)
    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
        nonlocal loop
        try:
            return loop(*arguments, **keywords)
        except (OSError, EOFError, UnpicklingError):  # a full disk, or a damaged cache
            loop = njit(**_OPTIONS)(function)
            return loop(*arguments, **keywords)

    return call


def inlined(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """A part of compiled loops, whose sums keep their order.

    It belongs in their file, since numba's cache notices changes to no other.
    """
    return njit(**_OPTIONS | {"fastmath": {"contract"}})(function)


def _horner(_: Any, table: Any, parts: Any, x: Any, first: Any, out: Any, width: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        coefficients, starts, abscissae, result = (
            context.make_array(signature.args[i])(context, builder, arguments[i]).data
            for i in (0, 1, 2, 4)
        )
        j, integer = arguments[3], arguments[3].type
        four, eight = (ir.VectorType(ir.DoubleType(), lanes) for lanes in (4, 8))

        def at(data: Any, index: Any, kind: Any) -> Any:
            return builder.bitcast(builder.gep(data, [index]), kind.as_pointer())

        def pick(a: Any, b: Any, lanes: Sequence[int]) -> Any:
            mask = ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), list(lanes))
            return builder.shuffle_vector(a, b, mask)

        def fused(a: Any, b: Any, c: Any) -> Any:
            return builder.fadd(builder.fmul(a, b, flags=["contract"]), c, flags=["contract"])

        totals = []
        for entry in (builder.add(j, integer(n)) for n in range(4)):
            terms = at(coefficients, builder.load(builder.gep(starts, [entry])), eight)
            one = builder.load(builder.gep(abscissae, [entry]))
            x = builder.insert_element(eight(ir.Undefined), one, integer(0))
            x = pick(x, x, [0] * 8)
            square = builder.fmul(x, x)
            total, *lower = (
                builder.load(builder.gep(terms, [integer(n)]), align=8)
                for n in reversed(range(TERMS // 2))
            )
            for term in lower:  # even powers are in the lower half, and odd ones in the upper
                total = fused(total, square, term)
            even, odd = pick(total, total, range(4)), pick(total, total, range(4, 8))
            totals.append(fused(odd, pick(x, x, range(4)), even))
        halves = pick(*totals[:2], range(8)), pick(*totals[2:], range(8))
        for row in range(4):
            index = builder.add(builder.mul(arguments[5], integer(row)), j)
            builder.store(pick(*halves, range(row, 16, 4)), at(result, index, four), align=8)

    return types.void(table, parts, x, types.intp, out, types.intp), generate


horner: Any = intrinsic(_horner)
"""`out[width m + j] = Σ_p table.flat[parts[j] + 4p + m] x[j]^p`, for four `j` from `first` on.

The four polynomials share a vector register. numba would vectorise only across the `j`, and then
has to gather every coefficient.
"""
