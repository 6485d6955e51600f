"""Boundary conditions and their data."""

from typing import Any

from wavebie.case.formulas.expression import Formula
from wavebie.case.grammar.complex_numbers import ComplexNumber
from wavebie.case.grammar.kind import Either
from wavebie.case.grammar.lists import PAIR
from wavebie.case.grammar.records import Fields, Key, Record, Tagged, Variant, required
from wavebie.case.grammar.scalars import FormulaIn
from wavebie.case.keys.materials import MATERIAL_KEYS, build_admittance
from wavebie.case.keys.signals import (
    AMPLITUDE,
    COMPLEX_IN_TIME,
    DELAY,
    DESCRIBED_SIGNAL,
    NO_SIGNAL,
    PHASE,
    SIGNAL,
    build_signal,
    build_tone,
)
from wavebie.physics.boundary import (
    BoundaryData,
    CoefficientData,
    Condition,
    FormulaData,
    SignalData,
    SourceTrace,
)
from wavebie.physics.filters import LowPassed

_ON_CURVE = ("x", "y", "s", "nx", "ny")
_COEFFICIENTS = {
    "laguerre": required(FormulaIn(("n", "kappa", *_ON_CURVE)), "the coefficients f_n")
}
_TRACE = {
    "source": required(PAIR, "where the source is, on the far side of the boundary"),
    "signal": Key(SIGNAL, "its signal; with none, the fundamental sequence", for_tones=NO_SIGNAL),
    "amplitude": AMPLITUDE,
    "phase": PHASE,
    "delay": DELAY,
}
_TONE = {
    "amplitude": Key(
        ComplexNumber(FormulaIn(_ON_CURVE, indexed=True)),
        "a number, or a formula along the wall",
        only_tones=True,
    ),
    "phase": PHASE,
    "delay": DELAY,
}
_DATA = Either(
    (
        Record(_COEFFICIENTS, marks=("laguerre",)),
        Record(_TRACE, marks=("source", "signal")),
        DESCRIBED_SIGNAL,
        Record(_TONE, marks=("amplitude", "phase")),
        ComplexNumber(FormulaIn(("t", *_ON_CURVE), indexed=True), COMPLEX_IN_TIME),
    ),
    f"a formula, {{source, signal}}, {{laguerre}}, {DESCRIBED_SIGNAL.expected}",
    name="data",
)


def _data(fields: Fields) -> BoundaryData | None:
    data = fields.get("data")
    if data is None and "delay" in fields:
        fields.at("delay").fail("there is no 'data' to delay; add that, or remove this key")
    if data is None or (isinstance(data, Formula) and not data.variables and data() == 0):
        fields.pop("data", None)
        fields.pop("delay", None)
        return None
    return _steady_data(fields) if fields.place.reading.steady else _data_in_time(fields)


def _data_in_time(fields: Fields) -> BoundaryData:
    data, later = fields["data"], fields.get("delay", 0.0)
    if isinstance(data, Formula) and data.variables - {"t"}:
        _note_cut(fields, later)
        return FormulaData(data.delayed(later) if later else data, start=max(later, 0.0))
    if isinstance(data, Formula) or not data.keys() & {"laguerre", "source"}:
        signal, amplitude = build_signal(data, later)
        _note_cut(fields, (signal.signal if isinstance(signal, LowPassed) else signal).support[0])
        return SignalData(signal, amplitude)
    later += data.get("delay", 0.0)
    if "signal" in data:
        signal, factor = build_signal(data["signal"], later)
        return SourceTrace(complex(*data["source"]), signal, factor * data.get("amplitude", 1.0))
    if later:
        fields.place.fail("data by Laguerre order takes no 'delay'; remove that, or give a signal")
    if "laguerre" in data:
        return CoefficientData(data["laguerre"])
    return SourceTrace(complex(*data["source"]), None, data.get("amplitude", 1.0))


def _note_cut(fields: Fields, start: float) -> None:
    if fields.get("delay", 0.0) < 0 and start < 0:
        fields.at("delay").note(
            "a negative delay starts the data before t = 0, where it is cut off; add the same time "
            "to every delay, so that none is negative"
        )


def _steady_data(fields: Fields) -> BoundaryData:
    data = fields["data"]
    keys: dict[str, Any] = data if isinstance(data, dict) else {"amplitude": data}
    formula = keys["amplitude"] if isinstance(keys.get("amplitude"), Formula) else None
    if (formula and "t" in formula.variables) or not keys.keys() <= _TRACE.keys():
        fields.at("data").report(
            "data in time has no meaning for steady tones ('harmonic'); give a number, a formula "
            "in x, y, s, nx and ny, {amplitude, phase} or {source}"
        )
    tone, amplitude = build_tone(keys, fields.get("delay", 0.0))
    if "source" in keys:
        return SourceTrace(complex(*keys["source"]), tone, amplitude)
    if formula and formula.variables:
        return FormulaData(formula, tone)
    return SignalData(tone, float(formula()) if formula else amplitude)


BOUNDARY = Tagged(
    "type",
    {
        "neumann": Variant({}, lambda fields: Condition("neumann", data=_data(fields))),
        "dirichlet": Variant({}, lambda fields: Condition("dirichlet", data=_data(fields))),
        "impedance": Variant(
            MATERIAL_KEYS,
            lambda fields: Condition("impedance", build_admittance(fields), _data(fields)),
        ),
    },
    common={
        "data": Key(_DATA, "the right-hand side of the condition; zero if not given"),
        "delay": DELAY,
    },
    synonyms={"hard": "neumann", "soft": "dirichlet"},
    default="neumann",
    name="boundary",
)
