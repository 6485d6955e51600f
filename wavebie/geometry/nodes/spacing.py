"""Where nodes are needed along each curve, and warps that put them there."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import betaincinv

from wavebie.arrays import Complex, Real
from wavebie.errors import CaseError
from wavebie.geometry.curves.curve import Arc
from wavebie.geometry.curves.outline import Outline
from wavebie.geometry.nodes.clearance import clearance
from wavebie.geometry.nodes.grid import FREE_END, ArcGrid, grade
from wavebie.geometry.nodes.warp import equidistribute

_MOST_SAMPLES = 20_000
_SHORT_CHANNEL, _CHANNEL = 8.0, 1.1  # in widths; and digits for each e-fold of length beyond
SHARP = 2.2  # radians of turn, beyond which a corner is the tip of a wedge
_FEWEST = 4.0, 11.0  # nodes on an arc, graded to order 3 and above; on fewer the rule is unstable


@dataclass(frozen=True)
class Demand:
    """What asks for nodes, and how many each asks for. The solver's heuristics fill it in."""

    per_length: float
    """Nodes per unit length, for the wavelength."""
    per_radian: float
    """Nodes per radian that the velocity turns or e-fold that it stretches."""
    per_gap: float
    """Nodes along a length equal to the distance to a facing wall."""
    per_source: float
    """Nodes along a length equal to the distance to a point source."""
    per_corner: float
    """Nodes on an arc that ends in a right angle, were it to need no others; fewer if blunter."""
    per_screen: float
    """The same for an arc with two free ends."""
    corner_order: int
    digits: float
    """`ln(1/accuracy)`. The tip of a wedge is not resolved below `exp(-digits)` of its size."""
    growth: float
    """By how much the spacing may change from node to node."""
    smoothing: float
    """The width, in nodes, of the Gaussian that makes a warp smooth."""
    warp_gain: float
    """A warp is used only if even spacing needs this many times the nodes."""
    sources: tuple[complex, ...] = ()
    corner_node_fraction: float = 1.0
    """Below 1, the corners are so many that each gets only this share, and less if it is blunt."""
    channel: float = math.inf
    """The width of the channel beside an arc. A gap that wide is no tip of a wedge."""


@dataclass(frozen=True)
class ArcLayout:
    """An arc's map from index to position, and the number of nodes that it was designed for."""

    wanted: float
    orders: tuple[int, int]
    warp: tuple[complex, ...]
    wave: float = 0.0
    """The nodes that the wavelength alone asks for."""
    floor: float = 0.0
    """Those that the ends alone do."""


Layout = tuple[ArcLayout, ...]


@dataclass(frozen=True, eq=False)
class Site:
    """Arc `number` of an outline, with what its ends and its surroundings ask of it."""

    outline: Outline
    number: int
    orders: tuple[int, int]
    turn: float
    """The larger of the angles by which the boundary turns at the two ends."""
    gap: Callable[[Demand, Complex, Real], Real]
    """From points, relative to the curve's origin, and their lengths along it, to other curves."""
    sides: tuple[int, ...] = (-1, 1)
    """Those with a wave: 1 is to the right of travel."""


def share_nodes(name: str, layout: Layout, count: int) -> tuple[ArcGrid, ...]:
    """One node for each arc, and the rest of `count` in proportion to their wants."""
    spare = count - len(layout)
    if spare < 0:
        raise CaseError(
            f"{name} has {len(layout)} sides, more than the {count} nodes of "
            f"M = {count // 2}; raise M, or leave it out"
        )
    wanted = np.cumsum([0, *(arc.wanted for arc in layout)])
    counts = 1 + np.diff(np.rint(spare * wanted / wanted[-1])).astype(int)
    return tuple(
        ArcGrid(int(n), arc.orders, arc.warp) for n, arc in zip(counts, layout, strict=True)
    )


def design_arc(site: Site, demand: Demand) -> ArcLayout:
    """The grading and the warp that spread an arc's nodes as the demand asks."""
    outline, orders = site.outline, site.orders
    curve = outline.curve
    t = np.append(outline.start[outline.arc == site.number], 1.0)
    if not curve.periodic:
        t = np.arcsin(np.sqrt(betaincinv(orders[0] / 2, orders[1] / 2, t))) * 2 / math.pi
        t = np.unique(np.round(np.concatenate([t, np.linspace(0, 1, 33)]), 12))

    density, crowding = _density(site, demand, t)
    while len(t) < _MOST_SAMPLES:
        # Sample each gap and source at about half its own width.
        coarse = np.diff(t) * np.maximum(crowding[1:], crowding[:-1]) > 0.5
        if not coarse.any():
            break
        extra = (t[1:] + t[:-1])[coarse] / 2
        more = _density(site, demand, extra)
        order = np.argsort(np.concatenate([t, extra]))
        t, density, crowding = (
            np.concatenate(pair)[order]
            for pair in ((t, extra), (density, more[0]), (crowding, more[1]))
        )
    if np.trapezoid(crowding, t) > _SHORT_CHANNEL:
        widths, width = _channel(site, demand, t)
        if widths > _SHORT_CHANNEL:
            # A wave that runs along a channel gathers the error of every width that it passes.
            digits = _CHANNEL * math.log(widths / _SHORT_CHANNEL) / (2 * math.pi)
            density = _density(
                site, replace(demand, per_gap=demand.per_gap + digits, channel=width), t
            )[0]
    wanted, warp = equidistribute(
        t, 1 / density, curve.periodic, demand.growth, demand.smoothing, demand.warp_gain
    )
    mine = np.flatnonzero(outline.arc == site.number)
    wave = demand.per_length * float(outline.travelled[mine[-1] + 1] - outline.travelled[mine[0]])
    return ArcLayout(wanted, orders, warp, min(wave, wanted), _floor(site, demand))


def end_order(arc: Arc, end: int, free: bool, demand: Demand) -> int:
    """The order of the grading at one end of an arc."""
    if arc.is_steep(end):
        return 2 * FREE_END  # a square root halves the order, and any more runs out of digits
    return FREE_END if free else demand.corner_order


def wedge_gap(gap: Real, detour: Real, size: float, demand: Demand) -> Real:
    """The nearer to the tip of a wedge, the less a gap matters and the fewer digits it needs."""
    depth = np.log(np.clip(np.fmax(detour / size, gap.clip(max=size) / demand.channel), 1e-300, 1))
    return gap / np.maximum(1 + depth / demand.digits, 1e-9)


def _density(site: Site, demand: Demand, t: Real) -> tuple[Real, Real]:
    """Nodes wanted per unit `t`, and how many widths of the nearest gap or source that unit is."""
    curve = site.outline.curve
    arc = curve.arcs[site.number]
    u, slope = _graded(site, t)
    inner = np.clip(u, 1e-9, 1 - 1e-9)
    x, velocity = arc.at(u), arc.at(inner, 1)
    speed = abs(velocity) * slope
    change = np.nan_to_num(arc.at(inner, 2) / velocity, posinf=0, neginf=0)
    bend = demand.per_radian * slope * abs(change if curve.periodic else change.imag)

    gap, source = _gap(site, demand, u, x), np.full(len(t), np.inf)
    for position in demand.sources:
        source = np.minimum(source, abs(x - (position - curve.origin)))
    close = speed * np.maximum(demand.per_gap / gap, demand.per_source / source)
    shape = np.maximum(np.hypot(bend, close), _floor(site, demand))
    density = ((demand.per_length * speed) ** 1.5 + shape**1.5) ** (1 / 1.5)
    return density, speed / np.minimum(gap, source)


def _graded(site: Site, t: Real) -> tuple[Real, Real]:
    """`u` and `du/dt`."""
    return (t, np.ones_like(t)) if site.outline.curve.periodic else grade(t, site.orders)[::2]


def _gap(site: Site, demand: Demand, u: Real, x: Complex) -> Real:
    """From points at or beside these places on the arc to whatever faces them."""
    outline = site.outline
    mine = np.flatnonzero(outline.arc == site.number)
    along = np.interp(u, [*outline.start[mine], 1], outline.travelled[mine[0] : mine[-1] + 2])
    gap, detour = clearance(outline, x, along)
    if not outline.curve.periodic:
        gap = wedge_gap(gap, detour, outline.size, demand)
    return np.minimum(gap, site.gap(demand, x, along))


def _channel(site: Site, demand: Demand, t: Real) -> tuple[float, float]:
    """The arc's length in widths of the gaps beside it that have a wave in them, and their mean."""
    arc, (u, slope) = site.outline.curve.arcs[site.number], _graded(site, t)
    x, velocity = arc.at(u), arc.at(np.clip(u, 1e-9, 1 - 1e-9), 1)
    strict = replace(demand, digits=math.inf)
    gap, filled = _gap(site, strict, u, x), np.zeros(len(t), bool)
    step = -0.25j * np.sign(velocity) * np.where(np.isfinite(gap), gap, 0)
    for side in site.sides:
        filled |= _gap(site, strict, u, x + side * step) < 0.9 * gap
    # Towards the tip of a wedge the widths have no end, and little of the wave gets there.
    speed = filled * abs(velocity) * slope
    length = float(np.trapezoid(speed, t))
    width = (
        float(np.trapezoid(speed * np.where(filled, gap, 0), t)) / length if length else math.inf
    )
    return length / width, width


def _floor(site: Site, demand: Demand) -> float:
    """The nodes that an arc needs however short and straight it is."""
    least = 2 * math.pi * demand.per_radian
    if site.outline.curve.periodic:
        return least
    if site.orders == (FREE_END, FREE_END):
        return max(demand.per_screen, least)
    sharpness = min(site.turn / (math.pi / 2), 1)
    ample = max(demand.per_corner * (0.55 + 0.45 * sharpness), least)
    if demand.corner_node_fraction == 1 or site.turn > SHARP:
        return ample
    # On a polygon the error goes like the cube of the turn, and falls like the fourth power of n.
    fraction = demand.corner_node_fraction
    spare = demand.per_corner * fraction * sharpness**0.7
    return min(max(spare, ample * fraction**2, _FEWEST[max(site.orders) > 3]), ample)
