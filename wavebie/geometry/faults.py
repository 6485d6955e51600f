"""Geometry that makes no sense, and what to tell the user about it."""

from __future__ import annotations

import math

import numpy as np

from wavebie.errors import GeometryError
from wavebie.geometry.curves.contact import find_contact
from wavebie.geometry.curves.curve import Curve
from wavebie.geometry.curves.locate import locate
from wavebie.geometry.curves.outline import Outline, place

# No grading of nodes resolves a wedge that is sharper than this.
CUSP = math.radians(0.1)
# Curves that graze are in contact over a stretch, so the place has two digits fewer.
_SMEAR = 100


def check_simple(outline: Outline) -> None:
    """Refuse a curve that folds back on itself or meets itself."""
    curve = outline.curve
    if not curve.periodic:
        chords = np.diff(outline.points)
        fold = math.pi - abs(np.angle(chords * np.roll(chords, 1).conj()))
        fold[0] = fold[0] if curve.closed else math.pi
        # Chords of two curved faces may be closer in angle than the faces are.
        at_corner = np.diff(outline.arc, prepend=-1) > 0
        fold[at_corner] = np.maximum(fold[at_corner], math.pi - curve.turns[:-1])
        if fold.min() < CUSP:
            tip = outline.points[fold.argmin()] + curve.origin
            raise GeometryError(
                f"{curve.name} folds back on itself at {place(tip, outline.size)}; "
                "open the angle, or model the spike as a separate open curve",
                tip,
            )
    if (where := find_contact(outline, outline)) is not None:
        raise GeometryError(
            f"{curve.name} crosses or touches itself near {place(where, outline.size)}; check the "
            "order of its points, or that its range goes round only once",
            where,
        )


def grazing(a: Outline, b: Outline, where: complex, size: float) -> GeometryError:
    """Two curves meet at no angle."""
    if a.curve.closed and b.curve.closed:
        found = locate(a, b.points + b.curve.origin)
        sides = found.enclosed[~found.on_wall]
        if not len(sides) or sides.all() != sides.any():
            return overlapping(a.curve, b.curve, where, size)
        # Sinking one body into another would make them overlap.
        cure = "leave a gap, give one a flat face against the other, or draw them as one curve"
    else:
        cure = "sink one a little into the other, or leave a gap"
    return GeometryError(
        f"{a.curve.name} and {b.curve.name} just touch near {place(where, _SMEAR * size)}, in a "
        f"cusp that cannot be resolved; {cure}",
        where,
    )


def overlapping(a: Curve, b: Curve, where: complex, size: float) -> GeometryError:
    """The insides of two closed curves have a part in common, and neither holds the other."""
    return GeometryError(
        f"{a.name} and {b.name} overlap near {place(where, size)}; move them until they at most "
        "share a face, put one wholly inside the other, or join them into one curve",
        where,
    )


def outside_room(curve: Curve, room: Curve, where: complex | None = None) -> GeometryError:
    """A curve is not within the one that should enclose the scene."""
    return GeometryError(
        f"{curve.name} lies outside {room.name}, so no curve encloses the others; "
        "set domain: exterior, or add a wall round them",
        where,
    )


def inside_solid(
    curve: Curve, solid: Curve, exterior: bool, where: complex | None = None
) -> GeometryError:
    """A curve is wholly within a solid body."""
    cure = "set domain: interior, or remove it" if exterior else "remove or move it"
    return GeometryError(
        f"{curve.name} lies inside {solid.name}, where no wave reaches; {cure}, or give "
        f"{solid.name} a medium with 'inside'",
        where,
    )
