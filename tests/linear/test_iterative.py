"""The iterative solver has the dense solver's equations, and returns no unconverged iterate."""

import pickle
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from exact_fields import ricker
from scenes import ELL, KITE, SQUARE, WEDGE, circle, plane, point, polygon, polyline, relative

from wavebie.case.load import load_case
from wavebie.errors import SolveError
from wavebie.green.plane.matrices import laplace
from wavebie.green.plane.packed.equations import PackedEquations
from wavebie.green.plane.packed.product import PackedMatrix
from wavebie.linear import gmres, iterative_cost, refinement, schwarz, tiles
from wavebie.linear.blocks import TILE, GatherWorkspace, gather, tile_at
from wavebie.linear.dense import Batch, DenseJob
from wavebie.linear.iterative import IterativeJob
from wavebie.linear.iterative_cost import IterativeCost
from wavebie.linear.multiplying import product
from wavebie.operators.modes import FrequencyModes
from wavebie.operators.network_matrices import NetworkMatrices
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
    "dielectric": {
        "curves": [{**SQUARE, "inside": {"index": 2, "polarization": "H", "loss": LOSSY["loss"]}}]
    },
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
MODES = FrequencyModes(np.array([0.4 + 0.3j, 0.4 + 3j, 0.4 + 3.3j, 5j]), 6.0)


def equations_of(name, level=0):
    keys = {"domain": "exterior", "sources": plane(PULSE), "tolerance": 1e-3, **SCENES[name]}
    meshing = run.first_attempt(load_case({**keys, "time": [8]})).meshing
    discretisation = meshing.discretise(meshing.counts(level))
    return discretisation.equations, discretisation.size


def noise(*shape):
    return np.random.default_rng(0).normal(size=(*shape, 2)) @ [1, 1j]


def times(matrix, x):
    out = np.empty_like(x)
    matrix.multiply(x, out)
    return out


def from_tiles(held, side):
    """The lower triangle."""
    out = np.zeros((side, 16, side, 16), complex)
    rows, columns = np.tril_indices(side)
    out[rows, :, columns] = [1, 1j] @ held.reshape(-1, 16, 2, 16)
    return np.tril(out.reshape(16 * side, -1))


def to_tiles(matrix):
    side = len(matrix) // 16
    rows, columns = np.tril_indices(side)
    chosen = matrix.reshape(side, 16, side, 16)[rows, :, columns]
    return np.stack([chosen.real, chosen.imag], axis=2).astype(np.float32).ravel()


def gathered(matrix, block, symmetric):
    """The lower triangles of a block and of its transpose."""
    lower, upper = np.ones((2, tile_at(block.side, 0)), np.float32)
    both = lower, lower if symmetric else upper
    gather(matrix.rough, block, GatherWorkspace.of(matrix.rough, block.side), *both, symmetric)
    size = len(block.unknowns)
    return np.array([from_tiles(each, block.side)[:size, :size] for each in both])


@pytest.mark.parametrize("omits_low", [False, True])
@pytest.mark.parametrize("name", SCENES)
def test_products_and_blocks_are_those_of_the_dense_matrix(name, omits_low):
    equations, size = equations_of(name)
    dense = NetworkMatrices(equations, MODES, 8).for_modes(MODES)(slice(None))
    packed = PackedEquations(equations, MODES, 8)
    x, some = noise(size), np.flatnonzero(np.arange(size) % 37 < 25)
    matrix = PackedMatrix(packed, omits_low)
    matrix.tabulate(MODES, np.ones((len(MODES.s), matrix.size)))
    for mode, exact in enumerate(dense):
        matrix.fill(mode)
        assert relative(times(matrix, x), exact @ x) < 1e-11
        rough = np.empty(size, np.complex64)
        product(matrix.rough, 0, len(packed.strips), None, x.astype(np.complex64), rough)
        assert relative(rough, exact @ x) < 1e-5
        part, block = exact[np.ix_(some, some)], packed.block(some)
        assert relative(gathered(matrix, block, False), np.tril([part, part.T])) < 1e-6
        if packed.symmetric:
            same_tile = np.equal.outer(*[np.arange(len(some)) // 16] * 2)
            expected = np.tril(np.where(same_tile, (part + part.T) / 2, part))
            assert relative(gathered(matrix, block, True)[0], expected) < 1e-6


@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("side", [1, 2, 5])
def test_tiles_are_factorised_and_solved(side, symmetric):
    matrix, x = noise(16 * side, 16 * side) + 30j * np.eye(16 * side), noise(16 * side)
    matrix = matrix + matrix.T if symmetric else matrix
    lower = to_tiles(matrix)
    upper = lower if symmetric else to_tiles(matrix.T)
    tiles.factorise(lower, upper, side, symmetric, np.empty((2, side * TILE), np.float32))
    rhs = (matrix @ x).reshape(side, 16)
    pairs = np.stack([rhs.real, rhs.imag], axis=1).astype(np.float32)
    tiles.substitute(lower, upper, side, pairs.ravel())
    assert relative(([1, 1j] @ pairs).ravel(), x) < 1e-5


@pytest.mark.parametrize("shots", [1, 3])
@pytest.mark.parametrize("steps", [1, 1e6])
@pytest.mark.parametrize("name", SCENES)
def test_the_solution_is_the_dense_solvers(name, steps, shots):
    """A guess of one step starts on small subdomains, and a large one on the whole matrix."""
    equations, size = equations_of(name, level=3)
    batch = Batch(MODES, noise(4, size, shots), np.full(4, 1e-11))
    job = pickle.loads(pickle.dumps(IterativeJob(equations, 8, steps, 9)))
    assert relative(job(batch), DenseJob(equations, 8)(batch)) < 1e-7


def test_a_huge_curve_is_set_up_in_passes_with_the_same_result(monkeypatch):
    (wall,) = equations_of("thin wedge", level=2)[0].edges
    whole = laplace.hypersingular(wall.grid)
    monkeypatch.setattr(laplace, "_HELD", wall.grid.count**2 // 3)
    monkeypatch.setattr(laplace, "_FFT_FROM", 1)
    monkeypatch.setattr(laplace, "_VALUES", 1)
    assert relative(laplace.hypersingular(wall.grid), whole) < 1e-12


@pytest.mark.parametrize("count", [60, 62, 94])
@pytest.mark.parametrize("curve", [circle(), polyline((0, 0), (1, 0))])
def test_the_derivative_by_fft_holds_for_any_period(curve, count, monkeypatch):
    case = {"domain": "exterior", "curve": curve, "sources": plane(PULSE), "time": [8]}
    (wall,) = run.first_attempt(load_case(case)).meshing.discretise((count,)).equations.edges
    rows = noise(3, wall.grid.count).real
    monkeypatch.setattr(laplace, "_FFT_FROM", 1)
    expected = rows @ laplace.derivative(wall.grid)
    assert relative(laplace.times_derivative(rows, wall.grid), expected) < 1e-13


def test_the_residual_is_within_what_each_frequency_allows():
    equations, size = equations_of("room", level=3)
    batch = Batch(MODES, noise(4, size), np.array([1e-3, 1e-9, 1e-6, 1e-12]))
    dense = NetworkMatrices(equations, MODES, 8).for_modes(MODES)(slice(None))
    left = (dense @ IterativeJob(equations, 8, 1, 9)(batch)[..., None])[..., 0] - batch.rhs
    shares = np.linalg.norm(left, axis=1) / np.linalg.norm(batch.rhs, axis=1)
    assert (shares < batch.allowed + 1e-11).all()
    assert shares[0] > 1e-6


@pytest.mark.parametrize("steps", [1, 1e6])
def test_faint_and_silent_shots_have_their_own_residuals(steps):
    equations, size = equations_of("room", level=3)
    sizes = np.array([1, 1e-30, 0, 1e20, 1e-3, 1, 1])
    rhs = noise(4, size, 7) * sizes
    dense = NetworkMatrices(equations, MODES, 8).for_modes(MODES)(slice(None))
    guess = np.linalg.solve(dense, rhs) * [1, 0.9, 1, 1, 0.5, 1, 1]
    found = IterativeJob(equations, 8, steps, 9)(Batch(MODES, rhs, np.full(4, 1e-8), guess))
    assert (np.linalg.norm(dense @ found - rhs, axis=1) <= 1e-8 * np.linalg.norm(rhs, axis=1)).all()


@pytest.mark.parametrize("size", [1e-160, 1e-200, 1e-312, 1e200])
def test_data_whose_squares_are_out_of_range_is_solved(size):
    equations, count = equations_of("kite")
    batch = Batch(MODES, noise(4, count), np.full(4, 1e-10))
    found = IterativeJob(equations, 8, 1, 9)(replace(batch, rhs=size * batch.rhs))
    assert relative(found, size * DenseJob(equations, 8)(batch)) < 1e-7


@pytest.mark.parametrize("shots", [1, 6])
@pytest.mark.parametrize("entry", [0, np.nan, np.inf, 1])
def test_a_stall_falls_back_on_a_direct_solve_or_says_so(monkeypatch, entry, shots):
    equations, size = equations_of("kite", level=3)
    batch = Batch(MODES, noise(4, size, shots), np.full(4, 1e-10))

    class Useless(schwarz.Schwarz):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            self.factors = self.factors._replace(lower=np.full_like(self.factors.lower, entry))
            self.factors = self.factors._replace(upper=self.factors.lower)

    monkeypatch.setattr(refinement, "Schwarz", Useless)
    monkeypatch.setattr(refinement, "_CYCLE", 2)
    top = IterativeCost(size, size**2).top
    assert (
        relative(IterativeJob(equations, 8, 1, top + 1)(batch), DenseJob(equations, 8)(batch))
        < 1e-8
    )
    with pytest.raises(SolveError, match=r"stalled .* --max-memory"):
        IterativeJob(equations, 8, 1, top)(batch)


@pytest.mark.parametrize("shots", [1, 6])
def test_a_preconditioner_that_gave_nan_does_not_spoil_the_next(monkeypatch, shots):
    equations, size = equations_of("soft wedge", level=8)
    batch, top = Batch(MODES, noise(4, size, shots), np.full(4, 1e-10)), IterativeCost(size, 0).top
    assert top > 0
    assert size % 16

    class FailsOnSubdomains(schwarz.Schwarz):
        def __init__(self, matrix, parts, *arguments):
            super().__init__(matrix, parts, *arguments)
            if len(parts) > 1:
                self.factors = self.factors._replace(upper=self.factors.upper + np.nan)

    monkeypatch.setattr(refinement, "Schwarz", FailsOnSubdomains)
    monkeypatch.setattr(IterativeCost, "best", lambda *_: 0)
    found = IterativeJob(equations, 8, 1, top)(batch)
    assert relative(found, DenseJob(equations, 8)(batch)) < 1e-7


@pytest.mark.parametrize("shots", [1, 6])
def test_a_matrix_without_low_part_gives_the_same_solution_and_data_that_overflowed_none(
    monkeypatch, shots
):
    equations, size = equations_of("media", level=1)
    monkeypatch.setattr(iterative_cost, "_MOST_PAIRS_WITH_LOW_PART", 0)
    batch = Batch(MODES, noise(4, size, shots), np.full(4, 1e-11))
    exact = DenseJob(equations, 8)(batch)
    batch.rhs[2, 5, 0] = np.inf
    found = IterativeJob(equations, 8, 1, 9)(batch)
    assert np.isnan(found[2, :, 0]).all()
    assert relative(found[[0, 1, 3]], exact[[0, 1, 3]]) < 1e-7


def test_gmres_ends_after_as_many_steps_as_there_are_eigenvalues(monkeypatch):
    eigenvalues, rhs, x = np.resize([1, 2j, -3, 1 + 1j], 48), noise(48), np.empty(48, complex)
    monkeypatch.setattr(gmres, "precondition", lambda _, v, out: np.copyto(out, v))
    monkeypatch.setattr(gmres, "product", lambda *given: np.multiply(eigenvalues, *given[-2:]))
    matrix, space = SimpleNamespace(strips=[]), gmres.Krylov.of(48, 30)
    assert gmres.gmres.__wrapped__(matrix, None, space, rhs, 1e-5, x) == 4
    assert relative(x, rhs / eigenvalues) < 1e-5
