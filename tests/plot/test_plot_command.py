import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import h5py
import pytest
from click.testing import CliRunner
from PIL import Image

from wavebie.cli import main
from wavebie.results.marks import is_derived

KINDS = ["snapshot", "traces", "density", "geometry", "movie"]


@pytest.fixture(autouse=True)
def folder(disk, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    disk.save("outputs/disk.h5")


def plot(line, status=0):
    run = CliRunner().invoke(main, ["plot", *line.split(), "--dpi", "40"], catch_exceptions=False)
    assert run.exit_code == status, run.output
    return run


@pytest.mark.parametrize("kind", KINDS)
def test_the_newest_result_is_drawn_beside_itself(kind):
    run = plot("movie --frames 3" if kind == "movie" else kind)
    path = Path("outputs", f"disk-{kind}.{'gif' if kind == 'movie' else 'png'}")
    assert run.stdout == f"{path}\n" and "disk.h5, the newest" in run.stderr
    with Image.open(path) as image:
        assert image.convert("L").getextrema()[0] < 100
    assert f"wavebie plot {kind}" in plot(f"{kind} --help").stdout.partition("Example:")[2]


@pytest.mark.parametrize("suffix", ["png", "PDF", "svg"])
def test_a_figure_may_be_drawn_twice_but_replaces_nothing_else(suffix):
    path = Path(f"figure.{suffix}")
    path.write_text("mine")
    assert "--force" in plot(f"snapshot --time 3 -o {path}", 2).stderr
    assert path.read_text() == "mine"
    plot(f"snapshot --time 3 -o {path} --force")
    assert is_derived(path)
    assert plot(f"snapshot --time 3 -o {path} --quiet").output == ""


def test_an_input_is_not_replaced():
    Path("link.png").symlink_to("outputs/disk.h5")
    assert "is an input" in plot("traces -o link.png", 2).stderr


def test_the_summary_says_which_times_were_evaluated():
    summary = json.loads(plot("snapshot --time 3 --time 3.5 --json").stdout)
    assert (summary["times"], summary["evaluated"]) == ([3, 3.5], [3.5])
    assert Path(summary["output"]).is_file()


def test_an_evaluation_that_misses_the_tolerance_warns(disk):
    replace(disk, expansion={**disk.expansion, "data_error": 0.1}).save("poor.h5")
    assert "above the tolerance" in plot("snapshot poor.h5 --time 3.5").stderr
    assert plot("snapshot poor.h5 --time 3").stderr == ""


@pytest.mark.parametrize("kind", KINDS[:4])
def test_titles_and_names_stay_text(disk, kind):
    title, name = r"$5_a & <b> $\frac{", r"$\bad{_$"
    case = disk.case.replace("title: disk", f"title: '{title}\\x1b'")
    case = case.replace("curve 1 (circle)", f"'{name}'")
    replace(disk, title=title + "\x1b", case=case).save("odd.h5")
    plot(f"{kind} odd.h5 -o odd.svg")
    texts = list(ElementTree.parse("odd.svg").getroot().itertext())
    assert title + r"\x1b" in texts
    assert (name in texts) == (kind in ("density", "geometry"))


def test_letters_that_the_font_lacks_give_one_warning(disk):
    replace(disk, title="\U000f0001\U000f0002").save("odd.h5")
    assert plot("traces odd.h5").stderr.count("warning: the font lacks") == 1


@pytest.mark.parametrize("kind", KINDS)
def test_unusable_results_get_a_plain_message(disk, kind):
    Path("cut.h5").write_bytes(Path("outputs/disk.h5").read_bytes()[:5000])
    h5py.File("foreign.h5", "w").close()
    disk.save("newer.h5")
    with h5py.File("newer.h5", "r+") as file:
        file.attrs["format_version"] = 99
    for name, words in {"cut": "truncated", "foreign": "not a wavebie", "newer": "upgrade"}.items():
        assert words in plot(f"{kind} {name}.h5", 2).stderr


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("snapshot -o a.jpg", ".png or .pdf or .svg"),
        ("snapshot --time nan", "finite"),
        ("snapshot --limit nan", "finite"),
        ("snapshot --time 99", "later end"),
        ("geometry --view 1 0 0 1", "--view is empty"),
        ("movie -o a.png", ".gif or .mp4"),
        ("movie --fps 60", "at most 50"),
        ("movie -o a.mp4", "needs ffmpeg"),
    ],
)
def test_bad_requests_are_refused_and_leave_nothing(line, words, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert words in plot(line, 2).stderr
    assert [path.name for path in Path().rglob("*") if path.is_file()] == ["disk.h5"]


def test_an_invalid_case_is_drawn_and_then_reported():
    Path("bow.yaml").write_text(
        "curve: {shape: polygon, vertices: [[0, 0], [1, 1], [1, 0], [0, 2]]}\nboundary: {data: t}\n"
    )
    assert "crosses or touches itself" in plot("geometry bow.yaml", 2).stderr
    assert is_derived(Path("outputs/bow-geometry.png"))


def python(code, *arguments):
    environment = {k: v for k, v in os.environ.items() if "DISPLAY" not in k and k != "MPLBACKEND"}
    command = [sys.executable, "-c", code, *arguments]
    return subprocess.run(command, capture_output=True, text=True, env=environment)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_show_needs_a_display():
    run = python("from wavebie.cli import main; main()", "plot", "snapshot", "--show")
    assert run.returncode == 2 and "no display" in run.stderr


def test_help_imports_no_numerical_library():
    run = python("import sys, wavebie.cli.plot; print({'numpy', 'matplotlib'} & set(sys.modules))")
    assert run.stdout == "set()\n"


def test_times_may_be_a_list_unless_it_could_be_a_decimal_comma():
    assert json.loads(plot("snapshot --time 2.5,3 --time 1 --json").stdout)["times"] == [2.5, 3, 1]
    assert "write 2.5, or --time 2 --time 5" in plot("snapshot --time 2,5", 2).stderr
