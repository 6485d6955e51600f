"""Whole solves of the cases in benchmarks/cases, against those of the first release."""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import CASES, ROOT, publish

RELEASE = "0133aeb"
ROUNDS = {
    ROOT / "configs" / "paper-3.yaml": 7,
    ROOT / "configs" / "kite.yaml": 5,
    CASES / "disk-hard.yaml": 7,
    CASES / "room-long.yaml": 7,
    CASES / "disk-high.yaml": 2,
    CASES / "hundred-ellipses.yaml": 1,
}


def install(commit: str, folder: Path) -> Path:
    """The package as it was at a commit. It runs on this environment's libraries."""
    target = folder / commit
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", str(target)]
    subprocess.run([*pip, f"git+{ROOT.as_uri()}@{commit}"], check=True)
    return target


def cpu_seconds(package: Path, case: Path, folder: Path) -> float:
    """`python -m` looks in the working folder first."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    command = [sys.executable, "-m", "wavebie", "solve", case, "-o", folder / "result.h5", "-q"]
    subprocess.run([*command, "--workers", "1"], cwd=package, check=True)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        packages = install(RELEASE, folder), install("HEAD", folder)
        for case, rounds in ROUNDS.items():
            times = [[cpu_seconds(each, case, folder) for each in packages] for _ in range(rounds)]
            then, now = map(min, zip(*times, strict=True))
            rows.append([f"`{case.name}`", f"{then:.2f} s", f"{now:.2f} s", f"{now / then:.2f}"])
            print(*rows[-1], file=sys.stderr)
    publish("against_release", ["case", RELEASE, "now", "ratio"], rows)


if __name__ == "__main__":
    main()
