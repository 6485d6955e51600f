"""Whole solves of the cases in benchmarks/cases, against those of the latest release.

`python -m benchmarks.against_release [small | large | cores]`. It fails if a large case takes more
than 1.25 times the release's time, plus a second for loading SciPy and numba.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import wavebie
from benchmarks.harness import CASES, ROOT, Process, publish, python

RELEASE = "0b12a3c"
SMALL = [
    ROOT / "configs" / "paper-3.yaml",
    ROOT / "configs" / "kite.yaml",
    CASES / "disk-hard.yaml",
    CASES / "room-long.yaml",
]
PULSES = ["kite-high", "coast", "duct", "crystal", "array", "hall", "movie"]
TONES = ["long-tone", "berm-bands", "ring-bus"]
# Last, since a new process counts the memory that this one took to read its results.
SHOTS = ["sixteen-shots"]
ROUNDS = 5
SLOWER, LOADING = 1.25, 1.0


def install(commit: str, folder: Path) -> Path:
    """The package as it was at a commit. It runs on this environment's libraries."""
    commit = subprocess.check_output(["git", "rev-parse", commit], cwd=ROOT, text=True).strip()
    target = folder / commit
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", str(target)]
    subprocess.run([*pip, f"git+{ROOT.as_uri()}@{commit}"], check=True)
    return target


def solve(package: Path, case: Path, all_cores: bool = False) -> Process:
    """`python -m` looks in the working folder first. The result is left there."""
    command = "-m", "wavebie", "solve", case, "-o", "result.h5", "-q"
    return python(*command, all_cores=all_cores, cwd=package)


def warm(packages: tuple[Path, Path]) -> None:
    """Fill the caches of compiled loops. Absorbing walls have loops of their own."""
    for name in ("hall", "movie", "array", "berm-bands"):
        for package in packages:
            solve(package, CASES / f"{name}.yaml")


def small(packages: tuple[Path, Path]) -> None:
    runs = {"`--help`": lambda package: python("-m", "wavebie", "--help", cwd=package)}
    runs |= {f"`{case.name}`": lambda package, case=case: solve(package, case) for case in SMALL}
    rows = []
    for name, run in runs.items():
        times = [[run(package).cpu for package in packages] for _ in range(ROUNDS)]
        then, now = map(min, zip(*times, strict=True))
        rows.append([name, f"{then:.2f} s", f"{now:.2f} s", f"{now / then:.2f}"])
    publish("small", ["case", RELEASE, "now", "ratio"], rows)


def large(packages: tuple[Path, Path]) -> None:
    warm(packages)
    rows, slow = [], []
    for name in PULSES + TONES + SHOTS:
        then, now = (solve(package, CASES / f"{name}.yaml") for package in packages)
        old, new = (wavebie.load_result(package / "result.h5") for package in packages)
        traces = new.receivers.scattered
        apart = abs(traces - old.receivers.scattered).max() / abs(traces).max()
        cells = [f"{then.cpu:.3g} s", f"{now.cpu:.3g} s", f"{now.cpu / then.cpu:.2f}"]
        cells += [f"{then.megabytes:.0f} / {now.megabytes:.0f}", f"{new.tolerance:.0e}"]
        rows.append([f"`{name}`", *cells, f"{apart:.0e}"])
        print(*rows[-1], file=sys.stderr)
        slow += [name] * (now.cpu > SLOWER * then.cpu + LOADING)
    header = ["case", RELEASE, "now", "ratio", "MB, then / now", "tolerance", "difference"]
    publish("large", header, rows)
    if slow:
        raise SystemExit(f"slower than the release: {', '.join(slow)}")


def cores(packages: tuple[Path, Path]) -> None:
    """By the clock, so the machine must be idle."""
    warm(packages)
    rows = []
    for name in ("kite-high", "hall"):
        runs = [(package, every) for package in packages for every in (False, True)]
        times = [
            [solve(package, CASES / f"{name}.yaml", every).seconds for package, every in runs]
            for _ in range(ROUNDS // 2)
        ]
        then, then_both, now, now_both = map(min, zip(*times, strict=True))
        rows.append([f"`{name}`", f"{then / then_both:.2f}", f"{now / now_both:.2f}"])
    publish("cores", ["times faster on two cores", RELEASE, "now"], rows)


if __name__ == "__main__":
    parts = {"small": small, "large": large, "cores": cores}
    with tempfile.TemporaryDirectory() as folder:
        both = install(RELEASE, Path(folder)), install("HEAD", Path(folder))
        for part in sys.argv[1:] or parts:
            parts[part](both)
