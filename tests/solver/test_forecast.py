"""What is said of a solve before it and during it, and how a time limit ends it."""

import itertools

import pytest
from scenes import circle, plane

import wavebie
from wavebie.case.load import load_case
from wavebie.runtime import speed
from wavebie.solver import forecast, run
from wavebie.solver.engine import Options
from wavebie.solver.pulses import pilot

DISK = {"domain": "exterior", "curve": circle(0.3), "receivers": [[1, 0]], "time": {"end": 4}}
SMOOTH = {**DISK, "sources": plane({"type": "ricker", "frequency": 1})}
BURST = {**DISK, "sources": plane("sin(pi*t/2)^4 * step(2 - t)"), "tolerance": 1e-6}
RODS = {
    "domain": "exterior",
    "curve": circle(0.4, array={"count": [4, 2], "spacing": [1, 1]}),
    "sources": plane({"type": "ricker", "frequency": 0.45}),
    "receivers": [[5, 0.5]],
    "time": {"end": 60},
    "tolerance": 1e-2,
    "solver": "dense",
}


def size(resolution):
    return resolution["frequencies"] * resolution["nodes"] ** 2


@pytest.mark.parametrize("trial_seconds", [0, 0.3], ids=["from a pilot", "from a trial"])
@pytest.mark.parametrize("case", [SMOOTH, BURST, RODS], ids=["smooth", "burst", "rods"])
def test_the_forecast_foresees_the_refinement(case, trial_seconds, monkeypatch):
    monkeypatch.setattr(forecast, "_TRIAL_SECONDS", trial_seconds)
    expected, said = run.forecast(load_case(case))[1], []
    result = run.solve(load_case(case), Options(notify=said.append))
    assert expected.refines == bool(said) == (case is not SMOOTH)
    assert 1 / 3 < size(expected.final) / size(result.resolution) < 3


TONE = {**SMOOTH, "sources": {"type": "plane", "direction": 0}, "harmonic": 1, "time": None}


@pytest.mark.parametrize("case", [SMOOTH, TONE], ids=["pulse", "tone"])
def test_a_slower_machine_changes_the_time_and_nothing_else(case, monkeypatch):
    def expected(factor):
        for module in run, forecast:
            monkeypatch.setattr(module, "slowdown", lambda: factor)
        return run.forecast(load_case(case))[1]

    monkeypatch.setattr("time.process_time", lambda: 0.0)
    usual, slow = expected(1.0), expected(3.0)
    assert slow.seconds == pytest.approx(3 * usual.seconds)
    assert slow.seconds_range == pytest.approx([3 * each for each in usual.seconds_range])
    assert usual.seconds_range[0] < usual.seconds < usual.seconds_range[1]
    assert (slow.final, slow.error, slow.memory) == (usual.final, usual.error, usual.memory)


def test_the_time_that_a_trial_took_is_not_scaled_again(monkeypatch):
    for module in run, forecast:
        monkeypatch.setattr(module, "slowdown", lambda: 3.0)
    monkeypatch.setattr("time.process_time", itertools.count(0, 1000).__next__)
    assert run.forecast(load_case(SMOOTH))[1].seconds == pytest.approx(1000, rel=0.02)


def test_the_slowdown_follows_the_time_that_its_samples_take(monkeypatch):
    def measured(tick):
        monkeypatch.setattr("time.perf_counter", itertools.count(0, tick).__next__)
        return speed.slowdown.__wrapped__()

    assert measured(3e-3) == pytest.approx(3 * measured(1e-3))


def test_the_range_is_wide_only_where_refinement_is_possible_and_untried(monkeypatch):
    def width(case):
        least, most = run.forecast(load_case(case))[1].seconds_range
        return most / least

    assert width(SMOOTH) < 3
    monkeypatch.setattr(forecast, "_TRIAL_SECONDS", 0)
    monkeypatch.setattr(pilot, "_SECONDS", 0)
    assert width(SMOOTH) > 10
    assert width({**SMOOTH, "kappa": 2, "N": 20, "M": 10}) < 3


def test_a_refinement_is_announced_with_the_error_and_the_time_to_come():
    said = []
    run.solve(load_case(BURST, ["tolerance=1e-5"]), Options(notify=said.append))
    assert said[0].startswith("refining: the estimated error is ")
    assert said[0].endswith(" s to come")


def ticking(monkeypatch, step):
    """A clock that moves by `step` each time that it is read."""
    readings = itertools.count(0, step)
    # This may import the module, which must then find the real clock to be given it back.
    monkeypatch.setattr("wavebie.api.monotonic", lambda: 0)
    monkeypatch.setattr("time.monotonic", lambda: next(readings))


def test_a_time_limit_gives_the_best_result_so_far(monkeypatch):
    ticking(monkeypatch, 1.0)
    with pytest.warns(wavebie.AccuracyWarning, match="time limit"):
        rough = wavebie.solve(BURST, time_limit=5, workers=1)
    monkeypatch.undo()
    fine = wavebie.solve(BURST, time_limit=1e4)
    assert fine.within_tolerance
    error = abs(rough.receivers.total - fine.receivers.total).max()
    assert error <= rough.error_estimate * abs(fine.receivers.scattered).max()


def test_a_first_attempt_is_made_rougher_to_fit_a_time_limit():
    case = {**SMOOTH, "curve": circle(3), "receivers": [[4, 0]], "time": {"end": 12}}
    with pytest.warns(wavebie.AccuracyWarning, match="time limit"):
        rough = wavebie.solve({**case, "tolerance": 1e-8}, time_limit=1e-3)
    fine = wavebie.solve(case)
    assert size(rough.resolution) < size(fine.resolution) / 2
    error = abs(rough.receivers.total - fine.receivers.total).max()
    assert error <= rough.error_estimate * abs(fine.receivers.scattered).max()


@pytest.mark.parametrize("limit", [0, -1, float("nan"), "soon"])
def test_a_time_limit_must_be_a_positive_number(limit):
    with pytest.raises(wavebie.InputError, match="positive number of seconds"):
        wavebie.solve(SMOOTH, time_limit=limit)


def test_a_forecast_lists_its_warning_and_does_not_also_announce_it():
    abrupt = {"type": "dirichlet", "data": "exp(-t)"}
    case, said = load_case({**DISK, "boundary": abrupt, "tolerance": 1e-8}), []
    (warning,) = run.forecast(case, Options(workers=1, notify=said.append))[1].warnings
    assert "a signal jumps" in warning
    assert warning not in said
