"""Rods of foam, of metal and with a complex index, for the contract of steady tones."""

from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.random_cases import Random, pairs, spread
from tests.exact_media import index_and_density
from tests.exact_tones import rod_field

Keys = dict[str, Any]
_SPEED = 343.0


def _porous(random: Random, frequency: float) -> Keys:
    """For tones up to this frequency."""
    inside = {"flow_resistivity": frequency / spread(random, 0.01, 1)}
    if random.random() < 0.5:
        return inside
    length = spread(random, 3e-5, 1e-3)
    return inside | {
        "porosity": random.uniform(0.3, 1),
        "tortuosity": spread(random, 1, 3),
        "viscous_length": length,
        "thermal_length": length * spread(random, 1, 3),
    }


def _optical(random: Random, k: np.ndarray) -> Keys:
    """A table has its rows among the tones, and beyond them."""
    top, form = k.max() / (2 * np.pi), random.integers(3)
    inside: Keys = {"polarization": str(random.choice(["E", "H", "H"]))}
    if form == 0:
        plasma = _SPEED * top * spread(random, 0.7, 3)
        metal = {"plasma": plasma, "damping": plasma * spread(random, 1e-4, 0.3)}
        return inside | {"drude": metal | {"background": spread(random, 1, 6)}}
    if form == 1:
        return inside | {"index": str(complex(spread(random, 0.05, 3), spread(random, 1e-3, 3)))}
    wavelengths = np.geomspace(0.9 / top, 7 / k.min(), random.integers(2, 30)).tolist()
    rows = [[each, spread(random, 0.05, 3), spread(random, 1e-3, 3)] for each in wavelengths]
    return inside | {"index": {"unit": 1, "values": rows}}


def medium(random: Random) -> tuple[np.ndarray, Keys, Callable[..., np.ndarray]]:
    """A few tones, or a sweep. Since `c` is not 1, the first array has `ω` in place of `k`."""
    top = spread(random, 0.1, 6)
    k = np.linspace(top * random.uniform(0.3, 0.9), top, random.choice([3, 150]))
    is_porous = random.random() < 0.35
    inside = _porous(random, _SPEED * top / (2 * np.pi)) if is_porous else _optical(random, k)
    radii = [0.7 + spread(random, 1e-3, 5) for _ in range(3)]
    case = {
        "c": _SPEED,
        "curve": {"shape": "circle", "radius": 1, "inside": inside},
        "sources": {"type": "plane", "direction": 0},
        "receivers": pairs(radii * np.exp(1j * random.uniform(0.1, 3, 3))),
        "tolerance": spread(random, 1e-9, 1e-2),
    }

    def exact(omega: np.ndarray, at: np.ndarray) -> np.ndarray:
        fields = [
            rod_field([each / _SPEED], at, *index_and_density(-1j * each, inside, c=_SPEED))
            for each in omega
        ]
        return np.concatenate(fields)

    return _SPEED * k, case, exact
