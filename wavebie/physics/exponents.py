"""How singular the field is where media meet at a point."""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np

from wavebie.arrays import Complex, Mask
from wavebie.geometry.graph.network import SOLID
from wavebie.geometry.nodes.edge_grid import leaving
from wavebie.physics.problem import Problem

_ELEMENTS = 6  # in each sector, which gives the lowest exponent to 1%, or 5% in a metal
_CONSTANT = 1e-11  # an eigenvalue below this is that of a constant
_IMAGINARY = 1e-6  # a real part of `α` that is only rounding

Ray = tuple[float, str, int]
"""An edge that leaves a vertex: its angle, its kind, and the region anticlockwise from it."""


def lowest_exponent(problem: Problem, s: Complex) -> tuple[float, complex]:
    """The least `α` of a field `r^α φ(θ)` at any vertex on an interface, and that vertex.

    `-(φ'/ρ)' = α² φ/ρ` round the vertex. Walls alone give 1/4 or more, but light and heavy
    sectors in turn give an `α` that falls like the root of their contrast. Where a density
    depends on the frequency, it is the least real part at these `s`.
    """
    densities = np.unique(_densities(problem, s), axis=0)
    found = [(_exponent(rho, fan), vertex) for vertex, fan in _fans(problem) for rho in densities]
    return min([(1.0, 0j), *found], key=lambda pair: pair[0])


def is_critical(problem: Problem, s: Complex) -> Mask:
    """At each `s`, whether some `α` would be imaginary if the metals had no loss."""
    densities = _densities(problem, s)
    lossless = np.where(densities.real < 0, densities.real, abs(densities)) + 0j
    critical = densities.real.min(axis=1) < 0
    fans = _fans(problem) if critical.any() else []
    for row in np.flatnonzero(critical):
        critical[row] = any(_exponent(lossless[row], fan) < _IMAGINARY for _, fan in fans)
    return critical


def _densities(problem: Problem, s: Complex) -> Complex:
    """`(frequencies, regions)`."""
    return np.stack([each.density(s) for each in problem.media], axis=1)


def _fans(problem: Problem) -> list[tuple[complex, list[Ray]]]:
    """Each vertex on an interface, with its rays in order."""
    if not problem.media[1:]:
        return []
    (low, high), size = problem.scene.box, problem.scene.size
    rays: dict[int, list[Ray]] = defaultdict(list)
    network = problem.network((low.real - size, high.real + size))
    for edge in network.edges:
        for end, vertex in enumerate(edge.ends or ()):
            angle, kind = float(np.angle(leaving(edge, end))), problem.condition_of(edge).kind
            rays[vertex].append((angle, kind, edge.right if end else edge.left))
    return [
        (complex(network.vertices[vertex]) + network.reference, sorted(fan))
        for vertex, fan in rays.items()
        if any(kind == "interface" for _, kind, _ in fan)
    ]


def _exponent(densities: Complex, fan: list[Ray]) -> float:
    """By linear elements with a lumped mass."""
    size = len(fan) * (_ELEMENTS + 1)
    stiffness, mass, soft = np.zeros((size, size), complex), np.zeros(size, complex), []
    for i, (angle, kind, region) in enumerate(fan):
        j = (i + 1) % len(fan)
        nodes = np.arange(_ELEMENTS + 1) + i * (_ELEMENTS + 1)
        if fan[j][1] == "interface":
            nodes[-1] = j * (_ELEMENTS + 1)
        soft += [nodes[0]] * (kind == "dirichlet") + [nodes[-1]] * (fan[j][1] == "dirichlet")
        if region != SOLID:
            step = ((fan[j][0] - angle) % (2 * math.pi) or 2 * math.pi) / _ELEMENTS
            slopes = np.diff(np.eye(size)[nodes], axis=0)
            stiffness += slopes.T @ slopes / (step * densities[region])
            mass += abs(slopes).sum(axis=0) * step / (2 * densities[region])
    free = np.setdiff1d(np.flatnonzero(mass), soft)
    scale = mass[free] ** -0.5
    values = np.linalg.eigvals(stiffness[np.ix_(free, free)] * np.outer(scale, scale))
    return float(np.sqrt(values[abs(values) > _CONSTANT]).real.min(initial=1.0))
