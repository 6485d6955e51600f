"""A refractive index: a number, or `n` and `k` by wavelength. A file is stored as its `values`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from wavebie.arrays import Real
from wavebie.case import limits
from wavebie.case.files.text import decode, read_bytes
from wavebie.case.grammar.complex_numbers import ComplexNumber
from wavebie.case.grammar.kind import Either, Then
from wavebie.case.grammar.lists import ListOf, Row, check_length
from wavebie.case.grammar.records import Fields, Key, Record, required
from wavebie.case.grammar.scalars import POSITIVE, REAL, FileName
from wavebie.case.keys.tables import ROUNDING, some
from wavebie.case.reporting import Place, quoted
from wavebie.physics.indices import TabulatedIndex
from wavebie.physics.media import Medium

if TYPE_CHECKING:
    from wavebie.case.files.optical import Column

_IN_TIME = (
    "is not causal: such a body would answer before the wave arrives. Describe it by 'drude', or "
    "by a real 'index' with 'loss', or solve for steady tones with 'harmonic'"
)
_CONVENTION = "the sign convention here is exp(−iωt), in which loss is n + ik with k above 0"
_UNIT = "the table's unit of wavelength in the case's lengths: for µm, 1000 in nm or 1e-6 in metres"


def _constant(value: float | str, place: Place) -> float | str:
    index = complex(value)
    if index.real < 0:
        place.fail(f"{quoted(value)} has a negative real part; give one of at least 0")
    if index.imag < 0:
        place.fail(
            f"{quoted(value)} would feed energy in; {_CONVENTION}, so change the sign of the "
            "imaginary part"
        )
    if abs(index) < limits.SMALLEST:
        place.fail(f"{quoted(value)} is too small; give at least {limits.SMALLEST:g}")
    return value


def _table(fields: Fields, place: Place) -> Fields:
    if not place.reading.steady:
        place.fail(f"a table of n and k {_IN_TIME}")
    # Most cases have no table, and this takes long to import.
    from wavebie.case.files.optical import Column, read_optical

    if path := fields.pop("file", None):
        place = fields.at("file").within(path)
        found = read_optical(decode(read_bytes(path, fields.at("file")), place), place)
    else:
        wavelengths, n, k = np.array(fields["values"]).T
        given = fields.source["values"]
        places = [fields.at("values").child(given, row) for row in range(len(given))]
        found = {"n": Column.of(wavelengths, n, places), "k": Column.of(wavelengths, k, places)}
    for name, column in found.items():
        _check_passive(name, column)
    rows = _joined(found, place)
    check_length(len(rows), 2, limits.MEASURED, place)
    place.spend(rows.size)
    if len(empty := rows[np.hypot(rows[:, 1], rows[:, 2]) < limits.SMALLEST]):
        place.fail(f"n and k are both 0 at the wavelength {empty[0, 0]:g}; leave out that row")
    if rows[0, 0] < limits.SMALLEST:
        place.fail(f"a wavelength is below {limits.SMALLEST:g}; use other units")
    fields["values"] = rows.tolist()
    return fields


def _check_passive(name: str, column: Column) -> None:
    if not len(active := np.flatnonzero(column.values < 0)):
        return
    cure = "give values of at least 0, or leave out rows that are only noise"
    if name == "k" and column.values.max() <= 0:
        cure = f"{_CONVENTION}, so change the sign of every k"
    elif name == "n":
        cure = "if the columns are the permittivity, give its square root"
    rows = some([f"{each:g}" for each in column.wavelengths[active]])
    column.places[active[0]].fail(
        f"{name} is negative at the wavelength{'s' * (len(active) > 1)} {rows}, which would feed "
        f"energy in; {cure}"
    )


def _joined(found: dict[str, Column], place: Place) -> Real:
    """Rows of wavelength, `n` and `k`: at the wavelengths of either, within the range of both."""
    n = found["n"]
    if "k" not in found:
        place.note("the file has no k, so the medium has no loss")
    k = found.get("k") or n._replace(values=np.zeros(len(n.values)))
    low, high = max(n.wavelengths[0], k.wavelengths[0]), min(n.wavelengths[-1], k.wavelengths[-1])
    if low > high:
        place.fail("n and k share no range of wavelengths; give both over the same range")
    every = np.union1d(n.wavelengths, k.wavelengths)
    every = every[(low <= every) & (every <= high)]
    return np.column_stack([every, *(np.interp(every, *each[:2]) for each in (n, k))])


_ROWS = ListOf(
    Row((POSITIVE, REAL, REAL), "[wavelength, n, k]"), "a list of rows", 2, limits.MEASURED
)
_TABLE = {
    "file": required(FileName(), "columns of wavelength, n and k, or a refractiveindex.info file"),
    "values": Key(_ROWS, "rows of [wavelength, n, k], in place of a file", replaces="file"),
    "unit": required(POSITIVE, _UNIT),
}
INDEX = Either(
    (
        Then(Record(_TABLE), _table),
        Then(ComplexNumber(POSITIVE, f"a complex index {_IN_TIME}"), _constant),
    ),
    "a number, a complex one as in 0.05+3.3j, or {file, unit}",
)


def build_table(table: Fields, outer: Medium, h_polarized: bool) -> TabulatedIndex:
    wavelengths, n, k = np.array(table["values"]).T
    return TabulatedIndex.of(outer, table["unit"] * wavelengths, n + 1j * k, h_polarized)


def check_wavelengths(index: Fields, shortest: float, longest: float, place: Place) -> None:
    """Report tones with these wavelengths if they lie beyond a table."""
    unit, (first, *_), (last, *_) = index["unit"], index["values"][0], index["values"][-1]
    if unit * first * (1 - ROUNDING) <= shortest and longest <= unit * last * (1 + ROUNDING):
        return
    tones = f"{shortest:.6g}" + f" to {longest:.6g}" * bool(longest > shortest)
    place.report(
        f"the table is not extrapolated. Its first and last rows, {first:g} and {last:g}, are the "
        f"wavelengths {unit * first:.6g} and {unit * last:.6g} with unit: {unit:g}, but the tones "
        f"have {tones}; keep the tones within the table, or check 'unit', which is {_UNIT}"
    )
