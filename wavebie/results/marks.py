"""How wavebie knows its own files, which are the only ones that it replaces unasked."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py

CREATOR = "Made by wavebie"
"""Goes in a derived file's metadata. For GIF and MP4 it is the `comment`."""

CSV_MARK = "wavebie_run"
"""Heads the first column of a table of runs, which numbers them. A comment would trip readers."""

LEVELS_MARK = "frequency,receiver,x,y,"
"""Starts the header of a table of levels."""

HDF5_ERRORS = (OSError, KeyError, ValueError, TypeError, RuntimeError, OverflowError)
"""What h5py raises on a damaged file."""

_WINDOW = 1 << 16
_CREATOR = re.escape(CREATOR).encode()

# Patterns for the start and the end of a file, joined. They are narrow so that a document that
# only includes one of wavebie's figures, or a copy saved by an editor, is not taken for one.
_PATTERNS = {
    ".png": rb"\x89PNG.*tEXtSoftware\0" + _CREATOR,
    ".pdf": rb"%PDF-1.4\n%\xac\xdc \xab\xba\n.*/Creator \(" + _CREATOR,  # Matplotlib's header
    ".svg": rb"(?!.*xmlns:inkscape)(?:(?!<g[ >]).)*<dc:title>" + _CREATOR,
    ".gif": rb"GIF89a.*!\xfe." + _CREATOR,
    ".mp4": rb"....ftyp.*\xa9cmt....data.{8}" + _CREATOR,
    ".wav": rb"RIFF.*INFOISFT...." + _CREATOR,
    ".xdmf": rb"<\?xml[^>]*>\s*<Xdmf[^>]*>\s*<!--" + _CREATOR,
    ".csv": CSV_MARK.encode()
    + rb",|time(,(total|scattered)_\d+ \(x=[^\s,]+ y=[^\s,]+\))+\r?\n"
    + rb"|frequency(,cross_section)?(,(re|im)_(total|scattered|pattern)_\d+ \([^,()\n]+\))+\r?\n",
}
_PATTERNS[".csv"] += b"|" + LEVELS_MARK.encode() + rb"(level|insertion_loss)_dB,uncertainty_dB"
_PATTERNS[".csv"] += rb"|frequency,(cross_section,cross_section|diffusion,diffusion)_uncertainty"


def figure_metadata(suffix: str) -> dict[str, str]:
    """The `metadata` that marks a file, for Matplotlib's `savefig` or its ffmpeg writer."""
    key = {".png": "Software", ".pdf": "Creator", ".svg": "Creator"}.get(suffix.lower(), "comment")
    return {key: CREATOR}


@contextmanager
def reading_hdf5(path: Path) -> Iterator[h5py.File]:
    """Open through a Python file, which neither takes nor minds HDF5's locks."""
    with path.open("rb") as stream, h5py.File(stream, "r") as file:
        yield file


def is_result(path: Path) -> bool:
    """Whether this is a result file, of any format version."""
    return names_a_result(_attributes(path))


def names_a_result(attributes: Mapping[str, Any]) -> bool:
    """Whether these are a result file's root attributes."""
    return "format_version" in attributes and "wavebie_version" in attributes


def is_derived(path: Path) -> bool:
    """Whether this is a figure, a table or an export that wavebie wrote."""
    suffix = path.suffix.lower()
    if suffix == ".h5":
        return str(_attributes(path).get("creator")) == CREATOR
    if suffix not in _PATTERNS:
        return False
    try:
        with path.open("rb") as file:
            ends = file.read(_WINDOW) + file.readline(1 << 24)
            # A PDF's metadata comes before its table of objects, which can be long.
            file.seek(max(file.tell(), path.stat().st_size - 16 * _WINDOW))
            ends += file.read()
    except OSError:
        return False
    return re.match(_PATTERNS[suffix], ends, re.DOTALL) is not None


def _attributes(path: Path) -> dict[str, Any]:
    names = ("format_version", "wavebie_version", "creator")
    try:
        with reading_hdf5(path) as file:
            return {name: file.attrs[name] for name in names if name in file.attrs}
    except HDF5_ERRORS:
        return {}
