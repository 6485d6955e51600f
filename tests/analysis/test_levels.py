"""Levels against exact solutions, and traces against tones."""

import math
from functools import cache

import numpy as np
import pytest
from scipy import integrate, special

import wavebie
from wavebie.analysis.bands import Bands
from wavebie.analysis.decay import decays
from wavebie.analysis.records import transform
from wavebie.results.traces import write_wav

RICKER = {"type": "ricker", "frequency": 1}
POINTS = np.array([[1.5, 0], [0, 1], [-3, 0.5]])  # the wave passes the last before t = 0
DISK = {"domain": "exterior", "curve": {"shape": "circle", "radius": 0.5}, "receivers": POINTS}
PLANE = {"type": "plane", "direction": 0}
POINT = {"type": "point", "position": [-1, 0.2]}


def traces(scene, source, end=30, samples=601, signal=RICKER, **keys):
    time = {"end": end, "samples": samples}
    case = {**scene, "sources": [{**source, "signal": signal}], "time": time, **keys}
    return wavebie.solve(case, workers=1)


def tones(scene, source, harmonic):
    return wavebie.solve({**scene, "sources": [source], "harmonic": harmonic}, workers=1)


@cache
def disk_traces():
    return traces(DISK, POINT)


def exact_disk(frequency, source):
    """The total field round a hard disk, and the free one, by Graf's addition theorem."""
    k, n = 2 * math.pi * np.asarray(frequency)[:, None], np.arange(-45, 46)[:, None, None]
    z = POINTS @ [1, 1j]
    if source is PLANE:
        free, regular = np.exp(1j * k * z.real), 1j**n
    else:
        place = complex(*source["position"])
        free = 0.25j * special.hankel1(0, k * abs(z - place))
        regular = 0.25j * special.hankel1(n, k * abs(place)) * np.exp(-1j * n * np.angle(place))
    terms = special.jvp(n, k / 2) / special.h1vp(n, k / 2) * special.hankel1(n, k * abs(z))
    return free - (terms * regular * np.exp(1j * n * np.angle(z))).sum(axis=0), free


def assert_holds(found, exact, useful):
    """The uncertainty covers the error, and is mostly small enough to be of use."""
    assert (abs(found.level - exact) <= found.uncertainty).all()
    assert np.median(found.uncertainty) < useful


def exact_levels(frequency, source):
    total, free = exact_disk(frequency, source)
    return 20 * np.log10(abs(total / free))


def test_the_transform_of_a_gaussian():
    time, frequency = np.linspace(-3, 17, 401), np.linspace(0, 10, 77)
    found = transform(np.exp(-((time[:, None] - 15) ** 2) / 0.08), time, frequency)[:, 0]
    omega = 2 * math.pi * frequency
    exact = 0.2 * math.sqrt(2 * math.pi) * np.exp(15j * omega - 0.02 * omega**2)
    assert abs(found - exact).max() < 1e-7


def test_bands_have_their_standard_names_and_edges():
    assert Bands.within(20, 6000, 1).nominal.tolist() == [31.5, 63, 125, 250, 500, 1e3, 2e3, 4e3]
    thirds = Bands.within(0.7, 1.5, 3)
    assert thirds.nominal.tolist() == [0.8, 1, 1.25]
    assert thirds.edges[1] == pytest.approx([0.89125, 1.12202], abs=1e-5)


@pytest.mark.parametrize("source", [PLANE, POINT], ids=["plane", "point"])
def test_the_transfer_function_of_a_disk_from_traces(source):
    found = wavebie.spectrum(disk_traces() if source is POINT else traces(DISK, source))
    assert_holds(found, exact_levels(found.frequency, source), 0.01)
    total, free = exact_disk(found.frequency, source)
    assert np.median(abs(found.transfer - total / free)) < 1e-4
    # A Ricker pulse has f² exp(1 - f²) of its peak, which is a hundredth at 0.0607 and 2.764.
    assert found.frequency[[0, -1]].tolist() == [0.08, 2.76]


@pytest.mark.parametrize(
    "signal",
    [
        "exp(-8*(t - 2)^2) * sin(7*t)",
        {"type": "gaussian", "width": 0.15, "amplitude": -3},
        {"times": np.linspace(0, 4, 81), "values": np.exp(-10 * np.linspace(-2, 2, 81) ** 2)},
    ],
    ids=["formula", "gaussian", "samples"],
)
def test_the_level_does_not_depend_on_the_signal(signal):
    found = wavebie.spectrum(traces(DISK, PLANE, 16, 321, signal, tolerance=1e-5))
    assert_holds(found, exact_levels(found.frequency, PLANE), 0.1)


@pytest.mark.parametrize("bands", [1, 3])
def test_band_levels_of_traces_and_tones_are_the_exact_integrals(bands):
    steady = tones(DISK, POINT, {"from": 0.25, "to": 1, "bands": bands})
    for result in (steady, disk_traces()):
        found = wavebie.spectrum(result, bands=bands)
        frequency = np.linspace(*found.edges.T, 33).T
        fields = exact_disk(frequency.ravel(), POINT)
        total, free = (integrate.simpson(abs(u.reshape(-1, 33, 3)) ** 2, axis=1) for u in fields)
        assert_holds(found, 10 * np.log10(total / free), 0.01)
    assert len(wavebie.spectrum(steady, bands=bands).frequency) == 2 * bands + 1


def test_the_spectrum_of_traces_agrees_with_the_tones_behind_a_barrier():
    scene = {
        "ground": "hard",
        "curve": {"shape": "polyline", "vertices": [[0, 0], [0, 1]]},
        "receivers": [[1, 0.2], [2, 1.5]],
        "tolerance": 1e-5,
    }
    pulse = traces(scene, POINT, 24, 361, {"type": "ricker", "frequency": 0.6})
    steady = tones(scene, {**POINT, "amplitude": 2, "phase": 40}, [0.3, 0.5, 0.7, 1.1, 9])
    difference = wavebie.spectrum(pulse, reference=steady)
    assert difference.frequency.tolist() == [0.3, 0.5, 0.7, 1.1]
    assert_holds(difference, 0, 0.1)
    ours, theirs = wavebie.spectrum(pulse), wavebie.spectrum(steady)
    rows = np.isin(ours.frequency, theirs.frequency)
    assert abs(ours.transfer[rows] - theirs.transfer[:4]).max() < 1e-3


def test_insertion_loss_is_positive_in_the_shadow():
    empty = tones({"receivers": POINTS}, POINT, [0.5, 2])
    found = wavebie.spectrum(disk_traces(), reference=empty)
    assert_holds(found, -exact_levels([0.5, 2], POINT), 0.01)
    assert found.quantity == "insertion loss" and found.level[1, 0] > 3


@pytest.mark.parametrize("shape", ["", "(2 + 0*x)*"], ids=["signal", "formula"])
def test_a_pulsating_disk_is_relative_to_its_data(shape):
    moving = {"data": f"{shape}(t - 2) * exp(-8*(t - 2)^2)"}
    pulse = {**DISK, "boundary": moving, "time": {"end": 40, "samples": 601}}
    steady = {**DISK, "boundary": {"data": f"{shape}3"}, "harmonic": [0.5, 1]}
    for case in (pulse, steady):
        found = wavebie.spectrum(wavebie.solve(case, workers=1))
        k = 2 * math.pi * found.frequency[:, None]
        exact = special.hankel1(0, k * np.hypot(*POINTS.T)) / (k * special.hankel1(1, k / 2))
        assert_holds(found, 20 * np.log10(abs(exact)), 0.1)
        assert np.median(abs(found.transfer / exact - 1)) < 1e-3


@pytest.mark.parametrize(
    ("time", "warning"),
    [
        ({"end": 6.5, "samples": 201}, "died away"),
        ({"end": 3, "samples": 101}, "first echo"),
        ({"end": 30, "samples": 121}, "too coarsely"),
        (np.linspace(4, 30, 521), "start after"),
    ],
)
def test_a_poor_record_is_noticed_and_its_uncertainty_still_holds(time, warning):
    with pytest.warns(wavebie.AccuracyWarning, match=warning):
        found = wavebie.spectrum(wavebie.evaluate(disk_traces(), time=time, workers=1))
    assert (abs(found.level - exact_levels(found.frequency, POINT)) <= found.uncertainty).all()


def test_a_room_that_rings_on_has_no_known_level():
    room = {"curve": {"shape": "circle", "radius": 1.3}, "receivers": [[0.5, 0.1]]}
    with pytest.warns(wavebie.AccuracyWarning, match="died away"):
        found = wavebie.spectrum(traces(room, POINT, 12, 241, tolerance=1e-3), bands=1)
    assert np.isinf(found.uncertainty).all()


def test_what_cannot_be_analysed_is_refused():
    result = disk_traces()
    uneven = wavebie.evaluate(result, time=np.linspace(0, 3, 50) ** 2, workers=1)
    few = tones(DISK, POINT, [1, 2])
    elsewhere = tones({**DISK, "receivers": [[2, 2]]}, POINT, [1])
    for arguments, cause in [
        ({"result": uneven}, "evenly spaced"),
        ({"result": result, "bands": 2}, "1 for octaves"),
        ({"result": few, "bands": 3}, "no band .* per_band of 6"),
        ({"result": few, "reference": elsewhere}, "different receivers"),
        ({"result": result, "reference": tones(DISK, POINT, [5])}, "share no frequency"),
    ]:
        with pytest.raises(wavebie.InputError, match=cause):
            wavebie.spectrum(**arguments)


FLOOR = {"ground": "hard", "receivers": [[0, 0.5], [-40, 0.5]]}
FAR_LEFT = {**DISK, "curve": {**DISK["curve"], "center": [-40, 0]}, "receivers": [[-39, 0]]}


@pytest.mark.parametrize(
    ("scene", "source", "delay", "lost"),
    [
        (FLOOR, {**PLANE, "direction": -30}, 4, [False, True]),
        (FLOOR, {**PLANE, "direction": -30}, 40, [False, False]),
        (FAR_LEFT, PLANE, 4, [True]),
    ],
)
@pytest.mark.filterwarnings("ignore::wavebie.AccuracyWarning")
def test_an_echo_that_is_over_before_the_start_is_not_taken_for_none(scene, source, delay, lost):
    signal = {"type": "ricker", "frequency": 0.5, "delay": delay}
    result = traces(scene, source, 50, 401, signal, tolerance=1e-4)
    found = wavebie.spectrum(result)
    assert np.isinf(found.uncertainty).all(axis=0).tolist() == lost
    assert any("longer delay" in each for each in found.warnings) == any(lost)
    if scene is FLOOR:
        assert any("longer delay" in each for each in decays(result).warnings) == any(lost)
        exact = 20 * np.log10(abs(2 * np.cos(math.pi * found.frequency / 2)))
        assert (abs(found.level - exact[:, None]) <= found.uncertainty).all()


def test_the_mean_of_an_impulse_stays_in_a_room_unless_it_is_high_passed(tmp_path):
    wall = {"type": "impedance", "admittance": 0.5}
    room = {"curve": {"shape": "circle", "radius": 1}, "boundary": wall, "receivers": [[0.4, 0]]}
    centre, impulse = {"type": "point", "position": [0, 0]}, {"type": "impulse", "bandwidth": 1}
    flat, passed = (
        traces(room, centre, 70, 401, signal, tolerance=1e-4)
        for signal in (impulse, {**impulse, "highpass": 0.05})
    )
    with pytest.warns(wavebie.AccuracyWarning, match="offset.*highpass") as caught:
        wavebie.spectrum(flat)
    assert "time.end" not in str(caught[0].message)
    for result, offset in ((flat, True), (passed, False)):
        notes = write_wav(tmp_path / "room.wav", result.receivers, "total", None)
        for said in (notes, decays(result).warnings):
            assert any("highpass" in each for each in said) == offset

    found = wavebie.spectrum(passed)
    k = 2 * math.pi * found.frequency[:, None]
    echo = (special.hankel1(1, k) + 0.5j * special.hankel1(0, k)) / (
        special.j1(k) + 0.5j * special.j0(k)
    )
    exact = 1 - echo * special.j0(0.4 * k) / special.hankel1(0, 0.4 * k)
    assert_holds(found, 20 * np.log10(abs(exact)), 0.1)


def test_sweeps_that_share_only_some_tones_are_noticed():
    coarse, fine, other = (tones(DISK, POINT, each) for each in ([1, 2], [1, 1.5, 2], [1, 1.7]))
    assert not wavebie.spectrum(fine, reference=coarse).warnings
    with pytest.warns(wavebie.AccuracyWarning, match="only 1 of 2 tones"):
        assert wavebie.spectrum(coarse, reference=other).frequency.tolist() == [1]
