"""Node counts for each curve, and the walls that have them."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from wavebie.geometry.spacing import Demand, design, make_grid
from wavebie.operators.walls import Wall
from wavebie.resolution import heuristics
from wavebie.resolution.setup import Setup


class Meshing:
    """The layouts that meet one demand, at any multiple of the nodes that it asks for."""

    def __init__(self, setup: Setup, demand: Demand) -> None:
        self._setup, self.cuts = setup, heuristics.cuts(setup)
        self.scene = setup.problem.scene.cut(self.cuts)
        self.layouts = design(self.scene, demand)
        self.steps = [heuristics.node_step(setup, i) for i in range(len(self.layouts))]
        self.wanted = [sum(arc.wanted for arc in layout) for layout in self.layouts]

    @property
    def step(self) -> float:
        return max(self.steps)

    def counts(self, level: float) -> tuple[int, ...]:
        """The nodes on each curve after this many steps up; a fixed `M` is used as it is."""
        free = zip(self._setup.case.M, self._free(level), strict=True)
        return tuple(2 * M if M else count for M, count in free)

    def check_counts(self, level: float) -> tuple[int, ...]:
        """The same for a check, which has more nodes than a fixed `M`, and enough of them."""
        rows = zip(self._setup.case.M, self._free(level), self._free(1), self.steps, strict=True)
        return tuple(
            _even(max(2 * M * max(step, 1.25), enough)) if M else count
            for M, count, enough, step in rows
        )

    def spaced(self, counts: Sequence[int], spacing: float) -> tuple[int, ...]:
        """These counts, raised where nodes would be further apart than `spacing`."""
        widest = (
            make_grid(self.scene, i, layout, _even(min(wanted, 2000) + len(layout))).nodes.weight
            for i, (layout, wanted) in enumerate(zip(self.layouts, self.wanted, strict=True))
        )
        return tuple(
            max(count, _even(len(weight) * weight.max() / spacing))
            for count, weight in zip(counts, widest, strict=True)
        )

    def walls(self, counts: Sequence[int]) -> tuple[Wall, ...]:
        problem = self._setup.problem
        return tuple(
            Wall(make_grid(self.scene, i, self.layouts[i], count), problem.conditions[i])
            for i, count in enumerate(counts)
        )

    def _free(self, level: float) -> list[int]:
        # Two more nodes a step keep small counts from rounding to the same number.
        wanted = np.array(self.wanted) * np.array(self.steps) ** level + 2 * level
        return [_even(count) for count in wanted]


def _even(count: float) -> int:
    return 2 * math.ceil(count / 2 - 1e-9)
