"""The keys of walls and lossy media: their meaning, their fit, and what is refused."""

import re

import numpy as np
import pytest
from exact_materials import paris, wavenumber
from scenes import circle, point

from wavebie.case.keys.boundaries import BOUNDARY
from wavebie.case.load import dump_document, load_case, load_stored_case
from wavebie.case.reporting import CaseReading, Place
from wavebie.case.tree import from_python
from wavebie.errors import CaseError
from wavebie.physics.materials import random_incidence
from wavebie.physics.media import Loss, LossyMedium
from wavebie.planning.setup import Setup

OCTAVES = [125, 250, 500, 1000, 2000, 4000]
LOSS = {"attenuation": 1, "frequency": 500, "power": 1}


def case(wall=None, **keys):
    sources = point({"type": "ricker", "frequency": 500}, 2 + 2j)
    curve = circle(1, 0, 0, boundary="hard" if wall is None else {"type": "impedance", **wall})
    return load_case({"domain": "exterior", "c": 343, "sources": sources, "curve": curve} | keys)


def test_the_closed_form_of_the_random_incidence_coefficient_is_its_integral():
    beta = np.array([0, 0.01, 0.64, 3, 0.2 + 0.5j, 0.1 - 2j, 1j, 500 + 200j, 3e3 - 1e3j, 1e9])
    assert random_incidence(beta) == pytest.approx(paris(beta), abs=1e-7)


@pytest.mark.parametrize("absorption", [0, 0.01, 0.5, 0.95])
def test_one_coefficient_is_a_real_constant(absorption):
    beta = case({"absorption": absorption}).problem.conditions[0].admittance
    assert 0 <= beta < 0.64 and paris(beta) == pytest.approx(absorption, abs=1e-9)


@pytest.mark.parametrize(
    "table",
    [
        [0.02, 0.06, 0.14, 0.37, 0.6, 0.65],
        [0.28, 0.22, 0.17, 0.09, 0.1, 0.11],
        [0.2, 0.65, 0.95, 0.97, 0.9, 0.85],
        [0, 0, 0.5, 0, 0, 0],
        *np.random.default_rng(0).uniform(0, 0.95, (5, 6)).tolist(),
    ],
)
def test_a_table_is_met_by_a_passive_wall_that_is_reported_and_stored(table):
    loaded = case({"absorption": dict(zip(OCTAVES, table, strict=True))})
    wall = loaded.problem.conditions[0].admittance
    reached = paris(wall(2j * np.pi * np.array(OCTAVES), 343))
    assert abs(reached - table).max() <= 0.02
    assert f"500: {reached[2]:.3f}" in loaded.notes[0] and "within" in loaded.notes[0]
    s = np.outer(np.geomspace(1e-2, 1e8, 400), np.exp(1j * np.linspace(-1, 1, 9) * np.pi / 2))
    assert wall(s, 343).real.min() >= 0
    stored = load_stored_case(dump_document(loaded.document))
    assert stored.problem.conditions[0].admittance == wall


@pytest.mark.parametrize(
    ("wall", "keys", "note"),
    [
        ({"absorption": {250: 0.5, 500: 1}}, {}, "off by up to 0.0.*more than 0.951"),
        ({"absorption": {1: 0.2, 4: 0.5}}, {}, "outside the table"),
        ({"absorption": {500: 0.4, 1: 0.4, 2: 0.4}}, {}, "follows 500.*kHz write 1k"),
        ({"flow_resistivity": 200}, {}, "kPa.*200000"),
        ({"flow_resistivity": 2e9}, {}, "Miki"),
        ({"flow_resistivity": 1e4, "thickness": 50}, {}, "read as metres"),
        ({"resistance": 415}, {}, "divide"),
        (None, {"loss": LOSS | {"attenuation": 60, "power": 0}}, "dB from each wavelength"),
    ],
)
def test_a_likely_slip_gets_a_note(wall, keys, note):
    assert re.search(note, " ".join(Setup.of(case(wall, **keys)).notes))


@pytest.mark.parametrize(
    "wall", [{"flow_resistivity": 2e5}, {"flow_resistivity": 12000, "thickness": 0.05}]
)
def test_ordinary_materials_get_none(wall):
    assert Setup.of(case(wall, loss=LOSS)).notes == ()


@pytest.mark.parametrize(
    ("wall", "keys", "cause"),
    [
        ({}, {}, "'admittance' is missing.*flow_resistivity"),
        ({"admittance": 1, "absorption": 0.2}, {}, "keep one"),
        ({"admittance": 1, "thickness": 0.2}, {}, "goes with 'flow_resistivity'"),
        ({"mass": 1}, {}, "goes with 'resistance'"),
        ({"resistance": 0}, {}, "type: soft"),
        ({"resistance": 1, "stiffness": -1}, {}, "at least 0"),
        ({"flow_resistivity": 0}, {}, "not positive"),
        ({"absorption": 35}, {}, "per cent"),
        ({"absorption": {125: -0.1}}, {}, "at least 0"),
        ({"absorption": {"low": 0.1}}, {}, "no frequency"),
        ({"absorption": {"1.2k5": 0.1}}, {}, "no frequency"),
        ({"absorption": {1000: 0.1, "1k": 0.2}}, {}, "keep one"),
        ({"absorption": {500: 1.31}}, {}, "per cent.*up to 1.3"),
        ({"absorption": {125: 0.1, "125.0": 0.2}}, {}, "keep one"),
        ({"admittance": "0.1+0.2j"}, {}, "not causal.*flow_resistivity.*harmonic"),
        ({"admittance": 0.1 + 0.2j}, {}, "not causal"),
        (
            {"admittance": "-0.1 + 0.2i"},
            {"harmonic": 1, "sources": {"type": "plane", "direction": 0}},
            "feed energy",
        ),
        (
            None,
            {"ground": {"y": -2, "boundary": {"type": "impedance", "admittance": "2j"}}},
            "causal",
        ),
        (None, {"loss": LOSS | {"power": 2.1}}, "at most 2"),
        (None, {"loss": LOSS | {"attenuation": -1}}, "at least 0"),
        (None, {"loss": LOSS, "N": 20}, "loss: .*method: frequency"),
        (None, {"curve": circle(inside={"loss": LOSS}), "kappa": 1}, "inside.loss: .*Laguerre"),
        ({"flow_resistivity": 1e4}, {"method": "laguerre"}, "flow_resistivity: .*Laguerre"),
    ],
)
def test_bad_values_are_refused(wall, keys, cause):
    with pytest.raises(CaseError, match=cause):
        case(wall, **keys)


def test_what_does_not_depend_on_the_frequency_suits_the_laguerre_method():
    problem = case({"resistance": 4}, loss=LOSS | {"attenuation": 0}, N=20).problem
    assert problem.conditions[0].admittance == 0.25 and problem.has_whole_curves


def test_a_complex_constant_is_for_steady_tones_with_a_real_field():
    place = Place(CaseReading(steady=True), "case")
    keys = BOUNDARY.read(from_python({"type": "impedance", "admittance": "0.1+0.2j"}, place), place)
    wall = BOUNDARY.build(keys).admittance
    assert wall(np.array([-3j, 3j]), 1).tolist() == [0.1 + 0.2j, 0.1 - 0.2j]
    assert not place.reading.problems


@pytest.mark.parametrize("power", [0, 0.3, 1 - 1e-13, 1, 1 + 1e-13, 1.7, 2])
def test_a_wavenumber_is_continuous_in_the_power_and_decays_at_every_damping_allowed(power):
    medium = LossyMedium(2.0, loss=Loss(3.0, 1.5, power))
    s = min(medium.most_damping / 2, 50) + 1j * np.geomspace(1e-3, 1e4, 50)
    exact = wavenumber(s, 2.0, {"attenuation": 3, "frequency": 1.5, "power": round(power, 9)})
    assert medium.wavenumber(s) == pytest.approx(exact, rel=1e-11)
    assert medium.wavenumber(s).real.min() > 0


@pytest.mark.parametrize(
    ("values", "noted"),
    [([0.01, 0.05, 0.9, 0.9, 0.3, 0.1], True), ([0.17, 0.55, 0.8, 0.9, 0.85, 0.8], False)],
)
def test_a_fit_that_ripples_between_its_bands_says_so(values, noted):
    loaded = case({"absorption": dict(zip(OCTAVES, values, strict=True))})
    f = np.geomspace(125, 4000, 200)
    found = paris(loaded.problem.conditions[0].admittance(2j * np.pi * f, 343))
    assert (abs(found - np.interp(np.log(f), np.log(OCTAVES), values)).max() > 0.1) == noted
    assert any("ripples" in note for note in loaded.notes) == noted


def test_bands_may_be_named_as_on_a_data_sheet():
    names = ["500 Hz", "800hz", "1k", "1.25 kHz", "1k6", "2K"]
    loaded = case({"absorption": dict.fromkeys(names, 0.4)})
    plain = case({"absorption": dict.fromkeys([500, 800, 1000, 1250, 1600, 2000], 0.4)})
    assert loaded.document == plain.document and loaded.notes == plain.notes
    assert "follows" not in " ".join(loaded.notes)


@pytest.mark.parametrize(
    ("measured", "capped"), [(1.3, 1), ({250: 0.8, 500: 1.11}, {250: 0.8, 500: 1})]
)
def test_a_measured_coefficient_above_one_is_capped_with_a_note(measured, capped):
    above, plain = case({"absorption": measured}), case({"absorption": capped})
    assert above.problem.conditions[0].admittance == plain.problem.conditions[0].admittance
    assert "capped at 1" in above.notes[0] and above.notes[1:] == plain.notes
