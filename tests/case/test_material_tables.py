"""Tables of absorption, admittance and impedance, written out and in files."""

import numpy as np
import pytest
from case.case_samples import refusal

from wavebie.case.load import dump_document, load_case_text, load_stored_case
from wavebie.case.versions import oldest_format
from wavebie.errors import CaseError

FLAT = {"125": 0.3, "500": 0.3, "1250": 0.3}  # needs no fit, which takes time
MEASURED = {"125": "0.02-0.05j", "500": "0.08-0.11j", "1250": 0.3}


def load(wall, folder=None, keys="harmonic: 500"):
    text = f"curve: kite\nboundary: {{type: impedance, {wall}, data: 1}}\n{keys}"
    return load_case_text(text, folder=folder)


def from_file(folder, quantity, content, more=""):
    (folder / "table").write_text(content, encoding="utf-8")
    return load(f"{quantity}: {{file: table, {more}}}", folder)


def stored(case, quantity):
    return case.document["curves"][0]["boundary"][quantity]


@pytest.mark.parametrize(
    ("content", "more"),
    [
        ("frequency,absorption\n125,0.3\n500,0.3\n1250,0.3", ""),
        ("Panel 2021, to ISO 354\n\n125 Hz;0,3\n500 Hz;0,3\n1,25 kHz;0,3", ""),
        ("f (kHz)  alpha (%)\n0.125 30\n0.5 30\n1.25 30", ""),
        ("1k25\t30%\n500\t30 %\n125\t30%", ""),
        ("no,f,T60,alpha\n1,125,2,0.3\n2,500,2,0.3\n3,1.25k,1,0.3", ""),
        ("Hz,Wood,Wool\n63,0.1,\n125,0.1,0.3\n500,0.1,0.3\n1k25,,0.3", "name: wool"),
        ("f,25,50\n125,0.1,0.3\n500,0.2,0.3\n1250,0.4,0.3", "columns: [1, 3]"),
        ("125,500,1250\n0.3,0.3,0.3", ""),
        ("# Material,125,500,1k25\nWood,0.1,0.2,0.3\nWool,0.3,0.3,0.3", "name: wool"),
        ("# rooms 1 2\n125 0.3\n500 0.3\n1250 0.3", ""),
        ("Hz 125 500 1.25k\n0.3 0.3 0.3", ""),
        ("\t125\t500\t1k25\nWool 50 mm\t0.3\t0.3\t0.3", ""),
        ("Material 125 500 1k25 NRC\nWool 50 mm 0.3 0.3 0.3 0.9\nWood 0 0 0 0", "name: Wool 50"),
        (
            "Data sheet\nMaterial;125 Hz;500 Hz;1,25k;4k;NRC\nFloors\nWool;0,3;0,3;0,3;-;0,5\n"
            "Wool, thick;0,9;0,9;0,9;0,9;0,9",
            "name: wool",
        ),
    ],
)
def test_absorption_as_it_is_published(tmp_path, content, more):
    case = from_file(tmp_path, "absorption", content, more)
    assert stored(case, "absorption") == FLAT and oldest_format(case.document) == 2


@pytest.mark.parametrize(
    ("content", "more"),
    [
        ("125,0.02-0.05j\n500,(0.08-0.11j)\n1k25,0.3", ""),
        ("f  Y\n125  0.02 − 0.05i\n500  0.08 - 0.11 i\n1250  0.3", ""),
        ("125;0,02-0,05j\n500;0,08-0,11j\n1250;0,3", ""),
        ("125 0.02 -0.05\n500 0.08 -0.11\n1250 0.3 0", ""),
        ("f,Im(Y),Re(Y),Re(Z)\n125,0.05,0.02,7\n500,0.11,0.08,4\n1250,0,0.3,3", "conjugate: yes"),
        ("f,125,500,1k25\nreal,0.02,0.08,0.3\nimag,-0.05,-0.11,0", ""),
        ("125,500,1k25\n0.02-0.05j,0.08-0.11j,0.3", ""),
    ],
)
def test_admittance_as_it_is_published(tmp_path, content, more):
    case = from_file(tmp_path, "admittance", content, more)
    assert stored(case, "admittance") == MEASURED and oldest_format(case.document) == 3
    assert not any("convention" in note for note in case.notes)
    (tmp_path / "table").unlink()
    again = load_stored_case(dump_document(case.document))
    assert again.problem.conditions[0].admittance == case.problem.conditions[0].admittance


@pytest.mark.parametrize(
    ("quantity", "content", "cause"),
    [
        ("absorption", "f,a\n125,0.1\n250,n/a\n500,0.3", "table:3: .*'n/a' is not a finite"),
        ("absorption", "125,0.1\n250,0,2\n500,0.3", "table:2: .*3 cells where 2"),
        ("absorption", "125,0.1\n250,35", "table:2: .*per cent"),
        ("absorption", "125,0.1\n125,0.2", "table:2: .*twice"),
        ("absorption", "500;0,1\n1.000;0,2", "decimal mark"),
        ("absorption", "m,125,250\nA,0.1,0.2\nB,0.1,0.3", "'A' and 'B'; choose by 'name'"),
        ("absorption", "m,125,250\nA,0,1,0,2", "table:2: .*5 cells where 3"),
        ("absorption", "f,25,50\n125,0.1,0.3\n500,0.2,0.3", "both this line and the first column"),
        ("absorption", "125,0.1+0.2j\n250,0.1", "table:1: .*complex"),
        ("absorption", "Wood,0.1,0.2\nWool,0.3,0.4", "no frequencies above"),
        ("impedance", "f,real,imag\n125,2,\n500,1,", "only one part"),
        ("admittance", "f,Re Z,Im Z\n125,2,3\n500,1,1", "use the key 'impedance'"),
        ("impedance", "f,abs,phase\n125,2,3\n500,1,1", "modulus or a phase"),
        ("impedance", "125,1,1\n250,-1,1\n500,-2,0", "table:2: .*at 250 and 500.*feed energy"),
        ("admittance", "125,-0.1,1\n500,-0.2,0", "sign convention.*sign of every value"),
        ("admittance", "125,0.1\n250,0.2", "tone 500 is above its last row, 250"),
        ("admittance", "0.25,0.1\n1,0.2", "in kHz"),
    ],
)
def test_bad_tables_are_refused_with_their_rows(tmp_path, quantity, content, cause):
    with pytest.raises(CaseError, match=cause):
        from_file(tmp_path, quantity, content)


def test_a_table_is_for_tones_and_covers_those_that_are_drawn():
    wall = "admittance: {100: 0.1, 1k: 0.2}"
    assert "not causal" in refusal(load, wall, keys="time: [1]")
    drawn = "harmonic: 500\nsnapshots: {frequencies: [50]}"
    assert "tone 50 is below its first row, 100" in refusal(load, wall, keys=drawn)


def test_the_given_quantity_is_interpolated():
    s = -2j * np.pi * np.array([100, 400, -400])
    table = "{100: 2+4j, 1k: 5+1j}"
    walls = (load(f"{key}: {table}").problem.conditions[0] for key in ("admittance", "impedance"))
    direct, inverse = (each.admittance(s, 1) for each in walls)
    assert direct == pytest.approx([2 + 4j, 3 + 3j, 3 - 3j]) and 1 / inverse == pytest.approx(
        direct
    )
    assert load("impedance: 4").problem.conditions[0].admittance == 0.25


@pytest.mark.parametrize(
    "wall", ["flow_resistivity: 2e4, thickness: 0.05", "resistance: 1, mass: 1e-3"]
)
def test_the_other_sign_convention_gets_a_note(wall):
    frequency = np.geomspace(100, 2000, 14)
    beta = load(wall).problem.conditions[0].admittance(-2j * np.pi * frequency, 343)
    for values, is_wrong in ((beta, False), (beta.conj(), True)):
        table = ", ".join(f"{f:g}: {value:g}" for f, value in zip(frequency, values, strict=True))
        notes = load(f"admittance: {{{table}}}").notes
        assert any("exp(+jωt)" in note for note in notes) == is_wrong
