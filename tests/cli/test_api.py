"""The names in `wavebie.__all__`."""

import inspect
import warnings
from pathlib import Path

import numpy as np
import pytest
from cli.command_runs import CONFIGS, DISK, assert_same_fields, paused, python, write_case

import wavebie


def test_the_public_names():
    errors = ["Wavebie", "Solve", "Input", "Case", "Geometry", "ResultFile", "Resource"]
    functions = ["load_case", "solve", "evaluate", "load_result", "modes", "spectrum"]
    others = ["Case", "Result", "plot", "AccuracyWarning", "__version__"]
    assert set(wavebie.__all__) == {*functions, *others, *(f"{name}Error" for name in errors)}
    assert all(getattr(wavebie, name) for name in dir(wavebie))
    assert not hasattr(wavebie, "nothing")


@pytest.mark.parametrize("function", [wavebie.solve, wavebie.evaluate])
def test_options_are_keywords(function):
    _, *options = inspect.signature(function).parameters.values()
    assert {option.kind for option in options} == {inspect.Parameter.KEYWORD_ONLY}


def test_libraries_are_loaded_only_when_needed():
    script = f"""
import sys, wavebie
def say(): print(sorted({{"numpy", "matplotlib", "xarray", "IPython"}} & set(sys.modules)))
say()
repr(result := wavebie.solve({DISK}))
say()
wavebie.plot.traces(result)
say()
print("matplotlib.pyplot" in sys.modules)
"""
    lines = python("-c", script).stdout.splitlines()
    assert lines == ["[]", "['numpy']", "['matplotlib', 'numpy']", "False"]


def test_a_case_a_path_and_a_mapping_solve_alike_in_silence_and_write_nothing(capfd):
    with warnings.catch_warnings(action="error"):
        result = wavebie.solve(DISK)
    assert isinstance(result, wavebie.Result)
    assert result.within_tolerance
    assert not list(Path().iterdir())
    assert capfd.readouterr() == ("", "")
    assert_same_fields(result, wavebie.solve(write_case(), workers=2, max_memory="2GB"))
    assert_same_fields(result, wavebie.solve(wavebie.load_case(DISK), max_memory=2e9))


def test_a_result_with_an_output_is_usable_and_independent_of_the_file():
    result = wavebie.solve(DISK, output="disk.h5")
    assert_same_fields(result, wavebie.solve(DISK))
    result.save("copy.h5")
    result.snapshots.total[:] = 0
    assert_same_fields("disk.h5", "copy.h5", within=0)
    wavebie.solve(DISK | {"c": 2}, output="disk.h5")
    copy = wavebie.load_result("copy.h5")
    np.testing.assert_array_equal(result.snapshots.scattered, copy.snapshots.scattered)


def test_a_call_with_an_output_resumes(caplog):
    with paused("written", "solve", write_case(), "-o", "disk.h5"):
        pass
    wavebie.solve("disk.yaml", output="disk.h5")
    assert "resuming" in caplog.text


def test_a_miss_warns_at_the_callers_line():
    with pytest.warns(wavebie.AccuracyWarning, match="above the tolerance") as caught:
        result = wavebie.solve(DISK | {"M": 4})
    assert not result.within_tolerance
    assert caught[0].filename == __file__


def test_a_large_error_warns_with_no_tolerance_too():
    with pytest.warns(wavebie.AccuracyWarning, match="estimated error"):
        assert wavebie.solve(wavebie.load_case(CONFIGS / "paper-1.yaml", {"M": 4})).within_tolerance


def test_evaluate_from_a_result_or_its_file():
    result = wavebie.solve(DISK, output="disk.h5")
    changes = {"receivers": np.array([[0.0, 1.0]]), "time": result.receivers.time[::2]}
    again = wavebie.evaluate(result, **changes, snapshots=False)
    assert again.snapshots is None
    np.testing.assert_allclose(again.receivers.total, result.receivers.total[::2, 1:], atol=1e-3)
    assert_same_fields(wavebie.evaluate("disk.h5", **changes, output="new.h5"), "new.h5")
    with pytest.raises(wavebie.InputError, match="is an input"):
        wavebie.evaluate("disk.h5", output="disk.h5")


@pytest.mark.parametrize(
    "option",
    [
        {"workers": 0},
        {"workers": 1.5},
        {"max_memory": "lots"},
        {"max_memory": 0},
        {"output": "."},
        {"progress": "yes"},
    ],
)
def test_bad_options(option):
    with pytest.raises(wavebie.InputError):
        wavebie.solve(DISK, **option)


def test_too_little_memory():
    with pytest.raises(wavebie.ResourceError):
        wavebie.solve(DISK, max_memory="1MB")


def test_progress_on_request(capsys):
    result = wavebie.solve(DISK, progress=True)
    out, err = capsys.readouterr()
    assert not out and "snapshots: 0/1" in err and err.splitlines()[-1].startswith("done in ")
    reports = []
    wavebie.evaluate(result, progress=lambda *report: reports.append(report))
    assert reports[-1] == ("snapshots", 1, 1)
    assert capsys.readouterr() == ("", "")


def test_a_script_shows_no_progress_unasked_however_long_it_runs(capfd, monkeypatch):
    monkeypatch.setattr("wavebie.solver.watching.PATIENCE", 0)
    monkeypatch.setattr("wavebie.solver.watching.on_terminal", lambda: True)
    wavebie.solve(DISK)
    assert capfd.readouterr() == ("", "")
