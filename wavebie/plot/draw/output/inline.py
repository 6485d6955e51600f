"""A figure that leaves wavebie's hands, to be shown in a notebook, changed and saved."""

from __future__ import annotations

import io
from typing import Any, cast

from matplotlib import rcParams
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure

from wavebie.plot.draw.style.theme import styled
from wavebie.runtime import jupyter

_SHARPNESS = 2  # pixels of the image to one of the page, for dense screens


class InlineFigure(Figure):
    """Unknown to pyplot, so a notebook shows it once, as a cell's value, and it needs no closing.

    Matplotlib makes ticks and picks fonts only as it draws, so the style is held then too.
    """

    @classmethod
    def adopt(cls, figure: Figure) -> InlineFigure:
        """The same figure. This class adds no state, so whatever draws one need not know of it."""
        figure.__class__ = cls
        return cast(InlineFigure, figure)

    def draw(self, renderer: RendererBase) -> None:
        with styled():
            super().draw(renderer)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        """See `matplotlib.figure.Figure.savefig`."""
        if rcParams["savefig.dpi"] == "figure":
            options.setdefault("dpi", self.dpi)  # Matplotlib would take the one it was made with
        with styled():
            super().savefig(*arguments, **options)

    def show(self, warn: bool = True) -> None:
        """Put the figure in the cell's output or, outside a notebook, open a window and wait."""
        if jupyter.in_notebook():
            jupyter.display(self)
            return
        from wavebie.plot.draw.output.window import (  # pyplot is slow to import
            require_display,
            show_figure,
        )

        require_display("write a file with savefig instead")
        show_figure(self)

    def png(self, dpi: float) -> bytes:
        content = io.BytesIO()
        self.savefig(content, format="png", dpi=dpi)
        return content.getvalue()

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        # IPython can show a plain Figure only once pyplot has started its inline backend.
        return self.png(_SHARPNESS * self.dpi), {"width": round(self.bbox.width)}
