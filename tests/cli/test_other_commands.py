"""`wavebie init`, `check`, `evaluate`, `export` and `schema`."""

import re
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from cli.command_runs import (
    CONFIGS,
    DISK,
    JOBS,
    assert_same_fields,
    strict_json,
    wavebie,
    write_case,
)

from wavebie import load_result

EXAMPLES = sorted(path.stem for path in CONFIGS.glob("*.yaml"))


@pytest.fixture
def result():
    wavebie("solve", write_case(), "-o", "disk.h5")
    return "disk.h5"


@pytest.mark.parametrize("name", sorted(set(EXAMPLES) - JOBS))
def test_every_small_example_solves(name):
    wavebie("init", name)
    assert Path("case.yaml").read_bytes() == (CONFIGS / f"{name}.yaml").read_bytes()
    wavebie("solve", "case.yaml")
    solved = load_result("outputs/case.h5")
    assert solved.error_estimate < 1e-2
    assert abs(solved.receivers.scattered).max() > 1e-3
    if not name.startswith("paper"):
        assert not solved.warnings
        assert np.nanmax(abs(solved.snapshots.scattered)) > 1e-3


def test_init_lists_the_examples():
    lines = wavebie("init", "--list").stdout.splitlines()
    assert [line.partition(":")[0] for line in lines] == EXAMPLES
    assert all(line.endswith(".") for line in lines)
    assert not list(Path().iterdir())


def test_init_overwrites_only_with_force():
    Path("case.yaml").write_text("mine")
    assert "--force" in wavebie("init", status=2).stderr
    assert Path("case.yaml").read_text() == "mine"
    wavebie("init", "--force")
    assert Path("case.yaml").read_bytes() == (CONFIGS / "kite.yaml").read_bytes()


def test_check_plans_and_writes_nothing():
    text = wavebie("check", write_case(M=20)).stdout
    assert all(words in text for words in ("40 nodes", "expected memory", "expected time"))
    plan = strict_json(wavebie("check", "disk.yaml", "--json").stdout)
    assert (plan["receivers"], plan["times"], plan["snapshots"]) == (2, 41, [2, 7, 9])
    assert plan["memory"] > 0
    assert 0 < plan["seconds_range"][0] < plan["seconds"] < plan["seconds_range"][1]
    assert [path.name for path in Path().iterdir()] == ["disk.yaml"]


def test_check_gives_a_range_of_times_where_it_can_try_nothing(monkeypatch):
    a_range = r"expected time: +[\d.]+ s to [\d.]+ \w+ on one core"
    assert not re.search(a_range, wavebie("check", write_case()).stdout)
    monkeypatch.setattr("wavebie.solver.forecast._TRIAL_SECONDS", 0)
    monkeypatch.setattr("wavebie.solver.pulses.pilot._SECONDS", 0)
    assert re.search(a_range, wavebie("check", "disk.yaml").stdout)


def test_evaluate_gives_what_a_solve_would(result, monkeypatch):
    changes = ["--set", "receivers=[[-1, 0.3]]", "--set", "snapshots.times=[2.5]"]
    wavebie("solve", "disk.yaml", *changes, "-o", "solved.h5")
    work = "wavebie.solver.engine.Engine.solve_frequencies"
    monkeypatch.setattr(work, lambda *_: pytest.fail("it solved"))
    wavebie("evaluate", result, *changes, "-o", "evaluated.h5")
    assert_same_fields("solved.h5", "evaluated.h5", within=1e-3)


def test_evaluate_refuses_what_needs_a_solve_and_reports_a_miss(result):
    assert "new solve" in wavebie("evaluate", result, "--set=c=2", "-o", "a.h5", status=2).stderr
    assert "later" in wavebie("evaluate", result, "--set=time=[99]", "-o", "a.h5", status=2).stderr
    wavebie("evaluate", result, "--set=tolerance=1e-12", "-o", "a.h5", status=3)


def test_evaluate_replaces_its_input_only_with_force(result):
    wavebie("evaluate", result, "--set=time=[2]", "-o", result, status=2)
    wavebie("evaluate", result, "--set=time=[2]", "-o", result, "--force")
    assert load_result(result).receivers.time.tolist() == [2]


def test_export(result):
    assert wavebie("export", result, "--field", "scattered", "-o", "a.csv").stdout == "a.csv\n"
    table = np.loadtxt("a.csv", delimiter=",", skiprows=1)
    assert np.array_equal(table[:, 1:], load_result(result).receivers.scattered)
    assert not wavebie("export", result, "-o", "a.wav", "--rate", 4000, "--quiet").output
    files = strict_json(wavebie("export", result, "-o", "a.xdmf", "--json").stdout)["files"]
    assert [Path(file).exists() for file in files] == [True, True]


def test_the_schema_tells_good_cases_from_bad():
    validator = jsonschema.Draft202012Validator(strict_json(wavebie("schema").stdout))
    assert validator.is_valid(DISK)
    assert not validator.is_valid(DISK | {"domain": "sideways"})
