"""WAV files at another rate and the true speed."""

import numpy as np
import pytest
from scipy.io import wavfile

from wavebie.errors import InputError
from wavebie.results.model import Receivers
from wavebie.results.traces import PEAK, write_wav


def tone(t, frequency):
    return np.exp(-(((t - 0.05) / 0.01) ** 2)) * np.cos(2 * np.pi * frequency * (t - 0.05))


@pytest.mark.parametrize(("samples", "rate"), [(317, 48000), (997, 8000), (20011, 8000)])
def test_a_tone_keeps_its_pitch_and_nothing_is_aliased(tmp_path, samples, rate):
    t = np.linspace(0, 0.1, samples)
    values = (tone(t, 900) + (samples > 900) * tone(t, 4500))[:, None]
    traces = Receivers(np.zeros((1, 2)), t, values, values, None)
    write_wav(tmp_path / "a.wav", traces, "total", None, rate)
    found, sound = wavfile.read(tmp_path / "a.wav")
    assert (found, len(sound)) == (rate, rate // 10 + 1)
    np.testing.assert_allclose(sound / PEAK, tone(np.arange(len(sound)) / rate, 900), atol=1e-5)
    assert "--resample" in write_wav(tmp_path / "b.wav", traces, "total", rate)[0]
    with pytest.raises(InputError, match="--rate"):
        write_wav(tmp_path / "c.wav", traces, "total", None, 5)
