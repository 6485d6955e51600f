"""The keys of steady tones."""

import numpy as np
import pytest

from wavebie import CaseError, load_case

TONES = {
    "domain": "exterior",
    "curve": {"shape": "circle", "radius": 1},
    "sources": {"type": "plane", "direction": 0},
    "harmonic": [2, 1],
}
PULSE = {"type": "ricker", "frequency": 1}
IN_TIME = {"harmonic": None, "sources.signal": PULSE}


@pytest.mark.parametrize(
    ("harmonic", "expected"),
    [
        (3, [3]),
        ([2, "1/2", 2], [2, 0.5, 2]),
        ({"from": 1, "to": 4, "count": 3}, [1, 2.5, 4]),
        ({"from": 1, "to": 4, "count": 3, "spacing": "log"}, [1, 2, 4]),
        ({"from": 1000, "to": 1250, "bands": 3, "per_band": 1}, [891.25, 1122.02, 1412.54]),
        ({"from": 125, "to": 125, "bands": 1, "per_band": 2}, [89.125, 125.893, 177.828]),
    ],
)
def test_each_form_of_harmonic(harmonic, expected):
    case = load_case({**TONES, "harmonic": harmonic})
    np.testing.assert_allclose(case.harmonic, expected, rtol=1e-5)
    np.testing.assert_array_equal(load_case(case.document).harmonic, case.harmonic)


def test_a_larger_scene_gets_more_frequencies_in_a_band():
    bands = {**TONES, "c": 343, "harmonic": {"from": 1000, "to": 1000, "bands": 3}}
    small, large = (len(load_case(bands, {"curve.radius": r}).harmonic) for r in (0.1, 10))
    assert 13 == small < large


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"time": [1]}, "time: this key has no meaning for steady tones"),
        ({"kappa": 1}, "kappa: this key has no meaning for steady tones"),
        ({"sources.signal": PULSE}, "signal: this key has no meaning .* 'amplitude' and 'phase'"),
        ({"snapshots.times": [1]}, "give 'frequencies'"),
        ({"boundary.data": "sin(t)"}, "data in time has no meaning"),
        ({"boundary.data": PULSE}, "data in time has no meaning"),
        ({"boundary.data": {"laguerre": "n"}}, "data in time has no meaning"),
        ({"boundary.data": {"amplitude": "sqrt(x)"}}, "is not finite"),
        ({**IN_TIME, "frequency": 1}, "did you mean 'harmonic'"),
        ({**IN_TIME, "far_field": [0]}, "far_field: this key is for steady tones"),
        ({**IN_TIME, "sources.phase": 90}, "phase: this key is for steady tones"),
        ({"harmonic": None}, "the key 'signal' is missing"),
        ({"harmonic": [0]}, "not positive"),
        ({"harmonic": []}, "too few"),
        ({"harmonic": {"from": 2, "to": 1, "count": 3}}, "does not rise"),
        ({"harmonic": {"from": 1, "to": 2}}, "either 'count'"),
        ({"harmonic": {"from": 1, "to": 2, "bands": 2}}, "1 for octaves"),
        ({"far_field": [0], "domain": "interior"}, "a room has no far field"),
        ({"far_field": [-10], "ground.y": -2}, "below the ground"),
    ],
)
def test_a_key_out_of_place_is_explained(settings, said):
    with pytest.raises(CaseError, match=said):
        load_case(TONES, settings)
