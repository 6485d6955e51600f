"""From the valid keys of a case to a `Case`: defaults, and rules that span several keys."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from wavebie.case.finite_data import check_formulas
from wavebie.case.formulas.expression import Formula
from wavebie.case.grammar.records import Fields
from wavebie.case.grammar.scalars import one_line
from wavebie.case.keys.curves import Body
from wavebie.case.keys.initial import build_initial
from wavebie.case.keys.media import build_air, build_loss, build_medium, is_h_polarized
from wavebie.case.keys.sources import SOURCE
from wavebie.case.keys.times import build_snapshots, build_times, last_output
from wavebie.case.keys.tones import build_angles, build_harmonic, fills_bands
from wavebie.case.keys.top import CASE
from wavebie.case.materials import check_materials, check_tables
from wavebie.case.method import choose_method
from wavebie.case.model import DEFAULT_TOLERANCE, Case, FixedFrequencies
from wavebie.case.outline_notes import note_outlines
from wavebie.case.reporting import Invalid, Place
from wavebie.case.scenes import build_scene, with_extent
from wavebie.case.shots import check_shots
from wavebie.case.signal_scale import note_signal_scales
from wavebie.case.walls import Walls, read_walls
from wavebie.errors import GeometryError
from wavebie.geometry.graph.joints import describe_joints
from wavebie.geometry.scene import Scene
from wavebie.physics.checks import describe_overruled, describe_unused_data
from wavebie.physics.media import Medium
from wavebie.physics.problem import Problem


def assemble(tree: Any, place: Place, path: Path | None) -> Case:
    """The case. Each rule is checked if its keys are valid, so that problems come together."""
    place.reading.steady = steady = tree.get("harmonic") is not None
    fields = CASE.read_valid(tree, place)
    bodies = _bodies(fields)
    walls = read_walls(fields, bodies)
    if not steady:
        choose_method(fields, walls.stated)
    check_materials(fields, bodies, walls)
    check_shots(fields, walls.stated)
    fields.setdefault("snapshots", not (fields.get("receivers") or "far_field" in fields))
    if fields.get("receivers") and fields.get("time") == []:
        fields.at("time").report("the list is empty; give a time, or remove the key")
    scene = build_scene(fields, bodies, walls.ground)
    try:
        check_formulas(fields, walls.stated, _duration(fields, scene))
        if place.reading.problems:
            raise Invalid
        problem = _problem(fields, bodies, walls, scene)
        note_signal_scales(fields, walls.stated, problem)
        note_outlines(bodies, fields.get("tolerance", DEFAULT_TOLERANCE))
    except GeometryError as error:
        place.fail_geometry(str(error))
    # A faulty scene still loads, so that it can be drawn; validating it reports the fault.
    with suppress(GeometryError):
        if scene.joints:
            for note in describe_joints(scene.tracks, scene.joints) + describe_overruled(problem):
                place.note(note)
        for note in describe_unused_data(problem):
            place.note(note)

    M = tuple(body.fields.get("M") for body in bodies)
    M += (fields["ground"].get("M"),) if walls.ground else ()
    if not ("kappa" in fields and "N" in fields and None not in M):
        fields.setdefault("tolerance", DEFAULT_TOLERANCE)
    fields["title"] = fields.get("title") or (one_line(path.stem) if path else "") or "case"
    fixed = fields.get("frequencies")
    harmonic = build_harmonic(fields["harmonic"], problem.c, _crossing(problem)) if steady else None
    if harmonic is not None:
        check_tables(fields, bodies, walls, harmonic)
    return Case(
        title=fields["title"],
        problem=problem,
        receivers=np.array(fields["receivers"], dtype=float).reshape(-1, 2),
        time=build_times(fields.get("time")),
        snapshots=build_snapshots(fields["snapshots"]),
        method="harmonic" if steady else fields["method"],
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
        harmonic=harmonic,
        far_field=build_angles(fields),
        fills_bands=fills_bands(fields.get("harmonic")),
    )


def _bodies(fields: Fields) -> list[Body]:
    """The bodies, or none if there is a problem. The case's `M` goes to those that have none.

    Beside curves the ground needs quite another number of nodes, so it takes that `M` only alone.
    """
    if "curve" in fields and "curves" in fields:
        fields.at("curve").report("'curves' is given too; put every curve in that list")
        fields.broken.add("curve")
        return []
    bodies: list[Body] = fields.get("curve") or fields.get("curves") or []
    if "M" in fields:
        for body in bodies:
            body.fields.setdefault("M", fields["M"])
        if not bodies and "ground" in fields:
            fields["ground"].setdefault("M", fields["M"])
    return bodies


def _problem(fields: Fields, bodies: list[Body], walls: Walls, scene: Scene) -> Problem:
    outer = Medium(fields["c"], fields.get("density", 1.0))
    sources = tuple(
        source for entry in fields["sources"] for source in SOURCE.build(entry, scene, outer.c)
    )
    initial, air = build_initial(fields), build_air(fields)
    insides = [body.fields.get("inside") for body in bodies]
    return Problem(
        with_extent(scene, fields, sources, initial),
        walls.conditions,
        sources,
        outer.c,
        outer.nominal_density,
        patches=tuple(tuple(part.patch for part in body.parts) for body in bodies),
        insides=tuple(None if each is None else build_medium(each, outer, air) for each in insides),
        ground=walls.ground,
        loss=build_loss(fields),
        h_polarized=any(each is not None and is_h_polarized(each) for each in insides),
        initial=initial,
        in_turn="shots" in fields,
    )


def _crossing(problem: Problem) -> float:
    """The time in which the slowest wave crosses the scene; 0 if that is faulty."""
    with suppress(GeometryError):
        return problem.scene.size / problem.speeds[0]
    return 0.0


def _duration(fields: Fields, scene: Scene) -> float:
    """A time up to which the solver is sure to need the data."""
    if (end := last_output(fields)) is not None:
        return max(0.0, end)
    return scene.size / fields["c"] if not fields.broken else 0.0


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
