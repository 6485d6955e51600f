"""Signals. A new type is one more entry in `_TYPES`."""

import cmath
import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from wavebie.case.formulas.expression import Formula
from wavebie.case.grammar.complex_numbers import ComplexNumber
from wavebie.case.grammar.kind import Either
from wavebie.case.grammar.records import Fields, Key, Record, Tagged, Variant, required
from wavebie.case.grammar.scalars import DEGREES, NON_NEGATIVE, POSITIVE, REAL, Choice, FormulaIn
from wavebie.case.keys.samples import build_samples, sample_forms
from wavebie.physics.filters import Delayed, Impulse, LowPassed
from wavebie.physics.signals import FormulaSignal, Gaussian, Pulse, Ricker, Signal, Tone
from wavebie.physics.tones import WINDOWS, Burst, Chirp, Sine

COMPLEX_IN_TIME = (
    "a complex amplitude is for steady tones ('harmonic'), since a signal in time is real; give a "
    "real number, and shift the signal with 'delay'"
)
AMPLITUDE = Key(ComplexNumber(REAL, COMPLEX_IN_TIME), "a factor on the signal; complex for tones")
PHASE = Key(DEGREES, "the degrees by which a steady tone lags", only_tones=True)
DELAY = Key(REAL, "the time by which it comes later")
NO_SIGNAL = "remove it, and give 'amplitude' and 'phase' if they are not 1 and 0"

_COMMON = {
    "delay": Key(REAL, "a shift in time; a pulse's centre, by default about to arrive at t = 0"),
    "lowpass": Key(POSITIVE, "keeps all below this frequency, and nothing above 1.5 times it"),
    "amplitude": AMPLITUDE,
}
_CARRIER = required(POSITIVE, "the frequency of the carrier")
_BAND_RATIOS = (5, 1000)  # of an impulse: a narrower band is flat nowhere, and a wider one is long


def _impulse(fields: Fields) -> Impulse:
    bandwidth, highpass = fields["bandwidth"], fields.get("highpass", 0.0)
    most, least = (bandwidth / ratio for ratio in _BAND_RATIOS)
    if highpass and not least <= highpass <= most:
        fields.at("highpass").fail(
            f"with this bandwidth, give a frequency from {least:g} to {most:g}"
        )
    return Impulse(bandwidth, highpass=highpass)


_TYPES = Tagged(
    "type",
    {
        "ricker": Variant(
            {"frequency": required(POSITIVE, "the peak frequency")},
            lambda fields: Ricker(fields["frequency"]),
        ),
        "gaussian": Variant(
            {
                "width": required(POSITIVE, "the standard deviation in time"),
                "frequency": Key(NON_NEGATIVE, "the frequency of the carrier", default=0.0),
            },
            lambda fields: Gaussian(fields["width"], frequency=fields["frequency"]),
        ),
        "impulse": Variant(
            {
                "bandwidth": required(POSITIVE, "the frequency up to which the spectrum is flat"),
                "highpass": Key(POSITIVE, "the frequency below which it falls away to nothing"),
            },
            _impulse,
        ),
        "sine": Variant(
            {
                "frequency": _CARRIER,
                "ramp": Key(NON_NEGATIVE, "the cycles in which it rises", default=4.0),
            },
            lambda fields: Sine(fields["frequency"], fields["ramp"]),
        ),
        "burst": Variant(
            {
                "frequency": _CARRIER,
                "cycles": required(POSITIVE, "how many cycles it lasts"),
                "window": Key(Choice(tuple(WINDOWS)), "its envelope", default="hann"),
            },
            lambda fields: Burst(fields["frequency"], fields["cycles"], fields["window"]),
        ),
        "chirp": Variant(
            {
                "from": required(NON_NEGATIVE, "the frequency at its start"),
                "to": required(NON_NEGATIVE, "the frequency at its end"),
                "duration": required(POSITIVE, "how long it lasts"),
            },
            lambda fields: Chirp(fields["from"], fields["to"], fields["duration"]),
        ),
    },
    common=_COMMON,
    otherwise="any other signal can be a formula in t, as in signal: sin(t)^2*exp(-t), or a {file}",
)
_IN_T = FormulaIn(("t",))
_FORMULA = Record({"formula": required(_IN_T, "a formula in t")} | _COMMON, marks=("formula",))
DESCRIBED_SIGNAL = Either(
    (_TYPES, _FORMULA, *sample_forms(_COMMON)),
    "{type: ricker, ...} or another type, {formula}, {file} or {times, values}",
    name="signal",
)
SIGNAL = Either((DESCRIBED_SIGNAL, _IN_T), f"a formula in t, {DESCRIBED_SIGNAL.expected}")


def build_tone(keys: Mapping[str, Any], later: float = 0.0) -> tuple[Tone, float]:
    """The tone and its amplitude. The angle of a complex `amplitude` is added to the phase."""
    amplitude, phase = keys.get("amplitude", 1.0), keys.get("phase", 0.0)
    if isinstance(amplitude, str):
        amplitude, angle = cmath.polar(complex(amplitude))
        phase += math.degrees(angle)
    return Tone(phase, keys.get("delay", 0.0) + later), amplitude


def build_signal(
    value: Any, later: float = 0.0, travel: Callable[[], float] = lambda: 0.0
) -> tuple[Signal, float]:
    """The signal, so much `later`, and its amplitude. A pulse's missing `delay` is filled in, in
    `value` too.

    `travel()` is how much later than the signal its wave first meets the scene.
    """
    if isinstance(value, Formula):
        value = {"formula": value}
    signal: Signal
    delay = value.get("delay", 0.0)
    if "type" in value:
        signal = _TYPES.build(value)
    elif "formula" in value:
        signal = FormulaSignal(value["formula"])
    else:
        # Samples are cut at t = 0 after a delay, which can so rescue those before it.
        signal, delay = build_samples(value, max(delay, 0.0)), min(delay, 0.0)
    if isinstance(signal, Pulse):
        if "delay" not in value:
            value["delay"] = REAL.read(signal.half_duration - travel(), value.at("delay"))
        signal = replace(signal, delay=value["delay"] + later)  # type: ignore[type-var]
    elif delay + later:
        signal = Delayed(signal, delay + later)
    if "lowpass" in value:
        signal = LowPassed(signal, value["lowpass"])
    return signal, value.get("amplitude", 1.0)
