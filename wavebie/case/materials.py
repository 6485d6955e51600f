"""Whether the walls and media of a case suit its treatment of time."""

from collections.abc import Iterator

from wavebie.arrays import Real
from wavebie.case.grammar.records import Fields
from wavebie.case.keys.curves import Body
from wavebie.case.keys.indices import check_wavelengths
from wavebie.case.keys.materials import model_key
from wavebie.case.keys.media import dispersive_key
from wavebie.case.keys.tables import check_coverage
from wavebie.case.reporting import Place
from wavebie.case.walls import Walls
from wavebie.physics.boundary import Admittance
from wavebie.physics.tabulated import table_of


def check_materials(fields: Fields, bodies: list[Body], walls: Walls) -> None:
    """Report each key that the case's method cannot take."""
    places = [place for _, place in _dispersive_walls(fields, walls)]
    for medium in (fields, *(body.fields.get("inside") for body in bodies)):
        if medium and (name := dispersive_key(medium)):
            places.append(medium.at(name))
    for place in places if fields.get("method") == "laguerre" else ():
        place.report(
            "this depends on the frequency, which the Laguerre method cannot take; say "
            "method: frequency"
        )


def check_tables(fields: Fields, bodies: list[Body], walls: Walls, harmonic: Real) -> None:
    """Report each table that lacks some of the tones, or of those that are drawn."""
    snapshots = fields["snapshots"]
    drawn = snapshots.get("frequencies", []) if isinstance(snapshots, dict) else []
    low, high = min([harmonic.min(), *drawn]), max([harmonic.max(), *drawn])
    for admittance, place in _dispersive_walls(fields, walls):
        if table := table_of(admittance):
            check_coverage(table.frequencies, low, high, place)
    for inside in filter(None, (body.fields.get("inside") for body in bodies)):
        if isinstance(index := inside.get("index"), Fields):
            check_wavelengths(index, fields["c"] / high, fields["c"] / low, inside.at("index"))


def _dispersive_walls(fields: Fields, walls: Walls) -> Iterator[tuple[Admittance, Place]]:
    stated = [(each.condition, each.boundary) for each in walls.stated]
    if walls.ground:
        stated.append((walls.ground.condition, fields["ground"]["boundary"]))
    for condition, boundary in stated:
        if callable(condition.admittance):
            yield condition.admittance, boundary.at(model_key(boundary))
