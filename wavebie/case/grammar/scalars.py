"""Numbers, formulas, flags, choices and text."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from wavebie.case import limits
from wavebie.case.files.text import tidy
from wavebie.case.formulas.expression import Formula
from wavebie.case.formulas.parser import parse
from wavebie.case.formulas.tokens import (
    MINUS_SIGNS,
    NUMBER,
    UNSIGNED,
    FormulaError,
    parse_complex,
    tokenize,
)
from wavebie.case.grammar.kind import Kind, Schema, refuse
from wavebie.case.reporting import Place, closest, escaped, listed, quoted
from wavebie.case.tree import fold

_LOST_COMMA = re.compile(rf"-?{UNSIGNED}(?: +-{UNSIGNED})+")
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_RADIANS = re.compile(r"pi|π|a(?:rc)?(?:sin|cos|tan)")
_CONVERTED = re.compile(r"180|360|/\s*(?:pi|π)")
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def _parsed(text: str, variables: tuple[str, ...], place: Place) -> Formula:
    if parse_complex(text) is not None and "i" not in variables:  # where 2i may mean 2*i
        place.fail(f"{quoted(text)} is complex, which this key cannot be; give a real number")
    try:
        return parse(text, variables)
    except FormulaError as error:
        place.fail(str(error))


@dataclass(frozen=True)
class Number(Kind):
    """A finite number or a constant formula; within an array, a formula in the `Place.indices`."""

    low: float = -limits.LARGEST
    high: float = limits.LARGEST
    whole: bool = False

    def plain(self, value: Any) -> float | None:
        """The value if it is a valid bare number. Long lists need this short cut."""
        if type(value) in (float, int) or (type(value) is str and NUMBER.fullmatch(value)):
            number = float(value)
            if self.low <= number <= self.high and not (self.whole and number % 1):
                return int(number) if self.whole else number
        return None

    def read(self, value: Any, place: Place) -> float:
        if (plain := self.plain(value)) is not None:
            return plain
        if isinstance(value, bool | dict | list) or value in ("", None):
            refuse(value, place, "a whole number" if self.whole else "a number")
        number = self._evaluate(value, place) if isinstance(value, str) else float(value)
        shown = quoted(value)
        if not math.isfinite(number):
            place.fail(f"{shown} is not a finite number; give one that is")
        if self.whole:
            if not math.isclose(number, round(number), rel_tol=1e-14):
                place.fail(f"{shown} is not a whole number; round it")
            number = round(number)
        style = ",.0f" if self.whole else "g"
        if number <= 0 and self.low == limits.SMALLEST:
            place.fail(f"{shown} is not positive; give a number above 0")
        if number < self.low:
            place.fail(f"{shown} is too low; give at least {self.low:{style}}")
        if number > self.high:
            place.fail(f"{shown} is past the limit; give at most {self.high:{style}}")
        return number

    @staticmethod
    def _evaluate(text: str, place: Place) -> float:
        if _LOST_COMMA.fullmatch(text.translate(MINUS_SIGNS)):
            place.fail(
                f"{quoted(text)} may be several numbers or a difference; add the comma, or put a "
                "space after the minus sign"
            )
        if _DATE.fullmatch(text):
            place.fail(f"{quoted(text)} looks like a date; give a number")
        return float(_parsed(text, tuple(place.indices), place)(**place.indices))

    def schema(self, definitions: Schema) -> Schema:
        schema: Schema = {"type": ["integer" if self.whole else "number", "string"]}
        if self.low == limits.SMALLEST:
            schema["exclusiveMinimum"] = 0
        elif self.low > -limits.LARGEST:
            schema["minimum"] = self.low
        if self.high < limits.LARGEST:
            schema["maximum"] = self.high
        return schema


@dataclass(frozen=True)
class Degrees(Number):
    """An angle. One that seems to be in radians is taken as typed, with a note."""

    def read(self, value: Any, place: Place) -> float:
        if isinstance(value, dict | list):
            refuse(value, place, "an angle in degrees, anticlockwise")
        angle = super().read(value, place)
        text = value.lower() if isinstance(value, str) else ""
        if _RADIANS.search(text) and not _CONVERTED.search(text):
            place.note(f"{quoted(value)} is read as degrees; if it is radians, multiply by 180/pi")
        return angle


REAL = Number()
DEGREES = Degrees()
POSITIVE = Number(limits.SMALLEST)
NON_NEGATIVE = Number(0)


def count(low: int, high: int) -> Number:
    """A whole number in a range."""
    return Number(low, high, whole=True)


@dataclass(frozen=True)
class FormulaIn(Kind):
    """A formula in the given variables. The document keeps its text."""

    variables: tuple[str, ...]
    indexed: bool = False
    """Whether it may have an array's indices too, which are replaced by their values."""

    def read(self, value: Any, place: Place) -> Formula:
        if isinstance(value, bool | dict | list) or value in ("", None):
            refuse(value, place, f"a formula in {listed(self.variables, 'and')}")
        text = " ".join(tidy(str(value)).split())
        indices = [name for name in place.indices if self.indexed and name not in self.variables]
        formula = _parsed(text, (*self.variables, *indices), place)
        if formula.variables.isdisjoint(indices):
            return formula
        for token in reversed(tokenize(text)):
            if (name := token.text.lower()) in indices:
                text = f"{text[: token.start]}{place.indices[name]:.0f}{text[token.stop :]}"
        return _parsed(text, self.variables, place)

    def schema(self, definitions: Schema) -> Schema:
        return {"type": ["string", "number"]}


class Flag(Kind):
    """True or false."""

    def fits(self, value: Any) -> bool:
        return isinstance(value, bool | str) and fold(str(value)) in _FLAGS

    def read(self, value: Any, place: Place) -> bool:
        if not self.fits(value):
            refuse(value, place, "true or false")
        return _FLAGS[fold(str(value))]

    def schema(self, definitions: Schema) -> Schema:
        return {"type": "boolean"}


@dataclass(frozen=True)
class Choice(Kind):
    """One of a few words, in any letter case."""

    words: tuple[str, ...]
    synonyms: Mapping[str, str] = field(default_factory=dict)
    otherwise: str = ""
    """What to do if none of the words will do."""

    def read(self, value: Any, place: Place) -> str:
        known = [*self.words, *self.synonyms]
        if not isinstance(value, str) or not value:
            refuse(value, place, listed(known))
        if (word := fold(value)) not in known:
            guess = closest(word, known)
            advice = f"did you mean '{guess}'?" if guess else f"give {listed(known)}"
            advice += f" ({self.otherwise})" * bool(self.otherwise)
            place.fail(f"{quoted(value)} is not a choice here; {advice}")
        return self.synonyms.get(word, word)

    def schema(self, definitions: Schema) -> Schema:
        return {"enum": [*self.words, *self.synonyms]}


def one_line(text: str) -> str:
    """Text that is safe to print: on one line, with control characters spelled out."""
    return escaped(" ".join(tidy(text).split()))


class Text(Kind):
    """A title or a name."""

    def read(self, value: Any, place: Place) -> str:
        if isinstance(value, dict | list):
            refuse(value, place, "text, in quotes if it has a colon or starts with a bracket")
        if len(text := one_line(str(value))) > limits.TEXT_LENGTH:
            place.fail(f"longer than the limit of {limits.TEXT_LENGTH:,} characters; shorten it")
        return text

    def schema(self, definitions: Schema) -> Schema:
        return {"type": ["string", "number"]}


class FileName(Kind):
    """A path, relative to the case file."""

    def read(self, value: Any, place: Place) -> Path:
        if not isinstance(value, str) or not value:
            refuse(value, place, "the path of a file")
        try:
            path = place.reading.folder / Path(value).expanduser()
            from_windows = place.reading.folder / value.replace("\\", "/")
            return from_windows if not path.exists() and from_windows.exists() else path
        except (OSError, RuntimeError):
            return place.reading.folder / value  # opening it will say what is wrong

    def schema(self, definitions: Schema) -> Schema:
        return {"type": "string"}
