"""Random outlines with unevenly spaced points. Each is `(points, closed)`, and does not cross."""

import numpy as np


def _angles(rng, count, spread):
    """Round a turn in log-normal steps, each under half a turn."""
    steps = np.exp(spread * rng.standard_normal(count))
    steps = np.minimum(steps, np.sort(steps)[-3])
    return 2 * np.pi * np.cumsum(steps) / steps.sum()


def coast(rng):
    t = _angles(rng, rng.integers(8, 50), rng.uniform(0.5, 1.5))
    waves = sum(rng.normal(0, 0.3 / m) * np.cos(m * t + rng.uniform(0, 7)) for m in range(2, 12))
    return np.exp(waves + 1j * t), True


def few(rng):
    t = _angles(rng, rng.integers(4, 8), 1.0)
    return rng.uniform(0.6, 1, len(t)) * (rng.uniform(1, 4) * np.cos(t) + 1j * np.sin(t)), True


def clusters(rng):
    """Some points are repeated a hair further on, with an error across as large as that."""
    t = _angles(rng, rng.integers(10, 40), 0.4)
    points = (1 + 0.2 * np.cos(3 * t)) * np.exp(1j * t)
    at = rng.choice(len(t), 3, replace=False)
    nudge = 10 ** rng.uniform(-11, -2.5, 3) * (1j + rng.uniform(-1, 1, 3))
    return np.insert(points, at + 1, points[at] * (1 + nudge)), True


def traced(rng):
    """Pixels of a blob, of which a tracer kept some."""
    t = _angles(rng, rng.integers(25, 60), 0.3)
    t = t[(rng.random(len(t)) < 0.4) | (np.sin(2 * t) > 0)]
    return np.round(150 * (1 + 0.3 * np.cos(2 * t + rng.uniform(0, 7))) * np.exp(1j * t)), True


def airfoil(rng):
    """Cambered, with a thin tail whose thickness is noisy."""
    x = (1 + np.cos(np.linspace(0, np.pi, rng.integers(10, 40)))) / 2
    half = np.sqrt(x) * (1 - x) * (0.15 * (1 - x) + 0.005)
    half[1:5] *= 10 ** rng.uniform(-0.6, 0.8, 4)
    camber = rng.uniform(0, 0.3) * x * (1 - x)
    return np.append(x + 1j * (camber + half), (x + 1j * (camber - half))[-2:0:-1]), True


def screen(rng):
    steps = np.exp(rng.uniform(0.5, 2) * rng.standard_normal(rng.integers(3, 25)))
    return np.cumsum(steps * np.exp(1j * rng.uniform(-0.8, 0.8, len(steps)))), False


def inlet(rng):
    """An open hairpin whose two banks are close, with their points at different places."""
    gap = 10 ** rng.uniform(-3, -1)
    banks = [np.sort(rng.uniform(0, 1, rng.integers(3, 12))) for _ in range(2)]
    upper, lower = (x + 1j * (gap + 0.05 * rng.random(len(x)) ** 4) for x in banks)
    return np.concatenate([upper, [1.05], lower[::-1].conj()]), False


KINDS = (coast, few, clusters, traced, airfoil, screen, inlet)

# The spline strays 7.4 from this outline, which is 16 wide.
COAST = np.array([0, 2, 7, 16, 15.6, 14.4, 12, 10.8, 10.5, 9, 7, 5.5, 4.3]) + 1j * np.array(
    [5, 0, -1, 4, 5.2, 5.7, 5, 5.3, 6.2, 7, 6.9, 5.9, 6.3]
)


def _thin_tail():
    x = (1 + np.cos(np.linspace(0, np.pi, 33))) / 2
    half = 0.15 * np.sqrt(x) * (1 - x)
    half[1:3] *= [0.05, 1.5]
    return np.append(x + 1j * half, (x - 1j * half)[-2:0:-1])


# The spline stays by these points, but its two sides cross near the trailing edge.
THIN_TAIL = _thin_tail()
