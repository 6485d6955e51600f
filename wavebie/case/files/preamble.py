"""What an instrument writes above its samples: the time of the first, and their spacing."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ns": 1e-9, "ps": 1e-12}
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
    r" ?(?P<unit>[a-zµμ/]*) *(?=$|[\t,;])",
    re.IGNORECASE,
)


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
    found = dict(setting for text in reversed(texts) for setting in _settings(text))
    start = next((found[name] for name in _STARTS if name in found), 0.0)
    for name in _INTERVALS + _RATES + _LOOSE_INTERVALS + _LOOSE_RATES:
        if found.get(name, 0) > 0:
            increment = 1 / found[name] if name in _RATES + _LOOSE_RATES else found[name]
            return Clock(start, increment, name in _INTERVALS + _RATES)
    return None


def states_time(cells: list[str]) -> bool:
    """Whether a line gives the start or the spacing, and so is no damaged row of data."""
    return any(_settings("\t".join(cells)))


def _settings(text: str) -> Iterator[tuple[str, float]]:
    """The known names in a line, with their values in seconds or hertz."""
    for match in _SETTING.finditer(text):
        name, unit = re.sub("[_ -]", "", match["name"].lower()), match["unit"] or match["stated"]
        if name in _NAMES and (factor := _factor(name, unit or "")):
            yield name, factor * float(match["number"].replace(",", "."))


def _factor(name: str, unit: str) -> float | None:
    if name in _RATES + _LOOSE_RATES:
        match = _RATE_UNIT.fullmatch(unit)
        return _RATE_PREFIXES.get(match[1], 1.0) if match else None
    return 1.0 if unit.lower() in _SECOND_WORDS else SECONDS.get(unit.lower())
