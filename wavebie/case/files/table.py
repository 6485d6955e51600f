"""The one reader of tables: two columns of numbers, from a file as its user saved it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wavebie.arrays import Real
from wavebie.case import limits
from wavebie.case.files.columns import Names, choose_columns, remark_columns
from wavebie.case.files.rows import NUMBER, Rows, find_rows, split
from wavebie.case.reporting import Invalid, Place, quoted

_THOUSANDS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_BARE_EXPONENT = re.compile(r"(?<=[0-9])(?=[-+])")
_TO_PYTHON = str.maketrans(",dD", ".ee")
_BAD_ROWS_SHOWN = 10


@dataclass(frozen=True, eq=False)
class FileTable:
    """`values` is `(rows, columns)`; `lines` has each row's line in the file."""

    values: Real
    lines: list[int]
    rows: Rows
    columns: tuple[int, ...]
    """Which of the rows' columns were read, counted from 0."""


def read_table(text: str, place: Place, names: Names, columns: Sequence[int] = ()) -> FileTable:
    """Two columns: those given (counted from 1), those that the header names, or the only two."""
    rows = find_rows(text, place)
    return read_columns(rows, place, choose_columns(rows, place, names, columns), names)


def read_columns(rows: Rows, place: Place, chosen: Sequence[int], names: Names) -> FileTable:
    """The numbers in these columns, counted from 0."""
    cells: list[str] = []
    bad, remarks = 0, remark_columns(rows, names)
    for line, content in rows.data:
        row = split(content, rows.separator)
        fits = len(row) == rows.width or (
            len(row) > max(chosen)
            and all(n in remarks for n in range(*sorted((len(row), rows.width))))
            and not any(map(NUMBER.fullmatch, row[rows.width :]))
        )
        if fits and all(map(NUMBER.fullmatch, found := [row[n] for n in chosen])):
            cells += found
            continue
        place.on_line(line).report(_fault(row, content, rows.width, chosen))
        if (bad := bad + 1) == _BAD_ROWS_SHOWN:
            break
    if bad:
        raise Invalid
    lines = [line for line, _ in rows.data]
    check_decimal_marks(cells, lines, rows.separator, place)
    values = np.array([to_float(cell) for cell in cells])
    if (huge := np.flatnonzero(abs(values) > limits.LARGEST)).size:
        place.on_line(lines[huge[0] // len(chosen)]).fail(
            f"{quoted(cells[huge[0]])} is past the limit of {limits.LARGEST:g}; use other units"
        )
    return FileTable(values.reshape(-1, len(chosen)), lines, rows, tuple(chosen))


def to_float(cell: str) -> float:
    """The value of a cell that matches `NUMBER`."""
    try:
        return float(cell)
    except ValueError:
        return float(_BARE_EXPONENT.sub("e", cell.translate(_TO_PYTHON)))


def _fault(row: list[str], content: str, width: int, chosen: Sequence[int]) -> str:
    advice = "mend the row, or start it with # if it is a remark"
    if len(row) != width:
        cells = f"{len(row)} cell{'s' * (len(row) != 1)}"
        return f"{quoted(content.strip())} has {cells} where other rows have {width}; {advice}"
    column = next(each for each in chosen if not NUMBER.fullmatch(row[each]))
    if not row[column]:
        return f"column {column + 1} is empty; {advice}"
    return f"{quoted(row[column])} in column {column + 1} is not a plain finite number; {advice}"


def check_decimal_marks(
    cells: Sequence[str], lines: Sequence[int], separator: str, place: Place
) -> None:
    """Refuse commas and points that may set thousands apart."""
    across = len(cells) // len(lines)
    comma, point = (next((n for n, c in enumerate(cells) if mark in c), None) for mark in ",.")
    if comma is not None and point is not None:
        place.on_line(lines[comma // across]).fail(
            f"{quoted(cells[comma])} has a comma, but {quoted(cells[point])} on line "
            f"{lines[point // across]} has a point; use one decimal mark, and none for thousands"
        )
    # Semicolons go with decimal commas, and every other separator with decimal points.
    mark, first = (".", point) if separator == ";" else (",", comma)
    if first is not None and all(_THOUSANDS.fullmatch(cell) for cell in cells if mark in cell):
        place.on_line(lines[first // across]).fail(
            f"the '{mark}' in {quoted(cells[first])} may mark decimals or thousands; remove it "
            "if thousands, or add a 0 to the end if decimals"
        )
