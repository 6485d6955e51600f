"""Small solved cases, and a way to read a figure's pixels."""

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from wavebie.case.load import load_case
from wavebie.solver.run import solve


def solved(**case):
    return solve(load_case({"tolerance": 1e-3, **case}))


def ricker(frequency, delay):
    return {"type": "ricker", "frequency": frequency, "delay": delay}


@pytest.fixture(scope="session")
def disk():
    """A plane wave that travels up, past a disk to the right of the origin."""
    return solved(
        title="disk",
        domain="exterior",
        curve={"shape": "circle", "radius": 0.5, "center": [0.5, 0]},
        sources=[{"type": "plane", "direction": 90, "signal": ricker(0.6, 4)}],
        receivers=[[0.5, -1], [0.5, 1]],
        time={"end": 6, "samples": 121},
        snapshots={"times": [0, 3, 4], "x": [-2, 2, 41], "y": [-1.5, 1.5, 31]},
    )


@pytest.fixture(scope="session")
def room():
    """A point source next to a pixel, in a round room with a soft pillar."""
    return solved(
        curves=[
            {"shape": "circle", "radius": 1, "name": "wall"},
            {"shape": "circle", "radius": 0.2, "center": [0.4, 0], "boundary": "soft"},
        ],
        sources=[{"type": "point", "position": [-0.5 + 1e-9, 0], "signal": ricker(0.6, 2)}],
        snapshots={"times": [2, 2.5], "x": [-1.2, 1.2, 25], "y": [-1.2, 1.2, 25]},
    )


@pytest.fixture(scope="session")
def screen():
    """A soft strip, with many receivers and no snapshots."""
    return solved(
        domain="exterior",
        curve={"shape": "polyline", "vertices": [[0, -0.5], [0, 0.5]]},
        boundary="soft",
        sources=[{"type": "plane", "direction": 0, "signal": ricker(0.6, 4)}],
        receivers={"line": {"from": [-2, 1], "to": [2, 1], "count": 12}},
        time={"end": 16, "samples": 161},
    )


@pytest.fixture(scope="session")
def fundamental():
    return solved(
        curve={"shape": "ellipse", "a": 0.6, "b": 0.4},
        boundary={"type": "neumann", "data": {"source": [0.6, 0.4]}},
        receivers=[[0.25, 0]],
        time=[1],
        **{"kappa": 1, "N": 5, "M": 32},
    )


@pytest.fixture(scope="session")
def tones():
    return solved(
        domain="exterior",
        curve={"shape": "circle", "radius": 0.5},
        boundary={"type": "impedance", "admittance": 0.3},
        sources=[{"type": "plane", "direction": 0}],
        receivers=[[1, 0]],
        harmonic=[0.5, 1],
        far_field={"count": 36},
        snapshots={"x": [-1, 1, 15], "y": [-1, 1, 11]},
    )


@pytest.fixture
def colours_at():
    """The red, green and blue, from 0 to 1, that a panel shows at points `x + iy`."""

    def read(panel, points):
        canvas = FigureCanvasAgg(panel.figure)
        canvas.draw()
        pixels, points = np.asarray(canvas.buffer_rgba())[::-1, :, :3] / 255, np.asarray(points)
        x, y = panel.transData.transform(np.c_[points.real, points.imag]).astype(int).T
        return pixels[y, x]

    return read
