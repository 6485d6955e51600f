"""Seeded random tones on bodies far lighter or heavier than what is round them.

`contrast` is one of the kinds of `benchmarks.tones_contract`. The truth is the Mie series.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.random_cases import Random, pairs, spread
from tests.exact_layers import circles, layered_field, minnaert
from tests.exact_tones import point_field


def contrast(
    random: Random,
) -> tuple[np.ndarray, dict[str, Any], Callable[[np.ndarray, np.ndarray], np.ndarray]]:
    """Wavenumbers, the other keys of a case, and its scattered field at wavenumbers and points.

    One to three concentric circles are free, in a round room, or half sunk in a hard ground. The
    tones are at the Minnaert resonance of the lightest, beside it, and anywhere.
    """
    layers = [(radius, spread(random, 0.3, 3), _density(random)) for radius in _radii(random)]
    setting = random.choice(["free", "free", "room", "ground"])
    room = random.uniform(3.5, 5) if setting == "room" else None
    case = {"curves": circles(layers, room), "tolerance": spread(random, 1e-10, 1e-3)}
    case["solver"] = "iterative" if random.random() < 0.3 else "auto"
    turn = np.exp(1j * random.uniform(0.5, 2.6, 4))
    case["receivers"] = pairs(random.uniform([0.05, 0.8, 1.1], [0.2, 0.95, 2]) * turn[:3])
    source = None
    if setting != "free" or random.random() < 0.5:
        source = turn[3] * random.choice([0.25, 3.0])
        case["sources"] = {"type": "point", "position": pairs(source)[0]}
    else:
        case["sources"] = {"type": "plane", "direction": 0}
    if setting == "room":
        case["domain"] = "interior"
    elif setting == "ground":
        case.update(ground={"y": 0}, tolerance=max(case["tolerance"], 1e-8))

    def exact(k: np.ndarray, at: np.ndarray) -> np.ndarray:
        field = layered_field(k, at, layers, source, room)
        if setting != "ground":
            return field
        radii = [radius for radius, _, _ in layers]
        home = int(np.searchsorted(radii, abs(source)))
        speed = [*(c for _, c, _ in layers), 1][home]
        image = point_field(k / speed, at, source.conjugate())
        field += layered_field(k, at, layers, source.conjugate())
        return field + image * (np.searchsorted(radii, abs(at)) == home)

    radius, c, density = min(layers, key=lambda layer: layer[2])
    resonance = minnaert(radius, c, min(density, 0.1))
    k = resonance * np.array([1, 1 + spread(random, 1e-6, 0.3)])
    return np.append(k, spread(random, 1e-7, 2)), case, exact


def _radii(random: Random) -> list[float]:
    """Clear of the source and the receivers."""
    return [random.uniform(0.35, 0.45), random.uniform(0.6, 0.7), 1.0][random.integers(3) :]


def _density(random: Random) -> float:
    return float(10 ** random.choice([-8, 8, *random.uniform(-8, [0, 0, 8])]))
