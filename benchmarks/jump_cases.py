"""Seeded random tones whose boundary data jumps, each with its exact solution."""

from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.random_cases import Random, pairs, spread
from tests import exact_jumps
from tests.exact_fields import piston

Scene = tuple[dict[str, Any], np.ndarray, Callable[[float, np.ndarray], np.ndarray]]
"""The keys of a case, its receivers, and its field at one wavenumber and any points."""

_DISK = {"shape": "circle", "radius": 1}
_TERMS = 12_000  # of the series on a circle, which then holds 1e-11 beside the wall


def _offsets(random: Random, furthest: float, opening: float = np.pi) -> np.ndarray:
    """From a jump to one to three receivers, within the `opening` anticlockwise from the x axis.

    They are all far from it, all near it, or all nearer than the first nodes may be.
    """
    ranges = [(furthest / 4, furthest), (furthest / 4, furthest), (1e-3, 0.1), (1e-7, 1e-3)]
    low, high = ranges[int(random.integers(len(ranges)))]
    radii = np.array([spread(random, low, high) for _ in range(random.integers(1, 4))])
    return radii * np.exp(1j * opening * random.uniform(0.01, 0.99, len(radii)))


def _driven(kind: str, data: Any) -> dict[str, Any]:
    return {"type": kind, "data": data}


def _piston(k: float, at: np.ndarray, half: float, kind: str = "dirichlet") -> np.ndarray:
    return piston(np.array([-1j * k]), at, half, kind, terms=_TERMS)[0]


def ground(random: Random) -> Scene:
    """Two pistons side by side in a ground of their kind: two patches, or one with a `step`."""
    kind = str(random.choice(["soft", "soft", "soft", "hard"]))
    ends = np.cumsum([0, spread(random, 0.05, 2), spread(random, 0.05, 2)]).tolist()
    second = float(random.choice([0, 1, random.uniform(-2, 2)]))
    patches = [
        {"from": 0, "to": ends[1], "boundary": _driven(kind, 1)},
        {"from": ends[1], "to": ends[2], "boundary": _driven(kind, second)},
    ][: 1 + bool(second)]
    if random.random() < 0.3:
        formula = f"1 + ({second - 1!r})*step(x - {ends[1]!r})"
        patches = [{"from": 0, "to": ends[2], "boundary": _driven(kind, formula)}]

    def field(k: float, at: np.ndarray) -> np.ndarray:
        first, other = (exact_jumps.baffled_strip(k, at, *ends[i : i + 2], kind) for i in (0, 1))
        return first + second * other

    receivers = ends[int(random.integers(2))] + _offsets(random, 5)
    return {"ground": {"boundary": kind, "patches": patches}}, receivers, field


def circle(random: Random) -> Scene:
    """A piston on a disk or in a round room: a patch, or a formula with a `step`."""
    kind = str(random.choice(["dirichlet"] * 4 + ["neumann"]))
    half, outside = spread(random, 0.02, 2.5), random.random() < 0.6
    patch = {"from": 2 * np.pi - half, "to": half, "boundary": _driven(kind, 1)}
    curve = {**_DISK, "boundary": kind, "patches": [patch]}
    if random.random() < 0.5:
        curve = {**_DISK, "boundary": _driven(kind, f"step(x - cos({half!r}))")}
    receivers = np.exp(1j * (half + (-1 if outside else 1) * _offsets(random, 1.5)))
    case = {"domain": "exterior" if outside else "interior", "curve": curve}
    return case, receivers, lambda k, at: _piston(k, at, half, kind)


def dome(random: Random) -> Scene:
    """Half a soft disk with data, on a soft or a hard ground. The data may end before its feet."""
    sign, half = (
        int(random.choice([-1, -1, 1])),
        random.choice([np.pi / 2, random.uniform(0.3, 1.5)]),
    )
    data = 1 if half == np.pi / 2 else f"step(y - cos({float(half)!r}))"
    case = {
        "curve": {**_DISK, "boundary": _driven("soft", data)},
        "ground": {"boundary": "hard" if sign > 0 else "soft"},
    }

    def field(k: float, at: np.ndarray) -> np.ndarray:
        own, image = np.split(_piston(k, np.append(-1j * at, 1j * at), half), 2)
        return own + sign * image

    return case, np.exp(1j * (np.pi / 2 - half) + _offsets(random, 1.5, np.pi / 2)), field


def box(random: Random) -> Scene:
    """A room whose soft floor has data from a corner on. Its sides are soft or hard, and its
    ceiling may absorb."""
    width, height = random.uniform(0.7, 1.5, 2).tolist()
    stop = float(random.choice([width, width * random.uniform(0.2, 0.8)]))
    left, right = (str(each) for each in random.choice(["soft", "soft", "hard"], 2))
    admittance = float(random.choice([0, spread(random, 0.1, 2)]))
    ceiling = {"type": "impedance", "admittance": admittance} if admittance else "hard"
    data = "1" if stop == width else f"step({stop!r} - x)"
    walls: dict[str, Any] = {"edges": {0: _driven("soft", data), 1: right, 2: ceiling, 3: left}}
    if random.random() < 0.3:  # one formula for all four walls
        left, right, admittance = "soft", "soft", np.inf
        walls = {"boundary": _driven("soft", f"{data} * step(-ny - 0.5)")}
    curve = {"shape": "polygon", "vertices": pairs([0, width, width + 1j * height, 1j * height])}
    offsets = _offsets(random, 0.6 * min(stop, height), np.pi / 2)

    def field(k: float, at: np.ndarray) -> np.ndarray:
        return exact_jumps.driven_box(k, at, (width, height), stop, (left, right), admittance)

    receivers = offsets if random.random() < 0.5 else stop - offsets.conj()
    return {"domain": "interior", "curve": {**curve, **walls}}, receivers, field


SCENES = (ground, circle, dome, box)


def jump(
    random: Random,
) -> tuple[np.ndarray, dict[str, Any], Callable[[np.ndarray, np.ndarray], np.ndarray]]:
    """Wavenumbers, the other keys of a case, and its field at wavenumbers and points."""
    case, receivers, field = SCENES[int(random.integers(len(SCENES)))](random)
    case.update(receivers=pairs(receivers), tolerance=spread(random, 1e-6, 1e-2))
    k = np.array([spread(random, 0.2, 8)])
    return k, case, lambda k, at: np.array([field(each, at) for each in k])
