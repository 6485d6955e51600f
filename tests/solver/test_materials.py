"""Walls and media that depend on the frequency, against exact solutions."""

import numpy as np
import pytest
from exact_fields import inverted
from exact_materials import admittance, disk_errors, disk_fields, response, wavenumber
from scenes import assert_contract, circle, pairs, plane, point, relative, solve
from scipy import special

from wavebie.case.load import load_case, load_stored_case
from wavebie.errors import CaseError
from wavebie.solver import run

PULSE = {"type": "ricker", "frequency": 1, "delay": 2.5}
WALLS = {
    name: {"type": "impedance", **keys}
    for name, keys in {
        "ground": {"flow_resistivity": 30},
        "layer": {"flow_resistivity": 10, "thickness": 0.1},
        "resonator": {"resistance": 0.3, "mass": 0.2, "stiffness": 8},
        "spring": {"resistance": 0, "stiffness": 3},
        "table": {"absorption": {0.25: 0.1, 0.5: 0.3, 1: 0.7, 2: 0.9, 4: 0.6}},
    }.items()
}
POWERS = [0, 0.5, 0.999, 1, 1.001, 1.5, 2]
SOURCES = [plane(PULSE), point(PULSE, -1.2 + 0.4j)]
AROUND = {
    "domain": "exterior",
    "receivers": [[-1, 0], [0, 0.52], [1, 0.3]],
    "time": {"end": 6, "samples": 61},
}


def loss(power, attenuation=3.0, frequency=1.0):
    return {"attenuation": attenuation, "frequency": frequency, "power": power}


def assert_disk(early=3, **keys):
    case = load_case(AROUND | keys)
    result = run.solve(case)
    # Upstream, a lossy medium widens the band of a plane wave.
    top = 9 if "loss" in keys and case.document["sources"][0]["type"] == "plane" else 6
    error = disk_errors(result, case.document, early=early + case.problem.precursor, top=top)
    assert error <= result.error_estimate <= result.tolerance


@pytest.mark.parametrize("name", WALLS)
@pytest.mark.parametrize(("source", "tolerance"), [(0, 1e-8), (1, 1e-3)])
def test_a_disk_of_each_wall(name, source, tolerance):
    curve = circle(0.5, boundary=WALLS[name])
    assert_disk(curve=curve, sources=SOURCES[source], tolerance=tolerance)


@pytest.mark.parametrize(("index", "power"), list(enumerate([0, 0.5, 0.999, 1, 2])))
def test_a_disk_in_each_medium_and_of_it(index, power):
    wall = list(WALLS.values())[index % len(WALLS)]
    outer = {"loss": loss(power), "sources": SOURCES[index % 2], "tolerance": 1e-7}
    assert_disk(curve=circle(0.5, boundary=wall), **outer)
    inside = {"c": 1.4, "density": 2, "loss": loss(power, 8)}
    assert_disk(curve=circle(0.5, inside=inside), sources=SOURCES[1 - index % 2], tolerance=1e-4)


@pytest.mark.parametrize(("x", "attenuation"), [(-3, 3), (12, 15)])
def test_a_disk_far_upstream_and_in_the_faint_wave_far_downstream(x, attenuation):
    assert_disk(
        early=3 - min(x, 0),
        curve=circle(0.5, x),
        loss=loss(1.5, attenuation),
        sources=plane(PULSE | {"delay": 2.5 - x}),
        receivers=[[x - 1, 0], [x + 1, 0.3]],
    )


@pytest.mark.parametrize("power", POWERS)
def test_a_plane_wave_loses_the_stated_decibels_and_travels_at_c_at_the_stated_frequency(power):
    tone = {"type": "gaussian", "width": 1, "frequency": 2, "delay": 10}
    keys = {"receivers": [[-1, 0], [2, 1]], "time": {"end": 22, "samples": 441}}
    found = solve(c=1.3, loss=loss(power, 2, 2), sources=plane(tone), **keys).receivers
    near, far = np.exp(-4j * np.pi * found.time) @ found.total
    assert far / near == pytest.approx(10 ** (-6 / 20) * np.exp(-4j * np.pi * 3 / 1.3), abs=1e-6)


@pytest.mark.parametrize("name", ["layer", "resonator", "table"])
def test_the_end_of_a_duct_reflects_as_its_admittance_says(name):
    ends = {1: WALLS[name], 3: {"data": PULSE}}
    duct = {"shape": "rectangle", "width": 1.5, "height": 0.3, "center": [0.75, 0], "edges": ends}
    x = np.array([0.4, 1.1])
    case = load_case({"curve": duct, "receivers": pairs(x), "time": {"end": 6}, "tolerance": 1e-4})
    result, wall = run.solve(case), case.document["curves"][0]["edges"]["1"]

    def field(s):
        reflection = (1 - admittance(s, wall)) / (1 + admittance(s, wall)) * np.exp(-3 * s)
        return (np.exp(-s * x) + reflection * np.exp(s * x)) / (s * (1 - reflection))

    assert_contract(result, response(field, result.receivers.time, PULSE))


@pytest.mark.parametrize("name", WALLS)
def test_an_echo_is_silent_before_it_can_arrive(name):
    keys = {"curve": circle(0.5, boundary=WALLS[name]), "receivers": [[-3, 0]], "tolerance": 1e-8}
    found = solve(**AROUND | keys, sources=plane(PULSE)).receivers
    early = found.time < 2.5 - 1.8 - 0.5 + 2.5
    assert abs(found.scattered[early]).max() < 1e-8 * abs(found.scattered).max()


def test_a_dispersive_front_outruns_c_and_is_silent_before_its_own_speed_allows():
    medium, times = loss(0.5, 0.085, 0.002), np.linspace(0, 3.6, 37)
    front = 1 - 0.085 * np.log(10) / 20 / (2 * np.pi * 0.002)  # its slowness
    case = {"loss": medium, "sources": point(PULSE, 0), "receivers": [[5, 0]], "time": times}
    result = solve(**case, ground={"y": -0.2})
    direct, image = (
        response(lambda s, r=r: special.kv(0, wavenumber(s, loss=medium) * r), times, PULSE)
        for r in (5, np.hypot(5, 0.4))
    )
    assert times[-1] < 0.7 + 5
    assert_contract(result, image / (2 * np.pi))
    assert_contract(result, (direct + image) / (2 * np.pi), result.receivers.total)
    assert abs(result.receivers.total[times < 0.7 + 5 * front]).max() < 1e-6 * abs(direct).max()


def test_the_cut_in_a_porous_ground_allows_for_the_front():
    medium, end = loss(0.5, 0.08, 0.002), 3.2
    case = {"loss": medium, "sources": point(PULSE, 0.5j), "receivers": [[3, 0.3]]}
    case |= {"ground": {"boundary": WALLS["ground"]}, "tolerance": 1e-4}
    times = np.linspace(0, end, 33)
    short, long = (solve(**case, time=np.append(times, last)) for last in (end, 1.5 * end))
    error = relative(short.receivers.scattered[:-1], long.receivers.scattered[:-1])
    assert error <= short.error_estimate <= short.tolerance


def test_a_porous_ground_reflects_a_plane_wave_in_a_lossy_medium():
    medium, points = loss(1.1), np.array([-1 + 0.5j, 2 + 1j])
    keys = {"ground": {"boundary": WALLS["layer"]}, "receivers": pairs(points), "time": {"end": 7}}
    result = solve(loss=medium, sources=plane(PULSE, -30), **keys)

    def reflected(s):
        k, kappa = wavenumber(s, loss=medium), s * admittance(s, WALLS["layer"])
        path = (points * np.exp(-1j * np.pi / 6)).real
        return (k / 2 - kappa) / (k / 2 + kappa) * np.exp(-k * path)

    assert_contract(result, response(reflected, result.receivers.time, PULSE))


@pytest.mark.parametrize("power", [0.5, 1, 2])
def test_a_formula_is_attenuated_as_the_pulse_that_it_spells(power):
    formula = "(1 - 2*(pi*(t - 2.5))^2) * exp(-(pi*(t - 2.5))^2)"
    keys = AROUND | {"curve": circle(0.5), "loss": loss(power), "time": {"end": 3}}
    result, pulse = solve(**keys, sources=plane(formula)), solve(**keys, sources=plane(PULSE))
    assert result.error_estimate <= result.tolerance
    assert relative(result.receivers.total, pulse.receivers.total) < 2e-6


def test_an_abrupt_signal_needs_only_the_band_that_the_medium_lets_through():
    keys = {"curve": circle(0.3, 2), "receivers": [[1, 0], [3, 0.2]], "time": {"end": 5}}
    case = load_case(
        AROUND | keys | {"loss": loss(1.5), "sources": plane("exp(-6*t)")}, ["tolerance=1e-4"]
    )
    result, points = run.solve(case), np.array([1, 3 + 0.2j])

    def spectra(s):
        return np.array([disk_fields(each, points, case.document)[1] / (each + 6) for each in s])

    assert len(result.modes) < 200
    assert_contract(result, inverted(spectra, result.receivers.time, -1, 90))


def test_a_signal_with_a_faint_kink_is_not_amplified_without_end_upstream():
    keys = {"loss": loss(2, 0.1), "sources": plane("t^6 * exp(-6*t)"), "time": {"end": 3}}
    result = solve(**keys, receivers=[[-1, 0]], tolerance=1e-3)
    # After the kink it is exp(-a d²/dt²) applied to the signal, by its power series.
    a, t = 0.1 * np.log(10) / 20 / (2 * np.pi) ** 2, result.receivers.time[:, None] + 1
    term, exact = np.polynomial.Polynomial.basis(6), 0
    for n in range(1, 12):
        exact = exact + term(t) * np.exp(-6 * t)
        term = -a / n * (term.deriv(2) - 12 * term.deriv() + 36 * term)
    assert_contract(result, exact, result.receivers.total)


@pytest.mark.parametrize("name", ["layer", "table"])
def test_a_lined_room_decays_over_a_hundred_crossings(name):
    result = solve(
        curve=circle(0.5, boundary=WALLS[name]),
        sources=point({"type": "ricker", "frequency": 0.6}, 0.1 + 0.05j),
        receivers=[[-0.3, 0.1], [0.2, -0.3]],
        time={"end": 110, "samples": 2200},
    )
    peaks = abs(result.receivers.total).reshape(10, -1).max(axis=1)
    assert result.error_estimate <= result.tolerance
    assert (np.diff(peaks) < 2e-6 * peaks[0]).all() and peaks[-1] < 1e-3 * peaks[0]


def test_one_material_takes_either_solver_and_agrees_with_the_equations_for_edges():
    posts = [circle(0.3, x, 2, boundary=WALLS["layer"]) for x in (-1, 0, 1)]
    keys = AROUND | {"sources": SOURCES[1], "tolerance": 1e-5}
    soft, patch = circle(0.2, 0, -1, boundary="soft"), {"from": 0, "to": 3, "boundary": "soft"}
    edges = solve(**keys, curves=[*posts, soft | {"patches": [patch]}])
    for solver in ("dense", "hierarchical"):
        result = solve(**keys, curves=[*posts, soft], solver=solver)
        assert result.resolution["solver"] == solver
        assert relative(result.receivers.scattered, edges.receivers.scattered) < 1e-5


def test_two_materials_are_each_given_their_own_admittance():
    far = circle(0.2, 0, 9, boundary=WALLS["spring"])
    case = load_case(
        AROUND | {"curves": [far, circle(0.5, boundary=WALLS["layer"])]} | {"sources": SOURCES[1]}
    )
    result, near = run.solve(case), {**case.document, "curves": case.document["curves"][1:]}
    assert disk_errors(result, near) <= result.error_estimate <= result.tolerance


def test_a_layer_takes_the_speed_of_the_medium_that_it_faces():
    core = circle(0.3, boundary=WALLS["layer"])
    keys = {"sources": point(PULSE, 0.6), "receivers": [[0, 0.5]], "time": [2.5, 3, 3.5, 4]}
    alone = solve(**keys, domain="exterior", c=0.5, curve=core)
    within = solve(
        **keys, domain="exterior", curves=[circle(1.6, inside={"c": 0.5}), core], tolerance=1e-4
    )
    assert_contract(within, alone.receivers.scattered)


def test_a_stored_case_solves_to_the_same_result():
    keys = {"curve": circle(0.5, boundary=WALLS["table"]), "loss": loss(2), "tolerance": 1e-4}
    first = solve(**AROUND, **keys, sources=SOURCES[0])
    again = run.solve(load_stored_case(first.case))
    assert np.array_equal(first.receivers.total, again.receivers.total)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"loss": loss(1, 80)}, "negative phase speed"),
        ({"loss": loss(2), "receivers": [[-9, 0]]}, "downstream of the origin"),
        (
            {"loss": loss(2, 20), "frequencies": {"period": 99, "damping": 10, "count": 9}},
            "damping",
        ),
    ],
)
def test_a_loss_that_cannot_be_computed_is_refused(keys, cause):
    sources = SOURCES["frequencies" in keys]
    with pytest.raises(CaseError, match=cause):
        solve(**AROUND | keys, curve=circle(0.5), sources=sources)


def test_a_signal_that_diverges_upstream_misses_the_tolerance_and_says_why():
    keys = {"loss": loss(2), "sources": plane("t * exp(-2*t)"), "time": {"end": 3}}
    result = solve(**keys, receivers=[[-1, 0]], tolerance=0.1)
    assert result.error_estimate > 1 and "downstream of the origin" in result.warnings[0]
