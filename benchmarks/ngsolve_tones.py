"""A plane tone on one penetrable circle or polygon, by NGSolve's hp finite elements.

The unknown is the field less `exp(ikx)`, on curved triangles that shrink geometrically towards
corners, within a radial absorbing layer. Inner unknowns are condensed, and the rest is factorised
as a complex symmetric matrix.
"""

import math
from dataclasses import dataclass
from typing import Any

import ngsolve as ng
import numpy as np
from netgen.geom2d import SplineGeometry

_BODY, _AIR, _LAYER = 1, 2, 3


@dataclass(frozen=True)
class Settings:
    order: int
    size: float
    """Of an element, in local wavelengths."""
    layer: float
    """The thickness of the absorbing layer, in wavelengths."""
    decay: float
    """Nepers across it."""
    levels: int = 0
    """Of refinement towards corners."""


def _mesh(case: dict[str, Any], centre: complex, radius: float, how: Settings) -> Any:
    curve, wavelength = case["curve"], 1 / case["harmonic"]
    geometry, middle = SplineGeometry(), (centre.real, centre.imag)
    geometry.AddCircle(middle, radius + how.layer * wavelength, leftdomain=_LAYER, bc="end")
    geometry.AddCircle(middle, radius, leftdomain=_AIR, rightdomain=_LAYER, bc="start")
    sides = {"leftdomain": _BODY, "rightdomain": _AIR, "bc": "body"}
    if curve["shape"] == "circle":
        geometry.AddCircle((0, 0), curve["radius"], **sides)
    else:
        corners = [geometry.AppendPoint(*vertex, hpref=1) for vertex in curve["vertices"]]
        for pair in zip(corners, corners[1:] + corners[:1], strict=True):
            geometry.Append(["line", *pair], **sides)
    for number, name in ((_BODY, "body"), (_AIR, "air"), (_LAYER, "layer")):
        geometry.SetMaterial(number, name)
    geometry.SetDomainMaxH(_BODY, how.size * wavelength * curve["inside"]["c"])
    mesh = ng.Mesh(geometry.GenerateMesh(maxh=how.size * wavelength))
    if how.levels:
        mesh.RefineHP(how.levels, factor=0.2)
    mesh.Curve(how.order)
    return mesh


def total_field(case: dict[str, Any], how: Settings) -> np.ndarray:
    """At the receivers, for a case with `c = 1`, one frequency and a plane wave along x."""
    ng.SetNumThreads(1)
    curve, k = case["curve"], 2 * math.pi * case["harmonic"]
    points = np.array(case["receivers"]) @ [1, 1j]
    outline = np.array(curve.get("vertices", [[-1, 0], [1, 0]])) @ [1, 1j] * curve.get("radius", 1)
    centre = outline.mean()
    radius = max(abs(points - centre).max() + 0.02, abs(outline - centre).max() + math.pi / k)
    mesh = _mesh(case, centre, radius, how)
    stretch = 1j * how.decay / (2 * math.pi * how.layer)
    mesh.SetPML(ng.pml.Radial((centre.real, centre.imag), radius, stretch), "layer")

    space = ng.H1(mesh, order=how.order, complex=True, dirichlet="end")
    u, v = space.TnT()
    light = 1 / curve["inside"].get("density", 1)
    soft = light / curve["inside"]["c"] ** 2
    a, b = (mesh.MaterialCF({"body": value}, default=1) for value in (light, soft))
    matrix = ng.BilinearForm(space, symmetric=True, condense=True)
    matrix += (a * ng.grad(u) * ng.grad(v) - k**2 * b * u * v) * ng.dx
    wave = ng.exp(1j * k * ng.x)
    source = (1 - light) * 1j * k * wave * ng.grad(v)[0] + k**2 * (soft - 1) * wave * v
    load = ng.LinearForm(source * ng.dx("body", bonus_intorder=6))
    matrix.Assemble()
    load.Assemble()
    field = ng.GridFunction(space)
    load.vec.data += matrix.harmonic_extension_trans * load.vec
    inverse = matrix.mat.Inverse(space.FreeDofs(coupling=True), inverse="sparsecholesky")
    field.vec.data = inverse * load.vec
    field.vec.data += matrix.harmonic_extension * field.vec
    field.vec.data += matrix.inner_solve * load.vec
    found = np.array([field(mesh(point.real, point.imag)) for point in points])
    return found + np.exp(1j * k * points.real)
