"""Incident waves."""

from copy import copy
from typing import Any

import numpy as np

from wavebie.case import limits
from wavebie.case.grammar.kind import Either, Then
from wavebie.case.grammar.lists import PAIR, ListOf, check_length
from wavebie.case.grammar.records import Fields, Key, Record, Tagged, Variant, required
from wavebie.case.grammar.scalars import DEGREES, count
from wavebie.case.keys.receivers import RECEIVERS
from wavebie.case.keys.signals import AMPLITUDE, NO_SIGNAL, PHASE, SIGNAL, build_signal
from wavebie.case.reporting import Place
from wavebie.geometry.scene import Scene
from wavebie.physics.signals import Ricker, Tone
from wavebie.physics.sources import PlaneWave, PointSource

_LEVEL = 1e-12  # the sine of 180 degrees is not quite 0 in floating point


def _tone(fields: Fields) -> tuple[Tone, float]:
    return Tone(fields.get("phase", 0.0)), 1.0


def _plane(fields: Fields, scene: Scene, c: float) -> list[PlaneWave]:
    def travel() -> float:
        any_wave = PlaneWave(fields["direction"], Ricker(1.0))
        return float(any_wave.path(scene.outline_points).min()) / c

    signal, factor = build_signal(fields["signal"], travel) if "signal" in fields else _tone(fields)
    wave = PlaneWave(fields["direction"], signal, factor * fields.get("amplitude", 1.0))
    if scene.ground is not None and wave.heading.imag > _LEVEL:
        fields.at("directions" if fields.source.get("directions") else "direction").fail(
            f"a wave at {wave.direction:g} degrees travels up out of the ground; give a direction "
            f"from -180 to 0, such as {-wave.direction % -360:g}, whose reflection goes that way"
        )
    return [wave]


def _points(fields: Fields, scene: Scene, c: float) -> list[PointSource]:
    signal, factor = build_signal(fields["signal"]) if "signal" in fields else _tone(fields)
    amplitude = factor * fields.get("amplitude", 1.0)
    return [PointSource(complex(*pair), signal, amplitude) for pair in positions_of(fields)]


def positions_of(entry: dict[str, Any]) -> list[list[float]]:
    """The points of an entry of `sources`; none for a plane wave."""
    return [entry["position"]] if "position" in entry else entry.get("positions", [])


def source_count(entry: dict[str, Any]) -> int:
    """How many sources an entry of the canonical `sources` stands for."""
    return len(positions_of(entry)) or 1


def _fan(fields: Fields, place: Place) -> list[float]:
    if ("from" in fields) != ("to" in fields):
        place.fail("give both 'from' and 'to', or neither for directions all round")
    ends = fields.get("from", 0.0), fields.get("to", 360.0)
    return np.linspace(*ends, fields["count"], endpoint="to" in fields).tolist()


_FAN = {
    "from": Key(DEGREES, "the first direction"),
    "to": Key(DEGREES, "the last direction"),
    "count": required(count(1, limits.SOURCES), "how many; all round from +x if there are no ends"),
}
_DIRECTIONS = Either(
    (ListOf(DEGREES, "a list of degrees", 1, limits.SOURCES), Then(Record(_FAN), _fan)),
    "a list of degrees in brackets, {from, to, count} or {count}",
)

SOURCE = Tagged(
    "type",
    {
        "plane": Variant(
            {
                "direction": required(
                    DEGREES, "where it travels to, in degrees anticlockwise from +x"
                ),
                "directions": Key(
                    _DIRECTIONS, "the directions of many waves", replaces="direction"
                ),
            },
            _plane,
        ),
        "point": Variant(
            {
                "position": required(PAIR, "where the source is"),
                "positions": Key(RECEIVERS, "where many sources are", replaces="position"),
            },
            _points,
        ),
    },
    common={
        "signal": Key(SIGNAL, "its course in time", required=True, for_tones=NO_SIGNAL),
        "amplitude": AMPLITUDE,
        "phase": PHASE,
    },
    synonyms={"line": "point"},
    name="source",
)


def _by_direction(entry: Fields) -> list[Fields]:
    """An entry for each of its `directions`, since the default delay of a pulse depends on that."""
    if "directions" not in entry:
        return [entry]
    directions, signal = entry.pop("directions"), entry.get("signal")
    samples = len(signal.get("values", ())) if isinstance(signal, dict) else 0
    entry.place.spend(2 * samples * (len(directions) - 1))
    waves = [Fields(entry.source, entry.place) for _ in directions]
    for wave, direction in zip(waves, directions, strict=True):
        wave.update({"type": "plane", "direction": direction})
        wave.update({name: copy(value) for name, value in entry.items()})
    return waves


def _canonical(entries: list[Fields], place: Place) -> list[Fields]:
    total = 0
    for entry in entries:
        if entry.get("positions") == []:
            entry.at("positions").fail("the list is empty; give a point, or remove this source")
        total += len(entry.get("directions", ())) or source_count(entry)
    check_length(total, 0, limits.SOURCES, place)
    return [each for entry in entries for each in _by_direction(entry)]


SOURCES = Then(
    Either(
        (
            ListOf(SOURCE, "a list of sources", 0, limits.SOURCES),
            Then(SOURCE, lambda source, place: [source]),
        ),
        "a list of sources, each with type: plane or type: point",
    ),
    _canonical,
)
