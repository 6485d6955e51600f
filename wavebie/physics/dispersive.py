"""Media for the inside of a body, whose wavenumber and density both depend on the frequency."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from wavebie.arrays import Complex, Real
from wavebie.physics.air import Air
from wavebie.physics.boundary import Admittance
from wavebie.physics.materials import Porous
from wavebie.physics.media import Medium

_ACROSS_BAND = np.geomspace(1e-4, 1, 97)  # of its top, in steps of a tenth
_NO_INDEX = 1e-7  # the root of a permittivity that is zero to rounding


@dataclass(frozen=True, kw_only=True)
class Dispersive(Medium):
    """A medium that is defined relative to the lossless part of the `outer` one.

    If it is causal, `c` and `nominal_density` are its limits at high frequency, so that no front
    is faster than `c`.
    """

    outer: Medium

    @property
    def has_constant_density(self) -> bool:
        return False

    @property
    def is_lossless(self) -> bool:
        return False

    @property
    def label(self) -> str:
        return str(self).partition(",")[0]

    def wavenumber_bound(self, omega: float) -> float:
        # Kernel tables are exact to rounding on the lower half of their range. Where `|k|` is
        # level, as in a metal, the lower half of the band needs a range of twice that `|k|`.
        whole, half = (_largest(self, top)[0] for top in (omega, omega / 2))
        return max(whole, 2 * half)

    def mesh_speed(self, omega: float) -> float:
        size, decay = _largest(self, omega)
        return min(self.c, omega / max(size, 2 * decay))

    def admittance_of(self, wall: float | Admittance) -> float | Admittance:
        return _FacedWall(wall, self) if wall else wall

    def wall_factor(self, s: Complex) -> Real | float:
        """The outer `ρc` over the impedance that a wall's `β` is relative to."""
        return 1.0

    def band_samples(self, omega: float) -> Real:
        """Angular frequencies up to `omega`, among which `|k|` is about at its largest."""
        return omega * _ACROSS_BAND


@lru_cache(maxsize=256)
def _largest(medium: Dispersive, omega: float) -> tuple[float, float]:
    """The largest `|k|` and `Re k` in the band up to `omega`."""
    k = medium.wavenumber(1j * medium.band_samples(omega))
    return float(abs(k).max()), float(k.real.max())


@dataclass(frozen=True)
class _FacedWall:
    """The `β` with which a wall has the same ratio of velocity to pressure as in the outer medium.

    The velocity is `-∇U/(sρ)`, so `∂U/∂ν = -s ρ(s) β U / (ρc)` with the outer `ρ` and `c`.
    """

    wall: float | Admittance
    medium: Dispersive

    def __call__(self, s: Complex, c: float) -> Complex:
        outer = self.medium.outer
        beta = self.wall(s, outer.c) if callable(self.wall) else self.wall
        relative: Complex = self.medium.density(s) / outer.nominal_density
        relative *= self.medium.wall_factor(s)
        return relative * (c / outer.c) * beta


@dataclass(frozen=True, kw_only=True)
class Miki(Dispersive):
    """`k = q` and the density `ρ Z q c/s`, with the `Z` and `q` of a `Porous` wall."""

    material: Porous

    @classmethod
    def of(cls, outer: Medium, flow_resistivity: float) -> Self:
        return cls(outer.c, outer.nominal_density, outer=outer, material=Porous(flow_resistivity))

    def wavenumber(self, s: Complex) -> Complex:
        return s / self.c * self.material.index(s)

    def density(self, s: Complex) -> Complex:
        impedance: Complex = self.nominal_density * self.material.impedance(s)
        return impedance * self.material.index(s)

    def doubt(self, frequency: float) -> str | None:
        doubt = self.material.doubt(frequency)
        return doubt and f"the medium with {self}: {doubt}"

    def __str__(self) -> str:
        return str(self.material)


@dataclass(frozen=True)
class Pores:
    """`σ`, `φ`, `α`, `Λ` and `Λ′` of a porous material with a rigid frame, in SI units."""

    flow_resistivity: float
    porosity: float
    tortuosity: float
    viscous_length: float
    thermal_length: float


@dataclass(frozen=True, kw_only=True)
class JohnsonChampouxAllard(Dispersive):
    """`k = (s/c) √(mb)` and the density `ρm/φ`, with the outer `c` and `ρ`, where

    m = α + σφ/(sρ₀) √(1 + 4α²ηρ₀s/(σΛφ)²)
    b = γ - (γ - 1)/(1 + √(1 + x/2)/x),  x = ρ₀ s Pr Λ′²/(8η)
    """

    pores: Pores
    air: Air

    @classmethod
    def of(cls, outer: Medium, pores: Pores, air: Air) -> Self:
        c = outer.c / math.sqrt(pores.tortuosity)
        density = outer.nominal_density * pores.tortuosity / pores.porosity
        return cls(c, density, outer=outer, pores=pores, air=air)

    def wavenumber(self, s: Complex) -> Complex:
        air = self.air
        x = air.density * air.prandtl * self.pores.thermal_length**2 / (8 * air.viscosity) * s
        compressibility = air.gamma - (air.gamma - 1) * x / (x + np.sqrt(1 + x / 2))
        return s / self.outer.c * np.sqrt(self._dynamic_tortuosity(s)) * np.sqrt(compressibility)

    def density(self, s: Complex) -> Complex:
        return self.outer.nominal_density / self.pores.porosity * self._dynamic_tortuosity(s)

    def _dynamic_tortuosity(self, s: Complex) -> Complex:
        pores, air = self.pores, self.air
        drag = pores.flow_resistivity * pores.porosity
        scale = 2 * pores.tortuosity / (drag * pores.viscous_length)
        root = np.sqrt(1 + scale**2 * air.viscosity * air.density * s)
        return pores.tortuosity + drag / (air.density * s) * root

    def __str__(self) -> str:
        return f"flow resistivity {self.pores.flow_resistivity:g}, porosity {self.pores.porosity:g}"


@dataclass(frozen=True, kw_only=True)
class Optical(Dispersive):
    """`k = (s/c) n(s)`. With `H` along the axis, the permittivity `n²` multiplies the density."""

    h_polarized: bool

    @property
    def has_constant_density(self) -> bool:
        return not self.h_polarized

    def density(self, s: Complex) -> Complex:
        if not self.h_polarized:
            return super().density(s)
        return self.outer.nominal_density * (self.wavenumber(s) * self.outer.c / s) ** 2

    def index(self, frequencies: Real) -> Complex:
        """`n + ik`, for `exp(-iωt)`."""
        s = -2j * math.pi * frequencies
        return self.wavenumber(s) * self.outer.c / s

    @staticmethod
    def nominal(outer: Medium, index: float, h_polarized: bool) -> tuple[float, float]:
        """The `c` and the density of a medium with that real index."""
        return outer.c / index, outer.nominal_density * (index**2 if h_polarized else 1.0)


@dataclass(frozen=True)
class Electrons:
    """Drude's `ωp/2π` and `γ/2π`, and the permittivity that is left at high frequency."""

    plasma: float
    damping: float
    background: float = 1.0


@dataclass(frozen=True, kw_only=True)
class Drude(Optical):
    """A metal with the permittivity `background + ωp²/(s(s + γ))`."""

    electrons: Electrons

    @classmethod
    def of(cls, outer: Medium, electrons: Electrons, h_polarized: bool) -> Self:
        nominal = cls.nominal(outer, math.sqrt(electrons.background), h_polarized)
        return cls(*nominal, outer=outer, h_polarized=h_polarized, electrons=electrons)

    def wavenumber(self, s: Complex) -> Complex:
        metal = self.electrons
        plasma, damping = 2 * math.pi * metal.plasma, 2 * math.pi * metal.damping
        # Each factor has a positive real part where `s` has, so neither root meets its cut.
        root = np.sqrt(s) * np.sqrt(metal.background * s + plasma**2 / (s + damping))
        # With no damping, rounding could leave a real part of either sign on the axis.
        return np.where(s.real == 0, abs(root.real) + 1j * root.imag, root) / self.outer.c

    def objection(self, frequencies: Real) -> str | None:
        index = self.index(frequencies)
        if not len(zeros := frequencies[abs(index) < _NO_INDEX]):
            return None
        return (
            f"drude: at the frequency {zeros[0]:g} the permittivity is zero, and there is no wave "
            "in the metal; give it some damping, or move the frequency"
        )

    def __str__(self) -> str:
        return f"plasma frequency {self.electrons.plasma:.4g}, damping {self.electrons.damping:.4g}"
