"""Steady tones against exact solutions and identities."""

import time

import numpy as np
import pytest
from exact_tones import (
    assert_contract,
    disk_field,
    impedance_echo,
    places,
    point_field,
    rod_field,
    solve_tones,
)
from scipy.integrate import simpson
from scipy.optimize import minimize_scalar
from scipy.special import h1vp, hankel1, jn_zeros, jnp_zeros, jv, jvp

import wavebie
from wavebie.case.load import load_case_text
from wavebie.solver import run
from wavebie.solver.engine import Options

DISK = {"shape": "circle", "radius": 1}
PLANE = {"type": "plane", "direction": 0}
AROUND = [[2, 0.3], [-1.5, 1], [0, 1.2]]
LOSSY = {"type": "impedance", "admittance": 0.5}
ZEROS = np.array([*jn_zeros(0, 1), *jn_zeros(3, 1), *jnp_zeros(1, 2), *jnp_zeros(4, 1)])
KITE = {"shape": "formula", "x": "cos(s) + 0.65*cos(2*s) - 0.65", "y": "1.5*sin(s)"}


def kinds(result):
    return {band["kind"] for band in result.expansion["bands"]}


@pytest.mark.parametrize(("boundary", "wall"), [("soft", "soft"), ("hard", 0), (LOSSY, 0.5)])
def test_a_disk_at_the_resonances_of_its_inside(boundary, wall):
    keys = {"sources": PLANE, "receivers": AROUND, "tolerance": 1e-10}
    result = solve_tones(ZEROS, curve=DISK, boundary=boundary, **keys)
    assert_contract(result, disk_field(ZEROS, places(result), wall))
    assert not result.warnings


@pytest.mark.parametrize("wall", ["soft", "hard"])
@pytest.mark.parametrize(
    ("scene", "k", "source"),
    [
        ({"curve": DISK}, ZEROS, 0.3 + 0.2j),
        ({"curve": {"shape": "rectangle", "width": 1, "height": 1}}, [np.pi * 2**0.5], 0.1 + 0.2j),
        ({"curve": DISK, "ground": {}}, [ZEROS[0], ZEROS[2]], 0.3 + 0j),
    ],
)
def test_a_body_that_radiates_at_the_resonances_of_its_inside(scene, k, source, wall):
    boundary = {"type": wall, "data": {"source": [source.real, source.imag], "phase": 90}}
    result = solve_tones(k, **scene, boundary=boundary, receivers=AROUND, tolerance=1e-7)
    assert_contract(result, 1j * point_field(k, places(result), source))
    assert "contour" in kinds(result)


def test_a_piston_with_a_formula_and_a_phase():
    data = {"amplitude": "1 + 2*cos(s)", "phase": 30}
    result = solve_tones(ZEROS[2], curve=DISK, boundary={"data": data}, receivers=AROUND)
    k, at = ZEROS[2], places(result)
    # The normal points into the disk.
    modes = [-hankel1(n, k * abs(at)) / (k * h1vp(n, k)) * np.cos(n * np.angle(at)) for n in (0, 1)]
    assert_contract(result, np.exp(1j * np.pi / 6) * (modes[0] + 2 * modes[1])[None])


def test_sources_add_with_their_amplitudes_and_phases_in_a_lossy_medium():
    sources = [
        {"type": "point", "position": [1, 0], "amplitude": 3, "phase": 45},
        {"type": "plane", "direction": 90, "phase": -90},
    ]
    loss = {"attenuation": 0.5, "frequency": 2 / np.pi, "power": 1}
    result = solve_tones(4.0, sources=sources, receivers=AROUND, loss=loss)
    k, at = 4 + 0.5j * np.log(10) / 20, places(result)
    exact = 3 * np.exp(0.25j * np.pi) * point_field([k], at, 1) - 1j * np.exp(1j * k * at.imag)
    np.testing.assert_allclose(result.receivers.total, exact, rtol=1e-12)


def test_the_nodes_follow_the_frequency():
    k, rod = np.array([0.01, 2, 20]), {**DISK, "inside": {"c": 1 / 1.6, "density": 2}}
    result = solve_tones(k, curve=rod, sources=PLANE, receivers=[*AROUND, [0.5, 0]])
    assert_contract(result, rod_field(k, places(result), 1.6, 2))
    assert result.resolution["nodes"] > 3 * result.resolution["fewest_nodes"]


def test_a_sharp_resonance_of_a_rod_is_not_taken_for_a_false_one():
    def divisor(k):
        return abs(h1vp(16, k) * jv(16, 2 * k) - 2 * hankel1(16, k) * jvp(16, 2 * k))

    k = [minimize_scalar(divisor, (9.88, 9.885, 9.89), tol=1e-12).x]
    rod = {**DISK, "inside": {"index": 2}}
    result = solve_tones(k, curve=rod, sources=PLANE, receivers=[[0, 4]], tolerance=1e-6)
    assert_contract(result, rod_field(k, places(result), 2, 1))
    assert abs(rod_field(k, np.array([0.9]), 2, 1)) > 20


def test_a_resonance_of_a_lossless_room_is_named():
    room = {"curve": DISK, "domain": "interior", "receivers": [[0.5, -0.1]]}
    with pytest.warns(wavebie.AccuracyWarning, match="resonance of this lossless room"):
        result = solve_tones(
            [1.0, ZEROS[2]], **room, sources={"type": "point", "position": [0.3, 0]}
        )
    assert (result.errors.estimate <= result.tolerance).tolist() == [True, False]


def test_a_false_resonance_beside_a_true_one_of_a_room():
    source = {"source": [-0.4, 0.2]}
    body = {**DISK, "center": [-0.5, 0], "boundary": {"type": "soft", "data": source}}
    room = {**DISK, "radius": 3, "boundary": {"data": source}}
    result = solve_tones(ZEROS[:1], domain="interior", curves=[room, body], receivers=AROUND[:1])
    assert_contract(result, point_field(ZEROS[:1], places(result), -0.4 + 0.2j))


def test_a_body_of_the_outer_medium_scatters_nothing():
    keys = {"sources": PLANE, "receivers": AROUND, "far_field": [0]}
    result = solve_tones(3.0, curve={**DISK, "inside": {"c": 1}}, **keys)
    assert abs(result.receivers.scattered).max() <= result.error_estimate <= result.tolerance
    assert "below a millionth of the incident" in result.warnings[0]


def test_an_absorbing_ground_meets_sommerfelds_integral():
    k, ground = [0.3, 4], {"boundary": {"type": "impedance", "admittance": 0.2}}
    keys = {"sources": {"type": "point", "position": [0, 0.5]}, "receivers": [[4, 1], [-2, 0.1]]}
    result = solve_tones(k, ground=ground, **keys)
    exact = [[impedance_echo(each, at, 0.5j, 0.2) for at in places(result)] for each in k]
    assert_contract(result, np.array(exact))
    with pytest.raises(wavebie.CaseError, match="absorbing ground was solved from"):
        wavebie.evaluate(result, receivers=[[500, 1]])


def test_a_driven_strip_of_a_soft_ground():
    strip = {"from": -1, "to": 1, "boundary": {"type": "soft", "data": "(1 - x^2)^4"}}
    ground = {"boundary": "soft", "patches": [strip]}
    result = solve_tones(3.0, ground=ground, receivers=AROUND, tolerance=1e-5)
    (x, weights), at = np.polynomial.legendre.leggauss(60), places(result)[:, None]
    dipoles = 1.5j * hankel1(1, 3 * abs(at - x)) * at.imag / abs(at - x)
    assert_contract(result, (dipoles @ (weights * (1 - x**2) ** 4))[None])


def test_a_fine_sweep_interpolates_between_few_solves():
    k = np.linspace(ZEROS[0], ZEROS[1], 600)
    result = solve_tones(k, curve=DISK, boundary=LOSSY, sources=PLANE, receivers=[[2, 1], [-90, 0]])
    assert_contract(result, disk_field(k, places(result), 0.5))
    assert result.resolution["solves"] < len(k) / 3


def test_a_sweep_through_sharp_resonances_keeps_the_tolerance():
    k, rod = np.linspace(6, 8, 200), {**DISK, "inside": {"index": 2}}
    result = solve_tones(k, curve=rod, sources=PLANE, receivers=[[3, 1]], tolerance=1e-4)
    assert_contract(result, rod_field(k, places(result), 2, 1))


def test_the_far_field_of_the_kite():
    """Computed without wavebie. The first value is also quoted from Colton and Kress."""
    expected = [
        [-1.6274575037 + 0.6022259125j, 1.3969448823 + 0.0949963585j],
        [-2.1127581094 + 1.2430038888j, 0.2508393084 + 1.5910294125j],
        [-2.4755438014 + 1.6874793725j, -0.1994578797 + 0.0601589375j],
    ]
    keys = {"sources": PLANE, "far_field": [0, 180], "tolerance": 1e-10}
    result = solve_tones([1, 3, 5], curve=KITE, boundary="soft", **keys)
    np.testing.assert_allclose(result.far_field.pattern, expected, rtol=0, atol=1e-10)
    assert result.snapshots is None


@pytest.mark.parametrize(
    "curve",
    [
        {"shape": "ellipse", "a": 1, "b": 0.4, "center": [5, -3], "rotate": 20},
        {"shape": "polygon", "vertices": [[0, 0], [1, 0], [0, 1]], "inside": {"c": 0.7}},
    ],
)
def test_the_optical_theorem(curve):
    k, wave = np.array([0.05, 4]), {"type": "plane", "direction": 40}
    far = solve_tones(k, curve=curve, sources=wave, far_field=[40], tolerance=1e-8).far_field
    forward = np.sqrt(8 * np.pi / k) * np.exp(0.25j * np.pi) * far.pattern[:, 0]
    assert (abs(far.cross_section + forward.real) < 1e-8 * abs(forward)).all()


def test_the_far_field_over_a_ground_is_the_limit_of_the_scattered_one():
    r, angles = 1e5, np.radians([30, 90])
    result = solve_tones(
        2.0,
        ground={"y": -1, "boundary": "soft"},
        curve={"shape": "circle", "radius": 0.5},
        sources={"type": "point", "position": [2, 1]},
        receivers=(r * np.array([np.cos(angles), np.sin(angles)]).T).tolist(),
        far_field={"count": 181},
    )
    far = result.far_field
    limit = result.receivers.scattered * np.sqrt(r) * np.exp(-2j * r)
    np.testing.assert_allclose(far.pattern[:, [30, 90]], limit, rtol=1e-3)
    integral = simpson(abs(far.pattern) ** 2, x=np.radians(far.angle))
    np.testing.assert_allclose(far.cross_section, integral, rtol=1e-6)


def test_snapshots_keep_the_tolerance_and_the_stored_case_solves_to_them():
    grid = {"frequencies": [0.5], "x": [-2, 2, 21], "y": [-1.5, 2, 15]}
    result = solve_tones(1.0, curve=DISK, sources=PLANE, snapshots=grid, receivers=AROUND)
    frames = result.snapshots
    at = frames.x + 1j * frames.y[:, None]
    outside = np.isfinite(frames.total[0])
    assert (outside == (abs(at) > 1 - 1e-9)).all()
    exact = disk_field([np.pi], at[outside], 0)[0]
    assert (
        abs(frames.scattered[0][outside] - exact).max() <= result.error_estimate * abs(exact).max()
    )
    incident = (frames.total - frames.scattered)[0][outside]
    np.testing.assert_allclose(incident, np.exp(1j * np.pi * at[outside].real), atol=1e-13)
    np.testing.assert_array_equal(
        run.solve(load_case_text(result.case)).snapshots.total, frames.total
    )


def test_the_hierarchical_solver_gives_the_dense_one():
    rods = {"shape": "circle", "radius": 0.2, "array": {"count": [3, 3], "spacing": [1, 1]}}
    keys = {"curve": rods, "sources": PLANE, "receivers": [[-1, 0], [3, 1]]}
    exact = solve_tones([1, 6], **keys, solver="dense", tolerance=1e-10).receivers.scattered
    assert_contract(solve_tones([1, 6], **keys, solver="hierarchical"), exact)


def test_a_fixed_M_and_a_time_limit_are_named_as_causes():
    keys = {"curve": DISK, "sources": PLANE, "receivers": AROUND, "tolerance": 1e-10}
    with pytest.warns(wavebie.AccuracyWarning, match="the fixed M limits it"):
        fixed = solve_tones(7.0, **keys, M=10)
    case = wavebie.load_case({"domain": "exterior", "harmonic": 7 / (2 * np.pi), **keys})
    hurried = run.solve(case, Options(workers=1, deadline=time.monotonic()))
    assert "the time limit stopped" in hurried.warnings[-1]
    for result in (fixed, hurried):
        exact = disk_field([7.0], places(result), 0)
        error = abs(result.receivers.scattered - exact).max() / abs(exact).max()
        assert error <= result.error_estimate
        assert not result.within_tolerance
