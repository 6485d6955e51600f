"""Conditions on parts of a curve or of the ground: `edges`, `patches` and `ground`."""

import math
import re
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from wavebie.arrays import Real
from wavebie.case import limits
from wavebie.case.grammar.kind import Kind, Schema, refuse
from wavebie.case.grammar.lists import ListOf
from wavebie.case.grammar.records import Fields, Key, Record, required
from wavebie.case.grammar.scalars import REAL, count
from wavebie.case.keys.boundaries import BOUNDARY
from wavebie.case.reporting import Invalid, Place, quoted
from wavebie.case.tree import YamlMapping
from wavebie.geometry.curves.curve import Curve
from wavebie.physics.boundary import Patch, patch_slack

_NUMBER = "[0-9]{1,9}"
_TURN = 2 * math.pi
_NO_LENGTH = 1e-12  # of s, which runs to 2π: the edge from a vertex to its repeat


@dataclass(frozen=True)
class StatedPatch:
    """A patch, with the keys of its boundary, where it was given and what messages call it."""

    patch: Patch
    boundary: Fields
    place: Place
    name: str


class Edges(Kind):
    """A mapping from the numbers of edges to boundaries."""

    def read(self, value: Any, place: Place) -> Fields:
        if not isinstance(value, dict):
            refuse(value, place, "a mapping from edges to boundaries, as in {0: soft, 2: hard}")
        edges = Fields(value, place)
        for word in (word for word in value if value[word] is not None):
            here = place.child(value, word, word[:40])
            try:
                if not re.fullmatch(_NUMBER, word):
                    here.fail(f"{quoted(word)} is not an edge; give its number, counted from 0")
                if str(int(word)) in edges:
                    here.fail(f"edge {int(word)} is given twice; keep one")
                edges[str(int(word))] = BOUNDARY.read(value[word], here)
            except Invalid:
                edges.broken.add(word)
        if edges.broken:
            raise Invalid
        return edges

    def schema(self, definitions: Schema) -> Schema:
        return {
            "type": "object",
            "propertyNames": {"pattern": f"^{_NUMBER}$"},
            "additionalProperties": BOUNDARY.schema(definitions),
        }


def patch_list(variable: str) -> Key:
    """The key `patches`, with ranges of `s` or of `x`."""
    keys = {
        "from": required(REAL, f"the {variable} at which the patch starts"),
        "to": required(REAL, f"the {variable} at which it ends"),
        "boundary": required(BOUNDARY, "its condition"),
    }
    kind = ListOf(Record(keys), "a list of {from, to, boundary}", 0, limits.POINTS)
    return Key(kind, f"conditions for ranges of {variable}")


class _Ground(Record):
    """A bare word is short for the ground's boundary."""

    def read(self, value: Any, place: Place) -> Fields:
        bare = isinstance(value, str) and value
        return super().read(YamlMapping({"boundary": value}) if bare else value, place)

    def schema(self, definitions: Schema) -> Schema:
        word = {"type": "string", **BOUNDARY.schema(definitions)}
        return {"anyOf": [super().schema(definitions), word]}


EDGES = Key(Edges(), "a boundary for the edge from each of these vertices to the next, from 0")
GROUND = _Ground(
    {
        "y": Key(REAL, "its height", default=0.0),
        "boundary": Key(BOUNDARY, "its condition outside the patches", default="neumann"),
        "patches": patch_list("x"),
        "M": Key(count(2, limits.M), "half the number of nodes on the parts of it that need any"),
    }
)


def curve_parts(fields: Fields, curve: Curve, edge_ranges: Real | None) -> list[StatedPatch]:
    """The edges and patches of one curve, in order of `s`."""
    if "edges" not in fields and "patches" not in fields:
        return []
    low, high = sorted((curve.arcs[0].start, curve.arcs[-1].stop))
    wraps = high > curve.seam
    parts = [] if edge_ranges is None else _edge_parts(fields["edges"], edge_ranges)
    for number, entry in enumerate(fields.get("patches", ())):
        whole = Patch(
            0.0 if wraps else low, _TURN if wraps else high, BOUNDARY.build(entry["boundary"])
        )
        ranges = _ranges(entry, whole, curve.closed)
        for start, stop in _unwrapped(ranges, low) if wraps else ranges:
            patch = replace(whole, start=start, stop=stop)
            parts.append(StatedPatch(patch, entry["boundary"], entry.place, f"patch {number}"))
    return _disjoint(parts, high - low, "s", curve.seam)


def ground_parts(fields: Fields) -> list[StatedPatch]:
    """The patches of the ground, in order of `x`."""
    parts = []
    for number, entry in enumerate(fields.get("patches", ())):
        if entry["from"] >= entry["to"]:
            entry.place.fail("the patch is empty; 'from' must be a lower x than 'to'")
        patch = Patch(entry["from"], entry["to"], BOUNDARY.build(entry["boundary"]))
        parts.append(StatedPatch(patch, entry["boundary"], entry.place, f"patch {number}"))
    shortest = min((part.patch.stop - part.patch.start for part in parts), default=0.0)
    return _disjoint(parts, shortest, "x")


def _edge_parts(edges: Fields, ranges: Real) -> list[StatedPatch]:
    parts = []
    for word, boundary in edges.items():
        if int(word) >= len(ranges):
            edges.at(word).fail(f"there is no edge {word}; count them from 0 to {len(ranges) - 1}")
        start, stop = ranges[int(word)].tolist()
        if stop - start < _NO_LENGTH:
            edges.at(word).fail(
                f"edge {word} has no length, since vertex {word} is the same as the next; "
                "choose another edge"
            )
        patch = Patch(start, stop, BOUNDARY.build(boundary))
        parts.append(StatedPatch(patch, boundary, edges.at(word), f"edge {word}"))
    return parts


def _ranges(entry: Fields, whole: Patch, closed: bool) -> list[tuple[float, float]]:
    """One range of `s`, or two if the patch passes the seam."""
    low, high = whole.start, whole.stop
    slack = patch_slack([whole], high - low)
    for name in ("from", "to"):
        if not low - slack <= entry[name] <= high + slack:
            cure = "give a value in that range"
            if closed:
                same = low + (entry[name] - low) % (high - low)
                cure = f"to pass the seam let 'from' be above 'to': this place is s = {same:.6g}"
            entry.at(name).fail(
                f"{entry[name]:.6g} is outside the curve, whose s runs from {low:.6g} to "
                f"{high:.6g}; {cure}"
            )
    start, stop = (min(max(entry[name], low), high) for name in ("from", "to"))
    if start < stop:
        return [(start, stop)]
    if start > stop and not closed:
        entry.place.fail("an open curve has no seam to pass; let 'from' be below 'to'")
    halves = [(a, b) for a, b in ((start, high), (low, stop)) if b - a > slack]
    if start == stop or not halves:
        entry.place.fail("the patch is empty; give different places for 'from' and 'to'")
    return halves


def _unwrapped(ranges: list[tuple[float, float]], first: float) -> list[tuple[float, float]]:
    """Ranges within 0 to 2π, in the parameter of arcs that run for one turn from `first`."""
    later = [(max(a, first), b) for a, b in ranges if b > first + _NO_LENGTH]
    wrapped = [(a + _TURN, min(b, first) + _TURN) for a, b in ranges if a < first - _NO_LENGTH]
    pieces: list[tuple[float, float]] = []
    for start, stop in sorted(later + wrapped):
        # The curve is smooth at 2π, so a patch that passes there stays whole.
        pieces.append((pieces.pop()[0] if pieces and pieces[-1][1] == start else start, stop))
    return pieces


def _disjoint(
    parts: list[StatedPatch], extent: float, variable: str, seam: float = math.inf
) -> list[StatedPatch]:
    """The parts in order, with an overlap that is only rounding taken off the later one."""
    parts = sorted(parts, key=lambda part: part.patch.start)
    slack, trimmed = patch_slack([part.patch for part in parts], extent), parts[:1]
    for first, second in pairwise(parts):
        start, end = second.patch.start, first.patch.stop
        if end > start + slack:
            low, high = (s - _TURN * (s > seam) for s in (start, min(end, second.patch.stop)))
            second.place.fail(
                f"{second.name} overlaps {first.name} from {variable} = {low:.6g} to "
                f"{high:.6g}; let one end where the other starts"
            )
        trimmed.append(replace(second, patch=replace(second.patch, start=max(start, end))))
    return trimmed
