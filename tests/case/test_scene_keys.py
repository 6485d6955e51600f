"""`edges`, `patches`, `ground` and `inside`, and the checks that follow from them."""

import numpy as np
import pytest
from networks import PULSE, WAVE, along, assert_sound, box, case_of, length, problem_of
from scenes import circle, point, polygon, polyline

from wavebie.errors import CaseError, GeometryError
from wavebie.physics.drives import WallFormula, find_drives
from wavebie.physics.media import Medium
from wavebie.planning.setup import Setup
from wavebie.studies.exact import hidden_source

GLASS, SCREEN = {"inside": {"c": 0.5}}, polyline((0, 0), (1, 0))
ABSORBER = {"type": "impedance", "admittance": 1}


def patch(start, stop, boundary="soft"):
    return {"from": start, "to": stop, "boundary": boundary}


def edges_of(problem, kind="dirichlet"):
    return [e for e in assert_sound(problem).edges if problem.condition_of(e).kind == kind]


UNTIDY = [(1, 0), (2, 0), (2, 0), (2, 1), (0, 1), (0, 0.25), (0, 0)]


@pytest.mark.parametrize("number", [0, 2, 3, 4, 5, 6])
def test_edges_count_the_vertices_as_they_were_given(number):
    (edge,) = edges_of(problem_of(polygon(*UNTIDY, edges={number: "soft"}, scale=2)))
    ends = 2 * np.array([UNTIDY[number], UNTIDY[(number + 1) % 7]]) @ [1, 1j]
    np.testing.assert_allclose(along(edge, [0, 1]), ends, atol=1e-14)


def test_a_rectangle_counts_from_its_bottom():
    rectangles = (box(-2, -1, 2, 1, edges={number: "soft"}) for number in range(4))
    middles = [along(edges_of(problem_of(each))[0], [0.5])[0] for each in rectangles]
    assert middles == pytest.approx([-1j, 2, 1j, -2])


def test_a_patch_may_pass_the_seam_and_be_typed_to_five_digits():
    assert sum(map(length, edges_of(problem_of(circle(patches=[patch(6, 1)]))))) == pytest.approx(
        2 * np.pi - 5
    )
    patches = [patch(0, 1.5708), patch("pi/2", 3.1416, ABSORBER), patch(4.7124, 6.2832)]
    assert len(problem_of(box(0, 0, 1, 1, patches=patches)).network().edges) == 4


def test_a_patch_on_a_curve_that_runs_backwards():
    curve = {"shape": "formula", "x": "s", "y": "s^2", "range": [1, -1], "closed": False}
    (edge,) = edges_of(problem_of({**curve, "patches": [patch(0, 0.5)]}))
    assert along(edge, [0, 1]) == pytest.approx([0.5 + 0.25j, 0])


def test_media_default_to_the_outer_one_and_follow_the_polarization():
    insides = [{}, {"c": 5}, {"density": 7}, {"index": 2}, {"index": 2, "polarization": "H"}]
    problem = problem_of(
        *(circle(1, 3 * n, inside=m) for n, m in enumerate(insides)), c=2, density=3
    )
    expected = [(2, 3), (2, 3), (5, 3), (2, 7), (1, 3), (1, 12)]
    assert problem.media == tuple(Medium(*each) for each in expected)
    assert problem.region_of(3.0 * np.arange(-1, 5)).tolist() == list(range(6))


def test_on_a_shared_edge_a_wall_beats_an_interface_and_leads_the_edge():
    right = box(1, 0, 2, 1, **GLASS, patches=[patch("1.5*pi", "1.75*pi")])
    problem = problem_of(box(0, 0, 1, 1, **GLASS), right)
    (edge,) = edges_of(problem)
    assert [span.curve for span in edge.spans] == [1, 0] and (edge.left, edge.right) == (2, 1)
    assert along(edge, [0, 1]) == pytest.approx([1 + 1j, 1 + 0.5j])


def test_the_face_of_a_solid_beats_a_screen_with_a_note():
    case = case_of({**SCREEN, "boundary": "soft"}, box(-1, -1, 2, 0))
    assert not edges_of(case.problem) and "use 'patches'" in case.notes[0]


def test_released_keys_gain_no_defaults_in_the_document():
    document = case_of(circle(), domain=None).document
    assert document["domain"] == "interior" and not document.keys() & {"ground", "density"}
    assert document["curves"][0].keys() == {"shape", "radius", "center", "name", "boundary"}
    assert case_of(circle(), ground="hard", domain=None).document["domain"] == "exterior"


@pytest.mark.parametrize(
    ("curve", "keys", "words"),
    [
        (box(0, 0, 1, 1, edges={4: "soft"}), {}, "edges.4: there is no edge 4; .* 0 to 3"),
        ({**SCREEN, "edges": {1: "soft"}}, {}, "no edge 1"),
        (box(0, 0, 1, 1, edges={"top": "soft"}), {}, "not an edge"),
        (box(0, 0, 1, 1, edges=["soft"]), {}, "a mapping from edges"),
        (polygon(*UNTIDY, edges={1: "soft"}), {}, "no length"),
        (circle(edges={0: "soft"}), {}, "goes with shape: polygon, polyline or rectangle"),
        (circle(patches=[patch(0, 2), patch(1, 3)]), {}, "1 overlaps patch 0 from s = 1 to 2"),
        (circle(patches=[patch(5, 2), patch(1, 3)]), {}, "overlaps"),
        (box(0, 0, 1, 1, edges={0: "soft"}, patches=[patch(1, 2)]), {}, "overlaps edge 0"),
        (circle(patches=[patch(-1, 1)]), {}, "outside the curve.* s = 5.28319"),
        (circle(patches=[patch(1, 1)]), {}, "empty"),
        ({**SCREEN, "patches": [patch(2, 1)]}, {}, "no seam"),
        ({**SCREEN, **GLASS}, {}, "has no inside"),
        (circle(**GLASS, boundary="soft"), {}, "remove one of the two"),
        (circle(inside={"c": 1, "index": 2}), {}, "either c and density, or index"),
        (circle(inside={"polarization": "E"}), {}, "goes with 'index'"),
        (circle(), {"ground": {}, "domain": "interior"}, "with a ground is exterior"),
        (circle(), {"ground": "grass"}, "not a choice"),
        (circle(), {"ground": {"boundary": {"data": "t"}}}, "one of its patches"),
        (circle(), {"ground": {"patches": [patch(2, 1)]}}, "lower x"),
        (circle(), {"ground": {"patches": [patch(0, 2), patch(1, 3)]}}, "from x = 1 to 2"),
        (circle(), {"ground": {}, "sources": {**WAVE, "direction": 30}}, "up out .* -30"),
        (circle(patches=[patch(1, 4, {"data": "t*sqrt(y)"})]), {}, "patches.0.*not finite"),
        (circle(), {"ground": {"patches": [patch(-3, -2, {"data": "log(x)"})]}}, "not finite"),
        (box(0, 0, 1, 1, edges={0: {"data": {"laguerre": "n"}}}), {"method": "frequency"}, "Lagu"),
    ],
)
def test_bad_keys_are_refused(curve, keys, words):
    with pytest.raises(CaseError, match=words):
        case_of(curve, **keys)


HALVED = [box(0, 0, 4, 2), polyline((2, 0), (2, 2))]
LEFT_HALF = {"domain": "interior", "sources": point(PULSE, 1 + 1j)}
PEN = [polyline((0, 0), (0, 2), (2, 2), (2, 0))]
ON_GROUND = {"sources": point(PULSE, 3)}


@pytest.mark.parametrize(
    ("curves", "keys", "words"),
    [
        ([SCREEN, {**SCREEN, "boundary": "soft"}], {}, r"run together at \(0.5, 0\)"),
        (HALVED, {**LEFT_HALF, "receivers": [[1, 1.5], [3, 1]]}, r"receiver at \(3, 1\) is sealed"),
        (HALVED, {**LEFT_HALF, "receivers": [[4, 2]]}, "is sealed"),
        ([*HALVED, circle(0.3, 3, 1, name="chair")], LEFT_HALF, "chair, at .* is sealed"),
        ([*PEN, circle(0.3, 1, 1)], {"ground": {}}, "is sealed"),
        ([circle(**GLASS, patches=[patch(0, "2*pi")])], {}, "the inside of .* is sealed"),
        (PEN, {"ground": {}, "receivers": [[5, -1]]}, "1 below the ground"),
        (PEN, {"ground": {}, "receivers": [[0, 0]]}, "two sides"),
        ([{**SCREEN, "boundary": ABSORBER}], {"receivers": [[0.5, 0]]}, "impedance screen"),
        ([box(0, 0, 1, 1)], {"ground": {}, "receivers": [[0.5, 0]]}, "hidden face"),
        ([circle(**GLASS)], {"sources": point(PULSE, 1j)}, "between two media"),
        ([], {"ground": "soft", **ON_GROUND}, "not hard"),
        ([], {"ground": {"patches": [patch(0, 3)]}, **ON_GROUND}, "not hard"),
        ([box(3, 0, 4, 1)], {"ground": {}, **ON_GROUND}, "is on curve 1"),
    ],
)
def test_what_cannot_be_reached_or_read_is_refused(curves, keys, words):
    with pytest.raises(GeometryError, match=words):
        Setup.of(case_of(*curves, **keys))


@pytest.mark.parametrize(
    ("curves", "keys"),
    [
        (HALVED, {**LEFT_HALF, "receivers": [[1, 0], [0, 0]]}),
        (
            [{**HALVED[0], "edges": {1: {"data": PULSE}}}, HALVED[1]],
            {**LEFT_HALF, "receivers": [[3, 1]]},
        ),
        (PEN, {"ground": {}, "receivers": [[-1, 0], [1, 3], [1e3, 0]]}),
        ([circle(**GLASS), circle(0.5, **GLASS)], {"receivers": [[1, 0], [0, 0], [0, 0.7]]}),
        ([], {"ground": "hard", **ON_GROUND, "receivers": [[0, 0]]}),
        ([], {"ground": {"boundary": "soft", "patches": [patch(2, 4, "hard")]}, **ON_GROUND}),
        ([], {"receivers": [[1, 2]]}),
        ([], {}),
    ],
)
def test_sound_cases_get_a_window_and_a_grid(curves, keys):
    case = case_of(*curves, snapshots=True, **keys)
    setup = Setup.of(case)
    frames = setup.outputs.frames
    np.testing.assert_array_equal(setup.outputs.receivers, case.receivers @ [1, 1j])
    assert setup.origin <= setup.arrival < setup.end < np.inf and frames.times.min() > 0
    assert frames.y[0] < 0 < frames.y[-1] or "ground" not in keys


@pytest.mark.parametrize("source", [1 + 1j, 3 + 1j])
def test_a_receiver_on_a_soft_screen_belongs_to_both_of_its_sides(source):
    screen = {**HALVED[1], "boundary": "soft"}
    keys = {"domain": "interior", "sources": point(PULSE, source), "receivers": [[2, 0.7]]}
    assert Setup.of(case_of(HALVED[0], screen, **keys)).outputs.receivers == [2 + 0.7j]


def test_a_slow_body_lengthens_the_run_and_refines_the_grid():
    quick, slow = (Setup.of(case_of(circle(3, inside={"c": c}))) for c in (2, 0.2))
    assert slow.end > 3 * quick.end and len(slow.outputs.frames.x) > len(quick.outputs.frames.x)


def test_data_on_parts_drives_the_problem():
    narrow = {"data": "exp(-(200*(x - 2.37))^2) * exp(-(t - 3)^2) * ny"}
    ground = {"patches": [patch(2, 3, narrow)]}
    buried = {0: {"data": "t"}, 2: {"data": PULSE}}
    problem = problem_of(box(0, 0, 1, 1, edges=buried), ground=ground, sources=[])
    pulse, formula = find_drives(problem, 1.0)
    assert pulse.signal.support[1] < np.inf and isinstance(formula.signal, WallFormula)
    assert formula.signal(np.array([3.0])).min() < -0.9


def test_a_hidden_source_is_exact_only_if_every_edge_carries_it():
    trace = {"data": {"source": [0, 0], "signal": PULSE}}
    body = box(-1, -1, 1, 1, boundary=trace, edges={1: {"type": "soft", **trace}})
    assert hidden_source(problem_of(body, sources=[])).position == 0
    assert hidden_source(problem_of({**body, "edges": {1: "soft"}}, sources=[])) is None
    assert hidden_source(problem_of(body, sources=[], ground={"y": -2})) is None
