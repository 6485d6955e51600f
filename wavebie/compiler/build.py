"""Compiling a loop with numba, as a function of the words that `arguments.pack` makes."""

from __future__ import annotations

from collections import namedtuple
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from itertools import count
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, from_dtype, njit, types
from numba.extending import intrinsic, overload

from wavebie.compiler import lowering  # noqa: F401  (teaches numba the vectors)
from wavebie.compiler.arguments import Kind

_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "_nrt": False,  # no arrays are made, so no slice needs to count its references
    "fastmath": {"contract"},
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}


@contextmanager
def _without_debugging() -> Iterator[None]:
    """The user's settings would outlast the run in the code that is kept.

    Loops index on past the end of a row, which a check of bounds would stop.
    """
    settings = vars(config)
    before = {name: settings[name] for name in ("DISABLE_JIT", "BOUNDSCHECK")}
    settings.update(dict.fromkeys(before, 0))
    try:
        yield
    finally:
        settings.update(before)


@_without_debugging()
def build(
    function: Callable[..., Any],
    kinds: tuple[Kind, ...],
    known: Mapping[Callable[..., Any], tuple[Callable[..., Any], bool]],
) -> tuple[str, str]:
    """LLVM's text, and the function's name in it. `known` has all that the loop may call."""
    for called, (own, inline) in known.items():
        _register(called, own, inline)
    loop = njit(**_OPTIONS)(function)
    unpack = _unpacker(types.BaseTuple.from_types([*map(_type, kinds)]))
    signature = (types.CPointer(types.int64),)
    entry = njit(signature, **_OPTIONS)(lambda words: _word(loop(*unpack(words))))
    return entry.inspect_llvm(signature), entry.overloads[signature].fndesc.llvm_func_name


@cache
def _register(called: Callable[..., Any], function: Callable[..., Any], inline: bool) -> None:
    options = _OPTIONS | {"forceinline": inline}
    overload(called, jit_options=options, strict=False)(lambda *_: function)


@cache
def _type(kind: Kind) -> Any:
    match kind:
        case ("array", dtype, ndim):
            return types.Array(from_dtype(np.dtype(dtype)), ndim, "C")
        case ("record", names, kinds):
            return types.BaseTuple.from_types([*map(_type, kinds)], namedtuple("Record", names))
    return getattr(types, kind[0])


def _unpacker(whole: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        places = (builder.gep(arguments[0], [ir.IntType(64)(n)]) for n in count())
        return _read(context, builder, whole, map(builder.load, places))

    return intrinsic(lambda _, words: (whole(words), generate))


def _read(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    """The next value, of a numba type."""
    if isinstance(kind, types.BaseTuple):
        return context.make_tuple(builder, kind, [_read(context, builder, k, words) for k in kind])
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder)
        data = builder.inttoptr(next(words), array.data.type)
        shape = [next(words) for _ in range(kind.ndim)]
        strides = [ir.IntType(64)(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
        for length in shape[:0:-1]:
            strides.insert(0, builder.mul(strides[0], length))
        context.populate_array(
            array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None
        )
        return array._getvalue()
    if kind == types.complex128:
        number = context.make_complex(builder, kind)
        number.real, number.imag = (builder.bitcast(next(words), ir.DoubleType()) for _ in "ri")
        return number._getvalue()
    if kind == types.none:
        return context.get_dummy_value()
    return builder.bitcast(next(words), context.get_value_type(kind))


def _as_word(_: Any, returned: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        if returned == types.none:
            return ir.IntType(64)(0)
        return context.cast(builder, arguments[0], returned, types.int64)

    return types.int64(returned), generate


_word = intrinsic(_as_word)
