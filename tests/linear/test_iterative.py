"""The iterative solver has the dense solver's equations, and returns no unconverged iterate."""

import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
from exact_fields import ricker
from scenes import ELL, KITE, SQUARE, WEDGE, circle, plane, point, polygon, polyline, relative

from wavebie.case.load import load_case
from wavebie.errors import SolveError
from wavebie.kernels.families import Wavenumbers
from wavebie.linear import iterative, pace
from wavebie.linear.dense import Batch, DenseJob
from wavebie.linear.gmres import gmres
from wavebie.linear.iterative import IterativeJob
from wavebie.operators import laplace
from wavebie.operators.equations import set_up
from wavebie.operators.factored import factored
from wavebie.operators.packed import PackedEquations
from wavebie.operators.product import Block, PackedMatrix
from wavebie.solver import run

PULSE = ricker(0.6, 4)[0]
LINED = {"type": "impedance", "admittance": 0.4}
POROUS = {"type": "impedance", "resistance": 2, "mass": 0.3}
GLASS = {"c": 0.7, "density": 3}
LOSSY = {**GLASS, "loss": {"attenuation": 1, "frequency": 1, "power": 1}}
FIN = polygon((-1, 0), (1, 0.1), (1, -0.1))
SCENES = {
    "kite": {"curves": [KITE]},
    "soft wedge": {"curves": [{**WEDGE, "boundary": "soft"}]},
    "thin wedge": {"curves": [FIN]},
    "screens": {
        "curves": [polyline((0, 0), (1, 0), (1, 1)), polyline((-1, 0), (-1, 1), boundary="soft")]
    },
    "close bodies": {
        "curves": [
            circle(0.48, x, boundary=b) for x, b in enumerate(("hard", "hard", "soft", LINED))
        ]
    },
    "porous": {"curves": [{**SQUARE, "boundary": POROUS}]},
    "room": {
        "curves": [ELL, circle(0.2, -0.5, 0.4)],
        "domain": "interior",
        "sources": point(PULSE, -0.5 - 0.5j),
    },
    "junction": {"curves": [polyline((0, 0), (0, 1), boundary=LINED), polyline((-1, 1), (1, 1))]},
    "media": {"curves": [{**SQUARE, "inside": GLASS}, circle(0.3, inside=LOSSY)]},
    "mixed edges": {"curves": [{**SQUARE, "edges": {1: "soft", 2: POROUS}}]},
    "hard ground": {
        "curves": [polyline((0, 0), (0, 1)), circle(0.4, 1, 0.2, inside=GLASS)],
        "ground": {"patches": [{"from": -2, "to": -1, "boundary": LINED}]},
        "sources": point(PULSE, -1 + 2j),
    },
    "soft ground": {
        "curves": [polyline((0, 0), (0.3, 1))],
        "ground": {"boundary": "soft", "patches": [{"from": 1, "to": 2, "boundary": LINED}]},
        "sources": point(PULSE, -1 + 2j),
    },
    "channel": {
        "curves": [polygon((0, 0), (3, 0), (3, 0.1), (0, 0.1))],
        "domain": "interior",
        "sources": point(PULSE, 1 + 0.05j),
    },
}
MODES = Wavenumbers(np.array([0.4 + 0.3j, 0.4 + 3j, 0.4 + 3.3j, 5j]), 6.0)


def equations_of(name, level=0):
    keys = {"domain": "exterior", "sources": plane(PULSE), "tolerance": 1e-3, **SCENES[name]}
    meshing = run.first_attempt(load_case({**keys, "time": [8]})).meshing
    discretisation = meshing.discretise(meshing.counts(level))
    return discretisation.equations, discretisation.size


def noise(*shape):
    return np.random.default_rng(0).normal(size=(*shape, 2)) @ [1, 1j]


@pytest.mark.parametrize("lean", [False, True])
@pytest.mark.parametrize("name", SCENES)
def test_products_and_blocks_are_those_of_the_dense_matrix(name, lean):
    equations, size = equations_of(name)
    dense = set_up(equations, MODES.pieces, 8).for_modes(MODES)(slice(None))
    packed = PackedEquations(factored(equations), MODES.pieces, 8)
    x, some = noise(size), np.flatnonzero(np.arange(size) % 37 < 25)
    filled = PackedMatrix(packed, lean).each(MODES, range(4))
    for matrix, exact in zip(filled, dense, strict=True):
        assert relative(matrix(x), exact @ x) < 1e-11
        assert relative(matrix(x.astype(np.complex64)), exact @ x) < 1e-5
        part = exact[np.ix_(some, some)]
        assert relative(matrix.block(Block(packed, some)), part) < 1e-6
        if packed.symmetric:
            assert relative(np.tril(matrix.block(Block(packed, some), True)), np.tril(part)) < 1e-6


@pytest.mark.parametrize("steps", [1, 1e6])
@pytest.mark.parametrize("name", SCENES)
def test_the_solution_is_the_dense_solvers(name, steps):
    """A guess of one step starts on small subdomains, and a large one on the whole matrix."""
    equations, size = equations_of(name, level=3)
    batch = Batch(MODES, noise(4, size, 2), np.full(4, 1e-11))
    job = pickle.loads(pickle.dumps(IterativeJob(equations, 8, steps, 9)))
    assert relative(job(batch), DenseJob(equations, 8)(batch)) < 1e-7


def test_a_huge_curve_is_set_up_in_passes_with_the_same_result(monkeypatch):
    (wall,), _ = equations_of("thin wedge", level=2)
    whole = laplace.hypersingular(wall.grid)
    monkeypatch.setattr(laplace, "_HELD", wall.grid.count**2 // 3)
    monkeypatch.setattr(laplace, "_FFT_FROM", 1)
    monkeypatch.setattr(laplace, "_VALUES", 1)
    assert relative(laplace.hypersingular(wall.grid), whole) < 1e-12


def test_the_residual_is_within_what_each_frequency_allows():
    equations, size = equations_of("room", level=3)
    batch = Batch(MODES, noise(4, size), np.array([1e-3, 1e-9, 1e-6, 1e-12]))
    dense = set_up(equations, MODES.pieces, 8).for_modes(MODES)(slice(None))
    left = (dense @ IterativeJob(equations, 8, 1, 9)(batch)[..., None])[..., 0] - batch.rhs
    shares = np.linalg.norm(left, axis=1) / np.linalg.norm(batch.rhs, axis=1)
    assert (shares < batch.allowed + 1e-11).all()
    assert shares[0] > 1e-6


def test_a_stall_falls_back_on_a_direct_solve_or_says_so(monkeypatch):
    equations, size = equations_of("kite", level=3)
    batch = Batch(MODES, noise(4, size), np.full(4, 1e-10))
    monkeypatch.setattr(iterative.Prepared, "preconditioner", lambda *_: lambda x: x)
    monkeypatch.setattr(iterative, "_CYCLE", 2)
    top = pace.Pace(size, size**2).top
    assert (
        relative(IterativeJob(equations, 8, 1, top + 1)(batch), DenseJob(equations, 8)(batch))
        < 1e-8
    )
    with pytest.raises(SolveError, match=r"stalled .* --max-memory"):
        IterativeJob(equations, 8, 1, top)(batch)


def test_gmres_ends_after_as_many_steps_as_there_are_eigenvalues():
    eigenvalues, rhs = np.resize(np.complex64([1, 2j, -3, 1 + 1j]), 50), noise(50)
    x, steps = gmres(lambda v: eigenvalues * v, lambda v: v, rhs, 1e-5, 30)
    assert steps == 4
    assert relative(x, rhs / eigenvalues) < 1e-5


LOOP = """
from wavebie.kernels.jit import compiled

@compiled
def twice(x):
    return 2 * x

print(twice(21))
"""


def test_loops_run_where_the_cache_cannot_be_written_or_is_damaged(tmp_path):
    script = tmp_path / "loop.py"
    script.write_text(LOOP)

    def printed(**changes):
        environment = {k: v for k, v in os.environ.items() if k != "NUMBA_CACHE_DIR"} | changes
        return subprocess.run([sys.executable, script], env=environment, capture_output=True).stdout

    # A file stands where each folder would have to be made.
    (tmp_path / "__pycache__").touch()
    assert printed(HOME=str(script), XDG_CACHE_HOME=str(script)).split() == [b"42"]
    (tmp_path / "__pycache__").unlink()
    assert printed().split() == [b"42"]
    (index,) = tmp_path.rglob("*.nbi")
    index.write_bytes(index.read_bytes()[:40])
    assert printed().split() == [b"42"]
