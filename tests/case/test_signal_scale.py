"""Notes on signals whose units cannot be those of the scene."""

import numpy as np
import pytest
from case.case_samples import room

from wavebie.case.load import load_case_text

DISK = """\
domain: exterior
curve: {shape: circle, radius: 0.5}
sources: [{type: plane, direction: 0, signal: %s}]
receivers: [[1, 0], [-1, 0.3]]
"""


def burst(period, noise=0.0, count=200):
    """Three cycles under a Hann window."""
    cycles = np.linspace(0, 3, count)
    values = np.sin(2 * np.pi * cycles) * np.sin(np.pi * cycles / 3) ** 2
    values += noise * np.random.default_rng(0).standard_normal(count)
    return str({"times": (period * cycles).tolist(), "values": values.tolist()})


SCALES = {
    "ms read as s": (burst(2), ["c=343"], "times may be in ms"),
    "ms read as s, short window": (burst(2), ["c=343", "time.end=0.02"], "times may be in ms"),
    "µs read as s, long window": (burst(2e3), ["c=343", "time.end=1e4"], "times may be in ms"),
    "kHz read as Hz": ("{type: ricker, frequency: 0.5}", ["c=343", "time.end=0.02"], "in kHz"),
    "MHz read as Hz": ("{type: ricker, frequency: 0.002}", ["c=1500"], "in kHz or MHz"),
    "width in µs": ("{type: gaussian, width: 500}", ["c=343"], "width in ms or µs"),
    "c forgotten": ("{type: gaussian, width: 0.01, frequency: 500}", [], "c may be missing"),
    "c forgotten, table": (burst(2e-3), [], "c may be missing"),
}
SOUND = {
    "in scale": (burst(2e-3), ["c=343"]),
    "a thousandth of a wavelength": ("{type: ricker, frequency: 0.001}", ["time.end=5000"]),
    "the same with no times": ("{type: ricker, frequency: 0.001}", []),
    "the same from a table": (burst(1000), ["time.end=5000"]),
    "a long tone": ("{type: gaussian, width: 1e5, frequency: 1}", []),
    "a step that holds": ("{times: [0, 1, 1e9], values: [0, 1, 1], interpolation: linear}", []),
    "a switch": ("{times: [0, 1e9], values: [1, 1]}", []),
    "steep edges": ("{times: [0, 1e-9, 1], values: [0, 1, 1], interpolation: linear}", []),
    "oversampled noise": (burst(1, noise=0.01, count=10_000), []),
    "silence": ("{times: [0, 1e9], values: [0, 0]}", []),
}


def scale_notes(case):
    return [note for note in case.notes if "for this scene" in note]


@pytest.mark.parametrize("name", SCALES)
def test_a_signal_out_of_scale_gets_its_likely_cause(name):
    signal, settings, cause = SCALES[name]
    (note,) = scale_notes(load_case_text(DISK % signal, settings))
    assert "sources.0.signal" in note
    assert cause in note


@pytest.mark.parametrize("name", SOUND)
def test_slow_and_sharp_signals_that_are_meant_get_no_note(name):
    signal, settings = SOUND[name]
    assert scale_notes(load_case_text(DISK % signal, settings)) == []


@pytest.mark.parametrize("data", ["%s", "{source: [3, 0], signal: %s}"])
def test_boundary_data_is_checked_too(data):
    (note,) = scale_notes(room("boundary.data=" + data % "{type: ricker, frequency: 1e4}"))
    assert (
        "boundary.data: the signal is very fast for this scene: its period is about 0.0001" in note
    )
