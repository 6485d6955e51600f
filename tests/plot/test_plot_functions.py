"""`wavebie.plot`."""

import inspect
import io
import os
import pickle
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from cli.command_runs import DISK, write_case
from cli.command_runs import wavebie as command
from matplotlib import style
from matplotlib.figure import Figure
from PIL import Image

import wavebie
import wavebie.plot
from wavebie import AccuracyWarning, InputError, plot
from wavebie.cli.convergence import sweep
from wavebie.cli.plot import plot as plot_commands
from wavebie.cli.spectrum import spectrum

BOW = {
    "curve": {"shape": "polygon", "vertices": [[0, 0], [1, 1], [1, 0], [0, 2]]},
    "boundary": {"data": "t"},
}


@pytest.fixture(scope="module")
def drum():
    return wavebie.modes({"curve": {"shape": "circle", "radius": 1}, "tolerance": 1e-3}, 0.2, 0.5)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pixels(picture, **options):
    if isinstance(picture, Figure):
        picture.savefig(picture := io.BytesIO(), **options)
    with Image.open(picture) as image:
        return np.asarray(image)


def test_every_way_to_import_it():
    assert wavebie.plot is plot is sys.modules["wavebie.plot"]
    assert all(callable(getattr(plot, name)) for name in plot.__all__)


COMMANDS = {**plot_commands.commands, "spectrum": spectrum, "convergence": sweep}


@pytest.mark.parametrize("name", COMMANDS)
def test_each_option_of_a_command_is_a_keyword(name):
    flags = {flag for each in COMMANDS[name].params for flag in each.opts if flag[:2] == "--"}
    flags -= {"--output", "--show", "--force", "--json", "--quiet", "--set"}
    keywords = inspect.signature(getattr(plot, name)).parameters
    assert {flag[2:].replace("-", "_") for flag in flags} <= set(keywords)


@pytest.mark.filterwarnings("ignore::wavebie.AccuracyWarning")
@pytest.mark.parametrize(
    ("source", "line", "keywords"),
    [
        (
            "disk",
            "snapshot --time 3.0,3.5 --field scattered --limit 0.5 --columns 1",
            {"time": np.array([3, 3.5]), "field": "scattered", "limit": 0.5, "columns": 1},
        ),
        ("tones", "snapshot --frequency 1 --part db", {"frequency": 1, "part": "dB"}),
        ("disk", "traces --field scattered --limit 2", {"field": "scattered", "limit": 2}),
        ("disk", "density --limit 3", {"limit": 3}),
        ("disk", "geometry --view 0 1 -1 2", {"view": (0, 1, -1, 2)}),
        ("disk", "decay --receiver 1 --bands 3", {"receiver": 1, "bands": 3}),
        ("tones", "polar --frequency 1 --db", {"frequency": [1], "db": True}),
        ("tones", "polar --reference in.h5 --facing 0", {"reference": "in.h5", "facing": 0}),
        ("tones", "material --band 1 9", {"band": (1, 9)}),
        ("drum", "modes --mode 2 --magnitude", {"mode": 2, "magnitude": True}),
    ],
)
def test_a_figure_is_the_commands(source, line, keywords, request):
    (source := request.getfixturevalue(source)).save("in.h5")
    command("plot", *line.split(), "in.h5", "-o", "out.png", "--dpi", 40)
    draw = getattr(plot, line.split()[0])
    np.testing.assert_array_equal(pixels(draw(source, **keywords), dpi=40), pixels("out.png"))
    np.testing.assert_array_equal(pixels(draw("in.h5", **keywords, dpi=40)), pixels("out.png"))


def test_the_spectrum_is_the_commands(tones):
    tones.save("in.h5")
    command("spectrum", "in.h5", "--reference", "in.h5", "-o", "out.png")
    levels = wavebie.spectrum(tones, reference=tones)
    for figure in (plot.spectrum("in.h5", reference=tones), plot.spectrum(levels)):
        np.testing.assert_array_equal(pixels(figure, dpi=200), pixels("out.png"))
    with pytest.raises(InputError, match="already worked out"):
        plot.spectrum(levels, bands=3)
    command("spectrum", "in.h5", "--quantity", "cross-section", "--formula", "f", "-o", "out.png")
    figure = plot.spectrum(wavebie.spectrum(tones, quantity="cross-section"), formula="f")
    np.testing.assert_array_equal(pixels(figure, dpi=200), pixels("out.png"))


def test_the_convergence_is_the_commands():
    command("convergence", "sweep", write_case(), "--M", "12,16", "-o", "out")
    figure = plot.convergence(wavebie.load_case("disk.yaml"), M=np.array([12, 16]))
    np.testing.assert_array_equal(pixels(figure, dpi=200), pixels("out.png"))


def test_a_case_may_be_given_in_any_form():
    case = DISK | {"title": "disk"}
    sources = case, wavebie.load_case(case), Path(write_case(title="disk"))
    first, *others = (pixels(plot.geometry(each, dpi=40)) for each in sources)
    assert all(np.array_equal(first, other) for other in others)


def test_a_figure_can_be_changed_and_is_then_the_users(disk):
    figure = plot.traces(disk)
    figure.axes[0].set_title("my own words")
    figure.savefig("mine.svg")
    assert ">my own words<" in Path("mine.svg").read_text()
    disk.save("in.h5")
    assert "--force" in command("plot", "traces", "in.h5", "-o", "mine.svg", status=2).stderr


def test_a_dark_style_does_not_hide_the_lettering(disk):
    usual = pixels(plot.traces(disk, dpi=40))
    with style.context("dark_background"):
        np.testing.assert_array_equal(pixels(plot.traces(disk, dpi=40)), usual)


def test_a_faulty_scene_is_drawn_with_a_warning():
    with pytest.warns(UserWarning, match="crosses or touches itself"):
        figure = plot.geometry(BOW)
    assert "fault" in [text.get_text() for text in figure.legends[0].texts]


def test_poor_frames_and_a_files_warnings_are_told_at_the_callers_line(disk):
    poor = replace(disk, expansion={**disk.expansion, "data_error": 0.1}, warnings=("Take care.",))
    poor.save("poor.h5")
    with pytest.warns(AccuracyWarning) as caught:
        plot.snapshot(poor, time=3)
        plot.snapshot(poor, time=3.5)
        plot.traces("poor.h5")
    assert [each.filename for each in caught] == [__file__] * 2
    assert "above the tolerance" in str(caught[0].message)
    assert str(caught[1].message) == "Take care."


@pytest.mark.parametrize(
    ("name", "keywords", "words"),
    [
        ("snapshot", {"time": "3"}, "time must be a finite number or several, not '3'"),
        ("snapshot", {"time": [3, np.nan]}, "time must be a finite"),
        ("snapshot", {"time": range(40)}, "at most 36 times"),
        ("snapshot", {"time": 99}, "later end"),
        ("snapshot", {"frequency": 1}, "`frequency` is for steady tones"),
        ("snapshot", {"field": "incident"}, "'total' or 'scattered'"),
        ("snapshot", {"columns": 1.5}, "whole number from 1"),
        ("traces", {"limit": 0}, "above 0"),
        ("traces", {"dpi": 1e5}, "from 30 to 600"),
        ("polar", {}, "no far field"),
        ("geometry", {"view": (0, 1)}, "4 finite numbers"),
        ("geometry", {"view": (1, 0, 0, 1)}, "`view` is empty"),
        ("material", {"band": (2, 1)}, "`band` is empty"),
        ("decay", {"bands": 2}, "1 or 3"),
        ("decay", {"receiver": 2}, "no receiver 2"),
        ("movie", {"frames": 1}, "from 2 to 10000"),
        ("movie", {"fps": 0}, "from 0.1 to 240"),
        ("modes", {}, "`wavebie.modes` returns.*not a Result"),
        ("convergence", {}, "needs a Case.*not a Result"),
    ],
)
def test_bad_arguments(disk, name, keywords, words):
    with pytest.raises(InputError, match=words):
        getattr(plot, name)(disk, **keywords)


def test_an_error_names_the_option_as_it_was_given_and_leaves_the_users_text_alone(tones):
    Path(name := "{force} --force .gif").write_text("mine")
    tones.save("in.h5")
    fault = f"{name} exists and is not a figure or an export made by wavebie: choose another path"
    run = command("plot", "movie", "in.h5", "-o", name, status=2)
    assert f"{fault}, or replace it with --force" in run.stderr
    with pytest.raises(InputError) as caught:
        plot.movie(tones, frames=2, dpi=30).save(name)
    assert str(pickle.loads(pickle.dumps(caught.value))) == f"{fault}, or replace it with `force`"


def test_a_case_is_not_a_result():
    with pytest.raises(InputError, match=r"Result from `wavebie\.solve`.*not a Case"):
        plot.snapshot(wavebie.load_case(DISK))


@pytest.mark.parametrize("source", ["disk", "tones"])
def test_a_movie_is_the_commands(source, request):
    (result := request.getfixturevalue(source)).save("in.h5")
    line = "movie in.h5 --frames 3 --fps 5 --field scattered --limit 1 --dpi 40 -o out.gif"
    command("plot", *line.split())
    clip = plot.movie(result, frames=3, fps=5, field="scattered", limit=1, dpi=40)
    clip.save("clip.gif")
    assert Path("clip.gif").read_bytes() == Path("out.gif").read_bytes()
    assert "3 frames" in repr(clip) and len(repr(clip)) < 100


def test_saving_a_movie_loses_nothing(tones, monkeypatch):
    monkeypatch.setenv("PATH", "")
    clip = plot.movie(tones, frames=2, dpi=30)
    Path("mine.gif").write_text("mine")
    for name, words in {"mine.gif": "`force`", "a.png": ".gif or .mp4", "a.mp4": "ffmpeg"}.items():
        with pytest.raises(InputError, match=words):
            clip.save(name)
    with pytest.raises(InputError, match="at most 50"):
        replace(clip, fps=60).save("fast.gif")
    assert [path.read_text() for path in Path().iterdir()] == ["mine"]
    clip.save("mine.gif", force=True)
    assert Path("mine.gif").read_bytes() == clip.gif


@pytest.mark.skipif(os.name != "posix", reason="the stand-in for ffmpeg is a shell script")
def test_an_mp4_gets_every_frame(tones, tmp_path, monkeypatch):
    script = f'#!/bin/sh\nfor last; do :; done\n{shutil.which("cat")} > "${{last#file:}}"\n'
    Path("ffmpeg").write_text(script)
    Path("ffmpeg").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    clip = plot.movie(tones, frames=3, fps=60, dpi=30)
    clip.save("raw.mp4")
    with Image.open(io.BytesIO(clip.gif)) as gif:
        frames = np.fromfile("raw.mp4", np.uint8).reshape(3, gif.height, gif.width, 3)
        gif.seek(2)
        np.testing.assert_array_equal(frames[2], gif.convert("RGB"))
    assert (frames[0] != frames[2]).any()


def test_the_repr_of_modes_lists_the_first_frequencies(drum):
    assert "2 resonances from 0.2 to 0.5; at 0.293033, 0.486097" in repr(drum)
    assert len(repr(replace(drum, modes=drum.modes * 100)) + repr(drum.shapes)) < 300
