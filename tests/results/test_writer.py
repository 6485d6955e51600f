import errno
import os
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import h5py
import pytest
from full_disk import disk_full_after
from sample_results import assert_same_result, sample_result

from wavebie.errors import InputError, SolveError
from wavebie.results import guarded
from wavebie.results.hdf5 import ResultWriter, load_result


@pytest.fixture
def path(tmp_path):
    sample_result(title="earlier").save(tmp_path / "result.h5")
    return tmp_path / "result.h5"


def assert_only_the_earlier_result(path):
    assert list(path.parent.iterdir()) == [path]
    assert_same_result(load_result(path), sample_result(title="earlier"))


def stream(writer, result):
    source = result.snapshots
    total, scattered = writer.allocate(source.total.shape)
    for rows in (slice(0, 2), slice(2, None)):
        total[:, rows, :] = source.total[:, rows]
        scattered[:, rows, :] = source.scattered[:, rows]
    offset = total.id.get_offset()
    writer.commit(replace(result, snapshots=replace(source, total=total, scattered=scattered)))
    return offset


def test_streamed_snapshots_are_not_copied(tmp_path):
    path = tmp_path / "new/folder/result.h5"
    with ResultWriter(path) as writer:
        writer.allocate((1, 2, 3))
        offset = stream(writer, sample_result())
    assert_same_result(load_result(path), sample_result())
    with h5py.File(path) as file:
        assert file["snapshots/total"].id.get_offset() == offset
    (tmp_path / "plain").touch()
    assert path.stat().st_mode == (tmp_path / "plain").stat().st_mode


def test_a_failed_solve_leaves_the_earlier_result(path):
    with pytest.raises(ZeroDivisionError), ResultWriter(path) as writer:
        writer.allocate((2, 3, 4))[0][0] = 1
        raise ZeroDivisionError
    assert_only_the_earlier_result(path)


def test_a_disk_may_fill_at_any_point(path):
    size = path.stat().st_size
    for room in [*range(0, size - 1000, size // 20), size - 1000]:
        with (
            pytest.raises(SolveError, match="disk is full"),
            disk_full_after(room),
            ResultWriter(path) as writer,
        ):
            stream(writer, sample_result())
        assert_only_the_earlier_result(path)


def test_a_full_disk_stops_the_solve_at_the_slice(path):
    with ResultWriter(path) as writer:
        total, _ = writer.allocate((2, 200, 200))
        with pytest.raises(SolveError, match="disk is full"), disk_full_after(10_000):
            total[0] = 1
            total[1] = 1
    assert_only_the_earlier_result(path)


def test_snapshots_larger_than_the_disk_are_refused(path):
    with ResultWriter(path) as writer, pytest.raises(SolveError, match="need 16 PB"):
        writer.allocate((10**5, 10**5, 10**5))


def test_ctrl_c_inside_hdf5_is_clean(path, monkeypatch):
    write = guarded._UnfailingStream.write

    def interrupted(self, data):
        signal.raise_signal(signal.SIGINT)
        return write(self, data)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), ResultWriter(path) as writer:
            monkeypatch.setattr(guarded._UnfailingStream, "write", interrupted)
            writer.commit(sample_result())
    finally:
        signal.signal(signal.SIGINT, before)
    assert_only_the_earlier_result(path)


def test_a_killed_runs_temporary_goes_and_a_live_ones_stays(path):
    script = (
        "import sys; from wavebie.results.hdf5 import ResultWriter\n"
        "with ResultWriter(sys.argv[1]): print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, path], **pipes) as other:
        other.stdout.readline()
        sample_result().save(path)
        assert len(list(path.parent.iterdir())) == 3  # with the other run's file and its lock
        other.kill()
    sample_result().save(path)
    assert list(path.parent.iterdir()) == [path]


def test_of_two_runs_the_last_to_finish_wins(path):
    with ResultWriter(path) as slow, ResultWriter(path) as quick:
        stream(quick, sample_result(title="quick"))
        stream(slow, sample_result(title="slow"))
    assert_same_result(load_result(path), sample_result(title="slow"))
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("mode", ["r", "r+"])
def test_a_file_open_in_a_notebook_blocks_nothing(path, mode):
    with h5py.File(path, mode) as notebook:
        assert load_result(path).title == "earlier"
        sample_result(title="later").save(path)
        assert (notebook.attrs["title"], load_result(path).title) == ("earlier", "later")


@pytest.mark.parametrize("link", [Path.symlink_to, Path.hardlink_to])
def test_an_input_is_refused_under_any_name(path, link):
    alias = path.with_name("alias.h5")
    link(alias, path)
    for output, source in [(path, path), (alias, path), (path, alias)]:
        with pytest.raises(InputError, match="is an input"), ResultWriter(output, inputs=[source]):
            pass


def test_a_link_is_written_through(path):
    alias = path.with_name("alias.h5")
    alias.symlink_to(path)
    sample_result(title="later").save(alias)
    assert alias.is_symlink()
    assert load_result(path).title == "later"


def test_a_foreign_file_needs_force_even_if_it_appears_late(tmp_path):
    path = tmp_path / "thesis.h5"
    with ResultWriter(path) as writer, pytest.raises(InputError, match="--force"):
        path.write_text("years of work")
        writer.commit(sample_result())
    with pytest.raises(InputError, match="--force"), ResultWriter(path):
        pass
    assert path.read_text() == "years of work"
    sample_result().save(path, force=True)
    assert_same_result(load_result(path), sample_result())


def test_impossible_paths_are_refused_even_with_force(path):
    os.mkfifo(path.with_name("pipe"))
    for output in (
        path.parent,
        path / "below.h5",
        path.with_name("x" * 300),
        path.with_name("pipe"),
    ):
        with pytest.raises(InputError, match="cannot write"), ResultWriter(output, force=True):
            pass


def test_a_read_only_place_is_refused_on_entry(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EROFS, "Read-only file system")

    # Permissions do not stop root.
    monkeypatch.setattr(Path, "open", refuse)
    with pytest.raises(InputError, match="Read-only"), ResultWriter(tmp_path / "result.h5"):
        pass
