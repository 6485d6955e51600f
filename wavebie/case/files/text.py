"""The one place where input files are opened and decoded."""

import codecs
import os
import re
from pathlib import Path

from wavebie.case import limits
from wavebie.case.reporting import Place, closest

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = {
    b"PK\x03\x04": "a spreadsheet or an archive; save it as CSV or plain text",
    b"\xd0\xcf\x11\xe0": "an office document; save it as CSV or plain text",
    b"\x89HDF": "an HDF5 file, perhaps a result; give a text file",
    b"{\\rtf": "rich text; save it as plain text",
}
_DRAWINGS = {
    "an SVG": rb"\s*(?:<[?!].*)?<svg\b",
    "a DXF": rb"AutoCAD Binary DXF|\s*(?:999\s*\n[^\n]*\n\s*){0,20}0\s*\n\s*SECTION",
    "a GeoJSON": rb'[\s\x1e]*[{[].*"type"\s*:\s*"(?:Feature|GeometryCollection|(?:Multi)?'
    rb'(?:Point|LineString|Polygon)")|\s*\{\s*"(?:coordinates|features|geometry)"\s*:',
}
_HEAD = 4096  # bytes in which to look for those
_ODD_SPACE = re.compile("[\xa0\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff]")
_LINE_END = re.compile("\r\r\n|\r\n|[\r\x85\u2028\u2029]")
_CHUNK = 2**20


def read_bytes(path: Path, place: Place) -> bytes:
    """The file's content. Problems are reported at `place`, which is where the file is named."""
    data = bytearray()
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            # A pipe does not know its size, so count what arrives as well.
            while max(size, len(data)) <= limits.FILE_BYTES and (chunk := file.read(_CHUNK)):
                data += chunk
    except FileNotFoundError:
        place.fail(f"there is no file '{path}'; {_advice_for_missing(path)}")
    except (OSError, ValueError) as error:
        reason = str(getattr(error, "strerror", error)).lower()
        place.fail(f"cannot read '{path}' ({reason}); name a file that you may read")
    if max(size, len(data)) > limits.FILE_BYTES:
        place.fail(
            f"'{path}' is larger than the limit of {limits.FILE_BYTES // 2**20} MiB; "
            "check that it is the right file, or thin it out"
        )
    place.reading.files.append(path.absolute())
    return bytes(data)


def _advice_for_missing(path: Path) -> str:
    try:
        names = sorted(each.name for each in path.parent.iterdir())
    except OSError:
        return "its folder does not exist either"
    with_suffix = (name for name in names if Path(name).stem == path.name)
    guess = next(with_suffix, None) or closest(path.name, names)
    return f"did you mean '{guess}'?" if guess and guess != path.name else "check the path"


def drawing_format(data: bytes) -> str | None:
    """The format's name with its article, if a file's content starts as a drawing's does."""
    head = data[:_HEAD].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return next((name for name, start in _DRAWINGS.items() if re.match(start, head, re.S)), None)


def decode(data: bytes, place: Place) -> str:
    """Text in UTF-8, UTF-16, UTF-32 or Windows-1252, tidied."""
    for start, kind in _BINARY.items():
        if data.startswith(start):
            place.fail(f"this is {kind}")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    even, odd = data[0:400:2], data[1:400:2]
    if encoding is None and 2 * max(even.count(0), odd.count(0)) > len(even):
        encoding = "utf-16-le" if odd.count(0) > even.count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            place.fail(f"this is not valid {encoding.upper()} text; save it as UTF-8")
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
        place.note("not UTF-8, so read as Windows-1252; save it as UTF-8 if names look wrong")
    if "\0" in text:
        place.fail("this is not a text file; save it as plain text in UTF-8")
    return tidy(text)


def tidy(text: str) -> str:
    """The text with plain spaces and line ends, and without marks that have no width."""
    text = _LINE_END.sub("\n", text.rstrip("\x1a"))  # DOS programs end a file with Ctrl-Z
    return text if text.isascii() else _INVISIBLE.sub("", _ODD_SPACE.sub(" ", text))
