"""A porous wall against a constant admittance, on the same nodes and frequencies."""

import time
from collections.abc import Callable
from typing import Any

import yaml

from benchmarks.harness import publish
from wavebie.case.load import load_case
from wavebie.solver import run
from wavebie.solver.engine import Options

Keys = dict[str, Any]
CONSTANT = {"type": "impedance", "admittance": 0.3}
POROUS = {"type": "impedance", "flow_resistivity": 12000, "thickness": 0.05}
REPEATS = 5


def post(wall: Keys, x: float = 0.0, radius: float = 1.0) -> Keys:
    return {"shape": "circle", "radius": radius, "center": [x, 0], "boundary": wall}


SCENES: dict[str, Callable[[Keys], Keys]] = {
    "a post": lambda wall: {"curves": [post(wall)]},
    "a room with one lined wall": lambda wall: {
        "domain": "interior",
        "curves": [{"shape": "rectangle", "width": 3, "height": 2.5, "edges": {1: wall}}],
    },
    "a barrier on the ground": lambda wall: {
        "ground": {"boundary": wall},
        "curves": [{"shape": "polyline", "vertices": [[0, 0], [0, 1]]}],
    },
    "two posts, one of them constant": lambda wall: {
        "curves": [post(wall, -0.6, 0.5), post(CONSTANT, 0.6, 0.5)]
    },
}


def case(scene: Keys) -> Keys:
    signal = {"type": "ricker", "frequency": 400}
    return {
        "domain": "exterior",
        "c": 343,
        "sources": [{"type": "point", "position": [-1.2, 0.8], "signal": signal}],
        "receivers": [[1.2, 0.7]],
        "time": {"end": 0.018},
        "tolerance": 1e-5,
        **scene,
    }


def row(name: str) -> list[str]:
    options = Options(workers=1)
    stored = yaml.safe_load(run.solve(load_case(case(SCENES[name](POROUS))), options).case)
    seconds: list[list[float]] = [[], []]
    for _ in range(REPEATS):
        for times, wall in zip(seconds, (CONSTANT, POROUS), strict=True):
            keys = case(SCENES[name](wall)) | {"frequencies": stored["frequencies"]}
            for curve, solved in zip(keys["curves"], stored["curves"], strict=True):
                curve["M"] = solved["M"]
            if "ground" in keys:
                keys["ground"]["M"] = stored["ground"]["M"]
            start = time.process_time()
            run.solve(load_case(keys | {"check": "coarser"}), options)
            times.append(time.process_time() - start)
    constant, porous = map(min, seconds)
    return [name, f"{constant:.2f} s", f"{porous:.2f} s", f"{porous / constant:.2f}"]


if __name__ == "__main__":
    publish("materials", ["scene", "constant", "porous", "ratio"], [row(name) for name in SCENES])
