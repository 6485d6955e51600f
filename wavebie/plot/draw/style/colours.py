"""How much of a field the colours span, and the bar that says so."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from wavebie.arrays import Real
from wavebie.plot.draw.style.theme import SIZE_COLOURS, WAVE_COLOURS
from wavebie.plot.draw.style.ticks import Ruler

_ROUND_LIMITS = (1, 1.2, 1.6, 2, 2.4, 3, 4, 5, 6, 8, 10)
DECIBELS_SHOWN = 40.0


@dataclass(frozen=True)
class ColourScale:
    """Colours run from `-limit` to `limit`; `clipped` says that some values lie beyond."""

    limit: float
    clipped: bool

    @property
    def mapping(self) -> dict[str, Any]:
        """Keywords for `imshow` and its like."""
        return {"cmap": WAVE_COLOURS, "norm": Normalize(-self.limit, self.limit)}

    def add_bar(self, figure: Figure, symbol: str, words: str, **placement: Any) -> None:
        """A labelled colour bar, with pointed ends if values are clipped."""
        ruler = Ruler.over(0, self.limit)
        figure.colorbar(
            ScalarMappable(**self.mapping),
            extend="both" if self.clipped else "neither",
            ticks=self.limit * np.linspace(-1, 1, 5),
            format=ruler.formatter(),
            label=ruler.label(symbol, words),
            **placement,
        )


@dataclass(frozen=True)
class SizeScale(ColourScale):
    """For magnitudes from 0 to `limit`, or for their levels in the decibels below it."""

    in_decibels: bool = False

    @property
    def mapping(self) -> dict[str, Any]:
        top = 20 * math.log10(self.limit)
        ends = (top - DECIBELS_SHOWN, top) if self.in_decibels else (0, self.limit)
        return {"cmap": SIZE_COLOURS, "norm": Normalize(*ends)}

    def add_bar(self, figure: Figure, symbol: str, words: str, **placement: Any) -> None:
        ruler, colours = Ruler.over(0, self.limit), ScalarMappable(**self.mapping)
        if self.in_decibels:
            extend = "both" if self.clipped else "min"
            figure.colorbar(
                colours, extend=extend, label=f"{words} ${symbol}$, dB re 1", **placement
            )
            return
        figure.colorbar(
            colours,
            extend="max" if self.clipped else "neither",
            ticks=self.limit * np.linspace(0, 1, 5),
            format=ruler.formatter(),
            label=ruler.label(symbol, words),
            **placement,
        )


def colour_scale(
    frames: Iterable[Real],
    limit: float | None = None,
    ignored: Any = False,
    floor: float = 0.0,
) -> ColourScale:
    """One scale for all frames: `limit` if given, else one that suits a typical frame.

    Neither the `ignored` pixels nor a few loud frames set it, but at most a twentieth of any
    frame is clipped. It is at least `floor`, so that noise is not shown as a wave.
    """
    largest, levels = 0.0, []
    for frame in frames:
        size, known = abs(frame), np.isfinite(frame)
        largest = max(largest, size[known].max(initial=0.0))
        counted = known & np.logical_not(ignored)
        if known.any():
            levels.append(np.percentile(size[counted if counted.any() else known], [95, 99.8]))
    if limit is None:
        bulk, peaks = np.array(levels or [np.zeros(2)]).T
        typical = np.median(peaks[peaks >= 0.03 * peaks.max()])
        wanted = max(min(peaks.max(), typical), bulk.max()) or largest
        limit = _rounded_up(max(wanted, floor))
    return ColourScale(limit, bool(largest > 1.001 * limit))


def _rounded_up(value: float) -> float:
    if not 1e-250 < value < 1e250:
        return 1.0
    decade = 10.0 ** math.floor(math.log10(value))
    return decade * next(step for step in _ROUND_LIMITS if step * decade >= 0.999 * value)
