"""The commands on a result with shots."""

from pathlib import Path

import h5py
import numpy as np
import pytest
from cli.command_runs import ROOT, strict_json, wavebie, write_case

from wavebie import InputError, ResultFileError, evaluate, load_result, plot, solve, spectrum
from wavebie.plot.draw.charts.gather import gather_figure
from wavebie.plot.draw.charts.traces import traces_figure

STORED = ROOT / "tests" / "stored" / "format-2-shots.h5"


def test_the_stored_result_opens_and_evaluates():
    stored = load_result(STORED)
    assert stored.format_version == 2
    assert stored.receivers.total.shape == (2, 61, 3)
    assert stored.shots.position.tolist() == [[-1, 1], [1, 1.2]]
    for old, new in (stored, evaluate(stored)), (stored.shot(1), evaluate(STORED, shot=1)):
        for group in ("receivers", "snapshots"):
            np.testing.assert_allclose(
                getattr(new, group).total, getattr(old, group).total, atol=1e-7
            )
    with h5py.File(STORED) as file:
        for name in ("receivers/total", "snapshots/scattered", "curves/0/density"):
            assert file[name].dims[0].keys() == ["shot"]


def test_the_case_of_a_shot_solves_again():
    shot = load_result(STORED).shot(1)
    Path("again.yaml").write_text(shot.case)
    again = solve("again.yaml").receivers.scattered
    assert again == pytest.approx(shot.receivers.scattered, abs=shot.tolerance * abs(again).max())


@pytest.mark.parametrize(
    "line",
    [
        "export -o out.csv",
        "export -o out.xdmf",
        "spectrum -o out.csv",
        "plot traces --dpi 30 -o out.png",
        "plot snapshot --dpi 30 -o out.png",
        "plot density --dpi 30 -o out.png",
        "plot decay --receiver 2 --dpi 30 -o out.png",
    ],
)
def test_a_command_takes_the_chosen_shot_and_needs_one(line):
    load_result(STORED).shot(1).save("one.h5")
    output, outputs = Path(line.split()[-1]), []
    for source in (["one.h5"], [STORED, "--shot", 1]):
        wavebie(*line.split(), *source)
        outputs.append(output.read_bytes())
    assert outputs[0] == outputs[1]
    assert "with --shot N" in wavebie(*line.split(), STORED, status=2).stderr


def test_a_shot_that_is_not_there_is_refused():
    run = wavebie("evaluate", STORED, "--shot", 2, "-o", "new.h5", status=2)
    assert "from 0 to 1" in run.stderr
    wavebie("evaluate", STORED, "--shot", 0, "-o", "new.h5")
    assert "no shots" in wavebie("plot", "traces", "new.h5", "--shot", 0, status=2).stderr
    assert "no shots" in wavebie("plot", "gather", "new.h5", "--echo", status=2).stderr
    for call in (traces_figure, spectrum):
        with pytest.raises(InputError, match=r"result.shot\(N\)"):
            call(load_result(STORED))


def test_a_gather_holds_the_chosen_traces():
    result = load_result(STORED)
    first, second = result.receivers.scattered
    for keywords, expected in [
        ({}, np.hstack([first, second])),
        ({"receiver": 2}, np.column_stack([first[:, 2], second[:, 2]])),
        ({"echo": True}, np.column_stack([first[:, 0], second[:, 1]])),
    ]:
        (image,) = gather_figure(result, **keywords).axes[0].images
        assert np.array_equal(image.get_array(), expected)
    run = wavebie("plot", "gather", STORED, "--dpi", 30, "-o", "gather.png", "--json")
    assert strict_json(run.stdout)["field"] == "scattered"


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"receiver": 2, "echo": True}, "give one of them"),
        ({"receiver": 2, "shot": 1}, "give one of them"),
        ({"receiver": True}, "whole number"),
        ({"shot": True}, "whole number"),
    ],
)
def test_a_gather_from_python_refuses_an_unclear_choice(keywords, words):
    with pytest.raises(InputError, match=words):
        plot.gather(load_result(STORED), **keywords)


def test_summaries_tell_of_the_shots():
    sources = {"type": "plane", "directions": {"count": 3}}
    case = write_case(sources=sources, shots="each", time=None, harmonic=[1], snapshots=False)
    assert strict_json(wavebie("check", case, "--json").stdout)["shots"] == 3
    summary = strict_json(wavebie("solve", case, "-o", "tones.h5", "--json").stdout)
    assert max(summary["shot_errors"]) == summary["error_estimate"]
    assert load_result("tones.h5").shots.direction.tolist() == [0, 120, 240]


def test_a_file_that_lost_its_shots_is_damaged():
    Path("cut.h5").write_bytes(STORED.read_bytes())
    with h5py.File("cut.h5", "r+") as file:
        del file["shots"]
    with pytest.raises(ResultFileError, match="damaged"):
        load_result("cut.h5")
