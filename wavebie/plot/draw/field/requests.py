"""From the options of a snapshot or a movie to its frames, for a pulse or for steady tones."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from wavebie.errors import InputError
from wavebie.plot.draw.field.aliasing import checked_frames
from wavebie.plot.draw.field.frames import FieldFrames, panel_frames
from wavebie.plot.draw.field.movie import movie_frames
from wavebie.plot.draw.field.tones import period_frames, tone_frames
from wavebie.plot.draw.limits import MOST_PANELS
from wavebie.results.model import Result
from wavebie.solver.engine import Options

_FOR_TONES = " is for steady tones, and this result is in time; leave it out"


def snapshot_frames(
    result: Result,
    field: str,
    times: Sequence[float],
    frequencies: Sequence[float],
    part: str | None,
    options: Options,
) -> FieldFrames:
    """One for each panel."""
    if len(times) > MOST_PANELS:
        raise InputError(f"a figure holds at most {MOST_PANELS} times; try `wavebie plot movie`")
    if len(frequencies) > MOST_PANELS:
        raise InputError(f"a figure holds at most {MOST_PANELS} frequencies; give fewer")
    if result.errors:
        if times:
            raise InputError.about_options(
                "{time} is for a result in time, and this one has steady tones; give {frequency}"
            )
        return checked_frames(
            result, tone_frames(result, field, frequencies, part or "real", options)
        )
    if frequencies or part:
        raise InputError.about_options(("{frequency}" if frequencies else "{part}") + _FOR_TONES)
    return checked_frames(result, panel_frames(result, field, times, options))


@contextmanager
def film_frames(
    result: Result, field: str, frequency: float | None, count: int | None, options: Options
) -> Iterator[FieldFrames]:
    """Those of a movie, which can be read within the block."""
    if result.errors:
        yield checked_frames(result, period_frames(result, field, frequency, count, options))
        return
    if frequency:
        raise InputError.about_options("{frequency}" + _FOR_TONES)
    with movie_frames(result, field, count, options) as frames:
        yield checked_frames(result, frames)
