"""Which columns of a table are meant: by their numbers, their names, or for want of others."""

import re
from collections.abc import Sequence

from wavebie.case.files.rows import NUMBER, Rows, split
from wavebie.case.reporting import Place, quoted

Names = tuple[tuple[str, ...], tuple[str, ...]]
"""What a header may call each of the two columns."""

COORDINATES: Names = (("x",), ("y",))
SAMPLES: Names = (("t", "time", "times", "seconds"), ("value", "values", "amplitude", "signal"))

_UNIT = re.compile(r"\([^()]*\)|\[[^][]*\]")
_COUNTERS = ("", "n", "i", "k", "no", "nr", "id", "idx", "index", "sample", "point", "row", "step")
_QUANTITIES = ("v", "volt", "volts", "voltage", "p", "pressure", "u", "y", "ampl", "displacement")
_SAMPLED_ROWS = 100


def _header(rows: Rows, names: Names) -> list[str]:
    """The first word of each column's name, from the nearest line above that has a known one."""
    for line in reversed(rows.above[-5:]):
        for separator in (rows.separator, ",", " "):
            cells = split(_UNIT.sub("", line), separator)
            words = [_key_word(cell, names) for cell in cells]
            if len(words) == rows.width and set(words) & {*names[0], *names[1]}:
                return words
        if words := _wider_header(rows, line, names):
            return words
    return [""] * rows.width


def _wider_header(rows: Rows, line: str, names: Names) -> list[str]:
    """The names in a header that also has columns which the rows leave empty."""
    if rows.separator == " ":  # Nothing shows which columns those are.
        return []
    words = [_key_word(cell, names) for cell in _UNIT.sub("", line).split(rows.separator)]
    cells = rows.data[0][1].split(rows.separator)
    known = sum(bool(set(words) & set(each)) for each in names)
    if len(words) <= rows.width or known < 2 - (len(words) == len(cells)):
        return []
    if rows.separator != "\t":
        return words
    # Empty cells between tabs are not counted as columns.
    filled = [word for word, cell in zip(words, cells, strict=False) if cell.strip()]
    return filled if len(filled) == rows.width and len(cells) == len(words) else []


def remark_columns(rows: Rows, names: Names) -> set[int]:
    """The named columns that hold text or nothing, and that a row may leave off its end."""
    if rows.separator in " \t":
        return set()
    sample = [split(line, rows.separator) for _, line in rows.data[:_SAMPLED_ROWS]]
    numeric = {n for row in sample for n, cell in enumerate(row) if NUMBER.fullmatch(cell)}
    return {n for n, word in enumerate(_header(rows, names)) if word} - numeric


def _key_word(title: str, names: Names) -> str:
    """`x` from `X/c`, `x_m` or `pos x`."""
    words = re.findall(r"[^\W\d_]+", title.lower()) or [""]
    return next((word for word in (words[0], words[-1]) if word in names[0] + names[1]), words[0])


def choose_columns(rows: Rows, place: Place, names: Names, columns: Sequence[int]) -> list[int]:
    """Two columns, counted from 0. Those that are given are counted from 1."""
    here = place.on_line(rows.data[0][0])
    if columns:
        if max(columns) > rows.width:
            here.fail(f"there is no column {max(columns)}; choose columns from 1 to {rows.width}")
        return [column - 1 for column in columns]
    sample = [split(line, rows.separator) for _, line in rows.data[:_SAMPLED_ROWS]]
    filled = [n for n in range(rows.width) if any(row[n] for row in sample if n < len(row))]
    header = _header(rows, names)
    first, second = ([n for n in filled if header[n] in each] for each in names)
    if names is SAMPLES and len(first) == 1 and not second:
        others = [n for n in filled if n != first[0] and header[n] not in _COUNTERS]
        second = others if len(others) == 1 else [n for n in others if header[n] in _QUANTITIES]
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
