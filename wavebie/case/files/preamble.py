"""What an instrument writes above its samples: the time of the first, and their spacing."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

_FRACTIONS = {
    1e-3: ("ms", "msec", "millisecond", "milliseconds"),
    1e-6: ("us", "µs", "μs", "usec", "µsec", "μsec", "microsecond", "microseconds"),
    1e-9: ("ns", "nsec", "nanosecond", "nanoseconds"),
    1e-12: ("ps", "psec", "picosecond", "picoseconds"),
}
SECONDS = {"s": 1.0} | {word: size for size, words in _FRACTIONS.items() for word in words}
_SECOND_WORDS = ("", "sec", "second", "seconds")
_RATE_UNIT = re.compile(r"([kKMG]?)(?i:hz|sa?/s|sps|samples/s)|")
_RATE_PREFIXES = {"k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}

# In order of preference: Keysight gives the first time as XOrg, and a point's number as Start.
_STARTS = ("xorg", "xorigin", "xzero", "x0", "t0", "starttime", "start")
_INTERVALS = (
    *("increment", "xincrement", "xinc", "xincr", "tinc", "timeincrement", "horizinterval"),
    *("sampleinterval", "samplinginterval", "sampleperiod", "samplingperiod"),
)
_RATES = ("samplerate", "samplingrate", "samplefrequency", "samplingfrequency")
# A simulator's own step need not be that of its output.
_LOOSE_INTERVALS = ("dt", "deltat", "deltax", "timestep", "interval")
_LOOSE_RATES = ("fs", "rate")
_NAMES = _STARTS + _INTERVALS + _RATES + _LOOSE_INTERVALS + _LOOSE_RATES

_SETTING = re.compile(
    r"(?:^|[\t,;]) *(?P<name>[a-z][a-z_ -]{0,24}?0?) ?(?:[(\[](?P<stated>[^])]{1,12})[])])?"
    r"[\s:=]{1,40}(?:ch[0-9]: ?)?"
    r"(?P<number>[-+]?(?:[0-9]+(?:[.,][0-9]*)?|\.[0-9]+)(?:e[-+]?[0-9]+)?)"
    r" ?(?P<unit>[a-zµμ/]*) *(?=$|[\t,;]|(?<=hz)\.)",
    re.IGNORECASE,
)
# As in `44,100` and `2,5 MHz`, where the comma may have been taken for the end of a cell.
_UNCLEAR = re.compile(r"[1-9][0-9]{0,2}(?:[\t,][0-9]{3}(?![0-9.eE])|\t[0-9]+ ?[a-df-zA-DF-Zµμ])")
_NEXT_CELL = re.compile(r"[\t,;] *([a-zµμ/]+) *(?=$|[\t,;])", re.IGNORECASE)
_AXIS_UNIT = re.compile(r"(?:horiz(?:ontal)?|time|x)[ _]?units?[\s:=]+([a-zµμ]+)", re.IGNORECASE)


@dataclass(frozen=True)
class Clock:
    """Sample `n` is at `start + n * increment`, in seconds if the file states units."""

    start: float
    increment: float
    is_certain: bool
    """Whether the setting's name can only mean the spacing of the samples."""


def find_clock(lines: list[list[str]]) -> Clock | None:
    """The clock in these lines of cells, where a value stands after its name or below it."""
    texts = ["\t".join(cells) for cells in lines]
    for names, values in pairwise(lines):
        texts += [f"{name}\t{value}" for name, value in zip(names, values, strict=False)]
    # The unit of the axis may be that of the increment, or only that of the display.
    axes = (match[1].lower() for text in texts if (match := _AXIS_UNIT.search(text)))
    needs_unit = any(SECONDS.get(unit, 1) != 1 for unit in axes)
    found = dict(setting for text in reversed(texts) for setting in _settings(text, needs_unit))
    start = next((found[name] for name in _STARTS if name in found), 0.0)
    for name in _INTERVALS + _RATES + _LOOSE_INTERVALS + _LOOSE_RATES:
        if math.isnan(found.get(name, 0)):
            return None
        if found.get(name, 0) > 0:
            increment = 1 / found[name] if name in _RATES + _LOOSE_RATES else found[name]
            return Clock(start, increment, name in _INTERVALS + _RATES)
    return None


def states_time(cells: list[str]) -> bool:
    """Whether a line gives the start or the spacing, and so is no damaged row of data."""
    return any(_settings("\t".join(cells)))


def _settings(text: str, needs_unit: bool = False) -> Iterator[tuple[str, float]]:
    """The known names in a line, with their values in seconds or hertz; NaN if one is unclear."""
    for match in _SETTING.finditer(text):
        name, unit = re.sub("[_ -]", "", match["name"].lower()), match["unit"] or match["stated"]
        if not unit and (cell := _NEXT_CELL.match(text, match.end())) and _factor(name, cell[1]):
            unit = cell[1]
        if name in _NAMES and (factor := _factor(name, unit or "")):
            bare = needs_unit and not unit and name in _INTERVALS + _LOOSE_INTERVALS
            unclear = bare or (name not in _STARTS and _UNCLEAR.match(text, match.start("number")))
            yield name, math.nan if unclear else factor * float(match["number"].replace(",", "."))


def _factor(name: str, unit: str) -> float | None:
    if name in _RATES + _LOOSE_RATES:
        match = _RATE_UNIT.fullmatch(unit)
        return _RATE_PREFIXES.get(match[1], 1.0) if match else None
    return 1.0 if unit.lower() in _SECOND_WORDS else SECONDS.get(unit.lower())
