"""From the keys of a case to its scene."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from wavebie.arrays import to_complex
from wavebie.case.grammar.records import Fields
from wavebie.case.keys.curves import Body
from wavebie.case.keys.sources import positions_of
from wavebie.case.keys.times import last_output
from wavebie.case.keys.tones import shortest_period
from wavebie.errors import CaseError
from wavebie.geometry.scene import Scene
from wavebie.physics.boundary import Ground
from wavebie.physics.filters import unprocessed
from wavebie.physics.initial import InitialData
from wavebie.physics.media import Medium
from wavebie.physics.sources import Source
from wavebie.physics.tones import Sine


def build_scene(fields: Fields, bodies: list[Body], ground: Ground | None) -> Scene:
    """Fills in `domain`. With no curve, the sources and receivers give the scene its size."""
    empty = not bodies and not fields.broken & {"curve", "curves"}
    domain = fields.setdefault("domain", "exterior" if empty or "ground" in fields else "interior")
    if domain == "interior" and "ground" in fields:
        fields.at("domain").report(
            "a scene with a ground is exterior; remove 'domain', or remove 'ground' and make the "
            "floor an edge of the room"
        )
    elif domain == "interior" and empty:
        fields.at("domain").report(
            "there is no curve to be inside; add one, as in curve: {shape: circle, radius: 1}, "
            "or remove 'domain'"
        )
    landmarks: list[complex] = []
    if ground is not None:
        landmarks = [
            complex(x, ground.y) for each in ground.patches for x in (each.start, each.stop)
        ]
    if not bodies:
        # Receivers come last, and only if they must, since evaluating a result may change them.
        receivers = [] if landmarks else fields.get("receivers", [])
        landmarks += _corners(
            [pair for each in fields.get("sources", ()) for pair in positions_of(each)]
        )
        landmarks += _corners(receivers)
        if landmarks and ground is not None:
            landmarks.append(complex(landmarks[0].real, ground.y))
    return Scene(
        tuple(body.curve for body in bodies),
        domain == "exterior",
        tuple("inside" in body.fields for body in bodies),
        None if ground is None else ground.y,
        tuple(landmarks),
    )


def with_extent(
    scene: Scene, fields: Fields, sources: tuple[Source, ...], initial: InitialData | None
) -> Scene:
    """A scene with no curve is widened to its initial data and its pulse.

    If it is still a point, it takes the way that a wave goes in the case's `_time_scale`. A formula
    with no last time states none, and gets one unit of time.
    """
    if scene.curves:
        return scene
    c = fields["c"]
    own = c * _time_scale(fields, sources)
    if initial:
        scene = _with_bumps(scene, initial, c, max(own, abs(scene.reference)))
    durations = (source.signal.support[1] - source.signal.support[0] for source in sources)
    lengths = (c * each for each in durations if 0 < each < math.inf)
    return _widened(scene, max(lengths, default=(own or c) if _is_point(scene) else 0.0))


def _with_bumps(scene: Scene, initial: InitialData, c: float, length: float) -> Scene:
    """The search for them spans many decades round the scene's size.

    A scene of one point is tried at that `length` of the case's own, and then at the unit length.
    """
    starts = [_widened(scene, each) for each in (length, 1.0) if each]
    for searched in starts if _is_point(scene) else [scene]:
        with suppress(CaseError):  # the solver reports it, so that the case can still be drawn
            corners = (z for bump in initial.bumps(searched, [Medium(c)]) for z in bump.box)
            return replace(scene, landmarks=(*scene.landmarks, *corners))
    return scene


def _is_point(scene: Scene) -> bool:
    return len(set(scene.landmarks)) < 2


def _widened(scene: Scene, length: float) -> Scene:
    point = scene.landmarks[0] if scene.landmarks else scene.reference
    around = (point, point - length / 2, point + length * (0.5 + 0.5j))
    return replace(scene, landmarks=scene.landmarks + around)


def _time_scale(fields: Fields, sources: tuple[Source, ...]) -> float:
    """The shortest period of the tones, the rise of a sine, or the run; 0 if there is none."""
    if (tones := fields.get("harmonic")) is not None:
        return shortest_period(tones, fields["c"])
    signals = (unprocessed(source.signal) for source in sources)
    rises = [max(each.ramp, 1.0) / each.frequency for each in signals if isinstance(each, Sine)]
    return max(rises, default=max(last_output(fields) or 0.0, 0.0))


def _corners(pairs: list[list[float]]) -> list[complex]:
    """Of a box round the points, if there are any."""
    points = to_complex(np.array(pairs, float).reshape(-1, 2))
    if not len(points):
        return []
    across, up = (points.real.min(), points.real.max()), (points.imag.min(), points.imag.max())
    return [complex(x, y) for y in up for x in across]
