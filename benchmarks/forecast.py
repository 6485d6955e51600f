"""The time that `wavebie check` expects, against what `wavebie solve` then takes on one core."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import CASES, ROOT, publish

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


def facts(*arguments: object) -> dict:
    command = [sys.executable, "-m", "wavebie", *map(str, arguments), "--json", "--workers", "1"]
    return json.loads(subprocess.run(command, capture_output=True, check=False).stdout)


def main() -> None:
    rows = []
    for path, settings in RUNS:
        changes = [word for setting in settings for word in ("--set", setting)]
        plan = facts("check", path, *changes)
        with tempfile.TemporaryDirectory() as folder:
            taken = facts("solve", path, *changes, "-o", Path(folder, "result.h5"))["seconds"]
        likely = {True: "likely", False: "no", None: "unknown"}[plan["refinement_likely"]]
        name = ", ".join([f"{path.parent.name}/{path.stem}", *(f"`{each}`" for each in settings)])
        times = f"{plan['seconds']:.3g} s", f"{taken:.3g} s", f"{taken / plan['seconds']:.2f}"
        rows.append([name, likely, *times])
        print(*rows[-1], file=sys.stderr)
    publish("forecast", ["case", "refinement", "expected", "taken", "ratio"], rows)


if __name__ == "__main__":
    main()
