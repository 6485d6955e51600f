"""How time and memory follow the frequency, the duration, the solver and the size.

`python -m benchmarks.scaling [growth | solvers | huge]`
"""

import sys
from functools import partial

from benchmarks.harness import CASES, Process, publish, python, solve_command

KITE = CASES / "kite-high.yaml"
HALF = "sources.0.signal.frequency=8"
CHIRP = "sources.0.signal={{type: chirp, from: 4, to: 16, duration: {}}}"
FAR = "receivers=[[-300, 0], [300, 100]]", "time.end=325"
ROUNDS = 2
SCENES = {
    "a T-shaped barrier on absorbing ground": ("barrier-high", ()),
    "a glass prism, 40 wavelengths round": ("prism-high", ()),
    "200 tones on that prism": (
        "prism-high",
        ("time=null", "sources.0.signal=null", "harmonic={from: 6, to: 12, count: 200}"),
    ),
    "`array`": ("array", ()),
}


NO_OUTPUT = """
import sys
from wavebie import load_case
from wavebie.solver import run

run.report = lambda *_: None
run.solve(load_case(sys.argv[1], sys.argv[2:]))
"""


def without_output(*settings: str) -> Process:
    """A process that ends once it has the traces of `kite-high` and their error."""
    return python("-c", NO_OUTPUT, KITE, *settings)


def row(what: str, value: float, against: str, reference: float) -> list[str]:
    cells = [what, f"{value:.3g} s", against, f"{reference:.3g} s", f"{value / reference:.2f}"]
    print(*cells, file=sys.stderr)
    return cells


def growth() -> None:
    solve_command(KITE, HALF)  # fills the cache of compiled loops
    runs = [
        partial(solve_command, KITE, HALF),
        partial(solve_command, KITE, HALF, *FAR),
        *(partial(without_output, *a, *b) for a in ((), (HALF,)) for b in ((), FAR)),
        partial(solve_command, KITE),
        *(
            partial(solve_command, KITE, CHIRP.format(n), f"time={{end: {n + 8}, samples: 2001}}")
            for n in (5, 50)
        ),
    ]
    rounds = [[run() for run in runs] for _ in range(ROUNDS)]
    best = [min(each, key=lambda process: process.cpu) for each in zip(*rounds, strict=True)]
    half, written, near, far, half_near, half_far = best[:6]
    kite, short, long = best[6:]
    rows = [
        row("`kite-high`", kite.cpu, "at half the frequency", half.cpu),
        row("a chirp of length 50 on that kite", long.cpu, "of length 5", short.cpu),
        row("`kite-high` with receivers 300 away, output aside", far.cpu, "3 away", near.cpu),
        row("the same at half the frequency", half_far.cpu, "3 away", half_near.cpu),
        row("that with its densities written", written.cpu, "3 away", half.cpu),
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
