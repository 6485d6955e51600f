"""Grids that are too coarse for their waves."""

from functools import cache

import numpy as np
import pytest

import wavebie
from wavebie import AccuracyWarning, plot

pytestmark = pytest.mark.filterwarnings("error")
GRID = {"x": [-1, 1, 11], "y": [-1, 1, 11]}  # pixels of 0.2


def solved(source=(), grid=GRID, curve=(), **keys):
    disk = {"shape": "circle", "radius": 0.3, **dict(curve)}
    sources = {"type": "plane", "direction": 0, **dict(source)}
    case = {"domain": "exterior", "curve": disk, "sources": sources, "snapshots": grid}
    return wavebie.solve({**case, "tolerance": 1e-2, **keys})


@cache
def pulse(frequency):
    signal = {"type": "ricker", "frequency": frequency, "delay": 3}
    return solved({"signal": signal}, {**GRID, "times": [2.5, 3]})


def smoothed(figure):
    return [axes.images[0].get_interpolation() != "nearest" for axes in figure.axes if axes.images]


def test_only_the_tones_with_under_four_pixels_to_a_wavelength_are_not_smoothed(colours_at):
    result = solved(harmonic=[1.25, 2])
    assert smoothed(plot.snapshot(result, frequency=1.25)) == [True]
    with pytest.warns(AccuracyWarning, match="pixels of 0.2 .* wavelength of 0.5,"):
        figure = plot.snapshot(result)
    assert smoothed(figure) == [True, False]
    within_a_pixel = -0.8 + 0.8j + np.array([-0.06, 0, 0.06])
    spread = [np.ptp(colours_at(panel, within_a_pixel), axis=0).max() for panel in figure.axes[:2]]
    assert spread[0] > 0 and spread[1] == 0
    with pytest.warns(AccuracyWarning, match="too coarse"):
        plot.movie(result, frames=2, dpi=30)


def test_a_slow_medium_counts_if_it_is_in_view():
    slow = {"inside": {"c": 0.5}}
    with pytest.warns(AccuracyWarning, match="wavelength of 0.5,"):
        plot.snapshot(solved(curve=slow, harmonic=1))
    assert smoothed(plot.snapshot(solved(curve={**slow, "center": [3, 0]}, harmonic=1))) == [True]


def test_a_pulse_is_judged_by_its_band():
    assert smoothed(plot.snapshot(pulse(1))) == [True, True]
    with pytest.warns(AccuracyWarning, match="too coarse"):
        assert smoothed(plot.snapshot(pulse(2))) == [False, False]
    with pytest.warns(AccuracyWarning, match="too coarse"):
        plot.movie(pulse(2), frames=2, dpi=30)


def test_the_shapes_of_modes_are_judged_too():
    case = {"curve": {"shape": "circle", "radius": 1}, "tolerance": 1e-3}
    found = wavebie.modes({**case, "snapshots": {"x": [-1, 1, 5], "y": [-1, 1, 5]}}, 0.4, 0.65)
    with pytest.warns(AccuracyWarning, match="too coarse"):
        assert smoothed(plot.modes(found))[-1] is False
