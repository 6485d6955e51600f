"""Is each reverberation time within its uncertainty? Round rooms and rods, with records cut short.

The truth is the exact series, for a hundred times as long and behind analogue filters.
`python -m benchmarks.decay_cases [COUNT [FIRST_SEED]]` fails if a time is further off than stated.
"""

import logging
import math
import sys
import warnings
from collections.abc import Callable

import numpy as np
from scipy import fft, signal, special

import wavebie
from benchmarks.contract import conclude
from benchmarks.random_cases import Random, pairs, spread
from wavebie.analysis.decay import RANGES, Decay, decays

_ORDERS = 32
_LONGER = 100  # times the record
_TOP = 6.0  # times a Ricker wavelet's frequency, where its spectrum is 1e-14
_DAMPING = 14.0  # nepers over the long record, so that its end does not wrap round to its start
_PER_PERIOD = 200  # samples of the truth


def _i_ratios(z: np.ndarray) -> np.ndarray:
    """`I_{n+1}(z) / I_n(z)`, `(orders, z)`, by the backward recurrence."""
    ratios = [special.ive(_ORDERS, z) / special.ive(_ORDERS - 1, z)]
    for n in range(_ORDERS - 1, 0, -1):
        ratios.append(1 / (2 * n / z + ratios[-1]))
    return np.array(ratios[::-1])


def _k_ratios(z: np.ndarray) -> np.ndarray:
    """`K_{n+1}(z) / K_n(z)`, by the forward one."""
    ratios = [special.kve(1, z) / special.kve(0, z)]
    for n in range(1, _ORDERS):
        ratios.append(2 * n / z + 1 / ratios[-1])
    return np.array(ratios)


def in_a_circle(k: np.ndarray, source: complex, receiver: complex, wall: np.ndarray) -> np.ndarray:
    """Green's function of `Δ - k²` in the unit disk, where `∂u/∂r + wall[n] u = 0` for order n."""
    n, radii = np.arange(_ORDERS)[:, None], (abs(source), abs(receiver))
    rising, falling = _i_ratios(k), _k_ratios(k)
    # Each order's I(kr) I(kr') K(k) / I(k), from that of the one before.
    first = special.iv(0, k * radii[0]) * special.iv(0, k * radii[1]) * special.kv(0, k)
    steps = _i_ratios(k * radii[0]) * _i_ratios(k * radii[1]) * falling / rising
    sizes = np.cumprod(np.vstack([first / special.iv(0, k), steps[:-1]]), axis=0)
    echoes = -sizes * (n - k * falling + wall) / (n + k * rising + wall)
    turns = np.where(n, 2, 1) * np.cos(n * np.angle(receiver / source))
    return (special.kv(0, k * abs(receiver - source)) + (turns * echoes).sum(axis=0)) / (2 * np.pi)


def butterworth(s: np.ndarray, centre: float | None, per_octave: int) -> np.ndarray:
    """The analogue filter of the band that this nominal centre names; 1 for none."""
    if centre is None:
        return np.ones(len(s))
    exact = 10 ** (round(10 * math.log10(centre)) / 10)
    edges = 2 * np.pi * exact * 10 ** (np.array([-0.15, 0.15]) / per_octave)
    top, bottom = signal.butter(3, edges, "bandpass", analog=True)
    return np.polyval(top, s) / np.polyval(bottom, s)


def true_times(trace: np.ndarray, step: float, after: float = 0.0) -> dict[str, float]:
    """Straight from the standard, for a dense trace that is followed by the energy `after`."""
    energy = trace**2
    rest = np.cumsum(energy[::-1])[::-1] - energy / 2 + after
    with np.errstate(divide="ignore"):
        curve = 10 * np.log10(rest / rest[0])
    begun = np.maximum.accumulate(energy) >= energy.max() / 100
    times = {}
    for name, (top, foot) in RANGES.items():
        at = np.flatnonzero(begun & (curve <= top) & (curve >= foot))
        reached = len(at) > 1 and curve[-1] < foot
        times[name] = -60 * step / np.polyfit(at, curve[at], 1)[0] if reached else math.nan
    return times


def margins(bands: list[Decay], truth: Callable[[Decay], dict[str, float]]) -> list[float]:
    """The uncertainty over the true error, for each time that is given."""
    found = []
    for band in bands:
        if given := [name for name in RANGES if name not in band.reasons]:
            true = truth(band)
            found += [band.uncertainties[n] / abs(band.times[n] - true[n]) for n in given]
    return np.nan_to_num(found).tolist()


def decay(random: Random) -> tuple[float, bool]:
    """The least uncertainty over true error, infinite if no time is given; and whether one is."""
    is_rod, per_octave = random.random() < 0.5, int(random.choice([1, 3]))
    c, density = random.uniform(0.35, 0.7) if is_rod else 1.0, spread(random, 0.1, 10)
    beta, frequency = spread(random, 0.02, 0.4), c * random.uniform(0.25, 0.7)
    source, receiver = random.uniform(0.1, 0.7, 2) * np.exp(2j * np.pi * random.random(2))
    end, delay = spread(random, 20, 160) / c, 2 / frequency
    pulse = {"type": "ricker", "frequency": frequency, "delay": delay}
    case = {
        "curve": {"shape": "circle", "radius": 1},
        "sources": {"type": "point", "position": pairs([source])[0], "signal": pulse},
        "receivers": pairs([receiver]),
        "time": {"end": end, "samples": int(end * frequency * spread(random, 4, 24)) + 32},
        "tolerance": spread(random, 1e-6, 1e-3),
    }
    if is_rod:
        case["curve"]["inside"], case["domain"] = {"c": c, "density": density}, "exterior"
    else:
        case["boundary"] = {"type": "impedance", "admittance": beta}
    with warnings.catch_warnings(action="ignore", category=wavebie.AccuracyWarning):
        found = decays(wavebie.solve(case, workers=1), 0, per_octave)
    if all(len(band.reasons) == len(RANGES) for band in found.bands):
        return math.inf, False

    period = _LONGER * end
    size = fft.next_fast_len(int(_PER_PERIOD * frequency * period), real=True)
    s = (_DAMPING + 2j * np.pi * np.arange(_TOP * frequency * period)) / period
    wall = density * (s * _k_ratios(s) - np.arange(_ORDERS)[:, None]) if is_rod else beta * s
    ricker = s**2 * np.exp((s / (2 * np.pi * frequency)) ** 2 - s * delay)
    spectrum = ricker * in_a_circle(s / c, source, receiver, wall)
    growth = np.exp(_DAMPING * np.arange(size) / size)

    def truth(band: Decay) -> dict[str, float]:
        trace = growth * fft.irfft(spectrum * butterworth(s, band.frequency, per_octave), size)
        return true_times(trace[: 9 * size // 10], period / size)

    return min(margins(found.bands, truth)), True


def main(count: int = 100, first: int = 0) -> None:
    logging.getLogger("wavebie").disabled = True
    outcomes = []
    for seed in range(first, first + count):
        outcomes.append(decay(np.random.default_rng(seed)))
        if not outcomes[-1][0] >= 1:
            print(f"seed {seed}: uncertainty / error {outcomes[-1][0]:.2g}", flush=True)
    conclude({"decay": outcomes}, None)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
