"""Delays and complex amplitudes of sources and driven walls, alone and over arrays."""

import numpy as np
import pytest
from exact_tones import assert_contract, disk_field, places, point_field, solve_tones
from scipy.special import h1vp, hankel1, jn_zeros

import wavebie
from wavebie.case.load import dump_document, load_stored_case
from wavebie.errors import CaseError
from wavebie.solver import run

DISK = {"shape": "circle", "radius": 1}
RECEIVERS = [[2, 0], [-1.5, 1]]
RICKER = {"type": "ricker", "frequency": 0.5}


def test_an_end_fire_pair_over_a_ground():
    k, sites = np.array([1.0, 2.5]), np.array([0.5j, 0.8 + 0.5j])
    sources = {"type": "point", "positions": [[0, 0.5], [0.8, 0.5]], "delay": "x", "phase": "30*k"}
    result = solve_tones(k, ground="hard", sources=sources, receivers=RECEIVERS, far_field=[40])
    factors = np.exp(1j * (np.outer(k, sites.real) + np.radians([0, 30])))
    exact = sum(
        factor[:, None] * point_field(k, places(result), at)
        for factor, site in zip(factors.T, sites, strict=True)
        for at in (site, site.conjugate())
    )
    assert result.receivers.total == pytest.approx(exact, rel=1e-12)
    ways = (sites.conj() * np.exp(-1j * np.radians(40))).real
    pattern = (factors * np.exp(-1j * np.outer(k, ways))).sum(axis=1) / np.sqrt(-8j * np.pi * k)
    assert result.far_field.pattern[:, 0] == pytest.approx(pattern, rel=1e-10)
    assert result.format_version == 3
    levels = wavebie.spectrum(result)
    direct = sum(
        f[:, None] * point_field(k, places(result), at)
        for f, at in zip(factors.T, sites, strict=True)
    )
    assert levels.level == pytest.approx(20 * np.log10(abs(exact / direct)), abs=1e-9)


@pytest.mark.parametrize("delays", [(3000, 3000), (0, 25)])
def test_delayed_waves_in_a_sweep_and_at_a_false_resonance(delays):
    k = np.append(np.linspace(1.2, 2, 200), jn_zeros(0, 1))
    waves = [
        {"type": "plane", "direction": 0, "amplitude": amplitude, "delay": delay}
        for amplitude, delay in zip((1, "0.3-0.4j"), delays, strict=True)
    ]
    result = solve_tones(k, curve=DISK, boundary="soft", sources=waves, receivers=RECEIVERS)
    factor = np.exp(1j * np.outer(k, delays)) @ [1, 0.3 - 0.4j]
    assert_contract(result, factor[:, None] * disk_field(k, places(result), "soft"))
    assert result.resolution["solves"] < len(k)


@pytest.mark.parametrize(
    ("boundary", "order", "amplitude"),
    [
        ({"data": "1+2j", "delay": 0.7}, 0, 1 + 2j),
        ({"data": {"amplitude": "2j", "phase": 90, "delay": 0.7}}, 0, -2),
        ({"data": {"amplitude": "cos(s)", "delay": 0.3}, "delay": 0.4}, 1, 1),
    ],
)
def test_a_driven_cylinder(boundary, order, amplitude):
    k = np.array([[0.8], [1.5]])
    result = solve_tones(k[:, 0], curve=DISK, boundary=boundary, receivers=RECEIVERS)
    at = places(result)
    # The normal points out of the medium, and so into the cylinder.
    shape = -hankel1(order, k * abs(at)) / (k * h1vp(order, k)) * np.cos(order * np.angle(at))
    assert_contract(result, amplitude * np.exp(0.7j * k) * shape)


def pulsed(delay, drive):
    keys = drive({"delay": delay} if delay else {})
    case = {"domain": "exterior", "curve": DISK, "receivers": RECEIVERS, "tolerance": 1e-4}
    times = np.linspace(0, 7, 15) + delay
    return wavebie.solve(case | keys | {"time": times}, workers=1).receivers.total


@pytest.mark.parametrize(
    "drive",
    [
        lambda late: {"sources": {"type": "plane", "direction": 0, "signal": RICKER, **late}},
        lambda late: {"boundary": {"data": "t^6*exp(-3*t)", **late}},
        lambda late: {"boundary": {"data": "t^6*exp(-3*t + x*t/4)", **late}},
    ],
)
def test_a_delay_shifts_the_traces(drive):
    prompt, late = pulsed(0, drive), pulsed(1.3, drive)
    assert abs(late - prompt).max() < 2e-4 * abs(prompt).max()


def elements(edge, **keys):
    array = {"count": [3, 1], "spacing": [0.5, 0]}
    curve = {"shape": "rectangle", "width": 0.2, "height": 0.1, "center": [-1, 2], "array": array}
    case = wavebie.load_case({"domain": "exterior", "curve": curve | {"edges": {2: edge}}, **keys})
    again = load_stored_case(dump_document(case.document))
    assert again.document == case.document
    return case, [patches[0].condition.data for patches in again.problem.patches]


def test_an_array_of_elements_with_a_width_is_one_entry():
    _, data = elements({"data": {"amplitude": "2^-k", "delay": "x + 10*y"}}, harmonic=1)
    assert [(each.amplitude, each.signal.delay) for each in data] == [
        (1, 19),
        (0.5, 19.5),
        (0.25, 20),
    ]
    case, data = elements({"data": RICKER | {"amplitude": "x", "delay": 4}, "delay": "k"})
    assert [(each.amplitude, each.signal.delay) for each in data] == [(-1, 4), (-0.5, 5), (0, 6)]
    assert not case.notes
    assert "cut off" in elements({"data": RICKER, "delay": "x"})[0].notes[0]


def test_band_levels_follow_the_fringes_of_a_delay():
    sources = [{"type": "plane", "direction": 0, "delay": delay} for delay in (0, 0.3)]
    case = {
        "c": 343,
        "sources": sources,
        "receivers": [[0, 0]],
        "domain": "exterior",
    }
    result = wavebie.solve(case | {"harmonic": {"from": 500, "to": 500, "bands": 3}}, workers=1)
    assert np.diff(result.receivers.frequency).max() < 1 / (4 * 0.3)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"sources": {"type": "plane", "direction": 0, "signal": "t", "amplitude": "1j"}}, "tones"),
        ({"boundary": {"data": "1+2j"}}, "complex amplitude is for steady tones"),
        ({"boundary": {"delay": 1}}, "no 'data' to delay"),
        ({"boundary": {"data": {"laguerre": "n"}, "delay": 1}}, "takes no 'delay'"),
        (
            {"sources": {"type": "plane", "directions": [0, 9], "signal": "t", "delay": "1/(k-1)"}},
            r"not a finite number.*in the source k = 1",
        ),
    ],
)
def test_refusals(keys, cause):
    with pytest.raises(CaseError, match=cause):
        wavebie.load_case({"domain": "exterior", "curve": DISK, **keys})


def test_the_default_end_waits_for_delayed_data_that_varies_along_its_wall():
    def end(shape):
        boundary = {"data": f"{shape}t^8*exp(-6*t)", "delay": 12}
        curve = {"shape": "circle", "radius": 0.3, "boundary": boundary}
        case = {"domain": "exterior", "curve": curve, "receivers": [[1, 2]], "tolerance": 1e-3}
        return run.planned(wavebie.load_case(case))[0].setup.end

    assert end("(2 + x)*") == pytest.approx(end(""), rel=0.05)
    assert end("") > 12
