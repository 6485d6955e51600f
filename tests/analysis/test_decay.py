"""Reverberation times of known decays."""

import math

import numpy as np
import pytest

import wavebie
from wavebie.analysis.bands import Bands
from wavebie.analysis.decay import Decays, decay_of, decays
from wavebie.plotting.decay import decay_figure

SIXTY = math.log(1000)  # nepers of amplitude in 60 dB
TIME = np.arange(12_000) / 8000
CLICK = [np.eye(1, len(TIME))[0]]


def ringing(frequency, reverberation, delay=0.0):
    t = (TIME - delay).clip(0)
    return np.sin(2 * math.pi * frequency * t) * np.exp(-SIXTY * t / reverberation)


def test_each_band_has_its_own_time():
    known = {125: 1.2, 500: 0.6, 2000: 0.25}
    trace = sum(ringing(*each, delay=0.1) for each in known.items())
    bands = Bands.within(80, 3000, 1)
    for name, edges in list(zip(bands.nominal, bands.edges, strict=True))[::2]:
        times = decay_of(TIME, trace, CLICK, 0.0, name, edges).times
        assert list(times.values()) == pytest.approx([known[name]] * 3, rel=0.02)


def test_decaying_noise_and_its_curve():
    noise = np.random.default_rng(1).standard_normal(len(TIME))
    found = decay_of(TIME, noise * np.exp(-SIXTY * TIME), CLICK, 0.0)
    assert list(found.times.values()) == pytest.approx([1, 1, 1], rel=0.05)
    assert np.nanmax(abs(found.curve + 60 * TIME)) < 1  # the noise itself scatters by 0.2 dB


def test_a_double_slope_has_a_short_early_time():
    times = decay_of(TIME, ringing(400, 0.2) + 0.05 * ringing(700, 1), CLICK, 0.0).times
    assert times["EDT"] < 0.25 < times["T20"] < times["T30"] < 1


@pytest.mark.parametrize(
    ("fall", "given"), [(0, []), (15, []), (25, ["EDT"]), (40, ["EDT", "T20"])]
)
def test_a_time_is_given_only_if_the_record_falls_far_enough(fall, given):
    reverberation = 1.5 * 60 / (fall + 1e-9)
    found = decay_of(TIME, ringing(300, reverberation), CLICK, 0.0)
    assert [name for name, value in found.times.items() if math.isfinite(value)] == given
    assert [found.times[name] for name in given] == pytest.approx(
        [reverberation] * len(given), 0.01
    )
    assert "later time.end" in found.reasons["T30"]


def test_the_decay_of_the_filter_the_signal_or_the_error_is_no_reverberation():
    edges, trace = Bands.within(100, 150, 3).edges[0], ringing(125, 0.5)
    assert len(decay_of(TIME, CLICK[0], CLICK, 0.0, 125, edges).reasons) == 3
    assert len(decay_of(TIME, trace, [ringing(125, 0.4)], 0.0).reasons) == 3
    assert list(decay_of(TIME, trace, CLICK, 1e-3).reasons) == ["T30"]


def test_a_room_decays_as_its_only_mode_in_the_band():
    room = {
        "curve": {"shape": "circle", "radius": 1.2},
        "boundary": {"type": "impedance", "admittance": 0.015},
        "sources": [
            {"type": "point", "position": [0, 0], "signal": {"type": "ricker", "frequency": 0.35}}
        ],
        "receivers": [[0.1, 0]],
        "time": {"end": 500, "samples": 2001},
        "tolerance": 1e-5,
    }
    # A source at the centre excites only the round modes, which are the single ones.
    (mode,) = (
        m for m in wavebie.modes(room, 0.35, 0.71, shapes=False).modes if m.multiplicity == 1
    )
    (band,) = (b for b in decays(wavebie.solve(room, workers=1)).bands if b.frequency == 0.5)
    assert list(band.times.values()) == pytest.approx([SIXTY / mode.decay] * 3, rel=0.01)


def test_a_band_with_no_time_is_dotted_or_if_lowest_left_out():
    slow, brief = (decay_of(TIME, each, CLICK, 0.0, 125) for each in (ringing(125, 0.5), CLICK[0]))
    found = Decays("", 0, np.zeros(2), TIME, [slow, brief, slow, brief], [])
    assert [line.get_linestyle() for line in decay_figure(found).axes[0].lines] == ["-", "-", ":"]
