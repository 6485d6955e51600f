"""Reports of progress, as a line of text that is redrawn now and then."""

import os
import sys
import time
from contextlib import suppress
from typing import Self

from wavebie.runtime.clock import duration

PATIENCE = 1.0
"""Seconds before progress is shown unasked. Anything shorter would only flicker."""
_BAR = 20


class Meter:
    """Turns `(stage, done, total)` into a line for each stage, redrawn every `interval` seconds.

    This one shows nothing. A subclass says where the line goes, in `draw`.
    """

    interval = 0.1

    def __init__(self, patience: float = PATIENCE) -> None:
        self._began = time.monotonic()
        self._due = self._visible_from = self._began + patience
        self._stage, self._first_time, self._first_done = "", 0.0, 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()

    def update(self, stage: str, done: int, total: int) -> None:
        now = time.monotonic()
        if stage != self._stage:
            self._due = self._visible_from  # its next report may be long in coming
        if stage != self._stage or done <= self._first_done:
            self._stage, self._first_time, self._first_done = stage, now, done
        if now < self._due:
            return
        self._due = now + self.interval
        text = f"{stage}: {done}/{total}"
        if self._first_done < done < total:
            pace = (now - self._first_time) / (done - self._first_done)
            text += f", {duration(max(pace * (total - done), 1))} left"
        self.draw(text, done / max(total, 1))

    def draw(self, text: str, share: float) -> None:
        """Show the line, and the share of its stage that is done."""

    def clear(self) -> None:
        """Make way for other output."""

    def outcome(self, finished: bool) -> str:
        """A last line, where the earlier ones stay or leave a place."""
        seconds = duration(time.monotonic() - self._began)
        return f"done in {seconds}" if finished else f"stopped after {seconds}"


class TerminalMeter(Meter):
    """One line of standard error that rewrites itself."""

    _drawn = 0

    def draw(self, text: str, share: float) -> None:
        self._write(f"[{'#' * int(_BAR * share):{_BAR}}] {text}")

    def clear(self) -> None:
        if self._drawn:
            self._write("")

    def _write(self, line: str) -> None:
        with suppress(OSError):
            # A line that wraps cannot be rewritten.
            line = line[: (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1]
            sys.stderr.write(f"\r{line:{self._drawn}}\r")
            sys.stderr.flush()
        self._drawn = len(line)


class LogMeter(Meter):
    """Whole lines on standard error, seldom, for a file or a pipe."""

    interval = 5.0

    def __exit__(self, kind: object = None, *_: object) -> None:
        self.draw(self.outcome(kind is None), 1.0)

    def draw(self, text: str, share: float) -> None:
        if sys.stderr is not None:
            with suppress(OSError):
                print(text, file=sys.stderr, flush=True)


def on_terminal() -> bool:
    """Whether standard error can rewrite a line."""
    return sys.stderr is not None and sys.stderr.isatty()
