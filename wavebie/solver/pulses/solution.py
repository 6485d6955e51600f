"""What a refinement ends with."""

from __future__ import annotations

from dataclasses import dataclass, replace

from wavebie.estimate.measure import Measurement
from wavebie.fields.expansion import Expansion


@dataclass(frozen=True, eq=False)
class Solution:
    """An expansion, the one that checks it, and what they say of its error."""

    primary: Expansion
    check: Expansion
    measurement: Measurement
    solver: str
    advice: str = ""
    """What limits the accuracy, and what to change."""

    @property
    def shots(self) -> list[Solution]:
        """One for each of the problem's shots."""
        if not self.primary.problem.in_turn:
            return [self]
        rows = zip(self.primary.shots, self.check.shots, self.measurement.shots, strict=True)
        return [replace(self, primary=a, check=b, measurement=found) for a, b, found in rows]
