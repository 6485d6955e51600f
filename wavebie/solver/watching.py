"""The progress of a call from Python: in a notebook's cell, on standard error, or nowhere."""

import logging
import traceback
from collections.abc import Callable
from dataclasses import replace
from types import TracebackType
from typing import Any

from wavebie.errors import InputError
from wavebie.runtime import jupyter
from wavebie.runtime.progress import PATIENCE, LogMeter, Meter, TerminalMeter, on_terminal
from wavebie.solver.engine import DEFAULTS, Options

Progress = bool | Callable[[str, int, int], object] | None
"""The argument `progress`: yes, no, a function of `(stage, done, total)`, or None for notebooks."""


class CellMeter(Meter):
    """One output of the cell, which is updated in place. It needs no widgets."""

    interval = 0.25
    _handle: Any = None

    def draw(self, text: str, share: float) -> None:
        bar = f'<progress max="1" value="{share:.3f}"></progress> '
        self._show(text, bar + jupyter.verbatim(text))

    def __exit__(self, kind: object = None, *_: object) -> None:
        if self._handle is not None:
            text = self.outcome(kind is None)
            self._show(text, jupyter.verbatim(text))

    def _show(self, text: str, html: str) -> None:
        bundle = {"text/plain": text, "text/html": html}
        if self._handle is None:
            self._handle = jupyter.display(bundle, raw=True, display_id=True)
        else:
            self._handle.update(bundle, raw=True)


class Watching:
    """Gives the `options` with progress shown as asked, and with notices sent to the logger.

    `farewell` is what a notebook is told if the block is interrupted.
    """

    def __init__(
        self, progress: Progress = None, options: Options = DEFAULTS, farewell: str = "stopped"
    ) -> None:
        self._meter, self._farewell = _meter(progress), farewell
        report: Any = progress if callable(progress) else self._meter.update
        self._options = replace(options, progress=report, notify=self._notify)

    def __enter__(self) -> Options:
        return self._options

    def __exit__(
        self, kind: object, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._meter.__exit__(kind, error, trace)
        if isinstance(error, KeyboardInterrupt) and jupyter.in_notebook():
            # A kernel keeps the last traceback, and with its frames every matrix of the run.
            traceback.clear_frames(trace)
            raise KeyboardInterrupt(self._farewell) from None

    def _notify(self, message: str) -> None:
        self._meter.clear()
        logging.getLogger("wavebie").warning(message)


def _meter(progress: Progress) -> Meter:
    if callable(progress):
        return Meter()
    if not (progress is None or isinstance(progress, bool)):
        raise InputError(
            "progress must be True, False, None or a function of (stage, done, total), "
            f"not {progress!r}"
        )
    if progress is not False and jupyter.in_notebook():
        return CellMeter(0 if progress else PATIENCE)
    if not progress:
        return Meter()
    return TerminalMeter(0) if on_terminal() else LogMeter(0)
