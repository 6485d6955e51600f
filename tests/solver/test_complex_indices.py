"""Complex indices and tables of them, against the Mie series; and figures by wavelength."""

import numpy as np
import pytest
from exact_media import index_and_density
from exact_tones import assert_contract, places, rod_field, solve_tones
from scenes import circle
from scipy import special

import wavebie
from wavebie.analysis.tables import write_table

KEYS = {"sources": {"type": "plane", "direction": 0}, "receivers": [[-1.7, 0], [0.3, 0.7]]}


def mie(k, result, inside):
    at = places(result)
    return np.vstack([rod_field([q], at, *index_and_density(-1j * q, inside)) for q in k])


@pytest.mark.parametrize(
    ("index", "polarization", "solver"),
    [
        ("2.5+0.1j", "E", "dense"),
        ("0.1+1.1j", "H", "dense"),
        ("0.1+1.1j", "H", "iterative"),
        ("2j", "H", "dense"),
    ],
)
def test_a_complex_index_has_the_mie_series(index, polarization, solver):
    k, inside = np.linspace(1, 2, 20), {"index": index, "polarization": polarization}
    result = solve_tones(k, curve=circle(1, inside=inside), solver=solver, **KEYS)
    assert_contract(result, mie(k, result, inside))


@pytest.mark.parametrize("polarization", "EH")
def test_a_sweep_does_not_miss_a_narrow_line_of_the_table(polarization):
    rows = [[3, 1.5, 0], [4.49, 1.5, 0.01], [4.5, 1.6, 0.5], [4.51, 1.5, 0.01], [7, 1.4, 0]]
    inside = {"index": {"values": rows, "unit": 1}, "polarization": polarization}
    k = 2 * np.pi / np.linspace(6, 4, 101)
    result = solve_tones(k, curve=circle(1, inside=inside), **KEYS)
    assert_contract(result, mie(k, result, inside))


def test_a_table_holds_at_a_false_resonance_of_a_solid_core():
    """The equations are singular there, so the tone is solved on a contour of complex `s`."""
    k, index = special.jn_zeros(0, 1)[0] / 1.5 / 0.5, 1.5
    rows = [[1, 2.5, 0], [2 * np.pi / k, index, 0], [3, 2, 0]]
    found = [
        solve_tones(
            k, curves=[circle(1, inside={"index": each}), circle(0.5, boundary="soft")], **KEYS
        )
        for each in ({"values": rows, "unit": 1}, index)
    ]
    assert found[0].expansion["bands"][0]["kind"].lower() == "contour"
    first, second = (each.receivers.scattered for each in found)
    assert abs(first - second).max() < 2e-6 * abs(second).max()


@pytest.fixture(scope="module")
def wire():
    case = {"domain": "exterior", "c": 2, "curve": circle(1, inside={"index": "0.1+1.1j"}), **KEYS}
    case |= {"harmonic": {"wavelengths": [7, 5, 6]}, "far_field": {"count": 8}}
    return wavebie.solve(case | {"snapshots": {"x": [-2, 2, 5], "y": [-2, 2, 5]}}, workers=1)


@pytest.mark.parametrize("name", ["traces", "spectrum", "material"])
def test_a_figure_has_wavelengths_on_its_axis(wire, name):
    axes = getattr(wavebie.plot, name)(wire).axes[-1]
    assert "wavelength" in axes.get_xlabel()
    x = axes.lines[0].get_xdata()
    assert (x.min(), x.max()) == pytest.approx((2.5, 14) if name == "material" else (5, 7))


def test_captions_and_tables_have_the_wavelengths(wire, tmp_path):
    labels = [text.get_text() for text in wavebie.plot.polar(wire).legends[0].get_texts()]
    assert labels == [rf"$\lambda = {each}$" for each in (7, 6, 5)]
    write_table(wavebie.spectrum(wire, quantity="cross-section"), tmp_path / "wire.csv")
    table = np.genfromtxt(tmp_path / "wire.csv", delimiter=",", names=True)
    np.testing.assert_allclose(table["wavelength"] * table["frequency"], 2)


@pytest.mark.parametrize("polarization", ["E", "H"])
def test_a_wall_in_a_faintly_lossy_index_is_the_wall_in_the_real_one(polarization):
    def field(index):
        inside = {"index": index, "polarization": polarization}
        core = {
            "shape": "circle",
            "radius": 0.3,
            "boundary": {"type": "impedance", "admittance": 1},
        }
        case = {"domain": "exterior", "sources": {"type": "plane", "direction": 0}, "harmonic": 0.7}
        case["curves"] = [{"shape": "circle", "radius": 0.5, "inside": inside}, core]
        return wavebie.solve({**case, "receivers": [[2, 0]]}, workers=1).receivers.scattered

    np.testing.assert_allclose(field("1.5+1e-9j"), field(1.5), rtol=1e-6)
