"""The shapes of modes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from matplotlib.figure import Figure

from wavebie.analysis.modes.mode_files import Mode, Modes
from wavebie.case.load import load_stored_case
from wavebie.errors import InputError
from wavebie.plot.draw.field.aliasing import checked_tones
from wavebie.plot.draw.field.frames import FieldFrames
from wavebie.plot.draw.field.snapshot import FieldPanels
from wavebie.plot.draw.limits import SHAPES_SHOWN
from wavebie.plot.draw.style.colours import ColourScale, SizeScale

_MOST_PANELS = 64


@dataclass(frozen=True, eq=False, kw_only=True)
class _Shapes(FieldFrames):
    """Its `times` are the frequencies."""

    names: list[str] = field(default_factory=list)
    magnitude: bool = False

    def __getitem__(self, number: int) -> np.ndarray:
        values, index = self.places[number]
        return abs(values[index]) if self.magnitude else values[index].real

    @property
    def captions(self) -> list[str]:
        return self.names

    @property
    def symbol(self) -> str:
        return "|U|" if self.magnitude else r"\mathrm{Re}\,U"


def first_modes(found: Modes) -> list[int]:
    """The numbers of the modes that the first few shapes belong to."""
    owners = [n for n, mode in enumerate(found.modes, 1) for _ in range(mode.multiplicity)]
    return list(dict.fromkeys(owners[:SHAPES_SHOWN]))


def modes_figure(
    found: Modes, numbers: Sequence[int], magnitude: bool = False, warnings: list[str] | None = None
) -> Figure:
    """A panel for each shape of these modes, which are counted from 1. Adds to `warnings`."""
    if (shapes := found.shapes) is None:
        cure = (
            "search again without --no-shapes, or in Python without shapes=False"
            if found.modes
            else "search a range that has a resonance"
        )
        raise InputError(f"there are no shapes to draw; {cure}")
    if max(numbers) > len(found.modes):
        raise InputError(f"there is no mode {max(numbers)}; give 1 to {len(found.modes)}")
    ends = np.cumsum([0, *(mode.multiplicity for mode in found.modes)])
    panels = [(number, row) for number in numbers for row in range(*ends[number - 1 : number + 1])]
    if len(panels) > _MOST_PANELS:
        raise InputError(f"{len(panels)} shapes are too many for a page; draw up to {_MOST_PANELS}")
    frames = _Shapes(
        "total",
        [found.modes[number - 1].frequency for number, _ in panels],
        shapes.x,
        shapes.y,
        [(shapes.values, row) for _, row in panels],
        [],
        names=[_caption(number, found.modes[number - 1]) for number, _ in panels],
        magnitude=magnitude,
    )
    problem = replace(load_stored_case(found.case, driven=False).problem, sources=())
    frames = checked_tones(problem, frames)
    if warnings is not None:
        warnings += frames.warnings
    scale = (SizeScale if magnitude else ColourScale)(1.0, False)
    return FieldPanels(found.title, problem, frames, scale).figure


def _caption(number: int, mode: Mode) -> str:
    quality = f", $Q$ = {float(f'{mode.Q:.3g}'):g}" if math.inf > mode.Q else ""
    return f"{number}: $f$ = {mode.frequency:.4g}{quality}"
