"""The conditions of a case: on its curves, on parts of them, and on the ground."""

from dataclasses import dataclass, replace
from typing import Any

from wavebie.case.grammar.records import Fields
from wavebie.case.keys.boundaries import BOUNDARY
from wavebie.case.keys.curves import Body
from wavebie.case.keys.initial import build_initial
from wavebie.case.keys.patches import ground_parts
from wavebie.case.reporting import Invalid
from wavebie.geometry.curves.curve import Curve
from wavebie.geometry.graph.tracks import ground_line
from wavebie.physics.boundary import Condition, Ground, Patch

_MAY_DRIVE = {"sources", "initial", "boundary", "curve", "curves", "ground"}


@dataclass(frozen=True)
class Stated:
    """A condition, the keys that state it, and the stretch of curve that it is for."""

    condition: Condition
    boundary: Fields
    curve: Curve


@dataclass(frozen=True)
class Walls:
    """`conditions` has one for each curve, unless the keys have a problem."""

    conditions: tuple[Condition, ...]
    ground: Ground | None
    stated: list[Stated]


def read_walls(fields: Fields, bodies: list[Body]) -> Walls:
    """Bodies with no boundary and no medium of their own are given the case's boundary."""
    conditions, stated = _conditions(fields, bodies), []
    for body, condition in zip(bodies, conditions, strict=False):
        if "boundary" in body.fields:
            stated.append(Stated(condition, body.fields["boundary"], body.curve))
        for part in body.parts:
            stretch = _under(part.patch, body.curve)
            stated.append(Stated(part.patch.condition, part.boundary, stretch))
    try:
        ground = _ground(fields["ground"], stated) if "ground" in fields else None
    except Invalid:
        ground = None
        fields.broken.add("ground")
    driven = (
        fields.get("sources")
        or build_initial(fields)
        or any(each.condition.data for each in stated)
    )
    driven = driven or not fields.place.reading.driven
    if not driven and not fields.broken & _MAY_DRIVE:
        fields.place.report(
            "nothing drives a wave; add 'sources' or 'initial', or 'data' to the boundary"
        )
    return Walls(conditions, ground, stated)


def _conditions(fields: Fields, bodies: list[Body]) -> tuple[Condition, ...]:
    if "boundary" not in fields or fields.broken & {"curve", "curves"}:
        return ()
    shared = fields["boundary"]
    users = sum(not body.fields.keys() & {"boundary", "inside"} for body in bodies)
    if not users and fields.source.get("boundary") is not None:
        own = "a boundary" + " or a medium" * any("inside" in body.fields for body in bodies)
        reason = f"every curve has {own} of its own" if bodies else "there is no curve"
        hint = "; the ground's condition is ground.boundary" * ("ground" in fields)
        fields.at("boundary").note(f"ignored, since {reason}{hint}")
    # The document repeats the shared boundary for each curve, and has to load again.
    fields.at("boundary").spend((users - 1) * _table_size(shared))
    common = BOUNDARY.build(shared)
    conditions = []
    for body in bodies:
        if "inside" in body.fields:
            conditions.append(Condition("interface"))
        else:
            boundary = body.fields.setdefault("boundary", shared)
            conditions.append(common if boundary is shared else BOUNDARY.build(boundary))
    return tuple(conditions)


def _ground(fields: Fields, stated: list[Stated]) -> Ground:
    """Adds its patches to `stated`."""
    condition, parts = BOUNDARY.build(fields["boundary"]), ground_parts(fields)
    if condition.data is not None:
        fields["boundary"].at("data").fail(
            "an endless ground cannot be driven; give the data to one of its patches"
        )
    for part in parts:
        line = ground_line(fields["y"], part.patch.start, part.patch.stop, 0j)
        stated.append(Stated(part.patch.condition, part.boundary, line))
    return Ground(fields["y"], condition, tuple(part.patch for part in parts))


def _under(patch: Patch, curve: Curve) -> Curve:
    """The stretch of a curve that a patch covers."""
    ranges = ((arc, min(arc.start, arc.stop), max(arc.start, arc.stop)) for arc in curve.arcs)
    arcs = (
        arc.between(max(low, patch.start), min(high, patch.stop))
        for arc, low, high in ranges
        if low < patch.stop and high > patch.start
    )
    return replace(curve, arcs=tuple(arcs), closed=False, periodic=False)


def _table_size(value: Any) -> int:
    if not isinstance(value, dict):
        return 0
    rows = len(value.get("times", ())) + sum(key[:1].isdigit() for key in value)
    return 2 * rows + sum(map(_table_size, value.values()))
