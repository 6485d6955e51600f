"""From the valid keys of a case to a `Case`: defaults, and rules that span several keys."""

from pathlib import Path
from typing import Any

import numpy as np

from wavebie.case.finite_data import check_formulas
from wavebie.case.formulas.expression import Formula
from wavebie.case.grammar.records import Fields
from wavebie.case.grammar.scalars import one_line
from wavebie.case.keys.boundaries import BOUNDARY
from wavebie.case.keys.curves import Body
from wavebie.case.keys.sources import SOURCE
from wavebie.case.keys.times import build_snapshots, build_times, last_time
from wavebie.case.keys.top import CASE
from wavebie.case.method import choose_method
from wavebie.case.model import DEFAULT_TOLERANCE, Case, FixedFrequencies
from wavebie.case.reporting import Invalid, Place
from wavebie.case.signal_scale import note_signal_scales
from wavebie.errors import GeometryError
from wavebie.geometry.scene import Scene
from wavebie.physics.boundary import Condition
from wavebie.physics.problem import Problem


def assemble(tree: Any, place: Place, path: Path | None) -> Case:
    """The case. Each rule is checked if its keys are valid, so that problems come together."""
    fields = CASE.read_valid(tree, place)
    bodies = _bodies(fields)
    conditions = _conditions(fields, bodies)
    choose_method(fields, bodies, conditions)
    fields.setdefault("snapshots", not fields.get("receivers"))
    if fields.get("receivers") and fields.get("time") == []:
        fields.at("time").report("the list is empty; give a time, or remove the key")
    scene = Scene(tuple(body.curve for body in bodies), fields.get("domain") == "exterior")
    try:
        check_formulas(fields, bodies, _duration(fields, scene))
        if place.reading.problems:
            raise Invalid
        sources = tuple(SOURCE.build(source, scene, fields["c"]) for source in fields["sources"])
        problem = Problem(scene, conditions, sources, fields["c"])
        note_signal_scales(fields, bodies, problem)
    except GeometryError as error:
        place.fail_geometry(str(error))

    M = tuple(body.fields.get("M") for body in bodies)
    if not ("kappa" in fields and "N" in fields and None not in M):
        fields.setdefault("tolerance", DEFAULT_TOLERANCE)
    fields["title"] = fields.get("title") or (one_line(path.stem) if path else "") or "case"
    fixed = fields.get("frequencies")
    return Case(
        title=fields["title"],
        problem=problem,
        receivers=np.array(fields["receivers"], dtype=float).reshape(-1, 2),
        time=build_times(fields.get("time")),
        snapshots=build_snapshots(fields["snapshots"]),
        method=fields["method"],
        kappa=fields.get("kappa"),
        N=fields.get("N"),
        M=M,
        tolerance=fields.get("tolerance"),
        document=_document(fields, bodies),
        frequencies=FixedFrequencies(**fixed) if fixed else None,
        solver=fields["solver"],
        check=fields.get("check", "auto"),
        path=path,
        input_files=tuple(dict.fromkeys(place.reading.files)),
        notes=tuple(dict.fromkeys(place.reading.notes)),
    )


def _bodies(fields: Fields) -> list[Body]:
    """The bodies, each with the case's `M` if it has none. Empty if there is a problem."""
    given = [name for name in ("curve", "curves") if name in fields.keys() | fields.broken]
    if not given:
        fields.place.report("there is no curve; add one, as in curve: {shape: circle, radius: 1}")
    elif "curve" in fields and "curves" in fields:
        fields.at("curve").report("'curves' is given too; put every curve in that list")
        return []
    bodies: list[Body] = fields.get("curve") or fields.get("curves") or []
    if "M" in fields:
        for body in bodies:
            body.fields.setdefault("M", fields["M"])
    return bodies


def _conditions(fields: Fields, bodies: list[Body]) -> tuple[Condition, ...]:
    """Each body's condition. Bodies with none of their own are given the case's."""
    if not bodies or "boundary" not in fields:
        return ()
    shared = fields["boundary"]
    users = sum("boundary" not in body.fields for body in bodies)
    if not users and fields.source.get("boundary") is not None:
        fields.at("boundary").note("ignored, since every curve has a boundary of its own")
    # The document repeats the shared boundary for each curve, and has to load again.
    fields.at("boundary").spend((users - 1) * _table_size(shared))
    common = BOUNDARY.build(shared)
    conditions = []
    for body in bodies:
        own = body.fields.setdefault("boundary", shared)
        conditions.append(common if own is shared else BOUNDARY.build(own))
        if own["type"] == "impedance" and not body.curve.closed:
            own.at("type").report(
                f"{body.curve.name} is open, and an impedance wall needs a closed curve; make it "
                "hard or soft, or give it a thickness"
            )
    driven = fields.get("sources") or any(each.data for each in conditions)
    if not driven and not fields.broken & {"sources", "boundary"}:
        fields.place.report("nothing drives a wave; add 'sources', or 'data' to the boundary")
    return tuple(conditions)


def _table_size(value: Any) -> int:
    if not isinstance(value, dict):
        return 0
    return 2 * len(value.get("times", ())) + sum(map(_table_size, value.values()))


def _duration(fields: Fields, scene: Scene) -> float:
    """A time up to which the solver is sure to need the data."""
    snapshots = build_snapshots(fields["snapshots"])
    requests = [build_times(fields.get("time"))] + ([snapshots.times] if snapshots else [])
    if known := [end for end in map(last_time, requests) if end is not None]:
        return max(0.0, *known)
    return scene.size / fields["c"] if scene.curves and not fields.broken else 0.0


def _document(fields: Fields, bodies: list[Body]) -> dict[str, Any]:
    """The case as plain data, with everything about a curve in that curve's entry."""
    keys = {**fields, "curves": [body.fields for body in bodies]}
    moved = ("curve", "boundary", "M")
    return {name: _plain(keys[name]) for name in CASE.keys if name in keys and name not in moved}


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(part) for key, part in value.items()}
    if isinstance(value, list):
        return [part if type(part) is float else _plain(part) for part in value]
    return value.text if isinstance(value, Formula) else value
