"""Are steady tones, band levels and decay times within their stated errors? Seeded random cases.

`python -m benchmarks.tones_contract [COUNT [FIRST_SEED]]` fails if any one of them is not.
"""

import logging
import sys
import warnings
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import jn_zeros, jnp_zeros

import wavebie
from benchmarks.contract import conclude
from benchmarks.contrast_cases import contrast
from benchmarks.decay_cases import decay
from benchmarks.jump_cases import jump
from benchmarks.media_cases import medium
from benchmarks.random_cases import Random, pairs, spread
from benchmarks.random_scenes import scene
from benchmarks.resonance_cases import band, pair, resonance
from tests import exact_tones
from tests.exact_tones import disk_field, impedance_echo, point_field, rod_field

COUNT = 300
Drawn = tuple[np.ndarray, dict[str, Any], Callable[[np.ndarray, np.ndarray], np.ndarray]]
"""Wavenumbers, the other keys of a case, and its scattered field at wavenumbers and points."""

_REFERENCE_SECONDS = 20
_DISK = {"shape": "circle", "radius": 1}
_PLANE = {"type": "plane", "direction": 0}


def _near(random: Random, resonance: float) -> np.ndarray:
    """On a resonance, beside it, and anywhere."""
    return resonance * np.array([1, 1 + spread(random, 1e-13, 1e-3), spread(random, 1e-3, 2)])


def _round(random: Random, nearest: float, furthest: float) -> list[list[float]]:
    """One to three receivers above the x axis."""
    radii = [nearest + spread(random, 1e-3, furthest) for _ in range(random.integers(1, 4))]
    return pairs(radii * np.exp(1j * random.uniform(0.1, 3, len(radii))))


def _wall(random: Random) -> tuple[dict[str, Any], Any]:
    """Its keys, and what `disk_field` calls it."""
    beta = spread(random, 0.01, 5)
    lossy = {"type": "impedance", "admittance": beta}
    return [({"type": "soft"}, "soft"), ({}, 0), (lossy, beta)][int(random.integers(3))]


def disk(random: Random) -> Drawn:
    keys, wall = _wall(random)
    zeros = (jn_zeros if wall == "soft" else jnp_zeros)(int(random.integers(9)), 6)
    case = {
        "curve": _DISK,
        "boundary": keys,
        "sources": _PLANE,
        "receivers": _round(random, 1, 300),
    }
    case["tolerance"] = spread(random, 1e-11, 1e-2)
    return _near(random, random.choice(zeros)), case, lambda k, at: disk_field(k, at, wall)


def block(random: Random) -> Drawn:
    """A rectangle that radiates a hidden source's field; free, or on a hard ground."""
    (keys, _), (a, b) = _wall(random), random.uniform(0.5, 1.2, 2).tolist()
    source = complex(*(random.uniform(-0.3, 0.3, 2) * [a, b]))
    boundary = {**keys, "data": {"source": [source.real, source.imag]}}
    case = {"curve": {"shape": "rectangle", "width": a, "height": b}, "boundary": boundary}
    if random.random() < 0.4:
        # The source is in the ground's plane, so its field has no flux through that.
        source = complex(source.real, -b / 2)
        boundary["data"], case["ground"] = {"source": [source.real, source.imag]}, {"y": -b / 2}
    case.update(receivers=_round(random, 0.86, 10), tolerance=spread(random, 1e-8, 1e-2))
    resonance = np.pi * np.hypot(random.integers(1, 4) / a, random.integers(1, 3) / b)
    return _near(random, resonance), case, lambda k, at: point_field(k, at, source)


def room(random: Random) -> Drawn:
    """A round room whose wall has the data of a source outside."""
    (keys, wall), source = _wall(random), 1.2 + 1j * random.uniform(0, 2)
    case = {
        "domain": "interior",
        "curve": _DISK,
        "boundary": {**keys, "data": {"source": [source.real, source.imag]}},
        "receivers": _round(random, 0, 0.999),
        "tolerance": spread(random, 1e-10, 1e-2),
    }
    zeros = (jn_zeros if wall == "soft" else jnp_zeros)(int(random.integers(9)), 6)
    return _near(random, random.choice(zeros))[1:], case, lambda k, at: point_field(k, at, source)


def rod(random: Random, count: int = 3) -> Drawn:
    index, density = spread(random, 0.4, 2.2), spread(random, 0.1, 10)
    case = {
        "curve": {**_DISK, "inside": {"c": 1 / index, "density": density}},
        "sources": _PLANE,
        "receivers": _round(random, 0.7, 5),
        "tolerance": spread(random, 1e-9, 1e-2),
    }
    top = spread(random, 0.1, 14)
    k = np.linspace(top * random.uniform(0.4, 0.95), top, count)
    return k, case, lambda k, at: rod_field(k, at, index, density)


def sweep(random: Random) -> Drawn:
    """Through the sharp resonances of a rod, or past those of a solid disk's inside."""
    if random.random() < 0.7:
        return rod(random, 400)
    k, case, exact = disk(random)
    return np.linspace(0.6 * k[0], k[0], 400), case, exact


def ground(random: Random) -> Drawn:
    beta, source = spread(random, 0.01, 2), 1j * spread(random, 0.05, 2)
    case = {
        "ground": {"boundary": {"type": "impedance", "admittance": beta}},
        "sources": {"type": "point", "position": [0, source.imag]},
        "receivers": _round(random, 0.5, 10),
        "tolerance": spread(random, 1e-7, 1e-2),
    }

    def exact(k: np.ndarray, at: np.ndarray) -> np.ndarray:
        return np.array([[impedance_echo(each, point, source, beta) for point in at] for each in k])

    return np.array([spread(random, 0.05, 10)]), case, exact


def junctions(random: Random) -> Drawn:
    """A far tighter solve is the reference."""
    case = {key: value for key, value in scene(random).case.items() if key != "time"}
    case.setdefault("domain", "exterior" if "ground" in case else "interior")
    if "inside" not in case["curves"][0]:  # a wall could then seal the second block off
        case["curves"][1]["edges"] = {}
    frequency = case["sources"].pop("signal")["frequency"]

    def tighter(k: np.ndarray, at: np.ndarray) -> np.ndarray:
        tight = {**case, "tolerance": 1e-3 * case["tolerance"]}
        return exact_tones.solve_tones(k, _REFERENCE_SECONDS, **tight).receivers.scattered

    return np.array([4 * np.pi * frequency]), case, tighter


DERIVED = (band, decay)
"""These judge a number that is derived from a result, and give their own outcome."""
KINDS = (
    disk,
    block,
    room,
    rod,
    sweep,
    ground,
    junctions,
    resonance,
    pair,
    jump,
    contrast,
    medium,
    *DERIVED,
)


def outcome(seed: int) -> tuple[str, float, bool]:
    """The kind, the least estimate over true error, and whether the tolerance is met."""
    kind = KINDS[seed % len(KINDS)]
    if kind in DERIVED:
        return kind.__name__, *kind(np.random.default_rng(seed))
    k, case, exact = kind(np.random.default_rng(seed))
    with warnings.catch_warnings(action="ignore", category=wavebie.AccuracyWarning):
        result = exact_tones.solve_tones(k, **case)
        errors = exact_tones.true_errors(result, exact(k, exact_tones.places(result)))
    estimates = result.errors.estimate[np.searchsorted(np.sort(k), k)]
    # An estimate of 1 says that no digit is known, whatever the error is.
    ratios = np.where(estimates < 1, estimates / np.maximum(errors, 1e-300), np.inf)
    return kind.__name__, float(ratios.min()), result.within_tolerance


def main(count: int = COUNT, first: int = 0) -> None:
    logging.getLogger("wavebie").disabled = True
    by_kind = defaultdict(list)
    for seed in range(first, first + count):
        kind, ratio, met = outcome(seed)
        by_kind[kind].append((ratio, met))
        if not (ratio >= 1 and met):
            verdict = "met" if met else "missed"
            print(f"seed {seed} ({kind}): {verdict}, estimate / error {ratio:.2g}", flush=True)
    conclude(by_kind, "tones.md" if (count, first) == (COUNT, 0) else None)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
