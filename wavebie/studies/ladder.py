"""The resolutions that a convergence sweep climbs through."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from wavebie.case.model import Case
from wavebie.errors import InputError

Rung = Mapping[str, float]
"""The values of the swept keys in one run."""

MOST_RUNS = 1000
_KEYS = ("kappa", "N", "tolerance", "M")  # the last that varies is the axis
_PAPER_M = 64


@dataclass(frozen=True)
class Ladder:
    """Every combination of some lists of values, each from coarse to fine."""

    values: Mapping[str, Sequence[float]]

    @classmethod
    def of(cls, case: Case, lists: Mapping[str, Sequence[float]]) -> Ladder:
        """The lists that the user gave, or with none, what suits the case."""
        values = {
            key: sorted(set(lists[key]), reverse=key == "tolerance")
            for key in _KEYS
            if lists.get(key)
        }
        if (runs := math.prod(map(len, values.values()))) > MOST_RUNS:
            raise InputError(f"that makes {runs:,} runs, and the limit is {MOST_RUNS:,}")
        return cls(values or _default(case))

    @property
    def axis(self) -> str:
        """The key that the error is plotted and fitted against."""
        return ([key for key in self.values if self.varies(key)] or list(self.values))[-1]

    @property
    def rungs(self) -> list[Rung]:
        combinations = itertools.product(*self.values.values())
        return [dict(zip(self.values, each, strict=True)) for each in combinations]

    @property
    def fixes_resolution(self) -> bool:
        """Whether runs are held coarse on purpose, so that a missed tolerance is no news."""
        return set(self.values) != {"tolerance"}

    def varies(self, key: str) -> bool:
        return len(self.values.get(key, ())) > 1

    def series(self, rung: Rung) -> str:
        """Names the runs that differ from this one only along the axis."""
        return label({k: v for k, v in rung.items() if k != self.axis and self.varies(k)})


def label(rung: Rung) -> str:
    """As in `N = 10, M = 8`."""
    return ", ".join(f"{key} = {value:g}" for key, value in rung.items())


def _default(case: Case) -> dict[str, Sequence[float]]:
    if case.fixes_nodes or (case.kappa is not None and case.N is not None):
        finest = max(max(M or 0 for M in case.M), _PAPER_M)
        return {"M": [finest // share for share in (8, 4, 2, 1)]}
    # At least three runs, the finest well beyond a loose tolerance, since it is the reference.
    digits = max(5, round(-math.log10(case.tolerance or 1)))
    exponents = range(digits, 1, -math.ceil(digits / 5))
    return {"tolerance": [float(f"1e-{exponent}") for exponent in reversed(exponents)]}
