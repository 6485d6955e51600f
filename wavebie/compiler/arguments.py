"""The arguments of a compiled loop: their kinds, and their values as words of eight bytes."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from dataclasses import fields
from functools import cached_property
from typing import Any

import numpy as np

Kind = tuple[Any, ...]
"""`("array", dtype, ndim)`, `("record", names, kinds)`, or the name of a scalar's type alone."""


class Record:
    """The base of frozen dataclasses that loops take whole. Their words are worked out once."""

    @cached_property
    def packed(self) -> tuple[Kind, bytes]:
        names = tuple(field.name for field in fields(self))  # type: ignore[arg-type]
        kinds, words = pack([getattr(self, name) for name in names])
        return ("record", names, kinds), words

    def __getstate__(self) -> dict[str, Any]:
        """A copy has other addresses."""
        return {name: value for name, value in vars(self).items() if name != "packed"}


def pack(values: Sequence[object]) -> tuple[tuple[Kind, ...], bytes]:
    """An array is its address and shape, so it must outlive the call."""
    packed = [*map(_pack, values)]
    return tuple(kind for kind, _ in packed), b"".join(words for _, words in packed)


def _pack(value: object) -> tuple[Kind, bytes]:
    if isinstance(value, Record):
        return value.packed
    if isinstance(value, np.ndarray):
        if not value.flags.c_contiguous:
            raise TypeError("a compiled loop takes only contiguous arrays")
        words = struct.pack(f"Q{value.ndim}q", value.ctypes.data, *value.shape)
        return ("array", value.dtype.str, value.ndim), words
    if isinstance(value, float):
        return ("float64",), struct.pack("d", value)
    if isinstance(value, complex):
        return ("complex128",), struct.pack("dd", value.real, value.imag)
    return (("none",), b"") if value is None else (("int64",), struct.pack("q", value))
