"""The medium inside a penetrable body."""

from wavebie.case.grammar.kind import Then
from wavebie.case.grammar.records import Fields, Key, Record
from wavebie.case.grammar.scalars import POSITIVE, Choice
from wavebie.case.reporting import Place
from wavebie.physics.media import Medium

_KEYS = {
    "c": Key(POSITIVE, "the wave speed; by default the outer medium's"),
    "density": Key(POSITIVE, "the density; by default the outer medium's"),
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


def build_medium(fields: Fields, outer: Medium) -> Medium:
    """With `H` along the axis `(1/ε) ∂H/∂ν` is continuous, so `ε = index²` acts as the density."""
    if "index" not in fields:
        return Medium(fields.get("c", outer.c), fields.get("density", outer.density))
    index = fields["index"]
    contrast = index**2 if fields.get("polarization") == "H" else 1.0
    return Medium(outer.c / index, outer.density * contrast)
