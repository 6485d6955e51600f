"""What a sweep costs, and single tones against tuned hp finite elements.

The second table needs `pip install ".[benchmarks]"`. Times are those of the processor.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import wavebie
from benchmarks.harness import ROOT, publish

PAGE = ROOT / "docs" / "tones.md"
COMMON = {"domain": "exterior", "sources": {"type": "plane", "direction": 0}, "tolerance": 1e-6}
KITE = {
    **COMMON,
    "curve": {"shape": "formula", "x": "cos(s) + 0.65*cos(2*s) - 0.65", "y": "1.5*sin(s)"},
    "receivers": {"ring": {"radius": 3, "count": 8}},
}
LENS = {
    **COMMON,
    "curve": {"shape": "circle", "radius": 1, "inside": {"c": 0.625}},
    "receivers": [[-2, 0], [1.4, 0], [0, 1.5], [0.7, 0.1], [0, -0.999]],
}
PRISM = {
    **COMMON,
    "curve": {
        "shape": "polygon",
        "vertices": [[0, 0], [1.5, 0], [0.5, 1.25]],
        "inside": {"c": 0.7, "density": 2.5},
    },
    "receivers": [[2, 0.75], [0.6, 0.4], [-0.25, -0.5]],
}
# The fastest `Settings` that a search found to reach 1e-6.
ELEMENTS = [
    ("lens", LENS, 1.7, (9, 0.7, 1.2, 8)),
    ("lens", LENS, 6, (10, 0.95, 1.2, 9.5)),
    ("prism", PRISM, 1.7, (8, 0.6, 1.2, 8, 4)),
    ("prism", PRISM, 6, (11, 1.0, 0.8, 8, 4)),
]


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    """The best of three."""
    seconds = []
    for _ in range(3):
        start = time.process_time()
        value = call()
        seconds.append(time.process_time() - start)
    return min(seconds), value


def solve(case: dict[str, Any], **changes: Any) -> wavebie.Result:
    return wavebie.solve({**case, **changes}, workers=1)


def error(total: np.ndarray, reference: wavebie.Result) -> float:
    exact = reference.receivers
    return float((abs(total - exact.total).max(axis=1) / abs(exact.scattered).max(axis=1)).max())


def sweeps() -> None:
    rows = []
    for wall, top in (("soft", 2), ("hard", 2), ("soft", 8)):
        case = {**KITE, "boundary": wall}
        seconds, swept = timed(
            partial(solve, case, harmonic={"from": 0.1, "to": top, "count": 1000})
        )
        single, _ = timed(partial(solve, case, harmonic=top / 2))
        some = swept.receivers.frequency[::37].tolist()
        found = error(swept.receivers.total[::37], solve(case, harmonic=some, tolerance=1e-10))
        figures = f"{seconds:.2f} s", f"{single:.3f} s", f"{seconds / single:.0f}", f"{found:.0e}"
        rows.append([wall, f"0.1 to {top}", str(swept.resolution["solves"]), *figures])
    header = ["kite", "frequencies", "systems solved", "sweep", "one tone", "ratio", "error"]
    publish("sweeps", header, rows, PAGE)


def against_elements() -> None:
    from benchmarks.ngsolve_tones import Settings, total_field

    rows = []
    for name, scene, frequency, settings in ELEMENTS:
        case = {**scene, "harmonic": frequency}
        reference = solve(case, tolerance=1e-10)
        theirs, field = timed(partial(total_field, case, Settings(*settings)))
        ours, result = timed(partial(solve, case))
        errors = [f"{error(u, reference):.0e}" for u in (field[None], result.receivers.total)]
        times = f"{theirs:.2f} s", errors[0], f"{ours:.3f} s", errors[1], f"{theirs / ours:.1f}"
        rows.append([name, str(frequency), *times])
    header = ["scene", "frequency", "NGSolve", "its error", "wavebie", "its error", "times faster"]
    publish("tones_against_ngsolve", header, rows, PAGE)


if __name__ == "__main__":
    sweeps()
    against_elements()
