"""Temporary files: what is locked, and what a later run clears away."""

import pytest
from sample_results import sample_result

from wavebie.results.files import replacing
from wavebie.results.hdf5 import ResultWriter

fcntl = pytest.importorskip("fcntl")

TOKEN = "0123456789abcdef"


def is_locked(path):
    with path.open("rb") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
    return False


def test_no_file_with_content_is_locked(tmp_path):
    """On an SMB mount, a lock bars reads and writes through every other descriptor."""
    with ResultWriter(tmp_path / "result.h5") as writer, replacing(tmp_path / "film.mp4") as film:
        film.write_bytes(b"frames")
        states = [(path.stat().st_size > 0, is_locked(path)) for path in tmp_path.iterdir()]
        assert sorted(states) == [(False, True)] * 2 + [(True, False)] * 2
        assert film.suffix == ".mp4"
        writer.commit(sample_result())
    assert sorted(path.name for path in tmp_path.iterdir()) == ["film.mp4", "result.h5"]


@pytest.mark.parametrize(
    "endings",
    [[".lock", "-part.h5"], [".lock"], ["-part.h5"], [".h5"], [""]],
    ids=["killed", "lock alone", "part alone", "release 0.1", "release 0.1 with no suffix"],
)
def test_leftovers_are_removed_once_nobody_holds_them(tmp_path, endings):
    path = tmp_path / "result.h5"
    left = [tmp_path / f".result.wavebie-{TOKEN}{ending}" for ending in endings]
    foreign = [tmp_path / f".other.wavebie-{TOKEN}-part.h5", tmp_path / ".result.wavebie-notes"]
    for each in left + foreign:
        each.touch()
    if "-part" not in endings[0]:
        with left[0].open("rb") as held:
            fcntl.flock(held, fcntl.LOCK_EX)
            sample_result().save(path)
        assert set(tmp_path.iterdir()) == {path, *left, *foreign}
    sample_result().save(path)
    assert set(tmp_path.iterdir()) == {path, *foreign}
