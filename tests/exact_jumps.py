"""Exact steady fields, `Re U exp(-iωt)`, that are singular at a point of the boundary."""

import numpy as np
from scipy.special import hankel1, jv

_PANELS, _MODES = 200, 20_000


def baffled_strip(k, points, start, stop, kind):
    """Rayleigh's integral for the data 1 on `start < x < stop` of a "soft" or "hard" `y = 0`.

    With `x' = x + y sinh u` the integrand is smooth however low the point is.
    """
    x, y = points.real[:, None], points.imag[:, None]
    low, high = np.arcsinh((start - x) / y), np.arcsinh((stop - x) / y)
    nodes, weights = np.polynomial.legendre.leggauss(16)
    shares = ((np.arange(_PANELS)[:, None] + (nodes + 1) / 2) / _PANELS).ravel()
    r = y * np.cosh(low + (high - low) * shares)
    kernel = k * y * hankel1(1, k * r) if kind == "soft" else r * hankel1(0, k * r)
    return 0.5j * ((high - low) * kernel) @ np.tile(weights, _PANELS) / (2 * _PANELS)


def driven_box(k, points, size, stop, sides, admittance):
    """In a rectangle whose floor is soft, with the data 1 for `x < stop`, by its modes across.

    `sides` are the left and the right wall, each "soft" or "hard", and the ceiling has an
    admittance, which is infinite if it is soft. High modes tend to those of Laplace's equation,
    whose sum is a logarithm.
    """
    (width, height), x, y = size, points.real[:, None], points.imag[:, None]
    mixed, phase = sides[0] != sides[1], np.pi / 2 * (sides[0] == "soft")
    rates = np.pi / width * (np.arange(1, _MODES) - mixed / 2)

    def upwards(rate):
        decay = np.sqrt(rate**2 - k**2 + 0j)
        echo = 2 * decay / (decay - 1j * k * admittance) - 1 if admittance < np.inf else -1
        both = np.exp(-decay * y) + echo * np.exp(-decay * (2 * height - y))
        return both / (1 + echo * np.exp(-2 * decay * height))

    def static(place):
        """`Σ sin(rate place - phase) cos(rate x - phase) exp(-rate y) / rate`."""
        total = 0
        for along, turn in ((place + x, np.exp(-2j * phase)), (place - x, 1)):
            z = np.pi / width * (1j * along - y)
            series = -np.log(-np.tanh(z / 4)) if mixed else -np.log(-np.expm1(z))
            total = total + (turn * series).imag[:, 0] * width / (2 * np.pi)
        return total

    amplitudes = (np.sin(rates * stop - phase) + np.sin(phase)) / rates
    rest = (np.cos(rates * x - phase) * (upwards(rates) - np.exp(-rates * y))) @ amplitudes
    level = stop * upwards(0.0)[:, 0] * (sides == ("hard", "hard"))
    return (level + 2 * (rest + static(stop) - static(0.0))) / width


def sector_echo(k, points, source, opening):
    """What the walls add to a point source in the sector `r < 1`, `0 < θ < opening`, whose first
    side is hard and whose others are soft. The points are at most half as far out as the source.
    """
    orders, angles = (np.arange(60) + 0.5) * np.pi / opening, np.angle(points) % (2 * np.pi)
    far, turn = k * abs(source), np.angle(source) % (2 * np.pi)
    radial = hankel1(orders, far) - jv(orders, far) * hankel1(orders, k) / jv(orders, k)
    modes = jv(orders, k * abs(points)[:, None]) * np.cos(orders * angles[:, None])
    total = 1j * np.pi / opening * modes @ (radial * np.cos(orders * turn))
    return total * (angles <= opening) - 0.25j * hankel1(0, k * abs(points - source))
