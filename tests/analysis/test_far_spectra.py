"""Cross-sections, diffusion coefficients and transmission loss, against series and formulas."""

import csv
import math
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from cli.command_runs import strict_json
from cli.command_runs import wavebie as run
from scipy import special

import wavebie
from wavebie.analysis.diffusion import coefficient_bounds, diffusion_coefficient
from wavebie.analysis.overlay import Overlay
from wavebie.plot.draw.charts.polar import polar_figure
from wavebie.plot.draw.charts.spectra import spectrum_figure

ORDERS = np.arange(-25, 26)
FRONT = np.arange(0, 181, 5)
CASE = {
    "domain": "exterior",
    "curve": {"shape": "circle", "radius": 1},
    "sources": {"type": "plane", "direction": -90, "amplitude": 3},
    "harmonic": {"from": 0.63, "to": 1, "bands": 3},
    "far_field": {"count": 72},
    "tolerance": 1e-4,
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def solve(**keys):
    return wavebie.solve({**CASE, **keys}, workers=1)


@cache
def disk(wall):
    return solve(boundary=wall, title=f"_$a {wall} disk")


def series(wall, frequency):
    """The wavenumbers, and the coefficients of the disk's scattered field, for amplitude 1."""
    k, order = 2 * math.pi * frequency[:, None], int(wall == "hard")
    return k, -special.jvp(ORDERS, k, order) / special.h1vp(ORDERS, k, order)


def width(wall, frequency):
    k, a = series(wall, frequency)
    return (4 / k * abs(a) ** 2).sum(axis=1, keepdims=True)


def intensity(wall, frequency):
    k, a = series(wall, frequency)
    return 18 / (math.pi * k) * abs(a @ np.exp(1j * np.outer(ORDERS, np.radians(FRONT + 90)))) ** 2


def exact(quantity, wall, found):
    """At the frequencies of a spectrum, or the mean over each of its bands."""
    if found.edges is None:
        return quantity(wall, found.frequency)
    nodes, weights = np.polynomial.legendre.leggauss(16)
    spread = (edges.mean() + nodes * np.ptp(edges) / 2 for edges in found.edges)
    return np.array([weights / 2 @ quantity(wall, each) for each in spread])


def assert_holds(found, values, useful):
    assert (abs(found.value - values) <= found.uncertainty).all()
    assert found.uncertainty.max() < useful


@pytest.mark.parametrize(("bands", "useful"), [(None, 1e-3), (3, 1e-2)])
def test_the_scattering_width_of_disks(bands, useful):
    found = wavebie.spectrum(
        disk("hard"), quantity="cross-section", bands=bands, reference=disk("soft")
    )
    assert found.quantity == "scattering width"
    assert_holds(found, np.hstack([exact(width, wall, found) for wall in ("hard", "soft")]), useful)


def test_other_sources_have_no_width():
    source = {"type": "point", "position": [0, 1], "amplitude": 2}
    result = solve(curve=None, ground="hard", sources=source, harmonic=[1, 0.5, 1])
    found = wavebie.spectrum(result, quantity="cross-section")
    assert found.quantity == "integral of |pattern|^2" and found.frequency.tolist() == [0.5, 1]
    assert found.value[:, 0] == pytest.approx(4 / (8 * 2 * math.pi * found.frequency), rel=1e-6)


def test_a_cross_section_that_is_lost_in_the_error_is_unknown():
    result = solve(curve={**CASE["curve"], "inside": {"index": 1}}, harmonic=0.5)
    assert result.within_tolerance
    assert np.isinf(wavebie.spectrum(result, quantity="cross-section").uncertainty).all()
    assert wavebie.spectrum(result, quantity="diffusion").uncertainty[0, 0] >= 0.5


def test_the_coefficient_counts_the_directions_that_share_the_energy():
    lit = 7.0 * np.tri(5)
    assert diffusion_coefficient(lit) == pytest.approx(np.arange(5) / 4)
    low, high = coefficient_bounds(lit, np.full(lit.shape, 0.1))
    for change in np.random.default_rng(0).choice([-0.1, 0.1], (50, *lit.shape)):
        moved = diffusion_coefficient(np.maximum(lit + change, 0))
        assert (low <= moved).all() and (moved <= high + 1e-15).all()


@pytest.mark.parametrize(("bands", "useful"), [(None, 5e-3), (3, 0.1)])
def test_the_diffusion_of_disks(bands, useful):
    found = wavebie.spectrum(
        disk("soft"), quantity="diffusion", bands=bands, reference=disk("hard")
    )
    soft, hard = (
        (each.sum(axis=1) ** 2 - (each**2).sum(axis=1)) / (36 * (each**2).sum(axis=1))
        for each in (exact(intensity, wall, found) for wall in ("soft", "hard"))
    )
    assert found.columns == ("result", "reference", "normalised")
    assert_holds(found, np.column_stack([soft, hard, (soft - hard) / (1 - hard)]), useful)


def test_the_half_plane_turns_with_the_surface():
    turned = solve(sources={"type": "plane", "direction": 180})
    with pytest.raises(wavebie.InputError, match=r"not in front.*--facing"):
        wavebie.spectrum(turned, quantity="diffusion")
    found = wavebie.spectrum(turned, quantity="diffusion", facing=0)
    assert "37 directions, -90 to 90" in found.quantity
    assert_holds(found, wavebie.spectrum(disk("hard"), quantity="diffusion").value, 5e-3)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"far_field": list(range(0, 91, 5))}, "evenly over the half plane"),
        ({"far_field": [*range(0, 181, 10), 85]}, "evenly over the half plane"),
        ({"far_field": [270]}, "7 or more directions"),
        ({"far_field": {"count": 36}}, "different directions"),
        ({"far_field": None, "receivers": [[2, 0]]}, "the reference has no far field"),
        ({"harmonic": 0.1}, "share no frequency"),
        ({"ground": {"y": -2}}, "has a ground"),
        ({"sources": {"type": "point", "position": [1, -3]}}, "point source is not in front"),
    ],
)
def test_a_coefficient_that_would_mean_something_else_is_refused(keys, cause):
    reference = solve(**{"harmonic": 1, **keys})
    with pytest.raises(wavebie.InputError, match=cause):
        wavebie.spectrum(disk("hard"), quantity="diffusion", reference=reference)


def test_coarse_directions_and_frequencies_get_a_warning():
    with pytest.warns(wavebie.AccuracyWarning, match="30 degrees apart"):
        wavebie.spectrum(solve(harmonic=1, far_field={"count": 12}), quantity="diffusion")
    rod = solve(
        curve={**CASE["curve"], "inside": {"index": 3}},
        harmonic={"from": 0.5, "to": 0.5, "bands": 1, "per_band": 8},
    )
    with pytest.warns(wavebie.AccuracyWarning, match="raise harmonic.per_band"):
        wavebie.spectrum(rod, quantity="cross-section", bands=1)


def test_polar_responses_side_by_side():
    figure = polar_figure(disk("hard"), [0.8], reference=disk("soft"), bands=3, facing=90)
    bands = wavebie.spectrum(disk("hard"), quantity="diffusion", bands=3)
    assert figure.axes[0].get_ylim() == figure.axes[1].get_ylim()
    for axes, wall in zip(figure.axes, ("hard", "soft"), strict=True):
        angles, sizes = (each[:37] for each in axes.lines[0].get_data())
        assert np.degrees(angles) == pytest.approx(FRONT)
        assert sizes**2 == pytest.approx(exact(intensity, wall, bands)[1], rel=1e-3)
    with pytest.raises(wavebie.InputError, match="no whole band holds the frequency 2"):
        polar_figure(disk("hard"), [2], bands=3)
    with pytest.raises(wavebie.InputError, match="no direction from 0 to 180"):
        polar_figure(solve(harmonic=1, far_field=[270]), facing=90)


def test_the_far_field_as_a_table_a_file_and_a_figure():
    for wall in ("hard", "soft"):
        disk(wall).save(f"{wall}.h5")
    assert "--quantity" in run("spectrum", "soft.h5", status=2).stderr
    assert "--quantity diffusion" in run("spectrum", "soft.h5", "--facing", 0, status=2).stderr
    for quantity, name in (("cross-section", "cross_section"), ("diffusion", "diffusion")):
        found = wavebie.spectrum("soft.h5", quantity=quantity, bands=3, reference="hard.h5")
        asked = (
            "spectrum",
            "soft.h5",
            "--quantity",
            quantity,
            "--bands",
            3,
            "--reference",
            "hard.h5",
        )
        _, value, _, bound, *_ = run(*asked).stdout.splitlines()[-1].split()
        assert abs(float(value) - found.value[-1, 0]) + found.uncertainty[-1, 0] <= float(bound)
        for _ in range(2):  # it knows its own file
            run(*asked, "--formula", "2*f", "-o", "table.csv")
        with Path("table.csv").open() as file:
            *_, last = csv.DictReader(file)
        assert float(last[f"reference_{name}"]) == found.value[-1, 1]
        assert float(last["formula"]) == pytest.approx(2)
        facts = strict_json(run(*asked, "--json", "-o", "figure.svg").stdout)
        assert facts["value"] == found.value.tolist()
        assert "_$a hard disk (reference)" in Path("figure.svg").read_text()
    run("plot", "polar", "soft.h5", "--reference", "hard.h5", "--bands", 3, "-o", "polar.svg")
    assert "third at 0.8" in Path("polar.svg").read_text()


def test_the_transmission_loss_of_a_slab_in_a_duct_is_the_plane_wave_formula():
    anechoic = {"type": "impedance", "admittance": 1}
    ends = {1: anechoic, 3: {**anechoic, "data": 1}}
    pipe = {"shape": "rectangle", "width": 3, "height": 1, "edges": ends}
    slab = {"shape": "rectangle", "width": 1, "height": 1, "inside": {"density": 4}}
    for name, curves in (("slab.h5", [pipe, slab]), ("pipe.h5", [pipe])):
        case = {"curves": curves, "receivers": [[1.5, 0]], "harmonic": [0.1, 0.25, 0.4]}
        wavebie.solve({**case, "tolerance": 1e-4}, workers=1, output=name)
    formula = "10*log10(1 + (4 - 1/4)^2/4 * sin(2*pi*f)^2)"
    asked = "spectrum", "slab.h5", "--reference", "pipe.h5", "--formula"
    facts = strict_json(run(*asked, formula, "--json").stdout)
    assert facts["formula"][1] == pytest.approx(20 * math.log10(17 / 8))
    assert np.ravel(facts["level"]) == pytest.approx(facts["formula"], abs=2e-3)
    assert run(*asked, formula).stdout.splitlines()[-2].endswith("6.5472")

    found = wavebie.spectrum("slab.h5", reference="pipe.h5")
    axes = spectrum_figure(found, Overlay.of("1/(f - 0.2)")).axes[0]
    f, drawn = axes.lines[-1].get_data()
    assert len(f) > 100 and 1 / drawn[0] == pytest.approx(-0.1) and np.ptp(axes.get_ylim()) < 40
    for text, cause in (("sin(x)", "unknown name 'x'"), ("log(-f)", "no finite value")):
        assert cause in run(*asked, text, status=2).stderr
