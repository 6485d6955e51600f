"""What an absorbing wall is made of. A new model is one more entry in `_MODELS`."""

import re
from collections.abc import Callable
from dataclasses import astuple
from typing import Any

from wavebie.case import limits
from wavebie.case.formulas.tokens import UNSIGNED
from wavebie.case.grammar.complex_numbers import ComplexNumber
from wavebie.case.grammar.kind import Either, Kind, Schema
from wavebie.case.grammar.lists import ListOf, Row, check_length
from wavebie.case.grammar.records import Fields, Key
from wavebie.case.grammar.scalars import NON_NEGATIVE, POSITIVE, Number
from wavebie.case.reporting import Place, quoted
from wavebie.physics.boundary import Admittance
from wavebie.physics.materials import ComplexConstant, Fitted, Oscillator, Porous

_LOOSEST_POROUS = 1000.0  # Pa·s/m²; fresh snow and the lightest wools have several times this
_THICKEST_LAYER = 5.0  # metres
_HIGHEST_RESISTANCE = 200.0  # such a wall is all but hard, and air's own is 415 Pa·s/m
_NEAREST_BANDS = 1.01  # the ratio of two frequencies of a table
_HIGHEST_MEASURED = 1.3  # a sample's edges absorb too, so reverberation rooms measure more than 1
_BAND_NAME = re.compile(rf"({UNSIGNED}) ?(?:(k)([0-9]*))? ?(?:hz)?", re.IGNORECASE)
_CAUSAL_MODELS = "'flow_resistivity', 'resistance' or 'absorption'"
_NOT_CAUSAL = (
    "a complex constant is not causal: such a wall would answer before the wave arrives. "
    f"Describe the wall by {_CAUSAL_MODELS}, or solve for steady tones with 'harmonic'"
)
_STRAY = 0.1  # of the coefficient between bands; tables of common materials stay below this


class _Coefficient(Number):
    def read(self, value: Any, place: Place) -> float:
        if (number := NON_NEGATIVE.read(value, place)) > self.high:
            place.fail(
                f"{quoted(value)} is more than all of the energy; give a share from 0 to 1, not "
                f"per cent. A measured value may be up to {self.high:g}"
            )
        return number


_COEFFICIENT = _Coefficient(0, _HIGHEST_MEASURED)


def _band_frequency(key: Any) -> float | None:
    """From `1250`, `1250 Hz`, `1.25k`, `1.25 kHz` or `1k25`."""
    if found := _BAND_NAME.fullmatch(str(key)):
        number, kilo, decimals = found.groups()
        key = number + (f".{decimals}" if decimals else "") + ("e3" if kilo else "")
    return POSITIVE.plain(key)


class _Bands(Kind):
    """Coefficients by frequency, sorted. The frequencies stay text, as all keys are."""

    def fits(self, value: Any) -> bool:
        return isinstance(value, dict)

    def read(self, value: Any, place: Place) -> dict[str, float]:
        given = [key for key in value if value[key] is not None]
        check_length(len(given), 1, limits.BANDS, place)
        table: dict[float, float] = {}
        for key in given:
            here = place.child(value, key)
            if (frequency := _band_frequency(key)) is None:
                here.fail("this is no frequency; give a number above 0, as in {500: 0.4, 1k: 0.5}")
            if any(1 / _NEAREST_BANDS < frequency / other < _NEAREST_BANDS for other in table):
                here.fail("another band is within 1% of this frequency; keep one")
            if frequency < (previous := next(reversed(table), 0)):
                cure = f"if it is in kHz write {frequency:g}k, or else sort the table"
                here.note(
                    f"this band follows {previous:g}, but is read as the lower frequency "
                    f"{frequency:g}; {cure}"
                )
            table[frequency] = _COEFFICIENT.read(value[key], here)
        return {repr(each).removesuffix(".0"): table[each] for each in sorted(table)}

    def schema(self, definitions: Schema) -> Schema:
        return {"type": "object", "additionalProperties": _COEFFICIENT.schema(definitions)}


_BRANCH = Row((POSITIVE, NON_NEGATIVE, NON_NEGATIVE), "[resistance, mass, stiffness]")
MATERIAL_KEYS = {
    "admittance": Key(
        ComplexNumber(NON_NEGATIVE, _NOT_CAUSAL),
        "0 is hard, 1 absorbs a wave that comes head-on",
    ),
    "flow_resistivity": Key(POSITIVE, "of a porous material or a ground, in Pa·s/m²"),
    "thickness": Key(POSITIVE, "of a porous layer on a hard backing, in metres"),
    "resistance": Key(NON_NEGATIVE, "the real part of the impedance, over density times c"),
    "mass": Key(NON_NEGATIVE, "the mass per area, over density times c"),
    "stiffness": Key(NON_NEGATIVE, "the stiffness per area, over density times c"),
    "absorption": Key(
        Either((_Bands(), _COEFFICIENT), "a number, or a table as in {125: 0.2, 250: 0.35}"),
        "the random-incidence coefficient, or one for each frequency",
    ),
    "branches": Key(
        ListOf(_BRANCH, "a list of [resistance, mass, stiffness]", 0, limits.BRANCHES),
        "the fit to a table of absorption; filled in by wavebie",
    ),
}


def _constant(fields: Fields) -> float | Admittance:
    value = fields["admittance"]
    if complex(value).real < 0:
        fields.at("admittance").fail(
            f"{quoted(value)} would feed energy in; give a real part of at least 0"
        )
    return ComplexConstant(complex(value)) if isinstance(value, str) else value


def note_loose_pores(fields: Fields) -> None:
    """Tables of grounds give the flow resistivity in kPa·s/m²."""
    if (sigma := fields["flow_resistivity"]) < _LOOSEST_POROUS:
        fields.at("flow_resistivity").note(
            f"{sigma:g} is read as Pa·s/m², far looser than snow; if it is in kPa·s/m², write "
            f"{1000 * sigma:g}"
        )


def _porous(fields: Fields) -> Admittance:
    sigma, thickness = fields["flow_resistivity"], fields.get("thickness")
    note_loose_pores(fields)
    if thickness and thickness >= _THICKEST_LAYER:
        fields.at("thickness").note(f"{thickness:g} is read as metres, not cm or mm")
    return Porous(sigma, thickness)


def _oscillator(fields: Fields) -> float | Admittance:
    wall = Oscillator(*(fields.get(name, 0.0) for name in ("resistance", "mass", "stiffness")))
    if max(astuple(wall)) < limits.SMALLEST:
        fields.at("resistance").fail("a wall with no impedance is soft; say type: soft")
    if wall.resistance > _HIGHEST_RESISTANCE:
        fields.at("resistance").note(
            f"{wall.resistance:g} makes a nearly hard wall; if it is in Pa·s/m, divide it, the "
            "mass and the stiffness by density times c, which is about 415 in air"
        )
    return wall if wall.mass or wall.stiffness else 1 / wall.resistance


def _absorbing(fields: Fields) -> float | Admittance:
    """Fills in `branches`, so that a stored result does not depend on the fitting."""
    # SciPy's optimisers take longer to import than a small case takes to solve.
    from wavebie.physics.absorption import CLOSE, MOST_ABSORPTION, fit_branches, real_admittance

    given, place = fields["absorption"], fields.at("absorption")
    values = list(given.values()) if isinstance(given, dict) else [given]
    if max(values) > 1:
        place.note(f"coefficients above 1, here up to {max(values):g}, are capped at 1")
        values = [min(value, 1.0) for value in values]
    limit = f"; no locally reacting wall absorbs more than {MOST_ABSORPTION:.3f} of a diffuse field"
    limit *= max(values) > MOST_ABSORPTION
    if len(set(values)) == 1:
        if "branches" in fields:
            fields.at("branches").fail("one coefficient needs no fit; remove this key")
        beta = real_admittance(values[0])
        place.note(f"taken as the constant admittance {beta:.4g}{limit}")
        return beta
    table = tuple(zip(map(float, given), values, strict=True))
    cause = "; remove 'branches' to fit afresh"
    if "branches" not in fields:
        fields["branches"] = [list(astuple(each)) for each in fit_branches(table)]
        cause = "" if limit else "; no causal, passive wall was found that changes so steeply"
    wall = Fitted(tuple(Oscillator(*row) for row in fields["branches"]), table)
    miss = float(abs(wall.reached - values).max())
    reached = ", ".join(f"{f}: {value:.3f}" for f, value in zip(given, wall.reached, strict=True))
    verdict = f"within {miss:.3f}" if miss <= CLOSE else f"off by up to {miss:.3f}{limit}{cause}"
    place.note(f"the fitted wall absorbs {{{reached}}}, which is {verdict}")
    frequency, found, line = wall.largest_stray(MOST_ABSORPTION)
    if abs(found - line) > max(_STRAY, 2 * miss):
        place.note(
            f"between the bands the fit ripples, and absorbs {found:.2f} at {frequency:.3g} where "
            f"the table suggests {line:.2f}; see `wavebie plot material`, and make the steepest "
            "step of the table gentler"
        )
    return wall


_MODELS: dict[str, tuple[Callable[[Fields], float | Admittance], tuple[str, ...]]] = {
    "admittance": (_constant, ()),
    "flow_resistivity": (_porous, ("thickness",)),
    "resistance": (_oscillator, ("mass", "stiffness")),
    "absorption": (_absorbing, ("branches",)),
}
"""By the key that chooses it: how a model is built, and its optional keys."""


def model_key(fields: Fields) -> str:
    """The key that chooses the model of a valid impedance wall."""
    return next(name for name in _MODELS if name in fields)


def build_admittance(fields: Fields) -> float | Admittance:
    """A number wherever the wall does not depend on the frequency."""
    for name, (_, options) in _MODELS.items():
        for option in options:
            if option in fields and name not in fields:
                fields.at(option).fail(f"this key goes with '{name}'; add that, or remove it")
    chosen = [name for name in _MODELS if name in fields]
    if not chosen:
        fields.place.fail(
            f"the key 'admittance' is missing; add it ({MATERIAL_KEYS['admittance'].meaning}), or "
            f"give {_CAUSAL_MODELS}"
        )
    if len(chosen) > 1:
        fields.at(chosen[1]).fail(f"'{chosen[0]}' describes this wall too; keep one of them")
    return _MODELS[chosen[0]][0](fields)
