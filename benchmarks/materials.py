"""Walls and media that depend on the frequency against constant ones, on the same nodes."""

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
FLUID = {"c": 280, "density": 1.5}
FOAM = {
    "flow_resistivity": 10000,
    "porosity": 0.97,
    "tortuosity": 1.1,
    "viscous_length": 1e-4,
    "thermal_length": 2e-4,
}
METAL = {"drude": {"plasma": 600, "damping": 20}, "polarization": "H"}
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
BODIES = {
    "a post of Miki's material": {"flow_resistivity": 10000},
    "a post of foam": FOAM,
    "a post of metal": METAL,
}


def body(inside: Keys) -> Keys:
    return {"curves": [{"shape": "circle", "radius": 1, "inside": inside}]}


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


def row(name: str, scene: Callable[[Keys], Keys], constant: Keys, varying: Keys) -> list[str]:
    options = Options(workers=1)
    stored = yaml.safe_load(run.solve(load_case(case(scene(varying))), options).case)
    seconds: list[list[float]] = [[], []]
    for _ in range(REPEATS):
        for times, material in zip(seconds, (constant, varying), strict=True):
            keys = case(scene(material)) | {"frequencies": stored["frequencies"]}
            for curve, solved in zip(keys["curves"], stored["curves"], strict=True):
                curve["M"] = solved["M"]
            if "ground" in keys:
                keys["ground"]["M"] = stored["ground"]["M"]
            start = time.process_time()
            run.solve(load_case(keys | {"check": "coarser"}), options)
            times.append(time.process_time() - start)
    first, second = map(min, seconds)
    return [name, f"{first:.2f} s", f"{second:.2f} s", f"{second / first:.2f}"]


if __name__ == "__main__":
    rows = [row(name, scene, CONSTANT, POROUS) for name, scene in SCENES.items()]
    rows += [row(name, body, FLUID, inside) for name, inside in BODIES.items()]
    publish("materials", ["scene", "constant", "varying", "ratio"], rows)
