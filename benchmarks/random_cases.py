"""Seeded random cases of the kinds that are hardest to estimate, each with its exact solution."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from tests import exact_fields as exact

Random = np.random.Generator


@dataclass(frozen=True)
class Trial:
    """A case, and its scattered traces `(times, receivers)` as a function of the times."""

    case: dict[str, Any]
    traces: Callable[[np.ndarray], np.ndarray]


def spread(random: Random, low: float, high: float) -> float:
    """Evenly in the logarithm."""
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def pairs(points: Any) -> list[list[float]]:
    return [[float(z.real), float(z.imag)] for z in np.atleast_1d(points)]


def _wall(random: Random) -> tuple[dict[str, Any], str, float]:
    kind = str(random.choice(["neumann", "neumann", "dirichlet", "impedance"]))
    admittance = spread(random, 0.05, 2) if kind == "impedance" else 0.0
    return {"type": kind, **({"admittance": admittance} if admittance else {})}, kind, admittance


def _times(random: Random, end: float) -> dict[str, Any]:
    return {"end": end, "samples": int(spread(random, 12, 300))}


def _ricker_response(transfer: Callable[..., Any], frequency: float, delay: float) -> Any:
    def spectra(s: np.ndarray) -> np.ndarray:
        return transfer(s) * exact.ricker_spectrum(s, frequency)[:, None]

    return lambda t: exact.inverted(spectra, t - delay, -3 / frequency, 40 * frequency)


def piston(random: Random) -> Trial:
    """A piston or a narrow patch on a circle, heard from afar, nearby or on the wall itself."""
    (wall, kind, admittance), outside = _wall(random), random.random() < 0.7
    half, middle = spread(random, 2e-5, 1.5), float(random.uniform(0, 2 * np.pi))
    if random.random() < 0.2:
        middle = half  # an edge where s starts
    angle = f"atan2(sin(s - {middle!r}), cos(s - {middle!r}))"
    shapes = [
        f"step({half!r} - abs({angle}))",
        f"step(x*{float(np.cos(middle))!r} + y*{float(np.sin(middle))!r} - cos({half!r}))",
    ]
    shape, field = shapes[int(random.integers(1 + (half > 0.01)))], exact.piston
    if random.random() < 0.25:
        half = spread(random, 1e-3, 0.3)
        shape, field = f"exp(-({angle}/{half!r})^2)", exact.bell
    width = spread(random, 0.3, 1.5)
    delay = width * (8 + float(random.choice([0, 0, 0, 60])) * random.random())
    count, where = int(random.integers(1, 4)), random.choice(["far", "near", "on"])
    depth = {"far": spread(random, 0.2, 0.9), "near": spread(random, 1e-4, 0.1), "on": 0}[where]
    beside = half * random.choice([-1, 1], count) + random.normal(size=count) * spread(
        random, 0.01, 2
    )
    if kind == "dirichlet" and not depth:
        beside[0] = half * random.uniform(-0.9, 0.9)  # elsewhere the wall is silent
    points = (1 + depth if outside else 1 - depth - 1e-15) * np.exp(1j * beside)

    def spectra(s: np.ndarray) -> np.ndarray:
        pulse = np.sqrt(2 * np.pi) * width * np.exp((s * width) ** 2 / 2)
        return field(s, points * (1 + 4e-16 * outside), half, kind, admittance) * pulse[:, None]

    case = {
        "domain": "exterior" if outside else "interior",
        "curve": {"shape": "circle", "radius": 1},
        "boundary": {**wall, "data": f"{shape} * exp(-((t - {delay!r})/{width!r})^2/2)"},
        "receivers": pairs(points * np.exp(1j * middle)),
        "time": _times(random, delay + float(random.uniform(1, 4))),
        "tolerance": spread(random, 1e-8 if where == "far" else 1e-5, 3e-2),
    }
    return Trial(case, lambda t: exact.inverted(spectra, t - delay, -9 * width, 8 / width))


_BODIES = [
    {"shape": "circle", "radius": 0.5},
    {"shape": "ellipse", "a": 0.6, "b": 0.35, "rotate": 25},
    {"shape": "polygon", "vertices": [[-0.4, -0.3], [0.5, -0.35], [0.4, 0.4], [-0.3, 0.3]]},
]


def pulse(random: Random) -> Trial:
    """A formula for a short pulse, perhaps late in a long run, from a source inside a body."""
    end = spread(random, 5, 600)
    width, start = spread(random, 0.4, 2), float(random.uniform(0, end - 4))
    x = f"(t - {start!r})/{width!r}"
    text, shape = [
        (f"exp(-(11*{x} - 5.5)^2)", lambda x: np.exp(-((11 * x - 5.5) ** 2))),
        (f"sin(pi*{x})^6 * step({x}) * step(1 - {x})", lambda x: np.sin(np.pi * x) ** 6),
        (f"max({x} * (1 - {x}), 0)^5", lambda x: (x * (1 - x)) ** 5),
    ][int(random.integers(3))]
    hidden, body = 0.1 * np.exp(2j * np.pi * random.random()), int(random.integers(2))
    points = np.exp(2j * np.pi * random.random(2)) * random.uniform(0.8, 2, 2)
    case = {
        "domain": "exterior",
        "curve": {**_BODIES[body], "scale": 0.5},
        "boundary": {**_wall(random)[0], "data": {"source": pairs(hidden)[0], "signal": text}},
        "receivers": pairs(points),
        "time": sorted([*(start + np.linspace(0, 4, 41)).tolist(), end]),
        "tolerance": spread(random, 1e-4, 3e-2),
    }
    support, distances = (start, start + width), abs(points - hidden)
    return Trial(
        case,
        lambda t: exact.point_source(distances, t, lambda t: shape((t - start) / width), support),
    )


def tip(random: Random) -> Trial:
    """Receivers on or beside the tip of a wedge, until its other corners are heard."""
    angle, kind = (
        np.radians(spread(random, 3, 120)),
        random.choice(["neumann"] * 2 + ["dirichlet"]),
    )
    opening, frequency = 2 * np.pi - angle, spread(random, 0.8, 1.6)
    source = random.uniform(0.25, 0.45) * np.exp(1j * random.uniform(0.4, opening - 0.4))
    length, count = 1.2 + 1.3 / frequency, int(random.integers(1, 3))
    faces = random.choice([0, opening, random.uniform(0, opening)], count)
    points = random.choice([0, 1]) * spread(random, 1e-6, 0.1) * np.exp(1j * faces)
    delay = 1.9 / frequency

    def scattered(s: np.ndarray) -> np.ndarray:
        incident = special.kv(0, np.outer(s, abs(points - source))) / (2 * np.pi)
        return exact.wedge(s, points, source, opening, kind) - incident

    case = {
        "domain": "exterior",
        "curve": {
            "shape": "polygon",
            "vertices": pairs(length * np.array([0, 1, np.exp(-1j * angle)])),
        },
        "boundary": str(kind),
        "sources": {
            "type": "point",
            "position": pairs(source)[0],
            "signal": exact.ricker(frequency, delay)[0],
        },
        "receivers": pairs(points),
        "time": _times(random, 2 * length - 0.6 + 0.1 / frequency),
        "tolerance": spread(random, 1e-4, 3e-2),
    }
    return Trial(case, _ricker_response(scattered, frequency, delay))


def on_wall(random: Random) -> Trial:
    """Receivers on the walls and in the corners of a rectangular room."""
    (width, height), frequency = random.uniform(1, 2, 2).tolist(), spread(random, 0.3, 1)
    source = complex(width * random.uniform(0.1, 0.9), height * random.uniform(0.1, 0.9))
    places = [width * random.random(), width + 1j * height * random.random(), 0, 1j * height + 1e-3]
    points, sign = random.choice(np.array(places), 2), int(random.choice([1, 1, -1]))
    entry, g, support = exact.ricker(frequency, 2 / frequency)
    case = {
        "curve": {
            "shape": "polygon",
            "vertices": [[0, 0], [width, 0], [width, height], [0, height]],
        },
        "boundary": "hard" if sign > 0 else "soft",
        "sources": {"type": "point", "position": pairs(source)[0], "signal": entry},
        "receivers": pairs(points),
        "time": {"end": 2 / frequency + 3, "samples": int(spread(random, 10, 60))},
        "tolerance": spread(random, 1e-7, 3e-2),
    }
    return Trial(
        case, lambda t: exact.room_images(points, t, source, width, height, sign, g, support)
    )


def disk(random: Random, lowest: float = 0.3, highest: float = 1.5) -> Trial:
    """A plane wave on a disk, at up to twelve digits, with receivers on its wall and off it."""
    (wall, kind, admittance), frequency = _wall(random), spread(random, lowest, highest)
    points = random.choice([1, 1.001, 1.5, 3], 2) * np.exp(2j * np.pi * random.random(2))
    delay = 2.1 / frequency + 1
    case = {
        "domain": "exterior",
        "curve": {"shape": "circle", "radius": 1},
        "boundary": wall,
        "sources": {"type": "plane", "direction": 0, "signal": exact.ricker(frequency, delay)[0]},
        "receivers": pairs(points),
        "time": _times(random, delay + 4 + random.uniform(1, 4) / frequency),
        "tolerance": max(spread(random, 1e-13, 1e-5), 1e-12),
    }

    def scattered(s: np.ndarray) -> np.ndarray:
        return np.array([exact.disk(k, points, kind, admittance) for k in s])

    return Trial(case, _ricker_response(scattered, frequency, delay))


def tiny_disk(random: Random) -> Trial:
    """The same on a disk that is far smaller than the wavelength."""
    return disk(random, 1e-5, 1e-2)


def tiny_room(random: Random) -> Trial:
    """A source in a round room that is far smaller than the wavelength."""
    kind, frequency = (
        str(random.choice(["neumann"] * 3 + ["dirichlet"])),
        spread(random, 2e-5, 1e-2),
    )
    source, *others = random.uniform(0.1, 0.5, 3) * np.exp(2j * np.pi * random.random(3))
    points, delay = np.array(others), 2.1 / frequency
    case = {
        "curve": {"shape": "circle", "radius": 1},
        "boundary": kind,
        "sources": {
            "type": "point",
            "position": pairs(source)[0],
            "signal": exact.ricker(frequency, delay)[0],
        },
        "receivers": pairs(points),
        "time": _times(random, delay + random.uniform(1, 6) / frequency),
        "tolerance": spread(random, 1e-11, 1e-5),
    }
    echo = _ricker_response(lambda s: exact.round_room(s, points, source, kind), frequency, delay)
    return Trial(case, echo)
