"""`plot material`, and `plot geometry` with every kind of wall."""

import json

import numpy as np
import pytest
from cli.command_runs import wavebie
from exact_materials import admittance, paris
from scenes import circle, point

from wavebie.case.load import dump_document, load_case
from wavebie.plot.draw.charts.material import material_figure
from wavebie.plot.draw.scene.geometry import geometry_figure
from wavebie.plot.draw.scene.layout import layout_of

WALLS = [
    {"flow_resistivity": 12000, "thickness": 0.05},
    {"resistance": 1, "mass": 1e-3, "stiffness": 1e4},
    {"admittance": 0.2},
    {"absorption": {125: 0.2, 500: 0.6, 2000: 0.8}},
]
CASE = {
    "domain": "exterior",
    "c": 343,
    "curves": [
        *(circle(0.3, x, boundary={"type": "impedance", **wall}) for x, wall in enumerate(WALLS)),
        circle(
            0.3, -1, inside={"c": 200, "loss": {"attenuation": 6, "frequency": 500, "power": 1}}
        ),
    ],
    "sources": point({"type": "ricker", "frequency": 500}, 1j),
}


def test_the_curves_are_those_of_the_models_over_the_band_of_the_signal():
    walls, loss, speed = material_figure(load_case(CASE)).axes
    frequency = walls.lines[0].get_xdata()
    assert frequency[0] < 100 and 1500 < frequency[-1] < 2500
    for line, wall in zip(walls.lines[::2], WALLS[:3], strict=False):
        beta = admittance(2j * np.pi * frequency, wall, 343)
        assert line.get_ydata() == pytest.approx(paris(beta), abs=1e-6)
    assert loss.lines[1].get_ydata() == pytest.approx(6 * frequency / 500)
    assert np.interp(500, frequency, speed.lines[1].get_ydata()) == pytest.approx(200)


def test_the_geometry_names_the_walls_and_the_lossy_medium():
    labels = [
        text.get_text() for text in geometry_figure(layout_of(load_case(CASE))).legends[0].texts
    ]
    assert {"impedance", "c = 200, ρ = 1, lossy"} <= set(labels)


def test_the_command_draws_a_case_over_a_chosen_band(tmp_path):
    case, picture = tmp_path / "case.yaml", tmp_path / "walls.svg"
    case.write_text(dump_document(CASE), encoding="utf-8")
    said = wavebie("plot", "material", case, "-o", picture, "--band", 20, 9000, "--json")
    assert json.loads(said.stdout)["band"] == [20, 9000]
    assert "flow resistivity 12000" in picture.read_text(encoding="utf-8")
