"""The far field with the point sources' own."""

from dataclasses import replace

import numpy as np
import pytest
from exact_tones import solve_tones

import wavebie
from wavebie.errors import InputError
from wavebie.results.export import export


def test_a_line_source_half_a_wavelength_above_a_conducting_plane(tmp_path):
    degrees, source = np.array([0, 30, 60, 90]), {"type": "point", "position": [0, 0.5]}
    result = solve_tones(2 * np.pi, ground="soft", sources=source, far_field=degrees)
    exact = -2j * np.sin(np.pi * np.sin(np.radians(degrees))) * np.exp(0.25j * np.pi) / (4 * np.pi)
    result.save(tmp_path / "antenna.h5")
    stored = wavebie.load_result(tmp_path / "antenna.h5")
    assert stored.far_field.total[0] == pytest.approx(exact, abs=1e-14)
    assert stored.to_xarray()["far_field/total"].dims == ("frequency", "angle")
    for _ in range(2):  # the second replaces the first, as a file of ours
        export(stored, tmp_path / "far.csv", "total-pattern")
    row = np.loadtxt(tmp_path / "far.csv", delimiter=",", skiprows=1)
    assert np.array_equal(row[1:].copy().view(complex), stored.far_field.total[0])

    older = replace(result, far_field=replace(result.far_field, total=None))
    older.save(tmp_path / "older.h5")
    older = wavebie.load_result(tmp_path / "older.h5")
    with pytest.raises(InputError, match="evaluate"):
        export(older, tmp_path / "far.csv", "total-pattern")
    assert wavebie.evaluate(older).far_field.total[0] == pytest.approx(exact, abs=1e-14)


def test_each_shot_is_its_total_field_far_away():
    """One source is inside the rod, and so has no direct wave outside it."""
    k, degrees, r = np.array([1.5, 0.7]), np.array([20, 200]), 1e6
    far = r * np.exp(1j * np.radians(degrees))
    result = solve_tones(
        k,
        curve={"shape": "circle", "radius": 1, "inside": {"index": 1.5}},
        sources={"type": "point", "positions": [[2, 1], [0.3, 0]], "delay": "x", "amplitude": "2j"},
        shots="each",
        far_field=degrees,
        receivers=np.column_stack([far.real, far.imag]),
    )
    seen = result.receivers.total * np.sqrt(r) * np.exp(-1j * k * r)[:, None]
    assert result.far_field.total == pytest.approx(seen, rel=1e-4)
    assert np.array_equal(result.shot(1).far_field.total, result.far_field.pattern[1])


def test_the_pattern_over_a_bare_ground_does_not_depend_on_the_receivers():
    case = {"ground": {"y": 0}, "sources": {"type": "point", "position": [1, 1]}}
    case.update(harmonic=[0.7, 0.4], far_field=[40, 100])
    near, far = (wavebie.solve({**case, "receivers": [[r, r]]}).far_field for r in (3, 1e6))
    np.testing.assert_allclose(far.pattern, near.pattern, rtol=1e-8)
    np.testing.assert_allclose(far.cross_section, near.cross_section, rtol=1e-8)
