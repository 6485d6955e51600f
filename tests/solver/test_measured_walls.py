"""A disk whose admittance is a table, against its exact series."""

import numpy as np
import pytest
from exact_tones import assert_contract, disk_field, places, solve_tones
from scipy.special import jn_zeros, jnp_zeros

import wavebie
from wavebie.errors import CaseError


def solved(k, rows, values, tolerance=1e-8):
    """The result, and the exact field at any points. `rows` are wavenumbers."""
    frequencies = (np.array(rows) / (2 * np.pi)).tolist()
    table = dict(zip(frequencies, values, strict=True))
    result = solve_tones(
        k,
        curve={"shape": "circle", "radius": 1},
        boundary={"type": "impedance", "admittance": table},
        sources={"type": "plane", "direction": 0},
        receivers=[[2, 0], [-1.5, 1]],
        tolerance=tolerance,
    )
    wall = np.interp(k, rows, values)[:, None, None]
    return result, lambda points: disk_field(k, points, wall)


def kinds(result):
    return {band["kind"] for band in result.expansion["bands"]}


def test_a_sweep_does_not_pass_over_a_narrow_peak_of_the_table():
    k = np.linspace(1.1, 1.7, 301)
    rows, values = (
        [1, 1.321, 1.324, 1.327, 2],
        [0.3 - 0.2j, 0.3 - 0.2j, 0.9, 0.3 - 0.2j, 0.3 - 0.2j],
    )
    result, exact = solved(k, rows, values, 1e-6)
    assert_contract(result, exact(places(result)))
    assert "rational" in kinds(result) and result.resolution["solves"] < len(k)


def test_false_resonances_on_a_row_and_beside_one(tmp_path):
    k = np.sort([jn_zeros(0, 1)[0], jn_zeros(1, 1)[0], jnp_zeros(1, 1)[0]])
    rows, values = [1, k[0], k[1], k[2] + 1e-3, 4], [0.1, 0.5 - 0.3j, 0.1j, 0.8, 0.1 - 1j]
    result, exact = solved(k, rows, values)
    assert_contract(result, exact(places(result)))
    assert "contour" in kinds(result)
    result.save(tmp_path / "disk.h5")
    stored = wavebie.load_result(tmp_path / "disk.h5")
    again = wavebie.evaluate(stored, receivers=[[0, 1.4]])
    assert stored.format_version == 3
    assert_contract(again, exact(places(again)))


def test_band_levels_of_a_room_with_more_rows_than_first_tones():
    def levels(admittance):
        wall = {"type": "impedance", "admittance": admittance}
        case = {
            "c": 343,
            "curve": {"shape": "circle", "radius": 1, "boundary": wall},
            "sources": {"type": "point", "position": [-0.5, 0.2]},
            "receivers": [[0.6, 0.3]],
            "harmonic": {"from": 100, "to": 100, "bands": 3},
            "tolerance": 1e-3,
        }
        return wavebie.spectrum(wavebie.solve(case, workers=1), bands=3)

    table, constant = levels(dict.fromkeys(range(85, 116), "0.01-0.02j")), levels("0.01-0.02j")
    assert abs(table.level - constant.level) <= table.uncertainty + constant.uncertainty < 0.1


def test_resonances_are_not_sought_with_a_table():
    case = {"curve": "kite", "boundary": {"type": "impedance", "admittance": {1: 0.1, 2: 0.2}}}
    with pytest.raises(CaseError, match="no resonances to list"):
        wavebie.modes(wavebie.load_case(case | {"harmonic": 1}, driven=False), 1, 2)
