"""A lone pixel beside a junction, where the error swings with its distance from the vertex."""

import numpy as np
import pytest
from exact_fields import from_laplace, ricker
from exact_jumps import sector_echo
from exact_tones import solve_tones
from scenes import circle, point, polyline, relative, solve

import wavebie

OPENING, SOURCE = np.radians(340), -0.9 + 0.1j
SECTOR = [
    circle(boundary="soft"),
    polyline((0, 0), (1, 0), boundary="hard"),
    polyline((0, 0), (np.cos(OPENING), np.sin(OPENING)), boundary="soft"),
]


def beside(place):
    """Four pixels, of which one is at this place and the others are far from the vertex."""
    return {"x": [place.real - 0.2, place.real, 2], "y": [place.imag - 0.2, place.imag, 2]}


def pixels(frames):
    return (frames.x + 1j * frames.y[:, None]).ravel()


@pytest.fixture(scope="module")
def pulse():
    snapshots = {**beside(-0.01j), "times": [5]}
    sources = point(ricker(0.4, 4.5)[0], SOURCE)
    return solve(curves=SECTOR, sources=sources, snapshots=snapshots, tolerance=1e-3)


@pytest.mark.filterwarnings("ignore::wavebie.AccuracyWarning")
@pytest.mark.parametrize("distance", [1e-8, 3.7e-7, 4e-7, 4.3e-7, 3e-5])
def test_a_pixel_of_a_pulse(pulse, distance):
    """At 4e-7 the two solves agree by chance."""
    result = wavebie.evaluate(pulse, snapshots={**beside(distance * np.exp(1j)), "times": [5]})
    at = pixels(result.snapshots)
    exact = from_laplace(
        lambda s: sector_echo(1j * s, at, SOURCE, OPENING), np.array([5]), 0.4, 4.5
    )
    assert relative(result.snapshots.scattered.ravel(), exact) <= result.error_estimate


@pytest.mark.parametrize("distance", [1e-7, 4.9e-5, 1e-3])
def test_a_pixel_of_a_tone(distance):
    """At 4.9e-5 the two solves agree by chance."""
    k, source = 1.6 * np.pi, {"type": "point", "position": [SOURCE.real, SOURCE.imag]}
    keys = {"domain": "interior", "curves": SECTOR, "sources": source, "tolerance": 1e-3}
    result = solve_tones(k, snapshots=beside(-1j * distance), **keys)
    exact = sector_echo(k, pixels(result.snapshots), SOURCE, OPENING)
    assert relative(result.snapshots.scattered.ravel(), exact) <= result.error_estimate <= 1e-3
