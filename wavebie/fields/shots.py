"""Unknowns and fields that have a last axis for shots."""

from __future__ import annotations

from collections.abc import Callable
from hashlib import blake2b

from wavebie.arrays import Complex, Values

_HELD_VALUES = 1 << 22


class SharedField:
    """The field of all shots at points that several ask for, so that each kernel is made once."""

    def __init__(
        self, field: Callable[[Complex, None, float | None], Values], modes: int, shots: int
    ) -> None:
        self._field, self._shape, self._asked = field, (modes, shots), dict[bytes, int]()
        self._held: dict[bytes, Complex] = {}

    def __call__(self, shot: int, points: Complex, plain_depth: float | None) -> Complex | None:
        """`(points, diagonal modes)`; None if the shot had better evaluate its own."""
        modes, shots = self._shape
        key = blake2b(points.tobytes() + repr(plain_depth).encode()).digest()
        if (values := self._held.get(key)) is None:
            needed = len(points) * modes * shots + sum(each.size for each in [*self._held.values()])
            first = self._asked.setdefault(key, shot)
            # Points that shot 1 asks for after shot 0 are likely to be wanted by all the others.
            if (first, shot) != (0, 1) or needed > _HELD_VALUES:
                return None
            values = self._held[key] = self._field(points, None, plain_depth)
        if shot == shots - 1:
            self._held.pop(key, None)
        return values[..., shot].copy()


def by_rows(change: Callable[[Values], Values], unknowns: Values) -> Values:
    """A map on the rows of `(modes, size)`, applied to unknowns that may have an axis of shots."""
    if unknowns.ndim == 2:
        return change(unknowns)
    modes, size, shots = unknowns.shape
    return change(unknowns.mT.reshape(modes * shots, size)).reshape(modes, shots, -1).mT
