"""The models of walls and media, and a disk made of them, with none of wavebie's own code."""

import numpy as np
from exact_fields import inverted, ricker_spectrum
from exact_media import index_and_density, miki
from scipy import special


def wavenumber(s, c=1.0, loss=None, **others):
    if loss is None:
        return s / c
    alpha, y = loss["attenuation"] * np.log(10) / 20, loss["power"]
    z = s / (2 * np.pi * loss["frequency"])
    if y == 1:
        return s / c - 2 * alpha / np.pi * z * np.log(z)
    z, angle = np.clongdouble(z), np.arccos(np.longdouble(0)) * y  # it cancels near y = 1
    return s / c + alpha * np.complex128((z**y - z * np.sin(angle)) / np.cos(angle))


def admittance(s, wall, c=1.0):
    """Of a boundary as a stored case has it."""
    if "flow_resistivity" in wall:
        impedance, index = miki(s, wall["flow_resistivity"])
        q = s / c * index
        return (np.tanh(q * wall["thickness"]) if "thickness" in wall else 1) / impedance
    if "resistance" in wall:
        return 1 / (wall["resistance"] + wall.get("mass", 0) * s + wall.get("stiffness", 0) / s)
    if "branches" in wall:
        return sum(1 / (r + m * s + k / s) for r, m, k in wall["branches"])
    return wall.get("admittance", 0.0) + 0 * s


def paris(beta):
    """The random-incidence coefficient, by quadrature over the angle."""
    x, weights = special.roots_legendre(400)
    angle, beta = np.pi / 4 * (x + 1), np.asarray(beta)[..., None]
    reflection = (np.cos(angle) - beta) / (np.cos(angle) + beta)
    return (1 - abs(reflection) ** 2) * np.sin(2 * angle) @ weights * np.pi / 4


def disk_fields(s, points, case):
    """The incident and scattered fields `(2, points)` outside the one circle of a stored case.

    Its source is a point, or a plane wave along x.
    """
    (curve,), (source,) = case["curves"], case["sources"]
    a, centre, k = curve["radius"], complex(*curve.get("center", (0, 0))), wavenumber(s, **case)
    n = np.arange(int(abs(k) * a + 6 * abs(k * a) ** (1 / 3)) + 20)[:, None]

    def outgoing(z):
        values = [special.kv(0, z), special.kv(1, z)]
        for order in range(1, len(n)):
            values.append(values[-2] + 2 * order / z * values[-1])
        return np.array(values).reshape(len(n) + 1, -1)

    def regular(k):
        values = special.iv(np.arange(len(n) + 1)[:, None], k * a)
        return values[:-1], k * values[1:] + n / a * values[:-1]

    if (inside := curve.get("inside")) and inside.keys() & {"drude", "flow_resistivity"}:
        index, density = index_and_density(s, inside, case.get("air"))
        value, slope = regular(s / case["c"] * index)
        kappa = slope / value / density
    elif inside and inside.get("polarization") == "H":
        within = wavenumber(s, case["c"] / inside["index"], inside.get("loss"))
        value, slope = regular(within)
        kappa = slope / value * (k / within) ** 2
    elif inside:
        value, slope = regular(wavenumber(s, **inside))
        kappa = slope / value / inside["density"]
    else:
        kappa = s / case["c"] * admittance(s, curve["boundary"], case["c"])
    (value, slope), wall = regular(k), outgoing(k * a)
    ratio = (slope - kappa * value) / ((n / a - kappa) * wall[:-1] - k * wall[1:])
    if source["type"] == "plane":
        incident, towards = np.exp(-k * points.real), -1
        strength = np.exp(-k * centre.real)
    else:
        towards = complex(*source["position"]) - centre
        incident = special.kv(0, k * abs(points - centre - towards)) / (2 * np.pi)
        strength = outgoing(k * abs(towards))[:-1] / (2 * np.pi)
    radial = outgoing(k * abs(points - centre))[:-1]
    angles = np.where(n, 2, 1) * np.cos(n * np.angle((points - centre) / towards))
    return np.stack([incident, -(ratio * strength * radial * angles).sum(axis=0)])


def response(transfer, times, signal, early=8.0, top=6.3):
    """To a Ricker pulse, of a system that stirs at most `early` periods before its centre."""
    frequency = signal["frequency"]

    def spectra(s):
        values = np.array([transfer(each).ravel() for each in s])
        return values * ricker_spectrum(s, frequency)[:, None]

    shifted = np.asarray(times) - signal["delay"]
    return inverted(spectra, shifted, -early / frequency, 2 * np.pi * top * frequency)


def disk_errors(result, case, **options):
    """The errors of `total` and `scattered`, relative to the peak of that."""
    points, found = np.array(case["receivers"]) @ [1, 1j], result.receivers
    signal = case["sources"][0]["signal"]
    both = response(lambda s: disk_fields(s, points, case), found.time, signal, **options)
    incident, scattered = np.split(both, 2, axis=1)
    errors = abs(found.total - incident - scattered).max(), abs(found.scattered - scattered).max()
    return max(errors) / abs(scattered).max()
