"""The one reader of tables: two columns of numbers, from a file as its user saved it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wavebie.arrays import Real
from wavebie.case import limits
from wavebie.case.files.rows import NUMBER, Rows, find_rows, split
from wavebie.case.reporting import Invalid, Place, quoted

Names = tuple[tuple[str, ...], tuple[str, ...]]
"""What a header may call each of the two columns."""

COORDINATES: Names = (("x",), ("y",))
SAMPLES: Names = (("t", "time", "times", "seconds"), ("value", "values", "amplitude", "signal"))

_UNIT = re.compile(r"\([^()]*\)|\[[^][]*\]")
_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_BARE_EXPONENT = re.compile(r"(?<=[0-9])(?=[-+])")
_TO_PYTHON = str.maketrans(",dD", ".ee")
_BAD_ROWS_SHOWN = 10


@dataclass(frozen=True, eq=False)
class Table:
    """`values` is `(rows, 2)`; `lines` has each row's line in the file."""

    values: Real
    lines: list[int]
    rows: Rows
    columns: tuple[int, int]
    """Which two of the rows' columns were read, counted from 0."""


def read_table(text: str, place: Place, names: Names, columns: Sequence[int] = ()) -> Table:
    """Two columns: those given (counted from 1), those that the header names, or the only two."""
    rows = find_rows(text, place)
    first, second = _choose_columns(rows, place, names, columns)
    cells: list[str] = []
    bad = 0
    for line, content in rows.data:
        row = split(content, rows.separator)
        if (
            len(row) == rows.width
            and NUMBER.fullmatch(row[first])
            and NUMBER.fullmatch(row[second])
        ):
            cells += row[first], row[second]
            continue
        place.on_line(line).report(_fault(row, content, rows.width, (first, second)))
        if (bad := bad + 1) == _BAD_ROWS_SHOWN:
            break
    if bad:
        raise Invalid
    lines = [line for line, _ in rows.data]
    _check_decimal_marks(cells, lines, rows.separator, place)
    values = np.array([_number(cell) for cell in cells])
    if (huge := np.flatnonzero(abs(values) > limits.LARGEST)).size:
        place.on_line(lines[huge[0] // 2]).fail(
            f"{quoted(cells[huge[0]])} is past the limit of {limits.LARGEST:g}; use other units"
        )
    return Table(values.reshape(-1, 2), lines, rows, (first, second))


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return float(_BARE_EXPONENT.sub("e", cell.translate(_TO_PYTHON)))


def _fault(row: list[str], content: str, width: int, chosen: tuple[int, int]) -> str:
    advice = "mend the row, or start it with # if it is a remark"
    if len(row) != width:
        cells = f"{len(row)} cell{'s' * (len(row) != 1)}"
        return f"{quoted(content.strip())} has {cells} where other rows have {width}; {advice}"
    column = next(each for each in chosen if not NUMBER.fullmatch(row[each]))
    if not row[column]:
        return f"column {column + 1} is empty; {advice}"
    return f"{quoted(row[column])} in column {column + 1} is not a plain finite number; {advice}"


def _check_decimal_marks(cells: list[str], lines: list[int], separator: str, place: Place) -> None:
    """Refuse commas and points that may set thousands apart."""
    comma, point = (next((n for n, c in enumerate(cells) if mark in c), None) for mark in ",.")
    if comma is not None and point is not None:
        place.on_line(lines[comma // 2]).fail(
            f"{quoted(cells[comma])} has a comma, but {quoted(cells[point])} on line "
            f"{lines[point // 2]} has a point; use one decimal mark, and none for thousands"
        )
    # Semicolons go with decimal commas, and every other separator with decimal points.
    mark, first = (".", point) if separator == ";" else (",", comma)
    if first is not None and all(_THOUSANDS.fullmatch(cell) for cell in cells if mark in cell):
        place.on_line(lines[first // 2]).fail(
            f"the '{mark}' in {quoted(cells[first])} may mark decimals or thousands; remove it "
            "if thousands, or add a 0 to the end if decimals"
        )


def _header(rows: Rows, names: Names) -> list[str]:
    """The first word of each column's name, from the nearest line above that has a known one."""
    for line in reversed(rows.above[-5:]):
        for separator in (rows.separator, ",", " "):
            cells = split(_UNIT.sub("", line), separator)
            words = [_key_word(cell, names) for cell in cells]
            if len(words) == rows.width and set(words) & {*names[0], *names[1]}:
                return words
    return [""] * rows.width


def _key_word(title: str, names: Names) -> str:
    """`x` from `X/c`, `x_m` or `pos x`."""
    words = re.findall(r"[^\W\d_]+", title.lower()) or [""]
    return next((word for word in (words[0], words[-1]) if word in names[0] + names[1]), words[0])


def _choose_columns(rows: Rows, place: Place, names: Names, columns: Sequence[int]) -> list[int]:
    here = place.on_line(rows.data[0][0])
    if columns:
        if max(columns) > rows.width:
            here.fail(f"there is no column {max(columns)}; choose columns from 1 to {rows.width}")
        return [column - 1 for column in columns]
    sample = [split(line, rows.separator) for _, line in rows.data[:100]]
    filled = [n for n in range(rows.width) if any(row[n] for row in sample if n < len(row))]
    header = _header(rows, names)
    first, second = ([n for n in filled if header[n] in each] for each in names)
    if len(filled) == 2:
        if first != filled[1:]:
            return filled
        if second != filled[:1]:
            here.fail(
                f"the header has {quoted(header[first[0]])} second, where it should come first; "
                f"say which order is meant, as in columns: [{filled[1] + 1}, {filled[0] + 1}]"
            )
    if len(first) != 1 or len(second) != 1:
        if beside := _beside_settings(rows, sample[0]):
            place.note(f"read columns {beside[0] + 1} and {beside[1] + 1}, beside the settings")
            return beside
        here.fail(
            f"the table has {len(filled)} columns where two are needed; choose them with "
            f"columns: [1, 2] or a header that has {names[0][0]} and {names[1][0]}"
            + ", and do not use commas both in and between numbers"
            * (rows.separator == ",")
        )
    place.note(f"read columns {first[0] + 1} and {second[0] + 1} of {rows.width}, by their names")
    return first + second


def _beside_settings(rows: Rows, first_row: list[str]) -> list[int]:
    """The last two columns, if those before them only list an instrument's settings at the top."""
    last_row = split(rows.data[-1][1], rows.separator)
    filled = [n for n, cell in enumerate(last_row) if cell]
    is_named = first_row[0][:1].isalpha()
    return filled if is_named and filled == [rows.width - 2, rows.width - 1] else []
