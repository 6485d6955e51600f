"""Very light and very heavy bodies far smaller than the wavelength, against the Mie series."""

import numpy as np
import pytest
from scipy.special import iv, ivp, kv, kvp

import wavebie
from benchmarks.random_cases import pairs
from tests import exact_fields
from tests.exact_layers import circles, layered_field, minnaert
from tests.exact_tones import assert_contract, rod_field, solve_tones, true_errors

POINTS = np.array([0.2 + 0.3j, 0.1 + 0.8j, 2 + 0.3j])
PLANE = {"type": "plane", "direction": 0}
BUBBLE = [(1, 1, 1e-8)]
TONES = minnaert(*BUBBLE[0]) * np.array([0.01, 1, 1.05])


def point(z, amplitude=1):
    return {"type": "point", "position": pairs(z)[0], "amplitude": amplitude}


def solve(curves, sources=PLANE, k=TONES, points=POINTS, tolerance=1e-10, **keys):
    keys.update(curves=curves, sources=sources, receivers=pairs(points), tolerance=tolerance)
    return solve_tones(k, **keys)


def test_the_series_of_layers_is_that_of_a_rod_cut_in_two():
    layered = layered_field([0.7], POINTS, [(0.5, 0.8, 3), (1, 0.8, 3)])
    assert abs(layered - rod_field([0.7], POINTS, 1 / 0.8, 3)).max() < 1e-14


@pytest.mark.parametrize(
    ("layers", "source", "room"),
    [
        (BUBBLE, None, None),
        ([(1, 1, 1e8)], -3 + 0j, None),
        ([(0.5, 0.5, 1e-8), (1, 1, 3e-8)], None, None),
        ([(0.5, 2, 1e8), (1, 1, 1e-8)], None, None),
        ([(0.5, 1, 1), (1, 1, 1e8)], 0.05 + 0j, None),
        (BUBBLE, -3 + 0j, 4),
    ],
    ids=["light", "heavy", "two light", "heavy core", "heavy shell", "in a room"],
)
def test_circles_at_and_beside_the_minnaert_resonance(layers, source, room):
    domain = "interior" if room else "exterior"
    result = solve(circles(layers, room), point(source) if source else PLANE, domain=domain)
    assert_contract(result, layered_field(TONES, POINTS, layers, source, room))


def test_a_square_of_the_bubbles_own_medium_changes_nothing():
    (bubble,) = circles(BUBBLE)
    square = {"shape": "rectangle", "width": 0.9, "height": 0.9, "inside": bubble["inside"]}
    result = solve([bubble, square], k=TONES[1:2], tolerance=1e-7)
    assert_contract(result, layered_field(TONES[1:2], POINTS, BUBBLE))


def test_half_a_bubble_on_a_hard_ground_is_a_whole_one_with_twice_the_wave():
    result = solve(circles(BUBBLE), ground={"y": 0}, tolerance=1e-8)
    # What the ground reflects counts as scattered, outside the bubble.
    reflected = np.exp(1j * np.outer(TONES, POINTS.real)) * (abs(POINTS) > 1)
    assert_contract(result, 2 * layered_field(TONES, POINTS, BUBBLE) + reflected)


def test_two_bubbles_are_one_and_its_image():
    (bubble,), source = circles(BUBBLE), 3 + 1j
    above, below = ({**bubble, "center": [0, y]} for y in (1.5, -1.5))
    pair = solve([above, below], [point(source), point(source.conjugate())]).receivers
    single = solve([above], point(source), ground={"y": 0}).receivers
    assert abs(pair.total - single.total).max() < 1e-12 * abs(pair.scattered).max()


def test_two_bubbles_that_one_body_joins_are_two_constants():
    """The body between them has the outer medium, so it must change nothing."""

    def square(x, width, density):
        inside = {"c": 1, "density": density}
        return {
            "shape": "rectangle",
            "center": [x, 0],
            "width": width,
            "height": 1,
            "inside": inside,
        }

    bubbles, at = [square(-1, 1, 1e-8), square(1, 1, 3e-8)], np.array([-1, 1, 2 + 1j])
    apart, joined = (
        solve(curves, k=TONES[1:2], points=at, tolerance=1e-7)
        for curves in (bubbles, [*bubbles, square(0, 1, 1)])
    )
    assert joined.within_tolerance
    assert true_errors(joined, apart.receivers.scattered) < 1e-7


@pytest.mark.filterwarnings("ignore::wavebie.AccuracyWarning")
@pytest.mark.parametrize(("layers", "room"), [(BUBBLE, None), ([(1, 1, 1)], 1.5)])
def test_the_estimate_covers_the_rounding_of_sources_that_cancel(layers, room):
    """Both solves have the same error in the sum of the sources' fluxes."""
    k, source, at = np.array([1e-5, 1e-4]), 0.3 + 0.1j, POINTS[:2]
    domain = "interior" if room else "exterior"
    both = [point(source), point(-source, -1)]
    result = solve(circles(layers, room), both, k, at, 1e-6, domain=domain)
    errors = true_errors(result, layered_field(k, at, layers, source, room, odd=True) * 2)
    assert (errors < result.errors.estimate).all()
    assert (result.errors.estimate < 1e-3).all()


def test_the_estimate_covers_what_the_iterative_solver_loses():
    layers = [(0.5, 0.5, 1e-4), (1, 1, 1)]
    k = minnaert(*layers[0]) * np.linspace(0.9, 1.1, 5)
    result = solve(circles(layers), k=k, tolerance=1e-5, solver="iterative")
    assert not result.warnings
    assert_contract(result, layered_field(k, POINTS, layers))


def test_the_iterative_solver_gives_way_and_says_so():
    result = solve(circles(BUBBLE), tolerance=1e-6, solver="iterative")
    assert any("the dense solver is used" in each for each in result.warnings)
    assert_contract(result, layered_field(TONES, POINTS, BUBBLE))


def ringing(density, method, tolerance, **keys):
    """A result and its true error, for a pulse round the Minnaert frequency."""
    frequency = minnaert(1, 1, density) / (2 * np.pi)
    signal, _, _ = exact_fields.ricker(frequency, 2 / frequency)
    case = {"domain": "exterior", "curves": circles([(1, 1, density)]), "method": method}
    case.update(sources={**PLANE, "signal": signal}, receivers=[[2, 0]], tolerance=tolerance)
    result = wavebie.solve(
        {**case, "time": {"end": 6 / frequency, "samples": 60}, **keys}, workers=1
    )

    def transfer(s):
        n = np.arange(8)
        slope = ivp(n, s) / iv(n, s) / density
        ratio = (slope * iv(n, s) - ivp(n, s)) / (kvp(n, s) - slope * kv(n, s))
        return [(np.where(n, 2, 1) * (-1) ** n * ratio * kv(n, 2 * s)).sum()]

    exact = exact_fields.from_laplace(transfer, result.receivers.time, frequency, 2 / frequency)
    return result, abs(result.receivers.scattered - exact).max() / abs(exact).max()


def test_a_pulse_rings_a_bubble():
    result, error = ringing(1e-8, "frequency", 1e-9)
    assert error <= result.error_estimate <= 1e-9


@pytest.mark.filterwarnings("ignore::wavebie.AccuracyWarning")
def test_the_laguerre_method_says_what_it_loses_on_a_bubble():
    result, error = ringing(1e-8, "laguerre", 1e-4)
    assert error <= result.error_estimate < 1e-2
