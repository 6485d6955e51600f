"""What `solve`, `evaluate` and `check` say of a run."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING

from wavebie.cli import terminal
from wavebie.results.summary import error_text, resolution_text
from wavebie.runtime.clock import duration

if TYPE_CHECKING:
    from wavebie.results.model import Result

MISSED_TOLERANCE = 3
"""The exit status."""


def conclude(result: Result, output: Path, seconds: float, as_json: bool, quiet: bool) -> None:
    """Print the summary and the warnings, and exit with a status if the tolerance was missed."""
    terminal.warn(result.warnings)
    if as_json:
        names = "title method resolution error_estimate tolerance within_tolerance warnings"
        facts = {name: getattr(result, name) for name in names.split()}
        if result.shots:
            facts["shot_errors"] = result.shots.error_estimate.tolist()
        terminal.say_json({**facts, "seconds": seconds, "output": str(output)})
    elif not quiet:
        terminal.say_facts(
            {
                "case": result.title,
                "method": result.method,
                **({"shots": len(result.shots)} if result.shots else {}),
                "resolution": resolution_text(result.resolution),
                "estimated error": error_text(result),
                "time": duration(seconds),
                "result": output,
            }
        )
    if not result.within_tolerance:
        sys.exit(MISSED_TOLERANCE)
