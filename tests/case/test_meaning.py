"""What the keys of a case turn into."""

import numpy as np
import pytest
from case.case_samples import ROOM, refusal, room, scattering

from wavebie.case.load import load_case
from wavebie.case.model import FixedFrequencies, TimeRange
from wavebie.physics.boundary import CoefficientData, FormulaData, SignalData, SourceTrace
from wavebie.physics.signals import FormulaSignal, Gaussian, Ricker


def data(text):
    return room(f"boundary.data={text}").problem.conditions[0].data


def test_defaults_and_relative_paths(tmp_path):
    (tmp_path / "mics.csv").write_text("0.1,0.2\n")
    (tmp_path / "hall.yaml").write_text(ROOM.replace("[[0.1, 0.2]]", "{file: mics.csv}"))
    case = load_case(tmp_path / "hall.yaml")
    assert (case.title, case.method, case.solver) == ("hall", "frequency", "auto")
    assert (case.tolerance, case.M, case.snapshots, case.problem.c) == (1e-6, (None,), None, 1)
    assert not case.problem.scene.exterior
    assert case.input_files == (tmp_path / "hall.yaml", tmp_path / "mics.csv")


def test_curves_keep_their_own_boundary_and_nodes():
    case = scattering()
    assert [each.kind for each in case.problem.conditions] == ["neumann", "dirichlet"]
    assert case.M == (8, None)
    assert case.problem.scene.curves[1].name == "curve 2 (ellipse)"


def test_a_curve_is_scaled_then_rotated_then_shifted():
    case = room("curve={shape: ellipse, a: 2, b: 1, scale: 3, rotate: 90, center: [10, 0]}")
    assert case.problem.scene.box == pytest.approx((7 - 6j, 13 + 6j), abs=1e-2)


def test_pulses_are_about_to_arrive():
    half = Ricker(2).half_duration
    assert scattering().problem.sources[0].signal.delay == pytest.approx(half + 1.5 / 2, abs=1e-3)
    point = scattering("sources.0.type=point", "sources.direction=null", "sources.position=[0, 2]")
    assert point.problem.sources[0].signal == Ricker(2, half)
    assert data("{type: gaussian, width: 2, amplitude: 3}") == SignalData(Gaussian(2, 15), 3)


def test_kinds_of_boundary_data():
    assert isinstance(data("sin(t)").signal, FormulaSignal)
    assert data("2").signal(np.array([-1.0, 1.0])).tolist() == [0, 2]
    assert isinstance(data("t*nx"), FormulaData)
    assert isinstance(data("{laguerre: κ/(n + 1)}"), CoefficientData)
    assert data("{source: [2, 1], amplitude: 4}") == SourceTrace(2 + 1j, None, 4)


@pytest.mark.parametrize(
    ("text", "where"),
    [
        ("1/(t - 1.234)", "t = 1.234"),
        ("t*sqrt(x)", "x = -0.0654"),
        ("{laguerre: 1/n}", "n = 0"),
        ("{source: [2, 0], signal: log(t)}", "t = 0"),
    ],
)
def test_data_that_is_not_finite_is_located(text, where):
    assert where in refusal(data, text)


def test_data_need_be_finite_only_while_it_is_used():
    assert room("boundary.data=sqrt(3 - t)").time.tolist() == [1, 2]
    assert "t = 1" in refusal(room, "boundary.data=sqrt(1 - t)", "time=null")


@pytest.mark.parametrize(
    "setting", ["N=0", "kappa=1", "boundary.data.source=[2, 0]", "boundary.data.laguerre=1"]
)
def test_the_laguerre_method_is_implied(setting):
    assert room(setting).method == "laguerre"


def test_keys_of_the_other_method():
    case = room("kappa=1", "N=3", "method=frequency")
    assert (case.kappa, case.N, len(case.notes)) == (None, None, 2)
    assert "Laguerre sequence" in refusal(room, "boundary.data.laguerre=1", "method=frequency")
    fixed = "frequencies={period: 8, damping: 1, count: 5}"
    assert room(fixed).frequencies == FixedFrequencies(8, 1, 5)
    assert "only the frequency method" in refusal(room, fixed, "N=3")


def test_there_is_no_tolerance_only_if_the_whole_resolution_is_fixed():
    assert room("kappa=1", "N=3", "M=8").tolerance is None
    assert room("kappa=1", "N=3").tolerance == 1e-6
    assert room("kappa=1", "N=3", "M=8", "tolerance=1e-3").tolerance == 1e-3


def test_an_open_curve_can_absorb():
    screen = "curve={shape: polyline, vertices: [[0, 0], [1, 0]]}"
    problem = room(screen, "boundary.type=impedance", "boundary.admittance=1").problem
    assert problem.conditions[0].admittance == 1 and not problem.has_whole_curves


def test_times_and_snapshots():
    assert room("time=[2, -1, 2]").time.tolist() == [2, -1, 2]
    assert room("time=null").time == TimeRange()
    for setting in ("receivers=null", "snapshots=true"):
        request = room(setting).snapshots
        assert (request.times, request.x, request.y) == (TimeRange(), None, None)
    request = room("snapshots={times: {samples: 3}, y: [-1, 1, 2^4]}").snapshots
    assert (request.times, request.x, request.y) == (TimeRange(None, 3), None, (-1, 1, 16))


def test_receivers_keep_their_order_and_repeats():
    case = room(
        "receivers=[[2, 0], {line: {from: [0, 0], to: [2, 0], count: 3}}, "
        "{ring: {center: [1, 1], radius: 1, count: 4}}]"
    )
    expected = [[2, 0], [0, 0], [1, 0], [2, 0], [2, 1], [1, 2], [0, 1], [1, 0]]
    np.testing.assert_allclose(case.receivers, expected, atol=1e-15)


def test_a_grid_of_bodies_that_differ():
    curves = room(
        "curve={shape: circle, radius: 1 + i + 10*j, rotate: k, center: [5, 0], name: rod, "
        "array: {count: [3, 2], spacing: [100, 200]}}"
    ).document["curves"]
    assert [each["radius"] for each in curves] == [1, 2, 3, 11, 12, 13]
    assert [each["rotate"] for each in curves] == [0, 1, 2, 3, 4, 5]
    assert (curves[5]["center"], curves[5]["name"]) == ([205, 200], "rod[5]")


def test_bodies_at_listed_centres(tmp_path):
    (tmp_path / "sites").write_text("0 0\n3 4\n")
    for centers in ("[[0, 0], [3, 4]]", "{file: sites}"):
        scene = room(f"curve.array.centers={centers}", folder=tmp_path).problem.scene
        assert [curve.origin for curve in scene.curves] == [0, 3 + 4j]


def test_a_bad_body_of_an_array_is_named_once():
    message = refusal(room, "curve.array={count: [9, 1], spacing: [9, 0]}", "curve.radius=2 - k")
    assert message.endswith("(in the body k = 2)")
    assert "\n" not in message
    assert "unknown name 'k'" in refusal(room, "curve.radius=2 - k")


def test_a_mapping_from_python(tmp_path):
    (tmp_path / "mics").write_text("0 0\n")
    mapping = {
        "curve": {"shape": "polygon", "vertices": np.array([[0, 0], [1, 0], [0, 1]])},
        "boundary": {"data": {"times": range(2), "values": (np.float32(0.5), 1)}},
        "receivers": {"file": tmp_path / "mics"},
        "N": np.int64(3),
        "kappa": None,
        "snapshots": np.False_,
    }
    case = load_case(mapping, {"time": np.arange(3), "Curve.Scale": 2})
    assert (case.N, case.kappa, case.time.tolist()) == (3, None, [0, 1, 2])
    assert case.problem.scene.box == (0, 2 + 2j)
    assert "scale" not in mapping["curve"]
    for bad in (1j, np.nan, True, 10**400, object()):
        assert refusal(load_case, mapping | {"c": bad}).startswith("case: c: ")
