"""What an absorbing wall is made of. A new model is one more entry in `_MODELS`."""

from collections.abc import Callable
from dataclasses import astuple
from functools import partial
from itertools import pairwise
from typing import Any

from wavebie.case import limits
from wavebie.case.grammar.kind import Either
from wavebie.case.grammar.lists import ListOf, Row
from wavebie.case.grammar.records import Fields, Key
from wavebie.case.grammar.scalars import NON_NEGATIVE, POSITIVE, Number
from wavebie.case.keys.measured import (
    CAUSAL_MODELS,
    HIGHEST_RESISTANCE,
    build_measured,
    measured_kind,
)
from wavebie.case.keys.tables import ByFrequency, Entry
from wavebie.case.reporting import Place, quoted
from wavebie.physics.boundary import Admittance
from wavebie.physics.materials import Fitted, Oscillator, Porous

_LOOSEST_POROUS = 1000.0  # Pa·s/m²; fresh snow and the lightest wools have several times this
_THICKEST_LAYER = 5.0  # metres
_NEAREST_BANDS = 1.01  # the ratio of two frequencies of a table
_HIGHEST_MEASURED = 1.3  # a sample's edges absorb too, so reverberation rooms measure more than 1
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


def _check_bands(entries: list[Entry], place: Place) -> None:
    for below, entry in pairwise(entries):
        if entry.frequency < _NEAREST_BANDS * below.frequency:
            entry.place.fail("another band is within 1% of this frequency; keep one")


_BANDS = ByFrequency("absorption", _COEFFICIENT, limits.BANDS, _check_bands)
_BRANCH = Row((POSITIVE, NON_NEGATIVE, NON_NEGATIVE), "[resistance, mass, stiffness]")
MATERIAL_KEYS = {
    "admittance": Key(
        measured_kind("admittance"), "0 is hard, 1 absorbs a wave that comes head-on"
    ),
    "impedance": Key(measured_kind("impedance"), "its inverse: over density times c"),
    "flow_resistivity": Key(POSITIVE, "of a porous material or a ground, in Pa·s/m²"),
    "thickness": Key(POSITIVE, "of a porous layer on a hard backing, in metres"),
    "resistance": Key(NON_NEGATIVE, "the real part of the impedance, over density times c"),
    "mass": Key(NON_NEGATIVE, "the mass per area, over density times c"),
    "stiffness": Key(NON_NEGATIVE, "the stiffness per area, over density times c"),
    "absorption": Key(
        Either((_BANDS, _COEFFICIENT), "a number, a table as in {125: 0.2, 250: 0.35}, or {file}"),
        "the random-incidence coefficient, or one for each frequency",
    ),
    "branches": Key(
        ListOf(_BRANCH, "a list of [resistance, mass, stiffness]", 0, limits.BRANCHES),
        "the fit to a table of absorption; filled in by wavebie",
    ),
}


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
    if wall.resistance > HIGHEST_RESISTANCE:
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
    "admittance": (partial(build_measured, "admittance"), ()),
    "impedance": (partial(build_measured, "impedance"), ()),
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
            f"give {CAUSAL_MODELS}"
        )
    if len(chosen) > 1:
        fields.at(chosen[1]).fail(f"'{chosen[0]}' describes this wall too; keep one of them")
    return _MODELS[chosen[0]][0](fields)
