"""Sweeps and single tones beside sharp resonances, and the margins of their error estimate."""

from dataclasses import replace

import numpy as np
import pytest
from exact_layers import layered_field
from exact_resonances import rod_resonances
from exact_tones import (
    assert_contract,
    disk_field,
    places,
    point_field,
    rod_field,
    solve_tones,
    true_errors,
)
from scipy.integrate import simpson

import wavebie
from wavebie.case.load import load_case
from wavebie.estimate.tones import measure
from wavebie.fields.band import Band
from wavebie.green.plane.oscillatory import half_turn_rule
from wavebie.linear.rational import Rational
from wavebie.planning.tones import heuristics as tones
from wavebie.planning.tones.trapping import may_ring
from wavebie.solver import run
from wavebie.solver.engine import Options
from wavebie.solver.restore import case_of
from wavebie.solver.tones import simulation
from wavebie.solver.tones.records import bands_of
from wavebie.synthesis.tones import Tones

DISK = {"shape": "circle", "radius": 1}
PLANE = {"type": "plane", "direction": 0}
ROD = {**DISK, "inside": {"c": 1 / 3}}
OUTSIDE = {"sources": PLANE, "receivers": [[-3, 0], [0, 3]]}


def resonance(quality):
    poles = rod_resonances(3, 1, 4, 9)
    return poles[abs(np.log(poles.real / abs(2 * poles.imag) / quality)).argmin()].real


@pytest.mark.parametrize("quality", [1e5, 1e7, 1e9])
def test_a_sweep_has_the_resonance_that_one_of_its_tones_is_on(quality):
    k = resonance(quality) * (1 + np.linspace(-0.01, 0.01, 101))
    result = solve_tones(k, curve=ROD, **OUTSIDE, tolerance=1e-2)
    exact = rod_field(k, places(result), 3, 1)
    assert_contract(result, exact)
    assert abs(exact[50] - (exact[49] + exact[51]) / 2).max() > 0.05
    assert result.resolution["solves"] < 60


@pytest.mark.parametrize("count", [1, 21], ids=["alone", "in a sweep"])
def test_a_resonance_that_both_solves_miss_is_not_passed_over(count):
    """A speck of the outer medium cuts the rod's wall, so that its modes converge slowly."""
    speck = {"shape": "polygon", "vertices": [[1, 0], [1.3, -0.2], [1.3, 0.2]], "inside": {"c": 1}}
    k = resonance(1e11) * (1 + 1e-4 * (np.arange(count) - count // 2))
    keys = {"curves": [{**speck, "M": 40}, {**ROD, "M": 70}], **OUTSIDE, "tolerance": 1e-2}
    with pytest.warns(wavebie.AccuracyWarning, match="at a resonance of the scene"):
        result = solve_tones(k, **keys, solver="dense")
    errors = true_errors(result, rod_field(k, places(result), 3, 1))
    assert errors[count // 2] > result.tolerance
    assert (errors <= result.errors.estimate).all()
    assert (result.errors.estimate > result.tolerance).sum() == 1


def test_a_tone_on_two_modes_that_are_closer_than_their_widths():
    rod = {"shape": "ellipse", "a": 1, "b": 0.85, "inside": {"c": 0.25}}
    keys = {"curve": rod, "sources": {"type": "plane", "direction": 20}, "receivers": [[0.75, 0.2]]}
    on = 2 * np.pi * 0.6183631438522436  # as `modes` gives it
    swept = solve_tones([on, *2 * np.pi * np.linspace(0.48, 0.672, 200)], **keys, tolerance=1e-2)
    alone = solve_tones(on, **keys, tolerance=1e-6).receivers.scattered[0]
    row = np.searchsorted(swept.errors.frequency, on / (2 * np.pi) * (1 - 1e-12))
    error = abs(swept.receivers.scattered[0] - alone) / abs(alone)
    assert error <= swept.errors.estimate[row] <= swept.tolerance


def test_rounding_moves_a_resonance_in_both_solves_and_evaluate_remembers():
    rod = {**DISK, "inside": {"density": 1e3, "c": 1 / 3.72}}
    k = 2 * np.pi * 0.6669234025990847
    result = solve_tones(k, curve=rod, sources=PLANE, receivers=[[1.57, 0.31]], tolerance=1e-3)
    exact = layered_field(np.array([k]), places(result), [(1, 1 / 3.72, 1e3)])
    assert_contract(result, exact)
    assert wavebie.evaluate(result).error_estimate >= result.error_estimate


def test_a_sweep_of_a_lossless_room_passes_its_modes():
    k, source = np.linspace(3, 5, 300), {"source": [1.3, 0.4]}
    keys = {"domain": "interior", "curve": DISK, "boundary": {"data": source}}
    result = solve_tones(k, **keys, receivers=[[0.5, 0.1]], tolerance=1e-5)
    assert_contract(result, point_field(k, places(result), 1.3 + 0.4j))
    assert result.resolution["solves"] < 100


def test_the_estimate_holds_an_error_of_interpolation_that_both_solves_share():
    k = np.linspace(4, 7, 80)
    result = solve_tones(k, curve=DISK, **OUTSIDE, tolerance=1e-9)
    case = case_of(result)
    (band,) = bands_of(result, case.problem)
    few = np.linspace(0, len(band.primary.unknowns) - 1, 11).round().astype(int)
    solve = replace(
        band.primary,
        transform=Tones.at(band.primary.transform.labels[few], band.primary.transform.top),
        unknowns=band.primary.unknowns[few],
    )
    round_it = 3 * np.exp(1j * np.arange(8))
    slow = solve.field(round_it) * np.exp(np.outer(band.lags(round_it), solve.transform.labels))
    fit = Rational.fit(band.sampling.fits[0].nodes[few], slow)
    found = measure(
        tones.setup_of(case), Band(replace(band.sampling, fits=(fit, fit)), solve, solve)
    )
    errors = abs(found.scattered - disk_field(k, places(result), 0)).max(axis=1) / found.scale
    assert errors.max() > 100 * found.space.max()
    assert (errors <= found.total + 1e-9).all()


def test_the_estimate_holds_an_error_that_the_check_shares_in_part():
    """As on the tip of a wedge, where a third more nodes leave over half of the error."""
    result = solve_tones(3.0, curve=DISK, **OUTSIDE, tolerance=1e-9)
    case = case_of(result)
    (band,) = bands_of(result, case.problem)
    solve, check = (
        replace(each, unknowns=each.unknowns * (1 + error))
        for each, error in ((band.primary, 0.7e-4), (band.check, 1e-4))
    )
    found = measure(tones.setup_of(case), Band(band.sampling, solve, check))
    error = abs(found.scattered - disk_field([3.0], places(result), 0)).max() / found.scale
    assert 0.6e-4 < error <= found.total


def test_the_estimate_holds_the_rounding_of_places_far_from_the_origin():
    """The receiver is typed as 2.3 from the centre, and a float can hold that only to 1e-7."""
    x = 1e9
    keys = {"sources": {"type": "plane", "direction": 90}, "receivers": [[x + 2.3, 0]]}
    result = solve_tones(2.0, curve={**DISK, "center": [x, 0]}, **keys, tolerance=1e-5)
    assert_contract(result, disk_field([2.0], np.array([-2.3j]), 0))
    assert true_errors(result, disk_field([2.0], np.array([-2.3j]), 0)) > 1e-8


def scene(**keys):
    source = {"type": "point", "position": [0.1, 0.2]}
    return load_case({"domain": "exterior", "sources": source, "harmonic": 1, **keys}).problem


def screen(*vertices, **keys):
    return {"shape": "polyline", "vertices": list(vertices), **keys}


SLOTTED = screen([1, 0.1], [1, 1], [-1, 1], [-1, -1], [1, -1], [1, -0.1])
MIRRORS = [
    {"shape": "formula", "x": f"{side}*(3 - s^2/20)", "y": "s", "range": [-1, 1], "closed": False}
    for side in (1, -1)
]
LOSSY = {"type": "impedance", "admittance": 0.5}


@pytest.mark.parametrize(
    ("keys", "rings"),
    [
        ({"curve": {**DISK, "center": [3, 0]}}, False),
        ({"curve": ROD}, True),
        ({"curve": SLOTTED}, True),
        ({"curve": SLOTTED, "boundary": LOSSY}, False),
        ({"curve": DISK, "domain": "interior"}, True),
        ({"curves": MIRRORS}, True),
        ({"ground": "hard", "curves": [screen([x, 0], [x, 1]) for x in (-3, 3)]}, False),
        ({"ground": "hard", "curves": [screen([x, 0], [x, 3]) for x in (-0.3, 0.3)]}, True),
    ],
)
def test_which_scenes_may_ring(keys, rings):
    assert may_ring(scene(**keys), 10, 20) == rings


@pytest.mark.parametrize("phi", [0, 0.003, 1, -2.5])
def test_the_rule_for_a_distant_source_does_not_grow(phi):
    def integrand(theta):
        return np.exp(30j * theta + 1.5e4j * np.cos(theta - phi))

    (angles, weights), (all_angles, all_weights) = (
        half_turn_rule(30, phi, 1e4, 2e4),
        half_turn_rule(3e4),
    )
    assert abs(integrand(angles) @ weights - integrand(all_angles) @ all_weights) < 1e-12
    assert len(half_turn_rule(30, phi, 1e9, 2e9)[0]) < 2 * len(angles) < len(all_angles)


def test_a_distant_source_over_a_ground_takes_no_more_solves_than_a_near_one():
    def solved(distance, count):
        source = {"type": "point", "position": [-distance, 2]}
        keys = {"ground": "hard", "curve": {**DISK, "radius": 0.3, "center": [0, 1]}}
        k = np.linspace(4, 6, 60)
        return solve_tones(k, **keys, sources=source, far_field={"count": count}, tolerance=1e-6)

    near, far = solved(5, 3), solved(500, 20001)
    assert far.resolution["solves"] <= 1.2 * near.resolution["solves"] < 100
    integral = simpson(abs(far.far_field.pattern) ** 2, x=np.radians(far.far_field.angle))
    np.testing.assert_allclose(far.far_field.cross_section, integral, rtol=1e-6)


def test_refinement_says_what_it_refines(monkeypatch):
    monkeypatch.setattr(simulation, "_WORTH_A_WORD", 0.0)
    keys = {"domain": "exterior", "curve": DISK, "receivers": [[2, 1]], "tolerance": 1e-8}
    radiating = {"type": "soft", "data": {"source": [0.3, 0.2]}}
    said = []
    case = load_case({**keys, "boundary": radiating, "harmonic": 2.404825557695773 / (2 * np.pi)})
    run.solve(case, Options(workers=1, notify=said.append))
    assert said[0].startswith("refining beside a false resonance: no digit is known so far")
    assert "next is a contour round the frequency 0.38273987" in said[0]


def test_the_forecast_of_a_sweep_that_was_not_tried_is_a_wide_range(monkeypatch):
    harmonic = {"from": 1, "to": 1.2, "count": 400}
    case = load_case({"domain": "exterior", "curve": ROD, **OUTSIDE, "harmonic": harmonic})
    tried = run.forecast(case, Options(workers=1))[1]
    monkeypatch.setattr("wavebie.solver.forecast._TRIAL_SECONDS", 0.0)
    untried = run.forecast(case, Options(workers=1))[1]
    assert untried.error is None
    assert tried.error <= case.tolerance
    for forecast, wide in ((tried, False), (untried, True)):
        least, most = forecast.seconds_range
        assert least < forecast.seconds < most
        assert (most > 10 * least) == wide
