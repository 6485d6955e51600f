"""The medium inside a penetrable body, the loss of any medium, and the air in pores."""

from collections.abc import Callable
from typing import NamedTuple

from wavebie.case import limits
from wavebie.case.grammar.kind import Then
from wavebie.case.grammar.records import Fields, Key, Record, required
from wavebie.case.grammar.scalars import NON_NEGATIVE, POSITIVE, Choice, Number
from wavebie.case.keys.indices import INDEX, build_table
from wavebie.case.keys.materials import note_loose_pores
from wavebie.case.reporting import Place, listed
from wavebie.physics.air import Air
from wavebie.physics.dispersive import Drude, Electrons, JohnsonChampouxAllard, Miki, Optical, Pores
from wavebie.physics.indices import ComplexIndex
from wavebie.physics.media import Loss, Medium, medium_with

_WIDEST_PORE = 0.01  # metres; the characteristic lengths of foams and wools are below 0.001

LOSS = Record(
    {
        "attenuation": required(NON_NEGATIVE, "in decibels per unit length"),
        "frequency": required(POSITIVE, "where the attenuation is that, and the phase speed c"),
        "power": required(Number(0, 2), "of the frequency that the attenuation grows like, 0 to 2"),
    }
)
AIR = Record(
    {
        "density": Key(POSITIVE, "in kg/m³", default=Air.density),
        "viscosity": Key(POSITIVE, "the dynamic viscosity, in Pa·s", default=Air.viscosity),
        "prandtl": Key(POSITIVE, "the Prandtl number", default=Air.prandtl),
        "gamma": Key(Number(1, 2), "the ratio of the specific heats", default=Air.gamma),
    }
)
_DRUDE = Record(
    {
        "plasma": required(POSITIVE, "the plasma frequency, in cycles per unit time"),
        "damping": required(NON_NEGATIVE, "the rate of collisions over 2π, in the same unit"),
        "background": Key(POSITIVE, "the permittivity at high frequency", default=1.0),
    }
)
_PORES = {
    "porosity": Key(Number(limits.SMALLEST, 1), "the share of the volume that is open pores"),
    "tortuosity": Key(Number(1), "its limit at high frequency, 1 or more"),
    "viscous_length": Key(POSITIVE, "the viscous characteristic length, in metres"),
    "thermal_length": Key(POSITIVE, "the thermal characteristic length, in metres"),
}
_KEYS = {
    "c": Key(POSITIVE, "the wave speed; by default the outer medium's"),
    "density": Key(POSITIVE, "the density; by default the outer medium's"),
    "loss": Key(LOSS, "the attenuation; by default none"),
    "index": Key(INDEX, "the refractive index relative to the outer medium, in place of both"),
    "drude": Key(_DRUDE, "a metal, by Drude's model"),
    "polarization": Key(
        Choice(("E", "H"), {"e": "E", "h": "H"}), "the field along the axis; E by default"
    ),
    "flow_resistivity": Key(POSITIVE, "of a porous material, in Pa·s/m²"),
    **_PORES,
}


def _fluid(fields: Fields, outer: Medium, air: Air) -> Medium:
    density = fields.get("density", outer.nominal_density)
    return medium_with(fields.get("c", outer.c), density, build_loss(fields))


def _dielectric(fields: Fields, outer: Medium, air: Air) -> Medium:
    """With `H` along the axis `(1/ε) ∂H/∂ν` is continuous, so `ε = index²` acts as the density."""
    index, magnetic = fields["index"], is_h_polarized(fields)
    if isinstance(index, Fields):
        return build_table(index, outer, magnetic)
    if isinstance(index, str):
        return ComplexIndex.of(outer, complex(index), magnetic)
    return medium_with(*Optical.nominal(outer, index, magnetic), build_loss(fields), magnetic)


def _metal(fields: Fields, outer: Medium, air: Air) -> Medium:
    return Drude.of(outer, Electrons(**fields["drude"]), is_h_polarized(fields))


def _porous(fields: Fields, outer: Medium, air: Air) -> Medium:
    if "porosity" in fields:
        return JohnsonChampouxAllard.of(outer, Pores(**fields), air)
    return Miki.of(outer, fields["flow_resistivity"])


class _MediumModel(NamedTuple):
    build: Callable[[Fields, Medium, Air], Medium]
    options: tuple[str, ...]


_FLUID = _MediumModel(_fluid, ("c", "density", "loss"))
_MODELS = {
    "index": _MediumModel(_dielectric, ("polarization", "loss")),
    "drude": _MediumModel(_metal, ("polarization",)),
    "flow_resistivity": _MediumModel(_porous, tuple(_PORES)),
}
"""By the key that chooses it. With none of these keys, the medium is a fluid."""


def _model_key(fields: Fields) -> str | None:
    return next((name for name in _MODELS if name in fields), None)


def _one_form(fields: Fields, place: Place) -> Fields:
    chosen = _model_key(fields)
    for name in fields:
        if name == chosen or name in (_MODELS[chosen] if chosen else _FLUID).options:
            continue
        if name in _MODELS:
            fields.at(name).fail(f"'{chosen}' describes this medium too; keep one of them")
        if name in _FLUID.options:
            others = "c and density" + " with loss" * (name == "loss")
            fields.at(name).fail(f"'{chosen}' sets this too; give either {others}, or {chosen}")
        owners = listed(f"'{key}'" for key, model in _MODELS.items() if name in model.options)
        cure = "remove it" if chosen else "add that, or remove it"
        fields.at(name).fail(f"this key goes with {owners}; {cure}")
    if "loss" in fields and isinstance(fields.get("index"), str | Fields):
        fields.at("loss").fail("the index has its own loss; remove this key, or give a real index")
    if chosen == "flow_resistivity":
        _check_pores(fields, place)
    return fields


def _check_pores(fields: Fields, place: Place) -> None:
    note_loose_pores(fields)
    missing = [f"'{name}'" for name in _PORES if name not in fields]
    if 0 < len(missing) < len(_PORES):
        place.fail(
            f"the model of Johnson, Champoux and Allard also needs {listed(missing, 'and')}; add "
            "what is missing, or give 'flow_resistivity' alone for Miki's model"
        )
    for name in ("viscous_length", "thermal_length"):
        if (length := fields.get(name, 0.0)) > _WIDEST_PORE:
            fields.at(name).note(
                f"{length:g} is read as metres; if it is in µm, write {length * 1e-6:g}"
            )


INSIDE = Then(Record(_KEYS), _one_form)


def build_loss(fields: Fields) -> Loss | None:
    """From the keys of a medium, or of the whole case."""
    return Loss(**fields["loss"]) if "loss" in fields else None


def build_air(case: Fields) -> Air:
    return Air(**case.get("air", {}))


def build_medium(fields: Fields, outer: Medium, air: Air) -> Medium:
    chosen = _model_key(fields)
    return (_MODELS[chosen] if chosen else _FLUID).build(fields, outer, air)


def dispersive_key(fields: Fields) -> str | None:
    """The key, if any, that makes a causal medium depend on the frequency."""
    if "loss" in fields and fields["loss"]["attenuation"]:
        return "loss"
    return next((name for name in ("drude", "flow_resistivity") if name in fields), None)


def is_h_polarized(fields: Fields) -> bool:
    return bool(fields.get("polarization") == "H")
