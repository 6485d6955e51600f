"""The functions that stand in for SciPy's."""

import mpmath
import numpy as np
from scipy import special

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
