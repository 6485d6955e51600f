"""What a plain solve loads. Imports are most of a small case's time."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SOLVE = """
import sys
from wavebie.cli import main
main(["solve", sys.argv[1], "-o", sys.argv[2], "-q"], standalone_mode=False)
print(*sys.modules)
"""
LIBRARIES = ["scipy.interpolate", "llvmlite", "matplotlib", "dask", "distributed", "xarray"]
OURS = [
    "analysis",
    "case.files.rows",
    "case.files.wav",
    "geometry.fits.fit_choice",
    "geometry.fits.smoothing",
    "plot",
    "solver.tones",
    "studies",
]


@pytest.mark.parametrize(
    "case",
    [
        "configs/paper-3.yaml",
        "configs/kite.yaml",
        "benchmarks/cases/disk-hard.yaml",
        "benchmarks/cases/room-long.yaml",
        "tests/cli/small-polygon.yaml",
    ],
)
def test_a_plain_solve_loads_no_feature_that_it_does_not_use(case, tmp_path):
    command = [sys.executable, "-c", SOLVE, case, tmp_path / "result.h5"]
    loaded = set(subprocess.check_output(command, cwd=ROOT, text=True).split())
    assert "wavebie.solver.pulses.report" in loaded
    assert not loaded & {*LIBRARIES, *(f"wavebie.{name}" for name in OURS)}


LARGER = """
import sys, wavebie
from threadpoolctl import threadpool_info
from wavebie.linear.dense import DenseJob

solve, seen = DenseJob.solve, set()
def watched(*arguments):
    unknowns = solve(*arguments)
    seen.update(library["num_threads"] for library in threadpool_info())
    return unknowns
DenseJob.solve = watched

wave = {"type": "plane", "direction": 0}
disk = {"shape": "circle", "radius": 1}
case = {"domain": "exterior", "curve": disk, "receivers": [[2, 0]], "solver": "dense"}
if sys.argv[1] == "pulse":
    case |= {"sources": [wave | {"signal": {"type": "ricker", "frequency": 6}}], "time": [3]}
else:
    case |= {"sources": [wave], "harmonic": [20]}
wavebie.solve(case, workers=2)
print("scipy.linalg" in sys.modules, seen)
"""


@pytest.mark.parametrize("kind", ["pulse", "tone"])
def test_the_blas_of_scipy_is_held_to_one_thread(kind):
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2", "OMP_NUM_THREADS": "2"}
    said = subprocess.check_output([sys.executable, "-c", LARGER, kind], env=environment, text=True)
    assert said.strip() == "True {1}"
