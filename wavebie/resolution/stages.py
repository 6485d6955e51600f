"""How a solve is split: low frequencies take fewer nodes, and the weakest take none."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wavebie.arrays import Complex
from wavebie.methods.frequency import Frequencies
from wavebie.methods.layouts import Layouts
from wavebie.methods.subbands import BLEND, FADE, split, window_width
from wavebie.resolution import costs, heuristics
from wavebie.resolution.meshing import Meshing
from wavebie.resolution.setup import Setup

_MOST = 6
_WORTHWHILE = 0.15  # seconds saved in one solve


@dataclass(frozen=True, eq=False)
class Stage:
    """Some frequencies, the nodes that they are solved on, and the window that blends them."""

    plan: Frequencies
    run: slice
    window: Complex
    layouts: Layouts
    counts: tuple[int, ...]


def stages(
    setup: Setup, meshing: Meshing, plan: Frequencies, counts: tuple[int, ...]
) -> list[Stage]:
    """They depend on nothing but the plan and the nodes, so a stored case has the same.

    An `M` of the user's own is kept at every frequency.
    """
    case = setup.case
    whole = [Stage(plan, slice(None), np.ones(plan.count, complex), meshing.layouts, counts)]
    as_planned = case.frequencies and case.fixes_nodes and meshing.is_ample(counts, level=0)
    if (any(case.M) and not as_planned) or not sum(counts):
        return whole
    if costs.roughly(plan.count, sum(meshing.wanted)) < 3 * _WORTHWHILE:
        return whole
    if (edges := _edges(setup, meshing, plan)) is None:
        return whole
    last = heuristics.last_frequency(setup, plan) * math.sqrt(sum(counts) / sum(meshing.wanted))
    found = []
    for (part, window), edge in zip(split(plan, [*edges, last]), [*edges, None], strict=True):
        own = meshing.below(_share(setup, plan, edge)) if edge else meshing
        found.append(Stage(part, part.run, window, own.layouts, own.like(meshing, counts)))
    return found


def _share(setup: Setup, plan: Frequencies, edge: float) -> float:
    """Of the whole band's wavenumber, that which the stage below an edge must resolve."""
    whole = heuristics.wavenumber(setup, plan)
    return min(heuristics.wavenumber_below(setup, edge + window_width(plan)) / whole, 1.0)


def _edges(setup: Setup, meshing: Meshing, plan: Frequencies) -> Sequence[float] | None:
    """The even split that is quickest; None if no split, nor an early end, is worthwhile."""
    width, nodes = window_width(plan), sum(meshing.wanted)
    spacing, last = 2 * math.pi / plan.period, heuristics.last_frequency(setup, plan)
    end, highest = min(last + FADE * width, plan.top), heuristics.wavenumber(setup, plan)
    arcs = sum(map(len, meshing.layouts.curves))

    def seconds(edges: list[float]) -> float:
        shares = [_share(setup, plan, edge) for edge in edges]
        sizes = [*(meshing.nodes_at(share) for share in shares), nodes]
        ends = zip(
            [0.0, *np.subtract(edges, BLEND * width)],
            [*np.add(edges, BLEND * width), end],
            strict=True,
        )
        solves = sum(
            costs.roughly((b - a) / spacing, n) for (a, b), n in zip(ends, sizes, strict=True)
        )
        return solves + sum(costs.extra_stage(n, nodes, arcs) for n in sizes[:-1])

    # Above this, every frequency needs all the nodes.
    reach = min(highest * setup.problem.c, last)
    counts = range(1, int(np.clip(reach / ((BLEND + FADE) * width), 1, _MOST)) + 1)
    best = min(([reach * n / count for n in range(1, count)] for count in counts), key=seconds)
    return best if seconds(best) < costs.roughly(plan.count, nodes) - _WORTHWHILE else None
