"""Curves: a shape, where it is put, and arrays of like bodies."""

from dataclasses import dataclass, replace
from typing import Any

from wavebie.case import limits
from wavebie.case.grammar.kind import Either, Kind, Schema, Then
from wavebie.case.grammar.lists import PAIR, Row, check_length
from wavebie.case.grammar.records import Fields, Key, Record, Tagged, required
from wavebie.case.grammar.scalars import DEGREES, POSITIVE, REAL, Text, count
from wavebie.case.keys.boundaries import BOUNDARY
from wavebie.case.keys.media import INSIDE
from wavebie.case.keys.patches import StatedPatch, curve_parts, patch_list
from wavebie.case.keys.points import point_list
from wavebie.case.keys.shapes import SHAPES, vertices_of
from wavebie.case.reporting import Invalid, Place
from wavebie.case.tree import YamlMapping
from wavebie.errors import GeometryError
from wavebie.geometry.curves.curve import Curve
from wavebie.geometry.curves.shapes import edge_ranges

HALF_NODES = count(2, limits.M)

Site = tuple[int, int, complex]
"""A body's `i`, `j` and shift."""


def _grid(fields: Fields, place: Place) -> list[Site]:
    (nx, ny), (dx, dy) = fields["count"], fields["spacing"]
    check_length(nx * ny, 1, limits.CURVES, fields.at("count"))
    return [(i, j, complex(i * dx, j * dy)) for j in range(ny) for i in range(nx)]


def _listed(fields: Fields, place: Place) -> list[Site]:
    return [(k, 0, complex(*center)) for k, center in enumerate(fields["centers"])]


_CENTERS = {"centers": required(point_list(1, limits.CURVES), "where the bodies are")}
_GRID = {
    "count": required(Row((count(1, limits.CURVES),) * 2, "[nx, ny]"), "bodies along x and y"),
    "spacing": required(Row((REAL, REAL), "[dx, dy]"), "the steps along x and y"),
}
_ARRAY = Either(
    (Then(Record(_CENTERS, marks=("centers",)), _listed), Then(Record(_GRID), _grid)),
    "{count, spacing} or {centers}",
    name="array",
)
_CURVE = Tagged(
    "shape",
    SHAPES,
    common={
        "scale": Key(POSITIVE, "a factor on the size, applied first"),
        "rotate": Key(DEGREES, "degrees anticlockwise about the origin, applied second"),
        "center": Key(PAIR, "a shift, applied last"),
        "name": Key(Text(), "what messages and plots call the curve"),
        "boundary": Key(BOUNDARY, "this curve's condition, in place of the case's"),
        "patches": patch_list("s"),
        "inside": Key(INSIDE, "the medium in a closed curve, which is then an interface"),
        "M": Key(HALF_NODES, "half the number of nodes on this curve"),
        "array": Key(_ARRAY, "repeats the curve, whose numbers may be formulas in x, y, i, j, k"),
    },
    name="curve",
)


@dataclass(frozen=True)
class Body:
    """One curve of the scene, and the keys that describe it."""

    fields: Fields
    curve: Curve
    parts: list[StatedPatch]
    """Its edges and patches."""


def _body(value: Any, place: Place, number: int, shift: complex = 0) -> Body:
    """The curve that comes at `number` in the scene, counted from 1."""
    if place.indices:
        given = value.get("center")
        x, y = (0, 0) if given is None else PAIR.read(given, place.child(value, "center"))
        place = replace(place, indices={**place.indices, "x": x + shift.real, "y": y + shift.imag})
    fields = _CURVE.read(value, place)
    if not fields.get("name"):
        fields["name"] = f"curve {number} ({fields['shape']})"
    elif place.indices:
        suffix = f"[{place.indices['k']:.0f}]"
        fields["name"] = fields["name"][: limits.TEXT_LENGTH - len(suffix)] + suffix
    center = complex(*fields.get("center", ()))
    if place.indices:
        center += shift
        fields["center"] = PAIR.read([center.real, center.imag], fields.at("center"))
    try:
        curve = _CURVE.build(fields)
    except GeometryError as error:
        place.fail_geometry(f"{fields['name']}: {error}")
    if "inside" in fields and not curve.closed:
        fields.at("inside").fail(
            f"{fields['name']} is open, and so has no inside; close it, or remove the key"
        )
    if "inside" in fields and "boundary" in fields:
        fields.at("inside").fail(
            "'boundary' makes the whole curve a wall, which no wave passes; remove one of the "
            "two, or put walls on parts of it with 'edges' or 'patches'"
        )
    ranges = edge_ranges(vertices_of(fields), curve.closed) if "edges" in fields else None
    parts = curve_parts(fields, curve, ranges)
    scale, rotate = fields.get("scale", 1.0), fields.get("rotate", 0.0)
    return Body(fields, curve.placed(scale, rotate, center, fields["name"]), parts)


def _bodies(value: Any, place: Place, before: int) -> list[Body]:
    """The one curve of an entry, or all those of its array."""
    if not isinstance(value, YamlMapping) or value.get("array") is None:
        return [_body(value, place, before + 1)]
    single = YamlMapping({**value, "array": None})
    single.origins = value.origins
    try:
        sites = _ARRAY.read(value["array"], place.child(value, "array"))
    except Invalid:
        _CURVE.read(single, replace(place, indices=dict.fromkeys("ijkxy", 0.0)))
        raise
    check_length(before + len(sites), 1, limits.CURVES, place.child(value, "array"))
    return [
        _body(single, replace(place, indices={"i": i, "j": j, "k": k}), before + k + 1, shift)
        for k, (i, j, shift) in enumerate(sites)
    ]


class Curves(Kind):
    """One curve or a list of them, read as the bodies of the scene."""

    def read(self, value: Any, place: Place) -> list[Body]:
        if not isinstance(value, list):
            return _bodies(value, place, 0)
        check_length(len(value), 0, limits.CURVES, place)
        bodies: list[Body] = []
        valid = True
        for index, entry in enumerate(value):
            try:
                bodies += _bodies(entry, place.child(value, index), max(len(bodies), index))
            except Invalid:
                valid = False
        if not valid:
            raise Invalid
        check_length(len(bodies), 0, limits.CURVES, place)
        return bodies

    def schema(self, definitions: Schema) -> Schema:
        one = _CURVE.schema(definitions)
        return {"anyOf": [one, {"type": "array", "items": one}]}
