"""The frequencies of steady tones, and the directions of their far field."""

import math
from typing import Any

import numpy as np

from wavebie.arrays import Real
from wavebie.case import limits
from wavebie.case.grammar.kind import Either, Then
from wavebie.case.grammar.lists import ListOf
from wavebie.case.grammar.records import Fields, Key, Record, required
from wavebie.case.grammar.scalars import DEGREES, POSITIVE, Choice, count
from wavebie.case.reporting import Place

_REFERENCE = 1000.0  # the centre of a band, with ten thirds to a decade, as in IEC 61260
_PER_THIRD = (12, 200)
_PER_FRINGE = 4  # frequencies in one swing of the interference across the scene


def _rising(fields: Fields, place: Place) -> Fields:
    if fields["from"] > fields["to"] or (fields["from"] == fields["to"] and "count" in fields):
        fields.at("to").fail("the range does not rise; give a 'to' above 'from'")
    return fields


def _one_form(fields: Fields, place: Place) -> Fields:
    _rising(fields, place)
    if ("count" in fields) == ("bands" in fields):
        place.fail("give either 'count', or 'bands: 1' for octaves or 'bands: 3' for thirds")
    for name, other in (("spacing", "count"), ("per_band", "bands")):
        if name in fields and other not in fields:
            fields.at(name).fail(f"this key goes with '{other}'; remove it")
    if fields.get("bands") == 2:
        fields.at("bands").fail("give 1 for octaves, or 3 for thirds")
    return fields


_RANGE = {
    "from": required(POSITIVE, "the lowest frequency, in cycles per unit time"),
    "to": required(POSITIVE, "the highest frequency"),
    "count": Key(count(2, limits.SAMPLES), "how many frequencies, both ends included"),
    "spacing": Key(Choice(("linear", "log")), "how they are spread; linear by default"),
    "bands": Key(count(1, 3), "1 or 3: frequencies that fill octaves or thirds"),
    "per_band": Key(
        count(1, limits.SOURCES), "steps in each band; by default as many as 0.1 dB needs"
    ),
}
FREQUENCY_LIST = ListOf(POSITIVE, "a list of frequencies", 1, limits.SAMPLES)
_ONE = Then(POSITIVE, lambda value, _: [value])
_WAVELENGTH_RANGE = {
    "from": required(POSITIVE, "the shortest wavelength"),
    "to": required(POSITIVE, "the longest wavelength"),
    "count": required(count(2, limits.SAMPLES), "how many wavelengths, both ends included"),
    "spacing": _RANGE["spacing"],
}
_WAVELENGTHS = Either(
    (
        ListOf(POSITIVE, "a list of wavelengths", 1, limits.SAMPLES),
        Then(Record(_WAVELENGTH_RANGE), _rising),
        _ONE,
    ),
    "a list of wavelengths, or {from, to, count}",
)
_BY_WAVELENGTH = Record(
    {"wavelengths": required(_WAVELENGTHS, "in the outer medium, in place of frequencies")},
    marks=("wavelengths", "wavelength"),
)
HARMONIC = Either(
    (FREQUENCY_LIST, _BY_WAVELENGTH, Then(Record(_RANGE), _one_form), _ONE),
    "a list of frequencies, {from, to, count}, {from, to, bands} or {wavelengths}",
)
FAR_FIELD = Either(
    (
        ListOf(DEGREES, "a list of degrees", 1, limits.RECEIVERS),
        Record({"count": required(count(1, limits.RECEIVERS), "how many, evenly from +x")}),
    ),
    "a list of degrees in brackets, or {count}",
)


def build_harmonic(value: Any, c: float, crossing: float) -> Real:
    """The frequencies, for a scene that a wave crosses in that time."""
    if has_wavelengths(value):
        return c / build_harmonic(value["wavelengths"], c, crossing)
    if isinstance(value, list):
        return np.array(value, float)
    low, high = value["from"], value["to"]
    if "count" in value:
        spread = np.geomspace if value.get("spacing") == "log" else np.linspace
        return spread(low, high, value["count"])
    thirds = 3 // value["bands"]
    ratio = 10 ** (thirds / 10)
    first, last = (round(math.log(each / _REFERENCE, ratio)) for each in (low, high))
    fringes = high * math.log(10) / 10 * crossing
    steps = value.get("per_band", thirds * int(np.clip(_PER_FRINGE * fringes, *_PER_THIRD)))
    if (total := (last - first + 1) * steps + 1) > limits.SAMPLES:
        value.place.fail(f"{total:,} frequencies are past the limit; give fewer bands or steps")
    return _REFERENCE * ratio ** np.linspace(first - 0.5, last + 0.5, total)


def has_wavelengths(value: Any) -> bool:
    return isinstance(value, dict) and "wavelengths" in value


def shortest_period(value: Any, c: float) -> float:
    """Of the tones, as they are stated."""
    if has_wavelengths(value):
        lengths = value["wavelengths"]
        return float(min(lengths) if isinstance(lengths, list) else lengths["from"]) / c
    return 1 / float(max(value) if isinstance(value, list) else value["to"])


def fills_bands(value: Any) -> bool:
    """Whether the tones are left to the solver, so that `build_harmonic` gives only the first."""
    return isinstance(value, dict) and "bands" in value and "per_band" not in value


def build_angles(fields: Fields) -> Real | None:
    """The directions of the far field in degrees, if the case has one."""
    value, grounded = fields.get("far_field"), "ground" in fields
    if value is None:
        return None
    if fields["domain"] == "interior":
        fields.at("far_field").fail("a room has no far field; remove it, or say domain: exterior")
    if isinstance(value, dict):
        return np.linspace(0, 180 if grounded else 360, value["count"], endpoint=grounded)
    angles = np.array(value, float)
    if grounded and (angles % 360 > 180).any():
        fields.at("far_field").fail("a direction is below the ground; give 0 to 180 degrees")
    return angles
