"""The commands of docs/how-to.md, on smaller versions of its examples, and their physics."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest
from cli.command_runs import CONFIGS, JOBS, ROOT, wavebie
from PIL import Image
from scipy.io import wavfile
from scipy.special import h1vp, hankel1, jv, jvp

from wavebie import load_case, load_result, spectrum
from wavebie.analysis.decay import decays

PAGE = (ROOT / "docs/how-to.md").read_text(encoding="utf-8").replace("\\\n", "")
SECTIONS = {text.partition("\n")[0]: text for text in PAGE.split("\n## ")[1:]}

SMALLER = {
    "highway": ["harmonic={from: 100, to: 100, bands: 3}", "receivers=[[20, 1.5]]"],
    "studio": [
        "sources.signal={type: impulse, bandwidth: 150, highpass: 30}",
        "snapshots={times: [0.2], x: [-3, 3, 13], y: [-2, 2, 9]}",
        "tolerance=1e-3",
    ],
    "diffuser": ["harmonic={from: 630, to: 630, bands: 3}", "tolerance=1e-2"],
    "ultrasound": [
        "sources.signal={type: ricker, frequency: 2.5e5}",
        "snapshots={times: [1e-5], x: [-0.01, 0.01, 9], y: [-0.02, 0, 9]}",
        "tolerance=1e-2",
    ],
    "glass-rod": ["harmonic.count=5", "snapshots={x: [-2, 2, 21], y: [-2, 2, 21]}"],
    "nanowire": ["harmonic.wavelengths.count=29"],
    "muffler": ["harmonic={from: 70, to: 430, count: 6}"],
    "ripple-tank": [
        "sources.signal.frequency=0.4",
        "snapshots={times: [3.75, 7.75, 11.75], x: [1, 7, 7], y: [-4, 4, 9]}",
    ],
    "stadium": [
        "initial.displacement=exp(-((x - 0.6)^2 + y^2)/0.06)",
        "snapshots={times: [0.5, 1.5, 2.5, 3.5], x: [-2, 2, 21], y: [-1, 1, 11]}",
    ],
    "band-gap": ["curve.array.count=[4, 10]", "receivers=[[-1, 0]]", "harmonic=[0.2, 0.36, 0.5]"],
}
FEWER = {
    "--to 150": "--to 25",
    "--frequency 500,1000,2000": "--frequency 630",
    "plot movie": "plot movie --frames 3",
}


def run(heading):
    text = SECTIONS[heading]
    for full, reduced in FEWER.items():
        text = text.replace(full, reduced)
    for line in re.findall(r"^\$ wavebie (.*)", text, re.MULTILINE):
        words = shlex.split(line)
        if words[0] in ("solve", "modes"):
            # Before the page's own settings, which must win.
            words[2:2] = [f"--set={each}" for each in SMALLER[Path(words[1]).stem]]
        wavebie(*words, *["--dpi", 40] * words[-1].endswith((".png", ".gif")))
    for image in re.findall(r"\]\((images/\S+)\)", text):
        assert Path(Path(image).name).exists()
        assert (ROOT / "docs" / image).stat().st_size < 150_000


def test_every_job_is_on_the_page_and_is_tested():
    assert set(SMALLER) == JOBS
    tested = re.findall(r'^    run\("(.*)"\)', Path(__file__).read_text("utf-8"), re.MULTILINE)
    assert tested == list(SECTIONS)


@pytest.mark.parametrize("name", sorted(JOBS))
def test_an_example_loads_at_its_real_size_with_no_note(name):
    assert not load_case(CONFIGS / f"{name}.yaml").notes


def test_a_cap_adds_to_what_a_barrier_saves():
    run("A noise barrier")
    plain, tee = (
        spectrum(f"outputs/{name}.h5", bands=3, reference="outputs/open.h5").level.item()
        for name in ("highway", "tee")
    )
    assert 5 < plain < tee - 2


def test_a_room_rings_for_about_as_long_as_its_walls_allow():
    run("A room")
    rate, sound = wavfile.read("studio.wav")
    assert (rate, sound.shape[1]) == (48000, 2)
    assert len(sound) == pytest.approx(24000, abs=2)
    # Sabine's formula in the plane. The partition has two faces.
    cosine = np.cos(np.linspace(0, np.pi / 2, 500))
    absorbed = [
        np.average(4 * beta * cosine / (beta + cosine) ** 2, weights=cosine) for beta in (0.05, 0.3)
    ]
    sabine = 6 * np.log(10) * np.pi * 24 / (343 * np.dot(absorbed, [16 + 5, 4]))
    whole = decays(load_result("outputs/studio.h5")).bands[0]
    assert whole.times["T20"] == pytest.approx(sabine, rel=0.3)


def test_wells_diffuse_more_than_a_plate():
    run("A diffuser")
    options = {"quantity": "diffusion", "bands": 3, "reference": "outputs/plate.h5"}
    wells, plate, _ = spectrum("outputs/diffuser.h5", **options).value[0]
    assert wells > plate + 0.2


def test_the_first_echo_comes_from_the_front_of_the_inclusion():
    run("Ultrasound")
    receivers = load_result("outputs/ultrasound.h5").receivers
    echoes = abs(np.einsum("iti->ti", receivers.scattered))
    depths = np.hypot(*(receivers.points - [0.002, -0.012]).T) - 0.005
    early = receivers.time[:, None] < 2 * depths / 1480 + 13e-6
    delays = receivers.time[(echoes * early).argmax(axis=0)] - 2 * depths / 1480
    # The pulse's own delay, to a fifth of its period.
    np.testing.assert_allclose(delays, 1.8 / 2.5e5, atol=0.8e-6)


def test_a_rod_scatters_as_its_series_says():
    run("A glass rod")
    found = spectrum("outputs/glass-rod.h5", quantity="cross-section")
    k, n = 2 * np.pi * found.frequency[:, None], np.arange(-40, 41)
    inner, slope = jv(n, 1.5 * k), 1.5 * jvp(n, 1.5 * k)
    terms = (inner * jvp(n, k) - slope * jv(n, k)) / (inner * h1vp(n, k) - slope * hankel1(n, k))
    np.testing.assert_allclose(found.value[:, 0], (4 / k * abs(terms) ** 2).sum(axis=1), rtol=1e-4)


def test_a_silver_wire_has_its_plasmon_where_the_permittivity_is_about_minus_one():
    run("A silver wire")
    found = spectrum("outputs/nanowire.h5", quantity="cross-section")
    assert found.wavelength[found.value.argmax()] == pytest.approx(122 * 7.5**0.5, abs=10)
    assert found.value.max() == pytest.approx(3 * 50, rel=0.05)


def test_a_chamber_follows_the_plane_wave_formula_at_low_frequencies():
    run("A muffler")
    found = spectrum("outputs/muffler.h5", reference="outputs/pipe.h5")
    swing = (4 - 1 / 4) / 2 * np.sin(2 * np.pi * found.frequency * 0.4 / 343)
    np.testing.assert_allclose(found.level[:, 0], 10 * np.log10(1 + swing**2), atol=0.5)


def test_both_movies_move():
    run("A first lesson")
    for name in ("slits.gif", "stadium.gif"):
        with Image.open(name) as movie:
            assert movie.n_frames == 3
    for name in ("ripple-tank", "stadium"):
        frames = load_result(f"outputs/{name}.h5").snapshots.total
        assert np.nanmax(abs(frames[-1] - frames[0])) > 0.1


def test_a_crystal_stops_the_frequencies_round_braggs():
    run("A crystal")
    below, within, above = spectrum("outputs/band-gap.h5").level[:, 0]
    assert within < min(below, above) - 15
