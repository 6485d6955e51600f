"""How a figure names steady tones: by frequency, or by wavelength if the case does."""

from __future__ import annotations

from dataclasses import dataclass

from wavebie.arrays import Real
from wavebie.results.model import Result
from wavebie.solver.restore import wavelengths_of


@dataclass(frozen=True, eq=False)
class ToneAxis:
    frequencies: Real
    speed: float | None = None
    """The outer medium's, if wavelengths are shown."""

    @classmethod
    def of(cls, frequencies: Real, wavelengths: Real | None) -> ToneAxis:
        return cls(frequencies, None if wavelengths is None else frequencies[0] * wavelengths[0])

    @classmethod
    def of_result(cls, result: Result, frequencies: Real) -> ToneAxis:
        return cls.of(frequencies, wavelengths_of(result, frequencies))

    @property
    def name(self) -> str:
        return "wavelength" if self.speed else "frequency"

    @property
    def symbol(self) -> str:
        return r"\lambda" if self.speed else "f"

    @property
    def values(self) -> Real:
        return self.at(self.frequencies)

    def at(self, frequencies: Real) -> Real:
        """Where these frequencies are on the axis."""
        return self.speed / frequencies if self.speed else frequencies

    @property
    def captions(self) -> list[str]:
        parts = (f"{value:.6g}".partition("e") for value in self.values)
        return [
            f"${self.symbol} = {mantissa}" + (rf" \times 10^{{{int(power)}}}$" if power else "$")
            for mantissa, _, power in parts
        ]
