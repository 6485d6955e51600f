"""Where a value came from, and the problems and notes that reading a case gathers."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NoReturn

from wavebie.case import limits
from wavebie.errors import CaseError, GeometryError

# Controls, line separators, direction overrides, surrogates and non-characters.
_UNSAFE = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_QUOTED_LENGTH = 60


def escaped(text: str) -> str:
    """The text with whatever could steer a terminal spelled out, as in `\\x1b`."""
    return _UNSAFE.sub(lambda match: ascii(match[0])[1:-1], text)


def quoted(value: object) -> str:
    """A short description of a user's value, for a message."""
    if isinstance(value, dict):
        return "a mapping"
    if isinstance(value, list):
        return f"a list of {len(value)}"
    if value is None:
        return "null"
    text = str(value)
    return f"'{text}'" if len(text) <= _QUOTED_LENGTH else f"'{text[:_QUOTED_LENGTH]}...'"


def closest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that a word is most likely a misspelling of, if any."""
    by_lower = {choice.lower(): choice for choice in choices}
    found = difflib.get_close_matches(word[:_QUOTED_LENGTH].lower(), by_lower, n=1, cutoff=0.65)
    return by_lower[found[0]] if found else None


def listed(words: Iterable[str], conjunction: str = "or") -> str:
    """`a, b or c`."""
    *first, last = words
    return f"{', '.join(first)} {conjunction} {last}" if first else last


class Invalid(Exception):
    """A value cannot be used, and its problems are already on record."""


@dataclass
class CaseReading:
    """What the reading of one case has gathered so far."""

    folder: Path = field(default_factory=Path)
    driven: bool = True
    """Whether the case must have a source or boundary data."""
    problems: dict[str, tuple[bool, int]] = field(default_factory=dict)
    """Each message, with its rank: by line in the case, then in the order found."""
    notes: list[str] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)
    table_values: int = 0
    error_class: type[CaseError] = CaseError
    steady: bool = False
    """Whether the case has `harmonic`, which decides what other keys it takes."""

    def error(self, *last: str) -> CaseError:
        """All the problems, one a line."""
        ranked = sorted(self.problems, key=self.problems.__getitem__)
        return self.error_class("\n".join([*ranked, *last]))


@dataclass(frozen=True)
class Place:
    """A file, line and key."""

    reading: CaseReading
    file: str
    line: int | None = None
    key: str = ""
    indices: Mapping[str, float] = field(default_factory=dict)
    """`x`, `y` and the indices, within one body of an array or one of many sources."""
    in_table: bool = False

    def child(self, container: Any, key: str | int, name: str | None = None) -> Place:
        """The place of `container[key]`. `name` is how the key should be spelled."""
        origin = getattr(container, "origins", {}).get(key)
        dotted = f"{self.key}.{name or key}" if self.key else str(name or key)
        if isinstance(origin, str):
            return replace(self, file=origin, line=None, key=dotted)
        return replace(self, line=origin or self.line, key=dotted)

    def on_line(self, line: int) -> Place:
        """Another line of the same file."""
        return replace(self, line=line)

    def within(self, path: Path) -> Place:
        """The file that this key names."""
        return replace(self, file=str(path), line=None, in_table=True)

    def _say(self, message: str) -> str:
        where = self.file if self.line is None else f"{self.file}:{self.line}"
        if self.indices:
            owner = "body" if "i" in self.indices else "source"
            message += f" (in the {owner} k = {self.indices['k']:.0f})"
        return escaped(": ".join(part for part in (where, self.key, message) if part))

    def report(self, message: str) -> None:
        """Record a problem, and go on."""
        self.reading.problems[self._say(message)] = self.in_table, self.line or 0
        if len(self.reading.problems) >= limits.PROBLEMS:
            raise self.reading.error(f"stopped after {limits.PROBLEMS} problems; mend these first")

    def fail(self, message: str) -> NoReturn:
        """Record a problem, and give up on this value."""
        self.report(message)
        raise Invalid

    def fail_geometry(self, message: str) -> NoReturn:
        """As `fail`, for keys that are well formed but make no curve."""
        self.reading.error_class = GeometryError
        self.fail(message)

    def note(self, message: str) -> None:
        """Tell the user how something was read."""
        self.reading.notes.append(replace(self, indices={})._say(message))

    def spend(self, count: int) -> None:
        """Count numbers that are about to be held in tables. Past the limit, stop reading."""
        self.reading.table_values += count
        if self.reading.table_values > limits.TABLE_VALUES:
            self.report(
                f"the case's tables pass the limit of {limits.TABLE_VALUES:,} numbers, counting "
                "each use of a table; use fewer points or samples"
            )
            raise self.reading.error()


@contextmanager
def gathering(reading: CaseReading) -> Iterator[None]:
    """Raise one `CaseError` at the end of the block if any problem is on record."""
    with suppress(Invalid):
        yield
    if reading.problems:
        raise reading.error()
