"""Porous bodies, metals and complex indices, with none of wavebie's own code."""

import numpy as np


def miki(s, sigma):
    """The impedance and the wavenumber, over those of the outer medium."""
    z = s / (2 * np.pi * sigma)
    impedance = 1 + 0.070 * z**-0.632 / np.cos(0.316 * np.pi)
    return impedance, 1 + 0.109 * z**-0.618 / np.cos(0.309 * np.pi)


def index_and_density(s, inside, air=None, c=1.0):
    """Of a body, relative to the outer medium. A complex index is for `s = -iω`."""
    if index := inside.get("index"):
        if isinstance(index, dict):
            rows, n, k = np.array(index["values"]).T
            index = np.interp(2 * np.pi * c / abs(s), index["unit"] * rows, n + 1j * k)
        return complex(index), complex(index) ** 2 if inside.get("polarization") == "H" else 1
    if "drude" in inside:
        metal = inside["drude"]
        plasma, damping = 2 * np.pi * metal["plasma"], 2 * np.pi * metal["damping"]
        permittivity = metal.get("background", 1) + plasma**2 / (s * (s + damping))
        return np.sqrt(permittivity), permittivity if inside.get("polarization") == "H" else 1
    sigma = inside["flow_resistivity"]
    if "porosity" not in inside:
        impedance, index = miki(s, sigma)
        return index, impedance * index
    air = {"density": 1.204, "viscosity": 1.82e-5, "prandtl": 0.71, "gamma": 1.4} | (air or {})
    rho, eta, gamma = air["density"], air["viscosity"], air["gamma"]
    phi, alpha = inside["porosity"], inside["tortuosity"]
    root = np.sqrt(1 + 4 * alpha**2 * eta * rho * s / (sigma * inside["viscous_length"] * phi) ** 2)
    m = alpha + sigma * phi / (s * rho) * root
    x = rho * s * air["prandtl"] * inside["thermal_length"] ** 2 / (8 * eta)
    return np.sqrt(m * (gamma - (gamma - 1) / (1 + np.sqrt(1 + x / 2) / x))), m / phi
