"""Splines through few points, on which SciPy before 1.15 fails."""

import numpy as np
import pytest

from wavebie.case.load import load_case


@pytest.mark.parametrize("count", range(3, 8))
def test_an_open_arc_passes_through_its_points(count):
    points = np.exp(1j * np.linspace(0, 1, count))
    curve = {"shape": "points", "points": [[z.real, z.imag] for z in points.tolist()]}
    curve |= {"closed": False, "corners": []}
    case = load_case({"domain": "exterior", "curve": curve, "boundary": {"data": "t^2"}})
    (fitted,) = case.problem.scene.curves
    drawn = fitted.origin + np.concatenate([a.at(np.linspace(0, 1, 2001)) for a in fitted.arcs])
    assert abs(drawn[:, None] - points).min(axis=0).max() < 1e-3
