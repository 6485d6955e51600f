import numpy as np
import pytest
from matplotlib.quiver import Quiver

from wavebie.case.load import load_case, load_case_text
from wavebie.errors import GeometryError
from wavebie.plot.draw.scene.geometry import geometry_figure
from wavebie.plot.draw.scene.layout import layout_of

CIRCLE = {"shape": "circle", "radius": 1}
WAVE = {"type": "plane", "direction": 120, "signal": {"type": "ricker", "frequency": 0.5}}


def drawn(view=None, **keys):
    case = {"domain": "exterior", "sources": [WAVE], "tolerance": 1e-2, **keys}
    layout = layout_of(load_case(case))
    return layout, geometry_figure(layout, view).axes[0]


def marks(panel):
    return {line.get_label(): line.get_xydata() @ [1, 1j] for line in panel.lines}


def arrows(panel):
    found = (each for each in panel.collections if isinstance(each, Quiver))
    return [(each.X + 1j * each.Y, each.U + 1j * each.V) for each in found]


def curves(panel):
    strokes = (each for each in panel.collections if each.get_gid() == "curves")
    return [line @ [1, 1j] for each in strokes for line in each.get_segments()]


def test_receivers_are_numbered_as_in_the_traces():
    _, panel = drawn(curve=CIRCLE, receivers=[[2, 0], [0, 3]])
    labels = {text.get_text(): text.xy for text in panel.texts if text.get_text().isdigit()}
    assert labels == {"0": (2, 0), "1": (0, 3)}


def test_everything_is_drawn_where_it_is():
    centre = 1000 - 50j
    _, panel = drawn(
        curve={**CIRCLE, "center": [1000, -50], "name": "rod"}, receivers=[[1003, -50]]
    )
    np.testing.assert_allclose(abs(curves(panel)[0] - centre), 1)
    np.testing.assert_allclose(abs(marks(panel)["nodes"] - centre), 1)
    assert marks(panel)["receivers"] == [centre + 3]
    assert [text.get_text() for text in panel.texts] == ["0", "rod"]
    feet, headings = arrows(panel)[1]
    np.testing.assert_allclose(np.angle(headings, deg=True), 120)
    assert ((centre - feet) / headings).real.min() > 0


def test_normals_point_out_of_the_region(room):
    panel = geometry_figure(layout_of(load_case_text(room.case))).axes[0]
    ((feet, normals),) = arrows(panel)
    on_wall = abs(feet) > 0.9
    outward = np.where(on_wall, feet, 0.4 - feet)
    assert 0 < on_wall.sum() < len(feet)
    assert abs(np.angle(normals / outward)).max() < 0.05
    assert marks(panel)["point sources"] == pytest.approx([-0.5])


def test_measured_points_lie_under_the_fitted_curve():
    points = 3 + np.exp(2j * np.pi * np.arange(24) / 24)
    _, panel = drawn(curve={"shape": "points", "points": np.c_[points.real, points.imag].tolist()})
    np.testing.assert_allclose(marks(panel)["measured points"], points)
    (dots,) = (line for line in panel.lines if line.get_label() == "measured points")
    assert dots.get_zorder() < panel.collections[0].get_zorder()


def test_overlapping_curves_are_drawn_with_the_fault_marked():
    layout, panel = drawn(curves=[CIRCLE, {**CIRCLE, "center": [1, 0]}])
    assert isinstance(layout.fault, GeometryError) and len(curves(panel)) == 2
    (fault,) = marks(panel)["fault"]
    assert (fault.real, abs(fault.imag)) == pytest.approx((0.5, 0.866), abs=0.05)


def test_a_curve_with_no_outline_is_still_drawn():
    doubled = [[0, 0], [1, 0], [2, 0], [1, 0], [0.5, 0]]
    curve = {"shape": "points", "points": doubled, "corners": [], "closed": False}
    layout, panel = drawn(curve=curve, sources=[], boundary={"data": "t"}, time=[1])
    assert "halt" in str(layout.fault)
    assert curves(panel)[0].real.max() >= 2


def test_the_legend_counts_what_is_out_of_view():
    _, panel = drawn(curve=CIRCLE, receivers=[[2, 0], [500, 0]], time=[1])
    assert panel.get_xlim()[1] < 5 and "receivers (1 of 2)" in marks(panel)
    _, panel = drawn((0, 2 + 1j), curve=CIRCLE)
    assert (panel.get_xlim(), panel.get_ylim()) == ((0, 2), (0, 1))
