"""A run compiles only if that pays, for itself or after the runs that went without."""

import pytest
from exact_fields import ricker
from scenes import KITE, plane

from wavebie.case.load import load_case
from wavebie.compiler import jit, notices
from wavebie.compiler.loops import cache_of
from wavebie.linear.iterative import IterativeJob
from wavebie.planning.compiling import SNAPSHOT_LOOPS, SOLVER_LOOPS
from wavebie.planning.errors import Errors
from wavebie.planning.pulses.frequency import FrequencyPlanner
from wavebie.planning.setup import Setup
from wavebie.solver import run
from wavebie.solver.engine import Engine, Options
from wavebie.solver.pulses import snapshots


@pytest.fixture(autouse=True)
def empty_cache(monkeypatch, tmp_path):
    monkeypatch.delenv("WAVEBIE_COMPILE")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(jit, "load_or_compile", lambda *_: pytest.fail("a loop was compiled"))
    monkeypatch.setattr(IterativeJob, "prepare", lambda *_: pytest.fail("a solve was iterative"))


def kite(frequency, **keys):
    case = {"domain": "exterior", "curve": KITE, "receivers": [[3, 0]], "tolerance": 1e-4}
    return load_case(case | {"sources": plane(ricker(frequency, 4)[0]), "time": TIME} | keys)


MID_SIZED, LARGE = 5, 25
TIME = {"end": 12, "samples": 241}


def test_only_a_run_that_repays_it_compiles():
    assert run.first_attempt(kite(MID_SIZED)).solver == "dense"
    assert run.first_attempt(kite(LARGE)).solver == "iterative"
    assert run.first_attempt(kite(MID_SIZED, solver="iterative")).solver == "iterative"


def test_loops_that_are_on_disk_are_used_by_a_mid_sized_run():
    for loop in SOLVER_LOOPS.loops:
        assert run.first_attempt(kite(MID_SIZED)).solver == "dense"
        (cache_of(loop).create() / "code.nbc").touch()
    assert run.first_attempt(kite(MID_SIZED)).solver == "iterative"


def test_repeated_mid_sized_runs_come_to_compile():
    run.solve(kite(MID_SIZED))
    lost = SOLVER_LOOPS.compile_seconds - SOLVER_LOOPS.seconds_to_repay()
    assert 0.4 < lost < SOLVER_LOOPS.compile_seconds / 2
    assert run.first_attempt(kite(MID_SIZED)).solver == "dense"
    while SOLVER_LOOPS.seconds_to_repay():
        SOLVER_LOOPS.record_loss(lost)
    assert run.first_attempt(kite(MID_SIZED)).solver == "iterative"
    assert run.first_attempt(kite(0.5)).solver == "dense"


@pytest.mark.parametrize("text", ["", "nan", "-5", "\0"])
def test_a_damaged_tally_counts_as_none(text, tmp_path):
    SOLVER_LOOPS.record_loss(1)
    (tally,) = tmp_path.rglob("*.txt")
    tally.write_text(text)
    assert SOLVER_LOOPS.seconds_to_repay() == SOLVER_LOOPS.compile_seconds


def test_a_refinement_that_repays_it_compiles():
    planner = FrequencyPlanner(Setup.of(kite(MID_SIZED)), lambda cost: True)
    attempts = [planner.first(limit=1e9)]
    for error in 1e-1, 1e-2, 1e-3:
        attempts.append(planner.decide(attempts[-1], Errors(error, 0), 1e9))
    assert (attempts[0].solver, attempts[-1].solver) == ("dense", "iterative")


def test_tones_compile_only_if_that_pays(monkeypatch):
    def solvers(top):
        case = {"domain": "exterior", "curve": KITE, "receivers": [[3, 0]], "tolerance": 1e-3}
        tones = [top * (1 - n / 50) for n in range(25)]
        case = load_case(case | {"sources": {"type": "plane", "direction": 0}, "harmonic": tones})
        return {task.solver for task in run.planned(case)[1]}

    assert solvers(40) == {"dense"}
    monkeypatch.setenv("WAVEBIE_COMPILE", "always")
    assert "iterative" in solvers(40)


def test_a_check_does_not_compile_and_counts_the_time_for_it(monkeypatch):
    monkeypatch.setattr(run, "slowdown", lambda: 1.0)
    _, forecast = run.forecast(kite(MID_SIZED, solver="iterative"))
    assert forecast.error is not None
    assert forecast.seconds > SOLVER_LOOPS.compile_seconds


def test_snapshots_that_go_without_their_loop_add_to_its_tally(monkeypatch):
    monkeypatch.setattr(snapshots, "_seconds_saved", lambda *_: 1.0)
    run.solve(kite(0.5, snapshots={"times": [5], "x": [-2, 2, 9], "y": [-2, 2, 9]}))
    assert SNAPSHOT_LOOPS.seconds_to_repay() == SNAPSHOT_LOOPS.compile_seconds - 1


def test_a_run_is_told_once_that_it_compiles():
    told = []
    with Engine.open(kite(0.5), Options(notify=told.append)):
        notices.tell(notices.COMPILING)
        notices.tell(notices.COMPILING)
    notices.tell(notices.NOT_KEPT)
    assert told == [notices.COMPILING]
