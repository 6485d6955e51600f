"""The `repr` and the HTML of the public objects."""

import base64
import io
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest
from cli.command_runs import DISK
from PIL import Image

import wavebie
from wavebie.plot import cards
from wavebie.plot.draw.field import frames

MARKUP = "<script>alert(1)</script> $a$ & $b$ \"'"


class Page(HTMLParser):
    """The `tags`, the `texts`, those of them that MathJax leaves alone, and the `pictures`."""

    def __init__(self, shown):
        super().__init__()
        self.tags, self.texts, self.verbatim, self.pictures = [], [], [], []
        self.in_code = False
        self.feed(shown._repr_html_())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.in_code = tag == "code"
        if tag == "img":
            content = base64.b64decode(dict(attributes)["src"].partition(",")[2])
            self.pictures.append(Image.open(io.BytesIO(content)))

    def handle_endtag(self, tag):
        self.in_code = False

    def handle_data(self, text):
        self.texts.append(text)
        self.verbatim += [text] * self.in_code


def test_reprs_are_short(disk, tones):
    long = "x" * 1000
    result = replace(disk, title=long, warnings=(long,) * 50)
    case = wavebie.load_case(DISK | {"receivers": np.full((500, 2), 2.0)})
    parts = disk.receivers, disk.snapshots, disk.curves, tones.far_field, tones.errors
    for each in (result, tones, case, *parts, wavebie.spectrum(tones)):
        assert len(repr(each)) < 250 and "\n" not in repr(each)
    for words in ("within the tolerance 0.001", "receivers (121, 2)", "50 warnings"):
        assert words in repr(result)
    assert "1 curve, 1 source, 500 receivers" in repr(case)
    assert "total=<float64 (3, 31, 41)>" in repr(disk.snapshots)
    assert "\x1b" not in repr(replace(disk, title="\x1b[2J"))


@pytest.mark.parametrize("name", ["disk", "tones", "screen", "fundamental"])
def test_a_result_shows_its_error_and_a_figure_and_evaluates_nothing(name, request, monkeypatch):
    result = request.getfixturevalue(name)
    monkeypatch.delattr(frames, "evaluate")
    page = Page(result)
    assert any(text.startswith(f"{result.error_estimate:.1e}") for text in page.texts)
    (picture,) = page.pictures
    assert picture.convert("L").getextrema()[0] < 100


def test_a_case_shows_its_initial_data_and_its_shots():
    bump = {"displacement": "exp(-((x - 4)^2 + y^2)/0.1)"}
    assert "initial data" in Page(wavebie.load_case(DISK | {"sources": [], "initial": bump})).texts
    assert "1 plane wave, fired in turn" in Page(wavebie.load_case(DISK | {"shots": "each"})).texts


def test_the_figure_is_of_an_output_that_the_result_has(disk, tones):
    assert cards._result_figure(disk).axes[0].get_title() in ("$t = 3$", "$t = 4$")
    assert cards._result_figure(replace(tones, snapshots=None)).axes[0].name == "polar"
    assert cards._result_figure(replace(disk, snapshots=None, receivers=None)).legends


def test_shots_are_counted(disk):
    twice = replace(disk.receivers, total=np.stack([disk.receivers.total] * 2))
    page = Page(replace(disk, receivers=twice, snapshots=None))
    assert "2 shots × 121 times × 2 receivers" in page.texts and page.pictures


def test_a_miss_is_shown_and_a_damaged_case_costs_only_the_figure(disk):
    page = Page(replace(disk, error_estimate=0.1, warnings=("Raise M.",), case="curve: what"))
    assert {"1.0e-01, above the tolerance 0.001", "Raise M."} <= set(page.texts)
    assert not page.pictures and page.texts[-1].startswith("no figure: ")


def test_a_case_shows_its_geometry_and_its_fault():
    page = Page(wavebie.load_case(DISK))
    assert {"exterior, 1 curve", "1 plane wave", "2 receivers, snapshots"} <= set(page.texts)
    assert len(page.pictures) == 1
    faulty = Page(wavebie.load_case(DISK | {"receivers": [[0, 0]]}))
    assert faulty.pictures and "receiver" in faulty.texts[-1] and "inside" in faulty.texts[-1]


def test_a_users_text_stays_text(disk):
    case = replace(wavebie.load_case(DISK | {"title": MARKUP}), notes=(MARKUP,))
    for shown in (case, replace(disk, title=MARKUP, warnings=(MARKUP,))):
        page = Page(shown)
        assert "script" not in page.tags
        assert page.verbatim.count(MARKUP) == 2
