"""Corners and free ends that lie on another curve, or miss it by rounding."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from wavebie.geometry.curves.locate import feet
from wavebie.geometry.curves.outline import place
from wavebie.geometry.graph.network import GROUND
from wavebie.geometry.graph.tracks import Tracks

# A point that is within reach of both sides of a corner is within this many reaches of its tip.
DIAGONAL = 1.5


@dataclass(frozen=True)
class Joint:
    """Corner number `corner` of `curve` is `miss` from `foot`, which is at `u` on `arc` of `other`.

    `foot` is relative to the reference point. At a corner of `other`, `u` is exactly 0 or 1.
    """

    curve: int
    corner: int
    other: int
    arc: int
    u: float
    foot: complex
    miss: float


def find_joints(tracks: Tracks) -> list[Joint]:
    """Only corners and ends reach out, so a smooth body stays apart however narrow its gap is."""
    joints = [
        joint
        for pair in tracks.pairs
        for i, j in (pair, pair[::-1])
        if i != GROUND and not tracks.curve(i).periodic
        for joint in _corners_on(tracks, i, j)
    ]
    # A curve that runs along a periodic one must be cut where that has its seam.
    met = dict.fromkeys((joint.other, joint.curve) for joint in joints)
    seams = [(i, j) for i, j in met if tracks.curve(i).periodic]
    return joints + [joint for i, j in seams for joint in _corners_on(tracks, i, j)]


def describe_joints(tracks: Tracks, joints: list[Joint]) -> list[str]:
    """One sentence for each place where a gap or an overshoot was closed."""
    told: dict[tuple[frozenset[int], str], str] = {}
    # Of two corners that miss each other, an open curve's or a small one's is the one that moves.
    for joint in sorted(joints, key=lambda j: (tracks.curve(j.curve).closed, tracks.size(j.curve))):
        curve, other = tracks.curve(joint.curve), tracks.curve(joint.other)
        if joint.miss > tracks.touch(joint.curve, joint.other) and not curve.periodic:
            size, point = tracks.size(joint.curve, joint.other), joint.foot + tracks.reference
            # Two corners that miss each other give two joints, with nearly the same foot.
            key = frozenset((joint.curve, joint.other)), place(point, 100 * size)
            told.setdefault(
                key,
                f"{curve.name} misses {other.name} by {joint.miss:.2g} at {place(point, size)}, "
                "and is joined to it; if a gap is meant, make it wider than "
                f"{tracks.reach(joint.curve, joint.other):.2g}",
            )
    return list(told.values())


def _corners_on(tracks: Tracks, i: int, j: int) -> Iterator[Joint]:
    curve, other = tracks.curve(i), tracks.curve(j)
    corners = curve.corners[:-1] if curve.closed else curve.corners
    corners, reach = corners + (curve.origin - other.origin), tracks.reach(i, j)
    found = feet(tracks.outlines[j], corners, reach)
    for corner, arc, u, foot in zip(found.index, found.arc, found.u, found.foot, strict=True):
        if abs((tip := other.corners[arc + round(u)]) - foot) <= DIAGONAL * reach:
            u, foot = round(u), tip
        miss = float(abs(corners[corner] - foot))
        yield Joint(i, int(corner), j, int(arc), float(u), complex(foot) + tracks.shift(j), miss)
