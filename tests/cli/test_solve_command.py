"""`wavebie solve`."""

import os
import sys
from pathlib import Path

import pytest
from cli.command_runs import CONFIGS, assert_same_fields, strict_json, wavebie, write_case

from wavebie import load_result
from wavebie.cli import progress, terminal


def test_it_prints_the_resolution_the_estimate_and_the_path():
    run = wavebie("solve", write_case())
    result = load_result("outputs/disk.h5")
    assert f"{result.resolution['nodes']} nodes" in run.stdout
    assert f"{result.error_estimate:.1e}" in run.stdout
    assert run.stdout.split()[-1] == str(Path("outputs/disk.h5"))
    assert not run.stderr
    assert result.snapshots.total.shape == (2, 7, 9)
    assert [path.name for path in Path("outputs").iterdir()] == ["disk.h5"]


def test_json_and_settings():
    run = wavebie("solve", write_case(), "--set", "tolerance=1e-5", "--json", "-o", "a/b.h5")
    summary = strict_json(run.stdout)
    result = load_result(summary["output"])
    assert summary["error_estimate"] == result.error_estimate <= summary["tolerance"] == 1e-5
    assert summary["resolution"] == result.resolution


def test_json_has_no_infinity(capsys):
    terminal.say_json({"errors": [float("inf"), {"deep": float("nan")}, 1.5]})
    assert strict_json(capsys.readouterr().out) == {"errors": [None, {"deep": None}, 1.5]}


def test_a_missed_tolerance_is_written_warned_of_even_when_quiet_and_exits_with_3():
    run = wavebie("solve", write_case(M=4), "--quiet", status=3)
    assert not run.stdout
    assert "above the tolerance" in run.stderr
    assert not load_result("outputs/disk.h5").within_tolerance


@pytest.mark.parametrize("output", ["disk.yaml", "notes.txt", "notes.txt/inside.h5", "."])
def test_the_output_is_checked_before_the_solve(output, monkeypatch):
    monkeypatch.setattr("wavebie.solver.run.solve", lambda *_: pytest.fail("it solved"))
    Path("notes.txt").write_text("mine")
    wavebie("solve", write_case(), "-o", output, status=2)
    assert Path("notes.txt").read_text() == "mine"


def test_force_replaces_a_foreign_file():
    Path("notes.txt").write_text("mine")
    wavebie("solve", write_case(), "-o", "notes.txt", "--force")
    assert load_result("notes.txt").title == "disk"


@pytest.mark.parametrize("command", ["solve", "check"])
def test_a_case_that_cannot_fit_is_refused_before_any_work(command, monkeypatch):
    work = "wavebie.solver.engine.Engine.solve_frequencies"
    monkeypatch.setattr(work, lambda *_: pytest.fail("it solved"))
    run = wavebie(command, write_case(M=20_000), "--max-memory", "1GB", status=2)
    assert "needs about" in run.stderr
    assert "1 GB" in run.stderr


def test_snapshots_larger_than_the_budget_may_go_to_the_file():
    huge = {"times": {"end": 3, "samples": 2000}, "x": [-1, 1, 300], "y": [-1, 1, 300]}
    run = wavebie("check", write_case(snapshots=huge), "--max-memory", "1GB")
    assert "2.88 GB on disk" in run.stdout


@pytest.mark.parametrize("case", [None, CONFIGS / "paper-3.yaml"], ids=["frequency", "laguerre"])
def test_the_stored_case_solves_again_to_the_same_result(case):
    wavebie("solve", case or write_case(), "-o", "first.h5")
    Path("stored.yaml").write_text(load_result("first.h5").case, encoding="utf-8")
    wavebie("solve", "stored.yaml", "-o", "second.h5")
    assert_same_fields("first.h5", "second.h5", within=1e-9)


@pytest.mark.parametrize(
    ("patience", "quiet", "shown"), [(0, False, True), (0, True, False), (1e9, False, False)]
)
def test_progress_on_a_terminal_once_the_work_has_lasted(patience, quiet, shown, monkeypatch):
    monkeypatch.setattr(progress, "PATIENCE", patience)
    screen, device = os.openpty()
    with os.fdopen(device, "w") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stream)
        with progress.Progress(quiet) as line:
            line.update("solving", 1, 4)
        print("end", file=stream, flush=True)
        text = ""
        while "end" not in text:
            text += os.read(screen, 1000).decode()
    os.close(screen)
    assert ("solving: 1/4" in text) == shown
    assert text.rstrip().rpartition("\r")[2] == "end"


def test_no_progress_off_a_terminal(monkeypatch):
    monkeypatch.setattr(progress, "PATIENCE", 0)
    assert not wavebie("solve", write_case()).stderr
