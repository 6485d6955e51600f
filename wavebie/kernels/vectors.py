"""Two steps of the compiled loops, written out in vector instructions for any processor.

numba's cache does not notice a change to this file: delete the `.nbi` files after one.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from wavebie.kernels.lookup import TERMS
from wavebie.kernels.pieces import ORDER


def _vector(builder: Any, data: Any, index: Any, lanes: int) -> Any:
    """A pointer to so many doubles from `data[index]` on."""
    kind = ir.VectorType(ir.DoubleType(), lanes)
    return builder.bitcast(builder.gep(data, [index]), kind.as_pointer())


def _pick(builder: Any, a: Any, b: Any, lanes: Sequence[int]) -> Any:
    mask = ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), list(lanes))
    return builder.shuffle_vector(a, b, mask)


def _spread(builder: Any, value: Any) -> Any:
    """A double in each of eight lanes."""
    blank = ir.VectorType(ir.DoubleType(), 8)(ir.Undefined)
    return _pick(builder, builder.insert_element(blank, value, ir.IntType(32)(0)), blank, [0] * 8)


def _fused(builder: Any, a: Any, b: Any, c: Any) -> Any:
    return builder.fadd(builder.fmul(a, b, flags=["contract"]), c, flags=["contract"])


def _horner(_: Any, table: Any, parts: Any, x: Any, first: Any, out: Any, width: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        coefficients, starts, abscissae, result = (
            context.make_array(signature.args[i])(context, builder, arguments[i]).data
            for i in (0, 1, 2, 4)
        )
        j, integer = arguments[3], arguments[3].type
        pick, fused = partial(_pick, builder), partial(_fused, builder)
        totals = []
        for entry in (builder.add(j, integer(n)) for n in range(4)):
            terms = _vector(builder, coefficients, builder.load(builder.gep(starts, [entry])), 8)
            x = _spread(builder, builder.load(builder.gep(abscissae, [entry])))
            square = builder.fmul(x, x)
            total, *lower = (
                builder.load(builder.gep(terms, [integer(n)]), align=8)
                for n in reversed(range(TERMS // 2))
            )
            for term in lower:  # even powers are in the lower half, and odd ones in the upper
                total = fused(total, square, term)
            even, odd = pick(total, total, range(4)), pick(total, total, range(4, 8))
            totals.append(fused(odd, pick(x, x, range(4)), even))
        halves = [pick(totals[n], totals[n + 1], range(8)) for n in (0, 2)]
        for row in range(4):
            index = builder.add(builder.mul(arguments[5], integer(row)), j)
            builder.store(
                pick(halves[0], halves[1], range(row, 16, 4)),
                _vector(builder, result, index, 4),
                align=8,
            )

    return types.void(table, parts, x, types.intp, out, types.intp), generate


horner: Any = intrinsic(_horner)
"""`out[width m + j] = Σ_p table.flat[parts[j] + 4p + m] x[j]^p`, for four `j` from `first` on.

The four polynomials share a vector register. numba would vectorise only across the `j`, and then
has to gather every coefficient.
"""


def _add_rows(_: Any, weights: Any, step: Any, rows: Any, width: Any, out: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        scalars, matrix, result = (
            context.make_array(signature.args[i])(context, builder, arguments[i]).data
            for i in (0, 2, 4)
        )
        integer, target = arguments[1].type, _vector(builder, result, arguments[1].type(0), 8)
        totals = [builder.load(target, align=8), target.type.pointee([0.0] * 8)]
        for row in range(ORDER + 1):
            at, start = (builder.mul(arguments[i], integer(row)) for i in (1, 3))
            weight = _spread(builder, builder.load(builder.gep(scalars, [at])))
            values = builder.load(_vector(builder, matrix, start, 8), align=8)
            totals[row % 2] = _fused(builder, weight, values, totals[row % 2])
        builder.store(builder.fadd(*totals), target, align=8)

    return types.void(weights, types.intp, rows, types.intp, out), generate


add_rows: Any = intrinsic(_add_rows)
"""`out[:8] += Σ_p weights[p step] rows[p width :][:8]` for `p <= ORDER`.

On rows this short, numba's own loops would spend most of their time on the remainder.
"""
