import mpmath
import numpy as np
import pytest
from exact_fields import fundamental_sequence
from scipy import special

from wavebie.green.plane.kernels.bessel import bessel_i, bessel_k
from wavebie.green.plane.kernels.families import LaguerreKernels, Wavenumbers
from wavebie.green.plane.kernels.radial import RadialSum
from wavebie.green.plane.kernels.table import G, H, Table, Term

K = np.array([0.01, 0.3 + 1j, 1 + 20j, 0.1 + 100j, 8 + 8j])


def tabulated(modes, r, term, log_factors=False):
    return RadialSum(modes.pieces, r, {term: np.ones_like(r)}).values(Table(modes, log_factors)).T


@pytest.mark.parametrize("r", [np.geomspace(1e-4, 30, 500), np.linspace(1, 1.1, 40), np.ones(30)])
def test_bessel_functions_match_the_library(r):
    z = np.outer(K, r)
    assert abs(bessel_k(K, r) - [special.kv(0, z), z * special.kv(1, z)]).max() < 1e-12
    r, z = r / r.max() / 2, z / r.max() / 2
    i0, i1 = bessel_i(K, r)
    assert abs(i0 - special.iv(0, z)).max() < 1e-11
    assert abs(i1 / K[:, None] ** 2 - special.iv(1, z) / z).max() < 1e-11


@pytest.mark.parametrize("unit", [1e-6, 1.0, 1e3])
def test_tables_hold_twelve_digits_in_any_unit(unit):
    r, modes = np.geomspace(1e-9, 4, 3000), Wavenumbers(K / unit, 220 / unit)
    z = np.outer(K, r)
    assert abs(2 * np.pi * tabulated(modes, r * unit, G) - special.kv(0, z)).max() < 1e-12
    h = 2 * np.pi * tabulated(modes, r * unit, H) * (r * unit) ** 2
    assert abs(h + 1 - z * special.kv(1, z)).max() < 2e-11
    powered = 2 * np.pi * tabulated(modes, r * unit, Term(0, 2)) * (unit / K[:, None]) ** 2
    assert abs(powered - special.kv(0, z)).max() < 1e-12


def polynomials_of_the_paper(gamma, N):
    """The paper's `a_{n,k}`."""
    beta, a = gamma**2 * np.arange(1, N + 2), np.zeros((N + 1, N + 2))
    a[:, 0] = 1
    for n in range(1, N + 1):
        a[n, n] = -beta[1] * a[n - 1, n - 1] / (2 * gamma * n)
        for k in range(n - 1, 0, -1):
            memory = sum(beta[n - m] * a[m, k - 1] for m in range(k - 1, n))
            a[n, k] = (4 * ((k + 1) // 2) ** 2 * a[n, k + 1] - memory) / (2 * gamma * k)
    return a


def test_low_orders_match_the_polynomials_of_the_paper():
    gamma, N, r = 2.0, 8, np.geomspace(1e-3, 1.2, 200)
    terms = polynomials_of_the_paper(gamma, N)[:, :, None] * r ** np.arange(N + 2)[:, None]
    v, w, z = terms[:, ::2].sum(axis=1), terms[:, 1::2].sum(axis=1), gamma * r
    sequence, factor = (
        2 * np.pi * tabulated(LaguerreKernels(gamma, N), r, G, logs).cumsum(axis=0)
        for logs in (False, True)
    )
    assert abs(sequence - special.k0(z) * v - special.k1(z) * w).max() < 1e-11
    assert np.allclose(factor, -special.i0(z) * v + special.i1(z) * w, rtol=1e-11, atol=0)


def test_high_orders_stay_accurate():
    r = np.array([1e-3, 0.02, 0.3, 2.0, 9.0])
    sequence = 2 * np.pi * tabulated(LaguerreKernels(1.5, 300), r, G).cumsum(axis=0)
    exact = np.array([fundamental_sequence(1.5, each, 300) for each in r]).T
    assert abs(sequence - exact).max() < 1e-11


def bessel_k_in_full(k, r):
    z = [[mpmath.mpmathify(a) * mpmath.mpf(b) for b in r] for a in k]
    with mpmath.workdps(30):
        return np.array(
            [[[x**n * mpmath.besselk(n, x) for x in row] for row in z] for n in (0, 1)], complex
        )


@pytest.mark.parametrize(
    "k",
    [
        np.exp(1j * np.linspace(-np.pi / 2, np.pi / 2, 9)),
        0.05 + 0.3j * np.arange(11),
        np.array([1.0, 3.0]),
        np.array([1e-30j, 1e-9, 1 + 1j]),
    ],
    ids=["all directions", "evenly spaced", "real", "far apart"],
)
@pytest.mark.parametrize("unit", [2.0**-70, 1.0])
def test_bessel_k_is_right_to_rounding_on_both_sides_of_its_switch(k, unit):
    r = np.array([5.0, 1e-8, 1.999, 2.0, 2.001, 0.3, 40.0, 0.7, 1.0, 2.6, 1e-3, 11.0])
    exact = bessel_k_in_full(k, r)
    allowed = 6e-15 + 4e-16 * abs(np.outer(k, r))  # the product itself is rounded
    assert (abs(bessel_k(k / unit, r * unit) / exact - 1) < allowed).all()


def test_bessel_k_continues_into_the_left_half_plane():
    k, r = np.array([-0.5 + 3j, -1 + 0.4j, 1 + 1j]), np.geomspace(1e-3, 4, 200)
    z = np.outer(k, r)
    assert abs(bessel_k(k, r) / [special.kv(0, z), z * special.kv(1, z)] - 1).max() < 1e-10


@pytest.mark.parametrize("modes", [Wavenumbers(K, 220.0), LaguerreKernels(2.0, 40)])
def test_every_distance_is_between_the_ends_of_its_piece(modes):
    r, pieces = np.geomspace(1e-6, 1e9, 3000), modes.pieces
    piece = pieces.index(r)
    assert (pieces.start(piece) <= r).all()
    assert (r < pieces.start(piece + 1)).all()
    assert np.diff(pieces.edges(1e3)).max() * pieces.rate < 7 + 1e-6
