"""`wavebie modes`, `spectrum`, `plot modes` and `plot decay`, as a user runs them."""

import csv
import math
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import h5py
import numpy as np
import pytest
from cli.command_runs import strict_json, wavebie, write_case
from scipy.special import jn_zeros

from wavebie import spectrum
from wavebie.analysis.modes import comparison, resonances
from wavebie.analysis.modes.mode_files import read_modes
from wavebie.plot.draw.field.modes import modes_figure

DRUM = """
title: $drum$
curve: {shape: circle, radius: 1}
boundary: soft
snapshots: {x: [-1, 1, 15], y: [-1, 1, 13]}
"""
RANGE = "--from", 0.35, "--to", 0.65


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("drum.yaml").write_text(DRUM)


def test_modes_are_listed_stored_and_drawn():
    facts = strict_json(wavebie("modes", "drum.yaml", *RANGE, "--json").stdout)
    first, second = facts["modes"]
    assert set(first) == {"frequency", "decay", "Q", "multiplicity", "error_estimate"}
    assert first["frequency"] == pytest.approx(jn_zeros(0, 1)[0] / (2 * math.pi), rel=1e-10)
    assert (second["multiplicity"], second["decay"], second["Q"]) == (2, 0, None)
    with h5py.File("outputs/drum-modes.h5") as file:
        assert file["shapes/values"].shape == (3, 13, 15)
        assert file["modes/frequency"][1] == second["frequency"]
    assert strict_json(wavebie("plot", "modes", "--json", "--dpi", 40).stdout)["modes"] == [1, 2]
    found = read_modes(Path("outputs/drum-modes.h5"))
    found.save("copy.h5")
    assert read_modes(Path("copy.h5")).modes == found.modes
    panels = modes_figure(found, [2], magnitude=True).axes[:-1]
    assert [axes.get_title() for axes in panels] == ["2: $f$ = 0.6098"] * 2
    assert "no mode 3" in wavebie("plot", "modes", "--mode", 3, status=2).stderr
    assert "0.38273987" in wavebie("modes", "drum.yaml", *RANGE, "--no-shapes").stdout
    assert "no shapes" in wavebie("plot", "modes", status=2).stderr


def test_a_missed_tolerance_has_status_3(monkeypatch):
    monkeypatch.setattr(comparison, "_ROUNDING", 1e-5)
    run = wavebie("modes", "drum.yaml", *RANGE, "--no-shapes", status=3)
    assert "above the tolerance" in run.stderr and Path("outputs/drum-modes.h5").exists()


def test_only_modes_may_do_without_a_source_and_no_file_is_lost():
    assert "nothing drives" in wavebie("solve", "drum.yaml", status=2).stderr
    Path("mine.h5").write_text("mine")
    for name, cause in (("mine.h5", "--force"), ("list.csv", "end the name in .h5")):
        assert cause in wavebie("modes", "drum.yaml", *RANGE, "-o", name, status=2).stderr
    assert Path("mine.h5").read_text() == "mine"
    assert "cannot read modes" in wavebie("plot", "modes", "mine.h5", status=2).stderr
    assert "run `wavebie modes`" in wavebie("plot", "modes", status=2).stderr


def test_levels_as_a_table_a_file_and_a_figure():
    write_case(time={"end": 12, "samples": 161}, snapshots=False, tolerance=1e-5)
    wavebie("solve", "disk.yaml", "--workers", 1, "-o", "disk.h5")
    found = spectrum("disk.h5", bands=1)
    last = wavebie("spectrum", "disk.h5", "--bands", 1).stdout.splitlines()[-1].split()
    assert float(last[0]) == found.frequency[-1]
    assert abs(float(last[1]) - found.level[-1, 0]) + found.uncertainty[-1, 0] <= float(last[3])
    for options in (("--reference", "disk.h5"), ("--bands", 1)):  # the second replaces the first
        wavebie("spectrum", "disk.h5", *options, "-o", "levels.csv")
    with Path("levels.csv").open() as file:
        assert [float(row["level_dB"]) for row in csv.DictReader(file)] == [*found.level.flat]
    facts = strict_json(wavebie("spectrum", "disk.h5", "--json", "-o", "levels.svg").stdout)
    assert np.hypot(facts["real"], facts["imaginary"]) == pytest.approx(
        10 ** (np.array(facts["level"]) / 20)
    )
    assert "level re free field (dB)" in Path("levels.svg").read_text()
    assert "end the name" in wavebie("spectrum", "disk.h5", "-o", "a.txt", status=2).stderr

    run = wavebie("plot", "decay", "disk.h5", "--receiver", 1, "--json", "-o", "decay.svg")
    whole = strict_json(run.stdout)["bands"][0]
    assert whole["frequency"] is None and whole["EDT"] is None
    # The slowest resonance of a hard disk has ka = 0.50 - 0.64i.
    assert whole["T20"] == pytest.approx(math.log(1000) * 0.5 / 0.64, rel=0.15)
    assert 0 < whole["uncertainty"]["T20"] < 0.03 * whole["T20"]
    assert "signal" in whole["left_out"]["EDT"]
    assert "as fast as the signal" in run.stderr and "T30" in Path("decay.svg").read_text()
    assert "no receiver 2" in wavebie("plot", "decay", "disk.h5", "--receiver", 2, status=2).stderr


@pytest.mark.parametrize(
    ("seconds", "options", "searches"),
    [
        ((1, 2, 4, 8, 16, 32), (), 6),
        ((30, 60, 120, 240, 480), (), 5),
        ((1, 2, 4, 8), ("--time-limit", 20), 4),
    ],
)
def test_a_slow_search_ends_with_patience(seconds, options, searches, monkeypatch):
    """The errors fall fast enough to go on, but do not reach the tolerance."""
    clock, errors = iter(np.cumsum([0, *seconds])), iter(np.geomspace(1e-2, 1e-6, 5))
    monkeypatch.setattr(resonances, "time", SimpleNamespace(thread_time=lambda: next(clock)))
    monkeypatch.setattr(
        resonances,
        "compare",
        lambda *given: replace(comparison.compare(*given), errors=np.array([next(errors)])),
    )
    run = wavebie("modes", "drum.yaml", "--from", 0.35, "--to", 0.4, *options, status=3)
    assert f"the error is {10.0 ** (1 - searches):.1e}" in run.stderr
    assert "a longer --time-limit" in run.stderr and "0.38273987" in run.stdout


def test_modes_are_no_result_and_time_is_positive():
    wavebie("modes", "drum.yaml", *RANGE, "--no-shapes", "-o", "drum.h5")
    assert "plot modes drum.h5" in wavebie("plot", "snapshot", "drum.h5", status=2).stderr
    assert "positive" in wavebie("modes", "drum.yaml", *RANGE, "--time-limit", 0, status=2).stderr
