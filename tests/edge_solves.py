"""Problems solved on their edges with a chosen resolution, at one frequency or in time."""

import math
from dataclasses import fields, replace

import numpy as np

from wavebie.case.load import load_case
from wavebie.fields.field import PlaneField
from wavebie.fields.ground import ground_span
from wavebie.fields.layouts import lay_out
from wavebie.geometry.nodes.grid import ArcGrid
from wavebie.geometry.nodes.spacing import Demand
from wavebie.green.protocol import Charge
from wavebie.linear.dense import Batch, DenseJob
from wavebie.operators.functionals import Functionals
from wavebie.physics.problem import Problem
from wavebie.physics.signals import Gaussian
from wavebie.physics.sources import PlaneWave
from wavebie.synthesis.frequency import Frequencies

BLIP = {"type": "gaussian", "width": 0.01, "delay": 0.1}
STENCIL_RADIUS = 12


def point(position):
    return {"type": "point", "position": [position.real, position.imag], "signal": BLIP}


def plane(direction):
    return {"type": "plane", "direction": direction, "signal": BLIP}


def absorbing(admittance, **keys):
    return {"type": "impedance", "admittance": admittance, **keys}


class Joined(Problem):
    """Cut at its corners and solved as if its edges met, even where the curves are separate."""

    has_whole_curves = False

    def network(self, ground_span=None):
        network = super().network(ground_span)
        vars(network)["is_separate"] = False
        return network


def joined(problem):
    return Joined(**{field.name: getattr(problem, field.name) for field in fields(problem)})


def problem(curves, *sources, domain="exterior", **keys):
    case = {"curves": list(curves), "domain": domain, "sources": list(sources) or None, **keys}
    return load_case(case).problem


def demand(problem, wavenumber, per_corner=40, order=6):
    return Demand(
        per_length=0.6 * wavenumber,
        per_radian=5,
        per_gap=4,
        per_source=7,
        per_corner=per_corner,
        per_screen=per_corner / 2,
        corner_order=order,
        digits=20,
        growth=0.15,
        smoothing=3.5,
        warp_gain=1.15,
        sources=tuple(problem.singular_points),
    )


def as_wanted(layouts, scale=1):
    return layouts.discretise([2 * math.ceil(scale * wanted / 2) for wanted in layouts.wanted])


def solve(discretisation, plan):
    batch = Batch(
        plan.modes(),
        discretisation.right_hand_side(plan),
        np.zeros(plan.count),
    )
    return DenseJob(discretisation.equations, STENCIL_RADIUS)(batch)


class Tone:
    """The fields at one complex frequency `s`, for sources and data of unit strength."""

    def __init__(self, problem, s, per_corner=40, order=6, scale=1, discretisation=None):
        self.problem = problem
        self.plan = Frequencies(0.0, 100.0, math.pi / s.imag, s.real, 1)
        if discretisation is None:
            asked = demand(problem, abs(s) / problem.c, per_corner, order)
            # A wave that has travelled for this long is damped to 1e-6, and its echo to 1e-12.
            layouts = lay_out(joined(problem), asked, ground_span(problem, 14 / s.real))
            discretisation = as_wanted(layouts, scale)
        self.discretisation, self.greens = discretisation, discretisation.equations.greens
        strength = self.plan.of_signal(Gaussian(BLIP["width"], BLIP["delay"]))
        self.unknowns = solve(discretisation, self.plan)
        self._field = discretisation.field(self.plan, self.unknowns, 1e-12)
        self.strength = strength[0, 0]

    def scattered(self, points):
        points, problem = np.asarray(points, complex), self.problem
        values = self._field(points)[:, 0]
        for wave in problem.sources if problem.ground else ():
            if isinstance(wave, PlaneWave):
                reflected = PlaneField(problem, wave, True, self.plan)(points)[:, 0]
                values += reflected * (problem.region_of(points) == 0)
        return values / self.strength

    def total(self, points):
        points, problem = np.asarray(points, complex), self.problem
        out, regions = self.scattered(points), problem.region_of(points)
        for source in problem.sources:
            place = getattr(source, "position", None)
            region = 0 if place is None else problem.region_of(np.array([place]))[0]
            if not (here := regions == region).any():
                continue
            at = Functionals.at(points[here] - problem.scene.reference)
            if place is None:
                out[here] += self.greens[0].direct(source, self.plan, at)[0] / self.strength
            else:
                charge = Charge(place - problem.scene.reference, np.full((1, 1), source.amplitude))
                out[here] += self.greens[region].direct(charge, self.plan, at)[0]
        return out


def with_admittance(condition, admittance):
    return replace(condition, kind="impedance", admittance=admittance)


def with_nodes(problem, s, count, order):
    """A tone with so many nodes on every edge, and no warp."""
    asked = demand(problem, abs(s), order=order)
    any_one = as_wanted(lay_out(joined(problem), asked, ground_span(problem, 0)))
    arcs = tuple(tuple(ArcGrid(count, arc.orders) for arc in curve) for curve in any_one.arcs)
    return Tone(problem, s, discretisation=replace(any_one, arcs=arcs))
