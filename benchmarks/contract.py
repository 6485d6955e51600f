"""Is the true error within the estimate? Seeded random cases against references.

`python -m benchmarks.contract [COUNT [FIRST_SEED]]` fails if it is not, in any one of them.
"""

import logging
import sys
import warnings
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import wavebie
from benchmarks.harness import ROOT, publish
from benchmarks.trials import CYCLE, trial
from wavebie.planning.thresholds import UNREACHED


def outcome(seed: int) -> tuple[str, float, float, bool]:
    """The kind, the true error, the estimate, and whether that is within the tolerance."""
    kind, drawn = trial(seed)
    logging.getLogger("wavebie").disabled = True
    with warnings.catch_warnings(action="ignore", category=wavebie.AccuracyWarning):
        result = wavebie.solve(drawn.case, workers=1)
        exact = drawn.traces(result.receivers.time)
    error = abs(result.receivers.scattered - exact).max() / abs(exact).max()
    if any("reaches no output" in warning for warning in result.warnings):
        error *= UNREACHED  # the estimate is then relative to the walls, which are that much louder
    return kind, float(error), result.error_estimate, result.within_tolerance


def main(count: int = CYCLE, first: int = 0) -> None:
    seeds, by_kind = range(first, first + count), defaultdict(list)
    with ProcessPoolExecutor() as pool:
        for seed, (kind, error, estimate, met) in zip(seeds, pool.map(outcome, seeds), strict=True):
            by_kind[kind].append((estimate / error, met))
            if not error <= estimate:
                print(f"seed {seed} ({kind}): true error {error:.1e}, estimate {estimate:.1e}")
    conclude(by_kind, "accuracy.md" if (count, first) == (CYCLE, 0) else None)


def conclude(by_kind: dict[str, list[tuple[float, bool]]], page: str | None) -> None:
    """Tabulate each case's estimate over its error, and whether it met the tolerance; and exit."""
    rows = []
    for kind, found in by_kind.items():
        ratios, met = np.array(found).T
        figures = f"{ratios.min():.1f}", f"{np.median(ratios):.0f}"
        rows.append([f"`{kind}`", str(len(met)), f"{met.sum():.0f}", *figures])
    header = ["kind", "cases", "within tolerance", "least estimate / error", "median"]
    if page:
        publish("contract", header, rows, ROOT / "docs" / page)
    else:
        print(*map(" | ".join, [header, *rows]), sep="\n")
    sys.exit(any(not ratio >= 1 for found in by_kind.values() for ratio, _ in found))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
