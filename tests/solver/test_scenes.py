"""Edges, junctions, media and the ground, from the case to the result."""

import numpy as np
import pytest
from exact_fields import from_laplace, point_source, ricker, wedge
from scenes import assert_contract, circle, pairs, plane, point, polygon, polyline, relative, solve
from scipy import special

import wavebie
from benchmarks.trials import trial
from wavebie.case.load import load_case, load_case_text
from wavebie.geometry.placement import edges_at
from wavebie.physics.exponents import lowest_exponent
from wavebie.solver import run

PULSE, G, SUPPORT = ricker(0.5, 4)
TIME = {"end": 9, "samples": 46}
TRIANGLE = polygon((0, 0), (0.8, 0), (0.3, 0.7))
GLASS = {**TRIANGLE, "inside": {"c": 0.7, "density": 2}}
LOSSY = {"type": "impedance", "admittance": 0.4}
AROUND = np.array([-0.7 + 0.4j, 1.5 + 0.2j])


def traces(curves, sources, receivers=AROUND, tolerance=1e-5, **keys):
    keys = {"domain": "exterior", "time": TIME, "tolerance": tolerance, **keys}
    return solve(curves=curves, sources=sources, receivers=pairs(receivers), **keys)


def test_a_body_of_the_outer_medium_scatters_nothing():
    points = np.array([*AROUND, 0.3 + 0.3j, 0.8])
    found = traces([{**TRIANGLE, "inside": {}}], plane(PULSE), points).receivers
    assert abs(found.total - G(found.time[:, None] - points.real)).max() < 1e-5
    assert abs(found.scattered[:, 2] - found.total[:, 2]).max() == 0


def test_a_silent_body_is_within_tolerance_where_only_its_outside_is_heard():
    result = traces([circle(0.5, inside={})], plane(PULSE), tolerance=1e-3)
    assert result.within_tolerance
    assert abs(result.receivers.scattered).max() < 1e-6


def test_a_very_dense_body_acts_as_hard():
    hard = traces([TRIANGLE], point(PULSE, 1.2j), tolerance=1e-7).receivers.scattered
    assert_contract(traces([{**TRIANGLE, "inside": {"density": 1e9}}], point(PULSE, 1.2j)), hard)


def test_reciprocity_across_media():
    inside, outside = 0.35 + 0.25j, -0.6 + 0.5j
    there, back = (
        traces([GLASS], point(PULSE, a), [b], ground={"boundary": LOSSY}).receivers.total
        for a, b in ((inside, outside), (outside, inside))
    )
    assert relative(2 * there, back) < 2e-5


@pytest.mark.parametrize(("ground", "sign"), [("hard", 1), ("soft", -1)])
@pytest.mark.parametrize("wave", ["point", "plane"])
def test_a_scene_on_the_ground_equals_its_mirrored_twin(ground, sign, wave):
    sources = plane(PULSE, -50) if wave == "plane" else point(PULSE, 0.9 + 0.9j)
    images = plane(PULSE, 50) if wave == "plane" else point(PULSE, 0.9 - 0.9j)
    twin = polygon((0, 0), (0.3, -0.7), (0.8, 0), (0.3, 0.7))
    points = np.array([*AROUND, -6 + 3j])  # a plane wave passes the last before it meets the body
    both = traces([twin], [*sources, {**images[0], "amplitude": sign}], points, 1e-7)
    result = traces([TRIANGLE], sources, points, ground=ground)
    error = abs(result.receivers.total - both.receivers.total).max()
    assert error / abs(result.receivers.scattered).max() <= result.error_estimate <= 1e-5


@pytest.mark.parametrize("boundary", ["hard", "soft", LOSSY])
def test_cutting_an_edge_in_two_changes_nothing(boundary):
    whole = traces([TRIANGLE], plane(PULSE), tolerance=1e-7, boundary=boundary)
    cut = {**TRIANGLE, "patches": [{"from": 0.5, "to": 1.1, "boundary": boundary}]}
    assert_contract(traces([cut], plane(PULSE), boundary=boundary), whole.receivers.scattered)


@pytest.mark.parametrize("degrees", [6, 70])
def test_two_screens_that_meet_diffract_as_a_wedge(degrees):
    angle, source, points = np.radians(degrees), -0.2 + 0.3j, np.array([0.1j, -0.05, 0.1 + 1e-7j])
    faces = [polyline((0, 0), end) for end in pairs(2.2 * np.exp([0, -1j * angle]))]
    times = {"end": 3.8, "samples": 39}
    result = traces(faces, point(ricker(1.2, 1.6)[0], source), points, 1e-3, time=times)

    def scattered(s):
        incident = special.kv(0, s * abs(points - source)) / (2 * np.pi)
        return wedge(np.array([s]), points, source, 2 * np.pi - angle, "neumann")[0] - incident

    assert_contract(result, from_laplace(scattered, result.receivers.time, 1.2, 1.6))


def test_a_scene_with_no_curve_gives_the_free_field_or_its_image():
    free, grounded = (traces(None, point(PULSE, 1j), ground=ground) for ground in (None, "soft"))
    direct, image = (
        point_source(abs(AROUND - z), free.receivers.time, G, SUPPORT) for z in (1j, -1j)
    )
    assert_contract(free, direct, free.receivers.total)
    assert_contract(grounded, -image)


def test_an_absorbing_ground_reflects_a_plane_wave_by_its_coefficient():
    result = traces(None, plane(PULSE, -30), ground={"boundary": LOSSY})
    paths = (AROUND.conj() * np.exp(1j * np.pi / 6)).real
    assert_contract(result, (0.5 - 0.4) / (0.5 + 0.4) * G(result.receivers.time[:, None] - paths))


def test_a_piston_by_formula_within_an_edge_equals_one_by_a_patch():
    pulse = "exp(-(t - 5)^2)"
    by_patch = {**TRIANGLE, "patches": [{"from": 0.5, "to": 0.6, "boundary": {"data": pulse}}]}
    by_formula = {**TRIANGLE, "edges": {0: {"data": f"step(0.05 - abs(s - 0.55)) * {pulse}"}}}
    points = [0.3, -1]
    exact = traces([by_patch], [], points, 1e-7).receivers.scattered
    assert_contract(traces([by_formula], [], points), exact)


def test_a_room_with_a_partition_far_smaller_than_the_wavelength():
    """Its pressure is the double integral of the source over its area, to order (size/λ)²."""
    entry, _, _ = ricker(1e-5, 2e5)
    curves = [polygon((0, 0), (1, 0), (1, 1), (0, 1)), polyline((0.5, 0), (0.5, 0.6))]
    keys = {"domain": "interior", "time": {"end": 6e5, "samples": 61}}
    result = traces(curves, point(entry, 0.2 + 0.5j), [0.8 + 0.5j], 1e-7, **keys)
    a = (np.pi * 1e-5) ** 2
    exact = -np.exp(-a * (result.receivers.time[:, None] - 2e5) ** 2) / (2 * a)
    assert relative(result.receivers.total, exact) <= result.error_estimate + 1e-8


@pytest.mark.parametrize("seed", [301, 304, 305])
def test_a_slice_of_the_random_scenes(seed):
    case = {**trial(seed)[1].case, "tolerance": 1e-2}
    assert_contract(solve(**case), solve(**{**case, "tolerance": 1e-4}).receivers.scattered)


def test_the_exponent_of_a_chequerboard():
    squares = [
        {
            "shape": "rectangle",
            "width": 1,
            "height": 1,
            "center": [z, z],
            "inside": {"density": 100},
        }
        for z in (-0.5, 0.5)
    ]
    problem = load_case({"domain": "exterior", "curves": squares, "sources": plane(PULSE)}).problem
    found = lowest_exponent(problem, np.array([1j]))
    assert found == pytest.approx((4 / np.pi * np.arctan(0.1), 0), rel=0.02)


def test_the_laguerre_method_takes_media_and_a_ground():
    slow = {"type": "gaussian", "width": 0.8}
    case = [circle(0.3, 0, 0.2, inside={"c": 1.3})], point(slow, 0.6 + 0.6j)
    exact = traces(*case, ground="hard").receivers.scattered
    assert_contract(traces(*case, ground="hard", method="laguerre", tolerance=1e-2), exact)


def test_a_result_is_stored_evaluated_and_solved_again(tmp_path):
    curves = [
        GLASS,
        polyline((0.3, 0.7), (0.3, 1.2)),
        polygon((2, -1), (3, -1), (3, 0.3), (2, 0.3)),
    ]
    keys = {"ground": {"boundary": LOSSY}, "tolerance": 1e-3}
    first = traces(curves, plane(PULSE, -60), **keys)
    first.save(tmp_path / "scene.h5")
    stored = wavebie.load_result(tmp_path / "scene.h5")
    assert stored.format_version == 2
    assert [curve.name for curve in stored.curves][-1] == "the ground"
    again = run.solve(load_case_text(stored.case))
    assert relative(again.receivers.total, first.receivers.total) < 1e-12
    assert again.error_estimate == pytest.approx(first.error_estimate)

    grid = {"times": [4.5], "x": [-0.2, 1, 7], "y": [-0.2, 0.6, 5]}
    frames = wavebie.evaluate(stored, snapshots=grid).snapshots
    pixels = (frames.x + 1j * frames.y[1:, None]).ravel()
    exact = traces(curves, plane(PULSE, -60), pixels, **{**keys, "tolerance": 1e-5}, time=[4.5])
    assert np.isnan(frames.total[0, 0]).all()
    assert relative(frames.total[0, 1:].ravel(), exact.receivers.total[0]) < 1e-3


def patch(start, stop, boundary):
    return {"from": start, "to": stop, "boundary": boundary}


def test_a_source_on_a_hard_patch_of_soft_ground_is_heard():
    strip = {"boundary": "soft", "patches": [patch(-1, 1, "hard")]}
    same = {"patches": [patch(-12, -1, "soft"), patch(1, 12, "soft")]}
    exact = traces(None, point(PULSE, 0), ground=same).receivers.scattered
    assert_contract(traces(None, point(PULSE, 0), tolerance=1e-3, ground=strip), exact)


def test_a_source_on_a_piston_in_the_ground_adds_its_field_at_no_cost():
    ground = {"patches": [patch(-1, 1, {"data": PULSE})]}
    alone, both = (traces(None, sources, ground=ground) for sources in ([], point(PULSE, 0)))
    image = point_source(abs(AROUND), both.receivers.time, G, SUPPORT)
    assert relative(both.receivers.scattered, alone.receivers.scattered + image) < 2e-5
    assert both.resolution["nodes"] < 1.5 * alone.resolution["nodes"]


@pytest.mark.parametrize(("ground", "other", "sign"), [("hard", "soft", -1), ("soft", "hard", 1)])
def test_a_long_patch_has_nodes_only_as_far_as_the_wave_gets(ground, other, sign):
    long = {"boundary": ground, "patches": [patch(-1000, 1000, other)]}
    result = traces(None, point(PULSE, 1j), tolerance=1e-3, ground=long)
    assert_contract(
        result, sign * point_source(abs(AROUND + 1j), result.receivers.time, G, SUPPORT)
    )
    assert result.resolution["nodes"] < 300


@pytest.mark.parametrize("ground", [{"boundary": LOSSY}, {"patches": [patch(-50, 50, "soft")]}])
def test_a_laguerre_series_is_not_summed_past_the_end_of_its_ground(ground):
    keys = {"kappa": 2, "N": 8, "M": 12, "time": [2.5], "ground": ground, "tolerance": None}
    result = traces(None, point("t^6*exp(-t)", 1j), **keys)
    assert result.resolution["M"] == [12]
    with pytest.raises(wavebie.CaseError, match="solve again with a later end"):
        wavebie.evaluate(result, time=[8])


def test_the_laguerre_method_needs_no_nodes():
    result = traces(None, point(PULSE, 1j), tolerance=1e-3, ground="hard", method="laguerre")
    assert_contract(result, point_source(abs(AROUND + 1j), result.receivers.time, G, SUPPORT))


def test_the_laguerre_method_blames_an_absorbing_ground_for_its_size():
    with pytest.raises(wavebie.WavebieError, match=r"ground\.boundary absorbs"):
        traces(None, point(PULSE, 1j), ground={"boundary": LOSSY}, method="laguerre")


def test_too_few_fixed_nodes_are_not_made_up_for_on_the_ground():
    box = {"shape": "rectangle", "width": 1, "height": 1, "center": [0, 0.5], "M": 8}
    keys = {"curve": box, "ground": {"boundary": LOSSY}, "tolerance": 1e-2, "time": TIME}
    case, said = {**keys, "sources": point(PULSE, -1 + 1j), "receivers": [[1.5, 1]]}, []
    result = run.solve(load_case(case), run.Options(notify=said.append))
    assert "the fixed M limits it" in result.warnings[-1]
    assert len(said) <= 1


RING = {"shape": "points", "points": pairs(np.exp(1j * np.pi / 6 * np.arange(12))), "corners": [6]}


@pytest.mark.parametrize(
    ("start", "stop", "driven"),
    [(0.2, 1.3, [1, 2]), (2.8, 3.9, [6, 7]), (5.5, 0.8, [0, 1, 11]), (0, 2 * np.pi, range(12))],
)
def test_patches_on_a_closed_fit_count_s_from_its_first_point(start, stop, driven):
    curve = {**RING, "patches": [patch(start, stop, {"data": PULSE})]}
    problem = load_case({"curve": curve}).problem
    points = np.array(RING["points"]) @ [1, 1j]
    found = [
        number
        for edge, near in edges_at(problem.scene.tracks, problem.network(), points)
        for number in near.index
        if problem.condition_of(edge).data
    ]
    assert set(found) == set(driven)


def test_receivers_that_a_soft_wall_silences_are_judged_by_the_walls():
    driven = [patch(4, 5, {"type": "soft", "data": PULSE})]
    curves = [circle(0.5, boundary="soft", patches=driven)]
    result = traces(curves, [], [0.5, 0.5j], 1e-2, time=[4])
    assert abs(result.receivers.total).max() <= result.error_estimate <= 1e-2
    assert result.resolution["nodes"] < 300


@pytest.mark.parametrize(("edge", "noted"), [(0, True), (1, False)])
def test_data_on_a_hidden_face_gets_a_note(edge, noted):
    case = load_case({"ground": "hard", "curve": {**TRIANGLE, "edges": {edge: {"data": PULSE}}}})
    assert any("data that is ignored" in note for note in case.notes) == noted
