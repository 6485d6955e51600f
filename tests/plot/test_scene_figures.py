"""Media, junctions and the ground in figures."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from networks import PULSE, box, case_of
from scenes import circle, polyline, solve

from wavebie.case.load import dump_document
from wavebie.plot.draw.charts.density import density_figure
from wavebie.plot.draw.field.frames import FieldFrames
from wavebie.plot.draw.field.snapshot import FieldFigure
from wavebie.plot.draw.scene.geometry import geometry_figure
from wavebie.plot.draw.scene.layout import layout_of
from wavebie.plot.draw.style.theme import OUTSIDE, WAVE_COLOURS

PISTON = {"from": 3, "to": 4, "boundary": {"type": "soft", "data": PULSE}}
CASE = case_of(
    box(0, -1, 2, 2, inside={"c": 0.5, "density": 3}),
    circle(0.4, 1, 1),
    polyline((-1, -1), (-1, 1)),
    ground={"patches": [PISTON]},
)


def lines(panel, gid):
    strokes = (each for each in panel.collections if each.get_gid() == gid)
    return [line @ [1, 1j] for each in strokes for line in each.get_segments()]


def test_the_geometry_shows_media_conditions_and_junctions(colours_at):
    figure = geometry_figure(layout_of(CASE))
    panel = figure.axes[0]
    labels = {text.get_text() for text in figure.legends[0].texts}
    assert labels >= {"c = 0.5, ρ = 3", "interface", "soft (Dirichlet)", "driven", "junctions"}
    (dots,) = (line for line in panel.lines if line.get_label() == "junctions")
    assert sorted(dots.get_xdata()) == pytest.approx([-1, 0, 2])
    (driven,) = lines(panel, "driven")
    assert driven[[0, -1]] == pytest.approx([3, 4])
    drawn = np.concatenate(lines(panel, "curves"))
    assert drawn.imag.min() > -1e-12
    assert (drawn.real.min(), drawn.real.max()) == pytest.approx(panel.get_xlim())
    air, glass, core, soil = colours_at(panel, [-0.5 + 1.5j, 0.3 + 0.4j, 1 + 1j, 1 - 0.7j])
    assert air.min() > 0.99 > glass.min() and np.ptp(glass) > 0.1
    np.testing.assert_allclose(core, soil, atol=0.01)


@pytest.mark.parametrize("field", ["total", "scattered"])
def test_the_field_shows_inside_a_penetrable_body_and_not_below_ground(room, colours_at, field):
    x, y = np.linspace(-2, 4, 61), np.linspace(-1, 3, 41)
    region = CASE.problem.region_of((x + 1j * y[:, None]).ravel()).reshape(1, len(y), len(x))
    frames = FieldFrames(field, [1.0], x, y, [(np.where(region < 0, np.nan, 1.0), 0)], [])
    result = replace(room, case=dump_document(CASE.document))
    panel = FieldFigure(result, frames, limit=1).figure.axes[0]
    glass, core, soil = colours_at(panel, [0.3 + 0.4j, 1 + 1j, 1 - 0.1j])
    expected = [WAVE_COLOURS(1.0)[:3], to_rgb(OUTSIDE), to_rgb(OUTSIDE)]
    np.testing.assert_allclose([glass, core, soil], expected, atol=0.02)


def test_a_disk_that_rests_on_the_ground_is_drawn_with_the_fault():
    layout = layout_of(case_of(circle(1, 0, 1), ground={}))
    assert abs(layout.fault_point) < 1e-3
    assert len(lines(geometry_figure(layout).axes[0], "curves")) == 2


@pytest.mark.parametrize("ground", [None, "soft"])
def test_a_scene_with_no_curve_is_drawn(ground):
    panel = geometry_figure(layout_of(case_of(ground=ground))).axes[0]
    assert len(lines(panel, "curves")) == (ground is not None)


@pytest.mark.parametrize("curves", [[], [circle(0.3, 0, 1)]])
def test_the_density_of_a_piston_in_the_ground_is_drawn(curves):
    ground = {"patches": [{**PISTON, "boundary": {"data": PULSE}}]}
    result = solve(curves=curves or None, ground=ground, receivers=[[2, 1]], tolerance=1e-2)
    titles = [axes.get_title("left") for axes in density_figure(result).axes]
    assert titles.count("the ground") == 1
