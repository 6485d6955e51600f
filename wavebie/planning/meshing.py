"""Node counts for each curve, and the discretisation that has them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from wavebie.fields.discretisation import Discretisation
from wavebie.fields.ground import ground_span
from wavebie.fields.layouts import Layouts, lay_out
from wavebie.geometry.nodes.spacing import Demand
from wavebie.planning import heuristics
from wavebie.planning.setup import Setup

# Ratio of node counts between a solve and its check on fewer nodes than planned. It is larger than
# usual because exponential convergence has not set in.
_LONG_STEP = 1.4
_FINER = 1.25  # Least ratio of node counts when the check has more nodes than the solve.
_FEWEST = 4  # Fewest nodes on an arc.
# Above this many nodes on a curve, a solve and its check still differ after their counts are scaled
# and rounded.
_MANY = 60


class Meshing:
    """The layouts that meet one demand, at any multiple of the nodes that it asks for."""

    def __init__(self, setup: Setup, demand: Demand, layouts: Layouts | None = None) -> None:
        self._setup, self._demand = setup, demand
        self._below: dict[float, Meshing] = {}
        if layouts is None:
            problem = setup.problem.cut(heuristics.cuts(setup))
            layouts = lay_out(problem, demand, ground_span(problem, setup.end - setup.origin))
        self.layouts = layouts
        self.wanted = self.layouts.wanted
        self.steps = [
            heuristics.node_step(setup, demand, *each, sum(self.wanted))
            for each in enumerate(self.layouts.curves)
        ]

    @property
    def step(self) -> float:
        return max(self.steps, default=_FINER)

    def counts(self, level: float) -> tuple[int, ...]:
        """The nodes on each curve after this many steps up; a fixed `M` is used as it is."""
        free = zip(self._setup.case.M, self._free(level), strict=True)
        return tuple(2 * M if M and count else count for M, count in free)

    def coarser(self, counts: Sequence[int]) -> tuple[int, ...]:
        """One step down. It depends on the counts alone, so a stored case gets the same check."""
        rows = zip(counts, self.steps, self._free(1), self.layouts.curves, strict=True)
        return tuple(
            _step_down(count, step if count >= enough else _LONG_STEP, len(layout)) if count else 0
            for count, step, enough, layout in rows
        )

    def finer(self, counts: Sequence[int]) -> tuple[int, ...]:
        """More nodes than these, and enough of them whatever these are."""
        rows = zip(counts, self.steps, self._free(1), strict=True)
        return tuple(_even(max(n * max(step, _FINER), enough)) for n, step, enough in rows)

    def is_ample(self, counts: Sequence[int], level: int = 1) -> bool:
        """Whether there are as many nodes as a first attempt has; on level 0, as its check."""
        return all(n >= enough for n, enough in zip(counts, self._free(level), strict=True))

    def is_users_own(self, counts: Sequence[int], level: int = 1) -> bool:
        """Whether a fixed `M` is one that no planner would have chosen; see `is_ample`."""
        case = self._setup.case
        return case.has_own_nodes or (any(case.M) and not self.is_ample(counts, level))

    def below(self, share: float) -> Meshing:
        """The meshing for this share of the wavenumber."""
        if share not in self._below:
            lower = replace(self._demand, per_length=share * self._demand.per_length)
            self._below[share] = Meshing(self._setup, lower)
        return self._below[share]

    def nodes_at(self, share: float) -> float:
        """Roughly the nodes that it would want, without the work of laying them out."""
        arcs = (arc for layout in self.layouts.curves for arc in layout)
        return sum((arc.wanted**1.5 - (1 - share**1.5) * arc.wave**1.5) ** (2 / 3) for arc in arcs)

    def like(self, other: Meshing, counts: Sequence[int]) -> tuple[int, ...]:
        """Counts that are to this meshing as those are to a finer one.

        Different counts stay different, or a solve and its check could share their error.
        """
        found = []
        for n, own, full in zip(counts, self.wanted, other.wanted, strict=True):
            scaled = _even(n * own / full) if own < full else n
            # Under a time limit there may be fewer nodes than the two meshings differ by.
            shifted = max(n - 2 * int(max(full - own, 0) / 2), scaled)
            found.append(scaled if own > _MANY else shifted)
        return tuple(found)

    def spaced(self, counts: Sequence[int], spacing: float) -> tuple[int, ...]:
        """These counts, raised where nodes would be further apart than `spacing`."""
        rows = zip(self.wanted, self.layouts.curves, strict=True)
        trial = self.discretise([_even(min(wanted, 2000) + len(layout)) for wanted, layout in rows])
        return tuple(
            max(count, _even(len(nodes) * nodes.weight.max(initial=0.0) / spacing))
            for count, nodes in zip(counts, trial.curve_nodes, strict=True)
        )

    def discretise(self, counts: Sequence[int]) -> Discretisation:
        return self.layouts.discretise(counts)

    def _free(self, level: float) -> list[int]:
        whole, counts = max(math.floor(level), 0), []
        for wanted, step, layout in zip(self.wanted, self.steps, self.layouts.curves, strict=True):
            count = _even(max(wanted * step ** (level - whole), _FEWEST * len(layout)))
            for _ in range(whole if count else 0):
                count = _step_up(count, step)
            counts.append(count)
        return counts


def _step_up(count: int, step: float) -> int:
    return max(2 * round(count * step / 2 + 0.5), count + 2)


def _step_down(count: int, step: float, fewest: int) -> int:
    """The inverse of `_step_up`, rounded up."""
    lower = max(_even(count / step) - 4, _even(fewest))
    while _step_up(lower, step) < count:
        lower += 2
    return lower


def _even(count: float) -> int:
    return 2 * math.ceil(count / 2 - 1e-9)
