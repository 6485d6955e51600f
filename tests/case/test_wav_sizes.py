"""WAV files that are cut short, and whole ones that do not state their size."""

import struct

import numpy as np
import pytest
from case.case_samples import refusal, with_file

VALUES = np.array([0, 0.5, -0.5, -1, 0.25, 0.5, 0])
PCM_GUID = (1, 0, 0x10, bytes.fromhex("800000aa00389b71"))


def wav(kind="RIFF", width=2, extensible=False, sizes=None, after=b"", padded=True):
    """One channel at 8 Hz. `sizes` replaces those of the file and of the samples."""
    order, ends = (">", "big") if kind == "RIFX" else ("<", "little")
    levels = VALUES * 2 ** (8 * width - 1) + 128 * (width == 1)
    samples = b"".join(int(n).to_bytes(width, ends, signed=width > 1) for n in levels)
    tag = 0xFFFE if extensible else 1
    form = struct.pack(order + "HHIIHH", tag, 1, 8, 8 * width, width, 8 * width)
    if extensible:
        form += struct.pack(order + "HHIIHH8s", 22, 8 * width, 4, *PCM_GUID)
    form = struct.pack(order + "4sI", b"fmt ", len(form)) + form
    rest = samples + bytes(padded and len(samples) % 2) + after
    total, size = sizes or (12 + 36 * (kind == "RF64") + len(form) + len(rest), len(samples))
    if kind == "RF64":
        form = struct.pack("<4sIQQQI", b"ds64", 28, total, size, len(VALUES), 0) + form
        total = size = 0xFFFFFFFF
    head = struct.pack(order + "4sI4s", kind.encode(), total, b"WAVE")
    return head + form + struct.pack(order + "4sI", b"data", size) + rest


def values(folder, content):
    case = with_file(folder, content, "boundary.data.file=data")
    return case.problem.conditions[0].data.signal.values.tolist()


@pytest.mark.parametrize("kind", ["RIFF", "RIFX", "RF64"])
@pytest.mark.parametrize(("width", "extensible"), [(1, False), (2, False), (3, True)])
def test_every_cut_that_loses_a_sample_is_refused(tmp_path, kind, width, extensible):
    after = b"JUNK" + bytes(4)
    content = wav(kind, width, extensible, after=after)
    end_of_samples = len(content) - len(after) - width % 2
    for size in range(4, end_of_samples):
        assert "cut short" in refusal(values, tmp_path, content[:size])
    for size in range(end_of_samples, len(content) + 1):
        assert values(tmp_path, content[:size]) == VALUES.tolist()


# The sizes are those that SoX 14.4, ffmpeg 5.1 and arecord 1.2 write to a pipe.
PIPED = {
    "sox": wav(sizes=(0x7FFFF024, 0x7FFFF000)),
    "sox, big-endian": wav("RIFX", sizes=(0x7FFFF024, 0x7FFFF000)),
    "sox, 8 bits and padded": wav(width=1, sizes=(0x7FFFF024, 0x7FFFF000)),
    "sox, 24 bits and padded": wav(width=3, extensible=True, sizes=(0x7FFFF048, 0x7FFFEFFF)),
    "ffmpeg": wav(sizes=(0xFFFFFFFF, 0xFFFFFFFF)),
    "ffmpeg, 8 bits": wav(width=1, sizes=(0xFFFFFFFF, 0xFFFFFFFF), padded=False),
    "ffmpeg, RF64": wav("RF64", sizes=(0, 0)),
    "arecord": wav(sizes=(0x80000024, 0x80000000)),
    "sizes left at zero": wav(sizes=(36, 0)),
}


@pytest.mark.parametrize("name", PIPED)
def test_a_wav_from_a_pipe_is_read_to_its_end(tmp_path, name):
    assert values(tmp_path, PIPED[name]) == VALUES.tolist()
    notes = with_file(tmp_path, PIPED[name], "boundary.data.file=data").notes
    assert "does not state its length" in notes[0]


def test_a_piped_wav_that_ends_within_a_sample_is_refused(tmp_path):
    assert "cut short" in refusal(values, tmp_path, PIPED["sox"][:-1])


@pytest.mark.parametrize(("kind", "size"), [("RIFF", 3 * 10**9), ("RF64", 5 * 10**9)])
def test_the_start_of_a_huge_recording_is_not_taken_for_a_stream(tmp_path, kind, size):
    assert "cut short" in refusal(values, tmp_path, wav(kind, sizes=(size + 36, size)))


def test_big_endian_extensible_as_sox_writes_it(tmp_path):
    turned, by_sox = (
        struct.pack(">IHH8s", *PCM_GUID),
        b"\0\1" + struct.pack("<IHH8s", *PCM_GUID)[2:],
    )
    content = wav("RIFX", 3, extensible=True)
    assert turned in content
    assert values(tmp_path, content.replace(turned, by_sox)) == VALUES.tolist()
