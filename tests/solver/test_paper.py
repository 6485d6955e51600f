"""Chapko and Mindrinos's examples, and the Laguerre method past them."""

import csv
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from exact_fields import fundamental_sequence, gaussian
from scenes import SQUARE, assert_contract, circle, plane, point, polyline, relative, solve

from wavebie.case.load import load_case
from wavebie.solver import run

HERE = Path(__file__).parent
ROWS = [row for row in csv.reader((HERE / "paper-tables.csv").open()) if row[0].isdigit()]
# The third example's solution at t = 1, 2 and 3, which the paper does not give. How it was first
# computed is not recorded; wavebie's frequency method agrees to 2e-8 of the peak.
THIRD_SOLUTION = np.array([[0.23347827], [2.28192321], [7.08382950]]) / np.e
FREE = "kappa=null", "N=null", "M=null"


@cache
def example(number, *settings):
    return run.solve(
        load_case(
            HERE.parents[1] / "configs" / f"paper-{number}.yaml", ["snapshots=false", *settings]
        )
    )


@pytest.mark.parametrize(("table", "M", "order", "t", "value"), ROWS)
def test_the_tables(table, M, order, t, value):
    if table == "3":
        found = example(3, f"M={M}", f"N={order}").receivers.scattered[int(t) - 1, 0]
    else:
        found = example(int(table), f"M={M}").receivers.coefficients[int(order), 0]
    assert abs(found - float(value)) < 2e-10


@pytest.mark.parametrize(("N", "M"), [(5, 8), (5, 16), (150, 256), (150, 20)])
def test_the_estimate_covers_the_error_of_the_fundamental_sequence(N, M):
    result = example(1, f"N={N}", f"M={M}")
    exact = fundamental_sequence(1, abs(0.35 + 0.4j), N)
    error = relative(result.receivers.coefficients[:, 0], exact)
    assert error <= result.error_estimate <= max(10 * error, 1e-10)
    assert M < 256 or error < 1e-12


def test_the_estimate_covers_the_truncation_of_the_third_example():
    result = example(3)
    error = relative(result.receivers.scattered, THIRD_SOLUTION)
    assert 4e-4 < error <= result.error_estimate < 4 * error


@pytest.mark.parametrize("settings", [(), ("method=laguerre", "tolerance=1e-4")])
def test_the_third_example_to_a_tolerance(settings):
    assert_contract(example(3, *FREE, *settings), THIRD_SOLUTION)


def test_coefficients_given_by_formula_give_the_third_table():
    f_n = "e/4 * (2 + kappa*n*(kappa*(n - 1) - 4)) / (kappa + 1)^(n + 3)"
    result = example(3, f"boundary.data={{laguerre: '{f_n}'}}")
    assert relative(result.receivers.scattered, example(3).receivers.scattered) < 1e-12


@pytest.mark.parametrize(("t", "N"), [(15, 20), (20, 60), (30, 120), (60, 40)])
def test_a_time_too_late_for_the_series_is_called_so(t, N):
    result, truth = (
        example(3, f"time=[{t}]", f"N={N}"),
        example(3, f"time=[{t}]", *FREE, "tolerance=1e-4"),
    )
    error = relative(result.receivers.scattered, truth.receivers.scattered)
    assert result.error_estimate >= error
    assert "too late for the series" in result.warnings[-1]


def test_too_few_nodes_for_the_order_are_called_so():
    result = example(1, "N=200", "kappa=4", "M=16")
    assert result.error_estimate > 1e-3
    assert "cannot work together" in result.warnings[-1]


PULSE = gaussian(0.7, 5.3)[0]


@pytest.mark.parametrize(
    ("curves", "sources", "tolerance"),
    [
        ([circle(0.3, -0.6), circle(0.2, 0.5, 0.2, boundary="soft")], plane(PULSE, 20), 1e-6),
        ([circle(0.3, boundary={"type": "impedance", "admittance": 1})], point(PULSE, 0.7j), 1e-5),
        ([{**SQUARE, "scale": 0.3}], plane({**PULSE, "delay": 1}), 1e-4),
        ([polyline((-0.4, 0), (0.4, 0.3))], plane(PULSE, 90), 1e-6),
    ],
)
def test_the_two_methods_agree(curves, sources, tolerance):
    case = {"domain": "exterior", "curves": curves, "sources": sources}
    case |= {"receivers": [[0, 1], [1, -0.3]], "time": {"end": 8, "samples": 41}}
    reference = solve(**case, tolerance=1e-9).receivers
    result = solve(**case, tolerance=tolerance, method="laguerre")
    assert_contract(result, reference.scattered)
    assert relative(result.receivers.total, reference.total) < tolerance
