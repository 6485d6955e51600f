"""Sixteen shots against one, on the same scene and with the same receivers."""

import time

import numpy as np

import wavebie
from benchmarks.harness import CASES, publish

ROUNDS = 3
MOST = 2.0
"""The ratio that sixteen shots may take."""
ONE = {"sources.0.positions": [[-0.012, 0.015]], "shots": "together"}
TONES = {"time": None, "sources.0.signal": None, "harmonic": {"from": 5e5, "to": 2e6, "count": 100}}
JOBS = {
    "a 1 MHz burst": {},
    "the same with the dense solver": {"solver": "dense"},
    "100 tones to 2 MHz": TONES,
}


def seconds(case: wavebie.Case) -> float:
    start = time.process_time()
    assert wavebie.solve(case, workers=1).within_tolerance
    return time.process_time() - start


def compare(settings: dict[str, object]) -> tuple[float, float]:
    cases = [wavebie.load_case(CASES / "array.yaml", settings | more) for more in (ONE, {})]
    seconds(cases[0])  # loads what is imported or compiled on first use
    # Taken in turns, so that a slow spell of the machine falls on both.
    one, all_shots = np.min([[seconds(case) for case in cases] for _ in range(ROUNDS)], axis=0)
    return one, all_shots


if __name__ == "__main__":
    times = {name: compare(settings) for name, settings in JOBS.items()}
    rows = [[name, f"{a:.1f} s", f"{b:.1f} s", f"{b / a:.2f}"] for name, (a, b) in times.items()]
    publish("shots", ["job", "one shot", "sixteen", "ratio"], rows)
    if any(b > MOST * a for a, b in times.values()):
        raise SystemExit(f"sixteen shots take more than {MOST:g} times one")
