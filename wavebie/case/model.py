"""A validated case: the problem, what to record, and what the user fixed of the resolution."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from wavebie.arrays import Real
from wavebie.physics.problem import Problem
from wavebie.reprs import NotebookCard, brief, counted

DEFAULT_TOLERANCE = 1e-6


@dataclass(frozen=True)
class TimeRange:
    """`samples` times, evenly from 0 to `end`. The solver chooses whichever is None."""

    end: float | None = None
    samples: int | None = None


Axis = tuple[float, float, int]
"""`(min, max, count)`."""


@dataclass(frozen=True, eq=False)
class SnapshotRequest:
    """Times and grid of the snapshots. The solver chooses whatever is None."""

    times: Real | TimeRange = field(default_factory=TimeRange)
    x: Axis | None = None
    y: Axis | None = None
    frequencies: Real | None = None
    """In place of the times, for steady tones."""


@dataclass(frozen=True)
class FixedFrequencies:
    """The case key `frequencies`: `s_k = damping + 2πi (k + offset) / period` for `k < count`."""

    period: float
    damping: float
    count: int
    offset: float = 0.5
    filtered: bool = False


@dataclass(frozen=True, eq=False)
class Case(NotebookCard):
    """Everything that a case file says, checked and turned into objects.

    `document` is the case as plain YAML data in canonical form: it names no file, its `curves`
    has one entry for each curve of the scene, and loading it gives an equal case.
    """

    title: str
    problem: Problem
    receivers: Real
    """`(R, 2)`; `R` may be 0."""
    time: Real | TimeRange
    snapshots: SnapshotRequest | None
    """None for no snapshots."""
    method: Literal["laguerre", "frequency", "harmonic"]
    kappa: float | None
    N: int | None
    M: tuple[int | None, ...]
    """One entry for each curve, and last one for the ground if there is one."""
    tolerance: float | None
    """None only where the case fixes `kappa`, `N` and every `M`, and states no tolerance."""
    document: Mapping[str, Any]
    frequencies: FixedFrequencies | None = None
    solver: Literal["auto", "dense", "iterative", "hierarchical"] = "auto"
    check: Literal["auto", "coarser", "finer"] = "auto"
    """The nodes of the solve that measures the error, where `M` is fixed."""
    path: Path | None = None
    """The case file, if there is one."""
    input_files: tuple[Path, ...] = ()
    """Every file that was read, the case file included."""
    notes: tuple[str, ...] = ()
    """Things that the user should be told about how the input was read."""
    harmonic: Real | None = None
    """The frequencies of steady tones, in cycles per unit time; None for a case in time."""
    far_field: Real | None = None
    """Its directions, in degrees."""
    fills_bands: bool = False
    """Whether the solver adds to `harmonic` the tones that the energy in each band needs."""

    @property
    def fixes_nodes(self) -> bool:
        """Whether there is an `M` to give, and every one is given."""
        return bool(self.M) and all(self.M)

    @property
    def has_own_nodes(self) -> bool:
        """Whether there is an `M`, other than in a whole resolution such as a stored case has."""
        return any(self.M) and not (self.frequencies and self.fixes_nodes)

    def __repr__(self) -> str:
        facts = [
            counted(len(self.problem.scene.curves), "curve"),
            counted(len(self.problem.sources), "source"),
            counted(len(self.receivers), "receiver"),
            f"{self.method} method",
            f"tolerance {self.tolerance:g}" if self.tolerance else "no tolerance",
        ]
        return f"<Case {brief(self.title)}: {', '.join(facts)}>"
