"""Figures of levels, decays, modes and convergence."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.figure import Figure

from wavebie.analysis.bands import PER_OCTAVE
from wavebie.analysis.decay import decays
from wavebie.analysis.far_spectra import FarSpectrum
from wavebie.analysis.levels import Levels
from wavebie.analysis.modes.mode_files import Modes, read_modes
from wavebie.analysis.overlay import Overlay
from wavebie.analysis.quantities import spectrum_of
from wavebie.api import run_options
from wavebie.case.model import Case
from wavebie.errors import InputError
from wavebie.plot.arguments import Numbers, checked_dpi, choice, numbers, path_of, whole, wholes
from wavebie.plot.caller import Caller, public
from wavebie.plot.draw.charts.convergence import convergence_figure
from wavebie.plot.draw.charts.decay import decay_figure
from wavebie.plot.draw.charts.spectra import spectrum_figure
from wavebie.plot.draw.field.modes import first_modes, modes_figure
from wavebie.results.files import PathLike
from wavebie.results.model import Result
from wavebie.solver.watching import Progress, Watching
from wavebie.studies.sweep import ConvergenceSweep


@public
def spectrum(
    caller: Caller,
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
        return caller.deliver(spectrum_figure(result, overlay), dpi)
    bands = None if bands is None else choice("bands", bands, PER_OCTAVE)
    with caller.opened(result, shot) as ours, caller.reference(reference, shot) as theirs:
        found = spectrum_of(ours, theirs, quantity=quantity, bands=bands, facing=facing)
    caller.warn(found.warnings)
    return caller.deliver(spectrum_figure(found, overlay), dpi)


@public
def decay(
    caller: Caller,
    result: Result | PathLike,
    *,
    receiver: int = 0,
    bands: int = 1,
    shot: int | None = None,
    dpi: float | None = None,
) -> Figure:
    """How the sound dies away at a receiver, with EDT, T20 and T30 in octaves (1) or thirds (3)."""
    with caller.opened(result, shot) as result:
        found = decays(result, whole("receiver", receiver, 0), choice("bands", bands, PER_OCTAVE))
    caller.warn(found.warnings)
    times = [
        {
            "frequency": each.frequency,
            **each.times,
            "uncertainty": each.uncertainties,
            "left_out": each.reasons,
        }
        for each in found.bands
    ]
    caller.record(receiver=found.receiver, bands=times)
    return caller.deliver(decay_figure(found), dpi)


@public
def modes(
    caller: Caller,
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
        caller.warn(() if found.within_tolerance else found.warnings)
    if not chosen and (chosen := first_modes(found)) and chosen[-1] < len(found.modes):
        caller.remark(
            f"drawing modes 1 to {chosen[-1]} of {len(found.modes)}; --mode chooses others"
        )
    caller.begin()
    caller.record(modes=chosen)
    warnings: list[str] = []
    figure = modes_figure(found, chosen, bool(magnitude), warnings)
    caller.warn(warnings)
    return caller.deliver(figure, dpi)


@public
def convergence(
    caller: Caller,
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
        study = ConvergenceSweep.plan(case, (), lists).run(options)
    caller.warn(study.warnings)
    return caller.deliver(convergence_figure(study), dpi)
