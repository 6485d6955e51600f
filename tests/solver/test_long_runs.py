"""A long run outside a body that rings briefly: its field, its parts, and its stored densities."""

from dataclasses import replace

import numpy as np
import pytest
from exact_fields import disk, from_laplace, gaussian, ricker
from scenes import SQUARE, assert_contract, circle, pairs, plane, point, relative, solve
from scipy import special

import wavebie
from wavebie.case.load import load_case
from wavebie.planning.pulses.frequency import FrequencyPlanner
from wavebie.planning.setup import Setup
from wavebie.plot.draw.field.frames import lively_window
from wavebie.solver.engine import Engine, Options
from wavebie.solver.evaluate import changed_case
from wavebie.solver.pulses.attempts import Attempts
from wavebie.solver.run import evaluate

POINTS = np.array([150, -1.5j, -12 + 12j])
PULSE = ricker(0.7, 4)[0]
FAR = {
    "domain": "exterior",
    "curve": circle(),
    "sources": plane(PULSE),
    "receivers": pairs(POINTS),
    "time": {"end": 165, "samples": 601},
    "tolerance": 1e-3,
}


def first_solution(**keys):
    setup = Setup.of(load_case(FAR | keys))
    attempt = FrequencyPlanner(setup, lambda _: True).first()
    return Attempts(setup, Engine(setup.case, Options(workers=1)))(attempt, None)


def summed(result, times):
    """The densities in time, as a script gets them from the modes."""
    start, period = result.resolution["start"], result.resolution["period"]
    return (
        2 / period * (np.exp(np.outer(times - start, result.modes)) @ result.curves[0].density).real
    )


def disk_and_source(k, points, kind, source):
    """What the unit disk scatters of a point source, by the Bessel series."""
    n = np.arange(int(abs(k) + 6 * abs(k) ** (1 / 3)) + 14)[:, None]
    inner, outer = (special.iv, special.kv) if kind == "dirichlet" else (special.ivp, special.kvp)
    waves = special.kv(n, k * abs(source)) * special.kv(n, k * abs(points))
    terms = np.where(n, 2, 1) * inner(n, k) / outer(n, k) * waves
    return -(terms * np.cos(n * np.angle(points / source))).sum(axis=0) / (2 * np.pi)


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"boundary": "soft", "sources": point(gaussian(0.4, 4)[0], 3j)},
        {"curve": circle(0.1), "boundary": {"type": "impedance", "resistance": 1, "mass": 0.3}},
        {"curve": {**SQUARE, "inside": {"c": 1.2}}},
        {"sources": plane(PULSE) + plane(PULSE, 90), "shots": "each"},
    ],
)
def test_the_field_from_few_frequencies_is_that_from_all(keys):
    points, times = np.append(POINTS, [0.3 + 1.001j, 1e4]), np.linspace(0, 165, 300)
    for few in first_solution(**keys).check.shots:
        assert few.continuation
        plan = few.transform
        unknowns = few.continuation.on(plan, few.unknowns, 1e-20)
        every = replace(few, unknowns=unknowns, continuation=None, shared=None)
        expected = plan.in_time(every.field(points), times)
        assert relative(plan.in_time(few.field(points), times), expected) < 1e-6
        assert relative(few.field(points, plan.inverse(times)), expected) < 1e-6


@pytest.mark.parametrize(("kind", "source"), [("dirichlet", 3j), ("neumann", 140j)])
def test_only_the_lowest_frequencies_follow_the_tail_of_a_point_source(kind, source):
    points = POINTS[abs(POINTS) + abs(source) < 160]
    keys = {"boundary": kind, "sources": point(PULSE, source), "receivers": pairs(points)}
    solution = first_solution(**keys, tolerance=1e-4)
    plan, (first, *lower) = solution.primary.transform, solution.primary.continuation.parts
    assert lower
    assert first.series.period < 0.3 * plan.period
    reading = solution.measurement.receivers
    exact = from_laplace(
        lambda s: disk_and_source(s, points, kind, source), reading.probes.times, 0.7, 4
    )
    assert relative(reading.values.T, exact) < solution.measurement.total < 1e-4


def test_the_estimate_shows_where_the_band_of_an_impulse_ends(monkeypatch):
    case = FAR | {"curve": circle(0.05), "receivers": [[150, 0]], "tolerance": 1e-2}
    case |= {"sources": plane(gaussian(0.43, 4.3)[0], 30)}
    result = solve(**case)
    monkeypatch.setattr("wavebie.solver.pulses.series.short_series", lambda *_: None)
    better = solve(**case | {"tolerance": 1e-5}).receivers.scattered
    assert 2 * relative(result.receivers.scattered, better) < result.error_estimate < 1e-2


def test_what_a_gate_passes_before_the_origin_does_not_come_back_at_the_end():
    result = solve(
        **FAR | {"receivers": [[1.7, -1]], "time": {"end": 82, "samples": 401}, "tolerance": 1e-6}
    )
    points = np.array([1.7 - 1j])
    exact = from_laplace(lambda s: disk(s, points), result.receivers.time, 0.7, 4)
    assert 3 * relative(result.receivers.scattered, exact) < result.error_estimate < 1e-6


def test_the_estimate_shows_what_a_gate_takes_from_the_onset():
    keys = {"sources": plane(ricker(0.5, 5)[0]), "receivers": [[-100, 0]], "tolerance": 1e-8}
    result = solve(**FAR | keys | {"time": {"end": 120, "samples": 601}})
    points = np.array([-100 + 0j])
    exact = from_laplace(lambda s: disk(s, points), result.receivers.time, 0.5, 5)
    assert relative(result.receivers.scattered, exact) < result.error_estimate < 1e-8


def test_the_late_frequencies_of_a_chirp_are_solved_as_well_as_the_early():
    chirp = {"type": "chirp", "from": 1, "to": 4, "duration": 100}
    keys = {"sources": plane(chirp), "receivers": [[-2, 0]], "time": {"end": 106, "samples": 999}}
    dense, iterative = (
        first_solution(**keys, tolerance=1e-4, solver=solver).measurement.receivers.values
        for solver in ("dense", "iterative")
    )
    assert relative(iterative, dense) < 2e-6


def test_early_snapshots_take_a_short_series():
    frames = {"times": [3.5, 5], "x": [1.1, 3, 4], "y": [-2, 2, 3]}
    primary = first_solution(snapshots=frames).primary
    assert primary.until(6).transform.count < 0.2 * primary.transform.count
    assert primary.until(160) is primary
    result = solve(**FAR, snapshots=frames)
    shown = result.snapshots
    pixels = (shown.x + 1j * shown.y[:, None]).ravel()
    exact = from_laplace(lambda s: disk(s, pixels), shown.time, 0.7, 4)
    assert_contract(result, exact, shown.scattered.reshape(2, -1))


@pytest.mark.parametrize("keys", [{}, {"curve": {**SQUARE, "edges": {1: "soft"}}}])
def test_the_stored_densities_serve_the_whole_run(keys, tmp_path):
    case = FAR | {"receivers": [[900, 0], [0, 2]], "time": [2, 3, 4, 901, 902, 903, 914]} | keys
    solve(**case | {"sources": plane(ricker(1.5, 2)[0]), "tolerance": 1e-2}).save(tmp_path / "r.h5")
    result = wavebie.load_result(tmp_path / "r.h5")
    assert len(result.modes) == result.resolution["frequencies"]
    again = evaluate(result, changed_case(result, {}))
    assert relative(again.receivers.scattered, result.receivers.scattered) < 1e-4
    pulse, silence = (
        abs(summed(result, t)).max() for t in (np.arange(1, 5), np.arange(50, 900, 7))
    )
    assert silence < 1e-2 * pulse


def test_an_error_that_damping_leaves_is_met_with_nodes():
    case = FAR | {"receivers": [[900, 0], [0, 2]], "time": [2, 3, 4, 901, 902, 903, 914]}
    result = solve(**case | {"sources": plane(ricker(1.5, 2)[0]), "tolerance": 1e-2})
    assert result.within_tolerance
    assert result.resolution["frequencies"] < 8000


def test_default_snapshots_find_a_brief_pulse_in_a_long_run():
    case = FAR | {"receivers": [[1200, 0]], "time": [1201, 1202, 1203, 1440], "tolerance": 1e-2}
    first, last = lively_window(solve(**case | {"sources": plane(ricker(1.5, 2.5)[0])}))
    assert 0 < first < 2 < 3.5 < last < 8
