"""Signals and outlines that are rough: what is foreseen, and that the proposed cures work."""

import re

import numpy as np
import pytest

from wavebie.case.load import load_case_text
from wavebie.errors import ResourceError
from wavebie.solver.engine import Options
from wavebie.solver.run import first_attempt, forecast, solve
from wavebie.studies.exact import point_source_field

ONE_CORE = Options(workers=1)
HIDDEN_SOURCE = """\
domain: exterior
curve: {shape: circle, radius: 0.3}
boundary: {data: {source: [0.05, 0], signal: t}}
receivers: [[0.9, 0.2], [-0.4, 0]]
time: {end: 6, samples: 301}
"""
NOISY = np.exp(-((np.arange(120) / 20 - 3) ** 2) * 2) + np.random.default_rng(1).normal(
    0, 0.01, 120
)
RECORDING = f"values: {NOISY.tolist()}, rate: 20"


def case_of(signal, *settings):
    return load_case_text(HIDDEN_SOURCE, [f"boundary.data.signal={signal}", *settings])


def assert_honest(case):
    result = solve(case, ONE_CORE)
    trace, found = case.problem.conditions[0].data, result.receivers
    exact = point_source_field(trace, 1.0, found.time[::3], found.points @ [1, 1j])
    error = abs(found.total[::3] - exact).max() / abs(exact).max()
    assert error <= result.error_estimate <= case.tolerance


@pytest.mark.parametrize(
    ("signal", "setting"),
    [
        (
            "{type: sine, frequency: 1}",
            "curve={shape: rectangle, width: 0.6, height: 0.3, round: 0.15}",
        ),
        ("{type: burst, frequency: 1, cycles: 3}", "tolerance=1e-5"),
        ("{type: chirp, from: 0.5, to: 1, duration: 8}", "tolerance=1e-6"),
        ("{type: impulse, bandwidth: 2, delay: 2}", "tolerance=1e-8"),
        ("{type: ricker, frequency: 2, lowpass: 2}", "tolerance=1e-9"),
        # A faint jump must not hide behind the steeper spectrum of the tone.
        ("'sin(pi*t/3)^2*sin(2*pi*t) + 3e-4'", "tolerance=1e-4"),
    ],
)
def test_the_estimate_holds(signal, setting):
    assert_honest(case_of(signal, setting))


@pytest.mark.parametrize(
    "signal", ["'sin(2*pi*t)*step(2 - t)'", f"{{{RECORDING}}}"], ids=["gated", "noisy"]
)
def test_a_rough_signal_is_foreseen_and_the_proposed_keys_meet_the_tolerance(signal):
    (warning,) = forecast(case_of(signal), ONE_CORE)[1].warnings
    whole, keys = re.search(r"write it as (\{.*\})|add '(.*)' to", warning).groups()
    assert whole or "fade" in keys
    assert_honest(case_of(whole or f"{{{RECORDING}, {keys}}}"))


def test_the_band_ends_where_the_samples_do():
    noise = np.random.default_rng(0).normal(size=600).tolist()
    plan = first_attempt(case_of(f"{{values: {noise}, rate: 100}}"), ONE_CORE).transform
    assert 45 < plan.top / (2 * np.pi) <= 50


def test_a_cusp_that_does_not_fit_in_memory_is_named():
    cusp = "curve={shape: formula, x: sin(s/2)/2 - 0.3, y: sin(s)*sin(s/2)^2/4}"
    with pytest.raises(ResourceError, match=r"cusp at \(-0.3, 0\).*blunt it"):
        first_attempt(case_of("t^4", cusp), Options(workers=1, max_memory=2**30))
