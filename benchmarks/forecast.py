"""The time that `wavebie check` expects, against the CPU time of `wavebie solve`."""

import argparse
import json
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from benchmarks.harness import CASES, ROOT, publish, solve_command

CONFIGS = ROOT / "configs"
EXAMPLES = "airfoil barrier cavity crystal double-slit kite paper-1 paper-2 paper-3 room"
SINE = "sources.0.signal=sin(6*t)"
RUNS = [
    *((CONFIGS / f"{name}.yaml", ()) for name in EXAMPLES.split()),
    (CONFIGS / "airfoil.yaml", ("tolerance=1e-5", "snapshots=false")),
    (CONFIGS / "room.yaml", ("tolerance=1e-7", "snapshots=false")),
    (CONFIGS / "barrier.yaml", ("tolerance=1e-8", "snapshots=false")),
    (CASES / "disk-hard.yaml", (SINE,)),
    (CASES / "hann-burst.yaml", ("tolerance=1e-4",)),
    *((CASES / f"{name}.yaml", ()) for name in ("disk-hard", "disk-high", "room-long")),
    *((CASES / f"{name}.yaml", ()) for name in ("hann-burst", "duct", "crystal")),
    *((CASES / f"{name}.yaml", ()) for name in ("kite-high", "coast", "hall", "array", "movie")),
]
MOST_OUTSIDE = 3.0  # the factor by which a time may be outside its range


def forecast(path: Path, settings: Sequence[str]) -> dict:
    changes = [word for setting in settings for word in ("--set", setting)]
    command = [sys.executable, "-m", "wavebie", "check", path, *changes, "--json", "--workers", "1"]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the cases with one of these in the name")
    words, rows, missed = parser.parse_args().words, [], []
    for path, settings in RUNS:
        name = ", ".join([f"{path.parent.name}/{path.stem}", *(f"`{each}`" for each in settings)])
        if words and not any(word in name for word in words):
            continue
        plan, taken = forecast(path, settings), solve_command(path, *settings).cpu
        least, most = plan["seconds_range"]
        likely = {True: "likely", False: "no", None: "unknown"}[plan["refinement_likely"]]
        times = f"{plan['seconds']:.3g} s", f"{least:.2g} to {most:.2g} s", f"{taken:.3g} s"
        rows.append([name, likely, *times, f"{taken / plan['seconds']:.2f}"])
        print(*rows[-1], file=sys.stderr)
        if not least / MOST_OUTSIDE <= taken <= most * MOST_OUTSIDE:
            missed.append(name)
    if not words:
        publish("forecast", ["case", "refinement", "expected", "range", "taken", "ratio"], rows)
    if missed:
        raise SystemExit(f"over {MOST_OUTSIDE:g} times outside the range: {'; '.join(missed)}")


if __name__ == "__main__":
    main()
