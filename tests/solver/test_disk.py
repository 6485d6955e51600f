"""A result that cannot fit on the disk is refused before any work."""

import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml
from click.testing import CliRunner

import wavebie
from wavebie.cli import main
from wavebie.solver.engine import Engine

SCENE = {"domain": "exterior", "curve": {"shape": "circle", "radius": 0.5}, "tolerance": 1e-3}
WAVE = {"type": "plane", "direction": 0}
PULSE = {
    **SCENE,
    "sources": {**WAVE, "signal": {"type": "ricker", "frequency": 1}},
    "receivers": [[1, 0]],
    "time": {"end": 4, "samples": 41},
}
TONES = {**SCENE, "sources": WAVE, "receivers": [[1, 0]], "harmonic": [1, 2]}
GRID = {"x": [-1, 1, 200], "y": [-1, 1, 200]}
ROW = [[1, y / 100] for y in range(900)]


def leave(monkeypatch, free):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=free))


@pytest.mark.parametrize(
    ("case", "keys", "cure"),
    [
        (PULSE, {"snapshots": GRID}, "pixels"),
        (TONES, {"snapshots": GRID}, "pixels"),
        (PULSE, {"receivers": ROW}, "receivers"),
        (TONES, {"receivers": ROW}, "receivers"),
    ],
)
def test_outputs_are_refused_at_once(tmp_path, monkeypatch, case, keys, cure):
    stored = wavebie.solve(case, workers=1)
    leave(monkeypatch, 50_000)
    monkeypatch.delattr(Engine, "open")
    with pytest.raises(wavebie.SolveError, match=f"50 kB free.*{cure}"):
        wavebie.solve({**case, **keys}, output=tmp_path / "new.h5")
    with pytest.raises(wavebie.SolveError, match=cure):
        wavebie.evaluate(stored, **keys, output=tmp_path / "new.h5")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("case", [PULSE, TONES])
def test_a_result_that_just_fits_is_written(tmp_path, monkeypatch, case):
    case, path = {**case, "snapshots": {"x": [-1, 1, 50], "y": [-1, 1, 50]}}, tmp_path / "new.h5"
    wavebie.solve(case, output=path, workers=1)
    leave(monkeypatch, path.stat().st_size)
    assert wavebie.solve(case, output=path, workers=1).within_tolerance


def test_densities_count_and_check_warns(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("case.yaml").write_text(yaml.safe_dump(PULSE))
    leave(monkeypatch, 2000)
    for command, status in (("check", 0), ("solve", 1)):
        run = CliRunner().invoke(main, [command, "case.yaml"])
        assert run.exit_code == status and "free: make room" in run.stderr
        assert "a shorter run" in run.stderr
