"""Porous bodies and metals, against the Mie series."""

import numpy as np
import pytest
from exact_materials import admittance, disk_errors
from exact_media import index_and_density
from exact_tones import assert_contract, places, rod_field, true_errors
from scenes import circle, plane
from scipy import special

import wavebie
from wavebie.case.load import load_case
from wavebie.errors import CaseError
from wavebie.physics.exponents import is_critical
from wavebie.planning.setup import Setup

FOAM = {
    "flow_resistivity": 3000,
    "porosity": 0.9,
    "tortuosity": 1.4,
    "viscous_length": 2e-4,
    "thermal_length": 5e-4,
}
HELIUM = {"density": 0.17, "viscosity": 2e-5, "prandtl": 0.66, "gamma": 1.66}
WAVE = {"type": "plane", "direction": 0}
AROUND = [[-1.7, 0], [1.2, 0.9]]


def metal(polarization="H", plasma=1.0, damping=0.02, **keys):
    return {"drude": {"plasma": plasma, "damping": damping, **keys}, "polarization": polarization}


MEDIA = {
    "Miki": {"flow_resistivity": 2000},
    "foam": FOAM,
    "metal, E": metal("E", 150, 10),
    "metal, H": metal("H", 150, 10, background=2),
    "lossless metal": metal("H", 130, 0),
}


def rod(inside, **keys):
    return {"domain": "exterior", "c": 343, "curve": circle(1, inside=inside), **keys}


def mie(result, inside, air=None):
    s = -2j * np.pi * result.receivers.frequency
    fields = [
        rod_field([abs(each) / 343], places(result), *index_and_density(each, inside, air))
        for each in s
    ]
    return np.concatenate(fields)


@pytest.mark.parametrize("name", MEDIA)
def test_a_sweep_of_tones_has_the_mie_series(name):
    tones = {"from": 60, "to": 140, "count": 24}
    case = rod(MEDIA[name], sources=WAVE, harmonic=tones, receivers=[*AROUND, [0.3, 0.7]])
    result = wavebie.solve(case, workers=1)
    assert_contract(result, mie(result, MEDIA[name]))
    assert not result.warnings
    assert result.format_version == 3


@pytest.mark.parametrize(
    ("name", "solver"),
    [*((name, "dense") for name in MEDIA), ("foam", "iterative"), ("metal, H", "iterative")],
)
def test_a_pulse_has_the_mie_series(name, solver):
    sources = plane({"type": "ricker", "frequency": 80, "delay": 0.025})
    time = {"end": 0.06, "samples": 60}
    case = load_case(rod(MEDIA[name], sources=sources, receivers=AROUND, time=time, solver=solver))
    result = wavebie.solve(case, workers=1)
    assert disk_errors(result, case.document) <= result.error_estimate <= 1e-6


def test_the_pores_hold_the_air_of_the_case():
    case = rod(FOAM, sources=WAVE, harmonic=100, receivers=AROUND, air=HELIUM)
    result = wavebie.solve(case, workers=1)
    assert_contract(result, mie(result, FOAM, HELIUM))


def test_foam_has_the_limits_of_darcy_and_of_isothermal_air():
    medium, s = load_case(rod(FOAM, sources=WAVE, harmonic=1)).problem.media[1], np.array([1e-4j])
    assert 1.204 * s * medium.density(s) == pytest.approx(FOAM["flow_resistivity"], rel=1e-6)
    compressibility = (medium.wavenumber(s) * 343 / s) ** 2 / medium.density(s)
    assert compressibility == pytest.approx(1.4 * FOAM["porosity"], rel=1e-6)


def test_a_metal_that_the_wave_hardly_enters_keeps_ten_digits():
    """Its wavenumber is twenty times the outer one."""
    inside = metal("E", 400, 1)
    case = rod(inside, sources=WAVE, harmonic=20, receivers=AROUND, tolerance=1e-10)
    medium = load_case(case).problem.media[1]
    assert 2 * np.pi * 20 / medium.mesh_speed(2 * np.pi * 20) > 2 * np.pi * 400 / 343
    result = wavebie.solve(case, workers=1)
    assert_contract(result, mie(result, inside))


@pytest.mark.parametrize("solver", ["auto", "iterative"])
@pytest.mark.filterwarnings("ignore::wavebie.AccuracyWarning")
def test_the_estimate_has_the_rounding_of_a_tiny_rod_at_its_plasma_frequency(solver):
    inside = metal(plasma=0.05 * (1 + 1e-6), damping=0)
    case = rod(inside, sources=WAVE, harmonic=0.05, receivers=AROUND, solver=solver)
    result = wavebie.solve(case | {"tolerance": 1e-7}, workers=1)
    assert true_errors(result, mie(result, inside))[0] <= result.error_estimate < 1e-2
    assert any("rounding limits it" in note for note in result.warnings)


def test_nodes_follow_the_largest_wavenumber_below_the_top_of_the_band():
    medium = load_case(rod(metal(damping=0), sources=WAVE, harmonic=0.5)).problem.media[1]
    plasma = 2 * np.pi  # where the wavenumber is zero
    assert plasma / medium.mesh_speed(plasma) == pytest.approx(2 * plasma / 343, rel=1e-3)
    assert medium.wavenumber_bound(plasma) >= plasma / 343


def test_a_wall_keeps_its_impedance_within_foam():
    """In a round room of foam, `U = I₀(kr)/(k I₁(k) + κ I₀(k))` for the data 1."""
    wall, s = {"type": "impedance", "resistance": 2, "mass": 1e-3}, -200j * np.pi
    disk = circle(1, inside=FOAM, patches=[{"from": 0, "to": 2 * np.pi, "boundary": wall}])
    disk["patches"][0]["boundary"]["data"] = 1
    case = rod(FOAM, curve=disk, harmonic=100, receivers=[[0.8, 0]], tolerance=1e-5)
    index, density = index_and_density(s, FOAM)
    k, kappa = s / 343 * index, s / 343 * density * admittance(s, wall)
    exact = special.iv(0, 0.8 * k) / (k * special.iv(1, k) + kappa * special.iv(0, k))
    found = wavebie.solve(case, workers=1).receivers.total[0, 0]
    assert found == pytest.approx(-exact, rel=1e-5)  # on a body, ν points inwards


def block(inside, **keys):
    curve = {"shape": "rectangle", "width": 0.2, "height": 0.2, "inside": inside}
    case = {"domain": "exterior", "curve": curve, "sources": WAVE, "receivers": [[-0.3, 0]]}
    return case | keys


@pytest.mark.parametrize("degrees", [30, 60, 90])
def test_the_critical_interval_is_that_of_the_sharpest_corner(degrees):
    angle, ratio = np.radians(degrees), (360 - degrees) / degrees
    rhombus = np.array([0, 1, 1 + np.exp(1j * angle), np.exp(1j * angle)])
    curve = {"shape": "polygon", "vertices": [[z.real, z.imag] for z in rhombus.tolist()]}
    problem = load_case(block(None, curve=curve | {"inside": metal(damping=0)}, harmonic=1)).problem
    permittivity = -np.array([1.05 * ratio, 0.95 * ratio, 1.3, 0.8, 1.05 / ratio, 0.95 / ratio])
    s = 2j * np.pi / np.sqrt(1 - permittivity)
    assert is_critical(problem, s).tolist() == [False, True, True, True, True, False]


def test_an_ill_posed_corner_is_refused_and_solves_when_rounded():
    case = block(metal(damping=1e-3), harmonic=[0.3, 0.55], tolerance=1e-2)
    with pytest.raises(CaseError, match=r"frequency 0\.55 .* corner at .* ill-posed; .* 'round'"):
        wavebie.solve(case)
    case["curve"]["round"] = 0.04
    assert not wavebie.solve(case, workers=1).warnings


@pytest.mark.parametrize(("polarization", "count"), [("H", 1), ("E", 0)])
def test_a_pulse_across_the_critical_interval_gets_a_note(polarization, count):
    sources = plane({"type": "ricker", "frequency": 0.6})
    case = load_case(block(metal(polarization, damping=0), sources=sources, time={"end": 30}))
    assert sum("critical interval" in note for note in Setup.of(case).notes) == count


@pytest.mark.parametrize(
    ("inside", "keys", "message"),
    [
        ({"flow_resistivity": 1e4, "porosity": 0.9}, {}, "also needs 'tortuosity', 'viscous_l"),
        ({"porosity": 0.9}, {}, "goes with 'flow_resistivity'"),
        (FOAM | {"porosity": 97}, {}, "at most 1"),
        (FOAM | {"c": 300}, {}, "'flow_resistivity' sets this too"),
        (FOAM | {"polarization": "H"}, {}, "goes with 'index' or 'drude'"),
        (metal() | {"index": 2}, {}, "keep one of them"),
        (metal(damping=-1), {}, "at least 0"),
        (metal(damping=0), {"harmonic": 1}, "permittivity is zero"),
        (metal(), {"method": "laguerre", "sources": plane({"type": "ricker"})}, "the Laguerre"),
    ],
)
def test_a_bad_medium_is_refused_with_the_cause(inside, keys, message):
    with pytest.raises(CaseError, match=message):
        wavebie.solve(rod(inside, **{"sources": WAVE} | (keys or {"harmonic": 100})))


def test_a_slip_of_units_gets_a_note():
    case = rod(FOAM | {"flow_resistivity": 10, "viscous_length": 100}, sources=WAVE, harmonic=1)
    first, second = load_case(case).notes
    assert "write 10000" in first
    assert "write 0.0001" in second
