"""What limits the accuracy of pulses and of tones alike, and what the user can change."""

from wavebie.geometry.curves.outline import place
from wavebie.planning import heuristics, metal_corners, thresholds
from wavebie.planning.setup import Setup

OUT_OF_TIME = "the time limit stopped the refinement; allow more time, or loosen the tolerance"
OUT_OF_MEMORY = "more nodes do not fit in memory; raise --max-memory, or loosen the tolerance"
ROUNDING = "rounding limits it, the more so where outputs are faint; loosen the tolerance"
OTHER_OUTPUTS = (
    "the densities were resolved for other outputs; solve again with these in the case (for a "
    "plot, with --set snapshots=true)"
)


def junction_advice(setup: Setup) -> str:
    """Empty unless media meet in a singularity that the nodes barely resolve."""
    if heuristics.known_order(setup) < thresholds.SLOW_ORDER:
        where = place(setup.singularity[1], setup.problem.scene.size)
        if setup.metal_corner:
            return f"the metal's corner at {where} limits it; {metal_corners.CURE}"
        return (
            f"the junction at {where} limits it: light and heavy media meet there in a point, "
            "where the field is very singular; let them share a short face, move them apart, or "
            "loosen the tolerance"
        )
    return ""
