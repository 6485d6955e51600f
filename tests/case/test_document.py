"""The canonical document, its YAML text, and the JSON Schema."""

import copy
import pickle

import jsonschema
import numpy as np
import pytest
import yaml
from case.case_samples import ROOM, SCATTERING, room, scattering

from wavebie.case.load import dump_document, load_case, load_case_text
from wavebie.case.schema import json_schema

SETTINGS = [
    [],
    ["title='null'", "curve={shape: formula, x: s, y: 0, range: [-1, 1], closed: no}"],
    ["curve={shape: polar, r: 'max(1, 1/2) + 0.1*cos(3*s)'}", "boundary.data=t*x"],
    ["curve={shape: points, file: points, corners: [0]}", "receivers={file: points}"],
    ["curve={shape: polygon, vertices: {file: points}}", "boundary.data={file: samples}"],
    ["curve.array={count: [2, 2], spacing: [3, 3]}", "curve.radius=1/(k + 3)", "curve.name=rod"],
    ["boundary={type: impedance, admittance: 1e-7, data: {type: gaussian, width: 0.1}}"],
    ["boundary.data={source: [3, 0], signal: {file: samples}, amplitude: 2}", "receivers=null"],
    ["boundary.data={laguerre: 2^-n}", "kappa=pi", "N=4", "M=8", "snapshots.x=[0, 1, 5]"],
    ["curve={shape: rectangle, width: 2, height: 1}", "curve.edges.1=soft", "curve.edges.1.data=t"],
    ["curve.patches=[{from: 5, to: 1, boundary: {data: {type: ricker, frequency: 1}}}]"],
    ["ground=soft", "ground.patches=[{from: 2, to: 3, boundary: {data: t*x}}]", "density=2"],
    [
        "curve.inside={index: 2, polarization: h}",
        "curve.patches=[{from: 0, to: 1, boundary: {data: t}}]",
    ],
    [
        "curve=null",
        "ground={}",
        "sources={type: plane, direction: -9, signal: {type: ricker, frequency: 1}}",
    ],
]
VALIDATOR = jsonschema.Draft202012Validator(json_schema())


@pytest.mark.parametrize("settings", SETTINGS)
def test_the_document_stands_alone_and_loads_to_itself(tmp_path, settings):
    (tmp_path / "points").write_text("1 0\n0.3 0.9\n-0.8 0.6\n-0.8 -0.6\n0.3 -0.9\n")
    (tmp_path / "samples").write_text("0 0\n0.1 1e-300\n0.3 0.1\n")
    case = pickle.loads(pickle.dumps(room(*settings, folder=tmp_path)))
    text = dump_document(case.document)
    again = load_case_text(text)
    assert yaml.safe_load(text) == case.document == again.document
    assert (again.problem.patches, again.problem.ground) == (
        case.problem.patches,
        case.problem.ground,
    )
    assert again.problem.media == case.problem.media
    assert (again.M, again.tolerance, again.input_files) == (case.M, case.tolerance, ())
    np.testing.assert_array_equal(
        again.problem.scene.outline_points, case.problem.scene.outline_points
    )
    VALIDATOR.validate(case.document)


def test_the_choices_of_a_solver_can_be_written_into_the_document():
    case = scattering()
    document = copy.deepcopy(case.document)
    for curve in document["curves"]:
        curve["M"] = np.int64(24)
    document["frequencies"] = {"period": np.float64(1 / 3), "damping": 1e-5, "count": 7}
    document["time"] = np.linspace(0, 1, 7)
    document["snapshots"] = {"times": (0.1, 0.2), "x": (-1.0, 1.0, 9)}
    for again in (load_case(document), load_case_text(dump_document(document))):
        assert (again.M, again.frequencies.period) == ((24, 24), 1 / 3)
        assert again.problem.sources == case.problem.sources
        np.testing.assert_array_equal(again.time, document["time"])


def test_the_schema_accepts_cases_and_formulas_for_numbers():
    VALIDATOR.check_schema(json_schema())
    for text in (
        ROOM,
        SCATTERING,
        ROOM + "κ: 2*pi\nM: 2^5",
        "curve: kite\nboundary: hard\nground: soft",
    ):
        VALIDATOR.validate(yaml.safe_load(text))


@pytest.mark.parametrize(
    "change",
    [{"speed": 1}, {"c": 0}, {"curve": "circle"}, {"curves": ["kite"]}, {"receivers": [[1]]}],
)
def test_the_schema_refuses(change):
    assert not VALIDATOR.is_valid(yaml.safe_load(ROOM) | change)
