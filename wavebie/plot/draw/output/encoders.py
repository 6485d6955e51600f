"""Movie files, written one picture at a time."""

import shutil
import struct
import subprocess
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain
from pathlib import Path

import numpy as np
from matplotlib.colors import to_rgb
from PIL import GifImagePlugin, Image, ImageChops

from wavebie.errors import InputError, SolveError
from wavebie.plot.draw.style.theme import OUTSIDE, SOURCE, WAVE_COLOURS
from wavebie.results.marks import CREATOR

FASTEST_GIF = 50  # Browsers slow down a GIF whose pictures last under two hundredths of a second.

# In order of preference. Each holds its quantiser low, since the default rate blurs the lettering.
_H264 = {
    "libx264": ("-c:v", "libx264", "-crf", "18"),
    "libopenh264": ("-c:v", "libopenh264", "-qmin", "18", "-qmax", "18"),
}
_MPEG4 = ("-c:v", "mpeg4", "-q:v", "2")


def check_encoder(suffix: str, fps: float) -> None:
    """Refuse a movie that could not be written, before its frames are made."""
    if suffix.lower() == ".mp4" and shutil.which("ffmpeg") is None:
        raise InputError(
            "an MP4 needs ffmpeg, which is not on the PATH: install it, or write a .gif"
        )
    if suffix.lower() == ".gif" and fps > FASTEST_GIF:
        raise InputError(f"a GIF plays at most {FASTEST_GIF} frames a second: lower --fps")


def write_gif(pictures: Iterable[Image.Image], path: Path, fps: float) -> None:
    """A looping GIF with one palette. Pillow's own writer would keep every picture in memory."""
    colours = _palette()
    palette = Image.new("P", (1, 1))
    palette.putpalette(colours)
    previous = None
    with path.open("wb") as file:
        for number, picture in enumerate(pictures):
            current = picture.quantize(palette=palette, dither=Image.Dither.NONE)
            box = (0, 0, *current.size)
            if previous is None:
                file.write(b"GIF89a" + struct.pack("<HHBBB", *current.size, 0xF7, 0, 0) + colours)
                file.write(b"!\xff\x0bNETSCAPE2.0\x03\x01\0\0\0")
                file.write(b"!\xfe" + bytes([len(CREATOR)]) + CREATOR.encode() + b"\0")
            else:
                box = ImageChops.difference(current, previous).getbbox() or (0, 0, 1, 1)
            hundredths = round(100 * (number + 1) / fps) - round(100 * number / fps)
            file.writelines(
                GifImagePlugin.getdata(
                    current.crop(box), box[:2], duration=10 * hundredths, disposal=1
                )
            )
            previous = current
        file.write(b";")


def _palette() -> bytes:
    """The colours of waves and marks, and greys for the lettering: 256 in all."""
    colours = [*WAVE_COLOURS(np.arange(WAVE_COLOURS.N))[:, :3], to_rgb(OUTSIDE), to_rgb(SOURCE)]
    greys = np.linspace((0, 0, 0), (1, 1, 1), 32)
    levels = (255 * np.vstack([colours, greys])).round().astype(np.uint8)
    return levels.tobytes().ljust(768, b"\0")


def write_mp4(pictures: Iterable[Image.Image], path: Path, fps: float) -> list[str]:
    """H.264 in the form that browsers and slide programs play, or else a warning in the list."""
    codec = next(filter(_can_encode, _H264), None)
    output = ["-movflags", "+faststart", "-metadata", f"comment={CREATOR}", f"file:{path}"]
    _run_ffmpeg(pictures, fps, [*(_H264[codec] if codec else _MPEG4), *output])
    warning = (
        "this ffmpeg has neither libx264 nor libopenh264, so the movie is MPEG-4 part 2, which "
        "browsers do not play; install an ffmpeg that has one of them, or write a .gif"
    )
    return [] if codec else [warning]


def _can_encode(codec: str) -> bool:
    """By trial, since an ffmpeg may list an encoder whose library is missing."""
    try:
        _run_ffmpeg([Image.new("RGB", (64, 64))], 25, [*_H264[codec], "-f", "null", "-"])
    except SolveError:
        return False
    return True


def _run_ffmpeg(pictures: Iterable[Image.Image], fps: float, output: list[str]) -> None:
    first = next(rest := iter(pictures))
    command = [
        *("ffmpeg", "-y", "-loglevel", "error", "-f", "rawvideo", "-pix_fmt", "rgb24"),
        *("-s", f"{first.width}x{first.height}", "-r", str(fps), "-i", "pipe:"),
        *("-vf", "pad=ceil(iw/2)*2:ceil(ih/2)*2:color=white", "-pix_fmt", "yuv420p", *output),
    ]
    with tempfile.TemporaryFile() as log:
        # If ffmpeg stops early, its own words say more than the broken pipe.
        with (
            subprocess.Popen(command, stdin=subprocess.PIPE, stderr=log) as ffmpeg,
            suppress(BrokenPipeError),
        ):
            assert ffmpeg.stdin is not None
            with ffmpeg.stdin as pipe:
                for picture in chain([first], rest):
                    pipe.write(picture.tobytes())
        if ffmpeg.returncode:
            log.seek(0)
            reason = " ".join(log.read(500).decode(errors="replace").split())
            raise SolveError(f"ffmpeg failed ({reason or ffmpeg.returncode}): write a .gif instead")
