"""What `solve`, `evaluate` and `check` say of a run."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wavebie.cli import terminal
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
                "estimated error": f"{result.error_estimate:.1e}{_verdict(result)}",
                "time": duration(seconds),
                "result": output,
            }
        )
    if not result.within_tolerance:
        sys.exit(MISSED_TOLERANCE)


def resolution_text(resolution: Mapping[str, Any]) -> str:
    """`Result.resolution` on one line."""
    M = resolution["M"] or [0]
    listed = ", ".join(map(str, M)) if len(M) <= 4 else f"{min(M)} to {max(M)}"
    space = f"{resolution['nodes']} nodes (M = {M[0] if min(M) == max(M) else listed})"
    if "tones" in resolution:
        return _tones_text(resolution)
    if "kappa" in resolution:
        return f"kappa = {resolution['kappa']:.4g}, N = {resolution['N']}, {space}"
    return (
        f"{resolution['frequencies']} frequencies up to {resolution['bandwidth']:.4g}, {space}, "
        f"{resolution['solver']} solver"
    )


def _tones_text(resolution: Mapping[str, Any]) -> str:
    tones = f"{resolution['tones']} tones from {resolution['lowest']:.6g} to"
    tones = f"{tones if resolution['tones'] > 1 else 'a tone at'} {resolution['highest']:.6g}"
    nodes = " to ".join(map(str, sorted({resolution["fewest_nodes"], resolution["nodes"]})))
    return f"{tones}, {resolution['solves']} solves on {nodes} nodes"


def _verdict(result: Result) -> str:
    if result.tolerance is None:
        return ""
    return (
        f", {'within' if result.within_tolerance else 'above'} the tolerance {result.tolerance:g}"
    )
