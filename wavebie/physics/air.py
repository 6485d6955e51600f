"""The properties of air that viscous and thermal losses depend on."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Air:
    """In SI units; by default at 20 °C. `gamma` is the ratio of the specific heats."""

    density: float = 1.204
    viscosity: float = 1.82e-5
    prandtl: float = 0.71
    gamma: float = 1.4
