"""Scenes over a ground, at one damped frequency."""

from dataclasses import replace

import numpy as np
import pytest
from edge_solves import BLIP, Tone, absorbing, plane, point, problem, with_admittance
from networks import box
from scenes import circle, polyline, relative
from scipy import special

from wavebie.errors import CaseError

S = 1.5 + 3j
POINTS = np.array([2 + 0.5j, -1 + 1e-3j, 0.4 + 0.3j, 1.5, 0.5 + 2j])
GLASS = {"c": 0.75, "density": 2}


def impedance_plane(s, kappa, points, source):
    """The reflection of a point source in `y = 0`, as a sum of plane waves."""
    xi = np.linspace(0, 60, 3001)[:, None]
    normal = np.sqrt(xi**2 + s**2)
    waves = np.exp(-normal * (points.imag + source.imag)) * np.cos(xi * (points - source).real)
    terms = (normal - kappa) / (normal + kappa) * waves / normal
    return np.trapezoid(terms, xi, axis=0) / (2 * np.pi)


def patch(start, stop, boundary):
    return {"from": start, "to": stop, "boundary": boundary}


@pytest.mark.parametrize(("boundary", "sign"), [("hard", 1), ("soft", -1)])
@pytest.mark.parametrize(
    ("half", "whole"),
    [
        ([box(0, 0, 1, 0.75, inside=GLASS)], [box(0, -0.75, 1, 0.75, inside=GLASS)]),
        ([polyline((0, 0), (0.5, 1))], [polyline((0.5, -1), (0, 0), (0.5, 1))]),
        ([circle(0.3, 1, 0.35)], [circle(0.3, 1, 0.35), circle(0.3, 1, -0.35)]),
        ([circle(0.6, 0.3, boundary=absorbing(0.5))],) * 2,
    ],
    ids=["block", "screen", "disk above", "sunk disk"],
)
def test_a_scene_on_the_ground_equals_its_mirrored_twin(half, whole, boundary, sign):
    source = -0.7 + 0.9j
    grounded = Tone(problem(half, point(source), ground={"boundary": boundary}), S, 50)
    image = {**point(source.conjugate()), "amplitude": sign}
    twin = Tone(problem(whole, point(source), image), S, 50)
    assert grounded.discretisation.counts[-1] == 0
    assert relative(grounded.total(POINTS), twin.total(POINTS)) < 1e-7


@pytest.mark.parametrize(("boundary", "sign"), [("hard", 1), ("soft", -1)])
def test_a_bare_ground_has_no_unknowns_and_reflects(boundary, sign):
    tone = Tone(problem([], point(0.2 + 2j), ground={"y": -1, "boundary": boundary}), S)
    assert tone.discretisation.size == len(tone.discretisation.nodes) == 0
    image = sign * special.kv(0, S * abs(POINTS - (0.2 - 4j))) / (2 * np.pi)
    assert relative(tone.scattered(POINTS), image) < 1e-10


def test_free_space_scatters_nothing():
    tone = Tone(problem([], point(0.2 + 2j), plane(10)), S)
    assert tone.discretisation.counts == () and not tone.scattered(POINTS).any()


def layer(s, c=1.0):
    return 0.8 * np.tanh(0.3 * s)


@pytest.mark.parametrize("admittance", [0.3, 2.0, layer])
def test_an_absorbing_ground_reflects_a_point_source(admittance):
    scene = problem([], point(0.2 + 0.6j), ground={"boundary": absorbing(1)})
    ground = replace(scene.ground, condition=with_admittance(scene.ground.condition, admittance))
    kappa = S * (admittance(S) if callable(admittance) else admittance)
    field = Tone(replace(scene, ground=ground), S, scale=1.3).scattered(POINTS)
    assert relative(field, impedance_plane(S, kappa, POINTS, 0.2 + 0.6j)) < 1e-8


def test_an_absorbing_ground_reflects_a_plane_wave_with_no_unknowns():
    tone = Tone(problem([], plane(-30), ground={"boundary": absorbing(0.2)}), S)
    reflected = np.exp(-S * (POINTS * np.exp(-1j * np.pi / 6)).real) * (0.5 - 0.2) / (0.5 + 0.2)
    assert tone.discretisation.size == 0
    assert relative(tone.scattered(POINTS), reflected) < 1e-12


GROUNDS = {"hard": "hard", "soft": "soft", "absorbing": absorbing(0.4)}


@pytest.mark.parametrize("source", [point(0.2 + 0.6j), plane(-80)], ids=["point", "plane"])
@pytest.mark.parametrize(
    ("own", "other"), [(own, other) for own in GROUNDS for other in GROUNDS if own != other]
)
def test_a_wide_patch_acts_as_a_ground_of_its_own(own, other, source):
    s, points = 4 + 3j, np.array([0.5 + 0.2j, -0.3, 0.2 + 0.1j])
    curves = [polyline((0, 0), (-0.2, 0.4))]
    wide = {"boundary": GROUNDS[own], "patches": [patch(-6, 6, GROUNDS[other])]}
    patched = Tone(problem(curves, source, ground=wide), s, 50).total(points)
    endless = Tone(problem(curves, source, ground={"boundary": GROUNDS[other]}), s, 50)
    assert relative(patched, endless.total(points)) < 1e-6


@pytest.mark.parametrize("kind", ["neumann", "dirichlet"])
def test_a_piston_in_the_ground_radiates_as_rayleighs_integrals_say(kind):
    piston = patch(-0.5, 0.5, {"type": kind, "data": BLIP})
    points = np.array([2 + 0.5j, 0.4 + 0.3j, -0.2 + 1j])
    tone = Tone(problem([], ground={"boundary": {"type": kind}, "patches": [piston]}), S, 90, 8)
    x, weights = special.roots_legendre(60)
    r = abs(points[:, None] - x / 2)
    kernel = special.kv(0, S * r)
    if kind == "dirichlet":
        kernel = S * special.kv(1, S * r) * points.imag[:, None] / r
    assert relative(tone.scattered(points), kernel @ weights / (2 * np.pi)) < 1e-6


def test_a_body_of_the_outer_medium_on_an_absorbing_ground_scatters_nothing():
    body, ground = box(0, 0, 1, 0.75, inside={"c": 1}), {"boundary": absorbing(0.4)}
    for source in (plane(-50), point(0.5 + 0.5j)):
        bare = Tone(problem([], source, ground=ground), S).total(POINTS)
        assert relative(Tone(problem([body], source, ground=ground), S).total(POINTS), bare) < 1e-6


def test_a_plane_wave_from_below_is_refused():
    scene = problem([], plane(-30), ground={"boundary": "hard"})
    rising = replace(scene, sources=(replace(scene.sources[0], direction=30),))
    with pytest.raises(CaseError, match="up through the ground"):
        Tone(rising, S).scattered(POINTS)
