"""Whole sweeps, against what is known of their errors."""

import numpy as np
import pytest

from wavebie import InputError, SolveError
from wavebie.studies import sweep, tables
from wavebie.studies.sweep import ConvergenceSweep

PULSE = {"type": "ricker", "frequency": 0.5}
ELLIPSE = {
    "curve": {"shape": "ellipse", "a": 0.6, "b": 0.4},
    "kappa": 1,
    "N": 3,
    "M": 16,
    "boundary": {"data": {"source": [0.6, 0.4]}},
    "receivers": [[0.25, 0]],
    "time": [1],
}


def study(case, *settings, **lists):
    return ConvergenceSweep.plan(case, settings, lists).run()


def test_the_fundamental_sequence_converges_exponentially():
    found = study(ELLIPSE, M=[8, 16, 32])
    assert found.exact
    assert found.runs[-1].l2_error < 1e-6
    assert found.rates[""].exponential
    assert found.rates[""].slope < -0.2


def test_the_l2_error_scales_with_the_region():
    small = study(ELLIPSE, M=[8]).runs[0]
    tenfold = ["curve.scale=10", "c=10", "boundary.data.source=[6, 4]", "receivers=[[2.5, 0]]"]
    large = study(ELLIPSE, *tenfold, M=[8]).runs[0]
    assert large.l2_error == pytest.approx(10 * small.l2_error, rel=1e-3)
    assert large.max_error == pytest.approx(small.max_error, rel=1e-3)


def test_each_kappa_and_order_has_its_own_exact_solution():
    found = study(ELLIPSE, "M=32", kappa=[0.5, 2], N=[1, 4])
    assert max(run.max_error for run in found.runs) < 1e-4
    assert tables.value_rows(found)[1][-1] == "-"


def test_tolerances_hold_against_a_point_sources_field():
    case = {
        "domain": "exterior",
        "curve": {"shape": "circle", "radius": 0.5},
        "boundary": {"type": "soft", "data": {"source": [0.1, 0], "signal": PULSE}},
        "receivers": [[1, 0], [0, 1]],
        "time": {"end": 6, "samples": 25},
    }
    found = study(case, tolerance=[1e-3, 1e-7])
    assert found.exact
    assert not found.missed
    assert all(0 < run.max_error < run.rung["tolerance"] for run in found.runs)
    ((step, receiver),) = tables.columns(found).values()
    assert abs(found.reference[step, receiver]) == abs(found.reference).max()


def test_without_an_exact_solution_the_finest_run_is_the_reference():
    found = study(ELLIPSE, "boundary.data=t^4*exp(-t)", M=[8, 16])
    coarse, fine = found.runs
    assert not found.exact
    assert np.array_equal(found.reference, fine.values)
    assert fine.l2_error is None
    assert 0 < coarse.receiver_error <= coarse.max_error


def test_a_run_that_fails_is_left_out(monkeypatch):
    def overflowing(case, options, solve=sweep.solve):
        if case.M[0] < 10:
            raise SolveError("the solution overflowed")
        return solve(case, options)

    monkeypatch.setattr(sweep, "solve", overflowing)
    found = study(ELLIPSE, M=[8, 16])
    assert [run.rung for run in found.runs] == [{"M": 16}]
    assert "M = 8" in found.warnings[0]
    with pytest.raises(SolveError, match="overflowed"):
        study(ELLIPSE, M=[4, 8])


@pytest.mark.parametrize(
    ("settings", "lists", "cure"),
    [
        ([], {"tolerance": [1e-2, 1e-4]}, "--M"),
        (["boundary.data=t^4", "method=frequency"], {"N": [4, 8]}, "method=laguerre"),
        (
            ["curves.1={shape: circle, radius: 0.1, boundary: hard}"],
            {"kappa": [1, 2]},
            "one --kappa",
        ),
    ],
)
def test_pointless_sweeps_are_refused(settings, lists, cure):
    with pytest.raises(InputError, match=cure):
        ConvergenceSweep.plan(ELLIPSE, settings, lists)


OPEN_AIR = {
    "sources": {"type": "point", "position": [0, 1], "signal": {"type": "ricker", "frequency": 1}},
    "time": [3],
}


def test_a_scene_that_scatters_nothing_is_refused():
    with pytest.raises(InputError, match="add a curve or a ground"):
        ConvergenceSweep.plan(OPEN_AIR, [], {})


def test_M_is_the_grounds_where_there_is_no_curve():
    ground = {"boundary": {"type": "impedance", "admittance": 1}, "M": 50}
    planned = ConvergenceSweep.plan({**OPEN_AIR, "ground": ground}, [], {"M": [8, 16]})
    assert [case.M for case in planned.cases] == [(8,), (16,)]
