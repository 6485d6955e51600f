"""The error of an expansion as the tolerance defines it: at the outputs, relative to their peak."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from wavebie.estimate.probes import Probes, pixel_probes, receiver_probes, wall_probes
from wavebie.estimate.readings import Reading, Sizes, largest, read
from wavebie.methods.expansion import Expansion
from wavebie.resolution import heuristics
from wavebie.resolution.setup import Setup


@dataclass(frozen=True, eq=False)
class Measurement:
    """Readings at the receivers and the pixels. Its errors are relative to `scale`."""

    receivers: Reading | None
    pixels: Reading | None
    sizes: Sizes
    on_walls: float
    """Roughly the size of the field on the walls."""
    scale: float
    floor: float
    """What no comparison of solves can see, relative to `on_walls`."""
    reached: bool = True
    tail_ratio: float = 1.0
    """By how much the data beyond the band or the series may exceed what was seen at its end."""
    data: float = 0.0
    """The relative error with which the nodes sample the boundary data."""

    @property
    def readings(self) -> list[Reading]:
        return [reading for reading in (self.receivers, self.pixels) if reading is not None]

    def relative(self, error: float) -> float:
        if error == 0:
            return 0.0
        return error / self.scale if error < math.inf and 0 < self.scale < math.inf else math.inf

    @property
    def space(self) -> float:
        return self.relative(self.sizes.space + self.sizes.data) + heuristics.SAFETY * self.data

    @property
    def time(self) -> float:
        return self.relative(self.tail_ratio * self.sizes.time)

    @property
    def rounding(self) -> float:
        size = np.clip(self.on_walls, self.scale, self.scale / heuristics.UNREACHED)
        return self.relative(self.floor * float(size))

    @property
    def wraps_around(self) -> bool:
        """Whether much of `space` is there before the wave is."""
        return 0 < self.sizes.space < 20 * self.sizes.early and self.space < math.inf

    @property
    def total(self) -> float:
        return self.space + self.time + self.rounding


class ErrorEstimator:
    """Measures expansions of one case, always at the same probes."""

    def __init__(self, setup: Setup, threads: int) -> None:
        self._setup, self._threads = setup, threads
        self._pixels: Probes | None = None

    def __call__(self, primary: Expansion, check: Expansion) -> Measurement:
        with np.errstate(all="ignore"):  # an unstable solve overflows, and measures as infinite
            found = self._at_outputs(primary, check)
            seen = any(len(reading.probes.points) for reading in found.readings)
            in_reach = any(self._in_reach(reading.probes) for reading in found.readings)
            loud = found.scale > heuristics.UNREACHED * found.on_walls
            if (in_reach and loud) or (seen and self._setup.problem.is_fundamental):
                return found
            walls = read(primary, check, wall_probes(primary, 32, spacings=1e-6)).sizes
        # Only what both solves agree on may serve as a scale.
        trusted = walls.peak - walls.space - walls.time / 3
        if not seen:
            return replace(found, sizes=walls, scale=walls.peak, reached=False)
        if not trusted > 0 or (in_reach and found.scale > heuristics.UNREACHED * trusted):
            return found
        return replace(found, scale=max(trusted, found.scale), reached=False)

    def _at_outputs(self, primary: Expansion, check: Expansion) -> Measurement:
        setup, outputs = self._setup, self._setup.outputs
        receivers = pixels = None
        if len(outputs.receivers):
            radian = 1 / max(setup.spectrum.bulk(), 10 / (setup.end - setup.origin))
            probes = receiver_probes(outputs, radian, setup.end)
            receivers = read(primary, check, probes, self._threads)
        if frames := outputs.frames:
            self._pixels = self._pixels or pixel_probes(primary, frames, setup.end)
            pixels = read(primary, check, self._pixels, self._threads)
        sizes = Sizes.largest([reading.sizes for reading in (receivers, pixels) if reading])

        on_walls = sizes.peak if setup.problem.is_fundamental else _size_on_walls(primary, check)
        return Measurement(
            receivers, pixels, sizes, on_walls, sizes.peak, heuristics.rounding(setup)
        )

    def _in_reach(self, probes: Probes) -> bool:
        """Whether a wave could get from the walls to any of these outputs in time."""
        problem, x, y = self._setup.problem, probes.points.real, probes.points.imag
        way = problem.c * (probes.times[: probes.shown].max() - self._setup.arrival)
        return any(
            (np.hypot(x - x.clip(low.real, high.real), y - y.clip(low.imag, high.imag)) < way).any()
            for low, high in (outline.box for outline in problem.scene.outlines)
        )


def _size_on_walls(primary: Expansion, check: Expansion) -> float:
    """Roughly, from the finer solve at a few points that the plain rule can reach."""
    finer = max(primary, check, key=lambda expansion: sum(expansion.counts))
    rough = wall_probes(finer, 8, spacings=1.5)
    spectra = finer.field(rough.points, plain_depth=0.0)
    return largest((spectra @ finer.transform.inverse(rough.times)).real)
