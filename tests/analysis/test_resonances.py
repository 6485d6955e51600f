"""Resonances against separable problems: every one, no other, and within its estimate."""

import math
import re

import numpy as np
import pytest
from scipy import special
from scipy.optimize import linear_sum_assignment

import wavebie
from wavebie.analysis.modes import contour, free_problem, resonances
from wavebie.green.plane.kernels.families import Wavenumbers
from wavebie.green.plane.kernels.radial import RadialSum
from wavebie.green.plane.kernels.table import G, H, Table

DISK = {"shape": "circle", "radius": 1}
L_SHAPE = {"shape": "polygon", "vertices": [[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]]}
TWO_PI = 2 * math.pi


def rectangle(width, height, **keys):
    return {"shape": "rectangle", "width": width, "height": height, **keys}


def search(case, low, high, min_q=None):
    return wavebie.modes(case, low, high, min_q=min_q, shapes=False)


def omegas(found):
    """With each as often as its multiplicity, and the estimates."""
    every = [mode for mode in found.modes for _ in range(mode.multiplicity)]
    values = np.array([TWO_PI * mode.frequency - 1j * mode.decay for mode in every])
    return values, np.array([mode.error_estimate for mode in every])


def assert_exactly(found, exact):
    """`exact` has all values of ω that the search should find, and may have others."""
    exact, (values, estimates) = np.array(exact, complex), omegas(found)
    frequency, (low, high) = exact.real / TWO_PI, found.range
    inside = (frequency > low * (1 - 1e-12)) & (frequency < high * (1 + 1e-12))
    exact = exact[inside & (-2 * exact.imag * (found.min_q or 0) <= exact.real)]
    assert found.within_tolerance and len(values) == len(exact) > 0
    errors = abs(values[:, None] / exact - 1)
    assert (errors[linear_sum_assignment(errors)] <= estimates).all()
    distinct = len(exact) - np.triu(abs(exact[:, None] - exact) < 1e-9, 1).any(axis=0).sum()
    assert len(found.modes) == distinct


def roots(function, top, depth):
    """By Newton's method from a lattice of ω."""
    w = (np.linspace(0.1, 1.1, 30) * top - 1j * depth * np.array([[0.001], [0.4], [1]])).ravel()
    with np.errstate(all="ignore"):
        for _ in range(25):
            value = function(w)
            step = 1e-7 * value / (function(w + 1e-7) - value)
            w = w - step / np.maximum(1, abs(step) * 10 / top)
    values = w[abs(step) < 1e-13]
    return values[~np.triu(abs(values[:, None] - values) < 1e-7, 1).any(axis=0)].tolist()


def by_order(function, top, depth, orders=12):
    """The roots of `function(n, ω)`, which are double but for `n = 0`."""
    found = (
        roots(lambda w, n=n: function(n, w), top, depth) * (1 + bool(n)) for n in range(orders)
    )
    return [root for each in found for root in each]


def box(across, up):
    return math.pi * np.hypot(np.array(across)[:, None], up).ravel()


def test_the_tables_hold_to_the_left_of_the_axis():
    k = np.outer([0.3, 4, 20], np.exp(1j * np.radians([90, 100, 120, 135]))).ravel()
    r, family = np.geomspace(1e-3, 1, 300), Wavenumbers(k, 40.0)
    z = np.outer(r, k)
    exact = {
        G: (special.kv(0, z), -special.iv(0, z)),
        H: ((z * special.kv(1, z) - 1) / r[:, None] ** 2, k * special.iv(1, z) / r[:, None]),
    }
    for term, pair in exact.items():
        sums = RadialSum(family.pieces, r, {term: np.ones(len(r))})
        for log_factors, values in enumerate(pair):
            error = abs(TWO_PI * sums.values(Table(family, bool(log_factors))) - values)
            # H is a difference over r², and the factors of ln r are relative to their largest.
            size = abs(values).max(axis=0) if log_factors else abs(values) + 1
            assert (error < 1e-12 * size / r[:, None] ** (2 * term.function)).all()


def test_a_contour_finds_eigenvalues_that_share_a_vector_or_says_that_it_cannot():
    def solve(*shared):
        def matrices(s):
            return (np.diag([np.prod(z - np.array(shared)), z - 0.3j, z - 0.3j, 1]) for z in s)

        return contour.eigenpairs_in_disk(matrices, 4, 0j, 1.0, 1e-9, 0)

    values = solve(-0.6, 0.1, 0.7, 1.2).values
    expected = [-0.6, 0.3j, 0.3j, 0.1, 0.7]
    assert values[np.argsort(values.real)] == pytest.approx(expected, abs=1e-11)
    assert solve(-0.6, 0.1, 0.7, 1.2, -1.3) is None


def test_the_determinant_shows_a_missing_eigenvalue_and_a_false_one():
    z, zeros = np.exp(2j * math.pi * np.arange(32) / 32), np.array([0.85j, -0.2, 0.5 + 0.1j])
    logarithms = np.log(np.exp(40 * z) * (z[:, None] - zeros).prod(axis=1))
    assert contour._accounts_for(logarithms, z, zeros)
    assert not contour._accounts_for(logarithms, z, zeros[1:])
    assert not contour._accounts_for(logarithms, z, np.append(zeros, 0.1))


def test_the_first_fifty_modes_of_a_drum():
    found = search({"curve": DISK, "boundary": "soft", "tolerance": 1e-10}, 0.1, 2.45)
    assert_exactly(found, [w for n in range(-15, 16) for w in special.jn_zeros(abs(n), 6)])
    assert len(omegas(found)[0]) == 51 and found.min_q is None


def test_the_first_fifty_modes_of_a_hard_rectangle():
    found = search({"curve": rectangle(2, 1)}, 0.25, 2.65)  # the first is at the very end
    assert_exactly(found, box(np.arange(12) / 2, np.arange(7)))
    assert len(omegas(found)[0]) == 51


def test_a_soft_l():
    """The first `ω²` is the published one, and the next six are by finite elements, to 1e-8."""
    found = search({"curve": L_SHAPE, "boundary": "soft"}, 0.4, 1.13)
    squares = omegas(found)[0].real ** 2
    by_elements = [15.1972519, 19.7392088, 29.5214811, 31.9126360, 41.4745099, 44.9484878]
    exact = [9.63972384402194, *by_elements, 5 * math.pi**2, 5 * math.pi**2]
    assert squares == pytest.approx(exact, rel=1e-8)
    assert abs(math.sqrt(squares[0] / exact[0]) - 1) < found.modes[0].error_estimate
    assert [mode.multiplicity for mode in found.modes] == [1] * 7 + [2]


def test_a_ring_of_high_index():
    curves = [{**DISK, "radius": 2, "inside": {"index": 3.4}}, {**DISK, "inside": {"index": 1}}]
    found = search({"domain": "exterior", "curves": curves}, 0.1, 0.19, 50)
    # Frequency, decay and multiplicity, from the Bessel series of the ring.
    bessel_series = [
        (0.11819169373, 0.004806268156, 2),
        (0.14743103287, 0.001346746395, 2),
        (0.17577937372, 0.000337917820, 2),
    ]
    listed = [(mode.frequency, mode.decay, mode.multiplicity) for mode in found.modes]
    assert np.array(listed) == pytest.approx(np.array(bessel_series), abs=1e-11)


def test_a_solid_body_has_its_own_resonances_and_not_those_of_its_inside():
    found = search({"domain": "exterior", "curve": DISK}, 0.1, 0.9, 0.8)
    assert_exactly(found, by_order(special.h1vp, 6, 3))


def test_a_mode_of_a_room_counts_once_where_a_body_in_it_has_the_same():
    # sin(πx) sin(πy) vanishes on both squares, so it is a mode of the room and of the block.
    case = {"curves": [rectangle(3, 3), rectangle(1, 1)], "boundary": "soft"}
    assert_exactly(search(case, 0.68, 0.73), [math.pi * math.sqrt(2)])


@pytest.mark.parametrize(("c", "density"), [(0.4, 3), (2, 0.2), (0.23, 0.0012)])
def test_a_penetrable_disk_has_none_of_the_problem_with_its_media_exchanged(c, density):
    def matching(n, w):
        inner = special.jvp(n, w / c) / (c * density)
        return special.jv(n, w / c) * special.h1vp(n, w) / special.hankel1(n, w) - inner

    top = 0.7 * min(c, 1.0)
    case = {"domain": "exterior", "curve": {**DISK, "inside": {"c": c, "density": density}}}
    assert_exactly(search(case, 0.1 * top, top, 1), by_order(matching, 7 * top, 3 * top, 8))


def lined_disk(**keys):
    return {"curve": DISK, "boundary": {"type": "impedance", **keys}}


@pytest.mark.parametrize(
    "keys",
    [{"admittance": 0.2}, {"resistance": 6, "mass": 1, "stiffness": 9}],
    ids=["constant", "by frequency"],
)
def test_an_absorbing_room(keys):
    def wall(n, w):
        beta = keys.get("admittance") or 1 / (6 - 1j * w + 9j / w)
        return special.jvp(n, w) - 1j * beta * special.jv(n, w)

    assert_exactly(search(lined_disk(**keys), 0.15, 0.9, 2), by_order(wall, 6, 1.5))


def test_the_search_keeps_clear_of_a_pole_of_the_admittance():
    def wall(n, w):
        return special.jvp(n, w) * (3 - 10j * w + 90j / w) - 1j * special.jv(n, w)

    membrane = lined_disk(resistance=3, mass=10, stiffness=90)  # its own Q is 10, at ω = 3
    with pytest.warns(wavebie.AccuracyWarning, match="a wall's own resonances") as said:
        found = search(membrane, 0.4, 0.55)
    exact = np.array(by_order(wall, 4, 0.4, 30))
    assert not found.complete and found.min_q == 5
    assert all(abs(exact / each - 1).min() < 1e-6 for each in omegas(found)[0])
    whole_from = float(re.search(r"whole from Q = (\d+)", str(said[0].message))[1])
    assert 10 < whole_from < 17
    assert_exactly(search(membrane, 0.4, 0.55, whole_from), exact)


@pytest.mark.filterwarnings("ignore::wavebie.AccuracyWarning")
def test_a_room_with_fitted_walls_has_the_same_modes_in_any_range():
    walls = {"type": "impedance", "absorption": {125: 0.4, 250: 0.45, 500: 0.5}}
    room = {"c": 343, "curve": rectangle(4, 3), "boundary": walls, "tolerance": 1e-3}
    room = wavebie.load_case(room, driven=False)
    (admittance,) = {each.admittance for each in room.problem.conditions_in_force}

    def separated(*orders):
        """Each axis has `k L = n π + 2 atan(κ / k)`, where `∂u/∂ν + κ u = 0`."""
        lengths, turns = np.array([4, 3]), math.pi * np.array(orders)
        k = turns / lengths + 0.1 - 0.1j
        for _ in range(300):
            w = 343 * np.sqrt((k**2).sum())
            kappa = -1j * w / 343 * admittance(np.array([-1j * w]), 343)
            k = (k + (turns + 2 * np.arctan(kappa / k)) / lengths) / 2
        return w

    exact = [separated(*orders) for orders in ((1, 0), (0, 1), (1, 1), (2, 0))]
    assert_exactly(search(room, 50, 60), exact)
    wide = search(room, 40, 90)  # the wall has a pole at 88 Hz, with a Q of 14
    assert omegas(wide)[0] == pytest.approx(exact, rel=1e-7) and not wide.within_tolerance


def test_a_large_scene_says_where_its_search_ends(monkeypatch):
    monkeypatch.setattr(free_problem, "_USUAL_GROWTH", 0.6)  # a decay of 0.21
    found = search(lined_disk(admittance=0.15), 0.15, 0.7)
    assert "above the frequency 0.33" in found.warnings[0]
    exact = by_order(lambda n, w: special.jvp(n, w) - 0.15j * special.jv(n, w), 5, 1, 5)
    exact = [w for w in exact if 0.15 < w.real / TWO_PI < 0.7 and w.real > -10 * w.imag]
    shallow = [w for w in exact if -w.imag < 0.6 / math.sqrt(8)]
    assert 0 < len(shallow) < len(exact) and found.complete and found.min_q == 11
    assert omegas(found)[0] == pytest.approx(np.sort(shallow), rel=1e-6)


@pytest.mark.parametrize(("memory", "cause"), [("1GB", "needs"), ("1000GB", "would take")])
def test_all_that_can_be_heard_is_refused_before_any_work(monkeypatch, memory, cause):
    monkeypatch.delattr(resonances, "choose_sector")
    with pytest.raises(wavebie.InputError, match=f"the search {cause}"):
        wavebie.modes({"c": 343, "curve": rectangle(4, 3)}, 0, 20000, max_memory=memory)


def test_a_drum_in_a_lossy_medium():
    loss = {"attenuation": 1, "frequency": 0.5, "power": 1.5}
    case = wavebie.load_case({"curve": DISK, "boundary": "soft", "loss": loss}, driven=False)

    def wall(n, w):
        return special.iv(n, case.problem.media[0].wavenumber(-1j * w))

    assert_exactly(search(case, 0.3, 0.9), by_order(wall, 6, 1, 4))


def test_a_room_with_a_soft_wall_and_an_absorbing_one():
    def along(m):
        def wall(w):
            q = np.sqrt(w**2 - (math.pi * m) ** 2)
            return np.cos(1.5 * q) - 0.3j * w * np.sin(1.5 * q) / q

        return roots(wall, 6, 1)

    edges = {1: {"type": "impedance", "admittance": 0.3}, 3: "soft"}
    found = search({"curve": rectangle(1.5, 1, edges=edges)}, 0.1, 0.8, 2)
    assert_exactly(found, along(0) + along(1))


def test_a_partition_doubles_every_mode():
    wall = {"shape": "polyline", "vertices": [[0, -0.5], [0, 0.5]]}
    found = search({"curves": [rectangle(1.6, 1), wall]}, 0.45, 0.7)
    assert_exactly(found, [math.pi, math.pi / 0.8] * 2)


def test_half_a_disk_on_the_ground_has_the_even_resonances_of_the_whole():
    source = {"type": "plane", "direction": -30, "signal": {"type": "ricker", "frequency": 1}}
    found = search({"ground": "hard", "curve": DISK, "sources": [source]}, 0.3, 0.6, 1)
    assert_exactly(found, list(dict.fromkeys(by_order(special.h1vp, 6, 3))))


def test_shapes_are_the_eigenfunctions():
    grid = {"x": [-1.1, 1.1, 24], "y": [-1.1, 1.1, 22]}
    found = wavebie.modes({"curve": DISK, "boundary": "soft", "snapshots": grid}, 0.3, 0.65)
    z = found.shapes.x + 1j * found.shapes.y[:, None]
    inside = abs(z) < 1
    first, *pair = found.shapes.values[:, inside]
    assert np.isnan(found.shapes.values[:, ~inside]).all()
    round_one = special.j0(special.jn_zeros(0, 1) * abs(z[inside]))
    assert abs(first - round_one / round_one.max()).max() < 1e-5
    turning = special.j1(special.jn_zeros(1, 1) * abs(z[inside])) * z[inside] / abs(z[inside])
    assert np.linalg.lstsq(np.transpose(pair), turning)[1] < 1e-9
    assert not np.imag(pair).any() and abs(pair[0] @ pair[1]) < 1e-9


def test_the_shape_of_a_resonance_goes_outwards():
    case = {"domain": "exterior", "curve": {**DISK, "inside": {"index": 3}}}
    case["snapshots"] = {"x": [1.5, 3, 4], "y": [0, 1, 2]}
    found = wavebie.modes(case, 0.19, 0.22, min_q=1)
    (row,) = np.flatnonzero(
        [m.multiplicity == 1 for m in found.modes for _ in range(m.multiplicity)]
    )
    shape = found.shapes.values[row, 0]
    outgoing = special.hankel1(0, omegas(found)[0][row] * found.shapes.x)
    assert shape / shape[0] == pytest.approx(outgoing / outgoing[0], abs=1e-5)


def test_shapes_that_do_not_fit_in_memory_are_left_out():
    case = {"curve": DISK, "snapshots": {"x": [-1, 1, 999], "y": [-1, 1, 999]}}
    found = wavebie.modes(case, 0.28, 0.3, max_memory="20MB")
    assert found.modes and found.shapes is None and "left out" in found.warnings[0]


def test_too_few_nodes_are_reported(monkeypatch):
    monkeypatch.setattr(resonances, "_MOST_SEARCHES", 3)
    monkeypatch.setattr(resonances, "_OVERSAMPLING", 0.1)
    with pytest.warns(wavebie.AccuracyWarning, match="missing or false"):
        found = search({"curve": DISK, "boundary": "soft"}, 2.9, 3)
    assert not found.within_tolerance


@pytest.mark.parametrize(
    ("keys", "arguments", "cause"),
    [
        ({"ground": {"boundary": {"type": "impedance", "admittance": 1}}}, (1, 2), "branch cut"),
        ({"curve": None}, (1, 2), "nothing to resonate"),
        ({"curve": None, "ground": "soft"}, (1, 2), "nothing to resonate"),
        ({}, (2, 1), "no range"),
        ({}, (0, math.nan), "no range"),
        ({}, (0, 1e-9), "units"),
        ({}, (0, 1e9), "units"),
        ({}, (1, 2, 0), "least Q"),
        ({}, (1, 5, 1), "raise the least Q to 3"),
    ],
)
def test_what_is_beyond_the_method_is_refused(keys, arguments, cause):
    with pytest.raises(wavebie.InputError, match=cause):
        search({"domain": "exterior", "curve": DISK, **keys}, *arguments)
