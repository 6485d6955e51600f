"""Complex indices, their files, and tones that are stated by wavelength."""

import numpy as np
import pytest

from wavebie.case.load import dump_document, load_case, load_stored_case
from wavebie.case.versions import oldest_format
from wavebie.errors import CaseError

ROWS = [[0.3, 1.3, 0.9], [0.35, 0.1, 1.4], [0.5, 0.05, 3.1]]
PLAIN = "0.3 1.3 0.9\n0.35 0.1 1.4\n0.5 0.05 3.1\n"
DATABASE = 'REFERENCES: "A. N. Other, <i>n</i>: 1"\nDATA:\n  - type: tabulated nk\n    data: |\n'
DATABASE += "".join(f"        {line}\n" for line in PLAIN.splitlines())


def case(index, wavelengths=400, **keys):
    curve = {"shape": "circle", "radius": 25, "inside": {"index": index}}
    sources = {"type": "plane", "direction": 0}
    rest = {"domain": "exterior", "curve": curve, "sources": sources}
    return load_case(rest | {"harmonic": {"wavelengths": wavelengths}} | keys)


@pytest.fixture
def read(tmp_path):
    def loaded(text, unit=1000, **keys):
        (path := tmp_path / "silver.txt").write_text(text, encoding="utf-8")
        return case({"file": str(path), "unit": unit}, **keys)

    return loaded


def index_at(loaded, wavelength):
    return loaded.problem.media[1].index(np.array([loaded.problem.c / wavelength]))[0]


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        DATABASE,
        "wl,n\n0.3,1.3\n0.35,0.1\n0.5,0.05\n\nwl,k\n0.3,0.9\n0.35,1.4\n0.5,3.1\n",
        "Silver\nWavelength (µm);k;n\n0,5;3,1;0,05\n0,35;1,4;0,1\n0,3;0,9;1,3\n",
        '"Wavelength, µm","n","k"\n' + PLAIN.replace(" ", ","),
        "# lambda [um]  n  k\n" + PLAIN + "0.5 0.05 3.1\n",
        "wl\tn\twl\tk\n0.3\t1.3\t0.5\t3.1\n0.35\t0.1\t0.35\t1.4\n0.5\t0.05\t0.3\t0.9\n",
    ],
)
def test_each_layout_is_stored_as_its_rows(read, text):
    loaded = read(text)
    assert loaded.document["curves"][0]["inside"]["index"] == {"unit": 1000, "values": ROWS}
    assert not loaded.notes
    assert oldest_format(loaded.document) == 3
    assert load_stored_case(dump_document(loaded.document)).problem.media == loaded.problem.media


def test_rows_are_joined_by_straight_lines_over_the_wavelength(read):
    assert index_at(read(PLAIN, c=3), 425) == pytest.approx(0.075 + 2.25j)


def test_n_and_k_may_have_their_own_wavelengths(read):
    loaded = read("wl,n\n0.2,1\n0.6,2\n\nwl,k\n0.3,0\n0.4,0.2\n0.7,0.5\n")
    rows = loaded.document["curves"][0]["inside"]["index"]["values"]
    np.testing.assert_allclose(rows, [[0.3, 1.25, 0], [0.4, 1.5, 0.2], [0.6, 2, 0.4]])


@pytest.mark.parametrize(
    ("number", "coefficients", "n"),
    [
        # Each is worked out by hand from the database's definition, at the wavelength 0.5.
        (1, "0.2 1 0.3", (1.2 + 0.25 / 0.16) ** 0.5),
        (2, "0 1 0.05 0.5 100", (1 + 1.25 - 0.125 / 99.75) ** 0.5),
        (3, "2 0.1 -2 -0.4 2", 2.3**0.5),
        (4, "5 0.3 0 0.1 1 1 2 3 2 0.4 1", (5 + 2 - 0.25 / 8.75 + 0.2) ** 0.5),
        (5, "1.5 0.01 -2", 1.54),
        (6, "0 0.05 104", 1.0005),
    ],
)
def test_the_formulas_of_the_database(read, number, coefficients, n):
    entry = f"{{type: formula {number}, wavelength_range: 0.4 2, coefficients: {coefficients}}}"
    assert index_at(read(f"DATA:\n- {entry}\n"), 500) == pytest.approx(n, rel=3e-6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (DATABASE.replace(" 1.4", " -1.4"), r":6: .*negative at the wavelength 0.35, .* noise"),
        ("0.3 1 -1\n0.5 1 -2\n", r"wavelengths 0.3 and 0.5, .* sign convention"),
        ("0.3 -1 1\n0.5 1 2\n", "permittivity"),
        ("0.3 0 0\n0.5 1 2\n", "both 0"),
        ("0 1 1\n0.5 1 2\n", "not positive"),
        (PLAIN + "0.35 0.2 1.4\n", ":4: .*given twice"),
        ("0.41 1 1\n0.5 1 2\n", "rows, 0.41 and 0.5, are the wavelengths 410 and 500 .* have 400"),
        ("Energy (eV),n,k\n1,1,1\n4,1,2\n", "must be wavelength, n and k"),
        ("wl,eps1,eps2\n0.3,1,1\n0.5,1,2\n", "must be wavelength, n and k"),
        ("wl,k\n0.3,1\n0.5,2\n", "no refractive index"),
        ("0.3 1 1 1\n0.5 1 2 1\n", "4 columns"),
        ("wl,n\n0.3,1\n0.4,1\nwl,k\n0.5,1\n0.6,1\n", "share no range"),
        (DATABASE.replace("nk", "n2"), "is not read"),
        (DATABASE.replace("nk", "n"), "give 2 in each"),
        ("DATA:\n- {type: formula 1, coefficients: 0 1 0.1}\n", "needs 'coefficients', and"),
        ("DATA: 3\n", "no list of entries"),
    ],
)
def test_a_bad_table_is_refused_with_its_rows(read, text, message):
    with pytest.raises(CaseError, match=message):
        read(text)


def test_the_tones_that_are_drawn_must_be_in_the_table_too(read):
    assert read(PLAIN, wavelengths={"from": 300, "to": 500, "count": 3})
    with pytest.raises(CaseError, match="not extrapolated"):
        read(PLAIN, snapshots={"frequencies": [1 / 600]})


@pytest.mark.parametrize(
    ("index", "keys", "message"),
    [
        ("0.05-3.3j", {}, "sign convention"),
        ("-1+2j", {}, "negative real part"),
        ("1+2j", {"harmonic": None}, "not causal"),
        ({"values": ROWS, "unit": 1}, {"harmonic": None}, "not causal"),
        ({"values": ROWS}, {}, "'unit' is missing"),
        (1.5, {"wavelengths": {"from": 500, "to": 400, "count": 3}}, "does not rise"),
        (1.5, {"wavelengths": [400, 0]}, "not positive"),
        (1.5, {"harmonic": {"wavelength": 400}}, "did you mean 'wavelengths'"),
    ],
)
def test_bad_keys_are_refused(index, keys, message):
    with pytest.raises(CaseError, match=message):
        case(index, **keys)


@pytest.mark.parametrize(
    ("given", "wavelengths"),
    [
        (400, [400]),
        ([500, 400], [500, 400]),
        ({"from": 200, "to": 800, "count": 3}, [200, 500, 800]),
        ({"from": 200, "to": 800, "count": 3, "spacing": "log"}, [200, 400, 800]),
    ],
)
def test_wavelengths_are_those_of_the_outer_medium(given, wavelengths):
    np.testing.assert_allclose(3 / case(1.5, given, c=3).harmonic, wavelengths)
