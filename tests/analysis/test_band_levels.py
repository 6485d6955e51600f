"""The energy of tones in a band, against integrals of exact solutions."""

import time
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from exact_resonances import band_mean, rod_resonances
from exact_tones import point_field, rod_field

import wavebie
from wavebie.case.load import load_case_text
from wavebie.solver import run
from wavebie.solver.engine import Options

STORED = Path(__file__).parents[1] / "stored"
EDGES = 2 * np.pi * 10 ** np.array([-0.05, 0.05])
THIRD = {"from": 1, "to": 1, "bands": 3}
INSIDE = 0.65 + 0.55j


def rod(index=2, **keys):
    curve = {"shape": "circle", "radius": 1, "inside": {"c": 1 / index}}
    case = {"domain": "exterior", "curve": curve, "sources": {"type": "plane", "direction": 0}}
    case.update(receivers=[[INSIDE.real, INSIDE.imag]], harmonic=THIRD, tolerance=1e-4)
    return wavebie.solve(case | keys, workers=1)


@cache
def level_in_rod(index):
    def power(k):
        return abs(rod_field(k, np.array([INSIDE]), index, 1)) ** 2

    return 10 * np.log10(band_mean(power, *EDGES, rod_resonances(index, 1, *EDGES))[0])


@pytest.mark.parametrize("index", [2, 2.6])
def test_the_solver_chooses_tones_that_give_a_tenth_of_a_decibel(index):
    result = rod(index)
    found = wavebie.spectrum(result, bands=3)
    assert abs(found.level[0, 0] - level_in_rod(index)) <= found.uncertainty[0, 0] <= 0.1
    assert result.resolution["solves"] < len(result.receivers.frequency) / 2
    assert "per_band" not in result.case


@pytest.mark.parametrize(
    ("harmonic", "cure"),
    [
        ({**THIRD, "per_band": 24}, r"leave out harmonic.per_band.* raise harmonic.per_band to \d"),
        ({**THIRD, "per_band": 7}, "leave out harmonic.per_band"),
        ({"from": 0.88, "to": 1.13, "count": 60}, "give harmonic: {from, to, bands}"),
    ],
)
def test_fixed_tones_that_miss_a_peak_say_by_how_much(harmonic, cure):
    with pytest.warns(wavebie.AccuracyWarning, match=cure):
        found = wavebie.spectrum(rod(harmonic=harmonic), bands=3)
    assert 0.5 < abs(found.level[0, 0] - level_in_rod(2)) <= found.uncertainty[0, 0]


def test_a_fixed_tone_on_a_peak_does_not_pass_for_the_whole_band():
    poles = rod_resonances(2.6, 1, *EDGES)
    on = poles[abs(poles.imag).argmin()].real / (2 * np.pi)
    harmonic = np.union1d(np.linspace(0.88, 1.13, 120), [on]).tolist()
    with pytest.warns(wavebie.AccuracyWarning, match="too far apart"):
        found = wavebie.spectrum(rod(2.6, harmonic=harmonic, tolerance=1e-2), bands=3)
    assert 10 < found.level[0, 0] - level_in_rod(2.6) <= found.uncertainty[0, 0]


def test_the_cross_section_of_a_band_has_its_peaks():
    chosen, fixed = (
        rod(receivers=[], far_field=[0], harmonic=THIRD | more) for more in ({}, {"per_band": 30})
    )
    far = np.exp(1j * np.pi * (np.arange(24) + 0.5) / 24) * 1e7

    def width(k):
        return 2e7 * np.pi * np.mean(abs(rod_field(k, far, 2, 1)) ** 2, axis=1, keepdims=True)

    exact = band_mean(width, *EDGES, rod_resonances(2, 1, *EDGES), panels=4)[0]
    for result, most in ((chosen, 0.02), (fixed, 1)):
        found = wavebie.analysis.far_spectra.cross_sections(result, 3, None)
        assert abs(found.value[0, 0] - exact) <= found.uncertainty[0, 0] <= most * exact


@pytest.mark.parametrize("per_band", [None, 6, 9, 14])
def test_an_echo_whose_fringes_are_as_far_apart_as_the_tones(per_band):
    source, at = 14j, np.array([0.5 + 20j])
    case = {"ground": "hard", "sources": {"type": "point", "position": [0, source.imag]}}
    harmonic = THIRD | ({"per_band": per_band} if per_band else {})
    result = wavebie.solve({**case, "receivers": [[0.5, 20]], "harmonic": harmonic}, workers=1)
    found = wavebie.analysis.levels.levels(result, 3)
    total, free = (
        band_mean(
            lambda k, w=w: abs(point_field(k, at, source) + w * point_field(k, at, -source)) ** 2,
            *EDGES,
        )
        for w in (1, 0)
    )
    assert abs(found.level[0] - 10 * np.log10(total / free)) <= found.uncertainty[0] < np.inf
    assert (found.uncertainty[0] <= 0.1) == (per_band is None)
    assert any("raise it to 44" in note for note in result.warnings) == bool(per_band)


def test_a_time_limit_that_stops_the_choice_of_tones_is_named():
    case = load_case_text(wavebie.load_result(STORED / "format-3-sweep.h5").case)
    result = run.solve(case, Options(workers=1, deadline=time.monotonic()))
    assert any("stopped the choice of tones" in note for note in result.warnings)
    with pytest.warns(wavebie.AccuracyWarning, match="allow more time"):
        found = wavebie.spectrum(result, bands=3)
    assert abs(found.level[0, 0] - level_in_rod(2)) <= found.uncertainty[0, 0]


def room(**keys):
    case = {"c": 343, "curve": {"shape": "rectangle", "width": 4.9, "height": 2.5}}
    case.update(sources={"type": "point", "position": [-1, -0.6]}, receivers=[[0.9, -0.4]])
    harmonic = {"from": 63, "to": 100, "bands": 3}
    return wavebie.solve({**case, "harmonic": harmonic, "tolerance": 1e-3, **keys}, workers=1)


def test_a_mode_just_past_the_end_of_a_sweep_gets_its_tones():
    walls = {"type": "impedance", "absorption": 0.1}
    result = room(boundary=walls, harmonic={"from": 50, "to": 125, "bands": 3})
    assert wavebie.spectrum(result, bands=3).uncertainty.max() < 0.1


def test_a_lossless_room_has_no_band_level():
    with pytest.warns(wavebie.AccuracyWarning, match="absorb a little"):
        assert np.isinf(wavebie.spectrum(room(boundary="hard"), bands=3).uncertainty).all()


def test_a_bare_ground_takes_only_the_tones_of_its_echo():
    case = {"c": 343, "ground": "hard", "sources": {"type": "point", "position": [0, 1]}}
    case.update(receivers=[[200, 4]], harmonic={"from": 50, "to": 10000, "bands": 3})
    result = wavebie.solve(case, workers=1)
    assert len(result.receivers.frequency) < 2 * len(wavebie.load_case(case).harmonic)
    assert wavebie.spectrum(result, bands=3).uncertainty.max() < 0.1


def test_evaluate_and_shots_keep_the_chosen_tones():
    sources = [{"type": "plane", "direction": each} for each in (0, 90)]
    result = rod(sources=sources, shots="each")
    again = wavebie.evaluate(result)
    np.testing.assert_array_equal(again.receivers.frequency, result.receivers.frequency)
    found = wavebie.spectrum(again, bands=3, shot=0)
    assert abs(found.level[0, 0] - level_in_rod(2)) <= found.uncertainty[0, 0] <= 0.1


def test_the_stored_rational_sweep_still_opens_evaluates_and_solves():
    stored = wavebie.load_result(STORED / "format-3-sweep.h5")
    assert stored.format_version == 3
    for result in (stored, wavebie.evaluate(stored), run.solve(load_case_text(stored.case))):
        found = wavebie.spectrum(result, bands=3)
        assert abs(found.level[0, 0] - level_in_rod(2)) <= found.uncertainty[0, 0] <= 0.1
    np.testing.assert_allclose(wavebie.evaluate(stored).receivers.total, stored.receivers.total)
