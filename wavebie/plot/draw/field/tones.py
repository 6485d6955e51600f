"""The pictures of a steady tone: its real part, magnitude or level, and the phases of a period."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from wavebie.arrays import Real, Values, evenly
from wavebie.errors import InputError
from wavebie.plot.draw.field.frames import FieldFrames, evaluated_frames, frames_of
from wavebie.plot.draw.limits import ALL_SHOWN, FEW_SHOWN
from wavebie.plot.draw.style.colours import ColourScale, SizeScale, colour_scale
from wavebie.plot.draw.style.tone_axis import ToneAxis
from wavebie.results.model import Result
from wavebie.solver.engine import Options

PHASES = 24
"""Frames in a movie of one period."""
_TYPED = 0.01  # a frequency this close to one that was solved for is taken to mean it
_FAINTEST = 1e-300


def decibels(values: Values) -> Real:
    """`20 log₁₀ |U|`."""
    return 20 * np.log10(np.maximum(abs(values), _FAINTEST))


@dataclass(frozen=True, eq=False)
class ToneFrames(FieldFrames):
    """Its `times` are frequencies. With `turns`, each frame is that share of a period later."""

    part: str = "real"
    turns: tuple[float, ...] = ()
    speed: float | None = None
    """As in `ToneAxis`."""

    def __getitem__(self, number: int) -> Real:
        values = super().__getitem__(number)
        if self.part == "real":
            return (values * np.exp(-2j * math.pi * (self.turns[number] if self.turns else 0))).real
        return decibels(values) if self.part == "db" else abs(values)

    @property
    def captions(self) -> list[str]:
        phases = [rf",  $\omega t$ = {360 * turn:.0f}°" for turn in self.turns]
        labels = ToneAxis(np.array(self.times), self.speed).captions
        return [a + b for a, b in zip(labels, phases, strict=True)] if phases else labels

    @property
    def symbol(self) -> str:
        real = "u" if self.turns else r"\mathrm{Re}\,U"
        return {"real": real, "magnitude": "|U|", "db": "|U|"}[self.part]

    @property
    def facts(self) -> dict[str, Any]:
        shown = list(dict.fromkeys(self.times)) if self.turns else self.times
        return {"field": self.field, "frequencies": shown, "evaluated": self.evaluated}

    def scale(self, limit: float | None, ignored: Any, floor: float) -> ColourScale:
        """From the magnitudes, so that it suits every phase."""
        sizes = replace(self, part="magnitude", places=self.places[: 1 if self.turns else None])
        found = colour_scale(sizes, limit, ignored, floor)
        if self.part == "real":
            return found
        return SizeScale(found.limit, found.clipped, in_decibels=self.part == "db")


def solved_frequencies(solved: Real, asked: Sequence[float]) -> list[float]:
    """For each frequency that is asked for, the one of `solved` that it means."""
    found = [float(solved[abs(solved - frequency).argmin()]) for frequency in asked]
    for frequency, nearest in zip(asked, found, strict=True):
        if abs(frequency - nearest) > _TYPED * nearest:
            raise InputError(
                f"the frequency {frequency:g} was not solved for, and the nearest that was is "
                f"{nearest:.6g}; give that, or solve again"
            )
    return found


def few_of(frequencies: Real) -> list[float]:
    """All of them, rising, or a few of many."""
    every = np.unique(frequencies)
    return list(map(float, every if len(every) <= ALL_SHOWN else evenly(every, FEW_SHOWN)))


def tone_frames(
    result: Result,
    field: str = "total",
    frequencies: Sequence[float] = (),
    part: str = "real",
    options: Options = Options(),  # noqa: B008 (it is frozen)
) -> ToneFrames:
    """The field at these frequencies. With none: the stored snapshots, or a few of many."""
    assert result.errors is not None
    stored, solved = result.snapshots, result.errors.frequency
    held = stored.axis[1].tolist() if stored else []
    wanted = solved_frequencies(solved, frequencies) or few_of(np.array(held or solved))
    if stored and set(wanted) <= set(held):
        frames = frames_of(stored, field, [held.index(frequency) for frequency in wanted])
    else:
        request = {"snapshots.frequencies": wanted, "harmonic": wanted, "far_field": None}
        frames = evaluated_frames(result, field, {}, options, request)
    return ToneFrames(**vars(frames), part=part, speed=ToneAxis.of_result(result, solved).speed)


def period_frames(
    result: Result,
    field: str = "total",
    frequency: float | None = None,
    count: int | None = None,
    options: Options = Options(),  # noqa: B008 (it is frozen)
) -> ToneFrames:
    """One period of a tone, so that the movie loops. By default the highest that was drawn."""
    assert result.errors is not None
    known = result.snapshots.axis[1] if result.snapshots else result.errors.frequency
    one = tone_frames(result, field, [frequency or float(known.max())], "real", options)
    turns = tuple((np.arange(count or PHASES) / (count or PHASES)).tolist())
    return replace(one, times=one.times * len(turns), places=one.places * len(turns), turns=turns)
