"""A tree of clusters of bodies."""

import numpy as np

from wavebie.arrays import Complex, Index

_FAN = 4  # clusters that merge at once


def merges(centres: Complex) -> list[list[list[int]]]:
    """Levels of a tree that halves the bodies across their longer extent, from the leaves up."""
    groups: list[Index] = [np.arange(len(centres))]
    levels = []
    while any(len(group) > 1 for group in groups):
        families = [_split(group, centres) for group in groups]
        groups = [child for family in families for child in family]
        ends = np.cumsum([len(family) for family in families])
        levels.append(
            [list(range(end - len(f), end)) for end, f in zip(ends, families, strict=True)]
        )
    if levels:
        levels[-1] = [[int(groups[i][0]) for i in family] for family in levels[-1]]
    return levels[::-1]


def _split(group: Index, centres: Complex) -> list[Index]:
    if len(group) <= 2 * _FAN:
        return list(group[:, None])
    parts = [group]
    while len(parts) < _FAN:
        parts += np.array_split(lengthwise(parts.pop(0), centres), 2)
    return parts


def lengthwise(chosen: Index, points: Complex) -> Index:
    """Some of the points, in their order along the longer side of their box."""
    x, y = points[chosen].real, points[chosen].imag
    return chosen[np.argsort(x if np.ptp(x) > np.ptp(y) else y, kind="stable")]
