import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from full_disk import disk_full_after
from sample_results import sample_result
from scipy.io import wavfile
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

from wavebie.errors import InputError, SolveError
from wavebie.results.export import export
from wavebie.results.hdf5 import open_result


def with_receivers(**changes):
    return sample_result(receivers=replace(sample_result().receivers, **changes))


@pytest.mark.parametrize("field", ["total", "scattered"])
def test_csv_has_every_digit_and_no_formula(tmp_path, field):
    result = sample_result(title="=1+1")
    [path] = export(result, tmp_path / "traces.csv", field)
    table = np.loadtxt(path, delimiter=",", skiprows=1)
    np.testing.assert_equal(table[:, 0], result.receivers.time)
    np.testing.assert_equal(table[:, 1:], getattr(result.receivers, field))
    x, y = result.receivers.points[0]
    assert path.read_text().startswith(f"time,{field}_0 (x={x} y={y}),")
    assert "=1+1" not in path.read_text()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("step", "asked", "rate", "note"),
    [
        (1 / 44100, None, 44100, "one unit of time is one second"),
        (1 / 8000.4, None, 8000, "nearest whole rate"),
        (0.125, None, 8000, "no audible rate"),
        (1e-9, None, 8000, "no audible rate"),
        (0.125, 16, 16, "lasts 0.5 s"),
    ],
)
def test_wav_says_its_rate_and_scale(tmp_path, step, asked, rate, note):
    result, notes = with_receivers(time=step * np.arange(9)), []
    [path] = export(result, tmp_path / "traces.wav", rate=asked, notify=notes.append)
    found, samples = wavfile.read(path)
    assert found == rate
    assert note in notes[0]
    assert np.abs(samples).max() == pytest.approx(0.9)
    scale = float(re.search(r"samples by (\S+)", notes[-1])[1])
    np.testing.assert_allclose(scale * samples, result.receivers.total, rtol=1e-6)


@pytest.mark.parametrize("value", [0.0, np.nan])
def test_wav_of_nothing_is_silence(tmp_path, value):
    [path] = export(with_receivers(total=np.full((9, 3), value)), tmp_path / "traces.wav")
    assert not wavfile.read(path)[1].any()


@pytest.mark.parametrize("name", ["field.xdmf", "a: κ & b.xdmf"])
def test_vtk_reads_the_snapshots_once_the_result_is_gone(tmp_path, name):
    expected = sample_result(title='<a b="c"> & \x07κ')
    expected.save(tmp_path / "field.h5")
    with open_result(tmp_path / "field.h5") as result:
        export(result, tmp_path / "first" / name, "scattered")
    (tmp_path / "field.h5").unlink()
    path = (tmp_path / "first").rename(tmp_path / "moved") / name

    reader, snapshots = vtkXdmfReader(), expected.snapshots
    reader.SetFileName(str(path))
    reader.UpdateInformation()
    times = reader.GetOutputInformation(0).Get(Pipeline.TIME_STEPS())
    np.testing.assert_equal(times, snapshots.time)
    for time, frame in zip(times, snapshots.scattered, strict=True):
        reader.UpdateTimeStep(time)
        grid = reader.GetOutputDataObject(0)
        points = [grid.GetPoint(index) for index in range(grid.GetNumberOfPoints())]
        assert points == [(x, y, 0) for y in snapshots.y for x in snapshots.x]
        values = vtk_to_numpy(grid.GetPointData().GetArray("scattered"))
        np.testing.assert_equal(values, frame.ravel())
    assert ElementTree.parse(path).find(".//Information").get("Value") == '<a b="c"> &  κ'


@pytest.mark.parametrize("name", ["out.csv", "out.wav", "out.xdmf"])
def test_an_export_can_be_repeated_and_survives_a_full_disk(tmp_path, name):
    export(sample_result(), tmp_path / name, "scattered")
    before = {path: path.read_bytes() for path in export(sample_result(), tmp_path / name)}
    with pytest.raises(SolveError, match="disk is full"), disk_full_after(100):
        export(sample_result(), tmp_path / name)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_table_that_the_user_extended_is_kept(tmp_path):
    [path] = export(sample_result(), tmp_path / "traces.csv")
    path.write_text(path.read_text().replace("\n", ",measured\n"))
    with pytest.raises(InputError, match="--force"):
        export(sample_result(), path)


@pytest.mark.parametrize(
    ("result", "name", "options", "message"),
    [
        (sample_result(), "out.txt", {}, "end the name in"),
        (sample_result(), "out.csv", {"field": "time"}, "total or scattered"),
        (sample_result(), "out.csv", {"rate": 8000}, "only to a .wav"),
        (sample_result(), "out.wav", {"rate": 0}, "at least one"),
        (sample_result(receivers=None), "out.csv", {}, "no receivers"),
        (sample_result(snapshots=None), "out.xdmf", {}, "no snapshots"),
        (with_receivers(time=np.arange(9.0) ** 2), "out.wav", {}, "evenly spaced"),
        (with_receivers(time=np.ones(1), total=np.ones((1, 3))), "out.wav", {}, "two or more"),
        (with_receivers(total=np.ones((9, 20_000))), "out.wav", {}, "too many"),
    ],
)
def test_what_cannot_be_exported_is_refused(tmp_path, result, name, options, message):
    with pytest.raises(InputError, match=message):
        export(result, tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("channels", "warned"), [(512, False), (513, True)])
def test_a_wav_too_wide_for_ffmpeg_is_written_with_a_warning(tmp_path, channels, warned):
    result, notes = with_receivers(total=np.ones((9, channels))), []
    [path] = export(result, tmp_path / "traces.wav", notify=notes.append)
    assert wavfile.read(path)[1].shape == (9, channels)
    assert ("ffmpeg" in " ".join(notes)) == warned
