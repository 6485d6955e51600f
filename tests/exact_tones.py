"""Exact steady fields, `Re U exp(-iωt)`, and a way to hold a result against them."""

import numpy as np
from scipy.integrate import quad
from scipy.special import h1vp, hankel1, jv, jvp

import wavebie


def point_field(k, points, source):
    """`(frequencies, points)`."""
    return 0.25j * hankel1(0, np.outer(k, abs(points - source)))


@np.errstate(all="ignore")  # orders that overflow add nothing
def disk_field(k, points, wall):
    """What the unit disk scatters of `exp(ikx)`. `wall` is "soft", or an admittance."""
    k, n = np.asarray(k)[:, None, None], np.arange(int(1.3 * np.max(k)) + 30)
    if isinstance(wall, str):
        ratio = jv(n, k) / hankel1(n, k)
    else:
        ratio = (jvp(n, k) + 1j * wall * jv(n, k)) / (h1vp(n, k) + 1j * wall * hankel1(n, k))
    waves = hankel1(n, k * abs(points)[:, None]) * np.cos(np.outer(np.angle(points), n))
    return -np.nansum(np.where(n, 2, 1) * 1j**n * ratio * waves, axis=-1)


def rod_field(k, points, index, density):
    """What a penetrable unit disk scatters of `exp(ikx)`; inside it, the whole field."""
    k, n = np.asarray(k)[:, None, None], np.arange(int(np.max(k) * max(abs(index), 1)) + 25)
    inner, slope = jv(n, index * k), index / density * jvp(n, index * k)
    divisor = h1vp(n, k) * inner - hankel1(n, k) * slope
    r = abs(points)[:, None]
    outside = (jv(n, k) * slope - jvp(n, k) * inner) * hankel1(n, k * np.maximum(r, 1))
    waves = (
        np.where(r > 1, outside, 2j / (np.pi * k) * jv(n, index * k * np.minimum(r, 1))) / divisor
    )
    return (np.where(n, 2, 1) * 1j**n * waves * np.cos(np.outer(np.angle(points), n))).sum(axis=-1)


def impedance_echo(k, point, source, admittance):
    """What an impedance plane at `y = 0` reflects of a point source, by Sommerfeld's integral."""
    across, up = (point - source).real, (point + source).imag

    def term(xi, gamma):
        excess = -2 * k * admittance / (gamma + k * admittance)
        return excess * np.exp(1j * gamma * up) * np.cos(xi * across)

    how = {"complex_func": True, "limit": 2000, "epsabs": 1e-13, "epsrel": 1e-12}
    travelling = quad(lambda a: term(k * np.sin(a), k * np.cos(a)), 0, np.pi / 2, **how)[0]
    last = np.arcsinh(40 / (k * up))
    evanescent = quad(lambda t: term(k * np.cosh(t), 1j * k * np.sinh(t)), 0, last, **how)[0]
    image = 0.25j * hankel1(0, k * abs(point - np.conj(source)))
    return image + 0.5j / np.pi * (travelling - 1j * evanescent)


def solve_tones(k, time_limit=None, **keys):
    """With `c = 1`, at these wavenumbers."""
    harmonic = (np.atleast_1d(k) / (2 * np.pi)).tolist()
    return wavebie.solve(
        {"domain": "exterior", "harmonic": harmonic, **keys}, workers=1, time_limit=time_limit
    )


def places(result):
    return result.receivers.points @ np.array([1, 1j])


def true_errors(result, exact):
    """At each frequency, relative to its peak."""
    return abs(result.receivers.scattered - exact).max(axis=1) / abs(exact).max(axis=1)


def assert_contract(result, exact):
    """True error <= estimate <= tolerance, at each frequency."""
    rows = np.searchsorted(result.errors.frequency, result.receivers.frequency)
    assert (true_errors(result, exact) <= result.errors.estimate[rows]).all()
    assert result.error_estimate <= result.tolerance
