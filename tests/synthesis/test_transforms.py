import numpy as np
import pytest

from wavebie.case.load import load_case
from wavebie.errors import CaseError
from wavebie.physics.signals import Gaussian, Ricker, SwitchedOn
from wavebie.synthesis.frequency import Frequencies
from wavebie.synthesis.laguerre import Laguerre

TIMES = np.linspace(0, 8, 81)
SERIES = [
    Frequencies(0.0, 8.0, period=16.0, damping=1.6, count=110),
    Frequencies(0.0, 8.0, period=16.0, damping=1.6, count=110, offset=0),
    Frequencies(0.0, 8.0, period=16.0, damping=1.6, count=200, filtered=True),
    Laguerre(0.0, 8.0, kappa=2.0, N=900),
]


def formula(text):
    case = load_case({"curve": "kite", "boundary": {"data": text}, "time": [0.1]})
    return case.problem.conditions[0].data.signal


@pytest.mark.parametrize("series", SERIES)
@pytest.mark.parametrize(
    "pulse", [Ricker(0.5, 4), Gaussian(0.5, 4, 0.4), SwitchedOn(Ricker(0.5, 4))]
)
def test_a_delayed_pulse_comes_back_from_its_modes(series, pulse):
    modes = series.convolve(series.delays(np.array([0.7])), series.of_signal(pulse, lag=0.3))
    values = (series.to_diagonal(modes).T @ series.inverse(TIMES)).real[0]
    assert abs(values - pulse(TIMES - 1)).max() < 1e-9


@pytest.mark.parametrize("kappa", [0.5, 1.0, 3.0])
def test_laguerre_coefficients_of_the_third_example(kappa):
    n = np.arange(61)
    exact = np.e**2 / 4 * (2 + kappa * n * (kappa * (n - 1) - 4)) / (kappa + 1) ** (n + 3.0)
    values = Laguerre(0.0, 3.0, kappa, 60).of_signal(formula("t^2/4 * exp(2 - t)"))
    assert abs(values[:, 0] - exact).max() < 1e-13


def test_jumps_are_integrated_wherever_they_are():
    series, (a, b) = SERIES[0], (1.000001, np.pi)
    s = series.labels
    values = series.of_signal(formula(f"step(t - {a}) - step(t - pi)"))[:, 0]
    assert abs(values - (np.exp(-s * a) - np.exp(-s * b)) / s).max() < 1e-12


@pytest.mark.parametrize("text", ["1/(t - pi)", "sqrt(pi - t)"])
def test_a_formula_that_is_not_finite_in_the_window_is_refused(text):
    with pytest.raises(CaseError, match=r"not finite at t = 3\.14"):
        SERIES[0].of_signal(formula(text))
