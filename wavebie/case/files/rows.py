"""The lines of a table: comments, separators, and where the title ends and the data begin."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

from wavebie.case import limits
from wavebie.case.files.preamble import find_clock, states_time
from wavebie.case.formulas.tokens import MINUS_SIGNS
from wavebie.case.reporting import Place, quoted

# Fortran writes D for E, and drops the letter when the exponent has three digits.
NUMBER = re.compile(
    r"[-+]?(?:[0-9]+(?:\.[0-9]*|,[0-9]+)?|\.[0-9]+)(?:[eEdD][-+]?[0-9]+)?"
    r"|[-+]?[0-9]?\.[0-9]+[-+][0-9]{3}"
)
# What a spreadsheet writes for a failed cell starts like a comment, but is a damaged row.
_FAILED_CELL = r"#(?:N/A|NV|NAME\?|[A-Z/0]+!)"
# Asterisks need a word after them, since Fortran writes them for a number that is too wide.
_STARRED = r"\*+(?= *(?!(?i:nan|inf|infinity)\b)[^\W\d_])"
_COMMENT = re.compile(
    rf"""^\s*"?(?!{_FAILED_CELL})(?:[#%!]|//|{_STARRED})|\s(?!{_FAILED_CELL})(?:[#!]|//)"""
)
_MISSING = re.compile(rf"[-+]?(?:nan|inf|infinity|na|n/a|null|none|\?|-+|{_FAILED_CELL})", re.I)
_LIKE_NUMBER = re.compile(r"\W*[0-9].*|\w?[.,][0-9]+")
# Fixed-width output leaves no space before a minus sign. Dates have no such decimals.
_RUN_TOGETHER = re.compile(r"-?[0-9]*\.[0-9]+(?:[eEdD][-+]?[0-9]+)?-[0-9]*\.[-+0-9eEdD]+")
_BLANK = " \t,;|\"'\f"
# In order of preference: '0,5;1,5' and '0,5 1,5' also give two numbers when split at commas.
SEPARATORS = (";", "\t", "|", " ", ",")
_SAMPLED_ROWS = 200
_FEWEST_COUNTED = 10  # rows; in fewer, the first value may equal their count by chance
_AXIS = re.compile(r"(?:x|x-axis|t|time|seconds?|index|sample|sequence) ?(?:[(\[].*)?", re.I)

Line = tuple[int, str]


@dataclass(frozen=True)
class Rows:
    """The numbered lines of data, and the title, header and comments above them."""

    data: list[Line]
    above: list[str]
    separator: str
    width: int
    """How many cells most rows have."""


def split(text: str, separator: str) -> list[str]:
    """The cells of a line, without empty ones at its end."""
    if '"' in text:
        text = text.replace("\t", " ") if separator == " " else text
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    else:
        cells = text.split(None if separator == " " else separator)
    cells = [cell.strip(" \t\f'") for cell in cells]
    if separator in " \t":  # several in a row only line the columns up
        return [cell for cell in cells if cell]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def content_lines(text: str, place: Place) -> tuple[list[Line], list[Line]]:
    """The lines that hold something, without their comments; and the comments near the top."""
    if text.count("\n") > limits.TABLE_LINES:
        place.fail(f"the table is past the limit of {limits.TABLE_LINES:,} lines; thin it out")
    lines: list[Line] = []
    comments: list[Line] = []
    for number, line in enumerate(text.translate(MINUS_SIGNS).split("\n"), 1):
        if len(line) > limits.LINE_LENGTH:
            place.on_line(number).fail(
                f"the line is longer than the limit of {limits.LINE_LENGTH:,} characters; "
                "give one point or sample a line"
            )
        found = _COMMENT.search(line)
        if (content := line[: found.start()] if found else line).strip(_BLANK):
            lines.append((number, content))
        elif found and len(lines) < _SAMPLED_ROWS:
            comments.append((number, line[found.end() :]))
    return lines, comments


def find_column(text: str, place: Place, decimal_commas: bool) -> Rows | None:
    """The lines of a table that has one column, or None for any other."""
    lines, comments = content_lines(text, place)
    lines = [(number, line.strip(_BLANK)) for number, line in lines]
    lone = [
        bool(NUMBER.fullmatch(line)) and (decimal_commas or "," not in line) for _, line in lines
    ]
    if True not in lone or 2 * sum(lone[(start := lone.index(True)) :]) <= len(lines) - start:
        return None
    while start and _MISSING.fullmatch(line := lines[start - 1][1]) and line.strip("-"):
        start -= 1
    if lines[start][1] == str(len(lines) - start - 1) and len(lines) - start > _FEWEST_COUNTED:
        place.on_line(lines[start][0]).note("this is taken for the count of rows, not for data")
        start += 1
    above = sorted(each for each in lines[:start] + comments if each[0] < lines[start][0])
    return Rows(lines[start:], [line for _, line in above], "\t", 1)


def find_rows(text: str, place: Place) -> Rows:
    """Sort the lines of a table."""
    lines, comments = content_lines(text, place)
    sample = [line for _, line in lines[:: 1 + len(lines) // _SAMPLED_ROWS] + lines[-1:]]
    separator = max(SEPARATORS, key=lambda each: len(_widths(sample, each)))
    if not (widths := _widths(sample, separator)):
        problem = "no row has two numbers" if lines else "the table is empty"
        place.fail(f"{problem}; give two columns, set apart by commas, semicolons or spaces")
    width = Counter(reversed(widths)).most_common(1)[0][0]
    start = next(n for n, (_, line) in enumerate(lines) if _is_data(line, separator, width))
    start = _after_header(lines, start, separator, width)
    while start and _is_damaged(split(lines[start - 1][1], separator), separator, lines, start):
        start -= 1
    if start and _may_be_data([split(line, separator) for _, line in lines[:start][-2:]]):
        number, title = lines[start - 1]
        place.on_line(number).note(f"{quoted(title.strip())} is taken for a title, not for data")
    above = sorted(each for each in lines[:start] + comments if each[0] < lines[start][0])
    return Rows(lines[start:], [line for _, line in above], separator, width)


def _numbers(cells: list[str]) -> int:
    return sum(NUMBER.fullmatch(cell) is not None for cell in cells)


def _after_header(lines: list[Line], start: int, separator: str, width: int) -> int:
    """Where the data begin, if the named rows from `start` on are settings or channel numbers."""
    rows = [split(line, separator) for _, line in lines[start : start + _SAMPLED_ROWS]]
    named = next((n for n, cells in enumerate(rows) if _numbers(cells[:1])), 0)
    if not named or len(header := rows[named - 1]) != width:
        return start
    is_words = not any(_LIKE_NUMBER.fullmatch(cell) or _MISSING.fullmatch(cell) for cell in header)
    return start + named if is_words or _numbers_channels(header) else start


def _numbers_channels(cells: list[str]) -> bool:
    """Whether a line is a header such as `x-axis,1,2`."""
    channels = len(cells) > 1 and all(re.fullmatch("[1-9]", cell) for cell in cells[1:])
    return channels and _AXIS.fullmatch(cells[0]) is not None


def _may_be_data(titles: list[list[str]]) -> bool:
    """Whether the last of the lines above the data has measurements that nothing explains."""
    cells = titles[-1]
    if _numbers_channels(cells) or states_time(cells):
        return False
    if find_clock(titles) and not find_clock(titles[:-1]):
        return False
    return _numbers(cells) > 1 or any(NUMBER.fullmatch(c) and not c.isdigit() for c in cells)


def _widths(lines: list[str], separator: str) -> list[int]:
    """The count of cells in each line that has two numbers or more."""
    return [len(cells) for line in lines if _numbers(cells := split(line, separator)) >= 2]


def _is_data(line: str, separator: str, width: int) -> bool:
    """Whether a line is data for certain, though perhaps with another width or separator."""
    cells = split(line, separator)
    starts_with_numbers = any(_numbers(split(line, each)[:2]) == 2 for each in SEPARATORS)
    return starts_with_numbers or (len(cells) == width and _numbers(cells) >= 2)


def _is_damaged(cells: list[str], separator: str, lines: list[Line], start: int) -> bool:
    """Whether the line above `start` may be a bad row, which must not be skipped as a title."""
    if _numbers_channels(cells) or states_time(cells):
        return False
    below = split(lines[start][1], separator)
    if len(cells) == 1 and NUMBER.fullmatch(cells[0]):
        is_count = cells[0] == str(len(lines) - start)
        is_airfoil_name = start == 1 and re.fullmatch("[0-9]{4,6}", cells[0]) is not None
        return not (is_count or is_airfoil_name)
    if _RUN_TOGETHER.fullmatch(lines[start - 1][1].strip()):
        return True
    suspects = [bool(_LIKE_NUMBER.fullmatch(cell) or _MISSING.fullmatch(cell)) for cell in cells]
    if len(cells) != len(below) or not any(suspects) or set("".join(cells)) <= set("-=:"):
        return False
    # With spaces between cells, 'NACA 2412' has a number too.
    return suspects[0] or separator != " "
