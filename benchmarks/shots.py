"""Sixteen shots against one, on the same scene and with the same receivers."""

import time

import numpy as np

import wavebie
from benchmarks.harness import CASES, publish

MOST = 2.0
"""The ratio that sixteen shots may take."""
ELEMENTS = (1, 4, 6)
"""Fired alone. They stand for all sixteen, since the array is symmetric."""
SWEEP = {"from": 5e5, "to": 2e6, "count": 100}
JOBS = {
    "a 1 MHz burst in a Hann window": {},
    "the same in a Gaussian window": {"sources.0.signal.window": "gaussian"},
    "100 tones up to 2 MHz": {"time": None, "sources.0.signal": None, "harmonic": SWEEP},
}


def seconds(settings: dict[str, object]) -> float:
    case = wavebie.load_case(CASES / "elements.yaml", settings)
    start = time.process_time()
    result = wavebie.solve(case, workers=1)
    assert result.within_tolerance
    return time.process_time() - start


def compare(settings: dict[str, object]) -> tuple[float, float]:
    """The mean time of a shot alone, and the time of all."""
    points = wavebie.load_case(CASES / "elements.yaml").receivers
    alone = [
        settings | {"sources.0.positions": points[[number]], "shots": "together"}
        for number in ELEMENTS
    ]
    # All shots come between the others, so that a slow spell of the machine falls on both.
    first, together, *others = map(seconds, [alone[0], settings, *alone[1:]])
    return float(np.mean([first, *others])), together


if __name__ == "__main__":
    seconds({"solver": "iterative", "time.end": 1e-5, "tolerance": 0.1})  # loads and compiles
    times = {name: compare(settings) for name, settings in JOBS.items()}
    rows = [[name, f"{a:.1f} s", f"{b:.1f} s", f"{b / a:.2f}"] for name, (a, b) in times.items()]
    publish("shots", ["job", "one shot", "sixteen", "ratio"], rows)
    if any(b > MOST * a for a, b in times.values()):
        raise SystemExit(f"sixteen shots take more than {MOST:g} times one")
