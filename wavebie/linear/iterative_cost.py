"""What the steps of the iterative solver cost, in seconds on one core, and so which to take.

The solver decides by these figures and never by the clock, so that its answers can be repeated.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

SMALLEST_CORE, OVERLAP = 80, 50
"""Unknowns that a subdomain owns on level 0, and roughly how many more it has."""
GAIN = 1.3
"""Each level divides the steps by about this."""
_MOST_PAIRS_WITH_LOW_PART = 4e7


@dataclass(frozen=True)
class IterativeCost:
    """For `size` unknowns, and so many `pairs` of nodes in the packed matrix.

    Each level doubles the subdomains of the one below, and the `top` has only one.
    """

    size: int
    pairs: float
    symmetric: bool = True

    @property
    def top(self) -> int:
        return max(0, math.ceil(math.log2(self.size / (3 * SMALLEST_CORE))))

    @property
    def omits_low_part(self) -> bool:
        """Whether the matrix is so large that only single precision is held."""
        return self.pairs > _MOST_PAIRS_WITH_LOW_PART

    @property
    def matrix(self) -> float:
        """Bytes for one thread's matrix."""
        return (8 if self.omits_low_part else 16) * self.pairs

    def subdomains(self, level: int) -> int:
        return 1 if level >= self.top else round(self.size / (SMALLEST_CORE << level))

    def width(self, level: int) -> float:
        """The order of a block."""
        count = self.subdomains(level)
        return self.size / count + (count > 1) * OVERLAP * 1.3**level

    @property
    def product(self) -> float:
        """Seconds for one product. Beyond two million pairs the matrix outgrows the cache."""
        return 4e-8 * self.size + self.pairs * (1.5e-10 if self.pairs < 2e6 else 2.3e-10)

    def step(self, level: int) -> float:
        """Seconds for one step of GMRES."""
        return self.product + 1.5e-8 * self.size + 2.5e-11 * self._factors(level)

    def _factors(self, level: int) -> float:
        """Bytes for the factors of all blocks."""
        return (4 if self.symmetric else 8) * self.subdomains(level) * (self.width(level) + 16) ** 2

    def factorisation(self, level: int) -> float:
        """Seconds to gather and factorise all blocks."""
        width = self.width(level)
        each = width * (4e-7 + width * (7e-10 + 8e-12 * width))
        return self.subdomains(level) * each * (1 if self.symmetric else 2.2)

    def solve(self, level: int, steps: float, sharing: float, columns: int) -> float:
        """Seconds for one frequency, with `columns` right-hand sides of `steps` each on level 0.

        `sharing` frequencies use one preconditioner.
        """
        step = columns * self.step(level)
        if level >= self.top:
            return self.factorisation(level) + 3 * step
        return self.factorisation(level) / sharing + steps / GAIN**level * step

    def memory(self, level: int) -> float:
        """Bytes for one thread's preconditioner; above the top, for a direct solve."""
        if level > self.top:
            return 32 * self.size**2
        # A block's half steps take about as much as a symmetric block's factors.
        return self._factors(level) + 6 * self.subdomains(level) * self.width(level) ** 2

    def best(self, steps: float, sharing: float, columns: int, highest: int) -> int:
        """The level, up to `highest`, on which `solve` is quickest."""
        levels = [0, *range(1, min(self.top, highest) + 1)]
        if self.omits_low_part:  # larger blocks are left for a solve that stalls
            levels = [level for level in levels if self.memory(level) < self.matrix / 6] or [0]
        return min(levels, key=lambda level: self.solve(level, steps, sharing, columns))
