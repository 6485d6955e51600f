"""`n` and `k` by wavelength: from a table, or from the YAML and CSV of refractiveindex.info."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from wavebie.arrays import Real
from wavebie.case.files.rows import NUMBER, Rows, content_lines, find_rows, split
from wavebie.case.files.table import read_columns, to_float
from wavebie.case.files.yaml_reader import parse_yaml
from wavebie.case.reporting import Place, quoted

_DATABASE = re.compile(r"^DATA *:", re.MULTILINE | re.IGNORECASE)
_UNIT = re.compile(r"\s*(?:\([^()]*\)|\[[^][]*\]|,? [nµμum]?m\b)")
_HEADINGS = {
    "wavelength": re.compile(r"(?:wl|wave ?length|lambda|λ)(?:[ _/]?[nµμum]?m)?"),
    "n": re.compile(r"n|re_?n?|real|(?:refractive[ _])?index(?:,? n)?"),
    "k": re.compile(r"k|κ|kappa|im_?n?|imag\w*|extinction(?:[ _]coefficient)?(?:,? k)?"),
}
_OTHER_QUANTITY = re.compile(
    r"\bev\b|energy|freq|hz\b|wavenumber|cm\W*1|1/cm|\beps|ε|permittivity", re.IGNORECASE
)
_SAMPLES = 1000  # of a formula; straight lines between them are within about 1e-6 of a glass's


class Column(NamedTuple):
    """`n` or `k` at rising wavelengths, with the place of each row."""

    wavelengths: Real
    values: Real
    places: list[Place]

    @classmethod
    def of(cls, wavelengths: Real, values: Real, places: list[Place]) -> Column:
        """Sorted. A row that only repeats another is dropped."""
        order = np.argsort(wavelengths, kind="stable")
        if wavelengths[order[0]] <= 0:
            places[order[0]].fail("the wavelength is not positive; give one above 0")
        for first, second in pairwise(order.tolist()):
            if wavelengths[first] == wavelengths[second] and values[first] != values[second]:
                places[second].fail(
                    f"the wavelength {wavelengths[first]:g} is given twice, with different "
                    "values; keep one"
                )
        _, kept = np.unique(wavelengths, return_index=True)
        return cls(wavelengths[kept], values[kept], [places[row] for row in kept])


def read_optical(text: str, place: Place) -> dict[str, Column]:
    """`n`, and `k` if the file has it."""
    found: dict[str, Column] = {}
    for name, column in (_database if _DATABASE.search(text) else _tables)(text, place):
        if name in found:
            column.places[0].fail(f"{name} is given a second time from here on; keep one table")
        found[name] = column
    if "n" not in found:
        place.fail("the file has no refractive index; give columns of wavelength, n and k")
    return found


def _tables(text: str, place: Place) -> Iterator[tuple[str, Column]]:
    """In the database's CSV, a table of `k` with its own header follows that of `n`."""
    lines = text.split("\n")
    headers = [number - 1 for number, line in content_lines(text, place)[0] if _is_header(line)]
    for start, stop in pairwise([0, *headers[1:], len(lines)]):
        rows = find_rows("\n" * start + "\n".join(lines[start:stop]), place)
        yield from _columns(rows, _names(rows, place), place)


def _heading(cell: str) -> str:
    word = _UNIT.sub("", cell.lower()).strip(' "')
    return next((name for name, known in _HEADINGS.items() if known.fullmatch(word)), "")


def _is_header(line: str) -> bool:
    names = set(map(_heading, re.split(r"[\s,;|]+", line)))
    return "wavelength" in names and bool(names & {"n", "k"})


def _names(rows: Rows, place: Place) -> list[str]:
    """What each column holds, by the header, or else by its position."""
    here = place.on_line(rows.data[0][0])
    for line in reversed(rows.above):
        for separator in (rows.separator, ",", " "):
            cells = split(_UNIT.sub("", line) if separator == " " else line, separator)
            names = list(map(_heading, cells))
            if len(names) == rows.width and "wavelength" in names and {"n", "k"} & set(names):
                return names
    if other := _OTHER_QUANTITY.search(" ".join(rows.above[-2:])):
        here.fail(
            f"the header has {quoted(other[0])}, but the columns must be wavelength, n and k; "
            "convert them, and name them so"
        )
    if rows.width > 3:
        here.fail(
            f"the table has {rows.width} columns; add a header that names wavelength, n and k"
        )
    names = ["wavelength", "n", "k"][: rows.width]
    if any(map(_heading, split(" ".join(rows.above[-1:]), rows.separator))):
        place.note(f"the header is not understood, so the columns are read as {', '.join(names)}")
    return names


def _columns(rows: Rows, names: list[str], place: Place) -> Iterator[tuple[str, Column]]:
    """Each goes with the nearest column of wavelengths on its left, or else with the first."""
    axis = names.index("wavelength")
    for number, name in enumerate(names):
        if name == "wavelength":
            axis = number
        elif name:
            table = read_columns(rows, place, (axis, number), (("n",), ("k",)))
            places = [place.on_line(line) for line in table.lines]
            yield name, Column.of(table.values[:, 0], table.values[:, 1], places)


def _database(text: str, place: Place) -> Iterator[tuple[str, Column]]:
    tree = parse_yaml(text, place)
    entries = tree.get("data") if isinstance(tree, dict) else None
    if not (isinstance(entries, list) and all(isinstance(each, dict) for each in entries)):
        place.fail("'DATA' is no list of entries; download the file again")
    for entry in entries:
        kind = str(entry.get("type")).lower().split()
        here = place.on_line(place.child(entry, "type").line or 1)
        match kind:
            case ["tabulated", "nk" | "n" | "k" as names]:
                start = place.child(entry, "data").line or 0
                rows = find_rows("\n" * start + str(entry.get("data", "")), place)
                if rows.width != 1 + len(names):
                    here.fail(f"the rows have {rows.width} numbers; give {1 + len(names)} in each")
                yield from _columns(rows, ["wavelength", *names], place)
            case ["formula", number] if number in _FORMULAS:
                yield "n", _sampled(_FORMULAS[number], entry, here)
            case _:
                here.fail(
                    f"the type {quoted(entry.get('type'))} is not read; give a file of n and k "
                    "that is tabulated or has formula 1 to 6, or the material's CSV file"
                )


def _sampled(formula: Callable[[Real, Real], Real], entry: dict[str, Any], place: Place) -> Column:
    def numbers(value: Any) -> Real:
        cells = str(value).split()
        return np.array(list(map(to_float, cells)) if all(map(NUMBER.fullmatch, cells)) else [])

    ends = numbers(entry.get("wavelength_range", entry.get("range")))
    coefficients = numbers(entry.get("coefficients"))
    if not (len(coefficients) and len(ends) == 2 and 0 < ends[0] < ends[1] < np.inf):
        place.fail("a formula needs 'coefficients', and a 'wavelength_range' of two that rise")
    wavelengths = np.geomspace(ends[0], ends[1], _SAMPLES)
    # Coefficients that are left off the end are zero.
    coefficients = np.pad(coefficients, (0, max(9 - len(coefficients), 1 - len(coefficients) % 2)))
    with np.errstate(all="ignore"):
        n = formula(wavelengths[:, None], coefficients)
    if not np.isfinite(n).all():
        place.fail(
            f"the formula has no real value at the wavelength {wavelengths[~np.isfinite(n)][0]:g}; "
            "narrow 'wavelength_range'"
        )
    place.note(f"the formula is taken at {_SAMPLES} wavelengths, with straight lines between")
    return Column(wavelengths, n, [place] * _SAMPLES)


def _total(weights: Real, terms: Real) -> Real:
    """A term with no weight counts for nothing, even at its pole."""
    return np.where(weights != 0, weights * terms, 0.0).sum(axis=1)


def _powers(x: Real, pairs: Real) -> Real:
    return _total(pairs[::2], x ** pairs[1::2])


def _two_poles(x: Real, c: Real) -> Real:
    weight, power, base, exponent = c[1:9].reshape(2, 4).T
    return np.sqrt(c[0] + _total(weight, x**power / (x**2 - base**exponent)) + _powers(x, c[9:]))


_FORMULAS: dict[str, Callable[[Real, Real], Real]] = {
    "1": lambda x, c: np.sqrt(1 + c[0] + _total(c[1::2], x**2 / (x**2 - c[2::2] ** 2))),
    "2": lambda x, c: np.sqrt(1 + c[0] + _total(c[1::2], x**2 / (x**2 - c[2::2]))),
    "3": lambda x, c: np.sqrt(c[0] + _powers(x, c[1:])),
    "4": _two_poles,
    "5": lambda x, c: c[0] + _powers(x, c[1:]),
    "6": lambda x, c: 1 + c[0] + _total(c[1::2], 1 / (c[2::2] - x**-2.0)),
}
"""`n` from a column of wavelengths and the coefficients, by the database's numbers: two forms of
Sellmeier's, a polynomial, the database's own, Cauchy's, and one for gases."""
