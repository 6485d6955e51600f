"""How much of each frequency the drives hold, roughly: enough to plan with."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wavebie.arrays import Real
from wavebie.physics.drives import Drive
from wavebie.physics.panels import fade, finite_values
from wavebie.physics.signals import Gaussian, Pulse


@dataclass(frozen=True, eq=False)
class _Record:
    """Even samples `(times, columns)` of one drive, scaled to a peak of 1."""

    t: Real
    values: Real

    def spectrum(self, damping: float, end: float) -> tuple[Real, Real]:
        """`ω`, and `|F(damping + iω)|` with time counted from `end`, below the aliases."""
        step = self.t[1] - self.t[0]
        weighted = self.values * np.exp(np.minimum(damping * (end - self.t), 300))[:, None]
        size = abs(np.fft.rfft(weighted, 2 * len(self.t), axis=0)).max(axis=1)[: len(self.t) // 2]
        # What is left of a decayed spectrum is rounding, and the cut at 1e-12 of a pulse.
        size[size < 1e-13 * size.max()] = 0
        return math.pi / (step * len(self.t)) * np.arange(len(size)), size * step


class Spectrum:
    """The spectra of the drives up to the time `end`, each relative to its own peak.

    Signals that go on are faded out over a further `span`.
    """

    def __init__(self, drives: Sequence[Drive], end: float, span: float) -> None:
        self.end = end
        records = (_record(drive, end, span) for drive in drives if drive.start < end)
        self._records = [record for record in records if record is not None]
        self._spectra = [record.spectrum(0.0, end) for record in self._records]

    def band(self, level: float, damping: float = 0.0) -> float:
        """The frequency above which no drive adds `level` to its value at the time `end`.

        It is infinite for a drive whose spectrum does not fall that far.
        """
        top = 0.0
        spectra = (
            [r.spectrum(damping, self.end) for r in self._records] if damping else self._spectra
        )
        for omega, size in spectra:
            tail = np.cumsum(size[::-1])[::-1] * omega[1] / math.pi
            enough = int((tail > level).sum())
            top = max(top, omega[enough] if enough < len(omega) / 2 else math.inf)
        return top

    def growth(self) -> float:
        """How many times its earlier peak a drive reaches while it is faded out."""
        return max((float(abs(record.values).max()) for record in self._records), default=1.0)

    def bulk(self) -> float:
        """The frequency below which every drive has 97% of its energy."""
        energies = [(omega, np.cumsum(size**2)) for omega, size in self._spectra]
        return max((omega[(e < 0.97 * e[-1]).sum()] for omega, e in energies), default=0.0)

    def tail_ratio(self, low: float, high: float, level: float) -> float:
        """How many times stronger a drive is above `high` than between `low` and `high`.

        Errors that are measured on that stretch say nothing of a burst beyond it.
        """
        ratio = 1.0
        for omega, size in self._spectra:
            content = omega * size
            beyond = content[omega > high].max(initial=0.0)
            if beyond > level:
                within = content[(omega >= low - omega[1]) & (omega <= high)].max(initial=0.0)
                ratio = max(ratio, beyond / max(within, 1e-3 * level))
        return ratio


def _record(drive: Drive, end: float, span: float) -> _Record | None:
    signal, needed = drive.signal, end - drive.lag
    start, stop = signal.support
    if isinstance(signal, Pulse):
        cycles = (stop - start) * signal.frequency if isinstance(signal, Gaussian) else 0
        count = 512 + 24 * cycles
        start, stop = start - (stop - start) / 2, stop + (stop - start) / 2
    else:
        stop = min(stop, needed + span)
        count = 16384 if signal.knots is None else 16384 + 8 * len(signal.knots)
    if stop <= start:
        return None
    size = 1 << math.ceil(math.log2(min(count, 1 << 22)))
    t = start + (stop - start) * (np.arange(size) + 0.5) / size
    values = finite_values(signal, t, needed)
    if not isinstance(signal, Pulse):
        values = values * fade(t, needed, span)[:, None]
    peak = abs(values if isinstance(signal, Pulse) else values[t <= needed]).max(initial=0.0)
    return _Record(t + drive.lag, values / peak) if peak > 0 else None
