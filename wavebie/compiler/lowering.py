"""The functions of `vectors` and `pairs` as LLVM's instructions, for numba."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial, partialmethod
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from wavebie.compiler import pairs, vectors
from wavebie.compiler.vectors import LANES

_INT32, _INT64 = ir.IntType(32), ir.IntType(64)
_FUSED = ("contract",)


class Vector(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Vector({dtype})")


@register_model(Vector)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Vector) -> None:
        lane = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(lane, LANES))


def _lowers(function: Any, returns: Callable[..., Any], *patterns: Any) -> Callable[[Any], Any]:
    """Registers `code(builder, *values)`. `returns` has the type from the arguments' types.

    An array comes as the address of its data, an integer as 64 bits, and a pair as a list. Any
    other number is repeated to make a vector, in the precision of the widest vector given.
    """

    def register(code: Any) -> Any:
        def typer(*kinds: Any) -> Any:
            fits = len(kinds) == len(patterns) and all(map(isinstance, kinds, patterns))
            # An array is read as flat memory, so one with gaps is a typing error.
            fits = fits and all(getattr(kind, "layout", "C") == "C" for kind in kinds)
            return returns(*map(types.unliteral, kinds)) if fits else None

        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            def given(kind: Any, value: Any, pattern: Any) -> Any:
                if pattern is types.Array:
                    return context.data_model_manager[kind].get(builder, value, "data")
                if pattern is types.Integer:
                    return context.cast(builder, value, kind, types.int64)
                if pattern is types.BaseTuple:
                    parts = cgutils.unpack_tuple(builder, value)
                    return [given(*part, Vector) for part in zip(kind, parts, strict=True)]
                if isinstance(kind, Vector):
                    return value
                dtype = _widest(*signature.args).dtype
                return _spread(builder, context.cast(builder, value, kind, dtype), LANES)

            result = code(builder, *map(given, signature.args, arguments, patterns))
            if isinstance(result, list):
                return context.make_tuple(builder, signature.return_type, result)
            return context.get_dummy_value() if result is None else result

        # numba reads the number of arguments from the typer's signature.
        typers = (
            lambda a: typer(a),
            lambda a, b: typer(a, b),
            lambda a, b, c: typer(a, b, c),
            lambda a, b, c, d: typer(a, b, c, d),
        )
        type_callable(function)(lambda _: typers[len(patterns) - 1])
        lower_builtin(function, *patterns)(generate)
        return code

    return register


def _of_first(first: Any, *_: Any) -> Vector:
    return Vector(first.dtype)


def _nothing(*_: Any) -> Any:
    return types.none


def _pick(builder: Any, a: Any, lanes: Iterable[int], b: Any = None) -> Any:
    chosen = list(lanes)
    return builder.shuffle_vector(a, b or a, ir.VectorType(_INT32, len(chosen))(chosen))


def _spread(builder: Any, value: Any, lanes: int) -> Any:
    blank = ir.VectorType(value.type, 1)(ir.Undefined)
    return _pick(builder, builder.insert_element(blank, value, _INT32(0)), [0] * lanes)


def _place(builder: Any, data: Any, at: Any, lanes: int = LANES) -> Any:
    kind = ir.VectorType(data.type.pointee, lanes)
    return builder.bitcast(builder.gep(data, [at]), kind.as_pointer())


def _converted(builder: Any, vector: Any, lane: Any) -> Any:
    if vector.type.element == lane:
        return vector
    convert = {"double": builder.fpext, "float": builder.fptrunc}.get(str(lane), builder.fptosi)
    return convert(vector, ir.VectorType(lane, LANES))


def _call(builder: Any, name: str, vector: Any) -> Any:
    name = f"llvm.{name}.v{LANES}{vector.type.element.intrinsic_name}"
    kind = ir.FunctionType(vector.type, [vector.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [vector])


def _arithmetic(name: str, builder: Any, a: Any, b: Any) -> Any:
    if a.type != b.type:
        a, b = (_converted(builder, each, ir.DoubleType()) for each in (a, b))
    return getattr(builder, name)(a, b, flags=_FUSED)


def _widest(*kinds: Any) -> Vector:
    parts = [part for kind in kinds for part in getattr(kind, "types", [kind])]
    return Vector(max(part.dtype for part in parts if isinstance(part, Vector)))


def _bounded(comparison: str, builder: Any, vector: Any, bound: Any) -> Any:
    return builder.select(builder.fcmp_ordered(comparison, vector, bound), vector, bound)


for _operators, _name in (
    ((operator.add, operator.iadd), "fadd"),
    ((operator.sub, operator.isub), "fsub"),
    ((operator.mul, operator.imul), "fmul"),
    ((operator.truediv, operator.itruediv), "fdiv"),
):
    for _operator in _operators:
        for _patterns in ((Vector, Vector), (Vector, types.Number), (types.Number, Vector)):
            _lowers(_operator, _widest, *_patterns)(partial(_arithmetic, _name))
_lowers(vectors.at_least, _of_first, Vector, types.Number)(partial(_bounded, ">"))
_lowers(vectors.at_most, _of_first, Vector, types.Number)(partial(_bounded, "<"))
_lowers(vectors.root, _of_first, Vector)(lambda builder, x: _call(builder, "sqrt", x))
_lowers(vectors.floor, _of_first, Vector)(lambda builder, x: _call(builder, "floor", x))


@_lowers(vectors.load, _of_first, types.Array, types.Integer)
def _load(builder: Any, data: Any, at: Any) -> Any:
    return builder.load(_place(builder, data, at), align=4)


@_lowers(vectors.repeated, _of_first, types.Array, types.Integer)
def _repeated(builder: Any, data: Any, at: Any) -> Any:
    four = builder.load(_place(builder, data, at, 4), align=4)
    return _pick(builder, four, (lane % 4 for lane in range(LANES)))


@_lowers(vectors.store, _nothing, types.Array, types.Integer, Vector)
def _store(builder: Any, data: Any, at: Any, vector: Any) -> None:
    builder.store(_converted(builder, vector, data.type.pointee), _place(builder, data, at), 4)


@_lowers(vectors.prefetch, _nothing, types.Array, types.Integer)
def _prefetch(builder: Any, data: Any, at: Any) -> None:
    address = builder.bitcast(builder.gep(data, [at]), cgutils.voidptr_t)
    kind = ir.FunctionType(ir.VoidType(), [address.type, *[_INT32] * 3])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    builder.call(function, [address, *map(_INT32, (0, 3, 1))])  # to read, near, data


@_lowers(vectors.zeros, _of_first, types.Array)
def _zeros(_: Any, data: Any) -> Any:
    return ir.VectorType(data.type.pointee, LANES)(None)


@_lowers(vectors.total, lambda vector: vector.dtype, Vector)
def _total(builder: Any, vector: Any) -> Any:
    while half := vector.type.count // 2:
        vector = builder.fadd(*(_pick(builder, vector, range(n, n + half)) for n in (0, half)))
    return builder.extract_element(vector, _INT32(0))


@_lowers(vectors.single, lambda _: Vector(types.float32), Vector)
def _single(builder: Any, vector: Any) -> Any:
    return _converted(builder, vector, ir.FloatType())


@_lowers(vectors.double, lambda _: Vector(types.float64), Vector)
def _double(builder: Any, vector: Any) -> Any:
    return _converted(builder, vector, ir.DoubleType())


@_lowers(vectors.if_positive, lambda _, vector: vector, Vector, Vector)
def _if_positive(builder: Any, test: Any, vector: Any) -> Any:
    positive = builder.fcmp_ordered(">", test, test.type(None))
    return builder.select(positive, vector, vector.type(None))


@_lowers(vectors.octaves, _of_first, Vector)
def _octaves(builder: Any, vector: Any) -> Any:
    words = ir.VectorType(_INT64, LANES)
    bits = builder.sub(builder.bitcast(vector, words), words([1023 << 52] * LANES))
    return builder.fmul(builder.sitofp(bits, vector.type), vector.type([2.0**-52] * LANES))


@_lowers(vectors.times_i, _of_first, Vector)
def _times_i(builder: Any, vector: Any) -> Any:
    swapped = _pick(builder, vector, (lane ^ 1 for lane in range(LANES)))
    return builder.fmul(swapped, vector.type([-1.0, 1.0] * (LANES // 2)))


@_lowers(
    vectors.polynomials,
    lambda table, *_: types.UniTuple(Vector(table.dtype), 4),
    *[types.Array] * 3,
    types.Integer,
)
def _polynomials(builder: Any, table: Any, starts: Any, x: Any, at: Any) -> Any:
    def fused(a: Any, b: Any, c: Any) -> Any:
        return builder.fadd(builder.fmul(a, b, flags=_FUSED), c, flags=_FUSED)

    def by_lane(lane: int) -> Any:
        """The even powers' sums in the lower half, and the odd ones' in the upper."""
        start = builder.load(builder.gep(starts, [builder.add(at, _INT64(lane))]))
        terms = _place(builder, table, builder.zext(start, _INT64), 8)
        square = _spread(builder, builder.load(builder.gep(own, [_INT64(LANES + lane)])), 8)
        total, *lower = (
            builder.load(builder.gep(terms, [_INT64(n)]), align=8) for n in (3, 2, 1, 0)
        )
        for term in lower:
            total = fused(total, square, term)
        return total

    def transposed(rows: list[Any]) -> list[Any]:
        for _ in range(3):
            twos = list(zip(rows[::2], rows[1::2], strict=True))
            rows = [_pick(builder, a, range(odd, 16, 2), b) for odd in (0, 1) for a, b in twos]
        return rows

    own = builder.gep(x, [builder.add(at, at)])
    halves = [transposed([by_lane(first + n) for n in range(8)]) for first in (0, 8)]
    sums = [_pick(builder, a, range(LANES), b) for a, b in zip(*halves, strict=True)]
    abscissae = builder.load(_place(builder, own, _INT64(0)), align=8)
    return [fused(odd, abscissae, even) for even, odd in zip(sums[:4], sums[4:], strict=True)]


def _pair_like_first(array: Any, *_: Any) -> Any:
    return types.UniTuple(Vector(array.dtype), 2)


def _both_places(builder: Any, at: Any) -> list[Any]:
    return [at, builder.add(at, _INT64(LANES))]


@_lowers(pairs.zero_pair, _pair_like_first, types.Array)
def _zero_pair(builder: Any, data: Any) -> Any:
    return [_zeros(builder, data)] * 2


@_lowers(pairs.load_pair, _pair_like_first, types.Array, types.Integer)
def _load_pair(builder: Any, data: Any, at: Any) -> Any:
    return [_load(builder, data, place) for place in _both_places(builder, at)]


@_lowers(pairs.store_pair, _nothing, types.Array, types.Integer, types.BaseTuple)
def _store_pair(builder: Any, data: Any, at: Any, pair: Any) -> None:
    for place, part in zip(_both_places(builder, at), pair, strict=True):
        _store(builder, data, place, part)


@_lowers(pairs.add_pair, _nothing, types.Array, types.Integer, types.BaseTuple)
def _add_pair(builder: Any, data: Any, at: Any, pair: Any) -> None:
    both = zip(_load_pair(builder, data, at), pair, strict=True)
    _store_pair(builder, data, at, [_arithmetic("fadd", builder, *parts) for parts in both])


@dataclass(frozen=True)
class _Operand:
    """A vector whose arithmetic emits instructions, so that a formula in Python can be lowered."""

    builder: Any
    value: Any

    def _apply(self, name: str, other: _Operand) -> _Operand:
        return _Operand(self.builder, _arithmetic(name, self.builder, self.value, other.value))

    __add__ = partialmethod(_apply, "fadd")
    __sub__ = partialmethod(_apply, "fsub")
    __mul__ = partialmethod(_apply, "fmul")


def _evaluate(formula: Any, builder: Any, *values: Any) -> Any:
    def operand(value: Any) -> Any:
        return [*map(operand, value)] if isinstance(value, list) else _Operand(builder, value)

    return [part.value for part in formula(*map(operand, values))]


def _widest_pair(*kinds: Any) -> Any:
    return types.UniTuple(_widest(*kinds), 2)


for _formula, _kinds in (
    (pairs.times, (types.BaseTuple,) * 2),
    (pairs.plus, (types.BaseTuple,) * 3),
    (pairs.minus, (types.BaseTuple,) * 3),
    (pairs.plus_real, (types.BaseTuple, Vector, types.BaseTuple)),
):
    _lowers(_formula, _widest_pair, *_kinds)(partial(_evaluate, _formula))
