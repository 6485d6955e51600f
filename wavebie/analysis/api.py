"""`wavebie.modes` and `wavebie.spectrum`."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from contextlib import ExitStack
from typing import Any

from wavebie.analysis.far_spectra import FarSpectrum
from wavebie.analysis.levels import Levels
from wavebie.analysis.modes.mode_files import Modes
from wavebie.analysis.modes.resonances import find_modes
from wavebie.analysis.quantities import spectrum_of
from wavebie.case.load import load_case
from wavebie.case.model import Case
from wavebie.errors import AccuracyWarning
from wavebie.results.files import PathLike
from wavebie.results.hdf5 import open_result
from wavebie.results.model import Result
from wavebie.results.shots import same_shot
from wavebie.runtime.memory import parse_size
from wavebie.solver.watching import Progress, Watching


def modes(
    case: Case | PathLike | Mapping[str, Any],
    low: float,
    high: float,
    *,
    min_q: float | None = None,
    shapes: bool = True,
    max_memory: int | str | None = None,
    time_limit: float | None = None,
    progress: Progress = None,
) -> Modes:
    """Every resonance with a frequency from `low` to `high`, and a Q of `min_q` or more.

    The case needs no source. A missed tolerance, or a list that may not be complete, gives an
    `AccuracyWarning`, and `within_tolerance` is False. `progress` is as for `solve`.
    """
    budget = None if max_memory is None else parse_size(str(max_memory))
    if not isinstance(case, Case):
        case = load_case(case, driven=False)
    with Watching(progress) as options:
        found = find_modes(case, low, high, min_q, shapes, budget, options.progress, time_limit)
    if not found.within_tolerance:
        warnings.warn("\n".join(found.warnings), AccuracyWarning, stacklevel=2)
    return found


def spectrum(
    result: Result | PathLike,
    *,
    bands: int | None = None,
    reference: Result | PathLike | None = None,
    quantity: str = "level",
    facing: float | None = None,
    shot: int | None = None,
) -> Levels | FarSpectrum:
    """Levels in dB relative to the sources' free field, from tones or from traces.

    `bands` is 1 for octaves or 3 for thirds. With a `reference` the level is the insertion loss.
    The `quantity` may also be the far field's "cross-section", or its "diffusion" coefficient
    over the half plane that a surface is `facing`, in degrees.
    Where the sources fired in turn, `shot` chooses one, in the reference too.
    Traces that end too early or are sampled too coarsely give an `AccuracyWarning`.
    """
    with ExitStack() as files:
        results = [
            each if isinstance(each, Result) else files.enter_context(open_result(each))
            for each in ((result,) if reference is None else (result, reference))
        ]
        ours, *theirs = same_shot(results, shot)
        found = spectrum_of(ours, *theirs, quantity=quantity, bands=bands, facing=facing)
    if found.warnings:
        warnings.warn("\n".join(found.warnings), AccuracyWarning, stacklevel=2)
    return found
