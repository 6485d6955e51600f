"""How a solve is split: low frequencies take fewer nodes, and the weakest take none."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wavebie.fields.layouts import Layouts
from wavebie.planning import costs, heuristics
from wavebie.planning.meshing import Meshing
from wavebie.planning.pulses.ringing import impulse_top
from wavebie.planning.setup import Setup
from wavebie.synthesis.frequency import Frequencies
from wavebie.synthesis.subbands import BLEND, FADE, Window, split, window_width

_MOST = 6  # Maximum number of stages into which a solve is split.
_SHORTEST = 100  # Fewest frequencies in a stage, so that it can keep a cluster busy.
_WORTHWHILE = 0.15  # Seconds that splitting a solve into stages must save.


@dataclass(frozen=True, eq=False)
class Stage:
    """Some frequencies, the nodes that they are solved on, and the window that blends them."""

    plan: Frequencies
    run: slice
    window: Window
    layouts: Layouts
    counts: tuple[int, ...]


def stages(
    setup: Setup,
    meshing: Meshing,
    plan: Frequencies,
    counts: tuple[int, ...],
    series: Frequencies | None = None,
) -> list[Stage]:
    """Those of a plan, or of a shorter `series` that stands in for it.

    They depend on nothing but the plan and the nodes, so a stored case has the same. An `M` of the
    user's own is kept at every frequency.
    """
    series, nodes = series or plan, sum(meshing.wanted)
    whole = [Stage(series, slice(None), Window(), meshing.layouts, counts)]
    if (
        meshing.is_users_own(counts, level=0)
        or costs.roughly(series.count, nodes) < 3 * _WORTHWHILE
    ):
        return whole
    width = window_width(series)
    last, highest = (
        heuristics.last_frequency(setup, plan, width),
        heuristics.wavenumber(setup, plan),
    )
    if series is not plan:
        last = max(last, impulse_top(setup, plan, series.period))
    if not nodes or (edges := _edges(setup, meshing, series, last, highest)) is None:
        return whole
    # The band's end moves up with the node count, so that the check shows the error of cutting it.
    end = last * math.sqrt(sum(counts) / nodes)
    # Under a time limit, so few nodes may be left that their band ends below an edge.
    edges = [edge for edge in edges if edge < end]
    parts, found = split(series, [*edges, end]), []
    for (part, window), edge in zip(parts, [*edges, None], strict=True):
        own = meshing.below(_share(setup, series, edge, highest)) if edge else meshing
        found.append(Stage(part, part.run, window, own.layouts, own.like(meshing, counts)))
    return found


def low_stages(
    setup: Setup, meshing: Meshing, plan: Frequencies, counts: tuple[int, ...], series: Frequencies
) -> list[Stage]:
    """Those of a series that ends below the band of the plan, and so may need fewer nodes."""
    share = _share(setup, series, series.top, heuristics.wavenumber(setup, plan))
    nodes, fewer = sum(meshing.wanted), meshing.nodes_at(share)
    saved = costs.roughly(series.count, nodes) - costs.roughly(series.count, fewer)
    arcs = sum(map(len, meshing.layouts.curves))
    if meshing.is_users_own(counts, level=0) or saved < costs.extra_stage(fewer, nodes, arcs):
        return [Stage(series, slice(None), Window(), meshing.layouts, counts)]
    own = meshing.below(share)
    return [Stage(series, slice(None), Window(), own.layouts, own.like(meshing, counts))]


def _share(setup: Setup, series: Frequencies, edge: float, highest: float) -> float:
    """Of the `highest` wavenumber, that which the stage below an edge must resolve."""
    return min(heuristics.wavenumber_below(setup, edge + window_width(series)) / highest, 1.0)


def _edges(
    setup: Setup, meshing: Meshing, series: Frequencies, last: float, highest: float
) -> Sequence[float] | None:
    """The even split that is quickest; None if no split, nor an end at `last`, is worthwhile."""
    width, nodes = window_width(series), sum(meshing.wanted)
    spacing, end = 2 * math.pi / series.period, min(last + FADE * width, series.top)
    arcs = sum(map(len, meshing.layouts.curves))

    def seconds(edges: list[float]) -> float:
        lower = [meshing.nodes_at(_share(setup, series, edge, highest)) for edge in edges]
        low = [0.0, *(edge - BLEND * width for edge in edges)]
        high = [*(edge + BLEND * width for edge in edges), end]
        solves = sum(map(costs.roughly, np.subtract(high, low) / spacing, [*lower, nodes]))
        return solves + sum(costs.extra_stage(n, nodes, arcs) for n in lower)

    # Above this, every frequency needs all the nodes.
    top_frequency = min(highest * setup.problem.c, last, series.top)
    counts = range(
        1,
        int(np.clip(top_frequency / max((BLEND + FADE) * width, _SHORTEST * spacing), 1, _MOST))
        + 1,
    )
    best = min(
        ([top_frequency * n / count for n in range(1, count)] for count in counts), key=seconds
    )
    return best if seconds(best) < costs.roughly(series.count, nodes) - _WORTHWHILE else None
