"""Seeded random scenes with junctions, media and a ground. A far tighter solve is the reference."""

from typing import Any

import numpy as np

import wavebie
from benchmarks.random_cases import Random, Trial, pairs, spread
from wavebie.case.load import load_case
from wavebie.planning.heuristics import known_order
from wavebie.planning.setup import Setup

_TIGHTER, _DECISIVE = 1e-3, 0.1  # of the tolerance: what a reference aims at, and what will do
_STEP = 1.5  # between the nodes of two solves


def _wall(random: Random) -> Any:
    lossy = {"type": "impedance", "admittance": spread(random, 0.1, 2)}
    return ["hard", "hard", "soft", lossy][int(random.integers(4))]


def _filling(random: Random) -> dict[str, Any]:
    if random.random() < 0.4:
        return {"boundary": _wall(random)}
    return {"inside": {"c": spread(random, 0.6, 2), "density": spread(random, 0.02, 50)}}


def scene(random: Random) -> Trial:
    """Two blocks that share a face, one with a screen; in a room, on the ground or free."""
    a, b, high, low = random.uniform(0.4, 0.9, 4).tolist()
    lean = float(random.uniform(-0.2, 0.2))
    first = {"shape": "polygon", "vertices": [[-a, 0], [0, 0], [0, high], [lean - a, high]]}
    second = {"shape": "polygon", "vertices": [[0, 0], [b, 0], [0, low]]}
    foot = complex(random.choice([lean - a, (lean - a) / 2]), high)
    tip = foot + random.uniform(0.3, 0.6) * np.exp(1j * random.uniform(0.3, 2.8))
    screen = {"shape": "polyline", "vertices": pairs([foot, tip]), "boundary": _wall(random)}
    curves = [{**first, **_filling(random)}, {**second, **_filling(random)}, screen]
    curves[1]["edges"] = {1: _wall(random)} if random.random() < 0.3 else {}

    setting = [
        {"domain": "exterior"},
        {
            "ground": {
                "boundary": _wall(random),
                "patches": [{"from": b, "to": 2, "boundary": _wall(random)}],
            }
        },
        {},
    ][int(random.integers(3))]
    if not setting:
        room = [[-1.6, 0], [1.6, 0], [1.6, 1.8], [-1.6, 1.8]]
        curves.append({"shape": "polygon", "vertices": room, "edges": {1: _wall(random)}})
    signal = {"type": "ricker", "frequency": spread(random, 0.25, 0.6)}
    source = {"type": "point", "position": [1.1, float(random.uniform(0.3, 1.5))]}
    if setting and random.random() < 0.4:
        source = {"type": "plane", "direction": float(random.uniform(190, 350))}
    # In the open, at the foot of a block, and beside the step between the two.
    places = np.array(
        [-1.4 + 0.6j, 0.6 + 1.3j, b + 1e-3 + 1e-3j, 1e-3 + 1j * (max(low, high) + 1e-3)]
    )
    case = {
        **setting,
        "curves": curves,
        "sources": {**source, "signal": signal},
        "receivers": pairs(random.choice(places, 2, replace=False)),
        "time": {"end": 3.6 / signal["frequency"] + 3, "samples": int(spread(random, 15, 150))},
        "tolerance": spread(random, 1e-4, 3e-2),
    }
    return Trial(case, lambda times: _reference(case))


def _reference(case: dict[str, Any]) -> np.ndarray:
    """A far tighter solve. Where a very singular junction stops that short, two solves on more
    nodes, and Richardson's extrapolation at the order that the junction's exponent gives.
    """
    tight = {**case, "tolerance": _TIGHTER * case["tolerance"]}
    result = wavebie.solve(tight, workers=1, time_limit=60)
    if result.error_estimate < _DECISIVE * case["tolerance"]:
        return result.receivers.scattered

    series = {key: result.resolution[key] for key in ("period", "damping", "filtered")}
    band = {
        "frequencies": {**series, "count": result.resolution["frequencies"]},
        "check": "coarser",
    }

    def on_more_nodes(factor: float) -> np.ndarray:
        M = [round(factor * each) for each in result.resolution["M"]]
        fixed = {"curves": [{**curve, "M": M[i]} for i, curve in enumerate(case["curves"])]}
        fixed |= {"ground": {**case["ground"], "M": M[-1]}} if "ground" in case else {}
        return wavebie.solve({**tight, **fixed, **band}, workers=1).receivers.scattered

    coarse, fine = on_more_nodes(_STEP), on_more_nodes(_STEP**2)
    return fine + (fine - coarse) / (_STEP ** known_order(Setup.of(load_case(case))) - 1)
