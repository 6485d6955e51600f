"""The hard disk and a hundred ellipses, by wavebie and by high-order finite elements.

It needs `pip install ".[benchmarks]"`.
"""

import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import wavebie
from benchmarks.harness import CASES, ROOT, best_of, publish, python
from tests.exact_fields import disk, from_laplace

CASE = CASES / "disk-hard.yaml"
ARRAY, ARRAY_FLAGS = CASES / "array.yaml", "--order 4 --maxh 0.45 --pml-decay 3.5"
SNAPSHOTS = "snapshots={times: {end: 10, samples: 50}, x: [-2, 2, 256], y: [-2, 2, 256]}"
# The settings that were found fastest for each error.
NGSOLVE = {
    1e-2: "--order 5 --maxh 0.27 --pml-width 0.27 --pml-decay 3.5",
    1e-4: "--order 8 --maxh 0.27 --pml-width 0.27 --pml-decay 5.5",
    1e-6: "--order 11 --maxh 0.24 --pml-width 0.3 --pml-decay 8",
    1e-8: "--order 12 --maxh 0.2 --pml-width 0.4 --pml-decay 11",
}


def error(values: np.ndarray, points: np.ndarray, times: np.ndarray) -> float:
    exact = from_laplace(lambda s: disk(s, points), times, frequency=2, delay=2.5)
    return abs(values - exact).max() / abs(exact).max()


def ngsolve(case: Path, flags: str) -> tuple[float, np.ndarray, np.ndarray]:
    """Its time, and its traces with their times."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "traces.npz")
        python(ROOT / "benchmarks" / "ngsolve_case.py", case, *flags.split(), "--out", output)
        with np.load(output) as found:
            return float(found["cpu_seconds"]), found["traces"], found["times"]


def by_ngsolve(flags: str) -> tuple[float, float]:
    seconds, traces, times = ngsolve(CASE, flags)
    return seconds, error(traces, 2 * np.exp(0.25j * np.pi * np.arange(8)), times)


def on_the_array() -> list[str]:
    """Both are held against wavebie at 1e-4, since there is no series."""
    exact = wavebie.solve(wavebie.load_case(ARRAY, ["tolerance=1e-4"])).receivers.scattered
    seconds, result = best_of(2, lambda: wavebie.solve(ARRAY))
    runs = ngsolve(ARRAY, ARRAY_FLAGS)[:2], (seconds, result.receivers.scattered)
    theirs, ours = ((time, abs(traces - exact).max() / abs(exact).max()) for time, traces in runs)
    return row("100 ellipses, 1e-02", theirs, ours)


def by_wavebie(*settings: str) -> tuple[float, float]:
    seconds, result = best_of(5, lambda: wavebie.solve(wavebie.load_case(CASE, settings)))
    traces = result.receivers
    worst = error(traces.scattered, traces.points @ [1, 1j], traces.time)
    if frames := result.snapshots:
        pixels = (frames.x + 1j * frames.y[:, None])[::3, ::3]
        outside = abs(pixels) >= 1
        values = frames.scattered[:, ::3, ::3][:, outside]
        worst = max(worst, error(values, pixels[outside], frames.time))
    return seconds, worst


def row(label: str, theirs: tuple[float, float], ours: tuple[float, float]) -> list[str]:
    cells = [cell for seconds, off in (theirs, ours) for cell in (f"{seconds:.2f} s", f"{off:.0e}")]
    return [label, *cells, f"{theirs[0] / ours[0]:.1f}"]


def draw(runs: dict[str, list[tuple[float, float]]]) -> None:
    figure = Figure(figsize=(6, 3.8), layout="constrained")
    axes = figure.subplots()
    for (name, points), marker in zip(runs.items(), "so", strict=True):
        axes.loglog(*np.transpose(points), marker=marker, label=name)
    axes.set(xlabel="time on one core (s)", ylabel="true error", title="A pulse on a hard disk")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(ROOT / "docs" / "images" / "error-against-time.png", dpi=130)


def main() -> None:
    theirs, ours = {}, {}
    for tolerance, flags in NGSOLVE.items():
        theirs[tolerance], ours[tolerance] = by_ngsolve(flags), by_wavebie(f"tolerance={tolerance}")
    rows = [
        row(f"disk, {tolerance:.0e}", theirs[tolerance], ours[tolerance]) for tolerance in NGSOLVE
    ]
    rows.append(
        row("disk, 1e-06, with snapshots", theirs[1e-6], by_wavebie("tolerance=1e-6", SNAPSHOTS))
    )
    rows.append(on_the_array())
    header = ["case", "NGSolve", "its error", "wavebie", "its error", "times faster"]
    publish("against_ngsolve", header, rows)
    draw({"NGSolve": list(theirs.values()), "wavebie": list(ours.values())})


if __name__ == "__main__":
    main()
