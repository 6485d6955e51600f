"""The mathematical problem, with no word on how to solve it or what to record."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wavebie.arrays import Complex, Index, Real
from wavebie.geometry.curves.outline import Outline
from wavebie.geometry.graph.edges import Breaks, build_network, network_of_curves
from wavebie.geometry.graph.network import GROUND, OUTER, Edge, Network, Span
from wavebie.geometry.scene import Scene
from wavebie.physics.boundary import (
    Condition,
    FormulaData,
    Ground,
    Patch,
    SignalData,
    SourceTrace,
    patch_slack,
)
from wavebie.physics.bump import Bump
from wavebie.physics.initial import InitialData
from wavebie.physics.media import Loss, Medium, medium_with
from wavebie.physics.signals import Signal, Tone
from wavebie.physics.sources import PointSource, Source
from wavebie.physics.tabulated import FrequencyTable, held_at, table_of

_SOLID_FACE, _THIN_WALL, _INTERFACE = range(3)  # who prevails on a shared edge, first to last
_SHAPING = ("has_plane_waves", "has_source_on_ground")  # decide the ground's mirror and layer


class Stretch(NamedTuple):
    """A piece of boundary with one condition, whose `ν` is on that `side` of travel."""

    curve: int
    outline: Outline
    side: int
    condition: Condition


@dataclass(frozen=True)
class Problem:
    """`u_tt / c² = Δu + sources` in each region of the scene, with a condition on each edge.

    `c`, `density` and `loss` are the outer medium's. `conditions`, `patches` and `insides` have an
    entry for each curve, though the last two may be empty. A patch overrides its curve's condition.
    """

    scene: Scene
    conditions: tuple[Condition, ...]
    sources: tuple[Source, ...] = ()
    c: float = 1.0
    density: float = 1.0
    patches: tuple[tuple[Patch, ...], ...] = ()
    insides: tuple[Medium | None, ...] = ()
    ground: Ground | None = None
    cuts: tuple[tuple[float, ...], ...] = ()
    """For each curve, and last for the ground, more values of `s` that are to be corners."""
    loss: Loss | None = None
    h_polarized: bool = False
    """Whether the field is `H` along the axis, so that `loss` changes the density too."""
    initial: InitialData | None = None
    in_turn: bool = False
    """Whether each source fires alone, so that this stands for all of its `shots`."""
    inherited: tuple[str, ...] = ()
    """For a shot, those of `_SHAPING` that hold for all sources, whose equations it shares."""

    @cached_property
    def shots(self) -> tuple[Problem, ...]:
        """A problem for each source if they fire in turn, and else only this one."""
        if not self.in_turn:
            return (self,)
        inherited = tuple(name for name in _SHAPING if self.ground and getattr(self, name))
        shots = tuple(
            replace(self, sources=(source,), in_turn=False, inherited=inherited)
            for source in self.sources
        )
        for shot in shots:
            vars(shot)["_networks"] = self._networks
        return shots

    @property
    def shot_axis(self) -> tuple[int, ...]:
        """What the shots add to the shape of an array: their number, or nothing."""
        return (len(self.sources),) if self.in_turn else ()

    @cached_property
    def bumps(self) -> tuple[Bump, ...]:
        """The parts of the initial data. Only a valid scene has them."""
        return self.initial.bumps(self.scene, self.media) if self.initial else ()

    @property
    def bump_corners(self) -> list[complex]:
        """Of a box round each of those."""
        return [corner for bump in self.bumps for corner in bump.box]

    @property
    def has_plane_waves(self) -> bool:
        return "has_plane_waves" in self.inherited or len(self.point_sources) < len(self.sources)

    @property
    def point_sources(self) -> list[PointSource]:
        return [source for source in self.sources if isinstance(source, PointSource)]

    @property
    def source_positions(self) -> Complex:
        """Those of the point sources."""
        return np.array([source.position for source in self.point_sources], complex)

    @property
    def sources_by_region(self) -> list[tuple[PointSource, int]]:
        """Each point source, with the region that it is in."""
        regions = self.medium_of(self.source_positions).tolist()
        return list(zip(self.point_sources, regions, strict=True))

    @cached_property
    def has_source_on_ground(self) -> bool:
        if "has_source_on_ground" in self.inherited:
            return True
        return bool((self.scene.place(self.source_positions).wall == len(self.scene.curves)).any())

    @property
    def all_conditions(self) -> list[Condition]:
        """Those of the curves, the ground and every patch."""
        ground = [self.ground.condition] if self.ground else []
        patches = (patch for each in self._patches.values() for patch in each)
        return [*self.conditions, *ground, *(patch.condition for patch in patches)]

    @property
    def conditions_in_force(self) -> list[Condition]:
        """Those that hold on some edge: not buried, wholly patched over or overruled."""
        ground = [self.ground.condition] if self.ground else []
        return ground + [self.condition_of(edge) for edge in self.network().edges]

    @property
    def traces(self) -> list[SourceTrace]:
        """The boundary data that comes from sources beyond the walls."""
        return [each.data for each in self.all_conditions if isinstance(each.data, SourceTrace)]

    @cached_property
    def tone_delays(self) -> tuple[float, float]:
        """The least and the greatest, of the sources and the data; 0 if there are no tones."""
        data = [each.data for each in self.all_conditions]
        signals: list[Signal | None] = [source.signal for source in self.sources]
        signals += [each.signal for each in data if isinstance(each, SignalData | SourceTrace)]
        signals += [each.tone for each in data if isinstance(each, FormulaData)]
        delays = [each.delay for each in signals if isinstance(each, Tone)] or [0.0]
        return min(delays), max(delays)

    @property
    def delay_spread(self) -> float:
        """The longest time between tones that sound together."""
        return max(shot.tone_delays[1] - shot.tone_delays[0] for shot in self.shots or (self,))

    @property
    def singular_points(self) -> list[complex]:
        """Where point sources sit, on either side of the walls."""
        inside = [source.position for source in self.point_sources]
        return list(dict.fromkeys(inside + [trace.position for trace in self.traces]))

    @property
    def is_fundamental(self) -> bool:
        """Whether the fundamental sequence is among the data. It has no useful sum in time."""
        return any(trace.signal is None for trace in self.traces)

    @cached_property
    def media(self) -> tuple[Medium, ...]:
        """One for each region of the network, the outer one first."""
        outer = medium_with(self.c, self.density, self.loss, self.h_polarized)
        return outer, *(each for each in self.insides if each is not None)

    @property
    def has_constant_densities(self) -> bool:
        return all(each.has_constant_density for each in self.media)

    @property
    def speeds(self) -> tuple[float, float]:
        """Of the slowest medium and the fastest."""
        return min(each.c for each in self.media), max(each.c for each in self.media)

    def front_speed(self, duration: float) -> float:
        """Nothing gets further in this time than it would at this speed, in any medium."""
        return max(each.front_speed(duration) for each in self.media)

    @property
    def precursor(self) -> float:
        """How long before its cause a field may stir, in any medium."""
        return max(each.precursor for each in self.media)

    @cached_property
    def has_whole_curves(self) -> bool:
        """Whether each curve is one edge, corners and all. Stored results depend on this rule.

        Separate curves, each with one condition, must bound one lossless medium. A screen must be
        hard or soft. If a wall depends on the frequency, all that absorb must be of that material.
        """
        pairs = zip(self.scene.curves, self.conditions, strict=True)
        lossy_screen = any(each.kind == "impedance" and not curve.closed for curve, each in pairs)
        materials = {each.admittance for each in self.conditions if each.admittance}
        alike = len(materials) == 1 or not any(map(callable, materials))
        simple = alike and self.media[0].is_lossless
        return simple and not lossy_screen and not self._patches and self.scene.has_separate_curves

    @cached_property
    def tables(self) -> list[FrequencyTable]:
        """Those of the walls and media that are tabulated."""
        materials = [*(each.admittance for each in self.all_conditions), *self.insides]
        return list(dict.fromkeys(filter(None, map(table_of, materials))))

    @cached_property
    def kinks(self) -> Real:
        """The rising frequencies at which a table's values change their slope."""
        return np.unique([row for table in self.tables for row in table.frequencies[1:-1]])

    def held_at(self, frequency: float) -> Problem:
        """The same problem at this frequency, with tables that are constant round it."""
        if not self.tables:
            return self
        held = self.with_conditions(
            lambda each: replace(each, admittance=held_at(each.admittance, frequency))
        )
        return replace(held, insides=tuple(held_at(each, frequency) for each in self.insides))

    def with_conditions(self, change: Callable[[Condition], Condition]) -> Problem:
        """With the condition of each curve, of the ground and of every patch changed."""

        def changed(patches: tuple[Patch, ...]) -> tuple[Patch, ...]:
            return tuple(replace(each, condition=change(each.condition)) for each in patches)

        if ground := self.ground:
            ground = replace(
                ground, condition=change(ground.condition), patches=changed(ground.patches)
            )
        conditions, patches = tuple(map(change, self.conditions)), tuple(map(changed, self.patches))
        return replace(self, conditions=conditions, patches=patches, ground=ground)

    def cut(self, cuts: Sequence[Sequence[float]]) -> Problem:
        """The same problem, with nodes to be crowded at these values of `s`."""
        if not any(map(len, cuts)):
            return self
        scene = self.scene.cut(cuts) if self.has_whole_curves else self.scene
        cut = replace(self, scene=scene, cuts=tuple(map(tuple, cuts)))
        vars(cut)["bumps"] = self.bumps
        return cut

    @cached_property
    def stretches(self) -> list[Stretch]:
        """The edges within the hull of the scene."""
        return [
            Stretch(
                edge.spans[0].curve, edge.outline, self.normal_side(edge), self.condition_of(edge)
            )
            for edge in self.network().edges
        ]

    def network(self, ground_span: tuple[float, float] | None = None) -> Network:
        """The edges and regions.

        The ground has edges over `ground_span`, a range of `x`, or by default over its
        patches. That is widened to hold all the places where curves meet it.
        """
        key = ground_span if self.ground else None
        if key not in self._networks:
            self._networks[key] = self._build_network(key)
        return self._networks[key]

    def condition_of(self, edge: Edge) -> Condition:
        """That of the edge's first span, which prevails over the others."""
        return self.condition_on(edge.spans[0])

    def condition_on(self, span: Span) -> Condition:
        """What one curve, or the ground, asks for along an edge."""
        for patch in self._patches.get(span.curve, ()):
            if patch.start <= span.middle <= patch.stop:
                return patch.condition
        if self.ground and span.curve == GROUND:
            return self.ground.condition
        return self.conditions[span.curve]

    def rank(self, span: Span) -> int:
        """On a shared edge the lowest prevails: a solid's face, a thin wall, then an interface."""
        if span.curve == GROUND or self.scene.is_solid(span.curve):
            return _SOLID_FACE
        return _INTERFACE if self.condition_on(span).kind == "interface" else _THIN_WALL

    def normal_side(self, edge: Edge) -> int:
        """1 if the `ν` of the edge's condition and data is to the right of travel, else -1."""
        index = edge.spans[0].curve
        return 1 if index == GROUND else self.scene.side(index)

    def region_of(self, points: Complex) -> Index:
        """The region that each point is in, or `SOLID`. A point on a wall is in the region."""
        return self.scene.place(points).region

    def medium_of(self, points: Complex) -> Index:
        """Indices into `media`, for points in no solid: `region_of`, but free for one medium."""
        return self.region_of(points) if self.media[1:] else np.full(len(points), OUTER)

    @cached_property
    def _networks(self) -> dict[tuple[float, float] | None, Network]:
        return {}

    @cached_property
    def _patches(self) -> dict[int, tuple[Patch, ...]]:
        every = {
            **dict(enumerate(self.patches)),
            GROUND: self.ground.patches if self.ground else (),
        }
        return {index: patches for index, patches in every.items() if patches}

    def _build_network(self, ground_span: tuple[float, float] | None) -> Network:
        scene = self.scene
        if self.has_whole_curves:
            sides = [scene.side(index) for index in range(len(scene.curves))]
            return network_of_curves(scene.outlines, sides, scene.reference)
        cut = [i for i, cuts in enumerate(self.cuts[: len(self.conditions)]) if cuts]
        breaks = {index: self._breaks(index) for index in (*self._patches, *cut)}
        if self.ground:
            breaks[GROUND] = self._breaks(GROUND)
        return build_network(scene.arrangement, breaks, ground_span, self.rank)

    def _breaks(self, index: int) -> Breaks:
        patches = self._patches.get(index, ())
        if index == GROUND:
            extent = max((each.size for each in self.scene.outlines), default=self.scene.size)
        else:
            arcs = self.scene.curves[index].arcs
            extent = abs(arcs[-1].stop - arcs[0].start)
        ends = sorted({s for patch in patches for s in (patch.start, patch.stop)})
        if not (self.cuts and self.cuts[index]):
            return Breaks(ends, patch_slack(patches, extent))
        ends = sorted({*ends, *self.cuts[index]})
        return Breaks(ends, min(patch_slack(patches, extent), *np.diff(ends) / 100, extent))
