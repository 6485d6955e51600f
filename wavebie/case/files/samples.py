"""A signal's table, whose first column may be a time or only the number of the sample."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wavebie.arrays import Real
from wavebie.case import limits
from wavebie.case.files.preamble import SECONDS, Clock, find_clock, states_time
from wavebie.case.files.rows import Rows, split
from wavebie.case.files.table import SAMPLES, Table, read_table
from wavebie.case.reporting import Place, quoted

_INDEX = re.compile(
    r"x|n|i|k|#|no\.?|nr\.?|num(ber)?|idx|ind(ex)?|seq(uence)?|row|count|"
    r"(samples?|points?|pts?|frame|step)[ _]?(#|no\.?|nr\.?|num(ber)?|index|idx|id)?|",
    re.IGNORECASE,
)
_TIME_WORDS = {*SAMPLES[0], *SECONDS, "sec", "second"}
_BEFORE_UNIT = re.compile(r" +(?=[(\[])")
_CHANNEL_OR_WORDS = re.compile(r"[0-9]{1,2}|(?![-+.]*[0-9]).*")
_LONE_VALUE = re.compile(r" *[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?[, ]*")
_TITLE_LINES = 2  # the names, and the units
_PREAMBLE_LINES = 200


def read_samples(text: str, place: Place, columns: Sequence[int] = ()) -> Table:
    """Times and values. Sample numbers become times where the file says how."""
    numbered = _numbered(text)
    table = read_table(numbered or text, place, SAMPLES, columns)
    first, rows = table.values[:, 0], table.rows
    titles = ["index"] if numbered else _titles(rows, table.columns[0])
    words = {word for title in titles for word in re.findall(r"[^\W\d_]+", title.lower())}
    if unit := next((each for each in SECONDS if each in words and each != "s"), None):
        place.note(
            f"the times are in {unit} and are not converted; give c in lengths per {unit} and the "
            f"case's other times in {unit}, or save the table in seconds"
        )
        return table
    if len(first) < 2 or (first != np.round(first)).any():
        return table

    is_time = bool(words & _TIME_WORDS)
    is_index = any(map(_INDEX.fullmatch, titles)) and not is_time
    counts_up = bool((np.diff(first) == 1).all())
    separator = "," if rows.separator == " " else rows.separator
    above = rows.above[-_PREAMBLE_LINES:]
    clock = find_clock([split(line, separator) for line in above]) or find_clock(
        [line.split() for line in above[-_TITLE_LINES:]]
    )
    if clock and (is_index or (counts_up and clock.is_certain and not titles)):
        times = _times(first, clock, place)
        return replace(table, values=np.column_stack([times, table.values[:, 1]]))
    has_other_header = bool(rows.above) and not is_time
    if counts_up and (clock.increment != 1 if clock else has_other_header):
        name = f" ({quoted(titles[0])})" if titles and titles[0] else ""
        cure = (
            f"name it 'index' to use the header's increment of {clock.increment:.6g}"
            if clock
            else "add a line such as '# increment: 4e-8' at the top, or choose other columns"
        )
        place.note(
            f"column {table.columns[0] + 1}{name} counts {first[0]:.0f}, {first[1]:.0f}, ... and "
            f"is taken for the time; if it only numbers the samples, {cure}"
        )
    return table


def _numbered(text: str) -> str | None:
    """The text with an index put before each sample, if it has values alone below a clock."""
    head = text.split("\n", _PREAMBLE_LINES)[:_PREAMBLE_LINES]
    start = next((n for n, line in enumerate(head) if _LONE_VALUE.fullmatch(line)), 0)
    clock = find_clock([split(line, ",") for line in head[:start]])
    if not (clock and clock.is_certain) or text.count("\n") > limits.TABLE_LINES:
        return None
    lines = text.rstrip().split("\n")
    if not all(_LONE_VALUE.fullmatch(line) for line in lines[start:]):
        return None
    return "\n".join([*lines[:start], *(f"{n},{line}" for n, line in enumerate(lines[start:]))])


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
        f"the samples are numbered, so their times come from the header: from {times[0]:.6g} to "
        f"{times[-1]:.6g}, with an increment of {clock.increment:.6g}"
    )
    return times
