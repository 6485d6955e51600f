"""Initial data, against Hankel's integral for a Gaussian and its images."""

import itertools

import numpy as np
import pytest
from numpy.polynomial.legendre import leggauss
from scipy.special import j0, jv

import wavebie
from wavebie.fields.free_evolution import _bessel_j

CIRCLE = {"domain": "exterior", "curve": {"shape": "circle", "radius": 0.5}}


def bell(centre, width):
    return f"exp(-((x - ({centre.real}))^2 + (y - ({centre.imag}))^2)/(2*{width}^2))"


def spreading(points, times, centre, width, c=1.0, velocity=False):
    """The free evolution of that bell, `(times, points)`."""
    x, weights = leggauss(24)
    k = ((np.arange(40)[:, None] + (x + 1) / 2) * 8.5 / 40 / width).ravel()
    weights = np.tile(weights, 40) * 8.5 / 80 * width * k * np.exp(-((k * width) ** 2) / 2)
    phase = c * np.outer(times, k)
    waves = np.sin(phase) / (c * k) if velocity else np.cos(phase)
    return (waves * weights) @ j0(np.outer(k, abs(points - centre)))


def solve(**case):
    result = wavebie.solve(case, workers=1)
    return result, result.receivers.points @ [1, 1j], result.receivers.time


def assert_honest(result, exact):
    traces = result.receivers
    scale = abs(traces.scattered).max() or abs(traces.total).max()
    assert abs(traces.total - exact).max() / scale <= result.error_estimate <= result.tolerance


def test_the_aeroacoustics_workshop_pulse():
    """The integral of the disk's Bessel series over the wavenumber gives both values."""
    result, _, _ = solve(
        **CIRCLE,
        initial={"displacement": "exp(-log(2)*((x - 4)^2 + y^2)/0.04)"},
        receivers=[[0, 5], [-5, 0]],
        time=[6.3, 9],
        tolerance=1e-8,
    )
    assert result.within_tolerance
    assert result.format_version == 2
    assert result.receivers.total.diagonal() == pytest.approx(
        [0.0611744494, 0.0444367196], abs=1e-10
    )


@pytest.mark.parametrize(("boundary", "key"), [("hard", "velocity"), ("soft", "displacement")])
def test_a_room_is_a_lattice_of_images(boundary, key):
    centre, sign = 0.2 + 0.1j, 1 if boundary == "hard" else -1
    result, points, times = solve(
        curve={"shape": "rectangle", "width": 2, "height": 2},
        boundary=boundary,
        c=2,
        initial={key: bell(centre, 0.12)},
        receivers=[[0.2, 0.1], [-0.5, 0.6]],
        time={"end": 1.2, "samples": 25},
        tolerance=1e-4,
    )
    images = {
        2 * (i + 1j * j) + complex((-1) ** i * centre.real, (-1) ** j * centre.imag): sign
        ** (i + j)
        for i, j in itertools.product(range(-2, 3), repeat=2)
    }
    waves = (a * spreading(points, times, z, 0.12, 2, key == "velocity") for z, a in images.items())
    assert_honest(result, sum(waves))


@pytest.mark.parametrize(
    "ground",
    [
        {"boundary": "soft"},
        # Patched over as far as the wave gets, so a layer must turn the mirror's sign.
        {"boundary": "hard", "patches": [{"from": -3, "to": 3, "boundary": "soft"}]},
    ],
)
def test_a_ground_reflects_it_as_part_of_the_scattered_field(ground):
    result, points, times = solve(
        ground=ground,
        initial={"displacement": bell(1.2j, 0.2)},
        receivers=[[0.4, 0.5], [0, 1.2]],
        time={"end": 2.5, "samples": 26},
        tolerance=1e-4,
    )
    direct, image = (spreading(points, times, z, 0.2) for z in (1.2j, -1.2j))
    assert_honest(result, direct - image)
    assert result.receivers.total - result.receivers.scattered == pytest.approx(direct, abs=1e-6)


def test_data_on_both_sides_of_an_interface_that_changes_nothing():
    result, points, times = solve(
        domain="exterior",
        c=1.5,
        curve={"shape": "circle", "radius": 1, "inside": {"c": 1.5}},
        initial={"displacement": f"{bell(0.1 + 0j, 0.2)} - 2*{bell(2.5j, 0.2)}"},
        receivers=[[0.3, 0.2], [1.5, 0.5]],
        time={"end": 2, "samples": 21},
        tolerance=1e-2,
    )
    inner, outer = (spreading(points, times, z, 0.2, 1.5) for z in (0.1, 2.5j))
    assert_honest(result, inner - 2 * outer)
    incident = result.receivers.total - result.receivers.scattered
    assert incident == pytest.approx(np.column_stack([inner[:, 0], -2 * outer[:, 1]]), abs=1e-3)


def test_a_lopsided_bump_is_right_at_every_pixel_from_the_start():
    centres = 0j, 0.3 + 0.2j
    result = wavebie.solve(
        {
            "initial": {
                "displacement": f"{bell(centres[0], 0.2)} - 0.5*{bell(centres[1], 0.15)}",
                "velocity": bell(centres[1], 0.25),
            },
            "snapshots": {"times": [0, 0.5, 1.5], "x": [-2, 2, 31], "y": [-2, 1, 25]},
            "tolerance": 1e-9,
        }
    )
    frames = result.snapshots
    where = (frames.x + 1j * frames.y[:, None]).ravel(), frames.time
    exact = spreading(*where, centres[0], 0.2) - 0.5 * spreading(*where, centres[1], 0.15)
    exact += spreading(*where, centres[1], 0.25, velocity=True)
    assert abs(frames.total.reshape(3, -1) - exact).max() <= result.error_estimate <= 1e-9


@pytest.mark.parametrize("narrow", [0.3 + 0.1j, 40 - 25j])
def test_a_narrow_bump_is_seen_on_a_broad_one_or_far_from_it(narrow):
    result, _, _ = solve(
        initial={"displacement": f"{bell(0j, 1)} + 0.01*{bell(narrow, 1e-5)}"},
        receivers=[[narrow.real, narrow.imag]],
        time=[0, 1e-5, 3e-5],
    )
    where = np.array([narrow]), result.receivers.time
    exact = 0.01 * spreading(*where, narrow, 1e-5) + np.exp(-(abs(narrow) ** 2) / 2)
    assert result.receivers.total == pytest.approx(exact, abs=1e-8)


@pytest.mark.parametrize(
    "formula",
    [
        "cos(9*x)*exp(-x^2/0.15 - y^2/0.3)",
        "1 - tanh((x^2 + y^2 - 1)/0.5)",
    ],
)
def test_the_field_starts_as_the_formula(formula):
    case = wavebie.load_case(
        {
            "initial": {"displacement": formula},
            "receivers": {"line": {"from": [-1, -0.5], "to": [1.3, 0.8], "count": 9}},
            "time": [-1, 0],
        }
    )
    (_, data), (x, y) = *case.problem.initial.formulas, case.receivers.T
    before, start = wavebie.solve(case).receivers.total
    assert not before.any()
    assert start == pytest.approx(data(x=x, y=y), abs=1e-7)


def test_the_error_of_data_with_a_kink_counts():
    case = {"initial": {"displacement": "max(1 - x^2 - y^2, 0)^2"}, "receivers": [[1, 0], [0, 0]]}
    with pytest.warns(wavebie.AccuracyWarning, match="free evolution of initial.displacement"):
        result, _, _ = solve(**case, time=[0.0, 0.5])
    # At the centre, Poisson's formula gives a polynomial until the rim is heard.
    exact = [[0, 1], [np.nan, 1 - 4 * 0.5**2 + 8 / 3 * 0.5**4]]
    assert 1e-6 < np.nanmax(abs(result.receivers.total - exact)) < result.error_estimate < 0.02


SQUARE = {"curve": {"shape": "rectangle", "width": 1, "height": 1}}
LOSS = {"attenuation": 1, "frequency": 1, "power": 1}
FAR = bell(3 + 0j, 0.1)


@pytest.mark.parametrize(
    ("case", "data", "words"),
    [
        (CIRCLE, bell(1j, 0.15), r"not negligible on .* \(0, 0.5\) .* make it narrower"),
        (CIRCLE, f"{FAR} + {bell(-0.3 + 0.4j, 1e-5)}", r"not negligible .* \(-0.3, 0.4\)"),
        (SQUARE, "cos(pi*x)*cos(pi*y)", "not negligible"),
        ({"ground": {}}, bell(0.3j, 0.1), "not negligible on the ground"),
        (CIRCLE, "exp(-(x + 9)^2)", "die away"),
        (CIRCLE, "step(0.2 - sqrt((x - 2)^2 + y^2))", "jumps near"),
        (
            CIRCLE,
            "max(1 - (x - 3)^2 - y^2, 0)^6 + step(1e-12 - (x - 3.2)^2 - y^2)",
            r"near \(3.2, 0\)",
        ),
        (CIRCLE, bell(0j, 0.002), "zero wherever a wave can be"),
        (CIRCLE, bell(0j, 0.05), "check 'domain'"),
        (CIRCLE, f"log(y)*{FAR}", "not finite|cannot be searched"),
        ({**CIRCLE, "loss": LOSS}, FAR, "lossy medium"),
        ({**CIRCLE, "N": 10}, FAR, "method: frequency"),
        ({**CIRCLE, "harmonic": [1]}, FAR, "steady tones"),
        (CIRCLE, 0, "nothing drives"),
    ],
)
def test_data_that_cannot_be_solved_for_is_refused(case, data, words):
    with pytest.raises(wavebie.CaseError, match=words):
        wavebie.solve({**case, "initial": {"displacement": data}})


def test_bessel_functions_on_both_sides_of_the_turning_point():
    orders, z = np.array([0, 1, 2, 7, 60, 121]), np.linspace(0, 400, 600).reshape(2, -1)
    assert _bessel_j(orders, z) == pytest.approx(jv(orders[:, None, None], z), abs=1e-13)
