"""Complex admittances and impedances of walls: constants, and tables of measured values."""

from functools import partial

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.case import limits
from wavebie.case.grammar.complex_numbers import ComplexNumber
from wavebie.case.grammar.kind import Either, Kind
from wavebie.case.grammar.records import Fields
from wavebie.case.grammar.scalars import NON_NEGATIVE
from wavebie.case.keys.tables import ByFrequency, Entry, some
from wavebie.case.reporting import Place, quoted
from wavebie.physics.boundary import Admittance
from wavebie.physics.materials import ComplexConstant, Measured
from wavebie.physics.tabulated import FrequencyTable

CAUSAL_MODELS = "'flow_resistivity', 'resistance' or 'absorption'"
HIGHEST_RESISTANCE = 200.0  # such a wall is all but hard, and air's own is 415 Pa·s/m

_IN_TIME = (
    "is not causal: such a wall would answer before the wave arrives. Describe the wall by "
    f"{CAUSAL_MODELS}, or solve for steady tones with 'harmonic'"
)
_LOW_END = 1.5  # times the lowest frequency: a range that is wider than a measurement's noise
_REACTIVE = 0.5  # reactance over resistance, from which the sign of its slope is telling


def measured_kind(quantity: str) -> Kind:
    """For the key `admittance` or `impedance`."""
    check = partial(_check_table, quantity)
    table = ByFrequency(quantity, ComplexNumber(), limits.MEASURED, check, is_complex=True)
    constant = ComplexNumber(NON_NEGATIVE, f"a complex constant {_IN_TIME}")
    return Either((table, constant), "a number, a table as in {125: 0.1-0.2j, ...}, or {file}")


def build_measured(quantity: str, fields: Fields) -> float | Admittance:
    """The wall of a valid `admittance` or `impedance`."""
    given, place = fields[quantity], fields.at(quantity)
    is_impedance = quantity == "impedance"
    values = [complex(each) for each in (given.values() if isinstance(given, dict) else [given])]
    if is_impedance and min(map(abs, values)) < limits.SMALLEST:
        place.fail("a wall with no impedance is soft; say type: soft, or give a small resistance")
    if is_impedance and min(map(abs, values)) > HIGHEST_RESISTANCE:
        place.note(
            "so high an impedance makes a nearly hard wall; if it is in Pa·s/m, divide it by "
            "density times c, which is about 415 in air"
        )
    if isinstance(given, dict):
        return Measured(FrequencyTable(tuple(map(float, given)), tuple(values)), is_impedance)
    if values[0].real < 0:
        place.fail(f"{quoted(given)} would feed energy in; give a real part of at least 0")
    beta = 1 / values[0] if is_impedance else values[0]
    return ComplexConstant(beta) if beta.imag else beta.real


def _check_table(quantity: str, entries: list[Entry], place: Place) -> None:
    if not place.reading.steady:
        place.fail(f"a table of {quantity} {_IN_TIME}")
    values = np.array([complex(each.value) for each in entries])
    if active := [each for each, value in zip(entries, values, strict=True) if value.real < 0]:
        rows = some([f"{each.frequency:g}" for each in active])
        cure = "give real parts of at least 0, or leave out rows that are only noise"
        if values.real.max() <= 0:
            cure = (
                "no real part is positive, so the table's sign convention may take the velocity "
                "out of the wall; change the sign of every value"
            )
        active[0].place.fail(
            f"the real part is negative at {rows}, which would feed energy in; {cure}"
        )
    frequencies = np.array([each.frequency for each in entries])
    with np.errstate(all="ignore"):
        if _is_conjugated(frequencies, values if quantity == "impedance" else 1 / values):
            place.note(
                "the reactance changes with the frequency as it does in the sign convention "
                "exp(+jωt), but is read for exp(−iωt), where a porous layer's impedance has a "
                "positive imaginary part; if so, change the signs of the imaginary parts, or give "
                "'conjugate: true' beside 'file'"
            )


def _is_conjugated(frequencies: Real, impedance: Complex) -> bool:
    """For `exp(-iωt)`, `Im Z = stiffness/ω - mass ω` falls wherever the losses are small."""
    later = min(int(np.searchsorted(frequencies, _LOW_END * frequencies[0])), len(frequencies) - 1)
    reactance, steps = impedance.imag, np.diff(impedance.imag)
    is_reactive = abs(reactance[0]) > _REACTIVE * impedance.real[0]
    mostly_rises = (steps > 0).sum() > (steps < 0).sum()
    return bool(is_reactive and reactance[later] > reactance[0] and mostly_rises)
