"""One line of progress that rewrites itself, on a terminal only."""

import os
import sys
import time
from contextlib import suppress
from typing import Self

from wavebie.cli import terminal
from wavebie.runtime.clock import duration

_PATIENCE = 1.0  # seconds; anything shorter would only flicker
_REDRAW = 0.1
_BAR = 20


class Progress:
    """Takes the solver's reports and notices. When `quiet`, it shows neither."""

    def __init__(self, quiet: bool = False) -> None:
        self._quiet = quiet
        self._visible = not quiet and sys.stderr is not None and sys.stderr.isatty()
        self._due = time.monotonic() + _PATIENCE
        self._stage, self._first_time, self._first_done = "", 0.0, 0
        self._drawn = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._draw("")

    def update(self, stage: str, done: int, total: int) -> None:
        now = time.monotonic()
        if stage != self._stage or done <= self._first_done:
            self._stage, self._first_time, self._first_done = stage, now, done
        if not self._visible or now < self._due:
            return
        self._due = now + _REDRAW
        line = f"[{'#' * (_BAR * done // max(total, 1)):{_BAR}}] {stage}: {done}/{total}"
        if self._first_done < done < total:
            pace = (now - self._first_time) / (done - self._first_done)
            line += f", {duration(max(pace * (total - done), 1))} left"
        self._draw(line)

    def notify(self, message: str) -> None:
        if not self._quiet:
            self._draw("")
            terminal.tell(message)

    def _draw(self, line: str) -> None:
        if not (line or self._drawn):
            return
        with suppress(OSError):
            # A line that wraps cannot be rewritten.
            line = line[: (os.get_terminal_size(sys.stderr.fileno()).columns or 80) - 1]
            sys.stderr.write(f"\r{line:{self._drawn}}\r")
            sys.stderr.flush()
        self._drawn = len(line)
