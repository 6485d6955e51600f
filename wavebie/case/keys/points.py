"""Lists of points, written out or in a file."""

from wavebie.case import limits
from wavebie.case.files.text import decode, drawing_format, read_bytes
from wavebie.case.grammar.kind import Either, Kind, Then
from wavebie.case.grammar.lists import PAIR, ListOf, Row, check_length
from wavebie.case.grammar.records import Fields, Key, Record, required
from wavebie.case.grammar.scalars import FileName, count
from wavebie.case.reporting import Place

Pairs = list[list[float]]


def _distinct(columns: list[int], place: Place) -> list[int]:
    if columns[0] == columns[1]:
        place.fail("the same column is given twice; choose two")
    return columns


COLUMNS = Key(
    Then(Row((count(1, limits.LINE_LENGTH),) * 2, "two column numbers, from 1"), _distinct),
    "which two columns of the file to read, counted from 1",
)


def read_points(fields: Fields, fewest: int, most: int, is_outline: bool = False) -> Pairs:
    """The points in `fields["file"]`."""
    # Most cases name no file, and these take long to import.
    from wavebie.case.files.airfoil import outline, without_remarks
    from wavebie.case.files.columns import COORDINATES
    from wavebie.case.files.table import read_table

    named, inside = fields.at("file"), fields.at("file").within(fields["file"])
    data = read_bytes(fields["file"], named)
    if kind := drawing_format(data):
        inside.fail(
            f"this is {kind} drawing, which wavebie does not read; export its points as a "
            "table of x and y" + ", in metres and not degrees of longitude" * ("JSON" in kind)
        )
    text = decode(data, inside)
    if is_outline:
        text = without_remarks(text, inside)
    table = read_table(text, inside, COORDINATES, fields.get("columns", ()))
    points = outline(table, inside) if is_outline else table.values
    check_length(len(points), fewest, most, inside)
    named.spend(points.size)
    return points.tolist()


def point_file(fewest: int, most: int, is_outline: bool = False) -> Kind:
    """`{file}`."""
    keys = {"file": required(FileName(), "a table of x and y"), "columns": COLUMNS}
    return Then(
        Record(keys, marks=("file",)),
        lambda fields, place: read_points(fields, fewest, most, is_outline),
    )


def _counted(points: Pairs, place: Place) -> Pairs:
    place.spend(2 * len(points))
    return points


def point_list(fewest: int, most: int, is_outline: bool = False) -> Kind:
    """A list of `[x, y]`, or `{file}`."""
    written = Then(ListOf(PAIR, "a list of [x, y]", fewest, most), _counted)
    return Either((written, point_file(fewest, most, is_outline)), "a list of [x, y], or {file}")
