"""Receivers, sources and pixels many millions of wavelengths away."""

import tracemalloc

import mpmath
import numpy as np
import pytest
from exact_tones import places

import wavebie
from wavebie.errors import CaseError

FREQUENCY, C = 0.37, 1.1
DISK = {
    "domain": "exterior",
    "curve": {"shape": "circle", "radius": 1},
    "boundary": "soft",
    "c": C,
    "harmonic": FREQUENCY,
    "sources": {"type": "plane", "direction": 0},
}


@mpmath.workdps(40)
def exact(point, source=None):
    """The incident and the scattered field of `DISK`, in enough digits to keep the phase."""
    k, z = 2 * mpmath.pi * FREQUENCY / C, mpmath.mpc(point)
    if source is None:
        incident, turn = mpmath.expj(k * z.real), 0
        weights = [1j**n for n in range(16)]
    else:
        source = mpmath.mpc(source)
        incident, turn = 0.25j * mpmath.hankel1(0, k * abs(z - source)), mpmath.arg(source)
        weights = [0.25j * mpmath.hankel1(n, k * abs(source)) for n in range(16)]
    terms = (
        weight
        * (2 if n else 1)
        * (mpmath.besselj(n, k) / mpmath.hankel1(n, k))
        * (mpmath.hankel1(n, k * abs(z)) * mpmath.cos(n * (mpmath.arg(z) - turn)))
        for n, weight in enumerate(weights)
    )
    return complex(incident), -complex(sum(terms))


def traced(function, *arguments, **keywords):
    """What the function returns, and the most bytes that it held."""
    tracemalloc.start()
    try:
        return function(*arguments, **keywords), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("receivers", "source"),
    [
        ([[5e7, 0]], None),
        ([[3e10, 4e10], [-7e9, 1e9]], None),
        ([[1.001, 0], [3, 1], [1e3, 5], [2e10, 1e9]], None),
        ([[3, 1], [-2, 0.5]], [-6e10, 1e10]),
    ],
)
def test_distant_tones_are_within_their_estimate_in_little_memory(receivers, source):
    case = {**DISK, "receivers": receivers, "tolerance": 1e-3}
    if source:
        case["sources"] = {"type": "point", "position": source}
    result, memory = traced(wavebie.solve, case, workers=1)
    incident, scattered = np.transpose(
        [exact(z, source and complex(*source)) for z in places(result)]
    )
    found, allowed = result.receivers, result.error_estimate
    assert abs(found.scattered - scattered).max() <= allowed * abs(scattered).max()
    assert abs(found.total - found.scattered - incident).max() <= allowed * abs(incident).max()
    assert allowed <= 1e-3
    assert memory < 60e6


def test_the_estimate_of_a_free_wave_holds_the_rounding_of_its_phase():
    """With no wall, the solve and its check are the same."""
    case = {"c": C, "harmonic": FREQUENCY, "receivers": [[2e6, 0]], "tolerance": 1e-6}
    result = wavebie.solve({**case, "sources": {"type": "point", "position": [0.3, 0]}})
    error = abs(result.receivers.total[0, 0] / exact(2e6, 0.3)[0] - 1)
    assert 1e-11 < error <= result.error_estimate < 1e-8


def test_pixels_at_many_distances_take_little_memory():
    axis = [-5e7, 5.1e7, 150]
    case = {**DISK, "snapshots": {"x": axis, "y": axis}, "tolerance": 1e-5}
    result, memory = traced(wavebie.solve, case, workers=1)
    frames = result.snapshots
    for i, j in (0, 149), (70, 80), (140, 3):
        scattered = exact(complex(frames.x[j], frames.y[i]))[1]
        assert frames.scattered[0, i, j] == pytest.approx(scattered, rel=1e-5)
    assert memory < 60e6


def test_a_distance_that_leaves_no_phase_is_refused():
    with pytest.raises(CaseError, match="rounding leaves nothing of its phase"):
        wavebie.solve({**DISK, "receivers": [[1e20, 0]]}, workers=1)
