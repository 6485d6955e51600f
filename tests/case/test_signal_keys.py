"""Tones, filters and the keys of samples, against their definitions."""

import math

import numpy as np
import pytest
from case.case_samples import refusal, room, scattering, with_file
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

from wavebie.case.formulas.parser import parse
from wavebie.case.load import dump_document, load_case_text
from wavebie.case.versions import oldest_format
from wavebie.enclosure import Ball
from wavebie.errors import CaseError
from wavebie.physics.drives import switched_on
from wavebie.physics.filters import Impulse
from wavebie.synthesis.frequency import Frequencies

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=40)
T = np.linspace(-1.013, 9, 400)


def signal(text):
    return scattering(f"sources.0.signal={text}").problem.sources[0].signal


def from_file(folder, content, keys=""):
    case = with_file(folder, content, f"boundary.data={{file: data, {keys}}}")
    return case.problem.conditions[0].data.signal, "\n".join(case.notes)


@pytest.mark.parametrize(
    ("text", "formula"),
    [
        ("{type: sine, frequency: 2}", "sin(4*pi*t) * erfc(5 - 5*t)/2"),
        ("{type: sine, frequency: 2, ramp: 0}", "sin(4*pi*t)"),
        ("{type: burst, frequency: 2, cycles: 5}", "sin(4*pi*t)*sin(pi*t/2.5)^2*step(2.5 - t)"),
        (
            "{type: burst, frequency: 1, cycles: 6, window: gaussian}",
            "sin(2*pi*t) * exp(-2*(t - 3)^2) * step(6 - t)",
        ),
        (
            "{type: burst, frequency: 1, cycles: 3, window: rectangle, delay: 2}",
            "sin(2*pi*t) * step(t - 2) * step(5 - t)",
        ),
        (
            "{type: chirp, from: 1, to: 3, duration: 5}",
            "sin(2*pi*(t + t^2/5)) * erfc(5 - 20*t) * erfc(20*t - 95)/4",
        ),
        ("{formula: sinc(t), delay: 3}", "step(t - 3) * sin(pi*(t - 3))/(pi*(t - 3) + 1e-40)"),
        (
            "{values: [1, 1], step: 8, fade: 2}",
            "erfc(5 - 5*t) * erfc(5*t - 35)/4",
        ),
    ],
)
def test_a_signal_and_its_transform_are_those_of_its_formula(text, formula):
    built, written = signal(text), signal(f"'{formula}'")
    np.testing.assert_allclose(built(T), written(T), atol=1e-11)
    series = Frequencies(0, 9, 12, 0.3, 60)
    np.testing.assert_allclose(series.of_signal(built), series.of_signal(written), atol=1e-10)


def test_an_impulse_is_flat_and_then_nothing():
    impulse = signal("{type: impulse, bandwidth: 3, delay: 0}")
    t = np.arange(-9, 9, 0.02)
    s = 2j * math.pi * np.array([0, 1, 3, 3.75, 4.5, 9])
    np.testing.assert_allclose(impulse.laplace(s, 0), [1, 1, 1, 0.5, 0, 0], atol=1e-8)
    summed = 0.02 * np.exp(-np.outer(s + 0.2, t)) @ impulse(t)
    np.testing.assert_allclose(impulse.laplace(s + 0.2, 0), summed, atol=1e-10)


@pytest.mark.parametrize("highpass", [0.5, 0.05])
def test_a_high_passed_impulse_has_no_mean(highpass):
    impulse = signal(f"{{type: impulse, bandwidth: 3, highpass: {highpass}, delay: 1}}")
    s = 2j * math.pi * np.array([0, highpass, 2 * highpass, 3, 4.5])
    np.testing.assert_allclose(impulse.laplace(s, 1), [0, 1 / 2, 15 / 16, 1, 0], atol=1e-8)
    t = np.arange(*impulse.support, 0.02)
    summed = 0.02 * np.exp(-np.outer(s + 0.02, t)) @ impulse(t)
    np.testing.assert_allclose(impulse.laplace(s + 0.02, 0), summed, atol=1e-10)
    assert "from 0.003 to 0.6" in refusal(signal, "{type: impulse, bandwidth: 3, highpass: 1}")


def test_lowpass_keeps_the_phase_below_and_nothing_above():
    filtered = signal("{formula: sin(2*pi*t + 1) + cos(3*pi*t) + 1, lowpass: 1}")
    t = np.linspace(30, 200, 777)
    np.testing.assert_allclose(filtered(t), np.sin(2 * math.pi * t + 1) + 1, atol=2e-8)


@pytest.mark.parametrize("keys", ["formula: step(1.7 - t)", "values: [1, 1], step: 1.7"])
def test_lowpass_is_the_convolution_across_jumps(keys):
    t = np.array([-3, -0.2, 0.9, 1.7, 4])
    exact = [quad(Impulse(2), each - 1.7, each, epsabs=1e-13)[0] for each in t]
    np.testing.assert_allclose(signal(f"{{{keys}, lowpass: 2}}")(t), exact, atol=1e-11)


def test_lowpass_says_that_it_needs_the_formula_after_the_run():
    filtered = signal("{formula: sqrt(12 - t), lowpass: 1}")
    assert "for all later times" in refusal(filtered, T)


def test_boundary_data_is_cut_before_it_is_filtered():
    cut = switched_on(signal("{type: gaussian, width: 1, delay: 0, lowpass: 1}"))
    np.testing.assert_allclose(cut(T), signal("{formula: exp(-t^2/2), lowpass: 1}")(T), atol=1e-11)


@seeded
@given(st.floats(-30, 30), st.floats(0, 2))
def test_the_ball_of_sinc_holds_its_values(centre, radius):
    ball = parse("sinc(t)", ("t",)).enclose(False, t=Ball(centre, radius, False, False, 0.0))
    rim = np.sinc(centre + radius * np.exp(1j * np.arange(50)))
    assert abs(rim - ball.centre).max() <= ball.radius + 1e-15


def test_the_proposed_delay_rescues_a_wavelet_centred_on_zero(tmp_path):
    rows = "".join(f"{t:.2f} {math.exp(-9 * t * t)}\n" for t in np.arange(-2, 2.01, 0.05))
    assert "'delay: 2'" in from_file(tmp_path, rows)[1]
    delayed, notes = from_file(tmp_path, rows, "delay: 2")
    np.testing.assert_allclose(delayed(T), np.exp(-9 * (T - 2) ** 2), atol=1e-5)
    assert not notes


@seeded
@given(
    values=st.lists(st.integers(-999, 999), min_size=3, max_size=9),
    title=st.sampled_from(["", "my_pulse\n", "# a remark\n\n", "CH1\n(V)\n"]),
    form=st.sampled_from(["{v}", "{v:.4e},", '"{v}"', "{comma}", "{n},{v}", "{n}\t{v:.2f}"]),
    keys=st.sampled_from(["step: 0.5", "rate: 2", "step: 500, time_scale: 1e-3"]),
)
def test_values_with_no_times(tmp_path_factory, values, title, form, keys):
    rows = (
        form.format(n=n, v=v / 4, comma=f"{v / 4:.2f}".replace(".", ","))
        for n, v in enumerate(values)
    )
    if form == "{comma}":  # Values whose whole parts count 0, 1, 2 are an index.
        values, rows = [20, *values], ["5,0", *rows]
    read, _ = from_file(tmp_path_factory.mktemp("v"), title + "\n".join(rows), keys)
    np.testing.assert_allclose(read.times, np.arange(len(values)) / 2)
    np.testing.assert_array_equal(read.values, np.array(values) / 4)


@pytest.mark.parametrize(
    ("content", "keys", "note"),
    [
        ("0 5\n1 6\n1 6\n2 7\n", "", ":3: boundary.data.file: this sample repeats"),
        ("voltage,time\n5,0\n6,1\n7,2\n", "", "columns 2 and 1"),
        ("index,CH1,Time (s)\n1,5,0\n2,6,1\n3,7,2\n", "", "columns 3 and 2"),
        ("time,current,pressure\n0,1,5\n1,1,6\n2,1,7\n", "", "columns 1 and 3"),
        ("t (ms),value\n0,5\n1000,6\n2000,7\n", "time_scale: 1e-3", ""),
        ("-1 4\n0 5\n1 6\n2 7\n3 8\n", "trim: [0, 2]", ""),
        ("1 5 9\n1 6 9\n1 7 9\n", "step: 1, column: 2", ""),
    ],
)
def test_exports_give_the_same_samples(tmp_path, content, keys, note):
    read, notes = from_file(tmp_path, content, keys)
    assert (read.times.tolist(), read.values.tolist()) == ([0, 1, 2], [5, 6, 7])
    assert note in notes if note else not notes


@pytest.mark.parametrize(
    ("content", "keys", "advice"),
    [
        ("pulse\n0.1\n0.2\n0.3\n", "", "'step: 4e-8' or 'rate: 25e6'"),
        ("NaN\n0.2\n0.3\n0.1\n", "step: 1", "data:1:"),
        ("0.1\n0.2\nx\n0.3\n", "step: 1", "data:3:"),
        ("0 5\n0.5 6\n1 7\n", "step: 1", "remove the key if it has times"),
        ("0 5\n1 6\n1 7\n", "", "does not come after"),
        ("0 5\n1 6\n", "trim: [3, 4]", "between 0 and 1"),
        ("0 5\n1 6\n", "fade: 0.6", "at most half"),
        ("5\n6\n", "step: 1, rate: 1", "keep one"),
    ],
)
def test_refused_samples(tmp_path, content, keys, advice):
    assert advice in refusal(from_file, tmp_path, content, keys)


NUMBER = st.sampled_from([0, -1, 0.25, 1, 3, 1e-40, 1e40])


@seeded
@given(
    st.sampled_from(
        [
            "type: sine, frequency: 1",
            "type: burst, frequency: 1, cycles: 2",
            "formula: t*exp(-t)",
            "values: [0, 1, 2, 1, 0], rate: 1",
            "values: [0, 1, 2, 1, 0], times: [-1, 0, 1, 2, 3], trim: [0, 3]",
        ]
    ),
    st.dictionaries(
        st.sampled_from(["delay", "lowpass", "fade", "time_scale"]), NUMBER, max_size=2
    ),
)
def test_any_keys_are_refused_or_stored_as_they_were_meant(form, keys):
    try:
        case = room(f"boundary.data={{{form}, {str(keys)[1:-1]}}}")
    except CaseError as error:
        assert "boundary.data" in str(error)
    else:
        again = load_case_text(dump_document(case.document))
        assert again.document == case.document
        first, second = (each.problem.conditions[0].data.signal for each in (case, again))
        assert first.support == second.support


def test_what_format_1_can_hold():
    def fits(text):
        return oldest_format(scattering(f"sources.0.signal={text}").document) == 1

    assert fits("{values: [0, 1], step: 1}") and fits("{type: ricker, frequency: 1, delay: 2}")
    assert not any(map(fits, ["SINC (t)", "{values: [0, 1], step: 1, delay: 1}", "{formula: t}"]))


def test_other_peoples_words():
    line, point = (
        scattering(f"sources.0={{type: {word}, position: [0, 2], signal: t}}").document
        for word in ("line", "point")
    )
    assert line == point
    assert "formula in t" in refusal(signal, "{type: sawtooth}")
    assert "not finite at t = 1" in refusal(signal, "{formula: 1/(t - 1), lowpass: 2}")
