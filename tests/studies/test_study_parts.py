"""Exact solutions, the rule over the region, fitted rates, and the choice of resolutions."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import k0, k1

from wavebie import InputError, load_case
from wavebie.physics.boundary import SourceTrace
from wavebie.physics.signals import Ricker
from wavebie.studies import exact
from wavebie.studies.ladder import Ladder
from wavebie.studies.rates import fit_rate
from wavebie.studies.region import sample_region

CIRCLE = {"shape": "circle", "radius": 1}


def case(**keys):
    return load_case({"curves": [CIRCLE], "boundary": {"data": "t^4"}} | keys)


def test_the_fundamental_sequence_starts_as_in_the_paper():
    r = np.array([0.1, 0.7, 3.0])
    found = exact.fundamental_sequence(SourceTrace(1j, amplitude=3), 2.0, 1, 1j + r)
    np.testing.assert_allclose(found / 3, [k0(2 * r), k0(2 * r) - 2 * r * k1(2 * r)], atol=1e-12)


def test_a_point_sources_field_is_its_signal_convolved_with_greens_function():
    signal, delay, times = Ricker(1.0, 2.0), 0.75, np.array([0.5, 2.5, 3.0, 6.0])
    found = exact.point_source_field(SourceTrace(0, signal), 2.0, times, np.array([1.5j]))

    def convolved(t):
        def regular(lag):
            return signal(np.array(t - lag)) / math.sqrt(lag + delay)

        return quad(regular, delay, 7, weight="alg", wvar=(-0.5, 0), epsabs=1e-12, limit=200)[0]

    np.testing.assert_allclose(2 * math.pi * found[:, 0], list(map(convolved, times)), atol=1e-10)


def test_a_rough_signal_has_no_exact_field():
    data = {"source": [2, 0], "signal": "abs(sin(3*t))"}
    source = exact.hidden_source(case(boundary={"data": data}).problem)
    assert exact.point_source_field(source, 1.0, np.array([6.0]), np.array([0j])) is None


def test_the_solution_is_known_only_if_one_source_gives_all_the_data():
    trace = {"data": {"source": [2, 0], "signal": "t^4"}}
    hole = {"shape": "circle", "radius": 0.2}
    assert exact.hidden_source(case(boundary=trace, curves=[CIRCLE, hole]).problem).position == 2
    for changes in (
        {"curves": [CIRCLE, hole | {"boundary": "hard"}]},
        {"curves": [CIRCLE, hole | {"boundary": {"data": {"source": [0, 0], "signal": "t^4"}}}]},
        {"sources": {"type": "point", "position": [0, 0], "signal": "t^4"}},
    ):
        assert exact.hidden_source(case(boundary=trace, **changes).problem) is None


@pytest.mark.parametrize("hole", [0.3, 0.95])
def test_the_samples_fill_the_region(hole):
    scene = case(curves=[CIRCLE, {"shape": "circle", "radius": hole}]).problem.scene
    points, area = sample_region(scene)
    assert ((hole < abs(points)) & (abs(points) < 1)).all()
    assert area * len(points) == pytest.approx(math.pi * (1 - hole**2), rel=0.05)


def test_the_samples_surround_a_flat_screen():
    screen = {"shape": "polyline", "vertices": [[0, 0], [1, 0]]}
    points, area = sample_region(case(curves=[screen], domain="exterior").problem.scene)
    assert area > 0
    assert points.imag.min() < -0.1 < 0.1 < points.imag.max()


def test_rates_tell_exponential_from_algebraic_and_leave_out_plateaus():
    M = np.array([4.0, 8, 16, 32, 64, 128])
    rate = fit_rate(M, np.maximum(np.exp(-0.5 * M), 1e-13), floor=1e-12)
    assert (rate.exponential, rate.slope, rate.last) == (True, pytest.approx(-0.5), 32)
    rate = fit_rate(M, np.maximum(M**-3, 32.0**-3), floor=0)
    assert (rate.exponential, rate.slope, rate.last) == (False, pytest.approx(-3), 32)
    assert fit_rate([1e-2, 1e-4, 1e-6], [1e-3, 1e-5, 1e-7], 0).formula("x") == "x^1"
    assert fit_rate([8, 16, 32], [math.inf, 1.0, 1.0], 0) is None


def test_default_ladders():
    assert Ladder.of(case(kappa=1, N=5, M=64), {}).values == {"M": [8, 16, 32, 64]}
    assert Ladder.of(case(tolerance=1e-8), {}).values == {"tolerance": [1e-2, 1e-4, 1e-6, 1e-8]}
    assert min(Ladder.of(case(tolerance=0.1), {}).values["tolerance"]) == 1e-5


def test_a_ladder_ends_at_its_finest_and_has_a_limit():
    ladder = Ladder.of(case(), {"M": [16], "N": [9, 3, 9], "tolerance": [1e-4, 0.1]})
    assert len(ladder.rungs) == 4
    assert ladder.rungs[-1] == {"N": 9, "tolerance": 1e-4, "M": 16}
    assert (ladder.axis, ladder.series(ladder.rungs[0])) == ("tolerance", "N = 3")
    with pytest.raises(InputError, match="limit"):
        Ladder.of(case(), {"M": range(2, 100), "N": range(100)})
