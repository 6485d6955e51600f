"""Figures of levels, decays, modes and convergence."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from typing import Any

from matplotlib.figure import Figure

from wavebie.analysis.bands import PER_OCTAVE
from wavebie.analysis.decay import decays
from wavebie.analysis.far_spectra import FarSpectrum
from wavebie.analysis.levels import Levels
from wavebie.analysis.mode_files import Modes, read_modes
from wavebie.analysis.overlay import Overlay
from wavebie.analysis.quantities import spectrum_of
from wavebie.api import run_options
from wavebie.case.model import Case
from wavebie.errors import InputError
from wavebie.plot.arguments import Numbers, choice, numbers, whole, wholes
from wavebie.plot.steps import checked_dpi, delivered, opened, path_of, warn, with_keywords
from wavebie.plotting.convergence import convergence_figure
from wavebie.plotting.decay import decay_figure
from wavebie.plotting.modes import first_modes, modes_figure
from wavebie.plotting.spectra import spectrum_figure
from wavebie.results.files import PathLike
from wavebie.results.model import Result
from wavebie.solver.watching import Progress, Watching
from wavebie.studies.sweep import Sweep


@with_keywords
def spectrum(
    result: Result | Levels | FarSpectrum | PathLike,
    *,
    quantity: str = "level",
    bands: int | None = None,
    reference: Result | PathLike | None = None,
    facing: float | None = None,
    formula: str | None = None,
    shot: int | None = None,
    dpi: float | None = None,
) -> Figure:
    """What `wavebie.spectrum` has returned, or what it returns for these arguments.

    A `formula` in `f` is drawn beside it.
    """
    overlay = None if formula is None else Overlay.of(formula)
    if isinstance(result, Levels | FarSpectrum):
        if quantity != "level" or any(
            each is not None for each in (bands, reference, facing, shot)
        ):
            raise InputError(
                "this spectrum is already worked out; give `quantity`, `bands`, `reference` and "
                "`facing` to `wavebie.spectrum`, or pass the result here"
            )
        return delivered(spectrum_figure(result, overlay), dpi)
    bands = None if bands is None else choice("bands", bands, PER_OCTAVE)
    with ExitStack() as files:
        ours = files.enter_context(opened(result, shot))
        theirs = (
            None
            if reference is None
            else files.enter_context(opened(reference, shot, is_reference=True))
        )
        found = spectrum_of(ours, theirs, quantity=quantity, bands=bands, facing=facing)
    warn(found.warnings)
    return delivered(spectrum_figure(found, overlay), dpi)


@with_keywords
def decay(
    result: Result | PathLike,
    *,
    receiver: int = 0,
    bands: int = 1,
    shot: int | None = None,
    dpi: float | None = None,
) -> Figure:
    """How the sound dies away at a receiver, with EDT, T20 and T30 in octaves (1) or thirds (3)."""
    with opened(result, shot) as result:
        found = decays(result, whole("receiver", receiver, 0), choice("bands", bands, PER_OCTAVE))
    warn(found.warnings)
    return delivered(decay_figure(found), dpi)


@with_keywords
def modes(
    found: Modes | PathLike,
    *,
    mode: Numbers = None,
    magnitude: bool = False,
    dpi: float | None = None,
) -> Figure:
    """The shapes that `wavebie.modes` found: of each `mode`, counted from 1, or else the first."""
    chosen = list(dict.fromkeys(wholes("mode", mode, 1)))
    if not isinstance(found, Modes):
        found = read_modes(path_of(found, "what `wavebie.modes` returns, or the path of its file"))
        warn(() if found.within_tolerance else found.warnings)
    return delivered(modes_figure(found, chosen or first_modes(found), bool(magnitude)), dpi)


@with_keywords
def convergence(
    case: Case | PathLike | Mapping[str, Any],
    *,
    M: Numbers = None,
    N: Numbers = None,
    kappa: Numbers = None,
    tolerance: Numbers = None,
    workers: int | None = None,
    max_memory: int | str | None = None,
    dpi: float | None = None,
    progress: Progress = None,
) -> Figure:
    """Solve for every combination of the lists, and draw the errors against the resolution.

    With no list, `M` is swept if the case fixes its resolution, and otherwise the tolerance.
    """
    lists: dict[str, Sequence[float]] = {
        "M": wholes("M", M, 1),
        "N": wholes("N", N, 0),
        "kappa": numbers("kappa", kappa),
        "tolerance": numbers("tolerance", tolerance),
    }
    dpi = checked_dpi(dpi)
    if isinstance(case, Case):
        case = {**case.document, "title": case.title}
    elif not isinstance(case, Mapping):
        case = path_of(case, "a Case, a mapping with a case's keys, or the path of a case file")
    with Watching(progress, run_options(workers, None, max_memory)) as options:
        study = Sweep.plan(case, (), lists).run(options)
    warn(study.warnings)
    return delivered(convergence_figure(study), dpi)
