"""Curves through measured points stay by them and do not cross."""

import numpy as np
import pytest
from scenes import pairs, plane, solve
from scipy.interpolate import make_interp_spline
from uneven_outlines import COAST, KINDS, THIN_TAIL

from wavebie.case.load import load_case
from wavebie.errors import GeometryError
from wavebie.geometry.curves.outline import to_segments
from wavebie.geometry.fits.fit_choice import through_points
from wavebie.geometry.fits.self_contact import near_segments
from wavebie.geometry.scene import Scene

TURN = 2 * np.pi


def at(curve, s, order=0):
    """The curve or a derivative at any `s` from 0 to 2π."""
    start = curve.arcs[0].start
    s = np.where(s < start, s + TURN, s)
    which = np.searchsorted([arc.start for arc in curve.arcs[1:]], s)
    values = np.empty(s.shape, complex)
    for index, arc in enumerate(curve.arcs):
        values[which == index] = arc.path(s[which == index], order)
    return values + curve.origin * (order == 0)


def chord_length(points, closed):
    chain = np.append(points, points[0]) if closed else points
    s = np.append(0, np.cumsum(abs(np.diff(chain))))
    return TURN * s / s[-1], chain


def ellipse(ratio, count, phase=0.0):
    t = TURN * (np.arange(count) + phase) / count
    return ratio * np.cos(t) + 1j * np.sin(t)


def gapped(count):
    """A flower with slight noise, and a stretch of its points missing."""
    t = TURN * np.arange(count) / count
    noise = 0.02 / count * np.sin(np.arange(count) ** 2.0)
    return np.delete((1 + 0.2 * np.cos(5 * t) + noise) * np.exp(1j * t), np.s_[9 : count // 8])


def case_of(points, **keys):
    curve = {"shape": "points", "points": pairs(points), **keys}
    return load_case({"curve": curve, "boundary": {"data": "t"}})


@pytest.mark.parametrize("kind", KINDS)
def test_uneven_outlines_stay_by_their_points_and_do_not_cross(kind):
    names = []
    for seed in range(12):
        points, closed = kind(np.random.default_rng(seed))
        points = points * 10.0 ** (3 * (seed - 6))
        fit = through_points(points, closed, [] if seed % 4 == 3 else None)
        names.append(fit.name)
        Scene((fit.curve,), True).validate()
        s, chain = chord_length(points, closed)
        chords = abs(np.diff(chain))
        merged = (1e-6 if kind.__name__ == "clusters" else 1e-11) * chords.sum()
        assert abs(at(fit.curve, s) - chain).max() < merged
        x = at(fit.curve, s[:-1, None] + np.diff(s)[:, None] * np.linspace(0, 1, 101))
        distance = to_segments(x, chain[:-1, None], chain[1:, None])[1].max(axis=1)
        assert (distance < 0.5 * chords + merged).all()
        assert distance.max() == pytest.approx(fit.distance, rel=0.03)
    assert "taut" in names


@pytest.mark.parametrize("count", [5, 6, 7, 8, 40])
@pytest.mark.parametrize("ratio", [1, 1.5, 2, 4])
def test_an_ellipse_through_few_points_keeps_the_spline(ratio, count):
    for phase in (0, 0.25, 0.5):
        assert through_points(ellipse(ratio, count, phase), True, None).name == "spline"


def test_a_sound_fit_is_exactly_the_periodic_quintic_in_chord_length():
    points = np.delete(ellipse(1.2, 24), [5, 6, 7])
    s, chain = chord_length(points - points[0], True)
    quintic = make_interp_spline(s, np.c_[chain.real, chain.imag], k=5, bc_type="periodic")
    case, probes = case_of(points, corners=[]), np.linspace(0, TURN, 50)
    path = case.problem.scene.curves[0].arcs[0].path
    np.testing.assert_allclose(path(probes, 0), quintic(probes) @ [1, 1j], rtol=0, atol=1e-14)
    assert "fit" not in case.document["curves"][0]
    assert case.notes == ()


@pytest.mark.parametrize(("points", "fault"), [(COAST, "strays 7.4"), (THIN_TAIL, "crosses")])
def test_the_taut_fit_is_recorded_and_noted(points, fault):
    case = case_of(points)
    (note,) = [note for note in case.notes if "of their polygon" in note]
    assert fault in note
    assert case.document["curves"][0]["fit"] == "taut"
    case.problem.scene.validate()
    again = load_case(case.document).problem.scene
    np.testing.assert_array_equal(again.outline_points, case.problem.scene.outline_points)


def test_the_spline_can_be_asked_for():
    case = case_of(COAST, fit="spline")
    assert case.problem.scene.box[1].imag > 13
    assert "strays 7.4" in case.notes[0]
    assert "fit" not in case.document["curves"][0]


@pytest.mark.parametrize("points", [ellipse(1, 12), COAST])
def test_points_out_of_order_are_blamed(points):
    with pytest.raises(GeometryError, match="order of its points"):
        case_of(points[[0, 1, 6, 3, 4, 5, 2, *range(7, 12)]]).problem.scene.validate()


@pytest.mark.parametrize(
    ("points", "corners"), [(COAST, None), (COAST, []), (THIN_TAIL, None), (gapped(200), [])]
)
def test_the_taut_fit_has_three_continuous_derivatives(points, corners):
    (arc,) = through_points(points, True, corners, "taut").curve.arcs
    knots = chord_length(points, True)[0]
    s = np.append(knots[1:-1], knots[:-1] + 0.3 * np.diff(knots))
    step = 1e-5 * np.diff(knots).min()
    for order in (1, 2, 3):
        slope = (arc.path(s + step, order - 1) - arc.path(s - step, order - 1)) / (2 * step)
        assert abs(arc.path(s, order) - slope).max() < 1e-5 * abs(slope).max()
        if corners == []:
            first, last = arc.at(np.array([0.0, 1.0]), order)
            assert first == pytest.approx(last, rel=1e-7)


@pytest.mark.parametrize("count", [400, 20_000])
def test_the_spline_is_kept_away_from_a_fault(count):
    taut, spline = (through_points(gapped(count), True, [], fit) for fit in ("auto", "spline"))
    far = np.linspace(2, 5.5, 999)
    assert taut.name == "taut"
    np.testing.assert_array_equal(at(taut.curve, far), at(spline.curve, far))


def test_near_segments_are_those_that_a_search_of_all_pairs_finds():
    points = np.cumsum(np.exp(1j * np.cumsum(np.random.default_rng(0).normal(0, 0.7, 301)))) / 50
    first, last = points[:-1, None], points[1:, None]
    sides = [((last - first).conj() * (end - first)).imag for end in (first.T, last.T)]
    straddles = sides[0] * sides[1] < 0
    i, j = np.nonzero(np.triu(straddles & straddles.T, 2))
    assert len(i) > 5
    np.testing.assert_array_equal(near_segments(points, np.zeros(300), False), np.union1d(i, j))


def test_a_coast_solves_to_the_default_tolerance():
    result = solve(
        domain="exterior",
        curve={"shape": "points", "points": pairs(COAST)},
        sources=plane({"type": "ricker", "frequency": 0.125}, 10),
        receivers=[[24, 3]],
        time={"end": 56},
    )
    assert result.error_estimate < 1e-6
    assert len(result.curves[0].nodes) < 200


# Two banks 0.002 apart, and a point that is repeated 1e-8 further on.
INLET = np.array([0, 0.3, 0.32, 0.32 + 1e-8, 0.4, 1, 1.1, 0.9, 0.5, 0.1]) + 1j * np.array(
    [0.001, 0.001, 0.006, 0.006, 0.03, 0.001, 0, -0.001, -0.001, -0.001]
)
# These values are what the taut fit itself gave when it was pinned, and no independent reference.
# Stored results lie on these curves. If a value moves, the change needs a new name for `fit`.
PINNED = [
    (
        (COAST, True, None),
        [0.2, 2.2, 5.9],
        [
            0.253120676670 + 3.648005616471j,
            10.187000106144 + 0.131768103974j,
            2.286291651539 + 5.865809114272j,
        ],
    ),
    (
        (COAST, True, []),
        [0.01, 2.2, 6.2],
        [
            -0.021509454398 + 4.956975091294j,
            10.100465110334 + 0.101821029503j,
            0.243537481188 + 5.320627151314j,
        ],
    ),
    (
        (THIN_TAIL, True, None),
        [0.004, 0.02, 0.1, 6.27],
        [
            0.998704339109 + 0.000005408284j,
            0.993697381889 + 0.001199531708j,
            0.968085484287 + 0.004684082483j,
            0.995809468027 - 0.000554330160j,
        ],
    ),
    (
        (gapped(200), True, []),
        [0.1, 0.5, 0.9, 1.0],
        [
            1.170259722444 + 0.116284273363j,
            0.809569640298 + 0.437211699104j,
            0.585241592081 + 0.824574446411j,
            0.554361705118 + 0.941528414605j,
        ],
    ),
    (
        (INLET, False, []),
        [0.5, 0.9, 2, 5],
        [
            0.167548481049 + 0.000568580098j,
            0.301471810510 + 0.001215003589j,
            0.664994533381 + 0.019691035475j,
            0.529829541576 - 0.001003166338j,
        ],
    ),
]


@pytest.mark.parametrize(("outline", "s", "expected"), PINNED)
def test_the_taut_fit_never_changes(outline, s, expected):
    curve = through_points(*outline, "taut").curve
    np.testing.assert_allclose(at(curve, np.array(s)), expected, rtol=0, atol=1e-11)
