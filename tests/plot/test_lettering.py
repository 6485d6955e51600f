from itertools import pairwise

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from wavebie.plot.draw.style.sheet import new_sheet
from wavebie.plot.draw.style.theme import shortened, styled
from wavebie.plot.draw.style.ticks import Ruler, time_captions


@pytest.mark.parametrize(
    ("low", "high", "label", "tick", "text"),
    [
        (-2, 2, "$x$", -1.5, "−1.5"),
        (0, 4e-6, r"$x\ /\ 10^{-6}$", 3e-6, "3"),
        (0, 8e4, r"$x\ /\ 10^{3}$", 2e4, "20"),
        (512343, 512348, "$x - 512340$", 512345, "5"),
        (-7.000004, -7.000001, r"$(x + 7.00001)\ /\ 10^{-6}$", -7.000002, "8"),
    ],
)
def test_the_label_takes_the_offset_and_the_power(low, high, label, tick, text):
    ruler = Ruler.over(low, high)
    assert ruler.label("x") == label
    assert ruler.formatter().format_ticks([tick]) == [text]


def test_captions_tell_times_apart():
    assert time_captions([1.25, 10]) == ["$t = 1.25$", "$t = 10.00$"]
    assert time_captions([2e-5]) == [r"$t = 20 \times 10^{-6}$"]
    assert len(set(time_captions([100, 100.000001]))) == 2


def test_a_long_name_keeps_its_end_and_loses_its_controls():
    assert shortened("a\x1b" + "b" * 99 + "[17]", 16) == r"a\x1bbbbbbb…[17]"


@pytest.mark.parametrize("count", [1, 6])
@pytest.mark.parametrize(
    ("corner", "extent"),
    [(0, 100 + 1j), (-0.7, 1.4 + 40j), (-1e-6 - 1e-6j, 3e-6 + 2e-6j), (5e6 - 7e8j, 3 + 3j)],
)
def test_lettering_stays_on_the_page_and_ticks_apart(corner, extent, count):
    with styled():
        sheet = new_sheet("W" * 400, (corner, corner + extent), count)
        renderer = FigureCanvasAgg(sheet.figure).get_renderer()
        used = sheet.figure.get_tightbbox(renderer)
    assert all(sheet.figure.bbox_inches.contains(*point) for point in used.corners())
    assert sheet.inches[0] / sheet.inches[1] == pytest.approx(extent.real / extent.imag)
    for axis in (sheet.panels[-1].xaxis, sheet.panels[0].yaxis):
        low, high = axis.get_view_interval()
        ticks = zip(axis.get_ticklocs(), axis.get_ticklabels(), strict=True)
        labels = [label for tick, label in ticks if low <= tick <= high]
        assert labels and all(len(label.get_text()) <= 5 for label in labels)
        boxes = [label.get_window_extent(renderer) for label in labels]
        assert not any(a.overlaps(b) for a, b in pairwise(boxes))
