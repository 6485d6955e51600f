"""The medium inside a penetrable body, and the loss of any medium."""

from wavebie.case.grammar.kind import Then
from wavebie.case.grammar.records import Fields, Key, Record, required
from wavebie.case.grammar.scalars import NON_NEGATIVE, POSITIVE, Choice, Number
from wavebie.case.reporting import Place
from wavebie.physics.media import Loss, Medium, medium_with

LOSS = Record(
    {
        "attenuation": required(NON_NEGATIVE, "in decibels per unit length"),
        "frequency": required(POSITIVE, "where the attenuation is that, and the phase speed c"),
        "power": required(Number(0, 2), "of the frequency that the attenuation grows like, 0 to 2"),
    }
)
_KEYS = {
    "c": Key(POSITIVE, "the wave speed; by default the outer medium's"),
    "density": Key(POSITIVE, "the density; by default the outer medium's"),
    "loss": Key(LOSS, "the attenuation; by default none"),
    "index": Key(POSITIVE, "the refractive index relative to the outer medium, in place of both"),
    "polarization": Key(
        Choice(("E", "H"), {"e": "E", "h": "H"}), "the field along the axis; E by default"
    ),
}


def _one_form(fields: Fields, place: Place) -> Fields:
    for name in ("c", "density"):
        if name in fields and "index" in fields:
            fields.at(name).fail("'index' sets this too; give either c and density, or index")
    if "polarization" in fields and "index" not in fields:
        fields.at("polarization").fail("this key goes with 'index'; add that, or remove it")
    return fields


INSIDE = Then(Record(_KEYS), _one_form)


def build_loss(fields: Fields) -> Loss | None:
    """From the keys of a medium, or of the whole case."""
    return Loss(**fields["loss"]) if "loss" in fields else None


def build_medium(fields: Fields, outer: Medium) -> Medium:
    """With `H` along the axis `(1/ε) ∂H/∂ν` is continuous, so `ε = index²` acts as the density."""
    loss = build_loss(fields)
    if "index" not in fields:
        density = fields.get("density", outer.nominal_density)
        return medium_with(fields.get("c", outer.c), density, loss)
    index, magnetic = fields["index"], is_h_polarized(fields)
    contrast = index**2 if magnetic else 1.0
    return medium_with(outer.c / index, outer.nominal_density * contrast, loss, magnetic)


def is_h_polarized(fields: Fields) -> bool:
    return bool(fields.get("polarization") == "H")
