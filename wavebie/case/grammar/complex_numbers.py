"""Complex numbers, such as `0.05+3.3j`, for fields that go like `exp(-iωt)`."""

import cmath
from dataclasses import dataclass
from typing import Any

from wavebie.case import limits
from wavebie.case.formulas.tokens import parse_complex
from wavebie.case.grammar.kind import Kind, Schema
from wavebie.case.grammar.scalars import REAL
from wavebie.case.reporting import Place, quoted


def canonical(number: complex) -> float | str:
    """As a document keeps it: a float if it is real, or text that `complex` reads back exactly."""
    return str(number).strip("()") if number.imag else number.real


@dataclass(frozen=True)
class ComplexNumber(Kind):
    """A complex number in `canonical` form. Any other value is read as `real`."""

    real: Kind = REAL
    in_time: str | None = None
    """For a key that may be complex only for steady tones, why a case in time is refused."""

    def read(self, value: Any, place: Place) -> Any:
        if (number := parse_complex(value)) is None:
            return self.real.read(value, place)
        if not cmath.isfinite(number) or max(abs(number.real), abs(number.imag)) > limits.LARGEST:
            place.fail(f"{quoted(value)} is past the limit; give at most {limits.LARGEST:g}")
        if not number.imag:
            return self.real.read(number.real, place)
        if self.in_time and not place.reading.steady:
            place.fail(self.in_time)
        return canonical(number)

    def schema(self, definitions: Schema) -> Schema:
        return self.real.schema(definitions)  # which takes any text, as a formula
