"""Rational interpolation of vectors, against functions whose poles are known."""

import numpy as np

from wavebie.linear.rational import Rational

POLES = np.array([1.3 - 1e-9j, 1.62 - 0.01j])
RESIDUES = np.random.default_rng(1).standard_normal((8, 2))
AT = np.linspace(1, 2, 301)


def function(f):
    echoes = np.exp(1j * np.outer(np.linspace(-6, 6, 8), f))
    return echoes + RESIDUES @ (1 / (f - POLES[:, None]))


def fitted(count):
    nodes = Rational.chebyshev(1, 2, count).nodes
    return Rational.fit(nodes, function(nodes)), function(nodes)


def test_poles_between_the_samples_are_found_with_their_residues():
    fit, samples = fitted(28)
    found = fit.poles[abs(fit.poles - POLES[:, None]).argmin(axis=1)]
    np.testing.assert_allclose(found, POLES, rtol=0, atol=1e-11)
    np.testing.assert_allclose(samples @ fit.residue_matrix(found), RESIDUES, atol=1e-8)


def test_the_error_follows_from_the_samples_that_were_held_out():
    fit, samples = fitted(15)
    away = AT[abs(AT - 1.3) > 1e-3]  # on a sharp pole it takes a second fit to show the error
    true = abs(samples @ fit.matrix(away) - function(away)).max(axis=0)
    said = fit.error(samples, away)
    assert true.max() > 1e-8
    assert 1 < np.median(said / true) < 10
    assert (true < 3 * said + 1e-13).all()


def test_every_sample_is_given_back():
    fit, samples = fitted(9)
    np.testing.assert_array_equal(samples @ fit.matrix(fit.nodes), samples)
    assert not fit.error(samples, fit.nodes).any()


def test_chebyshevs_weights_give_the_polynomial():
    fit = Rational.chebyshev(1, 2, 6)
    np.testing.assert_allclose(fit.nodes**5 @ fit.matrix(AT), AT**5, rtol=1e-13)
