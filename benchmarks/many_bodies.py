"""The hierarchical solver against the dense one, its growth, and a model of a large cluster."""

import math
import pickle
import tempfile
from pathlib import Path

import wavebie
from benchmarks.harness import CASES, best_of, publish, python
from wavebie.linear.dense import Batch
from wavebie.linear.skeleton import SkeletonJob
from wavebie.methods.right_hand_side import right_hand_side
from wavebie.resolution import heuristics
from wavebie.resolution.setup import Setup
from wavebie.solver.run import first_attempt

CASE = CASES / "hundred-ellipses.yaml"
BATCH, WORKERS, BYTES_A_SECOND = 8, 100, 1e8


def whole_solves() -> None:
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        for solver in ("dense", "auto"):
            output = Path(folder, f"{solver}.h5")
            command = "-m", "wavebie", "solve", CASE, "-o", output, "--set", f"solver={solver}"
            runs.append((python(*command), wavebie.load_result(output)))
    dense, reference = runs[0][0], runs[0][1].receivers.scattered
    rows = [
        [
            result.resolution["solver"],
            f"{result.resolution['nodes']} × {result.resolution['frequencies']}",
            f"{process.seconds:.0f} s",
            f"{dense.seconds / process.seconds:.1f}",
            f"{process.megabytes:.0f} MB",
            f"{result.error_estimate:.0e}",
            f"{abs(result.receivers.scattered - reference).max() / abs(reference).max():.0e}",
        ]
        for process, result in runs
    ]
    header = ["solver", "nodes × frequencies", "time", "times faster", "memory", "estimate"]
    publish("many_bodies", [*header, "off the dense result"], rows)


def parts(columns: int, rows: int) -> dict[str, float]:
    """What planning, a worker's set-up and one frequency take, and the bytes that a worker gets."""
    settings = [f"curve.array.count=[{columns}, {rows}]", "solver=hierarchical"]
    settings.append("receivers=[[-2, 3]]")
    case = wavebie.load_case(CASE, settings)
    planning, first = best_of(1, lambda: first_attempt(case))
    plan, problem, walls = (
        first.transform,
        case.problem,
        first.meshing.discretise(first.counts).equations,
    )
    rhs = right_hand_side(problem, walls, plan)
    allowed = heuristics.compression(plan, rhs)
    job = SkeletonJob(walls, heuristics.rule_reach(Setup.of(case), plan))
    size = len(pickle.dumps(job))
    starts = [round(share * (plan.count - BATCH)) for share in (0.125, 0.375, 0.625, 0.875)]
    runs = [slice(start, start + BATCH) for start in starts]
    batches = [Batch(plan.modes(problem.c, run), rhs[run], allowed[run]) for run in runs]
    set_up, prepared = best_of(1, lambda: job.prepare(batches[0].modes.pieces))
    solving = best_of(1, lambda: [job.solve(prepared, batch) for batch in batches])[0]
    each = solving / (BATCH * len(batches))
    return {"planning": planning, "set-up": set_up, "each": each, "count": plan.count, "size": size}


def cluster_model(found: dict[str, float]) -> list[list[str]]:
    """The solve and its check follow each other, and each is spread over the workers."""
    rounds = math.ceil(found["count"] / BATCH / WORKERS)
    sending = found["size"] * min(WORKERS, found["count"] / BATCH) / BYTES_A_SECOND
    terms = {
        "reading the case and planning": found["planning"],
        "sending the scene to the workers at 100 MB/s, twice": 2 * sending,
        "each worker's set-up, twice": 2 * found["set-up"],
        f"one batch of {BATCH} frequencies, twice": 2 * rounds * BATCH * found["each"],
    }
    terms["in all"] = sum(terms.values())
    return [[name, f"{seconds:.1f} s"] for name, seconds in terms.items()]


def main() -> None:
    whole_solves()
    sizes = {columns * rows: parts(columns, rows) for columns, rows in ((5, 4), (10, 10), (20, 10))}
    rows = [
        [str(bodies), f"{1e3 * found['each']:.0f} ms", f"{found['each'] / sizes[20]['each']:.0f}"]
        for bodies, found in sizes.items()
    ]
    publish("growth", ["bodies", "a frequency", "ratio"], rows)
    publish("cluster", ["part", "time"], cluster_model(sizes[100]))


if __name__ == "__main__":
    main()
