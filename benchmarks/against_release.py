"""Whole solves of the cases in benchmarks/cases, against those of the first release.

`python -m benchmarks.against_release [small | large]`; the large ones take twenty minutes.
"""

import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import wavebie
from benchmarks.harness import CASES, ROOT, Process, publish, python

RELEASE = "0133aeb"
SMALL = [
    ROOT / "configs" / "paper-3.yaml",
    ROOT / "configs" / "kite.yaml",
    CASES / "disk-hard.yaml",
    CASES / "room-long.yaml",
]
LARGE = [
    *((name, ()) for name in ("kite-high", "coast", "duct", "crystal", "array")),
    ("array", ("tolerance=1e-4",)),
    *((name, ()) for name in ("hall", "movie", "disk-high")),
]
ROUNDS = 9


def install(commit: str, folder: Path) -> Path:
    """The package as it was at a commit. It runs on this environment's libraries."""
    commit = subprocess.check_output(["git", "rev-parse", commit], cwd=ROOT, text=True).strip()
    target = folder / commit
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target", str(target)]
    subprocess.run([*pip, f"git+{ROOT.as_uri()}@{commit}"], check=True)
    return target


def solve(package: Path, case: Path, *settings: str) -> Process:
    """`python -m` looks in the working folder first. The result is left there."""
    changes = [word for setting in settings for word in ("--set", setting)]
    return python("-m", "wavebie", "solve", case, "-o", "result.h5", "-q", *changes, cwd=package)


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
    for name in ("hall", "movie", "array"):  # fills the cache of compiled loops
        solve(packages[1], CASES / f"{name}.yaml")
    rows = []
    for name, settings in LARGE:
        # The short runs stand on both sides of the long one, so that they meet the same machine.
        before, then, after = (
            solve(packages[n], CASES / f"{name}.yaml", *settings) for n in (1, 0, 1)
        )
        now = replace(after, cpu=(before.cpu + after.cpu) / 2)
        old, new = (wavebie.load_result(package / "result.h5") for package in packages)
        traces = new.receivers.scattered
        apart = abs(traces - old.receivers.scattered).max() / abs(traces).max()
        cells = [f"{then.cpu:.3g} s", f"{now.cpu:.3g} s", f"{then.cpu / now.cpu:.1f}"]
        cells += [f"{then.megabytes:.0f} / {now.megabytes:.0f}", f"{new.tolerance:.0e}"]
        cells += [f"{old.error_estimate:.0e} / {new.error_estimate:.0e}", f"{apart:.0e}"]
        rows.append([f"`{name}`", *cells])
        print(*rows[-1], file=sys.stderr)
    header = ["case", RELEASE, "now", "times faster", "MB, then / now", "tolerance"]
    publish("large", [*header, "estimate, then / now", "difference"], rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        both = install(RELEASE, Path(folder)), install("HEAD", Path(folder))
        for part in sys.argv[1:] or ("small", "large"):
            {"small": small, "large": large}[part](both)
