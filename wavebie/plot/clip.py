"""A finished movie, which plays in a notebook and can be saved."""

from __future__ import annotations

import io
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from PIL import Image, ImageSequence

from wavebie.errors import InputError
from wavebie.plot.caller import Caller, naming_keywords
from wavebie.plot.draw.field.movie import Movie
from wavebie.plot.draw.limits import SUFFIXES
from wavebie.plot.draw.output.encoders import FASTEST_GIF, check_encoder, write_mp4
from wavebie.reprs import brief
from wavebie.results.files import PathLike, replacing
from wavebie.runtime import jupyter
from wavebie.runtime.memory import format_size


@dataclass(frozen=True, eq=False)
class Clip:
    """It holds only a GIF: a notebook keeps its values for good, and the fields are far larger."""

    title: str
    frames: int
    fps: float
    gif: bytes

    @classmethod
    def of(cls, movie: Movie, fps: float, progress: Callable[[str, int, int], None]) -> Clip:
        with tempfile.TemporaryDirectory() as folder:
            movie.save(path := Path(folder, "clip.gif"), min(fps, FASTEST_GIF), progress)
            return cls(movie.title, len(movie), fps, path.read_bytes())

    def save(self, path: PathLike, *, force: bool = False) -> None:
        """Write a GIF or, with ffmpeg, an MP4. Only with `force` does it replace a foreign file."""
        suffix, known = Path(path).suffix.lower(), SUFFIXES["movie"]
        if suffix not in known:
            raise InputError(f"cannot save a movie to {path}: end the name in {' or '.join(known)}")
        check_encoder(suffix, self.fps)
        with (
            naming_keywords("force"),
            replacing(path, force) as temporary,
            Image.open(io.BytesIO(self.gif)) as gif,
        ):
            if suffix == ".gif":
                temporary.write_bytes(self.gif)
            else:
                pictures = (each.convert("RGB") for each in ImageSequence.Iterator(gif))
                Caller().warn(write_mp4(pictures, temporary, self.fps), UserWarning)

    def __repr__(self) -> str:
        size = format_size(len(self.gif))
        return f"<Clip {brief(self.title)}: {self.frames} frames, {self.fps:g} a second, {size}>"

    def _repr_html_(self) -> str:
        with Image.open(io.BytesIO(self.gif)) as gif:
            return jupyter.image(self.gif, "gif", "the field in motion", gif.width)
