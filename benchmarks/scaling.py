"""How time and memory follow the frequency, the cores, the duration, the solver and the size.

`python -m benchmarks.scaling [growth | solvers | huge]`
"""

import sys

from benchmarks.harness import CASES, publish, solve_command

KITE, HALL = CASES / "kite-high.yaml", CASES / "hall.yaml"
HALF = "sources.0.signal.frequency=8"
CHIRP = "sources.0.signal={{type: chirp, from: 4, to: 16, duration: {}}}"
SCENES = {
    "a T-shaped barrier on absorbing ground": ("barrier-high", ()),
    "a glass prism, 40 wavelengths round": ("prism-high", ()),
    "200 tones on that prism": (
        "prism-high",
        ("time=null", "sources.0.signal=null", "harmonic={from: 6, to: 12, count: 200}"),
    ),
    "`array`": ("array", ()),
}


def row(what: str, value: float, against: str, reference: float) -> list[str]:
    cells = [what, f"{value:.3g} s", against, f"{reference:.3g} s", f"{value / reference:.2f}"]
    print(*cells, file=sys.stderr)
    return cells


def growth() -> None:
    solve_command(KITE, HALF)  # fills the cache of compiled loops
    half, kite, hall = solve_command(KITE, HALF), solve_command(KITE), solve_command(HALL)
    both = [solve_command(case, all_cores=True).seconds for case in (KITE, HALL)]
    short, long = (
        solve_command(KITE, CHIRP.format(length), f"time={{end: {length + 8}, samples: 2001}}")
        for length in (5, 50)
    )
    far = solve_command(KITE, HALF, "receivers=[[-300, 0], [300, 100]]", "time.end=325")
    rows = [
        row("`kite-high`", kite.cpu, "at half the frequency", half.cpu),
        row("`kite-high` on one core", kite.seconds, "on two", both[0]),
        row("`hall` on one core", hall.seconds, "on two", both[1]),
        row("a chirp of length 50 on that kite", long.cpu, "of length 5", short.cpu),
        row("receivers 300 away, at half the frequency", far.cpu, "3 away", half.cpu),
    ]
    publish("growth", ["what", "measured", "against", "measured", "ratio"], rows)


def solvers() -> None:
    rows = []
    for what, (name, settings) in SCENES.items():
        other = "hierarchical" if name == "array" else "dense"
        auto, slow = (
            solve_command(CASES / f"{name}.yaml", *settings, f"solver={solver}").cpu
            for solver in ("auto", other)
        )
        rows.append([what, f"{auto:.3g} s", other, f"{slow:.3g} s", f"{slow / auto:.1f}"])
    publish("solvers", ["scene", "by default", "against", "measured", "times faster"], rows)


def huge() -> None:
    tone = "time=null", "sources.0.signal=null", "snapshots=false", "tolerance=1e-4"
    ellipses = "curve={shape: ellipse, a: 0.3, b: 0.2, array: {count: [40, 25], spacing: [1, 1]}}"
    runs = {
        "a kite with 20,000 nodes": solve_command(KITE, *tone, "harmonic=[5]", "M=10000"),
        "1,000 ellipses": solve_command(
            KITE, *tone, "harmonic=[1]", ellipses, "receivers=[[-3, 5], [45, 12]]"
        ),
    }
    rows = [
        [name, f"{run.cpu:.0f} s", f"{run.megabytes / 1e3:.1f} GB"] for name, run in runs.items()
    ]
    publish("huge", ["one tone, with its check", "time", "memory"], rows)


if __name__ == "__main__":
    for part in sys.argv[1:] or ("growth", "solvers", "huge"):
        {"growth": growth, "solvers": solvers, "huge": huge}[part]()
