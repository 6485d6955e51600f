"""The chunks of a WAV file: where its samples are, and whether they are all there."""

import struct

from wavebie.case.reporting import Place

_CUT_SHORT = "the WAV file is cut short; copy or save it again"
# A program that writes to a pipe cannot go back to fill in the size. It leaves one near the limit
# of its integers: 2**32 - 1 (ffmpeg), 2**31 (arecord), or whole frames up to _SOX_SIZE (SoX).
_LIMITS = (2**31, 2**32, 2**63, 2**64)
_NEAR = 2**17
_SOX_SIZE = 0x7FFFF000


def plain_wav(data: bytes, place: Place) -> bytes:
    """The format and the samples alone, with true sizes. SciPy does not check them all."""
    order = ">" if data.startswith(b"RIFX") else "<"
    if len(data) >= 12 and data[8:12] != b"WAVE":
        place.fail("this is a RIFF file but no WAV; save the sound as WAV")
    chunks: dict[bytes, bytes] = {}
    start = 12
    while True:
        if start + 8 > len(data):
            place.fail(_CUT_SHORT)
        name, size = struct.unpack_from(order + "4sI", data, start)
        start += 8
        if name == b"data":
            break
        chunks[name] = data[start : start + size]
        start += size + size % 2

    form = chunks.get(b"fmt ", b"")
    (total,) = struct.unpack_from(order + "I", data, 4)
    try:
        (frame,) = struct.unpack_from(order + "H", form, 12)
        if data.startswith(b"RF64"):
            total, size = struct.unpack_from("<QQ", chunks.get(b"ds64", b""))
    except struct.error:
        place.fail("the WAV file's header is damaged; copy or save it again")
    if _is_placeholder(size) or (size == 0 and (total + 8 <= start or _is_placeholder(total))):
        samples = _streamed(data[start:], frame or 1, size, place)
    elif len(samples := data[start : start + size]) < size:
        place.fail(_CUT_SHORT)

    if form[:2] == b"\xff\xfe" and order == ">" and form[24:26] != bytes(2):
        # SoX turns only the first two bytes of the subformat, which SciPy then does not know.
        form = form[24:26] + form[2:16]

    def chunk(name: bytes, content: bytes) -> bytes:
        return struct.pack(order + "4sI", name, len(content)) + content + bytes(len(content) % 2)

    whole = b"WAVE" + chunk(b"fmt ", form) + chunk(b"data", samples)
    return chunk(b"RIFX" if order == ">" else b"RIFF", whole)


def _is_placeholder(size: int) -> bool:
    return any(0 <= limit - size <= _NEAR for limit in _LIMITS)


def _streamed(samples: bytes, frame: int, size: int, place: Place) -> bytes:
    """All that follows the header, but for the byte that pads an odd length."""
    may_be_padded = len(samples) % 2 == 0 and samples.endswith(b"\0")
    # With frames of one byte, padding would be a last sample at full scale. SoX always pads.
    if may_be_padded and (len(samples) % frame == 1 or (frame, size) == (1, _SOX_SIZE)):
        samples = samples[:-1]
    if len(samples) % frame:
        place.fail(_CUT_SHORT)
    place.note(
        "the WAV file does not state its length, as when it is written to a pipe; all "
        f"{len(samples) // frame:,} samples in it are read"
    )
    return samples
