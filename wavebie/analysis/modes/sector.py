"""The part of the plane of `s = -decay + iω` that is searched, and the tiles that cover it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from wavebie.arrays import Complex, Mask, Real
from wavebie.errors import InputError
from wavebie.operators.media import Absorption
from wavebie.physics.problem import Problem

TRUSTED = 0.8
"""A tile lies within this share of its contour's radius."""
_MARGIN = 1e-3  # of |s|, so that a resonance on the border is seen by every search
_FROM_ORIGIN = 0.45  # radius over |s|; the kernel has a branch point at s = 0
_RADIANS = 5.0  # radius times the time to cross the scene, for the rule to resolve exp(s t)
_PER_CONTOUR = 20  # eigenvalues expected
_SMALLEST = 1e-3  # radius over |s|, at which a material's singularity counts as in the sector
_CLEARANCE = 1.5  # radii from a contour's centre to such a singularity
_SINGULAR = 0.15  # radius over |s| of a tile that may hold one
_GUESS_CLEARANCE = 2.5  # as `_CLEARANCE`; such a contour cannot be spared by halving
_SOFT = 1.5  # an admittance at which a surface wave is nearly twice as short as a free one
_CIRCLE = np.exp(2j * math.pi * np.arange(128) / 128)
_ANALYTIC = 1e-9  # the share of negative powers in a Laurent series that is put down to aliasing


class SingularMaterial(InputError):
    """A pole of an admittance is in the sector. Surface waves have resonances without end there."""


@dataclass(frozen=True)
class Sector:
    """`low <= ω <= high`, `Q = ω/(2 decay) >= min_q` and `decay <= max_decay`."""

    low: float
    high: float
    min_q: float
    max_decay: float = math.inf
    clear_q: float = 0.0
    """Below this Q a material may have poles, round which resonances cannot be counted."""

    def depth(self, omega: Real | float) -> Real:
        """The greatest decay at these frequencies."""
        return np.minimum(omega / (2 * self.min_q), self.max_decay)

    @property
    def clear(self) -> Sector:
        """The part that has no such poles."""
        return replace(self, min_q=max(self.min_q, self.clear_q), clear_q=0.0)

    def holds(self, s: Complex, slack: Real | float = 0.0) -> Mask:
        """Which values are in it, or within `slack |s|` of it."""
        near = slack * abs(s)
        deep = -s.real - near > self.depth(s.imag)
        return (s.imag + near >= self.low) & (s.imag - near <= self.high) & ~deep

    @property
    def samples(self) -> Complex:
        omega = np.geomspace(self.low, self.high, 2000)
        return (1j * omega - np.outer(np.linspace(0, 1, 9), self.depth(omega))).ravel()


@dataclass(frozen=True)
class Tile:
    """A box of `ω` and `decay`."""

    low: float
    high: float
    shallow: float
    deep: float
    failures: int = 0
    """How many contours round it have failed."""
    singular: bool = False
    """Whether a material has a pole in or beside it. Its contour then gives only guesses."""

    @property
    def centre(self) -> complex:
        return complex(-(self.shallow + self.deep), self.low + self.high) / 2

    @property
    def radius(self) -> float:
        """Of its contour."""
        return math.hypot(self.high - self.low, self.deep - self.shallow) / (2 * TRUSTED)

    def halves(self, sector: Sector) -> list[Tile]:
        """Cut across the longer side, less what is outside the sector."""
        if self.high - self.low > self.deep - self.shallow:
            middle = math.sqrt(self.low * self.high)
            parts = replace(self, high=middle), replace(self, low=middle)
        else:
            parts = replace(self, deep=-self.centre.real), replace(self, shallow=-self.centre.real)
        cut = (replace(each, deep=min(each.deep, _depth(each.high, sector))) for each in parts)
        return [each for each in cut if each.deep >= each.shallow]


def _depth(omega: float, sector: Sector) -> float:
    return float(sector.depth(omega)) + omega * _MARGIN


def crossing_time(problem: Problem) -> float:
    """The longest that a wave takes between two points of one region, or their mirror images."""
    scene = problem.scene
    low, high = scene.box
    if scene.ground is not None:
        low = complex(low.real, 2 * scene.ground - high.imag)
    pairs = zip(scene.outlines, problem.insides, strict=False)
    return max([abs(high - low) / problem.c, *(o.size / each.c for o, each in pairs if each)])


def _weyl(problem: Problem, low: float, high: float) -> float:
    """Weyl's law for the count between two values of `ω`, of true and spurious eigenvalues."""
    area = sum(abs(each.area) for each in problem.scene.outlines if each.curve.closed)
    return (high**2 - low**2) * area / (4 * math.pi * problem.speeds[0] ** 2)


def fewest_tiles(problem: Problem, low: float, high: float) -> float:
    """That can cover a range of `ω`."""
    by_width = (high - low) * crossing_time(problem) / (2 * _RADIANS)
    return max(by_width, _weyl(problem, low, high) / _PER_CONTOUR)


def cover(problem: Problem, sector: Sector) -> Iterator[Tile]:
    """Tiles that are small enough for one contour each, by rising frequency."""
    crossing, high = crossing_time(problem), sector.high * (1 + _MARGIN)
    pending = [Tile(sector.low * (1 - _MARGIN), high, 0.0, _depth(high, sector))]
    materials = _materials(problem)
    while pending:
        tile = pending.pop()
        s, radius = tile.centre, tile.radius
        expected = _weyl(problem, abs(s) - radius, abs(s) + radius)
        if radius > min(_FROM_ORIGIN * abs(s), _RADIANS / crossing) or expected > _PER_CONTOUR:
            pending += tile.halves(sector)[::-1]
        elif all(_is_analytic(each, s, _CLEARANCE * radius) for each in materials):
            yield tile
        elif radius > (_SINGULAR if sector.clear_q else _SMALLEST) * abs(s):
            pending += tile.halves(sector)[::-1]
        elif sector.clear_q:
            yield replace(tile, singular=True)
            if tile.shallow < _depth(tile.high, sector.clear):
                yield from cover(problem, replace(sector.clear, low=tile.low, high=tile.high))
        else:
            raise SingularMaterial(
                f"a material is singular near the frequency {s.imag / (2 * math.pi):.3g} and "
                f"Q = {s.imag / (-2 * s.real):.3g}, where resonances may crowd without end; raise "
                "the least Q well above that, or keep the range clear of that frequency"
            )


def tiles_round(problem: Problem, guesses: Complex, tile: Tile) -> list[Tile]:
    """For each guess in a singular tile, one round it that keeps clear of the materials' poles.

    The surface waves that crowd round such a pole, where a wall is nearly soft, are passed over.
    """
    materials, found = _materials(problem), list[Tile]()
    walls = [each for each in _absorptions(problem) if callable(each.admittance)]
    for s in guesses[abs(guesses - tile.centre) < TRUSTED * tile.radius].tolist():
        if any(abs(each.at(np.array([s]))[0]) * each.speed > _SOFT * abs(s) for each in walls):
            continue
        radius = tile.radius
        while radius > _SMALLEST * abs(s) and not all(
            _is_analytic(each, s, _GUESS_CLEARANCE * radius) for each in materials
        ):
            radius /= 2
        half = TRUSTED * radius / math.sqrt(2)
        if radius > _SMALLEST * abs(s) and all(abs(s - t.centre) > t.radius / 2 for t in found):
            found.append(Tile(s.imag - half, s.imag + half, -s.real - half, -s.real + half))
    return found


def largest_wavenumber(problem: Problem, sector: Sector) -> float:
    """Along any wall, in terms of the outer medium's nominal speed.

    A wall with `Re κ < 0` carries a surface wave `exp(κ distance)`, shorter than a free one.
    """
    s = sector.clear.samples
    found = [abs(medium.wavenumber(s)).max() * medium.c for medium in problem.media]
    for wall in _absorptions(problem):
        kappa = wall.at(s) * wall.speed
        found.append(np.sqrt(kappa**2 - s**2).real[kappa.real < 0].max(initial=0.0))
    return float(max(found)) / problem.c


def _absorptions(problem: Problem) -> set[Absorption]:
    """Of each wall in each medium."""
    walls = {each.admittance for each in problem.conditions_in_force if each.admittance}
    return {
        Absorption(each.admittance_of(wall), each.c) for wall in walls for each in problem.media
    }


def _materials(problem: Problem) -> list[Callable[[Complex], Complex]]:
    lossy = [medium.wavenumber for medium in problem.media if not medium.is_lossless]
    return [*(each.at for each in _absorptions(problem) if callable(each.admittance)), *lossy]


def _is_analytic(function: Callable[[Complex], Complex], centre: complex, radius: float) -> bool:
    with np.errstate(all="ignore"):
        series = abs(np.fft.fft(function(centre + radius * _CIRCLE)))
    return bool(series[-len(series) // 8 :].max() <= _ANALYTIC * series.max())
