"""Boundary conditions and their data."""

from wavebie.case.formulas.expression import Formula
from wavebie.case.grammar.kind import Either
from wavebie.case.grammar.lists import PAIR
from wavebie.case.grammar.records import Fields, Key, Record, Tagged, Variant, required
from wavebie.case.grammar.scalars import FormulaIn
from wavebie.case.keys.materials import MATERIAL_KEYS, build_admittance
from wavebie.case.keys.signals import AMPLITUDE, DESCRIBED_SIGNAL, SIGNAL, build_signal
from wavebie.physics.boundary import (
    BoundaryData,
    CoefficientData,
    Condition,
    FormulaData,
    SignalData,
    SourceTrace,
)

_ON_CURVE = ("x", "y", "s", "nx", "ny")
_COEFFICIENTS = {
    "laguerre": required(FormulaIn(("n", "kappa", *_ON_CURVE)), "the coefficients f_n")
}
_TRACE = {
    "source": required(PAIR, "where the source is, on the far side of the boundary"),
    "signal": Key(SIGNAL, "its signal; with none, the fundamental sequence"),
    "amplitude": AMPLITUDE,
}
_DATA = Either(
    (
        Record(_COEFFICIENTS, marks=("laguerre",)),
        Record(_TRACE, marks=("source", "signal")),
        DESCRIBED_SIGNAL,
        FormulaIn(("t", *_ON_CURVE)),
    ),
    f"a formula, {{source, signal}}, {{laguerre}}, {DESCRIBED_SIGNAL.expected}",
    name="data",
)


def _data(fields: Fields) -> BoundaryData | None:
    data = fields.get("data")
    if data is None or (isinstance(data, Formula) and not data.variables and data() == 0):
        fields.pop("data", None)
        return None
    if isinstance(data, Formula):
        return FormulaData(data) if data.variables - {"t"} else SignalData(*build_signal(data))
    if "laguerre" in data:
        return CoefficientData(data["laguerre"])
    if "source" in data:
        signal, factor = build_signal(data["signal"]) if "signal" in data else (None, 1.0)
        return SourceTrace(complex(*data["source"]), signal, factor * data.get("amplitude", 1.0))
    return SignalData(*build_signal(data))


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
    common={"data": Key(_DATA, "the right-hand side of the condition; zero if not given")},
    synonyms={"hard": "neumann", "soft": "dirichlet"},
    default="neumann",
    name="boundary",
)
