"""The Mie series of concentric circles, in enough digits for any contrast and any wavenumber."""

import mpmath
import numpy as np

_DIGITS = 40
_LAST_TERM = 1e-16


def layered_field(k, points, layers, source=None, room=None, odd=False):
    """The field `(wavenumbers, points)` of `exp(ikx)`, or of a point `source` in any layer.

    `layers` has `(radius, c, density)` from the inside out, in a medium with `c` and density 1.
    That ends at a hard wall if `room` gives its radius. The free field of the source is left out
    of its own layer, so that this is what a result calls scattered.
    With `odd`, only the odd orders count.
    """
    with mpmath.workdps(_DIGITS):
        return np.array(
            [_at(mpmath.mpmathify(each), points, layers, source, room, odd) for each in k]
        )


def _at(k, points, layers, source, room, odd):
    radii = [radius for radius, _, _ in layers]
    waves = [k / c for _, c, _ in layers] + [k]
    densities = [density for _, _, density in layers] + [1]
    home = len(layers) if source is None else int(np.searchsorted(radii, abs(source)))
    places = np.searchsorted(radii, abs(points))
    turns = np.angle(points) - (0 if source is None else np.angle(source))
    total, n, quiet = np.zeros(len(points), complex), int(odd), 0
    while quiet < 2:
        series = _order(n, waves, densities, radii + [room] * bool(room), home, source)
        terms = np.array(
            [complex(series(at, r)) for at, r in zip(places, abs(points), strict=True)]
        )
        total += (2 if n else 1) * terms * np.cos(n * turns)
        n, quiet = n + 1 + odd, (quiet + 1) * (abs(terms).max() <= _LAST_TERM * abs(total).max())
    return total


def _order(n, waves, densities, radii, home, source):
    """A function from a layer and a radius to the field of one order, `a J + b H`."""

    def state(function, layer, r):
        """The value and the flux."""
        z = waves[layer] * r
        value = function(n, z)
        return mpmath.matrix([value, (n * value - z * function(n + 1, z)) / densities[layer]])

    def split(both, layer, r):
        """The `a` and `b` that have this value and flux."""
        j, h = state(mpmath.besselj, layer, r), state(mpmath.hankel1, layer, r)
        wronskian = 2j / mpmath.pi / densities[layer]
        return _cross(both, h) / wronskian, _cross(j, both) / wronskian

    def carried(pair, start, stop):
        r = radii[min(start, stop)]
        both = pair[0] * state(mpmath.besselj, start, r) + pair[1] * state(mpmath.hankel1, start, r)
        return split(both, stop, r)

    # One solution is regular at the centre, and the other meets the outer condition.
    last = len(waves) - 1
    inner, outer = {0: (1, 0)}, {last: (0, 1)}
    if len(radii) > last:
        j, h = (state(each, last, radii[-1])[1] for each in (mpmath.besselj, mpmath.hankel1))
        outer[last] = -h / j, 1
    for layer in range(home):
        inner[layer + 1] = carried(inner[layer], layer, layer + 1)
    for layer in range(last, home, -1):
        outer[layer - 1] = carried(outer[layer], layer, layer - 1)
    if source is None:
        falls, rises = 0, mpmath.mpc(0, 1) ** n
    else:
        z = waves[home] * abs(source)
        falls, rises = 0.25j * mpmath.besselj(n, z), 0.25j * mpmath.hankel1(n, z)
    # The free field is `rises J` within the source's radius, and `falls H` beyond it.
    inward, outward = inner[home][1] / inner[home][0], outer[home][0] / outer[home][1]
    b = inward * (rises + outward * falls) / (1 - inward * outward)
    a = outward * (falls + b)

    def series(layer, r):
        if layer < home:
            pair = [(rises + a) / inner[home][0] * each for each in inner[layer]]
        elif layer > home:
            pair = [(falls + b) / outer[home][1] * each for each in outer[layer]]
        else:
            pair = a, b
        z = waves[layer] * r
        return pair[0] * mpmath.besselj(n, z) + (pair[1] * mpmath.hankel1(n, z) if layer else 0)

    return series


def _cross(first, second):
    return first[0] * second[1] - first[1] * second[0]


def circles(layers, room=None):
    """The curves of a case with those layers."""
    bodies = [
        {"shape": "circle", "radius": radius, "inside": {"c": c, "density": density}}
        for radius, c, density in reversed(layers)
    ]
    return [{"shape": "circle", "radius": room}] * bool(room) + bodies


def minnaert(radius, c, density):
    """The wavenumber at which a light disk breathes: `(kR)² ln(2/kR e^γ) = 2 ρ c²`."""
    size = 0.1
    for _ in range(20):
        size = min(c * np.sqrt(2 * density / (np.log(2 / size) - np.euler_gamma)), 0.5)
    return size / radius
