from dataclasses import replace

import numpy as np
import pytest
from matplotlib.colors import to_rgb

from wavebie.errors import CaseError
from wavebie.plot.draw.field.edges import Retoucher, extended
from wavebie.plot.draw.field.frames import panel_frames
from wavebie.plot.draw.field.snapshot import FieldFigure
from wavebie.plot.draw.style.colours import colour_scale
from wavebie.plot.draw.style.theme import OUTSIDE, WAVE_COLOURS
from wavebie.results.model import Snapshots

GREY, ZERO = to_rgb(OUTSIDE), WAVE_COLOURS(0.5)[:3]
CIRCLE = np.exp(2j * np.pi * np.arange(200) / 200)


def panels(result, field="total", times=(), **options):
    return FieldFigure(result, panel_frames(result, field, times), **options).figure.axes[:-1]


def with_uniform_field(result, value):
    total = np.where(np.isnan(result.snapshots.total), np.nan, value)
    return replace(result, snapshots=replace(result.snapshots, total=total))


def test_the_outside_is_blank_and_differs_from_a_zero_field(room, colours_at):
    (panel,) = panels(with_uniform_field(room, 0.0), times=[2])
    beyond, pillar, inside = colours_at(panel, [1.1 + 1.1j, 0.4, 0.6j])
    np.testing.assert_allclose([beyond, pillar, inside], [GREY, GREY, ZERO], atol=0.01)
    assert abs(inside - beyond).min() > 0.15


def test_the_field_meets_the_true_curve_with_no_staircase(room, colours_at):
    (panel,) = panels(with_uniform_field(room, 1.0), times=[2], limit=1)
    # The grid's step is 0.1.
    inside, on, outside = np.split(
        colours_at(panel, np.outer([0.985, 1, 1.015], CIRCLE).ravel()), 3
    )
    assert abs(inside - WAVE_COLOURS(1.0)[:3]).max() < 0.02
    assert abs(outside - GREY).max() < 0.02
    assert on.mean() < 0.25
    (curves,) = panel.collections
    np.testing.assert_allclose(np.hypot(*curves.get_segments()[0].T), 1)


def test_up_is_up_and_right_is_right(disk, colours_at):
    (panel,) = panels(disk, times=[3], limit=1)
    crest, ahead, body, beside = colours_at(panel, [-1.8 - 1j, -1.8 + 1j, 0.5, -0.5 + 0.3j])
    assert crest[0] > crest[2] + 0.2 and crest[1] < 0.2
    np.testing.assert_allclose([ahead, body], [ZERO, GREY], atol=0.02)
    assert abs(beside - GREY).max() > 0.1
    assert panel.get_aspect() == 1
    assert (panel.get_xlabel(), panel.get_ylabel()) == ("$x$", "$y$")


def test_all_frames_share_one_scale_centred_on_zero(disk):
    shown = panels(disk)
    assert [panel.get_title() for panel in shown] == ["$t = 0$", "$t = 3$", "$t = 4$"]
    ((low, high),) = {panel.images[0].get_clim() for panel in shown}
    assert low == -high and 1 <= high <= 2
    assert {panel.images[0].get_clim() for panel in panels(disk, limit=0.3)} == {(-0.3, 0.3)}


def test_a_point_source_does_not_swamp_the_scale(room):
    sizes = abs(room.snapshots.total)
    limit = panels(room)[0].images[0].get_clim()[1]
    assert np.nanmedian(sizes) < limit < 0.2 * np.nanmax(sizes)


def test_one_loud_frame_does_not_set_the_scale_and_silence_has_one():
    quiet, loud = np.ones((40, 40)), np.ones((40, 40))
    loud[0] = 100
    scale = colour_scale([quiet, 4 * quiet, 4 * quiet, loud])
    assert (scale.limit, scale.clipped) == (4, True)
    assert colour_scale([0 * quiet, np.nan * quiet]).limit == 1


def test_noise_before_the_wave_arrives_is_not_magnified(disk):
    (panel,) = panels(disk, "scattered", [0])
    assert abs(panel.images[0].get_array()).max() < 0.05 * panel.images[0].get_clim()[1]


def test_the_scattered_field_is_drawn_and_named(disk):
    (panel,) = panels(disk, "scattered", [4])
    expected = disk.snapshots.scattered[2]
    known = ~np.isnan(expected)
    np.testing.assert_array_equal(panel.images[0].get_array()[known], expected[known])
    assert panel.figure.axes[-1].get_ylabel() == "scattered field $u$"


def test_only_times_that_were_not_stored_are_evaluated(disk):
    frames = panel_frames(disk, times=[5, 3])
    assert (frames.times, frames.evaluated) == ([5, 3], [5])
    np.testing.assert_array_equal(frames[1], disk.snapshots.total[1])
    assert frames[0][25, 25] == pytest.approx(disk.receivers.total[100, 1], abs=2e-3)
    with pytest.raises(CaseError, match="solve again with a later end"):
        panel_frames(disk, times=[100])


def test_with_no_snapshots_the_times_are_those_at_which_something_happens(screen):
    frames = panel_frames(screen, "scattered")
    assert frames.evaluated == frames.times and len(frames.times) == 6
    assert 2 < frames.times[0] < 4 < frames.times[-1] < 10


def test_a_few_of_many_snapshots_are_shown_in_order(disk):
    fields = np.zeros((61, 2, 2))
    many = Snapshots(np.arange(61.0)[::-1], np.arange(2.0), np.arange(2.0), fields, fields)
    assert panel_frames(replace(disk, snapshots=many)).times == [10, 20, 30, 40, 50, 60]


def test_a_slope_is_carried_past_the_wall():
    ramp = np.tile(np.arange(12.0), (9, 1))
    filled = extended(np.where(ramp > 5, np.nan, ramp))
    assert np.isfinite(filled).all()
    np.testing.assert_allclose(filled[2:-2, :7], ramp[2:-2, :7])


def test_the_jump_across_a_screen_stays_sharp():
    axis, fine = np.arange(20.0), (np.arange(160) + 0.5) / 8 - 0.5
    height, fine_height = (a[:, None] - 0.37 * a - 5.2 for a in (axis, fine))
    line = np.array([-10 + 1.5j, 30 + 16.3j])
    image = Retoucher(axis, axis, [line], 160)(np.sign(height))
    assert abs(image - np.sign(fine_height))[abs(fine_height) > 0.01].max() < 0.01
