"""Writing a figure to a file."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from wavebie.plot.draw.style.theme import styled
from wavebie.results.marks import figure_metadata


def save_figure(figure: Figure, path: Path, dpi: float) -> None:
    """Write a PNG, PDF or SVG file that bears wavebie's mark."""
    suffix = path.suffix.lower()
    with styled():
        figure.savefig(path, format=suffix[1:], dpi=dpi, metadata=figure_metadata(suffix))


@contextmanager
def noting_missing_letters(notes: list[str]) -> Iterator[None]:
    """Turn Matplotlib's warning for each letter that its font lacks into one entry of `notes`."""
    note = "the font lacks some letters of a title or name; choose another in a matplotlibrc file"
    with warnings.catch_warnings():
        usual = warnings.showwarning

        def show(message: Warning | str, *rest: Any, **named: Any) -> None:
            if "missing from font" not in str(message):
                usual(message, *rest, **named)
            elif note not in notes:
                notes.append(note)

        warnings.filterwarnings("always", "Glyph .* missing from font")
        warnings.filterwarnings("ignore", "Matplotlib currently does not support")
        warnings.showwarning = show
        yield
