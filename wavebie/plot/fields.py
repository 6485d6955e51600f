"""Figures and movies of a result's fields."""

from contextlib import nullcontext

from matplotlib.figure import Figure

from wavebie.analysis.bands import PER_OCTAVE
from wavebie.plot.arguments import Numbers, between, choice, numbers, positive, whole
from wavebie.plot.clip import Clip
from wavebie.plot.steps import checked_dpi, delivered, opened, warn, with_keywords
from wavebie.plotting.density import density_figure
from wavebie.plotting.frames import Frames
from wavebie.plotting.gather import check_choice, gather_figure
from wavebie.plotting.limits import DPI, FIELDS, FPS, FRAMES, PARTS
from wavebie.plotting.movie import Movie
from wavebie.plotting.polar import polar_figure
from wavebie.plotting.requests import film_frames, snapshot_frames
from wavebie.plotting.snapshot import FieldFigure
from wavebie.plotting.traces import traces_figure
from wavebie.results.files import PathLike
from wavebie.results.model import Result
from wavebie.solver.watching import Progress, Watching

_PRINT_DPI = 200  # a field is drawn finely enough to be saved so, whatever the screen shows


@with_keywords
def snapshot(
    result: Result | PathLike,
    *,
    time: Numbers = None,
    frequency: Numbers = None,
    part: str | None = None,
    field: str = "total",
    limit: float | None = None,
    columns: int | None = None,
    shot: int | None = None,
    dpi: float | None = None,
    progress: Progress = None,
) -> Figure:
    """The field in the plane, with a panel for each `time`, or each `frequency` of steady tones.

    One that was not stored is evaluated from the densities. `field` is "total" or "scattered",
    `part` is "real", "magnitude" or "db" for tones, and the colours run from `-limit` to `limit`.
    """
    times, frequencies = numbers("time", time), numbers("frequency", frequency)
    field, limit = choice("field", field, FIELDS), positive("limit", limit)
    part = None if part is None else choice("part", part, PARTS)
    columns = None if columns is None else whole("columns", columns, 1)
    fineness = max(checked_dpi(dpi) or 0, _PRINT_DPI)
    with opened(result, shot) as result, Watching(progress) as options:
        frames = snapshot_frames(result, field, times, frequencies, part, options)
        _warn_of(frames, result)
        return delivered(FieldFigure(result, frames, limit, columns, dpi=fineness).figure, dpi)


@with_keywords
def traces(
    result: Result | PathLike,
    *,
    field: str = "total",
    limit: float | None = None,
    shot: int | None = None,
    dpi: float | None = None,
) -> Figure:
    """What the receivers record, against time or frequency: a few as lines, many as an image."""
    field, limit = choice("field", field, FIELDS), positive("limit", limit)
    with opened(result, shot) as result:
        return delivered(traces_figure(result, field, limit), dpi)


@with_keywords
def gather(
    result: Result | PathLike,
    *,
    shot: int | None = None,
    receiver: int | None = None,
    echo: bool = False,
    field: str | None = None,
    limit: float | None = None,
    dpi: float | None = None,
) -> Figure:
    """Many traces as one image: all, one `shot`, or of each shot a `receiver` or its `echo`."""
    field = None if field is None else choice("field", field, FIELDS)
    receiver = None if receiver is None else whole("receiver", receiver, 0)
    check_choice(shot, receiver, bool(echo))
    with opened(result, shot) as result:
        figure = gather_figure(result, field, positive("limit", limit), receiver, bool(echo))
        return delivered(figure, dpi)


@with_keywords
def density(
    result: Result | PathLike,
    *,
    limit: float | None = None,
    shot: int | None = None,
    dpi: float | None = None,
) -> Figure:
    """The layer density along each curve or edge, against time."""
    with opened(result, shot) as result:
        return delivered(density_figure(result, positive("limit", limit)), dpi)


@with_keywords
def polar(
    result: Result | PathLike,
    *,
    frequency: Numbers = None,
    db: bool = False,
    bands: int | None = None,
    reference: Result | PathLike | None = None,
    facing: float | None = None,
    shot: int | None = None,
    dpi: float | None = None,
) -> Figure:
    """The far field of steady tones against direction, in decibels if `db`.

    A `reference` is drawn beside it, and with `facing` only the half plane round those degrees.
    """
    warnings: list[str] = []
    with (
        opened(result, shot) as result,
        nullcontext() if reference is None else opened(reference, shot, is_reference=True) as other,
    ):
        figure = polar_figure(
            result,
            numbers("frequency", frequency),
            bool(db),
            reference=other,
            bands=None if bands is None else choice("bands", bands, PER_OCTAVE),
            facing=None if facing is None else between("facing", facing, -360, 360),
            warnings=warnings,
        )
    warn(warnings)
    return delivered(figure, dpi)


@with_keywords
def movie(
    result: Result | PathLike,
    *,
    frames: int | None = None,
    fps: float = 20,
    frequency: float | None = None,
    field: str = "total",
    limit: float | None = None,
    shot: int | None = None,
    dpi: float = 100,
    progress: Progress = None,
) -> Clip:
    """The field in motion, or one period of the steady tone at `frequency`.

    Where too few snapshots were stored, the `frames` are evaluated from the densities.
    """
    count = None if frames is None else whole("frames", frames, *FRAMES)
    fps, dpi = between("fps", fps, *FPS), between("dpi", dpi, *DPI)
    field, limit = choice("field", field, FIELDS), positive("limit", limit)
    with (
        opened(result, shot) as result,
        Watching(progress) as options,
        film_frames(result, field, positive("frequency", frequency), count, options) as shown,
    ):
        _warn_of(shown, result)
        return Clip.of(Movie(result, shown, limit, dpi), result.title, fps, options.progress)


def _warn_of(frames: Frames, result: Result) -> None:
    """What evaluating the frames has added to the result's own warnings."""
    warn([each for each in frames.warnings if each not in result.warnings])
