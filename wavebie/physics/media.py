"""Media: what a wave travels in."""

from __future__ import annotations

import math
from dataclasses import astuple, dataclass
from functools import cached_property

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.physics.boundary import Admittance

DECIBELS_PER_NEPER = 20 / math.log(10)

_SILENT = 32.0  # nepers below a wave's peak, where its precursor is lost in rounding
_RATES = np.geomspace(1e-12, 1e12, 553)  # real `s/2π frequency`, a tenth apart, for the bounds
_OPAQUE = 30.0  # decibels a wavelength; tissue has under 1, and rubber a few
_LONGEST = 100  # periods of the stated frequency: stands for the length of a signal with no end


@dataclass(frozen=True)
class Medium:
    """A lossless fluid. A field that goes like `exp(st)` obeys `(Δ - k²) U = 0`.

    Across an interface, `U` and `(1/ρ) ∂U/∂n` are continuous.
    """

    c: float = 1.0
    nominal_density: float = 1.0
    """What `density` is if it is constant, and about its size if not. It scales the unknowns."""

    @property
    def has_constant_density(self) -> bool:
        return True

    @property
    def is_lossless(self) -> bool:
        """Whether `k = s/c`, so that a plane wave keeps its shape."""
        return True

    def wavenumber(self, s: Complex) -> Complex:
        """`k(s)`, analytic where `Re s > 0`, and with `Re k > 0` up to `Re s = most_damping`."""
        return s / self.c

    def density(self, s: Complex) -> Complex:
        """`ρ(s)`, analytic and not zero wherever `Re k > 0`."""
        return np.full(s.shape, self.nominal_density, complex)

    def __str__(self) -> str:
        return f"c = {self.c:.4g}, ρ = {self.nominal_density:.4g}"

    @property
    def label(self) -> str:
        """Short enough for a column of a legend."""
        return Medium.__str__(self) + ", lossy" * (not self.is_lossless)

    @property
    def most_damping(self) -> float:
        """The real `s` at which `k` comes back to zero."""
        return math.inf

    @property
    def precursor(self) -> float:
        """How long before its cause a field may stir: as `exp(most_damping t)`, to rounding."""
        return _SILENT / self.most_damping

    def front_speed(self, duration: float) -> float:
        """Nothing above rounding travels further in this time than it would at this speed."""
        return self.c

    def earliest(self, path: float, duration: float = math.inf) -> float:
        """The least delay of a plane wave's signal, so long, over a path; negative upstream."""
        return path / self.c

    def mesh_speed(self, omega: float) -> float:
        """The speed of a lossless medium that needs as many nodes for a band up to `omega`."""
        return self.c

    def wavenumber_bound(self, omega: float) -> float:
        """The `|k|` up to which the kernels are tabulated for a band up to `omega`."""
        return float(abs(self.wavenumber(np.array([1j * omega]))[0]))

    def admittance_of(self, wall: float | Admittance) -> float | Admittance:
        """The `β` in `∂U/∂ν + (s/c) β U = F`, for a wall that faces this medium."""
        return wall

    def doubt(self, frequency: float) -> str | None:
        """What the user should know if the signal is mostly at this frequency."""
        return None

    def objection(self, frequencies: Real) -> str | None:
        """Why steady tones cannot be solved for at these rising frequencies."""
        return None


@dataclass(frozen=True)
class Loss:
    """`attenuation` decibels per unit length at `frequency`, growing like that `power`."""

    attenuation: float
    frequency: float
    power: float


@dataclass(frozen=True, kw_only=True)
class LossyMedium(Medium):
    """`k = s/c + α (z^y - z sin(πy/2)) / cos(πy/2)`, with `z = s/(2π frequency)`.

    `α` is the attenuation in nepers, `y` its power, and `c` the phase speed at that frequency.
    `exp(-kx)` is the Laplace transform of a positive function of time, a stable density, so its
    mass before `t` is at most `exp(σt - k(σ) x)` for any real `σ > 0` (Chernoff's bound). That
    gives the fronts, which outrun `c` and for `y >= 1` are not sharp.
    """

    loss: Loss

    @property
    def is_lossless(self) -> bool:
        return False

    def wavenumber(self, s: Complex) -> Complex:
        z, excess = s / (2 * math.pi * self.loss.frequency), self.loss.power - 1
        if excess:
            # In terms of y - 1, so that nothing cancels near y = 1.
            half = math.pi * excess / 2
            shape = (np.expm1(excess * np.log(z)) + 2 * math.sin(half / 2) ** 2) / math.sin(half)
        else:
            shape = 2 / math.pi * np.log(z)
        return s / self.c - self.loss.attenuation / DECIBELS_PER_NEPER * z * shape

    def __str__(self) -> str:
        attenuation, frequency, power = astuple(self.loss)
        return f"{super().__str__()}, {attenuation:g} dB at {frequency:g}, power {power:g}"

    @cached_property
    def most_damping(self) -> float:
        sigma, _ = self._on_real_axis
        return math.inf if len(sigma) == len(_RATES) else float(sigma[-1])

    def front_speed(self, duration: float) -> float:
        sigma, k = self._on_real_axis
        speeds = (sigma + _SILENT / duration) / k if duration > 0 else np.zeros(1)
        return max(self.c, float(speeds.min()))

    def earliest(self, path: float, duration: float = math.inf) -> float:
        if path < 0:  # the lowest frequencies are the slowest, so upstream they come first
            omega = 2 * math.pi / (duration if 0 < duration < math.inf else self._long_time)
            return path * max(1 / self.c, self._at(omega).imag / omega)
        sigma, k = self._on_real_axis
        return min(path / self.c, float(((k * path - _SILENT) / sigma).max()))

    def mesh_speed(self, omega: float) -> float:
        # A decay needs twice the nodes of an oscillation, as the damping does.
        k = self._at(omega)
        return min(self.c, omega / max(abs(k), 2 * k.real))

    def doubt(self, frequency: float) -> str | None:
        loss = DECIBELS_PER_NEPER * self._at(2 * math.pi * frequency).real * self.c / frequency
        if loss <= _OPAQUE:
            return None
        return (
            f"the medium with c = {self.c:g} takes {loss:.3g} dB from each wavelength of the "
            "signal; the attenuation is per unit length, and its frequency per unit time"
        )

    @property
    def _long_time(self) -> float:
        return _LONGEST / self.loss.frequency

    def _at(self, omega: float) -> complex:
        return complex(self.wavenumber(np.array([1j * omega]))[0])

    @cached_property
    def _on_real_axis(self) -> tuple[Real, Real]:
        """`σ` and `k(σ)`, as far as that is positive."""
        sigma = 2 * math.pi * self.loss.frequency * _RATES
        k = self.wavenumber(sigma + 0j).real
        count = max(int((k > 0).sum()), 1)
        return sigma[:count], abs(k[:count])


class LossyDielectric(LossyMedium):
    """For a magnetic field along the axis, where the permittivity acts as the density.

    The loss is all in the permittivity, so `ρ = nominal_density (kc/s)²`.
    """

    @property
    def has_constant_density(self) -> bool:
        return False

    def density(self, s: Complex) -> Complex:
        return self.nominal_density * (self.wavenumber(s) * self.c / s) ** 2


def medium_with(c: float, density: float, loss: Loss | None, h_polarized: bool = False) -> Medium:
    """A lossless medium, unless there is some attenuation."""
    if not (loss and loss.attenuation):
        return Medium(c, density)
    return (LossyDielectric if h_polarized else LossyMedium)(c, density, loss=loss)
