"""The field at `t = 0`."""

from wavebie.case.grammar.kind import Then
from wavebie.case.grammar.records import Fields, Key, Record
from wavebie.case.grammar.scalars import FormulaIn
from wavebie.case.reporting import Place
from wavebie.physics.initial import InitialData

_IN_THE_PLANE = FormulaIn(("x", "y"))


def _not_empty(fields: Fields, place: Place) -> Fields:
    if not fields:
        place.fail("there is no data; give 'displacement' or 'velocity', a formula in x and y")
    return fields


INITIAL = Then(
    Record(
        {
            "displacement": Key(_IN_THE_PLANE, "u at t = 0"),
            "velocity": Key(_IN_THE_PLANE, "its derivative in time at t = 0"),
        }
    ),
    _not_empty,
)


def build_initial(fields: Fields) -> InitialData | None:
    """From the keys of a case; None if it has no initial data, or that is plainly zero."""
    formulas = tuple(
        (name, formula)
        for name, formula in fields.get("initial", {}).items()
        if formula.variables or formula() != 0
    )
    return InitialData(formulas) if formulas else None
