"""A case before it is validated: mappings, lists and scalars that remember their lines.

YAML scalars stay text, so that only a key's declaration decides what `010` or `no` means.
"""

import math
import numbers
import os
import unicodedata
from collections.abc import Mapping, Sequence
from typing import Any, NoReturn

import numpy as np

from wavebie.case import limits
from wavebie.case.reporting import Place, quoted

Origins = dict[Any, int | str]
"""By key or index: the line of the file, or the name of the option that gave the value."""


class YamlMapping(dict[str, Any]):
    """A mapping whose keys are folded."""

    def __init__(self, *items: Any) -> None:
        super().__init__(*items)
        self.origins: Origins = {}


class Items(list[Any]):
    """A list. Entries on the line where it starts need no origin."""

    __slots__ = ("origins",)

    def __init__(self, *items: Any) -> None:
        super().__init__(*items)
        self.origins: Origins = {}


def fold(word: str) -> str:
    """The one spelling of a key or a choice."""
    word = unicodedata.normalize("NFKC", word).strip().casefold()
    return "kappa" if word == "κ" else word


def refuse_depth(place: Place) -> NoReturn:
    """Give up on lists and mappings that go too deep."""
    place.fail(
        f"nested deeper than the limit of {limits.NESTING}; look for brackets that are not closed, "
        "or a value that contains itself"
    )


def refuse_size(place: Place) -> NoReturn:
    """Give up on a document with too many values."""
    place.fail(f"more values than the limit of {limits.VALUES:,}; use fewer points or samples")


def from_python(value: Any, place: Place) -> Any:
    """A tree made from mappings, sequences, NumPy's arrays and scalars, and paths."""
    sizes: dict[int, tuple[Any, int]] = {}

    def measure(value: Any, depth: int) -> int:
        """The count of values, visiting shared parts once so that a huge count comes at once."""
        if depth > limits.NESTING:
            refuse_depth(place)
        if isinstance(value, np.ndarray) and value.dtype != object:
            return max(value.size, *value.shape, 1)
        if isinstance(value, np.ndarray):
            value = value.tolist()
        if isinstance(value, float | str | bytes) or not isinstance(value, Mapping | Sequence):
            return 1
        if id(value) not in sizes:
            if len(value) > limits.VALUES:
                refuse_size(place)
            parts = value.values() if isinstance(value, Mapping) else value
            sizes[id(value)] = value, 1 + sum(measure(part, depth + 1) for part in parts)
        return sizes[id(value)][1]

    if measure(value, 0) > limits.VALUES:
        refuse_size(place)
    return _converted(value, place)


def _converted(value: Any, place: Place) -> Any:
    if value is None or type(value) in (float, str, bool):
        return value
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, np.bool_):
        return bool(value)
    if isinstance(value, numbers.Real):
        try:
            number = float(value)
        except OverflowError:
            return math.inf
        return int(value) if isinstance(value, numbers.Integral) else number
    if isinstance(value, numbers.Complex):
        return str(complex(value))
    if isinstance(value, Mapping):
        block = YamlMapping()
        for key, part in value.items():
            here = place.child(value, str(key))
            if fold(str(key)) in block:
                here.report(f"the key {quoted(key)} is given twice; keep one")
            block[fold(str(key))] = _converted(part, here)
        return block
    if isinstance(value, Sequence) and not isinstance(value, str | bytes):
        return [_converted(part, place) for part in value]
    if hasattr(value, "__array__") and not isinstance(value, np.generic):
        return _converted(np.asarray(value).tolist(), place)
    if not isinstance(value, str):
        place.fail(f"{type(value).__name__} has no place in a case; give numbers, text or lists")
    return str(value)
