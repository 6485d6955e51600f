"""A signal's table, whose first column may be a time or only the number of the sample."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wavebie.arrays import Real
from wavebie.case import limits
from wavebie.case.files.columns import SAMPLES
from wavebie.case.files.preamble import SECONDS, Clock, find_clock, states_time
from wavebie.case.files.rows import Rows, find_column, find_rows, split
from wavebie.case.files.table import FileTable, read_columns, read_table
from wavebie.case.files.value_first import settings_as_comments
from wavebie.case.reporting import Place, quoted

_INDEX = re.compile(
    r"x|n|i|k|#|no\.?|nr\.?|num(ber)?|idx|ind(ex)?|seq(uence)?|row|count|"
    r"(samples?|points?|pts?|frame|step)[ _]?(#|no\.?|nr\.?|num(ber)?|index|idx|id)?|",
    re.IGNORECASE,
)
_TIME_WORDS = {*SAMPLES[0], *SECONDS, "sec", "second"}
_BEFORE_UNIT = re.compile(r" +(?=[(\[])")
_CHANNEL_OR_WORDS = re.compile(r"[0-9]{1,2}|(?![-+.]*[0-9]).*")
_LENGTH = re.compile(r" *(?:response|record) length[\s:=,;]+([0-9]{1,12})[\s,;]*", re.IGNORECASE)
_SAME = 1e-4  # of the peak: values at one time that differ by more are a jump, or a slip
_ROUNDED = 1e-3  # relative: a header may give its increment to only four digits
_TITLE_LINES = 2  # the names, and the units
_PREAMBLE_LINES = 200


def read_samples(
    text: str, place: Place, columns: Sequence[int] = (), is_scaled: bool = False
) -> FileTable:
    """Times and values. Sample numbers become times where the file says how.

    If the case scales the times, their unit needs no note.
    """
    text, decimal_commas = settings_as_comments(text, place)
    if rows := find_column(text, place, decimal_commas):
        if not ((clock := _clock(rows)) and clock.is_certain):
            place.fail(
                "the table has values but no times; give their spacing beside 'file', as "
                "'step: 4e-8' or 'rate: 25e6'"
            )
        table = _evenly(_column(rows, place, 1), 1.0)
        index, values = table.values.T
        return replace(table, values=np.column_stack([_times(index, clock, place), values]))
    table = _without_repeats(read_table(text, place, SAMPLES, columns), place)
    first, rows = table.values[:, 0], table.rows
    titles = _titles(rows, table.columns[0])
    words = {word for title in titles for word in re.findall(r"[^\W\d_]+", title.lower())}
    if unit := next((each for each in SECONDS if each in words and each != "s"), None):
        if not is_scaled:
            place.note(
                f"the times are in {unit} and are not converted; for seconds add 'time_scale: "
                f"{SECONDS[unit]:g}' beside 'file', or else give c in lengths per {unit} and the "
                f"case's other times in {unit}"
            )
        return table
    if len(first) < 2 or (first != np.round(first)).any():
        return table

    is_time = bool(words & _TIME_WORDS)
    is_index = any(map(_INDEX.fullmatch, titles)) and not is_time
    counts_up = bool((np.diff(first) == 1).all())
    clock = _clock(rows)
    if clock and (is_index or (counts_up and clock.is_certain and not titles)):
        times = _times(first, clock, place)
        return replace(table, values=np.column_stack([times, table.values[:, 1]]))
    has_other_header = bool(rows.above) and not is_time
    if counts_up and not is_scaled and (clock.increment != 1 if clock else has_other_header):
        name = f" ({quoted(titles[0])})" if titles and titles[0] else ""
        cure = (
            f"name it 'index' to use the header's increment of {clock.increment:.6g}"
            if clock
            else "give their spacing as 'step' or 'rate', or choose other columns"
        )
        place.note(
            f"column {table.columns[0] + 1}{name} counts {first[0]:.0f}, {first[1]:.0f}, ... and "
            f"is taken for the time; if it only numbers the samples, {cure}"
        )
    return table


def read_values(text: str, place: Place, step: float, columns: Sequence[int] = ()) -> FileTable:
    """Times and values of samples that are `step` apart, alone or beside their numbers."""
    table = _values(settings_as_comments(text, place)[0], place, columns)
    clock = _clock(table.rows)
    if clock and clock.is_certain and not math.isclose(step, clock.increment, rel_tol=_ROUNDED):
        place.note(
            f"the samples are taken to be {step:.6g} apart, as the case says, but the header has "
            f"{clock.increment:.6g}; remove 'step' or 'rate' to use that"
        )
    return _evenly(table, step)


def _values(text: str, place: Place, columns: Sequence[int]) -> FileTable:
    """A table whose last column has the values."""
    rows = find_column(text, place, decimal_commas=True)
    if rows and len(columns) < 2 and not _is_numbered([line for _, line in rows.data]):
        return _column(rows, place, columns[0] if columns else 1)
    rows = find_rows(text, place)
    if len(columns) == 1:
        return _column(rows, place, columns[0])
    table = read_table(text, place, SAMPLES, columns) if columns or rows.width == 2 else None
    if table is None or (np.diff(table.values[:, 0]) != 1).any():
        place.on_line(rows.data[0][0]).fail(
            f"the table has {rows.width} columns, where 'step' and 'rate' are for values alone; "
            "remove the key if it has times, or choose the values, as in column: 2"
        )
    return table


def _is_numbered(lines: list[str]) -> bool:
    """Whether rows such as `0,5` and `1,7` are an index and a value, and not decimals."""
    firsts = [line.partition(",")[0] for line in lines if "," in line]
    if len(firsts) < len(lines) or firsts[0] not in ("0", "1"):
        return False
    return firsts == [str(n) for n in range(int(firsts[0]), int(firsts[0]) + len(lines))]


def _column(rows: Rows, place: Place, column: int) -> FileTable:
    if column > rows.width:
        place.fail(f"there is no column {column}; choose one from 1 to {rows.width}")
    lengths = (_LENGTH.fullmatch(line) for line in rows.above[-_PREAMBLE_LINES:])
    if (stated := next((int(each[1]) for each in lengths if each), 0)) > len(rows.data):
        place.note(
            f"the header says {stated} samples, but there are {len(rows.data)}; check that the "
            "file is whole"
        )
    return read_columns(rows, place, [column - 1], SAMPLES)


def _evenly(table: FileTable, step: float) -> FileTable:
    values = table.values[:, -1]
    return replace(table, values=np.column_stack([step * np.arange(len(values)), values]))


def _clock(rows: Rows) -> Clock | None:
    separator = "," if rows.separator == " " or rows.width == 1 else rows.separator
    above = rows.above[-_PREAMBLE_LINES:]
    return find_clock([split(line, separator) for line in above]) or find_clock(
        [line.split() for line in above[-_TITLE_LINES:]]
    )


def _without_repeats(table: FileTable, place: Place) -> FileTable:
    """Simulators write a sample twice where they restart, and loggers where files were joined."""
    steps, changes = abs(np.diff(table.values, axis=0)).T
    again = np.append(False, (steps == 0) & (changes <= _SAME * abs(table.values[:, 1]).max()))
    if not again.any():
        return table
    lines = np.array(table.lines)
    place.on_line(int(lines[again][0])).note(
        f"this sample repeats the one before it; {again.sum()} such left out"
    )
    return replace(table, values=table.values[~again], lines=lines[~again].tolist())


def _titles(rows: Rows, column: int) -> list[str]:
    """What the header and the row of units call a column."""
    titles = []
    for line in rows.above[-_TITLE_LINES:]:
        line = _BEFORE_UNIT.sub("", line)
        if states_time([line]):
            continue
        for separator in (rows.separator, ",", " "):
            if len(cells := split(line, separator)[: rows.width]) == rows.width:
                if all(map(_CHANNEL_OR_WORDS.fullmatch, cells)):
                    titles.append(cells[column])
                break
    # No row of units says 'index', so a line above such a header is only preamble.
    return titles[-1:] if titles and titles[-1] and _INDEX.fullmatch(titles[-1]) else titles


def _times(index: Real, clock: Clock, place: Place) -> Real:
    # An export of part of a record keeps the record's numbers, so only 1 is taken for the first.
    with np.errstate(all="ignore"):
        times = clock.start + (index - (index[0] == 1)) * clock.increment
    if not (abs(times) <= limits.LARGEST).all() or clock.increment < 1 / limits.LARGEST:
        place.fail(
            f"the header's start {clock.start:g} or increment {clock.increment:g} is past the "
            "limits on numbers; mend it"
        )
    place.note(
        f"the times of the samples come from the header: from {times[0]:.6g} to "
        f"{times[-1]:.6g}, with an increment of {clock.increment:.6g}"
    )
    return times
