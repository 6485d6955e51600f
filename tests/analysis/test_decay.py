"""Reverberation times of known decays."""

import math

import numpy as np
import pytest
from scipy import signal

import wavebie
from benchmarks import decay_cases
from wavebie.analysis import decay
from wavebie.analysis.bands import Bands
from wavebie.analysis.decay import DecayRecord, Decays, decay_of, decays
from wavebie.plot.draw.charts.decay import decay_figure

SIXTY = math.log(1000)  # nepers of amplitude in 60 dB
TIME = np.arange(12_000) / 8000


def ringing(frequency, reverberation, delay=0.0, time=TIME):
    t = (time - delay).clip(0)
    return np.sin(2 * math.pi * frequency * t) * np.exp(-SIXTY * t / reverberation)


def click(t):
    return (t - 0.002) * np.exp(-(((t - 0.002) / 4e-4) ** 2))


def recorded(trace, drive=click, noise=1e-6, **keys):
    return DecayRecord(
        TIME[1], trace, [drive(np.arange(8 * len(trace) - 7) * TIME[1] / 8)], noise, **keys
    )


def test_each_band_has_its_own_time():
    known = {125: 1.2, 500: 0.6, 2000: 0.25}
    trace = sum(ringing(*each, delay=0.1) for each in known.items())
    record, bands = recorded(trace), Bands.within(80, 3000, 1)
    for name, edges in list(zip(bands.nominal, bands.edges, strict=True))[::2]:
        times = decay_of(record, name, edges).times
        assert list(times.values()) == pytest.approx([known[name]] * 3, rel=0.02)


def test_decaying_noise_and_its_curve():
    noise = np.random.default_rng(1).standard_normal(len(TIME))
    found = decay_of(recorded(noise * np.exp(-SIXTY * TIME)))
    assert list(found.times.values()) == pytest.approx([1, 1, 1], rel=0.05)
    assert np.nanmax(abs(found.curve + 60 * TIME)) < 1  # the noise itself scatters by 0.2 dB


def test_a_double_slope_has_a_short_early_time():
    times = decay_of(recorded(ringing(400, 0.2) + 0.05 * ringing(700, 1))).times
    assert times["EDT"] < 0.25 < times["T20"] < times["T30"] < 1


@pytest.mark.parametrize(
    ("fall", "given"), [(0, []), (15, []), (25, ["EDT"]), (40, ["EDT", "T20"])]
)
def test_a_time_is_given_only_if_the_record_falls_far_enough(fall, given):
    reverberation = 1.5 * 60 / (fall + 1e-9)
    found = decay_of(recorded(ringing(300, reverberation)))
    assert [name for name, value in found.times.items() if math.isfinite(value)] == given
    assert [found.times[name] for name in given] == pytest.approx(
        [reverberation] * len(given), 0.01
    )
    assert "later time.end" in found.reasons["T30"]


def test_the_decay_of_the_filter_the_signal_or_the_error_is_no_reverberation():
    edges, trace = Bands.within(100, 150, 3).edges[0], ringing(125, 0.5)
    assert len(decay_of(recorded(1e3 * click(TIME)), 125, edges).reasons) == 3
    assert len(decay_of(recorded(trace, lambda t: ringing(125, 0.4, time=t))).reasons) == 3
    assert list(decay_of(recorded(trace, noise=1e-3)).reasons) == ["T30"]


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
    slow, brief = (decay_of(recorded(each), 125) for each in (ringing(125, 0.5), 1e3 * click(TIME)))
    found = Decays("", 0, np.zeros(2), TIME, [slow, brief, slow, brief], [])
    assert [line.get_linestyle() for line in decay_figure(found).axes[0].lines] == ["-", "-", ":"]


def modal(time, modes):
    """Each is a frequency, a reverberation time, an amplitude and a phase."""
    rise = 1 - np.exp(-((time / 0.003) ** 2))
    return rise * sum(
        size * np.sin(2 * math.pi * frequency * time + phase) * np.exp(-SIXTY * time / lasting)
        for frequency, lasting, size, phase in modes
    )


def crowd(count):
    random = np.random.default_rng(0)
    frequency, phase = random.uniform(100, 400, count), random.uniform(0, 7, count)
    return [(f, 1.6, count**-0.5, p) for f, p in zip(frequency, phase, strict=True)]


@pytest.mark.parametrize(
    "modes",
    [
        [(300, 0.9, 1, 0), (130, 150, 1e-3, 0)],
        [(300, 1.6, 1, 0), (300.3, 1500, 4e-4, 0)],
        [(300, 3, 1, 0), (300.35, 3, 1, 0)],
        [*crowd(250), (250, 300, 6e-4, 0)],
    ],
    ids=["a faint slow mode", "one under a faster mode", "a slow beat", "one in a crowd"],
)
def test_what_follows_the_record_is_within_the_uncertainty(modes):
    found = decay_of(recorded(modal(TIME, modes), noise=1e-8))
    # After six seconds only the last mode is left, and its energy is known.
    step, (_, lasting, size, _) = 1 / 4000, modes[-1]
    after = size**2 * math.exp(-12 * SIXTY / lasting) * lasting / (4 * SIXTY * step)
    true = decay_cases.true_times(modal(np.arange(0, 6, step), modes), step, after)
    assert min(decay_cases.margins([found], lambda _: true)) > 1
    assert all("later time.end" in each for each in found.reasons.values()), found.reasons


def test_silence_between_two_echoes_is_not_the_end():
    gap, time = 0.8, np.arange(0, 30, TIME[1])
    trace = ringing(300, 0.3, time=time)
    for echo in range(1, 36):
        trace += 0.03 * 0.85**echo * ringing(300, 0.05, echo * gap, time)
    true = decay_cases.true_times(trace, TIME[1])
    blind, told = (decay_of(recorded(trace[: len(TIME)], round_trip=each)) for each in (0, gap))
    assert min(decay_cases.margins([blind], lambda _: true)) < 1
    assert len(told.reasons) == 3


def rod(end, **keys):
    pulse = {"type": "ricker", "frequency": 0.3, "delay": 2 / 0.3}
    case = {
        "domain": "exterior",
        "curve": {"shape": "circle", "radius": 1, "inside": {"density": 1, "c": 0.4}},
        "sources": {"type": "point", "position": [0.45, 0], "signal": pulse},
        "receivers": [[-0.4, 0]],
        "time": {"end": end, "samples": round(end / 0.15) + 1},
        "tolerance": 1e-5,
    }
    return decays(wavebie.solve({**case, **keys}, workers=1))


def test_a_record_that_ends_in_a_lull_gives_no_time():
    found = rod(21)  # its T20 is 91, and a fit to the record alone gives 30
    assert all(math.isnan(time) for band in found.bands for time in band.times.values())
    assert "T30 for the whole trace, 0.125, 0.25, 0.5): the traces end" in found.warnings[-1]


def test_aliases_give_no_time():
    assert "too coarsely" in rod(150, time={"end": 150, "samples": 101}).bands[0].reasons["EDT"]


@pytest.mark.parametrize("seed", [2, 5])
def test_times_are_within_their_uncertainty_of_the_exact_series(seed):
    margin, given = decay_cases.decay(np.random.default_rng(seed))
    assert given and margin > 1


# IEC 61260-1, class 1: octaves from the centre, and the least and the most attenuation in dB.
CLASS_1 = [
    *[(0, -0.4, 0.4), (1 / 8, -0.4, 0.5), (1 / 4, -0.4, 0.7), (3 / 8, -0.4, 1.4), (0.5, 1.2, 5.3)],
    *[(1, 16.6, math.inf), (2, 40.5, math.inf), (3, 60, math.inf), (4, 70, math.inf)],
]


@pytest.mark.parametrize("per_octave", [1, 3])
@pytest.mark.parametrize("top", [0.05, 0.3, 0.6, decay._HIGHEST])
def test_the_filters_meet_class_1(per_octave, top):
    """`top` is the upper edge over half the rate. A burst passes as a trace would."""
    octave, time = 10**0.3, np.arange(4000)
    edge = octave ** (0.5 / per_octave)
    centre = 0.5 * top / edge
    band = decay.band_pass(centre * np.array([1 / edge, edge]), 1.0)
    for octaves, least, most in CLASS_1:
        ratio = 1 + (edge - 1) / (octave**0.5 - 1) * (octave**octaves - 1)
        for frequency in (f for f in (centre / ratio, centre * ratio) if f < 0.5):
            burst = np.sin(2 * math.pi * frequency * time) * np.hanning(len(time))
            fine = DecayRecord(1.0, burst, []).fine
            loss = 10 * np.log10((fine**2).sum() / (signal.sosfilt(band, fine) ** 2).sum())
            assert least <= loss <= most
