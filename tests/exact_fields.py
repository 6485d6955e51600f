"""Exact solutions, written with none of wavebie's own code. Points are complex, and c = 1."""

from functools import cache

import numpy as np
from scipy import special


def ricker(frequency=1.0, delay=2.0):
    """The case-file entry, the function, and the times between which it is not zero."""

    def g(t):
        a = (np.pi * frequency * (t - delay)) ** 2
        return (1 - 2 * a) * np.exp(-a)

    entry = {"type": "ricker", "frequency": frequency, "delay": delay}
    return entry, g, (delay - 2 / frequency, delay + 2 / frequency)


def gaussian(width, delay, frequency=0.0):
    def g(t):
        return np.exp(-((t - delay) ** 2) / (2 * width**2)) * np.cos(
            2 * np.pi * frequency * (t - delay)
        )

    entry = {"type": "gaussian", "width": width, "delay": delay, "frequency": frequency}
    return entry, g, (delay - 8.5 * width, delay + 8.5 * width)


_gauss = cache(special.roots_legendre)


def point_source(r, t, g, support, points=240):
    """`(1/2π) ∫ g(t - r cosh θ) dθ`, shaped (times, distances)."""
    r, t = np.asarray(r)[None, :], np.asarray(t)[:, None]
    low, high = (np.arccosh(np.maximum((t - edge) / r, 1)) for edge in support[::-1])
    theta = low[..., None] + (high - low)[..., None] * (_gauss(points)[0] + 1) / 2
    values = g(t[..., None] - r[..., None] * np.cosh(theta))
    return values @ _gauss(points)[1] * (high - low) / (4 * np.pi)


def ricker_spectrum(s, frequency):
    a = (s / (2 * np.pi * frequency)) ** 2
    return -2 * a * np.exp(a) / (np.sqrt(np.pi) * frequency)


def inverted(spectra, t, start, top):
    """`(times, points)` from `spectra(s) -> (len(s), points)`, for a field that starts at `start`
    and has nothing above the angular frequency `top`."""
    t = np.asarray(t)
    period = 5 * (t.max() - start)
    s = 33 / period + 1j * np.arange(np.pi / period, top, 2 * np.pi / period)
    return 2 / period * (np.exp(np.outer(t, s)) @ spectra(s)).real


def from_laplace(transfer, t, frequency, delay):
    """The response to a Ricker pulse of a system with `transfer(s) -> (points,)`."""

    def spectra(s):
        return np.array([transfer(each) for each in s]) * ricker_spectrum(s, frequency)[:, None]

    return inverted(spectra, np.asarray(t) - delay, -2 / frequency - 2, 2 * np.pi * 6.3 * frequency)


def driven_circle(k, points, harmonics, static, kind, admittance=0.0):
    """The field `(len(k), points)` of the data `Σ harmonics[n] cos nθ` on the unit circle, on the
    side of the points.

    Each term tends to `ρⁿ` (soft) or `ρⁿ/n`, with `ρ = min(r, 1/r)`. The slow sum of those from
    `n = 1` on is given as `static (points,)`.
    """
    k, r, count = k[:, None], abs(points), len(harmonics)
    outside, z = r.mean() >= 1, np.hstack([k, k * r])
    steps = np.empty((count, *z.shape), complex)  # f_(n+1)(z) / f_n(z), for f = K or I
    if outside:
        value, steps[0] = special.kve(0, z) * np.exp(k - z), special.kve(1, z) / special.kve(0, z)
        for n in range(1, count):
            steps[n] = 1 / steps[n - 1] + 2 * n / z
    else:
        value, step = special.ive(0, z) * np.exp((z - k).real), 0
        for n in range(count + 40 + 2 * int(abs(k).max()), 0, -1):
            steps[min(n, count) - 1] = step = 1 / (2 * n / z + step)
    radial, total = value[:, 1:] / value[:, :1], static + 0j
    for n, step in enumerate(steps):
        slope = k * step[:, :1] + (-n if outside else n) + admittance * k
        limit = np.minimum(r, 1 / r) ** n * (n > 0) / (1 if kind == "dirichlet" else max(n, 1))
        term = radial / (1 if kind == "dirichlet" else slope) - limit
        total = total + harmonics[n] * np.cos(n * np.angle(points)) * term
        radial = radial * step[:, 1:] / step[:, :1]
    return total


def piston(k, points, half_angle, kind, admittance=0.0, terms=3000):
    """As `driven_circle`, for data that is 1 where `|θ| < half_angle`."""
    n, z = np.arange(terms), np.where(abs(points) > 1, 1 / points.conj(), points)
    harmonics = np.where(n, 2, 1) * half_angle / np.pi * np.sinc(n * half_angle / np.pi)
    ends = np.exp(1j * half_angle) * np.stack([z, z.conj()])
    series = -np.log(1 - ends) if kind == "dirichlet" else special.spence(1 - ends)
    return driven_circle(k, points, harmonics, series.imag.sum(0) / np.pi, kind, admittance)


def bell(k, points, width, kind, admittance=0.0):
    """As `driven_circle`, for the data `exp(-(θ/width)²)`."""
    n = np.arange(int(12 / width))
    harmonics = np.where(n, 2, 1) * width / (2 * np.sqrt(np.pi)) * np.exp(-((n * width / 2) ** 2))
    r, n = abs(points), n[1:, None]
    limits = np.minimum(r, 1 / r) ** n * np.cos(n * np.angle(points))
    static = harmonics[1:] @ (limits / (1 if kind == "dirichlet" else n))
    return driven_circle(k, points, harmonics[:3000], static, kind, admittance)


def round_room(k, points, source, kind):
    """The echo `(len(k), points)` of a point source in the unit circle, for `|k|` below 2."""
    k, n = k[:, None, None], np.arange(26)
    slope = int(kind == "neumann")
    ratio = special.kvp(n, k, slope) * special.iv(n, k * abs(source))
    terms = ratio * (special.iv(n, k * abs(points)[:, None]) / special.ivp(n, k, slope))
    angles = np.cos(n * np.angle(points / source)[:, None])
    return -(np.where(n, 2, 1) * terms * angles).sum(axis=2) / (2 * np.pi)


def wedge(k, points, source, opening, kind):
    """The total field `(len(k), points)` of a point source in the sector `0 < θ < opening`, for
    points that are at most half as far from the tip as the source."""
    k, m = k[:, None, None], np.arange(int((abs(k).max() * abs(source) + 42) * opening / np.pi))
    order, angular = m * np.pi / opening, np.cos if kind == "neumann" else np.sin
    angle = (np.angle(points) + 1e-12) % (2 * np.pi) - 1e-12
    angles = angular(order * angle[:, None]) * angular(order * (np.angle(source) % (2 * np.pi)))
    radial = special.iv(order, k * abs(points)[:, None]) * special.kv(order, k * abs(source))
    return (np.where(m, 2, 1) * radial * angles).sum(axis=2) / opening


def disk(k, points, kind="neumann", admittance=0.0):
    """What the unit disk scatters of `exp(-k x)`, by the Bessel series."""
    n = np.arange(int(abs(k) + 6 * abs(k) ** (1 / 3)) + 14)[:, None]
    if kind == "dirichlet":
        ratio = special.iv(n, k) / special.kv(n, k)
    else:
        ratio = (special.ivp(n, k) - admittance * special.iv(n, k)) / (
            special.kvp(n, k) - admittance * special.kv(n, k)
        )
    z = k * abs(points)
    outgoing = [special.kv(0, z), special.kv(1, z)]
    for order in range(1, len(n) - 1):
        outgoing.append(outgoing[-2] + 2 * order / z * outgoing[-1])
    terms = np.where(n, 2, 1) * (-1.0) ** n * ratio * outgoing * np.cos(n * np.angle(points))
    return -terms.sum(axis=0)


def half_plane(k, points, direction, sign):
    """Sommerfeld's total field of `exp(-k d·x)` at the screen y = 0, x > 0; hard if sign is 1."""
    r, angle, back = abs(points), np.angle(points) % (2 * np.pi), (direction + np.pi) % (2 * np.pi)

    def wave(phi):
        return special.wofz(-1j * np.sqrt(2 * k * r) * np.cos(phi / 2)) * np.exp(-k * r) / 2

    return wave(angle - back) + sign * wave(angle + back)


def room_images(points, t, source, width, height, sign, g, support):
    """The echoes in the rectangle [0, width] x [0, height]; hard if sign is 1, soft if -1."""
    total, reach = 0.0, np.max(t) - support[0]
    for i in range(-int(reach / width) - 2, int(reach / width) + 3):
        for j in range(-int(reach / height) - 2, int(reach / height) + 3):
            x = i * width + (width - source.real if i % 2 else source.real)
            y = j * height + (height - source.imag if j % 2 else source.imag)
            r = abs(points - complex(x, y))
            if (i or j) and r.min() < reach:
                total = total + sign ** abs(i + j) * point_source(r, t, g, support)
    return total


def fundamental_sequence(gamma, r, N):
    """`Φ_n(r) = ∫ exp(-γr cosh θ) L_n(γr cosh θ) dθ` for n = 0..N, by the trapezoid rule."""
    theta = np.linspace(0, np.arccosh(max(90 / (gamma * r), 2)), 4001)
    x = gamma * r * np.cosh(theta)
    values = special.eval_laguerre(np.arange(N + 1)[:, None], x) * np.exp(-x)
    return np.trapezoid(values, theta)
