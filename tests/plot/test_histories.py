from dataclasses import replace

import numpy as np
import pytest

from wavebie.case.load import load_case
from wavebie.errors import InputError
from wavebie.plot.draw.charts.density import density_figure
from wavebie.plot.draw.charts.traces import traces_figure
from wavebie.results.model import Receivers
from wavebie.solver.run import solve


def test_a_few_receivers_are_lines_on_one_scale(disk):
    strips = traces_figure(disk, "scattered").axes
    drawn = np.transpose([strip.lines[-1].get_ydata() for strip in strips])
    np.testing.assert_array_equal(drawn, disk.receivers.scattered)
    assert strips[0].get_title("left") == "receiver 0 at (0.5, −1)"
    assert strips[0].get_ylim() == strips[1].get_ylim()


def test_many_receivers_are_an_image_with_the_first_at_the_bottom(screen, colours_at):
    panel = traces_figure(screen, limit=1).axes[0]
    first, last = colours_at(panel, [2 + 0j, 2 + 11j])
    assert first[1] < 0.1 and last[1] > 0.9


def test_a_short_pulse_in_a_long_record_is_not_lost(screen):
    values = np.zeros((50_000, 9))
    values[31_234, 4] = -1
    long = Receivers(np.zeros((9, 2)), np.arange(50_000.0), values, values)
    image = traces_figure(replace(screen, receivers=long)).axes[0].images[0]
    assert image.get_array().min() == image.get_clim()[0] == -1
    assert image.get_array().size < 20_000


def test_the_fundamental_sequence_is_drawn_by_order(fundamental):
    (strip,) = traces_figure(fundamental).axes
    np.testing.assert_array_equal(strip.lines[-1].get_xdata(), range(6))
    coefficients = fundamental.receivers.coefficients[:, 0]
    np.testing.assert_array_equal(strip.lines[-1].get_ydata(), coefficients)
    panel = density_figure(fundamental).axes[0]
    assert strip.get_xlabel() == panel.get_xlabel() == "order $n$"
    peaks = abs(panel.images[0].get_array()).max(axis=0)
    np.testing.assert_allclose(peaks, abs(fundamental.curves[0].density).max(axis=1), rtol=0.05)


def test_traces_need_receivers(room):
    with pytest.raises(InputError, match="no receivers"):
        traces_figure(room)


def test_the_density_peaks_where_and_when_the_wave_strikes(disk):
    panel = density_figure(disk).axes[0]
    values = abs(panel.images[0].get_array())
    length, time = np.unravel_index(values.argmax(), values.shape) / np.array(values.shape)
    assert (length, 6 * time) == pytest.approx((0.75, 3.5), abs=0.12)
    assert panel.get_ylim() == pytest.approx((0, np.pi), abs=0.01)


def test_the_singular_ends_of_a_soft_screen_do_not_set_the_scale(screen):
    image = density_figure(screen).axes[0].images[0]
    values = abs(image.get_array())
    assert values[len(values) // 2].max() > 0.4 * image.get_clim()[1]
    assert values.max() > 3 * image.get_clim()[1]


def test_many_curves_are_stacked_by_kind_of_layer():
    rods = {"shape": "circle", "radius": 0.2, "array": {"count": [5, 1], "spacing": [1, 1]}}
    soft = {"shape": "circle", "radius": 0.2, "center": [0, 1], "boundary": "soft", "name": "$a$"}
    wave = {"type": "plane", "direction": 0, "signal": {"type": "ricker", "frequency": 0.2}}
    case = {"domain": "exterior", "curves": [soft, rods], "sources": [wave], "tolerance": 1e-2}
    result = solve(load_case({**case, "receivers": [[-1, 0]], "time": {"end": 12}}))
    single, stack, *bars = density_figure(result).axes
    assert single.get_title("left") == "$a$"
    assert [label.get_text() for label in stack.get_yticklabels()] == list("23456")
    assert [bar.get_ylabel()[:6] for bar in bars] == ["single", "double"]


def test_a_receiver_on_a_source_says_why_its_strip_is_empty(disk):
    blank = replace(disk.receivers, total=np.full_like(disk.receivers.total, np.nan))
    strip = traces_figure(replace(disk, receivers=blank)).axes[0]
    assert "on a point source" in strip.get_title("left")
    assert strip.get_xlim()[1] >= disk.receivers.time.max()
