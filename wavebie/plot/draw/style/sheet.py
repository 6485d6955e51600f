"""A figure of equal panels, each a true-to-scale view of one part of the plane.

Sizes are worked out in inches, since Matplotlib's layout engines leave gaps round equal axes.
"""

import math
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from wavebie.plot.draw.style.colours import ColourScale
from wavebie.plot.draw.style.theme import TITLE_HEIGHT, add_title, title_lines
from wavebie.plot.draw.style.ticks import Ruler

Box = tuple[complex, complex]
"""The lower left and the upper right corner."""

_LEFT, _BOTTOM, _GAP, _CAPTION = 0.72, 0.52, 0.26, 0.28
_BAR, _BESIDE, _BELOW = 0.13, 0.95, 0.65
_NARROWEST = 4.6


@dataclass(frozen=True)
class Sheet:
    """`inches` is the size of a panel, and `bar` the place of the colour bar in the figure."""

    figure: Figure
    panels: list[Axes]
    inches: tuple[float, float]
    bar: tuple[float, float, float, float]
    bar_is_below: bool

    def add_bar(self, scale: ColourScale, symbol: str, words: str) -> None:
        """Draw the colour bar that the panels share."""
        orientation = "horizontal" if self.bar_is_below else "vertical"
        room = self.figure.add_axes(self.bar)
        scale.add_bar(self.figure, symbol, words, cax=room, orientation=orientation)


def new_sheet(
    title: str, view: Box, count: int = 1, columns: int | None = None, legend: float = 0.0
) -> Sheet:
    """`count` panels of `view`, with room for a colour bar, or else `legend` inches below."""
    extent = view[1] - view[0]
    columns = min(count, columns or _best_columns(count, extent))
    rows = math.ceil(count / columns)
    across, up = _panel_size(count, columns, extent)
    wide, tall = columns * (across + _GAP) - _GAP, rows * (up + _CAPTION) - _CAPTION
    below = tall < 1.5 and not legend
    right = _GAP + 0.1 if below or legend else _BESIDE
    width = max(_LEFT + wide + right, _NARROWEST)
    left, bottom = (width - wide + _LEFT - right) / 2, _BOTTOM + legend + below * _BELOW
    heading = 0.1 + TITLE_HEIGHT * len(title_lines(title, width))
    height = bottom + tall + (0.1 if legend else _CAPTION) + heading

    figure = Figure((width, height), facecolor="white")
    add_title(figure, title, (left + wide / 2) / width)
    panels = []
    for number in range(count):
        row, column = divmod(number, columns)
        x, y = left + column * (across + _GAP), bottom + (rows - 1 - row) * (up + _CAPTION)
        panels.append(figure.add_axes((x / width, y / height, across / width, up / height)))
        _show_view(panels[-1], view, (across, up), number + columns >= count, column == 0)
    if below:
        length = min(max(wide, 2.0), 3.2)
        x, y, dx, dy = left + (wide - length) / 2, _BOTTOM, length, _BAR
    else:
        length = min(tall, 3.6)
        x, y, dx, dy = left + wide + 0.16, bottom + (tall - length) / 2, _BAR, length
    bar = (x / width, y / height, dx / width, dy / height)
    return Sheet(figure, panels, (across, up), bar, below)


def _panel_size(count: int, columns: int, extent: complex) -> tuple[float, float]:
    rows = math.ceil(count / columns)
    width, height = 8.6 + 1.4 * max(0, columns - 3), 4.8 if count == 1 else 6.2 + max(0, rows - 3)
    across, up = (width + _GAP) / columns - _GAP, (height + _CAPTION) / rows - _CAPTION
    scale = min(across / extent.real, up / extent.imag)
    return scale * extent.real, scale * extent.imag


def _best_columns(count: int, extent: complex) -> int:
    """The largest panels on a page of the usual size, with a leaning to full rows."""

    def merit(columns: int) -> float:
        rows = math.ceil(count / columns)
        scale = min(8.6 / columns / extent.real, 6.2 / rows / extent.imag)
        return scale * count / (rows * columns)

    return max(range(1, count + 1), key=merit)


def _show_view(
    axes: Axes, view: Box, inches: tuple[float, float], lowest: bool, leftmost: bool
) -> None:
    low, high = view
    axes.set(xlim=(low.real, high.real), ylim=(low.imag, high.imag), aspect="equal")
    span = max((high - low).real, (high - low).imag)
    along_x, along_y = Ruler.over(low.real, high.real, span), Ruler.over(low.imag, high.imag, span)
    along_x.mark(axes.xaxis, inches[0])
    along_y.mark(axes.yaxis, inches[1])
    axes.tick_params(labelbottom=lowest, labelleft=leftmost, length=2.5)
    axes.set_xlabel(along_x.label("x") if lowest else "")
    axes.set_ylabel(along_y.label("y") if leftmost else "")
