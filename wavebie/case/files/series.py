"""Tables of materials as they are published: values by frequency, in columns or in rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from wavebie.case.files.rows import NUMBER, SEPARATORS, Line, content_lines, find_rows, split
from wavebie.case.files.table import check_decimal_marks, to_float
from wavebie.case.formulas.tokens import MINUS_SIGNS, UNSIGNED, parse_complex, parse_frequency
from wavebie.case.reporting import Place, listed, quoted

_GAP_IN_CELL = re.compile(r"(?<=[0-9k]) (?=k?hz\b|k\b|%)|(?<=[^\W\d]) (?=[(\[])", re.IGNORECASE)
_GAPS_IN_COMPLEX = re.compile(rf"(?<=[0-9.]) *([-+]) *({UNSIGNED}) ?(?=[ij]\b)")
_NOT_PLAIN = re.compile(
    rf"\(?(?:[-+]?{UNSIGNED})?[-+]{UNSIGNED}[ij]\b\)?|(?<=[0-9])(?:k[0-9]*(?:hz)?\b|hz\b|[ij]\b|%)",
    re.IGNORECASE,
)
_AXIS = re.compile(r"fr[eé][qck]|hz\b|\bband|\boctave|^f\b|^f_", re.IGNORECASE)
_COUNTER = re.compile(r"#|i|no\.?|nr\.?|id|index|row", re.IGNORECASE)
_NOT_MEASURED = re.compile("-*")
_COEFFICIENT = 1.3  # the highest absorption that is published
_TITLE_LINES = 200


@dataclass(frozen=True)
class Series:
    """A column or a row: its heading, and its cells with their lines."""

    label: str
    cells: list[Line]


@dataclass(frozen=True)
class SeriesTable:
    """Each of the `series` has a cell for each cell of the `axis`."""

    axis: Series
    series: list[Series]
    separator: str

    def frequencies(self, place: Place) -> list[float]:
        """The axis. A heading with `kHz` holds for the cells that have no unit of their own."""
        unit = "k" * ("khz" in self.axis.label.lower())
        if unit:
            place.note(f"the frequencies are in kHz, by the heading {quoted(self.axis.label)}")
        found = []
        for line, cell in self.axis.cells:
            frequency = _frequency(cell)
            if not frequency:
                place.on_line(line).fail(
                    f"{quoted(cell)} is no frequency; give a number above 0, as in 500 or 1k, or "
                    "start the line with # if it is a remark"
                )
            is_bare = unit and NUMBER.fullmatch(cell)
            found.append(float(f"{1000 * frequency:.15g}") if is_bare else frequency)
        return found

    def values(self, series: Series, place: Place) -> list[complex | None]:
        """None for a cell that is empty or a dash. Per cent is converted where it is marked."""
        cells = [each for each in self.axis.cells + series.cells if not _is_complex(each[1])]
        if cells:
            lines, texts = zip(*cells, strict=True)
            check_decimal_marks(texts, lines, self.separator, place)
        found = []
        for line, cell in series.cells:
            if (value := _value(cell)) is None and not _NOT_MEASURED.fullmatch(cell):
                place.on_line(line).fail(
                    f"{quoted(cell)} is not a finite number; mend it, or put - if nothing was "
                    "measured there"
                )
            found.append(value / 100 if value and "%" in cell + series.label else value)
        return found


def read_series(text: str, place: Place, columns: Sequence[int] = ()) -> SeriesTable:
    """`columns` are counted from 1, with the axis first. With them, the table is in columns."""
    text = _GAP_IN_CELL.sub("", _GAPS_IN_COMPLEX.sub(r"\1\2", text.translate(MINUS_SIGNS)))
    lines, comments = content_lines(text, place)
    # The frequencies of a table in rows may be in a comment.
    remark = [each for each in comments if lines and each[0] < lines[0][0]][-1:]
    in_rows = None if columns else _in_rows(remark + lines, place, bool(remark))
    return in_rows or _in_columns(text, dict(lines), place, columns)


def _frequency(cell: str) -> float | None:
    number = to_float(cell) if NUMBER.fullmatch(cell) else parse_frequency(cell.replace(",", "."))
    return number if number and number > 0 else None


def _is_complex(cell: str) -> bool:
    return parse_complex(cell) is not None


def _value(cell: str) -> complex | None:
    plain = cell.removesuffix("%")
    return to_float(plain) if NUMBER.fullmatch(plain) else parse_complex(cell.replace(",", "."))


def _numeric(cells: list[str]) -> list[int]:
    return [n for n, cell in enumerate(cells) if _value(cell) is not None or _frequency(cell)]


def _rise(cells: list[str]) -> bool:
    """Whether they are two frequencies or more, each above the one before."""
    found = [_frequency(cell) or 0.0 for cell in cells]
    return len(found) > 1 and all(0 < a < b for a, b in pairwise(found))


def _in_rows(lines: list[Line], place: Place, starts_with_remark: bool) -> SeriesTable | None:
    """The table, if its first line of numbers has the frequencies side by side."""
    for start, (_, line) in enumerate(lines[:-1][:_TITLE_LINES]):
        separator = max(SEPARATORS, key=lambda each: len(_numeric(split(line, each))))
        heading = split(line, separator)
        if len(numeric := _numeric(heading)) < 2:
            continue
        first, stop = numeric[0], numeric[-1] + 1
        below = [split(text, separator) for _, text in lines[start + 1 :]]
        next_row = next((row for row in below if row[1:]), [])
        if starts_with_remark and not start:
            if (
                _rise(heading[first:stop])
                and _numeric(next_row)[:1] > [0]
                and len(_numeric(next_row)) >= len(numeric)
            ):
                break
            continue
        if _rise(heading[first:stop]) and _numeric(next_row):
            break
        if first == 0 and numeric[1] == 1:
            return None
    else:
        return None
    above = split(lines[start - 1][1], separator) if start else []
    is_header = len(above) == len(heading) and _AXIS.search(above[0])
    if first == 0 and (is_header or _rise([heading[0], below[0][0]])):
        return None
    if first == 1 and _rise([row[0] for row in below if row]):
        place.on_line(lines[start][0]).fail(
            "both this line and the first column may be the frequencies; give columns: [1, 2] if "
            "it is the column, and start this line with #, or else start each row with a word"
        )
    number = lines[start][0]
    label = " ".join(heading[:first] + above * (len(above) == 1))
    axis = Series(label, [(number, cell) for cell in heading[first:stop]])
    if first and not _AXIS.search(label) and (_frequency(heading[stop - 1]) or 0) <= _COEFFICIENT:
        place.on_line(number).fail(
            "these look like coefficients, with no frequencies above them; add a line of those, "
            "or start this one with the word 'frequency' if it is that line"
        )
    if others := [quoted(cell) for cell in heading[1:first] + heading[stop:] if separator != " "]:
        place.on_line(number).note(f"left out what is under {listed(others, 'and')}")
    rows = []
    for (number, text), cells in zip(lines[start + 1 :], below, strict=True):
        if not _numeric(cells) or (len(cells) == 1 and separator != " "):
            continue  # the name of a group of materials, or a footnote
        # Between spaces and tabs no empty cell shows, and a name may take several cells.
        offset = len(cells) - len(heading) if separator in " \t" else 0
        if first == 0 and len(cells) == len(heading) + 1 and not _numeric(cells[:1]):
            offset = 1  # the heading has no cell above the names
        if len(below) == 1 and len(_numeric(cells)) == len(cells) == len(heading) - first:
            offset = -first  # the only row has no name
        if first + offset < 0 or len(cells) > len(heading) + offset:
            place.on_line(number).fail(_wrong_width(text, len(cells), len(heading)))
        cells += [""] * (stop + offset - len(cells))
        values = [(number, cell) for cell in cells[first + offset : stop + offset]]
        rows.append(Series(" ".join(cells[: first + offset]).strip(), values))
    return SeriesTable(axis, rows, separator)


def _in_columns(
    text: str, lines: dict[int, str], place: Place, columns: Sequence[int]
) -> SeriesTable:
    # With only plain numbers in it, the text is a table like any other.
    rows = find_rows(
        _NOT_PLAIN.sub(lambda found: "1" * ("+" in found[0] or "-" in found[0]), text), place
    )
    grid = [(number, split(lines[number], rows.separator)) for number, _ in rows.data]
    above = [split(line, rows.separator) for line in rows.above[-2:]]
    if _AXIS.search(corner := grid[0][1][0]) and not _frequency(corner) and grid[1:]:
        above.append(grid.pop(0)[1])  # a header with numbers in it, such as thicknesses
    headers = [cells for cells in above if len(cells) >= rows.width]
    is_spaced = rows.separator in " \t"
    headers = [cells for cells in headers if not is_spaced or len(cells) == rows.width]
    width = max([rows.width, *map(len, headers)])
    for number, cells in grid:
        is_short = len(cells) < width and (is_spaced or rows.separator not in lines[number])
        if len(cells) > width or is_short:
            place.on_line(number).fail(_wrong_width(lines[number], len(cells), rows.width))
    every = [
        Series(
            " ".join(cells[n] for cells in headers if n < len(cells)).strip(),
            [(number, cells[n] if n < len(cells) else "") for number, cells in grid],
        )
        for n in range(width)
    ]
    if columns:
        if max(columns) > width:
            place.fail(f"there is no column {max(columns)}; choose columns from 1 to {width}")
        axis, *chosen = (every[n - 1] for n in columns)
        return SeriesTable(axis, chosen, rows.separator)
    filled = [each for each in every if _numeric([cell for _, cell in each.cells])]
    axis = next((each for each in filled if _AXIS.search(each.label)), filled[0])
    others = [each for each in filled if each is not axis and not _COUNTER.fullmatch(each.label)]
    if not headers and rows.above and "khz" in rows.above[-1].lower():
        axis = replace(axis, label=rows.above[-1].strip())
    return SeriesTable(axis, others, rows.separator)


def _wrong_width(line: str, count: int, width: int) -> str:
    return (
        f"{quoted(line.strip())} has {count} cell{'s' * (count != 1)} where {width} are expected; "
        "mend the row, with - where nothing was measured, or start it with # if it is a remark"
    )
