"""Every command on steady tones."""

import signal
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
from cli.command_runs import (
    PATIENCE,
    ROOT,
    assert_same_fields,
    paused,
    strict_json,
    wavebie,
    write_case,
)
from dask_cluster import dask_cluster
from exact_tones import assert_contract, disk_field, places
from PIL import Image

from wavebie import evaluate, load_case, load_result
from wavebie.case.load import load_case_text
from wavebie.plot.draw.charts.polar import polar_figure
from wavebie.plot.draw.charts.traces import traces_figure
from wavebie.plot.draw.field.tones import period_frames, tone_frames
from wavebie.solver import run

STORED = ROOT / "tests" / "stored" / "format-2-tones.h5"
GROUND = {"y": -2, "boundary": {"type": "impedance", "admittance": 0.3}}


def write_tones(**changes):
    keys = {
        "curve": {"shape": "circle", "radius": 1},
        "sources": {"type": "plane", "direction": 0},
        "receivers": [[2, 0], [0, 1.5]],
        "time": None,
        "harmonic": [1, 0.25],
        "snapshots": {"frequencies": [1], "x": [-2, 2, 9], "y": [-2, 2, 7]},
        "far_field": {"count": 36},
    }
    return write_case(**keys | changes)


@pytest.fixture
def result():
    wavebie("solve", write_tones(), "-o", "disk.h5", "--workers", 1)
    return load_result("disk.h5")


def test_the_file_has_frequency_in_place_of_time(result):
    with h5py.File("disk.h5") as file:
        assert file.attrs["format_version"] == 2
        assert file["receivers/frequency"][()].tolist() == [1, 0.25]
        for path, first in {
            "receivers/total": (2, 2),
            "snapshots/scattered": (1, 7, 9),
            "far_field/pattern": (2, 36),
        }.items():
            assert (file[path].shape, file[path].dtype) == (first, complex)
            assert file[path].dims[0][0].name.endswith("/frequency")
    assert result.receivers.time is None
    assert_contract(result, disk_field([2 * np.pi, np.pi / 2], places(result), 0))


def test_the_stored_tones_still_open_evaluate_and_solve():
    stored = load_result(STORED)
    assert {band["kind"] for band in stored.expansion["bands"]} == {"direct", "sweep", "contour"}
    assert_same_fields(evaluate(stored), stored, within=1e-10)
    assert_same_fields(run.solve(load_case_text(stored.case)), stored, within=stored.tolerance)


def test_evaluate_gives_other_outputs_at_the_same_tones(result):
    new = ("--set", "receivers=[[-3, 1]]", "--set", "snapshots=false", "--set", "harmonic=0.25")
    wavebie("evaluate", "disk.h5", *new, "--set", "far_field=[10]", "-o", "new.h5")
    found = load_result("new.h5")
    assert_contract(found, disk_field([np.pi / 2], places(found), 0))
    np.testing.assert_allclose(found.far_field.pattern[0, 0], result.far_field.pattern[1, 1])


def test_exports_hold_the_complex_values(result):
    for _ in range(2):  # the second replaces the first, which it knows by its header
        wavebie("export", "disk.h5", "-o", "a.csv")
        wavebie("export", "disk.h5", "-o", "far.csv", "--field", "pattern")
    near, far = (np.loadtxt(name, delimiter=",", skiprows=1) for name in ("a.csv", "far.csv"))
    np.testing.assert_array_equal(near[:, 1:].copy().view(complex), result.receivers.total)
    np.testing.assert_array_equal(far[:, 1], result.far_field.cross_section)
    np.testing.assert_array_equal(far[:, 2:].copy().view(complex), result.far_field.pattern)
    wavebie("export", "disk.h5", "-o", "a.xdmf")
    arrays = {
        each.get("Name"): each[0].text for each in ElementTree.parse("a.xdmf").iter("Attribute")
    }
    with h5py.File("a.xdmf.h5") as file:
        found = file[arrays["im_total"].partition(":")[2]][()]
    np.testing.assert_array_equal(found, result.snapshots.total.imag)


def test_pictures_show_the_right_numbers(result):
    field = result.snapshots.total[0]
    np.testing.assert_allclose(tone_frames(result, part="db")[0], 20 * np.log10(abs(field)))
    np.testing.assert_allclose(period_frames(result, count=4)[1], field.imag, atol=1e-15)
    assert tone_frames(result, frequencies=[0.2501]).evaluated == [0.25]
    line = polar_figure(result, [1]).axes[0].lines[0]
    np.testing.assert_allclose(line.get_ydata()[:-1], abs(result.far_field.pattern[0]))
    line = traces_figure(result).axes[0].lines[1]
    np.testing.assert_allclose(10 ** (line.get_ydata() / 20), abs(result.receivers.total[::-1, 1]))


def test_each_plot_is_written(result):
    for kind, *more in (("snapshot", "--part", "magnitude"), ("polar", "--db"), ("geometry",)):
        wavebie("plot", kind, "disk.h5", "--dpi", 30, *more)
        assert Path(f"disk-{kind}.png").exists()
    wavebie("plot", "movie", "disk.h5", "--dpi", 30, "--frames", 4)
    with Image.open("disk-movie.gif") as movie:
        assert movie.n_frames == 4


def test_what_needs_time_says_so(result):
    for command, said in {
        "plot density disk.h5": "this result has steady tones",
        "plot snapshot disk.h5 --time 1": "give --frequency",
        "plot snapshot disk.h5 --frequency 7": "was not solved for",
        "export disk.h5 -o a.wav": "no traces in time",
        "evaluate disk.h5 --set harmonic=7 -o a.h5": "was not solved for",
        "evaluate disk.h5 --set time=[1] -o a.h5": "no meaning for steady tones",
        "convergence sweep disk.yaml": "this one has steady tones",
        f"plot polar {STORED.with_name('format-1-frequency.h5')} -o a.png": "has no far field",
    }.items():
        assert said in wavebie(*command.split(), status=2).stderr


def test_check_foretells_the_solves(result):
    plan = strict_json(wavebie("check", "disk.yaml", "--json").stdout)
    assert plan["final_resolution"]["solves"] == result.resolution["solves"]
    assert plan["expected_error"] == pytest.approx(result.error_estimate)
    assert "2 tones from 0.25 to 1" in wavebie("check", "disk.yaml").stdout


def test_a_killed_run_resumes():
    command = ("solve", write_tones(), "-o", "disk.h5", "--workers", "1")
    with paused("written", *command) as process:
        process.send_signal(signal.SIGKILL)
        process.wait(PATIENCE)
    assert "resuming" in wavebie(*command).stderr
    assert_same_fields("disk.h5", run.solve(load_case("disk.yaml")))


def test_a_cluster_gives_the_local_result():
    pytest.importorskip("distributed")
    case = write_tones(
        ground=GROUND,
        far_field=None,
        snapshots=False,
        harmonic=[0.2, 0.3],
        sources={"type": "plane", "direction": -30},
    )
    with dask_cluster(workers=1) as cluster:
        wavebie("solve", case, "--scheduler", cluster.address, "-o", "far.h5")
    assert_same_fields("far.h5", run.solve(load_case(case)), within=1e-10)
