import os
from dataclasses import replace

import h5py
import numpy as np
import pytest
import xarray
from sample_results import assert_same_result, sample_result

from wavebie.errors import ResultFileError
from wavebie.results.files import newest_result
from wavebie.results.hdf5 import load_result, open_result
from wavebie.results.writing import FORMAT_VERSION


@pytest.fixture
def path(tmp_path):
    sample_result().save(tmp_path / "result.h5")
    return tmp_path / "result.h5"


@pytest.mark.parametrize(
    "changes",
    [
        {"curves": 12},
        {"laguerre": True},
        {"receivers": None, "snapshots": None, "warnings": (), "title": ""},
        {"case": "points: [0.1, 0.2] # κ\n" * 100_000, "error_estimate": np.inf},
    ],
)
def test_a_result_comes_back_as_it_was(path, changes):
    result = sample_result(**changes)
    result.save(path)
    assert_same_result(load_result(path), result)
    with h5py.File(path) as file:
        assert file.attrs["case"] == result.case
        assert file.attrs["format_version"] == 1
        assert ("receivers" in file) == (result.receivers is not None)
        assert ("snapshots" in file) == (result.snapshots is not None)
        assert list(file["curves"]) == [str(index) for index in range(len(result.curves))]


def test_awkward_text_and_numpy_numbers_are_saved(path):
    sample_result(title="a\0b\udcff", resolution={"M": np.arange(2), "N": np.int64(3)}).save(path)
    result = load_result(path)
    assert (result.title, result.resolution) == ("a\ufffdb?", {"M": [0, 1], "N": 3})


@pytest.mark.parametrize("laguerre", [False, True])
def test_xarray_names_every_dimension(path, laguerre):
    result = sample_result(curves=12, laguerre=laguerre)
    result.save(path)
    with xarray.open_datatree(path, engine="h5netcdf") as tree:
        assert tree["receivers/total"].dims == ("time", "receiver")
        assert tree["receivers/points"].dims == ("receiver", "axis")
        assert tree["snapshots/scattered"].dims == ("time", "y", "x")
        assert tree["curves/11/density"].dims == ("mode", "node")
        assert not any("phony" in name for node in tree.subtree for name in node.dims)
        assert list(tree["curves"].children) == [str(index) for index in range(12)]
        np.testing.assert_equal(tree["curves/11/density"].values, result.curves[11].density)
        np.testing.assert_equal(tree["mode"].values, result.modes)
        frame = tree["snapshots/total"].sel(time=0.5)
        np.testing.assert_equal(frame.values, result.snapshots.total[1])


def test_open_snapshots_stay_on_disk_and_can_be_saved_again(path):
    with open_result(path) as result:
        assert isinstance(result.snapshots.total, h5py.Dataset)
        replace(result, title="again").save(path)
    assert_same_result(load_result(path), sample_result(title="again"))


def test_errors_of_the_caller_are_not_blamed_on_the_file(path):
    with pytest.raises(KeyError), open_result(path):
        raise KeyError


def test_missing_and_foreign_files_are_named(tmp_path):
    (tmp_path / "case.yaml").write_text("curve: kite")
    h5py.File(tmp_path / "other.h5", "w").close()
    for name in ("case.yaml", "other.h5"):
        with pytest.raises(ResultFileError, match=f"{name} is not a wavebie result"):
            load_result(tmp_path / name)
    for unreadable in (tmp_path, tmp_path / "absent.h5"):
        with pytest.raises(ResultFileError, match="cannot read"):
            load_result(unreadable)


def test_a_newer_format_asks_for_an_upgrade(path):
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = FORMAT_VERSION + 1
    with pytest.raises(ResultFileError, match="upgrade wavebie"):
        load_result(path)


def test_truncation_and_a_changed_density_are_noticed(path):
    whole = path.read_bytes()
    changed = bytearray(whole)
    changed[whole.index(sample_result().curves[0].density.tobytes())] ^= 1
    for content in (whole[:20], whole[: len(whole) // 2], whole[:-1], changed):
        path.write_bytes(content)
        with pytest.raises(ResultFileError, match="truncated or damaged"):
            load_result(path)


@pytest.mark.parametrize("name", ["curves/0", "receivers/total", "snapshots/x", "mode"])
@pytest.mark.parametrize("substitute", [None, [1.0], "text"])
def test_a_missing_or_misshapen_part_is_noticed(path, name, substitute):
    with h5py.File(path, "r+") as file:
        del file[name]
        if substitute is not None:
            file[name] = substitute
    with pytest.raises(ResultFileError, match="damaged"):
        load_result(path)


def test_the_newest_result_is_a_result(path, tmp_path):
    names = ["z.h5", "a.h5", ".hidden.h5"]
    for name in names:
        sample_result().save(tmp_path / name)
    h5py.File(tmp_path / "foreign.h5", "w").close()
    for age, name in enumerate([path.name, *names]):
        os.utime(tmp_path / name, (age, age))
    assert newest_result(tmp_path) == tmp_path / "a.h5"
    with pytest.raises(ResultFileError, match="wavebie solve"):
        newest_result(tmp_path / "absent")
