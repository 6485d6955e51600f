"""The error of an expansion as the tolerance defines it: at the outputs, relative to their peak."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.estimate.probes import (
    Probes,
    clear_wall_probes,
    corner_neighbours,
    neighbour_probes,
    pixel_probes,
    receiver_probes,
    wall_probes,
)
from wavebie.estimate.readings import Reading, Sizes, compare, largest, read, with_data_error
from wavebie.estimate.rounding import amplified_in_pulse, phase_error
from wavebie.fields.expansion import Expansion
from wavebie.planning import heuristics, thresholds
from wavebie.planning.errors import Errors
from wavebie.planning.points import held_at_zero
from wavebie.planning.setup import Setup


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
    phase_error: float
    """From rounded places and times, which no comparison sees either; relative to the outputs."""
    tail_ratio: float
    """By how much the data beyond the band or the series may exceed what was seen at its end."""
    reached: bool = True
    aliasing: float = 0.0
    """The relative error of sampled boundary data, which a result of format 1 may record."""
    shots: tuple[Measurement, ...] = ()
    """If the sources fire in turn, that of each shot. This one is then the worst of them."""

    @property
    def readings(self) -> list[Reading]:
        return [reading for reading in (self.receivers, self.pixels) if reading is not None]

    def relative(self, error: float) -> float:
        if error == 0:
            return 0.0
        return error / self.scale if error < math.inf and 0 < self.scale < math.inf else math.inf

    @property
    def errors(self) -> Errors:
        sizes = self.sizes
        data = self.relative(sizes.data) + thresholds.SAFETY * self.aliasing
        space = self.relative(sizes.space) + data
        walls = float(np.clip(self.on_walls, self.scale, self.scale / thresholds.UNREACHED))
        return Errors(
            space=space,
            time=self.relative(self.tail_ratio * sizes.time),
            rounding=self.relative(self.floor * walls + self.phase_error * self.scale),
            data=data,
            wraps_around=0 < thresholds.EARLY_SHARE * sizes.space < sizes.early
            and space < math.inf,
            loudness=self.scale / self.on_walls if self.on_walls else 1.0,
            halving=sizes.time_at_half / sizes.time if sizes.time else 1.0,
            tail_ratio=self.tail_ratio,
        )

    @property
    def total(self) -> float:
        return self.errors.total


class ErrorEstimator:
    """Measures expansions of one case, always at the same probes."""

    def __init__(
        self, setup: Setup, threads: int, free: Callable[[Complex, Real], Real] | None
    ) -> None:
        """`free(points, times)` is a part of the outputs that the expansions lack."""
        self._free = free
        self._setup, self._threads = setup, threads
        self._pixels: Probes | None = None

    def __call__(self, primary: Expansion, check: Expansion, tail_ratio: float) -> Measurement:
        with np.errstate(all="ignore"):  # an unstable solve overflows, and measures as infinite
            found = self._at_outputs(primary, check, tail_ratio)
            seen = any(len(reading.probes.points) for reading in found.readings)
            in_reach = any(self._in_reach(reading.probes) for reading in found.readings)
            loud = found.scale > thresholds.UNREACHED * found.on_walls
            if (
                (in_reach and loud)
                or not _nodes(primary)
                or (seen and self._setup.problem.is_fundamental)
            ):
                return found
            walls = read(primary, check, wall_probes(primary, 32, spacings=1e-6)).sizes
            trusted = _agreed_peak(walls)
            if seen and not (in_reach or trusted > 0):
                # Beside a jump in a soft wall's data, the field on the wall converges very slowly.
                clear = wall_probes(primary, 32, spacings=1.5, at_ends=False)
                trusted = _agreed_peak(read(primary, check, clear).sizes)
        if not seen:
            return replace(found, sizes=walls, scale=walls.peak, reached=False)
        if not trusted > 0 or (in_reach and found.scale > thresholds.UNREACHED * trusted):
            return found
        return replace(found, scale=max(trusted, found.scale), reached=False)

    def _at_outputs(self, primary: Expansion, check: Expansion, tail_ratio: float) -> Measurement:
        setup, outputs = self._setup, self._setup.outputs
        groups: dict[str, Probes] = {}
        found: dict[str, Reading] = {}
        coarser = min(primary, check, key=_nodes)
        if len(outputs.receivers):
            radian = 1 / max(setup.spectrum.bulk(), 10 / (setup.end - setup.origin))
            groups["receivers"] = receiver_probes(outputs, radian, setup.end)
            groups["beside"] = neighbour_probes(coarser, groups["receivers"])
        if frames := outputs.frames:
            self._pixels = self._pixels or pixel_probes(primary, frames, setup.end)
            early = [each.until(float(self._pixels.times.max())) for each in (primary, check)]
            drawn = {"pixels": self._pixels, "corners": corner_neighbours(coarser, self._pixels)}
            if early == [primary, check]:
                groups.update(drawn)
            else:
                readings = compare(early[0], early[1], list(drawn.values()), self._threads)
                found.update(zip(drawn, readings, strict=True))
        readings = compare(primary, check, list(groups.values()), self._threads) if groups else []
        found.update(zip(groups, readings, strict=True))
        receivers, pixels = (
            with_data_error(primary, found[name]) if name in found else None
            for name in ("receivers", "pixels")
        )
        parts = [reading.sizes for reading in (receivers, pixels) if reading]
        neighbours = (found[name].sizes for name in ("beside", "corners") if name in found)
        parts += [Sizes(space=each.space / thresholds.NEIGHBOURS) for each in neighbours]
        sizes = Sizes.largest(parts)
        sizes = replace(
            sizes,
            space=sizes.space * heuristics.junction_safety_factor(setup)
            if setup.exponent < 1
            else sizes.space,
        )
        if self._free:
            sizes = replace(
                sizes, peak=max([0.0, *(self._peak(each) for each in (receivers, pixels) if each)])
            )

        wall_free = setup.problem.is_fundamental or not _nodes(primary)
        on_walls = sizes.peak if wall_free else _size_on_walls(primary, check)
        floor = heuristics.rounding(setup, primary.transform) + amplified_in_pulse(setup, primary)
        return Measurement(
            receivers, pixels, sizes, on_walls, sizes.peak, floor, phase_error(setup), tail_ratio
        )

    def _peak(self, reading: Reading) -> float:
        assert self._free is not None
        free = self._free(reading.probes.points, reading.probes.times[: reading.probes.shown])
        return largest(np.nan_to_num(free) + reading.values)

    def _in_reach(self, probes: Probes) -> bool:
        """Whether a wave could get from the walls to any of these outputs in time."""
        problem, x, y = self._setup.problem, probes.points.real, probes.points.imag
        if not (problem.sources or problem.initial) and held_at_zero(problem, probes.points):
            return False
        speed = problem.front_speed(self._setup.end - self._setup.origin)
        way = speed * (probes.times[: probes.shown].max() - self._setup.arrival)
        return problem.ground is not None or any(
            (np.hypot(x - x.clip(low.real, high.real), y - y.clip(low.imag, high.imag)) < way).any()
            for low, high in (outline.box for outline in problem.scene.outlines)
        )


def _agreed_peak(sizes: Sizes) -> float:
    """Only what both solves agree on may serve as a scale."""
    return sizes.peak - sizes.space - sizes.time / 3


def _nodes(expansion: Expansion) -> int:
    return sum(expansion.counts)


def _size_on_walls(primary: Expansion, check: Expansion) -> float:
    """Roughly, from the finer solve at a few points that the plain rule can reach."""
    finer = max(primary, check, key=_nodes).until(-math.inf)
    rough = clear_wall_probes(finer, 8, spacings=1.5)
    spectra = finer.field(rough.points, plain_depth=0.0)
    return largest((spectra @ finer.transform.inverse(rough.times)).real)
