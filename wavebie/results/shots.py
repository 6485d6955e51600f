"""Between the results of single shots and one result that has an axis for them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from wavebie.arrays import Values
from wavebie.case.load import dump_document, load_stored_case
from wavebie.case.shots import shot_document
from wavebie.errors import InputError, ResultFileError
from wavebie.physics.sources import PlaneWave, Source
from wavebie.results.model import Field, Result, Shots
from wavebie.results.notes import MISSED, ON_SOURCE

_BY_SHOT = {
    "receivers": ("total", "scattered", "coefficients"),
    "far_field": ("pattern", "cross_section", "total"),
    "errors": ("estimate", "scale"),
}
_DENSITIES = ("density", "check_density")
_ON_OWN_SOURCE = (
    "a receiver on the source that fires has its echo in the scattered field, and NaN in the "
    "total one, which is infinite there"
)
_MOST_NAMED = 6  # shots in a message


class ShotField:
    """One shot of snapshots `(shots, S, ny, nx)`, which stay wherever they are."""

    def __init__(self, field: Field, shot: int) -> None:
        self._field, self._shot = field, shot
        self.shape, self.dtype = field.shape[1:], field.dtype

    def __len__(self) -> int:
        return int(self.shape[0])

    def __iter__(self) -> Any:
        return (self[frame] for frame in range(len(self)))

    def __getitem__(self, where: Any) -> Any:
        return self._field[self._within(where)]

    def __setitem__(self, where: Any, values: Any) -> None:
        self._field[self._within(where)] = values

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Values:
        return np.asarray(self._field[self._shot], dtype)

    def _within(self, where: Any) -> tuple[Any, ...]:
        return self._shot, *(where if isinstance(where, tuple) else (where,))


def stack(results: Sequence[Result], sources: Sequence[Source], fields: Sequence[Field]) -> Result:
    """The result of all shots. `fields` are the total and scattered snapshots that they filled."""

    def stacked(arrays: list[Any]) -> Values | None:
        return None if any(each is None for each in arrays) else np.stack(arrays)

    whole, nowhere = _combined(results, stacked), (np.nan, np.nan)
    shots = Shots(
        np.array(
            [
                nowhere if isinstance(s, PlaneWave) else (s.position.real, s.position.imag)
                for s in sources
            ]
        ),
        np.array([s.direction if isinstance(s, PlaneWave) else np.nan for s in sources], float),
        np.array([result.error_estimate for result in results]),
    )
    own = [
        {key: value for key, value in result.expansion.items() if value != whole.expansion[key]}
        | {"warnings": list(result.warnings)}
        for result in results
    ]
    return replace(
        whole,
        error_estimate=float(shots.error_estimate.max()),
        expansion={**whole.expansion, "format": max(whole.format_version, 2), "shots": own},
        snapshots=whole.snapshots
        and replace(whole.snapshots, total=fields[0], scattered=fields[1]),
        warnings=_warnings(results),
        shots=shots,
    )


def take_shot(result: Result, index: int) -> Result:
    """See `Result.shot`."""
    if result.shots is None:
        raise InputError(
            "this result has no shots to choose from, since its sources fired together; leave the "
            "shot out, or solve the case with 'shots: each'"
        )
    count = len(result.shots)
    if isinstance(index, bool) or not (isinstance(index, Integral) and 0 <= index < count):
        raise InputError(f"there is no shot {index!r}; give a whole number from 0 to {count - 1}")

    def part(field: Field) -> Field:
        return field[index] if isinstance(field, np.ndarray) else ShotField(field, index)

    expansion, frames = dict(result.expansion), result.snapshots
    try:
        expansion.update(expansion.pop("shots")[index])
        notes = tuple(expansion.pop("warnings"))
        document = shot_document(load_stored_case(result.case).document, index)
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise ResultFileError(
            "the shots of this result do not fit its case, so the file is damaged or was edited; "
            "solve the case again"
        ) from error
    title = f"{result.title}, shot {index}"
    return replace(
        _combined([result], lambda arrays: None if arrays[0] is None else arrays[0][index]),
        title=title,
        case=dump_document({**document, "title": title}),
        error_estimate=float(result.shots.error_estimate[index]),
        expansion=expansion,
        snapshots=frames
        and replace(frames, total=part(frames.total), scattered=part(frames.scattered)),
        warnings=notes,
        shots=None,
    )


def one_shot(result: Result, index: int | None = None) -> Result:
    """The chosen shot, for what takes only one. An ordinary result needs no choice."""
    if index is None and result.shots is None:
        return result
    if index is None and result.shots and len(result.shots) > 1:
        raise InputError(
            f"this result has {len(result.shots)} shots; choose one from 0 to "
            f"{len(result.shots) - 1} with --shot N, or in Python with result.shot(N)"
        )
    return result.shot(0 if index is None else index)


def same_shot(results: Sequence[Result], index: int | None) -> list[Result]:
    """The chosen shot of the first result, and of any of the others that has shots."""
    first, *others = results
    return [one_shot(first, index), *(one_shot(r, index) if r.shots else r for r in others)]


def _combined(results: Sequence[Result], combine: Callable[[list[Any]], Any]) -> Result:
    """The first result, with each array that depends on the shot made from those of them all."""

    def merged(parts: Sequence[Any], names: Sequence[str]) -> Any:
        if parts[0] is None:
            return None
        return replace(parts[0], **{n: combine([getattr(p, n) for p in parts]) for n in names})

    groups = {
        group: merged([getattr(result, group) for result in results], names)
        for group, names in _BY_SHOT.items()
    }
    curves = zip(*(result.curves for result in results), strict=True)
    pairs = [result.unknowns for result in results if result.unknowns is not None]
    return replace(
        results[0],
        curves=tuple(merged(shots, _DENSITIES) for shots in curves),
        unknowns=(combine([p[0] for p in pairs]), combine([p[1] for p in pairs]))
        if pairs
        else None,
        **groups,
    )


def _warnings(results: Sequence[Result]) -> tuple[str, ...]:
    """Each kind once: in the words of the worst shot that has it, and with the shots that do."""
    kinds: dict[str, list[tuple[int, str]]] = {}
    for number, result in enumerate(results):
        for note in result.warnings:
            kind = MISSED if note.startswith(MISSED) else note
            kinds.setdefault(kind, []).append((number, note))
    notes = []
    for kind, found in kinds.items():
        worst, note = max(found, key=lambda pair: results[pair[0]].error_estimate)
        numbers = [str(number) for number, _ in found]
        named = ", ".join(numbers[:_MOST_NAMED]) + ", ..." * (len(numbers) > _MOST_NAMED)
        if kind == ON_SOURCE:
            note = _ON_OWN_SOURCE
        elif len(found) == 1 and len(results) > 1:
            note = f"in shot {worst}, {note}"
        elif kind == MISSED and len(found) > 1:
            note = f"in shot {worst}, the worst of {len(found)} that miss ({named}), {note}"
        elif len(found) < len(results):
            note = f"in {len(found)} shots ({named}), {note}"
        notes.append(note)
    return tuple(notes)
