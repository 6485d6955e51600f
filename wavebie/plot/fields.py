"""Figures and movies of a result's fields."""

from collections.abc import Iterator
from contextlib import contextmanager

from matplotlib.figure import Figure

from wavebie.analysis.bands import PER_OCTAVE
from wavebie.plot.arguments import Numbers, between, checked_dpi, choice, numbers, positive, whole
from wavebie.plot.caller import Caller, public
from wavebie.plot.clip import Clip
from wavebie.plot.draw.charts.density import density_figure
from wavebie.plot.draw.charts.gather import check_choice, default_field, gather_figure
from wavebie.plot.draw.charts.polar import polar_figure
from wavebie.plot.draw.charts.traces import traces_figure
from wavebie.plot.draw.field.frames import FieldFrames
from wavebie.plot.draw.field.movie import Movie
from wavebie.plot.draw.field.requests import film_frames, snapshot_frames
from wavebie.plot.draw.field.snapshot import FieldFigure
from wavebie.plot.draw.limits import DPI, FIELDS, FPS, FRAMES, PARTS
from wavebie.results.files import PathLike
from wavebie.results.model import Result
from wavebie.solver.engine import Options
from wavebie.solver.watching import Progress


@public
def snapshot(
    caller: Caller,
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
    fineness = max(checked_dpi(dpi) or 0, caller.least_dpi)
    with caller.opened(result, shot) as result, caller.watching(progress) as options:
        frames = snapshot_frames(result, field, times, frequencies, part, options)
        _report(caller, frames, result)
        return caller.deliver(FieldFigure(result, frames, limit, columns, dpi=fineness).figure, dpi)


@public
def traces(
    caller: Caller,
    result: Result | PathLike,
    *,
    field: str = "total",
    limit: float | None = None,
    shot: int | None = None,
    dpi: float | None = None,
) -> Figure:
    """What the receivers record, against time or frequency: a few as lines, many as an image."""
    field, limit = choice("field", field, FIELDS), positive("limit", limit)
    with caller.opened(result, shot) as result:
        return caller.deliver(traces_figure(result, field, limit), dpi)


@public
def gather(
    caller: Caller,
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
    with caller.opened(result, shot, all_shots=True) as result:
        caller.record(field=field or default_field(result))
        figure = gather_figure(result, field, positive("limit", limit), receiver, bool(echo))
        return caller.deliver(figure, dpi)


@public
def density(
    caller: Caller,
    result: Result | PathLike,
    *,
    limit: float | None = None,
    shot: int | None = None,
    dpi: float | None = None,
) -> Figure:
    """The layer density along each curve or edge, against time."""
    with caller.opened(result, shot) as result:
        return caller.deliver(density_figure(result, positive("limit", limit)), dpi)


@public
def polar(
    caller: Caller,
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
    with caller.opened(result, shot) as result, caller.reference(reference, shot) as other:
        figure = polar_figure(
            result,
            numbers("frequency", frequency),
            bool(db),
            reference=other,
            bands=None if bands is None else choice("bands", bands, PER_OCTAVE),
            facing=None if facing is None else between("facing", facing, -360, 360),
            warnings=warnings,
        )
    caller.warn(warnings)
    return caller.deliver(figure, dpi)


@public
def movie(
    caller: Caller,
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
    fps = between("fps", fps, *FPS)
    with (
        caller.watching(progress) as options,
        filmed(caller, result, options, frames, frequency, field, limit, shot, dpi) as film,
    ):
        return Clip.of(film, fps, options.progress)


@contextmanager
def filmed(
    caller: Caller,
    result: Result | PathLike,
    options: Options,
    frames: int | None,
    frequency: float | None,
    field: str,
    limit: float | None,
    shot: int | None,
    dpi: float,
) -> Iterator[Movie]:
    """The pictures of `movie`, for the command to encode. They can be read within the block."""
    count = None if frames is None else whole("frames", frames, *FRAMES)
    field, limit = choice("field", field, FIELDS), positive("limit", limit)
    dpi, frequency = between("dpi", dpi, *DPI), positive("frequency", frequency)
    with (
        caller.opened(result, shot) as result,
        film_frames(result, field, frequency, count, options) as shown,
    ):
        _report(caller, shown, result)
        yield Movie(result, shown, limit, dpi)


def _report(caller: Caller, frames: FieldFrames, result: Result) -> None:
    """Where the frames came from, and what they add to the result's own warnings."""
    caller.record(**frames.facts)
    caller.warn([each for each in frames.warnings if each not in result.warnings])
