"""A wall whose admittance is huge or infinite at a tone acts as a soft one there."""

import numpy as np
import pytest
from scenes import circle

import wavebie

pytestmark = pytest.mark.filterwarnings("error")

RESONATOR = {"type": "impedance", "resistance": 0, "mass": 1, "stiffness": "(2*pi*100)^2"}
BRANCH = {"absorption": {50: 0.4, 200: 0.5}, "branches": [[1e-50, 1, (2 * np.pi * 100) ** 2]]}
SCENES = {
    "disk": lambda wall: {"curve": circle(0.3, 0, 0.5, boundary=wall)},
    "screen": lambda wall: {
        "curve": {"shape": "polyline", "vertices": [[0, 0], [0.2, 0.8]], "boundary": wall}
    },
    "patch": lambda wall: {
        "curve": circle(0.3, 0, 0.5, patches=[{"from": 1, "to": 4, "boundary": wall}])
    },
    "ground": lambda wall: {"ground": {"patches": [{"from": 0, "to": 1, "boundary": wall}]}},
}


def solve(scene, tone=100, **keys):
    case = {
        "c": 343,
        "domain": "exterior",
        "sources": {"type": "point", "position": [-1, 0.5]},
        "receivers": [[1.5, 0.5], [0, 1.2], [-1.5, 0.2]],
        "harmonic": tone,
        "tolerance": 1e-4,
    }
    return wavebie.solve(case | scene | keys, workers=1)


def assert_soft(result, soft):
    exact = soft.receivers.scattered
    error = abs(result.receivers.scattered - exact).max() / abs(exact).max()
    assert error <= result.error_estimate + soft.error_estimate
    assert result.within_tolerance


@pytest.mark.parametrize("scene", SCENES.values(), ids=SCENES)
def test_a_lossless_resonator_at_and_beside_its_resonance(scene):
    soft = solve(scene("soft"), tolerance=1e-6)
    for tone in (100, np.nextafter(100, 0), np.nextafter(100, 200)):
        assert_soft(solve(scene(RESONATOR), float(tone)), soft)
    assert_soft(solve(scene({"type": "impedance", **BRANCH})), soft)


@pytest.mark.parametrize("solver", ["iterative", "hierarchical"])
def test_hard_bodies_beside_nearly_soft_ones_are_still_solved_for(solver):
    def row(wall):
        walls = [wall, "hard"] * 15
        disks = (circle(0.3, i % 6, -1 - i // 6, boundary=each) for i, each in enumerate(walls))
        return {"curves": list(disks)}

    assert_soft(solve(row(RESONATOR), solver=solver), solve(row("soft"), tolerance=1e-6))
