"""From the options of a snapshot or a movie to its frames, for a pulse or for steady tones."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from wavebie.errors import InputError
from wavebie.plotting.aliasing import checked_frames
from wavebie.plotting.frames import Frames, panel_frames
from wavebie.plotting.limits import MOST_PANELS
from wavebie.plotting.movie import movie_frames
from wavebie.plotting.tones import period_frames, tone_frames
from wavebie.results.model import Result
from wavebie.results.shots import one_shot
from wavebie.solver.engine import Options


def snapshot_frames(
    result: Result,
    field: str,
    times: Sequence[float],
    frequencies: Sequence[float],
    part: str | None,
    options: Options,
) -> Frames:
    """One for each panel."""
    result = one_shot(result)
    if len(times) > MOST_PANELS:
        raise InputError(f"a figure holds at most {MOST_PANELS} times; try `wavebie plot movie`")
    if len(frequencies) > MOST_PANELS:
        raise InputError(f"a figure holds at most {MOST_PANELS} frequencies; give fewer")
    if result.errors:
        _refuse(True, time=times)
        return checked_frames(
            result, tone_frames(result, field, frequencies, part or "real", options)
        )
    _refuse(False, frequency=frequencies, part=part)
    return checked_frames(result, panel_frames(result, field, times, options))


@contextmanager
def film_frames(
    result: Result, field: str, frequency: float | None, count: int | None, options: Options
) -> Iterator[Frames]:
    """Those of a movie, which can be read within the block."""
    result = one_shot(result)
    if result.errors:
        yield checked_frames(result, period_frames(result, field, frequency, count, options))
        return
    _refuse(False, frequency=frequency)
    with movie_frames(result, field, count, options) as frames:
        yield checked_frames(result, frames)


def _refuse(steady: bool, **given: Any) -> None:
    """Refuse those of these options that are set, as being for the other kind of result."""
    for name in (name for name, value in given.items() if value):
        raise InputError(
            f"--{name} is for a result in time, and this one has steady tones; give --frequency"
            if steady
            else f"--{name} is for steady tones, and this result is in time; leave it out"
        )
