"""Colours, type and titles that all figures share."""

import textwrap
from contextlib import AbstractContextManager
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from wavebie.case.grammar.scalars import one_line

INK = "#1a1a1a"
OUTSIDE = "#b8b8b8"
BLUE = "#2166ac"
SOURCE = "#f5b400"
RECEIVER = "#12805c"
FAULT = "#d7191c"

WAVE_COLOURS = matplotlib.colormaps["RdBu_r"].resampled(211).with_extremes(bad=OUTSIDE)
"""An odd number, so that noise about zero has one colour; few enough for a GIF's palette."""

SIZE_COLOURS = matplotlib.colormaps["viridis"].with_extremes(bad=OUTSIDE)

VERBATIM: dict[str, Any] = {"parse_math": False, "usetex": False}
"""Properties of any text that a user wrote."""

MOST_LINES = 8
"""Receivers that are drawn as lines; more make an image."""
MOST_DOTS = 40
"""Samples of a line that are marked one by one."""

TITLE_HEIGHT = 0.2
"""Inches for each line of a title."""
_TITLE_CHARACTERS_PER_INCH = 10.5

_SETTINGS: Any = {
    # The page is white and the lines dark, so a dark style's white lettering would vanish.
    **dict.fromkeys(("figure.facecolor", "axes.facecolor"), "white"),
    **dict.fromkeys(("text.color", "axes.labelcolor", "axes.edgecolor"), "black"),
    **dict.fromkeys(("xtick.color", "ytick.color"), "black"),
    "savefig.facecolor": "auto",
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titlepad": 4,
    "axes.linewidth": 0.6,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "savefig.bbox": "standard",
    "text.usetex": False,
    "pdf.fonttype": 42,  # Publishers refuse Type 3.
    "svg.fonttype": "none",
    "svg.hashsalt": "wavebie",
}


def styled() -> AbstractContextManager[None]:
    """Holds wavebie's settings while a figure is built or rendered."""
    return matplotlib.rc_context(_SETTINGS)


def shortened(text: str, length: int) -> str:
    """One printable line of at most `length` characters. The end is kept: it tells names apart."""
    text = one_line(text)
    tail = length // 4
    return text if len(text) <= length else f"{text[: length - tail - 1]}…{text[-tail:]}"


def title_lines(title: str, width: float) -> list[str]:
    """A title on at most two lines that fit a figure `width` inches wide."""
    length = int(_TITLE_CHARACTERS_PER_INCH * (width - 0.3))
    lines = textwrap.wrap(one_line(title), length)
    return lines if len(lines) <= 2 else [lines[0], lines[1][: length - 1] + "…"]


def add_title(figure: Figure, title: str, middle: float = 0.5) -> None:
    """Head a figure with a user's text, as it was typed, centred at a share of the width."""
    width, height = figure.get_size_inches()
    place: dict[str, Any] = {} if figure.get_layout_engine() else {"y": 1 - 0.1 / height}
    place["x"] = middle
    text = figure.suptitle("\n".join(title_lines(title, width)), size=11, **place, **VERBATIM)
    # Capitals and other wide letters can overrun the count.
    overrun = text.get_window_extent().width / (1.84 * min(middle, 1 - middle) * figure.bbox.width)
    text.set_fontsize(11 / max(overrun, 1))
