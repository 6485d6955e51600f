"""The eigenvalues of an analytic matrix function in a disk, by contour integrals.

Near a simple eigenvalue, `A(s)⁻¹` is `v wᵀ/(s - λ)` plus an analytic part. So with `z` the place
of `s` in the unit disk, the moments `∮ zᵖ A⁻¹ V dz` are `Σ λᵖ v wᵀV`, and a pencil of their block
Hankel matrices has the eigenvalues `λ` (Beyn, Linear Algebra Appl. 436, 2012).
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from wavebie.arrays import Complex, Real

NODES = 32
# The rule also sees the poles out to about three radii, and the pencil needs room for them all.
_PROBES, _BLOCKS = 24, 4
_ROUNDING = 1e-13  # of the resolvent's size; smaller singular values are dropped
_PREDICTABLE = 3e-11  # of the same: what the dropped ones may add to a later moment
_GHOST = 1e-7  # of the same; a pole in the disk with a smaller residue was fitted to noise
_PHASE_SLACK = 0.5  # radians; one eigenvalue too few or too many turns the phase by 2π

MatrixFunction = Callable[[Complex], Iterable[Complex]]
"""From values of `s` to their matrices, which may be overwritten."""


@dataclass(frozen=True, eq=False)
class Eigenpairs:
    """`values (count,)`, and `vectors (count, size)` whose largest entries have modulus 1."""

    values: Complex
    vectors: Complex

    def __getitem__(self, chosen: np.ndarray) -> Eigenpairs:
        return Eigenpairs(self.values[chosen], self.vectors[chosen])

    def __add__(self, other: Eigenpairs) -> Eigenpairs:
        values = np.concatenate([self.values, other.values])
        return Eigenpairs(values, np.vstack([self.vectors, other.vectors]))


def eigenpairs_in_disk(
    matrices: MatrixFunction, size: int, centre: complex, radius: float, accuracy: float, seed: int
) -> Eigenpairs | None:
    """All of them, or None if the disk holds too many for that. `accuracy` is in radii.

    `seed` sets the probes `V` and turns the nodes, so that two calls have unrelated errors.
    With an infinite `accuracy` they are unchecked guesses, and `A` may have weak poles.
    """
    random = np.random.default_rng(seed)
    z = np.exp(2j * math.pi * (np.arange(NODES) + random.uniform(0.25, 0.75)) / NODES)
    probes = random.standard_normal((size, 2 * min(_PROBES, size))).view(complex)
    solved, logarithms = np.empty((NODES, *probes.shape), complex), np.empty(NODES, complex)
    for node, matrix in enumerate(matrices(centre + radius * z)):
        # The transpose is in LAPACK's order as it stands.
        factors, pivots = linalg.lu_factor(matrix.T, overwrite_a=True, check_finite=False)
        solved[node] = linalg.lu_solve((factors, pivots), probes, trans=1, check_finite=False)
        swaps = np.count_nonzero(pivots != np.arange(size))
        logarithms[node] = np.log(factors.diagonal()).sum() + 1j * math.pi * swaps
    if not np.isfinite(solved).all():
        return None
    solved /= np.median(np.linalg.norm(solved, axis=(1, 2)))
    moments = np.tensordot(z ** np.arange(1, 2 * _BLOCKS + 2)[:, None] / NODES, solved, 1)
    hankel, shifted = (
        np.block([[moments[i + j + shift] for j in range(_BLOCKS)] for i in range(_BLOCKS)])
        for shift in (0, 1)
    )
    left, sizes, right = linalg.svd(hankel, full_matrices=False, lapack_driver="gesvd")
    kept = sizes > _ROUNDING
    left, sizes, right = left[:, kept], sizes[kept], right[kept]
    step = left.conj().T @ shifted @ right.conj().T / sizes
    # The pencil has not seen the last moment, and predicts it only if it had room for every pole.
    predicted = left[-size:] @ step @ step @ (sizes[:, None] * right[:, -probes.shape[1] :])
    if np.linalg.norm(predicted - moments[-1]) > max(accuracy, _PREDICTABLE):
        return None
    values, mixing = np.linalg.eig(step)
    residues = np.linalg.norm(np.linalg.solve(mixing, np.diag(sizes)), axis=1)
    real = residues > _GHOST
    if accuracy < math.inf and not _accounts_for(logarithms, z, values[real]):
        return None
    inside = real & (abs(values) < 1)
    vectors = (left[:size] @ mixing[:, inside]).T
    return Eigenpairs(centre + radius * values[inside], vectors / abs(vectors).max(axis=1)[:, None])


def _accounts_for(logarithms: Complex, z: Complex, zeros: Complex) -> bool:
    """Whether `det A`, with these logarithms at `z`, has just these zeros in the unit disk.

    This is the argument principle. With the zeros divided out the logarithm must be analytic, and
    then its real part gives its imaginary part, which so needs no unwrapping.
    """
    rest = logarithms - np.log(z[:, None] - zeros).sum(axis=1)
    turn = np.exp(1j * (rest.imag - _conjugate(rest.real)))
    return bool(abs(np.angle(turn / turn[0])).max() < _PHASE_SLACK)


def _conjugate(values: Real) -> Real:
    """The harmonic conjugate of even samples round a circle."""
    return np.fft.irfft(-1j * np.fft.rfft(values), len(values))
