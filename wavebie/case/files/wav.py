"""Sound files."""

import io

import numpy as np

from wavebie.arrays import Real
from wavebie.case import limits
from wavebie.case.files.riff import plain_wav
from wavebie.case.reporting import Place


def is_wav(data: bytes) -> bool:
    """Whether a file's content starts as a WAV's does."""
    return data[:4] in (b"RIFF", b"RIFX", b"RF64")


def read_wav(data: bytes, channel: int | None, place: Place) -> tuple[Real, Real]:
    """The times in seconds, and one channel (counted from 1) with full scale as 1."""
    from scipy.io import wavfile  # slow to import, and seldom needed

    plain = io.BytesIO(plain_wav(data, place))
    try:
        rate, samples = wavfile.read(plain)
    except Exception as error:  # a damaged header fails in many ways, none of them SciPy's own
        place.fail(f"the WAV file cannot be read ({error}); save it as PCM or floating point")
    if rate <= 0 or not 2 <= len(samples) <= limits.SAMPLES:
        place.fail(
            f"the WAV file has {len(samples):,} samples at {rate} Hz; give from 2 to the limit of "
            f"{limits.SAMPLES:,}, at a positive rate"
        )
    samples = samples.reshape(len(samples), -1)
    count = samples.shape[1]
    if (channel is None and count > 1) or (channel or 1) > count:
        choice = (
            f"choose one, from channel: 1 to channel: {count}" if count > 1 else "use channel: 1"
        )
        place.fail(f"the WAV file has {count} channel{'s' * (count > 1)}; {choice}")
    with np.errstate(invalid="ignore"):
        values = samples[:, (channel or 1) - 1].astype(float)
    if samples.dtype.kind != "f":
        # SciPy puts 24 bits at the top of 32; only 8-bit samples are unsigned.
        values = values / 2.0 ** (8 * samples.dtype.itemsize - 1) - (samples.dtype.kind == "u")
    if (bad := np.flatnonzero(~(abs(values) <= limits.LARGEST))).size:
        place.fail(f"sample {bad[0] + 1} is not a finite number; mend the recording")
    return np.arange(len(values)) / rate, values
