"""Penetrable bodies at one damped frequency, against series and identities."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from edge_solves import Tone, absorbing, plane, point, problem, with_nodes
from networks import box
from scenes import KITE, circle, pairs, polygon, polyline, relative
from scipy import special

from wavebie.physics.boundary import Patch
from wavebie.physics.media import Medium

S = 0.6 + 4j
POINTS = np.array([-2, 1.4 + 0.3j, 0.7 + 0.1j, -0.2j, 0.999j, -1.001j])
PRISM = (0, 0), (1.5, 0), (0.5, 1.25)
BLOCKS = [
    box(0, 0, 1, 0.75, inside={"c": 0.75, "density": 2}),
    polygon((1, 0), (1.75, 0), (1, 0.75), inside={"c": 1.5, "density": 0.5}),
]


def layered_disk(points, radii, k, density):
    """The total field of `exp(-k[0] x)`. Medium `i + 1` is inside radius `i`, which decrease."""
    layer, count = (abs(points)[:, None] < radii).sum(axis=1), len(radii)
    total = np.where(layer == 0, np.exp(-k[0] * points.real), 0)
    for n in range(int(abs(np.array(k)).max() * radii[0]) + 22):
        # Each medium has factors of I_n and of K_n; the first is given and the last is zero.
        matrix = np.zeros((2 * count, 2 * count + 2), complex)
        for i, radius in enumerate(radii):
            for j, sign in ((i, 1), (i + 1, -1)):
                z, slope = k[j] * radius, k[j] / density[j]
                matrix[2 * i : 2 * i + 2, 2 * j : 2 * j + 2] = sign * np.array(
                    [
                        [special.iv(n, z), special.kv(n, z)],
                        [slope * special.ivp(n, z), slope * special.kvp(n, z)],
                    ]
                )
        factors = np.r_[0, np.linalg.solve(matrix[:, 1:-1], -matrix[:, 0]), 0]
        z = np.array(k)[layer] * abs(points)
        radial = factors[2 * layer] * special.iv(n, z) + factors[2 * layer + 1] * special.kv(n, z)
        total = total + (2 if n else 1) * (-1) ** n * radial * np.cos(n * np.angle(points))
    return total


@pytest.mark.parametrize(
    ("c", "density", "s"),
    [(0.625, 1, S), (1.7, 3, S), (0.23, 1 / 800, S / 2), (4.4, 800, S), (0.23, 1 / 800, 1e-3 * S)],
    ids=["glass", "heavy", "air in water", "water in air", "a small bubble"],
)
@pytest.mark.parametrize(
    ("cuts", "vertices"),
    [([], 0), ([(0, 2.0)], 2), ([(0, 2 * np.pi)], 1)],
    ids=["whole", "cut", "loop"],
)
def test_a_penetrable_disk_has_its_series(c, density, s, cuts, vertices):
    scene = problem([circle(inside={"c": c, "density": density})], plane(0))
    (condition,) = scene.conditions
    scene = replace(scene, patches=(tuple(Patch(a, b, condition) for a, b in cuts),))
    tone, exact = Tone(scene, s, 80, 8), layered_disk(POINTS, [1], [s, s / c], [1, density])
    assert len(tone.discretisation.network.vertices) == vertices
    inside = abs(POINTS) < 1
    assert relative(tone.total(POINTS)[~inside], exact[~inside]) < 1e-8
    assert relative(tone.total(POINTS)[inside], exact[inside]) < 1e-8


@dataclass(frozen=True)
class Viscous(Medium):
    def wavenumber(self, s):
        return s / self.c + 0.3 * np.sqrt(s)


def test_nested_disks_have_their_series_in_lossy_media_too():
    disks = [circle(inside={"c": 0.7, "density": 2}), circle(0.5, inside={"c": 1.4})]
    scene = replace(problem(disks, plane(0)), insides=(Viscous(0.7, 2), Medium(1.4, 0.3)))
    k = [each.wavenumber(S) for each in scene.media]
    exact = layered_disk(POINTS, [1, 0.5], k, [1, 2, 0.3])
    assert relative(Tone(scene, S, scale=1.3).total(POINTS), exact) < 1e-9


@pytest.mark.parametrize("shape", [polygon(*PRISM), KITE], ids=["prism", "kite"])
def test_a_body_of_the_outer_medium_scatters_nothing(shape):
    tone = Tone(problem([{**shape, "inside": {"c": 1}}], plane(20)), S, 70, 8)
    points = np.array([-2, 2 + 1j, 0.5 + 0.4j, 0, 0.3])
    incident = np.exp(-S * (points * np.exp(-1j * np.radians(20))).real)
    assert relative(tone.total(points), incident) < 1e-7


@pytest.mark.parametrize(("density", "boundary"), [(1e9, "hard"), (1e-9, "soft")])
def test_extreme_densities_act_as_walls(density, boundary):
    source, points = point(-0.6 + 0.5j), [2 + 0.75j, -0.25 - 0.5j, 0.7 - 0.01j]
    body = Tone(problem([polygon(*PRISM, inside={"density": density})], source), S, 60)
    wall = Tone(problem([polygon(*PRISM, boundary=boundary)], source), S, 60)
    assert relative(body.scattered(points), wall.scattered(points)) < 1e-7


def test_reciprocity_holds_across_media_and_screens():
    curves = [
        *BLOCKS,
        polyline((1, 0.75), (1.3, 1.5)),
        polyline((0, 0.4), (0.6, 0.4), boundary="soft"),
    ]
    places, density = np.array([-0.5 + 1j, 0.5 + 0.2j, 1.2 + 0.2j]), np.array([1, 2, 0.5])
    green = np.zeros((3, 3), complex)
    for i, place in enumerate(places):
        others = np.arange(3) != i
        green[i, others] = (
            Tone(problem(curves, point(place)), S, 24).total(places[others]) * density[i]
        )
    assert abs(green - green.T).max() < 1e-6 * abs(green).max()


def test_a_body_in_two_parts_of_one_medium_is_the_whole():
    inside, source = {"c": 0.7, "density": 2.5}, point(-0.6 + 0.5j)
    points = [2 + 0.5j, 0.3 + 0.3j, 0.8 + 0.5j, 0.6 + 0.5j]
    whole = Tone(problem([box(0, 0, 1, 1, inside=inside)], source), S)
    parts = [box(0, 0, 0.6, 1, inside=inside), box(0.6, 0, 1, 1, inside=inside)]
    assert relative(Tone(problem(parts, source), S).total(points), whole.total(points)) < 1e-7


def test_the_error_falls_fast_where_three_media_meet():
    scene, points = problem(BLOCKS, point(-1.5 + 2j)), [2.25 + 0.5j, 0.5 + 0.3j, 1.2 + 0.2j]
    fine = with_nodes(scene, S, 80, 8).total(points)
    coarse, finer = (relative(with_nodes(scene, S, n, 6).total(points), fine) for n in (20, 40))
    assert finer < min(1e-6, coarse / 2**6)


def test_a_thin_coating_has_its_series():
    disks = [circle(inside={"c": 0.5, "density": 3}), circle(0.9, inside={"c": 1.4})]
    points = np.append(POINTS, 0.95)
    exact = layered_disk(points, [1, 0.9], [S, S / 0.5, S / 1.4], [1, 3, 1])
    assert relative(Tone(problem(disks, plane(0)), S).total(points), exact) < 1e-8


@pytest.mark.parametrize(("unit", "shift"), [(1e-6, 0), (1e4, 0), (1, 3e5 - 1e5j)])
def test_neither_units_nor_the_origin_matter(unit, shift):
    def field(unit, shift):
        def placed(*points):
            return pairs(shift + unit * np.array(points))

        curves = [
            polygon(*placed(0, 1.5, 0.5 + 1.25j), inside={"c": 0.7 * unit, "density": 2.5}),
            polyline(*placed(0.5 + 1.25j, 2j), boundary=absorbing(0.5)),
        ]
        source, ground = point(shift + unit * (-0.6 + 0.5j)), {"y": complex(shift).imag}
        tone = with_nodes(problem(curves, source, c=unit, ground=ground), S, 30, 6)
        return tone.total(shift + unit * np.array([2 + 1j, 0.5 + 0.5j, 1.7, 2j, 0.25 + 1.625j]))

    assert relative(field(unit, shift), field(1, 0)) < 1e-8


def test_a_tiny_room_with_a_body_and_a_partition_breathes_as_its_volumes_say():
    s, body = 1e-4 * S, box(0, 0, 0.5, 0.4, inside={"c": 0.5, "density": 2})
    curves = [box(0, 0, 2, 1), body, polyline((1, 0), (1, 0.6))]
    tone = Tone(problem(curves, point(1.5 + 0.5j), domain="interior"), s)
    compliance = (2 - 0.2) + 0.2 / (2 * 0.5**2)
    assert abs(tone.total([0.2 + 0.2j, 0.7 + 0.8j]) * s**2 * compliance - 1).max() < 1e-6
