"""Which random case a seed stands for."""

import numpy as np

from benchmarks.random_cases import Trial, disk, on_wall, piston, pulse, tiny_disk, tiny_room, tip
from benchmarks.random_scenes import scene

KINDS = (piston, tip, pulse, on_wall, tiny_room, piston, tiny_disk, tip, disk, piston)
EXACT = 300
"""Of every 340 seeds, so many have an exact solution. The others are scenes with junctions."""
CYCLE = 340


def trial(seed: int) -> tuple[str, Trial]:
    """The kinds take turns."""
    kind = KINDS[seed % len(KINDS)] if seed % CYCLE < EXACT else scene
    return kind.__name__, kind(np.random.default_rng(seed))
