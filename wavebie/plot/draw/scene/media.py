"""Tints for the media of penetrable bodies."""

from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch

from wavebie.arrays import Complex, to_pairs
from wavebie.physics.problem import Problem

_TINTS = ("#cfe6f5", "#fde5c2", "#d5edcf", "#ecdcf0", "#f8f3b8", "#f9d6d5")


def draw_media(axes: Axes, problem: Problem, lines: list[Complex]) -> list[Patch]:
    """Fill each penetrable body, inner ones last. Returns the keys for a legend."""
    insides = {index: each for index, each in enumerate(problem.insides) if each is not None}
    if not insides:
        return []
    outer = problem.media[0]
    media = [medium for medium in dict.fromkeys(insides.values()) if medium != outer]
    tints = {outer: "white"} | {each: _TINTS[n % len(_TINTS)] for n, each in enumerate(media)}
    order = sorted(insides, key=lambda index: problem.scene.arrangement.depth[index])
    fills = PolyCollection([to_pairs(lines[index]) for index in order], linewidths=0, gid="media")
    fills.update({"facecolor": [tints[insides[index]] for index in order], "zorder": 0.5})
    axes.add_collection(fills, autolim=False)
    labels = {each: each.label for each in [outer, *media]}
    if len(media) > len(_TINTS):
        labels = {outer: labels[outer], media[0]: f"{len(media)} other media"}
    return [Patch(fc=tints[each], ec="#999999", lw=0.5, label=labels[each]) for each in labels]
