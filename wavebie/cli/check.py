"""`wavebie check`."""

import math
from pathlib import Path
from typing import Any, NoReturn

import click

from wavebie.cli import options, terminal
from wavebie.cli.progress import Progress
from wavebie.results.summary import resolution_text
from wavebie.runtime.clock import duration

_WIDE = 4.0  # a range of times whose ends differ by more is shown in place of the best guess


@click.command()
@click.argument("path", metavar="CASE", type=options.FILE)
@options.settings
@options.workers
@options.max_memory
@options.as_json
@options.quiet
def check(
    path: Path,
    settings: tuple[str, ...],
    workers: int | None,
    max_memory: int | None,
    as_json: bool,
    quiet: bool,
) -> None:
    """Validate a case, and print the plan with its expected memory and time.

    The plan is the solver's first attempt. Memory and time include the refinements that are
    likely to follow, which a trial of a few seconds at most foretells.

    \b
    Example:
      wavebie check case.yaml --set tolerance=1e-8 --max-memory 4GB
    """
    from wavebie.case.load import load_case
    from wavebie.solver.disk import shortage
    from wavebie.solver.engine import Options
    from wavebie.solver.run import forecast

    case = load_case(path, settings)
    how = Options(workers, None, max_memory, allocate=_on_disk, notify=Progress(quiet).notify)
    setup, expected = forecast(case, how)
    outputs, steady = setup.outputs, case.harmonic is not None
    warnings = setup.notes + expected.warnings
    if reason := shortage(case, how, options.OUTPUTS / f"{path.stem}.h5"):
        warnings += (reason,)
    plan = {
        "title": case.title,
        "method": case.method,
        "tolerance": case.tolerance,
        "resolution": expected.first,
        "end": None if steady else setup.end,
        **({"shots": len(setup.shots)} if case.problem.in_turn else {}),
        "receivers": len(outputs.receivers),
        "frequencies" if steady else "times": len(outputs.times) if len(outputs.receivers) else 0,
        "snapshots": outputs.frames.shape if outputs.frames else None,
        "memory": int(expected.memory),
        "seconds": expected.seconds,
        "seconds_range": expected.seconds_range,
        "refinement_likely": None if expected.error is None else expected.refines,
        "final_resolution": expected.final,
        "expected_error": expected.error,
        "warnings": warnings,
    }
    terminal.warn(warnings)
    if as_json:
        terminal.say_json(plan)
    elif not quiet:
        _say_plan(plan)


def _on_disk(shape: tuple[int, ...], dtype: type = float) -> NoReturn:
    """Tells a forecast that snapshots go to a file, as with `solve`, and take no memory."""
    raise AssertionError("a forecast allocates nothing")


def _refinement(plan: dict[str, Any]) -> str:
    if (error := plan["expected_error"]) is None:
        return "unknown, since a trial would take too long"
    text = "not likely"
    if plan["refinement_likely"]:
        text = f"likely, to {resolution_text(plan['final_resolution'])}"
    if plan["tolerance"] and error > plan["tolerance"]:
        text += f"; the tolerance will probably be missed, at about {error:.0e}"
    return text


def _time(plan: dict[str, Any]) -> str:
    least, most = plan["seconds_range"]
    if most > _WIDE * least:
        return f"{duration(least)} to {duration(most)} on one core"
    return f"{duration(plan['seconds'])} on one core"


def _window(plan: dict[str, Any]) -> str:
    start = plan["resolution"]["start"]
    if abs(start) < 1e-12 * abs(plan["end"]):  # rounding in a pulse's delay
        start = 0
    return f"t = {start:.4g} to {plan['end']:.4g}"


def _say_plan(plan: dict[str, Any]) -> None:
    from wavebie.runtime.memory import format_size

    steady = "frequencies" in plan
    axis = "frequencies" if steady else "times"
    traces = f"{plan['receivers']}, at {plan[axis]} {axis}" if plan["receivers"] else "none"
    snapshots = "none"
    if shape := plan["snapshots"]:
        on_disk = format_size(2 * (16 if steady else 8) * math.prod(shape) * plan.get("shots", 1))
        snapshots = f"{shape[0]} of {shape[2]} x {shape[1]} pixels, {on_disk} on disk"
    terminal.say_facts(
        {
            "case": plan["title"],
            "method": plan["method"],
            "tolerance": f"{plan['tolerance']:g}" if plan["tolerance"] else "none",
            "resolution": resolution_text(plan["resolution"]),
            "solved for": "the steady state" if steady else _window(plan),
            **({"shots": plan["shots"]} if "shots" in plan else {}),
            "receivers": traces,
            "snapshots": snapshots,
            "refinement": _refinement(plan),
            "expected memory": format_size(plan["memory"]),
            "expected time": _time(plan),
        }
    )
