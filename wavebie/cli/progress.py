"""One line of progress that rewrites itself, on a terminal only."""

import math

from wavebie.cli import terminal
from wavebie.runtime.progress import PATIENCE, TerminalMeter, on_terminal


class Progress(TerminalMeter):
    """Takes the solver's reports and notices. When `quiet`, it shows neither."""

    def __init__(self, quiet: bool = False) -> None:
        super().__init__(PATIENCE if on_terminal() and not quiet else math.inf)
        self._quiet = quiet

    def notify(self, message: str) -> None:
        if not self._quiet:
            self.clear()
            terminal.tell(message)
