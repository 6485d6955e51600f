"""`Result.to_xarray`."""

import json
import sys
from dataclasses import replace

import numpy as np
import pytest
import xarray
from sample_results import sample_result

from wavebie import InputError
from wavebie.results.model import FarField, ToneErrors


def tone_result():
    result, frequency = sample_result(), np.array([1.0, 2.0])
    groups = {}
    for name in ("receivers", "snapshots"):
        group = getattr(result, name)
        fields = {"total": group.total[:2] * 1j, "scattered": group.scattered[:2] * 2j}
        groups[name] = replace(group, time=None, frequency=frequency, **fields)
    pattern = np.arange(6).reshape(2, 3) * 1j
    far = FarField(frequency, np.array([0.0, 90.0, 180.0]), pattern, frequency + 2)
    errors = ToneErrors(frequency, frequency * 1e-7, frequency + 4)
    return replace(result, **groups, method="harmonic", far_field=far, errors=errors)


def test_a_pulse_has_its_times_and_places():
    result = sample_result(laguerre=True)
    tree = result.to_xarray()
    assert list(tree) == ["receivers", "snapshots"]
    trace = tree["receivers/scattered"].sel(time=0.5, receiver=2)
    assert trace == result.receivers.scattered[4, 2]
    assert [trace.x, trace.y] == result.receivers.points[2].tolist()
    assert tree["receivers/coefficients"].dims == ("order", "receiver")
    assert tree["snapshots/total"].sel(time=2, x=0.5, y=4) == result.snapshots.total[3, 4, 3]
    assert np.shares_memory(tree["snapshots/total"].values, result.snapshots.total)
    assert tree.attrs["title"] == tree["snapshots"].attrs["title"] == result.title
    assert json.loads(tree.attrs["warnings"]) == ["Read with care."]
    assert "tolerance" not in tree.attrs


def test_tones_have_frequencies_a_far_field_and_errors():
    tree = tone_result().to_xarray()
    assert tree["receivers/total"].dims == ("frequency", "receiver")
    assert tree["snapshots/total"].dims == ("frequency", "y", "x")
    assert tree["far_field/pattern"].sel(frequency=2, angle=90) == 4j
    assert tree["far_field/cross_section"].sel(frequency=1) == 3
    assert tree["errors/scale"].sel(frequency=2) == 6
    assert tree.attrs["tolerance"] == 1e-6


def test_a_first_dimension_more_is_the_shot():
    result = tone_result()
    far, receivers = result.far_field, result.receivers
    far = replace(far, pattern=far.pattern[None], cross_section=far.cross_section[None])
    receivers = replace(receivers, total=np.stack([receivers.total] * 5))
    tree = replace(result, far_field=far, receivers=receivers).to_xarray()
    assert tree["far_field/pattern"].dims == ("shot", "frequency", "angle")
    assert tree["far_field/cross_section"].dims == ("shot", "frequency")
    assert tree["receivers/total"].shot.values.tolist() == [0, 1, 2, 3, 4]


def test_it_can_be_written_as_netcdf(tmp_path):
    tree = sample_result().to_xarray()
    tree.to_netcdf(tmp_path / "tree.nc", engine="h5netcdf")
    with xarray.open_datatree(tmp_path / "tree.nc", engine="h5netcdf") as again:
        xarray.testing.assert_identical(again, tree)


def test_without_xarray_the_cure_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "xarray", None)
    with pytest.raises(InputError, match="pip install --upgrade xarray"):
        sample_result().to_xarray()
