"""Whether the walls and media of a case suit its treatment of time."""

from collections.abc import Iterator

from wavebie.case.grammar.records import Fields
from wavebie.case.keys.curves import Body
from wavebie.case.keys.materials import CAUSAL_MODELS, model_key
from wavebie.case.reporting import Place
from wavebie.case.walls import Walls
from wavebie.physics.boundary import Admittance
from wavebie.physics.materials import ComplexConstant


def check_materials(fields: Fields, bodies: list[Body], walls: Walls) -> None:
    """Report each key that the case's method cannot take."""
    places = []
    for admittance, place in _dispersive_walls(fields, walls):
        if isinstance(admittance, ComplexConstant):
            require_steady_tones(fields, place)
        else:
            places.append(place)
    for medium in (fields, *(body.fields.get("inside") for body in bodies)):
        if medium and "loss" in medium and medium["loss"]["attenuation"]:
            places.append(medium.at("loss"))
    for place in places if fields.get("method") == "laguerre" else ():
        place.report(
            "this depends on the frequency, which the Laguerre method cannot take; say "
            "method: frequency"
        )


def require_steady_tones(case: Fields, place: Place) -> None:
    """A complex constant admittance means something only in a case with the key `harmonic`."""
    if "harmonic" not in case and "harmonic" not in case.broken:
        place.report(
            "a complex constant is not causal: such a wall would answer before the wave arrives. "
            f"Describe the wall by {CAUSAL_MODELS}, or solve for steady tones with 'harmonic'"
        )


def _dispersive_walls(fields: Fields, walls: Walls) -> Iterator[tuple[Admittance, Place]]:
    stated = [(each.condition, each.boundary) for each in walls.stated]
    if walls.ground:
        stated.append((walls.ground.condition, fields["ground"]["boundary"]))
    for condition, boundary in stated:
        if callable(condition.admittance):
            yield condition.admittance, boundary.at(model_key(boundary))
