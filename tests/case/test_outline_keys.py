"""Outlines as they are drawn, traced and collected: `round`, `smooth` and airfoil files."""

import math
import re

import numpy as np
import pytest
from case.case_samples import refusal, scattering, with_file
from contourpy import contour_generator
from hypothesis import given, settings
from hypothesis import strategies as st

from wavebie.case.load import dump_document, load_case_text
from wavebie.geometry.fits.smoothing import near_points

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=20)
U = np.linspace(0, 1, 2001)
ANGLES = np.linspace(0, 2 * math.pi, 33)
FOIL = np.round([(1 + np.cos(ANGLES)) / 2, 0.06 * np.sin(ANGLES) * np.sin(ANGLES / 2)], 5).T + 0.0
ROWS = [f"{x:.5f} {y:.5f}" for x, y in FOIL]


def shape(keys):
    return scattering(f"curves={keys}")


def traced(curve):
    return np.concatenate([arc.at(U) for arc in curve.arcs]) + curve.origin


def pairs(points):
    return np.column_stack([points.real, points.imag]).tolist()


def outline(folder, text):
    case = with_file(folder, text, "curve={shape: points, file: data}")
    return case.document["curves"][0]["points"], "\n".join(case.notes)


@seeded
@given(st.integers(0, 999), st.booleans())
def test_a_rounded_polygon_has_no_corner_and_the_right_length(seed, closed):
    random = np.random.default_rng(seed)
    vertices = random.uniform(1, 2, 7) * np.exp(2j * math.pi * np.arange(7) / 7)
    name, radius = "polygon" if closed else "polyline", random.uniform(0.01, 0.2)
    case = shape(f"{{shape: {name}, vertices: {pairs(vertices)}, round: {radius}}}")
    (curve,) = case.problem.scene.curves
    sides = np.diff(np.append(vertices, vertices[:closed]))
    turns = abs(np.angle(sides / np.roll(sides, 1)))[not closed :]
    length = abs(sides).sum() - radius * (2 * np.tan(turns / 2) - turns).sum()
    assert sum(abs(arc.at(U[:1], 1)[0]) for arc in curve.arcs) == pytest.approx(length, rel=1e-12)
    assert curve.turns[not closed : -1].max() < 1e-7
    np.testing.assert_allclose([arc.ends[1] for arc in curve.arcs], curve.corners[1:], atol=1e-13)


def test_the_edge_of_a_stadium_runs_between_the_middles_of_its_corners():
    case = shape("{shape: rectangle, width: 4, height: 2, round: 1, edges: {1: soft}}")
    (curve,), ((patch,),) = case.problem.scene.curves, case.problem.patches
    z = traced(curve)
    np.testing.assert_allclose(abs(z - z.real.clip(-1, 1)), 1, atol=1e-14)
    ends = [
        curve.arcs[n].at(u)[0] + curve.origin
        for n, _, u in curve.by_arc(np.array([patch.start, patch.stop]))
    ]
    np.testing.assert_allclose(ends, 1 + np.exp(0.25j * math.pi * np.array([-1, 1])))
    assert "at most 1" in refusal(shape, "{shape: rectangle, width: 4, height: 2, round: 1.1}")


@seeded
@given(st.integers(0, 999), st.booleans(), st.sampled_from([3e-4, 2e-3, 1e-2]))
def test_a_smooth_curve_is_within_its_allowance_and_follows_no_noise(seed, closed, allowance):
    random = np.random.default_rng(seed)
    angles = np.linspace(0, 2 * math.pi if closed else 4, 150, endpoint=False)
    radii = 1 + 0.1 * np.cos(3 * angles + seed) + random.uniform(-0.4, 0.4, 150) * allowance
    points = radii * np.exp(1j * angles)
    curve = near_points(points, closed, None, allowance)
    (arc,), z = curve.arcs, traced(curve)
    share = ((points[:, None] - z[:-1]) / np.diff(z)).real.clip(0, 1)
    assert abs(z[:-1] + share * np.diff(z) - points[:, None]).min(axis=1).max() < allowance + 3e-6
    # The true curvature is at most 1.7. At a free end only points on one side hold the curve.
    velocity, acceleration = (arc.at(U[100:-100], order) for order in (1, 2))
    assert abs((acceleration / velocity).imag / abs(velocity)).max() < 3


Y, X = np.mgrid[-50:51, -50:51]


@pytest.mark.parametrize(
    ("mask", "corners"),
    [
        (X**2 + 2 * Y**2 < 1900, 0),
        ((X**2 + Y**2 < 1900) & (Y > 0.3 * X), 2),
        (np.maximum(abs(X + 0.4 * Y), abs(Y - 0.4 * X)) < 33, 4),
    ],
)
def test_the_proposed_smoothing_of_pixels_keeps_only_true_corners(mask, corners):
    (points,) = contour_generator(z=mask.astype(float)).lines(0.5)
    keys = f"shape: points, points: {points.tolist()}"
    assert "add 'smooth: 1'" in shape(f"{{{keys}}}").notes[-1]
    case = shape(f"{{{keys}, smooth: 1}}")
    (curve,) = case.problem.scene.curves
    assert len(curve.arcs) * (not curve.periodic) == corners and not case.notes
    again = load_case_text(dump_document(case.document)).problem.scene.curves[0]
    np.testing.assert_array_equal(traced(again), traced(curve))


def test_smoothing_is_proposed_for_noise_and_for_rounding_but_not_for_a_gear():
    circle = np.exp(2j * math.pi * np.arange(300) / 300)
    noisy = circle * (1 + np.random.default_rng(0).normal(0, 0.004, 300))
    note = shape(f"{{shape: points, points: {pairs(noisy)}}}").notes[-1]
    assert 0.01 < float(re.search("smooth: ([^']*)", note)[1]) < 0.025
    rounded = f"curves={{shape: points, points: {pairs(circle.round(4))}}}"
    assert "'smooth: 0.0001'" in scattering(rounded).notes[-1]
    assert not scattering(rounded, "tolerance=1e-3").notes
    gear = circle[::5] * (1 + 0.2 * (np.arange(60) % 2))
    assert not shape(f"{{shape: polygon, vertices: {pairs(gear)}}}").notes


def test_a_cusp_is_named():
    keys = "shape: formula, x: sin(s/2), y: sin(s)*sin(s/2)^2, center: [3, 4]"
    assert "cusp at (3, 4)" in shape(f"{{{keys}}}").notes[0]


@settings(seeded, max_examples=60)
@given(
    st.sampled_from(
        [
            "NACA 2412",
            "2412 airfoil",
            "20-32C",
            "12% JOUKOWSKI",
            "Clark Y, 11.7",
            "63 210",
            "6409 9%",
            "E 10.5 0.3",
        ]
    ),
    st.sampled_from([[], ["-2.0 3.0 -2.5 3.5"]]),
    st.lists(
        st.sampled_from(
            ["", "Thickness 11 %", "12.5% thick", "26/10/2001 revised", "Re = 1e5, Cl 0.5"]
        ),
        max_size=3,
    ),
)
def test_an_airfoil_is_read_among_its_remarks(tmp_path_factory, name, bounds, remarks):
    points, notes = outline(
        tmp_path_factory.mktemp("a"), "\n".join([name, *bounds, *ROWS, *remarks])
    )
    np.testing.assert_array_equal(points, FOIL)
    assert ("bounds of a grid" in notes, "remarks" in notes) == (bool(bounds), any(remarks))


@pytest.mark.parametrize("line", [0, 9, 32])
@pytest.mark.parametrize(
    "damage", ["1.00000 ......", "0.99 -0.0O1", "1.00000", "NaN 0.0", "O.99 0.001"]
)
def test_a_damaged_point_of_an_airfoil_is_refused(tmp_path, line, damage):
    rows = ["A FOIL", *ROWS[:line], damage, *ROWS[line + 1 :], "a remark"]
    assert f"data:{line + 2}:" in refusal(outline, tmp_path, "\n".join(rows))


@pytest.mark.parametrize(
    "text",
    [
        "y,x,z\n0,0,\n0,2,\n1,0,\n",
        "id,x,y,z,comment\n1,0,0,,\n2,2,0,,tip\n3,0,1,,\n",
        "x;y;name\n0;0;a\n2;0;\n0;1;c\n",
        "z\ty\tname\tx\n\t0\t\t0\n\t0\t\t2\n\t1\t\t0\n",
    ],
)
def test_columns_that_are_named_but_empty(tmp_path, text):
    assert outline(tmp_path, text)[0] == [[0, 0], [2, 0], [0, 1]]


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ('<?xml version="1.0"?>\n<svg>\n<path d="M 0 0 L 1 0 L 0 1"/></svg>', "an SVG drawing"),
        ("999\nby hand\n  0\r\nSECTION\n  2\nENTITIES\n", "a DXF drawing"),
        ('{"type": "FeatureCollection", "features": []}', "a GeoJSON drawing"),
        (
            '{\n "name": "pier",\n "type": "Polygon",\n "coordinates": [[[0, 0],\n[1, 0]]]}',
            "GeoJSON",
        ),
        ('{"coordinates": [' + "[0.5, 1.5], " * 500 + '[0, 0]], "type": "LineString"}', "GeoJSON"),
        ("\n".join(["wing", *ROWS, "999.0 999.0", *ROWS]), "another element"),
    ],
)
def test_other_formats_are_named(tmp_path, text, advice):
    assert advice in refusal(outline, tmp_path, text)


def test_a_fold_cannot_be_rounded():
    keys = "{shape: polyline, vertices: [[0, 0], [0, 1], [0, 0.5]], round: 0.1}"
    assert "folds back on itself at (0, 1)" in refusal(shape, keys)
