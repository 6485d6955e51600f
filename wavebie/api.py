"""Solving and evaluating, in memory or straight to a file, for Python and the command line."""

from __future__ import annotations

import math
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from time import monotonic
from typing import Any

import numpy as np

from wavebie.case.load import load_case
from wavebie.case.model import Case
from wavebie.errors import AccuracyWarning, InputError
from wavebie.results.files import PathLike
from wavebie.results.hdf5 import ResultWriter, open_result
from wavebie.results.model import NOTICEABLE, Field, Result
from wavebie.results.notes import LOSS_LEFT_OUT
from wavebie.runtime.checkpoint import Checkpoint
from wavebie.runtime.clock import check_time_limit
from wavebie.runtime.memory import parse_size
from wavebie.solver import evaluate as evaluation
from wavebie.solver import run
from wavebie.solver.disk import require_room
from wavebie.solver.engine import Options
from wavebie.solver.watching import Progress, Watching


def solve(
    case: Case | PathLike | Mapping[str, Any],
    *,
    output: PathLike | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    max_memory: int | str | None = None,
    time_limit: float | None = None,
    progress: Progress = None,
) -> Result:
    """Solve a `Case`, a case file, or a mapping with a case file's keys.

    With `output`, the result is also written there: snapshots go straight to that file, and the
    same call resumes an interrupted run. `workers` counts local threads, `scheduler` is a Dask
    scheduler's address, and `max_memory` is bytes or a text such as `"4GB"`.
    `time_limit` is the seconds after which the best result so far is returned.
    `progress` is shown in a notebook unless it is False, and in a script if it is True; a function
    of `(stage, done, total)` is called instead.
    A missed tolerance gives an `AccuracyWarning`, and `Result.within_tolerance` is False.
    """
    options = run_options(workers, scheduler, max_memory)
    options = replace(options, deadline=deadline(time_limit, monotonic()))
    if not isinstance(case, Case):
        case = load_case(case)
    farewell = "stopped"
    if output is not None and case.method != "laguerre":
        farewell += "; finished frequencies are kept, and the same call resumes"
    with Watching(progress, options, farewell) as options:
        if output is None:
            return _delivered(run.solve(case, options))
        return _delivered(_reopened(solve_to_file(case, output, options), output))


def evaluate(
    result: Result | PathLike,
    *,
    receivers: Any = None,
    time: Any = None,
    snapshots: Any = None,
    harmonic: Any = None,
    far_field: Any = None,
    shot: int | None = None,
    output: PathLike | None = None,
    workers: int | None = None,
    max_memory: int | str | None = None,
    progress: Progress = None,
) -> Result:
    """New outputs from the densities of a `Result` or a result file, with no new solve.

    `receivers`, `time`, `snapshots`, `harmonic` and `far_field` replace the case's keys of those
    names; None keeps one. The error is measured anew. `shot` keeps only that shot. The other
    arguments are as for `solve`.
    """
    options, inputs = run_options(workers, None, max_memory), []
    if not isinstance(result, Result):
        inputs = [result]
        with open_result(result) as stored:
            result = replace(stored, snapshots=None)
    if shot is not None:
        result = result.shot(shot)
    changes = {"receivers": receivers, "time": time, "snapshots": snapshots}
    changes.update(harmonic=harmonic, far_field=far_field)
    case = evaluation.changed_case(
        result, {key: value for key, value in changes.items() if value is not None}
    )
    with Watching(progress, options) as options:
        if output is None:
            return _delivered(run.evaluate(result, case, options))
        written = evaluate_to_file(result, case, output, options, inputs=inputs)
    return _delivered(_reopened(written, output))


def deadline(time_limit: float | None, began: float) -> float | None:
    """The reading of `time.monotonic()` at which a time limit runs out."""
    check_time_limit(time_limit)
    return None if time_limit is None or time_limit == math.inf else began + time_limit


def resume_folder(output: PathLike) -> Path:
    """Where a run to `output` keeps its finished work."""
    return Path(f"{os.fspath(output)}.resume")


def solve_to_file(case: Case, output: PathLike, options: Options, force: bool = False) -> Result:
    """Check `output`, solve resumably, and commit. The result's snapshot fields are closed."""
    folder = resume_folder(output)
    with ResultWriter(output, force, case.input_files) as writer:
        options = replace(options, allocate=writer.allocate)
        # Under a time limit the first attempt, and so the densities, may be smaller.
        require_room(case, options, writer.path, densities=options.deadline is None)
        result = run.solve(case, replace(options, checkpoint=folder))
        writer.commit(result)
    Checkpoint(folder).clear()
    return result


def evaluate_to_file(
    stored: Result,
    case: Case,
    output: PathLike,
    options: Options,
    force: bool = False,
    inputs: Sequence[PathLike] = (),
) -> Result:
    """Check `output`, evaluate, and commit. The result's snapshot fields are closed."""
    with ResultWriter(output, force, [*inputs, *case.input_files]) as writer:
        require_room(case, options, writer.path, densities=False)
        result = run.evaluate(stored, case, replace(options, allocate=writer.allocate))
        writer.commit(result)
    return result


def run_options(
    workers: int | None, scheduler: str | None, max_memory: int | str | None
) -> Options:
    """From the arguments of those names, checked."""
    if workers is not None and not (isinstance(workers, Integral) and workers >= 1):
        raise InputError(f"workers must be a whole number from 1, not {workers!r}")
    budget = None if max_memory is None else parse_size(str(max_memory))
    return Options(workers, scheduler, budget)


def _reopened(result: Result, path: PathLike) -> Result:
    """The result with its snapshots mapped from its file, since they may not fit in memory."""

    def mapped(dataset: Field) -> Field:
        return np.memmap(path, dataset.dtype, "c", dataset.id.get_offset(), dataset.shape)

    if result.snapshots is None:
        return result
    with open_result(path) as stored:
        assert stored.snapshots is not None
        total, scattered = mapped(stored.snapshots.total), mapped(stored.snapshots.scattered)
    return replace(result, snapshots=replace(result.snapshots, total=total, scattered=scattered))


def _delivered(result: Result) -> Result:
    missed = not result.error_estimate <= (result.tolerance or NOTICEABLE)
    if missed or LOSS_LEFT_OUT in result.warnings:
        warnings.warn("\n".join(result.warnings), AccuracyWarning, stacklevel=3)
    return result
