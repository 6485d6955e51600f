"""Values by frequency: `{frequency: value, ...}`, or `{file}`. Both are stored as the first."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from wavebie.case import limits
from wavebie.case.files.text import decode, read_bytes
from wavebie.case.formulas.tokens import parse_frequency
from wavebie.case.grammar.complex_numbers import canonical
from wavebie.case.grammar.kind import Kind, Schema
from wavebie.case.grammar.lists import ListOf, check_length
from wavebie.case.grammar.records import Fields, Key, Record, required
from wavebie.case.grammar.scalars import POSITIVE, FileName, Flag, Text, count
from wavebie.case.reporting import Place, listed, quoted
from wavebie.case.tree import fold

if TYPE_CHECKING:
    from wavebie.case.files.series import Series

_REAL_PART = re.compile(r"\b(?:re|real\w*|resistance|conductance)\b")
_IMAGINARY_PART = re.compile(r"\b(?:im|imag\w*|reactance|susceptance)\b")
_POLAR = re.compile(r"\b(?:abs|mag\w*|modulus|phase|angle|arg|deg\w*|db)\b")
_QUANTITIES = {
    "absorption": re.compile(r"\b(?:absor\w*|alpha|α\w?)\b"),
    "admittance": re.compile(r"\b(?:admittance|conductance|susceptance|beta|β|y)\b"),
    "impedance": re.compile(r"\b(?:impedance|resistance|reactance|zeta|ζ|zs?)\b"),
}
ROUNDING = 1e-12  # by which the end of a range of tones may pass the row that it means
_MOST_NAMED = 8  # rows or headings in one message


class Entry(NamedTuple):
    """A row of a table, and where it was given."""

    frequency: float
    value: Any
    place: Place


@dataclass(frozen=True)
class ByFrequency(Kind):
    """Values of a `quantity`, sorted. The frequencies stay text, as all keys are."""

    quantity: str
    value: Kind
    most: int
    check: Callable[[list[Entry], Place], None]
    """Of the valid entries, sorted."""
    is_complex: bool = False

    @cached_property
    def _file(self) -> Record:
        numbers = ListOf(count(1, limits.LINE_LENGTH), "column numbers", 2, 2 + self.is_complex)
        keys = {
            "file": required(FileName(), "a table by frequency, in columns or in rows"),
            "name": Key(Text(), "the heading of the column or row to read, or a part of it"),
            "columns": Key(numbers, "or its columns, counted from 1, with the frequency first"),
        }
        if self.is_complex:
            keys["conjugate"] = Key(Flag(), "whether the file's values are for exp(+jωt)")
        return Record(keys, marks=("file",))

    def fits(self, value: Any) -> bool:
        return isinstance(value, dict)

    def read(self, value: Any, place: Place) -> dict[str, Any]:
        if self._file.fits(value):
            given = self._from_file(self._file.read(value, place))
        else:
            given = _written(value, place)
        check_length(len(given), 1, self.most, place)
        place.spend(2 * len(given))
        table: dict[float, Entry] = {}
        for frequency, raw, here in given:
            if frequency in table:
                here.fail(f"the frequency {frequency:g} is given twice; keep one")
            if frequency < (previous := next(reversed(table), 0)) and not _falls(given):
                cure = f"if it is in kHz write {frequency:g}k, or else sort the table"
                here.note(
                    f"this band follows {previous:g}, but is read as the lower frequency "
                    f"{frequency:g}; {cure}"
                )
            table[frequency] = Entry(frequency, self.value.read(raw, here), here)
        entries = [table[each] for each in sorted(table)]
        self.check(entries, place)
        return {repr(each.frequency).removesuffix(".0"): each.value for each in entries}

    def schema(self, definitions: Schema) -> Schema:
        written = {
            "type": "object",
            "propertyNames": {"pattern": "^[+.0-9]"},
            "additionalProperties": self.value.schema(definitions),
        }
        return {"anyOf": [written, self._file.schema(definitions)]}

    def _from_file(self, fields: Fields) -> list[Entry]:
        # Most cases name no file, and this takes long to import.
        from wavebie.case.files.series import read_series

        inside = fields.at("file").within(fields["file"])
        text = decode(read_bytes(fields["file"], fields.at("file")), inside)
        columns = fields.get("columns", ())
        if columns and "name" in fields:
            fields.at("name").fail("'columns' is given too; keep one of the two")
        if len(set(columns)) < len(columns):
            fields.at("columns").fail("the same column is given twice; choose different ones")
        table = read_series(text, inside, columns)
        parts = table.series if columns else self._chosen(table.series, fields, inside)
        self._check_headings(parts, inside)
        cells = zip(*(table.values(each, inside) for each in parts), strict=True)
        entries, empty = [], []
        for frequency, values, (line, _) in zip(
            table.frequencies(inside), cells, parts[0].cells, strict=True
        ):
            here = inside.on_line(line)
            if None in values:
                empty.append(frequency)
                continue
            if len(values) > 1 and any(each.imag for each in values):
                here.fail("a real or an imaginary part is complex; choose one column by 'name'")
            value = complex(*values)
            value = value.conjugate() if fields.get("conjugate") else value
            entries.append(Entry(POSITIVE.read(frequency, here), canonical(value), here))
        if empty:
            inside.note(f"no value at {some([f'{each:g}' for each in empty])}; left out")
        return entries

    def _chosen(self, series: list[Series], fields: Fields, inside: Place) -> list[Series]:
        """One column or row, or a real and an imaginary part."""
        if not series:
            inside.fail("there are frequencies but no values; add a column or a row of them")
        names = some([quoted(each.label) for each in series if each.label] or ["none"])
        if name := fold(fields.get("name", "")):
            same = [each for each in series if _squeezed(each.label) == _squeezed(name)]
            series = same or [each for each in series if _squeezed(name) in _squeezed(each.label)]
            if not series:
                fields.at("name").fail(f"no heading has {quoted(name)}; the file has {names}")
        left = _named(series, _QUANTITIES[self.quantity]) or series
        parts = [_named(left, each) for each in (_REAL_PART, _IMAGINARY_PART)]
        if self.is_complex and list(map(len, parts)) == [1, 1]:
            left = parts[0] + parts[1]
        elif self.is_complex and len(left) == 2 and not any(each.label for each in left):
            inside.note("the two values at each frequency are read as real and imaginary parts")
        elif len(left) > 1:
            self._check_headings(left[:2], inside)
            example = (
                "[1, 2, 3], with a real and an imaginary part" if self.is_complex else "[1, 2]"
            )
            inside.fail(
                f"the table has {len(left)} columns or rows of values, with the headings {names}; "
                f"choose by 'name', or by columns: {example}"
            )
        elif self.is_complex and any(parts):
            inside.fail(
                f"{quoted(left[0].label)} is only one part of a complex value; add the other, or "
                "give columns: [1, 2] if the values are real"
            )
        if len(left) < len(series):
            inside.note(f"read {some([quoted(each.label) for each in left])}, by the headings")
        return left

    def _check_headings(self, parts: list[Series], inside: Place) -> None:
        """Refuse what its own heading calls something else."""
        if not self.is_complex:
            return
        if polar := _named(parts, _POLAR):
            inside.fail(
                f"the heading {quoted(polar[0].label)} is of a modulus or a phase; give real and "
                "imaginary parts"
            )
        if not _named(parts, _QUANTITIES[self.quantity]):
            for other, words in _QUANTITIES.items():
                if named := _named(parts, words):
                    inside.fail(
                        f"the heading {quoted(named[0].label)} is of an {other}, not an "
                        f"{self.quantity}; use the key '{other}', or mend the heading"
                    )


def check_coverage(rows: Sequence[float], low: float, high: float, place: Place) -> None:
    """Report tones from `low` to `high` that lie beyond a table with rows at these frequencies."""
    first, last = rows[0] * (1 - ROUNDING), rows[-1] * (1 + ROUNDING)
    faults = [f"the tone {low:.10g} is below its first row, {rows[0]:.10g}"] * bool(low < first)
    faults += [f"the tone {high:.10g} is above its last row, {rows[-1]:.10g}"] * bool(high > last)
    if faults:
        in_kilohertz = 1000 * first <= low and high <= 1000 * last
        cure = "if the table is in kHz, say so in its heading or as in 2k; or else " * bool(
            in_kilohertz
        )
        place.report(
            f"the table is not extrapolated, and {listed(faults, 'and')}; {cure}extend the table, "
            "or keep the tones within it"
        )


def _written(value: dict[str, Any], place: Place) -> list[Entry]:
    entries = []
    for key in (key for key in value if value[key] is not None):
        here = place.child(value, key)
        if (frequency := POSITIVE.plain(parse_frequency(key))) is None:
            here.fail(
                "this is no frequency; give a number above 0, as in {500: 0.4, 1k: 0.5}, or {file}"
            )
        entries.append(Entry(frequency, value[key], here))
    return entries


def _falls(entries: list[Entry]) -> bool:
    """Whether a file lists its frequencies from the highest down."""
    first, second, *_ = entries
    return (
        first.place.in_table
        and len(entries) > 2
        and first.frequency > second.frequency > entries[-1].frequency
    )


def _squeezed(label: str) -> str:
    return "".join(fold(label).split())


def _named(series: list[Series], words: re.Pattern[str]) -> list[Series]:
    """Those with one of these words in the heading. `Z_re` and `ReZ` are two words."""
    spaced = (re.sub(r"_|(?<=[a-z])(?=[A-Z])", " ", each.label) for each in series)
    return [each for each, label in zip(series, spaced, strict=True) if words.search(fold(label))]


def some(words: list[str]) -> str:
    """`a, b and c`, cut short if there are many."""
    if len(words) > _MOST_NAMED:
        words = [*words[: _MOST_NAMED - 1], f"{len(words) - _MOST_NAMED + 1} more"]
    return listed(words, "and")
