"""Random sweeps through sharp resonances, and random band levels, with their exact values."""

import warnings

import numpy as np

import wavebie
from benchmarks.random_cases import Random, pairs, spread
from tests.exact_resonances import band_mean, rod_resonances
from tests.exact_tones import disk_field, point_field, rod_field, solve_tones

_SHARPEST = 1e9  # Q
_DISK = {"shape": "circle", "radius": 1}
_PLANE = {"type": "plane", "direction": 0}


def _receivers(random: Random, inside: bool) -> np.ndarray:
    radii = [random.uniform(0.6, 0.95) if inside else spread(random, 1.05, 30), 3]
    return (radii * np.exp(1j * random.uniform(0, 3, 2)))[: random.integers(1, 3)]


def resonance(random: Random) -> tuple:
    """One tone or many, of which one is on a resonance of a rod or on its flank."""
    index, density = random.uniform(1.8, 3.2), spread(random, 0.5, 2)
    poles = rod_resonances(index, density, 8 / index, 38 / index)
    quality = np.log(poles.real / abs(2 * poles.imag).clip(1e-30))
    wanted = np.log(spread(random, 1e3, _SHARPEST))
    pole = poles[np.where(quality < np.log(_SHARPEST), abs(quality - wanted), np.inf).argmin()]
    on = pole.real + pole.imag * random.choice([0, 1, -3])
    count = int(random.choice([0, 8, 40, 200]))
    others = on * (1 + spread(random, 1e-3, 0.1) * (np.linspace(0, 1, count) - random.random()))
    case = {
        "curve": {**_DISK, "inside": {"c": 1 / index, "density": density}},
        "sources": _PLANE,
        "receivers": pairs(_receivers(random, random.random() < 0.3)),
        "tolerance": spread(random, 1e-6, 1e-2),
    }
    return np.union1d(others, [on]), case, lambda k, at: rod_field(k, at, index, density)


def pair(random: Random) -> tuple:
    """A sweep with a tone on a mode of a rod that is not quite round, so that its modes split.

    The reference is each tone by itself, at a far tighter tolerance.
    """
    index, squeeze = random.uniform(2.5, 4), spread(random, 1e-3, 0.15)
    curve = {"shape": "ellipse", "a": 1, "b": 1 - squeeze, "inside": {"c": 1 / index}}
    scene, top = {"domain": "exterior", "curve": curve}, 2.3 / index
    found = wavebie.modes({**scene, "tolerance": 1e-10}, 0.92 * top, top, min_q=300, shapes=False)
    on = 2 * np.pi * found.modes[random.integers(len(found.modes))].frequency
    k = np.union1d(on * np.linspace(0.8, random.uniform(1.02, 1.1), 120), [on])
    case = {**scene, "sources": {"type": "plane", "direction": 20}, "receivers": [[0.7, 0.2]]}

    def alone(k: np.ndarray, at: np.ndarray) -> np.ndarray:
        tight = {**case, "tolerance": 1e-7}
        parts = np.array_split(k, len(k) // 5)  # too few tones for a sweep
        return np.vstack([solve_tones(part, **tight).receivers.scattered for part in parts])

    return k, {**case, "tolerance": spread(random, 1e-3, 1e-2)}, alone


def band(random: Random) -> tuple[float, bool]:
    """The least uncertainty over error of a band's level, and whether chosen tones give 0.1 dB.

    The scene is a rod, a solid disk, or a source above a ground; the tones are fixed or not.
    """
    scene, poles = random.choice(["rod", "rod", "disk", "ground"]), np.empty(0)
    centre = 10 ** (int(random.integers(-4, 3)) / 10)
    low, high = 2 * np.pi * centre * 10 ** np.array([-0.05, 0.05])
    at = _receivers(random, scene == "rod" and random.random() < 0.6)
    case = {"domain": "exterior", "curve": _DISK, "sources": _PLANE}
    index, source = random.uniform(1.5, 2.6), 1j * spread(random, 0.5, 30)
    if scene == "rod":
        case["curve"] = {**_DISK, "inside": {"c": 1 / index}}
        poles = rod_resonances(index, 1, 0.95 * low, 1.05 * high)
    elif scene == "ground":
        case = {"ground": "hard", "sources": {"type": "point", "position": pairs([source])[0]}}

    def free(k: np.ndarray) -> np.ndarray:
        return (
            point_field(k, at, source) if scene == "ground" else np.exp(1j * np.outer(k, at.real))
        )

    def total(k: np.ndarray) -> np.ndarray:
        if scene == "rod":
            return rod_field(k, at, index, 1) + free(k) * (abs(at) > 1)
        return free(k) + (
            point_field(k, at, -source) if scene == "ground" else disk_field(k, at, 0)
        )

    harmonic = {"from": centre, "to": centre, "bands": 3}
    if fixed := random.random() < 0.5:
        harmonic["per_band"] = int(spread(random, 6, 120))
    case.update(harmonic=harmonic, receivers=pairs(at), tolerance=spread(random, 1e-5, 1e-3))
    with warnings.catch_warnings(action="ignore", category=wavebie.AccuracyWarning):
        found = wavebie.spectrum(wavebie.solve(case, workers=1), bands=3)
    means = (band_mean(lambda k, u=u: abs(u(k)) ** 2, low, high, poles, 64) for u in (total, free))
    error = abs(found.level[0] - 10 * np.log10(np.divide(*means)))
    ratio = found.uncertainty[0] / np.maximum(error, 1e-300)
    return float(ratio.min()), bool(fixed or found.uncertainty.max() <= 0.1)
