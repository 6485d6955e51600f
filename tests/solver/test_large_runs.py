"""The ways in which large runs save work keep the contract. Here they are made to on small ones."""

from dataclasses import replace

import numpy as np
import pytest
from cli.command_runs import CONFIGS
from exact_fields import disk, from_laplace, ricker, room_images
from scenes import (
    ELL,
    KITE,
    SQUARE,
    assert_contract,
    circle,
    pairs,
    plane,
    point,
    polygon,
    polyline,
    relative,
)

from wavebie.case.load import load_case, load_case_text
from wavebie.planning import costs
from wavebie.planning.pulses import stages
from wavebie.planning.pulses.frequency import FrequencyPlanner
from wavebie.planning.pulses.ringing import longest_flight
from wavebie.planning.setup import Setup
from wavebie.solver import run
from wavebie.solver.engine import Engine, Options
from wavebie.solver.pulses.attempts import Attempts
from wavebie.solver.restore import expansions_of
from wavebie.synthesis.frequency import Frequencies
from wavebie.synthesis.ringing import continued
from wavebie.synthesis.subbands import Window, split

POINTS = np.array([2, -1.5j, -1.2 + 1.2j])
DISK = {"domain": "exterior", "curve": circle(), "receivers": pairs(POINTS)}


@pytest.fixture
def solves(monkeypatch):
    """The plan and the number of unknowns of every solve."""
    seen, solve = [], Engine.solve_frequencies

    def recorded(self, discretisation, plan, *rest):
        seen.append((plan, discretisation.size))
        return solve(self, discretisation, plan, *rest)

    monkeypatch.setattr(Engine, "solve_frequencies", recorded)
    return seen


@pytest.fixture
def always_in_stages(monkeypatch):
    monkeypatch.setattr(stages, "_WORTHWHILE", 0.0)
    monkeypatch.setattr(stages, "_SHORTEST", 1)
    monkeypatch.setattr(costs, "extra_stage", lambda *_: 0.0)
    monkeypatch.setattr(costs, "roughly", lambda modes, nodes: modes * nodes**4)


def solve(**keys):
    return run.solve(load_case(keys), Options(workers=1))


@pytest.mark.filterwarnings("error")
def test_a_window_with_no_edge_passes_any_damping():
    assert (Window()(Frequencies(0, 0.5, 0.6, 40.0, 8).labels) == 1).all()


def test_a_tone_over_a_long_ground_is_not_factorised_whole():
    case = load_case(CONFIGS / "highway.yaml", {"harmonic": 2500})
    (task,) = run.planned(case)[1]
    cost = replace(task, solver="iterative").cost(False)
    assert cost.iterative.best(cost.steps, 1, 1, cost.iterative.top) < cost.iterative.top - 1


def test_the_windows_of_the_parts_sum_to_one():
    plan = Frequencies(0, 10, 12, 1.0, 400)
    total = np.zeros(400, complex)
    for part, window in split(plan, [40, 90, 150, np.inf]):
        assert np.array_equal(part.labels, plan.labels[part.run])
        total[part.run] += window(part.labels)
    assert abs(total - 1).max() < 1e-15


@pytest.mark.parametrize(("kind", "solver"), [("neumann", "iterative"), ("dirichlet", "dense")])
def test_a_disk_in_stages(kind, solver, solves, always_in_stages):
    case = {**DISK, "boundary": kind, "sources": plane(ricker(3, 2)[0]), "solver": solver}
    result = solve(**case, time={"end": 10, "samples": 301}, tolerance=1e-4)
    assert len({size for _, size in solves}) >= 4
    assert_contract(
        result, from_laplace(lambda s: disk(s, POINTS, kind), result.receivers.time, 3, 2)
    )
    again = run.solve(load_case_text(result.case), Options(workers=1))
    assert relative(again.receivers.total, result.receivers.total) < 1e-12


def test_stages_leave_a_tight_tolerance_to_the_first_attempt(solves, always_in_stages):
    case = {**DISK, "sources": plane(ricker(2, 2)[0]), "time": {"end": 7, "samples": 101}}
    planner = FrequencyPlanner(Setup.of(load_case({**case, "tolerance": 1e-10})), lambda _: True)
    attempt = planner.first()
    solution = Attempts(planner.setup, Engine(planner.setup.case, Options(workers=1)))(
        attempt, None
    )
    assert len(solves) >= 4
    assert solution.measurement.total < 1e-9


def test_a_room_in_stages(solves, always_in_stages):
    signal, *pulse = ricker(3, 0.6)
    points, source = np.array([0.4 + 0.9j, 1.6 + 0.3j]), 1.1 + 0.6j
    room = polygon((0, 0), (2, 0), (2, 1.3), (0, 1.3))
    case = {"curve": room, "sources": point(signal, source), "receivers": pairs(points)}
    result = solve(**case, time={"end": 12, "samples": 101}, tolerance=1e-3, solver="iterative")
    assert len({size for _, size in solves}) >= 4
    exact = room_images(points, result.receivers.time, source, 2, 1.3, 1, *pulse)
    assert_contract(result, exact)


@pytest.mark.parametrize(
    "curves",
    [
        [{**SQUARE, "inside": {"c": 0.8, "density": 2}}],
        [{**SQUARE, "edges": {1: "soft"}}, polyline((0.7, 0.7), (1.5, 1))],
        [polyline((0, -1), (0.3, 0), (0, 1), boundary="soft"), circle(0.3, 1)],
    ],
)
def test_densities_keep_their_field_on_other_nodes(curves):
    keys = {**DISK, "curve": None, "curves": curves, "sources": plane(ricker(0.5, 5)[0])}
    case = load_case({**keys, "tolerance": 1e-5, "time": [5, 7, 9]})
    solved, _ = expansions_of(run.solve(case), case.problem)
    meshing = run.first_attempt(load_case({**keys, "sources": plane(ricker(1, 5)[0])})).meshing
    other = run.first_attempt(case).meshing
    finer = replace(other.layouts, curves=meshing.layouts.curves).discretise(other.counts(4))
    moved = replace(
        solved,
        discretisation=finer,
        unknowns=finer.resampled(solved.discretisation, solved.unknowns),
    )
    assert relative(moved.field(POINTS), solved.field(POINTS)) < 1e-5


def test_an_m_of_the_users_own_holds_at_every_frequency(solves, always_in_stages):
    solve(**DISK, sources=plane(ricker(2, 2)[0]), time=[10], M=70, tolerance=1e-3)
    assert {size for plan, size in solves[1::2]} == {140}
    assert all(type(plan) is Frequencies for plan, _ in solves)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-8])
def test_the_stages_of_a_hurried_solve_have_nodes_and_frequencies(tolerance):
    case = {"domain": "exterior", "curves": [circle(), circle(0.1, 2)], "tolerance": tolerance}
    case |= {"sources": plane(ricker(30, 1)[0]), "receivers": [[-2, 0]], "time": [9]}
    planner = FrequencyPlanner(Setup.of(load_case(case)), lambda cost: True)
    attempt = planner.first(limit=1e-3)
    for counts in (attempt.check_counts, attempt.meshing.coarser(attempt.check_counts)):
        parts = stages.stages(planner.setup, attempt.meshing, attempt.transform, counts)
        assert len(parts) > 1
        assert all(min(part.counts) >= 4 and part.window.low < part.window.high for part in parts)


def test_a_small_body_does_not_try_one_short_period_after_another(solves):
    case = {**DISK, "curve": circle(1e-4), "sources": plane(ricker(0.5, 5)[0])}
    solve(**case, time={"end": 12, "samples": 51}, tolerance=1e-3)
    assert len(solves) <= 4


def test_a_decaying_response_is_continued_to_any_frequency():
    def transform(s):  # of exp(-(t - 1)²/0.04), and of its echo
        return (np.exp(0.01 * s**2) * (np.exp(-s) - 0.3 * np.exp(-2.5 * s)))[:, None]

    short, s = Frequencies(0, 7, 10, 0.3, 120), 0.02 + 1j * np.linspace(0, 30, 700)
    assert relative(continued(short, transform(short.labels), s), transform(s)) < 1e-9


@pytest.mark.parametrize(("far", "end"), [(1, 100), (100, 210)])
def test_a_long_run_round_a_disk_takes_few_solves(far, end, solves):
    case = {**DISK, "sources": plane(ricker(0.7, 4)[0]), "receivers": pairs(far * POINTS)}
    result = solve(**case, time={"end": end, "samples": 801}, tolerance=1e-3)
    assert sum(plan.count for plan, _ in solves) < 0.6 * result.resolution["frequencies"]
    exact = from_laplace(lambda s: disk(s, far * POINTS), result.receivers.time, 0.7, 4)
    assert_contract(result, exact)


def test_a_long_signal_from_afar_matches_the_solve_at_every_frequency(solves, monkeypatch):
    chirp = {"type": "chirp", "from": 0.3, "to": 0.8, "duration": 300}
    case = {**DISK, "curve": SQUARE, "sources": point(chirp, 30j), "tolerance": 1e-3}
    result = solve(**case, time={"end": 345, "samples": 401})
    assert all(plan.impulse for plan, _ in solves)
    monkeypatch.setattr("wavebie.solver.pulses.series.short_series", lambda *_: None)
    exact = solve(**{**case, "tolerance": 1e-5}, time={"end": 345, "samples": 401})
    assert_contract(result, exact.receivers.scattered)


@pytest.mark.parametrize("inside", [{"c": 0.5}, {"density": 0.003}])
def test_a_body_that_rings_on_is_solved_at_every_frequency(inside, solves, monkeypatch):
    case = {**DISK, "curve": circle(inside=inside), "sources": plane(ricker(0.3, 8)[0])}
    result = solve(**case, time={"end": 130, "samples": 201}, tolerance=1e-3)
    assert [getattr(solves[i][0], "impulse", False) for i in (0, -1)] == [True, False]
    monkeypatch.setattr("wavebie.solver.pulses.series.short_series", lambda *_: None)
    exact = solve(**case, time={"end": 130, "samples": 201}, tolerance=1e-5)
    assert_contract(result, exact.receivers.scattered)


@pytest.mark.parametrize("tolerance", [1e-2, 3e-3])
def test_the_silence_between_two_echoes_is_not_taken_for_the_end(tolerance, monkeypatch):
    case = {"domain": "exterior", "curves": [circle(0.5, -5), circle(0.5, 5)]}
    case |= {"sources": plane(ricker(1, 3)[0], 90), "receivers": [[0, 0], [4, 1]]}
    result = solve(**case, time={"end": 100, "samples": 1001}, tolerance=tolerance)
    monkeypatch.setattr("wavebie.solver.pulses.series.short_series", lambda *_: None)
    exact = solve(**case, time={"end": 100, "samples": 1001}, tolerance=1e-5)
    assert_contract(result, exact.receivers.scattered)


@pytest.mark.parametrize("mass", [1e4, 3e4, 3e5])
def test_a_tone_gathers_the_faint_ringing_of_a_wall(mass, monkeypatch):
    wall = {"type": "impedance", "resistance": 1e-3, "mass": mass, "stiffness": 36 * mass}
    case = {**DISK, "boundary": wall, "sources": plane("sin(6*t)*(1 + tanh(t - 8))/2")}
    result = solve(**case, time={"end": 60, "samples": 601}, tolerance=1e-3)
    monkeypatch.setattr("wavebie.solver.pulses.series.short_series", lambda *_: None)
    exact = solve(**case, time={"end": 60, "samples": 601}, tolerance=1e-5)
    assert_contract(result, exact.receivers.scattered)


def test_residuals_do_not_pass_for_ringing(solves):
    case = {**DISK, "sources": plane(ricker(2, 2)[0]), "time": {"end": 120, "samples": 301}}
    periods = []
    for solver in ("dense", "iterative"):
        solve(**case, tolerance=1e-3, solver=solver)
        periods.append(solves[-1][0].period)
    assert periods[1] < 1.1 * periods[0]


@pytest.mark.parametrize(
    ("curve", "convex"), [(circle(), True), (SQUARE, True), (KITE, False), (ELL, False)]
)
def test_only_a_convex_body_has_no_echoes(curve, convex):
    case = load_case({"domain": "exterior", "curve": curve, "boundary": {"data": "t"}, "time": [9]})
    assert (longest_flight(Setup.of(case)) == 0) == convex


@pytest.mark.parametrize("curve", [circle(), {**SQUARE, "inside": {"c": 2}}])
def test_the_compiled_snapshots_are_the_plain_ones(curve, monkeypatch):
    frames = {"times": [4, 5, 6], "x": [-2, 2, 61], "y": [-1.5, 1.5, 47]}
    case = {**DISK, "curve": curve, "sources": plane(ricker(0.5, 4)[0]), "snapshots": frames}
    plain = solve(**case, tolerance=1e-3).snapshots.scattered
    monkeypatch.setattr(costs, "LOADING", -1e-9)
    monkeypatch.setattr("wavebie.planning.heuristics.solvers", lambda setup: ["dense"])
    compiled = solve(**case, tolerance=1e-3).snapshots.scattered
    assert 0 < relative(np.nan_to_num(compiled), np.nan_to_num(plain)) < 1e-9


def test_the_compiled_snapshots_of_a_very_faint_wave_are_not_dropped(monkeypatch):
    monkeypatch.setattr(costs, "LOADING", -1e-9)
    monkeypatch.setattr("wavebie.planning.heuristics.solvers", lambda setup: ["dense"])
    frames = {"times": [4, 5, 6], "x": [-2, 2, 61], "y": [-1.5, 1.5, 47]}
    loud, faint = (
        solve(
            **{**DISK, "sources": plane({**ricker(0.5, 4)[0], "amplitude": size})},
            snapshots=frames,
            tolerance=1e-3,
        ).snapshots.scattered
        / size
        for size in (1, 1e-170)
    )
    assert relative(np.nan_to_num(faint), np.nan_to_num(loud)) < 1e-4


def test_a_very_faint_wave_gets_the_residuals_of_a_loud_one():
    loud, faint = (
        solve(
            **{**DISK, "sources": plane({**ricker(0.5, 4)[0], "amplitude": size})},
            solver="iterative",
            tolerance=1e-6,
        ).receivers.scattered
        / size
        for size in (1, 1e-170)
    )
    assert relative(faint, loud) < 1e-9


def test_many_blunt_corners_get_few_nodes_and_keep_the_contract():
    turns = np.exp(2j * np.pi * np.arange(60) / 60)
    island = polygon(*pairs(turns * (1 + 0.02 * np.random.default_rng(1).normal(size=60))))
    case = {
        **DISK,
        "curve": island,
        "sources": plane(ricker(0.4, 6)[0]),
        "time": np.arange(12.0).tolist(),
    }
    result = solve(**case, tolerance=1e-3)
    assert result.resolution["nodes"] < 60 * 14
    assert_contract(result, solve(**case, tolerance=1e-5).receivers.scattered)


def test_the_estimate_has_a_margin_beside_a_needle():
    needle = polygon((-1, 0), (1, 0.04), (1, -0.04), boundary="soft")
    case = {**DISK, "curve": needle, "sources": point(ricker(0.5, 5)[0], -1.2 + 0j)}
    case |= {"receivers": [[-1.9, 0.3]], "time": {"end": 11, "samples": 101}}
    result, exact = (solve(**case, tolerance=tolerance) for tolerance in (1e-3, 3e-5))
    error = relative(result.receivers.scattered, exact.receivers.scattered)
    assert 1.7 * error < result.error_estimate


def test_a_wide_cluster_gets_a_batch_for_each_worker():
    class Hundred:
        count, batches = 100, []

        def run(self, job, tasks):
            self.batches.append(len(tasks))
            return enumerate(map(job, tasks))

    case = load_case({**DISK, "sources": plane(ricker(3, 2)[0]), "time": [10], "tolerance": 1e-3})
    engine = Engine(case, Options(scheduler="a cluster"), Hundred())
    planner = FrequencyPlanner(Setup.of(case), engine.fits)
    run.refine(run.kind_of(case)(case, engine), engine)
    assert planner.first().transform.count < 160
    assert min(Hundred.batches) >= 100
