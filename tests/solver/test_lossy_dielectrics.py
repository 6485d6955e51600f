"""With `polarization: H` the density is the complex permittivity, so it varies with frequency."""

import math
from pathlib import Path

import numpy as np
import pytest
from exact_materials import disk_errors, disk_fields, wavenumber
from exact_tones import assert_contract, places, rod_field
from scenes import circle, pairs, plane, point
from scipy import optimize, special

import wavebie
from wavebie.case.load import load_case
from wavebie.physics.exponents import lowest_exponent

AROUND = pairs(np.array([-1.7, 1.2j, 2 + 0.4j]))
PULSE = {"type": "ricker", "frequency": 1, "delay": 2.5}


def loss(extinction, power=1, frequency=1.0):
    """That of the index `n + i extinction` at this frequency, where `c = 1` outside."""
    attenuation = 20 / math.log(10) * 2 * math.pi * frequency * extinction
    return {"attenuation": attenuation, "frequency": frequency, "power": power}


def dielectric(index, extinction, **keys):
    return {"index": index, "polarization": "H", "loss": loss(extinction, **keys)}


def rod(inside, **keys):
    source = {"type": "plane", "direction": 0}
    return {"domain": "exterior", "curve": circle(1, inside=inside), "sources": source, **keys}


@pytest.mark.parametrize("solver", ["dense", "iterative"])
@pytest.mark.parametrize("index", [1.5 + 0.5j, 0.4 + 2j])
def test_a_rod_has_the_mie_series_of_its_complex_index(solver, index):
    points = [*AROUND, [0.3, 0.5]]
    inside = dielectric(index.real, index.imag, frequency=0.5)
    result = wavebie.solve(rod(inside, harmonic=0.5, receivers=points, solver=solver), workers=1)
    assert_contract(result, rod_field([np.pi], places(result), index, index**2))


def test_the_scattering_width_of_a_thin_rod():
    case = rod(dielectric(1.5, 0.5), harmonic=1, far_field={"count": 4})
    case["curve"]["radius"] = 0.1
    # The mean of |U|² r over a far circle, times 2π, of the Mie series for the unit disk.
    far = 1e6 * np.exp(2j * np.pi * np.arange(32) / 32)
    field = rod_field([0.2 * np.pi], far, 1.5 + 0.5j, (1.5 + 0.5j) ** 2)
    width = 0.1 * 2 * np.pi * 1e6 * np.mean(abs(field) ** 2)
    assert width == pytest.approx(0.0283452, abs=1e-7)
    assert wavebie.solve(case).far_field.cross_section[0] == pytest.approx(width, rel=1e-6)


def test_a_lossy_outer_medium_has_its_permittivity_too():
    case = rod({"index": 2, "polarization": "H"}, loss=loss(0.1), harmonic=[0.6, 1.0])
    case = load_case(case | {"receivers": AROUND})
    result = wavebie.solve(case, workers=1)
    fields = [disk_fields(-2j * np.pi * f, places(result), case.document) for f in (0.6, 1.0)]
    assert_contract(result, np.array(fields)[:, 1])


@pytest.mark.parametrize("solver", ["dense", "iterative"])
def test_a_pulse_on_a_rod(solver):
    keys = {"time": {"end": 6, "samples": 31}, "receivers": AROUND, "solver": solver}
    case = rod(dielectric(1.3, 0.2, power=0.5), sources=plane(PULSE), tolerance=1e-4, **keys)
    case["curve"]["radius"] = 0.4
    case = load_case(case)
    result = wavebie.solve(case, workers=1)
    assert disk_errors(result, case.document, early=3) <= result.error_estimate <= 1e-4


@pytest.mark.parametrize("solver", ["dense", "iterative"])
def test_half_a_rod_on_hard_ground_scatters_as_a_whole_one(solver):
    """It has vertices, whose equations weigh the two media by their densities."""
    case = rod(dielectric(1.5, 0.5, frequency=0.3), harmonic=0.3, receivers=AROUND, ground="hard")
    result = wavebie.solve(case | {"solver": solver, "tolerance": 1e-8}, workers=1)
    k, points, index = 0.6 * np.pi, places(result), 1.5 + 0.5j
    # The reflected plane wave doubles the incident one, and counts as scattered.
    assert_contract(
        result, 2 * rod_field([k], points, index, index**2) + np.exp(1j * k * points.real)
    )


def test_the_resonances_of_a_rod_are_roots_of_its_series():
    inside = dielectric(3, 0.03, frequency=0.25)
    found = wavebie.modes(rod(inside, harmonic=1), 0.25, 0.28, shapes=False)

    def mismatch(s, n):
        k = wavenumber(s, 1 / 3, inside["loss"])
        inner = s**2 / k * special.ivp(n, k) / special.iv(n, k)
        return inner - s * special.kvp(n, s) / special.kv(n, s)

    assert found.modes
    for s in (2j * np.pi * mode.frequency - mode.decay for mode in found.modes):
        with np.errstate(all="ignore"):
            roots = [optimize.newton(mismatch, s, args=(n,), disp=False) for n in range(5)]
        assert np.nanmin(abs(np.array(roots) - s)) < 1e-6 * abs(s)


def test_the_corner_of_a_metal_is_more_singular_than_its_nominal_density_says():
    square = {"shape": "rectangle", "width": 1, "height": 1, "inside": dielectric(0.3, 1.5)}
    problem = load_case({"domain": "exterior", "curve": square, "sources": point(PULSE, 2)}).problem
    # At a right angle cos(απ/2) = ±(ε - 1)/(2(ε + 1)), from the wedge's eigenproblem.
    ratio = ((0.3 + 1.5j) ** 2 - 1) / (2 * ((0.3 + 1.5j) ** 2 + 1))
    exact = min(2 / np.pi * np.arccos(sign * ratio).real for sign in (1, -1))
    assert lowest_exponent(problem, np.array([2j * np.pi]))[0] == pytest.approx(exact, rel=0.05)


def test_a_new_result_evaluates_with_the_permittivity(tmp_path):
    case = rod(dielectric(1.5, 0.5, frequency=0.5), harmonic=0.5, receivers=AROUND)
    wavebie.solve(case, output=tmp_path / "rod.h5", workers=1)
    again = wavebie.evaluate(tmp_path / "rod.h5", receivers=[[0.2, 0.1], [0, 3]])
    assert not again.warnings
    assert_contract(again, rod_field([np.pi], places(again), 1.5 + 0.5j, (1.5 + 0.5j) ** 2))


def test_a_result_with_the_real_density_evaluates_as_it_was_solved_and_says_so():
    """The second release wrote this file, for the rod of the test above."""
    result = wavebie.load_result(Path(__file__).parents[1] / "stored" / "format-2-lossy-h.h5")
    for _ in range(2):
        with pytest.warns(wavebie.AccuracyWarning, match="left the loss out of the permittivity"):
            result = wavebie.evaluate(result, receivers=[[0.2, 0.1], [0, 3]])
        assert_contract(result, rod_field([np.pi], places(result), 1.5 + 0.5j, 1.5**2))
