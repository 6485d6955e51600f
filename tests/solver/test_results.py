"""What a result holds, and what can be done with it afterwards."""

from pathlib import Path

import numpy as np
import pytest
import yaml
from exact_fields import disk, from_laplace, ricker
from scenes import ELL, assert_contract, circle, pairs, plane, point, polyline, relative, solve

import wavebie
from wavebie.case.load import load_case, load_case_text
from wavebie.planning import heuristics
from wavebie.solver import run
from wavebie.solver.engine import Options

PULSE = ricker(0.5, 5)[0]
DISK = {"domain": "exterior", "curve": circle(), "sources": plane(PULSE)}
PISTON = {"data": "step(x - 0.5) * exp(-(t - 6)^2)"}
STORED = Path(__file__).parents[1] / "stored"


@pytest.mark.parametrize(
    "keys",
    [
        {"curve": ELL, "sources": point(PULSE, -0.5), "tolerance": 1e-3, "receivers": [[0, -0.5]]},
        {"curve": "kite", "boundary": {"data": "t^4"}, "tolerance": 1e-3},
        {"curve": "kite", "boundary": {"data": "t^2"}, "tolerance": 1e-2, "method": "laguerre"},
        {**DISK, "curve": [circle(), polyline((1.02, 0), (2, 0))], "receivers": [[0, 2]]},
        {**DISK, "receivers": [[0, 2]], "M": 13},
        {**DISK, "receivers": [[0, 2]], "M": 6},
        {"curve": circle(), "boundary": PISTON, "receivers": [[0, 1]], "time": [5, 6, 7]},
        yaml.safe_load((STORED.parent / "cases" / "tiny-disk.yaml").read_text()),
    ],
)
def test_the_stored_case_solves_again_to_the_same_result(keys):
    first = solve(**keys)
    again = run.solve(load_case_text(first.case))
    assert yaml.safe_load(again.case) == yaml.safe_load(first.case)
    assert again.within_tolerance == first.within_tolerance
    if first.receivers:
        assert relative(again.receivers.total, first.receivers.total) < 1e-13
    for before, after in zip(first.curves, again.curves, strict=True):
        assert relative(after.density, before.density) < 1e-9


def test_a_stored_miss_stays_a_miss(monkeypatch):
    """A fixed M is checked on more nodes, which here would show it to be good enough."""
    monkeypatch.setattr("wavebie.planning.thresholds.REFINEMENT_SECONDS", 0)
    monkeypatch.setattr("wavebie.planning.thresholds.PATIENCE_FACTOR", 1)
    first = run.solve(load_case(STORED.parent / "cases" / "half-disk.yaml", ["tolerance=3e-5"]))
    again = run.solve(load_case_text(first.case))
    assert again.error_estimate == pytest.approx(first.error_estimate)
    assert not again.within_tolerance
    assert run.solve(load_case_text(first.case, ["check=finer"])).within_tolerance


def test_a_wall_that_was_cut_at_a_jump_is_stored_and_evaluated(tmp_path):
    case = {"curve": circle(), "boundary": PISTON, "receivers": [[0, 1]], "time": [5, 6, 7]}
    solve(**case).save(tmp_path / "piston.h5")
    stored = wavebie.load_result(tmp_path / "piston.h5")
    assert stored.format_version == 2
    assert relative(wavebie.evaluate(stored).receivers.total, stored.receivers.total) < 1e-12


def test_new_outputs_beside_a_jump_that_was_not_resolved_get_an_honest_estimate():
    case = {"curve": circle(), "boundary": PISTON, "time": [5, 6, 7]}
    far, beside = solve(**case, receivers=[[0, 0]]), pairs(np.exp(1j * np.array([1.05])))
    with pytest.warns(wavebie.AccuracyWarning):
        new = wavebie.evaluate(far, receivers=beside)
    exact = solve(**case, receivers=beside)
    assert far.format_version == 1
    assert relative(new.receivers.total, exact.receivers.total) <= new.error_estimate


def test_new_outputs_from_the_densities_keep_the_contract():
    result, points = solve(**DISK, receivers=[[3, 0]], time={"end": 10}), np.array([2j, -4])
    new = wavebie.evaluate(result, receivers=pairs(points), time=[4, 9.5, 6])
    assert_contract(new, from_laplace(lambda s: disk(s, points), new.receivers.time, 0.5, 5))
    with pytest.raises(wavebie.CaseError, match="later end"):
        wavebie.evaluate(result, time=[30])


def test_a_case_with_no_outputs_is_measured_on_its_walls():
    assert solve(**DISK, snapshots=False).within_tolerance
    assert not solve(**DISK, snapshots=False, M=5).within_tolerance


def test_pixels_on_a_screen_have_a_value_and_one_on_a_source_has_none():
    frames = solve(
        domain="exterior",
        curve=polyline((-1, 0), (1, 0)),
        sources=point(PULSE, 0.5j),
        snapshots={"times": [5.5], "x": [-2, 2, 9], "y": [-1, 1, 5]},
    ).snapshots
    assert np.argwhere(np.isnan(frames.total)).tolist() == [[0, 3, 4]]
    # A flat hard screen scatters equal and opposite fields to its two sides.
    assert abs(frames.scattered[0] + frames.scattered[0, ::-1]).max() < 1e-9
    assert abs(frames.scattered).max() > 1e-3


@pytest.mark.parametrize("boundary", ["hard", "soft", {"type": "impedance", "admittance": 0.4}])
def test_the_hierarchical_solver_keeps_the_contract(boundary):
    body = {"shape": "ellipse", "a": "0.3 + k/500", "b": 0.2, "rotate": "37*k"}
    case = {
        "domain": "exterior",
        "curves": [
            {**body, "array": {"count": [4, 3], "spacing": [1, 1]}},
            polyline((-1, 0), (-1, 2), boundary="hard"),
        ],
        "boundary": boundary,
        "sources": plane({"type": "ricker", "frequency": 0.4}, 20),
        "receivers": [[0.5, 0.5], [5, 1]],
        "time": {"end": 12, "samples": 61},
    }
    dense = solve(**case, solver="dense", tolerance=1e-6)
    assert_contract(solve(**case, solver="hierarchical", tolerance=1e-4), dense.receivers.scattered)


@pytest.mark.parametrize(
    ("side", "solver"), [(3, "dense"), (10, "iterative"), (40, "hierarchical")]
)
def test_the_solver_that_wins_is_picked(side, solver):
    rods = circle(0.3, array={"count": [side, side], "spacing": [1, 1]})
    case = load_case({**DISK, "curve": rods, "receivers": [[-2, 0]], "tolerance": 1e-4})
    assert run.first_attempt(case, Options(max_memory=10**10)).solver == solver


@pytest.mark.parametrize("name", ["format-1-frequency.h5", "format-1-laguerre.h5"])
def test_results_of_every_format_still_open_evaluate_and_solve(name):
    stored = wavebie.load_result(STORED / name)
    for new in (wavebie.evaluate(stored), run.solve(load_case_text(stored.case))):
        assert relative(new.receivers.total, stored.receivers.total) < stored.tolerance
        assert np.allclose(new.snapshots.total, stored.snapshots.total, atol=1e-3, equal_nan=True)


def test_nodes_take_one_step_when_their_own_error_is_already_below_the_target():
    assert heuristics.next_scale([(1.0, 1.5e-13), (1.3, 1e-13)], target=1e-12, step=1.3) == 1.3


@pytest.mark.parametrize("name", ["format-2-network.h5", "format-2-cut.h5"])
def test_results_of_format_2_evaluate_to_their_own_fields(name):
    stored = wavebie.load_result(STORED / name)
    assert stored.format_version == 2
    assert relative(wavebie.evaluate(stored).receivers.total, stored.receivers.total) < 1e-9
    again = run.solve(load_case_text(stored.case))
    assert relative(again.receivers.total, stored.receivers.total) < stored.tolerance


def test_stored_tones_on_whole_curves_are_read_and_written_in_their_own_layout():
    """The second release wrote this file: soft, hard and absorbing curves of both orientations,
    two shots, and a density of 7. Its unknowns are in another order and scale than the solver's."""
    stored = wavebie.load_result(STORED / "format-2-whole-curves.h5")
    again = wavebie.evaluate(stored)
    assert relative(again.receivers.scattered, stored.receivers.scattered) < 1e-9
    assert relative(again.unknowns[0], stored.unknowns[0]) < 1e-14


def test_a_near_miss_that_format_1_solved_as_a_gap_is_still_evaluated_as_one():
    stored = wavebie.load_result(STORED / "format-1-near-miss.h5")
    assert not load_case_text(stored.case).problem.has_whole_curves
    assert relative(wavebie.evaluate(stored).receivers.total, stored.receivers.total) < 1e-6
