"""The functions that stand in for SciPy's."""

import mpmath
import numpy as np
import pytest
from scipy import special

from wavebie.geometry.beta import beta, betainc, betaincinv
from wavebie.operators.logrule import _digamma
from wavebie.physics.special import erfc


def test_erfc_of_real_values():
    x = np.append(np.linspace(-30, 30, 2401), [np.inf, -np.inf, np.nan]).reshape(2, -1)
    np.testing.assert_allclose(erfc(x), special.erfc(x), rtol=2e-13, atol=1e-300)
    assert erfc(np.float64(0)) == 1


def test_erfc_of_complex_values():
    z = np.add.outer(np.linspace(-9, 9, 37), 1j * np.linspace(-4, 4, 17))
    exact = np.vectorize(lambda each: complex(mpmath.erfc(each)))(z)
    assert (abs(erfc(z) / exact - 1) < 4e-15 * (1 + abs(z) ** 2)).all()
    assert (erfc(np.array([-1e3 + 1j, 1e3 + 1j])) == [2, 0]).all()


def test_digamma():
    x = np.linspace(1e-3, 2, 200)
    exact = np.array([float(mpmath.digamma(each)) for each in x])
    assert (abs(_digamma(x) - exact) < 5e-16 * (1 + abs(exact))).all()


@pytest.mark.parametrize("p", range(1, 10))
def test_beta_functions_of_every_grading(p):
    x = np.concatenate([[0, 1], np.geomspace(1e-30, 0.1, 30), np.linspace(0.1, 0.999, 200)])
    for q in range(1, 10):
        a, b = p / 2, q / 2
        assert beta(a, b) == pytest.approx(special.beta(a, b), rel=1e-14)
        for ours, theirs in (betainc, special.betainc), (betaincinv, special.betaincinv):
            found, exact = ours(a, b, x.reshape(2, -1)).ravel(), theirs(a, b, x)
            np.testing.assert_allclose(found, exact, rtol=5e-14, atol=0)
            np.testing.assert_allclose(found, exact, rtol=0, atol=4e-15)
