"""Whole boundary matrices from tables, against scipy.special on the same kernels alone."""

import numpy as np
from scipy import special

from benchmarks.harness import best_of, publish
from wavebie.geometry.grid import ArcGrid, Grid
from wavebie.geometry.scene import Scene
from wavebie.geometry.shapes import peanut
from wavebie.kernels.families import Wavenumbers
from wavebie.kernels.table import Table
from wavebie.linear.dense import modes_at_once
from wavebie.operators.matrices import BoundaryMatrices
from wavebie.operators.walls import Wall
from wavebie.physics.boundary import Condition

MODES = 64


def row(nodes: int) -> list[str]:
    wall = Wall(Grid(Scene((peanut(),), exterior=True), 0, (ArcGrid(nodes),)), Condition())
    k = 1 + 1j * np.linspace(0, nodes / 2, MODES)
    modes, step = Wavenumbers(k, abs(k[-1])), modes_at_once(nodes)
    points = wall.grid.nodes.points
    r = abs(points[:, None] - points)[np.triu_indices(nodes, 1)]

    def from_tables() -> None:
        matrices = BoundaryMatrices([wall], modes.pieces, reach=12)
        tables = Table(modes), Table(modes, log_factors=True)
        for start in range(0, MODES, step):
            matrices.assemble(*tables, slice(start, start + step))

    def directly() -> None:
        for each in k:
            special.kv(0, each * r), special.kv(1, each * r)

    fast, slow = best_of(3, from_tables)[0], best_of(1, directly)[0]
    times = [f"{1e9 * seconds / (MODES * nodes**2):.0f} ns" for seconds in (fast, slow)]
    return [str(nodes), *times, f"{slow / fast:.0f}"]


if __name__ == "__main__":
    header = ["nodes", "an entry, from tables", "an entry, `scipy.special.kv`", "ratio"]
    publish("assembly", header, [row(nodes) for nodes in (128, 256, 512)])
