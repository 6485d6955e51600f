"""Airfoil files. Selig's format is a plain table; Lednicer's lists the two surfaces apart."""

import re

import numpy as np

from wavebie.arrays import Real
from wavebie.case.files.rows import NUMBER, content_lines
from wavebie.case.files.table import FileTable, to_float
from wavebie.case.reporting import Place, quoted

# Both formats give coordinates in chords, so x runs from 0 to about 1.
_CHORD_BOUND = 1.5
_FEWEST_POINTS = 6
_ELEMENT_BREAK = [999.0, 999.0]  # how MSES sets the elements of a wing apart
_CELL = re.compile(r"[^\s,;]+")
_COORDINATE = re.compile(
    r"\W*(?:[0-9]{0,2}\.[0-9][-+\w.]*|[01]\.?|100(?:\.0*)?|nan|inf)", re.IGNORECASE
)


def without_remarks(text: str, place: Place) -> str:
    """An airfoil's text with its name, its grid bounds and the remarks below it left blank.

    Other tables come back as they are, and so does any line that may be a damaged point.
    """
    lines = [(number, line.strip()) for number, line in content_lines(text, place)[0]]
    rows = [_numbers(line) for _, line in lines]
    pairs = [n for n, row in enumerate(rows) if len(row) == 2]
    if len(pairs) < _FEWEST_POINTS:
        return text
    points = np.array([rows[n] for n in pairs])
    breaks = (points == _ELEMENT_BREAK).all(axis=1)
    if not (chord := _chord(points[~breaks][1:])):  # The first may be Lednicer's counts.
        return text
    if breaks.any():
        place.on_line(lines[pairs[breaks.argmax()]][0]).fail(
            "this row starts another element of the wing; give each its own file and curve"
        )
    skipped: dict[int, str] = {}
    # A name such as `63 210` is too large for Lednicer's counts, and the trailing edge follows it.
    is_name = pairs[0] == 0 and points[0].max() > max(len(points), _CHORD_BOUND * chord)
    is_name = is_name and not (points[0] % 1).any() and points[1, 0] > 0.9 * chord
    first, name = pairs[int(is_name)], lines[0][1]
    if first and _is_bounds(rows[first - 1]):
        skipped[first - 1] = "the bounds of a grid"
    could_be_data = name != str(len(pairs)) and any(
        cell.lstrip("+-.")[:1].isdigit() for cell in _CELL.findall(name)[: 1 if " " in name else 2]
    )
    if first and (could_be_data or _has_cells(name)) and not _may_be_point(name):
        skipped.setdefault(0, "the airfoil's name")
    below = range(pairs[-1] + 1, len(lines))
    if below and not _may_be_point(lines[below[0]][1]):
        skipped[below[0]] = "the start of remarks below the points"
    for n, meaning in sorted(skipped.items()):
        number, line = lines[n]
        place.on_line(number).note(f"{quoted(line)} is taken for {meaning}, and skipped")
    blank = {lines[n][0] for n in [*skipped, *(below if below.start in skipped else ())]}
    return "\n".join("" if n in blank else line for n, line in enumerate(text.split("\n"), 1))


def _may_be_point(line: str) -> bool:
    """Whether a line starts with a coordinate, followed by another or by one word at most."""
    first, *rest = _CELL.findall(line) or [""]
    if len(rest) > 1 and not _COORDINATE.fullmatch(rest[0].rstrip(")")):
        return False
    # A damaged x shows by the y beside it.
    beside_y = len(rest) == 1 and re.search(r"[0-9]\.|\.[0-9]", first) and NUMBER.fullmatch(rest[0])
    return bool(_COORDINATE.fullmatch(first) or beside_y)


def _numbers(line: str) -> list[float]:
    """Those of a line that has nothing else."""
    cells = _CELL.findall(line)
    return list(map(to_float, cells)) if all(map(NUMBER.fullmatch, cells)) else []


def _has_cells(name: str) -> bool:
    """Whether a name such as `Clark Y, 11.7` would pass for a row of a table."""
    return any(NUMBER.fullmatch(cell.strip()) for cell in re.split("[,;\t]", name)[1:])


def _chord(points: Real) -> float | None:
    """1 or 100, if the points are an airfoil's in those units and end on its trailing edge."""
    for chord in (1.0, 100.0):
        x, y = points.T / chord
        if len(x) and abs(x.min()) < 0.1 and max(abs(x.max() - 1), 1 - x[-1]) < 0.1:
            return chord if abs(y).max() < 0.5 else None
    return None


def _is_bounds(row: list[float]) -> bool:
    """Whether a row is the inlet, outlet, bottom and top of a grid round the airfoil."""
    return len(row) in (4, 5) and row[0] < 0 < row[1] and row[2] < row[3]


def outline(table: FileTable, place: Place) -> Real:
    """The points in one order round the outline: for an airfoil, Selig's.

    Lednicer's first row counts the points of the upper and the lower surface, each of which
    then runs from the leading edge to the trailing edge.
    """
    counts, points = table.values[0], table.values[1:]
    if len(points) < 4 or (counts < 2).any() or (counts % 1).any():
        return table.values
    upper, lower = np.split(points, [int(min(counts[0], len(points)))])
    if counts.sum() == len(points) and _runs_aft(upper) and _runs_aft(lower):
        shared_nose = bool((upper[0] == lower[0]).all())
        if shared_nose or abs(points).max() <= _CHORD_BOUND:
            return np.concatenate([upper[::-1], lower[shared_nose:]])
        place.on_line(table.lines[0]).fail(
            "this row may be a point or Lednicer's two counts; for a point, start the table at "
            "another one, and for counts, start both surfaces at the leading edge"
        )
    if abs(points).max() <= _CHORD_BOUND and counts.min() > 2 * _CHORD_BOUND:
        place.on_line(table.lines[0]).fail(
            f"this row looks like Lednicer's counts of {counts[0]:g} and {counts[1]:g} points, "
            f"but the {len(points)} that follow are not two such surfaces from the leading edge; "
            "mend the counts"
        )
    return table.values


def _runs_aft(surface: Real) -> bool:
    """Whether x rises, but for the little that a cambered nose may bulge forward."""
    x = surface[:, 0]
    return bool((np.maximum.accumulate(x) - x).max() < 0.02 * (x[-1] - x[0]))
