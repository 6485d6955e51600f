"""The geometric factors that turn the radial kernels into layer potentials and their traces."""

from __future__ import annotations

import numpy as np

from wavebie.arrays import Index, Real
from wavebie.green.plane.kernels.table import G, H, Term, laplace_h
from wavebie.operators.functionals import Functionals


def couple(targets: Functionals, sources: Functionals) -> tuple[Real, dict[Term, Real]]:
    """Distances, and the factor of each term, for targets and sources that broadcast together.

    With `R = x - y`, slopes `m` at `x` and `n` at `y`, and `F = H + 1/(2πr²)`:
    `∂G/∂n = F R·n`, `∂G/∂m = -F R·m` and `∂²G/∂m∂n = F (m·n - 2 R̂·m R̂·n) - k² G R̂·m R̂·n`.
    Terms that vanish everywhere are left out.
    """
    apart = (targets.anchor - sources.anchor) + (targets.offset - sources.offset)
    x, y = np.ascontiguousarray(apart.real), np.ascontiguousarray(apart.imag)
    square = x * x + y * y
    factors: dict[Term, Real] = {}

    def add(term: Term, factor: Real) -> None:
        factors[term] = factors[term] + factor if term in factors else factor

    m, n = targets.slope, sources.slope
    charges, dipoles = sources.value.any(), n.any()
    along_n = x * n.real + y * n.imag if dipoles else None
    if targets.value.any():
        if charges:
            add(G, targets.value * sources.value)
        if along_n is not None:
            add(H, targets.value * along_n)
    if m.any():
        along_m = x * m.real + y * m.imag
        if charges:
            add(H, -along_m * sources.value)
        if along_n is not None:
            both = np.divide(along_m * along_n, square, out=np.zeros_like(square), where=square > 0)
            add(H, m.real * n.real + m.imag * n.imag - 2 * both)
            add(Term(0, 2), -both)
    return np.sqrt(square), factors or {G: np.zeros_like(square)}


def couple_pairs(
    targets: Functionals, sources: Functionals, i: Index, j: Index
) -> tuple[Real, dict[Term, Real]]:
    """`couple` on a long list of pairs, in chunks that bound its temporary arrays."""
    r = np.empty(len(i))
    factors: dict[Term, Real] = {}
    for start in range(0, len(i), 1 << 15):
        chunk = slice(start, start + (1 << 15))
        r[chunk], parts = couple(targets[i[chunk]], sources[j[chunk]])
        for term, part in parts.items():
            if term not in factors:
                factors[term] = np.zeros(len(i))
            factors[term][chunk] = part
    return r, factors


def laplace_part(r: Real, factors: dict[Term, Real]) -> Real:
    """What the term in `H` leaves out, for factors that have one."""
    return factors[H] * laplace_h(r)
