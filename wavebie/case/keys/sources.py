"""Incident waves."""

import re
from collections.abc import Callable
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from wavebie.case import limits
from wavebie.case.grammar.kind import Either, Kind, Schema, Then
from wavebie.case.grammar.lists import PAIR, ListOf, check_length
from wavebie.case.grammar.records import Fields, Key, Record, Tagged, Variant, required
from wavebie.case.grammar.scalars import DEGREES, count
from wavebie.case.keys.receivers import RECEIVERS
from wavebie.case.keys.signals import (
    AMPLITUDE,
    DELAY,
    NO_SIGNAL,
    PHASE,
    SIGNAL,
    build_signal,
    build_tone,
)
from wavebie.case.reporting import Place
from wavebie.case.tree import YamlMapping
from wavebie.geometry.scene import Scene
from wavebie.physics.signals import Ricker, Signal
from wavebie.physics.sources import PlaneWave, PointSource

_LEVEL = 1e-12  # the sine of 180 degrees is not quite 0 in floating point


def _emitted(fields: Fields, travel: Callable[[], float] = lambda: 0.0) -> tuple[Signal, float]:
    if "signal" not in fields:
        return build_tone(fields)
    signal, factor = build_signal(fields["signal"], fields.get("delay", 0.0), travel)
    return signal, factor * fields.get("amplitude", 1.0)


def _plane(fields: Fields, scene: Scene, c: float) -> list[PlaneWave]:
    def travel() -> float:
        any_wave = PlaneWave(fields["direction"], Ricker(1.0))
        return float(any_wave.path(scene.outline_points).min()) / c

    wave = PlaneWave(fields["direction"], *_emitted(fields, travel))
    if scene.ground is not None and wave.heading.imag > _LEVEL:
        fields.at("directions" if fields.source.get("directions") else "direction").fail(
            f"a wave at {wave.direction:g} degrees travels up out of the ground; give a direction "
            f"from -180 to 0, such as {-wave.direction % -360:g}, whose reflection goes that way"
        )
    return [wave]


def _points(fields: Fields, scene: Scene, c: float) -> list[PointSource]:
    signal, amplitude = _emitted(fields)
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
_SITES = {"position": PAIR, "positions": RECEIVERS, "direction": DEGREES, "directions": _DIRECTIONS}
_OWN_VARIABLE = re.compile(r"\b[xyk]\b", re.IGNORECASE)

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
        "delay": DELAY,
    },
    synonyms={"line": "point"},
    name="source",
)


class _Entry(Kind):
    """An entry of `sources`; or one for each of its sources, if formulas tell those apart."""

    def fits(self, value: Any) -> bool:
        return SOURCE.fits(value)

    def read(self, value: Any, place: Place) -> list[Fields]:
        given = [name for name in _SITES if isinstance(value, dict) and value.get(name) is not None]
        if len(given) != 1 or not _varies(value):
            return [SOURCE.read(value, place)]
        name, one = given[0], given[0].removesuffix("s")
        sites = _SITES[name].read(value[name], place.child(value, name))
        sites = [sites] if name == one else sites
        check_length(len(sites), 1, limits.SOURCES, place.child(value, name))
        entries = []
        for k, site in enumerate(sites):
            single = YamlMapping({**value, name: None, one: site})
            single.origins = value.origins
            indices = {"x": site[0], "y": site[1], "k": k} if one == "position" else {"k": k}
            entries.append(SOURCE.read(single, replace(place, indices=indices)))
        return entries

    def schema(self, definitions: Schema) -> Schema:
        return SOURCE.schema(definitions)


def _varies(value: Any) -> bool:
    """Whether a source or its signal has a formula in the source's place or index."""
    if not isinstance(value, dict):
        return False
    texts = (str(value.get(name)) for name in ("amplitude", "delay", "phase"))
    return any(map(_OWN_VARIABLE.search, texts)) or _varies(value.get("signal"))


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


def _canonical(given: list[list[Fields]], place: Place) -> list[Fields]:
    entries, total = [entry for each in given for entry in each], 0
    for entry in entries:
        if entry.get("positions") == []:
            entry.at("positions").fail("the list is empty; give a point, or remove this source")
        total += len(entry.get("directions", ())) or source_count(entry)
    check_length(total, 0, limits.SOURCES, place)
    return [each for entry in entries for each in _by_direction(entry)]


SOURCES = Then(
    Either(
        (
            ListOf(_Entry(), "a list of sources", 0, limits.SOURCES),
            Then(_Entry(), lambda source, place: [source]),
        ),
        "a list of sources, each with type: plane or type: point",
    ),
    _canonical,
)
