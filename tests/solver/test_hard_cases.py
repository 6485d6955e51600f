"""Cases whose error is hard to see, against independent values."""

import re
from pathlib import Path

import numpy as np
import pytest
from scenes import assert_contract, circle, pairs, plane, point, polygon, relative, solve

from benchmarks.trials import trial
from wavebie.case.load import load_case
from wavebie.errors import ResourceError
from wavebie.solver import run

CASES = Path(__file__).parents[1] / "cases"
DISK = {"domain": "exterior", "curve": circle(0.5), "receivers": [[1, 0], [0, 0.8]]}


@pytest.mark.parametrize("path", sorted(CASES.glob("*.yaml")), ids=lambda path: path.stem)
def test_a_case_meets_the_table_beside_it(path):
    table, result = path.with_suffix(".csv"), run.solve(load_case(path))
    field, gap = re.search(r"(\w+) field; .* agree to (\S+)", table.read_text()).groups()
    expected, found = np.loadtxt(table, delimiter=",")[:, 1:], result.receivers
    unsure = 2 * float(gap) * abs(expected).max()
    axis = None if found.frequency is None else 1  # each tone has its own peak
    expected = expected.copy().view(found.total.dtype)
    excess = abs(getattr(found, field) - expected).max(axis) - unsure
    error = np.max(excess / abs(found.scattered).max(axis))
    assert error <= result.error_estimate <= result.tolerance


@pytest.mark.parametrize("seed", [*range(1, 14), 60, 62, 100])
def test_a_slice_of_the_random_cases(seed):
    drawn = trial(seed)[1]
    result = solve(**drawn.case)
    error = relative(result.receivers.scattered, drawn.traces(result.receivers.time))
    assert error <= result.error_estimate


def test_a_hard_room_a_thousandth_of_a_wavelength_across():
    drawn = trial(4)[1]
    result = solve(**{**drawn.case, "tolerance": 1e-10})
    assert_contract(result, drawn.traces(result.receivers.time))


@pytest.mark.parametrize(
    ("curve", "receiver"), [(circle(), [0.6, 0.8]), (polygon((0, 0), (1, 1), (-1, 1)), [0.5, 0.5])]
)
def test_a_receiver_on_a_soft_wall_whose_data_jumps(curve, receiver):
    boundary = {"type": "soft", "data": "step(x) * exp(-(t - 6)^2)"}
    result = solve(
        curve=curve, boundary=boundary, receivers=[receiver], time=[5, 6, 7], tolerance=1e-4
    )
    assert_contract(result, np.exp(-((result.receivers.time[:, None] - 6) ** 2)))


def test_more_jumps_than_can_be_cut_are_measured_and_blamed(monkeypatch):
    monkeypatch.setattr("wavebie.planning.thresholds.REFINEMENT_SECONDS", 0.5)
    monkeypatch.setattr("wavebie.planning.thresholds.PATIENCE_FACTOR", 1)
    boundary = {"type": "soft", "data": "(1 + step(cos(40*s)) / 50) * exp(-(t - 6)^2)"}
    result = solve(curve=circle(), boundary=boundary, receivers=[[1, 0]], time=[5, 6, 7])
    exact = 1.02 * np.exp(-((result.receivers.time[:, None] - 6) ** 2))
    assert 1e-6 < relative(result.receivers.scattered, exact) <= result.error_estimate < 0.2
    assert "too sharp along its wall" in result.warnings[-1]


@pytest.mark.parametrize(
    "flash",
    [
        "exp(-((t - 3.3)/1e-8)^2)",
        "step(t - 3.3) * step(3.30000001 - t)",
        {
            "times": [0, 3.3, 3.3 + 1e-8, 3.3 + 2e-8, 5],
            "values": [0, 0, 1, 0, 0],
            "interpolation": "linear",
        },
    ],
)
def test_a_flash_too_short_to_solve_for_is_refused_and_not_taken_for_silence(flash):
    with pytest.raises(ResourceError, match="frequencies"):
        solve(**DISK, sources=plane(flash), time={"end": 5})


def test_a_flash_on_top_of_a_pulse_counts_in_the_estimate(monkeypatch):
    monkeypatch.setattr("wavebie.planning.thresholds.REFINEMENT_SECONDS", 0.5)
    monkeypatch.setattr("wavebie.planning.thresholds.PATIENCE_FACTOR", 1)
    signal = "exp(-(2*t - 6)^2) + 1e-3 * exp(-((t - 3.3)/1e-8)^2)"
    result = solve(**DISK, sources=plane(signal), time={"end": 5})
    assert result.error_estimate > 1e-4


def test_a_tone_that_even_samples_would_alias_is_planned_at_its_own_frequency():
    frequency = 16384 / 400 + 0.05
    signal = f"sin(2*pi*{frequency}*t) * exp(-((t - 100)/15)^2)"
    case = {**DISK, "curve": circle(0.004), "sources": plane(signal), "time": {"end": 200}}
    assert frequency < run.first_attempt(load_case(case)).transform.top / (2 * np.pi) < 45


def test_a_dot_that_is_driven_for_a_moment_is_found():
    """The two factors are in one exponential, so that neither can be searched by itself."""
    data = "exp(-((s - 1)/1e-5)^2 - (2*(t - 40))^2)"
    apart = "exp(-((s - 1)/1e-2)^2) * exp(-(2*(t - 40))^2) / 1000"
    times = {"end": 60, "samples": 241}
    dot, patch = (
        solve(**DISK, boundary={"data": f}, time=times, tolerance=1e-3) for f in (data, apart)
    )
    assert_contract(dot, patch.receivers.scattered)


@pytest.mark.parametrize("direction", [None, 0])
def test_a_formula_far_from_the_origin_keeps_its_digits(direction):
    far, receivers = 500_000 + 5_500_000j, np.array([2, -1.5j])
    pulse = {"type": "ricker", "frequency": 1}

    def traces(z, tolerance):
        return solve(
            domain="exterior",
            curve={
                "shape": "formula",
                "x": f"{z.real} + cos(s)",
                "y": f"2*({z.imag / 2} + sin(s)/2)",
            },
            sources=point(pulse, z - 2) if direction is None else plane(pulse, direction),
            receivers=pairs(z + receivers),
            time={"end": 8, "samples": 81},
            tolerance=tolerance,
        )

    assert_contract(traces(far, 1e-8), traces(0j, 1e-11).receivers.scattered)


def test_the_parameter_of_a_fitted_curve_starts_at_its_first_point():
    """The arcs start at the corner, which is a quarter of the way round."""
    s = np.linspace(0.2, np.pi - 0.2, 24)
    drop = [*(np.sin(s) * np.exp(1j * s)), 0]
    results = [
        solve(
            domain="exterior",
            curve={"shape": "points", "points": pairs(np.roll(drop, shift))},
            boundary={"data": f"{where} * exp(-(t - 5)^2)"},
            receivers=[[2, 0]],
            time={"end": 9, "samples": 19},
            tolerance=1e-4,
        )
        for shift, where in ((6, "step(s) * step(2*pi - s)"), (1, "1"))
    ]
    assert_contract(results[0], results[1].receivers.scattered)


@pytest.mark.parametrize(("data", "same"), [("sign(ny)", "ny"), ("step(-ny)", "1 - max(ny, 0)")])
def test_a_switch_on_a_normal_that_is_exactly_zero(data, same):
    case = {**DISK, "curve": {"shape": "rectangle", "width": 0.8, "height": 0.8}, "time": [5, 6, 7]}
    first, second = (
        solve(**case, boundary={"data": f"({f}) * exp(-(t - 5)^2)"}) for f in (data, same)
    )
    assert relative(first.receivers.total, second.receivers.total) < 1e-12
    assert not first.warnings


def test_a_steep_smooth_edge_costs_what_a_step_does():
    steep, step = (
        run.first_attempt(load_case({**DISK, "boundary": {"data": data}, "tolerance": 0.03}))
        for data in ("tanh((t - 1)/1e-4) - tanh((t - 3)/1e-4)", "2*step(t - 1)*step(3 - t)")
    )
    assert steep.transform.count < 2 * step.transform.count
