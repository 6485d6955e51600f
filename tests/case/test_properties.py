"""Whatever the input, the readers give a result or one of wavebie's own errors."""

import numpy as np
import pytest
from case.case_samples import ROOM, SCATTERING
from hypothesis import given, settings
from hypothesis import strategies as st

from wavebie.case.files.columns import COORDINATES
from wavebie.case.files.table import read_table
from wavebie.case.files.text import tidy
from wavebie.case.formulas.parser import parse
from wavebie.case.formulas.tokens import FormulaError
from wavebie.case.load import dump_document, load_case_text
from wavebie.case.reporting import CaseReading, Place, gathering
from wavebie.errors import CaseError

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)


def jumble(*pieces):
    return st.lists(st.sampled_from(pieces) | st.characters(), max_size=14).map("".join)


def table(text):
    with gathering(reading := CaseReading()):
        return read_table(tidy(text), Place(reading, "table"), COORDINATES).values


@seeded
@given(jumble(*"s12.e+-*/^(), π²−", "sin(", "max(", "1e308", "sqrt(", "**"))
def test_any_text_is_a_formula_or_refused(text):
    try:
        formula = parse(text, ("s",))
    except FormulaError as error:
        assert str(error)
    else:
        s = np.linspace(-1, 1, 3)
        np.testing.assert_array_equal(formula.derivative(s, 0), formula(s=s))
        assert formula.derivative(s, 3).shape == s.shape


ARITHMETIC = st.recursive(
    st.sampled_from(["s", "2.0", "0.5", "3.0"]),
    lambda inner: (
        st.tuples(inner, st.sampled_from([*"+-*/", "**"]), inner).map(" ".join)
        | inner.map("({})".format)
        | inner.map("-{}".format)
    ),
    max_leaves=8,
)


@seeded
@given(ARITHMETIC)
def test_precedence_is_that_of_python(text):
    try:
        expected, found = eval(text, {"s": 1.25}), parse(text, ("s",))(s=1.25)
    except (ArithmeticError, FormulaError):
        return
    if not isinstance(expected, complex) and np.isfinite(found):
        assert found == pytest.approx(expected, rel=1e-9)


@seeded
@given(jumble(*'\n\n,; \t"#-.12xy', "1,2\n", "3 4\n", "5;6,5\n", "1D3", "nan"))
def test_any_text_is_a_table_or_refused(text):
    try:
        values = table(text)
    except CaseError as error:
        assert str(error).startswith("table")
    else:
        assert values.shape[1] == 2
        assert np.isfinite(values).all()


@seeded
@given(
    st.lists(st.tuples(*[st.floats(-1e40, 1e40)] * 2), min_size=1, max_size=6),
    st.sampled_from([(",", "."), (", ", "."), (";", ","), ("\t", ","), (" ", ","), (" ", ".")]),
    st.sampled_from(["", "Title\n", "# note\n\n", "Run 7\nx{}y\n"]),
)
def test_a_table_is_read_exactly_in_any_dialect(rows, dialect, top):
    separator, mark = dialect
    lines = [separator.join(f"{each:.17e}".replace(".", mark) for each in row) for row in rows]
    np.testing.assert_array_equal(table(top.format(separator) + "\n".join(lines)), rows)


def assert_loads_again_or_is_refused(text, changes=()):
    try:
        case = load_case_text(text, changes)
    except CaseError as error:
        assert all(line.startswith(("case", "--set")) for line in str(error).split("\n"))
    else:
        assert load_case_text(dump_document(case.document)).document == case.document


@seeded
@given(
    st.sampled_from([ROOM, SCATTERING]),
    st.integers(0, len(SCATTERING)),
    st.integers(0, 6),
    jumble(*"\n\t :-,[]{}&*!|>'\"#?019", "<<: ", "&a ", "*a", "null").map(lambda text: text[:4]),
)
def test_a_damaged_case_file(text, start, length, patch):
    start %= len(text)
    assert_loads_again_or_is_refused(text[:start] + patch + text[start + length :])


KEYS = """title domain c
    curve curves.0 curves.0.radius curves.0.scale curves.0.center curves.0.array
    curves.0.name curves.0.boundary boundary boundary.type boundary.data boundary.data.source
    sources sources.0.signal sources.0.signal.frequency receivers receivers.0 time time.end
    snapshots snapshots.times snapshots.x method kappa N M frequencies tolerance"""
VALUES = """null|0|1|-1|3|1e-50|1e50|true|t|1/x|kite|soft|laguerre|frequency|[]|{}|[1, 2]|[[1, 2]]
    |[0, 1, 2]|[null]|{end: 1}|{file: absent}|{laguerre: n}|{type: gaussian, width: 1}
    |{times: [0, 1], values: [1, 2]}|{count: [2, 1], spacing: [1e50, 0]}|{shape: polar, r: s}
    |{shape: polygon, vertices: [[0, 0], [1, 1], [2, 2]]}|{ring: {radius: 1e50, count: 3}}
    |{shape: points, points: [[0, 0], [1, 0], [0, 1]]}|{shape: formula, x: 0, y: 0}"""
SETTINGS = st.tuples(st.sampled_from(KEYS.split()), st.sampled_from(VALUES.split("|")))


@seeded
@given(
    st.sampled_from([ROOM, SCATTERING]),
    st.lists(SETTINGS.map("=".join), max_size=3),
)
def test_any_value_under_any_key(text, changes):
    assert_loads_again_or_is_refused(text, changes)
