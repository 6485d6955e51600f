import os
import re
import shutil
import subprocess
import weakref
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageSequence

from wavebie.errors import SolveError
from wavebie.plot.draw.field.movie import Movie, movie_frames
from wavebie.plot.draw.output.encoders import write_gif, write_mp4
from wavebie.results.marks import is_derived
from wavebie.results.model import Snapshots

needs_ffmpeg = pytest.mark.skipif(not shutil.which("ffmpeg"), reason="ffmpeg is not installed")


def save(result, path, count, fps):
    with movie_frames(result, count=count) as frames:
        Movie(result, frames, None, dpi=50).save(path, fps, lambda *_: None)


def test_too_few_snapshots_are_replaced_by_enough_on_the_disk(disk):
    with movie_frames(disk) as frames:
        assert len(frames.times) >= 60 and frames.evaluated == frames.times
        np.testing.assert_allclose(frames.times, np.linspace(0, 6, len(frames.times)))
        assert frames[-1][25, 25] == pytest.approx(disk.receivers.total[-1, 1], abs=2e-3)
        assert not isinstance(frames.places[0][0], np.ndarray)


def test_stored_snapshots_are_used_if_they_are_many_and_even(disk):
    fields, axis = np.zeros((50, 2, 2)), np.array([-2.0, 2.0])
    for power, evaluated in ((1, False), (2, True)):
        stored = Snapshots(np.linspace(0, 1, 50) ** power, axis, axis, fields, fields)
        with movie_frames(replace(disk, snapshots=stored)) as frames:
            assert bool(frames.evaluated) == evaluated


def test_a_gif_has_its_frames_its_pace_and_a_still_surround(disk, tmp_path):
    save(disk, path := tmp_path / "wave.gif", count=6, fps=30)
    with Image.open(path) as gif:
        frames = [
            (np.asarray(frame.convert("RGB")), frame.info["duration"])
            for frame in ImageSequence.Iterator(gif)
        ]
        assert gif.info["loop"] == 0
    pictures, durations = map(np.array, zip(*frames, strict=True))
    assert len(pictures) == 6 and durations.sum() == 200
    moving = (pictures != pictures[0]).any(axis=(0, 3))
    assert moving.mean() > 0.3
    colour_bar = np.s_[:, -45:]
    assert not moving[colour_bar].any() and np.ptp(pictures[0][colour_bar]) > 200
    assert (pictures[:, 0, 0] == 255).all()
    assert is_derived(path)


def test_a_gif_keeps_no_pictures_in_memory_and_drops_no_repeats(tmp_path):
    made = []

    def pictures():
        for level in (0, 255, 255, 255, 0, 0):
            assert sum(each() is not None for each in made) <= 1
            made.append(weakref.ref(picture := Image.new("RGB", (9, 7), (level,) * 3)))
            yield picture

    write_gif(pictures(), tmp_path / "a.gif", 10)
    with Image.open(tmp_path / "a.gif") as gif:
        found = [frame.convert("L").getpixel((8, 6)) for frame in ImageSequence.Iterator(gif)]
    assert found == [0, 255, 255, 255, 0, 0]


@needs_ffmpeg
def test_an_mp4_has_its_frames_and_its_mark(disk, tmp_path):
    save(disk, path := tmp_path / "wave.mp4", count=5, fps=10)
    decode = ["ffmpeg", "-i", path, "-s", "2x2", "-f", "rawvideo", "-pix_fmt", "gray", "-"]
    assert len(subprocess.run(decode, capture_output=True, check=True).stdout) == 5 * 4
    assert is_derived(path)


def encoded(path):
    """The warnings, and the codec that the file has."""
    warnings = write_mp4([Image.new("RGB", (101, 75), "red")] * 3, path, 10)
    report = subprocess.run(["ffmpeg", "-i", path], capture_output=True, text=True).stderr
    return warnings, re.search(r"Video: (\w+)", report)[1]


@needs_ffmpeg
@pytest.mark.skipif(os.name != "posix", reason="a shell script hides the encoders")
@pytest.mark.parametrize("hidden", [[], ["libx264"], ["libx264", "libopenh264"]], ids=str)
def test_an_mp4_is_h264_or_else_there_is_a_warning(tmp_path, monkeypatch, hidden):
    listed = subprocess.run(["ffmpeg", "-encoders"], capture_output=True, text=True).stdout.split()
    left = [name for name in ("libx264", "libopenh264") if name in listed and name not in hidden]
    refusals = "".join(f'case " $* " in *" {name} "*) exit 1;; esac\n' for name in hidden)
    (script := tmp_path / "ffmpeg").write_text(
        f'#!/bin/sh\n{refusals}exec "{shutil.which("ffmpeg")}" "$@"\n'
    )
    script.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    warnings, codec = encoded(path := tmp_path / "a.mp4")
    assert codec == ("h264" if left else "mpeg4")
    assert ("browsers do not play" in "".join(warnings)) == (not left)
    assert (b"x264" in path.read_bytes()) == ("libx264" in left)


@needs_ffmpeg
def test_a_failure_of_ffmpeg_is_reported(tmp_path):
    with pytest.raises(SolveError, match="ffmpeg failed"):
        write_mp4([Image.new("RGB", (300, 300))] * 50, tmp_path / "missing" / "a.mp4", 10)
