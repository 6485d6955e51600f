"""Whether a result can fit on its disk, which is known before it is solved for."""

from __future__ import annotations

import math
import os
import shutil
from pathlib import Path

from wavebie.case.model import Case
from wavebie.errors import SolveError
from wavebie.runtime.memory import default_budget, format_size
from wavebie.solver import run
from wavebie.solver.engine import Options


def shortage(case: Case, options: Options, output: Path, densities: bool = True) -> str | None:
    """Why the result cannot fit at `output`, from the least that it takes; None if it may."""
    kind = run.kind_of(case)
    setup = kind.set_up(case)
    outputs, target = setup.outputs, Path(os.path.realpath(output))
    free = shutil.disk_usage(next(filter(Path.exists, target.parents))).free
    places = len(outputs.receivers) + (0 if case.far_field is None else len(case.far_field) // 2)
    pixels = math.prod(outputs.frames.shape) if outputs.frames else 0
    # A value is stored as the total and as the scattered field.
    each = 2 * kind.value_bytes * len(setup.shots)
    parts = {
        "fewer times or pixels": each * pixels,
        "fewer receivers": each * places * len(outputs.times),
    }
    # Densities are held in memory, so they need no plan where the disk has that much to spare.
    tight = 0 <= free - sum(parts.values()) < (options.max_memory or default_budget())
    if densities and tight and case.harmonic is None:
        first = run.first_attempt(case, options)
        # Densities are complex or real as their labels are.
        values = first.transform.labels.nbytes * sum(first.counts) * len(setup.shots)
        parts["a shorter run or a looser tolerance"] = values
    if (needed := sum(parts.values())) <= free:
        return None
    return (
        f"the result needs {format_size(needed)} or more, but the disk of {output} has "
        f"{format_size(free)} free: make room, write to another disk, or ask for "
        f"{max(parts, key=lambda cure: parts[cure])}"
    )


def require_room(case: Case, options: Options, output: Path, densities: bool = True) -> None:
    if reason := shortage(case, options, output, densities):
        raise SolveError(reason)
